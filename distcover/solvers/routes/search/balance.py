"""Once the fullest route is settled, shorten the others."""

import math

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.clock import Deadline
from distcover.solvers.routes.distances import distances
from distcover.solvers.routes.search.annealing import Duties, RouteSearch, Schedule
from distcover.solvers.routes.search.routing import Routing
from distcover.solvers.routes.stops import Routes
from distcover.solvers.routes.subsets import SubsetRoutes

#: A route with at most this many stops is put in its best order.
ORDERED_STOPS = 12
#: With more routes than this, several are settled at a time.
_LEVELS = 12
#: Sums of the same legs in another order may differ by this much.
_ROUNDING = 1 + 1e-13


def balanced(
    routing: Routing,
    routes: Routes,
    total_under: float | None,
    rng: Generator,
    schedule: Schedule,
    deadline: Deadline,
) -> Routes:
    """Lower the second greatest load, then the third and so on, or the total under a given load.

    Each level is a cooling in which the settled routes may change, but may not grow.
    """
    sizes = routing.fleet.sizes
    levels = _levels(len(routes)) if total_under is None else []
    share = Schedule(max(1, (schedule.moves or 0) // (len(levels) + 1)), schedule.repeatable)

    def cooled(duties: Duties, left: int) -> Routes:
        until = deadline if schedule.repeatable else deadline.share(1 / left)
        return RouteSearch(routing.space, routes, rng, duties).cooled(share, until)

    for done, settled in enumerate(levels):
        if deadline.expired:
            break
        lengths = routing.lengths(routes)
        is_settled = np.argsort(np.argsort(-lengths / sizes, kind="stable")) < settled
        caps = np.where(is_settled, lengths * _ROUNDING, math.inf)
        duties = Duties(routing.table.service, np.where(is_settled, math.inf, sizes), caps)
        routes = cooled(duties, len(levels) + 1 - done)
    if routing.count > 1 and not deadline.expired:
        caps = routing.lengths(routes) if total_under is None else total_under * sizes
        routes = cooled(Duties(routing.table.service, caps=caps * _ROUNDING, total=True), 1)
    return [in_best_order(routing, route) for route in routes]


def _levels(count: int) -> list[int]:
    """How many of the routes are settled in each cooling."""
    if count <= _LEVELS:
        return list(range(1, count))
    return sorted({int(settled) for settled in np.geomspace(1, count, _LEVELS + 1)})[:-1]


def in_best_order(routing: Routing, route: Ints) -> Ints:
    depot, stops = route[: int(routing.rooted)], route[int(routing.rooted) :]
    if not 2 <= len(stops) <= ORDERED_STOPS:
        return route
    places = np.append(stops, depot)
    pairs = np.repeat(places, len(places)), np.tile(places, len(places))
    matrix: Floats = distances(routing.space, *pairs).reshape(len(places), -1)
    order = SubsetRoutes(matrix, np.zeros(len(stops))).route((1 << len(stops)) - 1)
    return ints(np.append(depot, stops[order]))
