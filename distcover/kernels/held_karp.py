"""Held and Karp's Lagrangian bound, for the longest of several tours.

Without their depots, j tours that share out n stops are a forest of n - j edges, and each stop has
two edges in all. A penalty per edge at a stop therefore adds the same to every cover, and the
cheapest forest and depot edges under the penalties bound the tours' total length.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from distcover.arrays import Floats, Ints, floats, ints
from distcover.clock import Deadline
from distcover.kernels.jit import kernel
from distcover.kernels.paths import Network
from distcover.kernels.routes import EUCLIDEAN, Distances, distance
from distcover.precision import SUM_ERROR

_MOMENTUM = 0.7
_SHRINK = 0.7
_SLICE_PAIRS = 5_000_000


class Tree(NamedTuple):
    """A minimum spanning tree under penalties, cheapest edge first. Infinite edges join parts."""

    tails: Ints
    heads: Ints
    costs: Floats


#: The tree under given penalties, or None if time has run out.
Spanner = Callable[[Floats], Tree | None]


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
        self.bound, self._best_penalties = -np.inf, self._penalties

    @property
    def converged(self) -> bool:
        return self._stride <= self._least_stride

    def step(self) -> None:
        tree = self._spanner(self._penalties)
        if tree is None:
            return
        bound, excess = self._relaxed(tree, self._penalties)
        if self._stride == np.inf:
            lengths = tree.costs[np.isfinite(tree.costs)]
            self._stride = 0.2 * float(lengths.sum()) / len(excess)
            self._least_stride = self._stride / 500
        self._idle = 0 if bound > self.bound + 1e-6 * abs(bound) else self._idle + 1
        if bound > self.bound:
            self.bound, self._best_penalties = bound, self._penalties
        if self._idle >= self._patience:
            self._stride, self._idle = self._stride * _SHRINK, 0
        if not excess.any():
            self._stride = 0.0
        self._direction = _MOMENTUM * self._direction + (1 - _MOMENTUM) * excess
        self._penalties = self._penalties + self._stride * self._direction

    def bound_under(self, spanner: Spanner) -> float:
        """The bound that the best penalties give with another spanner."""
        tree = spanner(self._best_penalties)
        return 0.0 if tree is None else self._relaxed(tree, self._best_penalties)[0]

    def _relaxed(self, tree: Tree, penalties: Floats) -> tuple[float, Floats]:
        """The least mean length over the numbers of busy tours, and its degrees less two."""
        size = len(penalties)
        ends, trips = self._cheapest_trips(penalties)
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
        return float(bound), floats(np.bincount(touched, minlength=size) - 2)

    def _cheapest_trips(self, penalties: Floats) -> tuple[Ints, Floats]:
        """The stops that the tours reach first, and the costs; tours of one depot share none."""
        costs, width = self._homes + penalties, self._usable.shape[1]
        stops = np.argpartition(costs, width - 1, axis=1)[:, :width]
        stops = np.take_along_axis(stops, np.take_along_axis(costs, stops, 1).argsort(axis=1), 1)
        trips = np.take_along_axis(costs, stops, 1)[self._usable]
        order = trips.argsort(kind="stable")[: self._most]
        return ints(stops[self._usable][order]), trips[order]


def span_pairs(
    space: Distances, kept: Ints, unit: float, deadline: Deadline, penalties: Floats
) -> Tree | None:
    """The tree among all pairs of the kept stops, whose distances are `unit` times the space's."""
    size = len(kept)
    nodes, parents, costs = np.arange(size), np.zeros(size, np.int64), np.full(size, np.inf)
    rows, shifts, batch = kept.copy(), penalties / unit, max(1, _SLICE_PAIRS // size)
    for outside in range(size - 1, 0, -batch):
        if deadline.expired:
            return None
        _prim(space, rows, shifts, nodes, parents, costs, outside, max(0, outside - batch))
    order = costs[:-1].argsort(kind="stable")
    return Tree(nodes[order], parents[order], costs[order] * unit)


def span_network(network: Network, stops: Ints, penalties: Floats) -> Tree:
    """The tree under shortest-path distance, from one search: a penalty is a pendant edge."""
    n, pendants, least = network.n, network.n + np.arange(len(stops)), penalties.min()
    tails, heads = np.append(network.tails, stops), np.append(network.heads, pendants)
    costs = np.append(network.costs, penalties - least)
    bridges, regions = Network(n + len(stops), tails, heads, costs).closure_forest(pendants)
    tails, heads = tails[bridges], heads[bridges]
    costs = regions.distance[tails] + regions.distance[heads] + costs[bridges] + 2 * least
    unjoined = np.full(len(stops) - 1 - len(bridges), np.inf)
    return Tree(regions.source[tails] - n, regions.source[heads] - n, np.append(costs, unjoined))


@kernel
def _prim(
    space: Distances, rows: Ints, penalties: Floats, nodes: Ints, parents: Ints, costs: Floats,
    outside_first: int, outside_last: int,
) -> None:  # fmt: skip
    """Prim's method. The nodes still outside the tree stay at the front of the arrays."""
    table, in_plane = space.table, space.rule == EUCLIDEAN and space.width == 2
    for outside in range(outside_first, outside_last, -1):
        newest, row, penalty = nodes[outside], rows[outside], penalties[outside]
        least, nearest = np.inf, 0
        for place in range(outside):
            other = rows[place]
            if in_plane:
                across = table[2 * row] - table[2 * other]
                along = table[2 * row + 1] - table[2 * other + 1]
                cost = math.sqrt(across * across + along * along)
            else:
                cost = distance(space, row, other)
            cost += penalties[place] + penalty
            if cost < costs[place]:
                costs[place], parents[place] = cost, newest
            if costs[place] < least:
                least, nearest = costs[place], place
        last = outside - 1
        rows[nearest], rows[last] = rows[last], rows[nearest]
        nodes[nearest], nodes[last] = nodes[last], nodes[nearest]
        parents[nearest], parents[last] = parents[last], parents[nearest]
        costs[nearest], costs[last] = costs[last], costs[nearest]
        penalties[nearest], penalties[last] = penalties[last], penalties[nearest]
