"""Edges as they run on the map: straight, or through the bends of their roads."""

from dataclasses import dataclass

import numpy as np

from distcover.basics.arrays import Ints, first_places, floats
from distcover.graph import Graph
from distcover.report.positions import Points, Positions


@dataclass(frozen=True)
class Courses:
    """Straight pieces, in order along each edge. `owners` says which edge each belongs to."""

    starts: Points
    ends: Points
    owners: Ints

    @classmethod
    def of(cls, graph: Graph, positions: Positions, edges: Ints, tails: Ints) -> "Courses":
        """Each edge from its end in `tails`, in the plane of the positions."""
        # With a note, some positions are not the graph's own, and its shapes would miss them.
        if not graph.shapes or positions.note or graph.coordinates is None:
            heads = np.bitwise_xor(*graph.ends(edges)) ^ tails
            return cls(positions.points[tails], positions.points[heads], np.arange(len(edges)))
        lines = graph.lines(edges, tails)
        anchors, pieces = tails[lines.owners], lines.segments
        east, north = (lines.points - graph.coordinates[anchors]).T
        east = (east + 180) % 360 - 180 if graph.geographic else east
        points = positions.points[anchors] + east * positions.squeeze + 1j * north
        return cls(points[pieces], points[pieces + 1], lines.owners[pieces])

    def middles(self) -> Ints:
        """For each edge, the piece that holds the middle of its length."""
        lengths = floats(np.abs(self.ends - self.starts))
        totals = np.bincount(self.owners, lengths)
        halves = (totals.cumsum() - totals / 2)[self.owners]
        is_last = np.diff(self.owners, append=-1) != 0
        past = np.flatnonzero((lengths.cumsum() >= halves) | is_last)
        return past[first_places(self.owners[past])]
