"""`auto` for min-max tours."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from pydantic import PositiveInt

from distcover import clock
from distcover.arrays import Ints
from distcover.clock import Deadline
from distcover.context import Context, Outcome
from distcover.kernels.route_search import RouteSearch, Schedule, improvements, pace
from distcover.kernels.route_splitting import split_route
from distcover.kernels.routes import MATRIX, Distances
from distcover.kernels.tour_subsets import best_routes
from distcover.node_cover.minmax import even_on
from distcover.node_cover.terrain import Terrain
from distcover.node_cover.tour_bounds import held_karp_bounds
from distcover.node_cover.tour_stops import Stops
from distcover.problems import MinMaxCover
from distcover.solution import Solution

Routes = list[Ints]

#: The dynamic program is used while 3^stops * tours is at most this.
_SUBSET_WORK = 30_000_000
_START_SHARE, _BOUND_SHARE = 0.4, 0.12
#: Moves per stop: for the tour that is cut into the first routes, and for the first full cooling.
_START_MOVES, _RUN_MOVES = 30, 2000
#: Workers hand in their routes this often, in seconds.
_STAGE = 2.0
#: An instance of at most this many stops has stalled after so many coolings without a gain.
_SMALL, _STALLED = 100, 4


def minmax_tour(
    problem: MinMaxCover, context: Context, iterations: PositiveInt | None = None
) -> Solution:
    """Improve the tours of `even` by the route search, and raise the bound by Held and Karp's.

    It keeps the factor of `even`. A dozen stops are solved exactly, by a dynamic program.
    `iterations` is the number of ruin-and-recreate moves, all in one search.
    """
    terrain = Terrain(problem)
    even_on(terrain, context)
    if context.finished:
        return context.solution()
    stops = Stops(terrain)
    space = stops.distances(context.deadline)
    if space is not None:
        run = _Run(context, stops, space, iterations)
        if (
            stops.count < 16
            and 3**stops.count * stops.tours <= _SUBSET_WORK
            and space.rule == MATRIX
        ):
            run.solve_exactly()
        else:
            run.search()
    return context.solution()


class _Run:
    def __init__(
        self, context: Context, stops: Stops, space: Distances, iterations: int | None
    ) -> None:
        assert context.cover is not None
        self.context, self.stops, self.space, self.iterations = context, stops, space, iterations
        self.best, self.record = stops.routes(context.cover), math.inf
        #: How long it takes to turn routes into a cover, which is kept back from the deadline.
        self.handling = 0.0

    def solve_exactly(self) -> None:
        stops = self.stops
        bound, routes = best_routes(self.space.matrix, stops.count, stops.tours)
        self.offer(routes, bound)
        if metric := stops.metric(self.space, self.context.deadline):
            if metric is not self.space:
                bound = best_routes(metric.matrix, stops.count, stops.tours)[0]
            self.context.report(lower_bound=stops.proved(bound))

    def search(self) -> None:
        context, count = self.context, self.stops.count
        self.start()
        if self.iterations is not None:
            self.raise_bound(context.deadline, min(self.iterations // 4 + 1, 3000))
            self.cool_here(Schedule(self.iterations, repeatable=True))
            return
        if context.workers == 1:
            self.raise_bound(context.deadline.share(_BOUND_SHARE))
        moves, fruitless, first = _RUN_MOVES * count, 0, True
        while self.seconds > 0 and not context.proved and (count > _SMALL or fruitless < _STALLED):
            before, last = context.objective, 2 * moves > pace(self.space) * self.seconds
            schedule = Schedule(None if last else moves)
            if context.workers == 1:
                self.cool_here(schedule)
            else:
                self.cool_on_workers(schedule, with_bound=first)
            fruitless = 0 if context.objective < before * (1 - 1e-9) else fruitless + 1
            moves, first = moves + moves // 4, False
            if last:
                break

    @property
    def seconds(self) -> float:
        return self.context.deadline.remaining - self.handling

    def offer(self, routes: Routes, longest: float) -> None:
        if longest < self.record:
            began = clock.now()
            self.best, self.record = routes, longest
            self.context.report(self.stops.cover(routes))
            self.handling = clock.now() - began

    def start(self) -> None:
        """Cut one good tour of all the stops into routes, unless those of `even` are better."""
        context, space, stops = self.context, self.space, self.stops
        deadline = context.deadline if self.iterations else context.deadline.share(_START_SHARE)
        moves = min(_START_MOVES * stops.count, self.iterations or math.inf)
        search = RouteSearch(space, self.best, context.rng)
        routes, longest = self.best, search.record
        order = np.concatenate([route[int(stops.rooted) :] for route in routes])
        if stops.tours > 1 and stops.terrain.forest.tree_count == 1:
            single = RouteSearch(space, [order], context.rng)
            for _ in single.anneal(Schedule(int(moves), bool(self.iterations)), deadline):
                pass
            order = single.best()[0]
        split = split_route(space, order, stops.tours, stops.depots)
        if split and (length := RouteSearch(space, split, context.rng).record) < longest:
            routes, longest = split, length
        self.offer(routes, longest)

    def raise_bound(self, deadline: Deadline, steps: float = math.inf) -> None:
        best, due = 0.0, clock.now()
        for bound in held_karp_bounds(self.stops, self.space, deadline, steps):
            best = max(best, bound)
            if clock.now() >= due:
                self.context.report(lower_bound=best)
                due = clock.now() + 0.1
        self.context.report(lower_bound=best)

    def cool_here(self, schedule: Schedule) -> None:
        if self.context.finished:
            return
        search = RouteSearch(self.space, self.best, self.context.rng)
        for routes in improvements(search, schedule, Deadline(self.seconds)):
            self.offer(routes, search.record)
            if self.context.proved:
                return

    def cool_on_workers(self, schedule: Schedule, with_bound: bool) -> None:
        """A search per worker, in stages. The bound takes the place of one in the first stage."""
        context = self.context
        seconds = self.seconds if schedule.moves is None else schedule.moves / pace(self.space)
        stages = math.ceil(seconds / max(_STAGE, 10 * self.handling))
        chains = [self.best]
        for stage in range(stages):
            if self.seconds <= 0 or context.proved:
                return
            bounding = with_bound and stage == 0
            allowed = Deadline(self.seconds / (stages - stage))
            seeds = context.rng.integers(2**63, size=context.workers - bounding).tolist()
            part = schedule.stage(stage, stages, seconds * pace(self.space))
            tasks: list[Callable[[Distances], Outcome]] = [
                partial(_cool, chains[place % len(chains)], part, allowed, seed)
                for place, seed in enumerate(seeds)
            ]
            if bounding:
                tasks.append(partial(_bound, self.stops, context.deadline.share(_BOUND_SHARE)))
            found = []
            for outcome in context.imap(partial(_perform, self.space), tasks):
                context.report(lower_bound=outcome.lower_bound)
                found += [outcome.extra] if outcome.extra else []
            found.sort(key=lambda cooled: cooled.record)
            chains = [cooled.current for cooled in found]
            self.offer(found[0].best, found[0].record)


@dataclass(frozen=True)
class _Cooled:
    current: Routes
    best: Routes
    record: float


def _perform(space: Distances, task: Callable[[Distances], Outcome]) -> Outcome:
    return task(space.frozen())


def _cool(
    routes: Routes, schedule: Schedule, deadline: Deadline, seed: int, space: Distances
) -> Outcome:
    search = RouteSearch(space, routes, np.random.default_rng(seed))
    for _ in search.anneal(schedule, deadline):
        pass
    return Outcome("feasible", extra=_Cooled(search.current(), search.best(), search.record))


def _bound(stops: Stops, deadline: Deadline, space: Distances) -> Outcome:
    return Outcome("done", lower_bound=max(held_karp_bounds(stops, space, deadline), default=0.0))
