"""`auto` and `exact` for disjoint trees, and the trees that walks start by going round."""

from collections.abc import Iterator
from typing import Self

from distcover.basics.precision import OPTIMAL_GAP
from distcover.context import Context
from distcover.problems import MinMaxCover
from distcover.solution import Cover
from distcover.solvers.auto.first_node_covers import even_pieces
from distcover.solvers.auto.restricted_recipe import RestrictedRecipe
from distcover.solvers.auto.scheduler import Budget, Rounds, Step
from distcover.solvers.node_cover.bounds.quick import minmax_bound
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search.annealing import SLICE, Annealer
from distcover.solvers.node_cover.search.lightest import lightest_annealer
from distcover.solvers.walks.regions import are_disjoint

#: Sweeps over the graph, per node, before the search has stalled.
_STALL_SWEEPS = 1000


class Trees(RestrictedRecipe):
    """The search for the lightest trees, from the lightest forest, which is disjoint."""

    annealer: Annealer

    def start(self) -> Iterator[Step]:
        yield Step(self.first_trees, 0.25)

    def bounds(self) -> Iterator[Step]:
        yield Step(self.relax, 0.35)

    def rounds(self) -> Rounds | None:
        annealer = self.annealer
        annealer.floor = self.context.lower_bound / annealer.unit * (1 + OPTIMAL_GAP / 2)
        if annealer.value <= annealer.floor:
            return None
        patience = _STALL_SWEEPS * self.instance.n * annealer.search.sweep
        return Rounds(moves=annealer.cycle_moves, pace=annealer.speed, stall_moves=patience)

    def search_once(self, budget: Budget, last: bool) -> float:
        deadline, moves, counted = budget
        if not counted:
            moves = min(moves, max(SLICE, self.annealer.speed * deadline.remaining))
        length = max(1, int(moves))
        return self.annealer.cycle(self.context.rng, deadline, length, not counted, self._report)

    def findings(self) -> Annealer:
        return self.annealer

    def adopt(self, findings: Annealer) -> None:
        self.annealer = min(findings, self.annealer, key=lambda annealer: annealer.value)

    def fork(self, context: Context) -> Self:
        fork = super().fork(context)
        fork.annealer = self.annealer.twin()
        return fork

    def first_trees(self, budget: Budget) -> None:
        self.instance = instance = MinMaxInstance(self.problem)
        self.context.report(
            instance.lightest.cover(), minmax_bound(instance, False, budget.deadline)
        )
        if not self.context.proved:
            self.learn_from((even_pieces(instance, budget.deadline) or instance.lightest).cover())

    def learn_from(self, relaxed: Cover) -> None:
        if not self.problem.disjoint or are_disjoint(self.problem, relaxed):
            self.context.report(relaxed)
        if not self.context.proved:
            self.annealer = lightest_annealer(self.instance, self.context, None)
            self.annealer.search.disjoint = self.problem.disjoint

    def _report(self, parts: Parts) -> None:
        self.context.report(parts.cover())


def balanced_trees(problem: MinMaxCover, seed: int, budget: Budget) -> Parts:
    """The best trees that the search finds with a budget, and no work on a bound."""
    context = Context(problem, seed, budget.deadline)
    recipe = Trees(problem, context, None)
    recipe.first_trees(budget)
    recipe.search(budget)
    assert context.cover is not None
    return Parts.of(problem.graph, context.cover)
