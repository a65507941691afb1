"""The arguments and flags that several commands share, and the problem that they describe."""

from collections.abc import Callable
from inspect import Parameter as Argument
from inspect import signature
from pathlib import Path
from typing import Annotated, Any

import typer

from distcover.conversion.read_options import OPTIONS
from distcover.errors import placed
from distcover.parameters import PARAMETERS
from distcover.problems import Problem

ResultSet = Annotated[str, typer.Argument(metavar="RESULTS", help="A result set's folder or URI.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
JobFile = Annotated[Path, typer.Argument(metavar="JOB.yaml", help="The job file.")]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Redo the runs that failed.")]
FailFast = Annotated[bool, typer.Option("--fail-fast", help="Stop at the first failed run.")]
ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="See `distcover list`.")]
Instance = Annotated[Path, typer.Argument(metavar="INSTANCE", help="The graph's file.")]


def flag(metavar: str, text: str, **settings: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, **settings)


def with_instance_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each parameter and each option of `read`, in its `**flags`."""
    *own, _ = signature(command).parameters.values()
    flags = [_argument(key, item.help, item.metavar) for key, item in PARAMETERS.items()]
    flags += [_argument(key, *option) for key, option in OPTIONS.items()]
    arguments = [item for item in own if item.default is item.empty]
    parameters = [*arguments, *flags, *own[len(arguments) :]]
    vars(command)["__signature__"] = signature(command).replace(parameters=parameters)
    command.__annotations__ = {item.name: item.annotation for item in parameters}
    return command


def flag_name(key: str) -> str:
    return "--" + key.replace("_", "-")


def _argument(key: str, text: str, metavar: str, default: bool | None = None) -> Argument:
    name = flag_name("no_" * bool(default) + key)
    option = typer.Option(name, help=text, metavar=metavar or None, show_default=False)
    kind: Any = Annotated[str | None, option] if metavar else Annotated[bool, option]
    return Argument(
        key, Argument.POSITIONAL_OR_KEYWORD, default=None if metavar else False, annotation=kind
    )


def load_problem(name: str, path: Path, flags: dict[str, Any]) -> Problem:
    """Read the instance and build its problem."""
    from distcover.formats import read
    from distcover.formats.parameters import build_problem, parse_parameters

    given = {key: value for key, value in flags.items() if value not in (None, False)}
    parameters = {key: given[key] for key in given if key in PARAMETERS}
    # Usage errors come before a long read.
    parse_parameters(name, parameters)
    options: Any = {
        key: given[key] if item.metavar else not item.default
        for key, item in OPTIONS.items()
        if key in given
    }
    graph = read(path, **options)
    with placed(path):
        return build_problem(name, graph, parameters)
