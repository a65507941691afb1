"""A cover collects every stop's prize, so routes that cannot are too short."""

import heapq
from collections.abc import Callable
from functools import cache

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.check.certificates.routes.fleet import Fleet
from distcover.problems import Problem

_MOST_STOPS, _MOST_REMEMBERED, _MOST_LABELS = 1000, 10, 3_000_000


def prizes(problem: Problem, evidence: Evidence) -> float:
    """A tour without a root is listed from the first of its stops."""
    fleet = Fleet(problem, evidence)
    stops, ways = fleet.stops(evidence), fleet.ways
    prize, near = evidence.numbers("prizes", len(stops), 0.0), evidence.counts("near", len(stops))
    width, left = divmod(len(near), len(stops))
    require(len(stops) <= _MOST_STOPS and width <= _MOST_REMEMBERED and not left, "it is too large")
    limit, service = evidence.number("longest", 0.0) / fleet.room[0], fleet.service[stops]
    matrix, near = ways.between(stops, stops), near.reshape(len(stops), width)

    def richest(outs: Floats, ins: Floats, prize: Floats, longest: float) -> float:
        trips = floats([outs + service, ins])
        found = _compiled()(matrix + service, near, trips, prize, longest, _MOST_LABELS)
        require(found >= 0, "it has too many routes to list")
        return found

    best = []
    for start, end, shift in fleet.kinds.tolist():
        if problem.shape == "path" or problem.roots is not None:
            outs, ins = ways.between(ints([start]), stops), ways.between(ints([end]), stops, True)
            best.append(richest(outs[0], ins[0], prize, limit * shift))
            continue
        best.append(0.0)
        for home in np.flatnonzero(service <= limit * shift).tolist():
            later = np.where(np.arange(len(stops)) > home, prize, 0.0)
            rest = richest(matrix[home] + service[home], matrix[:, home], later, limit * shift)
            best[-1] = max(best[-1], prize[home] + rest)
    collected = np.sort(np.repeat(floats(best), fleet.counts))[-fleet.most :].sum()
    is_short = collected < prize.sum() * (1 - 4 * ROUNDING * (len(stops) + fleet.most))
    require(is_short, "routes within its limit can collect all the prizes")
    return fleet.conclusion(limit)


def _richest_route(
    matrix: Floats, near: Ints, trips: Floats, prizes: Floats, longest: float, most: int
) -> float:
    """At least the prize of any route within `longest`; -1 if there are too many to list.

    Ways are extended shortest first. One may return to a stop once it has passed another that
    does not have it in `near`. Its `memory` has a bit for each near stop that it may not return to.
    """
    (count, width), outs, ins = near.shape, trips[0], trips[1]
    best = np.zeros((count, 1 << width))
    bits = np.zeros((count, count), np.int64)
    for stop in range(count):
        for place in range(width):
            bits[stop, near[stop, place]] = 1 << place
        bits[stop, stop] = 1 << width
    waiting, made, richest = [(0.0, 0.0, -1, 0)], 0, 0.0
    while len(waiting) and made < most:
        length, loss, stop, memory = heapq.heappop(waiting)
        prize = -loss
        if stop >= 0:
            if prize <= best[stop, memory]:
                continue
            # A way that is no longer and no poorer outdoes any with more in its memory.
            for more in range(memory, 1 << width):
                if more & memory == memory and best[stop, more] < prize:
                    best[stop, more] = prize
            richest, memory = max(richest, prize), memory | 1 << width
        for onward in range(count):
            further = outs[onward] if stop < 0 else length + matrix[stop, onward]
            if (
                prizes[onward] == 0
                or further + ins[onward] > longest
                or memory & bits[stop, onward]
            ):
                continue
            kept = 0
            for place in range(width):
                kept |= (memory & bits[stop, near[onward, place]] != 0) << place
            if prize + prizes[onward] > best[onward, kept]:
                heapq.heappush(waiting, (further, -prize - prizes[onward], onward, kept))
                made += 1
    return -1.0 if len(waiting) else richest


@cache
def _compiled() -> Callable[..., float]:
    import numba

    try:
        compiled: Callable[..., float] = numba.njit(cache=True)(_richest_route)
    except RuntimeError:
        # There is no folder for the cache.
        compiled = numba.njit(_richest_route)
    return compiled
