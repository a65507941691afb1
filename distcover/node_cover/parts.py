"""Edge lists and whole covers as flat arrays, so that a million parts need no Python loop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from distcover.arrays import Flags, Floats, Ints, distinct, floats, ints
from distcover.graph import Graph
from distcover.kernels.adjacency import grouped
from distcover.kernels.forests import spanning_forest
from distcover.kernels.points import nearest_edges, spanning_edges
from distcover.solution import Cover, Piece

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
        columns = zip(
            *((e.ids, e.tails, e.heads, e.costs) for e in (NO_EDGES, *lists)), strict=True
        )
        return cls(*map(np.concatenate, columns))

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


@dataclass(frozen=True)
class Parts:
    """Part p has the node `starts[p]` and the edges whose owner is p; a walk's are in order."""

    starts: Ints
    owners: Ints
    edges: Edges

    @classmethod
    def of(cls, graph: Graph, cover: Cover) -> "Parts":
        ids = np.concatenate([ints([]), *(piece.edges for piece in cover)])
        owners = np.repeat(np.arange(len(cover)), ints([len(piece.edges) for piece in cover]))
        return cls(ints([piece.start for piece in cover]), owners, Edges.of(graph, ids))

    @classmethod
    def joined(cls, covers: Sequence["Parts"]) -> "Parts":
        offsets = np.cumsum([0, *map(len, covers)])
        owners = [parts.owners + offset for parts, offset in zip(covers, offsets, strict=False)]
        starts = np.concatenate([parts.starts for parts in covers])
        return cls(starts, np.concatenate(owners), Edges.joined([p.edges for p in covers]))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def weights(self) -> Floats:
        return floats(np.bincount(self.owners, self.edges.costs, len(self)))

    @property
    def nodes(self) -> Ints:
        """Every node held, with repeats."""
        return np.concatenate((self.starts, self.edges.tails, self.edges.heads))

    @property
    def holders(self) -> Ints:
        """The part behind each entry of `nodes`."""
        return np.concatenate((np.arange(len(self)), self.owners, self.owners))

    def only(self, kept: Flags) -> "Parts":
        stays = kept[self.owners]
        return Parts(self.starts[kept], (kept.cumsum() - 1)[self.owners[stays]], self.edges[stays])

    def apart(self, n: int) -> tuple[Ints, "Parts"]:
        """Give each part its own copies of its nodes: each copy's node, and the parts on copies."""
        keys = self.holders * n + self.nodes
        copies, numbers = np.unique(keys, return_inverse=True)
        starts, tails, heads = np.split(ints(numbers), [len(self), len(self) + len(self.edges)])
        return copies % n, Parts(starts, self.owners, replace(self.edges, tails=tails, heads=heads))

    def as_trees(self, n: int) -> "Parts":
        """Each connected part reduced to its minimum spanning tree."""
        nodes, apart = self.apart(n)
        if len(nodes) == len(self) + len(self.edges):
            return self
        kept = spanning_forest(len(nodes), apart.edges.tails, apart.edges.heads, self.edges.costs)
        return Parts(self.starts, self.owners[kept], self.edges[kept])

    def cover(self) -> list[Piece]:
        offsets, order = grouped(len(self), self.owners)
        ids, cuts = self.edges.ids[order], offsets.tolist()
        spans = zip(self.starts.tolist(), cuts, cuts[1:], strict=False)
        return [Piece(start, ids[first:last]) for start, first, last in spans]
