"""Day plans: visits, staff and streets in, each person's day out. It has no solver of its own.

`visits`, `staff`, `travel` and `matrix` read the inputs, `routing` states them as a route problem,
`days` and `wording` put its answer in a planner's terms, and `files` writes them.
"""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

from distcover.errors import log

if TYPE_CHECKING:
    from distcover.plan.planning import Plan


def plan(
    visits: Any,
    *,
    staff: Any = None,
    start: Any = None,
    k: int | None = None,
    shift: float | str | None = None,
    streets: str | PathLike[str] | None = None,
    matrix: str | PathLike[str] | None = None,
    travel: str | None = None,
    start_time: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    out: str | PathLike[str] | Iterable[str | PathLike[str]] = (),
) -> "Plan":
    """Share a day's visits among people, so that the longest day is as short as can be.

    `visits` has the columns id, latitude, longitude and minutes, and `staff` has name, start and
    perhaps end and shift. Each is a file, a data frame or a list of dictionaries. In place of
    `staff`, `k` people may share one `start`; a `shift` without `k` asks for the fewest people.
    Times come from `streets`, by the mode `travel`, or from `matrix`, or else from straight lines.

    Examples
    --------
    >>> import distcover as dc
    >>> visits, staff = "instances/day/visits.csv", "instances/day/staff.csv"
    >>> plan = dc.plan(visits, staff=staff, streets="instances/day/streets.osm.pbf", time_limit=1)
    >>> plan.people[0].name, sum(len(day.stops) for day in plan.people), plan.fits
    ('Nurse 1', 44, True)
    >>> plan.save("plan.xlsx")
    """
    from distcover.plan.files import check_outputs, write_all
    from distcover.plan.planning import answer, prepare

    paths = [out] if isinstance(out, str | PathLike) else list(out)
    question = prepare(
        visits,
        staff=staff,
        start=start,
        k=k,
        shift=shift,
        streets=streets,
        matrix=matrix,
        travel=travel,
        start_time=start_time,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    check_outputs(paths, (visits, staff, streets, matrix), question.visits.places is not None)
    found = answer(question, time_limit, seed)
    for note in found.notes:
        log.warning(note)
    write_all(found, paths)
    return found
