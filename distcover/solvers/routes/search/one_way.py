"""Moves within one route that allow for distances which differ by direction."""

import math

from distcover.kernels.jit import inline, kernel, step
from distcover.kernels.primitives import RecordArray, uniform
from distcover.solvers.routes.distances import Distances, distance
from distcover.solvers.routes.search.exchange import (
    BREADTH,
    LOOP,
    MOST_WORK,
    candidate,
    lies_between,
    two_opt,
)
from distcover.solvers.routes.search.linked_routes import Linked, Turns, survey


@kernel
def reorder_one_way(linked: Linked, temperature: float, turns: Turns) -> None:
    """Anneal each route by reversing a stretch, or by exchanging stretches without turning any."""
    (space, stops, routes, random), (first, moves) = linked, turns
    for route in range(len(routes)):
        survey(space, stops, routes, route)
    work = 0
    for move in range(first, first + moves):
        stop = move % len(space.near)
        route = stops[stop].route
        slack = -temperature * math.log(1.0 - uniform(random))
        room = routes[route].cap - routes[route].length
        if work < MOST_WORK // 4 and _change(
            space, stops, routes[route].head, stop, min(slack, room)
        ):
            survey(space, stops, routes, route)
            work += stops[stops[routes[route].head].before].rank


@step
def _change(space: Distances, stops: RecordArray, head: int, a: int, slack: float) -> bool:
    """Make the best move that joins `a` to a near stop, unless it loses more than the slack.

    Exchanging the successors of two stops cuts a loop in two, and doing so again joins the two.
    With three legs changed that is Or's 3-opt, and with four a double bridge (Kanellakis and
    Papadimitriou 1980).
    """
    b, route, breadth = stops[a].after, stops[a].route, space.near.shape[1]
    best, move, bridge_gain, bridge = -slack, (-1, -1, -1), 0.0, -1
    for place in range(-1, breadth):
        c = candidate(space, a, place, head)[0]
        if stops[c].route != route or c == a or c == b:  # noqa: SIM109
            continue
        gain = _reversal_gain(space, stops, a, c) if place < BREADTH else -math.inf
        if gain > best:
            best, move = gain, (c, -1, -1)
        gain, p = stops[a].leg - distance(space, a, c), stops[c].before
        if not gain > -slack:
            continue
        gain += stops[p].leg
        if gain - distance(space, p, b) > bridge_gain:
            bridge_gain, bridge = gain - distance(space, p, b), p
        for further in range(-1, breadth):
            e = candidate(space, p, further, head)[0]
            if stops[e].route == route and e != c and lies_between(stops, c, e, a, True):
                q = stops[e].before
                total = gain - distance(space, p, e) + stops[q].leg - distance(space, q, b)
                if total > best:
                    best, move = total, (p, p, q)
    if bridge >= 0 and best <= 0:
        size = stops[stops[head].before].rank + 1
        u, w = _cheapest_joint(space, stops, size, a, bridge, bridge_gain - best)
        move = (bridge, u, w) if u >= 0 else move
    other, u, w = move
    if u >= 0:
        _exchange_successors(stops, a, other)
        _exchange_successors(stops, u, w)
    elif other >= 0:
        two_opt(space, stops, a, b, other, stops[other].after)
    return other >= 0


@inline
def _reversal_gain(space: Distances, stops: RecordArray, one: int, other: int) -> float:
    """Of cutting after two stops, and turning the stretch that does not hold the head."""
    if stops[one].rank > stops[other].rank:
        one, other = other, one
    first = stops[one].after
    if first == other:
        return -math.inf
    gain: float = stops[one].leg + stops[other].leg - (stops[other].turn - stops[first].turn)
    return gain - distance(space, one, other) - distance(space, first, stops[other].after)


@inline
def _cheapest_joint(
    space: Distances, stops: RecordArray, size: int, a: int, b: int, most: float
) -> tuple[int, int]:
    """Where the loops that cuts after a and b leave are joined again for less than `most`."""
    if 2 * ((stops[b].rank - stops[a].rank) % size) > size:
        a, b = b, a
    first = stop = stops[a].after
    joint = -1, -1
    for _ in range(min((stops[b].rank - stops[a].rank) % size - 1, LOOP)):
        for place in range(min(BREADTH, space.near.shape[1]) if stop < len(space.near) else 0):
            near = space.near[stop, place]
            other = stops[near].before
            if (
                stops[near].route != stops[a].route
                or other == b
                or lies_between(stops, first, near, b, True)
            ):
                continue
            cost = distance(space, stop, near) + distance(space, other, stops[stop].after)
            if cost - stops[stop].leg - stops[other].leg < most:
                most, joint = cost - stops[stop].leg - stops[other].leg, (stop, other)
        stop = stops[stop].after
    return joint


@inline
def _exchange_successors(stops: RecordArray, one: int, other: int) -> None:
    stops[one].after, stops[other].after = stops[other].after, stops[one].after
    stops[stops[one].after].before, stops[stops[other].after].before = one, other
