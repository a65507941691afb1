"""Optima of tiny node covers by enumeration, sharing nothing with the algorithms."""

import math
from functools import cache

import numpy as np

SLACK = 1 + 1e-12


def optimum(problem):
    """The optimal value, or None if there is no cover."""
    value = _fewest(problem) if problem.minimises == "count" else _lightest(problem)
    return None if value == math.inf else value


def _edges(graph, kinds):
    ids = graph.all_edges()
    weights = map(tuple, graph.edge_weights(ids)[kinds].T.tolist())
    rows = zip(*(ends.tolist() for ends in graph.ends(ids)), weights, strict=True)
    return [edge for u, v, w in rows if u != v for edge in ((u, v, w), (v, u, w))]


def _grown(graph, kinds, limits, walks):
    """The undominated weights of the trees, or open walks, on each set of nodes."""
    edges = _edges(graph, kinds)
    waiting = [(1 << v, v if walks else 0, (0.0,) * len(kinds)) for v in range(graph.n)]
    kept = {}
    for nodes, end, weights in waiting:
        known = kept.setdefault((nodes, end), [])
        if any(all(a <= b for a, b in zip(old, weights, strict=True)) for old in known):
            continue
        known.append(weights)
        for u, v, step in edges:
            if u == end if walks else nodes >> u & 1 and not nodes >> v & 1:
                more = tuple(a + b for a, b in zip(weights, step, strict=True))
                if all(a <= limit * SLACK for a, limit in zip(more, limits, strict=True)):
                    waiting.append((nodes | 1 << v, v if walks else 0, more))
    return kept


def _fewest(problem):
    graph, bounds, walks = problem.graph, problem.bounds.tolist(), problem.shape == "path"

    @cache
    def fitting(kinds, limits):
        return {nodes for nodes, _ in _grown(graph, list(kinds), limits, walks)}

    if problem.name == "mixed-bounds":
        choices = [fitting((0,), (bound,)) for bound in sorted(bounds, reverse=True)]
    elif problem.name.startswith("weak"):
        choices = [set().union(*(fitting((i,), (b,)) for i, b in enumerate(bounds)))] * graph.n
    else:
        choices = [fitting(tuple(range(len(bounds))), tuple(bounds))] * graph.n
    held = {0}
    for count, sets in enumerate(choices, 1):
        held = {old | new for old in held for new in sets}
        if (1 << graph.n) - 1 in held:
            return count
    return math.inf


def _tour_costs(graph):
    """Held and Karp's recursion on shortest-path distances."""
    n = graph.n
    far = np.where(np.eye(n), 0.0, math.inf)
    for u, v, (weight,) in _edges(graph, [0]):
        far[u, v] = min(far[u, v], weight)
    for via in range(n):
        far = np.minimum(far, far[:, via, None] + far[via])
    paths, costs = np.full((1 << n, n), math.inf), np.full(1 << n, math.inf)
    for nodes in range(1, 1 << n):
        first, *others = (v for v in range(n) if nodes >> v & 1)
        if not others:
            paths[nodes, first] = 0.0
        for last in others:
            paths[nodes, last] = (paths[nodes ^ 1 << last] + far[last]).min()
        costs[nodes] = (paths[nodes] + far[first]).min()
    return costs


def _tree_costs(graph):
    costs = np.full(1 << graph.n, math.inf)
    for (nodes, _), weights in _grown(graph, [0], [math.inf], walks=False).items():
        costs[nodes] = min(weights)[0]
    return costs


def _lightest(problem):
    graph = problem.graph
    costs = (_tour_costs if problem.shape == "tour" else _tree_costs)(graph)
    sets = np.arange(1 << graph.n)
    best = np.where(sets == 0, 0.0, math.inf)
    for root in [None] * min(problem.k, graph.n) if problem.roots is None else problem.roots:
        mine = costs if root is None else np.where(sets >> root & 1, costs, math.inf)
        np.minimum.at(best, sets[:, None] | sets, np.maximum(best[:, None], mine))
    terminals = range(graph.n) if problem.terminals is None else problem.terminals.tolist()
    wanted = sum(1 << node for node in terminals)
    return float(best[sets & wanted == wanted].min())
