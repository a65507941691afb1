"""Two arguments for graphs in which every two nodes share an edge."""

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, ints, pair_keys
from distcover.check.certificates.edge_covers.prices import priced_bound
from distcover.check.certificates.edge_covers.question import edge_cover, question_of
from distcover.check.certificates.evidence import Evidence, require
from distcover.graph import Graph
from distcover.problems import EdgeCover, Problem


def all_but_one(problem: Problem, evidence: Evidence) -> float:
    """A trip along the cheapest edge of the one omitted node makes a cover visit every node."""
    problem, n = edge_cover(problem), problem.graph.n
    require(n > 1 and _needs_all_pairs(problem), "its argument needs every pair required")
    question = question_of(problem, np.repeat(np.arange(n), 2).reshape(n, 2))
    cheapest = np.full(n, np.inf)
    for tails, heads, weights in question.links():
        np.minimum.at(cheapest, np.append(tails, heads), np.tile(weights, 2))
    return priced_bound(question, evidence) - 2 * float(cheapest.max())


def points_tree(problem: Problem, evidence: Evidence) -> float:
    """The minimum spanning tree of a point set, or of its terminals."""
    problem, graph = edge_cover(problem), problem.graph
    require(graph.metric, "its argument holds only for point sets")
    assert graph.metric
    if _needs_all_pairs(problem):
        # The omitted point's cheapest edge would make the cover span them all.
        return float(np.sort(_tree_weights(graph, ints(np.arange(graph.n))))[:-1].sum())
    terminals = ints(np.flatnonzero(question_of(problem).terminal))
    weight = float(_tree_weights(graph, terminals).sum())
    if len(terminals) == graph.n:
        return weight
    # Shortcut to the terminals, a tour or a doubled tree holds a spanning tree of them.
    require(graph.metric.rounding == "none", "rounded distances allow no shortcuts")
    return weight if problem.shape == "tour" else weight / 2


def _needs_all_pairs(problem: EdgeCover) -> bool:
    graph, n = problem.graph, problem.graph.n
    if graph.metric and problem.required is None:
        return True
    first, second = (graph.tails, graph.heads) if problem.required is None else problem.required.T
    pairs = distinct(pair_keys(n, first, second)[first != second])
    return 2 * len(pairs) == n * (n - 1) and bool(graph.metric or not problem.directed)


def _tree_weights(graph: Graph, points: Ints) -> Floats:
    """Prim's method. The points outside the tree stay at the front."""
    points, nearest = points.copy(), np.full(len(points), np.inf)
    for last in range(len(points) - 1, 0, -1):
        weights = graph.edge_weights(pair_keys(graph.n, points[:last], int(points[last])))[0]
        best = int(np.minimum(nearest[:last], weights, out=nearest[:last]).argmin())
        for column in (points, nearest):
            column[[best, last - 1]] = column[[last - 1, best]]
    return nearest[:-1]
