"""From the planner's files to a plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from distcover.context import Improvement
from distcover.errors import Caveat, InputError
from distcover.formats.osm_rules import travel_mode
from distcover.plan import wording
from distcover.plan.days import Schedule, day_of
from distcover.plan.files import write_plan
from distcover.plan.matrix import from_matrix
from distcover.plan.routing import Router, Routes
from distcover.plan.sheet import Spelling
from distcover.plan.staff import Staff, alike, read_staff, usual_hours
from distcover.plan.travel import Travel, in_straight_lines, on_streets
from distcover.plan.visits import Visits, read_visits
from distcover.result import Part
from distcover.solvers.run import INTERRUPTED, effective_time_limit

File = str | PathLike[str]


class Plan(Schedule):
    """Each person's day, with a proved bound on how much better any plan can be.

    Examples
    --------
    >>> import distcover as dc
    >>> plan = dc.plan("instances/day/visits.csv", start="Clinic", k=4, time_limit=1)
    >>> plan.people[0].name, plan.people[0].start.id, plan.unit
    ('Person 1', 'Clinic', 'minutes')
    """

    def __repr__(self) -> str:
        return f"Plan({self.status}, {len(self.people)} people: {self.summary[0]})"

    def save(self, path: File) -> None:
        """Write .xlsx, .csv, .html, .geojson, .gpx or .json, by extension."""
        write_plan(self, path)


@dataclass(frozen=True)
class Question:
    """The inputs, read and checked."""

    visits: Visits
    staff: Staff
    travel: Travel
    notes: list[str]


def prepare(
    visits: Any,
    *,
    staff: Any = None,
    start: Any = None,
    k: int | None = None,
    shift: float | str | None = None,
    streets: File | None = None,
    matrix: File | None = None,
    travel: str | None = None,
    start_time: Any = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Question:
    if staff is not None and (start is not None or k is not None):
        raise InputError("--staff excludes --start and --k", "The sheet of staff gives both.")
    if matrix is not None and (streets is not None or travel is not None):
        raise InputError("--matrix excludes --streets and --travel", "The matrix gives the times.")
    for key, path in (("streets", streets), ("matrix", matrix)):
        if not isinstance(path, str | PathLike | None):
            raise InputError(f"{key} cannot be a {type(path).__name__}", "Give a file's path.")
    mode, usual = travel_mode(travel), usual_hours(shift, start_time)
    spelling = Spelling(decimal, encoding)
    rows = read_visits(visits, replace(spelling, sheet=sheet), needs_places=matrix is None)
    if staff is None:
        team = alike(rows, start, k, usual)
    else:
        team = read_staff(staff, spelling, rows, usual)
    notes = [*rows.notes, *rows.check_minutes(team.bases), *team.notes]
    if isinstance(staff, str | PathLike) and str(staff) == rows.origin:
        notes = [note for note in notes if not _offers_only_the_staff(note, team)]
    if streets is not None:
        ways = on_streets(rows, streets, mode)
    elif matrix is not None:
        ways = from_matrix(rows, matrix, spelling)
    else:
        ways = in_straight_lines(rows, mode)
    return Question(rows, team, ways, [*notes, *ways.notes])


def _offers_only_the_staff(note: str, staff: Staff) -> bool:
    """Whether this warns of an unread sheet, which was then read as the staff."""
    others = note.partition("--sheet can pick ")[2]
    return bool(others) and any(f"the sheet {others} is read" in text for text in staff.notes)


def answer(
    question: Question,
    time_limit: float | None = None,
    seed: int = 0,
    on_improvement: Callable[[Improvement], None] | None = None,
) -> Plan:
    visits, staff, travel = question.visits, question.staff, question.travel
    limit = effective_time_limit("auto", time_limit, {})
    assert limit is not None
    routes = Router(visits, staff, travel.graph, limit, seed, on_improvement).routes()
    pairs = zip(routes.people, routes.parts, strict=True)
    days = [day_of(person, part, visits, travel) for person, part in pairs]
    summary = wording.summary(routes, days, travel.basis)
    alarms = [text for text in summary if isinstance(text, Caveat)]
    notes = [*alarms, *question.notes, *_about_routes(routes, travel)]
    notes.sort(key=lambda note: not isinstance(note, Caveat))
    unit = "people" if staff.fewest else "minutes" if staff.people[0].shift is None else "share"
    needed = routes.recount.objective if routes.recount else None
    enough = None if needed is None else int(needed)
    return Plan(routes.result, unit, days, summary, notes, enough, travel.roads)


def _about_routes(routes: Routes, travel: Travel) -> list[str]:
    notes = routes.result.caveats
    if routes.result.message == INTERRUPTED:
        notes.append("the search was interrupted; this is the best plan so far")
    if not travel.roads and not travel.graph.metric and any(map(_passes_an_address, routes.parts)):
        notes.append("where the matrix is quicker by way of another address, that time is used")
    return notes


def _passes_an_address(part: Part) -> bool:
    return len(part.piece.edges) > len(part.stops or ()) + (part.problem.roots is not None)
