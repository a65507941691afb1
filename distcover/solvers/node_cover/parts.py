"""Whole covers as flat arrays, so that a million parts need no Python loop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints
from distcover.graph import Graph
from distcover.kernels.adjacency import grouped
from distcover.kernels.edges import Edges
from distcover.kernels.forests import spanning_forest
from distcover.solution import Cover, Piece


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
