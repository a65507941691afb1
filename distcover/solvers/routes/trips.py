"""The ways between the sites and each stop, and the stops that these show to be beyond serving."""

from functools import reduce

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, first_places, floats, ints
from distcover.errors import InfeasibleError, quote
from distcover.kernels.forests import components
from distcover.problems import CountCover
from distcover.solvers.routes.stops import Stops

#: With more sites than this, a trip is from the nearest start to the nearest end.
_SEPARATE_SITES = 32
_POINT_WORK = 10_000_000


def nearest_trips(stops: Stops, side: int, nodes: Ints | None = None) -> Floats:
    """No more than the way from a start to each stop (side 0), or from it to an end (side 1)."""
    nodes = stops.sites[:, side] if nodes is None else nodes
    if not len(nodes) or nodes.min() < 0:
        return np.zeros(stops.count)
    if stops.network:
        network = stops.network.reversed if side else stops.network
        return network.regions(distinct(nodes)).distance[stops.nodes] * stops.travel.scale
    if len(nodes) * stops.count > _POINT_WORK:
        return np.zeros(stops.count)
    return floats(
        reduce(np.minimum, (stops.straight(stops.nodes, node) for node in nodes[:, None]))
    )


def lone_trips(stops: Stops) -> Floats:
    """No more than the length of any route that serves each stop. For a point set, see `proved`."""
    groups = stops.sites[:, None] if 0 < len(stops.sites) <= _SEPARATE_SITES else [stops.sites]
    trips = (
        nearest_trips(stops, 0, sites[:, 0]) + nearest_trips(stops, 1, sites[:, 1])
        for sites in groups
    )
    return floats(reduce(np.minimum, trips) + stops.service)


def idle_lengths(stops: Stops) -> Floats:
    """The way from each site's start to its end."""
    lengths = np.zeros(len(stops.sites))
    for site, (start, end) in enumerate(stops.sites.tolist()):
        if start != end and min(start, end) >= 0 and stops.network:
            lengths[site] = stops.network.distances(ints([start]))[0, end] * stops.travel.scale
        elif start != end and min(start, end) >= 0:
            lengths[site] = stops.straight(ints([start]), ints([end]))[0]
    return lengths


def check_servable(stops: Stops, trips: Floats, idle: Floats) -> None:
    """Raise `InfeasibleError`, with a name, where these trips rule out every cover."""
    problem, names = stops.problem, stops.graph.names
    arcs = "; without --directed, arcs go both ways" if problem.directed else ""
    for start, end in stops.sites[np.isinf(idle)][:1]:
        raise InfeasibleError(
            f"no way leads from root {quote(names[start])} to end {quote(names[end])}{arcs}"
        )
    cut_off = np.isinf(trips)
    if problem.shape == "tour" and stops.rooted and stops.network:
        labels = groups(stops)
        cut_off |= ~np.isin(labels[stops.nodes], labels[stops.sites[:, 0]])
    for stop in np.sort(stops.nodes[cut_off])[:1]:
        place = stops.nodes == stop
        way = "be left again" if np.isfinite(nearest_trips(stops, 0)[place]).all() else "be reached"
        more = f" (and {cut_off.sum() - 1:,} more)" if cut_off.sum() > 1 else ""
        raise InfeasibleError(
            f"stop {quote(names[stop])} cannot {way}{more}. Leave it out of --terminals{arcs}."
        )
    if isinstance(problem, CountCover):
        _check_within_bound(stops, trips, float(problem.bounds[0]))
    elif (problem.shape == "tour" or not problem.directed) and stops.network:
        apart = stops.nodes[first_places(groups(stops)[stops.nodes])]
        if len(apart) > stops.travel.k:
            first, second = (quote(names[node]) for node in apart[:2])
            raise InfeasibleError(
                f"the stops lie in {len(apart)} groups that no one route can join ({first} and "
                f"{second} are in two), but k is {stops.travel.k}. Raise k{arcs}."
            )


def groups(stops: Stops) -> Ints:
    """A label for each node, equal among those that reach one another."""
    assert stops.network
    network = stops.network
    return components(network.n, network.tails, network.heads, strong=network.directed)


def _check_within_bound(stops: Stops, trips: Floats, bound: float) -> None:
    far = np.flatnonzero(trips > bound)
    worst = float(trips.max(initial=0.0))
    if stops.problem.length_unit.least(stops.proved(worst)) > bound:
        name = quote(stops.graph.names[stops.nodes[trips.argmax()]])
        more = f" (and {len(far) - 1:,} more)" if len(far) > 1 else ""
        raise InfeasibleError(
            f"stop {name} alone takes {worst:.10g}, above the bound {bound:.10g}{more}. "
            "Raise the bound, or leave the stop out of --terminals."
        )
