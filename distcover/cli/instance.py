"""The flags that describe an instance and its problem, shared by `solve` and `verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from distcover.errors import InputError
from distcover.problems import PARAMETERS, Problem, problem_class


def _flag(help_text: str, metavar: str) -> Any:
    return typer.Option(help=help_text, metavar=metavar, show_default=False)


ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="See `distcover list`.")]
Instance = Annotated[Path, typer.Argument(metavar="INSTANCE", help="The graph's file.")]
Root = Annotated[str | None, _flag("The node that an edge cover starts from.", "NAME")]
Required = Annotated[str | None, _flag("An edge list of the edges to touch.", "FILE")]
Terminals = Annotated[str | None, _flag("Nodes to visit: a,b,c, @FILE, all or listed.", "NODES")]
Parts = Annotated[str | None, _flag("The most trees or tours.", "N")]
Roots = Annotated[str | None, _flag("A root per part, or one depot with --k.", "A,B,C")]
Bound = Annotated[str | None, _flag("The most that a tree may weigh.", "X")]
Bounds = Annotated[str | None, _flag("One per weight, or per tree: 50x3 is three of 50.", "X,Y")]
Weight = Annotated[str | None, _flag("The weight columns; hops is 1 on every edge.", "NAME,...")]
Format = Annotated[str | None, _flag("The file's format, if not the detected one.", "NAME")]
Sparsify = Annotated[str | None, _flag("Thin a point set: delaunay or knn:K.", "METHOD")]
Decimal = Annotated[str | None, _flag("The decimal mark, where a file leaves it open.", "MARK")]
Encoding = Annotated[str | None, _flag("The text encoding, if not the detected one.", "NAME")]
Undirected = Annotated[bool, typer.Option("--undirected", help="Read arcs as edges.")]
NoRound = Annotated[bool, typer.Option("--no-round", help="Keep TSPLIB distances real.")]
Largest = Annotated[bool, typer.Option("--largest-component", help="Drop the other components.")]


def load_problem(flags: dict[str, Any]) -> Problem:
    """Read the instance and build its problem from a command's parsed flags."""
    from distcover.formats import READ_OPTIONS, read
    from distcover.formats.parameters import build_problem, parse_parameters

    name, path = flags["problem"], flags["instance"]
    parameters = {key: flags[key] for key in PARAMETERS if flags[key] is not None}
    # Usage errors come before a long read.
    problem_class(name, parameters)
    parse_parameters(name, parameters)
    options = {key: flags[key] for key in READ_OPTIONS if flags.get(key) is not None}
    graph = read(path, **options, round=not flags["no_round"])
    try:
        return build_problem(name, graph, parameters)
    except InputError as error:
        raise error.within(path) from None
