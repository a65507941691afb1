"""Section 3.1: trees that each use up a bound. rho is the largest bound over the least."""

import math

import numpy as np

from distcover.context import Context
from distcover.problems import CountCover, MixedBounds
from distcover.solution import Solution
from distcover.solvers.node_cover.bounds.quick import begin_count
from distcover.solvers.node_cover.count_instance import FULL, HALF, CountInstance, share_of
from distcover.solvers.node_cover.walks import Legs, legs_around
from distcover.solvers.papers.arkin import fewest_walks

RAN_OUT = "the bounds ran out before every node was held, which does not prove them too few"


def gorain(problem: MixedBounds, context: Context) -> Solution:
    """Cover with walks within the largest bound, then cut them with the bounds in falling order.

    Gorain, Mandal and Mukhopadhyaya 2017, Algorithm 4. Factor 3 ceil(rho), in the time of `arkin`.
    Departures: the first walk is kept, and single nodes are never returned in place of the walks.
    """
    instance = begin_count(problem, context)
    factor = 3 * np.ceil(rho(problem) * (1 - 1e-15))
    return _spend(instance, context, fewest_walks(instance, context.deadline), factor)


def half_forest(problem: MixedBounds, context: Context) -> Solution:
    """Cut the forest of the edges within half the least bound into walks, largest bounds first.

    A repair of Gorain et al.'s Algorithm 4. Factor 2 rho + 1, in the time of one spanning forest.
    """
    return half_forest_on(begin_count(problem, context), context)


def half_forest_on(instance: CountInstance, context: Context) -> Solution:
    bounds, forest = instance.problem.bounds, instance.forest
    longest = float(share_of(np.array(bounds.min() * HALF), bounds.max()))
    legs = legs_around(forest.trees(forest.edges_up_to(longest)), instance.n)
    factor = 2 * rho(instance.problem) + 1
    return _spend(instance, context, legs.shortened(instance.graph, instance.kinds), factor)


def _spend(instance: CountInstance, context: Context, legs: Legs, factor: float) -> Solution:
    bounds = np.sort(instance.problem.bounds)[::-1]
    legs = legs.cut(instance.graph, instance.kinds, bounds[:, None] * FULL)
    if legs.breaks.sum() > len(bounds):
        return context.solution(RAN_OUT)
    context.report(instance.parts(legs).cover())
    return context.with_factor(factor) if math.isfinite(factor) else context.solution()


def rho(problem: CountCover) -> float:
    largest, least = float(problem.bounds.max()), float(problem.bounds.min())
    return 1.0 if largest == least else largest / least if least else math.inf
