"""Route problems of about ten stops with awkward fleets and scales, and their optima.

The optima come from the problem alone, by a dynamic program that shares nothing with the solver's.
"""

from functools import cache

import numpy as np

import distcover as dc
from distcover.basics.metrics import Metric
from tests.solvers.routes.brute_force import NAMES, shortest_paths


def hard_graph(rng, n, directed, scale):
    """Clusters with coincident points, or streets with free, very long and missing links."""
    points = rng.random((3, 2))[rng.integers(3, size=n)] * rng.choice([0, 30])
    points += rng.integers(0, 12, (n, 2)) if rng.random() < 0.5 else 12 * rng.random((n, 2))
    if not directed and rng.random() < 0.5:
        rounding = rng.choice(["none", "nearest", "up"]) if scale == 1 else "none"
        return dc.Graph(list(range(n)), metric=Metric(points * scale, "euclidean", str(rounding)))
    ring = np.column_stack((np.arange(n), np.roll(np.arange(n), -1)))
    pairs = np.vstack((ring, rng.integers(n, size=(rng.integers(n, 5 * n), 2))))
    if rng.random() < 0.2:
        late = pairs >= n // 2
        pairs = pairs[late[:, 0] <= late[:, 1] if directed else late[:, 0] == late[:, 1]]
    weights = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    weights *= rng.choice([0, 1, 1.5, rng.choice([2, 1e6])], len(pairs), p=[0.08, 0.6, 0.2, 0.12])
    weights = (np.rint(weights) if rng.random() < 0.5 else weights) * scale
    edges = zip(*pairs.T.tolist(), weights.tolist(), strict=True)
    return dc.Graph.from_edges([(node, node, 0) for node in range(n)] + list(edges))


def hard_problem(name, seed, stops=(8, 11)):
    rng = np.random.default_rng([NAMES.index(name), seed])
    count, k, directed = int(rng.integers(*stops)), int(rng.integers(1, 5)), rng.random() < 0.5
    scale = float(rng.choice([1, 1, 1, 1e-9, 1e12]))
    graph = hard_graph(rng, count + 3, directed, scale)
    nodes = rng.permutation(graph.n).tolist()

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    def places():
        return rng.choice(nodes[:3], rng.choice([1, k])).tolist()

    times = rng.integers(0, 15, graph.n) + rng.choice([0, 0, 0, 0.25, 1e3, 1e9])
    given = {
        "roots": sometimes(0.7, places()),
        "terminals": nodes[3:],
        "service": sometimes(0.6, dict(enumerate((times * scale).tolist()))),
        "directed": directed,
    }
    if name == "bounded-tour":
        # The bound is the least that k tours fit in, or just less, or well more.
        lengths = tour_lengths(dc.BoundedTour(graph, 1, **given))
        bound = least_greatest([lengths] * k) * rng.choice([1, 1 - 1e-5, 1.1])
        return dc.BoundedTour(graph, bound if 0 < bound < np.inf else 50 * scale, **given)
    given["shifts"] = sometimes(0.4, (rng.choice([1, 40, 50, 60, 100], k) * scale).tolist())
    if name == "minmax-tour":
        return dc.MinMaxTour(graph, k, **given)
    return dc.MinMaxPath(graph, k, **given, ends=sometimes(0.5, places()))


def hard_optimum(problem):
    """Infinite if there is no cover."""
    if problem.minimises == "count":
        lengths = tour_lengths(problem)
        counts = range(1, len(problem.stops) + 1)
        fitting = (
            k for k in counts if least_greatest([lengths] * k) <= problem.bound * (1 + 1e-12)
        )
        return next(fitting, np.inf)
    starts, ends, shifts = (
        [default] * problem.k if given is None else given.tolist()
        for given, default in ((problem.roots, None), (problem.ends, None), (problem.shifts, 1))
    )
    parts = zip(starts, starts if problem.shape == "tour" else ends, shifts, strict=True)
    return least_greatest([set_lengths(problem, start, end) / shift for start, end, shift in parts])


def tour_lengths(problem):
    roots = [None] if problem.roots is None else problem.roots.tolist()
    return np.min([set_lengths(problem, root, root) for root in roots], axis=0)


def set_lengths(problem, start, end):
    """The shortest route through each set of stops, which is a bit for each."""
    matrix, stops = shortest_paths(problem), problem.stops
    inner, free = matrix[np.ix_(stops, stops)], np.zeros(len(stops))
    member = np.arange(1 << len(stops))[:, None] >> np.arange(len(stops)) & 1
    if problem.shape == "tour" and start is None:
        loops = [_walks(inner, inner[home], inner[:, home], member) for home in range(len(stops))]
        lengths = np.min(loops, axis=0)
    else:
        outs = free if start is None else matrix[start, stops]
        lengths = _walks(inner, outs, free if end is None else matrix[stops, end], member)
    lengths[0] = 0 if None in (start, end) else matrix[start, end]
    return lengths + member @ (free if problem.service is None else problem.service[stops])


def _walks(inner, outs, ins, member):
    paths, sizes = np.full(member.shape, np.inf), member.sum(axis=1)
    paths[1 << np.arange(len(outs)), np.arange(len(outs))] = outs
    for size in range(2, len(outs) + 1):
        sets, lasts = np.nonzero(member * (sizes == size)[:, None])
        paths[sets, lasts] = (paths[sets ^ 1 << lasts] + inner.T[lasts]).min(axis=1)
    return (paths + ins).min(axis=1)


def least_greatest(loads):
    """The least greatest load, given each route's load for every set."""
    best = loads[0]
    parts, rests, firsts = _splits(len(best).bit_length() - 1)
    for more in loads[1:]:
        best = np.minimum.reduceat(np.maximum(more[parts], best[rests]), firsts)
    return float(best[-1])


@cache
def _splits(count):
    """All pairs of disjoint sets in the order of their unions, and where each union begins."""
    parts = rests = np.zeros(1, dtype=np.int64)
    for bit in 1 << np.arange(count):
        parts, rests = np.r_[parts, parts + bit, parts], np.r_[rests, rests, rests + bit]
    order = np.argsort(parts + rests)
    return parts[order], rests[order], np.searchsorted((parts + rests)[order], range(1 << count))
