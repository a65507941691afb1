"""`distcover verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from distcover.check.solution_files import verify
from distcover.cli.console import number, out, printable
from distcover.cli.flags import Instance, ProblemName, load_problem, with_instance_flags
from distcover.errors import InputError, InvalidCoverError, counted, log


@with_instance_flags
def command(
    problem: ProblemName,
    instance: Instance,
    solution: Annotated[
        Path,
        typer.Argument(metavar="SOLUTION", help="JSON, .tour, .sol, or a line of names per part."),
    ],
    **flags: Any,
) -> None:
    """Check anyone's solution file, and name what is wrong with it."""
    from distcover.formats.solutions import read_solution

    loaded = load_problem(problem, instance, flags)
    for note in loaded.notes:
        log.info(note)
    try:
        result = verify(loaded, read_solution(solution, loaded, flags.get("encoding")))
    except InputError as error:
        raise error.within(solution) from None
    except InvalidCoverError as error:
        out.print(f"rejected: {printable(error)}", soft_wrap=True)
        raise typer.Exit(1) from None
    for note in result.notes[len(loaded.notes) :]:
        log.info(note)
    parts = counted(len(result.parts), "part")
    out.print(f"accepted: {problem} with {parts}, objective {number(result.objective)}")
