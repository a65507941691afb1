"""What the sheets of visits and of staff share: how they are opened, and how columns are named."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from distcover.conversion import headers
from distcover.conversion.columns import Column, Table
from distcover.conversion.numbering import as_text
from distcover.conversion.objects import arrow_table
from distcover.conversion.reading import Reading
from distcover.errors import Caveat, InputError, placed, quote
from distcover.formats import decimal_mark
from distcover.formats.code_pages import check_western
from distcover.formats.delimited import COMMENT_MARKS
from distcover.formats.source import Source
from distcover.formats.tabular import is_binary_table, read_table
from distcover.plan.times import header_unit

MAX_ROWS, MAX_COLUMNS = 5_000, 100
_TOTALS = {"total", "totals", "sum", "summe", "gesamt"}


@dataclass(frozen=True)
class Spelling:
    """The user's word on what a file cannot say for itself."""

    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def source(self, path: str | PathLike[str], **options: Any) -> Source:
        reading = Reading(decimal=decimal_mark(self.decimal), **options)
        return Source(Path(path), reading, self.encoding, sheet=self.sheet)


@dataclass
class Sheet:
    table: Table
    reading: Reading
    #: The file, or what stands for it in messages.
    origin: str
    #: The lines of a text file that were skipped as comments, by number.
    comments: dict[int, str]

    def column(self, names: Iterable[str], what: str) -> Column | None:
        """The one column with one of these names. The first name outranks the others."""
        names = list(names)
        return self.only(
            [c for c in self.table.columns if headers.plain(c.name) == names[0]]
            or [c for c in self.table.columns if headers.plain(c.name) in names],
            what,
        )

    def only(self, columns: Sequence[Column], what: str) -> Column | None:
        if len(columns) > 1:
            cause = f"both {quote(columns[0].name)} and {quote(columns[1].name)} could be {what}"
            raise InputError(cause, "Rename or remove one of them.", place=self.table.header)
        return columns[0] if columns else None

    def others(self, *used: Column | None) -> list[Column]:
        """The remaining columns that hold anything."""
        rest = (c for c in self.table.columns if all(c is not column for column in used))
        return [column for column in rest if not column.is_empty]

    def drop_total(self, blank: Sequence[int]) -> None:
        """Leave out a last row that adds up the others, and so is empty in these columns."""
        last, columns = len(self.table) - 1, self.table.columns
        is_total = any(headers.plain(column.text(last)) in _TOTALS for column in columns)
        if last and blank and is_total and not any(columns[i].text(last) for i in blank):
            self.reading.note(f"{columns[0].place(last)} is a total, and is skipped")
            self.table = replace(self.table, columns=[c.part(0, last, c.name) for c in columns])


@contextmanager
def opened(
    given: Any, what: str, is_header: Callable[[list[str]], bool], spelling: Spelling
) -> Iterator[Sheet]:
    """A file, a data frame or a list of dictionaries. Errors from within get its name."""
    is_file = isinstance(given, str | PathLike)
    origin = str(given) if is_file else what
    with placed(origin):
        source = spelling.source(origin, is_header=is_header)
        table = read_table(source) if is_file else _table_of(given)
        if not len(table):
            raise InputError(f"it lists no {what}", "Put a header on top, and a row for each.")
        if len(table) > MAX_ROWS or len(table.columns) > MAX_COLUMNS:
            cause = f"it is past the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS} columns"
            raise InputError(cause, "Plan one district at a time, with the columns that it needs.")
        columns = [replace(column, cells=as_text(column.cells)) for column in table.columns]
        if source.is_assumed_western:
            check_western(text for column in columns for text in column.texts())
        if any("holds units" in note and header_unit(note) != 1 for note in source.reading.notes):
            source.reading.caveat(
                "plain numbers are read as minutes, unless their header says hours"
            )
        comments = _comments(source) if is_file and not is_binary_table(source) else {}
        yield Sheet(replace(table, columns=columns), source.reading, origin, comments)


def _table_of(given: Any) -> Table:
    try:
        rows = given.to_dict("records") if hasattr(given, "iloc") else given
        rows = rows.to_pylist() if isinstance(rows, pa.Table) else list(rows)
        names = list(dict.fromkeys(key for row in rows for key in row.keys()))  # noqa: SIM118
    except (AttributeError, TypeError):
        fix = "Give a file, a pandas or Arrow table, or a list of dictionaries."
        raise InputError(f"a value of type {type(given).__name__} is no table", fix) from None
    cells = [pa.array([_text(row.get(name)) for row in rows], pa.string()) for name in names]
    return arrow_table(pa.table(cells, list(map(str, names))), lambda row: f"row {row + 1}")


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else np.format_float_positional(value, trim="-")
    return "" if value is None or str(value) in ("<NA>", "NaT") else str(value)


def _comments(source: Source) -> dict[int, str]:
    lines = enumerate(source.data.decode().split("\n"), 1)
    return {number: line for number, line in lines if line.lstrip().startswith(COMMENT_MARKS)}


def names_in(column: Column, fix: str) -> list[str]:
    """Names that are all there and all different."""
    names = [" ".join(text.split()) for text in column.texts()]
    first: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            raise column.error(row, "is missing", "Fill it in, or remove the row.")
        if first.setdefault(name, row) != row:
            raise column.error(row, f"is also in {column.place(first[name])}", fix)
    return names


def words(header: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()))


def listed(names: Iterable[object]) -> str:
    *first, last = map(quote, names)
    return f"{', '.join(first)} and {last}" if first else last


def about(origin: str, notes: Iterable[str]) -> list[str]:
    """Notes that say which file they concern. Only its name is given, since plans get shared."""
    name = Path(origin).name
    return [(Caveat if isinstance(n, Caveat) else str)(f"{name}: {n}") for n in notes]
