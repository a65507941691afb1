"""Closed routes as linked lists, for use inside kernels."""

import math
from typing import Any, NamedTuple

from distcover.kernels.jit import inline, step
from distcover.kernels.primitives import RandomState, RecordArray, record_type
from distcover.solvers.routes.distances import Distances, distance, distance_back

#: `route` is -1 for a stop that is left out, and `leg` is the distance to the stop `after`. As of
#: the last `survey`, `rank` counts the stops from the route's head, `mile` is the length on leaving
#: this one, and `turn` is how much longer the way up to it would be backwards.
STOP = record_type("after before route rank", real="leg mile service turn")
#: `head` is the route's depot if it has one, else any of its stops, else -1. Its length times
#: `scale` is its load. It pays for any length past `allowance`, and may not pass `cap`.
ROUTE = record_type("head", real="length scale allowance cap")


#: The first stop that a round of moves looks at, and the number of its moves.
Turns = tuple[int, int]


class Linked(NamedTuple):
    """Routes under change, with what the moves on them share."""

    space: Distances
    stops: RecordArray
    routes: RecordArray
    random: RandomState


class Price(NamedTuple):
    """A route costs `slope` per unit of length, and the square of its excess times `stiffness`."""

    slope: float
    stiffness: float


@inline
def priced(price: Price, route: Any, length: float) -> float:
    if length > route.cap:
        return math.inf
    excess: float = length - route.allowance if length > route.allowance else 0.0
    return price.slope * length + price.stiffness * excess * excess


@step
def insert(
    space: Distances, stops: RecordArray, routes: RecordArray, stop: int, route: int, before: int
) -> None:
    """Put a stop after `before`, or into an empty route if that is the stop itself."""
    stops[stop].route = route
    routes[route].length += stops[stop].service
    if before == stop:
        routes[route].head = stops[stop].after = stops[stop].before = stop
        stops[stop].leg = 0.0
        return
    after = stops[before].after
    there, onward = distance_back(space, stop, before), distance(space, stop, after)
    routes[route].length += there + onward - stops[before].leg
    stops[before].after = stops[after].before = stop
    stops[stop].before, stops[stop].after = before, after
    stops[before].leg, stops[stop].leg = there, onward


@step
def remove(space: Distances, stops: RecordArray, routes: RecordArray, stop: int) -> None:
    before, after = stops[stop].before, stops[stop].after
    route, shortcut = stops[stop].route, distance(space, before, after)
    routes[route].length += shortcut - stops[before].leg - stops[stop].leg - stops[stop].service
    stops[before].after, stops[after].before, stops[before].leg = after, before, shortcut
    stops[stop].route = -1
    if routes[route].head == stop:
        routes[route].head = after if after != stop else -1


@step
def survey(space: Distances, stops: RecordArray, routes: RecordArray, route: int) -> None:
    """Number a route's stops from its head, and add up its length afresh."""
    stop, rank, mile, turn = routes[route].head, 0, 0.0, 0.0
    while stop >= 0 and (rank == 0 or stop != routes[route].head):
        here = stops[stop]
        here.rank, here.mile, here.turn = rank, mile + here.service, turn
        if not space.symmetric:
            here.leg = distance(space, stop, here.after)
            turn += distance_back(space, stop, here.after) - here.leg
        rank, mile, stop = rank + 1, here.mile + here.leg, here.after
    routes[route].length = mile
