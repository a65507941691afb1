"""Lower bounds that cost little more than a spanning forest. Tree bounds hold for walks too."""

import math

import numpy as np

from distcover.basics.arrays import floats
from distcover.basics.clock import Deadline
from distcover.basics.precision import SUM_ERROR
from distcover.context import Context
from distcover.errors import InfeasibleError
from distcover.problems import BoundedTree, CountCover, MinMaxCover, MixedBounds, Problem, WeakCover
from distcover.solvers.node_cover.balls import Explorer
from distcover.solvers.node_cover.count_instance import CountInstance
from distcover.solvers.node_cover.light_trees import merge_bound
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance

_BISECTION_GAP = 1e-9
#: The farthest-first bound is given up after this many distances have been compared.
_SPREAD_WORK = 1_000_000_000


def lower_bound(problem: Problem) -> float:
    """A proved bound for any node-cover problem. Raises `InfeasibleError` if it finds no cover."""
    if isinstance(problem, MinMaxCover):
        return minmax_bound(MinMaxInstance(problem), problem.shape == "tour", Deadline())
    assert isinstance(problem, CountCover)
    return count_bound(CountInstance(problem))


def minmax_bound(instance: MinMaxInstance, tours: bool, deadline: Deadline) -> float:
    """The best of the forest bounds and the distance bounds; a tour goes there and back."""
    if not len(instance.stops):
        return 0.0
    trips = 2 if tours else 1
    bound = instance.proved(_forest_bound(instance, deadline))
    if instance.roots is not None:
        bound = max(bound, trips * _farthest_from_roots(instance) * instance.scale)
    spread = _spread(instance, bound / instance.scale / trips, deadline)
    return max(bound, trips * spread * instance.scale)


def begin_count(problem: CountCover, context: Context) -> CountInstance:
    """Make a count problem ready for work, and report its bound."""
    instance = CountInstance(problem)
    context.report(lower_bound=count_bound(instance))
    return instance


def count_bound(instance: CountInstance) -> float:
    """N(1) under every weighting in which a feasible part weighs at most 1, and the like."""
    problem, shares, room = instance.problem, instance.shares, instance.room
    if isinstance(problem, WeakCover):
        return instance.forest_under(shares.min(axis=0)).needed(room)
    if len(shares) > 1:
        barred = np.where(shares.max(axis=0) <= room, 0.0, np.inf)
        weightings = *shares, shares.mean(axis=0)
        return max(instance.forest_under(row + barred).needed(room) for row in weightings)
    bound = float(instance.forest.needed(room))
    if isinstance(problem, MixedBounds):
        return _mixed_bound(instance, bound)
    if isinstance(problem, BoundedTree) and instance.complete:
        return max(bound, merge_bound(instance.forest, instance.fitting(shares[0]), room))
    return bound


def _forest_bound(instance: MinMaxInstance, deadline: Deadline) -> float:
    """The least B with N(B) <= k, from the mean weight of the lightest cover upwards."""
    weights = instance.lightest.weights
    low, high = float(weights.sum()) / instance.k, float(weights.max())
    low = math.ceil(low) if instance.whole else low
    if low >= high or instance.passes(low * (1 + SUM_ERROR)):
        return low
    while high > low * (1 + _BISECTION_GAP) and not deadline.expired:
        middle = (low + high) // 2 if instance.whole else math.sqrt(low) * math.sqrt(high)
        if instance.passes(middle):
            high = middle
        else:
            low = middle + instance.whole
    return low


def _farthest_from_roots(instance: MinMaxInstance) -> float:
    assert instance.roots is not None
    sites = np.unique(instance.roots)
    if instance.complete:
        explorer = Explorer(instance.network)
        explorer.ball(sites, keep=True)
        return float(explorer.known[instance.stops].max())
    nearest = np.full(len(instance.stops), np.inf)
    for site in sites.tolist():
        np.minimum(nearest, instance.straight_from(site), out=nearest)
    return float(instance.least_walk(nearest).max())


def _spread(instance: MinMaxInstance, known: float, deadline: Deadline) -> float:
    """The least distance among k + 1 farthest-first stops, two of which share a part.

    Returns 0 as soon as that cannot exceed `known`.
    """
    stops = instance.stops
    if instance.k >= len(stops) or deadline.expired:
        return 0.0
    explorer = Explorer(instance.network)
    nearest, place, radius = np.full(len(stops), np.inf), 0, 0.0
    for chosen in range(instance.k):
        if instance.complete:
            explorer.ball(stops[place : place + 1], keep=True)
            nearest = explorer.known[stops]
        else:
            nearest = np.minimum(nearest, instance.least_walk(instance.straight_from(stops[place])))
        place = int(nearest.argmax())
        radius = float(nearest[place])
        if radius <= known or deadline.expired or chosen * len(stops) > _SPREAD_WORK:
            return 0.0
    return radius


def _mixed_bound(instance: CountInstance, needed: float) -> float:
    """The least j whose j largest bounds can pay for a spanning forest of j trees."""
    forest, bounds = instance.forest, np.sort(instance.problem.bounds)[::-1][: instance.n]
    room = (bounds / bounds[0] if bounds[0] else bounds).cumsum() * instance.room
    weights = np.append(0.0, forest.edges.costs.cumsum())
    edge_counts = instance.n - np.arange(1, len(bounds) + 1)
    lightest = floats(np.append(weights, np.inf)[np.minimum(edge_counts, len(weights))])
    enough = np.flatnonzero(lightest <= room)
    if not len(enough) or needed > len(bounds):
        raise too_few_bounds(instance.problem)
    return max(needed, float(enough[0] + 1))


def too_few_bounds(problem: CountCover) -> InfeasibleError:
    return InfeasibleError(
        f"the bounds are too few or too small: no {len(problem.bounds)} trees within them hold "
        f"all {problem.graph.n} nodes. Add bounds, or raise them."
    )
