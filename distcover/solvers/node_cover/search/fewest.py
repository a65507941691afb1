"""Annealing towards fewer parts."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import (
    Flags,
    Floats,
    concatenated,
    distinct,
    floats,
    ints,
    ordering,
    pair_keys,
)
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.edges import Edges
from distcover.kernels.primitives import RandomState
from distcover.problems import MixedBounds, WeakCover
from distcover.solvers.node_cover.count_instance import FULL, CountInstance, share_of
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search import annealing
from distcover.solvers.node_cover.search.annealing import SLICE, Annealer, Style, log_uniform
from distcover.solvers.node_cover.search.part_loads import CAP, RATE
from distcover.solvers.node_cover.search.paths import PathSearch, Ways
from distcover.solvers.node_cover.search.trees import TreeSearch, promising

#: Below the first number of nodes per part, every cycle leaves the count free; above the second,
#: none does.
_SMALL_PARTS, _LARGE_PARTS = 8, 40
#: What a part costs while the count is free, in caps. A lower wall would let all parts merge.
_PART_COST = 2.2
_HUGE = 1e30
#: An edge that fits no part in some weight counts as this many bounds in it.
_UNFIT = 4.0
#: The last cycle may run this long past its deadline to repair its parts.
_GRACE_SECONDS = 0.2


class Fewest(Annealer):
    """Small parts open and close freely at a fixed cost. Large ones cannot, so a cycle fixes their
    number, further below the best after each success, and tries to bring them within their caps.

    The j-th heaviest part has the j-th of the falling `caps`, or the last. `fits` has the last
    word on a cover, since the search's own sums are rounded.
    """

    def __init__(
        self,
        search: TreeSearch,
        start: Parts,
        value: int,
        caps: Floats,
        fits: Callable[[Parts], bool],
    ) -> None:
        super().__init__(search, start, value)
        self._caps, self._fits = caps * (1 + 1e-9), fits
        self._leap, self._free = math.inf, True
        self._before = self._adopted = self.value

    def _begin(self, rng: Generator, sweeps: float) -> Style:
        search, size = self.search, self.search.n / self.value
        self._free = size < _SMALL_PARTS or (size < _LARGE_PARTS and self._free)
        self._before = self.value
        if self._free:
            search.load(self.best, min(search.n, 2 * int(self.value) + 8))
            search.keep_parts(self.value - 1, 1, len(search.order))
            hot = min(log_uniform(rng, 0.9, 1.6), sweeps / 50)
            # A short cycle could not clear overloads, so there none is worth a part.
            wall = (_PART_COST, 4.5) if sweeps >= 100 else (4.5 + 2 * self._caps[0],) * 2
            return Style((hot, hot / 4), (1e-9, 1e-9), wall, 0.0, 2.5)
        self._leap = max(1, min(self._leap, (self.value - self.floor + 1) // 2))
        search.load(self.best, int(self.value))
        search.keep_parts(self.value - self._leap)
        hot = min(log_uniform(rng, 0.15, 0.9), sweeps / annealing.SWEEPS_PER_DEGREE)
        step, pull = float(rng.choice([0.0, 2.0])), self._pull(sweeps, self.value)
        return Style((hot, hot / 5), (0.02, 0.1), (0.25, 2.5), 0.1, step, pull)

    def _tune(self, style: Style, progress: float) -> None:
        search, parts = self.search, self._open()
        order = np.append(parts[np.argsort(-self._loads(parts))], search.order[len(parts) :])
        caps = self._caps[np.minimum(np.arange(len(order)), len(self._caps) - 1)]
        search.table[order, CAP] = caps
        super()._tune(style, progress)
        if self._free:
            search.state.centre = 0.0
            search.state.bonus = (_PART_COST + 1) * caps[len(parts) - 1]
        else:
            # The cheapest merges come first, as the bonus grows until few enough parts are open.
            surplus = len(parts) > search.state.wanted
            search.state.bonus = min(3 * search.state.bonus + 1, _HUGE) if surplus else 0.0

    def _goes_on(self) -> bool:
        return self.value > self.floor and (self._free or self.value == self._before)

    def _within_caps(self) -> None:
        state = self.search.state
        self.value, self._snapshot = int(state.open), self.search.snapshot()
        state.wanted = self.value - 1 - self.value // 200

    def _adopt(self, parts: Parts) -> bool:
        if fits := self._fits(self.search.in_graph(parts)):
            self.best, self._adopted = parts, len(parts)
        else:
            self.value, self._caps = self._adopted, self._caps * (1 - 2e-9)
        return fits

    def _end(self, random: RandomState, deadline: Deadline) -> None:
        aim, reached = self.search.state.wanted, self.value < self._before
        if not self._free and reached:
            self._leap *= 2
            return
        self._split_the_heavy(random, deadline)
        if not self._free:
            self._leap = max(1, (self.value - aim) // 2)
        self._free ^= self.value == self._before
        self._lengthen(1.6)

    def _split_the_heavy(self, random: RandomState, deadline: Deadline) -> None:
        """A cycle that fell short may still beat the best, if its few heavy parts are split."""
        search, state = self.search, self.search.state
        search.keep_parts(self.value - 1)
        search.table[:, RATE] = 1.0
        state.spread, state.centre, state.heat, state.step = 0.0, 0.0, 0.01, 1.0
        state.wall, state.bonus = 1e3 * (1 + self._caps[0]), 2 * self._caps[0]
        grace, moves = Deadline(deadline.remaining + _GRACE_SECONDS), 40 * search.sweep
        while moves > 0 and state.overs and state.open < state.most and not grace.expired:
            moves -= search.run(random, min(moves, SLICE)) + 1
        if not state.overs and state.open < self.value:
            self._within_caps()


def fewest_annealer(instance: CountInstance, context: Context, deadline: Deadline) -> Fewest:
    problem = instance.problem
    is_weak = isinstance(problem, WeakCover)
    deciding = instance.shares.min(axis=0) if is_weak else instance.shares.max(axis=0)
    forest = instance.forest_under(deciding) if is_weak else instance.forest
    typical = annealing.typical_cost(
        forest.edges.costs[: max(1, instance.n - int(context.lower_bound))]
    )
    usable = (deciding <= FULL) & promising(instance.n, instance.edges, instance.shares)
    if problem.shape == "path":
        search, start = _path_search(instance, usable, typical, deadline)
        context.report(search.in_graph(start).cover())
    else:
        for each in map(instance.forest_under, instance.shares) if is_weak else [forest]:
            if instance.fits(packed := each.pack(FULL)):
                context.report(packed.cover())
        start = (
            forest.pack(FULL) if context.cover is None else Parts.of(instance.graph, context.cover)
        )
        edges = Edges.of(
            instance.graph, distinct(np.append(instance.edges.ids[usable], start.edges.ids))
        )
        costs = _costs(instance, instance.graph.edge_weights(edges.ids)[instance.kinds], typical)
        search = TreeSearch(instance.n, edges, costs, False, is_weak)
    caps, value = floats([1.0]), len(start)
    if isinstance(problem, MixedBounds):
        caps = share_of(np.sort(problem.bounds)[::-1][: instance.n], instance.bounds[0])
        value = len(caps) + 1 if context.cover is None else value
    return Fewest(search, start, value, caps / typical, instance.fits)


def _path_search(
    instance: CountInstance, usable: Flags, typical: float, deadline: Deadline
) -> tuple[TreeSearch, Parts]:
    """The ways are those of a doubled spanning forest, which is the start, and all short ones."""
    is_weak, shares = isinstance(instance.problem, WeakCover), instance.shares
    if is_weak:
        cuts = [
            instance.legs(instance.forest_under(row).trees(), ints([kind]))
            for kind, row in enumerate(shares)
        ]
        legs = min(cuts, key=lambda legs: legs.breaks.sum())
    else:
        legs = instance.legs(instance.forest.trees())
    found = [Ways.along(legs)]
    for row in shares if is_weak else [shares.mean(axis=0)]:
        found.append(
            Ways.nearby(instance.n, instance.edges.costing(row)[usable & (row <= FULL)], deadline)
        )
    ways = Ways(*concatenated(found))
    costs = _costs(instance, ways.totals(instance.graph, instance.kinds), typical)
    # The same way is found from both of its ends, and for each weight.
    pairs = pair_keys(instance.n, ways.tails, ways.heads)
    totals = costs.sum(axis=0).astype(np.float32)
    order = ordering(pairs, totals)
    fresh = np.append(True, (np.diff(pairs[order]) != 0) | (np.diff(totals[order]) != 0))
    count = len(found[0].sizes)
    chosen = distinct(np.append(np.arange(count), order[fresh[: len(order)]]))
    search = PathSearch(instance.graph, ways, chosen, costs, is_weak)
    owners = (legs.breaks.cumsum() - 1)[~legs.breaks]
    return search, Parts(legs.stops[legs.breaks], owners, search.edges[:count])


def _costs(instance: CountInstance, weights: Floats, typical: float) -> Floats:
    return np.minimum(share_of(weights, instance.bounds[:, None]), _UNFIT) / typical
