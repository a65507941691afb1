"""A problem's parameters, from the text of a command line or the values of a job file."""

import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from distcover.errors import InputError, quote, suggest
from distcover.formats.delimited import split_line
from distcover.formats.selections import read_required, read_terminals
from distcover.graph import Graph
from distcover.problems import MAX_PARTS, Problem, problem_class

_TERMINAL_WORDS = ("all", "listed")


def build_problem(
    name: str, graph: Graph, parameters: Mapping[str, Any], base: Path = Path()
) -> Problem:
    """The problem on this graph. Files are relative to `base`."""
    values = parse_parameters(name, parameters)
    problem = problem_class(name)
    for key in ("roots", "terminals"):
        # One name may hold a comma, as in "Smith, Ann".
        text, names = parameters.get(key), values.get(key)
        is_split = isinstance(text, str) and isinstance(names, list) and len(names) > 1
        if is_split and graph.has_node(text) and not all(map(graph.has_node, values[key])):
            values[key] = [text]
    files = referenced_files(values, base)
    if "terminals" in files:
        values["terminals"] = read_terminals(files["terminals"], graph)
    elif isinstance(terminals := values.get("terminals"), list) and len(terminals) == 1:
        _check_lone_terminal(terminals[0], graph)
    if "required" in files:
        values["required"] = read_required(files["required"], graph, problem(graph).directed)
    return problem(graph, **values)


def parse_parameters(name: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters in their proper types, checked as far as can be without a graph or file."""
    given = {key: value for key, value in parameters.items() if value is not None}
    accepted = problem_class(name, given).parameter_names
    values = {key: _PARSERS[key](value) for key, value in given.items()}
    for key in ("bound", "bounds"):
        if key in accepted and key not in values:
            raise InputError(f"{name} needs {key}", f"Give --{key}.")
    return values


def referenced_files(parameters: Mapping[str, Any], base: Path = Path()) -> dict[str, Path]:
    """The files that the parameters name, by parameter."""
    terminals, required = parameters.get("terminals"), parameters.get("required")
    files = {}
    if isinstance(terminals, str) and terminals.strip().startswith("@"):
        files["terminals"] = terminals.strip()[1:]
    if isinstance(required, str | Path):
        files["required"] = str(required).removeprefix("@")
    return {key: _resolved(file, base) for key, file in files.items()}


def _resolved(file: str, base: Path) -> Path:
    # A shell does not expand the ~ in @~/stops.txt.
    return Path.home() / file[2:] if file.startswith("~/") else base / file


def _check_lone_terminal(name: str, graph: Graph) -> None:
    """One unknown name is often a file without its @, or a mistyped word."""
    if graph.has_node(name):
        return
    hint = suggest(name, _TERMINAL_WORDS)
    if re.fullmatch(r"[^\0]{1,200}\.(txt|csv|tsv|xlsx|parquet)", name):
        hint = f"Did you mean {quote('@' + name)}? An @ marks a file."
    if hint.startswith("Did"):
        raise InputError(f"terminal {quote(name)} is not in the graph", hint)


def _name(value: Any, key: str) -> str:
    if (
        isinstance(value, bool)
        or not isinstance(value, str | int | float)
        or not str(value).strip()
    ):
        raise InputError(f"{key} cannot hold {quote(value)}", "Give a node's name, in quotes.")
    return str(value).strip()


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item for item in split_line(value, ",") if item]
    return list(value) if isinstance(value, list | tuple) else [value]


def _names(value: Any, key: str) -> list[str]:
    if not (names := [_name(item, key) for item in _items(value)]):
        raise InputError(f"{key} is empty", "Name at least one node, as in a,b,c.")
    return names


def _terminals(value: Any) -> str | list[str]:
    text = value.strip() if isinstance(value, str) else ""
    if text == "@":
        raise InputError("terminals is '@'", "Put the file's name after it, as in @stops.txt.")
    return text if text in _TERMINAL_WORDS or text.startswith("@") else _names(value, "terminals")


def _required(value: Any) -> str | list[list[str]]:
    if isinstance(value, str | Path) and str(value).strip():
        return str(value)
    pairs = [_items(pair) for pair in value] if isinstance(value, list | tuple) else [[]]
    if any(len(pair) != 2 for pair in pairs):
        fix = "Give a file of edges, or a list of pairs such as [[a, b], [b, c]]."
        raise InputError(f"required cannot be {quote(value)}", fix)
    return [[_name(end, "required") for end in pair] for pair in pairs]


def _number(value: Any) -> float:
    """NaN for what is no number, which fails every range check."""
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _count(value: Any) -> int:
    number = _number(value)
    if not (1 <= number < 2**53 and number.is_integer()):
        raise InputError(f"k is {quote(value)}", "Give a whole number of parts, at least 1.")
    return int(number)


def _bound(value: Any) -> float:
    number = _number(value)
    if not 0 <= number < math.inf:
        fix = "Give a finite number, 0 or more, such as 12.5."
        raise InputError(f"the bound is {quote(value)}", fix)
    return number


def _bounds(value: Any) -> list[float]:
    bounds: list[float] = []
    for item in _items(value):
        if isinstance(value, str) and bounds and re.fullmatch(r"0\d\d", item):
            fix = "Commas part the bounds: write 1000 and not 1,000."
            raise InputError(f"bounds {quote(value)} is ambiguous", fix)
        repeated = re.fullmatch(r"(?i)(.+)[x*\u00d7] *([0-9]{1,18}) *", str(item))
        bound, times = (repeated[1], int(repeated[2])) if repeated else (item, 1)
        if not 1 <= times <= MAX_PARTS - len(bounds):
            fix = f"Repeat a bound at least once, and give at most {MAX_PARTS:,} in all."
            raise InputError(f"bounds cannot hold {quote(item)}", fix)
        bounds += [_bound(bound)] * times
    if not bounds:
        raise InputError("bounds is empty", "Give numbers such as 50,20 or 50x3.")
    return bounds


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "k": _count,
    "bound": _bound,
    "bounds": _bounds,
    "root": lambda value: _name(value, "root"),
    "roots": lambda value: _names(value, "roots"),
    "terminals": _terminals,
    "required": _required,
    "weight": lambda value: value,
}
