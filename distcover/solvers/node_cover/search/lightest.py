"""Annealing towards a lighter heaviest tree."""

from collections import Counter

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import distinct, ints
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.edges import Edges
from distcover.kernels.primitives import RandomState
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search import annealing
from distcover.solvers.node_cover.search.annealing import Annealer, Style, log_uniform
from distcover.solvers.node_cover.search.part_loads import CAP, LOAD
from distcover.solvers.node_cover.search.trees import TreeSearch, promising


class Lightest(Annealer):
    """Every cap lies just under the best cover's heaviest tree, and falls with it.

    `covers` are `best`, `balanced` and `lightest`.
    The first cycle starts from `balanced`, a few long ones afresh from `lightest`, which has no
    overlaps, and the others from the best cover. Objectives differ by at least `step`.
    """

    def __init__(self, search: TreeSearch, covers: list[Parts], k: int, step: float) -> None:
        best, self._balanced, self._lightest = covers
        search.load(best, k)
        super().__init__(search, best, float(search.table[:, LOAD].max()))
        self._k, self._step = k, step

    def _begin(self, rng: Generator, sweeps: float) -> Style:
        """Cycles that melt the cover take turns with cycles that only warm it."""
        search = self.search
        start = self._lightest if self._cycles % 4 == 2 and sweeps > 300 else self.best
        search.load(start if self._cycles else self._balanced, self._k)
        search.keep_parts(self._k)
        search.state.bonus = -1e6
        self._set_caps()
        hot = log_uniform(rng, 0.08, 0.4) if self._cycles % 2 else log_uniform(rng, 0.5, 2.0)
        hot = min(hot, sweeps / annealing.SWEEPS_PER_DEGREE)
        # Large trees can change their routes only while they may differ by many edges.
        loose = min(0.3, log_uniform(rng, 0.05, 3.0) * self._k / search.n)
        spread, step = (loose, min(0.6, 200 * loose)), float(rng.choice([0.0, 0.0, 3.0]))
        wall = (loose / 2, min(0.5 if step else 1.0, 50 * loose))
        return Style(
            (hot, min(hot / 4, 0.02)), spread, wall, 0.3, step, self._pull(sweeps, self._k)
        )

    def _goes_on(self) -> bool:
        return self.value > self.floor

    def _within_caps(self) -> None:
        self.value = float(self.search.table[:, LOAD].max())
        self._snapshot = self.search.snapshot()
        self._set_caps()

    def _set_caps(self) -> None:
        """Asking for a share of the way to the mean keeps a large graph's snapshots few."""
        table = self.search.table
        share = min(0.05, self.search.n * 1e-6) * (self.value - table[:, LOAD].mean())
        table[:, CAP] = self.value - max(self._step / 2, self.value * 1e-8, share)

    def _end(self, random: RandomState, deadline: Deadline) -> None:
        self._lengthen(4.0 if self._sweeps < 300 else 1.25)


def lightest_annealer(
    instance: MinMaxInstance, context: Context, balanced: Parts | None
) -> Lightest:
    """The annealer for the best reported cover."""
    assert context.cover is not None
    best, lightest = Parts.of(instance.graph, context.cover), instance.lightest
    covers = [best, balanced or best, lightest]
    if instance.roots is not None:
        covers = [_with_idle_roots(parts, instance) for parts in covers]
    edges = instance.edges[instance.edges.costs <= context.objective / instance.scale]
    ids = edges.ids[promising(instance.n, edges, edges.costs[None])]
    edges = Edges.of(
        instance.graph, distinct(np.concatenate((ids, *(parts.edges.ids for parts in covers))))
    )
    typical = annealing.typical_cost(lightest.edges.costs)
    costs = instance.scaled(edges.costs)[None] / typical
    search = TreeSearch(instance.n, edges, costs, instance.roots is not None, weak=False)
    annealer = Lightest(search, covers, instance.k, instance.whole / typical)
    annealer.unit = typical * instance.scale
    return annealer


def _with_idle_roots(parts: Parts, instance: MinMaxInstance) -> Parts:
    assert instance.roots is not None
    idle = Counter(instance.roots.tolist()) - Counter(parts.starts.tolist())
    return Parts(np.append(parts.starts, ints(list(idle.elements()))), parts.owners, parts.edges)
