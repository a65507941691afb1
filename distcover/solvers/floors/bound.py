"""A bound that counts turns: the parts must reach a region, and pay the price of each cell in it.

docs/floor-search.md has the proof.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from distcover.basics.arrays import Floats, Ints, floats, marked
from distcover.kernels.forests import as_matrix, components
from distcover.kernels.linear_program import Entries
from distcover.problems import MinMaxCover
from distcover.proof import Proof
from distcover.solvers.floors.prices import Prices
from distcover.solvers.walks.orders import anchors_of, part_count

#: Differences give up this share of their terms, which is more than the checker does.
_CANCELLATION = 2e-10


def region_bound(
    problem: MinMaxCover, prices: Prices, region: Ints, doors: Ints | None = None
) -> Proof:
    """The least load at which the parts, less their ways there and back, can pay for some stops.

    Of the disjoint parts that reach the region only through `doors`, one at most passes each.
    """
    cost, shares, anchors = prices.of_visits()[region], prices.shares[region], anchors_of(problem)
    fields = {"offsets": prices.by_edge(), "region": region, "doors": doors}
    free = min((shares.min(axis=1) - cost).min(), -cost.max() / 2)
    free -= _CANCELLATION * (cost.max() + prices.turn)
    if len(anchors):
        ways = np.append(_ways_to(prices, region), free)[anchors].sum(axis=1)
    else:
        ways = np.full(part_count(problem), 2 * free)
        ways = ways[: len(region)] if problem.shifts is None else ways
    work = cost.sum() + (0.0 if problem.service is None else problem.service[region].sum())
    shifts = np.ones(len(ways)) if problem.shifts is None else problem.shifts
    if doors is not None:
        most = len(doors) + _unhindered(problem, region, doors)
        ways, shifts = np.sort(ways)[:most], np.sort(shifts)[::-1][:most]
    return Proof(max(0.0, least_load(work, ways, shifts)), "turns", fields)


def _unhindered(problem: MinMaxCover, region: Ints, doors: Ints) -> int:
    """The parts that reach the region without a door."""
    graph, is_door = problem.graph, marked(problem.graph.n, doors)
    kept = ~is_door[graph.tails] & ~is_door[graph.heads]
    rooms = components(graph.n, graph.tails[kept], graph.heads[kept])
    return int(np.isin(rooms[problem.roots], rooms[region]).sum())


def least_load(work: float, ways: Floats, shifts: Floats) -> float:
    order = np.argsort(ways / shifts)
    lowered = ways[order] * np.where(ways[order] > 0, 1, 1 + _CANCELLATION)
    return float(((work * (1 - _CANCELLATION) + lowered.cumsum()) / shifts[order].cumsum()).min())


def _ways_to(prices: Prices, region: Ints) -> Floats:
    """From each cell: the least cost of a way into the region, less the share paid there."""
    n, turn = prices.graph.n, prices.turn
    # A state is a cell and a heading. The search goes outwards, from one state more.
    states, moving = np.arange(4 * n), np.flatnonzero(prices.beside >= 0)
    ahead = 4 * prices.beside.ravel()[moving] + moving % 4
    outside = ahead[marked(n, region)[moving // 4]]
    arcs = Entries.of(
        (moving, ahead, prices.steps.ravel()[moving]),
        *((states, states ^ way, turn) for way in (1, 3)),
        (4 * n, outside, np.maximum(prices.shares.ravel()[outside ^ 2] + turn, 0.0)),
    )
    reached = dijkstra(as_matrix(4 * n + 1, *arcs), indices=4 * n)[:-1].reshape(n, 4).min(axis=1)
    return floats(reached * (1 - _CANCELLATION) - turn * (1 + _CANCELLATION))
