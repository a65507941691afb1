"""The roots from which an edge cover exists, or the reason why there are none."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from distcover.basics.arrays import Flags, Ints, frozen, ints, marked
from distcover.errors import InfeasibleError, quote
from distcover.graph import Graph
from distcover.kernels.forests import as_matrix, components


def feasible_roots(
    graph: Graph, edges: Ints, demands: Ints, root: int | None, directed: bool
) -> Ints:
    """The nodes that reach an end of every demand. Raises `InfeasibleError` if there is none."""
    tails, heads = graph.ends(edges)
    if not len(demands):
        return frozen(ints(np.arange(graph.n)))
    if directed and root is None:
        return frozen(_directed_roots(graph, tails, heads, demands))
    origin = int(demands[0, 0]) if root is None else root
    if directed:
        reached = reachable(graph.n, tails, heads, origin)
    else:
        labels = components(graph.n, tails, heads)
        reached = labels == labels[origin]
    for missed in _missed(demands, reached)[:1]:
        start = _describe(graph, demands[0]) if root is None else f"root {quote(graph.names[root])}"
        hint = "" if directed else "; --largest-component keeps only the largest connected part"
        raise InfeasibleError(f"{_describe(graph, missed)} cannot be reached from {start}{hint}")
    return frozen(ints(np.flatnonzero(reached) if root is None else [root]))


def reachable(n: int, tails: Ints, heads: Ints, origin: int) -> Flags:
    """The nodes that these arcs lead to from the origin."""
    return marked(n, _search(as_matrix(n, tails, heads, np.ones(len(tails))), origin))


def _directed_roots(graph: Graph, tails: Ints, heads: Ints, demands: Ints) -> Ints:
    """A root that works vouches for its ancestors; a missed demand rules out all but its own."""
    n = graph.n
    forward = as_matrix(n, tails, heads, np.ones(len(tails)))
    backward = as_matrix(n, heads, tails, np.ones(len(tails)))
    nearest_first = np.concatenate([_search(backward, end) for end in demands[0]])
    undecided, feasible = marked(n, nearest_first), np.zeros(n, dtype=np.bool_)
    # A missed demand drawn at random rules out half of a chain; the first may rule out one node.
    demands = np.random.default_rng(0).permutation(demands)
    while undecided.any():
        root = int(nearest_first[undecided[nearest_first].argmax()])
        missed = _missed(demands, marked(n, _search(forward, root)))
        if len(missed):
            undecided &= marked(n, np.concatenate([_search(backward, end) for end in missed[0]]))
        else:
            feasible[_search(backward, root)] = True
            undecided &= ~feasible
    if not feasible.any():
        raise InfeasibleError(
            "no node reaches all that is required: for example, "
            f"{_describe(graph, missed[0])} cannot be reached from {quote(graph.names[root])}; "
            "--undirected lets arcs be used both ways"
        )
    return ints(np.flatnonzero(feasible))


def _search(matrix: csr_array, origin: int) -> Ints:
    return ints(breadth_first_order(matrix, origin, return_predecessors=False))


def _missed(demands: Ints, reached: Flags) -> Ints:
    return demands[~reached[demands].any(axis=1)]


def _describe(graph: Graph, demand: Ints) -> str:
    first, second = demand.tolist()
    if first == second:
        return f"node {quote(graph.names[first])}"
    if graph.find_edges(demand[:1], demand[1:], directed=True)[0] < 0:
        first, second = second, first
    return f"required {graph.describe_pair(first, second)}"
