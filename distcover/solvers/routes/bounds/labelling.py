"""The routes that collect the most prize for their length, by labelling.

These are the ng-routes of Baldacci, Mingozzi and Roberti (2011): a route may return to a stop once
it has been to one that does not remember it. Every true tour is among them.
"""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import Heap, heap_pop, heap_push

_REMEMBERED = 8
_MOST_LABELS = 700_000
#: What a search costs beside its labels.
_SETUP_LABELS = 500


class Labels(NamedTuple):
    """Ways out from a home, each one step longer than its parent's, which is -1 for none."""

    stop: Ints
    parent: Ints
    memory: Ints
    length: Floats
    prize: Floats


#: The stops' distances, their near ones, and the bits for those.
_Stops = tuple[Floats, Ints, Ints]
_Room = tuple[Labels, Heap, Ints]


class Routes(NamedTuple):
    """Closed routes, each with its last label."""

    ends: Ints
    lengths: Floats
    prizes: Floats


class Labeller:
    """Searches until they have made `allowance` labels in all. Service comes with the way in."""

    def __init__(self, matrix: Floats, service: Floats, allowance: float = np.inf) -> None:
        count, self._allowance = len(matrix), allowance
        self._matrix, self._service = floats(matrix + service), service
        apart = np.where(np.eye(count, dtype=np.bool_), -1.0, matrix + matrix.T)
        self.near = ints(np.argsort(apart, axis=1, kind="stable")[:, 1 : 1 + _REMEMBERED]).copy()
        #: The bit that stands for each stop in each other's memory, or 0. The last is a stop's own.
        self._bits = np.diag(np.full(count, 1 << self.near.shape[1]))
        np.put_along_axis(self._bits, self.near, 1 << np.arange(self.near.shape[1]), axis=1)
        whole, real = np.empty((5, _MOST_LABELS), np.int64), np.empty((3, _MOST_LABELS))
        self._labels = Labels(whole[0], whole[1], whole[2], real[0], real[1])
        self._heap, self._settled = Heap(real[2], whole[3]), whole[4]

    def search(self, trips: Floats, prizes: Floats, longest: float) -> Routes | None:
        """Routes of which one is as short and as rich as any tour within `longest`.

        `trips` are the ways out to each stop, and back. None if there are too many to list.
        """
        if self._allowance <= 0:
            return None
        richest = np.zeros((len(prizes), 1 << self.near.shape[1]))
        stops, room = (
            (self._matrix, self.near, self._bits),
            (self._labels, self._heap, self._settled),
        )
        trips = floats([trips[0] + self._service, trips[1]])
        count, made = _label(stops, trips, prizes.copy(), float(longest), richest, room)
        self._allowance -= made + _SETUP_LABELS
        if count < 0:
            return None
        ends, labels = self._settled[:count].copy(), self._labels
        return Routes(ends, labels.length[ends] + trips[1, labels.stop[ends]], labels.prize[ends])

    def stops(self, end: int) -> list[int]:
        """The stops of a route of the last search, with any repeats."""
        found = []
        while end >= 0:
            found.append(int(self._labels.stop[end]))
            end = int(self._labels.parent[end])
        return found


@kernel
def _label(
    stops: _Stops, trips: Floats, prizes: Floats, longest: float, richest: Floats, room: _Room
) -> tuple[int, int]:
    """Settle labels shortest first; return how many were settled, or -1, and how many made.

    `richest` is the best prize so far, by stop and by which of its near ones are barred.
    """
    (matrix, near, bits), (labels, heap, settled) = stops, room
    label, stop, memory, length, prize = -1, 0, 0, 0.0, 0.0
    made = size = count = 0
    while True:
        if made + len(prizes) > len(heap.keys):
            return -1, made
        for onward in range(len(prizes)):
            further = trips[0, onward] if label < 0 else length + matrix[stop, onward]
            if (
                prizes[onward] <= 0.0
                or further + trips[1, onward] > longest
                or memory & bits[stop, onward]
            ):
                continue
            barred = _barred(near, bits, stop, memory, onward)
            if prize + prizes[onward] > richest[onward, barred]:
                labels.stop[made], labels.parent[made], labels.memory[made] = onward, label, barred
                labels.length[made], labels.prize[made] = further, prize + prizes[onward]
                size, made = heap_push(heap, size, further, made), made + 1
        while True:
            if size == 0:
                return count, made
            label = heap.items[0]
            size = heap_pop(heap, size)
            stop, barred = labels.stop[label], labels.memory[label]
            length, prize = labels.length[label], labels.prize[label]
            memory = barred | bits[stop, stop]
            if prize > richest[stop, barred]:
                break
        settled[count], count, more = label, count + 1, barred
        while more < richest.shape[1]:
            richest[stop, more] = max(richest[stop, more], prize)
            more = (more + 1) | barred


@inline
def _barred(near: Ints, bits: Ints, stop: int, memory: int, onward: int) -> int:
    """Which of the next stop's near ones are in this stop's memory."""
    barred = 0
    for place in range(near.shape[1]):
        barred |= (memory & bits[stop, near[onward, place]] != 0) << place
    return barred
