"""A tour cover is no shorter than one tour through nodes that it must hold."""

import numpy as np

from distcover.basics.names import Numbered
from distcover.check.certificates.edge_covers.question import edge_cover, question_of
from distcover.check.certificates.evidence import Evidence, require
from distcover.check.certificates.routes.forest import held_karp
from distcover.graph import Graph
from distcover.problems import MinMaxTour, Problem


def one_tour(problem: Problem, evidence: Evidence) -> float:
    """Where a free edge joins the two nodes of a demand, a cover can visit both at no cost."""
    question, n = question_of(edge_cover(problem)), problem.graph.n
    require(question.tour and not problem.graph.metric, "it is about tours along stored edges")
    free = evidence.counts("free", n)
    first, second = free[0::2], free[1::2]
    require(len(free) % 2 == 0 and question.are_demands(first, second), "it frees no demand")
    held, root = np.append(np.flatnonzero(question.terminal), free), evidence.count("root", n)
    require(root in held, "a cover need not hold its root")
    tails, heads, weights = next(question.links())
    ends = np.append(tails, first), np.append(heads, second)
    graph = Graph(Numbered(n), *ends, np.append(weights, np.zeros(len(first))))
    stops = graph.labels(np.unique(held))
    return held_karp(MinMaxTour(graph, k=1, roots=[str(root)], terminals=stops), evidence)
