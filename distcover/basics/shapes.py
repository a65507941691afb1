"""The shapes of roads: a row of points for each, packed end to end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints


@dataclass(frozen=True, eq=False)
class Shapes:
    """Shape i is `points[offsets[i]:offsets[i + 1]]`, an (x, y) per row."""

    points: Floats
    offsets: Ints

    @classmethod
    def of(cls, rows: Sequence[Floats]) -> "Shapes":
        return cls(np.vstack([np.zeros((0, 2)), *rows]), _offsets(ints([len(row) for row in rows])))

    @classmethod
    def empty(cls, count: int) -> "Shapes":
        return cls(np.zeros((0, 2)), ints(np.zeros(count + 1)))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, shape: int) -> Floats:
        return self.points[self.offsets[shape] : self.offsets[shape + 1]]

    def __add__(self, more: "Shapes") -> "Shapes":
        offsets = np.append(self.offsets, more.offsets[1:] + len(self.points))
        return Shapes(np.vstack((self.points, more.points)), offsets)

    @property
    def owners(self) -> Ints:
        """The shape of each point."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @property
    def segments(self) -> Ints:
        """The points that another of the same shape follows."""
        return np.flatnonzero(np.diff(self.owners) == 0)

    def take(self, shapes: Ints, backward: Flags | bool = False) -> "Shapes":
        """These shapes, each turned round where `backward` says so."""
        first, past = self.offsets[shapes], self.offsets[shapes + 1]
        offsets = _offsets(sizes := past - first)
        steps = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
        starts = np.repeat(np.where(backward, past - 1, first), sizes)
        signs = np.repeat(np.where(backward, -1, np.ones_like(first)), sizes)
        return Shapes(self.points[starts + signs * steps], offsets)

    def between(self, starts: Floats, ends: Floats) -> "Shapes":
        """Each shape with a point before it and a point after it."""
        offsets = self.offsets + 2 * np.arange(len(self) + 1)
        points = np.empty((offsets[-1], 2))
        points[offsets[:-1]], points[offsets[1:] - 1] = starts, ends
        points[np.arange(len(self.points)) + 2 * self.owners + 1] = self.points
        return Shapes(points, offsets)

    def joined(self) -> Floats:
        """The one line through all the shapes, with no point twice in a row."""
        moves = np.ones(len(self.points), dtype=np.bool_)
        moves[1:] = (self.points[1:] != self.points[:-1]).any(axis=1)
        return floats(self.points[moves])


def _offsets(sizes: Ints) -> Ints:
    return ints(np.append(0, np.cumsum(sizes)))
