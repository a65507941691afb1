"""Ruin and recreate: take out a few strings of nearby stops, and put them back greedily.

After Christiaens and Vanden Berghe (2020). Here several strings may come from one route, only
places beside near stops are tried, and a stop may give way to the partners that can replace it.
"""

import math
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints
from distcover.kernels.jit import inline, kernel, step
from distcover.kernels.primitives import RecordArray, below, record_type, uniform
from distcover.solvers.routes.distances import distance, distance_back
from distcover.solvers.routes.search.linked_routes import (
    Linked,
    Price,
    Turns,
    insert,
    priced,
    remove,
)

_STRINGS, _STRING_LENGTH = 3, 8
#: A stop is tried beside this many of its nearest stops, and at the heads of this many routes.
_NEIGHBOURS, _HEADS = 6, 2
#: Each of those stops is overlooked once in so many tries.
_BLINK = 50
#: A stop never gives way to more partners than this.
_SUBSTITUTES = 4
#: A change below this share of a length is rounding error.
_FREE = 1e-12

#: One insertion or removal, with what it takes to undo it.
CHANGE = record_type("stop before route added")
MAX_CHANGES = 2 * _STRINGS * _STRING_LENGTH * (2 + _SUBSTITUTES)


#: The routes' price, and the temperature.
_Heat = tuple[Price, float]


class Choices(NamedTuple):
    """A stop that is not required may be left out while all its partners are in."""

    required: Flags
    start: Ints
    partner: Ints


class Scratch(NamedTuple):
    changes: RecordArray
    #: The removed stops, and the stops after which strings were cut out.
    pool: Ints
    cuts: Ints
    #: Each route's length before the move.
    lengths: Floats
    #: The links and the heads of the best routes.
    best_after: Ints
    best_heads: Ints


def scratch_for(stops: RecordArray, routes: RecordArray) -> Scratch:
    pool, cuts = np.zeros(_STRINGS * _STRING_LENGTH, np.int64), np.zeros(_STRINGS, np.int64)
    best = stops["after"].copy(), routes["head"].copy()
    return Scratch(np.zeros(MAX_CHANGES, CHANGE), pool, cuts, np.zeros(len(routes)), *best)


@kernel
def ruin_and_recreate(
    linked: Linked, choices: Choices, scratch: Scratch, heat: _Heat, turns: Turns, record: float
) -> float:
    """Anneal around each stop in turn, and return the new record.

    Routes that beat the record are saved. It is their greatest load or, at a price without a
    square, their total length.
    """
    (space, stops, routes, random), (price, temperature), (first, moves) = linked, heat, turns
    longest = unsaved = 0
    for route in range(len(routes)):
        scratch.lengths[route] = abs(routes[route].length)
    for move in range(moves):
        removed = _ruin(linked, scratch, (first + move) % len(space.near))
        count, whole = _recreate(linked, choices, price, scratch, removed)
        if whole and len(choices.partner):
            count = _prune(linked, choices, scratch.changes, count)
        slack = -temperature * math.log(1.0 - uniform(random)) if whole else -math.inf
        _settle(linked, price, scratch, count, slack)
        # Saving takes a pass over the stops, so a large instance does it less often.
        unsaved += 64
        value = routes[longest].length * routes[longest].scale
        if value < record and (unsaved >= len(stops) or move == moves - 1):
            total = 0.0
            for route in range(len(routes)):
                load = routes[route].length * routes[route].scale
                total += load
                if load > value:
                    longest, value = route, load
            value = value if price.stiffness else total
            if value < record:
                record, unsaved = value * (1 - _FREE), 0
                for stop in range(len(stops)):
                    scratch.best_after[stop] = stops[stop].after
                for route in range(len(routes)):
                    scratch.best_heads[route] = routes[route].head
    return record


@step
def _note(changes: RecordArray, count: int, stop: int, route: int, before: int, added: int) -> int:
    change = changes[count]
    change.stop, change.route, change.before, change.added = stop, route, before, added
    return count + 1


@inline
def _ruin(linked: Linked, scratch: Scratch, centre: int) -> int:
    """Move strings around the centre to the pool, in random order, and return their count."""
    space, stops, routes, random = linked
    size, pool = len(space.near), scratch.pool
    strings = 1 + below(random, len(scratch.cuts))
    count = 0
    for cut in range(len(scratch.cuts)):
        scratch.cuts[cut] = centre
    for place in range(-1, space.near.shape[1]):
        stop = centre if place < 0 else space.near[centre, place]
        if stops[stop].route < 0:
            continue
        length = 1 + below(random, _STRING_LENGTH)
        for _ in range(below(random, length)):
            if stops[stop].before < size:
                stop = stops[stop].before
        strings -= 1
        scratch.cuts[strings] = stops[stop].before
        while length and stop < size and stops[stop].route >= 0:
            other = below(random, count + 1)
            pool[count] = pool[other]
            pool[other] = stop
            count = _note(scratch.changes, count, stop, stops[stop].route, stops[stop].before, 0)
            remove(space, stops, routes, stop)
            stop, length = stops[stop].after, length - 1
        if not strings:
            break
    return count


@inline
def _recreate(
    linked: Linked, choices: Choices, price: Price, scratch: Scratch, removed: int
) -> tuple[int, bool]:
    """Put back each stop of the pool, or its partners. Returns the changes so far, and success."""
    space, stops, routes, random = linked
    count, changes = removed, scratch.changes
    for stop in scratch.pool[:removed]:
        if stops[stop].route >= 0:
            continue
        cost, route, before = _cheapest(linked, price, scratch.cuts, stop)
        partners = choices.partner[choices.start[stop] : choices.start[stop + 1]]
        give_way = not choices.required[stop] and cost > _FREE * routes[0].length
        if give_way:
            budget, absent = cost * 2 * uniform(random), 0
            for other in partners:
                if give_way and stops[other].route < 0:
                    budget -= _cheapest(linked, price, scratch.cuts, other)[0]
                    absent += 1
                    give_way = budget >= 0 and absent <= _SUBSTITUTES
        for place in range(len(partners) if give_way else 1):
            added = partners[place] if give_way else stop
            if stops[added].route >= 0:
                continue
            if give_way:
                cost, route, before = _cheapest(linked, price, scratch.cuts, added)
            if route < 0:
                return count, False
            insert(space, stops, routes, added, route, before)
            count = _note(changes, count, added, route, before, 1)
    return count, True


@step
def _cheapest(linked: Linked, price: Price, cuts: Ints, stop: int) -> tuple[float, int, int]:
    """The price, route and preceding stop of a good place for a stop; route -1 if none is seen."""
    space, stops, routes, random = linked
    best, best_route, best_before = math.inf, -1, -1
    width, heads = space.near.shape[1], _HEADS if len(routes) > 1 else 0
    blink = below(random, _BLINK)
    place, found = -heads - len(cuts), 0
    while place < width and found < _NEIGHBOURS:
        if place >= 0:
            other, gap = space.near[stop, place], space.gaps[stop, place]
        else:
            if place >= -heads:
                route = below(random, len(routes))
                other = routes[route].head
                if other < 0:
                    cost = priced(price, routes[route], stops[stop].service)
                    if cost < best:
                        best, best_route, best_before = cost, route, stop
                    place += 1
                    continue
            else:
                other = cuts[place + heads + len(cuts)]
            gap = distance(space, stop, other)
        place += 1
        route = stops[other].route
        if route < 0:
            continue
        found += place > 0
        if place > 0 and found == blink + 1:
            continue
        before, back = stops[other].before, gap
        if not space.symmetric:
            gap, back = distance(space, stop, other), distance_back(space, stop, other)
        detour = gap + distance_back(space, stop, before) - stops[before].leg
        onward = back + distance(space, stop, stops[other].after) - stops[other].leg
        if onward < detour:
            detour, before = onward, other
        length = routes[route].length
        cost = priced(price, routes[route], length + detour + stops[stop].service)
        cost -= priced(price, routes[route], length)
        if cost < best:
            best, best_route, best_before = cost, route, before
    if len(routes) == 1 and routes[0].head < 0:
        return 0.0, 0, stop
    return best, best_route, best_before


@inline
def _prune(linked: Linked, choices: Choices, changes: RecordArray, count: int) -> int:
    """Drop the stops that the insertions have made needless, where that shortens the route."""
    space, stops, routes, _ = linked
    for change in changes[:count]:
        first = choices.start[change.stop]
        for place in range(first - 1, choices.start[change.stop + 1] if change.added else 0):
            stop = change.stop if place < first else choices.partner[place]
            if choices.required[stop] or stops[stop].route < 0 or count == len(changes):
                continue
            before, route = stops[stop].before, stops[stop].route
            saving = stops[before].leg + stops[stop].leg
            saving -= distance(space, before, stops[stop].after)
            if saving <= _FREE * routes[route].length:
                continue
            for other in choices.partner[choices.start[stop] : choices.start[stop + 1]]:
                if stops[other].route < 0:
                    break
            else:
                count = _note(changes, count, stop, route, before, 0)
                remove(space, stops, routes, stop)
    return count


@inline
def _settle(linked: Linked, price: Price, scratch: Scratch, count: int, slack: float) -> None:
    """Keep the changes if they raise the price by at most the slack, and undo them otherwise."""
    space, stops, routes, _ = linked
    changes, lengths = scratch.changes, scratch.lengths
    rise = 0.0
    for change in changes[:count]:
        # A negative length marks a route as counted.
        if math.copysign(1.0, lengths[change.route]) > 0:
            old, route = lengths[change.route], routes[change.route]
            rise += priced(price, route, route.length) - priced(price, route, old)
            lengths[change.route] = -old
    keep = rise <= slack
    for place in range(0 if keep else count):
        change = changes[count - 1 - place]
        if change.added:
            remove(space, stops, routes, change.stop)
        else:
            insert(space, stops, routes, change.stop, change.route, change.before)
    for change in changes[:count]:
        route = routes[change.route]
        route.length = lengths[change.route] = abs(route.length if keep else lengths[change.route])
