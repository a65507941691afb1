"""The rows of a plan, which the CSV file, the workbook and the page all list."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from distcover.formats.exports import spreadsheet_csv
from distcover.plan.days import Day, Schedule, Stop
from distcover.plan.times import on_the_clock

COLUMNS = ("who", "order", "visit", "arrival", "departure", "travel")

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Row(NamedTuple):
    #: A visit's number, or `start` or `end`.
    order: int | str
    stop: Stop
    #: Minutes after midnight; None where they do not apply.
    arrival: float | None
    departure: float | None
    travel: float | None


def rows_of(day: Day) -> Iterator[Row]:
    """The start, the visits and the end."""
    yield Row("start", day.start, None, day.sets_off, None)
    for order, stop in enumerate(day.stops, 1):
        times = day.sets_off + stop.arrival, day.sets_off + stop.departure
        yield Row(order, stop, *times, stop.travel)
    yield Row("end", day.end, day.sets_off + day.minutes, None, day.end.travel)


def visits_of(day: Day) -> list[Row]:
    return list(rows_of(day))[1:-1]


def clock(minutes: float | None) -> str:
    return "" if minutes is None else on_the_clock(minutes)


def carried(plan: Schedule, taken: tuple[str, ...] = COLUMNS) -> list[str]:
    """The headers of the sheet's other columns, apart from our own."""
    return [f"{name} (sheet)" if name.lower() in taken else name for name in plan.columns]


def markup_text(text: str) -> str:
    """XML cannot hold control characters, even as references."""
    return _NOT_IN_XML.sub("\ufffd", text)


def as_csv(plan: Schedule) -> bytes:
    axes = ["latitude", "longitude"] * bool(plan.people[0].start.place)
    rows: list[list[Any]] = [[*COLUMNS, *axes, *carried(plan)]]
    for day in plan.people:
        for order, stop, arrival, departure, _ in visits_of(day):
            own = [
                day.name,
                order,
                stop.id,
                clock(arrival),
                clock(departure),
                round(stop.travel, 1),
            ]
            rows.append([*own, *stop.place[::-1], *stop.details.values()])
    return spreadsheet_csv(rows)
