"""Instances on which a published listing or proof goes wrong, and degenerate ones."""

import itertools

import numpy as np
import pytest

import distcover as dc
from distcover.basics.metrics import Metric
from distcover.problems import PROBLEMS
from tests.solvers.node_cover.brute_force import optimum
from tests.suite import check_all, graph_of


def path(*weights):
    return [(node, node + 1, *np.atleast_1d(weight)) for node, weight in enumerate(weights)]


def star(*weights):
    return [(0, leaf, *np.atleast_1d(weight)) for leaf, weight in enumerate(weights, 1)]


def closure(edges):
    """The complete graph in which each weight is its own shortest-path distance."""
    n = max(max(edge[:2]) for edge in edges) + 1
    far = np.full((n, n, len(edges[0]) - 2), np.inf)
    for u, v, *weights in edges:
        far[u, v] = far[v, u] = weights
    for via in range(n):
        far = np.minimum(far, far[:, via, None] + far[via])
    return [(u, v, *far[u, v]) for u, v in itertools.combinations(range(n), 2)]


def clique(n, *weights):
    return [(u, v, *weights) for u, v in itertools.combinations(range(n), 2)]


TWO_EDGES = [(0, 1, 2), (2, 3, 5)]
BRANCHES = [(0, 1, 3), (0, 2, 1), (1, 3, 3), (1, 4, 2), (2, 5, 3), (0, 6, 1), (3, 7, 3), (4, 8, 3)]
STEM = [(0, 2, 1), (1, 2, 1), (2, 3, 1), (3, 4, 5), (3, 5, 5)]
FOUR_COLOURS = closure(star(*np.repeat(1 + 6 * np.eye(4), 2, axis=0)))
THREE_COLOURS = closure(path(*np.eye(3)))
CLAW = closure(star(1, 1, 1))

# Each case: edges, parameters, the optimum, and the number of nodes where some are isolated.
# fmt: off
CASES = {
    "minmax-tree": {
        "a larger bound fails after a smaller one passed": (path(4, 5, 6, 5, 4), {"k": 2}, 9),
        "the same with roots": (BRANCHES, {"roots": [0, 7, 8]}, 5),
        "a low bound cuts a node off": (path(5), {"roots": [0]}, 5),
        "a root gets no piece": ([*star(1, 9), (2, 3, 2)], {"roots": [0, 2]}, 2),
        "leftover and path close a cycle": ([*path(2, 2, 5), (0, 2, 3)], {"roots": [0]}, 9),
        "only light branches": (star(2, 2), {"roots": [0]}, 4),
        "a heavy node over a medium one": ([*path(3, 2), (1, 3, 2)], {"roots": [0]}, 7),
        "every edge weight passes": (path(1, 1), {"k": 2}, 1),
        "a tree per node": (path(3, 4), {"k": 3}, 0),
        "more trees than nodes": (path(3), {"k": 5}, 0),
        "a root at every node": (path(3, 4), {"roots": [0, 1, 2]}, 0),
        "free edges suffice": (path(0, 7, 0), {"k": 2}, 0),
        "weights below one": (path(0.25, 0.125, 0.25), {"k": 2}, 0.25),
        "one node": ([], {"k": 1}, 0, 1),
        "a tree per component": (TWO_EDGES, {"k": 3}, 5, 5),
        "too many components": (TWO_EDGES, {"k": 2}, None, 5),
        "a component has no root": (TWO_EDGES, {"roots": [0, 1]}, None),
        "trees overlap in a node": (star(1, 1, 1, 1), {"k": 2}, 2),
        "trees overlap in an edge": (STEM, {"roots": [0, 1]}, 7),
    },
    "minmax-tour": {
        "no cycle to use": (star(1, 1, 1, 1), {"k": 2}, 4),
        "less than twice the tree": ([*path(1, 1, 1), (0, 3, 1)], {"k": 1}, 4),
        "there and back": (path(1, 5), {"roots": [0, 1]}, 10),
    },
    "bounded-tree": {
        "an edge above the bound": (path(5), {"bound": 2}, 2),
        "two edges above half the bound": (path(2, 2), {"bound": 3}, 2),
        "the optimum needs a long edge": (path(2), {"bound": 3}, 1),
        "isolated nodes": (path(1), {"bound": 2}, 3, 4),
        "a bound of zero": (path(0, 1), {"bound": 0}, 2),
        "dear shortcuts": ([*star(1, 1, 1), (1, 2, 9), (1, 3, 9), (2, 3, 9)], {"bound": 2}, 2),
        "a sum that is exact only on paper": (path(0.1, 0.2), {"bound": 0.3}, 1),
        "a hair too heavy": (path(1, 1 + 1e-10, 1, 1 + 1e-10, 1), {"bound": 2}, 3),
    },
    "strong-tree": {
        "the factor is not 4": (FOUR_COLOURS, {"bounds": [20] * 4}, 1),
        "largest shares add up past 1": (THREE_COLOURS, {"bounds": [1] * 3}, 1),
        "the cap hides a heavy shortcut": (CLAW, {"bounds": [1]}, 3),
        "the cap ties fit and unfit edges": ([(0, 2, 2), (1, 2, 2), (0, 1, 1)], {"bounds": [1]}, 2),
        "zero within zero": (clique(9, 0), {"bounds": [0]}, 1),
        "nothing within zero": (clique(3, 1, 1), {"bounds": [5, 0]}, 3),
        "separate closures invent a route":
            ([*path((1, 3), (3, 1)), (0, 2, 3, 1)], {"bounds": [2, 2]}, 3),
        "hops count nodes in transit": (star(*[(1, 1)] * 3), {"bounds": [10, 1]}, 3),
        "hops on the closure count nodes served":
            ([(*edge, 1) for edge in CLAW], {"bounds": [10, 1]}, 2),
    },
    "strong-path": {
        "the factor is not 3": (THREE_COLOURS, {"bounds": [1] * 3}, 1),
        "the cap hides a heavy shortcut": (CLAW, {"bounds": [1]}, 3),
    },
    "weak-tree": {
        "a star": (closure(star(*[(1, 9)] * 3)), {"bounds": [3, 3]}, 1),
        "costs more without its centre": (clique(3, 2, 18), {"bounds": [3, 3]}, 2),
        "more weights than nodes": (path((1, 5, 5)), {"bounds": [1] * 3}, 1),
        "one round takes all": (path(1), {"bounds": [1]}, 1),
        "zero within zero": (path((0, 5), (4, 1)), {"bounds": [0, 1]}, 2),
    },
    "weak-path": {
        "each path has its own weight":
            (closure(path((1, 5), (5, 5), (5, 1))), {"bounds": [1, 1]}, 2),
    },
    "mixed-bounds": {
        "only one walk": (path(1), {"bounds": [1, 1]}, 1),
        "single nodes are wasteful": (closure(path(1, 1)), {"bounds": [3, 1, 1]}, 1),
        "no ratio": (path(2, 9), {"bounds": [2, 0, 0]}, 2),
        "bounds out of order": (path(2, 3), {"bounds": [2, 5, 2]}, 1),
        "largest first runs out": (path(1, 9, 5), {"bounds": [5, 1]}, 2),
        "too few": (path(5, 5), {"bounds": [1, 1]}, None),
    },
}
# fmt: on


@pytest.mark.parametrize(("name", "case"), [(name, case) for name in CASES for case in CASES[name]])
def test_every_algorithm(name, case):
    edges, parameters, best, *n = CASES[name][case]
    problem = PROBLEMS[name](graph_of(edges, *n), **parameters)
    if problem.graph.n < 9:
        assert optimum(problem) == best
    assert check_all(problem, best)["auto"].objective == best


@pytest.mark.parametrize("algorithm", ["even", "auto"])
def test_a_distance_lifted_by_rounding_error_does_not_lift_the_bound(algorithm):
    """The three points are 1, 2 and 3 apart, but the 3 computes as a little more and becomes 4."""
    points = [(1.4, 0.7), (2.0, 1.5), (3.2, 3.1), *((100 + i, 100) for i in range(70))]
    graph = dc.Graph(list(range(73)), metric=Metric(np.array(points), rounding="up"))
    result = dc.solve(dc.MinMaxTour(graph, roots=[0], terminals=[2]), algorithm=algorithm)
    assert result.lower_bound <= 6
