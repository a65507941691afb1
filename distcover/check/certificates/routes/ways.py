"""Distances that no walk between two nodes falls short of. The node -1 is anywhere."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, floyd_warshall

from distcover.basics.arrays import Floats, Ints, floats
from distcover.basics.metrics import Metric
from distcover.basics.names import HOPS
from distcover.check.certificates.evidence import require
from distcover.problems import Problem

#: The most distances in one table, and the most nodes whose edges may join all pairs.
MOST_PAIRS, _DENSE_NODES = 4000**2, 1500


class Ways:
    """Shortest paths; on a point set, unrounded straight lines unless `detours` are wanted."""

    def __init__(self, problem: Problem, detours: bool) -> None:
        self._graph = graph = problem.graph
        self.links, self._all = None, None
        if graph.metric and not detours:
            self._straight = Metric(graph.metric.points, graph.metric.kind)
            return
        require(
            not graph.metric or graph.n <= _DENSE_NODES, "there are too many points for detours"
        )
        edges = graph.all_edges()
        (tails, heads), costs = graph.ends(edges), graph.edge_weights(edges)[0]
        if not problem.directed:
            tails, heads, costs = (
                np.append(tails, heads),
                np.append(heads, tails),
                np.tile(costs, 2),
            )
        self.links = lightest_links(graph.n, tails, heads, costs)
        if graph.n <= _DENSE_NODES and len(costs) > graph.n**2 / 8:
            self._all = floyd_warshall(self.links)

    def between(self, near: Ints, stops: Ints, back: bool = False) -> Floats:
        """A row for each of `near`: the ways from it to the stops, or `back` from them to it."""
        require(len(near) * len(stops) <= MOST_PAIRS, "it needs too many distances")
        if self._all is not None:
            found = (self._all.T if back else self._all)[np.ix_(near, stops)]
        elif self.links is not None:
            links = self.links.T.tocsr() if back else self.links
            batches = np.array_split(np.maximum(near, 0), 1 + len(near) // 50)
            found = np.vstack([dijkstra(links, indices=batch)[:, stops] for batch in batches])
        elif self._graph.weight_names[0] == HOPS:
            found = near[:, None] != stops
        else:
            found = self._straight.between(near[:, None], stops)
        return floats(np.where(near[:, None] < 0, 0.0, found))

    def nearest(self, near: Ints, stops: Ints, back: bool = False) -> Floats:
        """The least of those rows."""
        if self.links is None or near.min() < 0:
            rows = (self.between(node, stops, back)[0] for node in np.unique(near)[:, None])
            return floats(np.min(list(rows), axis=0))
        links = self.links.T.tocsr() if back else self.links
        return floats(dijkstra(links, indices=near, min_only=True)[stops])

    def least_walk(self, length: float) -> float:
        """The least that a walk weighs, if its ways from stop to stop add up to this."""
        metric = self._graph.metric
        if self.links is not None or not metric or self._graph.weight_names[0] == HOPS:
            return length
        length = length * (1 - metric.doubt[0]) - metric.doubt[1]
        if metric.rounding != "nearest":
            return length
        from scipy.spatial import KDTree

        # Rounding saves at most 1/2 an edge, and no walk needs more than 2n edges.
        pairs = KDTree(metric.embedding).query(metric.embedding, k=2, p=metric.norm)[1]
        shortest = float(self._straight.between(*np.minimum(pairs, self._graph.n - 1).T).min())
        shortest = math.floor(shortest * (1 - 1e-12) + 0.5)
        return max(length - self._graph.n, length * shortest / (shortest + 0.5))


def lightest_links(n: int, tails: Ints, heads: Ints, costs: Floats) -> csr_array:
    """A sparse matrix would add up parallel edges."""
    order = np.argsort(costs, kind="stable")
    kept = order[np.unique((tails * n + heads)[order], return_index=True)[1]]
    return csr_array((costs[kept], (tails[kept], heads[kept])), shape=(n, n))
