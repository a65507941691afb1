"""Tables as LaTeX that needs no package. One with a group per algorithm is fitted to the page."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, zip_longest

from distcover.report.scores import INCOMPLETE, LATE
from distcover.report.style import shown
from distcover.report.table import Cell, Table

_ESCAPES = str.maketrans(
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
        LATE: r"$\dagger$",
        INCOMPLETE: r"$\ddagger$",
    }
)

#: In points: the text of an `article` page, less a little to spare and room for a caption.
_PAGE_WIDTH, _PAGE_HEIGHT = 343.0, 520.0
_FONT_SIZE, _LINE, _BETWEEN_CASES = 7, 7.4, 1.8
#: The least space between two columns, and its multiple between two algorithms.
_GAP, _OUTER = 3.0, 1.6
_WIDEST_GAP, _WIDEST_NAME, _MOST_TOGETHER, _NOTE_SHARE = 8.0, 76.0, 4, 0.9
#: The widths of Computer Modern's letters at 7 points, rounded up; any other counts as the widest.
_WIDTHS = (
    dict.fromkeys('0123456789aceoz/$*"\\{}^~', 4.0)
    | dict.fromkeys("bdghknpquvxyS", 4.5)
    | dict.fromkeys(".,:;!'|il[]", 2.3)
    | dict.fromkeys(" -jf", 2.75)
    | dict.fromkeys("rst()I_", 3.3)
    | dict.fromkeys("ABCEFJLPTZ", 5.7)
    | dict.fromkeys("DGHKNOQRUVXYw=+<>@&?", 6.25)
    | dict.fromkeys("m%#", 6.7)
)
_WIDEST_LETTER, _BOLD, _MARK = 8.1, 1.15, 4.0

Arrangement = Sequence[Sequence[str]]
#: Ways to set one algorithm's figures, as lines of columns.
_ARRANGEMENTS: Sequence[Arrangement] = (
    (("Best", "Mean", "Deviation", "Excess", "Seconds"),),
    (("Best", "", "Seconds"), ("Mean", "Deviation", "Excess")),
    (("Best", "Seconds"), ("Mean", "Excess"), ("Deviation", "")),
    (("Best",), ("Mean",), ("Deviation",), ("Excess",), ("Seconds",)),
)
_ONE_SEED_ARRANGEMENTS: Sequence[Arrangement] = (
    (("Best", "Excess", "Seconds"),),
    (("Best", "Excess"), ("", "Seconds")),
    (("Best",), ("Excess",), ("Seconds",)),
)
_TITLES = {
    "Parameters": "",
    "Best known": "Known",
    "Deviation": "SD",
    "Excess": "%",
    "Seconds": "s",
}
_UNITS = "Known: the best known value. %: the excess. s: the mean seconds."


def as_latex(table: Table) -> bytes:
    """One `tabular` to `\\input`, or several where a page cannot hold the table."""
    lines = _fitted(table) if any(column.group for column in table.visible) else _plain(table)
    return "".join(f"{line}\n" for line in lines).encode()


def _plain(table: Table) -> Iterator[str]:
    alignment = "".join("r" if column.is_numeric else "l" for column in table.visible)
    header = _line([Cell(column.title) for column in table.visible])
    yield from [r"{\footnotesize\tabcolsep=4pt"] * table.is_small
    yield from (rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline")
    yield from map(_line, table.cells())
    yield r"\hline"
    if table.footnote:
        yield _footnote(table.footnote, len(alignment), 0.7 * _PAGE_WIDTH)
    yield r"\end{tabular}" + "}" * table.is_small


def _fitted(table: Table) -> Iterator[str]:
    """A case takes as few lines as the page's width allows. Digits are given up only to save pages.

    Further algorithms go into a further `tabular`, and so do cases beyond the page's height.
    """
    groups = list(dict.fromkeys(column.group for column in table.visible if column.group))
    size = math.ceil(len(groups) / math.ceil(len(groups) / _MOST_TOGETHER))
    wordings = [_Wording(item) for item in (table, *table.shorter)]
    arrangements = (
        _ARRANGEMENTS if (groups[0], "Mean") in wordings[0].places else _ONE_SEED_ARRANGEMENTS
    )
    tabulars: list[list[str]] = []
    while groups:
        for count in range(size, 0, -1):
            panels = [_Panel(own, groups[:count], way) for own in wordings for way in arrangements]
            if fitting := [panel for panel in panels if panel.gap >= _GAP]:
                break
        tabulars += min(fitting or panels[-1:], key=lambda panel: panel.pages).tabulars()
        groups = groups[count:]
    yield rf"{{\fontsize{{{_FONT_SIZE}}}{{{_LINE}}}\selectfont\def\arraystretch{{1}}%"
    for number, tabular in enumerate(tabulars):
        yield r"\par\bigskip" * bool(number) + r"\noindent"
        yield from tabular
    yield "}%"


def _footnote(text: str, columns: int, width: float) -> str:
    content = r"\raggedright\rule{0pt}{1.2em}" + _escaped(shown(text))
    return rf"\multicolumn{{{columns}}}{{@{{}}p{{{width:.0f}pt}}@{{}}}}{{{content}}} \\"


def _escaped(text: str) -> str:
    return re.sub("-(?=-)", "-{}", text.translate(_ESCAPES))


def _line(cells: Sequence[Cell]) -> str:
    return " & ".join(map(_written, cells)) + r" \\"


def _written(cell: Cell) -> str:
    text = rf"\textbf{{{_escaped(cell.text)}}}" if cell.bold else _escaped(cell.text)
    marks = _escaped(cell.mark).replace("$", "")
    # In front, a mark leaves the digits aligned.
    return f"$^{{{marks}}}${text}" if marks else text


@lru_cache(2**16)
def _width(text: str, bold: bool = False, mark: str = "") -> float:
    letters = sum(_WIDTHS.get(letter, _WIDEST_LETTER) for letter in text)
    return letters * (_BOLD if bold else 1) + _MARK * len(mark)


def _wrapped(text: str, most: float) -> list[str]:
    """Lines no wider than `most`, broken at a space, or else at a sign, or else anywhere."""

    def pieces(text: str, patterns: Sequence[str]) -> Iterator[str]:
        if not patterns or _width(text.strip()) <= most:
            yield text
        else:
            for piece in re.findall(patterns[0], text):
                yield from pieces(piece, patterns[1:])

    lines = [""]
    for piece in pieces(text, (r"[^ ]+ *", r"[^,:_/=-]*[,:_/=-]* *", ".")):
        if _width((lines[-1] + piece).strip()) > most:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines if line.strip()]


class _Wording:
    """A table's cells, with their units in the titles, and the width of each column."""

    def __init__(self, table: Table) -> None:
        columns = table.visible
        self.footnote = f"{table.footnote} {_UNITS}"
        self.places = {(item.group, item.title): place for place, item in enumerate(columns)}
        self.names = [place for place, item in enumerate(columns) if not item.is_numeric]
        self.known = self.places["", "Best known"]
        #: The titles, and then the table's rows.
        self.rows = [[Cell(_TITLES.get(item.title, item.title)) for item in columns]]
        self.rows += [
            [
                cell._replace(text=cell.text.removesuffix("%").replace("<0.01", "0.00"))
                if column.group
                else cell
                for cell, column in zip(row, columns, strict=True)
            ]
            for row in table.cells()
        ]
        self.widths = [max(_width(*cell) for cell in own) for own in zip(*self.rows, strict=True)]


class _Panel:
    """Some algorithms side by side, in one arrangement."""

    def __init__(self, wording: _Wording, groups: list[str], arrangement: Arrangement) -> None:
        self.wording, self.groups, self.arrangement = wording, groups, arrangement
        names = [wording.widths[place] for place in wording.names]
        # On one line, the parameters follow the instance's name.
        widest = max(names) if arrangement[1:] else sum(names) + _width(", ") * (len(names) - 1)
        self.name_width = min(widest, _WIDEST_NAME if arrangement[1:] else 1.6 * _WIDEST_NAME)
        self.group_widths = [
            sum(
                max(wording.widths[wording.places[group, title]] for title in titles if title)
                for titles in zip(*arrangement, strict=True)
            )
            for group in groups
        ]
        self.span = len(arrangement[0])
        text = self.name_width + wording.widths[wording.known] + sum(self.group_widths)
        gaps = 1 + len(groups) * (_OUTER + self.span - 1)
        #: The columns spread out as far as the page allows.
        self.gap = min(_WIDEST_GAP, math.floor(10 * (_PAGE_WIDTH - text) / gaps) / 10)
        self.width = text + gaps * self.gap

        names_above = zip(groups, self.group_widths, strict=True)
        spaces = (self.span - 1) * max(self.gap, _GAP)
        self.heads = [_wrapped(shown(name, 120), width + spaces) for name, width in names_above]

    def _names(self, row: list[Cell]) -> list[str]:
        texts = [row[place].text for place in self.wording.names if row[place].text]
        texts = texts if self.arrangement[1:] else [", ".join(texts)]
        return [line for text in texts for line in _wrapped(text, self.name_width)]

    @cached_property
    def _starts(self) -> list[int]:
        """The row of the wording that each page starts with."""
        titles, *cases, summary = (
            _LINE * max(len(self.arrangement), len(self._names(row))) + _BETWEEN_CASES
            for row in self.wording.rows
        )
        note = math.ceil(_width(self.wording.footnote) / (_NOTE_SHARE * self.width) + 0.5)
        around = titles + summary + _LINE * (max(map(len, self.heads)) + note) + 11 * _BETWEEN_CASES
        starts, height = [1], around
        for row, needed in enumerate(cases, 1):
            if height + needed > _PAGE_HEIGHT and row > starts[-1]:
                starts, height = [*starts, row], around
            height += needed
        return starts

    @property
    def pages(self) -> int:
        return len(self._starts)

    def _lines(self, row: list[Cell]) -> list[str]:
        wording, names = self.wording, map(Cell, self._names(row))
        figures = [
            [row[wording.known] if number == 0 else Cell()]
            + [
                row[wording.places[group, title]] if title else Cell()
                for group in self.groups
                for title in titles
            ]
            for number, titles in enumerate(self.arrangement)
        ]
        blank = [Cell()] * len(figures[0])
        pairs = zip_longest(names, figures)
        return [_line([name or Cell(), *(cells or blank)]) for name, cells in pairs]

    def tabulars(self) -> Iterator[list[str]]:
        gap, span = max(self.gap, _GAP), self.span
        inner, outer = (rf"@{{\hspace{{{size:.2f}pt}}}}" for size in (gap, _OUTER * gap))
        alignment = f"@{{}}l{inner}r" + (outer + inner.join("r" * span)) * len(self.groups) + "@{}"
        ends = [outer] * (len(self.groups) - 1) + ["@{}"]
        head = [
            " & & "
            + " & ".join(
                rf"\multicolumn{{{span}}}{{c{end}}}{{{_escaped(text)}}}"
                for text, end in zip(texts, ends, strict=True)
            )
            + r" \\"
            for texts in zip_longest(*self.heads, fillvalue="")
        ]
        lines = list(map(self._lines, self.wording.rows))
        space = rf"\noalign{{\vskip {_BETWEEN_CASES}pt}}"
        rule, end = rf"{space}\hline{space}", r"\end{tabular}%"
        under = "".join(
            rf"\cline{{{3 + span * number}-{2 + span * (number + 1)}}}"
            for number in range(len(self.groups))
        )
        opening = [rf"\begin{{tabular}}{{{alignment}}}", rule, *head, space + under + space]
        opening += [*lines[0], rule]
        note = _footnote(
            self.wording.footnote, 2 + span * len(self.groups), _NOTE_SHARE * self.width
        )
        for start, stop in pairwise([*self._starts, len(lines) - 1]):
            body = [line for own in lines[start:stop] for line in (space, *own)][1:]
            closing = [*lines[-1], rule, note] if stop == len(lines) - 1 else []
            yield [*opening, *body, rule, *closing, end]
