"""A quick Held-Karp bound on the routes that serve one small set of stops."""

import numpy as np

from distcover.basics.arrays import Floats, Ints
from distcover.kernels.jit import inline, kernel

_STEPS = 30

#: The distances, the ways out and back, all the service, and whether the distances are symmetric.
_Set = tuple[Floats, Floats, float, bool]


@kernel
def ascend_on_set(
    stops: _Set, room: Floats, target: float, penalties: Floats, work: tuple[Floats, Ints]
) -> tuple[float, int]:
    """Held and Karp's ascent on a small set, with Polyak's steps towards just past the target.

    The last two rows of the work's reals take the best penalties.
    """
    (matrix, trips, service, symmetric), (reals, wholes) = stops, work
    best, size = 0.0, len(matrix)
    for step in range(1, _STEPS + 1):
        total = service + _span(matrix, penalties, reals[0], wholes)
        magnitude = abs(total)
        for stop in range(size):
            total -= penalties[0, stop] + penalties[1, stop]
            magnitude += 4 * (abs(penalties[0, stop]) + abs(penalties[1, stop]))
            reals[1, stop], reals[2, stop] = (
                -trips[0, stop] - penalties[1, stop],
                -trips[1, stop] - penalties[0, stop],
            )
            reals[3, stop] = reals[4, stop] = -1.0
        # One more route does without the dearest edge left, and takes the cheapest two trips left.
        least, busy, least_total = np.inf, 0, 0.0
        for route in range(len(room)):
            for row in range(3):
                wholes[2 + row, route] = taken = _greatest(reals[row])
                total -= reals[row, taken] if row or route else 0.0
                reals[row, taken] = -np.inf
            if total / room[route] < least:
                least, busy, least_total = total / room[route], route + 1, total
        least -= 1e-9 * (magnitude + abs(least_total)) / room[0]
        if least > best:
            best = least
            for stop in range(size):
                reals[5, stop], reals[6, stop] = penalties[0, stop], penalties[1, stop]
        if best > 1.004 * target or (step >= 8 and best < (0.94 + 0.002 * step) * target):
            break
        for stop in range(size):
            reals[3, wholes[0, stop]] += 1.0
            reals[4, wholes[1, stop]] += 1.0
        for route in range(busy):
            reals[3, wholes[0, wholes[2, route]]] -= 1.0
            reals[4, wholes[1, wholes[2, route]]] -= 1.0
            reals[4, wholes[3, route]] += 1.0
            reals[3, wholes[4, route]] += 1.0
        norm = 0.0
        for stop in range(size):
            if symmetric:
                reals[3, stop] = reals[4, stop] = (reals[3, stop] + reals[4, stop]) / 2
            norm += reals[3, stop] ** 2 + reals[4, stop] ** 2
        if norm == 0.0:
            break
        stride = (1.008 * target * room[busy - 1] - least_total) / norm
        for stop in range(size):
            penalties[0, stop] += stride * reals[3, stop]
            penalties[1, stop] += stride * reals[4, stop]
    return best, step


@inline
def _span(matrix: Floats, penalties: Floats, costs: Floats, ends: Ints) -> float:
    """Prim's method: each stop's edge and its cost, and their total. Stop 0's is a dear loop."""
    waiting, total, newest = ends[2], 0.0, 0
    for stop in range(len(matrix)):
        waiting[stop], costs[stop], ends[0, stop], ends[1, stop] = (
            len(matrix) - 1 - stop,
            np.inf,
            stop,
            stop,
        )
    for left in range(len(matrix) - 1, 0, -1):
        nearest = 0
        for place in range(left):
            other = waiting[place]
            there = matrix[newest, other] + penalties[0, newest] + penalties[1, other]
            back = matrix[other, newest] + penalties[0, other] + penalties[1, newest]
            if min(there, back) < costs[other]:
                costs[other] = min(there, back)
                ends[0, other], ends[1, other] = (
                    (newest, other) if there <= back else (other, newest)
                )
            if costs[other] < costs[waiting[nearest]]:
                nearest = place
        newest, waiting[nearest] = waiting[nearest], waiting[left - 1]
        total += costs[newest]
    return total


@inline
def _greatest(values: Floats) -> int:
    best = 0
    for place in range(len(values)):
        if values[place] > values[best]:
            best = place
    return best
