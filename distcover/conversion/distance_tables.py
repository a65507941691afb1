"""Distance matrices with named rows and columns."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Floats, floats
from distcover.basics.names import Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import SAMPLE_CELLS, Column, Table
from distcover.conversion.headers import is_label
from distcover.conversion.matrices import ignores_values, matrix_fields, note_diagonal
from distcover.conversion.numbering import as_text, distinct_names, joined
from distcover.conversion.numerals import number_or_nan
from distcover.conversion.reading import Fields, Reading
from distcover.errors import InputError, counted, quote, suggest


def row_labels(table: Table) -> Column | None:
    """The column, at either side, in which most cells name a column of numbers."""
    by_name = {column.name.casefold(): column for column in table.columns if column.name}
    sides = [*table.columns[:2], table.columns[-1]]
    for column in sorted(sides, key=lambda side: bool(side.name)):
        if column.name and column is not table.columns[0] and column.looks_numeric:
            continue
        texts = [text.casefold() for text in column.texts(0, SAMPLE_CELLS)]
        named = [by_name[text] for text in dict.fromkeys(texts) if text in by_name]
        enough = 2 * len(named) > max(len(texts), 2 if column.name else 0)
        if enough and all(map(_holds_distances, named[:10])):
            return column
    return None


def is_distance_table(table: Table) -> bool:
    return len(table) == len(table.columns) - 1 and row_labels(table) is not None


def _holds_distances(column: Column) -> bool:
    return (
        column.looks_numeric or sum(t not in ("", "-") for t in column.texts(0, SAMPLE_CELLS)) < 2
    )


def distance_fields(table: Table, reading: Reading, kind: str | None) -> Fields:
    """`kind` is what the user said it is. In an `adjacency` matrix, 0 is no edge."""
    check_size(edges=len(table) * (len(table) - 1) // 2)
    table = _with_header(table)
    names, columns = _ordered_columns(table, reading)
    n = len(names)
    note_diagonal(floats([number_or_nan(c.text(row)) for row, c in enumerate(columns)]), reading)
    texts = pc.utf8_trim_whitespace(joined([as_text(column.cells) for column in columns]))
    unused = pc.or_(pc.equal(texts, "-"), pa.array(np.eye(n, dtype=np.bool_).ravel()))
    cells = Column(
        "distance",
        pc.if_else(unused, None, texts),
        lambda cell: f"{columns[0].place(cell % n)}, column {quote(columns[cell // n].name)}",
    )
    convert = cells.numbers if ignores_values(reading) else cells.weights
    matrix = convert(reading, allow_empty=True).reshape(n, n).T
    if kind == "adjacency":
        matrix = np.where(matrix == 0, np.nan, matrix)
    else:
        matrix = _completed(matrix, cells, reading)
        _check_zeros(matrix, table, reading, is_asked=kind is not None)
    return {"names": names} | matrix_fields(matrix, reading)


def _with_header(table: Table) -> Table:
    """One row too many is a header, though it holds numbers."""
    if table.header or len(table) != len(table.columns) + 1:
        return table
    columns = [column.part(1, None, column.text(0)) for column in table.columns]
    return Table(columns, table.columns[0].place(0))


def _check_zeros(matrix: Floats, table: Table, reading: Reading, is_asked: bool) -> None:
    zeros = matrix == 0
    if not (count := int(zeros.sum())):
        return
    is_binary = bool((zeros | (matrix == 1) | np.isnan(matrix)).all())
    # With this many, the zeros alone would join most of the nodes.
    is_sparse = len(matrix) > 3 and 2 * count >= len(matrix) * (len(matrix) - 1)
    if not is_asked and np.nansum(matrix) and (is_binary or is_sparse):
        floor = "; for a floor, --format floor --free 0 or 1" * is_binary
        raise InputError(
            f"the matrix's {counted(count, 'zero')} could be distances or mean no edge",
            f"Give --format matrix for distances, or --format adjacency{floor}.",
            place=table.header or table.columns[0].place(0),
        )
    reading.caveat(
        f"a zero is read as an edge of weight 0, in {counted(count, 'cell')}; an empty cell is no "
        "edge, and so is a zero with --format adjacency"
    )


def _ordered_columns(table: Table, reading: Reading) -> tuple[Sequence[Hashable], list[Column]]:
    """The node names, and the columns of distances in the order of the rows."""
    first = table.columns[0]
    is_square = len(table.columns) == len(table)
    labels = row_labels(table) if table.header and not (is_square and first.name) else None
    if labels is None and not (is_square and first.name and _holds_distances(first)):
        labels = first
    columns = [column for column in table.columns if column is not labels]
    if len(columns) > len(table):
        idle = [column for column in columns if not _holds_distances(column)]
        reading.unused([quote(column.name) for column in idle if not is_label(column.name)])
        columns = [column for column in columns if column not in idle]
    if len(columns) != len(table):
        cause = f"the matrix has {len(columns)} columns of numbers but {len(table)} rows"
        place = first.place(len(table) - 1)
        raise InputError(cause, "Give every node one row and one column.", place=place)
    if labels is None and table.header:
        return distinct_names(Column.of("node", table.names, lambda _: "header")), columns
    if labels is None:
        return Numbered(len(table)), columns
    rows = replace(labels, name="row")
    return distinct_names(rows), _matched(rows, columns) if table.header else columns


def _matched(rows: Column, columns: list[Column]) -> list[Column]:
    by_name = {column.name.casefold(): column for column in columns}
    if len(by_name) < len(columns):
        by_name, keys = {column.name: column for column in columns}, rows.texts()
    else:
        keys = [text.casefold() for text in rows.texts()]
    matched = []
    for row, key in enumerate(keys):
        if key not in by_name:
            choices = (column.name for column in by_name.values())
            raise rows.error(row, "has no column of that name", suggest(key, choices))
        matched.append(by_name.pop(key))
    return matched


def _completed(matrix: Floats, cells: Column, reading: Reading) -> Floats:
    """Mirror a lone triangle, and account for empty cells and zeros."""
    n = len(matrix)
    above = np.triu(np.ones((n, n), dtype=np.bool_), 1)
    for half in (above, above.T):
        if not np.nan_to_num(matrix[half]).any() and np.nan_to_num(matrix.T[half]).any():
            matrix = np.where(half, matrix.T, matrix)
            reading.note("only one triangle of the matrix is filled, so it is read as symmetric")
    empty = np.isnan(matrix)
    both = ~empty & ~empty.T
    if both.any() and (matrix == matrix.T)[both].all():
        fix = "Fill it in like its mirror image, or empty both cells for no edge."
        cells.refuse((empty & ~empty.T).T.ravel(), "is missing", fix)
    if count := int(empty.sum()) - n:
        reading.note(f"{count} empty cells of the matrix are read as no edge")
    return matrix
