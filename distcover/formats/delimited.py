"""Tables in text, with commas, semicolons, tabs, bars or spaces between the cells.

A regular body goes through Arrow's CSV reader. Anything else is read line by line, which gives
the same table or names the line at fault.
"""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from distcover.conversion.cells import SPACE, quoted_cells, split_line
from distcover.conversion.columns import Table
from distcover.conversion.headers import is_remark
from distcover.conversion.numerals import is_number
from distcover.conversion.reading import Reading
from distcover.conversion.wkt import is_one_shape
from distcover.errors import InputError
from distcover.formats.header_words import regrouped
from distcover.formats.table_head import SAMPLE_ROWS, Row, TableHead, find_head, known_header

DELIMITERS = ("\t", ";", "|", ",", SPACE)
COMMENT_MARKS = ("#", "%", "//", "```")

_EXCEL_HINT = re.compile(rb'"?sep=([,;|\t])"?[ \t]*\n', re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(
    rb"(?m)^ *(#(?:N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|ERROR)!)) *(?:[,;|\t]|$)"
)
_BLOCK_BYTES = 1 << 22
_HEAD_BYTES = 1 << 12
_WIDE_COMMA = "\uff0c".encode()
_MOST_WORDS = 200


def read_delimited(data: bytes, reading: Reading) -> Table:
    if _WIDE_COMMA in data[:_HEAD_BYTES] and not re.search(rb"[,;|\t]", data[:_HEAD_BYTES]):
        data = data.replace(_WIDE_COMMA, b",")
    if hint := _EXCEL_HINT.match(data):
        data, delimiter = data[hint.end() - 1 :], hint[1].decode()
    else:
        delimiter = _find_delimiter(data, reading)
    reading.doubts_points = delimiter == ";"
    sample = list(islice(read_rows(data, delimiter), SAMPLE_ROWS))
    if delimiter == SPACE:
        _regroup_header(data, sample, reading)
    head = find_head(sample, reading, remark=_remark(data, sample, delimiter))
    if delimiter == SPACE and head.header:
        _note_short_row(sample, head, reading)
    _note_skipped_rows(data, delimiter, head, reading)
    regular = _read_regular(data, delimiter, head) if len(sample) == SAMPLE_ROWS else None
    return regular or head.table_of_rows(list(read_rows(data, delimiter)))


def read_rows(data: bytes, delimiter: str) -> Iterator[Row]:
    """The rows that are neither blank nor comments."""
    lines = enumerate(map(bytes.decode, io.BytesIO(data)), 1)
    for number, line in lines:
        if line.isspace() or line.lstrip().startswith(COMMENT_MARKS):
            continue
        if delimiter != SPACE and '"' in line:
            cells = quoted_cells(line, lines, delimiter, number)
        else:
            cells = split_line(line, delimiter)
        if any(cells):
            yield Row(number, cells)


def _find_delimiter(data: bytes, reading: Reading) -> str:
    texts = (line.decode() for line in io.BytesIO(data) if line.strip())
    lines = list(islice((t for t in texts if not t.lstrip().startswith(COMMENT_MARKS)), 50))
    if lines and all(map(is_one_shape, lines[1:] or lines)):
        return "\t"  # A shape has commas and spaces of its own.
    splits = {mark: [split_line(line, mark) for line in lines] for mark in DELIMITERS}
    spaced, tabbed = splits[SPACE], splits["\t"]
    if spaced != tabbed and _is_spaced(spaced) and not _shares_names(tabbed):
        return SPACE
    for mark in DELIMITERS[:-1]:
        if known_header([Row(*row) for row in enumerate(splits[mark], 1)], reading) is not None:
            return mark
    for mark in DELIMITERS[:-1]:
        filled = [sum(map(bool, cells)) for cells in splits[mark] if any(cells)]
        if 2 * sum(count > 1 for count in filled) >= max(1, len(filled)):
            return mark
    return SPACE


def _regroup_header(data: bytes, sample: list[Row], reading: Reading) -> None:
    """Join the words of a header that has more of them than the rows have cells."""
    top = next((i for i, row in enumerate(sample) if any(map(is_number, row.cells))), 1) - 1
    if not 0 <= top < len(sample) - 1 or reading.header is False:
        return
    (number, words), width = sample[top], max(len(row.cells) for row in sample[top + 1 :])
    if width < len(words) <= _MOST_WORDS:
        line = next(islice(io.BytesIO(data), number - 1, None)).decode()
        with suppress(InputError):  # Two words that mean the same are reported with their line.
            sample[top] = Row(number, regrouped(words, line, width, reading))


def _note_short_row(sample: list[Row], head: TableHead, reading: Reading) -> None:
    """Between spaces an empty cell leaves no trace, so those after it move to the left."""
    body = [row for row in sample if row.line >= head.start]
    width = max((len(row.cells) for row in body), default=0)
    short = next((row for row in body if len(row.cells) < width), None)
    if short and not all(map(is_remark, head.names[len(short.cells) :])):
        count = f"{len(short.cells)} of {width} cells"
        reading.caveat(f"line {short.line} has {count}, so its last are taken to be the empty ones")


def _shares_names(rows: list[list[str]]) -> bool:
    """Whether a name with a space in it is a tail in one row and a head in another."""
    pairs = [cells for cells in rows if len(cells) > 1]
    return any(" " in name for name in {p[0] for p in pairs} & {p[1] for p in pairs})


def _is_spaced(rows: list[list[str]]) -> bool:
    """Whether white space parts the cells, though tabs or decimal commas suggest otherwise."""
    if len({len(words) for words in rows}) != 1 or len(rows[0]) < 2:
        return False
    body = rows[1:] or rows
    if any(re.search("[,;|]", word) for words in rows for word in words[:2]):
        return False
    first = 2 if len(rows[0]) == 3 else 0
    return all(is_number(word) for words in body for word in words[first:])


def _remark(data: bytes, sample: list[Row], delimiter: str) -> Row | None:
    if not sample or sample[0].line == 1:
        return None
    number = sample[0].line - 1
    line = next(islice(io.BytesIO(data), number - 1, None)).decode()
    return Row(number, split_line(line.lstrip("#%/ "), delimiter))


def _note_skipped_rows(data: bytes, delimiter: str, head: TableHead, reading: Reading) -> None:
    """A comment shaped like a row may be a node whose name starts with the comment's mark."""
    if b"#" not in data and b"%" not in data:
        return
    if broken := _SPREADSHEET_ERROR.search(data):
        line = data.count(b"\n", 0, broken.start()) + 1
        raise InputError(
            f"the row starts with the spreadsheet's error {broken[1].decode()}",
            "Mend that cell, or quote it if it is a name.",
            place=f"line {line}",
        )
    for match in islice(re.finditer(rb"(?m)^[#%]\w.*", data), SAMPLE_ROWS):
        if len(split_line(match[0].decode(), delimiter)) == head.width:
            line = data.count(b"\n", 0, match.start()) + 1
            if not head.header or line > head.header.line:
                mark = chr(match[0][0])
                reading.caveat(f"line {line} is a comment; quote a name that starts with {mark}")
                return


def _read_regular(data: bytes, delimiter: str, head: TableHead) -> Table | None:
    """The table, if every line of its body is one complete row."""
    start, end = sum(map(len, islice(io.BytesIO(data), head.start - 1))), len(data)
    while end > start and data[end - 1] in b" \n":
        end -= 1
    if delimiter == SPACE and b"\t" in data:
        data = data.replace(b"\t", b" ")
    has_quotes = data.find(b'"', start) >= 0
    if has_quotes and (data.find(b' "', start) >= 0 or data.count(b'"', start) % 2):
        return None
    names = [str(i) for i in range(head.width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[start:end]),
            pyarrow.csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    if has_quotes and len(table) != data.count(b"\n", start, end) + 1:
        return None
    if delimiter == SPACE and (data.find(b"#", start) >= 0 or any(map(_has_gap, table.columns))):
        return None
    if _may_hold_other_rows(table.column(0), head, data, start):
        return None
    return head.table(table.columns, range(head.start, head.start + len(table)))


def _has_gap(cells: pa.Array) -> bool:
    return bool(pc.min(pc.binary_length(cells)).as_py() == 0)


def _may_hold_other_rows(first: pa.Array, head: TableHead, data: bytes, start: int) -> bool:
    """Whether the first column shows a blank row, a comment or the header again."""
    if data.find(b" ", start) >= 0 or not data.isascii():
        first = pc.utf8_trim_whitespace(first)
    marks = [mark for mark in COMMENT_MARKS if data.find(mark[0].encode(), start) >= 0]
    tests = [pc.starts_with(first, mark) for mark in marks] + [pc.equal(first, head.names[0])]
    return _has_gap(first) or any(pc.any(test).as_py() for test in tests)
