"""`auto` and `exact` for tours and paths with turn costs or disjoint parts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from distcover.basics import clock
from distcover.basics.arrays import Floats
from distcover.context import Context
from distcover.problems import MinMaxCover, MinMaxTree
from distcover.solution import Cover, Solution, loads, objective
from distcover.solvers.auto.disjoint_trees import balanced_trees
from distcover.solvers.auto.restricted_recipe import RestrictedRecipe
from distcover.solvers.auto.route_recipe import Then
from distcover.solvers.auto.scheduler import Budget, Rounds, Step
from distcover.solvers.floors.bound import region_bound
from distcover.solvers.floors.lanes import Blocks
from distcover.solvers.floors.prices import Prices
from distcover.solvers.floors.remote import behind_doors, remote_region
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.routes.bounds.quick import lower_bound
from distcover.solvers.walks import orders, regions, subsets
from distcover.solvers.walks.annealer import WalkAnnealer

#: Moves per stop: for trees to go round, the first cooling, and the last polish.
_TREE_MOVES, _FIRST_MOVES, _POLISH_MOVES = 2000, 1000, 1000
#: Each cooling is this much longer than the last, and so many without a gain are a stall.
_GROWTH, _STALLED, _EXACT_STALLED = 1.1, 40, 5
#: A new start is in lanes, or round trees, if a uniform number lies below this.
_LANES, _TREES = 0.6, 0.85
#: Up to this many stops, the routes without restrictions are worth finding even beside lanes.
_SMALL = 400
#: They are not if lanes that waste no steps are within this gap.
_GOOD_GAP = 0.15
#: The steps that raise the prices, the attempts to make a cover disjoint, and the doors looked for.
_PRICE_STEPS, _SEPARATIONS, _DOORS = 3000, 5, 3
#: The work of an exhaustive search that comes before any other, and of one that comes after.
_QUICK_SUBSETS, _MOST_SUBSETS = 5e6, 5e8


class Walks(RestrictedRecipe):
    """Anneals explicit walks, from lanes, from trees, or from routes without restrictions."""

    reserve = 0.06

    def __init__(
        self,
        problem: MinMaxCover,
        context: Context,
        iterations: int | None,
        then: Then = "balance",
        exact: bool = False,
    ) -> None:
        super().__init__(problem, context, iterations, exact)
        self.then, self.annealer = then, WalkAnnealer(problem)
        self.is_floor = problem.graph.floor is not None and len(problem.stops) > 0
        is_sweep = orders.is_sweep(problem)
        self.has_lanes = is_sweep and self.is_floor
        # On a point set the route engine's tours are as good as disjoint.
        self.has_trees = is_sweep and problem.disjoint and problem.graph.metric is None
        #: The best routes without restrictions, once they are known.
        self.relaxed: Cover | None = None
        #: The moves of the next cooling, and those per second in the last.
        self.cooling, self.pace = float(_FIRST_MOVES * len(problem.stops)), 3e6

    def answer(self) -> Solution:
        solution, context = super().answer(), self.context
        if context.cover is None or not len(self.problem.stops) or context.deadline.expired:
            return solution
        caps = np.full(len(context.cover), context.objective)
        cover = self.polished(context.cover, caps, self.then == "balance", self.budget.part(0.7))
        if objective(self.problem, cover) > context.objective:
            return solution
        context.report(cover)
        return replace(solution, parts=cover)

    def start(self) -> Iterator[Step]:
        problem, context = self.problem, self.context
        context.report(lower_bound=lower_bound(problem.relaxed()))
        regions.check_anchors(problem)
        if self.is_floor:
            context.report(lower_bound=region_bound(problem, self.prices, problem.stops))
        if self.has_lanes:
            yield Step(lambda budget: context.report(self.in_lanes(budget)), 0.3)
        elif self.has_trees:
            yield Step(lambda budget: context.report(self.round_trees(budget)), 0.2)
        if context.cover is None or not (self.is_floor or context.deadline.expired):
            yield Step(self.relax, 0.9 if problem.graph.metric else 0.35)

    def bounds(self) -> Iterator[Step]:
        problem = self.problem
        if self.is_floor:
            yield Step(self.price_cells, 0.2)
        if self.is_floor and problem.disjoint and problem.roots is not None and self.context.cover:
            yield Step(self.find_doors, 0.1)
        if self._subsets_work <= _QUICK_SUBSETS:
            yield Step(self.solve_by_subsets)
        if self.relaxed is None and len(problem.stops) <= _SMALL and not self._has_good_lanes():
            yield Step(self.relax, 0.15)

    def evidence(self) -> Iterator[Step]:
        yield Step(self.relax, 0.5)

    def closing(self) -> Iterator[Step]:
        moves = self.budget.moves if self.budget.counted else 1e7 * self.context.deadline.remaining
        if self._subsets_work <= (_MOST_SUBSETS if self.exact else min(_MOST_SUBSETS, 5 * moves)):
            yield Step(self.solve_by_subsets)
        else:
            yield from super().closing()

    def rounds(self) -> Rounds | None:
        if self.context.cover is None or not len(self.problem.stops):
            return None
        patience = _EXACT_STALLED if self.exact else _STALLED
        return Rounds(moves=self.cooling, pace=self.pace, last=3, stall_rounds=patience)

    def search_once(self, budget: Budget, last: bool) -> float:
        """From the best cover or, if that has stopped gaining, as often from a new one."""
        context, rng, began = self.context, self.context.rng, clock.now()
        is_fresh = not last and self.idle_rounds > 0 and rng.random() < 0.5
        cover = (self.fresh(budget.part(0.3)) if is_fresh else None) or context.cover
        assert cover is not None
        deadline, moves, _ = budget
        for lighter in self.annealer.lighter(cover, context.objective, rng, moves, deadline):
            context.report(lighter)
        made = max(self.annealer.moves, 1)
        self.cooling, self.pace = self.cooling * _GROWTH, made / max(clock.now() - began, 1e-6)
        return made

    def findings(self) -> None:
        """The cover is all that a worker has to hand in."""

    def adopt(self, findings: None) -> None:
        """The scheduler has reported it."""

    def learn_from(self, relaxed: Cover) -> None:
        problem, context = self.problem, self.context
        self.relaxed = relaxed = orders.in_root_order(problem, relaxed)
        if not problem.disjoint or regions.are_disjoint(problem, relaxed):
            context.report(relaxed)
            return
        context.report(regions.shortcut(problem, relaxed))
        for _ in range(_SEPARATIONS):
            context.report(regions.separated(problem, self.annealer.edges, relaxed, context.rng))
            if context.cover is not None or context.deadline.expired:
                break

    def fresh(self, budget: Budget) -> Cover | None:
        problem, rng, draw = self.problem, self.context.rng, self.context.rng.random()
        if draw < _LANES and self.has_lanes:
            return self.in_lanes(budget)
        if draw < _TREES and self.has_trees:
            return self.round_trees(budget)
        if problem.disjoint and self.relaxed:
            return regions.separated(problem, self.annealer.edges, self.relaxed, rng)
        return self.relaxed

    def in_lanes(self, budget: Budget) -> Cover | None:
        """Walks round balanced trees of blocks."""
        trees = self._balanced(self._blocks.as_trees(), budget)
        return self._blocks.tours(trees, self.annealer.edges)

    def round_trees(self, budget: Budget) -> Cover | None:
        """Walks round balanced disjoint trees of the graph itself."""
        problem, bases = self.problem, orders.bases_of(self.problem)
        roots = None if bases is None else problem.graph.labels(bases)
        trees = self._balanced(MinMaxTree(problem.graph, problem.k, roots, disjoint=True), budget)
        return orders.round_trees(problem, self.annealer.edges, trees)

    def polished(self, cover: Cover, caps: Floats, even: bool, budget: Budget) -> Cover:
        moves = min(budget.moves / 5, _POLISH_MOVES * len(self.problem.stops))
        return self.annealer.polished(cover, caps, even, self.context.rng, moves, budget.deadline)

    def price_cells(self, budget: Budget) -> None:
        """Price all the stops, then look for a region of them that is worse, and price that."""
        problem, context, prices = self.problem, self.context, self.prices
        steps = int(min(_PRICE_STEPS, 1 + budget.moves / len(problem.stops)))
        prices.raise_at(problem.stops, steps, budget.part(0.5).deadline)
        context.report(lower_bound=region_bound(problem, prices, problem.stops))
        if (region := remote_region(problem, prices, context.rng, budget.deadline)) is not None:
            context.report(lower_bound=region_bound(problem, prices, region))
            prices.raise_at(region, steps, budget.deadline)
            context.report(lower_bound=region_bound(problem, prices, region))

    def find_doors(self, budget: Budget) -> None:
        """Few disjoint parts can pass a door. Look for one before the longest parts' far stops."""
        problem, context = self.problem, self.context
        assert context.cover is not None
        for part in np.argsort(-loads(problem, context.cover))[:_DOORS]:
            found = None if budget.deadline.expired else behind_doors(problem, context.cover[part])
            if found is not None:
                context.report(lower_bound=region_bound(problem, self.prices, *found))

    def solve_by_subsets(self, budget: Budget) -> None:
        subsets.solve_by_subsets(self.problem, self.context, budget.deadline)

    @cached_property
    def prices(self) -> Prices:
        return Prices(self.problem)

    @cached_property
    def _blocks(self) -> Blocks:
        return Blocks(self.problem)

    @cached_property
    def _subsets_work(self) -> float:
        return subsets.work(self.problem) if self.problem.is_restricted else math.inf

    def _has_good_lanes(self) -> bool:
        """Lanes no longer than the bound show that ignoring turns cannot raise it."""
        context = self.context
        if not self.has_lanes or context.cover is None:
            return False
        length = objective(self.problem.relaxed(), context.cover)
        return max(length, (1 - _GOOD_GAP) * context.objective) <= context.lower_bound

    def _balanced(self, problem: MinMaxTree, budget: Budget) -> Parts:
        moves = min(budget.moves / 3, _TREE_MOVES * len(self.problem.stops))
        seed = int(self.context.rng.integers(2**63))
        return balanced_trees(problem, seed, budget.part(moves=moves))
