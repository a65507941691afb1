"""Tables with an edge in each row."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from distcover.basics.arrays import Floats
from distcover.basics.names import WEIGHT, Packed
from distcover.basics.size_limits import check_size
from distcover.conversion import headers
from distcover.conversion.columns import Column, Table
from distcover.conversion.directions import direction_fields
from distcover.conversion.numbering import number_nodes
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.roles import check_roles, role_places
from distcover.conversion.weights import weight_fields
from distcover.conversion.wkt import Geometries, column_shape, looks_like_degrees
from distcover.errors import InputError, quote

_FEW_EDGES = 4
#: The weights that measure each row's line, and whether they take it to be in degrees.
_MEASURES = {"geometry": False, "geometry_metres": True}


def end_places(table: Table) -> tuple[int, int]:
    if table.header and (found := headers.end_columns(table.names)):
        return found
    # pandas and R put row numbers first, under an empty header.
    return (1, 2) if not table.names[0] and len(table.columns) > 2 else (0, 1)


def end_columns(table: Table, reading: Reading) -> tuple[Column, Column]:
    """The columns of an edge list's tails and heads."""
    if "from" in reading.columns:
        places = role_places(reading.columns, table.names)
        return table.columns[places["from"]], table.columns[places["to"]]
    tails, heads = (table.columns[i] for i in end_places(table))
    if table.header and not headers.end_columns(table.names):
        reading.caveat(
            f"the edges run from column {quote(tails.name)} to {quote(heads.name)}; "
            "--columns from=NAME,to=NAME picks others, and --header no reads that row as an edge"
        )
    return tails, heads


def line_column(table: Table, reading: Reading) -> Column | None:
    if "geometry" in reading.columns:
        return table.columns[role_places(reading.columns, table.names)["geometry"]]
    return next((column for column in table.columns if column_shape(column) == "line"), None)


def edge_fields(table: Table, reading: Reading) -> Fields:
    check_size(edges=len(table))
    check_roles(reading.columns, ("from", "to", "geometry", "oneway"), "a table of edges")
    table = _without_count_line(table, reading)
    line = line_column(table, reading)
    places, geographic = headers.end_axis_columns(table.names) or ((), False)
    axes = [table.columns[i] for i in places]
    shapes = _defining_shapes(table, line, axes, geographic, reading)
    ends = () if shapes else end_columns(table, reading)
    others = [c for c in table.columns if all(c is not used for used in (*ends, line, *axes))]
    if ends and not table.header and len(others) == 1 and "oneway" not in reading.columns:
        others = [replace(others[0], name=WEIGHT)]
    if shapes:
        fields = shapes.fields(reading)
    else:
        names, (tails, heads) = number_nodes(ends)
        _note_doubtful_names(table, names, reading)
        fields = {"names": names, "tails": tails, "heads": heads}
        if axes:
            values = _end_values(axes, reading, allow_empty=True)
            coordinates = np.empty((len(names), 2))
            coordinates[tails], coordinates[heads] = values[:, :2], values[:, 2:]
            fields |= {"coordinates": coordinates, "geographic": geographic}
    usual = None
    has_weight = reading.weight or any(headers.names_a_weight(column.name) for column in others)
    if shapes and not has_weight:
        usual = _default_measure(shapes, table, reading)
    asked = [name.lower() for name in reading.weight or [usual or ""]]
    if (line or axes) and (measures := [name for name in _MEASURES if name in asked]):
        drawn = shapes or _shapes(line, axes, geographic, reading)
        taken = [column.name.lower() for column in others]
        others += [
            Column.of(name, drawn.lengths(_MEASURES[name]), table.columns[0].place)
            for name in measures
            if name not in taken
        ]
    place = table.header or table.columns[0].place(0)
    fields |= direction_fields(others, reading) | {"directed": None}
    fields |= weight_fields(others, len(table), reading, usual=usual, place=place)
    if (line or axes) and reading.weight is None and not others:
        reading.caveat("the edges' shapes are not measured; --weight geometry does that")
    return fields


def _defining_shapes(
    table: Table, line: Column | None, axes: list[Column], geographic: bool, reading: Reading
) -> Geometries | None:
    """The rows' lines, if no two columns name their ends."""
    if not (line or axes) or "from" in reading.columns:
        return None
    if "geometry" in reading.columns:
        return _shapes(line, axes, geographic, reading)
    if table.header and headers.end_columns(table.names):
        return None
    shapes = _shapes(line, axes, geographic, reading)
    if len(table.columns) > 2:
        # Columns under unusual names are the ends if they meet as often as the lines do.
        first, second = (table.columns[i] for i in end_places(table))
        if all(end is not used for end in (first, second) for used in (line, *axes)):
            names = {*first.texts(), *second.texts()}
            is_shared = not set(first.texts()).isdisjoint(second.texts())
            is_text = not first.looks_numeric and not second.looks_numeric
            if "" not in names and is_shared and (is_text or len(names) == shapes.node_count):
                return None
    reading.differs_from(1)
    return shapes


def _shapes(
    line: Column | None, axes: list[Column], geographic: bool, reading: Reading
) -> Geometries:
    if line:
        return Geometries.of_text(line, "line")
    return Geometries.of_ends(_end_values(axes, reading, allow_empty=False), geographic)


def _end_values(axes: Sequence[Column], reading: Reading, allow_empty: bool) -> Floats:
    return np.column_stack([axis.numbers(reading, allow_empty=allow_empty) for axis in axes])


def _default_measure(shapes: Geometries, table: Table, reading: Reading) -> str:
    if not shapes.geographic and looks_like_degrees(shapes.vertices):
        raise InputError(
            "the lines may be in degrees or in a plane, and no column gives their length",
            "Give --weight geometry_metres for degrees, or --weight geometry for a plane.",
            place=table.header,
        )
    unit = "in metres" if shapes.geographic else "in a plane"
    reading.note(f"no column is a weight, so each line's length is measured, {unit}")
    return "geometry_metres" if shapes.geographic else "geometry"


def _without_count_line(table: Table, reading: Reading) -> Table:
    """Many edge lists start with the numbers of their nodes and edges."""
    if table.header or reading.header is False or len(table) < 2 or len(table.columns) < 2:
        return table
    nodes, edges, *rest = (column.text(0) for column in table.columns)
    if nodes == edges and len(table) > _FEW_EDGES and rest == [str(len(table) - 1)]:
        edges, rest = rest[0], [""]  # A sparse matrix states its rows, columns and entries.
    if edges != str(len(table) - 1) or not nodes.isdecimal():
        return table
    names = {name for column in table.columns[:2] for name in column.texts(1)}
    largest = max((int(name) for name in names if name.isdecimal() and len(name) < 19), default=-2)
    if nodes not in map(str, (len(names), largest + ("0" in names))):
        return table
    place = table.columns[0].place(0)
    if rest and not any(rest):
        reading.differs_from(1)
        reading.note(f"{place} counts the nodes and edges, and is skipped; --header no keeps it")
        table = Table([column.part(1, None, column.name) for column in table.columns], None)
        if (lone := int(nodes) - len(names)) > 0:
            reading.caveat(f"{lone:,} of those nodes have no edge, and are left out")
    elif not rest and len(table) > _FEW_EDGES:
        fix = "Give --header yes to skip it, or --header no to read it as an edge."
        raise InputError(
            "the first row could be an edge or count the nodes and edges", fix, None, place
        )
    else:
        reading.caveat(
            f"{place} is read as an edge; if it counts the nodes and edges, give --header yes"
        )
    return table


def _note_doubtful_names(table: Table, names: Sequence[Hashable], reading: Reading) -> None:
    if len(names) == 2 * len(table) > 2 * _FEW_EDGES:
        reading.caveat("no two rows share a node; if they are places, they need 'lat' and 'lon'")
    if isinstance(names, Packed) and b".0" in names.data:
        known = set(names)
        if twin := next((name for name in names if f"{name}.0" in known), None):
            pair = f"{quote(twin)} and {quote(twin + '.0')}"
            reading.caveat(f"names are text, so {pair} are two nodes")
