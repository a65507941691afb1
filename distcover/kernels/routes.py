"""Closed routes as linked lists, and the distances between their stops, for use inside kernels."""

import math
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numpy.typing import NDArray

from distcover.arrays import Floats, Ints, frozen
from distcover.kernels.jit import Function, inline

Records = NDArray[Any]

#: `route` is -1 for a stop that is left out, and `leg` is the distance to the stop `after`.
#: `rank` and `mile` count stops and distance from the route's head, as of the last `survey`.
STOP = np.dtype(
    [("after", "i4"), ("before", "i4"), ("route", "i4"), ("rank", "i4"),
     ("leg", "f8"), ("mile", "f8")], align=True,
)  # fmt: skip
#: `head` is the route's depot if it has one, else any of its stops, else -1.
ROUTE = np.dtype([("head", "i8"), ("length", "f8")], align=True)


class Distances(NamedTuple):
    """Distances between stops. The depots, one per route, come after the `len(near)` others.

    With `points`, they are measured. With `hub`, they are looked up in `near`, or else
    overestimated by way of the two stops' hubs. Otherwise `matrix` holds them all.
    """

    #: Each stop's nearest other stops, depots aside, and how far they are; infinite for padding.
    near: NDArray[np.int32]
    gaps: Floats
    matrix: Floats
    hub: Ints
    to_hub: Floats
    points: Floats
    #: One of the rules below.
    rule: int
    #: Whether `matrix`, or else `gaps`, holds true distances, on which a bound may rest.
    exact: bool

    def frozen(self) -> "Distances":
        """The same after a journey to another process, which can leave arrays writable."""
        return Distances(*(frozen(x) if isinstance(x, np.ndarray) else x for x in self))  # type: ignore[arg-type]


MATRIX, HUBS, EUCLIDEAN, SPHERE, MANHATTAN, MAXIMUM, UNIFORM = range(7)


class Price(NamedTuple):
    """A route costs `slope` per unit of length, and the square of its excess times `stiffness`."""

    slope: float
    allowance: float
    stiffness: float


def step(function: Function) -> Function:
    """Compile a part of a kernel without reference counts, which would cost more than its work."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


@inline
def distance(space: Distances, first: Any, second: Any) -> float:
    if space.rule == MATRIX:
        return float(space.matrix[np.uint32(first), np.uint32(second)])
    if space.rule == HUBS:
        return _looked_up(space, np.int64(first), np.int64(second))
    return _measured(space.points, space.rule, np.int64(first), np.int64(second))


@step
def _looked_up(space: Distances, first: Any, second: Any) -> float:
    if first == second:
        return 0.0
    if first < len(space.near) and second < len(space.near):
        for place in range(space.near.shape[1]):
            if space.near[first, place] == second:
                return float(space.gaps[first, place])
            if space.near[second, place] == first:
                return float(space.gaps[second, place])
    between = space.matrix[space.hub[first], space.hub[second]]
    return float(space.to_hub[first] + space.to_hub[second] + between)


@step
def _measured(points: Floats, rule: int, first: Any, second: Any) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        gap = abs(points[first, axis] - points[second, axis])
        if rule <= SPHERE:
            total += gap * gap
        elif rule == MANHATTAN:
            total += gap
        elif gap > total:
            total = gap
    if rule == EUCLIDEAN:
        return math.sqrt(total)
    if rule == SPHERE:
        return 2 * math.asin(math.sqrt(total) / 2) if total < 4 else math.pi
    return 1.0 if rule == UNIFORM and first != second else total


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
    after = np.int64(stops[before].after)
    there, onward = distance(space, stop, before), distance(space, stop, after)
    routes[route].length += there + onward - stops[before].leg
    stops[before].after = stops[after].before = stop
    stops[stop].before, stops[stop].after = before, after
    stops[before].leg, stops[stop].leg = there, onward


@step
def remove(space: Distances, stops: Records, routes: Records, stop: int) -> None:
    before, after = np.int64(stops[stop].before), np.int64(stops[stop].after)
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
