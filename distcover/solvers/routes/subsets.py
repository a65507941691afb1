"""The best routes through a handful of stops, by dynamic programs over their subsets."""

from collections.abc import Sequence

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.kernels.jit import inline, light


class SubsetRoutes:
    """The shortest route through every set of stops, from one depot or none.

    Costs 2^count * count^2 (Held and Karp 1962). `matrix` has the depot last, if there is one.
    """

    def __init__(self, matrix: Floats, service: Floats) -> None:
        count = len(service)
        self.lengths, self._last = np.empty(1 << count), np.empty(1 << count, np.int64)
        self._previous = np.empty((1 << count, count), np.int64)
        paths, given = np.full((1 << count, count), np.inf), floats(matrix).copy()
        _shortest(given, service.copy(), paths, self._previous, self.lengths, self._last)

    def route(self, held: int) -> Ints:
        """The stops of a set, which is a bit for each, in their best order."""
        if self.lengths[held] == np.inf:
            # No order can be travelled, so none was recorded.
            return ints([stop for stop in range(held.bit_length()) if held >> stop & 1])
        route, stop = [], int(self._last[held])
        while held:
            route.append(stop)
            held, stop = held ^ 1 << stop, int(self._previous[held, stop])
        return ints(route[::-1])


def routes_by_depot(matrix: Floats, service: Floats) -> list[SubsetRoutes]:
    """One table for each depot of the matrix, or a single one if it has none."""
    stops = np.arange(len(service))
    rows = [np.append(stops, depot) for depot in range(len(service), len(matrix))] or [stops]
    return [SubsetRoutes(matrix[np.ix_(kept, kept)], service) for kept in rows]


def share_out(lengths: Sequence[Floats], sizes: Floats, total: bool = False) -> list[int]:
    """The set for each route, given its length for every set. Costs 3^count a route.

    The greatest load is the least possible; then so is the second, and so on, or else the total.
    """
    loads = floats(lengths) / sizes[:, None]
    sets = _shared(loads, False)
    if total and np.isfinite(greatest := loads[np.arange(len(sets)), sets].max()):
        return least_total(np.where(loads <= greatest, lengths, np.inf))
    return sets


def least_total(lengths: Sequence[Floats] | Floats) -> list[int]:
    return _shared(floats(lengths).copy(), True)


def _shared(table: Floats, total: bool) -> list[int]:
    routes = len(table)
    best, taken = np.zeros((routes, table.shape[1], routes)), np.zeros(table.shape, np.int64)
    _share_out(table, total, best, taken)
    sets, left = [], table.shape[1] - 1
    for route in reversed(range(routes)):
        sets.append(int(taken[route, left]))
        left ^= sets[-1]
    return sets[::-1]


@light
def _shortest(
    matrix: Floats, service: Floats, paths: Floats, previous: Ints, lengths: Floats, last: Ints
) -> None:
    """Without a depot, a tour starts at its set's lowest stop."""
    depot = len(service) if len(matrix) > len(service) else -1
    lengths[0] = matrix[depot, depot] if depot >= 0 else 0.0
    for held in range(1, len(lengths)):
        home, spent = depot, 0.0
        lengths[held] = np.inf
        for stop in range(paths.shape[1]):
            if not held >> stop & 1:
                continue
            rest, spent = held ^ 1 << stop, spent + service[stop]
            if home < 0:
                home = stop
            if not rest:
                paths[held, stop] = matrix[home, stop]
            for other in range(paths.shape[1] if stop != home else 0):
                length = paths[rest, other] + matrix[other, stop]
                if length < paths[held, stop]:
                    paths[held, stop], previous[held, stop] = length, other
            if paths[held, stop] + matrix[stop, home] < lengths[held]:
                lengths[held], last[held] = paths[held, stop] + matrix[stop, home], stop
        lengths[held] += spent


@light
def _share_out(loads: Floats, total: bool, best: Floats, taken: Ints) -> None:
    """Row r: the loads, falling, with which routes 0 to r best hold each set, or their total."""
    for held in range(loads.shape[1]):
        best[0, held, 0], taken[0, held] = loads[0, held], held
    for route in range(1, len(loads)):
        for held in range(loads.shape[1]):
            kept, part = best[route, held], held + 1
            kept[0], taken[route, held] = np.inf, held
            while part:
                part = (part - 1) & held
                load, rest = loads[route, part], best[route - 1, held ^ part]
                if total and load + rest[0] < kept[0]:
                    kept[0], taken[route, held] = load + rest[0], part
                elif (
                    not total and max(load, rest[0]) <= kept[0] and _lowers(kept, rest, load, route)
                ):
                    taken[route, held] = part


@inline
def _lowers(kept: Floats, rest: Floats, load: float, count: int) -> bool:
    """Put the load among the `count` others, and keep that list if it comes before the kept one."""
    lower, used = False, 0
    for place in range(count + 1):
        if used == place and (used == count or load >= rest[used]):
            value = load
        else:
            value, used = rest[used], used + 1
        if not lower and value > kept[place]:
            return False
        lower = lower or value < kept[place]
        kept[place] = value
    return lower
