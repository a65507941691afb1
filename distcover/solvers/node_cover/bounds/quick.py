"""Lower bounds that cost little more than a spanning forest. Tree bounds hold for walks too."""

import math

import numpy as np

from distcover.basics.arrays import floats, ints
from distcover.basics.clock import Deadline
from distcover.basics.precision import SUM_ERROR
from distcover.context import Context
from distcover.errors import InfeasibleError
from distcover.problems import BoundedTree, CountCover, MinMaxCover, MixedBounds, Problem, WeakCover
from distcover.proof import Proof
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
    if not len(instance.problem.stops):
        return 0.0
    trips = 2 if tours else 1
    bound = _forest_bound(instance, deadline)
    if instance.roots is not None:
        bound = max(bound, _farthest_from_roots(instance, trips))
    return max(bound, _spread(instance, bound, trips, deadline))


def begin_count(problem: CountCover, context: Context) -> CountInstance:
    """Make a count problem ready for work, and report its bound."""
    instance = CountInstance(problem)
    context.report(lower_bound=count_bound(instance))
    return instance


def count_bound(instance: CountInstance) -> Proof:
    """N(1) under every weighting in which a feasible part weighs at most 1, and the like."""
    problem, shares, room = instance.problem, instance.shares, instance.room
    if isinstance(problem, WeakCover):
        return Proof(instance.forest_under(shares.min(axis=0)).needed(room), "lightest-forest")
    if len(shares) > 1:
        weightings = *np.eye(len(shares)), np.full(len(shares), 1 / len(shares))
        return max(
            Proof(instance.weighted(row).needed(room), "lightest-forest", {"weighting": row})
            for row in weightings
        )
    bound = Proof(instance.forest.needed(room), "lightest-forest")
    if isinstance(problem, MixedBounds):
        return bound.at(_mixed_bound(instance, bound))
    if isinstance(problem, BoundedTree) and instance.complete:
        return max(bound, merge_bound(instance.forest, instance.fitting(shares[0]), room))
    return bound


def _forest_bound(instance: MinMaxInstance, deadline: Deadline) -> Proof:
    """The least B with N(B) <= k, from the mean weight of the lightest cover upwards."""
    weights = instance.lightest.weights
    mean, high = float(weights.sum()) / instance.k, float(weights.max())
    low = mean = math.ceil(mean) if instance.whole else mean
    if low < high and not instance.passes(low * (1 + SUM_ERROR)):
        while high > low * (1 + _BISECTION_GAP) and not deadline.expired:
            middle = (low + high) // 2 if instance.whole else math.sqrt(low) * math.sqrt(high)
            if instance.passes(middle):
                high = middle
            else:
                low = middle + instance.whole
    if instance.roots is not None and low == mean:
        return Proof(instance.proved(low), "region", {"region": instance.problem.stops})
    return instance.at_least(low, "lightest-forest") if low else Proof(0.0, "none")


def _farthest_from_roots(instance: MinMaxInstance, trips: int) -> Proof:
    assert instance.roots is not None
    sites, stops = np.unique(instance.roots), instance.problem.stops
    if instance.complete:
        explorer = Explorer(instance.network)
        explorer.ball(sites, keep=True)
        ways = explorer.known[stops]
    else:
        nearest = np.full(len(instance.stops), np.inf)
        for site in sites.tolist():
            np.minimum(nearest, instance.straight_from(site), out=nearest)
        ways = instance.least_walk(nearest)[np.searchsorted(instance.stops, stops)]
    return Proof(trips * ways.max() * instance.scale, "region", {"region": [stops[ways.argmax()]]})


def _spread(instance: MinMaxInstance, known: float, trips: int, deadline: Deadline) -> float:
    """The least distance among k + 1 farthest-first stops, two of which share a part.

    Returns 0 as soon as that cannot exceed `known`.
    """
    stops = instance.stops
    if instance.k >= len(stops) or deadline.expired:
        return 0.0
    explorer = Explorer(instance.network)
    nearest, chosen, bound = np.full(len(stops), np.inf), [stops[0]], 0.0
    for done in range(instance.k):
        if instance.complete:
            explorer.ball(ints(chosen[-1:]), keep=True)
            nearest = explorer.known[stops]
        else:
            nearest = np.minimum(nearest, instance.least_walk(instance.straight_from(chosen[-1])))
        place = nearest.argmax()
        chosen.append(stops[place])
        bound = trips * float(nearest[place]) * instance.scale
        if bound <= known or deadline.expired or done * len(stops) > _SPREAD_WORK:
            return 0.0
    return Proof(bound, "far-apart", {"nodes": ints(chosen)})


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
