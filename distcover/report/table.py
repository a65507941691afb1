"""A table of values, and its text as CSV and Markdown."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from distcover.formats.exports import spreadsheet_csv
from distcover.report.style import shown


class Cell(NamedTuple):
    text: str = ""
    bold: bool = False
    #: Signs that the table's footnote explains.
    mark: str = ""


@dataclass(frozen=True)
class Column:
    #: Its name in the exported files, which programs rely on.
    title: str
    #: None or NaN where there is no value.
    values: Sequence[Any]
    #: How a number is written for people; None for a column of text.
    style: Callable[[Any], str] | None = None
    #: Makes a row's cell in place of `style`, where that takes more than the value.
    cell_of: Callable[[int], Cell] | None = None
    #: The algorithm that it shares with its neighbours.
    group: str = ""
    #: A clearer title, for the page.
    heading: str = ""
    only_in_csv: bool = False

    @property
    def is_numeric(self) -> bool:
        return bool(self.style)

    def cell(self, row: int) -> Cell:
        if self.cell_of:
            return self.cell_of(row)
        value = self.values[row]
        return Cell("" if _missing(value) else (self.style or shown)(value))


@dataclass(frozen=True)
class Table:
    #: The stem of its files' names.
    name: str
    title: str
    columns: list[Column]
    caption: str = ""
    #: The rows that the page shows; the files hold them all. With none, it is only exported.
    most_shown: int = 100
    #: Whether the last row sums up the others.
    has_summary: bool = False
    #: What a reader of the Markdown or LaTeX must know, having no caption.
    footnote: str = ""
    #: Whether LaTeX sets it in small type.
    is_small: bool = False
    #: The same with ever fewer digits, for a page that it would not fit.
    shorter: Sequence["Table"] = ()

    def __len__(self) -> int:
        return len(self.columns[0].values)

    @property
    def visible(self) -> list[Column]:
        return [column for column in self.columns if not column.only_in_csv]

    def cells(self, most: int | None = None) -> Iterator[list[Cell]]:
        """The rows as people read them. The summary is never cut."""
        rows, columns = range(len(self) - self.has_summary)[:most], self.visible
        for row in [*rows, len(self) - 1] if self.has_summary else rows:
            yield [column.cell(row) for column in columns]


def _missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def as_csv(table: Table) -> bytes:
    """Numbers in full, and shares as fractions."""
    header = [
        f"{column.group}_" * bool(column.group) + column.title.lower().replace(" ", "_")
        for column in table.columns
    ]
    rows = zip(*(column.values for column in table.columns), strict=True)
    return spreadsheet_csv(
        ["" if _missing(value) else value for value in row] for row in [header, *rows]
    )


# The colon, the dot and the at sign are escaped where they would make a link.
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&~$@]|:(?=//)|(?<=www)\.")


def as_markdown(table: Table) -> bytes:
    def escaped(text: str) -> str:
        return _MARKDOWN.sub(r"\\\g<0>", text)

    def line(cells: Sequence[Cell]) -> str:
        texts = (f"{'**' * bold}{escaped(text)}{'**' * bold}{mark}" for text, bold, mark in cells)
        return f"| {' | '.join(texts)} |\n"

    rule = "|".join("---:" if column.is_numeric else "---" for column in table.visible)
    header = line([Cell(f"{shown(item.group)} {item.title}".strip()) for item in table.visible])
    footnote = f"\n{escaped(shown(table.footnote))}\n" if table.footnote else ""
    return "".join([header, f"|{rule}|\n", *map(line, table.cells()), footnote]).encode()
