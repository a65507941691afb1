"""The HTML page. All text is escaped here, and the page's policy forbids scripts and requests."""

from base64 import b64encode
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from itertools import groupby
from typing import Literal

from matplotlib.figure import Figure

from distcover.report.style import rendered, shown
from distcover.report.table import Cell, Column, Table

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LONGEST_NAME, _LONGEST_CELL = 30, 400


@dataclass(frozen=True)
class Text:
    kind: Literal["section", "heading", "paragraph", "note", "warning", "verdict"]
    text: str
    #: Set in bold before the text.
    lead: str = ""


@dataclass(frozen=True)
class Chart:
    #: The stem of its file's name.
    name: str
    title: str
    figure: Figure
    caption: str = ""
    #: A wide chart has a row to itself. A cover is a bitmap, whose size does not grow with n.
    kind: Literal["chart", "wide", "cover"] = "chart"


Block = Text | Table | Chart


class Page:
    def __init__(self, title: str) -> None:
        self._title = _text(title)
        self._links: list[str] = []
        #: Each block's HTML, and whether it stands beside its neighbours.
        self._blocks: list[tuple[bool, str]] = []

    def add(self, block: Block) -> None:
        if isinstance(block, Chart):
            self._blocks.append((block.kind != "wide", _chart(block)))
        elif isinstance(block, Table):
            self._blocks.append((False, _table(block) if block.most_shown else ""))
        else:
            self._blocks.append((False, self._words(block)))

    def _words(self, block: Text) -> str:
        text = _text(block.text)
        if block.kind == "section":
            anchor = f"section-{len(self._links) + 1}"
            self._links.append(f'<a href="#{anchor}">{text}</a>')
            return f'<h2 id="{anchor}">{text}</h2>'
        if block.kind == "heading":
            return f"<h3>{text}</h3>"
        lead = f"<b>{_text(block.lead)}</b> " if block.lead else ""
        return f'<p class="{block.kind}">{lead}{text}</p>'

    def html(self) -> str:
        body = []
        for side_by_side, blocks in groupby(self._blocks, key=lambda block: block[0]):
            content = "\n".join(markup for _, markup in blocks)
            body.append(f'<div class="pairs">{content}</div>' if side_by_side else content)
        style = files("distcover.report").joinpath("page.css").read_text("utf-8")
        lines = [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title} · distcover</title>\n<style>\n{style}</style>\n</head>\n<body>",
            f"<nav>{''.join(self._links)}</nav>\n<main>\n<h1>{self._title}</h1>",
            *body,
            "</main>\n</body>\n</html>\n",
        ]
        return "\n".join(lines)


def _text(text: str, length: int = 2000) -> str:
    return escape(shown(text, length))


def _chart(chart: Chart) -> str:
    kind, media = ("png", "png") if chart.kind == "cover" else ("svg", "svg+xml")
    data = b64encode(rendered(chart.figure, kind, dpi=170)).decode()
    title = _text(chart.title, _LONGEST_CELL)
    return (
        f'<figure class="{chart.kind}"><img alt="{title}" src="data:image/{media};base64,{data}">'
        f"<figcaption><b>{title}.</b> {_text(chart.caption)}</figcaption></figure>"
    )


def _table(table: Table) -> str:
    columns = table.visible
    firsts = [
        place == 0 or item.group != columns[place - 1].group for place, item in enumerate(columns)
    ]
    edges = [first and bool(item.group) for first, item in zip(firsts, columns, strict=True)]

    def row(tag: str, cells: list[Cell]) -> str:
        items = (_cell(tag, *parts) for parts in zip(columns, cells, edges, strict=True))
        return f"<tr>{''.join(items)}</tr>\n"

    header = row("th", [Cell(column.heading or column.title) for column in columns])
    if any(edges):
        spans = [(name, len(list(own))) for name, own in groupby(item.group for item in columns)]
        cells = (
            f'<th colspan="{span}" class="{"group" * bool(name)}">{_text(name, _LONGEST_CELL)}</th>'
            for name, span in spans
        )
        header = f"<tr>{''.join(cells)}</tr>\n{header}"
    rows = [row("td", cells) for cells in table.cells(table.most_shown)]
    foot = f"<tfoot>{rows.pop()}</tfoot>" if table.has_summary else ""
    caption = table.caption
    if (total := len(table) - table.has_summary) > len(rows):
        caption += f" These are {len(rows)} of {total:,} rows; --tables writes all."
    return (
        (f"<h3>{_text(table.title)}</h3>\n" if table.title else "")
        + f'<div class="table{" grouped" * any(edges)}"><table>\n<thead>{header}</thead>\n'
        + f"<tbody>{''.join(rows)}</tbody>{foot}</table></div>\n"
        + f'<p class="note">{_text(caption)}</p>'
    )


def _cell(tag: str, column: Column, cell: Cell, at_edge: bool) -> str:
    kind = "number" if column.is_numeric else "name" if len(cell.text) <= _LONGEST_NAME else "prose"
    text = _text(cell.text or "-", _LONGEST_CELL)
    text = f"<b>{text}</b>" if cell.bold else text
    mark = f"<sup>{cell.mark}</sup>" if cell.mark else ""
    return f'<{tag} class="{kind}{" edge" * at_edge}">{text}{mark}</{tag}>'
