"""Prove that a few routes cannot serve a set of stops, by the forest bound on that set.

A short ascent along the program's legs finds the penalties. Only if they look sufficient are they
put to the proof on all pairs.
"""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import edges_at
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import Heap, heap_pop, heap_push, new_heap
from distcover.solvers.routes.bounds.held_karp import forest_loads, span_pairs
from distcover.solvers.routes.bounds.relaxation import Relaxation

_STEPS = 30


class Core(NamedTuple):
    """Stops that `too_few` routes cannot serve with loads below `limit`, nor any set round them."""

    members: Ints
    too_few: int
    limit: float
    #: What proves it: a row of penalties on leaving the members, and one on entering them.
    penalties: Floats


class _Set(NamedTuple):
    members: Ints
    #: Each stop's place among them, or -1.
    place: Ints
    #: By site and member, the ways out and then the ways back; and each site's routes.
    trips: Floats
    routes_at: Ints
    service: float
    #: What one route holds at a load of 1, what two do, and so on.
    room: Floats
    symmetric: bool


#: Where each stop's legs start, their other ends, their lengths there and back, and all distances.
_Legs = tuple[Ints, Ints, Floats, Floats]
#: Rows of one number per member, of one per site, the trips still on offer, and a heap.
_Work = tuple[Floats, Ints, Ints, Floats, Heap]
#: The rows of reals: the tree's costs, the degrees less one, and the best penalties.
_COST, _LEFT, _ENTERED, _BEST = range(4)


class SetLimits:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._matrix = relaxation, floats(relaxation.inner)
        self._trips = floats([relaxation.outs, relaxation.ins])
        # Overlapping sets need similar penalties.
        self._penalties = np.zeros((2, len(relaxation.kept)))
        #: About how many distances it has looked at.
        self.work = 0

    def follow(self, tails: Ints, heads: Ints) -> None:
        """Take these legs between stops for the ascents."""
        start, others, _ = edges_at(len(self._matrix), tails, heads)
        owners = np.repeat(np.arange(len(self._matrix)), np.diff(start))
        lengths = floats([self._matrix[owners, others], self._matrix[others, owners]])
        self._legs, self._heap = (start, others, lengths, self._matrix), new_heap(len(others) + 1)

    def core(self, members: Ints, routes: int, target: float) -> Core:
        """Its limit is 0 if it cannot be expected to pass the target."""
        members, size = np.sort(members), len(members)
        part = self._relaxation.only(members)._replace(sizes=self._relaxation.sizes[:routes])
        hope, penalties = self._ascended(members, part, target)
        if hope <= target:
            return Core(members, routes, 0.0, penalties)
        self.work += size**2 // 2
        tree = span_pairs(part.space, part.kept, 1.0, Deadline(), penalties)
        assert tree
        return Core(members, routes, float(forest_loads(part, tree, penalties)[0].min()), penalties)

    def _ascended(self, members: Ints, part: Relaxation, target: float) -> tuple[float, Floats]:
        size, sites, place = len(members), len(part.outs), np.full(len(self._matrix), -1)
        place[members] = np.arange(size)
        trips, room = floats(self._trips[:, :, members]), part.room
        fleet = ints(part.routes_at).copy(), float(part.service.sum()), room
        stops = _Set(members, place, trips, *fleet, part.space.symmetric)
        reals, penalties = np.zeros((5, size)), floats(self._penalties[:, members])
        wholes = np.empty((5, size), np.int64), np.empty((3, sites), np.int64)
        work = reals, *wholes, np.empty_like(trips), self._heap
        hope, steps = _ascend(self._legs, stops, float(target), penalties, work)
        self._penalties[:, members] += 0.5 * (penalties - self._penalties[:, members])
        self.work += steps * size * (30 + sites)
        return hope, reals[_BEST:]


@kernel
def _ascend(
    legs: _Legs, stops: _Set, target: float, penalties: Floats, work: _Work
) -> tuple[float, int]:
    """Polyak's steps towards just past the target. Returns the best load, and the steps made."""
    reals, size, best = work[0], len(stops.members), 0.0
    for step in range(1, _STEPS + 1):
        total = stops.service + _span(legs, stops, penalties, work)
        for stop in range(size):
            total -= penalties[0, stop] + penalties[1, stop]
        total, busy = _cut_into_routes(stops, penalties, total, work)
        if total / stops.room[busy - 1] > best:
            best = total / stops.room[busy - 1]
            for stop in range(size):
                reals[_BEST, stop], reals[_BEST + 1, stop] = penalties[0, stop], penalties[1, stop]
        if best > 1.004 * target or (step >= 8 and best < (0.94 + 0.002 * step) * target):
            break
        norm = _count_degrees(stops, busy, reals, work[1])
        if norm == 0.0:
            break
        stride = (1.008 * target * stops.room[busy - 1] - total) / norm
        for stop in range(size):
            penalties[0, stop] += stride * reals[_LEFT, stop]
            penalties[1, stop] += stride * reals[_ENTERED, stop]
    return best, step


@inline
def _span(legs: _Legs, stops: _Set, penalties: Floats, work: _Work) -> float:
    """Prim's method: each member's leg and its cost, and their total. The first has a dear loop."""
    (start, others, lengths, matrix), members = legs, stops.members
    costs, ends, joined, heap = work[0][_COST], work[1], work[1][2], work[4]
    for stop in range(len(members)):
        costs[stop], ends[0, stop], ends[1, stop], joined[stop] = np.inf, stop, stop, 0
    newest, queued, total = 0, 0, 0.0
    for _ in range(len(members) - 1):
        joined[newest], node = 1, members[newest]
        for entry in range(start[node], start[node + 1]):
            other = stops.place[others[entry]]
            if other >= 0 and not joined[other]:
                ways = lengths[0, entry], lengths[1, entry]
                if _offer(newest, other, ways, penalties, costs, ends):
                    queued = heap_push(heap, queued, costs[other], other)
        while queued and joined[heap.items[0]]:
            queued = heap_pop(heap, queued)
        newest = heap.items[0] if queued else 0
        if not queued:
            # No leg leads on, so the next member comes in by its cheapest way.
            while joined[newest]:
                newest += 1
            for stop in range(len(members)):
                if joined[stop]:
                    one, two = members[stop], members[newest]
                    _offer(
                        stop, newest, (matrix[one, two], matrix[two, one]), penalties, costs, ends
                    )
        total += costs[newest]
    return total


@inline
def _offer(
    inner: int, outer: int, ways: tuple[float, float], penalties: Floats, costs: Floats, ends: Ints
) -> bool:
    there = ways[0] + penalties[0, inner] + penalties[1, outer]
    back = ways[1] + penalties[0, outer] + penalties[1, inner]
    if min(there, back) >= costs[outer]:
        return False
    costs[outer] = min(there, back)
    ends[0, outer], ends[1, outer] = (inner, outer) if there <= back else (outer, inner)
    return True


@inline
def _cut_into_routes(
    stops: _Set, penalties: Floats, total: float, work: _Work
) -> tuple[float, int]:
    """One more route does without the dearest leg left, and takes the cheapest trips left.

    Returns the total and the number of routes at which the mean load is least.
    """
    costs, taken, at_site, offers = work[0][_COST], work[1], work[2], work[3]
    for stop in range(len(costs)):
        costs[stop] = -costs[stop]
    for site in range(len(stops.routes_at)):
        at_site[2, site] = stops.routes_at[site]
        for side in range(2):
            for stop in range(len(costs)):
                offers[side, site, stop] = stops.trips[side, site, stop] + penalties[1 - side, stop]
            at_site[side, site] = _least(offers[side, site])
    busy, least_total = 1, np.inf
    for route in range(len(stops.room)):
        taken[2, route] = dearest = _least(costs)
        total, costs[dearest] = total + (costs[dearest] if route else 0.0), np.inf
        home, cheapest = 0, np.inf
        for site in range(len(stops.routes_at)):
            both = offers[0, site, at_site[0, site]] + offers[1, site, at_site[1, site]]
            if at_site[2, site] and both < cheapest:
                home, cheapest = site, both
        total, at_site[2, home] = total + cheapest, at_site[2, home] - 1
        for side in range(2):
            taken[3 + side, route] = at_site[side, home]
            offers[side, home, at_site[side, home]] = np.inf
            at_site[side, home] = _least(offers[side, home])
        if total / stops.room[route] < least_total / stops.room[busy - 1]:
            busy, least_total = route + 1, total
    return least_total, busy


@inline
def _count_degrees(stops: _Set, busy: int, reals: Floats, taken: Ints) -> float:
    """How often each member is left and entered, less one. Returns the sum of the squares."""
    left, entered, norm = reals[_LEFT], reals[_ENTERED], 0.0
    for stop in range(len(left)):
        left[stop] = entered[stop] = -1.0
    for stop in range(len(left)):
        left[taken[0, stop]] += 1.0
        entered[taken[1, stop]] += 1.0
    for route in range(busy):
        left[taken[0, taken[2, route]]] -= 1.0
        entered[taken[1, taken[2, route]]] -= 1.0
        entered[taken[3, route]] += 1.0
        left[taken[4, route]] += 1.0
    for stop in range(len(left)):
        if stops.symmetric:
            left[stop] = entered[stop] = (left[stop] + entered[stop]) / 2
        norm += left[stop] ** 2 + entered[stop] ** 2
    return norm


@inline
def _least(values: Floats) -> int:
    best = 0
    for place in range(len(values)):
        if values[place] < values[best]:
            best = place
    return best
