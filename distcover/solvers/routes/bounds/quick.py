"""Bounds on routes that cost a few shortest-path searches."""

import math

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, ints
from distcover.basics.precision import SUM_ERROR
from distcover.problems import CountCover, Problem
from distcover.proof import Proof
from distcover.solvers.routes.bounds.evidence import too_few, weighed
from distcover.solvers.routes.bounds.held_karp import Loads, network_ascent
from distcover.solvers.routes.stops import Stops
from distcover.solvers.routes.travel import Travel
from distcover.solvers.routes.trips import check_servable, groups, idle_lengths, lone_trips


def lower_bound(problem: Problem) -> float:
    return quick_bound(Stops(Travel(problem)))


def quick_bound(stops: Stops) -> float:
    """The farthest stop, an idle route, all the service, and a spanning forest of the stops.

    Raises `InfeasibleError` if these find that there is no cover.
    """
    trips, idle, fleet = lone_trips(stops), idle_lengths(stops), stops.fleet
    check_servable(stops, trips, idle)
    if isinstance(stops.problem, CountCover):
        return _fewest_tours(stops, float(stops.problem.bounds[0]))
    loads = [0.0, Proof(stops.service.sum() / fleet.sizes.sum(), "all-service")]
    if stops.rooted:
        ways = idle[fleet.sites] / fleet.sizes
        if (site := stops.sites[fleet.sites[ways.argmax()]]).min() >= 0:
            loads.append(Proof(ways.max(), "idle-path", {"site": site}))
    if stops.count:
        loads.append(Proof(trips.max(), "lone-trip", {"stops": ints([trips.argmax()])}))
    loads = [weighed(stops, load, 1.0) for load in loads]
    if stops.count and stops.network:
        loads.append(_forest_loads(stops, stops.routes_at(fleet)).least)
    return stops.proved_load(max(loads))


def fewest_within(stops: Stops, loads: Loads, bound: float) -> float:
    """The fewest tours within the bound."""
    counts = (count for count, load in enumerate(loads.by_routes) if fits(stops, load, bound))
    return too_few(next(counts, len(loads.by_routes)), loads.least)


def fits(stops: Stops, load: float, bound: float) -> bool:
    """Whether a bound on a tour's length leaves it possible that the checker accepts it."""
    return stops.problem.length_unit.least(stops.proved(load)) <= bound


def _fewest_tours(stops: Stops, bound: float) -> float:
    if not stops.count:
        return 0.0
    if not stops.network:
        count = math.ceil(stops.service.sum() / (bound or 1.0) * (1 - 2 * SUM_ERROR))
        return too_few(max(0, count - 1), Proof(bound, "all-service"))
    loads = _forest_loads(stops, (ints([stops.count]), np.ones(stops.count)))
    # The forest takes arcs either way, but a tour stays among nodes that reach one another.
    apart = Proof(len(distinct(groups(stops)[stops.nodes])), "groups")
    return max(apart, fewest_within(stops, loads, bound))


def _forest_loads(stops: Stops, routes: tuple[Ints, Floats]) -> Loads:
    ascent = network_ascent(stops, routes)
    ascent.step()
    return ascent.loads.weighed(stops, stops.travel.scale)
