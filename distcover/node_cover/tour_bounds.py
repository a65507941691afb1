"""Held-Karp bounds on the longest tour: on all the stops, and on those far from the depots."""

import math
from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from distcover.arrays import Floats, Ints, ints
from distcover.clock import Deadline
from distcover.kernels.held_karp import Ascent, span_network, span_pairs
from distcover.kernels.paths import Network
from distcover.kernels.route_search import distances
from distcover.kernels.routes import MATRIX, UNIFORM, Distances
from distcover.node_cover.tour_stops import Stops

#: The shares of the stops, farthest first, whose bounds compete.
_SHARES = 1.0, 0.9, 0.75, 0.55, 0.35, 0.15
_TRIAL_STEPS = 25
_HOME_WORK = 10_000_000
#: The largest point set whose pairs are all measured once.
_MEASURED_POINTS = 50_000


def held_karp_bounds(
    stops: Stops, space: Distances, deadline: Deadline, steps: float = math.inf
) -> Iterator[float]:
    """Proved bounds, until the ascent converges or runs out of time or steps."""
    metric = None if deadline.expired else stops.metric(space, deadline)
    if metric is not None and metric.rule == MATRIX:
        bounds = _race(_dense_ascents(stops, metric, deadline), deadline, steps)
    elif deadline.expired:
        return
    elif stops.network:
        bounds = _race([_sparse_ascent(stops, stops.network)], deadline, steps)
    else:
        bounds = _on_many_points(stops, space, deadline, steps)
    yield from (stops.proved(max(0.0, bound)) for bound in bounds)


def _race(ascents: list[Ascent], deadline: Deadline, steps: float) -> Iterator[float]:
    """Step the ascents in turn, and drop the weaker half now and then."""
    done = 0
    while ascents:
        for ascent in ascents * _TRIAL_STEPS:
            if deadline.expired or done >= steps:
                return
            ascent.step()
            done += 1
            yield ascent.bound
        ascents.sort(key=lambda ascent: -ascent.bound)
        ascents = [ascent for ascent in ascents[: -(-len(ascents) // 2)] if not ascent.converged]


def _dense_ascents(stops: Stops, space: Distances, deadline: Deadline) -> list[Ascent]:
    """Tours may skip stops, so a bound on some holds for all.

    Without the stops near the depots, every busy tour must pay for the way out and back.
    """
    count, everything = stops.count, ints(np.arange(stops.count))

    def ascent(kept: Ints, homes: Floats, tours: Ints) -> Ascent:
        spanner = partial(span_pairs, space, kept, 1.0, deadline)
        return Ascent(spanner, homes[:, kept], tours, _patience(len(kept)))

    if not stops.rooted and stops.tours == 1:
        return [ascent(everything[1:], space.matrix[:1], ints([1]))]
    if not stops.rooted:
        # Tours without their closing legs are paths from a depot that is everywhere.
        return [ascent(everything, np.zeros((1, count)), ints([stops.tours]))]
    homes = space.matrix[np.unique(stops.depots), :count]
    outward = np.argsort(-homes.min(axis=0), kind="stable")
    sizes = {math.ceil(share * count) for share in _SHARES[: None if stops.tours > 1 else 1]}
    return [ascent(np.sort(outward[:size]), homes, stops.shares) for size in sorted(sizes)[::-1]]


def _sparse_ascent(stops: Stops, network: Network) -> Ascent:
    """One ascent along a network's paths, which takes the depots as one."""
    visited, homes = stops.places[: stops.count], np.zeros(stops.count)
    if stops.rooted and stops.network:
        homes = network.regions(stops.roots).distance[visited]
    elif stops.rooted and len(stops.roots) * stops.count <= _HOME_WORK:
        homes = reduce(np.minimum, (stops.straight(visited, root) for root in stops.roots[:, None]))
    spanner = partial(span_network, network, visited)
    return Ascent(spanner, homes[None], ints([stops.tours]), _patience(stops.count))


def _on_many_points(
    stops: Stops, space: Distances, deadline: Deadline, steps: float
) -> Iterator[float]:
    """Find penalties along the edges between near points, then prove them on all the pairs."""
    everything = ints(np.arange(stops.count))
    measured = distances(space, everything, np.zeros_like(everything))
    if space.rule in (MATRIX, UNIFORM) or stops.count > _MEASURED_POINTS or not measured.any():
        return
    unit = stops.straight(stops.places[: stops.count], stops.places[:1]).max() / measured.max()
    ascent = _sparse_ascent(stops, stops.terrain.network)
    for _ in _race([ascent], deadline.share(0.5), steps):
        pass
    yield ascent.bound_under(partial(span_pairs, space, everything, unit, deadline))


def _patience(count: int) -> int:
    """Steps without a gain before the stride shrinks; large instances can afford few."""
    return 25 if count <= 600 else 8 if count <= 3200 else 2
