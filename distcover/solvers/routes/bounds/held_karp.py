"""Held and Karp's Lagrangian bound, for the fullest of several routes.

Without their depots, j routes that share out n stops are a forest of n - j edges, and each stop is
entered once and left once. A penalty on entering a stop, and one on leaving it, therefore add the
same to every cover, and the cheapest forest and depot legs under them bound the routes' total.
An edge of the forest takes its cheaper direction under the penalties, so on arcs this reaches the
value of the subtour relaxation.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.basics.precision import SUM_ERROR
from distcover.kernels.jit import kernel
from distcover.kernels.paths import Network
from distcover.proof import Proof
from distcover.solvers.routes.bounds.evidence import weighed
from distcover.solvers.routes.bounds.relaxation import Relaxation
from distcover.solvers.routes.distances import (
    EUCLIDEAN,
    MATRIX,
    UNIFORM,
    Distances,
    distance,
    distance_back,
    distances,
)
from distcover.solvers.routes.stops import Stops, Table
from distcover.solvers.routes.trips import nearest_trips

_MOMENTUM = 0.7
_SHRINK = 0.7
_SLICE_PAIRS = 5_000_000


#: The shares of the stops, farthest first, whose bounds compete.
_SHARES = 1.0, 0.9, 0.75, 0.55, 0.35, 0.15
_TRIAL_STEPS = 25
#: The largest point set whose pairs are all measured once.
_MEASURED_POINTS = 50_000


_NO_DISTANCES = Distances(ints([]), floats([]), floats([]), 0, MATRIX, False)


class Tree(NamedTuple):
    """A minimum spanning tree under penalties, cheapest edge first. Infinite edges join parts."""

    tails: Ints
    heads: Ints
    costs: Floats


class Loads(NamedTuple):
    """The least that the greatest load can be with one busy route, with two, and so on."""

    by_routes: Floats
    #: The least of them, with the evidence for all.
    least: float

    def weighed(self, stops: Stops, unit: float) -> "Loads":
        return Loads(self.by_routes * unit, weighed(stops, self.least, unit))


#: The tree under a row of penalties for leaving and one for entering; None if time has run out.
Spanner = Callable[[Floats], Tree | None]


class Ascent:
    """Subgradient ascent on the penalties. `bound` is a proof after every step.

    Of the relaxation it takes the depots, the service and the sizes; the spanner has the rest.
    Unless the distances are `one_way`, a stop's two penalties stay equal.
    """

    def __init__(self, spanner: Spanner, relaxation: Relaxation, one_way: bool = False) -> None:
        self._spanner, self._relaxation, self._one_way = spanner, relaxation, one_way
        size = len(relaxation.kept)
        # Steps without a gain before the stride shrinks; large instances can afford few.
        self._patience = 25 if size <= 600 else 8 if size <= 3200 else 2
        self._penalties, self._direction = np.zeros((2, size)), np.zeros((2, size))
        self._stride, self._least_stride, self._idle = np.inf, 0.0, 0
        self.bound, self._best_penalties = -np.inf, self._penalties
        self.loads = Loads(np.zeros(len(relaxation.room)), 0.0)

    @property
    def converged(self) -> bool:
        return self._stride <= self._least_stride

    def step(self) -> None:
        tree = self._spanner(self._penalties)
        if tree is None:
            return
        loads, excess = forest_loads(self._relaxation, tree, self._penalties)
        excess = 2 * excess if self._one_way else excess + excess[::-1]
        bound, self.loads = float(loads.min()), self._proved(loads, self._penalties)
        if self._stride == np.inf:
            lengths = tree.costs[np.isfinite(tree.costs)]
            self._stride = 0.2 * float(lengths.sum()) / excess.shape[1]
            self._least_stride = self._stride / 500
        self._idle = 0 if bound > self.bound + 1e-6 * abs(bound) else self._idle + 1
        if bound > self.bound:
            self.bound, self._best_penalties = bound, self._penalties
        if self._idle >= self._patience:
            self._stride, self._idle = self._stride * _SHRINK, 0
        if not excess.any() or bound == np.inf:
            self._stride = 0.0
        self._direction = _MOMENTUM * self._direction + (1 - _MOMENTUM) * excess
        self._penalties = self._penalties + self._stride * self._direction

    def loads_under(self, spanner: Spanner) -> Iterator[Loads]:
        """The loads that the best penalties prove with another spanner, unless time runs out."""
        if tree := spanner(penalties := self._best_penalties):
            yield self._proved(forest_loads(self._relaxation, tree, penalties)[0], penalties)

    def _proved(self, loads: Floats, penalties: Floats) -> Loads:
        fields = self._relaxation.evidence | {"leaving": penalties[0]}
        fields |= {"entering": penalties[1]} if self._one_way else {}
        fields |= {"merged": True} if self._relaxation.space is _NO_DISTANCES else {}
        return Loads(loads, Proof(loads.min(), "held-karp", fields))


def forest_loads(relaxation: Relaxation, tree: Tree, penalties: Floats) -> tuple[Floats, Floats]:
    """The mean load for each number of busy routes; for the least, each degree less one."""
    size, room = penalties.shape[1], relaxation.room
    firsts, outs = _cheapest_trips(relaxation.outs + penalties[1], relaxation.routes_at, len(room))
    lasts, ins = _cheapest_trips(relaxation.ins + penalties[0], relaxation.routes_at, len(room))
    edges = size - 1 - np.arange(len(room))

    def totals(costs: Floats, trips: Floats, fixed: float) -> Floats:
        return floats(np.append(0.0, costs.cumsum())[edges] + trips.cumsum() + fixed)

    service = relaxation.service.sum()
    lengths = totals(tree.costs, outs + ins, service - penalties.sum())
    # Terms of both signs cancel, so the rounding error is relative to their sizes.
    sizes = totals(
        np.abs(tree.costs), np.abs(outs) + np.abs(ins), service + np.abs(penalties).sum()
    )
    loads = (lengths - SUM_ERROR * np.where(np.isfinite(sizes), sizes, 0.0)) / room
    best = int(loads.argmin())
    left = np.append(tree.tails[: edges[best]], lasts[: best + 1])
    entered = np.append(tree.heads[: edges[best]], firsts[: best + 1])
    return loads, floats([np.bincount(ends, minlength=size) - 1 for ends in (left, entered)])


def _cheapest_trips(costs: Floats, routes_at: Ints, most: int) -> tuple[Ints, Floats]:
    """The stops at one end of the routes, and the costs; routes of one site share none."""
    width = min(int(routes_at.max()), most)
    usable, rows = np.arange(width) < routes_at[:, None], np.arange(len(costs))[:, None]
    stops = np.argpartition(costs, width - 1, axis=1)[:, :width]
    stops = stops[rows, costs[rows, stops].argsort(axis=1)]
    trips = costs[rows, stops][usable]
    order = trips.argsort(kind="stable")[:most]
    return ints(stops[usable][order]), trips[order]


def held_karp_loads(
    stops: Stops, table: Table, routes: tuple[Ints, Floats], deadline: Deadline, steps: float
) -> Iterator[Loads]:
    """The loads that each step proves, in the problem's weight.

    `routes` are how many each site has, and the sizes. It ends when the ascent converges or runs
    out of time or steps. With fewer stops in view than routes, the last entry stands for the rest.
    """
    metric = None if deadline.expired else stops.metric(table, deadline)
    if metric is not None and metric.space.rule == MATRIX:
        ascents = _dense_ascents(Relaxation.of(metric, *routes), deadline)
        yield from (loads.weighed(stops, metric.unit) for loads in _race(ascents, deadline, steps))
    elif stops.network and not deadline.expired:
        ascent = network_ascent(stops, routes)
        for loads in _race([ascent], deadline, steps):
            yield loads.weighed(stops, stops.travel.scale)
    elif not deadline.expired:
        yield from _on_many_points(stops, table, routes, deadline, steps)


def _race(ascents: list[Ascent], deadline: Deadline, steps: float) -> Iterator[Loads]:
    """Step the ascents in turn, and drop the weaker half now and then."""
    done = 0
    while ascents:
        for ascent in ascents * _TRIAL_STEPS:
            if deadline.expired or done >= steps:
                return
            ascent.step()
            done += 1
            yield ascent.loads
        ascents.sort(key=lambda ascent: -ascent.bound)
        ascents = [ascent for ascent in ascents[: -(-len(ascents) // 2)] if not ascent.converged]


def _dense_ascents(relaxation: Relaxation, deadline: Deadline) -> list[Ascent]:
    """Without the stops near the depots, every busy route must pay for the way out and back."""
    trips = (relaxation.outs + relaxation.ins).min(axis=0)
    outward, space = np.argsort(-trips, kind="stable"), relaxation.space
    shares = _SHARES[: None if len(relaxation.sizes) > 1 and trips.any() else 1]
    sizes = sorted({math.ceil(share * len(trips)) for share in shares}, reverse=True)
    parts = (relaxation.only(np.sort(outward[:size])) for size in sizes)
    return [
        Ascent(partial(span_pairs, space, part.kept, 1.0, deadline), part, not space.symmetric)
        for part in parts
    ]


def network_ascent(stops: Stops, routes: tuple[Ints, Floats]) -> Ascent:
    """One ascent along the edges, whichever way they point. It takes the sites as one."""
    travel, (routes_at, sizes) = stops.travel, routes
    network = stops.network if stops.network and not stops.network.directed else travel.network
    outs, ins = (nearest_trips(stops, side)[None] / travel.scale for side in (0, 1))
    kept, service = ints(np.arange(stops.count)), stops.service / travel.scale
    relaxation = Relaxation(
        _NO_DISTANCES, kept, outs, ins, service, ints([routes_at.sum()]), np.sort(sizes)[::-1]
    )
    return Ascent(partial(span_network, network, stops.nodes), relaxation)


def _on_many_points(
    stops: Stops, table: Table, routes: tuple[Ints, Floats], deadline: Deadline, steps: float
) -> Iterator[Loads]:
    """Find penalties along the edges between near points, then prove them on all the pairs."""
    if table.space.rule in (MATRIX, UNIFORM) or stops.count > _MEASURED_POINTS:
        return
    ascent, scale = network_ascent(stops, routes), stops.travel.scale
    for _ in _race([ascent], deadline.share(0.5), steps):
        pass
    space, everything = table.space._replace(symmetric=True), ints(np.arange(stops.count))
    spanner = partial(span_pairs, space, everything, table.unit / scale, deadline)
    yield from (loads.weighed(stops, scale) for loads in ascent.loads_under(spanner))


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
    tails, heads = tree.tails[order], tree.heads[order]
    if not space.symmetric:
        ways = [
            distances(space, kept[a], kept[b]) * unit + penalties[0, a] + penalties[1, b]
            for a, b in ((tails, heads), (heads, tails))
        ]
        tails, heads = np.where(ways[0] <= ways[1], [tails, heads], [heads, tails])
    return Tree(tails, heads, tree.costs[order] * unit)


def span_network(network: Network, stops: Ints, penalties: Floats) -> Tree:
    """The tree under shortest-path distance, from one search: a penalty is a pendant edge."""
    penalties = penalties[0]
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
        newest, row, penalty = nodes[outside], rows[outside], penalties[0, outside]
        least, nearest = np.inf, 0
        for place in range(outside):
            other = rows[place]
            if in_plane:
                across = table[2 * row] - table[2 * other]
                along = table[2 * row + 1] - table[2 * other + 1]
                cost = math.sqrt(across * across + along * along)
            else:
                cost = distance(space, row, other)
            cost += penalties[1, place] + penalty
            if not space.symmetric:
                back = distance_back(space, row, other) + penalties[0, place]
                cost = min(cost, back + penalties[1, outside])
            if cost < costs[place]:
                costs[place], parents[place] = cost, newest
            if costs[place] < least:
                least, nearest = costs[place], place
        last = outside - 1
        rows[nearest], rows[last] = rows[last], rows[nearest]
        nodes[nearest], nodes[last] = nodes[last], nodes[nearest]
        parents[nearest], parents[last] = parents[last], parents[nearest]
        costs[nearest], costs[last] = costs[last], costs[nearest]
        for side in range(2):
            shifts = penalties[side]
            shifts[nearest], shifts[last] = shifts[last], shifts[nearest]
