"""What the recipes for min-max routes and for the fewest tours share."""

import copy
import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Literal, Self, TypeVar

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, ints
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.errors import UnsupportedError
from distcover.solution import Solution, loads
from distcover.solvers.auto.node_covers import MAX_MODEL_SIZE
from distcover.solvers.auto.scheduler import Budget, Recipe, Rounds, Step
from distcover.solvers.routes import measuring
from distcover.solvers.routes.bounds.held_karp import Loads, held_karp_loads
from distcover.solvers.routes.bounds.trials import Probe, probe
from distcover.solvers.routes.distances import MATRIX
from distcover.solvers.routes.search.annealing import Schedule, pace
from distcover.solvers.routes.search.balance import balanced
from distcover.solvers.routes.search.routing import COOLING_MOVES, TOUR_MOVES, Routing, shortened
from distcover.solvers.routes.stops import Routes, Stops, Table
from distcover.solvers.routes.trips import groups

Then = Literal["balance", "total"]
Value = TypeVar("Value")

#: The shares of the time that a matrix of shortest paths may take, and a tour that is cut up.
_MATRIX_SHARE, _TOUR_SHARE = 0.55, 0.4
#: The final cooling is at least this many times as long as the one before it.
_FINAL = 5
#: Without a clock: the ascent's steps, the moves per stop that pay for a round of the length
#: program, and the labels that a move pays for.
_BOUND_STEPS, _MOVES_PER_LP_ROUND, LABELS_PER_MOVE = 3000, 300, 25
#: An instance of at most this many stops has stalled after so many coolings without a gain.
_SMALL, _STALLED = 330, 50
#: Each cooling is this much longer than the last. A small instance gains more from many starts.
_GROWTH, _SMALL_GROWTH = 1.15, 1.04
#: Long routes must be free to differ in length for a while, or their layout freezes too early.
_LARGE_SOFTNESS = 4.0
#: The strong bounds are due after so many coolings without a gain, or at this share of the time.
_PROOF_ROUNDS, _PROOF_SHARE = 6, 0.3
#: The most stops for the length program, and for generated routes, in all and in one route.
_LP_STOPS, _GENERATED_STOPS, _STOPS_PER_ROUTE = 2400, 150, 32
#: The dynamic program may take this many steps, and a third as many numbers.
_SUBSET_WORK = 30_000_000
#: How far past the deadline the balanced routes may be turned into a cover.
_SPARE_SECONDS = 0.2
#: Sums of the same legs in another order may differ by this much.
_ROUNDING = 1 + 5e-13


class RouteRecipe(Recipe):
    """Search in ever longer coolings, and raise the bound once the routes are good."""

    reserve = 0.03
    is_worker = False
    stops: Stops
    table: Table | None = None
    #: The best routes, and their fleet.
    best: Routes
    routing: Routing

    def __init__(self, context: Context, iterations: int | None, then: Then) -> None:
        super().__init__(context, iterations)
        self.total = then == "total"
        #: Only the clock limits a branching.
        self.may_branch = not self.budget.counted
        #: The length of the next cooling; 0 if there is none.
        self.cooling = 0
        #: How long it takes to turn routes into a cover, which is kept back from the deadline.
        self.handling = 0.0
        #: Whether the strong bounds fall to this worker, and the value that they last aimed at.
        self.proves, self.aimed_at = False, math.inf

    @property
    @abstractmethod
    def has_probes(self) -> bool:
        """Whether the length program has trials that can run side by side."""

    @property
    @abstractmethod
    def generates(self) -> bool:
        """Whether the routes are few and short enough to generate."""

    @abstractmethod
    def length_program(self, budget: Budget) -> None: ...

    @abstractmethod
    def generate_routes(self, budget: Budget) -> None: ...

    @abstractmethod
    def held_karp(self, budget: Budget) -> None: ...

    @abstractmethod
    def cool(self, schedule: Schedule, deadline: Deadline, last: bool) -> None: ...

    def bounds(self) -> Iterator[Step]:
        self.proves = True
        if self.cooling:
            yield Step(self.held_karp, 0.05 if self.has_length_program else 0.15)

    def rounds(self) -> Rounds | None:
        if not self.cooling or self.context.deadline.remaining <= 2 * self.handling:
            return None
        patience = _STALLED if self.is_small else math.inf
        return Rounds(
            moves=self.cooling,
            pace=pace(self.routing.space),
            last=1 + _FINAL,
            stall_rounds=patience,
        )

    def closing(self) -> Iterator[Step]:
        if self.cooling and self.context.objective < self.aimed_at:
            self.aimed_at = self.context.objective
            yield from self.strong_bounds()

    def strong_bounds(self) -> Iterator[Step]:
        """The bounds that aim at the best cover's value."""
        if self.has_length_program and not (self.is_worker and self.has_probes):
            yield Step(self.length_program, 0.6 if self.is_small and not self.generates else 0.3)
        if self.generates:
            yield Step(self.generate_routes, 0.5)

    def probed(self, probes: list[Probe], table: Table, deadline: Deadline) -> list[float]:
        """The bound on the greatest load in the table that each of the workers finds."""
        work = partial(probe, table.unit / self.stops.longest_shift, deadline)
        return [outcome.extra for outcome in self.context.map(work, probes)]

    def spreads(self, budget: Budget) -> bool:
        is_large = self.context.problem.graph.n > self.tiny
        return self.context.workers > 1 and self.has_probes and is_large and not budget.counted

    def probes(self) -> Iterator[Step]:
        if self.has_length_program and self.has_probes:
            yield Step(self.length_program, 0.25)

    def evidence(self) -> Iterator[Step]:
        self.may_branch = False
        if self.table and self.context.cover:
            yield Step(self.held_karp, 0.1)
            yield from self.strong_bounds()

    def search_once(self, budget: Budget, last: bool) -> float:
        context = self.context
        is_late = context.seconds * (1 - _PROOF_SHARE) > context.deadline.remaining * _PROOF_SHARE
        is_due = last or self.idle_rounds >= _PROOF_ROUNDS or (is_late and not budget.counted)
        if self.proves and is_due and self.aimed_at == math.inf:
            self.take(RouteRecipe.closing(self))
        moves = None if budget.moves == math.inf else int(budget.moves)
        schedule = Schedule(moves, budget.counted, 1.0 if self.is_small else _LARGE_SOFTNESS)
        if not context.proved:
            deadline = Deadline(budget.deadline.remaining - self.handling)
            self.cool(schedule if last else schedule.varied(context.rng), deadline, last)
        return moves or 0.0

    def lengthen_cooling(self) -> None:
        self.cooling = int(self.cooling * (_SMALL_GROWTH if self.is_small else _GROWTH))

    def fork(self, context: Context) -> Self:
        fork = super().fork(context)
        fork.is_worker = True
        fork.routing = copy.copy(self.routing).frozen()
        fork.table = fork.routing.table
        return fork

    def measure(self, least_work: float = 0.0) -> Table | None:
        """Find the distances between the stops: a matrix if there is time for one."""
        deadline, stops = self.context.deadline, self.stops
        work = _MATRIX_SHARE * deadline.remaining * measuring.WORK_PER_SECOND
        work = measuring.MATRIX_WORK if self.budget.counted else max(work, least_work)
        if stops.problem.directed and len(distinct(groups(stops)[stops.places])) > 1:
            # Estimates would not know which legs cannot be travelled.
            if len(stops.places) > measuring.MATRIX_STOPS:
                most = f"{measuring.MATRIX_STOPS:,}"
                raise UnsupportedError(f"more than {most} stops must all reach one another")
            return stops.measure(Deadline(), math.inf)
        return stops.measure(deadline if least_work else deadline.share(0.9), work)

    def measure_anyway(self) -> Table:
        """Without distances there is no cover at all, so estimates may pass the deadline."""
        self.table = self.measure() or self.stops.measure(Deadline(), 0.0)
        assert self.table
        return self.table

    def one_tour(self, order: Ints | None = None) -> Ints:
        """A good loop through all the stops, from this one or from a spanning tree."""
        stops = self.stops
        assert self.table
        if order is None:
            number = np.full(stops.graph.n, -1)
            number[stops.nodes] = np.arange(stops.count)
            order = ints(number[measuring.tree_order(stops.travel.network, stops.nodes)])
        deadline, moves, counted = self.budget.part(_TOUR_SHARE, moves=TOUR_MOVES * stops.count)
        return shortened(
            self.table.space, order, self.context.rng, Schedule(int(moves), counted), deadline
        )

    def another_tour(self) -> Ints:
        """A small instance can afford to forget its best routes altogether."""
        order = self.routing.order(self.best)
        return self.one_tour(self.context.rng.permutation(order) if self.is_small else order)

    @property
    def is_small(self) -> bool:
        return self.stops.count <= _SMALL

    def suits_subsets(self, routes: int) -> bool:
        count = min(self.stops.count, 20)
        work = max(3**count * routes, 3 * 2**count * routes**2)
        return self.table is not None and self.table.space.rule == MATRIX and work <= _SUBSET_WORK

    @property
    def has_length_program(self) -> bool:
        assert self.table
        return (
            self.table.space.rule == MATRIX
            and self.table.space.exact
            and 2 < self.stops.count <= _LP_STOPS
        )

    def suits_generation(self, routes: int) -> bool:
        is_short = self.stops.count <= min(_GENERATED_STOPS, _STOPS_PER_ROUTE * routes)
        return self.has_length_program and routes > 1 and is_short

    def metric(self) -> Table:
        """A matrix that obeys the triangle inequality, where there is a length program."""
        assert self.table
        metric = self.stops.metric(self.table, Deadline())
        assert metric
        return metric

    def held_karp_loads(self, routes: tuple[Ints, Floats], budget: Budget) -> Iterator[Loads]:
        assert self.table
        steps = min(budget.moves // 4 + 1, _BOUND_STEPS) if budget.counted else math.inf
        return held_karp_loads(self.stops, self.table, routes, budget.deadline, steps)

    def lp_rounds(self, rounds: Iterator[Value], budget: Budget) -> Iterator[Value]:
        most = budget.moves // (_MOVES_PER_LP_ROUND * self.stops.count)
        return islice(rounds, int(most)) if budget.counted else rounds

    def refuse_if_large(self, routes: int) -> None:
        if (size := routes * (self.stops.count + 1) ** 2) > MAX_MODEL_SIZE:
            raise UnsupportedError(
                f"its model would have {size:,} legs, and the limit is {MAX_MODEL_SIZE:,}; "
                "auto takes any size"
            )

    def balanced(self, solution: Solution, ceiling: float, cap: float | None = None) -> Solution:
        """The solution with the best routes, balanced, unless a load would then pass the ceiling.

        A total is shortened under the cap, a load in the table, or else under the greatest load.
        """
        routes, context = self.best, self.context
        if self.handling > context.deadline.remaining + _SPARE_SECONDS:
            return solution
        if self.cooling:
            moves = COOLING_MOVES * self.stops.count * min(len(routes), 4)
            schedule = Schedule(int(min(moves, self.budget.moves / 4 + 1)), self.budget.counted)
            deadline = Deadline(context.deadline.remaining * 0.8 - self.handling)
            cap = max(cap or 0.0, self.routing.loads(routes).max()) if self.total else None
            routes = balanced(self.routing, routes, cap, context.rng, schedule, deadline)
        cover = self.stops.cover(routes, self.routing.fleet)
        if loads(context.problem, cover).max(initial=0.0) > ceiling * _ROUNDING:
            return solution
        context.report(cover)
        return replace(solution, parts=cover)
