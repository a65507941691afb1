"""State the planner's question as a route problem, and have it solved."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from distcover.basics.arrays import ints
from distcover.context import Improvement
from distcover.graph import Graph
from distcover.plan.reach import round_trips
from distcover.plan.staff import Person, Staff, numbered
from distcover.plan.visits import Visits
from distcover.problems import BoundedTour, MinMaxPath, MinMaxTour, Problem
from distcover.result import Part, Result
from distcover.solution import Solution
from distcover.solvers.run import INTERRUPTED, run

#: Of the time limit: what finds the fewest people, and so what is left to even out their days.
_COUNTING_SHARE = 0.6
#: What it may take beyond the limit to count the people for work that does not fit.
_RECOUNTING_SHARE = 0.5
#: The checker's allowance, by which 0.1 + 0.2 fits in 0.3.
FULL = 1 + 1e-12


@dataclass(frozen=True)
class Routes:
    #: The answer to the question.
    result: Result
    #: A part for each person, or none if there is no plan.
    people: list[Person]
    parts: list[Part]
    #: For work that does not fit: the fewest round trips within the longest shift.
    recount: Result | None = None
    #: The visits that alone take longer than any shift, with their minutes or infinity.
    beyond_reach: dict[str, float] = field(default_factory=dict)

    @property
    def cannot_fit(self) -> bool:
        """Whether either search has proved that the shifts are too short."""
        least = self.recount.lower_bound if self.recount else 0
        too_few = least is None or least > len(self.people)
        is_round_trip = self.result.source.shape == "tour" and self.result.source.roots is not None
        return (self.result.lower_bound or 0) > FULL or (is_round_trip and too_few)


@dataclass(frozen=True)
class Router:
    visits: Visits
    staff: Staff
    graph: Graph
    time_limit: float
    seed: int
    on_improvement: Callable[[Improvement], None] | None

    def routes(self) -> Routes:
        routes = self._fewest() if self.staff.fewest else self._shared()
        if (routes.recount or routes.result).status == "infeasible":
            return replace(routes, beyond_reach=self._beyond_reach())
        return routes

    def _beyond_reach(self) -> dict[str, float]:
        people, rows = self.staff.people, range(len(self.visits))
        starts = ints(list({person.start for person in people if person.start is not None}))
        trips = round_trips(self.graph, starts)[: len(rows)] if len(starts) else 0.0
        alone, bases = (trips + self.visits.minutes).tolist(), self.staff.bases
        limit = FULL * max(person.shift or sys.float_info.max / 2 for person in people)
        late = (row for row in rows if row not in bases and alone[row] > limit)
        return {self.visits.ids[row]: alone[row] for row in sorted(late, key=lambda r: -alone[r])}

    def _shared(self) -> Routes:
        people = self.staff.people
        result = self._solve(self._sharing(people), 1.0)
        recount, shift = None, people[0].shift
        if shift and (result.objective or 0) > FULL and result.message != INTERRUPTED:
            recount = self._solve(self._counting(), _RECOUNTING_SHARE)
            are_alike = {(p.start, p.end, p.shift) for p in people} == {
                (people[0].start, people[0].start, shift)
            }
            # The second search may fit the work where the first could not.
            if are_alike and 0 < len(recount.parts) <= len(people):
                found = Solution(recount.solution.parts, result.lower_bound or 0.0)
                result, recount = run(result.source, lambda *_: found), None
        # Without a start, someone who has no visits has no day either.
        parts = [part for part in result.parts if part.stops or people[0].start is not None]
        return Routes(result, people[: len(parts)], parts, recount)

    def _fewest(self) -> Routes:
        result = self._solve(self._counting(), _COUNTING_SHARE)
        parts, person = result.parts, self.staff.people[0]
        # The fewest days may be full but for a short last one.
        if len(parts) > 1 and result.message != INTERRUPTED:
            people = numbered(replace(person, shift=None), len(parts))
            even = self._solve(self._sharing(people), 1 - result.seconds / self.time_limit)
            is_better = even.parts and (even.objective or 0) < max(p.length for p in parts)
            if is_better and sum(bool(part.stops) for part in even.parts) == len(parts):
                parts = even.parts
        return Routes(result, numbered(person, len(parts)), parts)

    def _sharing(self, people: list[Person]) -> Problem:
        given: dict[str, Any] = self._stops() | {"k": len(people)}
        if people[0].shift is not None:
            given["shifts"] = [person.shift for person in people]
        if people[0].start is not None:
            given["roots"] = self._ids([person.start for person in people])
        if all(person.start == person.end for person in people):
            return MinMaxTour(self.graph, **given)
        return MinMaxPath(self.graph, **given, ends=self._ids([person.end for person in people]))

    def _counting(self) -> Problem:
        people = self.staff.people
        roots = self._ids(list(dict.fromkeys(person.start for person in people)))
        bound = max(person.shift or 0 for person in people)
        return BoundedTour(self.graph, bound=bound, roots=roots or None, **self._stops())

    def _stops(self) -> dict[str, Any]:
        rows = zip(self.visits.ids, self.visits.minutes.tolist(), strict=True)
        bases = set(self._ids(list(self.staff.bases)))
        service = {name: minutes for name, minutes in rows if name not in bases}
        return {"terminals": list(service), "service": service, "directed": True}

    def _ids(self, rows: list[int | None]) -> list[str]:
        return [self.visits.ids[row] for row in rows if row is not None]

    def _solve(self, problem: Problem, share: float) -> Result:
        return run(
            problem,
            time_limit=max(share, 0.1) * self.time_limit,
            seed=self.seed,
            on_improvement=self.on_improvement,
            keep_on_interrupt=True,
        )
