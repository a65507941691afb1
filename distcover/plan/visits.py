"""The sheet of visits: an id, a place and perhaps the minutes of each, and whatever else."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, floats
from distcover.conversion import headers
from distcover.conversion.columns import Column
from distcover.conversion.numerals import is_number
from distcover.conversion.reading import Place
from distcover.errors import Caveat, InputError, quote, suggest
from distcover.plan import times
from distcover.plan.sheet import Sheet, Spelling, about, listed, names_in, opened, words

_IDS = ("id", "visit", "visitid")
_DURATIONS = {"minutes", "min", "mins", "duration", "dauer", "minuten", "durée", "minutos", "hours"}
_SERVICE = ("service", "servicetime", "visittime", "timeonsite", "length", "visitlength", "time")
#: With one of these, a header is not about the time spent at the visit.
_ELSEWHERE = {"travel", "drive", "driving", "opening", "max", "age", "window", "wait", "waiting"}
_WINDOWS = {
    *("window", "windows", "tw", "timewindow", "earliest", "latest", "appointment", "slot", "due"),
    *("deadline", "ready", "open", "opens", "opening", "close", "closes", "before", "after"),
    *("from", "until", "start", "end", "time", "arrival", "zeitfenster", "uhrzeit"),
}
_PARTS_OF_DAY = re.compile(r"(?i)morning|afternoon|evening|noon|[ap]\.?m\.?|.*\b\d\d?:\d\d\b.*")
#: What a planner may expect the plan to respect.
_RULES = {
    **dict.fromkeys(("skill", "skills", "qualification"), "anyone may get any visit"),
    **dict.fromkeys(("nurse", "carer", "driver", "staff", "assigned"), "anyone may get any visit"),
    **dict.fromkeys(("demand", "load", "capacity", "quantity"), "loads have no limit"),
    **dict.fromkeys(("day", "date", "weekday"), "all the visits are planned for one day"),
    "priority": "every visit is planned, in any order",
}
_DEGREES = re.compile(
    r"([nsew]?) ?([-+\u2212]?)(\d{1,3}(?:[.,]\d*)?(?:e[-+]?\d\d?)?) ?°?"
    r"(?: ?([0-5]?\d(?:[.,]\d+)?) ?['\u2032](?: ?([0-5]?\d(?:[.,]\d+)?) ?(?:\"|\u2033|''))?)?"
    r" ?([nsew]?)"
)
_TWO_COORDINATES = re.compile(r"\d[.,]\d{3}.*\d[.,]\d{3}")
#: Past this, `15:00` is more likely a time of day, or minutes and seconds.
_LONGEST_WITH_COLON = 6 * 60


@dataclass(frozen=True, eq=False)
class Visits:
    """A row each, with the starts and ends among them."""

    ids: list[str]
    #: (longitude, latitude); None if the sheet has no coordinates.
    places: Floats | None
    #: NaN where a cell is empty.
    minutes: Floats
    #: The other columns, by header.
    details: dict[str, list[str]]
    origin: str
    place: Place
    notes: list[str]

    def __len__(self) -> int:
        return len(self.ids)

    def row(self, name: object, role: str) -> int:
        """The row of a start or an end, in any case if that leaves no doubt."""
        text = " ".join(str(name).split())
        alike = [row for row, other in enumerate(self.ids) if other.casefold() == text.casefold()]
        if text in self.ids or len(alike) == 1:
            return self.ids.index(text) if text in self.ids else alike[0]
        fix = suggest(text, self.ids)
        if ":" in text and times.time_of_day(text) is not None:
            fix = f"The {role} is a place. Give hours as a shift, such as 08:00-16:00."
        raise InputError(f"the {role} {quote(text)} is not an id of the visits", fix)

    def error(self, row: int, cause: str, fix: str) -> InputError:
        return InputError(f"{quote(self.ids[row])} {cause}", fix, self.origin, self.place(row))

    def check_minutes(self, bases: Collection[int]) -> list[str]:
        """Every visit needs its time, and a start or an end has none. Returns notes."""
        stops = [row for row in range(len(self)) if row not in bases]
        if not stops:
            fix = "Add a row for each visit."
            raise InputError("every row is a start or an end", fix, self.origin)
        for row in (row for row in stops if math.isnan(self.minutes[row])):
            raise self.error(row, "has no minutes", "Fill them in, or name it as a start.")
        notes: list[str] = []
        if timed := [self.ids[row] for row in sorted(bases) if self.minutes[row] > 0]:
            notes.append(
                Caveat(
                    f"a start or an end is no visit, so the minutes of {listed(timed)} are not used"
                )
            )
        idle = [self.ids[row] for row in stops if self.minutes[row] == 0]
        if 0 < len(idle) < len(stops):
            notes.append(
                Caveat(f"nobody starts or ends at {listed(idle)}, so each is a visit of 0 minutes")
            )
        return about(self.origin, notes)


def read_visits(given: Any, spelling: Spelling, needs_places: bool) -> Visits:
    with opened(given, "visits", lambda cells: _is_header(cells, needs_places), spelling) as sheet:
        axes = _axes(sheet, needs_places)
        sheet.drop_total(axes)
        coordinates = [sheet.table.columns[i] for i in axes]
        names, minutes = _id_column(sheet, coordinates), _minutes_column(sheet)
        ids = names_in(names, "Give each visit an id of its own; two may share a place.")
        places = _places(coordinates, ids) if axes else None
        spent = _minutes(sheet, minutes)
        others = sheet.others(names, minutes, *coordinates)
        _note_unused(sheet, others)
        notes = about(sheet.origin, sheet.reading.notes)
        return Visits(ids, places, spent, _details(others), sheet.origin, names.place, notes)


def _is_header(cells: list[str], needs_places: bool) -> bool:
    if any(map(is_number, cells)):
        return False
    keys = set(map(headers.plain, cells))
    is_named = bool(keys & set(_IDS)) or (bool(keys & _DURATIONS) and sum(map(bool, cells)) > 1)
    return _axis_places(cells) is not None or (is_named and not needs_places)


def _axis_places(names: list[str]) -> tuple[int, int] | None:
    """Longitude and latitude, whether or not there is also an x and a y."""
    plane = headers.axis_columns(names)
    if plane and not plane[1]:
        plane = headers.axis_columns([n * (i not in plane[0]) for i, n in enumerate(names)])
    return plane[0] if plane and plane[1] else None


def _axes(sheet: Sheet, needed: bool) -> tuple[int, ...]:
    found = _axis_places(sheet.table.names) if sheet.table.header else None
    if not found and (needed or not sheet.table.header):
        fix = (
            "Head the columns id, latitude, longitude and minutes. Addresses are not looked up; "
            "with --matrix, id and minutes are enough."
        )
        raise InputError(
            "there are no columns of latitude and longitude", fix, place=sheet.table.header
        )
    return found or ()


def _id_column(sheet: Sheet, coordinates: list[Column]) -> Column:
    columns = sheet.table.columns
    if (column := sheet.column(_IDS, "the id")) is not None:
        return column
    column = columns[headers.name_column(sheet.table.names) or 0]
    if any(column is axis for axis in coordinates) or words(column.name) & _DURATIONS:
        raise InputError(
            "there is no column 'id'", "Add one that names each row.", place=sheet.table.header
        )
    sheet.reading.note(f"the visits are named by the column {quote(column.name)}")
    return column


def _minutes_column(sheet: Sheet) -> Column | None:
    columns = [c for c in sheet.table.columns if not words(c.name) & _ELSEWHERE]
    exact = [c for c in columns if headers.plain(c.name) == "minutes"]
    named = [c for c in columns if words(c.name) & _DURATIONS]
    # A `service` may be a kind of care, and a `time` a time of day.
    likely = [c for c in columns if headers.plain(c.name) in _SERVICE and _holds_durations(c)]
    column = sheet.only(exact or named or likely, "the minutes of a visit")
    if column is not None and not exact:
        sheet.reading.note(f"the time at each visit is the column {quote(column.name)}")
    return column


def _holds_durations(column: Column) -> bool:
    values = [times.duration(text) for text in column.texts() if text]
    short = [value is not None and value < _LONGEST_WITH_COLON for value in values]
    return 2 * sum(short) > len(short)


def _minutes(sheet: Sheet, column: Column | None) -> Floats:
    if column is None:
        sheet.reading.note(Caveat("there is no column 'minutes', so the visits take no time"))
        return np.zeros(len(sheet.table))
    minutes = floats(times.durations(column, sheet.reading))
    has_colon = np.array([":" in text for text in column.texts()])
    fix = "A colon parts hours from minutes: write 0:15 for a quarter of an hour, or 420 for 7 h."
    column.refuse(has_colon & (minutes >= _LONGEST_WITH_COLON), "is very long for a visit", fix)
    column.refuse(minutes > times.DAY, "is longer than a day", times.DURATION_FIX)
    if 0 < np.nan_to_num(minutes).max() <= 2 and np.nansum(minutes % 1):
        doubt = f"every visit takes 2 minutes or less; if {quote(column.name)} is in hours"
        sheet.reading.note(Caveat(f"{doubt}, head it 'hours'"))
    return minutes


def _places(axes: list[Column], ids: list[str]) -> Floats:
    places = np.column_stack(
        [_degrees(a, sides, ids) for a, sides in zip(axes, ("ew", "ns"), strict=True)]
    )
    fix = "Give degrees, and check that latitude and longitude are not swapped."
    for axis, values, limit in zip(axes, places.T, (180, 90), strict=True):
        axis.refuse(np.abs(values) > limit, f"is beyond {limit} degrees", fix)
    return places


def _degrees(column: Column, sides: str, ids: list[str]) -> Floats:
    """Degrees have no thousands, so a comma and a point are both decimal marks."""
    values = []
    for row, text in enumerate(column.texts()):
        if not text:
            cause = f"{quote(ids[row])} has no {column.name}"
            raise InputError(cause, "Fill it in, or remove the row.", place=column.place(row))
        match = _DEGREES.fullmatch(" ".join(text[:100].lower().split()))
        side = match[1] + match[6] if match else ""
        if not match or side not in ("", *sides) or (side and match[2]):
            fix = "Write degrees, as in 43.7376, and check that the columns are not swapped."
            raise column.error(row, "is not a coordinate", fix)
        parts = (float((match[i] or "0").replace(",", ".")) / 60 ** (i - 3) for i in (3, 4, 5))
        values.append(sum(parts) * (-1 if match[2] not in "+" or side == sides[1] else 1))
    return floats(values)


def _details(columns: list[Column]) -> dict[str, list[str]]:
    details: dict[str, list[str]] = {}
    for column in columns:
        name = column.name or "other"
        while name in details:
            name += "'"
        details[name] = column.texts()
    return details


def _note_unused(sheet: Sheet, columns: list[Column]) -> None:
    note, windows, plain = sheet.reading.note, [], []
    for column in columns:
        texts = [text for text in column.texts() if text]
        rules = [_RULES[word] for word in sorted(words(column.name)) if word in _RULES]
        is_date = bool({"day", "date"} & words(column.name)) and "birth" in words(column.name)
        if rules and len(set(texts)) + (len(texts) < len(column)) > 1 and not is_date:
            note(Caveat(f"the column {quote(column.name)} is not used: {rules[0]}"))
        elif words(column.name) & _WINDOWS or 2 * sum(map(_is_time, texts)) >= len(texts):
            windows.append(column.name)
        else:
            plain.append(column.name)
    if windows:
        unused = f"time windows are not used: the plan ignores {listed(windows)}"
        note(Caveat(f"{unused}, so a visit may come at any time of the day"))
    if plain:
        note(f"only copied to the lists, and not used in planning: {listed(plain)}")
    if rows := [n for n, line in sheet.comments.items() if _TWO_COORDINATES.search(line)]:
        lines = f"line{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}"
        note(
            Caveat(f"skipped as comments, and not planned: {lines}; quote an id that starts with #")
        )


def _is_time(text: str) -> bool:
    is_dated = bool(re.match(r"\d{4}-\d\d-\d\d 00:00:00", text))
    return not is_dated and bool(_PARTS_OF_DAY.fullmatch(text[:100]) or times.time_span(text))
