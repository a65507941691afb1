"""The bound that counts turns on a floor. docs/floor-search.md has its proof."""

from itertools import product

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from distcover.basics.arrays import Floats, Ints
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.problems import MinMaxCover, Problem

#: A sum that something is taken from gives up this share, and the other gains it.
_CANCELLATION = 1e-10


def turns(problem: Problem, evidence: Evidence) -> float:
    """The parts must reach a `region` of stops, and pay for a visit to each of them.

    An edge's tail pays half its weight and its entry in `offsets`, and its head pays the rest.
    """
    graph, floor, turn = problem.graph, problem.graph.floor, problem.turn_cost or 0.0
    require(isinstance(problem, MinMaxCover) and problem.serves_stops, "it is about routes")
    require(floor is not None, "it is about a floor")
    assert isinstance(problem, MinMaxCover) and floor is not None
    offsets, region = evidence.numbers("offsets", graph.m), evidence.members("region", graph.n)
    require(len(region) and np.isin(region, problem.stops).all(), "its region is not of stops")

    # Each edge as it is seen from both ends; side s of a cell lies opposite side s + 2.
    cells, others = np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails)
    right, down = (
        floor.columns[others] - floor.columns[cells],
        floor.rows[others] - floor.rows[cells],
    )
    require((abs(right) + abs(down) == 1).all(), "an edge joins cells that share no side")
    sides, weights = np.select([right > 0, down > 0, right < 0], [0, 1, 2], 3), graph.weights[0]
    shares = np.full((graph.n, 4), np.inf)
    np.minimum.at(shares, (cells, sides), np.append(weights / 2 + offsets, weights / 2 - offsets))
    shares *= 1 - 4 * ROUNDING * np.sign(shares)

    prices = np.full(graph.n, np.inf)
    for one, other in product(range(4), repeat=2):
        turning = turn * (2, 1, 0, 1)[one - other] * (1 - 4 * ROUNDING)
        prices = np.minimum(prices, shares[:, one] + shares[:, other] + turning)
    require((prices >= 0).all(), "a visit has a negative price")
    prices = np.where(np.isfinite(prices), prices, 0.0)[region]

    # A walk that may start or end anywhere is spared part of a visit there.
    anywhere = min((shares[region] - prices[:, None]).min(), -prices.max() / 2)
    anywhere -= _CANCELLATION * (prices.max() + turn)
    steps = cells, others, sides, np.tile(weights, 2)
    ways = _ways(steps, shares, region, turn)
    ends = problem.roots if problem.shape == "tour" else problem.ends
    is_placed = any(each is not None for each in (problem.roots, ends, problem.shifts))
    trips = np.zeros(problem.k if is_placed else min(problem.k, len(region)))
    for fixed in (problem.roots, ends):
        trips += anywhere if fixed is None else ways[fixed]

    work = prices.sum() + (0.0 if problem.service is None else problem.service[region].sum())
    shifts = np.ones(len(trips)) if problem.shifts is None else problem.shifts
    trips *= np.where(trips < 0, 1 + _CANCELLATION, 1.0)
    if "doors" in evidence:
        most = _passing(problem, region, evidence.members("doors", graph.n))
        trips, shifts = np.sort(trips)[:most], np.sort(shifts)[::-1][:most]
    order = np.argsort(trips / shifts)
    totals = work * (1 - _CANCELLATION) + trips[order].cumsum()
    return float((totals / shifts[order].cumsum()).min())


def _passing(problem: MinMaxCover, region: Ints, doors: Ints) -> int:
    """The most disjoint parts that reach the region: one for each door, and all that need none."""
    graph, roots = problem.graph, problem.roots
    require(problem.disjoint and roots is not None, "its doors are for disjoint parts with roots")
    assert roots is not None
    require(not np.isin(doors, roots).any(), "a door is a root")
    kept = ~np.isin(graph.tails, doors) & ~np.isin(graph.heads, doors)
    links = csr_array((kept[kept], (graph.tails[kept], graph.heads[kept])), shape=(graph.n,) * 2)
    rooms = connected_components(links, directed=False)[1]
    return max(1, len(doors) + int(np.isin(rooms[roots], rooms[region]).sum()))


def _ways(
    steps: tuple[Ints, Ints, Ints, Floats], shares: Floats, region: Ints, turn: float
) -> Floats:
    """From each cell, the least cost of a walk into the region, less the share paid on arrival.

    It searches outwards over cells and headings. No share is below `-turn`, as a reversal shows.
    """
    (cells, others, sides, weights), size = steps, shares.size
    states = np.arange(size)
    ahead, forward = np.zeros(size, dtype=np.int64), np.full(size, np.inf)
    ahead[4 * cells + sides] = 4 * others + sides
    np.minimum.at(forward, 4 * cells + sides, weights)
    moving = np.flatnonzero(np.isfinite(forward))
    leaving = ahead[moving[np.isin(moving // 4, region)]]
    tails = np.concatenate((moving, states, states, np.full(len(leaving), size)))
    heads = np.concatenate((ahead[moving], states ^ 1, states ^ 3, leaving))
    first = np.maximum(shares.ravel()[leaving ^ 2] + turn, 0.0)
    costs = np.concatenate((forward[moving], np.full(2 * size, turn), first))
    arcs = csr_array((costs, (tails, heads)), shape=(size + 1, size + 1))
    nearest: Floats = dijkstra(arcs, indices=size)[:size].reshape(-1, 4).min(axis=1)
    return nearest * (1 - _CANCELLATION) - turn * (1 + _CANCELLATION)
