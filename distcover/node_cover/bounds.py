"""Lower bounds that cost little more than a spanning forest. Tree bounds hold for walks too."""

import math

import numpy as np

from distcover.arrays import floats
from distcover.clock import Deadline
from distcover.context import Context
from distcover.errors import InfeasibleError
from distcover.kernels.balls import Explorer
from distcover.node_cover.limits import Limits
from distcover.node_cover.merge import merge_bound
from distcover.node_cover.terrain import Terrain
from distcover.precision import SUM_ERROR
from distcover.problems import (
    BoundedTree,
    CountCover,
    MinMaxCover,
    MixedBounds,
    Problem,
    WeakCover,
)

_BISECTION_GAP = 1e-9
#: The farthest-first bound is given up after this many distances have been compared.
_SPREAD_WORK = 1_000_000_000


def lower_bound(problem: Problem) -> float:
    """A proved bound for any node-cover problem. Raises `InfeasibleError` if it finds no cover."""
    if isinstance(problem, MinMaxCover):
        return minmax_bound(Terrain(problem), problem.shape == "tour", Deadline())
    assert isinstance(problem, CountCover)
    return count_bound(Limits(problem))


def minmax_bound(terrain: Terrain, tours: bool, deadline: Deadline) -> float:
    """The best of the forest bounds and the distance bounds; a tour goes there and back."""
    if not len(terrain.stops):
        return 0.0
    trips = 2 if tours else 1
    bound = terrain.proved(_forest_bound(terrain, deadline))
    if terrain.roots is not None:
        bound = max(bound, trips * _farthest_from_roots(terrain) * terrain.scale)
    spread = _spread(terrain, bound / terrain.scale / trips, deadline)
    return max(bound, trips * spread * terrain.scale)


def begin_count(problem: CountCover, context: Context) -> Limits:
    """Make a count problem ready for work, and report its bound."""
    limits = Limits(problem)
    context.report(lower_bound=count_bound(limits))
    return limits


def count_bound(limits: Limits) -> float:
    """N(1) under every weighting in which a feasible part weighs at most 1, and the like."""
    problem, shares, room = limits.problem, limits.shares, limits.room
    if isinstance(problem, WeakCover):
        return limits.forest_under(shares.min(axis=0)).needed(room)
    if len(shares) > 1:
        barred = np.where(shares.max(axis=0) <= room, 0.0, np.inf)
        weightings = *shares, shares.mean(axis=0)
        return max(limits.forest_under(row + barred).needed(room) for row in weightings)
    bound = float(limits.forest.needed(room))
    if isinstance(problem, MixedBounds):
        return _mixed_bound(limits, bound)
    if isinstance(problem, BoundedTree) and limits.complete:
        return max(bound, merge_bound(limits.forest, limits.fitting(shares[0]), room))
    return bound


def _forest_bound(terrain: Terrain, deadline: Deadline) -> float:
    """The least B with N(B) <= k, from the mean weight of the lightest cover upwards."""
    weights = terrain.lightest.weights
    low, high = float(weights.sum()) / terrain.k, float(weights.max())
    low = math.ceil(low) if terrain.whole else low
    if low >= high or terrain.passes(low * (1 + SUM_ERROR)):
        return low
    while high > low * (1 + _BISECTION_GAP) and not deadline.expired:
        middle = (low + high) // 2 if terrain.whole else math.sqrt(low) * math.sqrt(high)
        if terrain.passes(middle):
            high = middle
        else:
            low = middle + terrain.whole
    return low


def _farthest_from_roots(terrain: Terrain) -> float:
    assert terrain.roots is not None
    sites = np.unique(terrain.roots)
    if terrain.complete:
        explorer = Explorer(terrain.network)
        explorer.ball(sites, keep=True)
        return float(explorer.known[terrain.stops].max())
    nearest = np.full(len(terrain.stops), np.inf)
    for site in sites.tolist():
        np.minimum(nearest, terrain.straight_from(site), out=nearest)
    return float(terrain.least_walk(nearest).max())


def _spread(terrain: Terrain, known: float, deadline: Deadline) -> float:
    """The least distance among k + 1 farthest-first stops, two of which share a part.

    Returns 0 as soon as that cannot exceed `known`.
    """
    stops = terrain.stops
    if terrain.k >= len(stops):
        return 0.0
    explorer = Explorer(terrain.network)
    nearest, place, radius = np.full(len(stops), np.inf), 0, 0.0
    for chosen in range(terrain.k):
        if terrain.complete:
            explorer.ball(stops[place : place + 1], keep=True)
            nearest = explorer.known[stops]
        else:
            nearest = np.minimum(nearest, terrain.least_walk(terrain.straight_from(stops[place])))
        place = int(nearest.argmax())
        radius = float(nearest[place])
        if radius <= known or deadline.expired or chosen * len(stops) > _SPREAD_WORK:
            return 0.0
    return radius


def _mixed_bound(limits: Limits, needed: float) -> float:
    """The least j whose j largest bounds can pay for a spanning forest of j trees."""
    forest, bounds = limits.forest, np.sort(limits.problem.bounds)[::-1][: limits.n]
    room = (bounds / bounds[0] if bounds[0] else bounds).cumsum() * limits.room
    weights = np.append(0.0, forest.edges.costs.cumsum())
    edge_counts = limits.n - np.arange(1, len(bounds) + 1)
    lightest = floats(np.append(weights, np.inf)[np.minimum(edge_counts, len(weights))])
    enough = np.flatnonzero(lightest <= room)
    if not len(enough) or needed > len(bounds):
        raise too_few_bounds(limits.problem)
    return max(needed, float(enough[0] + 1))


def too_few_bounds(problem: CountCover) -> InfeasibleError:
    return InfeasibleError(
        f"the bounds are too few or too small: no {len(problem.bounds)} trees within them hold "
        f"all {problem.graph.n} nodes. Add bounds, or raise them."
    )
