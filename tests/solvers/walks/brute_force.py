"""Optima with turn costs and disjoint parts, from the cheapest part on every set of nodes."""

import heapq
import math
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np

import distcover as dc
from tests.suite import random_graph


def random_floor(rng, most=8):
    """Often with walls, missing edges, weights or several components."""
    height, width = [(1, 5), (2, 3), (2, 4), (3, 3), (3, 3), (2, 2)][rng.integers(6)]
    walls = np.ones(height * width, dtype=int)
    walls[rng.permutation(len(walls))[: min(most, len(walls) - rng.integers(2))]] = 0
    graph = dc.Graph.from_floor(walls.reshape(height, width), free=0)
    if rng.random() < 0.2:
        graph = graph.with_edges(rng.integers(graph.m, size=graph.m + 3))
    weights = [np.ones(graph.m), rng.integers(0, 4, graph.m), rng.random(graph.m)]
    return replace(graph, weights=weights[max(0, rng.integers(-1, 3))])


def random_problem(kind, seed, on_floor):
    """Disjoint on any graph; on a floor with a turn cost, disjoint parts or both."""
    rng = np.random.default_rng(seed)
    directed = kind is not dc.MinMaxTree and not on_floor and rng.random() < 0.3
    graph = random_floor(rng) if on_floor else random_graph(rng, 6, directed=directed)
    k = int(rng.integers(1, 4))

    def nodes(count):
        return graph.labels(
            rng.choice(graph.n, count, replace=count > graph.n or rng.random() < 0.3)
        )

    given = {"k": k, "disjoint": not on_floor or bool(rng.random() < 0.4)}
    if rng.random() < 0.7:
        given["roots"] = nodes(k if rng.random() < 0.8 else 1)
    if kind is dc.MinMaxTree:
        return kind(graph, **given)
    if on_floor and (not given["disjoint"] or rng.random() < 0.8):
        given["turn_cost"] = float(rng.choice([0.5, 0.5, 3, 0.01, rng.random()]))
    if kind is dc.MinMaxPath and rng.random() < 0.4:
        given["ends"] = nodes(k)
    if rng.random() < 0.3:
        given["terminals"] = nodes(int(rng.integers(1, 5)))
    if rng.random() < 0.3:
        given["service"] = rng.integers(0, 5, graph.n).tolist()
    if rng.random() < 0.3 and ("roots" in given or not given["disjoint"]):
        given["shifts"] = rng.integers(1, 5, k).tolist()
    return kind(graph, directed=directed, **given)


def optimum(problem):
    """None if there is no cover."""
    stops = sum(1 << stop for stop in problem.stops.tolist())
    roots, ends = (
        [None] * problem.k if nodes is None else nodes.tolist()
        for nodes in (problem.roots, problem.ends)
    )
    cheapest = cache(lambda root, end: _cheapest(problem, root, end))
    service = np.zeros(problem.graph.n) if problem.service is None else problem.service

    @cache
    def best(part, waiting, taken):
        if part == problem.k:
            return math.inf if waiting else 0.0
        root, found = roots[part], math.inf
        others = sum({1 << other for other in roots if other not in (None, root)})
        shift = 1.0 if problem.shifts is None else problem.shifts[part]
        for held, cost in cheapest(root, ends[part]).items():
            own = held & ~(0 if root is None else 1 << root)
            if problem.disjoint and own & (taken | others):
                continue
            is_choice = service.any() and not problem.disjoint
            for served in _subsets(held & waiting) if is_choice else [held & waiting]:
                load = (cost + sum(service[node] for node in _members(served))) / shift
                if load < found:
                    rest = best(part + 1, waiting & ~served, (taken | own) * problem.disjoint)
                    found = min(found, max(load, rest))
        return found

    return None if (value := best(0, stops, 0)) == math.inf else float(value)


def _members(nodes):
    return [node for node in range(nodes.bit_length()) if nodes >> node & 1]


def _subsets(nodes):
    return [some for some in range(nodes + 1) if some & nodes == some]


def _cheapest(problem, root, end):
    """The least cost of one part, by the set of its nodes. The empty set is a part left out."""
    graph, found = problem.graph, {0: 0.0} if root is None and end is None else {}
    edges = list(zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights[0], strict=True))
    if problem.shape == "tree":
        whole = nx.MultiGraph()
        whole.add_nodes_from(range(graph.n))
        whole.add_weighted_edges_from(edges)
        for held in range(1, 2**graph.n):
            part = whole.subgraph(_members(held))
            if (root is None or root in part) and nx.is_connected(part):
                found[held] = nx.minimum_spanning_tree(part).size("weight")
        return found
    arcs = edges + [(head, tail, cost) for tail, head, cost in edges] * (not problem.directed)
    places = graph.floor.columns + 1j * graph.floor.rows if problem.turn_cost else None
    for start in range(graph.n) if root is None else [root]:
        last = start if problem.shape == "tour" else end
        queue, seen = [(0.0, -1, start, 1 << start)], set()
        while queue:
            cost, before, node, held = heapq.heappop(queue)
            if (before, node, held) in seen:
                continue
            seen.add((before, node, held))
            if last in (None, node):
                found[held] = min(cost, found.get(held, math.inf))
            for _, head, step in (arc for arc in arcs if arc[0] == node):
                if before >= 0:
                    bend = (places[head] - places[node]) / (places[node] - places[before])
                    step += problem.turn_cost * round(abs(np.angle(bend)) / (np.pi / 2))
                came = node if problem.turn_cost else -1
                heapq.heappush(queue, (cost + step, came, head, held | 1 << head))
    return found
