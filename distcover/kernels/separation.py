"""Small cuts between a supply and single nodes or pairs, by augmenting paths from the sink.

Searching from the sink keeps each flow local: a node that is known to receive a whole unit
becomes a supplier itself, since no cut below 1 can hold it.
"""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.jit import inline, kernel
from distcover.kernels.node_sets import NodeSets, store_set

#: A cut is violated when it lets through less than 1 minus this.
VIOLATION = 1e-6
_EMPTY = 1e-9
# About a tenth of a second, in links looked at.
_EFFORT = 60_000_000


class _Query(NamedTuple):
    """Pairs of nodes that each need so much flow, and the demands that make a cut worth keeping."""

    targets: Ints
    partners: Adjacency
    need: float
    collect: bool
    thorough: bool


#: The links at each node, their heads, and their room before and during a flow.
_Links = tuple[Adjacency, Ints, Floats, Floats]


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
        return self._run(supply, _Query(targets, partners, 1 - VIOLATION, True, thorough))[0]

    def receiving(self, supply: Floats, nodes: Ints, amount: float, partners: Adjacency) -> Ints:
        """Those of the nodes to which this amount can flow."""
        query = _Query(np.column_stack((nodes, nodes)), partners, amount, False, True)
        return nodes[np.isinf(self._run(supply, query)[1][nodes])]

    def _run(self, supply: Floats, query: _Query) -> tuple[NodeSets, Floats]:
        supply, query = floats(supply).copy(), query._replace(targets=frozen(ints(query.targets)))
        n, most = self.n, len(query.targets)
        sets = NodeSets.room(min(most, 4 * n), min(most, 200) * n)
        links = self._adjacency, frozen(self.heads), self._room, self._room.copy()
        count = _separate(links, supply, supply.copy(), query, np.zeros((6, n), np.int64), sets)
        return sets.first(count), supply


@kernel
def _separate(
    links: _Links, supply: Floats, left: Floats, query: _Query, scratch: Ints, sets: NodeSets
) -> int:
    (start, neighbour, edge), _, capacity, room = links
    targets, partners, need, collect, thorough = query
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
            origin, size = _find_supply(links, left, scratch, 1 if first == second else 2, search)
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
        if flow < need and collect and _holds_demand(partners, seen, queue, size):
            if count + 1 == len(sets.start) or sets.start[count] + size > len(sets.nodes):
                break
            store_set(sets, count, queue, size)
            count += 1
            # Later cuts avoid this node, so they differ from this one.
            settled = True
        if settled:
            supply[first] = left[first] = np.inf
    return count


@inline
def _find_supply(
    links: _Links, left: Floats, scratch: Ints, size: int, search: int
) -> tuple[int, int]:
    """The nearest node with supply left, or -1; the queue then holds the sink's side of a cut."""
    (start, neighbour, edge), heads, _, room = links
    seen, queue, onward, way = scratch[0], scratch[1], scratch[2], scratch[3]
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
def _holds_demand(partners: Adjacency, seen: Ints, queue: Ints, size: int) -> bool:
    start, partner, _ = partners
    for place in range(size):
        node = queue[place]
        for entry in range(start[node], start[node + 1]):
            if seen[partner[entry]] == seen[node]:
                return True
    return False
