"""Find the rows that a point of the length program breaks."""

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Floats, Ints, distinct, first_places, floats, ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.forests import components
from distcover.kernels.jit import kernel
from distcover.kernels.minimum_cut import minimum_cut
from distcover.kernels.node_sets import NodeSets
from distcover.kernels.separation import FlowNetwork
from distcover.solvers.routes.bounds.length_rows import Legs, Lengths, Rows
from distcover.solvers.routes.bounds.set_limits import ascend_on_set

_SEEDS = 48
#: A row is worth adding if it is broken by this much, in crossing legs.
_WORTH = 0.02
#: The distances that the proofs of rounded rows may look at in one round, and the most rows.
_PROOF_WORK, _MOST_ROWS = 40_000_000, 60
#: Length rows are also sought under these multiples of the limit, which gives other sets.
_LIMITS = 1.0, 1.04, 1.12


class RowFinder:
    def __init__(self, lengths: Lengths, rng: Generator) -> None:
        self._lengths, self._rng, self.n = lengths, rng, len(lengths.service)
        n, matrix = self.n, lengths.matrix
        self._trips = floats([matrix[n:, :n].min(axis=0), matrix[:n, n:].min(axis=1)])
        # Stops that no leg joins are no nearer than any limit.
        self._matrix = np.minimum(matrix[:n, :n], 2 * lengths.room[-1])
        self._tags, self._penalties = rng.integers(2**62, size=n), np.zeros((2, n))
        #: By set and number of routes: the row that says that they do not serve it.
        self._proved: dict[tuple[int, int], Rows] = {}

    def violated(self, legs: Legs, flows: Floats, limit: float, deadline: Deadline) -> Rows:
        used = flows > 1e-7
        legs, flows = Legs(legs.tails[used], legs.heads[used], legs.costs[used]), flows[used]
        rows = Rows.of(self.subtours(legs, flows), 1)
        if len(self._lengths.room) == 1:
            return rows
        orders, crossing, lengths = self._grown(legs, flows)
        sets = self._overlong(legs, flows, limit)
        excess = 2 * lengths - limit * self._lengths.room[0] * crossing
        for order, row in zip(orders, excess / np.sqrt(np.arange(1, self.n + 1)), strict=True):
            sets = sets.joined(_one_set(order[: row.argmax() + 1]))
        rows = rows.joined(
            self._worst(Rows.of(sets.without_repeats(self.n), 0), legs, flows, limit)
        )
        return rows.joined(self._rounded(orders, crossing, lengths, limit, deadline))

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
        ranked = np.argsort(-short / np.sqrt(np.diff(rows.sets.start)))[: _MOST_ROWS // 3]
        return rows.select(marked(len(short), ranked) & (short > _WORTH / 4))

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
                found = found.joined(_one_set(np.flatnonzero(labels == label)))
        return found

    def _grown(self, legs: Legs, flows: Floats) -> tuple[Ints, Floats, Floats]:
        """Orders in which sets grow from some stops, with each set's crossing and length."""
        n, lengths, seeds = self.n, self._lengths, min(self.n, _SEEDS)
        at = edges_at(len(lengths.matrix), legs.tails, legs.heads)
        is_head = legs.heads[at.edge] == at.neighbour
        owners = np.repeat(np.arange(len(lengths.matrix)), np.diff(at.start))
        beyond = np.where(is_head, lengths.after[at.neighbour], lengths.before[at.neighbour])
        here = np.where(is_head, lengths.before[owners], lengths.after[owners])
        entries = floats([flows[at.edge], legs.costs[at.edge] + beyond, here])
        # Some orders keep to the heavy legs, and some lean towards far stops.
        leanings = self._rng.choice([0.01, 0.3, 1.5], (seeds, 1)) * self._trips.sum(axis=0)
        pulls = leanings + 0.05 * self._rng.random((seeds, n))
        pulls[np.arange(seeds), self._rng.permutation(n)[:seeds]] += 10.0
        orders, sums = np.empty((seeds, n), np.int64), np.empty((2, seeds, n))
        _grow(at, entries, lengths.service.copy(), pulls, orders, sums)
        return orders, sums[0], sums[1]

    def _rounded(
        self, orders: Ints, crossing: Floats, lengths: Floats, limit: float, deadline: Deadline
    ) -> Rows:
        """Sets that j routes and a fraction serve in the point, but that j cannot serve."""
        room, trips = self._lengths.room, self._trips.sum(axis=0)
        whole = ints(np.clip(np.floor(crossing / 2 + 1e-6), 1, len(room)))
        short = 2 * (whole + 1) - crossing
        # Roughly what the set takes without the fraction of a route, past what j routes hold.
        spare = (crossing / 2 - whole) * np.minimum.accumulate(trips[orders], axis=1)
        excess = np.where(short > 5 * _WORTH, lengths - spare - limit * room[whole - 1], 0.0)
        scores = short * np.clip(excess / limit / 0.03, 0.0, 1.0)
        seeds, places = np.nonzero(scores)
        ranked = np.argsort(-scores[seeds, places] / (places + 1) ** 0.25, kind="stable")
        ranked = ranked[
            np.sort(first_places((seeds * (len(room) + 1) + whole[seeds, places])[ranked]))
        ]
        keys, found, work, seen = self._tags[orders].cumsum(axis=1), Rows.empty(), 0, set()
        for seed, place in zip(seeds[ranked].tolist(), places[ranked].tolist(), strict=True):
            if work > _PROOF_WORK or found.sets.size >= _MOST_ROWS or deadline.expired:
                break
            members, key = (
                orders[seed, : place + 1],
                (int(keys[seed, place]), int(whole[seed, place])),
            )
            if key in seen:
                continue
            seen.add(key)
            row = self._proved.get(key)
            if row is None or limit / (1 + 1e-3) <= row.valid_below[0] <= limit:
                row, steps = self.rounded_row(members.copy(), key[1], limit)
                self._proved[key], work = row, work + steps * len(members) ** 2 // 2
            if row.valid_below[0] > limit:
                found = found.joined(row)
        return found

    def rounded_row(self, members: Ints, routes: int, target: float) -> tuple[Rows, int]:
        """The row that so many routes cannot serve these stops, and the steps that it took."""
        lengths, size = self._lengths, len(members)
        matrix = self._matrix.take(members, axis=0).take(members, axis=1)
        penalties = floats(self._penalties[:, members])
        stops = (
            matrix,
            floats(self._trips[:, members]),
            float(lengths.service[members].sum()),
            lengths.symmetric,
        )
        work = np.zeros((7, size)), np.empty((5, size), np.int64)
        limit, steps = ascend_on_set(
            stops, lengths.room[: min(routes, size)].copy(), target, penalties, work
        )
        self._penalties[:, members] += 0.5 * (penalties - self._penalties[:, members])
        row = Rows.of(_one_set(members), routes + 1, limit)
        return row._replace(penalties=work[0][5:].T.copy()), steps


def _one_set(nodes: Ints) -> NodeSets:
    return NodeSets(ints([0, len(nodes)]), nodes)


@kernel
def _grow(
    at: Adjacency, entries: Floats, service: Floats, pulls: Floats, orders: Ints, sums: Floats
) -> None:
    """Add the stop with the greatest pull, which is mostly its flow to the set, again and again.

    `entries` has each leg's flow, its length with the way beyond it, and the way to its near end.
    """
    for seed in range(len(orders)):
        pull, crossing, length = pulls[seed], 0.0, 0.0
        for place in range(len(service)):
            stop = 0
            for other in range(len(service)):
                if pull[other] > pull[stop]:
                    stop = other
            for entry in range(at.start[stop], at.start[stop + 1]):
                other, flow = at.neighbour[entry], entries[0, entry]
                if other < len(service) and pull[other] == -np.inf:
                    crossing, length = crossing - flow, length - flow * entries[2, entry]
                    continue
                crossing, length = crossing + flow, length + flow * entries[1, entry]
                if other < len(service):
                    pull[other] += flow
            pull[stop], length = -np.inf, length + service[stop]
            orders[seed, place], sums[0, seed, place], sums[1, seed, place] = stop, crossing, length
