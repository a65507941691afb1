"""Cut one long route into several of about the same length (Beasley 1983)."""

import math

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.basics.loading import load
from distcover.kernels.jit import light
from distcover.solvers.routes.distances import Distances, distance, distances, legs
from distcover.solvers.routes.search.annealing import Duties

_BISECTIONS = 24
#: Pieces are matched to at most this many different depots.
_DEPOTS = 300
_MOST_TRIPS = 2_000_000


def split_route(
    space: Distances, order: Ints, depots: Ints, duties: Duties, rng: Generator | None = None
) -> list[Ints] | None:
    """Consecutive pieces of the order, one for each of the duties' sizes. None if none are found.

    `depots` names each route's depot, if they have any, by the first one with the same ends.
    """
    sites, sizes = np.unique(depots), floats(duties.sizes)
    if len(sites) > 1 and len(sizes) > _DEPOTS:
        return None
    pieces = Cutter(space, order, sites, duties.service, rng).even_pieces(sizes)
    if len(pieces) > len(sizes):
        return None
    if len(sites) > 1:
        return _matched(space, pieces, depots, duties)
    pieces += [ints([])] * (len(sizes) - len(pieces))
    return (
        [np.append(len(order) + tour, piece) for tour, piece in enumerate(pieces)]
        if len(sites)
        else pieces
    )


class Cutter:
    """Cuts a loop of stops greedily, with each piece closed at the best of these depots.

    The first cut is at the longest leg or, given `rng`, at a random one that is likely to be long.
    """

    def __init__(
        self,
        space: Distances,
        order: Ints,
        sites: Ints,
        service: Floats | float,
        rng: Generator | None,
    ) -> None:
        steps = legs(space, order)
        turn = -1 - int((steps if rng is None else steps / (1 - rng.random(len(order)))).argmax())
        self.order, steps = frozen(np.roll(order, turn)), np.roll(steps, turn)
        self._space, self._starts = space, np.empty(len(order), np.int64)
        self._steps = floats([steps, np.broadcast_to(service, len(space.near))[self.order]])
        # So many depots are taken as one, which is then the nearest at each end.
        rows = len(sites) if len(sites) * len(order) <= _MOST_TRIPS else 1
        self._trips = np.full((len(order), rows, 2), np.inf)
        for row, site in enumerate(sites.tolist()):
            home, trips = np.full(len(order), site), self._trips[:, row % rows]
            found = distances(space, home, self.order), distances(space, self.order, home)
            np.minimum(trips, np.column_stack(found), out=trips)
        lengths = self._steps[np.isfinite(self._steps)].sum()
        #: A limit that no piece needs to pass.
        self._ample = 2 * float(lengths + self._trips[np.isfinite(self._trips)].max(initial=0.0))

    def even_pieces(self, sizes: Floats) -> list[Ints]:
        """At most one for each size, unless there are more legs that cannot be travelled."""
        low, high = 0.0, self._ample / sizes.min()
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            fits = len(self.cuts(middle * sizes)) < len(sizes)
            low, high = (low, middle) if fits else (middle, high)
        return np.split(self.order, self.cuts(high * sizes))

    def cuts(self, limits: Floats) -> Ints:
        """Where the second and later pieces start. Piece j has the j-th limit, or the last."""
        count = _cut(
            self._space, self.order, self._trips, self._steps, floats(limits), self._starts
        )
        return self._starts[1:count].copy()


def relocate_route(
    space: Distances, routes: list[Ints], service: Floats, rng: Generator
) -> list[Ints]:
    """Join two short neighbouring routes without depots, and cut the longest in two.

    Annealing moves only the borders between routes, and cannot send one to another cluster.
    """
    owners = np.empty(len(space.near), np.int64)
    owners[np.concatenate(routes)] = np.repeat(np.arange(len(routes)), list(map(len, routes)))
    lengths = np.array([(legs(space, route) + service[route]).sum() for route in routes])
    longest, own, other = int(lengths.argmax()), owners[:, None], owners[space.near]
    guessed = lengths * rng.uniform(1.0, 1.3, len(routes))
    guessed[longest] = np.inf
    joined = np.where(own == other, np.inf, guessed[own] + guessed[other] + 2 * space.gaps)
    stop, place = divmod(int(joined.argmin()), joined.shape[1])
    halves = split_route(space, routes[longest], ints([]), Duties(service, np.ones(2)), rng)
    if halves is None or joined[stop, place] == np.inf:
        return routes
    ends = stop, space.near[stop, place]
    loops = [
        np.roll(routes[owners[end]], -int((routes[owners[end]] == end).argmax())) for end in ends
    ]
    changed = longest, *owners[list(ends)]
    kept = [route for number, route in enumerate(routes) if number not in changed]
    return [*kept, *halves, np.concatenate(loops)]


def _matched(
    space: Distances, pieces: list[Ints], depots: Ints, duties: Duties
) -> list[Ints] | None:
    """Give each piece a depot, which enters its loop where that costs least."""
    order, onward = np.concatenate(pieces), np.concatenate([np.roll(piece, -1) for piece in pieces])
    steps, ends = distances(space, order, onward), np.cumsum([0, *map(len, pieces)])

    def detours(depot: int, part: slice) -> Floats:
        home = np.full(len(order[part]), depot)
        trips = distances(space, order[part], home) + distances(space, home, onward[part])
        with np.errstate(invalid="ignore"):
            return trips - steps[part]

    lengths = np.array([np.minimum.reduceat(detours(d, slice(None)), ends[:-1]) for d in depots])
    lengths += np.add.reduceat(
        steps + np.broadcast_to(duties.service, len(order))[order], ends[:-1]
    )
    lengths /= floats(duties.sizes)[:, None]
    assign = load("scipy.optimize").linear_sum_assignment
    try:
        # A high power makes the least sum nearly the least maximum.
        chosen = assign((lengths / (lengths.min(axis=0).max() or 1.0)) ** 8)
    except ValueError:
        return None
    routes = [ints([len(order) + tour]) for tour in range(len(depots))]
    for tour, piece in zip(*chosen, strict=True):
        entry = int(detours(depots[tour], slice(ends[piece], ends[piece + 1])).argmin())
        routes[tour] = np.append(routes[tour], np.roll(pieces[piece], -1 - entry))
    return routes


@light
def _cut(
    space: Distances, order: Ints, trips: Floats, steps: Floats, limits: Floats, starts: Ints
) -> int:
    """`steps` has each stop's leg and service, and `trips` its ways from and to each depot."""
    pieces, first, length = 1, 0, steps[1, 0]
    starts[0] = 0
    for last in range(1, len(order)):
        length += steps[0, last - 1] + steps[1, last]
        closing = math.inf if trips.shape[1] else distance(space, order[last], order[first])
        for site in range(trips.shape[1]):
            closing = min(closing, trips[first, site, 0] + trips[last, site, 1])
        if length + closing > limits[min(pieces, len(limits)) - 1]:
            starts[pieces] = first = last
            pieces, length = pieces + 1, steps[1, last]
    return pieces


def dealt_routes(space: Distances, order: Ints, count: int, rooted: bool) -> list[Ints]:
    """`count` routes for stops that cannot all reach one another.

    Each stop in turn joins the end of a route where that adds least, which may be infinite.
    """
    depots = len(space.near) + np.arange(count)
    firsts = depots.copy() if rooted else np.full(count, -1)
    lasts, routes = firsts.copy(), [[depot] if rooted else [] for depot in depots.tolist()]
    for stop in order.tolist():
        used, here = np.flatnonzero(firsts >= 0), np.full(count, stop)
        costs = np.full(count, np.finfo(float).max)
        costs[used] = distances(space, lasts[used], here[used]) + distances(
            space, here[used], firsts[used]
        )
        route = int(costs.argmin())
        routes[route].append(stop)
        firsts[route], lasts[route] = routes[route][0], stop
    return [ints(route) for route in routes]
