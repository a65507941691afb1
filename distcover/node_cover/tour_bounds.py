"""Held-Karp bounds on the longest tour: on all the stops, and on those far from the depots."""

import math
from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from distcover.arrays import Floats, Ints, floats, ints
from distcover.clock import Deadline
from distcover.kernels.held_karp import Ascent, span_matrix, span_neighbours
from distcover.kernels.routes import MATRIX, UNIFORM, Distances
from distcover.node_cover.tour_stops import Stops

#: The shares of the stops, farthest first, whose bounds compete.
_SHARES = 1.0, 0.9, 0.75, 0.55, 0.35, 0.15
_TRIAL_STEPS = 25
_HOME_WORK = 10_000_000


def held_karp_bounds(
    stops: Stops, space: Distances, deadline: Deadline, steps: float = math.inf
) -> Iterator[float]:
    """A proved bound after each step of ascent, until it converges or runs out of time or steps."""
    metric = None if deadline.expired else stops.metric(space, deadline)
    if metric is None or metric.rule == UNIFORM:
        return
    dense = metric.rule == MATRIX
    ascents = _dense_ascents(stops, metric.matrix) if dense else [_sparse_ascent(stops, metric)]
    done = 0
    while ascents:
        for _ in range(_TRIAL_STEPS):
            for ascent in ascents:
                if deadline.expired or done >= steps:
                    return
                ascent.step()
                done += 1
                yield stops.proved(max(0.0, ascent.bound))
        ascents.sort(key=lambda ascent: -ascent.bound)
        ascents = [ascent for ascent in ascents[: -(-len(ascents) // 2)] if not ascent.converged]


def _dense_ascents(stops: Stops, matrix: Floats) -> list[Ascent]:
    """Tours may skip stops, so a bound on some holds for all.

    Without the stops near the depots, every busy tour must pay for the way out and back.
    """
    count, everything = stops.count, ints(np.arange(stops.count))

    def ascent(kept: Ints, homes: Floats, tours: Ints) -> Ascent:
        spanner = partial(span_matrix, floats(matrix[np.ix_(kept, kept)]))
        return Ascent(spanner, homes[:, kept], tours, _patience(len(kept)))

    if not stops.rooted and stops.tours == 1:
        return [ascent(everything[1:], matrix[:1], ints([1]))]
    if not stops.rooted:
        # Tours without their closing legs are paths from a depot that is everywhere.
        return [ascent(everything, np.zeros((1, count)), ints([stops.tours]))]
    homes = matrix[np.unique(stops.depots), :count]
    outward = np.argsort(-homes.min(axis=0), kind="stable")
    sizes = {math.ceil(share * count) for share in _SHARES[: None if stops.tours > 1 else 1]}
    return [ascent(np.sort(outward[:size]), homes, stops.shares) for size in sorted(sizes)[::-1]]


def _sparse_ascent(stops: Stops, space: Distances) -> Ascent:
    """One ascent that knows only each stop's nearest others, and takes the depots as one."""
    count, visited = stops.count, stops.places[: stops.count]
    gaps, homes = space.gaps, np.zeros(count)
    if not stops.network:
        gaps = stops.straight(visited[:, None], visited[space.near])
    if stops.rooted and stops.network:
        homes = stops.network.regions(stops.roots).distance[visited]
    elif stops.rooted and len(stops.roots) * count <= _HOME_WORK:
        homes = reduce(np.minimum, (stops.straight(visited, root) for root in stops.roots[:, None]))
    tails, heads = np.repeat(np.arange(count), gaps.shape[1]), ints(space.near.ravel())
    once = np.unique(np.minimum(tails, heads) * count + np.maximum(tails, heads), return_index=True)
    pairs = once[1][np.isfinite(gaps.ravel()[once[1]])]
    spanner = partial(span_neighbours, tails[pairs], heads[pairs], gaps.ravel()[pairs], gaps[:, -1])
    return Ascent(spanner, homes[None], ints([stops.tours]), _patience(count))


def _patience(count: int) -> int:
    """Steps without a gain before the stride shrinks; large instances can afford few."""
    return 25 if count <= 600 else 8 if count <= 3200 else 2
