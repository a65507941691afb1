"""Bounds on routes that cost a few shortest-path searches."""

import math

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, ints
from distcover.basics.precision import SUM_ERROR
from distcover.problems import CountCover, Problem
from distcover.solvers.routes.bounds.held_karp import network_ascent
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
    loads = [trips.max(initial=0.0), stops.service.sum() / fleet.sizes.sum()]
    loads += (idle[fleet.sites] / fleet.sizes).tolist() if stops.rooted else []
    if stops.count and stops.network:
        loads.append(_forest_loads(stops, stops.routes_at(fleet)).min())
    return stops.proved_load(float(max(loads)))


def fewest_within(stops: Stops, loads: Floats, bound: float) -> int:
    """The fewest tours within the bound, given the least load for one of them, two, and so on."""
    counts = (count for count, load in enumerate(loads.tolist(), 1) if fits(stops, load, bound))
    return next(counts, len(loads) + 1)


def fits(stops: Stops, load: float, bound: float) -> bool:
    """Whether a bound on a tour's length leaves it possible that the checker accepts it."""
    return stops.problem.length_unit.least(stops.proved(load)) <= bound


def _fewest_tours(stops: Stops, bound: float) -> float:
    if not stops.count:
        return 0.0
    if not stops.network:
        return max(1.0, math.ceil(stops.service.sum() / (bound or 1.0) * (1 - SUM_ERROR)))
    loads = _forest_loads(stops, (ints([stops.count]), np.ones(stops.count)))
    # The forest takes arcs either way, but a tour stays among nodes that reach one another.
    return max(fewest_within(stops, loads, bound), len(distinct(groups(stops)[stops.nodes])))


def _forest_loads(stops: Stops, routes: tuple[Ints, Floats]) -> Floats:
    ascent = network_ascent(stops, routes)
    ascent.step()
    return ascent.loads * stops.travel.scale
