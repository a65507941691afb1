"""The published algorithms for the fewest trees within one bound."""

from distcover.clock import Deadline
from distcover.context import Context
from distcover.kernels.paths import Network
from distcover.node_cover.bounds import begin_count
from distcover.node_cover.limits import FULL, HALF, Limits, certified
from distcover.node_cover.merge import merge
from distcover.node_cover.strong import half_forest
from distcover.node_cover.walks import Legs
from distcover.problems import BoundedTree
from distcover.solution import Solution


def gorain(problem: BoundedTree, context: Context) -> Solution:
    """Split the minimum spanning forest of the edges within half the bound.

    Gorain, Mandal and Mukhopadhyaya 2017, section 4. Factor 3, in the time of one spanning forest.
    Departure: edges above half the bound are deleted; the paper's rule deletes none.
    """
    return half_forest(problem, context)


def arkin(problem: BoundedTree, context: Context) -> Solution:
    """Cut the lightest forest of j trees into walks, and keep the best j.

    Arkin, Hassin and Levin 2006, as Gorain et al. describe it. Factor 3, in linear time for each j
    up to the answer. Departure: a walk is shortcut only along an edge that is no heavier.
    """
    limits = begin_count(problem, context)
    context.report(limits.parts(fewest_walks(limits, context.deadline)).cover())
    return certified(context, 3.0)


def fewest_walks(limits: Limits, deadline: Deadline) -> Legs:
    """The factor rests on the forest of the edges within half the bound, so that comes first."""
    forest = limits.forest
    best = limits.legs(forest.trees(forest.edges_up_to(HALF)))
    for edge_count in range(forest.edges_up_to(FULL), -1, -1):
        if limits.n - edge_count >= best.breaks.sum() or deadline.expired:
            break
        best = min(best, limits.legs(forest.trees(edge_count)), key=lambda legs: legs.breaks.sum())
    return best


def khani(problem: BoundedTree, context: Context) -> Solution:
    """Pair up or attach the light components of the edges within a quarter of the bound, and split.

    After Khani and Salavatipour 2014. Factor 2.5, with one bounded shortest-path search per light
    component and one matching.
    """
    limits = begin_count(problem, context)
    return khani_on(limits, context, context.deadline)


def khani_on(limits: Limits, context: Context, deadline: Deadline) -> Solution:
    edges = limits.fitting(limits.shares[0], FULL)
    network = Network(limits.n, edges.tails, edges.heads, edges.costs)
    merged = merge(limits.forest, edges, network, 0.25, 0.5, deadline)
    context.report(merged.parts.cover())
    return certified(context, 2.5, proved=merged.exhaustive and limits.complete)
