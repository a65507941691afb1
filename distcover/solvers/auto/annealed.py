"""The rounds of every recipe whose search is the annealer of node covers."""

from typing import Self

from distcover.basics.precision import OPTIMAL_GAP
from distcover.context import Context
from distcover.solvers.auto.scheduler import Budget, Recipe, Rounds
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search.annealing import SLICE, Annealer

#: Sweeps over the graph, per node, before a search has stalled.
_STALL_SWEEPS = 1000


class AnnealedRecipe(Recipe):
    annealer: Annealer

    def rounds(self) -> Rounds | None:
        annealer = self.annealer
        annealer.floor = self.context.lower_bound / annealer.unit * (1 + OPTIMAL_GAP / 2)
        if annealer.value <= annealer.floor:
            return None
        patience = _STALL_SWEEPS * self.context.problem.graph.n * annealer.search.sweep
        return Rounds(moves=annealer.cycle_moves, pace=annealer.speed, stall_moves=patience)

    def search_once(self, budget: Budget, last: bool) -> float:
        deadline, moves, counted = budget
        if not counted:
            moves = min(moves, max(SLICE, self.annealer.speed * deadline.remaining))
        length = max(1, int(moves))
        return self.annealer.cycle(self.context.rng, deadline, length, not counted, self.report)

    def findings(self) -> Annealer:
        return self.annealer

    def adopt(self, findings: Annealer) -> None:
        if findings.value <= self.annealer.value:
            self.annealer = findings

    def fork(self, context: Context) -> Self:
        fork = super().fork(context)
        fork.annealer = self.annealer.twin()
        return fork

    def report(self, parts: Parts | None, bound: float | None = None) -> None:
        self.context.report(None if parts is None else parts.cover(), bound)
