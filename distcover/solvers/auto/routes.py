"""`auto` and `exact` for min-max tours."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import PositiveInt

from distcover.basics import clock
from distcover.basics.arrays import Ints
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.problems import MinMaxCover
from distcover.solution import Solution
from distcover.solvers.auto.node_covers import answer, exact_answer
from distcover.solvers.auto.scheduler import Budget, Recipe, Rounds, Step
from distcover.solvers.node_cover.integer_program.branching import UNLIMITED, branch_lighter
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.threshold_search import EPS, PROBES, Thresholds
from distcover.solvers.node_cover.walks import tours_around
from distcover.solvers.papers.even import even_on
from distcover.solvers.routes.bounds.held_karp import held_karp_bounds
from distcover.solvers.routes.bounds.labelling import MOST_STOPS
from distcover.solvers.routes.bounds.route_generation import route_bounds
from distcover.solvers.routes.distances import MATRIX, Distances
from distcover.solvers.routes.search.annealing import RouteSearch, Schedule, improvements, pace
from distcover.solvers.routes.search.splitting import relocate_route, split_route
from distcover.solvers.routes.stops import Stops
from distcover.solvers.routes.subsets import best_routes

Routes = list[Ints]

#: The dynamic program is used while 3^stops * tours is at most this.
_SUBSET_WORK = 30_000_000
#: Moves per stop: for the tour that is cut into routes, and for the first cooling.
_START_MOVES, _RUN_MOVES = 30, 200
#: The share of the time that such a tour may take.
_SPLIT_SHARE = 0.4
#: Each cooling is this much longer than the last, and the final one at least this many times.
_GROWTH, _FINAL = 1.15, 5
#: The shares of the coolings that start from new routes, and with one route moved elsewhere.
_FRESH, _RELOCATED = 0.35, 0.45
_BOUND_STEPS, _LABELS_PER_MOVE, _REPORT_SECONDS = 3000, 25, 0.1
#: An instance of at most this many stops has stalled after so many coolings without a gain.
_SMALL, _STALLED = 100, 10


def auto(problem: MinMaxCover, context: Context, iterations: PositiveInt | None = None) -> Solution:
    """Improve the tours of `even` by the route search, and raise the bound in two ways.

    It keeps the factor of `even`, or that of `khani` where its bound confirms it. A dozen stops are
    solved exactly. An iteration is twenty ruin-and-recreate moves, all in one search.
    """
    return answer(_Auto(problem, context, iterations))


def exact(problem: MinMaxCover, context: Context) -> Solution:
    """A short run of `auto`, then an integer program that asks only for better tours.

    Exponential time. At the limit it returns its best cover and bound.
    """
    return exact_answer(problem, _Exact, context)


class _Auto(Recipe):
    stops: Stops
    space: Distances
    best: Routes

    def __init__(self, problem: MinMaxCover, context: Context, iterations: int | None) -> None:
        super().__init__(context, iterations)
        self.instance = MinMaxInstance(problem)
        #: The longest of the best routes, and the length of the next cooling; 0 if there is none.
        self.record, self.cooling = math.inf, 0
        #: How long it takes to turn routes into a cover, which is kept back from the deadline.
        self.handling = 0.0
        self.generated = False

    def start(self) -> Iterator[Step]:
        yield Step(self.published_cover)
        # Measuring takes about as long as `even`, and cannot always be cut short.
        if self.context.deadline.remaining < self.context.seconds / 2 or not self.measure():
            return
        if (
            self.space.rule == MATRIX
            and 3 ** min(self.stops.count, 20) * self.stops.tours <= _SUBSET_WORK
        ):
            yield Step(self.solve_by_subsets)
        elif self.stops.count > 1:
            yield Step(self.first_routes)

    def bounds(self) -> Iterator[Step]:
        if self.cooling:
            yield Step(self.held_karp, 0.12)

    def rounds(self) -> Rounds | None:
        if not self.cooling or self.context.deadline.remaining <= 2 * self.handling:
            return None
        patience = _STALLED if self.stops.count <= _SMALL else math.inf
        return Rounds(
            moves=self.cooling, pace=pace(self.space), last=1 + _FINAL, stall_rounds=patience
        )

    def closing(self) -> Iterator[Step]:
        """Once the routes are good, a few dozen stops allow a far better bound."""
        if (
            self.cooling
            and not self.generated
            and self.stops.count <= MOST_STOPS
            and self.stops.tours > 1
        ):
            yield Step(self.generate_routes, 0.5)

    def search_once(self, budget: Budget, last: bool) -> float:
        """Cool from a variation on the best routes or, last of all, from those themselves."""
        if last:
            self.take(_Auto.closing(self))
        moves = None if budget.moves == math.inf else int(budget.moves)
        if not self.context.proved:
            search = RouteSearch(self.space, self.best if last else self.varied(), self.context.rng)
            deadline = Deadline(budget.deadline.remaining - self.handling)
            for routes in improvements(search, Schedule(moves, budget.counted), deadline):
                self.offer(routes, search.record)
                if self.context.proved:
                    break
        self.cooling = int(self.cooling * _GROWTH)
        return moves or 0.0

    def findings(self) -> tuple[Routes, float]:
        return self.best, self.record

    def adopt(self, findings: tuple[Routes, float]) -> None:
        if findings[1] < self.record:
            self.best, self.record = findings

    def fork(self, context: Context) -> Self:
        fork = super().fork(context)
        fork.space = self.space.frozen()
        return fork

    def published_cover(self, budget: Budget) -> None:
        self.context.report(tours_around(self.instance.lightest, self.instance))
        even_on(self.instance, self.context, Thresholds(PROBES, EPS, budget.deadline))

    def measure(self) -> bool:
        """Find the distances between the stops, unless time runs out."""
        assert self.context.cover is not None
        self.stops = Stops(self.instance)
        if (space := self.stops.distances(self.context.deadline)) is not None:
            self.space, self.best = space, self.stops.routes(self.context.cover)
        return space is not None

    def solve_by_subsets(self, budget: Budget) -> None:
        stops = self.stops
        bound, routes = best_routes(self.space.matrix, stops.count, stops.tours)
        self.offer(routes, bound)
        if metric := stops.metric(self.space, budget.deadline):
            if metric is not self.space:
                bound = best_routes(metric.matrix, stops.count, stops.tours)[0]
            self.context.report(lower_bound=stops.proved(bound))

    def first_routes(self, budget: Budget) -> None:
        """Begin with the routes of `even`, or with those of a split tour if they are better."""
        starts = [self.best, self.split(None) or self.best]
        records = [RouteSearch(self.space, routes, self.context.rng).record for routes in starts]
        self.offer(starts[int(np.argmin(records))], min(records))
        self.cooling = _RUN_MOVES * self.stops.count

    def split(self, rng: np.random.Generator | None) -> Routes | None:
        """Cut one good tour of all the stops into routes of about the same length."""
        stops = self.stops
        order = np.concatenate([route[int(stops.rooted) :] for route in self.best])
        if self.instance.forest.tree_count == 1:
            search = RouteSearch(self.space, [order], self.context.rng)
            deadline, moves, counted = self.budget.part(
                _SPLIT_SHARE, moves=_START_MOVES * stops.count
            )
            for _ in search.anneal(Schedule(int(moves), counted), deadline):
                pass
            order = search.best()[0]
        return split_route(self.space, order, stops.tours, stops.depots, rng)

    def offer(self, routes: Routes, longest: float) -> None:
        if longest < self.record:
            began = clock.now()
            self.best, self.record = routes, longest
            self.context.report(self.stops.cover(routes))
            self.handling = clock.now() - began

    def varied(self) -> Routes:
        """A start for one more cooling: the best routes, a variation on them, or new ones."""
        rng, draw = self.context.rng, self.context.rng.random()
        if draw < _FRESH:
            return self.split(rng) or self.best
        if draw < _FRESH + _RELOCATED and not self.stops.rooted:
            return relocate_route(self.space, self.best, rng)
        return self.best

    def held_karp(self, budget: Budget) -> None:
        steps = min(budget.moves // 4 + 1, _BOUND_STEPS) if budget.counted else math.inf
        best, due = 0.0, Deadline(0.0)
        for bound in held_karp_bounds(self.stops, self.space, budget.deadline, steps):
            best = max(best, bound)
            if due.expired:
                self.context.report(lower_bound=best)
                due = Deadline(_REPORT_SECONDS)
        self.context.report(lower_bound=best)

    def generate_routes(self, budget: Budget) -> None:
        stops, self.generated = self.stops, True
        metric = stops.metric(self.space, budget.deadline)
        if metric is not None and metric.rule == MATRIX:
            low, labels = (
                self.context.lower_bound / self.instance.scale,
                budget.moves * _LABELS_PER_MOVE,
            )
            for bound in route_bounds(stops, metric, low, self.record, budget.deadline, labels):
                self.context.report(lower_bound=stops.proved(bound))


class _Exact(_Auto):
    def closing(self) -> Iterator[Step]:
        yield from super().closing()
        yield Step(self.branch)

    def branch(self, budget: Budget) -> None:
        branch_lighter(self.instance, self.context, budget.deadline, UNLIMITED)
