"""Held and Karp's argument: without their trips, j routes on n stops are a forest of n - j legs."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from distcover.basics.arrays import Floats, Ints, floats
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.check.certificates.routes.fleet import Fleet, Trips, largest
from distcover.check.certificates.routes.ways import lightest_links
from distcover.problems import Problem

#: The most points whose pairs are all measured.
_MOST_POINTS = 60_000


def held_karp(problem: Problem, evidence: Evidence) -> float:
    """Every stop is left once and entered once, so its penalties add the same to every cover."""
    fleet = Fleet(problem, evidence)
    stops, ways = fleet.stops(evidence), fleet.ways
    penalties = read_penalties(evidence, len(stops))
    if ways.links is not None and "merged" in evidence:
        require((penalties[0] == penalties[1]).all(), "its two penalties differ along the edges")
        tree = _tree_along_edges(ways.links, stops, penalties[0])
    elif ways.links is not None:
        tree = tree_in_matrix(ways.between(stops, stops), penalties)
    else:
        require(len(stops) <= _MOST_POINTS, "it needs too many distances")
        tree = _prim(lambda one, rest: (ways.between(stops[[one]], stops[rest])[0],) * 2, penalties)
    trips, service = fleet.trips(stops, evidence), fleet.service[stops].sum()
    return fleet.conclusion(forest_load(fleet, tree, trips, service, penalties, fleet.most))


def read_penalties(evidence: Evidence, count: int) -> Floats:
    """A row for leaving each stop, and one for entering it."""
    leaving = evidence.numbers("leaving", count)
    return floats(
        [leaving, evidence.numbers("entering", count) if "entering" in evidence else leaving]
    )


def forest_load(
    fleet: Fleet, tree: Floats, trips: Trips, service: float, penalties: Floats, most: int
) -> float:
    """The least greatest load of at most so many routes, from a minimum spanning tree's costs."""
    forests = np.append(0.0, np.sort(tree).cumsum())[::-1][:most]
    count, size = penalties.shape[1], np.abs(tree[np.isfinite(tree)]).sum() + service
    # A cost may have been summed along a path through every node.
    error = ROUNDING * (2 * fleet.problem.graph.n + 8) * (size + 4 * count * largest(penalties))
    trips = Trips(trips.outs + penalties[1], trips.ins + penalties[0], trips.counts)
    return fleet.least_load(forests + service - penalties.sum() - error, trips)


def tree_in_matrix(matrix: Floats, penalties: Floats) -> Floats:
    return _prim(lambda one, rest: (matrix[one, rest], matrix[rest, one]), penalties)


def _prim(ways: Callable[[int, Ints], tuple[Floats, ...]], penalties: Floats) -> Floats:
    """The costs of a minimum spanning tree, in which each leg takes its cheaper direction."""
    leaving, entering = penalties
    newest, rest = 0, np.arange(1, len(leaving))
    costs, tree = np.full(len(rest), np.inf), []
    while len(rest):
        there, back = ways(newest, rest)
        np.minimum(costs, there + leaving[newest] + entering[rest], out=costs)
        np.minimum(costs, back + entering[newest] + leaving[rest], out=costs)
        place = costs.argmin()
        tree.append(costs[place])
        newest, rest[place], costs[place] = rest[place], rest[-1], costs[-1]
        rest, costs = rest[:-1], costs[:-1]
    return floats(tree)


def _tree_along_edges(links: csr_array, stops: Ints, penalties: Floats) -> Floats:
    """The same with arcs taken either way, from one search (Mehlhorn 1988).

    Each stop hangs from its node by an edge as long as its penalty. The tree needs only the edges
    whose ends have different nearest stops.
    """
    n, edges, least = links.shape[0], links.tocoo(), penalties.min()
    hung = n + np.arange(len(stops))
    tails, heads = np.append(edges.row, hung), np.append(edges.col, stops)
    costs = np.append(edges.data, penalties - least)
    whole = csr_array((costs, (tails, heads)), shape=(hung[-1] + 1,) * 2)
    far, _, source = dijkstra(whole, False, hung, return_predecessors=True, min_only=True)
    # A stop is its own nearest, also in a tie.
    source[hung] = hung
    border = source[tails] != source[heads]
    tails, heads = tails[border], heads[border]
    costs = np.sort(across := far[tails] + costs[border] + far[heads])
    # SciPy takes a cost of 0 for no edge, so the tree is found among the ranks.
    ranks, ends = 1.0 + np.searchsorted(costs, across), source[[tails, heads]].astype(np.int64) - n
    chosen = minimum_spanning_tree(lightest_links(len(stops), ends[0], ends[1], ranks)).data
    unjoined = np.full(len(stops) - 1 - len(chosen), np.inf)
    return np.append(costs[chosen.astype(np.int64) - 1] + 2 * least, unjoined)
