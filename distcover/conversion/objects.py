"""Python objects as graphs: NetworkX graphs, matrices, points, tables and lists of edges."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, get_args

import numpy as np
import pyarrow as pa

from distcover.basics.arrays import Floats, floats, ints
from distcover.basics.metrics import Kind, Metric
from distcover.basics.names import WEIGHT, Weight, weight_list
from distcover.basics.size_limits import MAX_MAGNITUDE, check_size
from distcover.conversion.attributes import AttributeGraph, network_fields
from distcover.conversion.columns import Column, Table
from distcover.conversion.floor_scale import Scale
from distcover.conversion.floors import floor_fields, floor_pixels, free_value
from distcover.conversion.headers import axis_columns, end_columns, name_column
from distcover.conversion.matrices import (
    entry_fields,
    matrix_fields,
    note_diagonal,
    note_stored_zeros,
    point_fields,
)
from distcover.conversion.numbering import as_text
from distcover.conversion.object_kinds import (
    about_point_array,
    check_array_is_matrix,
    check_rows_are_edges,
)
from distcover.conversion.reading import Fields, Place, Reading
from distcover.conversion.roles import Roles, column_roles
from distcover.conversion.tables import KINDS, table_fields
from distcover.errors import InputError, quote, suggest

Names = Iterable[Hashable] | None


def object_fields(source: Any, weight: Weight) -> Fields:
    """Tell what an object is by what it can do, so that its library need not be imported."""
    if hasattr(source, "is_multigraph"):
        return networkx_fields(source, weight)
    if hasattr(source, "tocoo"):
        return sparse_fields(source, None, weight)
    if isinstance(source, np.ndarray):
        return _array_fields(source, weight)
    if hasattr(source, "columns") or hasattr(source, "__arrow_c_stream__"):
        return frame_fields(source, weight)
    if isinstance(source, Iterable) and not isinstance(source, str | bytes | Mapping):
        rows = list(source)
        guesses = check_rows_are_edges(rows)
        return tuple_fields(rows, weight) | {"directed": None, "guesses": guesses}
    fix = "Give a Graph, a NetworkX graph, a matrix, a table or a list of edges."
    if isinstance(source, str | PathLike):
        fix = "Read the file first, with distcover.read(path)."
    raise InputError(f"cannot read a graph from a {type(source).__name__}", fix)


def networkx_fields(graph: Any, weight: Weight) -> Fields:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"a {type(graph).__name__} is not a NetworkX graph", "Give one.")
    network = _network(list(graph), list(graph.edges(data=True)))
    network.nodes = [attributes for _, attributes in graph.nodes(data=True)]
    network.crs = graph.graph.get("crs")
    network.is_arc = graph.is_directed()
    reading = Reading(weight_list(weight))
    fields = network_fields(network, reading, usual=WEIGHT)
    return _noted(fields | {"directed": graph.is_directed()}, reading)


def tuple_fields(edges: Iterable[Any], weight: Weight) -> Fields:
    triples = [_triple(edge) for edge in (edges.tolist() if hasattr(edges, "tolist") else edges)]
    names = list(dict.fromkeys(end for triple in triples for end in triple[:2]))
    reading = Reading(weight_list(weight))
    return _noted(network_fields(_network(names, triples), reading, usual=WEIGHT), reading)


def _triple(edge: Any) -> tuple[Any, Any, Mapping[Any, Any]]:
    items = tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else ()
    if len(items) not in (2, 3) or not all(isinstance(end, Hashable) for end in items[:2]):
        fix = "Give (u, v), (u, v, weight) or (u, v, attributes); for a matrix, Graph.from_numpy."
        raise InputError(f"{quote(edge)} is not an edge", fix)
    extra = items[2] if len(items) == 3 else {}
    return items[0], items[1], extra if isinstance(extra, Mapping) else {WEIGHT: extra}


def _network(names: list[Hashable], triples: list[Any]) -> AttributeGraph:
    return AttributeGraph(
        node_place=lambda node: f"node {quote(names[node])}",
        edge_place=lambda edge: f"edge ({quote(triples[edge][0])}, {quote(triples[edge][1])})",
        ids=names,
        ends=[triple[:2] for triple in triples],
        edges=[triple[2] for triple in triples],
    )


def frame_fields(
    frame: Any, weight: Weight, kind: str | None = None, columns: Roles = None
) -> Fields:
    if kind not in (None, *KINDS):
        raise InputError(f"a table cannot have the format {quote(kind)}", suggest(kind, KINDS))
    reading = Reading(weight_list(weight), columns=column_roles(columns))
    if hasattr(frame, "iloc"):
        table = _pandas_table(frame, reading)
    else:
        try:
            table = arrow_table(pa.table(frame), lambda row: f"row {row}")
        except (TypeError, ValueError, pa.ArrowException) as error:
            cause = f"cannot read a table from a {type(frame).__name__} ({error})"
            raise InputError(cause, "Give an Arrow table or a pandas DataFrame.") from None
    try:
        return _noted(table_fields(table, reading, kind), reading)
    except InputError as error:
        if "--format" not in error.fix and "--columns" not in error.fix:
            raise
        floor = ", or Graph.from_floor" * ("floor" in error.fix)
        fix = f"{error.fix} In Python, use Graph.from_table(table, format=, columns=){floor}."
        raise InputError(error.cause, fix, place=error.place) from None


def arrow_table(table: Any, place: Place) -> Table:
    named = zip(table.column_names, table.columns, strict=True)
    return Table([Column(name.strip(), _plain(cells), place) for name, cells in named], "header")


def _plain(cells: Any) -> Any:
    """One type for text, however it is stored."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    is_text = pa.types.is_large_string(cells.type) or pa.types.is_string_view(cells.type)
    return as_text(cells) if is_text else cells


def _pandas_table(frame: Any, reading: Reading) -> Table:
    def place(row: int) -> str:
        return f"row {frame.index[row]}"

    def column(name: object, values: Any) -> Column:
        return Column(str(name).strip(), _plain(Column.of("", values, place).cells), place)

    columns = [column(name, values) for name, values in frame.items()]
    names = [column.name for column in columns]
    unnamed = names == list(map(str, range(len(names))))
    if not unnamed and len(frame) == len(columns) and set(frame.index) == set(frame.columns):
        return Table([column("", frame.index), *columns], "header")
    levels = [str(name) for name in frame.index.names if name is not None]
    is_asked = not set(levels).isdisjoint(set(reading.columns.values()) - set(names))
    if is_asked or (
        levels and not reading.columns and end_columns(levels) and not end_columns(names)
    ):
        # OSMnx keeps an edge's ends in the index.
        reading.differs_from(1)
        index = [
            column(name, frame.index.get_level_values(name))
            for name in frame.index.names
            if name is not None
        ]
        return Table([*index, *columns], "header")
    is_points = reading.columns.keys() & {"x", "lon"} or (
        not reading.columns and not end_columns(names) and axis_columns(names)
    )
    # The index names the points, unless a column such as `id` comes before a `label`.
    if is_points and "id" not in reading.columns and name_column([*names, "label"]) == len(names):
        columns.append(column("label", frame.index))
    return Table(columns, None if unnamed else "header")


def sparse_fields(matrix: Any, names: Names, weight: Weight = None) -> Fields:
    if not hasattr(matrix, "tocoo"):
        cause = f"a {type(matrix).__name__} is not a SciPy sparse matrix"
        raise InputError(cause, "For a dense matrix, use Graph.from_numpy.")
    n = _side(matrix.shape)
    check_size(n, matrix.nnz)
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    values = _numbers(entries.data, "matrix")
    reading = Reading(weight_list(weight))
    note_diagonal(_numbers(entries.diagonal(), "matrix"), reading)
    note_stored_zeros(values[entries.row != entries.col], reading)
    fields = entry_fields(ints(entries.row), ints(entries.col), values, reading)
    return _noted(fields | {"names": _names(names, n)}, reading)


def dense_fields(matrix: Any, names: Names, zero_is_edge: bool, weight: Weight = None) -> Fields:
    values = _numbers(matrix, "matrix")
    n = _side(values.shape)
    check_size(n, n * (n - 1) // 2)
    reading = Reading(weight_list(weight))
    note_diagonal(values.diagonal(), reading)
    np.fill_diagonal(values, np.inf)
    for row, column in np.argwhere(np.isnan(values))[:1]:
        raise InputError(f"entry ({row}, {column}) is NaN", "Write infinity for no edge.")
    if not zero_is_edge and (values == 0).any():
        reading.caveat("zeros are read as no edge; Graph.from_numpy(zero_is_edge=True) keeps them")
        values[values == 0] = np.nan
    values[values == np.inf] = np.nan
    return _noted(matrix_fields(values, reading) | {"names": _names(names, n)}, reading)


def array_point_fields(points: Any, names: Names, kind: Kind, weight: Weight = None) -> Fields:
    if kind not in get_args(Kind):
        raise InputError(f"there is no metric {quote(kind)}", suggest(kind, get_args(Kind)))
    values = _numbers(points, "points")
    on_globe = kind in ("haversine", "geo")
    if values.ndim != 2 or not values.size or (on_globe and values.shape[1] != 2):
        fix = "Give one row per point, such as [[0, 0], [3, 4]]."
        raise InputError(f"the points have shape {values.shape}", fix)
    check_size(len(values))
    limits = (360, 90) if kind == "haversine" else MAX_MAGNITUDE
    for row in np.flatnonzero(~(np.abs(values) <= limits).all(axis=1))[:1]:
        fix = "Give (longitude, latitude) in degrees." if on_globe else "Give finite numbers."
        raise InputError(f"point {row} is {values[row].tolist()}", fix)
    reading = Reading(weight_list(weight))
    return point_fields(_names(names, len(values)), Metric(values, kind), reading)


def array_floor_fields(cells: Any, free: Any, cell_size: Any, resolution: Any) -> Fields:
    values = _numbers(cells, "floor")
    if values.ndim != 2:
        raise InputError(f"the floor has shape {values.shape}", "Give a row of cells for each row.")
    reading = Reading()
    pixels = floor_pixels(values, free_value(free), lambda row: f"row {row}")
    return _noted(floor_fields(pixels, reading, Scale.of(cell_size, resolution)), reading)


def _array_fields(array: Any, weight: Weight) -> Fields:
    if array.ndim == 2 and array.shape[0] == array.shape[1]:
        check_array_is_matrix(_numbers(array, "matrix"))
        guess = "the array is read as a matrix; the constructors of Graph read it otherwise"
        return dense_fields(array, None, False, weight) | {"guesses": (guess,)}
    if array.ndim == 2 and array.shape[1] == 2 and array.dtype.kind == "f":
        fields = array_point_fields(array, None, "euclidean", weight)
        return fields | {"notes": about_point_array(_numbers(array, "points"))}
    raise InputError(
        f"an array of shape {array.shape} and type {array.dtype} could hold points or edges",
        "Use Graph.from_points, Graph.from_edges or Graph.from_floor; a matrix must be square.",
    )


def _numbers(values: Any, what: str) -> Floats:
    """A copy, since the graph must not change when the caller's array does."""
    try:
        if not np.iscomplexobj(values):
            masked = isinstance(values, np.ma.MaskedArray)
            return floats(np.array(values.astype(float).filled(np.inf) if masked else values))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"the {what} must be an array of real numbers", "Check its rows and type.")


def _side(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        fix = "It must be square; for coordinates, use Graph.from_points."
        raise InputError(f"the matrix has shape {shape}", fix)
    return shape[0]


def _names(names: Names, n: int) -> Sequence[Hashable]:
    if names is None:
        return range(n)
    listed = names.tolist() if hasattr(names, "tolist") else list(names)
    if len(listed) != n or len(set(listed)) != n:
        cause = f"there are {len(listed)} names, {len(set(listed))} of them distinct, for {n} nodes"
        raise InputError(cause, "Give every node its own name.")
    return list(listed)


def _noted(fields: Fields, reading: Reading) -> Fields:
    return fields | reading.fields()
