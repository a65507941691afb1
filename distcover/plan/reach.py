"""Quickest times around the addresses: to leave out far roads, and to say why there is no plan."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from distcover.basics.arrays import Floats, Ints
from distcover.graph import Graph


class Reach:
    def __init__(self, n: int, tails: Ints, heads: Ints, minutes: Floats) -> None:
        self._ways = []
        for first, second in ((tails, heads), (heads, tails)):
            # Built by rows, a matrix keeps parallel arcs apart, and arcs of 0 minutes.
            order = np.argsort(first, kind="stable")
            rows = np.searchsorted(first[order], np.arange(n + 1))
            self._ways.append(csr_array((minutes[order], second[order], rows), shape=(n, n)))

    def out_and_back(self, nodes: Ints) -> Floats:
        """For each node, the minutes from the nearest of these, and in a second row back."""
        return np.array([dijkstra(arcs, indices=nodes, min_only=True) for arcs in self._ways])


def round_trips(graph: Graph, starts: Ints) -> Floats:
    """The quickest way to each node and back, from any one of the starts."""
    if graph.metric:
        return np.asarray(2 * graph.metric.between(starts[:, None], np.arange(graph.n)).min(axis=0))
    tails, heads, minutes = graph.tails, graph.heads, graph.weights[0]
    if graph.directed is False:
        tails, heads, minutes = (
            np.append(tails, heads),
            np.append(heads, tails),
            np.tile(minutes, 2),
        )
    reach = Reach(graph.n, tails, heads, minutes)
    return np.asarray(
        np.min([reach.out_and_back(start).sum(axis=0) for start in starts[:, None]], 0)
    )
