"""A table of values, and its text as CSV, Markdown and LaTeX."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from distcover.formats.exports import spreadsheet_csv
from distcover.report.style import shown


@dataclass(frozen=True)
class Column:
    title: str
    #: None or NaN where there is no value.
    values: Sequence[Any]
    #: How a number is written for people; None for a column of text.
    style: Callable[[Any], str] | None = None


@dataclass(frozen=True)
class Table:
    #: The stem of its files' names.
    name: str
    title: str
    columns: list[Column]
    caption: str = ""
    #: The rows that the page shows; the files hold them all.
    most_shown: int = 100

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def cells(self, most: int | None = None) -> Iterator[tuple[str, ...]]:
        """The rows as people read them."""
        texts = (
            [
                "" if _missing(value) else (column.style or shown)(value)
                for value in column.values[:most]
            ]
            for column in self.columns
        )
        return zip(*texts, strict=True)


def _missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def as_csv(table: Table) -> bytes:
    """Numbers in full, and shares as fractions."""
    header = [column.title.lower().replace(" ", "_") for column in table.columns]
    rows = zip(*(column.values for column in table.columns), strict=True)
    return spreadsheet_csv(
        ["" if _missing(value) else value for value in row] for row in [header, *rows]
    )


def as_markdown(table: Table) -> bytes:
    def line(cells: Sequence[str]) -> str:
        # The colon, the dot and the at sign are escaped where they would make a link.
        escaped = (re.sub(r"[\\`*_\[\]<>|&~$@]|:(?=//)|(?<=www)\.", r"\\\g<0>", c) for c in cells)
        return f"| {' | '.join(escaped)} |\n"

    rule = "|".join("---:" if column.style else "---" for column in table.columns)
    header = line([column.title for column in table.columns])
    return "".join([header, f"|{rule}|\n", *map(line, table.cells())]).encode()


_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    # After a row's end, a bracket or a star would be read as an argument.
    | {character: "{" + character + "}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "∞": r"$\infty$",
        "…": r"\dots{}",
    }
)


def as_latex(table: Table) -> bytes:
    """A `tabular` to `\\input`, which needs no package."""

    def line(cells: Sequence[str]) -> str:
        escaped = (re.sub("-(?=-)", "-{}", cell.translate(_LATEX)) for cell in cells)
        return " & ".join(escaped) + r" \\"

    alignment = "".join("r" if column.style else "l" for column in table.columns)
    header = line([column.title for column in table.columns])
    body = [r"\hline", header, r"\hline", *map(line, table.cells()), r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *body, "\\end{tabular}\n"]).encode()


FORMATS: dict[str, Callable[[Table], bytes]] = {"csv": as_csv, "md": as_markdown, "tex": as_latex}
