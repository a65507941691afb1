"""A workbook: a summary, a printable sheet for each person, and all the visits in one list."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from distcover.plan.days import Day, Schedule
from distcover.plan.files.lists import COLUMNS, Row, carried, markup_text, rows_of, visits_of
from distcover.plan.files.page_map import CREDIT, colour
from distcover.plan.times import DAY, whole
from distcover.plan.wording import outline, sentence

_SUMMARY, _VISITS = "Summary", "Visits"
_CLOCK, _NEXT_DAY, _DURATION = "hh:mm", 'hh:mm" +{}"', '[h]" h "mm'
#: In characters: a wider column folds its text, and a wider sheet is printed across the page.
_WIDEST, _UPRIGHT = 28, 95
_LINE_HEIGHT, _TALLEST, _LONGEST_CELL = 15, 409, 32_767


class Shown(NamedTuple):
    """A number with its format, and about how many characters that takes."""

    value: float | timedelta
    format: str
    width: int


Cell = str | int | Shown | None


def as_workbook(plan: Schedule) -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    book.properties.creator, book.properties.title = "distcover", "Day plan"
    _summary(book.create_sheet(_SUMMARY), plan)
    titles = {_SUMMARY.lower(), _VISITS.lower(), "history"}  # Excel keeps the last for itself.
    for number, day in enumerate(plan.people):
        sheet = book.create_sheet(_title(day.name, titles))
        sheet.sheet_properties.tabColor = colour(number)[1:]
        lines = [(day.name, "title"), (sentence(outline(day)), "plain")]
        lines += [(sentence(note), "alarm") for note in plan.caveats if "time windows" in note]
        _lay_out(sheet, lines, _header(plan)[1:], [_cells(row) for row in rows_of(day)])
    rows = [[day.name, *_cells(row)] for day in plan.people for row in visits_of(day)]
    _lay_out(sheet := book.create_sheet(_VISITS), [], _header(plan), rows)
    sheet.auto_filter.ref = sheet.dimensions
    book.save(content := io.BytesIO())
    return content.getvalue()


def _summary(sheet: Any, plan: Schedule) -> None:
    columns: dict[str, list[Cell]] = {}
    for day in plan.people:
        for name, cell in _totals(day).items():
            columns.setdefault(name, []).append(cell)
    columns = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    above = [("Day plan", "title")]
    above += [(text, "alarm" if text in plan.notes else "plain") for text in plan.summary]
    above += [(sentence(note), "alarm") for note in plan.caveats]
    below = [(sentence(note), "small") for note in [*plan.remarks, *[CREDIT] * bool(plan.roads)]]
    _lay_out(sheet, above, list(columns), list(zip(*columns.values(), strict=True)), below)
    sheet.freeze_panes = None


def _totals(day: Day) -> dict[str, Cell]:
    return {
        "who": day.name,
        "visits": len(day.stops),
        "from": day.start.id,
        "sets off": _clock(day.sets_off),
        "to": day.end.id,
        "ends": _clock(day.sets_off + day.minutes),
        "day": _duration(day.minutes),
        "at visits": _duration(day.visiting),
        "travel": _duration(day.travel),
        "km": None if day.km is None else Shown(round(day.km, 1), "0.0", 6),
        "shift": _duration(day.shift),
        "over by": _duration(max(1, day.overtime) if day.overtime else None),
    }


def _header(plan: Schedule) -> list[str]:
    axes = ["latitude", "longitude"] * bool(plan.people[0].start.place)
    return [*COLUMNS, *carried(plan), *axes]


def _cells(row: Row) -> list[Cell]:
    travel = None if row.travel is None else Shown(round(row.travel, 1), '0.0" min"', 9)
    own = [row.order, row.stop.id, _clock(row.arrival), _clock(row.departure), travel]
    axes = [Shown(axis, "0.00000", 10) for axis in row.stop.place[::-1]]
    return [*own, *row.stop.details.values(), *axes]


def _clock(minutes: float | None) -> Cell:
    if minutes is None:
        return None
    days = whole(minutes) // DAY
    return Shown(
        whole(minutes) / DAY, _NEXT_DAY.format(days) if days else _CLOCK, 6 + 3 * (days > 0)
    )


def _duration(minutes: float | None) -> Cell:
    return None if minutes is None else Shown(timedelta(minutes=whole(minutes)), _DURATION, 8)


def _title(name: str, taken: set[str]) -> str:
    """Excel allows 31 characters, and some not at all."""
    stem = re.sub(r"[\\/*?:\[\]\s]+", " ", markup_text(name))
    stem = stem.encode("utf-16-le")[:52].decode("utf-16-le", "ignore").strip("' ") or "Person"
    title = next(t for n in range(1, 10**6) if (t := stem + f" {n}" * (n > 1)).lower() not in taken)
    taken.add(title.lower())
    return title


def _lay_out(
    sheet: Any,
    above: Sequence[tuple[str, str]],
    header: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    below: Sequence[tuple[str, str]] = (),
) -> None:
    """A table between paragraphs, each with the name of its style, one page wide."""
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    columns = list(zip(header, *rows, strict=True))
    widths = [min(_WIDEST, max(map(_width, column))) + 2 for column in columns]
    aligned = Alignment("left", "top", wrap_text=True)
    rule = Border(bottom=Side("thin", color="C4C8CF"))
    top = len(above) + 1 + bool(above)
    for number, row in enumerate([header, *rows], top):
        lines = max(_lines(cell, width) for cell, width in zip(row, widths, strict=True))
        sheet.row_dimensions[number].height = min(_TALLEST, lines * _LINE_HEIGHT + 3)
        for column, content in enumerate(row, 1):
            cell = _write(sheet, number, column, content)
            cell.alignment, cell.border = aligned, rule
            if number == top:
                cell.font, cell.fill = (
                    Font(name="Calibri", bold=True),
                    PatternFill("solid", fgColor="E9ECF1"),
                )
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    for number, line in (*enumerate(above, 1), *enumerate(below, top + len(rows) + 2)):
        _paragraph(sheet, number, *line, widths)
    sheet.freeze_panes, sheet.print_title_rows = f"A{top + 1}", f"{top}:{top}"
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.page_setup.orientation = "portrait" if sum(widths) <= _UPRIGHT else "landscape"
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
    sheet.oddFooter.center.text = "&A"


def _paragraph(sheet: Any, row: int, text: str, style: str, widths: list[int]) -> None:
    from openpyxl.styles import Alignment, Font

    size = {"title": 16, "small": 9}.get(style, 11)
    ink = {"alarm": "A61B1B", "small": "5F6775"}.get(style, "1F2430")
    cell = _write(sheet, row, 1, text)
    cell.font = Font(name="Calibri", size=size, bold=style in ("title", "alarm"), color=ink)
    cell.alignment = Alignment(vertical="top", wrap_text=True)
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(widths))
    lines = math.ceil(1.08 * len(text) * size / 11 / sum(widths))
    sheet.row_dimensions[row].height = min(_TALLEST, lines * _LINE_HEIGHT * size / 11 + 3)


def _write(sheet: Any, row: int, column: int, content: Cell) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(content, Shown):
        cell.value, cell.number_format = content.value, content.format
    elif isinstance(content, str) and content:
        # Left to itself, openpyxl takes "=1+1" for a formula and "#N/A" for an error.
        cell.value, cell.data_type = markup_text(content)[:_LONGEST_CELL], "s"
        cell.quotePrefix = content.startswith(("=", "+", "-", "@"))
    elif content != "":
        cell.value = content
    return cell


def _lines(content: Cell, width: int) -> int:
    """Not every spreadsheet fits a row's height to its folded text."""
    paragraphs = content[:2000].splitlines() if isinstance(content, str) else []
    return max(1, sum(len(textwrap.wrap(text, width - 1)) or 1 for text in paragraphs))


def _width(content: Cell) -> int:
    return content.width if isinstance(content, Shown) else len(str(content or "")) + 1
