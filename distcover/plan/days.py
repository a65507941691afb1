"""A plan as its readers see it: each person's day, with its stops and its line on the map."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats
from distcover.basics.globe import metres_between
from distcover.errors import Caveat
from distcover.formats.roads import Roads
from distcover.plan.routing import FULL
from distcover.plan.staff import Person
from distcover.plan.travel import Travel
from distcover.plan.visits import Visits
from distcover.result import Part, Result

PLAN_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Stop:
    """A visit, or the start or the end of a day. Times are minutes from the day's start."""

    id: str
    arrival: float
    departure: float
    #: The minutes on the way here.
    travel: float
    latitude: float | None
    longitude: float | None
    #: The other columns of its row.
    details: Mapping[str, str]

    @property
    def place(self) -> list[float]:
        """Longitude and latitude, or nothing if the sheet has none."""
        return [axis for axis in (self.longitude, self.latitude) if axis is not None]


@dataclass(frozen=True, eq=False)
class Day:
    name: str
    #: Minutes after midnight.
    sets_off: float
    shift: float | None
    start: Stop
    stops: list[Stop]
    end: Stop
    #: On a street map, the distance covered.
    km: float | None
    #: The way taken, a (longitude, latitude) per row.
    line: Floats | None = field(repr=False)

    @property
    def minutes(self) -> float:
        return self.end.arrival

    @property
    def travel(self) -> float:
        return sum(stop.travel for stop in (*self.stops, self.end))

    @property
    def visiting(self) -> float:
        return sum(stop.departure - stop.arrival for stop in self.stops)

    @property
    def overtime(self) -> float:
        is_late = self.shift is not None and self.minutes > self.shift * FULL
        return self.minutes - (self.shift or 0) if is_late else 0.0

    def to_dict(self) -> dict[str, Any]:
        facts = {key: getattr(self, key) for key in ("name", "minutes", "travel", "km", "shift")}
        ends = {"sets_off": self.sets_off, "start": self.start.id, "end": self.end.id}
        return facts | ends | {"stops": [dict(vars(stop)) for stop in self.stops]}


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """All that the writers of files need."""

    #: The route problem's own answer, which the checker has accepted.
    result: Result
    #: The unit of the objective and its bound: `minutes`, `share` of a shift, or `people`.
    unit: str
    people: list[Day]
    #: The answer, in sentences.
    summary: list[str]
    notes: list[str]
    #: For work that does not fit, how many people would be enough.
    people_needed: int | None
    roads: Roads | None

    @property
    def status(self) -> str:
        return self.result.status

    @property
    def objective(self) -> float | None:
        return self.result.objective

    @property
    def lower_bound(self) -> float | None:
        return self.result.lower_bound

    @property
    def gap(self) -> float | None:
        return self.result.gap

    @property
    def fits(self) -> bool:
        """Whether there is a plan, and every day is within its shift."""
        return bool(self.people) and not any(day.overtime for day in self.people)

    @property
    def caveats(self) -> list[str]:
        """The notes that can change the answer."""
        return [n for n in self.notes if isinstance(n, Caveat) and n not in self.summary]

    @property
    def remarks(self) -> list[str]:
        return [note for note in self.notes if not isinstance(note, Caveat)]

    @property
    def columns(self) -> list[str]:
        """The headers of the sheet's other columns."""
        return list(self.people[0].start.details) if self.people else []

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        keys = "status", "objective", "lower_bound", "gap", "unit", "fits", "people_needed"
        return {
            "format_version": PLAN_FORMAT_VERSION,
            **{key: getattr(self, key) for key in keys},
            "summary": list(map(str, self.summary)),
            "notes": list(map(str, self.notes)),
            "people": [day.to_dict() for day in self.people],
        }


def day_of(person: Person, part: Part, visits: Visits, travel: Travel) -> Day:
    """The times are the checker's own."""

    def stop(row: int, arrival: float, spent: float, since: float) -> Stop:
        east, north = (None, None) if visits.places is None else visits.places[row].tolist()
        details = {name: cells[row] for name, cells in visits.details.items()}
        way = max(0.0, arrival - since)
        return Stop(visits.ids[row], arrival, arrival + spent, way, north, east, details)

    assert part.piece.stops is not None and part.arrivals is not None
    rows = part.piece.stops.tolist()
    # Without a start, a tour may be rooted anywhere along its way.
    first = person.start if person.start is not None else rows[0]
    early = part.arrivals[0] if person.start is None else 0.0
    stops = [stop(first, 0.0, 0.0, 0.0)]
    for row, arrival in zip(rows, part.arrivals, strict=True):
        stops.append(stop(row, arrival - early, float(visits.minutes[row]), stops[-1].departure))
    end = stop(first if person.end is None else person.end, part.length, 0.0, stops[-1].departure)
    line, km = _line(part), None
    if travel.roads and line is not None:
        km = float(metres_between(line[:-1], line[1:]).sum()) / 1000
    return Day(person.name, person.sets_off, person.shift, stops[0], stops[1:], end, km, line)


def _line(part: Part) -> Floats | None:
    graph = part.problem.graph
    if graph.coordinates is None:
        return None
    if not len(part.piece.edges):
        return np.array(graph.coordinates[[part.piece.start]])
    return graph.lines(part.piece.edges, part.ends[0]).joined()
