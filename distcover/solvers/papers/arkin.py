"""Arkin, Hassin and Levin, *Approximations for minimum and min-max vehicle routing problems*, 2006.

Its cover by the fewest bounded paths, as Gorain et al. describe it: `fewest_walks` tries the
lightest forest of j trees for each j, doubles it, and cuts it at the bound.

Departure: the graph need not be metric, so a shortcut is taken only where it is no heavier.
"""

from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.problems import BoundedTree
from distcover.solution import Solution
from distcover.solvers.node_cover.bounds.quick import begin_count
from distcover.solvers.node_cover.count_instance import FULL, HALF, CountInstance
from distcover.solvers.node_cover.walks import Legs


def arkin(problem: BoundedTree, context: Context) -> Solution:
    """Cut the lightest forest of j trees into walks, and keep the best j.

    Arkin, Hassin and Levin 2006, as Gorain et al. describe it. Factor 3, in linear time for each j
    up to the answer. Departure: a walk is shortcut only along an edge that is no heavier.
    """
    instance = begin_count(problem, context)
    context.report(instance.parts(fewest_walks(instance, context.deadline)).cover())
    return context.with_factor(3.0)


def fewest_walks(instance: CountInstance, deadline: Deadline) -> Legs:
    """The factor rests on the forest of the edges within half the bound, so that comes first."""
    forest = instance.forest
    best = instance.legs(forest.trees(forest.edges_up_to(HALF)))
    for edge_count in range(forest.edges_up_to(FULL), -1, -1):
        if instance.n - edge_count >= best.breaks.sum() or deadline.expired:
            break
        best = min(
            best, instance.legs(forest.trees(edge_count)), key=lambda legs: legs.breaks.sum()
        )
    return best
