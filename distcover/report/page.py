"""The HTML page. All text is escaped here, and the page's policy forbids scripts and requests."""

from base64 import b64encode
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from itertools import groupby
from typing import Literal

from matplotlib.figure import Figure

from distcover.report.style import rendered, shown
from distcover.report.table import Column, Table

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LONGEST_NAME, _LONGEST_CELL = 30, 400


@dataclass(frozen=True)
class Text:
    kind: Literal["section", "heading", "paragraph", "note", "warning"]
    text: str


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
            self._blocks.append((False, _table(block)))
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
        return f'<p class="{block.kind}">{text}</p>'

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
    def row(tag: str, cells: tuple[str, ...]) -> str:
        items = (_cell(tag, *pair) for pair in zip(table.columns, cells, strict=True))
        return f"<tr>{''.join(items)}</tr>\n"

    header = row("th", tuple(column.title for column in table.columns))
    body = "".join(row("td", cells) for cells in table.cells(table.most_shown))
    caption = table.caption
    if len(table) > table.most_shown:
        caption += f" These are {table.most_shown} of {len(table):,} rows; --tables writes all."
    return (
        (f"<h3>{_text(table.title)}</h3>\n" if table.title else "")
        + f'<div class="table"><table>\n<thead>{header}</thead>\n<tbody>{body}</tbody></table>'
        + f'</div>\n<p class="note">{_text(caption)}</p>'
    )


def _cell(tag: str, column: Column, text: str) -> str:
    kind = "number" if column.style else "name" if len(text) <= _LONGEST_NAME else "prose"
    return f'<{tag} class="{kind}">{_text(text or "-", _LONGEST_CELL)}</{tag}>'
