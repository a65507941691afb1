"""Seeded small node-cover problems of every kind."""

from dataclasses import replace

import numpy as np

import distcover as dc
from distcover.basics.metrics import Metric
from distcover.problems import PROBLEMS
from tests.suite import random_graph

MINMAX = ["minmax-tree", "minmax-tour"]
COUNTS = ["bounded-tree", "strong-tree", "strong-path", "weak-tree", "weak-path", "mixed-bounds"]


def point_set(rng, n, weights=1, size=4.0):
    """Points so close that rounding often breaks the triangle inequality."""
    metric = Metric(rng.random((n, 2)) * size, rounding=str(rng.choice(["none", "nearest", "up"])))
    return dc.Graph(list(range(n)), metric=metric, weight_names=("weight", "hops")[:weights])


def random_problem(name, seed, points=0.1):
    rng = np.random.default_rng([seed, len(name)])
    weights = int(rng.integers(1, 4)) if PROBLEMS[name].many_weights else 1
    if rng.random() < points:
        graph = point_set(rng, int(rng.integers(1, 7)), min(weights, 2))
    else:
        graph = random_graph(rng, weights=weights)
    return PROBLEMS[name](graph, **_parameters(name, graph, rng))


def rescaled(problem, scale):
    parameters = {
        key: (np.array(value) * scale).tolist() if key.startswith("bound") else value
        for key, value in problem.parameters.items()
    }
    graph = replace(problem.graph, weights=problem.graph.weights * scale)
    return type(problem)(graph, **parameters)


def _parameters(name, graph, rng):
    if name in MINMAX:
        k, mode = int(rng.integers(1, 5)), rng.random()
        parameters = {"k": k}
        if mode < 0.55:
            parameters["roots"] = rng.integers(graph.n, size=1 if mode < 0.15 else k).tolist()
        if name == "minmax-tour" and rng.random() < 0.4:
            parameters["terminals"] = np.flatnonzero(rng.random(graph.n) < 0.6).tolist()
        return parameters
    rows = graph.edge_weights(graph.all_edges())
    if name == "bounded-tree":
        return {"bound": _bound(rows[0], rng)}
    if name == "mixed-bounds":
        return {"bounds": [_bound(rows[0], rng) for _ in range(rng.integers(1, 9))]}
    return {"bounds": [_bound(row, rng) for row in rows]}


def _bound(weights, rng):
    """Often a sum of weights, so that some part fits exactly, and sometimes zero."""
    if not len(weights) or rng.random() < 0.05:
        return 0.0
    total = float(rng.choice(weights, rng.integers(1, 5)).sum())
    return total if rng.random() < 0.7 else total * rng.random()
