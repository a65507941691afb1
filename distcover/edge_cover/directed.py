"""The algorithms for directed tree cover. Roots that cannot reach a cover are never tried."""

from functools import partial

import numpy as np

from distcover.arrays import ints, marked
from distcover.clock import Deadline
from distcover.context import Context
from distcover.edge_cover.building import grown_tree, tree_on, tree_within
from distcover.edge_cover.cut_lp import CutLp, WarmStart
from distcover.edge_cover.instance import Instance
from distcover.edge_cover.per_root import Rooted, Roots, by_lp, conclude, over_roots
from distcover.edge_cover.primal_dual import Dual
from distcover.kernels.spiders import merge_groups
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution


def nguyen(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Nguyen's three-phase primal-dual method. No factor; its dual bounds each run.

    Per root: enter every required pair and tight cycle; feed the critical nodes by greedy set
    cover; then raise sets of ancestors until the root reaches a cover. O(nm) at worst.

    Departures: the claimed factor max(2, ln D) is false. Cycles that are tight from the start are
    entered too; phase II's dual is scaled by a harmonic number; and the tree is the cheapest one
    on the reached nodes. Only sets that hold a demand are raised.
    """
    return conclude(problem, context, over_roots(problem, context, _three_phases, roots), None)


def spider_greedy(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Greedy merging after Hibi and Fujito (2012). Factor 2 H(n-1), every arc required.

    Per root: enter every pair by raising its dual; then keep buying the spider with the least
    reduced cost per group that it joins to another, until the root leads them all. Near-linear
    in practice, O(nm log n) at worst. It is in none of the papers: it repairs Nguyen's factor.
    """
    finished = over_roots(problem, context, spider_tree, roots)
    if finished:
        context.report(guarantee=spider_factor(problem.graph.n))
    return conclude(problem, context, finished, None)


def lp_rounding(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """The rounding that Nguyen's introduction sketches. No factor; the LP bounds each run.

    Per root: solve the cut relaxation, keep the nodes that half a unit reaches, and join them by
    a directed Steiner tree. Costs one LP per root.

    Departure: the Steiner tree is the shortest-path heuristic's, not that of Charikar et al.
    """
    finished = over_roots(problem, context, partial(by_lp, _steiner_tree), roots)
    return conclude(problem, context, finished, None)


def _three_phases(instance: Instance, root: int, deadline: Deadline, _: WarmStart | None) -> Rooted:
    dual = Dual(instance.listed(), root)
    dual.enter_pairs()
    dual.enter_cycles(deadline)
    if not dual.reaches_cover():
        wanted = dual.entered_nodes()
        dual.feed_critical_nodes()
        dual.raise_ancestors(wanted, deadline)
    if not dual.reaches_cover():
        return Rooted(None, dual.value)
    return Rooted(tree_on(dual.instance, dual.reached(), root), dual.value)


def spider_factor(n: int) -> float:
    return 2 * sum(1 / k for k in range(1, max(2, n)))


def spider_tree(
    instance: Instance, root: int, deadline: Deadline, _: WarmStart | None = None
) -> Rooted:
    instance = instance.listed()
    dual = Dual(instance, root)
    dual.enter_pairs()
    members = dual.entered_nodes() | marked(instance.n, [root])
    bought = merge_groups(
        instance.entering, instance.arcs.heads, dual.reduced, members, root, deadline
    )
    if bought is None:
        return Rooted(None, dual.value)
    return Rooted(
        tree_within(instance, ints(np.unique(bought % max(1, instance.m))), root), dual.value
    )


def _steiner_tree(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    return grown_tree(instance, root, terminals=lp.well_connected(root))
