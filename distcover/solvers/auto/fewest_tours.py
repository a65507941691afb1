"""`auto` and `exact` for the fewest tours within a bound."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from pydantic import PositiveInt

from distcover.basics import clock
from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.basics.precision import BOUND_SLACK, OPTIMAL_GAP
from distcover.context import Context
from distcover.problems import BoundedTour
from distcover.solution import Solution, loads
from distcover.solvers.auto.node_covers import EXACT_ITERATIONS
from distcover.solvers.auto.route_recipe import LABELS_PER_MOVE, RouteRecipe, Then
from distcover.solvers.auto.scheduler import Budget, Step
from distcover.solvers.routes.bounds.evidence import too_few, weighed
from distcover.solvers.routes.bounds.length_lp import LengthLp
from distcover.solvers.routes.bounds.quick import fewest_within, fits, quick_bound
from distcover.solvers.routes.bounds.relaxation import Relaxation
from distcover.solvers.routes.bounds.route_generation import bounds_up_to
from distcover.solvers.routes.bounds.trials import Probe
from distcover.solvers.routes.distances import MATRIX, distances
from distcover.solvers.routes.integer_program import routes_within
from distcover.solvers.routes.search.annealing import Schedule, improvements
from distcover.solvers.routes.search.routing import COOLING_MOVES, Routing
from distcover.solvers.routes.search.splitting import Cutter
from distcover.solvers.routes.stops import Fleet, Routes, Stops, Table
from distcover.solvers.routes.subsets import least_total, routes_by_depot, share_out
from distcover.solvers.routes.travel import Travel
from distcover.solvers.routes.trips import groups

#: The share of the coolings that start from a new tour of all the stops.
_FRESH = 0.4


def auto(
    problem: BoundedTour,
    context: Context,
    iterations: PositiveInt | None = None,
    then: Then = "balance",
) -> Solution:
    """Cut one tour at the bound, then anneal fewer routes until the longest fits.

    Its bounds are those of min-max tours, for each number of tours in turn. No factor is proved.
    A dozen stops are solved exactly. At the end it evens out the tours or, with `then="total"`,
    shortens their sum. An iteration is twenty moves.
    """
    return _Auto(problem, context, iterations, then).answer()


def exact(problem: BoundedTour, context: Context, then: Then = "balance") -> Solution:
    """A short run of `auto`, then an integer program that asks for one tour fewer.

    Exponential time. At the limit it returns its best cover and bound.
    """
    solution = _Exact(problem, context, EXACT_ITERATIONS, then).answer()
    return replace(solution, guarantee=1.0) if context.proved else solution


class _Auto(RouteRecipe):
    """A piece is the stops of a tour, before it is given a root."""

    table: Table

    def __init__(
        self, problem: BoundedTour, context: Context, iterations: int | None, then: Then
    ) -> None:
        super().__init__(context, iterations, then)
        self.stops = stops = Stops(Travel(problem))
        #: A label for each stop, equal among those that reach one another.
        self.groups = groups(stops)[stops.nodes] if stops.network else np.zeros_like(stops.nodes)
        #: The longest that a tour can be and still fit.
        self.bound, unit = problem.bound, problem.length_unit.size
        if unit and self.bound / unit < 2.0**53:
            self.bound = min(
                self.bound, unit * math.floor(self.bound * (1 + 2 * BOUND_SLACK) / unit)
            )
        #: How many tours to try doing without, and the pieces that last came nearest to that.
        self.stride, self.trial, self.trial_record = 1, list[Ints](), math.inf

    def answer(self) -> Solution:
        self.run()
        solution = self.context.solution()
        if not solution.parts:
            return solution
        longest = loads(self.context.problem, solution.parts).max()
        return self.balanced(solution, max(longest, self.bound), self.bound / self.table.unit)

    def start(self) -> Iterator[Step]:
        self.context.report(lower_bound=quick_bound(self.stops))
        if not self.stops.count:
            self.context.report([])
            return
        self.measure_anyway()
        yield Step(
            self.solve_by_subsets if self.suits_subsets(self.stops.count) else self.first_routes
        )

    @property
    def has_probes(self) -> bool:
        return len(self.best) - self.least > 1

    @property
    def generates(self) -> bool:
        return self.suits_generation(self.least) and len(self.stops.sites) <= 1

    def cool(self, schedule: Schedule, deadline: Deadline, last: bool) -> None:
        rng, count = self.context.rng, max(self.least, len(self.best) - self.stride)
        pieces = self.trial
        if len(pieces) != count or (not last and rng.random() < _FRESH):
            order = self.another_tour() if pieces else self.routing.order(self.best)
            pieces = self.cutter(order).even_pieces(np.ones(count))
        if len(pieces) > count:
            # So few tours cannot even reach all the stops in this order.
            self.stride, self.cooling = self.stride // 2, self.cooling * (self.stride > 1)
            return
        routing, routes = self.rooted(pieces + [ints([])] * (count - len(pieces)))
        search = routing.search(routes, rng)
        for found in improvements(search, schedule, deadline):
            if search.record * self.table.unit <= self.bound * (1 + BOUND_SLACK) and self.offer(
                routing, found
            ):
                return
        if search.record < self.trial_record or len(self.trial) != count:
            self.trial, self.trial_record = (
                [routing.order([route]) for route in search.best()],
                search.record,
            )
        self.stride = max(1, self.stride // 2)
        self.lengthen_cooling()

    def findings(self) -> tuple[Fleet, Routes]:
        return self.routing.fleet, self.best

    def adopt(self, findings: tuple[Fleet, Routes]) -> None:
        if len(findings[1]) < len(self.best):
            self.routing, self.best = Routing(self.table, findings[0]), findings[1]

    @property
    def least(self) -> int:
        return round(self.context.lower_bound)

    def cutter(self, order: Ints) -> Cutter:
        # No tour holds stops of two groups, so each group's stops must lie together.
        order = order[np.argsort(self.groups[order], kind="stable")]
        sites = self.stops.count + np.arange(len(self.stops.sites))
        return Cutter(self.table.space, order, sites, self.table.service, self.context.rng)

    def rooted(self, pieces: list[Ints]) -> tuple[Routing, Routes]:
        """Each piece at the root that is nearest to its two ends."""
        count, sizes = self.stops.count, np.ones(len(pieces))
        if not self.stops.rooted:
            return Routing(self.table, Fleet(np.full(len(pieces), -1), sizes)), pieces
        firsts, lasts = ints([piece[[0, -1]] if len(piece) else ints([0, 0]) for piece in pieces]).T
        homes = [np.full(len(pieces), count + site) for site in range(len(self.stops.sites))]
        trips = [
            distances(self.table.space, home, firsts) + distances(self.table.space, lasts, home)
            for home in homes
        ]
        routes = [np.append(depot, piece) for depot, piece in enumerate(pieces, count)]
        return Routing(self.table, Fleet(ints(np.argmin(trips, axis=0)), sizes)), routes

    def offer(self, routing: Routing, routes: Routes) -> bool:
        """Whether the busy routes fit, by their true lengths. They are kept if they are fewer."""
        began, rooted = clock.now(), int(routing.rooted)
        busy = [place for place, route in enumerate(routes) if len(route) > rooted]
        fleet = Fleet(routing.fleet.sites[busy], routing.fleet.sizes[busy])
        routes = [routes[place][rooted:] for place in busy]
        routes = (
            [np.append(*pair) for pair in enumerate(routes, routing.count)] if rooted else routes
        )
        cover = self.stops.cover(routes, fleet)
        fit = bool(loads(self.context.problem, cover).max() <= self.bound * (1 + BOUND_SLACK / 2))
        if fit and len(cover) < self.context.objective:
            self.routing, self.best, self.trial = Routing(self.table, fleet), routes, []
            self.context.report(cover)
        self.handling = clock.now() - began
        return fit

    def first_routes(self, budget: Budget) -> None:
        """Where the table has estimates that prove too short, the tour is cut at less."""
        cutter = self.cutter(self.one_tour())
        for share in (1.0, 0.9, 0.7, 0.4, 0.0):
            limit = floats([min(share * self.bound / self.table.unit, sys.float_info.max)])
            if self.offer(*self.rooted(np.split(cutter.order, cutter.cuts(limit)))):
                self.cooling = COOLING_MOVES * self.stops.count
                self.stride = max(1, (len(self.best) - self.least) // 3)
                return

    def solve_by_subsets(self, budget: Budget) -> None:
        if pieces := self._by_subsets(self.table, exactly=True):
            self.offer(*self.rooted(pieces))
        metric = self.stops.metric(self.table, budget.deadline)
        if metric and (
            pieces := pieces if metric is self.table else self._by_subsets(metric, exactly=False)
        ):
            self.context.report(lower_bound=len(pieces))

    def _by_subsets(self, table: Table, exactly: bool) -> list[Ints]:
        """The fewest pieces that fit or, if not exactly, that the table cannot rule out."""
        by_site = routes_by_depot(table.space.matrix, table.service)
        sites = np.argmin([each.lengths for each in by_site], axis=0)
        lengths: Floats = np.min([each.lengths for each in by_site], axis=0)
        for count in range(self.least, self.stops.count + 1):
            sets = share_out([lengths] * count, np.ones(count))
            longest = lengths[sets].max() * table.unit
            if longest <= self.bound * (1 + BOUND_SLACK / 2) or (
                not exactly and fits(self.stops, longest, self.bound)
            ):
                within = np.where(lengths * table.unit <= max(longest, self.bound), lengths, np.inf)
                sets = least_total([within] * count) if self.total else sets
                return [by_site[sites[held]].route(held) for held in sets]
        return []

    def held_karp(self, budget: Budget) -> None:
        for found in self.held_karp_loads(self.fleet_of(len(self.best)), budget):
            self.context.report(lower_bound=fewest_within(self.stops, found, self.bound))
            if self.context.proved:
                return

    def fleet_of(self, count: int) -> tuple[Ints, Floats]:
        """So many tours, which may all start at any one site."""
        return np.full(max(1, len(self.stops.sites)), count), np.ones(count)

    def beyond(self, table: Table) -> float:
        """A length in the table from which a tour is known not to fit."""
        length = self.bound * (1 + OPTIMAL_GAP) or table.unit * BOUND_SLACK
        while fits(self.stops, length, self.bound):
            length *= 1.001
        return length / table.unit

    def rules_out(self, count: int, table: Table, bounds: Iterator[float]) -> bool:
        """Report it if a bound on the longest of so many tours shows that they are too few."""
        for load in bounds:
            if not fits(self.stops, load * table.unit, self.bound):
                load = weighed(self.stops, load, table.unit)
                self.context.report(lower_bound=too_few(count, load))
                return True
        return False

    def length_program(self, budget: Budget) -> None:
        limit, rng = self.beyond(metric := self.metric()), self.context.rng
        if self.spreads(budget):
            counts = range(self.least, len(self.best))[: self.context.workers]
            relaxations = (Relaxation.of(metric, *self.fleet_of(count)) for count in counts)
            probes = [Probe(each, limit, int(rng.integers(2**63))) for each in relaxations]
            for count, load in zip(
                counts, self.probed(probes, metric, budget.deadline), strict=True
            ):
                self.rules_out(count, metric, iter([load]))
            return
        for count in range(self.least, len(self.best)):
            lp = LengthLp(Relaxation.of(metric, *self.fleet_of(count)), limit, rng)
            bounds = self.lp_rounds(lp.rounds(limit, budget.deadline), budget)
            if not self.rules_out(count, metric, bounds):
                return

    def generate_routes(self, budget: Budget) -> None:
        limit, labels = self.beyond(metric := self.metric()), budget.moves * LABELS_PER_MOVE
        for count in range(self.least, len(self.best)):
            fleet = Fleet(np.full(count, len(self.stops.sites) - 1), np.ones(count))
            if not self.rules_out(
                count, metric, bounds_up_to(metric, fleet, limit, budget.deadline, labels)
            ):
                return


class _Exact(_Auto):
    def closing(self) -> Iterator[Step]:
        yield from super().closing()
        if self.context.cover is not None and self.table.space.rule == MATRIX:
            yield Step(self.branch)

    def start(self) -> Iterator[Step]:
        self.refuse_if_large(1)
        return super().start()

    def branch(self, budget: Budget) -> None:
        metric = self.stops.metric(self.table, budget.deadline)
        while metric and not (self.context.proved or budget.deadline.expired):
            count, sites = len(self.best) - 1, np.arange(len(self.stops.sites))
            sites = np.repeat(sites if len(sites) else -1, count)
            self.refuse_if_large(len(sites))
            fleet = Fleet(sites, np.ones(len(sites)))
            routes, load = routes_within(
                metric, fleet, count, self.beyond(metric), budget.deadline, any_will_do=True
            )
            if self.rules_out(count, metric, iter([load])) or not (
                routes and self.offer(Routing(self.table, fleet), routes)
            ):
                return
