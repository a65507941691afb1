"""A minimum cut with real capacities."""

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, frozen, ints
from distcover.kernels.adjacency import edges_at
from distcover.kernels.forests import local_numbers
from distcover.kernels.jit import inline, kernel

#: At each node: where its entries start, their neighbours, and their places in the arcs' room.
_Arcs = tuple[Ints, Ints, Ints, Floats]


def minimum_cut(
    tails: Ints, heads: Ints, capacity: Floats, supply: Floats, demand: Floats
) -> tuple[float, Flags, Floats]:
    """The most that can flow from supplies to demands, the supplies' side, and each arc's flow.

    A node may receive more than it passes on. By push and relabel. SciPy's maximum flow takes only
    32-bit integers, and is several times slower on planar graphs.
    """
    n = len(supply)
    number = local_numbers(n, tails, heads)
    nodes, arcs = np.argsort(number), np.argsort(number[tails], kind="stable")
    tails, heads, capacity = number[tails[arcs]], number[heads[arcs]], capacity[arcs]
    start, neighbour, edge = edges_at(n, tails, heads)
    # Room 2e is along arc e, and 2e + 1 against it.
    way = frozen(ints(2 * edge + (heads[edge] != neighbour)))
    room = floats(np.column_stack((capacity, np.zeros(len(capacity)))).ravel())
    unmet, scratch = floats(demand[nodes]), np.zeros((3, n), dtype=np.int64)
    flow = _push_relabel((start, neighbour, way, room), floats(supply[nodes]), unmet, scratch)
    return flow, np.asarray(scratch[0, number] == n), room[1::2][np.argsort(arcs)]


@kernel
def _push_relabel(arcs: _Arcs, excess: Floats, unmet: Floats, scratch: Ints) -> float:
    """Discharge nodes first in, first out, between exact recomputations of the heights."""
    start, neighbour, way, room = arcs
    height, order, queue = scratch[0], scratch[1], scratch[2]
    n, flow = len(excess), _serve_neighbours(arcs, excess, unmet)
    while True:
        first = last = work = 0
        for place in range(_measure(arcs, unmet, height, order) - 1, -1, -1):
            if excess[order[place]] > 0.0:
                queue[last] = order[place]
                last += 1
        if last == 0:
            return flow
        while first < last and work < len(neighbour) // 4 + n:
            node = queue[first % n]
            first, work = first + 1, work + start[node + 1] - start[node] + 1
            amount, lowest = min(excess[node], unmet[node]), n - 1
            flow += amount
            excess[node] -= amount
            unmet[node] -= amount
            for entry in range(start[node], start[node + 1]):
                other = neighbour[entry]
                amount = min(excess[node], room[way[entry]])
                if amount > 0.0 and height[other] < height[node]:
                    if excess[other] <= 0.0:
                        queue[last % n] = other
                        last += 1
                    excess[node] -= amount
                    excess[other] += amount
                    room[way[entry]] -= amount
                    room[way[entry] ^ 1] += amount
                elif amount > 0.0:
                    lowest = min(lowest, height[other])
            if excess[node] > 0.0:
                height[node] = lowest + 1
                if lowest + 1 < n:
                    queue[last % n] = node
                    last += 1


@inline
def _serve_neighbours(arcs: _Arcs, excess: Floats, unmet: Floats) -> float:
    """A greedy first flow. In a dense graph, all the excess would else move from node to node."""
    start, neighbour, way, room = arcs
    flow = 0.0
    for node in range(len(excess)):
        for entry in range(start[node], start[node + 1]):
            amount = min(excess[node], room[way[entry]], unmet[neighbour[entry]])
            flow += amount
            excess[node] -= amount
            unmet[neighbour[entry]] -= amount
            room[way[entry]] -= amount
            room[way[entry] ^ 1] += amount
    return flow


@inline
def _measure(arcs: _Arcs, unmet: Floats, height: Ints, order: Ints) -> int:
    """Each node's distance to an unmet demand, or n; `order` lists the finite ones upward."""
    start, neighbour, way, room = arcs
    n, count, done = len(height), 0, 0
    for node in range(n):
        height[node] = n
        if unmet[node] > 0.0:
            height[node], order[count] = 0, node
            count += 1
    while done < count:
        node = order[done]
        done += 1
        for entry in range(start[node], start[node + 1]):
            other = neighbour[entry]
            if height[other] == n and room[way[entry] ^ 1] > 0.0:
                height[other], order[count] = height[node] + 1, other
                count += 1
    return count
