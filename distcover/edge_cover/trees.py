"""The two published roundings of the bidirected cut relaxation of tree cover."""

from functools import partial

import numpy as np

from distcover.arrays import Ints, ints
from distcover.context import Context
from distcover.edge_cover.building import closure_tree
from distcover.edge_cover.cut_lp import CutLp
from distcover.edge_cover.instance import Instance
from distcover.edge_cover.per_root import Roots, by_lp, conclude, over_roots
from distcover.edge_cover.trimmed import trimmed_tree
from distcover.kernels.cuts import VIOLATION
from distcover.kernels.steiner_nodes import improving_nodes
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution


def konemann(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Könemann, Konjevod, Parekh and Sinha (2003), section 3. Factor 3, every edge required.

    Per root: solve the cut relaxation, keep the nodes that half a unit enters, and join them by
    the local search of Rajagopalan and Vazirani. Costs one LP and O(n^2) memory per root.

    Departures: the root is always kept, and all pairs are joined at shortest-path distance.
    """
    finished = over_roots(problem, context, partial(by_lp, _with_steiner_nodes), roots)
    return conclude(problem, context, finished, 3.0)


def nguyen(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Nguyen (2007). Factor 2 when every edge is required, else 4. Costs one LP per root.

    Per root: solve the cut relaxation, keep the nodes that half a unit enters (for some required
    edges: that it reaches from the root), and span them.

    Departures: the kept nodes are spanned at shortest-path distance, since they need not induce
    a connected graph; a node at exactly one half stays; no arc is deleted; and a tree above twice
    the LP gives way to the trimmed spanning tree, since the paper's proof of 2 fails.
    """
    finished = over_roots(problem, context, partial(by_lp, _spanned), roots)
    return conclude(problem, context, finished, 2.0 if problem.every_edge_required else 4.0)


def half_visited(lp: CutLp) -> Ints:
    return ints(np.flatnonzero(lp.visits >= 0.5 - VIOLATION))


def _with_steiner_nodes(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    kept = half_visited(lp)
    extra = improving_nodes(instance.network.distances(kept), kept)
    return closure_tree(instance, np.append(kept, extra), root)


def _spanned(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    if not instance.vertex_cover:
        return closure_tree(instance, lp.well_connected(root), root)
    tree = closure_tree(instance, half_visited(lp), root)
    if instance.cost(tree) <= 2 * bound * (1 + 1e-9):
        return tree
    return min(tree, trimmed_tree(instance, root)[0], key=instance.cost)
