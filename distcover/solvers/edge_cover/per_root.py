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
from distcover.solvers.edge_cover.evidence import Case, proved, weighed
from distcover.solvers.edge_cover.instance import Instance, prepare

Roots = Literal["all", "pair"]

_FACTOR_TOLERANCE = 1e-8
#: The most entries, over all the roots, of the duals that are kept as evidence.
_MOST_ENTRIES = 2_000_000


class Rooted(NamedTuple):
    """One root's answer, in the instance's costs. The cover is None if time ran out first."""

    cover: Piece | None
    bound: float
    duals: Case | None = None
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
    bounds = _Bounds(instance)
    solved = ~marked(instance.n, instance.roots)
    best, start = math.inf, None
    for batch in (order[:1], order[1:]):
        task = partial(_solve_root, problem, method, context.deadline, start)
        for outcome in context.imap(task, batch.tolist()):
            assert outcome.root is not None
            bounds.add(outcome.root, outcome.extra)
            if outcome.cover is None:
                break
            solved[outcome.root], start = True, start or outcome.extra.start
            if (cost := instance.cost(outcome.cover[0])) < best:
                best = cost
                context.report(outcome.cover, bounds.proof())
        if context.deadline.expired:
            break
    proof, stated = bounds.proof(), _overall(instance, bounds.stated) * instance.scale
    context.report(lower_bound=proof)
    context.report(lower_bound=stated)
    settled = _overall(instance, solved.astype(float)) > 0 or not len(instance.demands)
    context.dropped_evidence = proof < stated
    if not settled or context.dropped_evidence:
        context.report(lower_bound=lower_bound(problem))
    return settled and bool(solved[order].all())


class _Bounds:
    """Each root's bound, and while there is room its duals."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._room = instance, _MOST_ENTRIES
        self.stated = np.where(marked(instance.n, instance.roots), 0.0, np.inf)
        self._shown = self.stated.copy()
        self._duals: dict[int, Case] = {}

    def add(self, root: int, answer: Rooted) -> None:
        self.stated[root] = answer.bound
        if answer.duals and answer.duals.entries <= self._room:
            self._shown[root], self._duals[root] = answer.bound, answer.duals
            self._room -= answer.duals.entries

    def proof(self) -> float:
        """The bound on the whole problem that the kept duals show, in its weights."""
        instance, roots = self._instance, _deciding_roots(self._instance, self._shown)
        cases = (self._duals[root] for root in roots.tolist() if root in self._duals)
        return weighed(instance, proved(instance, float(self._shown[roots].min()), *cases))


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
    bound, duals, converged = lp.solve(deadline)
    if not converged:
        return Rooted(None, bound, duals)
    shared = lp.warm_start() if start is None else None
    return Rooted(rounding(lp.support, lp, root, bound), bound, duals, shared)


def _solve_root(
    problem: EdgeCover, method: Method, deadline: Deadline, start: WarmStart | None, root: int
) -> Outcome:
    if deadline.expired:
        return Outcome("unknown", root=root, extra=Rooted(None, 0.0))
    instance = prepare(problem)
    answer = method(instance, root, deadline, start)
    bound = answer.bound * instance.scale
    if answer.cover is None:
        return Outcome("unknown", lower_bound=bound, root=root, extra=answer)
    weight = float(problem.graph.edge_weights(answer.cover.edges)[0].sum())
    status = "optimal" if meets(weight, problem.unit.certify(bound)) else "feasible"
    return Outcome(status, [answer.cover], weight, bound, root, extra=answer._replace(cover=None))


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
    return float(bounds[_deciding_roots(instance, bounds)].min())


def _deciding_roots(instance: Instance, bounds: Floats) -> Ints:
    if instance.rooted or instance.directed or not len(instance.demands):
        return instance.roots
    # An undirected cover holds an end of every demand, and can be rooted there.
    return distinct(instance.demands[bounds[instance.demands].min(axis=1).argmax()])
