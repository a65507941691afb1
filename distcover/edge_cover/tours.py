"""The two published algorithms for tour cover."""

from functools import partial

import numpy as np

from distcover.arrays import ints
from distcover.context import Context
from distcover.edge_cover.bounds import lower_bound
from distcover.edge_cover.building import christofides_tour, quick_cover, single_node_cover
from distcover.edge_cover.cut_lp import CutLp
from distcover.edge_cover.instance import Instance, prepare
from distcover.edge_cover.per_root import Roots, by_lp, conclude, over_roots, with_support
from distcover.edge_cover.trees import half_visited
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution


def konemann(problem: EdgeCover, context: Context) -> Solution:
    """Könemann, Konjevod, Parekh and Sinha (2003), section 2. Factor 3, every edge required.

    Solve the unrooted cut relaxation, keep the nodes of degree at least 1, and take Christofides'
    tour of them. Costs one LP and one matching.

    Departures: all pairs are at shortest-path distance, not only those without an edge; a given
    root counts as a required loop.
    """
    instance = prepare(problem)
    if cover := single_node_cover(instance) or _triangle_cover(instance):
        context.report([cover], instance.cost(cover) * instance.scale)
        return conclude(problem, context, True, 3.0)
    some_tour = quick_cover(instance, int(instance.roots[0]))
    lp = CutLp(instance, ints([]), instance.cost(some_tour))
    lp.seed(context.deadline)
    bound, converged = lp.solve(context.deadline)
    context.report(lower_bound=bound * instance.scale)
    if converged:
        stops = half_visited(lp)
        start = int(stops[0]) if problem.root is None else problem.root
        context.report([christofides_tour(with_support(lp), stops, start)])
    else:
        context.report(lower_bound=lower_bound(problem))
    return conclude(problem, context, converged, 3.0)


def nguyen(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Nguyen (2007), section 2. Factor 3. Costs one LP and one matching per root.

    Per root: solve the cut relaxation, keep the nodes that a unit of flow reaches from the root,
    and take Christofides' tour of them.

    Departure: the relaxation is rooted. The paper's unrooted one can be arbitrarily far below the
    optimum, and its refinement can return a tour that misses a required edge.
    """
    finished = over_roots(problem, context, partial(by_lp, rounded_tour), roots)
    return conclude(problem, context, finished, 3.0)


def rounded_tour(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    return christofides_tour(instance, lp.well_connected(root), root)


def _triangle_cover(instance: Instance) -> Piece | None:
    """A triangle has no cut with an edge on each side; its cheapest edge, twice, is optimal."""
    if len(instance.demands) != 3 or len(np.unique(instance.demands)) != 3 or instance.m != 3:
        return None
    edge = int(instance.costs.argmin())
    return instance.piece(instance.tails[edge], ints([edge, edge]))
