"""`auto` and `exact` for min-max tours and paths."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from pydantic import PositiveInt

from distcover.basics import clock
from distcover.basics.arrays import ints
from distcover.basics.clock import Deadline
from distcover.basics.precision import OPTIMAL_GAP
from distcover.context import Context
from distcover.errors import InfeasibleError
from distcover.problems import MinMaxCover
from distcover.solution import Solution
from distcover.solvers.auto import node_covers
from distcover.solvers.auto.first_node_covers import even_pieces
from distcover.solvers.auto.route_recipe import LABELS_PER_MOVE, RouteRecipe, Then
from distcover.solvers.auto.scheduler import Budget, Step
from distcover.solvers.node_cover.integer_program.branching import UNLIMITED, branch_lighter
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.threshold_search import EPS, PROBES, Thresholds
from distcover.solvers.node_cover.walks import tours_around
from distcover.solvers.papers.even import even_on
from distcover.solvers.routes.bounds.evidence import weighed
from distcover.solvers.routes.bounds.length_lp import LengthLp
from distcover.solvers.routes.bounds.one_route import branch_on_legs
from distcover.solvers.routes.bounds.quick import quick_bound
from distcover.solvers.routes.bounds.relaxation import Relaxation
from distcover.solvers.routes.bounds.route_generation import route_bounds
from distcover.solvers.routes.bounds.trials import Probe, lp_bounds
from distcover.solvers.routes.distances import MATRIX
from distcover.solvers.routes.integer_program import routes_within
from distcover.solvers.routes.measuring import MATRIX_WORK
from distcover.solvers.routes.search.annealing import Schedule, improvements
from distcover.solvers.routes.search.merging import merged
from distcover.solvers.routes.search.routing import COOLING_MOVES, Routing
from distcover.solvers.routes.stops import Routes, Stops, Table
from distcover.solvers.routes.subsets import routes_by_depot, share_out
from distcover.solvers.routes.travel import Travel

#: The shares of the coolings that start from new routes, and with one route moved elsewhere.
_FRESH, _RELOCATED = 0.35, 0.45
#: Where coolings are many and each has a depot to start from, this share starts from new routes.
_SMALL_FRESH = 0.75
#: How far from the bound to the cover a large instance's first trial limit lies, and the workers'.
_FIRST_REACH, _PROBED_REACH = 0.6, (0.8, 0.35)
#: A mild cooling's moves per stop, and the range of its heat; and the most stops that are merged.
_REHEAT_MOVES, _REHEAT, _MERGED_STOPS = 100, (0.1, 0.6), 20_000
_REPORT_SECONDS = 0.1
#: The first routes take about this many times as long as the first tours of `even`.
_WALKS = 8
_NO_ORDER = "the arcs allow no way to share out the stops among these paths. Raise k, or add roots."


def auto(
    problem: MinMaxCover,
    context: Context,
    iterations: PositiveInt | None = None,
    then: Then = "balance",
) -> Solution:
    """Anneal routes; raise the bound by an ascent, a linear program and generated routes.

    Plain tours start from `even`, and keep its factor, or that of `khani` where the bound confirms
    it. Other routes have no factor. A dozen stops are solved exactly. At the end it shortens the
    second longest route and so on or, with `then="total"`, the sum. An iteration is twenty moves.
    """
    return _Auto(problem, context, iterations, then).answer()


def exact(problem: MinMaxCover, context: Context, then: Then = "balance") -> Solution:
    """A short run of `auto`, then an integer program that asks only for better routes.

    Exponential time. At the limit it returns its best cover and bound.
    """
    solution = _Exact(problem, context, node_covers.EXACT_ITERATIONS, then).answer()
    return replace(solution, guarantee=1.0) if context.proved else solution


class _Auto(RouteRecipe):
    def __init__(
        self, problem: MinMaxCover, context: Context, iterations: int | None, then: Then
    ) -> None:
        super().__init__(context, iterations, then)
        self.travel = MinMaxInstance(problem) if problem.is_plain else Travel(problem)
        #: The greatest load of the best routes, in the table's units.
        self.record = math.inf
        #: How long it took to walk round the first trees.
        self.walking = 0.0

    def answer(self) -> Solution:
        context, problem = self.context, self.context.problem
        if problem.is_plain:
            solution = node_covers.answer(self)
            if self.table is None and self.travel.k > 1 and context.proved and len(problem.stops):
                for step in self.opening():
                    step.work(self.budget)
        else:
            self.run()
            solution = context.solution()
        if context.cover is not None and self.record < math.inf:
            solution = self.balanced(solution, context.objective)
        if problem.shifts is not None and context.lower_bound > 1:
            share = f"{math.floor(1000 * context.lower_bound) / 10:g}%"
            return replace(
                solution,
                message=f"the work does not fit: some part needs {share} of its shift or more",
            )
        return solution

    def start(self) -> Iterator[Step]:
        yield Step(self.published_cover if self.context.problem.is_plain else self.quick_bound)
        if len(self.context.problem.stops):
            yield from self.opening()

    def opening(self) -> Iterator[Step]:
        remaining = self.context.deadline.remaining
        if not self.context.problem.is_plain:
            self.measure_anyway()
        # Measuring takes about as long as `even`, and cannot always be cut short.
        elif remaining >= max(self.context.seconds / 2, _WALKS * self.walking):
            self.stops = Stops(self.travel)
            self.table = self.measure(MATRIX_WORK)
        elif remaining > 2 * self.walking:
            yield Step(self.packed_cover, 0.4)
        if self.table:
            self.routing = Routing(self.table, self.stops.fleet)
            is_tiny = self.suits_subsets(len(self.stops.fleet.sites))
            yield Step(self.solve_by_subsets if is_tiny else self.first_routes)

    @property
    def has_probes(self) -> bool:
        return len(self.stops.fleet.sites) > 1

    @property
    def generates(self) -> bool:
        return self.suits_generation(len(self.stops.fleet.sites))

    def cool(self, schedule: Schedule, deadline: Deadline, last: bool) -> None:
        """From a variation on the best routes or, last of all, from those themselves."""
        if last and self.merges:
            self.cool_and_reheat(schedule, deadline)
        else:
            self.cooled(self.best if last else self.varied(), self.best, schedule, deadline)
        self.lengthen_cooling()

    def cool_and_reheat(self, schedule: Schedule, deadline: Deadline) -> None:
        """After one long cooling, many short and mild ones, each of which mends a few places."""
        moves, short = schedule.moves and schedule.moves // 2 + 1, _REHEAT_MOVES * self.stops.count
        first = deadline if schedule.repeatable else deadline.share(0.5)
        routes = self.cooled(self.best, self.best, replace(schedule, moves=moves), first)
        left = moves or math.inf
        while left > 0 and not (deadline.expired or self.context.proved):
            heat = math.exp(self.context.rng.uniform(*np.log(_REHEAT)))
            mild = replace(
                schedule.varied(self.context.rng), moves=int(min(short, left)), heat=heat
            )
            routes, left = self.cooled(routes, routes, mild, deadline), left - short

    def cooled(self, start: Routes, kept: Routes, schedule: Schedule, deadline: Deadline) -> Routes:
        """The outcome of one cooling, merged with the kept routes where that is possible."""
        search = self.routing.search(start, self.context.rng)
        if self.merges:
            search.forget_start()
        for routes in improvements(search, schedule, deadline):
            self.offer(routes, search.record)
            if self.context.proved:
                return routes
        if not self.merges:
            return search.best()
        routes = merged(self.routing, kept, search.best(), self.context.deadline)
        self.offer(routes, float(self.routing.loads(routes).max()))
        return routes

    @property
    def merges(self) -> bool:
        fits = self.routing.rooted and self.routing.space.symmetric and self.record < math.inf
        return fits and not self.is_small and self.stops.count <= _MERGED_STOPS

    def findings(self) -> tuple[Routes, float]:
        return self.best, self.record

    def adopt(self, findings: tuple[Routes, float]) -> None:
        if findings[1] < self.record:
            self.best, self.record = findings

    def published_cover(self, budget: Budget) -> None:
        assert isinstance(self.travel, MinMaxInstance)
        began = clock.now()
        self.context.report(tours_around(self.travel.lightest, self.travel))
        # The trees that it finds take as long again to walk round.
        self.walking = clock.now() - began
        deadline = Deadline(budget.deadline.remaining - self.walking)
        even_on(self.travel, self.context, Thresholds(PROBES, EPS, deadline))

    def packed_cover(self, budget: Budget) -> None:
        """Tours round even pieces of the spanning forest, where there is no time to search."""
        assert isinstance(self.travel, MinMaxInstance)
        if pieces := even_pieces(self.travel, budget.deadline):
            self.context.report(tours_around(pieces, self.travel))

    def quick_bound(self, budget: Budget) -> None:
        self.stops = stops = Stops(self.travel)
        self.context.report(lower_bound=quick_bound(stops))
        if not stops.count:
            self.context.report(stops.cover([ints([])] * len(stops.fleet.sites), stops.fleet))

    def solve_by_subsets(self, budget: Budget) -> None:
        assert self.table
        routes, load = self._by_subsets(self.table)
        if load == math.inf:
            raise InfeasibleError(_NO_ORDER)
        self.offer(routes, load)
        if metric := self.stops.metric(self.table, budget.deadline):
            self.prove(
                [(load if metric is self.table else self._by_subsets(metric)[1]) * metric.unit]
            )

    def _by_subsets(self, table: Table) -> tuple[Routes, float]:
        (sites, sizes), by_site = (
            self.stops.fleet,
            routes_by_depot(table.space.matrix, table.service),
        )
        tables = [by_site[site] for site in sites.tolist()]
        sets = share_out([each.lengths for each in tables], sizes, self.total)
        routes = [each.route(held) for each, held in zip(tables, sets, strict=True)]
        load = ([each.lengths[held] for each, held in zip(tables, sets, strict=True)] / sizes).max()
        if self.stops.rooted:
            routes = [
                np.append(depot, route) for depot, route in enumerate(routes, self.stops.count)
            ]
        return routes, float(load)

    def first_routes(self, budget: Budget) -> None:
        """Cut up one tour of all the stops, unless the tours of `even` are better."""
        routing, cover = self.routing, self.context.cover
        starts = [] if cover is None else [self.stops.routes(cover)]
        order = self.one_tour(routing.order(starts[0]) if starts else None)
        starts += filter(None, [routing.split(order, None)])
        best = min(starts or [routing.dealt(order)], key=lambda routes: routing.loads(routes).max())
        self.best, self.cooling = best, COOLING_MOVES * self.stops.count
        self.offer(best, float(routing.loads(best).max()))

    def offer(self, routes: Routes, load: float) -> None:
        if load < self.record:
            began = clock.now()
            self.best, self.record = routes, load
            if self.context.cover is not None or self.routing.is_passable(routes):
                self.context.report(self.stops.cover(routes, self.stops.fleet))
            self.handling = clock.now() - began

    def varied(self) -> Routes:
        """A start for one more cooling: the best routes, a variation on them, or new ones."""
        routing, rng, draw = self.routing, self.context.rng, self.context.rng.random()
        if draw < (_SMALL_FRESH if self.is_small and routing.rooted else _FRESH):
            return routing.split(self.another_tour(), rng) or self.best
        return routing.relocated(self.best, rng) if draw < _FRESH + _RELOCATED else self.best

    def prove(self, loads: Iterable[float]) -> None:
        """Report bounds on the greatest load, in weight, though not more often than is useful."""
        best, due = 0.0, Deadline(0.0)
        for load in loads:
            if load == math.inf:
                raise InfeasibleError(_NO_ORDER)
            best = max(best, self.stops.proved_load(load))
            if due.expired or best >= self._worth_proving:
                self.context.report(lower_bound=best)
                due = Deadline(_REPORT_SECONDS)
            if self.context.proved:
                return
        self.context.report(lower_bound=best)

    @property
    def _worth_proving(self) -> float:
        """The least bound that shows the best cover to be optimal."""
        value = self.context.objective
        return value - max(0.99 * self.context.problem.unit.size, value * OPTIMAL_GAP / 2)

    def span(self, table: Table) -> tuple[float, float]:
        """The bound, and the bound worth proving, as loads in a table."""
        factor = self.stops.longest_shift / table.unit
        return self.context.lower_bound * factor, self._worth_proving * factor

    def held_karp(self, budget: Budget) -> None:
        routes = self.stops.routes_at(self.stops.fleet)
        self.prove(loads.least for loads in self.held_karp_loads(routes, budget))

    def length_program(self, budget: Budget) -> None:
        stops, metric = self.stops, self.metric()
        relaxation = Relaxation.of(metric, *stops.routes_at(stops.fleet))
        (low, high), rng = self.span(metric), self.context.rng
        if self.spreads(budget):
            limits = low + (high - low) * np.linspace(*_PROBED_REACH, self.context.workers)
            probes = [
                Probe(relaxation, limit, int(rng.integers(2**63)), (low, high)) for limit in limits
            ]
            loads = self.probed(probes, metric, budget.deadline)
            self.prove(weighed(stops, load, metric.unit) for load in loads)
            return
        lp = LengthLp(relaxation, high, rng)
        limit = high if self.is_small or not self.has_probes else low + _FIRST_REACH * (high - low)
        bounds = self.lp_rounds(lp_bounds(lp, (low, high), limit, budget.deadline), budget)
        self.prove(weighed(stops, load, metric.unit) for load in bounds)
        if self.may_branch and not (
            self.has_probes or self.context.finished or budget.deadline.expired
        ):
            for order, load in branch_on_legs(lp, high, budget.deadline):
                if order is not None:
                    first = stops.count if stops.rooted else 0
                    routes = [np.append(first, lp.relaxation.kept[order])]
                    self.offer(routes, float(self.routing.loads(routes)[0]))
                self.prove([load * metric.unit])

    def generate_routes(self, budget: Budget) -> None:
        metric, labels = self.metric(), budget.moves * LABELS_PER_MOVE
        bounds = route_bounds(metric, self.stops.fleet, self.span(metric), budget.deadline, labels)
        self.prove(weighed(self.stops, load, metric.unit) for load in bounds)


class _Exact(_Auto):
    def start(self) -> Iterator[Step]:
        self.may_branch = True
        if self.context.problem.is_plain:
            node_covers.refuse_if_large(self.context.problem, 1)
        else:
            self.stops = Stops(self.travel)
            self.refuse_if_large(len(self.stops.fleet.sites))
        return super().start()

    def closing(self) -> Iterator[Step]:
        yield from super().closing()
        if self.context.problem.is_plain or (self.table and self.table.space.rule == MATRIX):
            yield Step(self.branch)

    def branch(self, budget: Budget) -> None:
        if isinstance(self.travel, MinMaxInstance):
            branch_lighter(self.travel, self.context, budget.deadline, UNLIMITED)
            return
        assert self.table
        metric, fleet, before = (
            self.stops.metric(self.table, budget.deadline),
            self.stops.fleet,
            math.nan,
        )
        while (
            metric
            and self.record != before
            and not (self.context.proved or budget.deadline.expired)
        ):
            before, has_cover = self.record, self.context.cover is not None
            limit = self.span(metric)[1] if has_cover else self.routing.longest_load
            routes, load = routes_within(metric, fleet, len(fleet.sites), limit, budget.deadline)
            if routes:
                self.offer(routes, float(self.routing.loads(routes).max()))
            self.prove([load * metric.unit if has_cover or load < limit else math.inf])
