"""Held and Karp's Lagrangian bound, for the longest of several tours.

Without their depots, j tours that share out n stops are a forest of n - j edges, and each stop has
two edges in all. A penalty per edge at a stop therefore adds the same to every cover, and the
cheapest forest and depot edges under the penalties bound the tours' total length.
The bound is taken on all the stops, and on those far from the depots.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.basics.precision import SUM_ERROR
from distcover.kernels.jit import kernel
from distcover.kernels.paths import Network
from distcover.solvers.routes.distances import (
    EUCLIDEAN,
    MATRIX,
    UNIFORM,
    Distances,
    distance,
    distances,
)
from distcover.solvers.routes.stops import Stops

_MOMENTUM = 0.7
_SHRINK = 0.7
_SLICE_PAIRS = 5_000_000


#: The shares of the stops, farthest first, whose bounds compete.
_SHARES = 1.0, 0.9, 0.75, 0.55, 0.35, 0.15
_TRIAL_STEPS = 25
_HOME_WORK = 10_000_000
#: The largest point set whose pairs are all measured once.
_MEASURED_POINTS = 50_000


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


def held_karp_bounds(
    stops: Stops, space: Distances, deadline: Deadline, steps: float = math.inf
) -> Iterator[float]:
    """Proved bounds, until the ascent converges or runs out of time or steps."""
    metric = None if deadline.expired else stops.metric(space, deadline)
    if metric is not None and metric.rule == MATRIX:
        bounds = _race(_dense_ascents(stops, metric, deadline), deadline, steps)
    elif deadline.expired:
        return
    elif stops.network:
        bounds = _race([_sparse_ascent(stops, stops.network)], deadline, steps)
    else:
        bounds = _on_many_points(stops, space, deadline, steps)
    yield from (stops.proved(max(0.0, bound)) for bound in bounds)


def _race(ascents: list[Ascent], deadline: Deadline, steps: float) -> Iterator[float]:
    """Step the ascents in turn, and drop the weaker half now and then."""
    done = 0
    while ascents:
        for ascent in ascents * _TRIAL_STEPS:
            if deadline.expired or done >= steps:
                return
            ascent.step()
            done += 1
            yield ascent.bound
        ascents.sort(key=lambda ascent: -ascent.bound)
        ascents = [ascent for ascent in ascents[: -(-len(ascents) // 2)] if not ascent.converged]


def _dense_ascents(stops: Stops, space: Distances, deadline: Deadline) -> list[Ascent]:
    """Tours may skip stops, so a bound on some holds for all.

    Without the stops near the depots, every busy tour must pay for the way out and back.
    """
    count, everything = stops.count, ints(np.arange(stops.count))

    def ascent(kept: Ints, homes: Floats, tours: Ints) -> Ascent:
        spanner = partial(span_pairs, space, kept, 1.0, deadline)
        return Ascent(spanner, homes[:, kept], tours, _patience(len(kept)))

    if not stops.rooted and stops.tours == 1:
        return [ascent(everything[1:], space.matrix[:1], ints([1]))]
    if not stops.rooted:
        # Tours without their closing legs are paths from a depot that is everywhere.
        return [ascent(everything, np.zeros((1, count)), ints([stops.tours]))]
    homes = space.matrix[np.unique(stops.depots), :count]
    outward = np.argsort(-homes.min(axis=0), kind="stable")
    sizes = {math.ceil(share * count) for share in _SHARES[: None if stops.tours > 1 else 1]}
    return [ascent(np.sort(outward[:size]), homes, stops.shares) for size in sorted(sizes)[::-1]]


def _sparse_ascent(stops: Stops, network: Network) -> Ascent:
    """One ascent along a network's paths, which takes the depots as one."""
    visited, homes = stops.places[: stops.count], np.zeros(stops.count)
    if stops.rooted and stops.network:
        homes = network.regions(stops.roots).distance[visited]
    elif stops.rooted and len(stops.roots) * stops.count <= _HOME_WORK:
        homes = reduce(np.minimum, (stops.straight(visited, root) for root in stops.roots[:, None]))
    spanner = partial(span_network, network, visited)
    return Ascent(spanner, homes[None], ints([stops.tours]), _patience(stops.count))


def _on_many_points(
    stops: Stops, space: Distances, deadline: Deadline, steps: float
) -> Iterator[float]:
    """Find penalties along the edges between near points, then prove them on all the pairs."""
    everything = ints(np.arange(stops.count))
    measured = distances(space, everything, np.zeros_like(everything))
    if space.rule in (MATRIX, UNIFORM) or stops.count > _MEASURED_POINTS or not measured.any():
        return
    unit = stops.straight(stops.places[: stops.count], stops.places[:1]).max() / measured.max()
    ascent = _sparse_ascent(stops, stops.travel.network)
    for _ in _race([ascent], deadline.share(0.5), steps):
        pass
    yield ascent.bound_under(partial(span_pairs, space, everything, unit, deadline))


def _patience(count: int) -> int:
    """Steps without a gain before the stride shrinks; large instances can afford few."""
    return 25 if count <= 600 else 8 if count <= 3200 else 2


def span_pairs(
    space: Distances, kept: Ints, unit: float, deadline: Deadline, penalties: Floats
) -> Tree | None:
    """The tree among all pairs of the kept stops, whose distances are `unit` times the space's."""
    size = len(kept)
    tree = Tree(np.arange(size), np.zeros(size, np.int64), np.full(size, np.inf))
    rows, shifts, batch = kept.copy(), penalties / unit, max(1, _SLICE_PAIRS // size)
    for outside in range(size - 1, 0, -batch):
        if deadline.expired:
            return None
        _prim(space, rows, shifts, tree, outside, max(0, outside - batch))
    order = tree.costs[:-1].argsort(kind="stable")
    return Tree(tree.tails[order], tree.heads[order], tree.costs[order] * unit)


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
    space: Distances, rows: Ints, penalties: Floats, tree: Tree, most: int, least_left: int
) -> None:
    """Prim's method. The nodes still outside the tree stay at the front of the arrays."""
    nodes, parents, costs = tree
    table, in_plane = space.table, space.rule == EUCLIDEAN and space.width == 2
    for outside in range(most, least_left, -1):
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
