"""Nguyen, *Approximation algorithms for metric tree cover and generalized tour and tree
covers*, 2007.

| Section | Here |
|---|---|
| 1.2, tree cover | `tree_cover`, with every edge required |
| 2, generalized tree cover | `tree_cover`, with some required |
| 2, generalized tour cover | `tour_cover` |

Departures: the proof of the factor 2 fails, so `fujito`'s tree stands in where it must; the factor
3 of the generalized tree cover is false, and is 4 here; and the tours' relaxation is rooted.
docs/departures.md has the counterexamples and the proofs.
"""

from functools import partial

from distcover.context import Context
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution
from distcover.solvers.edge_cover.bounds.cut_lp import CutLp
from distcover.solvers.edge_cover.building import christofides_tour, closure_tree
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.edge_cover.per_root import Roots, by_lp, conclude, over_roots
from distcover.solvers.papers.fujito import trimmed_tree


def tree_cover(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Nguyen (2007). Factor 2 when every edge is required, else 4. Costs one LP per root.

    Per root: solve the cut relaxation, keep the nodes that half a unit enters (for some required
    edges: that it reaches from the root), and span them.

    Departures: the kept nodes are spanned at shortest-path distance, since they need not induce
    a connected graph; a node at exactly one half stays; no arc is deleted; and a tree above twice
    the LP gives way to the trimmed spanning tree, since the paper's proof of 2 fails.
    """
    finished = over_roots(problem, context, partial(by_lp, _spanned), roots)
    return conclude(problem, context, finished, 2.0 if problem.every_edge_required else 4.0)


def _spanned(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    if not instance.vertex_cover:
        return closure_tree(instance, lp.well_connected(root), root)
    tree = closure_tree(instance, lp.half_visited(), root)
    if instance.cost(tree) <= 2 * bound * (1 + 1e-9):
        return tree
    return min(tree, trimmed_tree(instance, root)[0], key=instance.cost)


def tour_cover(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Nguyen (2007), section 2. Factor 3. Costs one LP and one matching per root.

    Per root: solve the cut relaxation, keep the nodes that a unit of flow reaches from the root,
    and take Christofides' tour of them.

    Departure: the relaxation is rooted. The paper's unrooted one can be arbitrarily far below the
    optimum, and its refinement can return a tour that misses a required edge.
    """
    finished = over_roots(problem, context, partial(by_lp, _toured), roots)
    return conclude(problem, context, finished, 3.0)


def _toured(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    return christofides_tour(instance, lp.well_connected(root), root)
