"""The routes that collect the most prize for their length, by labelling.

These are the ng-routes of Baldacci, Mingozzi and Roberti (2011): a route may return to a stop once
it has been to one that does not remember it. Every true tour is among them.
"""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import Heap, heap_pop, heap_push

#: A set of stops is one 64-bit number.
MOST_STOPS = 62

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


#: The stops' distances, their near ones, and those as sets.
_Stops = tuple[Floats, Ints, Ints]
_Room = tuple[Labels, Heap, Ints]


class Routes(NamedTuple):
    """Closed routes, each with its last label."""

    ends: Ints
    lengths: Floats
    prizes: Floats


class Labeller:
    """Searches under a metric between stops, until they have made `allowance` labels in all."""

    def __init__(self, matrix: Floats, allowance: float = np.inf) -> None:
        count, self._allowance = len(matrix), allowance
        self._matrix = floats(matrix).copy()
        apart = np.where(np.eye(count, dtype=np.bool_), -1.0, matrix)
        self._near = ints(np.argsort(apart, axis=1, kind="stable")[:, 1 : 1 + _REMEMBERED]).copy()
        self._kept = ints((1 << self._near).sum(axis=1))
        whole, real = np.empty((5, _MOST_LABELS), np.int64), np.empty((3, _MOST_LABELS))
        self._labels = Labels(whole[0], whole[1], whole[2], real[0], real[1])
        self._heap, self._settled = Heap(real[2], whole[3]), whole[4]

    def search(self, home: Floats, prizes: Floats, longest: float) -> Routes | None:
        """Routes of which one is as short and as rich as any tour within `longest`.

        `home` is each stop's distance from the start. None if there are too many to list.
        """
        if self._allowance <= 0:
            return None
        richest = np.zeros((len(prizes), 1 << self._near.shape[1]))
        stops, room = (
            (self._matrix, self._near, self._kept),
            (self._labels, self._heap, self._settled),
        )
        count, made = _label(stops, home.copy(), prizes.copy(), float(longest), richest, room)
        self._allowance -= made + _SETUP_LABELS
        if count < 0:
            return None
        ends, labels = self._settled[:count].copy(), self._labels
        return Routes(ends, labels.length[ends] + home[labels.stop[ends]], labels.prize[ends])

    def stops(self, end: int) -> list[int]:
        """The stops of a route of the last search, with any repeats."""
        found = []
        while end >= 0:
            found.append(int(self._labels.stop[end]))
            end = int(self._labels.parent[end])
        return found


@kernel
def _label(
    stops: _Stops, home: Floats, prizes: Floats, longest: float, richest: Floats, room: _Room
) -> tuple[int, int]:
    """Settle labels shortest first; return how many were settled, or -1, and how many made.

    `richest` is the best prize so far, by stop and by which of its near ones are barred.
    """
    (matrix, near, kept), (labels, heap, settled) = stops, room
    label, stop, memory, length, prize = -1, -1, 0, 0.0, 0.0
    made = size = count = 0
    while True:
        if made + len(prizes) > len(heap.keys):
            return -1, made
        for onward in range(len(prizes)):
            further = home[onward] if label < 0 else length + matrix[stop, onward]
            if prizes[onward] <= 0.0 or memory >> onward & 1 or further + home[onward] > longest:
                continue
            if prize + prizes[onward] > richest[onward, _barred(near, onward, memory)]:
                labels.stop[made], labels.parent[made] = onward, label
                labels.memory[made] = memory & kept[onward] | 1 << onward
                labels.length[made], labels.prize[made] = further, prize + prizes[onward]
                size, made = heap_push(heap, size, further, made), made + 1
        while True:
            if size == 0:
                return count, made
            label = heap.items[0]
            size = heap_pop(heap, size)
            stop, memory = labels.stop[label], labels.memory[label]
            length, prize = labels.length[label], labels.prize[label]
            barred = _barred(near, stop, memory)
            if prize > richest[stop, barred]:
                break
        settled[count], count, more = label, count + 1, barred
        while more < richest.shape[1]:
            richest[stop, more] = max(richest[stop, more], prize)
            more = (more + 1) | barred


@inline
def _barred(near: Ints, stop: int, memory: int) -> int:
    """Which of the stop's near ones are in the memory, as bits."""
    bits = 0
    for place in range(near.shape[1]):
        bits |= (memory >> near[stop, place] & 1) << place
    return bits
