"""The problems' parameters. Each is declared once, in `PARAMETERS`.

A problem that lists one in its `parameter_names` gets the Python keyword and an attribute. The flag
of `solve` and `verify`, the job key and the column of a result set follow from the declaration.
"""

import math
import re
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats, frozen, ints
from distcover.conversion.cells import split_line
from distcover.errors import InputError, quote
from distcover.graph import Graph

MAX_PARTS = 10_000_000
TERMINAL_WORDS = ("all", "listed")


class Parameter(NamedTuple):
    help: str
    metavar: str
    #: From a flag's text or a job file's value to the keyword's, checked without a graph.
    parse: Callable[[Any, str], Any]
    #: From the keyword's value to the same in plain names, and to the problem's attribute.
    resolve: Callable[[Graph, Any], tuple[Any, Any]]
    #: The type of its column. A `text` holds a word or a file as it is, and a list as JSON.
    column: Literal["whole", "real", "reals", "name", "names", "text"]
    #: How deeply one value is nested in lists. In a job file, a deeper list is swept.
    depth: int = 0
    #: What a file holds, if the value may name one.
    file: Literal["nodes", "edges"] | None = None


def _count(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise InputError(f"k is {quote(value)}", "Give a whole number of parts, at least 1.")
    return int(value)


def _bound(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        fix = "Give a finite number, 0 or more, such as 12.5."
        raise InputError(f"the bound is {quote(value)}", fix)
    return float(value)


def _bounds(graph: Graph, value: Any) -> tuple[list[float], Floats]:
    bounds = list(map(_bound, _entries(value)))
    return bounds, frozen(floats(bounds))


def _root(graph: Graph, value: Any) -> tuple[Any, int]:
    return value, graph.node(value, "root")


def _roots(graph: Graph, value: Any) -> tuple[Any, Ints]:
    nodes = graph.nodes(_entries(value), "root")
    if not len(nodes):
        raise InputError("roots is empty", "Name at least one root, or give only k.")
    return graph.labels(nodes), frozen(nodes)


def _terminals(graph: Graph, value: Any) -> tuple[Any, Ints]:
    if not isinstance(value, str) or value not in TERMINAL_WORDS:
        nodes = graph.nodes(_entries(value), "terminal")
        return graph.labels(nodes), frozen(distinct(nodes))
    listed = ints(np.arange(graph.n)) if value == "all" else graph.listed
    if listed is None:
        fix = "Name the terminals, or use 'all'."
        raise InputError("terminals is 'listed', but the instance lists none", fix)
    return value, frozen(distinct(listed))


def _pairs(graph: Graph, value: Any) -> tuple[Any, Ints]:
    pairs = _entries(value)
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) < 2:
            cause = f"required edge {quote(pair)} is not a pair of nodes"
            raise InputError(cause, "Give a list of pairs, such as [('a', 'b')].")
    ends = [graph.nodes(pair[end] for pair in pairs) for end in (0, 1)]
    return [[pair[0], pair[1]] for pair in pairs], frozen(ints(np.column_stack(ends)))


def _entries(values: Any) -> list[Any]:
    """The items of a collection; text or a number stands for itself."""
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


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


def _terminals_text(value: Any, key: str) -> str | list[str]:
    text = value.strip() if isinstance(value, str) else ""
    if text == "@":
        raise InputError("terminals is '@'", "Put the file's name after it, as in @stops.txt.")
    return text if text in TERMINAL_WORDS or text.startswith("@") else _names(value, key)


def _pairs_text(value: Any, key: str) -> str | list[list[str]]:
    if isinstance(value, str | Path) and str(value).strip():
        return str(value)
    pairs = [_items(pair) for pair in value] if isinstance(value, list | tuple) else [[]]
    if any(len(pair) != 2 for pair in pairs):
        fix = "Give a file of edges, or a list of pairs such as [[a, b], [b, c]]."
        raise InputError(f"{key} cannot be {quote(value)}", fix)
    return [[_name(end, key) for end in pair] for pair in pairs]


def _number(value: Any) -> float:
    """NaN for what is no number, which fails every range check."""
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _bounds_text(value: Any, key: str) -> list[float]:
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
        bounds += [_bound_text(bound, key)] * times
    if not bounds:
        raise InputError("bounds is empty", "Give numbers such as 50,20 or 50x3.")
    return bounds


def _count_text(value: Any, key: str) -> int:
    number = _number(value)
    return _count(int(number) if 1 <= number < 2**53 and number.is_integer() else str(value))


def _bound_text(value: Any, key: str) -> float:
    number = _number(value)
    return _bound(number if 0 <= number < math.inf else str(value))


PARAMETERS = {
    "k": Parameter(
        "The most trees or tours.", "N", _count_text, lambda _, k: (_count(k),) * 2, "whole"
    ),
    "bound": Parameter(
        "The most that a tree may weigh.", "X", _bound_text, lambda _, x: (_bound(x),) * 2, "real"
    ),
    "bounds": Parameter(
        "One per weight, or per tree: 50x3 is three of 50.",
        "X,Y",
        _bounds_text,
        _bounds,
        "reals",
        1,
    ),
    "root": Parameter("The node that an edge cover starts from.", "NAME", _name, _root, "name"),
    "roots": Parameter(
        "A root per part, or one depot with --k.", "A,B,C", _names, _roots, "names", 1
    ),
    "terminals": Parameter(
        "Nodes: a,b,c, @FILE, all or listed.",
        "NODES",
        _terminals_text,
        _terminals,
        "text",
        1,
        "nodes",
    ),
    "required": Parameter(
        "An edge list of the edges to touch.", "FILE", _pairs_text, _pairs, "text", 2, "edges"
    ),
}
