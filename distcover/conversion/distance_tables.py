"""Distance matrices with named rows and columns."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Floats
from distcover.basics.names import Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import SAMPLE_CELLS, Column, Table
from distcover.conversion.matrices import ignores_values, matrix_fields
from distcover.conversion.numbering import as_text, distinct_names, joined
from distcover.conversion.reading import Fields, Reading
from distcover.errors import InputError, quote, suggest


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


def distance_fields(table: Table, reading: Reading) -> Fields:
    check_size(edges=len(table) * (len(table) - 1) // 2)
    names, columns = _ordered_columns(table)
    n = len(names)
    texts = pc.utf8_trim_whitespace(joined([as_text(column.cells) for column in columns]))
    unused = pc.or_(pc.equal(texts, "-"), pa.array(np.eye(n, dtype=np.bool_).ravel()))
    cells = Column(
        "distance",
        pc.if_else(unused, None, texts),
        lambda cell: f"{columns[0].place(cell % n)}, column {quote(columns[cell // n].name)}",
    )
    convert = cells.numbers if ignores_values(reading) else cells.weights
    matrix = convert(reading, allow_empty=True).reshape(n, n).T
    return {"names": names} | matrix_fields(_completed(matrix, cells, reading), reading)


def _ordered_columns(table: Table) -> tuple[Sequence[Hashable], list[Column]]:
    """The node names, and the columns of distances in the order of the rows."""
    first = table.columns[0]
    is_square = len(table.columns) == len(table)
    labels = row_labels(table) if table.header and not (is_square and first.name) else None
    if labels is None and not (is_square and first.name and _holds_distances(first)):
        labels = first
    columns = [column for column in table.columns if column is not labels]
    if len(columns) > len(table):
        columns = [column for column in columns if _holds_distances(column)]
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
    if count := int((matrix == 0).sum()):
        reading.note(f"{count} zeros are read as edges of weight 0; an empty cell is no edge")
    return matrix
