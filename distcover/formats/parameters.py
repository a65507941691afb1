"""A problem's parameters, from the text of a command line or the values of a job file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from distcover.basics.loading import arrow_without_pandas
from distcover.errors import InputError, quote, suggest
from distcover.formats.selections import Selections
from distcover.graph import Graph
from distcover.parameters import PARAMETERS, TERMINAL_WORDS
from distcover.problems import Problem, problem_class


@arrow_without_pandas()
def build_problem(
    name: str, graph: Graph, parameters: Mapping[str, Any], base: Path = Path()
) -> Problem:
    """The problem on this graph. Files are relative to `base`."""
    values, problem = parse_parameters(name, parameters), problem_class(name)
    for key, names in values.items():
        # One name may hold a comma, as in "Smith, Ann".
        text = parameters[key]
        is_split = (
            key in ("roots", "terminals", "ends")
            and isinstance(text, str)
            and isinstance(names, list)
        )
        if (
            is_split
            and len(names) > 1
            and graph.has_node(text)
            and not all(map(graph.has_node, names))
        ):
            values[key] = [text]
    if isinstance(terminals := values.get("terminals"), list) and len(terminals) == 1:
        _check_lone_terminal(terminals[0], graph)
    follows_arcs = problem.follows_arcs or values.get("directed", False)
    selections = Selections(graph, follows_arcs and graph.directed is not False)
    for key, path in referenced_files(values, base).items():
        if PARAMETERS[key].file == "nodes":
            values[key] = selections.nodes(path, key.removesuffix("s"))
        else:
            values[key] = (
                selections.times if PARAMETERS[key].file == "times" else selections.edges
            )(path)
    built = problem(graph, **values)
    built.parameter_notes += selections.notes
    return built


def parse_parameters(name: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters in their proper types, checked as far as can be without a graph or file."""
    given = {
        key: value
        for key, value in parameters.items()
        if value is not None and (key not in PARAMETERS or PARAMETERS[key].is_given(value))
    }
    problem_class(name, given).check_needs(given)
    return given | {key: PARAMETERS[key].parse(given[key], key) for key in given if key != "weight"}


def referenced_files(parameters: Mapping[str, Any], base: Path = Path()) -> dict[str, Path]:
    """The files that the parameters name, by parameter. Only a list of edges needs no @."""
    files = {}
    for key, value in parameters.items():
        holds = (
            PARAMETERS[key].file if key in PARAMETERS and isinstance(value, str | Path) else None
        )
        if holds == "edges" or (holds and str(value).strip().startswith("@")):
            files[key] = _resolved(str(value).strip().removeprefix("@"), base)
    return files


def _resolved(file: str, base: Path) -> Path:
    # A shell does not expand the ~ in @~/stops.txt.
    return Path.home() / file[2:] if file.startswith("~/") else base / file


def _check_lone_terminal(name: str, graph: Graph) -> None:
    """One unknown name is often a file without its @, or a mistyped word."""
    if graph.has_node(name):
        return
    hint = suggest(name, TERMINAL_WORDS)
    if re.fullmatch(r"[^\0]{1,200}\.(txt|csv|tsv|xlsx|parquet)", name):
        hint = f"Did you mean {quote('@' + name)}? An @ marks a file."
    if hint.startswith("Did"):
        raise InputError(f"terminal {quote(name)} is not in the graph", hint)
