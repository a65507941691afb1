"""`distcover verify`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from distcover.basics.precision import meets, shown_bound
from distcover.check.certificates import verified_bound
from distcover.check.solution_files import verify
from distcover.cli.console import number, out, percent, printable
from distcover.cli.flags import (
    AsJson,
    Instance,
    ProblemName,
    flag,
    load_problem,
    with_instance_flags,
)
from distcover.errors import (
    InputError,
    InvalidCertificateError,
    InvalidCoverError,
    counted,
    log,
    placed,
)
from distcover.problems import Problem


@with_instance_flags
def command(
    problem: ProblemName,
    instance: Instance,
    solution: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SOLUTION]", help="JSON, .tour, .sol, or a line of names per part."
        ),
    ] = None,
    certificate: Annotated[Path | None, flag("FILE", "Derive a lower bound from this.")] = None,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Check anyone's solution file or certificate, and name what is wrong with it."""
    if solution is None and certificate is None:
        raise InputError("there is nothing to check", "Give SOLUTION, --certificate FILE, or both.")
    loaded = load_problem(problem, instance, flags)
    for note in loaded.notes:
        log.info(note)
    try:
        verdict = _accepted(loaded, solution, certificate, flags.get("encoding"))
    except InvalidCoverError as error:
        verdict = {"accepted": False, "message": str(error)}
    except InvalidCertificateError as error:
        verdict = {"accepted": False, "message": f"the certificate proves nothing: {error}"}
    if as_json:
        print(json.dumps({"problem": problem} | verdict))
    else:
        out.print(printable(_told(problem, verdict)), soft_wrap=True)
    if not verdict["accepted"]:
        raise typer.Exit(1)


def _accepted(
    problem: Problem, solution: Path | None, certificate: Path | None, encoding: str | None
) -> dict[str, Any]:
    from distcover.formats.certificates import read_certificate
    from distcover.formats.solutions import read_solution

    evidence = None if certificate is None else read_certificate(certificate) or {}
    if solution is None:
        bound = verified_bound(problem, evidence or {})
        return {"accepted": True, "verified_bound": bound, "notes": list(problem.notes)}
    with placed(solution):
        result = verify(problem, read_solution(solution, problem, encoding), evidence)
    for note in result.notes[len(problem.notes) :]:
        log.info(note)
    cover = {"parts": len(result.parts), "objective": result.objective}
    proved = {"verified_bound": result.verified_bound, "gap": result.gap} if certificate else {}
    return {"accepted": True, **cover, **proved, "notes": result.notes}


def _told(problem: str, verdict: dict[str, Any]) -> str:
    if not verdict["accepted"]:
        return f"rejected: {verdict['message']}"
    value, bound, facts = verdict.get("objective"), verdict.get("verified_bound"), [problem]
    if value is not None:
        facts = [f"{problem} with {counted(verdict['parts'], 'part')}, objective {number(value)}"]
    if bound is not None:
        facts.append(f"verified_bound {number(shown_bound(bound, value))}")
    if value is not None and bound is not None:
        facts.append("optimal" if meets(value, bound) else f"gap {percent(verdict['gap'])}")
    return f"accepted: {', '.join(facts)}"
