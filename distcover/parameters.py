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
from distcover.errors import InputError, counted, quote, suggest
from distcover.graph import Graph

MAX_PARTS = 10_000_000
MAX_TURN_COST = 1e12
TERMINAL_WORDS = ("all", "listed")


class Parameter(NamedTuple):
    help: str
    #: What its flag takes; a switch takes nothing.
    metavar: str
    #: From a flag's text or a job file's value to the keyword's, checked without a graph.
    parse: Callable[[Any, str], Any]
    #: From the keyword's value to the same in plain names, and to the problem's attribute.
    resolve: Callable[[Graph, Any], tuple[Any, Any]]
    #: The type of its column. A `text` holds a word or a file as it is, and a list as JSON.
    column: Literal["whole", "real", "reals", "name", "names", "text", "flag"]
    #: How deeply one value is nested in lists. In a job file, a deeper list is swept.
    depth: int = 0
    #: What a file holds, if the value may name one.
    file: Literal["nodes", "edges", "times"] | None = None

    def is_given(self, value: Any) -> bool:
        """A switch that is off is the same as none, so that it changes no run's identity."""
        return value is not None and not (self.column == "flag" and value is False)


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


def _ends(graph: Graph, value: Any) -> tuple[Any, Ints]:
    nodes = graph.nodes(_entries(value), "end")
    if not len(nodes):
        raise InputError("ends is empty", "Name at least one end, or leave them out.")
    return graph.labels(nodes), frozen(nodes)


def _switch(value: Any, key: str = "directed") -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{key} cannot be {quote(value)}", "Give true or false.")
    return bool(value)


def _turn_cost(graph: Graph | None, value: Any) -> tuple[float, float]:
    if not isinstance(value, Real) or not 0 <= _number(value) <= MAX_TURN_COST:
        fix = f"Give a number from 0 to {MAX_TURN_COST:g}, in the weight's unit, such as 0.5."
        raise InputError(f"the turn cost is {quote(value)}", fix)
    if graph is not None and graph.floor is None:
        fix = "Read a map of cells, such as a .map file or a picture, or leave out --turn-cost."
        raise InputError("a turn cost needs a floor, and this graph is none", fix)
    return float(value), float(value)


def _shifts(graph: Graph | None, value: Any) -> tuple[list[float], Floats]:
    shifts = _entries(value)
    for shift in shifts or [value]:
        if (
            isinstance(shift, bool)
            or not isinstance(shift, Real)
            or not 0 < float(shift) < math.inf
        ):
            raise InputError(
                f"a shift is {quote(shift)}", "Give a finite length above 0 for each part."
            )
    return list(map(float, shifts)), frozen(floats(shifts))


def _service(graph: Graph, value: Any) -> tuple[Any, Floats]:
    """A time for each node, NaN where none is given."""
    if isinstance(value, str):
        return value, _listed_service(graph, value)
    if isinstance(value, Real):
        return _time(value), np.full(graph.n, _time(value))
    if hasattr(value, "items"):
        nodes, times = graph.nodes(value.keys()), [time for _, time in value.items()]
    else:
        nodes, times = ints(np.arange(graph.n)), _entries(value)
    if len(times) != len(nodes):
        cause = f"service lists {counted(len(times), 'time')}, but there are {graph.n:,} nodes"
        raise InputError(cause, "Give one for each node, one number for all, or times by name.")
    service = np.full(graph.n, np.nan)
    service[nodes] = [
        _time(time, graph.names[node]) for node, time in zip(nodes, times, strict=True)
    ]
    return dict(zip(graph.labels(nodes), service[nodes].tolist(), strict=True)), service


def _time(value: Any, node: Any = None) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not (0 <= value < math.inf or (node is not None and math.isnan(value))):
        whose = "" if node is None else f" of {quote(node)}"
        raise InputError(
            f"the service time{whose} is {quote(value)}", "Give a finite number, 0 or more."
        )
    return float(value)


def _listed_service(graph: Graph, name: str) -> Floats:
    if name == "listed" and graph.listed_service is not None:
        return graph.listed_service
    columns = graph.node_values
    found = [name] if name in columns else [key for key in columns if key.lower() == name.lower()]
    if len(found) == 1:
        return columns[found[0]]
    cause = f"the nodes have no column of numbers {quote(name)}"
    if name == "listed":
        cause = "service is 'listed', but the instance lists no service times"
    raise InputError(cause, suggest(name, columns) if columns else "Give a number, or @FILE.")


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
    is_word = isinstance(value, str) and value.strip() in TERMINAL_WORDS
    return str(value).strip() if is_word else _nodes_text(value, key)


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


def _bounds_text(
    value: Any, key: str, read: Callable[[Any, str], Any] | None = None
) -> list[float]:
    bounds: list[float] = []
    for item in _items(value):
        if isinstance(value, str) and bounds and re.fullmatch(r"0\d\d", item):
            fix = f"Commas part the {key}: write 1000 and not 1,000."
            raise InputError(f"{key} {quote(value)} is ambiguous", fix)
        repeated = re.fullmatch(r"(?i)(.+)[x*\u00d7] *([0-9]{1,18}) *", str(item))
        bound, times = (repeated[1], int(repeated[2])) if repeated else (item, 1)
        if not 1 <= times <= MAX_PARTS - len(bounds):
            fix = f"Repeat a number at least once, and give at most {MAX_PARTS:,} in all."
            raise InputError(f"{key} cannot hold {quote(item)}", fix)
        bounds += [(read or _bound_text)(bound, key)] * times
    if not bounds:
        raise InputError(f"{key} is empty", "Give numbers such as 50,20 or 50x3.")
    return bounds


def _nodes_text(value: Any, key: str) -> str | list[str]:
    text = value.strip() if isinstance(value, str) else ""
    if text == "@":
        raise InputError(f"{key} is '@'", "Put the file's name after it, as in @stops.txt.")
    return text if text.startswith("@") else _names(value, key)


def _shifts_text(value: Any, key: str) -> list[float]:
    return _shifts(None, _bounds_text(value, key, _shift_text))[0]


def _shift_text(value: Any, key: str) -> Any:
    return number if (number := _number(value)) > 0 else str(value)


def _service_text(value: Any, key: str) -> float | str:
    if not math.isnan(number := _number(value)):
        return _time(number if 0 <= number < math.inf else str(value))
    if not isinstance(value, str) or value.strip() in ("", "@"):
        fix = "Give a number, a column's name, @FILE or listed."
        raise InputError(f"service cannot be {quote(value)}", fix)
    return value.strip()


def _turn_cost_text(value: Any, key: str) -> float:
    number = _number(value)
    return _turn_cost(None, number if 0 <= number < math.inf else str(value))[0]


def _count_text(value: Any, key: str) -> int:
    number = _number(value)
    return _count(int(number) if 1 <= number < 2**53 and number.is_integer() else str(value))


def _bound_text(value: Any, key: str) -> float:
    number = _number(value)
    return _bound(number if 0 <= number < math.inf else str(value))


PARAMETERS = {
    "k": Parameter("The most parts.", "N", _count_text, lambda _, k: (_count(k),) * 2, "whole"),
    "bound": Parameter(
        "The most that a part may weigh.", "X", _bound_text, lambda _, x: (_bound(x),) * 2, "real"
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
        "A root per part, or one depot with --k: a,b,c or @FILE.",
        "NODES",
        _nodes_text,
        _roots,
        "names",
        1,
        "nodes",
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
    "directed": Parameter(
        "Follow arcs, and one-way streets.", "", _switch, lambda _, on: (_switch(on),) * 2, "flag"
    ),
    "service": Parameter(
        "The time at each stop: a number, a node column, @FILE or listed.",
        "TIME",
        _service_text,
        _service,
        "text",
        0,
        "times",
    ),
    "shifts": Parameter(
        "A length per part; 480x3 is three of 480.", "A,B,C", _shifts_text, _shifts, "reals", 1
    ),
    "ends": Parameter(
        "Where all paths end, or each: a,b,c or @FILE.",
        "NODES",
        _nodes_text,
        _ends,
        "names",
        1,
        "nodes",
    ),
    "turn_cost": Parameter(
        "On a floor: what each quarter turn adds.", "C", _turn_cost_text, _turn_cost, "real"
    ),
    "disjoint": Parameter(
        "No node but a shared root lies in two parts.",
        "",
        _switch,
        lambda _, on: (_switch(on, "disjoint"),) * 2,
        "flag",
    ),
}
