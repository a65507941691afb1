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
from distcover.kernels.prize_routes import MOST_STOPS
from distcover.kernels.route_search import (
    RouteSearch,
    Schedule,
    improvements,
    pace,
)
from distcover.kernels.route_splitting import relocate_route, split_route
from distcover.kernels.routes import MATRIX, Distances
from distcover.kernels.tour_subsets import best_routes
from distcover.node_cover.limits import certified
from distcover.node_cover.minmax import even_on
from distcover.node_cover.route_bound import route_bounds
from distcover.node_cover.starts import best_factor
from distcover.node_cover.terrain import Terrain
from distcover.node_cover.tour_bounds import held_karp_bounds
from distcover.node_cover.tour_stops import Stops
from distcover.node_cover.walks import tours_around
from distcover.precision import OPTIMAL_GAP
from distcover.problems import MinMaxCover
from distcover.solution import Solution

Routes = list[Ints]

_MOVES_PER_ITERATION = 20
#: The dynamic program is used while 3^stops * tours is at most this.
_SUBSET_WORK = 30_000_000
_START_SHARE, _BOUND_SHARE, _ROUTES_SHARE = 0.4, 0.12, 0.5
#: Moves per stop: for the tour that is cut into routes, and for the first cooling.
_START_MOVES, _RUN_MOVES = 30, 200
#: Each cooling is this much longer than the last, and the final one at least this many times.
_GROWTH, _FINAL = 1.15, 5
#: The shares of the coolings that start from new routes, and with one route moved elsewhere.
_FRESH, _RELOCATED = 0.35, 0.45
_BOUND_STEPS, _LABELS_PER_MOVE = 3000, 25
#: Workers hand in their routes this often, in seconds.
_STAGE = 2.0
#: An instance of at most this many stops has stalled after so many coolings without a gain.
_SMALL, _STALLED = 100, 10


def minmax_tour(
    problem: MinMaxCover, context: Context, iterations: PositiveInt | None = None
) -> Solution:
    """Improve the tours of `even` by the route search, and raise the bound in two ways.

    It keeps the factor of `even`, or that of `khani` where its bound confirms it. A dozen stops are
    solved exactly. An iteration is twenty ruin-and-recreate moves, all in one search.
    """
    terrain = Terrain(problem)
    context.report(tours_around(terrain.lightest, terrain))
    even_on(terrain, context)
    _improve(terrain, context, iterations and iterations * _MOVES_PER_ITERATION)
    return certified(context, best_factor(problem), proved=False)


def _improve(terrain: Terrain, context: Context, moves: int | None) -> None:
    # Setting up the search takes about as long as `even`, and cannot always be cut short.
    if context.proved or context.deadline.remaining < context.seconds / 2:
        return
    stops = Stops(terrain)
    space = stops.distances(context.deadline)
    if space is None:
        return
    run, subsets = _Run(context, stops, space, moves), 3 ** min(stops.count, 20)
    if space.rule == MATRIX and subsets * stops.tours <= _SUBSET_WORK:
        run.solve_exactly()
    elif stops.count > 1:
        run.search()


class _Run:
    def __init__(self, context: Context, stops: Stops, space: Distances, moves: int | None) -> None:
        assert context.cover is not None
        self.context, self.stops, self.space, self.moves = context, stops, space, moves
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
        """Cool again and again, for longer each time, and last of all from the best routes."""
        context, count, iterations = self.context, self.stops.count, self.moves
        self.start()
        alone = context.workers == 1 or iterations is not None
        if iterations is not None:
            self.raise_bound(context.deadline, min(iterations // 4 + 1, _BOUND_STEPS))
        elif alone:
            self.raise_bound(context.deadline.share(_BOUND_SHARE))
        moves, spent, fruitless = _RUN_MOVES * count, 0, 0
        while self.seconds > 0 and not context.proved and (count > _SMALL or fruitless < _STALLED):
            left = pace(self.space) * self.seconds if iterations is None else iterations - spent
            before, final = context.objective, left < (1 + _FINAL) * moves
            schedule = Schedule(moves, iterations is not None)
            if final:
                self.generate_routes()
                schedule = Schedule() if iterations is None else Schedule(int(left), True)
            if alone:
                self.cool_here(self.best if final else self.varied(), schedule)
            else:
                self.cool_on_workers(final, schedule, with_bound=not spent)
            if final:
                return
            fruitless = 0 if context.objective < before * (1 - OPTIMAL_GAP) else fruitless + 1
            moves, spent = int(moves * _GROWTH), spent + moves
        self.generate_routes()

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
        """Begin with the routes of `even`, or with those of a split tour if they are better."""
        starts = [self.best, self.split(None) or self.best]
        records = [RouteSearch(self.space, routes, self.context.rng).record for routes in starts]
        self.offer(starts[int(np.argmin(records))], min(records))

    def split(self, rng: np.random.Generator | None) -> Routes | None:
        """Cut one good tour of all the stops into routes of about the same length."""
        context, stops, repeatable = self.context, self.stops, self.moves is not None
        order = np.concatenate([route[int(stops.rooted) :] for route in self.best])
        if stops.terrain.forest.tree_count == 1:
            search = RouteSearch(self.space, [order], context.rng)
            moves = int(min(_START_MOVES * stops.count, self.moves or math.inf))
            deadline = context.deadline.share(1.0 if repeatable else _START_SHARE)
            for _ in search.anneal(Schedule(moves, repeatable), deadline):
                pass
            order = search.best()[0]
        return split_route(self.space, order, stops.tours, stops.depots, rng)

    def varied(self) -> Routes:
        """A start for one more cooling: the best routes, a variation on them, or new ones."""
        rng, draw = self.context.rng, self.context.rng.random()
        if draw < _FRESH:
            return self.split(rng) or self.best
        if draw < _FRESH + _RELOCATED and not self.stops.rooted:
            return relocate_route(self.space, self.best, rng)
        return self.best

    def raise_bound(self, deadline: Deadline, steps: float = math.inf) -> None:
        best, due = 0.0, clock.now()
        for bound in held_karp_bounds(self.stops, self.space, deadline, steps):
            best = max(best, bound)
            if clock.now() >= due:
                self.context.report(lower_bound=best)
                due = clock.now() + 0.1
        self.context.report(lower_bound=best)

    def generate_routes(self) -> None:
        """Once the routes are good, a few dozen stops allow a far better bound."""
        context, stops = self.context, self.stops
        if context.finished or stops.count > MOST_STOPS or stops.tours == 1:
            return
        deadline = context.deadline.share(1.0 if self.moves else _ROUTES_SHARE)
        metric = stops.metric(self.space, deadline)
        if metric is None or metric.rule != MATRIX:
            return
        low = context.lower_bound / stops.terrain.scale
        labels = (self.moves or math.inf) * _LABELS_PER_MOVE
        for bound in route_bounds(stops, metric, low, self.record, deadline, labels):
            context.report(lower_bound=stops.proved(bound))

    def cool_here(self, start: Routes, schedule: Schedule) -> None:
        if self.context.proved:
            return
        search = RouteSearch(self.space, start, self.context.rng)
        for routes in improvements(search, schedule, Deadline(self.seconds)):
            self.offer(routes, search.record)
            if self.context.proved:
                return

    def cool_on_workers(self, final: bool, schedule: Schedule, with_bound: bool) -> None:
        """A search per worker, in stages. The bound takes the place of one in the first stage."""
        context = self.context
        seconds = self.seconds if schedule.moves is None else schedule.moves / pace(self.space)
        stages = math.ceil(seconds / max(_STAGE, 10 * self.handling))
        chains = [self.best if final else self.varied() for _ in range(context.workers)]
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
