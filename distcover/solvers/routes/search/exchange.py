"""Moves that cut a few legs and join the pieces anew: within one route, and between two."""

import math
from typing import Any

import numpy as np

from distcover.basics.arrays import Ints
from distcover.kernels.jit import inline, kernel, step
from distcover.kernels.primitives import RecordArray, below, uniform
from distcover.solvers.routes.distances import Distances, distance, distance_back
from distcover.solvers.routes.search.linked_routes import (
    Linked,
    Price,
    Turns,
    insert,
    priced,
    remove,
    survey,
)

#: How many of its nearest stops a stop may be joined to in a trade.
BREADTH = 8
#: How many recent crossings of the same two routes a new one is paired with.
REMEMBERED = 6
#: Moves stop once they have walked over this many stops, which keeps a call short.
MOST_WORK = 3_000_000
#: How far round a loop the second half of a double bridge is looked for.
LOOP = 100
#: The neighbours of a stop at which crossings are looked for.
_TRIES = 4

#: Recent crossings, and room for the stops that a trade carries.
_Room = tuple[Ints, Ints]


@kernel
def reorder(linked: Linked, temperature: float, turns: Turns) -> None:
    """Anneal each route, at symmetric distances, by 2-opt, 3-opt and double-bridge moves."""
    first, moves = turns
    space, stops, routes, random = linked
    for route in range(len(routes)):
        survey(space, stops, routes, route)
    work = 0
    for move in range(first, first + moves):
        stop = move % len(stops)
        if stops[stop].route >= 0 and work < MOST_WORK:
            slack = -temperature * math.log(1.0 - uniform(random))
            slack = slack if routes[stops[stop].route].cap == math.inf else 0.0
            work += _three_opt(space, stops, routes, stop, uniform(random) < 0.5, slack)
    for route in range(len(routes)):
        survey(space, stops, routes, route)


@step
def _beside(stops: RecordArray, stop: int, forward: bool) -> Any:
    """The next stop in one direction, and the distance to it."""
    if forward:
        return stops[stop].after, stops[stop].leg
    return stops[stop].before, stops[stops[stop].before].leg


@step
def lies_between(stops: RecordArray, first: int, middle: int, last: int, forward: bool) -> bool:
    low, rank, high = stops[first].rank, stops[middle].rank, stops[last].rank
    if not forward:
        low, high = high, low
    return bool(low <= rank <= high if low <= high else rank >= low or rank <= high)


@step
def candidate(space: Distances, stop: int, place: int, head: int) -> Any:
    """A stop to join this one to, and its distance: the route's head, then the nearest."""
    if place < 0:
        return head, distance(space, stop, head)
    if stop >= len(space.near):
        return stop, math.inf
    return space.near[stop, place], space.gaps[stop, place]


@inline
def _three_opt(
    space: Distances, stops: RecordArray, routes: RecordArray, t1: int, forward: bool, slack: float
) -> int:
    """Make the best sequential move that drops a leg of t1, unless it loses more than the slack.

    As in Lin and Kernighan (1973), the legs t1-t2, t3-t4 and t5-t6 give way to t2-t3, t4-t5 and
    t6-t1, and every partial gain must be positive. Returns the work done.
    """
    route = stops[t1].route
    head, breadth = routes[route].head, space.near.shape[1]
    t2, dropped = _beside(stops, t1, forward)
    best, move = -slack, (-1, -1, -1, -1)
    bridge_gain, bridge = 0.0, -1
    for place in range(-1, breadth):
        t3, added = candidate(space, t2, place, head)
        if dropped - added <= -slack and place >= 0:
            break
        if dropped - added <= -slack or stops[t3].route != route or t3 == t2:
            continue
        if t3 == stops[t2].after or t3 == stops[t2].before:
            continue
        for closes in (True, False):
            t4, leg = _beside(stops, t3, forward != closes)
            gain = dropped - added + leg
            if t4 == t1:
                continue
            closed = gain - distance(space, t4, t1)
            if closes and closed > best:
                best, move = closed, (t3, t4, -1, -1)
            if not closes and closed > bridge_gain:
                bridge_gain, bridge = closed, t3
            for further in range(-1, breadth):
                t5, joined = candidate(space, t4, further, head)
                if gain - joined <= -slack and further >= 0:
                    break
                if stops[t5].route != route or t5 == t4:
                    continue
                if t5 == t1 or t5 == stops[t4].after or t5 == stops[t4].before:
                    continue
                inside = lies_between(stops, t2, t5, t3, forward)
                for onward in (True, False):
                    # After a 2-opt move one side of t5 works; a loop t2..t3 opens on either.
                    if (onward != inside) if closes else (not inside or (t5 == t2 and not onward)):
                        continue
                    t6, last = _beside(stops, t5, forward == onward)
                    total = gain - joined + last - distance(space, t1, t6)
                    if total > best:
                        best, move = total, (t3, t4, t5, t6)
    if bridge >= 0 and best <= 0:
        a, b = (t1, bridge) if forward else (stops[bridge].before, t2)
        size = stops[stops[head].before].rank + 1
        work = _double_bridge(space, stops, size, a, b, bridge_gain - best)
        if work:
            return work
    t3, t4, t5, t6 = move
    if t3 < 0:
        return 0
    if t4 != _beside(stops, t3, forward)[0]:
        work = two_opt(space, stops, t1, t2, t4, t3)
        return work + two_opt(space, stops, t1, t4, t6, t5) if t5 >= 0 else work
    if t6 != _beside(stops, t5, forward)[0]:
        return two_opt(space, stops, t1, t2, t6, t5) + two_opt(space, stops, t2, t5, t3, t4)
    work = two_opt(space, stops, t1, t2, t3, t4) + two_opt(space, stops, t1, t3, t6, t5)
    return work + two_opt(space, stops, t3, t5, t2, t4)


@step
def _double_bridge(
    space: Distances, stops: RecordArray, size: int, a: int, b: int, gain: float
) -> int:
    """Cut the route into two loops after a and b, if they can be rejoined for less than the gain.

    No sequential move does this. Returns the work done, which is 0 if nothing changed.
    """
    if 2 * ((stops[b].rank - stops[a].rank) % size) > size:
        a, b = b, a
    first, beyond = stops[a].after, stops[b].after
    best, c, d, turned = gain, -1, -1, False
    stop = first
    for _ in range(min((stops[b].rank - stops[a].rank) % size - 1, LOOP)):
        for place in range(min(BREADTH, space.near.shape[1]) if stop < len(space.near) else 0):
            near = space.near[stop, place]
            if stops[near].route != stops[a].route or lies_between(stops, first, near, b, True):
                continue
            for other in (near, stops[near].before):
                cost, turns = _joined(
                    space, stop, stops[stop].after, other, stops[other].after, 0.0
                )
                cost -= stops[stop].leg + stops[other].leg
                if cost < best and other != a and other != b:
                    best, c, d, turned = cost, stop, other, turns
        stop = stops[stop].after
    if c < 0:
        return 0
    past_c, past_d = stops[c].after, stops[d].after
    work = two_opt(space, stops, c, past_c, d, past_d) + two_opt(space, stops, a, first, beyond, b)
    return work + two_opt(space, stops, d, c, past_c, past_d) if turned else work


@step
def two_opt(space: Distances, stops: RecordArray, a: int, b: int, c: int, d: int) -> int:
    """Replace the legs a-b and c-d, which point the same way, by a-c and b-d."""
    if stops[a].after != b:
        a, c = b, d
    if stops[a].rank > stops[c].rank:
        a, c = c, a
    first, beyond = stops[a].after, stops[c].after
    count = stops[c].rank - stops[a].rank
    stop, onward, leg = first, beyond, distance(space, first, beyond)
    for rank in range(stops[c].rank, stops[a].rank, -1):
        here = stops[stop]
        following, following_leg = here.after, here.leg
        here.after, here.before, here.leg, here.rank = onward, following, leg, rank
        stop, onward, leg = following, stop, following_leg
    if count:
        stops[a].after, stops[c].before, stops[beyond].before = c, a, first
        stops[a].leg = distance(space, a, c)
    return int(count)


@kernel
def trade(
    linked: Linked, price: Price, temperature: float, reach: float, turns: Turns, room: _Room
) -> None:
    """Anneal by swapping stretches of any length between two surveyed routes.

    A swap takes two cuts in each route. The first pair is a crossing: two legs that can trade
    ends for less than `reach`. The second is at the routes' heads, at a recent crossing, or
    leaves one stretch empty.
    """
    space, stops, _, random = linked
    first, moves = turns
    work, breadth = 0, min(BREADTH, space.near.shape[1])
    for move in range(_TRIES * moves):
        stop = (first + move // _TRIES) % len(space.near)
        other = int(space.near[stop, below(random, breadth)])
        if stops[stop].route == stops[other].route or work > MOST_WORK:
            continue
        a = stop if uniform(random) < 0.5 else stops[stop].before
        b = other if uniform(random) < 0.5 else stops[other].before
        if _joined(space, a, stops[a].after, b, stops[b].after, 0.0)[0] < (
            stops[a].leg + stops[b].leg + reach
        ):
            slack = -temperature * math.log(1.0 - uniform(random))
            work += _trade_at(linked, price, a, b, slack, room)


@inline
def _trade_at(linked: Linked, price: Price, a: int, b: int, slack: float, room: _Room) -> int:
    """Make the best swap with cuts after a and b, unless it loses more than the slack."""
    (space, stops, routes, random), (crossings, carried) = linked, room
    one, two = stops[a].route, stops[b].route
    row = (one * two + 7 * (one + two)) % len(crossings)
    before = priced(price, routes[one], routes[one].length)
    before += priced(price, routes[two], routes[two].length)
    best, cuts = before + slack, (-1, -1, -1, -1)
    beyond = stops[b].after
    nearby = min(BREADTH, space.near.shape[1]) if beyond < len(space.near) else 0
    for option in range(4 + REMEMBERED + 2 * nearby):
        if option < 4:
            c, d = routes[one].head, routes[two].head
            c = stops[c].before if option & 1 else c
            d = stops[d].before if option & 2 else d
        elif option < 4 + REMEMBERED:
            c, d = crossings[row, option - 4, 0], crossings[row, option - 4, 1]
            if stops[c].route != one:
                c, d = d, c
        else:
            c, d = np.int64(space.near[beyond, (option - 4 - REMEMBERED) >> 1]), b
            c = stops[c].before if option & 1 else c
        if stops[c].route != one or stops[d].route != two or (a == c and b == d):
            continue
        a1, a2 = (a, c) if stops[a].rank <= stops[c].rank else (c, a)
        b1, b2 = (b, d) if stops[b].rank <= stops[d].rank else (d, b)
        total = priced(
            price, routes[one], routes[one].length + _growth(space, stops, a1, a2, b1, b2)[0]
        )
        total += priced(
            price, routes[two], routes[two].length + _growth(space, stops, b1, b2, a1, a2)[0]
        )
        if total < best:
            best, cuts = total, (a1, a2, b1, b2)
    slot = below(random, REMEMBERED)
    crossings[row, slot, 0], crossings[row, slot, 1] = a, b
    a1, a2, b1, b2 = cuts
    if a1 < 0:
        return 0
    turned = _growth(space, stops, b1, b2, a1, a2)[1], _growth(space, stops, a1, a2, b1, b2)[1]
    first_count = stops[a2].rank - stops[a1].rank
    count = first_count + stops[b2].rank - stops[b1].rank
    for place in range(count):
        carried[place] = stops[a1 if place < first_count else b1].after
        remove(space, stops, routes, carried[place])
    for place in range(count):
        side = 0 if place < first_count else 1
        cut = a1 if side else b1
        at = cut if turned[side] or place == side * first_count else carried[place - 1]
        insert(space, stops, routes, carried[place], one if side else two, at)
    survey(space, stops, routes, one)
    survey(space, stops, routes, two)
    return int(10 * count + 2 * len(stops) // len(routes))


@step
def _joined(
    space: Distances, left: int, right: int, first: int, last: int, turn: float
) -> tuple[float, bool]:
    """The cost of a stretch's two joints, and whether it is cheaper turned, which adds `turn`."""
    straight = distance(space, left, first) + distance_back(space, right, last)
    turned = distance(space, left, last) + distance_back(space, right, first) + turn
    return (turned, True) if turned < straight else (straight, False)


@step
def _growth(
    space: Distances, stops: RecordArray, a1: int, a2: int, b1: int, b2: int
) -> tuple[float, bool]:
    """What a route gains if the stretch (b1, b2] replaces its (a1, a2], and whether it turns."""
    beyond, first = stops[a2].after, stops[b1].after
    lost = stops[a2].mile + stops[a2].leg - stops[a1].mile
    if b1 == b2:
        return distance(space, a1, beyond) - lost, False
    joints, turned = _joined(space, a1, beyond, first, b2, stops[b2].turn - stops[first].turn)
    return joints + stops[b2].mile - stops[first].mile + stops[first].service - lost, turned
