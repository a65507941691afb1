"""Arguments from spanning forests and distances."""

import numpy as np
from scipy.sparse import csr_array

from distcover.basics.arrays import Floats, Ints, ints, marked
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.check.certificates.node_covers.links import (
    Links,
    edges_within,
    nearest,
    spanning_edges,
    stop_forest,
)
from distcover.check.certificates.node_covers.trial import Trial, fewest, held_nodes, min_max
from distcover.problems import CountCover, Problem

_MOST_LOOKS = 100_000_000


def lightest_forest(problem: Problem, evidence: Evidence) -> float:
    """The j parts in a component hold a forest of at most j trees that spans it."""
    trial, graph, stops = Trial(problem, evidence), problem.graph, held_nodes(problem)
    if isinstance(problem, CountCover):
        edges = spanning_edges(graph)
        forest = Links(graph.n, *graph.ends(edges), trial.layers(edges).min(axis=0)).forest()
    else:
        forest = stop_forest(graph, stops)
        forest = forest._replace(costs=trial.shares(forest.costs[None])[0])
        forest = forest.only(forest.costs * _trips(problem) <= 1)
    labels = forest.components()
    trees, totals = np.bincount(labels[stops]).tolist(), [0.0] * graph.n
    for label, cost in zip(labels[forest.tails].tolist(), forest.costs.tolist(), strict=True):
        if totals[label] + cost <= trees[label] - 1:
            totals[label] += cost
            trees[label] -= 1
    sizes = trial.sizes[: len(stops)]
    paid = forest_weights(forest.costs, len(stops), np.inf)[: len(sizes)] <= sizes.cumsum()
    return trial.bound(max(sum(trees), fewest(paid)) if len(stops) else 0)


def forest_weights(costs: Floats, nodes: int, missing: float) -> Floats:
    """The lightest forest of 1, 2, ... trees, from a minimum forest's costs in rising order."""
    padded = np.append(costs, np.full(max(0, nodes - 1 - len(costs)), missing))
    return np.append(0.0, padded.cumsum())[::-1]


def far_apart(problem: Problem, evidence: Evidence) -> float:
    """Two of any k + 1 stops share a part."""
    nodes = evidence.members("nodes", problem.graph.n)
    require(len(nodes) > min_max(problem).k, "it needs more than k nodes")
    require(np.isin(nodes, held_nodes(problem)).all(), "its nodes are not all terminals or roots")
    return _trips(problem) * float(stop_forest(problem.graph, nodes).costs.min(initial=np.inf))


def region(problem: Problem, evidence: Evidence) -> float:
    """The parts that serve a region must reach it, and pay for the forest that ties it on."""
    graph, roots = problem.graph, min_max(problem).roots
    require(roots is not None, "its argument needs roots")
    assert roots is not None
    served = evidence.members("region", graph.n)
    zone = evidence.members("zone", graph.n) if "zone" in evidence else problem.stops
    is_inside = np.isin(served, zone).all() and np.isin(zone, problem.stops).all()
    require(len(served) and is_inside, "its region or zone is not made of stops")
    stops, in_zone = held_nodes(problem), marked(graph.n, zone)
    forest = stop_forest(graph, stops)

    def tying(nodes: Ints) -> Ints:
        merged = np.where(marked(graph.n, nodes), np.arange(graph.n), roots[0])
        return Links(graph.n, merged[forest.tails], merged[forest.heads], forest.costs).lightest()

    weight = forest.costs[np.setdiff1d(tying(zone), tying(np.setdiff1d(zone, served)))].sum()
    entries = np.zeros(len(roots))
    if len(stops) == graph.n and not graph.metric:
        touching = in_zone[graph.tails] | in_zone[graph.heads]
        border = np.unique(np.concatenate((zone, graph.tails[touching], graph.heads[touching])))
        entries = np.sort(nearest(graph, border)[0][roots])
    ways = _trips(problem) * np.sort(nearest(graph, served)[0][roots])
    loads = (weight + entries.cumsum()) / np.arange(1, len(roots) + 1)
    return float(np.maximum(ways, loads).min())


def pairing(problem: Problem, evidence: Evidence) -> float:
    """A tree meets at most two components of the edges within half its bound (Khani)."""
    trial, graph, n = Trial(problem, evidence), problem.graph, problem.graph.n
    require(problem.shape == "tree" and not problem.many_weights, "it is for trees of one weight")
    edges = edges_within(graph, trial.layers)
    links = Links(n, *graph.ends(edges), trial.layers(edges)[0])
    short = links.only(links.costs <= 0.5).forest()
    labels = short.components()
    count = int(labels.max()) + 1
    weights = np.bincount(labels[short.tails], short.costs, count)
    light = weights <= 1
    first = labels[np.append(links.tails, links.heads)]
    second = labels[np.append(links.heads, links.tails)]
    to_heavy = np.full(count, np.inf)
    np.minimum.at(to_heavy, first, np.where(light[second], np.inf, np.tile(links.costs, 2)))
    worth = np.where(light, np.minimum(1, (weights + to_heavy) / 1.5), (weights + 0.5) / 1.5)
    # Prices on components and on groups of them bound what any matching of light ones saves.
    pairs = np.unique((first * count + second)[light[first] & light[second] & (first < second)])
    first, second = pairs // count, pairs % count
    prices = np.bincount(labels, np.minimum(evidence.numbers("prices", n, least=0), 1), count)
    group_prices = np.minimum(evidence.numbers("group_prices", least=0), 1)
    members = evidence.counts("members", n)
    places = labels[members], evidence.counts("groups", len(group_prices), len(members))
    within = csr_array((np.ones(len(members)), places), (count, len(group_prices))).sign()
    looks = np.diff(within.indptr)[np.append(first, second)].sum()
    require(looks <= _MOST_LOOKS, "its groups are too many to go through")
    paid = prices[first] + prices[second] + within[first].multiply(within[second]) @ group_prices
    saved = prices.sum() + (ints(within.sum(axis=0)) // 2) @ group_prices
    saved += np.maximum(worth[first] + worth[second] - 1 - paid, 0).sum()
    error = 8 * (n + len(pairs) + len(members) + 8) * ROUNDING * (worth.sum() + saved + 1)
    return trial.bound(float(worth.sum() - saved - error))


def _trips(problem: Problem) -> int:
    return 2 if problem.shape == "tour" else 1
