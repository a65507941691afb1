"""Spanning forests and components. Edges are places in the given arrays; loops are ignored."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee

from distcover.basics.arrays import Flags, Floats, Ints, floats, frozen, ints
from distcover.kernels.adjacency import Adjacency, edges_at, grouped
from distcover.kernels.jit import light
from distcover.kernels.primitives import find


class RootedForest(NamedTuple):
    """The reached nodes, parents first, and each node's parent and edge to it (or -1)."""

    order: Ints
    parent: Ints
    parent_edge: Ints


def as_matrix(n: int, tails: Ints, heads: Ints, values: Floats) -> csr_array:
    """A matrix for SciPy's graph routines, in which zeros and parallel edges stay entries."""
    start, order = grouped(n, tails)
    indices = heads[order].astype(np.int32)
    return csr_array((values[order], indices, start.astype(np.int32)), shape=(n, n))


def spanning_forest(n: int, tails: Ints, heads: Ints, costs: Floats) -> Ints:
    """The edges of a minimum spanning forest, cheapest first; ties go to the earlier edge."""
    by_cost = np.argsort(costs, kind="stable")
    chosen = np.zeros(len(costs), dtype=np.bool_)
    _kruskal(ints(tails[by_cost]), ints(heads[by_cost]), ints(np.arange(n)), chosen)
    return ints(by_cost[chosen])


def components(n: int, tails: Ints, heads: Ints, strong: bool = False) -> Ints:
    """A label from 0 up for each node's component, or for its strong component."""
    if strong:
        # SciPy's search for strong components needs each arc only once.
        matrix = csr_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))
        return ints(connected_components(matrix, connection="strong")[1])
    matrix = as_matrix(n, tails, heads, floats(np.ones(len(tails))))
    return ints(connected_components(matrix, directed=False)[1])


def local_numbers(n: int, tails: Ints, heads: Ints) -> Ints:
    """New node numbers that keep neighbours close in memory, which large graphs repay well."""
    matrix = as_matrix(n, np.append(tails, heads), np.append(heads, tails), np.ones(2 * len(tails)))
    return ints(np.argsort(reverse_cuthill_mckee(matrix, symmetric_mode=True)))


def rooted_forest(n: int, tails: Ints, heads: Ints, roots: Ints) -> RootedForest:
    """Search breadth first from each root in turn, skipping those already reached."""
    found, seen = RootedForest(*(np.full(n, -1) for _ in range(3))), np.zeros(n, dtype=np.int64)
    count = _search(edges_at(n, tails, heads), frozen(ints(roots)), seen, found)
    return found._replace(order=found.order[:count])


@light
def _kruskal(tails: Ints, heads: Ints, leaders: Ints, chosen: Flags) -> None:
    for edge in range(len(tails)):
        first, second = find(leaders, tails[edge]), find(leaders, heads[edge])
        if first != second:
            # Halving the paths keeps them short enough without linking by size.
            low, high = (first, second) if first < second else (second, first)
            leaders[high], chosen[edge] = low, True


@light
def _search(at: Adjacency, roots: Ints, seen: Ints, found: RootedForest) -> int:
    (start, neighbour, edge), (order, parent, parent_edge) = at, found
    count = done = 0
    for root in roots:
        if not seen[root]:
            seen[root], order[count] = 1, root
            count += 1
        while done < count:
            node = order[done]
            done += 1
            for entry in range(start[node], start[node + 1]):
                child = neighbour[entry]
                if not seen[child]:
                    seen[child], order[count] = 1, child
                    parent[child], parent_edge[child] = node, edge[entry]
                    count += 1
    return count
