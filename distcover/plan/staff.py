"""Who works: from a sheet of staff, or from a start and a number."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import pyarrow as pa

from distcover.conversion import headers
from distcover.conversion.columns import Column
from distcover.errors import Caveat, InputError, placed, quote
from distcover.plan import times
from distcover.plan.sheet import MAX_ROWS, Sheet, Spelling, about, listed, names_in, opened
from distcover.plan.visits import Visits

_NAMES = ("name", "who", "person", "staff", "nurse", "carer", "driver", "employee", "worker", "id")
_STARTS = ("start", "from", "home", "base", "depot", "startid", "startlocation", "startsat")
_ENDS = ("end", "to", "finish", "endid", "endlocation", "endsat")
_SHIFTS = ("shift", "shiftminutes", "shiftmin", "shiftlength", "shifthours", "hours", "minutes")
_SHIFT_FIX = "Write minutes, as in 480, 8 h, 7:30 or 08:00-16:00."


@dataclass(frozen=True)
class Person:
    name: str
    #: Rows of the visits; None for a day that starts at its first visit and ends there.
    start: int | None
    end: int | None
    shift: float | None
    #: Minutes after midnight.
    sets_off: float


@dataclass(frozen=True)
class Staff:
    people: list[Person]
    notes: list[str]
    #: Whether the question is how many are needed, each like the one in `people`.
    fewest: bool = False

    @property
    def bases(self) -> set[int]:
        return {row for p in self.people for row in (p.start, p.end) if row is not None}


def usual_hours(shift: Any, start_time: Any) -> Person:
    """The hours that the flags give everyone."""
    sets_off = times.time_of_day("08:00" if start_time is None else str(start_time))
    if sets_off is None:
        raise InputError(f"the start time is {quote(start_time)}", "Write it as in 07:30.")
    if shift is None:
        return Person("", None, None, None, sets_off)
    is_number = isinstance(shift, Real) and not isinstance(shift, bool)
    length = float(shift) if is_number else times.duration(str(shift))
    if span := times.time_span(str(shift)):
        if start_time is not None and span[0] != sets_off:
            raise InputError("--shift and --start-time disagree", "Give one of them.")
        sets_off, length = span
    if length is None or not 0 < length < math.inf:
        raise InputError(f"the shift is {quote(shift)}", _SHIFT_FIX)
    return Person("", None, None, length, sets_off)


def alike(visits: Visits, start: Any, k: Any, usual: Person) -> Staff:
    if k is not None and (
        isinstance(k, bool) or not isinstance(k, Integral) or not 0 < int(k) <= MAX_ROWS
    ):
        raise InputError(f"k is {quote(k)}", f"Give a number of people from 1 to {MAX_ROWS:,}.")
    notes: list[str] = []
    if start is None:
        notes.append(
            Caveat(
                "no --start or --staff is given, so every row is a visit, "
                "and each day starts at its first visit and returns there"
            )
        )
    if k is None and usual.shift is None:
        notes.append("no --k, --staff or --shift is given, so one person makes all the visits")
    with placed(visits.origin):
        row = None if start is None else visits.row(start, "start")
    people = numbered(replace(usual, start=row, end=row), int(k or 1))
    return Staff(people, notes + _short_shifts(people), k is None and usual.shift is not None)


def numbered(person: Person, count: int) -> list[Person]:
    return [replace(person, name=f"Person {number}") for number in range(1, count + 1)]


def read_staff(given: Any, spelling: Spelling, visits: Visits, usual: Person) -> Staff:
    with opened(given, "staff", _is_header, spelling) as sheet:
        if not sheet.table.header or not _is_header(sheet.table.names):
            fix = "Head the columns name and start, and perhaps end and shift."
            raise InputError(
                "there are no columns 'name' and 'start'", fix, place=sheet.table.header
            )
        sheet.drop_total(
            [i for i, n in enumerate(sheet.table.names) if headers.plain(n) in _STARTS]
        )
        columns = [
            sheet.column(known, f"the {known[0]}") for known in (_NAMES, _STARTS, _ENDS, _SHIFTS)
        ]
        names, starts, ends, shifts = columns
        assert names is not None and starts is not None
        hours = _hours(sheet, shifts, usual)
        people = []
        for row, name in enumerate(names_in(names, "Give each person a name of their own.")):
            if not (start := starts.text(row)):
                raise starts.error(row, "is missing", "Give an id of the visits.")
            end = (ends.text(row) if ends else "") or start
            with placed(None, starts.place(row)):
                rows = visits.row(start, "start"), visits.row(end, "end")
            people.append(replace(hours[row], name=name, start=rows[0], end=rows[1]))
        if unused := [column.name for column in sheet.others(*columns)]:
            sheet.reading.note(Caveat(f"not used in planning: {listed(unused)}"))
        # --sheet picks among the visits, and not here.
        notes = [n.partition("; --sheet")[0] if "--sheet" in n else n for n in sheet.reading.notes]
        notes += _short_shifts(people)
        return Staff(people, about(sheet.origin, notes))


def _is_header(cells: list[str]) -> bool:
    keys = set(map(headers.plain, cells))
    return bool(keys & set(_NAMES) and keys & set(_STARTS))


def _hours(sheet: Sheet, column: Column | None, usual: Person) -> list[Person]:
    """Each row's shift and starting time; an empty cell takes those of the flags."""
    if column is None or column.is_empty:
        return [usual] * len(sheet.table)
    texts = column.texts()
    spans = list(map(times.time_span, texts))
    plain = pa.array(["" if span else text for span, text in zip(spans, texts, strict=True)])
    hours = []
    for row, length in enumerate(times.durations(replace(column, cells=plain), sheet.reading)):
        sets_off, shift = spans[row] or (usual.sets_off, length if texts[row] else usual.shift)
        if shift is None:
            raise column.error(row, "is missing", "Fill it in, or give --shift for such rows.")
        if not 0 < shift < math.inf:
            raise column.error(row, "leaves no time", "Remove the row of someone who is off.")
        # Without minutes or am and pm, 9-5 would be read as twenty hours.
        if spans[row] and shift > 16 * 60:
            raise column.error(row, f"would last {times.spoken(shift)}", "Use the 24-hour clock.")
        hours.append(replace(usual, shift=shift, sets_off=sets_off))
    if usual.shift is not None and all(texts):
        sheet.reading.note(Caveat("--shift is not used, since everyone has a shift of their own"))
    return hours


def _short_shifts(people: list[Person]) -> list[str]:
    shortest = min(person.shift or math.inf for person in people)
    doubt = f"a shift of {shortest:g} is read as minutes; for hours, write {shortest:g}h"
    return [Caveat(doubt)] if shortest <= 24 else []
