"""A cover as lines to draw: one strand for each part on each edge, and a colour for each part."""

from dataclasses import dataclass

import numpy as np
from matplotlib.colors import to_rgba_array
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints, pair_keys
from distcover.graph import Graph
from distcover.report.courses import Courses
from distcover.report.positions import Points
from distcover.report.style import PALETTE
from distcover.result import Part

_NEIGHBOURS = 7


@dataclass(frozen=True)
class Strands:
    """Ordered by pair of nodes and road, then by part."""

    part: Ints
    edges: Ints
    #: The way that the part first uses the edge.
    tails: Ints
    heads: Ints
    one_way: Flags
    #: From 0 at the part's root to 1 at its far end.
    progress: Floats
    #: How many parts use this pair of nodes, and this one's place among them.
    lanes: Ints
    lane: Ints

    @classmethod
    def of(cls, parts: list[Part], graph: Graph) -> "Strands":
        n, edges = graph.n, np.concatenate([ints([]), *(part.piece.edges for part in parts)])
        sizes = ints([len(part.piece.edges) for part in parts])
        owner = np.repeat(np.arange(len(parts)), sizes)
        tails, heads = np.hstack([np.zeros((2, 0), np.int64), *(part.ends for part in parts)])
        steps = np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        progress = steps / sizes[owner]
        if len(owner) and parts[0].problem.follows_arcs:
            arcs = csr_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))
            depth = dijkstra(arcs, indices=parts[0].piece.start)[heads]
            progress = depth / depth.max()
        pairs = pair_keys(n, tails, heads)
        if graph.shapes and len(edges):
            # Two roads between the same junctions differ in the sum of their bends.
            bends = graph.shapes.take(edges)
            sums = np.bincount(bends.owners, bends.points @ (1.0, np.pi), len(edges)).round(7)
            roads = np.unique(sums, return_inverse=True)[1]
            pairs = np.unique(np.column_stack((pairs, roads)), axis=0, return_inverse=True)[
                1
            ].ravel()
        keys = np.column_stack((pairs, owner))
        _, first, strand = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        one_way = np.bincount(strand.ravel(), tails != tails[first][strand.ravel()]) == 0
        _, start, lanes = np.unique(pairs[first], return_index=True, return_counts=True)
        lane = np.arange(len(first)) - np.repeat(start, lanes)
        own = owner[first], edges[first], tails[first], heads[first], one_way, progress[first]
        return cls(*own, np.repeat(lanes, lanes), lane)

    def side_by_side(self, courses: Courses, width: float) -> tuple[Courses, Floats]:
        """The strands' pieces and their widths, so that no part hides another on an edge."""
        widths = width * np.minimum(1, np.minimum(0.5 + 0.6 / self.lanes, 5 / self.lanes))
        owners, spans = courses.owners, courses.ends - courses.starts
        chords = np.bincount(owners, spans.real) + 1j * np.bincount(owners, spans.imag)
        # Lanes count from the same side on streets that run alike, so a part keeps to its lane.
        sides = np.where((np.angle(chords) + 0.7) % (2 * np.pi) < np.pi, 1j, -1j)
        aside = sides * 1.1 * widths * (self.lane - (self.lanes - 1) / 2)
        shift = aside[owners] * np.exp(1j * np.angle(spans))
        return Courses(courses.starts + shift, courses.ends + shift, owners), floats(widths[owners])


def part_colours(count: int, owners: Ints, places: Points) -> Floats:
    """A colour of its own for each part, or, with too many, one that its neighbours lack."""
    chosen = list(range(count))
    if count > len(PALETTE):
        points = np.column_stack((places.real, places.imag))
        near = owners[KDTree(points).query(points, _NEIGHBOURS)[1]].ravel()
        own = np.repeat(owners, _NEIGHBOURS)
        later, earlier = np.maximum(own, near), np.minimum(own, near)
        touching = csr_array((np.ones(len(own)), (later, earlier)), shape=(count, count))
        starts, others = touching.indptr.tolist(), touching.indices.tolist()
        chosen = [-1] * count
        for part in range(count):
            taken = {chosen[other] for other in others[starts[part] : starts[part + 1]]}
            turns = ((part + step) % len(PALETTE) for step in range(len(PALETTE)))
            free = (colour for colour in turns if colour not in taken)
            chosen[part] = next(free, part % len(PALETTE))
    return floats(to_rgba_array(PALETTE)[chosen])
