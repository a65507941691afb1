"""Euler tours, and Christofides' tour built from one."""

import numpy as np

from distcover.basics.arrays import Ints, first_places, ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.jit import light
from distcover.kernels.joins import minimum_join
from distcover.kernels.paths import Network


def euler_tour(n: int, tails: Ints, heads: Ints, start: int) -> tuple[Ints, Ints]:
    """The nodes and edges, in order, of a closed walk over all of `start`'s even component."""
    at = edges_at(n, tails, heads)
    stack, tour = (np.empty((len(tails) + 1, 2), dtype=np.int64) for _ in range(2))
    used = np.zeros(len(tails), dtype=np.int64)
    length = _hierholzer(at, int(start), at.start.copy(), used, stack, tour)
    return tour[:length, 0].copy(), tour[: length - 1, 1].copy()


def first_visits(nodes: Ints) -> Ints:
    """The nodes of a walk without their repeats."""
    return nodes[np.sort(first_places(nodes))]


def christofides_order(network: Network, stops: Ints, deadline: Deadline | None = None) -> Ints:
    """Distinct connected stops in the order of Christofides' tour under shortest-path distance.

    The order begins with `stops[0]`. The matching is a join on the sparse graph itself, and raises
    `TimeoutError` if the deadline ends it.
    """
    if len(stops) <= 3:
        return stops
    n, tails, heads, costs = network.n, network.tails, network.heads, network.costs
    bridges, regions = network.closure_forest(stops)
    first, second = regions.source[tails[bridges]], regions.source[heads[bridges]]
    ends = regions.distance[tails[bridges]] + regions.distance[heads[bridges]]
    odd = np.flatnonzero(np.bincount(np.append(first, second), minlength=n) % 2)
    # No join needs an edge dearer than the whole tree, and one would coarsen the rounding.
    tree_cost = (ends + costs[bridges]).sum()
    usable = ints(np.flatnonzero((costs <= tree_cost) & (regions.source[tails] >= 0)))
    join = usable[minimum_join(n, tails[usable], heads[usable], costs[usable], ints(odd), deadline)]
    nodes, _ = euler_tour(
        n, np.append(first, tails[join]), np.append(second, heads[join]), stops[0]
    )
    return first_visits(nodes[marked(n, stops)[nodes]])


@light
def _hierholzer(
    at: Adjacency, origin: int, cursor: Ints, used: Ints, stack: Ints, tour: Ints
) -> int:
    start, neighbour, edge = at
    stack[0, 0], stack[0, 1] = origin, -1
    depth, length = 1, 0
    while depth > 0:
        node = stack[depth - 1, 0]
        while cursor[node] < start[node + 1] and used[edge[cursor[node]]]:
            cursor[node] += 1
        if cursor[node] < start[node + 1]:
            used[edge[cursor[node]]] = 1
            stack[depth, 0], stack[depth, 1] = neighbour[cursor[node]], edge[cursor[node]]
            depth += 1
        else:
            depth -= 1
            tour[length, 0], tour[length, 1] = node, stack[depth, 1]
            length += 1
    return length
