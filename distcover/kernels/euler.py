"""Euler tours, and Christofides' tour built from one."""

import numpy as np
from scipy.sparse import csc_matrix

from distcover import clock
from distcover.arrays import Floats, Ints, ints, marked
from distcover.kernels.adjacency import edges_at
from distcover.kernels.jit import kernel
from distcover.kernels.paths import Network

#: PyMatching rounds each cost to a multiple of about this fraction of the largest one.
JOIN_RESOLUTION = 2.0**-23


def euler_tour(n: int, tails: Ints, heads: Ints, start: int) -> tuple[Ints, Ints]:
    """The nodes and edges, in order, of a closed walk over all of `start`'s even component."""
    starts, neighbour, edge = edges_at(n, tails, heads)
    stack, tour = (np.empty((len(tails) + 1, 2), dtype=np.int64) for _ in range(2))
    used = np.zeros(len(tails), dtype=np.int64)
    length = _hierholzer(starts, neighbour, edge, int(start), starts.copy(), used, stack, tour)
    return tour[:length, 0].copy(), tour[: length - 1, 1].copy()


def first_visits(nodes: Ints) -> Ints:
    """The nodes of a walk without their repeats."""
    return nodes[np.sort(np.unique(nodes, return_index=True)[1])]


def minimum_join(n: int, tails: Ints, heads: Ints, costs: Floats, odd: Ints) -> Ints:
    """The cheapest edges with odd degree at exactly the nodes `odd`, up to `JOIN_RESOLUTION`.

    That is a minimum matching of `odd` under shortest-path distance, expanded to its paths.
    """
    with clock.paused():
        from pymatching import Matching

    keys = np.minimum(tails, heads) * n + np.maximum(tails, heads)
    order = np.lexsort((costs, keys))
    order = order[tails[order] != heads[order]]
    keys, first = np.unique(keys[order], return_index=True)
    edges = order[first]
    # A leaf's edge is in the join exactly if the leaf is odd. Matching many at one hub is slow.
    degree = np.bincount(np.append(tails[edges], heads[edges]), minlength=n)
    leaves = np.where(degree[tails[edges]] == 1, tails[edges], heads[edges])
    pendant = degree[leaves] == 1
    forced, edges = edges[pendant & marked(n, odd)[leaves]], edges[~pendant]
    parity = np.bincount(np.concatenate((odd, tails[forced], heads[forced])), minlength=n) % 2
    if not parity.any():
        return ints(forced)
    ends = np.column_stack((tails[edges], heads[edges])).ravel()
    incidence = csc_matrix(
        (np.ones(len(ends), dtype=np.uint8), ends, np.arange(0, len(ends) + 1, 2)),
        shape=(n, len(edges)),
    )
    # PyMatching leaves whole numbers unscaled, so the largest cost is made a fraction.
    scaled = costs[edges] / (2 * costs[edges].max() or 1.0)
    matching = Matching.from_check_matrix(incidence, weights=scaled)
    return ints(np.append(forced, edges[np.flatnonzero(matching.decode(parity.astype(np.uint8)))]))


def christofides_order(network: Network, stops: Ints) -> Ints:
    """Distinct connected stops in the order of Christofides' tour under shortest-path distance.

    The order begins with `stops[0]`. The matching is a join on the sparse graph itself.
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
    join = usable[minimum_join(n, tails[usable], heads[usable], costs[usable], ints(odd))]
    nodes, _ = euler_tour(
        n, np.append(first, tails[join]), np.append(second, heads[join]), stops[0]
    )
    return first_visits(nodes[marked(n, stops)[nodes]])


@kernel
def _hierholzer(
    start: Ints, neighbour: Ints, edge: Ints, origin: int,
    cursor: Ints, used: Ints, stack: Ints, tour: Ints,
) -> int:  # fmt: skip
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
