"""Routes on a floor without a turn cost: of two equal covers, the straighter one."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from distcover.context import Context
from distcover.problems import MinMaxCover
from distcover.solution import Cover, Solution, loads, turns
from distcover.solvers.auto.route_recipe import Then
from distcover.solvers.auto.walks import Walks
from distcover.solvers.walks.orders import in_root_order, is_sweep

#: The route engine's share of the time, where lanes may do better and where they cannot.
_BESIDE_LANES, _ALONE = 0.5, 0.95
#: Lanes get as long as the route engine took, or this many seconds.
_LEAST_SECONDS = 0.5


def straightened(
    problem: MinMaxCover,
    context: Context,
    solve: Callable[[], Solution],
    iterations: int | None,
    then: Then,
) -> Solution:
    """Straighten what `solve` finds, and take tours in lanes instead if they are no worse."""
    weights, whole = problem.graph.weights[0], context.deadline
    has_lanes = is_sweep(problem) and len(np.unique(weights)) == 1
    context.deadline = whole.share(_BESIDE_LANES if has_lanes else _ALONE)
    try:
        solution = solve()
    finally:
        context.deadline = whole
    if solution.parts is None or not len(problem.stops) or whole.expired:
        return solution
    seconds = math.inf if iterations or not context.proved else max(_LEAST_SECONDS, context.seconds)
    aside = Context(problem, context.seed, whole.within(seconds))
    aside.report(lower_bound=context.lower_bound)
    walks = Walks(problem, aside, iterations, then)
    walks.relaxed = cover = in_root_order(problem, solution.parts)
    budget = walks.budget.part(0.1 if has_lanes else 0.8)
    covers = [solution.parts, walks.polished(cover, loads(problem, cover), False, budget)]
    if has_lanes:
        covers += filter(None, [walks.answer().parts])
        context.report(lower_bound=aside.proof)
    best = min(covers, key=lambda cover: _rank(problem, cover, then))
    context.report(best)
    return replace(solution, parts=best)


def _rank(problem: MinMaxCover, cover: Cover, then: Then) -> tuple[float, ...]:
    """The objective, then the other loads or their sum, and then the turns."""
    shares = loads(problem, cover)
    lengths = shares if problem.shifts is None else shares * problem.shifts
    others = [lengths.sum()] if then == "total" else np.sort(shares[shares > 0])[::-1].tolist()
    values = (float(f"{value:.13g}") for value in (shares.max(), *others))
    return *values, 0.0, sum(int(turns(problem, piece).sum()) for piece in cover)
