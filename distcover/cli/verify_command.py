"""`distcover verify`."""

import json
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
    solution: Annotated[Path, typer.Argument(metavar="SOLUTION.json", help="The cover to check.")],
    **flags: Any,
) -> None:
    """Check anyone's solution file, and name what is wrong with it."""
    loaded = load_problem(problem, instance, flags)
    for note in loaded.notes:
        log.info(note)
    try:
        result = verify(loaded, _read_json(solution))
    except InputError as error:
        raise error.within(solution) from None
    except InvalidCoverError as error:
        out.print(f"rejected: {printable(error)}", soft_wrap=True)
        raise typer.Exit(1) from None
    parts = counted(len(result.parts), "part")
    out.print(f"accepted: {problem} with {parts}, objective {number(result.objective)}")


def _read_json(path: Path) -> Any:
    from distcover.formats.exports import EXPORT_EXTENSIONS
    from distcover.formats.source import extension
    from distcover.formats.text import read_text

    fix = "Give a file as `distcover solve --json` writes it."
    if extension(path) in set(EXPORT_EXTENSIONS) - {".json"}:
        raise InputError("only the JSON form of a cover can be checked", fix, path)
    text = read_text(path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"not JSON: {error.msg}", fix, path, f"line {error.lineno}") from None
    except (ValueError, RecursionError):
        raise InputError("a number is too long, or lists nest too deeply", fix, path) from None
