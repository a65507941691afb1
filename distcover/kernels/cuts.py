"""Small cuts between a supply and single nodes or pairs, by augmenting paths from the sink.

Searching from the sink keeps each flow local: a node that is known to receive a whole unit
becomes a supplier itself, since no cut below 1 can hold it.
"""

from typing import NamedTuple

import numpy as np

from distcover.arrays import Flags, Floats, Ints, first_places, floats, frozen, ints, marked
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.jit import inline, kernel

#: A cut is violated when it lets through less than 1 minus this.
VIOLATION = 1e-6
_EMPTY = 1e-9
# About a tenth of a second, in links looked at.
_EFFORT = 60_000_000


class NodeSets(NamedTuple):
    """Set i is `nodes[start[i]:start[i + 1]]`."""

    start: Ints
    nodes: Ints

    @property
    def size(self) -> int:
        return len(self.start) - 1

    @property
    def owners(self) -> Ints:
        return ints(np.repeat(np.arange(self.size), np.diff(self.start)))

    def select(self, keep: Flags) -> "NodeSets":
        sizes = np.diff(self.start)
        return NodeSets(np.append(0, np.cumsum(sizes[keep])), self.nodes[np.repeat(keep, sizes)])

    def joined(self, other: "NodeSets") -> "NodeSets":
        start = np.append(self.start, other.start[1:] + len(self.nodes))
        return NodeSets(start, np.append(self.nodes, other.nodes))

    def without_repeats(self, n: int) -> "NodeSets":
        """Sets are told apart by sums of random 63-bit tags; a clash only loses a set."""
        if not self.size:
            return self
        tags = np.random.default_rng(0).integers(0, 2**63, n)
        sums = np.add.reduceat(tags[self.nodes], self.start[:-1])
        return self.select(marked(self.size, first_places(sums)))

    @staticmethod
    def empty(count: int = 0) -> "NodeSets":
        return NodeSets(np.zeros(count + 1, dtype=np.int64), ints([]))

    @staticmethod
    def of_pairs(pairs: Ints) -> "NodeSets":
        """A set for each row; a node paired with itself is a set of one."""
        keep = np.column_stack((np.ones(len(pairs), dtype=np.bool_), pairs[:, 0] != pairs[:, 1]))
        return NodeSets(ints(np.append(0, np.cumsum(keep.sum(axis=1)))), pairs[keep])


class FlowNetwork:
    """Capacities from tail to head, and also back if `both_ways`."""

    def __init__(self, n: int, tails: Ints, heads: Ints, capacity: Floats, both_ways: bool) -> None:
        used = capacity > _EMPTY
        self.n, self.tails, self.heads = n, tails[used], heads[used]
        self._adjacency = edges_at(n, self.tails, self.heads)
        forward = capacity[used]
        # Entry 2e is the room along edge e, and 2e + 1 the room against it.
        self._room = floats(np.column_stack((forward, forward * both_ways)).ravel())

    def small_cuts(
        self, supply: Floats, targets: Ints, partners: Adjacency, thorough: bool
    ) -> NodeSets:
        """Sets that hold a demand and receive less than 1, as many as a fixed effort finds.

        If `thorough`, there are none only when no target is in such a set.
        `targets` are pairs of nodes, best given nearest to the supply first.
        """
        return self._run(supply, targets, partners, 1 - VIOLATION, True, thorough)[0]

    def receiving(self, supply: Floats, nodes: Ints, amount: float, partners: Adjacency) -> Ints:
        """Those of the nodes to which this amount can flow."""
        left = self._run(supply, np.column_stack((nodes, nodes)), partners, amount, False, True)[1]
        return nodes[np.isinf(left[nodes])]

    def _run(
        self,
        supply: Floats,
        targets: Ints,
        partners: Adjacency,
        need: float,
        collect: bool,
        thorough: bool,
    ) -> tuple[NodeSets, Floats]:
        supply = floats(supply).copy()
        start = np.zeros(min(len(targets), 4 * self.n) + 1, dtype=np.int64)
        nodes = np.empty(min(len(targets), 200) * self.n, dtype=np.int64)
        scratch = np.zeros((6, self.n), dtype=np.int64)
        count = _separate(
            *self._adjacency, frozen(self.heads), self._room, self._room.copy(),
            supply, supply.copy(), frozen(ints(targets)), partners.start, partners.neighbour,
            need, collect, thorough, scratch, start, nodes,
        )  # fmt: skip
        return NodeSets(start[: count + 1], nodes[: start[count]].copy()), supply


@kernel
def _separate(
    start: Ints, neighbour: Ints, edge: Ints, heads: Ints, capacity: Floats, room: Floats,
    supply: Floats, left: Floats, targets: Ints, partner_start: Ints, partner: Ints,
    need: float, collect: bool, thorough: bool, scratch: Ints, set_start: Ints, set_nodes: Ints,
) -> int:  # fmt: skip
    seen, queue, onward, way = scratch[0], scratch[1], scratch[2], scratch[3]
    touched, touched_in = scratch[4], scratch[5]
    count = search = work = 0
    for target in range(len(targets)):
        first, second = targets[target, 0], targets[target, 1]
        if supply[first] == np.inf or supply[second] == np.inf:
            continue
        flow, dirty, size = 0.0, 0, 0
        while flow < need:
            search += 1
            seen[first] = seen[second] = search
            queue[0], queue[1 if first != second else 0] = first, second
            onward[first] = onward[second] = -1
            origin, size = _find_supply(
                start, neighbour, edge, heads, room, left,
                seen, queue, onward, way, 1 if first == second else 2, search,
            )  # fmt: skip
            work += size * (1 + len(neighbour) // len(supply))
            if work > _EFFORT and (count > 0 or not thorough):
                return count
            if origin < 0:
                break
            flow += _augment(room, left, onward, way, origin, 1.0 - flow)
            while origin >= 0:
                if touched_in[origin] <= target:
                    touched_in[origin], touched[dirty] = target + 1, origin
                    dirty += 1
                origin = onward[origin]
        for place in range(dirty):
            node = touched[place]
            left[node] = supply[node]
            for entry in range(start[node], start[node + 1]):
                along = 2 * edge[entry]
                room[along], room[along + 1] = capacity[along], capacity[along + 1]
        settled = flow >= need and first == second
        if flow < need and collect and _holds_demand(partner_start, partner, seen, queue, size):
            if count + 1 == len(set_start) or set_start[count] + size > len(set_nodes):
                break
            for place in range(size):
                set_nodes[set_start[count] + place] = queue[place]
            set_start[count + 1] = set_start[count] + size
            count += 1
            # Later cuts avoid this node, so they differ from this one.
            settled = True
        if settled:
            supply[first] = left[first] = np.inf
    return count


@inline
def _find_supply(
    start: Ints, neighbour: Ints, edge: Ints, heads: Ints, room: Floats, left: Floats,
    seen: Ints, queue: Ints, onward: Ints, way: Ints, size: int, search: int,
) -> tuple[int, int]:  # fmt: skip
    """The nearest node with supply left, or -1; the queue then holds the sink's side of a cut."""
    done = 0
    while done < size:
        node = queue[done]
        done += 1
        if left[node] > _EMPTY:
            return node, size
        for entry in range(start[node], start[node + 1]):
            other = neighbour[entry]
            inward = 2 * edge[entry] + (heads[edge[entry]] != node)
            if seen[other] != search and room[inward] > _EMPTY:
                seen[other], onward[other], way[other], queue[size] = search, node, inward, other
                size += 1
    return -1, size


@inline
def _augment(
    room: Floats, left: Floats, onward: Ints, way: Ints, origin: int, most: float
) -> float:
    amount, node = min(most, left[origin]), origin
    while onward[node] >= 0:
        amount, node = min(amount, room[way[node]]), onward[node]
    left[origin] -= amount
    node = origin
    while onward[node] >= 0:
        room[way[node]] -= amount
        room[way[node] ^ 1] += amount
        node = onward[node]
    return amount


@inline
def _holds_demand(start: Ints, partner: Ints, seen: Ints, queue: Ints, size: int) -> bool:
    for place in range(size):
        node = queue[place]
        for entry in range(start[node], start[node + 1]):
            if seen[partner[entry]] == seen[node]:
                return True
    return False
