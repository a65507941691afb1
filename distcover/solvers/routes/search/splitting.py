"""Cut one long route into several of about the same length (Beasley 1983)."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from distcover.basics.arrays import Floats, Ints, frozen, ints
from distcover.kernels.jit import kernel
from distcover.solvers.routes.distances import Distances, distance, distances

_BISECTIONS = 24
#: Pieces are matched to at most this many different depots.
_DEPOTS = 300


def split_route(
    space: Distances, order: Ints, tours: int, depots: Ints, rng: np.random.Generator | None = None
) -> list[Ints] | None:
    """Consecutive pieces of the order, each with a depot if there are any. None if none are found.

    `depots` names each tour's depot by the first one at the same node. The first cut is at the
    longest leg or, given `rng`, at a random one that is likely to be long.
    """
    sites, count = np.unique(depots), len(order)
    if len(sites) > 1 and tours > _DEPOTS:
        return None
    homes = np.full(count, np.inf if len(sites) else -1.0)
    for site in sites.tolist():
        homes = np.minimum(homes, distances(space, order, np.full(count, site)))
    legs = distances(space, order, np.roll(order, -1))
    turn = -1 - int((legs if rng is None else legs / (1 - rng.random(count))).argmax())
    order, homes, legs = (frozen(np.roll(values, turn)) for values in (order, homes, legs))
    starts = np.empty(count, np.int64)
    low, high = 0.0, 2.0 * float(legs[np.isfinite(legs)].sum() + max(0.0, homes.max()))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        fits = _cut(space, order, homes, legs, middle, starts) <= tours
        low, high = (low, middle) if fits else (middle, high)
    pieces = np.split(order, starts[1 : _cut(space, order, homes, legs, high, starts)])
    if len(pieces) > tours:
        return None
    if len(sites) > 1:
        return _matched(space, pieces, depots)
    pieces += [ints([])] * (tours - len(pieces))
    return (
        [np.append(count + tour, piece) for tour, piece in enumerate(pieces)]
        if len(sites)
        else pieces
    )


def relocate_route(space: Distances, routes: list[Ints], rng: np.random.Generator) -> list[Ints]:
    """Join two short neighbouring routes without depots, and cut the longest in two.

    Annealing moves only the borders between routes, and cannot send one to another cluster.
    """
    owners = np.empty(len(space.near), np.int64)
    owners[np.concatenate(routes)] = np.repeat(np.arange(len(routes)), list(map(len, routes)))
    lengths = np.array([distances(space, route, np.roll(route, -1)).sum() for route in routes])
    longest, own, other = int(lengths.argmax()), owners[:, None], owners[space.near]
    guessed = lengths * rng.uniform(1.0, 1.3, len(routes))
    guessed[longest] = np.inf
    joined = np.where(own == other, np.inf, guessed[own] + guessed[other] + 2 * space.gaps)
    stop, place = divmod(int(joined.argmin()), joined.shape[1])
    halves = split_route(space, routes[longest], 2, ints([]), rng)
    if halves is None or joined[stop, place] == np.inf:
        return routes
    ends = stop, space.near[stop, place]
    loops = [
        np.roll(routes[owners[end]], -int((routes[owners[end]] == end).argmax())) for end in ends
    ]
    changed = longest, *owners[list(ends)]
    kept = [route for number, route in enumerate(routes) if number not in changed]
    return [*kept, *halves, np.concatenate(loops)]


def _matched(space: Distances, pieces: list[Ints], depots: Ints) -> list[Ints] | None:
    """Give each piece a depot, which enters its loop where that costs least."""
    order, onward = np.concatenate(pieces), np.concatenate([np.roll(piece, -1) for piece in pieces])
    legs, ends = distances(space, order, onward), np.cumsum([0, *map(len, pieces)])

    def detours(depot: int, part: slice) -> Floats:
        home = np.full(len(order[part]), depot)
        return (
            distances(space, order[part], home) + distances(space, onward[part], home) - legs[part]
        )

    lengths = np.array([np.minimum.reduceat(detours(d, slice(None)), ends[:-1]) for d in depots])
    lengths += np.add.reduceat(legs, ends[:-1])
    try:
        # A high power makes the least sum nearly the least maximum.
        chosen = linear_sum_assignment((lengths / (lengths.min(axis=0).max() or 1.0)) ** 8)
    except ValueError:
        return None
    routes = [ints([len(order) + tour]) for tour in range(len(depots))]
    for tour, piece in zip(*chosen, strict=True):
        entry = int(detours(depots[tour], slice(ends[piece], ends[piece + 1])).argmin())
        routes[tour] = np.append(routes[tour], np.roll(pieces[piece], -1 - entry))
    return routes


@kernel
def _cut(
    space: Distances, order: Ints, homes: Floats, legs: Floats, limit: float, starts: Ints
) -> int:
    """Cut greedily, and return the number of pieces. A negative home stands for no depot."""
    pieces, first, length = 1, 0, 0.0
    starts[0] = 0
    for last in range(1, len(order)):
        length += legs[last - 1]
        if homes[last] < 0:
            closing = distance(space, order[first], order[last])
        else:
            closing = homes[first] + homes[last]
        if length + closing > limit:
            starts[pieces] = first = last
            pieces, length = pieces + 1, 0.0
    return pieces
