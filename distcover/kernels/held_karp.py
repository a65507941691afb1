"""Held and Karp's Lagrangian bound, for the longest of several tours.

Without their depots, j tours that share out n stops are a forest of n - j edges, and each stop has
two edges in all. A penalty per edge at a stop therefore adds the same to every cover, and the
cheapest forest and depot edges under the penalties bound the tours' total length.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from distcover.arrays import Floats, Ints, floats, frozen, ints
from distcover.kernels.forests import spanning_forest
from distcover.kernels.jit import kernel
from distcover.precision import SUM_ERROR

_MOMENTUM = 0.7
_SHRINK = 0.7


class Tree(NamedTuple):
    """A minimum spanning tree under penalties, cheapest edge first. Infinite edges join parts."""

    tails: Ints
    heads: Ints
    costs: Floats


Spanner = Callable[[Floats], Tree]


class Ascent:
    """Subgradient ascent on the penalties. `bound` is a proof after every step.

    `homes` has a row of distances per depot, and `tours` says how many tours each depot has.
    """

    def __init__(self, spanner: Spanner, homes: Floats, tours: Ints, patience: int) -> None:
        self._spanner, self._homes, self._patience = spanner, homes, patience
        size = homes.shape[1]
        self._most = min(int(tours.sum()), size)
        self._usable = np.arange(min(int(tours.max()), size)) < tours[:, None]
        self._penalties, self._direction = np.zeros(size), np.zeros(size)
        self._stride, self._least_stride, self._idle = np.inf, 0.0, 0
        self.bound = -np.inf

    @property
    def converged(self) -> bool:
        return self._stride <= self._least_stride

    def step(self) -> None:
        tree = self._spanner(self._penalties)
        bound, excess = self._relaxed(tree)
        if self._stride == np.inf:
            lengths = tree.costs[np.isfinite(tree.costs)]
            self._stride = 0.2 * float(lengths.sum()) / len(excess)
            self._least_stride = self._stride / 500
        self._idle = 0 if bound > self.bound + 1e-6 * abs(bound) else self._idle + 1
        self.bound = max(self.bound, bound)
        if self._idle >= self._patience:
            self._stride, self._idle = self._stride * _SHRINK, 0
        if not excess.any():
            self._stride = 0.0
        self._direction = _MOMENTUM * self._direction + (1 - _MOMENTUM) * excess
        self._penalties += self._stride * self._direction

    def _relaxed(self, tree: Tree) -> tuple[float, Floats]:
        """The least mean length over the numbers of busy tours, and its degrees less two."""
        penalties, size = self._penalties, len(self._penalties)
        ends, trips = self._cheapest_trips()
        busy = np.arange(1, self._most + 1)

        def totals(costs: Floats, trips: Floats) -> Floats:
            return floats(np.append(0.0, costs.cumsum())[size - busy] + 2 * trips.cumsum())

        means = (totals(tree.costs, trips) - 2 * penalties.sum()) / busy
        best = int(means.argmin())
        # Terms of both signs cancel, so the rounding error is relative to their sizes.
        sizes = totals(np.abs(tree.costs), np.abs(trips)) + 2 * np.abs(penalties).sum()
        finite = np.isfinite(means)
        bound = (means[finite] - SUM_ERROR * sizes[finite] / busy[finite]).min()
        edges, ends = size - best - 1, ends[: best + 1]
        touched = np.concatenate((tree.tails[:edges], tree.heads[:edges], ends, ends))
        return float(bound), np.bincount(touched, minlength=size) - 2.0

    def _cheapest_trips(self) -> tuple[Ints, Floats]:
        """The stops that the tours reach first, and the costs; tours of one depot share none."""
        costs, width = self._homes + self._penalties, self._usable.shape[1]
        stops = np.argpartition(costs, width - 1, axis=1)[:, :width]
        stops = np.take_along_axis(stops, np.take_along_axis(costs, stops, 1).argsort(axis=1), 1)
        trips = np.take_along_axis(costs, stops, 1)[self._usable]
        order = trips.argsort(kind="stable")[: self._most]
        return ints(stops[self._usable][order]), trips[order]


def span_matrix(matrix: Floats, penalties: Floats) -> Tree:
    size = len(penalties)
    nodes, parents, costs = np.arange(size), np.zeros(size, np.int64), np.full(size, np.inf)
    _prim(frozen(matrix), penalties.copy(), nodes, parents, costs)
    order = costs[:-1].argsort(kind="stable")
    return Tree(nodes[order], parents[order], costs[order])


def span_neighbours(
    tails: Ints, heads: Ints, costs: Floats, radii: Floats, penalties: Floats
) -> Tree:
    """The tree if a pair that is not listed lies only as far apart as the mean of its radii.

    Among such pairs, a tree needs only those with the one cheapest end.
    """
    size, halves = len(radii), radii / 2 + penalties
    centre = int(halves.argmin())
    costs = np.append(costs + penalties[tails] + penalties[heads], halves + halves[centre])
    tails, heads = np.append(tails, np.arange(size)), np.append(heads, np.full(size, centre))
    chosen = spanning_forest(size, tails, heads, costs)
    return Tree(tails[chosen], heads[chosen], costs[chosen])


@kernel
def _prim(matrix: Floats, penalties: Floats, nodes: Ints, parents: Ints, costs: Floats) -> None:
    """Prim's method. The nodes still outside stay at the front of the arrays."""
    for outside in range(len(nodes) - 1, 0, -1):
        newest, penalty = nodes[outside], penalties[outside]
        row, least, nearest = matrix[newest], np.inf, 0
        for place in range(outside):
            cost = row[np.uint64(nodes[place])] + penalties[place] + penalty
            if cost < costs[place]:
                costs[place], parents[place] = cost, newest
            if costs[place] < least:
                least, nearest = costs[place], place
        last = outside - 1
        nodes[nearest], nodes[last] = nodes[last], nodes[nearest]
        parents[nearest], parents[last] = parents[last], parents[nearest]
        costs[nearest], costs[last] = costs[last], costs[nearest]
        penalties[nearest], penalties[last] = penalties[last], penalties[nearest]
