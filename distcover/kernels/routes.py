"""Closed routes as linked lists, and the distances between their stops, for use inside kernels."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distcover.arrays import Floats, Ints, frozen
from distcover.kernels.jit import inline, step

Records = NDArray[Any]


def record_type(whole: str, real: str = "") -> np.dtype[Any]:
    """Records with these fields, which read as attributes with or without compilation."""
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


#: `route` is -1 for a stop that is left out, and `leg` is the distance to the stop `after`.
#: `rank` and `mile` count stops and distance from the route's head, as of the last `survey`.
STOP = record_type("after before route rank", real="leg mile")
#: `head` is the route's depot if it has one, else any of its stops, else -1.
ROUTE = record_type("head", real="length")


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


class Price(NamedTuple):
    """A route costs `slope` per unit of length, and the square of its excess times `stiffness`."""

    slope: float
    allowance: float
    stiffness: float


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


@inline
def priced(price: Price, length: float) -> float:
    excess = length - price.allowance if length > price.allowance else 0.0
    return price.slope * length + price.stiffness * excess * excess


@step
def insert(
    space: Distances, stops: Records, routes: Records, stop: int, route: int, before: int
) -> None:
    """Put a stop after `before`, or into an empty route if that is the stop itself."""
    stops[stop].route = route
    if before == stop:
        routes[route].head = stops[stop].after = stops[stop].before = stop
        stops[stop].leg = 0.0
        return
    after = stops[before].after
    there, onward = distance(space, stop, before), distance(space, stop, after)
    routes[route].length += there + onward - stops[before].leg
    stops[before].after = stops[after].before = stop
    stops[stop].before, stops[stop].after = before, after
    stops[before].leg, stops[stop].leg = there, onward


@step
def remove(space: Distances, stops: Records, routes: Records, stop: int) -> None:
    before, after = stops[stop].before, stops[stop].after
    route, shortcut = stops[stop].route, distance(space, before, after)
    routes[route].length += shortcut - stops[before].leg - stops[stop].leg
    stops[before].after, stops[after].before, stops[before].leg = after, before, shortcut
    stops[stop].route = -1
    if routes[route].head == stop:
        routes[route].head = after if after != stop else -1


@step
def survey(stops: Records, routes: Records, route: int) -> None:
    """Number a route's stops from its head, and add up its length afresh."""
    stop, rank, mile = routes[route].head, 0, 0.0
    while stop >= 0 and (rank == 0 or stop != routes[route].head):
        stops[stop].rank, stops[stop].mile = rank, mile
        rank, mile, stop = rank + 1, mile + stops[stop].leg, stops[stop].after
    routes[route].length = mile
