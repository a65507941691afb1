"""Optima and relaxations of small edge covers by enumeration, sharing nothing with the package."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog

import distcover as dc
from tests.suite import random_graph

PROBLEMS = (dc.TreeCover, dc.TourCover, dc.DirectedTreeCover)


def random_problem(kind, seed, max_nodes=7, everything=None):
    rng = np.random.default_rng([seed, PROBLEMS.index(kind)])
    directed = kind is dc.DirectedTreeCover and rng.random() < 0.85
    graph = random_graph(rng, max_nodes, directed=directed)
    parameters = {}
    if rng.random() < 0.3:
        parameters["root"] = int(rng.integers(graph.n))
    if not (rng.random() < 0.5 if everything is None else everything):
        pairs = np.column_stack((graph.tails, graph.heads))
        parameters["required"] = pairs[rng.random(graph.m) < rng.random()].tolist()
        parameters["terminals"] = np.flatnonzero(rng.random(graph.n) < rng.random() ** 2).tolist()
    return kind(graph, **parameters)


def demands(problem):
    graph = problem.graph
    pairs = (
        zip(*graph.ends(graph.all_edges()), strict=True)
        if problem.required is None
        else problem.required
    )
    singles = [*problem.terminals, *([] if problem.root is None else [problem.root])]
    return {1 << int(u) | 1 << int(v) for u, v in [*pairs, *zip(singles, singles, strict=True)]}


def cost_matrix(problem):
    graph = problem.graph
    edges = graph.all_edges()
    costs = np.full((graph.n, graph.n), np.inf)
    np.minimum.at(costs, graph.ends(edges), graph.edge_weights(edges)[0])
    np.fill_diagonal(costs, np.inf)
    return costs if problem.directed else np.minimum(costs, costs.T)


def optimum(problem):
    """The least weight of a cover, or None."""
    n, costs, wanted = problem.graph.n, cost_matrix(problem), demands(problem)
    if problem.shape == "tour":
        best = _tours(n, costs)
    else:
        best = _trees(n, costs, range(n) if problem.root is None else [problem.root])
    value = min(best[held] for held in range(1, 1 << n) if all(held & pair for pair in wanted))
    return None if value == np.inf else float(value)


def _members(mask, n):
    return [node for node in range(n) if mask >> node & 1]


def _trees(n, costs, roots):
    """Every out-tree is a smaller one and a leaf."""
    rows, best = costs.tolist(), [np.inf] * (1 << n)
    for root in roots:
        best[1 << root] = 0.0
    for held in range(1, 1 << n):
        inside = _members(held, n) if best[held] < np.inf else []
        for leaf in _members(~held, n) if inside else []:
            grown = best[held] + min(rows[node][leaf] for node in inside)
            best[held | 1 << leaf] = min(best[held | 1 << leaf], grown)
    return best


def _tours(n, costs):
    """The Held-Karp recursion on shortest-path distances, from each set's lowest node."""
    distance = costs.copy()
    np.fill_diagonal(distance, 0)
    for via in range(n):
        distance = np.minimum(distance, distance[:, [via]] + distance[[via]])
    ending = np.full((1 << n, n), np.inf)
    best = [np.inf] * (1 << n)
    for held in range(1, 1 << n):
        first = _members(held, n)[0]
        if held == 1 << first:
            ending[held, first] = 0
        onward = (ending[held][:, None] + distance).min(axis=0)
        best[held] = onward[first]
        for node in _members(~held, n):
            if node > first:
                ending[held | 1 << node, node] = onward[node]
    return best


def relaxation(problem, root):
    """The cut relaxation with every row written out; unrooted if the root is None."""
    n, costs, wanted = problem.graph.n, cost_matrix(problem), demands(problem)
    tour = problem.shape == "tour"
    links = [(u, v) for u, v in combinations(range(n), 2) if costs[u, v] < np.inf]
    if not tour:
        links = [tuple(pair) for pair in np.argwhere(costs < np.inf).tolist()]
    rows = []
    for inside in range(1, 1 << n):
        if root is None:
            counts = any(pair & inside == 0 for pair in wanted)
        else:
            counts = not inside >> root & 1
        if counts and any(pair & inside == pair for pair in wanted):
            sides = [(inside >> u & 1, inside >> v & 1) for u, v in links]
            rows.append([(a != b) / 2 if tour else b > a for a, b in sides])
    if not rows:
        return 0.0
    prices = [costs[link] for link in links]
    return linprog(prices, -np.array(rows, float), -np.ones(len(rows)), bounds=(0, 2)).fun
