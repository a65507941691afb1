"""The published covers that `auto` and `exact` start from, and the factors that they bring."""

from distcover.basics.arrays import ints
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.problems import BoundedTree, MinMaxCover, MixedBounds, Problem, WeakCover
from distcover.solvers.node_cover.bounds.quick import count_bound
from distcover.solvers.node_cover.count_instance import CountInstance
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.threshold_search import Thresholds
from distcover.solvers.papers import even, khani
from distcover.solvers.papers.even import RootMatcher
from distcover.solvers.papers.gorain import mixed, strong, weak

_PACKINGS = 12


def first_trees(instance: MinMaxInstance, context: Context, deadline: Deadline) -> None:
    """Report `even`'s cover, and `khani`'s unless the bound already confirms its factor."""
    coarse = Thresholds(1, 0.1, deadline)
    even.even_on(instance, context, coarse)
    if context.deadline.expired:
        return
    factor = best_factor(context.problem)
    if instance.roots is None and context.with_factor(factor, proved=False).guarantee != factor:
        khani.minmax_on(instance, context, coarse)


def best_factor(problem: Problem) -> float:
    """The least factor among the published algorithms for this problem."""
    if isinstance(problem, MinMaxCover):
        return (3.0 if problem.roots is None else 4.0) * (2 if problem.shape == "tour" else 1)
    if isinstance(problem, MixedBounds):
        return 2 * mixed.rho(problem) + 1
    if isinstance(problem, WeakCover):
        return weak.doubling_factor(problem.graph.n)
    return 2.5 if isinstance(problem, BoundedTree) else 2.0 * len(problem.graph.weight_names) + 1


def first_parts(instance: CountInstance, context: Context, deadline: Deadline) -> None:
    """Report a half-forest, and a dearer algorithm's cover unless the bound confirms its factor."""
    problem = instance.problem
    context.report(lower_bound=count_bound(instance))
    if isinstance(problem, MixedBounds):
        mixed.half_forest_on(instance, context)
    elif isinstance(problem, WeakCover):
        for kind, shares in enumerate(instance.shares):
            context.report(instance.halves(instance.forest_under(shares), ints([kind])).cover())
            if deadline.expired:
                return
        if context.with_factor(best_factor(problem), proved=False).guarantee is None:
            weak.prize_doubling_on(instance, context, deadline)
    else:
        strong.half_forest_on(instance, context)
    may_merge = isinstance(problem, BoundedTree) and not context.deadline.expired
    if may_merge and context.with_factor(2.5, proved=False).guarantee != 2.5:
        khani.bounded_on(instance, context, deadline)


def even_pieces(instance: MinMaxInstance, deadline: Deadline) -> Parts | None:
    """The spanning forest packed into at most k even pieces, each joined to a root."""
    weights = instance.lightest.weights
    low, high, found = float(weights.sum()) / instance.k, 2 * float(weights.max()), None
    for _ in range(_PACKINGS):
        limit = min(2 * low, (low + high) / 2)
        pieces = instance.forest.pack(limit)
        if len(pieces) > instance.k:
            low = limit
        else:
            high, found = limit, pieces
        if deadline.expired:
            break
    if found is None or instance.roots is None:
        return found
    matched = RootMatcher(instance, deadline).match(found, float(instance.lightest.weights.max()))
    return matched.as_trees(instance.n) if isinstance(matched, Parts) else None
