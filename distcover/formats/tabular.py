"""Tables in any container: delimited text, an Excel workbook or a Parquet file."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from distcover.basics.size_limits import MAX_BYTES, check_size, check_unpacked
from distcover.conversion import headers
from distcover.conversion.columns import Table
from distcover.conversion.numbering import as_text
from distcover.conversion.objects import arrow_table
from distcover.conversion.reading import Fields, Reading, listed
from distcover.conversion.roles import role_places
from distcover.conversion.tables import table_fields
from distcover.errors import InputError, quote, suggest
from distcover.formats.delimited import read_delimited
from distcover.formats.source import Source, extension
from distcover.formats.table_head import SAMPLE_ROWS, Row, find_head, known_header

_ZIP, _PARQUET, _OLD_EXCEL = b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0"
_MAX_SHEET_CELLS = 50_000_000
_MAX_SHEET_ROWS = 1 << 20


def is_binary_table(source: Source) -> bool:
    return source.raw.startswith((_ZIP, _OLD_EXCEL)) or _is_parquet(source)


def read_tabular(source: Source, kind: str | None = None) -> Fields:
    return table_fields(read_table(source), source.reading, kind)


def read_table(source: Source) -> Table:
    if source.sheet is not None and not source.raw.startswith((_ZIP, _OLD_EXCEL)):
        raise InputError("it is no workbook, and so has no sheets", "Leave out --sheet.")
    if _is_parquet(source):
        return _with_text_names(_parquet_table(source.raw), source.reading)
    if is_binary_table(source):
        rows = sheet_rows(source)
        return find_head(rows[:SAMPLE_ROWS], source.reading, "row").table_of_rows(rows)
    return read_delimited(source.data, source.reading)


def all_rows(source: Source) -> list[Row]:
    """The rows of a workbook or a Parquet file, with the header among them."""
    if not _is_parquet(source):
        return sheet_rows(source)
    table = _with_text_names(_parquet_table(source.raw), source.reading)
    cells = zip(*(column.texts() for column in table.columns), strict=True)
    return [Row(0, table.names), *(Row(i, list(row)) for i, row in enumerate(cells, 1))]


def _is_parquet(source: Source) -> bool:
    raw = source.raw
    return raw.startswith(_PARQUET) and (raw.endswith(_PARQUET) or extension(source.path) != ".csv")


def _parquet_table(raw: bytes) -> Table:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(raw))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_size(edges=file.metadata.num_rows)
        check_unpacked(sum(group.total_byte_size for group in groups), MAX_BYTES)
        check_unpacked(file.metadata.num_rows * file.metadata.num_columns, len(raw) * 10)
        content = file.read()
        content.validate(full=True)
        table = arrow_table(content, lambda row: f"row {row + 1}")
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError):
        raise InputError("the Parquet file is damaged or cut short", "Save it again.") from None
    return table


def _with_text_names(table: Table, reading: Reading) -> Table:
    """Names in a file are text, whatever their stored type."""
    named = role_places(reading.columns, table.names)
    places: Sequence[int] | None = [named[role] for role in ("from", "to", "id") if role in named]
    places = places or headers.end_columns(table.names)
    if places is None:
        has_points = headers.axis_columns(table.names) is not None
        places = [headers.name_column(table.names) or 0] if has_points else [0, 1]
    columns = [
        replace(column, cells=as_text(column.cells)) if i in places else column
        for i, column in enumerate(table.columns)
    ]
    return replace(table, columns=columns)


def sheet_rows(source: Source) -> list[Row]:
    """The rows of a workbook's first sheet with a table. Formulas give their saved values."""
    if source.raw.startswith(_OLD_EXCEL):
        raise InputError("it is an old or encrypted Excel file", "Save it as xlsx or CSV.")
    try:
        with zipfile.ZipFile(io.BytesIO(source.raw)) as archive:
            check_unpacked(sum(item.file_size for item in archive.infolist()), len(source.raw))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            return _first_sheet(source.raw, source.reading, source.sheet)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever a damaged part raises.
        cause = "it is not a readable xlsx workbook"
        raise InputError(cause, "Save it again as xlsx or CSV; unpack a zip archive.") from None


def _first_sheet(raw: bytes, reading: Reading, wanted: str | None) -> list[Row]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    if wanted is not None:
        for sheet in book.worksheets:
            if sheet.title.casefold() == str(wanted).casefold():
                return _padded(list(_rows(sheet)))
        raise InputError(f"there is no sheet {quote(wanted)}", suggest(wanted, book.sheetnames))
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    best: tuple[int, str, list[Row]] = 0, "", []
    for sheet in sheets:
        rows = _padded(list(_rows(sheet)))
        sample = rows[:SAMPLE_ROWS]
        is_wide = any(sum(map(bool, row.cells)) > 1 for row in sample)
        merit = bool(rows) + is_wide + (known_header(sample, reading) is not None)
        if merit > best[0]:
            best = merit, sheet.title, rows
        if merit == 3:
            break
    if len(sheets) > 1:
        others = listed([quote(sheet.title) for sheet in sheets if sheet.title != best[1]])
        reading.caveat(f"only the sheet {quote(best[1])} is read; --sheet can pick {others}")
    return best[2]


def _padded(rows: list[Row]) -> list[Row]:
    """A sheet stores no empty cells at a row's end, where a header may have them."""
    width = max((len(row.cells) for row in rows[:SAMPLE_ROWS]), default=0)
    for row in rows[:SAMPLE_ROWS]:
        row.cells.extend([""] * (width - len(row.cells)))
    return rows


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # The stated size is often wrong.
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        seen += len(row)
        if seen > _MAX_SHEET_CELLS or number > _MAX_SHEET_ROWS:
            cause = f"the sheet is past the limit of {_MAX_SHEET_CELLS:,} cells or Excel's rows"
            raise InputError(cause, "Save it as CSV.", place=f"row {number}")
        cells = [_cell_text(cell) for cell in row]
        if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
            yield Row(number, cells)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))  # 7 shown as 007.
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
