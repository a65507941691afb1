"""Tell what a table holds. Where two readings fit, the error names both and the flag for each."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow.compute as pc

from distcover.conversion import headers
from distcover.conversion.columns import SAMPLE_CELLS, Column, Table, blank
from distcover.conversion.distance_tables import is_distance_table, row_labels
from distcover.conversion.edge_tables import end_places, line_column
from distcover.conversion.floors import cell_columns, could_be_floor, is_floor_palette
from distcover.conversion.matrices import is_unused_diagonal
from distcover.conversion.numbering import as_text, joined
from distcover.conversion.numerals import is_clock_time, number_or_nan
from distcover.conversion.reading import Reading
from distcover.conversion.wkt import column_shape
from distcover.errors import InputError, quote

#: The ends of a long table are judged by this many rows, unless those speak against them.
_JUDGED_ROWS = 5_000
_MOST_COMPARED_COLUMNS = 12
_ROW_NUMBERS = ("id", "index", "no", "name", "link", "edge", "arc", "segment", "linkid", "edgeid")
_NAME_THE_COLUMNS = (
    "Give --format edges or --format points; or name the columns with --columns, as "
    "from=NAME,to=NAME or x=NAME,y=NAME or lat=NAME,lon=NAME."
)


def table_kind(table: Table, reading: Reading) -> str:
    """`edges`, `points` or `matrix`."""
    if reading.columns.keys() & {"from", "oneway"}:
        return "edges"
    if reading.columns.keys() & {"x", "lon", "id", "z"}:
        return "points"
    if "geometry" in reading.columns and (column := line_column(table, reading)):
        return "points" if column_shape(column) == "point" else "edges"
    if table.header and (kind := _kind_by_header(table)):
        return kind
    shapes = set(map(column_shape, table.columns))
    if "line" in shapes:
        return "edges"
    if "point" in shapes and not (len(table.columns) > 2 and _shared(*table.columns[:2])):
        return "points"
    # Naming a weight by its column says that the rows are edges.
    is_weighed = not {name.lower() for name in reading.weight or ()}.isdisjoint(
        name.lower() for name in table.names
    )
    if not is_weighed:
        _refuse_floor(table)
    if _is_matrix(table, reading, is_weighed):
        return "matrix"
    _check_ends(table, reading)
    if not table.header and reading.header is None:
        reading.guesses.append(
            "there is no header, so each row is read as an edge between its first two cells; "
            "--format, --columns or --header yes reads it otherwise"
        )
    return "edges"


def _kind_by_header(table: Table) -> str | None:
    if is_distance_table(table):
        return "matrix"
    ends, axes = headers.end_columns(table.names), headers.axis_columns(table.names)
    if ends and (axes or any(column_shape(column) == "point" for column in table.columns)):
        _check_ends_beside_places(table, *(table.columns[i] for i in ends))
    if ends or headers.end_axis_columns(table.names):
        return "edges"
    return "points" if axes else None


def _check_ends_beside_places(table: Table, first: Column, second: Column) -> None:
    """Beside coordinates, `from` and `to` are as likely to be the times of a visit."""
    are_times = any(map(is_clock_time, first.texts(0, SAMPLE_CELLS)))
    has_weight = any(map(headers.names_a_length, table.names))
    names = [c for i in headers.name_columns(table.names) if (c := table.columns[i]) is not first]
    are_numbers = first.looks_numeric and second.looks_numeric
    are_visits = not has_weight and are_numbers and any(c is not second for c in names)
    if are_times or are_visits or headers.plain(first.name) == "start":
        pair = f"{quote(first.name)} and {quote(second.name)}"
        cause = f"the table could hold edges between {pair}, or points"
        raise InputError(cause, "Give --format points or --format edges.", place=table.header)


def _refuse_floor(table: Table) -> None:
    columns = cell_columns(table)
    if not columns or not is_floor_palette(map(number_or_nan, columns[0].texts(0, 20))):
        return
    spellings = pc.unique(joined([as_text(column.cells) for column in columns]))
    if len(spellings) > SAMPLE_CELLS or not is_floor_palette(
        number_or_nan((text or "").strip()) for text in spellings.to_pylist()
    ):
        return
    values = np.column_stack([column.numbers(Reading()) for column in columns])
    is_square = len(values) == len(columns)
    if not could_be_floor(values) or (
        is_square and np.array_equal(values, 1 - np.eye(len(values)))
    ):
        return
    other, flags = "a list of edges", "--format edges"
    if is_square:
        other = "a matrix"
        flags = "--format adjacency if 0 is no edge, or --format matrix if it is a distance"
    raise InputError(
        f"the table could be a floor or {other}",
        f"Give --format floor with --free 0 or --free 1; or {flags}.",
        place=columns[0].place(0),
    )


def _is_matrix(table: Table, reading: Reading, is_weighed: bool) -> bool:
    rows, width, columns = len(table), len(table.columns), table.columns
    if table.header:
        is_indexed = not columns[0].name and rows == width - 1 and columns[1].looks_numeric
        if is_indexed or row_labels(table):
            return True
    if rows == width > 2 and all(cell == 0 for cell in _diagonal(columns)):
        top = [column.text(0) for column in columns]
        is_labelled = not table.header and width > 3 and top == list(map(str, range(width)))
        names = "; --header yes takes the first row and column as names" * is_labelled
        reading.caveat(
            f"the square table is read as a distance matrix; --format edges overrides that{names}"
        )
        return True
    if is_weighed or abs(rows - width) > 1 or (table.header and rows != width):
        return False
    # The names of the nodes may stand in the first row or the first column.
    body = [c.part(1, None, c.name) for c in columns] if rows > width else columns[width - rows :]
    diagonal = _diagonal(body)
    if len(body) < 2 or len({str(cell) for cell in diagonal}) > 1:
        return False
    values = np.array([list(map(number_or_nan, column.texts())) for column in body]).T
    is_symmetric = np.array_equal(values, values.T, equal_nan=True)
    is_even = is_symmetric and rows == width > 2 and not np.isnan(values).any()
    if not (is_even or is_unused_diagonal(values)) or (len(body) == 2 and not is_symmetric):
        return False
    labels = [column.text(0) for column in columns] if rows > width else columns[0].texts()
    if rows != width and len(set(labels)) < len(labels):
        return False
    if rows != width and len(body) > 2 and (is_symmetric or width > 3) and diagonal[0] == 0:
        reading.differs_from(1)
        reading.caveat(
            f"the table is read as a distance matrix with the names in its first "
            f"{'row' if rows > width else 'column'}; --format edges overrides that"
        )
        return True
    if len(body) == 2 and values[0, 1] == 1:
        return False  # The edge between 0 and 1, listed both ways.
    cause, fix = "the table could hold edges or a matrix", "Give --format edges or --format matrix."
    raise InputError(cause, fix, place=table.header or columns[0].place(0))


def _diagonal(columns: Sequence[Column]) -> list[float]:
    return [number_or_nan(column.text(row)) for row, column in enumerate(columns)]


def _check_ends(table: Table, reading: Reading) -> None:
    """No header names the ends, so the first two columns must behave like them."""
    top = Table(
        [column.part(0, _JUDGED_ROWS, column.name) for column in table.columns], table.header
    )
    doubt = _doubt(top, reading)
    if doubt and len(top) < len(table):
        doubt = _doubt(table, reading)
    if doubt:
        raise InputError(doubt, _NAME_THE_COLUMNS, place=table.header or table.columns[0].place(0))


def _doubt(table: Table, reading: Reading) -> str | None:
    places = end_places(table)
    first, second = (table.columns[i] for i in places)
    rest = table.columns[places[1] + 1 :]
    is_numbered = table.header and rest and headers.plain(first.name) in _ROW_NUMBERS
    if second.has_fractions or is_numbered or (len(rest) == 1 and _are_points(first, second)):
        return "the table could hold edges or points"
    if _shared(first, second):
        return None
    pair = f"{quote(first.name)} and {quote(second.name)} share no name"
    weights = [name.lower() for name in reading.weight or ()]
    candidates = [
        column
        for column in (first, second, *rest[:_MOST_COMPARED_COLUMNS])
        if not (headers.names_a_weight(column.name) or column.name.lower() in weights)
    ]
    for one, other in combinations(candidates, 2):
        # Numbers meet by chance, so they count only where a weight would be left.
        may_be_end = not one.looks_numeric or (len(rest) > 1 and one is not first)
        if may_be_end and not one.has_fractions and 2 * _shared(one, other) >= _distinct(other) > 1:
            others = f"{quote(one.name)} and {quote(other.name)} do"
            return f"the edges' ends are unclear: {pair}, but {others}"
    if first.has_fractions:
        return "the table could hold edges or points"
    if table.header and len(table) > 1:
        is_distinct = _distinct(first) == len(table)
        is_measure = headers.names_a_weight(first.name) or headers.names_a_weight(second.name)
        is_property = is_distinct and first.looks_numeric != second.looks_numeric
        if is_measure or is_property or (is_distinct and _distinct(second) == len(table)):
            return f"the table could hold edges or describe something else: {pair}"
    return None


def _are_points(ids: Column, axis: Column) -> bool:
    """Whether rows of a name and two whole numbers would, as edges, loop or fall apart."""
    if not axis.looks_numeric:
        return False
    top = ids.texts(0, SAMPLE_CELLS)
    counts = any(top == list(map(str, range(first, first + len(top)))) for first in (0, 1))
    if (ids.looks_numeric and not counts) or _distinct(ids) < len(ids):
        return False
    has_loop = len(top) > 2 and any(map(str.__eq__, top, axis.texts(0, SAMPLE_CELLS)))
    return has_loop or _distinct(axis) - _shared(ids, axis) > 2


def _names(column: Column) -> Any:
    names = pc.unique(pc.utf8_trim_whitespace(as_text(column.cells)))
    return names.filter(pc.not_equal(names, blank()))


def _distinct(column: Column) -> int:
    return len(_names(column))


def _shared(first: Column, second: Column) -> int:
    """How many names stand in both columns."""
    return int(pc.sum(pc.is_in(_names(second), _names(first))).as_py() or 0)
