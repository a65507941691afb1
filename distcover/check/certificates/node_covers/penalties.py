"""Forests under penalties, which a cover would get back because of its shape."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from distcover.basics.arrays import concatenated
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.check.certificates.node_covers.forests import forest_weights
from distcover.check.certificates.node_covers.links import Links, edges_within
from distcover.check.certificates.node_covers.trial import Trial, fewest
from distcover.problems import CountCover, Problem

_MOST_LEGS, _ROW_ENTRIES = 20_000_000, 1_000_000


def walk_penalties(problem: Problem, evidence: Evidence) -> float:
    """A node has at most two legs, and both belong to one weight."""
    trial, graph, n = Trial(problem, evidence), problem.graph, problem.graph.n
    require(isinstance(problem, CountCover) and problem.shape == "path", "it is for open walks")
    reach, records = evidence.number("reach", least=0), evidence.records("layers")
    edges = edges_within(graph, trial.layers, reach)
    layers = trial.layers(edges)
    require(len(records) == len(layers), "it needs penalties for each weight")
    legs, refunds, count, terms = [], np.zeros(n), 0, 4 * n + 8
    for record, costs in zip(records, layers, strict=True):
        penalties, given = record.numbers("penalties", n, 0), record.numbers("tolls", least=0)
        ends = record.counts("nodes", n, len(given)), record.counts("others", n, len(given))
        tolls = csr_array((given, ends), shape=(n, n))
        refunds, terms = np.maximum(refunds, 2 * penalties + tolls.sum(axis=1)), terms + len(given)
        matrix = Links(n, *graph.ends(edges), costs).only(costs <= reach).matrix()
        for nodes in np.array_split(np.arange(n), min(n, 1 + n * n // _ROW_ENTRIES)):
            far = dijkstra(matrix, directed=False, indices=nodes, limit=reach)
            rows, others = np.nonzero((far <= reach) & (nodes[:, None] < np.arange(n)))
            require((count := count + len(rows)) <= _MOST_LEGS, "its reach takes in too many legs")
            paid = (tolls[nodes] + tolls.T[nodes]).toarray()[rows, others]
            paid += penalties[nodes[rows]] + penalties[others]
            legs.append((nodes[rows], others, far[rows, others] + paid))
    links = Links(n, *concatenated(legs))
    weights = forest_weights(links.only(links.costs < reach).forest().costs, n, reach)
    allowed = (np.arange(1, n + 1) + refunds.sum()) * (1 + terms * ROUNDING)
    return trial.bound(fewest(weights <= allowed))


def tree_penalties(problem: Problem, evidence: Evidence) -> float:
    """A node is entered once for each weight whose trees hold it, and only their edges touch it."""
    trial, graph, n = Trial(problem, evidence), problem.graph, problem.graph.n
    require(isinstance(problem, CountCover), "its argument is for counts")
    carried, root_price = evidence.numbers("carried", graph.m, 0), evidence.number("root_price", 0)
    edges, records = graph.all_edges(), evidence.records("layers")
    tails, heads = graph.ends(edges)
    layers = np.where(tails == heads, np.inf, trial.layers(edges))
    require(len(records) == len(layers), "it needs tolls for each weight")
    ends, values, size = np.append(tails, heads), [], carried.sum()
    for record, costs in zip(records, layers, strict=True):
        tolls = record.numbers("tolls", 2 * graph.m, least=0)
        entering = np.full(n, root_price)
        np.minimum.at(
            entering, ends, np.tile(costs + tolls.reshape(2, -1).sum(axis=0) - carried, 2)
        )
        values.append(entering - np.bincount(ends, tolls, n))
        size += 3 * tolls.sum() + 2 * carried.sum() + n * (1 + root_price)
    at_nodes = np.minimum(values, 0).sum() + np.maximum(np.min(values, axis=0), 0).sum()
    forest = Links(n, tails, heads, carried).only(layers.min(axis=0) <= 1).forest()
    error = (graph.m + len(layers) * n + 8) * ROUNDING * size
    weights = forest_weights(forest.costs, n, np.inf) + at_nodes - error
    return trial.bound(fewest(weights <= np.arange(1, n + 1) * (1 + root_price)))
