"""Many sets of nodes in two arrays."""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Ints, first_places, ints, marked
from distcover.kernels.jit import inline


class NodeSets(NamedTuple):
    """Set i is `nodes[start[i]:start[i + 1]]`."""

    start: Ints
    nodes: Ints

    @property
    def size(self) -> int:
        return len(self.start) - 1

    @property
    def owners(self) -> Ints:
        return ints(np.repeat(np.arange(self.size), np.diff(self.start)))

    def select(self, keep: Flags) -> "NodeSets":
        sizes = np.diff(self.start)
        return NodeSets(np.append(0, np.cumsum(sizes[keep])), self.nodes[np.repeat(keep, sizes)])

    def joined(self, other: "NodeSets") -> "NodeSets":
        start = np.append(self.start, other.start[1:] + len(self.nodes))
        return NodeSets(start, np.append(self.nodes, other.nodes))

    def without_repeats(self, n: int) -> "NodeSets":
        """Sets are told apart by sums of random 63-bit tags; a clash only loses a set."""
        if not self.size:
            return self
        tags = np.random.default_rng(0).integers(0, 2**63, n)
        sums = np.add.reduceat(tags[self.nodes], self.start[:-1])
        return self.select(marked(self.size, first_places(sums)))

    def first(self, count: int) -> "NodeSets":
        return NodeSets(self.start[: count + 1].copy(), self.nodes[: self.start[count]].copy())

    @staticmethod
    def room(sets: int, nodes: int) -> "NodeSets":
        """For a kernel to fill."""
        return NodeSets(np.zeros(sets + 1, dtype=np.int64), np.empty(nodes, dtype=np.int64))

    @staticmethod
    def empty(count: int = 0) -> "NodeSets":
        return NodeSets(np.zeros(count + 1, dtype=np.int64), ints([]))

    @staticmethod
    def of_one(nodes: Ints) -> "NodeSets":
        return NodeSets(ints([0, len(nodes)]), nodes)

    @staticmethod
    def of_pairs(pairs: Ints) -> "NodeSets":
        """A set for each row; a node paired with itself is a set of one."""
        keep = np.column_stack((np.ones(len(pairs), dtype=np.bool_), pairs[:, 0] != pairs[:, 1]))
        return NodeSets(ints(np.append(0, np.cumsum(keep.sum(axis=1)))), pairs[keep])


@inline
def store_set(sets: NodeSets, place: int, nodes: Ints, size: int) -> None:
    """Make the first `size` nodes the set at this place, for which there must be room."""
    for index in range(size):
        sets.nodes[sets.start[place] + index] = nodes[index]
    sets.start[place + 1] = sets.start[place] + size
