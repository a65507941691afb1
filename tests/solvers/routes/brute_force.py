"""Random route problems, and their best values by trying every order and every way to share."""

import itertools
import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

import distcover as dc
from distcover.solvers.routes.subsets import routes_by_depot, share_out

NAMES = "minmax-tour", "minmax-path", "bounded-tour"


def random_graph(rng, n, directed):
    if not directed and rng.random() < 0.3:
        return dc.Graph.from_points(rng.random((n, 2)) * 10)
    ring = [(i, (i + 1) % n) for i in range(n) if rng.random() < 0.93]
    pairs = ring + [tuple(rng.integers(n, size=2).tolist()) for _ in range(rng.integers(1, 3 * n))]
    whole = rng.random() < 0.6
    edges = [(a, b, int(rng.integers(0, 12)) if whole else 9 * rng.random()) for a, b in pairs]
    return dc.Graph.from_edges(edges + [(i, i, 1) for i in range(n)])


def random_problem(name, seed, most=7):
    rng = np.random.default_rng([NAMES.index(name), seed])
    n, k, directed = int(rng.integers(2, most + 1)), int(rng.integers(1, 4)), rng.random() < 0.5
    graph = random_graph(rng, n, directed)

    def nodes(count):
        return [graph.names[node] for node in rng.integers(n, size=count)]

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    given = {
        "roots": sometimes(0.6, nodes(rng.choice([1, k]))),
        "terminals": sometimes(0.3, nodes(n)),
        "service": sometimes(0.6, {node: int(rng.integers(0, 9)) for node in graph.names}),
        "directed": directed,
    }
    if name == "bounded-tour":
        return dc.BoundedTour(graph, int(rng.integers(8, 45)), **given)
    given["shifts"] = sometimes(0.4, rng.integers(10, 60, size=k).tolist())
    if name == "minmax-tour":
        return dc.MinMaxTour(graph, k, **given)
    return dc.MinMaxPath(graph, k, **given, ends=sometimes(0.5, nodes(rng.choice([1, k]))))


def shortest_paths(problem):
    graph = problem.graph
    edges = graph.all_edges()
    direct = np.full((graph.n, graph.n), np.inf)
    np.minimum.at(direct, graph.ends(edges), graph.edge_weights(edges)[0])
    return floyd_warshall(csgraph_from_dense(direct, null_value=np.inf), problem.directed)


def best_length(problem, matrix, start, stops, end):
    """`start` and `end` are lists of one node or none."""
    service = 0 if problem.service is None else problem.service[list(stops)].sum()
    walks = ([*start, *order, *end] for order in itertools.permutations(stops))
    closed = (walk + walk[:1] if problem.shape == "tour" else walk for walk in walks)
    return service + min(sum(matrix[leg] for leg in itertools.pairwise(walk)) for walk in closed)


def all_loads(problem):
    """The loads of the parts, and their total length, for every way to share out the stops."""
    matrix, stops, known = shortest_paths(problem), problem.stops.tolist(), {}
    shifts = np.ones(problem.k) if problem.shifts is None else problem.shifts
    for owners in itertools.product(range(problem.k), repeat=len(stops)):
        lengths = []
        for part in range(problem.k):
            start, end = (
                (() if each is None else (each[part],)) for each in (problem.roots, problem.ends)
            )
            key = (
                start,
                tuple(stop for stop, owner in zip(stops, owners, strict=True) if owner == part),
                end,
            )
            if key not in known:
                known[key] = best_length(problem, matrix, *key)
            lengths.append(known[key])
        yield sorted(lengths / shifts, reverse=True), sum(lengths)


def optimum(problem):
    """None if there is no cover."""
    if problem.minimises == "weight":
        best = min(loads[0] for loads, _ in all_loads(problem))
        return None if best == math.inf else float(best)
    matrix, stops = shortest_paths(problem), problem.stops.tolist()
    starts = [[]] if problem.roots is None else [[root] for root in set(problem.roots.tolist())]
    fewest = {frozenset(): 0}
    sets = [
        set(held) for size in range(len(stops)) for held in itertools.combinations(stops, size + 1)
    ]
    fitting = [
        held
        for held in sets
        if min(best_length(problem, matrix, start, held, []) for start in starts)
        <= problem.bound * (1 + 1e-12)
    ]
    for held in sets:
        counts = (1 + fewest[frozenset(held - part)] for part in fitting if part <= held)
        fewest[frozenset(held)] = min(counts, default=math.inf)
    return None if (best := fewest[frozenset(stops)]) == math.inf else float(best)


def least_load(table, fleet):
    """By the dynamic program, which reaches a few stops further."""
    by_site = routes_by_depot(table.space.matrix, table.service)
    lengths = np.array([by_site[site].lengths for site in fleet.sites])
    sets = share_out(lengths, fleet.sizes)
    return (lengths[np.arange(len(sets)), sets] / fleet.sizes).max()
