"""Tables as graphs: edge lists, point lists and distance matrices."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from distcover.basics.arrays import Floats, Ints
from distcover.basics.metrics import Metric
from distcover.basics.names import WEIGHT, Numbered, Packed
from distcover.basics.size_limits import check_size
from distcover.conversion import headers
from distcover.conversion.columns import SAMPLE_CELLS, Column, Table
from distcover.conversion.directions import direction_fields
from distcover.conversion.distance_tables import distance_fields, is_distance_table, row_labels
from distcover.conversion.matrices import point_fields
from distcover.conversion.node_values import node_value_fields
from distcover.conversion.numbering import distinct_names, number_nodes
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, quote

_FEW_EDGES = 4
_NAME_THE_COLUMNS = (
    "Head the columns 'from' and 'to' for edges, 'x' and 'y' for points in a plane, or 'lat' and "
    "'lon' for degrees; or give --format edges or --format points."
)
_END_AXES = [
    ((f"{start}{x}", f"{start}{y}", f"{end}{x}", f"{end}{y}"), x != "x")
    for start, end in (("source", "target"), ("from", "to"), ("start", "end"), ("u", "v"))
    for x, y in (("x", "y"), ("lon", "lat"))
] + [(("x1", "y1", "x2", "y2"), False), (("lon1", "lat1", "lon2", "lat2"), True)]


def table_fields(table: Table, reading: Reading, kind: str | None = None) -> Fields:
    """The graph in a table; `kind` is `edges`, `points` or `matrix`, or None to detect it."""
    if not len(table):
        raise InputError("there are no rows of data", "Add at least one.", place=table.header)
    if len(table.columns) < 2:
        fix = (
            "Put each edge's two nodes on one line, with a comma, semicolon, tab or space between."
        )
        raise InputError("there is only one column", fix, place=table.columns[0].place(0))
    convert = {"edges": _edge_list, "points": _point_list, "matrix": distance_fields}
    return convert[kind or _kind(table, reading)](table, reading)


def _kind(table: Table, reading: Reading) -> str:
    first, second = table.columns[:2]
    if table.header:
        if is_distance_table(table):
            return "matrix"
        ends, axes = headers.end_columns(table.names), headers.axis_columns(table.names)
        # Beside coordinates, `start` and `end` are as likely to be the times of a visit.
        if ends and axes and headers.plain(table.names[ends[0]]) == "start":
            fix = "Give --format points or --format edges."
            raise InputError("the table could hold edges or points", fix, place=table.header)
        if ends or axes:
            return "edges" if ends else "points"
        if row_labels(table) or (
            not first.name and len(table) == len(table.columns) - 1 and second.looks_numeric
        ):
            return "matrix"
    if len(table) == len(table.columns) > 2 and _has_zero_diagonal(table):
        reading.note("the square table is read as a distance matrix; --format edges overrides that")
        return "matrix"
    if table.header:
        first, second = (table.columns[i] for i in _end_places(table))
    fractions = any(
        re.fullmatch(r"[-+]?\d*[.,]\d+(e.*)?", t) for t in second.texts(0, SAMPLE_CELLS)
    )
    numbered = table.header and headers.plain(first.name) in ("id", "index", "no", "name")
    if fractions or (numbered and len(table.columns) > 2):
        raise InputError(
            "the table could hold edges or points",
            _NAME_THE_COLUMNS,
            place=table.header or first.place(0),
        )
    return "edges"


def _has_zero_diagonal(table: Table) -> bool:
    cells = (column.text(row) for row, column in enumerate(table.columns))
    return all(re.fullmatch(r"0([.,]0*)?(e[-+]?0+)?", cell) for cell in cells)


def _end_places(table: Table) -> tuple[int, int]:
    if table.header and (found := headers.end_columns(table.names)):
        return found
    # pandas and R put row numbers first, under an empty header.
    return (1, 2) if not table.names[0] and len(table.columns) > 2 else (0, 1)


def end_columns(table: Table, reading: Reading) -> tuple[Column, Column]:
    """The columns of an edge list's tails and heads."""
    tails, heads = (table.columns[i] for i in _end_places(table))
    if table.header and not headers.end_columns(table.names):
        reading.note(f"the edges run from column {quote(tails.name)} to {quote(heads.name)}")
    return tails, heads


def _edge_list(table: Table, reading: Reading) -> Fields:
    check_size(edges=len(table))
    ends = end_columns(table, reading)
    others = [column for column in table.columns if all(column is not end for end in ends)]
    if not table.header and len(others) == 1:
        others = [replace(others[0], name=WEIGHT)]
    names, (tails, heads) = number_nodes(ends)
    fields: Fields = {"names": names, "tails": tails, "heads": heads, "directed": None}
    _note_doubtful_rows(table, ends, names, reading)
    keys = [headers.plain(column.name) for column in others]
    for wanted, geographic in _END_AXES:
        if set(wanted) <= set(keys):
            axes = [others[keys.index(key)] for key in wanted]
            others = [c for c, key in zip(others, keys, strict=True) if key not in wanted]
            coordinates = _end_coordinates(len(names), tails, heads, axes, reading)
            fields |= {"coordinates": coordinates, "geographic": geographic}
            break
    place = table.header or ends[0].place(0)
    fields |= direction_fields(others, reading)
    return fields | weight_fields(others, len(table), reading, place=place)


def _note_doubtful_rows(
    table: Table, ends: Sequence[Column], names: Sequence[Hashable], reading: Reading
) -> None:
    first = [end.text(0) for end in ends]
    if not table.header and first == [str(len(names)), str(len(table) - 1)]:
        place = ends[0].place(0)
        reading.note(f"{place} is read as an edge; remove it if it counts the nodes and edges")
    if len(names) == 2 * len(table) > 2 * _FEW_EDGES:
        reading.note("no two rows share a node; if they are places, they need 'lat' and 'lon'")
    if isinstance(names, Packed) and b".0" in names.data:
        known = set(names)
        if twin := next((name for name in names if f"{name}.0" in known), None):
            reading.note(f"names are text, so {quote(twin)} and {quote(twin + '.0')} are two nodes")


def _end_coordinates(
    n: int, tails: Ints, heads: Ints, axes: Sequence[Column], reading: Reading
) -> Floats:
    values = np.column_stack([axis.numbers(reading, allow_empty=True) for axis in axes])
    coordinates = np.empty((n, 2))
    coordinates[tails], coordinates[heads] = values[:, :2], values[:, 2:]
    return coordinates


def _point_list(table: Table, reading: Reading) -> Fields:
    check_size(nodes=len(table))
    found = headers.axis_columns(table.names) if table.header else None
    if not found and len(table.columns) > 3:
        fix = "Head them 'x' and 'y', or 'lat' and 'lon'."
        raise InputError("it is unclear which columns are coordinates", fix, place=table.header)
    last = len(table.columns) - 1
    places, geographic = found or ((last - 1, last), False)
    axes = [table.columns[i] for i in places]
    others = [column for i, column in enumerate(table.columns) if i not in places]
    if not geographic and (heights := [c for c in others if headers.plain(c.name) == "z"]):
        reading.note("distances are measured in three dimensions, with column 'z'")
        axes.append(heights[0])
        others = [column for column in others if column is not heights[0]]
    points = np.column_stack([axis.numbers(reading) for axis in axes])
    if table.header and not found:
        plane = f"{quote(axes[0].name)} and {quote(axes[1].name)} are read as x and y in a plane"
        reading.note(f"{plane}; if they are degrees, head them 'lat' and 'lon'")
    if geographic:
        reading.note("distances are in metres, as the crow flies")
        for axis, values, limit in zip(axes, points.T, (360, 90), strict=True):
            fix = "Give degrees, and check that latitude and longitude are not swapped."
            axis.refuse(np.abs(values) > limit, f"is beyond {limit} degrees", fix)
    for column in others:
        if headers.plain(column.text(len(table) - 1)) in ("total", "sum", "average", "mean"):
            raise column.error(len(table) - 1, "looks like a summary", "Remove or rename the row.")
    if not geographic and headers.axis_columns([column.name for column in others]):
        reading.note(f"the coordinates are {quote(axes[0].name)} and {quote(axes[1].name)}")
    metric = Metric(points, "haversine" if geographic else "euclidean")
    ids = _id_column(table, others, reading)
    names = Numbered(len(table)) if ids is None else distinct_names(ids)
    values = node_value_fields([column for column in others if column is not ids], reading)
    return point_fields(names, metric, reading) | values


def _id_column(table: Table, others: list[Column], reading: Reading) -> Column | None:
    named = [others[i] for i in headers.name_columns([column.name for column in others])]
    if len(named) > 1:
        first, second = (quote(column.name) for column in named[:2])
        reading.note(f"the points are named by {first}; to use {second}, remove or rename {first}")
    if named:
        return named[0]
    if others and others[0] is table.columns[0]:
        reading.note(f"the points are named by their first column, {quote(others[0].name)}")
        return others[0]
    reading.note("there is no 'id' column, so the points are named 0, 1, 2 and so on")
    return None
