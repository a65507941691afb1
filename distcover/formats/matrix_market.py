"""MatrixMarket matrices, sparse or dense. The diagonal holds no edges."""

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats
from distcover.basics.names import HOPS, Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import Column
from distcover.conversion.matrices import (
    entry_fields,
    ignores_values,
    note_diagonal,
    note_stored_zeros,
    single_weight,
)
from distcover.conversion.numerals import number_or_nan
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, counted, quote, suggest
from distcover.formats.records import Records, check_count, count
from distcover.formats.source import Source

_BANNER = (
    ("coordinate", "array"),
    ("real", "double", "integer", "pattern", "complex"),
    ("general", "symmetric", "skew-symmetric", "hermitian"),
)


def read_matrix_market(source: Source) -> Fields:
    reading = source.reading
    storage, kind, symmetry = _banner(source.data)
    if (kind == "complex" or symmetry == "skew-symmetric") and not ignores_values(reading):
        cause = f"a {kind} {symmetry} matrix has entries that cannot be weights"
        raise InputError(cause, f"Give --weight {HOPS} to weigh every edge 1.", place="line 1")
    records = Records.of(source.data, comments=("%", "#"))
    n = _side(records, storage)
    if storage == "coordinate":
        rows, columns, cells = _sparse(records, n, kind)
    else:
        rows, columns, cells = _dense(records, n, symmetry)
    off = np.flatnonzero(rows != columns)
    if storage == "array":
        reading.note("the zeros of a dense matrix are read as no edge")
        off = off[cells.take(off).numbers(reading) != 0]
    values = _values(cells.take(off), kind, reading)
    if storage == "coordinate":
        _note_entries(rows, columns, n, reading)
        note_stored_zeros(values, reading)
    else:
        diagonal = cells.take(np.flatnonzero(rows == columns)).texts()
        note_diagonal(floats(list(map(number_or_nan, diagonal))), reading)
    if symmetry == "general":
        fields = entry_fields(rows[off], columns[off], values, reading)
    else:
        fields = {"tails": rows[off], "heads": columns[off]} | single_weight(values, reading)
    return fields | {"names": Numbered(n, 1)}


def _note_entries(rows: Ints, columns: Ints, n: int, reading: Reading) -> None:
    if count := int((rows == columns).sum()):
        reading.note(f"the matrix's diagonal is unused, with {counted(count, 'value')}")
    # Most files are sorted by row or by column, and then nothing is repeated.
    keys = columns * n + rows
    if (np.diff(keys) > 0).all() or (np.diff(rows * n + columns) > 0).all():
        return
    if count := len(keys) - len(distinct(keys)):
        reading.caveat(f"an entry given again is a parallel edge, not added up: {count:,} of them")


def _banner(data: bytes) -> list[str]:
    words = data[:1000].decode(errors="ignore").lstrip().partition("\n")[0].lower()
    parts = words.lstrip("%").split()
    if parts[:2] != ["matrixmarket", "matrix"] or len(parts) < 5:
        fix = "Start with a line such as '%%MatrixMarket matrix coordinate real symmetric'."
        raise InputError("there is no MatrixMarket banner", fix, place="line 1")
    for word, choices in zip(parts[2:], _BANNER, strict=False):
        if word not in choices:
            raise InputError(f"{quote(word)} is unknown", suggest(word, choices), place="line 1")
    return parts[2:5]


def _side(records: Records, storage: str) -> int:
    if not len(records):
        raise InputError("there is no line of sizes", "The file may be cut short: get it again.")
    sizes, place = records[:1], records.place(0)
    wanted = "rows, columns and entries" if storage == "coordinate" else "rows and columns"
    sizes.refuse(sizes.widths != (3 if storage == "coordinate" else 2), f"Give the {wanted}.")
    n, width, *entries = (count(word, "the size", place) for word in sizes.row(0))
    check_size(n, entries[0] if entries else n * (n - 1) // 2, place)
    if n != width:
        raise InputError(f"the matrix is {n} by {width}", "Give a square matrix.", place=place)
    return n


def _sparse(records: Records, n: int, kind: str) -> tuple[Ints, Ints, Column]:
    entries = records[1:]
    check_count(len(entries), int(records.row(0)[2]), "entries", records.place(0))
    width = {"pattern": 2, "complex": 4}.get(kind, 3)
    entries.refuse(entries.widths > width, f"An entry of a {kind} matrix has {width} numbers.")
    return entries.nodes(0, n), entries.nodes(1, n), entries.column(2, "entry")


def _dense(records: Records, n: int, symmetry: str) -> tuple[Ints, Ints, Column]:
    cells, gap = records[1:].stream("entry"), int(symmetry == "skew-symmetric")
    size = n * n if symmetry == "general" else n * (n + 1) // 2 - gap * n
    check_count(len(cells), size, "entries", records.place(0))
    # The entries run down the columns.
    if symmetry == "general":
        columns, rows = np.divmod(np.arange(size), max(n, 1))
    else:
        columns, rows = np.triu_indices(n, gap)
    return rows, columns, cells


def _values(cells: Column, kind: str, reading: Reading) -> Floats:
    if kind == "pattern":
        weight_fields([], 0, reading)  # Notes that there are no weights, or refuses a named one.
    if kind == "pattern" or ignores_values(reading):
        return np.ones(len(cells))
    return cells.weights(reading)
