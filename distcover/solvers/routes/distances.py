"""The table of distances between stops, and how a kernel reads it."""

import math
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.kernels.jit import light, step


class Distances(NamedTuple):
    """Distances between stops. The depots come after the `len(near)` others.

    A depot is where its route starts as the first of a pair, and where it ends as the second. So an
    open route is a loop too, and an end that is free lies at no distance from anything.
    """

    #: Each stop's near others, nearest first, and how far they are; infinite for padding.
    near: Ints
    gaps: Floats
    #: A row of `width` per stop: its distances (MATRIX), its coordinates, or a record (HUBS).
    #: One flat array for all the rules keeps the kernels small, and so quick to compile.
    table: Floats
    width: int
    rule: int
    #: False if some distances are estimates, on which no bound may rest.
    exact: bool
    #: If not, a matrix is followed by its transpose, and `gaps` are the shorter of the two ways.
    symmetric: bool = True
    #: Without a matrix: how many rows after a depot's start its end lies.
    ends: int = 0

    @property
    def matrix(self) -> Floats:
        return self.table[: self.width**2].reshape(-1, self.width)

    def frozen(self) -> "Distances":
        """The same after a journey to another process, which can leave arrays writable."""
        return self._replace(
            near=frozen(self.near), gaps=frozen(self.gaps), table=frozen(self.table)
        )

    def with_matrix(self, matrix: Floats, symmetric: bool) -> "Distances":
        table = floats(matrix).ravel() if symmetric else np.append(matrix, matrix.T)
        return self._replace(table=table, width=len(matrix), symmetric=symmetric).frozen()

    def with_depots(self, starts: Ints, ends: Ints) -> "Distances":
        """The same stops with other depots, each from two of the present ones; -1 is free."""
        stops = np.arange(len(self.near))
        symmetric = self.symmetric and np.array_equal(starts, ends)
        if self.rule == MATRIX:
            rows, columns = np.append(stops, starts), np.append(stops, ends)
            matrix = self.matrix[np.ix_(rows, columns)]
            matrix[rows < 0] = matrix[:, columns < 0] = 0.0
            return self.with_matrix(matrix, symmetric)
        tail = int(self.table[-1]) if self.rule == HUBS else 0
        old = self.table[: len(self.table) - tail].reshape(-1, self.width)
        rows = np.concatenate((stops, starts, np.where(ends < 0, -1, ends + self.ends)))
        table, records = empty_records(len(rows), self.width, self.table[old.size :])
        for some in record_slices(len(rows)):
            records[some] = old[rows[some]]
        records[rows < 0] = np.nan
        return self._replace(table=table, symmetric=symmetric, ends=len(starts)).frozen()


MATRIX, HUBS, EUCLIDEAN, SPHERE, MANHATTAN, MAXIMUM, UNIFORM = range(7)
#: A record holds a stop's hub, the way there, and pairs of a neighbour and its distance. Other
#: stops are estimated through the matrix of the hubs. That follows the records, so its rows count
#: from the table's end; the last entry is the size of all that follows them.
HUB_ROW, HUB, TO_HUB, NEIGHBOUR = range(4)
_SLICE_RECORDS = 10_000


def empty_records(count: int, width: int, tail: Floats) -> tuple[Floats, Floats]:
    """A table that ends in `tail`, and a view of its records for the caller to fill."""
    table = np.empty(count * width + len(tail))
    table[count * width :] = tail
    return table, table[: count * width].reshape(count, width)


def record_slices(count: int) -> list[slice]:
    """Writing a million records at once would keep Ctrl-C waiting for a second."""
    return [slice(first, first + _SLICE_RECORDS) for first in range(0, count, _SLICE_RECORDS)]


@step
def distance(space: Distances, first: int, second: int) -> float:
    if space.rule == MATRIX:
        return space.table[np.uint64(first * space.width + second)]  # type: ignore[no-any-return]
    second += space.ends if second >= len(space.near) else 0
    return _worked_out(space.table, space.width, space.rule, space.symmetric, first, second)


@step
def distance_back(space: Distances, first: int, second: int) -> float:
    """From the second to the first. A matrix is still read in the first one's row."""
    if space.rule == MATRIX:
        row = first if space.symmetric else first + space.width
        return space.table[np.uint64(row * space.width + second)]  # type: ignore[no-any-return]
    return distance(space, second, first)


@step
def _worked_out(
    table: Floats, width: int, rule: int, both_ways: bool, first: int, second: int
) -> float:
    one, two, total = first * width, second * width, 0.0
    if first == second or math.isnan(table[one] + table[two]):
        return 0.0
    if rule == UNIFORM:
        return 1.0
    if rule == HUBS:
        for place in range(NEIGHBOUR, width, 2):
            if table[one + place] == second:
                return float(table[one + place + 1])
            if both_ways and table[two + place] == first:
                return float(table[two + place + 1])
        between = table[len(table) + int(table[one + HUB_ROW] + table[two + HUB])]
        return float(table[one + TO_HUB] + table[two + TO_HUB] + between)
    axis = 0
    while axis < width:
        gap = abs(table[one + axis] - table[two + axis])
        axis += 1
        if rule <= SPHERE:
            total += gap * gap
        elif rule == MANHATTAN:
            total += gap
        elif gap > total:
            total = gap
    if rule == SPHERE:
        return 2 * math.asin(math.sqrt(total) / 2) if total < 4 else math.pi
    return math.sqrt(total) if rule == EUCLIDEAN else total


def distances(space: Distances, first: Ints, second: Ints) -> Floats:
    found = np.empty(len(first))
    _measure(space, frozen(ints(first)), frozen(ints(second)), found)
    return found


@light
def _measure(space: Distances, first: Ints, second: Ints, found: Floats) -> None:
    for place in range(len(first)):
        found[place] = distance(space, first[place], second[place])


def legs(space: Distances, route: Ints) -> Floats:
    """From each stop of a loop to the next."""
    return distances(space, route, np.roll(route, -1))
