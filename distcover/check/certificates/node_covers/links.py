"""Spanning forests and distances. A point set is searched whole, in quadratic time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree

from distcover.basics.arrays import Flags, Floats, Ints, first_places, ints, pair_keys
from distcover.graph import Graph


class Links(NamedTuple):
    """Undirected links among n nodes; one of infinite cost is absent."""

    n: int
    tails: Ints
    heads: Ints
    costs: Floats

    def only(self, kept: Ints | Flags) -> "Links":
        return Links(self.n, self.tails[kept], self.heads[kept], self.costs[kept])

    def matrix(self) -> csr_array:
        """With the cheapest of parallel links, which SciPy would add up."""
        order = np.argsort(self.costs, kind="stable")
        order = order[first_places(pair_keys(self.n, self.tails, self.heads)[order])]
        ends = self.tails[order].astype(np.int32), self.heads[order].astype(np.int32)
        return csr_array((self.costs[order], ends), shape=(self.n, self.n))

    def lightest(self) -> Ints:
        """The places of a minimum spanning forest, cheapest first; ties go to the earlier link."""
        order = np.argsort(self.costs, kind="stable")[: np.isfinite(self.costs).sum()]
        ranked = self.only(order)._replace(costs=np.arange(1.0, len(order) + 1))
        return ints(order[ints(np.sort(minimum_spanning_tree(ranked.matrix()).data)) - 1])

    def forest(self) -> "Links":
        return self.only(self.lightest())

    def components(self) -> Ints:
        return ints(connected_components(self.matrix(), directed=False)[1])


def spanning_edges(graph: Graph) -> Ints:
    """Edges that include a minimum spanning forest under any cost that rises with the weights."""
    if not graph.metric:
        return graph.all_edges()
    order, parents, _ = _scan(np.full(graph.n, np.inf), graph.metric.between)
    return pair_keys(graph.n, order[1:], parents[order[1:]])


def edges_within(graph: Graph, layers: Callable[[Ints], Floats], most: float = 1.0) -> Ints:
    """The edges that cost no more than this in some layer."""
    if not graph.metric:
        return np.flatnonzero(layers(graph.all_edges()).min(axis=0) <= most)
    rows = (node * graph.n + np.arange(node + 1, graph.n) for node in range(graph.n))
    return np.concatenate([row[layers(row).min(axis=0) <= most] for row in rows])


def nearest(graph: Graph, sources: Ints) -> tuple[Floats, Ints]:
    """Each node's distance from the nearest source, and that source (or any node, if none)."""
    if not graph.metric:
        matrix = Links(graph.n, graph.tails, graph.heads, graph.weights[0]).matrix()
        far, _, source = dijkstra(matrix, False, sources, return_predecessors=True, min_only=True)
        return far, ints(np.maximum(source, 0))
    far, source = np.full(graph.n, np.inf), np.arange(graph.n)
    far[sources] = 0.0
    order, parents, far = _scan(far, lambda node, rest: far[node] + _direct(graph, node, rest))
    for node in order[parents[order] >= 0].tolist():
        source[node] = source[parents[node]]
    return far, source


def stop_forest(graph: Graph, stops: Ints) -> Links:
    """The minimum spanning forest of distinct stops under shortest-path distance (Mehlhorn)."""
    if len(stops) == graph.n:
        edges = spanning_edges(graph)
        return Links(graph.n, *graph.ends(edges), graph.edge_weights(edges)[0]).forest()
    far, source = nearest(graph, stops)
    tails, heads, lengths = graph.tails, graph.heads, graph.weights[0]
    if graph.metric:

        def across(node: Ints, rest: Ints) -> Floats:
            way = far[node] + _direct(graph, node, rest) + far[rest]
            return np.where(source[node] == source[rest], 0.0, way)

        order, parents, _ = _scan(np.full(graph.n, np.inf), across)
        tails, heads = order[1:], parents[order[1:]]
        lengths = _direct(graph, tails, heads)
    return Links(graph.n, source[tails], source[heads], far[tails] + lengths + far[heads]).forest()


def _direct(graph: Graph, first: Ints, second: Ints) -> Floats:
    lengths: Floats = graph.edge_weights(pair_keys(graph.n, first, second))[0]
    return lengths


def _scan(keys: Floats, offers: Callable[[Ints, Ints], Floats]) -> tuple[Ints, Ints, Floats]:
    """Prim's or Dijkstra's method on all pairs: the order, the parents, and `keys` lowered."""
    rest, parents, order = np.arange(len(keys)), np.full(len(keys), -1), []
    while len(rest):
        order.append(node := rest[keys[rest].argmin()])
        rest = rest[rest != node]
        offered = offers(node, rest)
        better = offered < keys[rest]
        keys[rest[better]], parents[rest[better]] = offered[better], node
    return ints(order), parents, keys
