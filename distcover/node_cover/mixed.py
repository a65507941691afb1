"""The published algorithms for trees that each use up a bound; rho is largest over least."""

import math

import numpy as np

from distcover.context import Context
from distcover.node_cover.bounded import fewest_walks
from distcover.node_cover.bounds import begin_count
from distcover.node_cover.limits import FULL, HALF, Limits, certified, share_of
from distcover.node_cover.walks import Legs, legs_around
from distcover.problems import CountCover, MixedBounds
from distcover.solution import Solution

RAN_OUT = "the bounds ran out before every node was held, which does not prove them too few"


def gorain(problem: MixedBounds, context: Context) -> Solution:
    """Cover with walks within the largest bound, then cut them with the bounds in falling order.

    Gorain, Mandal and Mukhopadhyaya 2017, Algorithm 4. Factor 3 ceil(rho), in the time of `arkin`.
    Departures: the first walk is kept, and single nodes are never returned in place of the walks.
    """
    limits = begin_count(problem, context)
    factor = 3 * np.ceil(rho(problem) * (1 - 1e-15))
    return _spend(limits, context, fewest_walks(limits, context.deadline), factor)


def half_forest(problem: MixedBounds, context: Context) -> Solution:
    """Cut the forest of the edges within half the least bound into walks, largest bounds first.

    A repair of Gorain et al.'s Algorithm 4. Factor 2 rho + 1, in the time of one spanning forest.
    """
    limits = begin_count(problem, context)
    return half_forest_on(limits, context)


def half_forest_on(limits: Limits, context: Context) -> Solution:
    bounds, forest = limits.problem.bounds, limits.forest
    longest = float(share_of(np.array(bounds.min() * HALF), bounds.max()))
    legs = legs_around(forest.trees(forest.edges_up_to(longest)), limits.n)
    factor = 2 * rho(limits.problem) + 1
    return _spend(limits, context, legs.shortened(limits.graph, limits.kinds), factor)


def _spend(limits: Limits, context: Context, legs: Legs, factor: float) -> Solution:
    bounds = np.sort(limits.problem.bounds)[::-1]
    legs = legs.cut(limits.graph, limits.kinds, bounds[:, None] * FULL)
    if legs.breaks.sum() > len(bounds):
        return context.solution(RAN_OUT)
    context.report(limits.parts(legs).cover())
    return certified(context, factor) if math.isfinite(factor) else context.solution()


def rho(problem: CountCover) -> float:
    largest, least = float(problem.bounds.max()), float(problem.bounds.min())
    return 1.0 if largest == least else largest / least if least else math.inf
