"""`auto` and `exact` for the three edge covers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Self

import numpy as np
from pydantic import PositiveInt

from distcover.basics.arrays import ints
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution
from distcover.solvers.auto.scheduler import Budget, Recipe, Rounds, Step
from distcover.solvers.edge_cover import building
from distcover.solvers.edge_cover.bounds.clique_lp import bounds_by_all_nodes, clique_lp, tighten
from distcover.solvers.edge_cover.bounds.cut_lp import CutLp
from distcover.solvers.edge_cover.bounds.first_order import first_order_rounds
from distcover.solvers.edge_cover.bounds.held_karp import held_karp_bounds
from distcover.solvers.edge_cover.bounds.lagrangian import lagrangian_steps
from distcover.solvers.edge_cover.bounds.quick import ascent_bounds
from distcover.solvers.edge_cover.evidence import proved
from distcover.solvers.edge_cover.instance import (
    MAX_LISTED_POINTS,
    Instance,
    certain_roots,
    prepare,
    tightened,
)
from distcover.solvers.edge_cover.integer_program import branch
from distcover.solvers.edge_cover.search.incumbent import Incumbent, guided_cover
from distcover.solvers.papers.fujito import trimmed_tree
from distcover.solvers.papers.hibi_fujito import spider_factor, spider_tree

# What cannot be interrupted, such as a maximum flow, starts only with this much time.
_SECONDS_PER_EDGE = 1e-5
_MOST_SPIDER_ROOTS = 4
#: Nor can the building of an LP.
_LP_SECONDS_PER_EDGE = 2e-5
#: Nor can the Lagrangian bound's first step.
_LAGRANGIAN_SECONDS_PER_EDGE = 1.5e-6


# The sizes that each method is worth its time on. Counted runs have no clock to stop a slow one.
_LP_NODES, _LP_EDGES, _COUNTED_LP_NODES = 6000, 150_000, 1500
_BRANCHED_LINKS, _BRANCHING_GAP, _FEW_LINKS, _EXACT_LINKS = 3500, 0.04, 700, 15_000
_TINY_NODES, _SMALL_NODES, _LAGRANGIAN_NODES, _CHOOSING_POINTS = 25, 150, 200, 400
#: The demands, or a large tour's edges, per node beyond which the LP stays far from the optimum.
_DENSE = 8
_LP_ROUNDS, _COUNTED_LP_ROUNDS = 1000, 30
#: From this size on, a sparse tour's bounds begin with the methods that need no simplex.
_LARGE_TOUR_NODES = 1200
#: The share of the time left that the matching of a large tour may take.
_JOIN_SHARE = 0.2
_COUNTED_HELD_KARP_STEPS, _COUNTED_FIRST_ORDER_ROUNDS = 60, 10
_COUNTED_LAGRANGIAN_STEPS, _STEPS_PER_REPORT = 500, 25
#: Seconds per node for the first search, the one before branching, and each later one.
_FIRST_SEARCH, _SECOND_SEARCH, _LONG_SEARCH = 3e-4, 2e-3, 1e-2
_STALLED_SEARCHES = 4
_EXACT_MOVES_PER_NODE, _EXACT_SEARCH_SECONDS = 300, 5.0


def auto(problem: EdgeCover, context: Context, iterations: PositiveInt | None = None) -> Solution:
    """The best cover and bound that the time allows; it keeps the factor of its first cover.

    Annealing improves the cover. Dual ascent, a Lagrangian bound, the cut LP with clique rows and
    branching raise the bound in turn, as far as the size allows, and their points seed the search.
    An iteration is twenty moves.
    """
    instance = _instance(problem)
    if node := building.single_node_cover(instance):
        return Solution([instance.restored(node)], 0.0, 1.0)
    _Auto(problem, instance, context, iterations).run()
    factor = 1.0 if context.proved else best_known_factor(instance)
    return context.with_factor(factor, context.proved) if factor else context.solution()


def exact(problem: EdgeCover, context: Context) -> Solution:
    """The cut formulation as a HiGHS integer program. Factor 1 if it ends within the limit.

    A short local search gives the starting cover, cutting planes give the rows, and reduced costs
    remove the links that no better cover can use. Exponential time at worst.
    """
    instance = prepare(problem)
    if node := building.single_node_cover(instance):
        return Solution([node], 0.0, 1.0)
    _Exact(problem, tightened(instance), context, None).run()
    if context.proved:
        return context.with_factor(1.0)
    return context.solution("time ran out" if context.deadline.expired else "branching gave up")


class _Auto(Recipe):
    tiny = _SMALL_NODES

    def __init__(
        self, problem: EdgeCover, instance: Instance, context: Context, iterations: int | None
    ) -> None:
        super().__init__(context, iterations)
        self.problem, self.instance = problem, instance
        self.root = int(certain_roots(instance)[0])
        self.best = Incumbent(instance, context, building.quick_cover(instance, self.root))
        #: The cut relaxation, once it has been solved.
        self.lp: CutLp | None = None
        #: A cover from which the next search starts, even if it is not the best.
        self.guide: Piece | None = None

    def start(self) -> Iterator[Step]:
        n, (_, moves, counted) = self.instance.n, self.budget
        yield Step(self.proved_cover, 0.3)
        has_better = _suits_lagrangian(self.instance) or _is_large_tour(self.instance)
        yield Step(self.dual_ascent, 0.05 if has_better else 0.25)
        yield Step(
            self.anneal, 0.06, _FIRST_SEARCH * n, min(moves // 4, n**2) if counted else moves
        )

    def bounds(self) -> Iterator[Step]:
        instance, counted = self.instance, self.budget.counted
        small = instance.n <= (_COUNTED_LP_NODES if counted else _LP_NODES)
        fits_lp = (
            small
            and not _stands_in(self.problem)
            and (instance.complete or instance.m <= _LP_EDGES)
        )
        if small and _tours_all_pairs(instance):
            yield Step(self.lp_of_all_nodes, 0.3)
            fits_lp = fits_lp and instance.n <= _SMALL_NODES
        elif _is_large_tour(instance):
            yield Step(self.held_karp, 0.2 if _only_terminals(instance) else 0.05)
            if not _only_terminals(instance):
                yield Step(self.first_order, 0.2 if fits_lp else 0.35)
        elif _suits_lagrangian(instance) and not (fits_lp and instance.tour):
            yield Step(self.lagrangian, 0.2 if fits_lp else 0.5)
        if fits_lp:
            dense = len(instance.demands) > _DENSE * instance.n and not instance.complete
            yield Step(self.cut_lp, 0.15 if dense else 0.45)
        if self.lp and instance.n > _TINY_NODES and not counted:
            yield Step(self.anneal, 0.4, _SECOND_SEARCH * instance.n)
        if self.lp and (instance.n <= _TINY_NODES or not counted):
            yield Step(self.branch, 0.6)

    def evidence(self) -> Iterator[Step]:
        """Branching starts only from a solved LP, which has given its duals."""
        return iter(())

    def rounds(self) -> Rounds | None:
        if not self.best.has_time_to_search:
            return None
        patience = _STALLED_SEARCHES if self.instance.n <= _SMALL_NODES else math.inf
        return Rounds(seconds=_LONG_SEARCH * self.instance.n, stall_rounds=patience)

    def search_once(self, budget: Budget, last: bool) -> float:
        """An out-tree that no longer improves starts again from another root."""
        instance, start = self.instance, None
        if self.idle_rounds and instance.directed and len(instance.roots) > 1:
            start = building.quick_cover(instance, int(self.context.rng.choice(instance.roots)))
        self.anneal(budget, start)
        return budget.moves if budget.counted else 0.0

    def findings(self) -> Piece:
        return self.best.cover

    def adopt(self, findings: Piece) -> None:
        self.best.offer(findings)

    def fork(self, context: Context) -> Self:
        fork = super().fork(context)
        fork.best = Incumbent(self.instance, context, self.best.cover)
        return fork

    def proved_cover(self, budget: Budget) -> None:
        offer_proved_cover(self.problem, self.best, budget.deadline)

    def dual_ascent(self, budget: Budget) -> None:
        self.best.prove(*ascent_bounds(self.instance, budget.deadline))
        self.context.dropped_evidence = not self.context.is_checkable

    def anneal(self, budget: Budget, start: Piece | None = None) -> None:
        start, self.guide = start or self.guide, None
        self.best.search(
            budget.deadline, None if budget.moves == math.inf else int(budget.moves), start
        )

    def lp_of_all_nodes(self, budget: Budget) -> None:
        bounds = bounds_by_all_nodes(self.best.instance, self.best.cost, budget.deadline)
        for bound in islice(bounds, _COUNTED_LP_ROUNDS if budget.counted else None):
            self.best.prove(bound)

    def lagrangian(self, budget: Budget) -> None:
        best, most = self.best, _COUNTED_LAGRANGIAN_STEPS if budget.counted else None
        if not _has_time(best.instance, self.context.deadline, _LAGRANGIAN_SECONDS_PER_EDGE):
            return
        for count, last in enumerate(islice(lagrangian_steps(best.instance, best.cost), most)):
            if budget.deadline.expired:
                break
            if count % _STEPS_PER_REPORT == 0:
                best.prove(proved(best.instance, last.bound, last.duals()))
        best.prove(proved(best.instance, last.bound, last.duals()))
        if not self.settled and best.has_time_to_search:
            visits, deadline = 1 - last.left_out, self.context.deadline
            best.offer(guided_cover(best.instance, self.root, visits, last.used, deadline))

    def held_karp(self, budget: Budget) -> None:
        if not _has_time(self.instance, self.budget.deadline):
            return
        bounds = held_karp_bounds(self.instance, budget.deadline)
        for bound in islice(bounds, _COUNTED_HELD_KARP_STEPS if budget.counted else None):
            self.best.prove(bound)

    def first_order(self, budget: Budget) -> None:
        if not _has_time(instance := self.instance, self.budget.deadline):
            return
        rounds = first_order_rounds(instance, budget.deadline)
        for last in islice(rounds, _COUNTED_FIRST_ORDER_ROUNDS if budget.counted else None):
            self.best.prove(proved(instance, last.bound, last.duals))
        deadline = self.budget.part(_JOIN_SHARE).deadline
        if not self.settled and (
            tour := building.evened_tree(instance, self.root, last.flows, deadline)
        ):
            self.best.offer(tour)
            self.guide = tour

    def cut_lp(self, budget: Budget) -> None:
        lp = clique_lp(self.best.instance, self.best.cost, budget.deadline)
        most = _COUNTED_LP_ROUNDS if budget.counted else _LP_ROUNDS
        self.lp = lp if tighten(lp, self.best, budget.deadline, most) else None

    def branch(self, budget: Budget) -> None:
        assert self.lp
        close = self.context.lower_bound >= self.context.objective * (1 - _BRANCHING_GAP)
        branch(self.lp, self.best, budget.deadline, _BRANCHED_LINKS if close else _FEW_LINKS)


class _Exact(_Auto):
    def start(self) -> Iterator[Step]:
        n = self.instance.n
        yield Step(self.proved_cover, 0.3)
        yield Step(self.dual_ascent, 0.1)
        yield Step(self.anneal, 0.2, moves=min(_EXACT_MOVES_PER_NODE, 3 * n) * n)

    def bounds(self) -> Iterator[Step]:
        scaled_for = math.inf
        if not _has_time(self.instance, self.budget.deadline, _LP_SECONDS_PER_EDGE):
            yield Step(self.anneal)
            return
        # The first cover sets the program's tolerances, so a far better one calls for another.
        while self.best.cost < scaled_for / 2:
            scaled_for = self.best.cost
            yield Step(self.cut_lp)
            # A better cover rules out more links, until few enough are left.
            while self.lp and not branch(self.lp, self.best, self.budget.deadline, _EXACT_LINKS):
                yield Step(self.anneal, seconds=_EXACT_SEARCH_SECONDS)

    def rounds(self) -> None:
        return None


def _tours_all_pairs(instance: Instance) -> bool:
    return (
        instance.complete and instance.vertex_cover and instance.tour and instance.n > _TINY_NODES
    )


def _is_large_tour(instance: Instance) -> bool:
    is_sparse = not instance.complete and instance.m <= _DENSE * instance.n
    return instance.tour and is_sparse and instance.n > _LARGE_TOUR_NODES


def _suits_lagrangian(instance: Instance) -> bool:
    plain = not instance.directed and not instance.partial
    return plain and instance.vertex_cover and instance.n > _LAGRANGIAN_NODES


def _stands_in(problem: EdgeCover) -> bool:
    """Whether all the pairs of a point set are required, and too many to list or to search."""
    graph = problem.graph
    most = _CHOOSING_POINTS if problem.shape == "tour" else MAX_LISTED_POINTS
    return problem.required is None and graph.metric is not None and graph.n > most


def _instance(problem: EdgeCover) -> Instance:
    if _stands_in(problem):
        # A cover of all pairs leaves out at most one point, so one of all points is nearly as good.
        everywhere = type(problem)(problem.graph, problem.parameters.get("root"), terminals="all")
        # Only of a partial instance do the bounds not take the demands for the problem's own.
        if (instance := prepare(everywhere)).partial:
            return replace(instance, vertex_cover=True)
    instance = prepare(problem)
    if building.single_node_cover(instance):
        return instance
    if instance.n > _LP_NODES and not instance.directed and not instance.partial:
        instance = instance.renumbered()
    return tightened(instance)


def best_known_factor(instance: Instance) -> float | None:
    """The best factor of any algorithm here. A run has it once its bound shows as much."""
    if instance.directed:
        return spider_factor(instance.n) if instance.vertex_cover else None
    if instance.tour:
        return 1.5 if _only_terminals(instance) else 3.0
    return 2.0 if instance.vertex_cover or _only_terminals(instance) else 4.0


def offer_proved_cover(problem: EdgeCover, best: Incumbent, deadline: Deadline) -> None:
    """Where no combinatorial method has a factor, the LP's bound proves one later."""
    instance, roots = best.instance, certain_roots(best.instance).tolist()
    terminals = ints(np.flatnonzero(instance.terminal))
    if best.context.finished or not _has_time(instance, deadline):
        return
    if instance.directed:
        if instance.vertex_cover and len(roots) <= _MOST_SPIDER_ROOTS:
            trees = [spider_tree(prepare(problem), root, deadline).cover for root in roots]
            for tree in filter(None, trees):
                best.offer(tree)
            best.context.report(guarantee=spider_factor(instance.n) if all(trees) else None)
    elif _only_terminals(instance) and instance.tour:
        best.offer(building.prompt_tour(instance, terminals, roots[0], deadline))
    elif _only_terminals(instance):
        best.offer(building.closure_tree(instance, terminals, roots[0]))
        best.context.report(guarantee=None if instance.partial else 2.0)
    elif instance.vertex_cover and not instance.tour:
        trimmed = [trimmed_tree(instance, root) for root in roots]
        for tree, _, _ in trimmed:
            best.offer(tree)
        _, bounds, duals = zip(*trimmed, strict=True)
        best.prove(proved(instance, min(bounds), *duals))


def _has_time(instance: Instance, deadline: Deadline, per_edge: float = _SECONDS_PER_EDGE) -> bool:
    return deadline.remaining >= per_edge * instance.m


def _only_terminals(instance: Instance) -> bool:
    return bool((instance.demands[:, 0] == instance.demands[:, 1]).all())
