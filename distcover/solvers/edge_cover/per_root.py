"""Run a rooted method from many roots through the context's map; the best cover wins."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, ints, marked
from distcover.basics.clock import Deadline
from distcover.basics.precision import meets
from distcover.context import Context, Outcome
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution
from distcover.solvers.edge_cover.bounds.cut_lp import CutLp, WarmStart
from distcover.solvers.edge_cover.bounds.quick import lower_bound
from distcover.solvers.edge_cover.building import quick_cover
from distcover.solvers.edge_cover.instance import Instance, prepare

Roots = Literal["all", "pair"]

_FACTOR_TOLERANCE = 1e-8


class Rooted(NamedTuple):
    """One root's answer, in the instance's costs. The cover is None if time ran out first."""

    cover: Piece | None
    bound: float
    #: For the other roots.
    start: WarmStart | None = None


Method = Callable[[Instance, int, Deadline, WarmStart | None], Rooted]
Rounding = Callable[[Instance, CutLp, int, float], Piece]


def over_roots(problem: EdgeCover, context: Context, method: Method, roots: Roots) -> bool:
    """Report each root's cover, and the bound; return whether that settles the whole problem.

    Every root starts from the first root's cuts and basis and from nothing else, so the answer
    does not depend on which worker runs it.
    """
    instance = prepare(problem)
    order = _in_order(instance, roots)
    bounds = np.where(marked(instance.n, instance.roots), 0.0, np.inf)
    solved = np.isinf(bounds)
    best, start = math.inf, None
    for batch in (order[:1], order[1:]):
        task = partial(_solve_root, problem, method, context.deadline, start)
        for outcome in context.imap(task, batch.tolist()):
            bounds[outcome.root] = outcome.lower_bound or 0.0
            if outcome.cover is None:
                break
            solved[outcome.root], start = True, start or outcome.extra
            if (cost := instance.cost(outcome.cover[0])) < best:
                best = cost
                context.report(outcome.cover, _overall(instance, bounds))
        if context.deadline.expired:
            break
    context.report(lower_bound=_overall(instance, bounds))
    settled = _overall(instance, solved.astype(float)) > 0 or not len(instance.demands)
    if not settled:
        context.report(lower_bound=lower_bound(problem))
    return settled and bool(solved[order].all())


def conclude(
    problem: EdgeCover, context: Context, finished: bool, factor: float | None
) -> Solution:
    """The best reported answer, with a factor that is proved against the reported bound."""
    if context.cover is None:
        instance = prepare(problem)
        context.report([quick_cover(instance, int(instance.roots[0]))])
        return context.solution("time ran out first; this is a shortest-path heuristic's cover")
    if not finished or factor is None:
        return context.solution("time ran out" if context.deadline.expired and not finished else "")
    # The LP's tolerances and a rounded matching can only show as a larger ratio here.
    if context.objective <= factor * context.lower_bound * (1 + _FACTOR_TOLERANCE):
        context.report(guarantee=factor)
    elif context.lower_bound > 0:
        context.report(guarantee=context.objective / context.lower_bound)
    return context.solution()


def by_lp(
    rounding: Rounding, instance: Instance, root: int, deadline: Deadline, start: WarmStart | None
) -> Rooted:
    """Solve the root's cut relaxation, then round it."""
    if (instance.demands == root).any(axis=1).all():
        return Rooted(Piece(root), 0.0)
    lp = CutLp(instance, ints([root]), instance.cost(quick_cover(instance, root)))
    lp.seed(deadline, start)
    bound, converged = lp.solve(deadline)
    if not converged:
        return Rooted(None, bound)
    shared = lp.warm_start() if start is None else None
    return Rooted(rounding(lp.support, lp, root, bound), bound, shared)


def _solve_root(
    problem: EdgeCover, method: Method, deadline: Deadline, start: WarmStart | None, root: int
) -> Outcome:
    if deadline.expired:
        return Outcome("unknown", root=root)
    instance = prepare(problem)
    answer = method(instance, root, deadline, start)
    bound = answer.bound * instance.scale
    if answer.cover is None:
        return Outcome("unknown", lower_bound=bound, root=root)
    weight = float(problem.graph.edge_weights(answer.cover.edges)[0].sum())
    status = "optimal" if meets(weight, problem.unit.certify(bound)) else "feasible"
    return Outcome(status, [answer.cover], weight, bound, root, extra=answer.start)


def _in_order(instance: Instance, roots: Roots) -> Ints:
    """The roots to try, with the ends of one demand first."""
    if instance.rooted or not len(instance.demands):
        return instance.roots[:1]
    demands = instance.demands
    pair = distinct(demands[np.argmax(demands[:, 0] == demands[:, 1])])
    pair = pair[np.isin(pair, instance.roots)]
    if roots == "pair":
        return pair if len(pair) else instance.roots[:1]
    return np.append(pair, np.setdiff1d(instance.roots, pair))


def _overall(instance: Instance, bounds: Floats) -> float:
    """A bound on the whole problem from one per root."""
    if instance.rooted or instance.directed or not len(instance.demands):
        return float(bounds[instance.roots].min())
    # An undirected cover holds an end of every demand, and can be rooted there.
    return float(bounds[instance.demands].min(axis=1).max())
