"""Find the rows that a point of the length program breaks."""

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Floats, Ints, distinct, floats, ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.forests import components
from distcover.kernels.jit import inline, kernel
from distcover.kernels.minimum_cut import minimum_cut
from distcover.kernels.node_sets import NodeSets
from distcover.kernels.separation import FlowNetwork
from distcover.solvers.routes.bounds.length_rows import Legs, Lengths, Rows
from distcover.solvers.routes.bounds.rounded_rows import Growth, RoundedRows
from distcover.solvers.routes.bounds.set_limits import SetLimits

_SEEDS = 48
#: A length row is worth adding if it is broken by this much; and the most of them in a round.
_WORTH, _MOST_ROWS = 0.005, 20
_BLOCK = 32
#: Length rows are also sought under these multiples of the limit, which gives other sets.
_LIMITS = 1.0, 1.04, 1.12


class RowFinder:
    def __init__(self, lengths: Lengths, limits: SetLimits, rng: Generator) -> None:
        self._lengths, self._rng, self.n = lengths, rng, len(lengths.service)
        self.rounded = RoundedRows(lengths, limits, rng)

    def violated(self, legs: Legs, flows: Floats, limit: float, deadline: Deadline) -> Rows:
        inner, used = np.maximum(legs.tails, legs.heads) < self.n, flows > 1e-7
        self.rounded.limits.follow(legs.tails[inner], legs.heads[inner])
        legs, flows = Legs(legs.tails[used], legs.heads[used], legs.costs[used]), flows[used]
        rows = Rows.of(self.subtours(legs, flows), 1)
        if len(self._lengths.room) == 1:
            return rows
        orders, crossing, lengths = growth = self._grown(legs, flows)
        sets = self._overlong(legs, flows, limit)
        excess = 2 * lengths - limit * self._lengths.room[0] * crossing
        for order, row in zip(orders, excess / np.sqrt(np.arange(1, self.n + 1)), strict=True):
            sets = sets.joined(NodeSets.of_one(order[: row.argmax() + 1]))
        rows = rows.joined(
            self._worst(Rows.of(sets.without_repeats(self.n), 0), legs, flows, limit)
        )
        rows = rows.joined(self.rounded.rings(legs, flows, limit, deadline))
        return rows.joined(self.rounded.among(growth, limit, deadline))

    def subtours(self, legs: Legs, flows: Floats) -> NodeSets:
        n, stops = self.n, ints(np.arange(self.n))
        tails, heads = np.minimum(legs.tails, n), np.minimum(legs.heads, n)
        network = FlowNetwork(n + 1, tails, heads, flows / 2, both_ways=True)
        supply, targets = np.append(np.zeros(n), np.inf), np.column_stack((stops, stops))
        return network.small_cuts(
            supply, targets, edges_at(n + 1, stops, stops), True
        ).without_repeats(n + 1)

    def _worst(self, rows: Rows, legs: Legs, flows: Floats, limit: float) -> Rows:
        owners, columns, values = rows.entries(self._lengths, legs, limit)
        short = rows.limits(self._lengths) - np.bincount(
            owners, values * flows[columns], rows.sets.size
        )
        ranked = np.argsort(-short / np.sqrt(np.diff(rows.sets.start)))[:_MOST_ROWS]
        return rows.select(marked(len(short), ranked) & (short > _WORTH))

    def _overlong(self, legs: Legs, flows: Floats, limit: float) -> NodeSets:
        """The set whose length row is broken most is a minimum cut; each piece of it is a set."""
        n, lengths, found = self.n, self._lengths, NodeSets.empty()
        tails, heads, costs = legs
        inner, size = (tails < n) & (heads < n), len(lengths.matrix)
        halves = np.bincount(np.append(tails, heads), np.tile(flows * costs / 2, 2), size)[:n]
        for multiple in _LIMITS:
            room = (limit * multiple * lengths.room[0] - costs) / 2
            leaving, entering = (
                flows * (room - lengths.after[heads]),
                flows * (room - lengths.before[tails]),
            )
            both = np.where(inner, np.maximum(leaving + entering, 0.0) / 2, 0.0)
            own = np.bincount(tails, leaving - both, size) + np.bincount(
                heads, entering - both, size
            )
            gain = lengths.service + halves - own[:n]
            ends = np.append(tails[inner], heads[inner]), np.append(heads[inner], tails[inner])
            inside = minimum_cut(
                *ends, np.tile(both[inner], 2), np.maximum(gain, 0), np.maximum(-gain, 0)
            )[1]
            within = inside[ends[0]] & inside[ends[1]]
            labels = components(n, ends[0][within], ends[1][within])
            for label in distinct(labels[inside]).tolist():
                found = found.joined(NodeSets.of_one(np.flatnonzero(labels == label)))
        return found

    def _grown(self, legs: Legs, flows: Floats) -> Growth:
        n, lengths, seeds = self.n, self._lengths, min(self.n, _SEEDS)
        at = edges_at(len(lengths.matrix), legs.tails, legs.heads)
        is_head = legs.heads[at.edge] == at.neighbour
        owners = np.repeat(np.arange(len(lengths.matrix)), np.diff(at.start))
        beyond = np.where(is_head, lengths.after[at.neighbour], lengths.before[at.neighbour])
        here = np.where(is_head, lengths.before[owners], lengths.after[owners])
        entries = floats([flows[at.edge], legs.costs[at.edge] + beyond, here])
        # Some orders keep to the heavy legs, and some lean towards far stops.
        leanings = self._rng.choice([0.01, 0.3, 1.5], (seeds, 1)) * lengths.trips
        pulls = leanings + 0.05 * self._rng.random((seeds, n))
        pulls[np.arange(seeds), self._rng.permutation(n)[:seeds]] += 10.0
        orders, sums = np.empty((seeds, n), np.int64), np.empty((2, seeds, n))
        leaders = np.empty(-(-n // _BLOCK), np.int64)
        _grow(at, entries, lengths.service.copy(), pulls, (orders, sums, leaders))
        return Growth(orders, *sums)


@kernel
def _grow(
    at: Adjacency, entries: Floats, service: Floats, pulls: Floats, room: tuple[Ints, Floats, Ints]
) -> None:
    """Add the stop with the greatest pull, which is mostly its flow to the set, again and again.

    `entries` has each leg's flow, its length with the way beyond it, and the way to its near end.
    Each block of stops has a leader, whose pull is its greatest.
    """
    orders, sums, leaders = room
    for seed in range(len(orders)):
        pull, crossing, length = pulls[seed], 0.0, 0.0
        for block in range(len(leaders)):
            leaders[block] = _leader(pull, block)
        for place in range(len(service)):
            stop = leaders[0]
            for other in leaders:
                if pull[other] > pull[stop]:
                    stop = other
            pull[stop], length = -np.inf, length + service[stop]
            leaders[stop // _BLOCK] = _leader(pull, stop // _BLOCK)
            for entry in range(at.start[stop], at.start[stop + 1]):
                other, flow = at.neighbour[entry], entries[0, entry]
                if other < len(service) and pull[other] == -np.inf:
                    crossing, length = crossing - flow, length - flow * entries[2, entry]
                    continue
                crossing, length = crossing + flow, length + flow * entries[1, entry]
                if other < len(service):
                    pull[other] += flow
                    if pull[other] > pull[leaders[other // _BLOCK]]:
                        leaders[other // _BLOCK] = other
            orders[seed, place], sums[0, seed, place], sums[1, seed, place] = stop, crossing, length


@inline
def _leader(pull: Floats, block: int) -> int:
    best = block * _BLOCK
    for stop in range(best, min(len(pull), best + _BLOCK)):
        if pull[stop] > pull[best]:
            best = stop
    return best
