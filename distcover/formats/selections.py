"""Files that name nodes or edges of a graph: terminals, roots, times and required edges."""

import io
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import numpy as np

from distcover.basics.arrays import Ints, ints
from distcover.conversion import headers
from distcover.conversion.cells import split_line
from distcover.conversion.reading import Reading
from distcover.conversion.tables import end_columns
from distcover.errors import InputError
from distcover.formats.delimited import COMMENT_MARKS, DELIMITERS, read_rows
from distcover.formats.node_tables import named_node, nodes_by_place, service_times, usable_nodes
from distcover.formats.source import Source
from distcover.formats.table_head import Row
from distcover.formats.tabular import all_rows, is_binary_table, read_table
from distcover.formats.text import CODE_PAGES, is_utf8
from distcover.graph import Graph

_TITLE_ROWS = 20

Content = TypeVar("Content")


class Selections:
    """Reads such files for one problem, and keeps what the user should know about them."""

    def __init__(self, graph: Graph, directed: bool = False) -> None:
        self.graph, self.directed, self.notes = graph, directed, list[str]()

    def nodes(self, path: Path, role: str = "terminal") -> list[Hashable]:
        """Names in a list or in a table's column headed `id`, `node` or so, or else coordinates."""

        def parse(source: Source) -> Ints:
            found = nodes_by_place(source, self.graph, self._usable)
            return _named(source, self.graph, role) if found is None else found

        return self.graph.labels(self._read(path, parse))

    def edges(self, path: Path) -> list[tuple[Hashable, Hashable]]:
        """The pairs of an edge list, each checked against the graph. Other columns are ignored."""
        ends = self._read(path, lambda source: _required_ends(source, self.graph, self.directed))
        return list(zip(*map(self.graph.labels, ends), strict=True))

    def times(self, path: Path) -> dict[Hashable, float]:
        nodes, times = self._read(
            path, lambda source: service_times(source, self.graph, self._usable)
        )
        return dict(zip(self.graph.labels(nodes), times.tolist(), strict=True))

    def _usable(self) -> Ints:
        return usable_nodes(self.graph, self.directed)

    def _read(self, path: Path, parse: Callable[[Source], Content]) -> Content:
        """Parse a file. Of the code pages, the right one is that which gives the graph's names."""
        source = Source(path, Reading(is_node=self.graph.has_node))
        try:
            content = parse(source)
        except InputError as error:
            with suppress(InputError):
                is_legacy = not is_binary_table(source) and not is_utf8(source.raw)
                for encoding in CODE_PAGES if is_legacy else ():
                    with suppress(InputError):
                        return parse(Source(path, source.reading, encoding))
            raise error.within(path) from None
        self.notes += [type(note)(f"{path.name}: {note}") for note in source.reading.notes]
        return content


def _named(source: Source, graph: Graph, role: str) -> Ints:
    rows = _terminal_rows(source, graph)
    nodes = [named_node(graph, name, role, f"line {line}") for line, row in rows for name in row]
    if not nodes:
        raise InputError(f"it names no {role}s", "Write one node's name per line.")
    return ints(nodes)


def _required_ends(source: Source, graph: Graph, directed: bool) -> tuple[Ints, Ints]:
    table = read_table(source)
    if not len(table):
        source.reading.note("it lists no edges, so none is required")
        return ints([]), ints([])
    place = table.columns[0].place
    if len(table.columns) < 2:
        raise InputError("an edge needs two nodes", "Write each edge as: a,b", place=place(0))
    pairs = zip(*(column.texts() for column in end_columns(table, source.reading)), strict=True)
    nodes = [
        [named_node(graph, end, "node", place(i)) for end in pair] for i, pair in enumerate(pairs)
    ]
    tails, heads = ints(nodes).T
    for row in np.flatnonzero(graph.find_edges(tails, heads, directed) < 0)[:1]:
        reverse = graph.find_edges(heads[[row]], tails[[row]], directed)[0] >= 0
        cause = f"required {graph.describe_pair(tails[row], heads[row])} is not in the graph"
        fix = "Only the opposite arc is: swap its ends." if reverse else "Correct or remove it."
        raise InputError(cause, fix, place=place(row))
    return tails, heads


def _terminal_rows(source: Source, graph: Graph) -> list[Row]:
    if is_binary_table(source):
        rows = all_rows(source)
        column = _named_column(rows, graph)
        return [Row(n, list(filter(None, row))) for n, row in rows] if column is None else column
    lines = [
        (number, line)
        for number, line in enumerate((raw.decode().strip() for raw in io.BytesIO(source.data)), 1)
        if graph.has_node(line) or (line and not line.lower().startswith((*COMMENT_MARKS, "sep=")))
    ]
    for mark in DELIMITERS:
        top = [Row(number, split_line(line, mark)) for number, line in lines[:_TITLE_ROWS]]
        found = _header(top, graph)
        if found and sum(map(bool, found[0].cells)) > 1 and _fits(found[0], top):
            return _named_column(list(read_rows(source.data, mark)), graph) or []
    rows = [Row(number, _names_on(line, graph)) for number, line in lines]
    found = _header(rows, graph)
    return [row for row in rows if not found or row.line > found[0].line]


def _fits(header: Row, rows: list[Row]) -> bool:
    """Whether the next row has as many cells, so that the header is not a title's words."""
    below = [row for row in rows if row.line > header.line]
    return not below or len(below[0].cells) == len(header.cells)


def _header(rows: list[Row], graph: Graph) -> tuple[Row, int] | None:
    """The last row above the first node that heads a column of names, and that column."""
    found = None
    for row in rows[:_TITLE_ROWS]:
        if any(map(graph.has_node, row.cells)):
            break
        if (column := headers.name_column(row.cells)) is not None:
            found = row, column
    return found


def _named_column(rows: list[Row], graph: Graph) -> list[Row] | None:
    if (found := _header(rows, graph)) is None:
        return None
    header, i = found
    return [Row(line, cells[i : i + 1] or [""]) for line, cells in rows if line > header.line]


def _names_on(line: str, graph: Graph) -> list[str]:
    """The names on a line, split only as far as the graph needs: a name may hold a space."""
    if graph.has_node(line):
        return [line]
    splits = [list(filter(None, split_line(line, mark))) for mark in DELIMITERS]
    for names in splits:
        if all(map(graph.has_node, names)):
            return names
    partly = (names for names in splits if any(map(graph.has_node, names)))
    return next(partly, max(splits[:-1], key=len))
