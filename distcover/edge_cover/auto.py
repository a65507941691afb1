"""`auto` for the three edge covers: a cover with a factor, local search, and ever better bounds."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice

import numpy as np
from pydantic import PositiveInt

from distcover.clock import Deadline
from distcover.context import Context, Outcome
from distcover.edge_cover.bounds import ascent_bound
from distcover.edge_cover.branching import branch
from distcover.edge_cover.building import quick_cover, single_node_cover
from distcover.edge_cover.first_covers import best_known_factor, offer_proved_cover
from distcover.edge_cover.incumbent import Incumbent, guided_cover
from distcover.edge_cover.instance import MAX_LISTED_POINTS, Instance, prepare
from distcover.edge_cover.lagrangian import lagrangian_steps
from distcover.edge_cover.strong_lp import bounds_by_all_nodes, strong_lp, tighten
from distcover.edge_cover.tightening import certain_roots, tightened
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution

_MOVES_PER_ITERATION = 20
# The sizes that each method is worth its time on.
_LP_NODES, _LP_EDGES = 6000, 150_000
_BRANCHED_LINKS, _BRANCHING_GAP, _FEW_LINKS = 3500, 0.04, 700
_CHOOSING_POINTS = 400
_DENSE = 8
_LAGRANGIAN_NODES = 200
_COUNTED_LP_NODES, _COUNTED_BRANCHING_NODES = 1500, 25
_COUNTED_ROUNDS, _COUNTED_STEPS = 30, 500
# Seconds per node for the first search, the one before branching, and each later one.
_FIRST_SEARCH, _SECOND_SEARCH, _LONG_SEARCH = 3e-4, 2e-3, 1e-2
_SMALL_NODES, _STALLED_SEARCHES = 150, 4
_STEPS_PER_REPORT = 25
_PARALLEL_SHARES = 0.3, 1.0


@dataclass(frozen=True)
class _Budget:
    """Shares of the time left, or else a count of moves that replaces the clock."""

    deadline: Deadline
    moves: int | None = None

    def share(self, fraction: float, most: float = np.inf) -> Deadline:
        return self.deadline if self.moves else self.deadline.share(fraction).within(most)


def auto(problem: EdgeCover, context: Context, iterations: PositiveInt | None = None) -> Solution:
    """The best cover and bound that the time allows; it keeps the factor of its first cover.

    Annealing improves the cover. Dual ascent, a Lagrangian bound, the cut LP with clique rows and
    branching raise the bound in turn, as far as the size allows, and their points seed the search.
    An iteration is twenty moves.
    """
    moves = iterations and iterations * _MOVES_PER_ITERATION
    instance, budget = _instance(problem), _Budget(context.deadline, moves)
    if node := single_node_cover(instance):
        return Solution([instance.restored(node)], 0.0, 1.0)
    best = Incumbent(instance, context, quick_cover(instance, int(certain_roots(instance)[0])))
    offer_proved_cover(problem, best, budget.share(0.3))
    best.prove(ascent_bound(instance, budget.share(0.05 if _suits_lagrangian(instance) else 0.25)))
    best.search(
        budget.share(0.06, _FIRST_SEARCH * instance.n), moves and min(moves // 4, instance.n**2)
    )
    if context.workers > 1 and not iterations and instance.n > _SMALL_NODES:
        _side_by_side(problem, best)
    else:
        _raise_bound(best, budget, may_relax=not _stands_in(problem))
        _keep_searching(best, budget)
    factor = 1.0 if context.proved else best_known_factor(instance)
    if factor and (context.proved or context.objective <= factor * context.lower_bound):
        context.report(guarantee=factor)
    return context.solution()


def _raise_bound(best: Incumbent, budget: _Budget, may_relax: bool) -> None:
    instance, context, counted = best.instance, best.context, bool(budget.moves)
    most_nodes = _COUNTED_LP_NODES if counted else _LP_NODES
    fits_lp = may_relax and instance.n <= most_nodes
    fits_lp = fits_lp and (instance.complete or instance.m <= _LP_EDGES)
    if context.finished:
        return
    if _tours_all_pairs(instance) and instance.n <= most_nodes:
        _follow_all_nodes(best, budget.share(0.3), counted)
        fits_lp = fits_lp and instance.n <= _SMALL_NODES
    elif _suits_lagrangian(instance) and not (fits_lp and instance.tour):
        _follow_lagrangian(best, budget.share(0.2 if fits_lp else 0.5), counted)
    if not fits_lp or context.finished:
        return
    # On dense graphs the LP stays far from the optimum, and the search needs the time.
    dense = len(instance.demands) > _DENSE * instance.n and not instance.complete
    deadline = budget.share(0.15 if dense else 0.45)
    lp = strong_lp(instance, best.cost, deadline)
    if not tighten(lp, best, deadline, _COUNTED_ROUNDS if counted else 1000):
        return
    if instance.n > _COUNTED_BRANCHING_NODES:
        if counted:
            return
        best.search(budget.share(0.4, _SECOND_SEARCH * instance.n))
    if not context.finished:
        close = context.lower_bound >= context.objective * (1 - _BRANCHING_GAP)
        branch(lp, best, budget.share(0.6), _BRANCHED_LINKS if close else _FEW_LINKS)


def _tours_all_pairs(instance: Instance) -> bool:
    all_pairs = instance.complete and instance.vertex_cover
    return all_pairs and instance.tour and instance.n > _COUNTED_BRANCHING_NODES


def _follow_all_nodes(best: Incumbent, deadline: Deadline, counted: bool) -> None:
    rounds = bounds_by_all_nodes(best.instance, best.cost, deadline)
    for bound in islice(rounds, _COUNTED_ROUNDS if counted else None):
        best.prove(bound)


def _suits_lagrangian(instance: Instance) -> bool:
    plain = not instance.directed and not instance.partial
    return plain and instance.vertex_cover and instance.n > _LAGRANGIAN_NODES


def _follow_lagrangian(best: Incumbent, deadline: Deadline, counted: bool) -> None:
    instance = best.instance
    steps = islice(lagrangian_steps(instance, best.cost), _COUNTED_STEPS if counted else None)
    for count, last in enumerate(steps):
        if count % _STEPS_PER_REPORT == 0:
            best.prove(last.bound)
        if deadline.expired:
            break
    best.prove(last.bound)
    if not best.context.finished:
        root = int(certain_roots(instance)[0])
        best.offer(guided_cover(instance, root, 1 - last.left_out, last.used))


def _keep_searching(best: Incumbent, budget: _Budget) -> None:
    """Anneal again and again; a small instance that no longer improves is left alone."""
    instance, context = best.instance, best.context
    if budget.moves:
        best.search(budget.deadline, budget.moves)
        return
    stalled = 0
    while not context.finished and (stalled < _STALLED_SEARCHES or instance.n > _SMALL_NODES):
        before, length = best.cost, _LONG_SEARCH * instance.n
        last = context.deadline.remaining < 1.5 * length
        start = None
        if stalled and instance.directed and len(instance.roots) > 1:
            start = quick_cover(instance, int(context.rng.choice(instance.roots)))
        best.search(context.deadline if last else context.deadline.within(length), start=start)
        stalled = 0 if best.cost < before else stalled + 1


def _side_by_side(problem: EdgeCover, best: Incumbent) -> None:
    """One worker raises the bound while the others search; they share what they found once."""
    context = best.context
    for share in _PARALLEL_SHARES:
        if context.finished:
            return
        task = partial(_work_alone, problem, best.cover, context.deadline.share(share))
        seeds = context.rng.integers(2**31, size=context.workers).tolist()
        for outcome in context.imap(task, [(seed, seed == seeds[0]) for seed in seeds]):
            best.offer(outcome.extra)
            context.report(lower_bound=outcome.lower_bound)
            if context.proved:
                return


def _work_alone(
    problem: EdgeCover, start: Piece, deadline: Deadline, role: tuple[int, bool]
) -> Outcome:
    seed, bounds = role
    context = Context(problem, seed, deadline)
    best = Incumbent(_instance(problem), context, start)
    if bounds:
        _raise_bound(best, _Budget(deadline), may_relax=not _stands_in(problem))
    _keep_searching(best, _Budget(deadline))
    status = "optimal" if context.proved else "feasible"
    return Outcome(status, None, context.objective, context.lower_bound, extra=best.cover)


def _stands_in(problem: EdgeCover) -> bool:
    """Whether all the pairs of a point set are required, and too many to list or to search."""
    graph = problem.graph
    most = _CHOOSING_POINTS if problem.shape == "tour" else MAX_LISTED_POINTS
    return problem.required is None and graph.metric is not None and graph.n > most


@lru_cache(maxsize=1)
def _instance(problem: EdgeCover) -> Instance:
    if _stands_in(problem):
        # A cover of all pairs leaves out at most one point, so one of all points is nearly as good.
        everywhere = type(problem)(problem.graph, problem.parameters.get("root"), terminals="all")
        return replace(prepare(everywhere), vertex_cover=True)
    instance = prepare(problem)
    if single_node_cover(instance):
        return instance
    if instance.n > _LP_NODES and not instance.directed and not instance.partial:
        instance = instance.renumbered()
    return tightened(instance)
