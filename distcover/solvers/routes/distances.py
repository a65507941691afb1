"""The table of distances between stops, and how a kernel reads it."""

import math
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, frozen, ints
from distcover.kernels.jit import kernel, step


class Distances(NamedTuple):
    """Distances between stops. The depots, one per route, come after the `len(near)` others."""

    #: Each stop's near others, nearest first, and how far they are; infinite for padding.
    near: Ints
    gaps: Floats
    #: A row of `width` per stop: its distances (MATRIX), its coordinates, or a record (HUBS).
    #: One flat array for all the rules keeps the kernels small, and so quick to compile.
    table: Floats
    width: int
    rule: int
    #: False if some distances are overestimates, on which no bound may rest.
    exact: bool

    @property
    def matrix(self) -> Floats:
        return self.table.reshape(-1, self.width)

    def frozen(self) -> "Distances":
        """The same after a journey to another process, which can leave arrays writable."""
        return self._replace(
            near=frozen(self.near), gaps=frozen(self.gaps), table=frozen(self.table)
        )


MATRIX, HUBS, EUCLIDEAN, SPHERE, MANHATTAN, MAXIMUM, UNIFORM = range(7)
#: A record holds a stop's hub, the way there, and pairs of a neighbour and its distance. Other
#: stops are overestimated through the matrix of the hubs, which follows the records.
HUB_ROW, HUB, TO_HUB, NEIGHBOUR = range(4)


@step
def distance(space: Distances, first: int, second: int) -> float:
    if space.rule == MATRIX:
        return space.table[np.uint64(first * space.width + second)]  # type: ignore[no-any-return]
    return _worked_out(space.table, space.width, space.rule, first, second)


@step
def _worked_out(table: Floats, width: int, rule: int, first: int, second: int) -> float:
    one, two, total = first * width, second * width, 0.0
    if first == second or rule == UNIFORM:
        return 0.0 if first == second else 1.0
    if rule == HUBS:
        for place in range(NEIGHBOUR, width, 2):
            if table[one + place] == second:
                return float(table[one + place + 1])
            if table[two + place] == first:
                return float(table[two + place + 1])
        between = table[int(table[one + HUB_ROW] + table[two + HUB])]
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


@kernel
def _measure(space: Distances, first: Ints, second: Ints, found: Floats) -> None:
    for place in range(len(first)):
        found[place] = distance(space, first[place], second[place])
