"""Lists of edges with one cost each, and the edges of a graph that are worth working with."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, concatenated, distinct, floats, ints
from distcover.graph import Graph
from distcover.kernels.forests import spanning_forest
from distcover.kernels.points import nearest_edges, spanning_edges

#: A point set of at most this size is simply given all its edges.
ALL_PAIRS_UP_TO = 64
_NEIGHBOURS = 8


@dataclass(frozen=True)
class Edges:
    """Edges with one cost each. `ids` are the graph's numbers; -1 stands for a shortest path."""

    ids: Ints
    tails: Ints
    heads: Ints
    costs: Floats

    @classmethod
    def of(cls, graph: Graph, ids: Ints) -> "Edges":
        return cls(ids, *graph.ends(ids), graph.edge_weights(ids)[0])

    @classmethod
    def joined(cls, lists: Sequence["Edges"]) -> "Edges":
        return cls(*concatenated(vars(edges).values() for edges in (NO_EDGES, *lists)))

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, places: Ints | Flags | slice) -> "Edges":
        return Edges(self.ids[places], self.tails[places], self.heads[places], self.costs[places])

    def costing(self, costs: Floats) -> "Edges":
        return replace(self, costs=costs)

    def spanning(self, n: int) -> "Edges":
        """A minimum spanning forest, cheapest edge first."""
        return self[spanning_forest(n, self.tails, self.heads, self.costs)]


NO_EDGES = Edges(ints([]), ints([]), ints([]), floats([]))


def has_all_edges(graph: Graph) -> bool:
    """Whether `working_edges` leaves nothing out."""
    return graph.metric is None or graph.n <= ALL_PAIRS_UP_TO


def working_edges(graph: Graph, among: Ints | None = None) -> Edges:
    """The edges; of a large point set, a minimum spanning tree and the nearest neighbours."""
    if graph.metric is None:
        return Edges(graph.all_edges(), graph.tails, graph.heads, graph.weights[0])
    if has_all_edges(graph):
        return Edges.of(graph, graph.all_edges())
    near = nearest_edges(graph.metric, _NEIGHBOURS, among)
    return Edges.of(graph, distinct(np.append(spanning_edges(graph.metric, among), near)))
