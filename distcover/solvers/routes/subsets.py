"""The best tours through a handful of stops, by dynamic programs over their subsets."""

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.kernels.jit import kernel


def best_routes(matrix: Floats, count: int, tours: int) -> tuple[float, list[Ints]]:
    """The least longest route, and such routes, under a metric on `count` stops and any depots.

    Costs 2^count * count^2 (Held and Karp 1962) and 3^count per tour.
    """
    sets, rooted = 1 << count, len(matrix) > count
    matrix = floats(matrix).copy()
    costs, last = np.empty((tours, sets)), np.empty((tours, sets), np.int64)
    previous = np.empty((tours, sets, count), np.int64)
    for tour in range(tours):
        depot, paths = count + tour if rooted else -1, np.full((sets, count), np.inf)
        _price_tours(matrix, depot, paths, previous[tour], costs[tour], last[tour])
    longest, taken = costs.copy(), np.tile(np.arange(sets), (tours, 1))
    _share_out(costs, longest, taken)
    routes, left = [], sets - 1
    for tour in reversed(range(tours)):
        held = int(taken[tour, left])
        left ^= held
        route, stop = [count + tour] if rooted else [], int(last[tour, held])
        while held:
            route.append(stop)
            held, stop = held ^ 1 << stop, int(previous[tour, held, stop])
        routes.append(ints(route))
    return float(longest[-1, -1]), routes[::-1]


@kernel
def _price_tours(
    matrix: Floats, depot: int, paths: Floats, previous: Ints, costs: Floats, last: Ints
) -> None:
    """The shortest tour of each set. Without a depot it starts at the set's lowest stop."""
    costs[0] = 0.0
    for held in range(1, len(costs)):
        home = depot
        costs[held] = np.inf
        for stop in range(paths.shape[1]):
            if not held >> stop & 1:
                continue
            rest = held ^ 1 << stop
            if home < 0:
                home = stop
            if not rest:
                paths[held, stop] = matrix[home, stop]
            for other in range(paths.shape[1] if stop != home else 0):
                length = paths[rest, other] + matrix[other, stop]
                if length < paths[held, stop]:
                    paths[held, stop], previous[held, stop] = length, other
            if paths[held, stop] + matrix[stop, home] < costs[held]:
                costs[held], last[held] = paths[held, stop] + matrix[stop, home], stop


@kernel
def _share_out(costs: Floats, longest: Floats, taken: Ints) -> None:
    """Row t: the best way for tours 0 to t to hold each set, and the part that tour t takes."""
    for tour in range(1, len(costs)):
        for held in range(costs.shape[1]):
            part = held
            while part:
                part = (part - 1) & held
                value = max(costs[tour, part], longest[tour - 1, held ^ part])
                if value < longest[tour, held]:
                    longest[tour, held], taken[tour, held] = value, part
