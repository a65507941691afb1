"""Find a table's title, header and data among the first rows of a file."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from distcover.basics.size_limits import MAX_COLUMNS
from distcover.conversion import headers
from distcover.conversion.columns import Column, Table
from distcover.conversion.numerals import is_number
from distcover.conversion.reading import Reading, at_lines
from distcover.conversion.wkt import is_one_shape, shape_of
from distcover.errors import InputError, quote
from distcover.formats.header_words import check_surplus, is_units_row

#: How many rows are looked at.
SAMPLE_ROWS = 200
_TITLE_ROWS = 20
_MAX_EMPTY_CELLS = 10_000_000


class Row(NamedTuple):
    line: int
    #: Trimmed, and not all empty.
    cells: list[str]


@dataclass(frozen=True)
class TableHead:
    header: Row | None
    #: The line of the first row of data.
    start: int
    width: int
    #: What a row is called in messages.
    unit: str = "line"

    @property
    def names(self) -> list[str]:
        return self.header.cells if self.header else [f"column{i + 1}" for i in range(self.width)]

    def table(self, cells: Sequence[pa.Array], lines: Sequence[int]) -> Table:
        """The table of these columns, without the unnamed ones that are empty."""
        place = at_lines(lines, self.unit)
        columns = [Column(*pair, place) for pair in zip(self.names, cells, strict=True)]
        if len(lines):
            columns = [c for c in columns if (self.header and c.name) or not c.is_empty]
        return Table(columns, f"{self.unit} {self.header.line}" if self.header else None)

    def table_of_rows(self, rows: Sequence[Row]) -> Table:
        """The table in all the rows of a file. A header that is repeated lower down is dropped."""
        header = self.header.cells if self.header else None
        body = [row for row in rows if row.line >= self.start and row.cells != header]
        if self.width * len(body) > _MAX_EMPTY_CELLS + 3 * sum(len(row.cells) for row in body):
            cause = f"the table has {self.width:,} columns, but its rows have far fewer"
            raise InputError(cause, "Put each row on its own line.")
        for line, cells in body:
            if any(cells[self.width :]):
                raise InputError(
                    f"there are {_width(cells)} fields, but the table has {self.width} columns",
                    "Put quotes around a name or number that holds the separator.",
                    place=f"{self.unit} {line}",
                )
        columns = [
            pa.array([cells[i] if i < len(cells) else "" for _, cells in body], pa.string())
            for i in range(self.width)
        ]
        return self.table(columns, [row.line for row in body])


def find_head(
    rows: Sequence[Row], reading: Reading, unit: str = "line", remark: Row | None = None
) -> TableHead:
    """`remark` is the comment just above the first row, which may be the header."""
    if not rows:
        return TableHead(None, 1, 0, unit)
    if max(len(row.cells) for row in rows) > MAX_COLUMNS:
        fix = "Put each row on its own line."
        raise InputError(f"a row has more than {MAX_COLUMNS:,} columns", fix)
    top = None if reading.header is False else known_header(rows, reading)
    remark = None if reading.header is False else remark
    if top is None and remark and _heads_columns(remark.cells, rows[0].cells):
        return TableHead(remark, rows[0].line, len(remark.cells), unit)
    has_header = known = top is not None
    if top is None:
        top = _title_rows(rows)
        below = [row.cells for row in rows[top + 1 :]]
        has_header = (
            _is_header(rows[top].cells, below) if reading.header is None else reading.header
        )
        if reading.header is None and not has_header and _is_odd_row(rows[top].cells, below):
            has_header = True
            reading.differs_from(1)
    if reading.is_node and (data := _first_with_nodes(rows[: top + 1], reading.is_node, known)):
        return TableHead(None, data.line, max(_width(row.cells) for row in rows[top:]), unit)
    first, body = rows[top], rows[top + 1 :]
    if top:
        title = quote(" ".join(filter(None, rows[0].cells)))
        reading.note(f"the title above {unit} {first.line} is skipped: {title}")
    if not has_header:
        is_open = not reading.is_node and reading.header is None
        if is_open and _may_be_header(first.cells, [row.cells for row in body]):
            reading.caveat(
                f"no header is recognised, so {unit} {first.line} is read as data; "
                "--header yes takes it for one"
            )
        return TableHead(None, first.line, _usual_width(rows[top:]), unit)
    if body and _lacks_corner(first.cells, [row.cells for row in body]):
        first = Row(first.line, ["", *first.cells])
    width = max((len(row.cells) for row in body), default=len(first.cells))
    if width < _width(first.cells) and not _heads_matrix(first.cells, [row.cells for row in body]):
        check_surplus(first.cells, width, f"{unit} {first.line}", reading)
    if body and is_units_row(first.cells, body[0].cells, [row.cells for row in body[1:]]):
        units = quote(" ".join(filter(None, body[0].cells)))
        reading.note(f"{unit} {body[0].line} holds units, and is skipped: {units}")
        reading.differs_from(1)
        body = body[1:]
    return TableHead(first, body[0].line if body else first.line + 1, len(first.cells), unit)


def known_header(rows: Sequence[Row], reading: Reading | None = None) -> int | None:
    """The place of the first row that has the usual names of columns, or those asked for."""
    if reading and (is_header := reading.is_header):
        return next((i for i, row in enumerate(rows[:_TITLE_ROWS]) if is_header(row.cells)), None)
    asked = {name.lower() for name in (reading.columns.values() if reading else ())}
    asked = {name for name in asked if not re.fullmatch(r"(column)?\d+", name)}
    for top, (_, cells) in enumerate(rows[:_TITLE_ROWS]):
        if asked and asked <= {cell.lower() for cell in cells}:
            return top
    for top, (line, cells) in enumerate(rows[:_TITLE_ROWS]):
        if len(cells) > 1000 or any(map(is_number, cells)):
            continue
        body = [row.cells for row in rows[top + 1 :] if row.cells != cells]
        try:
            ends, axes = headers.end_columns(cells), headers.axis_columns(cells)
        except InputError as error:
            if reading and reading.columns:
                return top
            raise InputError(error.cause, error.fix, place=f"line {line}") from None
        # A title such as "Roads from A to B" has more words than the table has columns.
        fits = not body or max(ends or [0]) < max(map(len, body))
        if ends and fits and not _is_an_edge(rows[:top], cells, body):
            return top
        if axes and not ends and (not body or _is_numeric(body, axes[0][0])):
            return top
        if body and (headers.end_axis_columns(cells) or _heads_shapes(cells, body[0])):
            return top
    return None


def _heads_shapes(cells: list[str], first: list[str]) -> bool:
    pairs = zip(cells, first, strict=False)
    return (
        len(cells) >= _width(first)
        and any(c and is_one_shape(text) for c, text in pairs)
        and not any(map(shape_of, cells))
    )


def _is_odd_row(cells: list[str], body: list[list[str]]) -> bool:
    """Whether this is pandas' header 0,1,2 above names, or two words above names and numbers."""
    if len(body) < 2 or len(cells) < 2:
        return False
    if cells == list(map(str, range(len(cells)))):
        return not any(is_number(cell) for row in body for cell in row[:2])
    is_column = all(len(row) > 1 and is_number(row[1]) for row in body)
    return is_column and _width(cells) == 2 and _may_be_header(cells, body)


def _first_with_nodes(
    rows: Sequence[Row], is_node: Callable[[str], bool], known: bool
) -> Row | None:
    """A supposed title or header that names nodes, and so is data."""
    if known:
        cells = rows[-1].cells
        return rows[-1] if _width(cells) == 2 and all(map(is_node, cells[:2])) else None
    return next((row for row in rows if any(map(is_node, row.cells[:2]))), None)


def _is_an_edge(above: Sequence[Row], cells: list[str], body: list[list[str]]) -> bool:
    """Whether a row such as `u,v` or `start,end` joins two nodes of those names."""
    if _width(cells) != 2 or not (len(cells[0]) <= 2 or cells[0].lower() == "start"):
        return False
    return _recurs(cells, body) or any(_width(row.cells) == 2 for row in above)


def _heads_columns(names: list[str], first: list[str]) -> bool:
    known = headers.end_columns(names) or headers.axis_columns(names)
    return len(names) == len(first) and known is not None


def _title_rows(rows: Sequence[Row]) -> int:
    """How many rows at the top are too narrow or too wordy to be part of the table."""
    width = _usual_width(rows)
    for top, (_, cells) in enumerate(rows[:_TITLE_ROWS]):
        below = [row.cells for row in rows[top + 1 :]]
        if not below or width < 2:
            return top
        lone = sum(map(bool, cells)) == 1 and not _recurs(cells, below)
        wordy = _width(cells) > width and not any(map(is_number, cells[:3]))
        above_header = _width(cells) != width and len(below) > 1 and _is_header(below[0], below[1:])
        if not (lone or above_header or (wordy and not _is_header(cells, below))):
            return top
    return 0


def _is_header(cells: list[str], body: list[list[str]]) -> bool:
    """Whether a row without the usual names still heads the rows below it."""
    if not body:
        return False
    indent = min(next(i for i, cell in enumerate(row) if cell) for row in (cells, *body))
    cells, body = cells[indent:], [row[indent:] for row in body]
    if _heads_matrix(cells, body):
        return True
    if not cells[0] and cells[1:] == list(map(str, range(len(cells) - 1))):
        return True  # pandas numbers the columns that have no names.
    if any(map(is_number, cells)) or _width(cells) > max(map(len, body)):
        return False
    if _recurs(cells, body) and not any(map(headers.names_a_weight, cells[2:])):
        return False
    only_numbers = all(is_number(cell) for row in body for cell in row[:2] if cell)
    return only_numbers or any(_is_numeric(body, i) for i, cell in enumerate(cells[2:], 2) if cell)


def _heads_matrix(cells: list[str], body: list[list[str]]) -> bool:
    labels = [row[0] for row in body]
    if _lacks_corner(cells, body):
        return True
    if not cells[0]:
        return not set(labels).isdisjoint(cells[1:])
    if not any(map(is_number, cells)) and _has_named_rows(cells, body):
        return True
    if is_number(cells[0]) or len(body) < 2 or labels != cells[1 : len(labels) + 1]:
        return False
    diagonal = (row[i + 1] if i + 1 < len(row) else "" for i, row in enumerate(body))
    return not any(map(is_number, labels)) or not any(cell.strip("0.,-") for cell in diagonal)


def _has_named_rows(cells: list[str], body: list[list[str]]) -> bool:
    """Whether most rows, at either side, name a column of numbers."""
    places = {cell.casefold(): i for i, cell in enumerate(cells)}
    for side in (0, -1):
        named = {places[key] for row in body if (key := row[side].casefold()) in places}
        if 2 * len(named) > max(2, len(body)) and _is_numeric(body, min(named)):
            return max(named) < max(map(len, body))
    return False


def _lacks_corner(cells: list[str], body: list[list[str]]) -> bool:
    """Whether this is a matrix's header with no cell above the row names."""
    labels = [row[0] for row in body]
    return len(body) > 1 and len(body[-1]) == len(cells) + 1 and labels == cells[: len(labels)]


def _may_be_header(cells: list[str], body: list[list[str]]) -> bool:
    is_text = not any(map(is_number, cells))
    return is_text and (not _recurs(cells, body) if body else len(cells) > 2)


def _recurs(cells: list[str], body: list[list[str]]) -> bool:
    """Whether one of the row's first two names is a node lower down."""
    names = set([cell for cell in cells if cell][:2])
    return any(not names.isdisjoint([cell for cell in row if cell][:2]) for row in body)


def _is_numeric(body: list[list[str]], column: int) -> bool:
    filled = [row[column] for row in body if column < len(row) and row[column]]
    return 2 * sum(map(is_number, filled)) >= max(1, len(filled))


def _width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell), default=0)


def _usual_width(rows: Sequence[Row]) -> int:
    counts = Counter(_width(row.cells) for row in rows)
    return max(counts, key=lambda width: (counts[width], width))
