"""`exact` for every node cover: a short search for a good cover, then the integer program."""

from distcover.context import Context
from distcover.errors import UnsupportedError
from distcover.node_cover import auto, starts
from distcover.node_cover.auto_tours import minmax_tour
from distcover.node_cover.branching import UNLIMITED, branch_lighter, model_size
from distcover.node_cover.limits import Limits
from distcover.node_cover.terrain import Terrain
from distcover.problems import CountCover, MinMaxCover, MinMaxTour, Problem
from distcover.solution import Solution

#: The arcs and nodes over all slots, beyond which HiGHS has no hope of finishing.
MAX_MODEL_SIZE = 30_000
_ITERATIONS = 10_000


def exact(problem: MinMaxCover | CountCover, context: Context) -> Solution:
    """One slot per part, in a model that asks only for covers better than the search's best.

    Exponential time. At the limit it returns its best cover and bound.
    """
    _refuse_if_large(problem, 1)
    if isinstance(problem, MinMaxCover):
        _lightest(Terrain(problem), context)
    else:
        _fewest(Limits(problem), context)
    if context.proved:
        context.report(guarantee=1.0)
    return auto.answer(context)


def _lightest(terrain: Terrain, context: Context) -> None:
    problem = context.problem
    starts.first_trees(terrain, context)
    if not context.finished and isinstance(problem, MinMaxTour):
        minmax_tour(problem, context, iterations=_ITERATIONS)
    elif not context.finished:
        _prepared(terrain, context)
    if not context.finished:
        branch_lighter(terrain, context, context.deadline, UNLIMITED)


def _fewest(limits: Limits, context: Context) -> None:
    starts.first_parts(limits, context)
    if context.finished:
        return
    _refuse_if_large(limits.problem, context.lower_bound)
    run = _prepared(limits, context)
    if not run.settled:
        _refuse_if_large(limits.problem, run.best - 1)
        run.branch(context.deadline, UNLIMITED)


def _prepared(setting: Terrain | Limits, context: Context) -> auto.Run:
    """A short search and `auto`'s bounds, which settle many small instances by themselves."""
    run = auto.Run(setting, context, _ITERATIONS)
    run.open(run.moves)
    run.raise_bound()
    return run


def _refuse_if_large(problem: Problem, parts: float) -> None:
    if (size := model_size(problem, parts)) > MAX_MODEL_SIZE:
        raise UnsupportedError(
            f"its model would have {size:,} or more arcs and nodes, and the limit is "
            f"{MAX_MODEL_SIZE:,}; auto takes any size"
        )
