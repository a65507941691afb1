"""Bounds past the spanning forest, for `auto`. Each may also come upon a better cover."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from distcover.arrays import Flags, Floats, Ints, distinct, floats, ints, marked
from distcover.clock import Deadline
from distcover.graph import Graph
from distcover.kernels.balls import Explorer
from distcover.kernels.forests import spanning_forest
from distcover.kernels.points import nearest_edges
from distcover.node_cover.limits import Limits, share_of
from distcover.node_cover.parts import Edges, Parts, has_all_edges, working_edges
from distcover.node_cover.set_cover import Kind, SetCover
from distcover.node_cover.terrain import Terrain
from distcover.precision import OPTIMAL_GAP
from distcover.problems import MixedBounds, WeakCover

#: A better cover if there is one, and a lower bound.
Finding = tuple[Parts | None, float]

_MOST_KINDS = 32
_NEIGHBOURS = 48
_WEIGHTINGS = 12
_REGION_SIZES = np.append(0.5 ** np.arange(10, 1, -1), np.arange(3, 10) / 10)
_PROBES = 8


@dataclass(frozen=True)
class Effort:
    """Limits that do not depend on the clock, beside the deadline."""

    deadline: Deadline
    #: Looks at an edge, when listing sets or weighing regions.
    work: float
    #: Nodes of a branch-and-bound tree.
    branchings: int


def lighter_findings(
    terrain: Terrain, low: float, high: float, effort: Effort
) -> Iterator[Finding]:
    """For min-max trees whose optimum is known to lie from `low` to `high`."""
    if terrain.roots is not None and terrain.complete:
        low = max(low, _region_bound(terrain, effort) * terrain.scale)
        yield None, low
    low, high = low / terrain.scale, high / terrain.scale
    if terrain.whole:
        low, high = math.ceil(low * (1 - 1e-9)), round(high)
    # Probe where listing is cheapest, then just under the best cover, then halve the interval.
    unsettled = high
    for probe in range(_PROBES):
        if low >= min(high * (1 - OPTIMAL_GAP / 2), unsettled):
            return
        closing = probe > 0 and unsettled == high
        bound = high * (1 - OPTIMAL_GAP / 2) if closing else (low + unsettled) / 2
        bound = min(math.floor(bound), high - 1) if terrain.whole else bound
        listed = _trees_within(terrain, bound, Effort(effort.deadline, effort.work / 2, 0))
        if listed is None and not closing:
            return
        parts, needed = _cover_by(listed, terrain.k, effort) if listed else (None, 0.0)
        if parts is not None:
            high = unsettled = float(parts.weights.max())
        elif needed > terrain.k:
            low = bound + terrain.whole
        else:
            unsettled = bound
        yield parts, low * terrain.scale


def fewer_findings(limits: Limits, low: float, high: float, effort: Effort) -> Iterator[Finding]:
    """For a count problem whose optimum is at least `low`, and that has `high` parts to beat."""
    best = int(high)
    problem, prices = limits.problem, np.eye(len(limits.kinds))
    if not isinstance(problem, WeakCover) and len(prices) > 1:
        weighted, prices = _best_weighting(limits, effort.deadline)
        yield None, weighted
        if max(low, weighted) >= high:
            return
    edges = _all_edges_within(limits.graph, limits.bounds, isinstance(problem, WeakCover))
    if edges is None:
        return
    shares = share_of(limits.graph.edge_weights(edges.ids)[limits.kinds], limits.bounds[:, None])
    if isinstance(problem, WeakCover):
        kinds = [Kind(edges.costing(row), limits.room, limits.n) for row in shares]
    else:
        fit = shares.max(axis=0) <= limits.room
        edges = edges[fit].costing(prices[0] @ shares[:, fit])
        kinds = [Kind(edges, limits.room, limits.n)]
    if isinstance(problem, MixedBounds):
        bounds, counts = np.unique(np.sort(problem.bounds)[::-1][: best - 1], return_counts=True)
        budgets = share_of(bounds, limits.bounds[0]) * limits.room + limits.room - 1
        kinds = [Kind(edges, *kind) for kind in zip(budgets.tolist(), counts.tolist(), strict=True)]
    listed = len(kinds) <= _MOST_KINDS and SetCover.listed(
        limits.n, kinds, effort.work, effort.deadline
    )
    if listed:
        parts, needed = _cover_by(listed, best - 1, effort)
        # Walks and several bounds were only relaxed to trees of one weight.
        usable = parts is not None and problem.shape == "tree" and limits.fits(parts)
        yield parts if usable else None, min(needed, best)


def _cover_by(listed: SetCover, most: int, effort: Effort) -> Finding:
    if listed.relax(most, effort.deadline) > most * (1 + 1e-9):
        return None, listed.bound
    return listed.branch(most, effort.deadline.share(0.4), effort.branchings)


def _trees_within(terrain: Terrain, bound: float, effort: Effort) -> SetCover | None:
    edges = _all_edges_within(terrain.graph, floats([bound * terrain.scale]), weak=False)
    if edges is None:
        return None
    edges = edges.costing(terrain.scaled(edges.costs))
    kinds = [Kind(edges, bound, terrain.n)]
    if terrain.roots is not None:
        sites, counts = (row.tolist() for row in np.unique(terrain.roots, return_counts=True))
        kinds = [Kind(edges, bound, count, site) for site, count in zip(sites, counts, strict=True)]
    if len(kinds) > _MOST_KINDS:
        return None
    return SetCover.listed(terrain.n, kinds, effort.work, effort.deadline)


def _all_edges_within(graph: Graph, bounds: Floats, weak: bool) -> Edges | None:
    """A list that has every edge which fits; None for a point set with too many of them."""
    if has_all_edges(graph):
        return working_edges(graph)
    assert graph.metric
    if graph.n > 20_000:
        return None
    edges = Edges.of(graph, nearest_edges(graph.metric, _NEIGHBOURS))
    met = graph.edge_weights(edges.ids)[: len(bounds)] <= bounds[:, None] * (1 + 1e-6)
    edges = edges[np.flatnonzero(met.any(axis=0) if weak else met.all(axis=0))]
    crowded = np.bincount(np.append(edges.tails, edges.heads), minlength=1).max() >= _NEIGHBOURS
    return None if crowded else edges


def _best_weighting(limits: Limits, deadline: Deadline) -> tuple[int, Floats]:
    """A part that meets every bound has a weighted mean share of at most 1; seek the best mean."""
    fit = limits.shares.max(axis=0) <= limits.room
    shares = np.where(fit, limits.shares, 2.0)
    prices = best_prices = np.full(len(shares), 1 / len(shares))
    best, deadline = (0, 0.0), deadline.share(0.3)
    for round_number in range(_WEIGHTINGS):
        if deadline.expired:
            break
        forest = limits.forest_under(prices @ shares)
        needed = forest.needed(limits.room)
        edges = forest.edges[: limits.n - needed]
        if (value := (needed, float(edges.costs.sum()))) > best:
            best, best_prices = value, prices
        totals = shares[:, np.searchsorted(limits.edges.ids, edges.ids)].sum(axis=1)
        prices = prices * np.exp(
            6 * (totals / (totals.max() or 1.0) - 1) / (1 + round_number) ** 0.5
        )
        prices /= prices.sum()
    return best[0], best_prices[None]


def _region_bound(terrain: Terrain, effort: Effort) -> float:
    """The trees must first reach a region, and then pay for a forest that ties it to the rest.

    The regions tried are those far from the roots, and those around a few remote nodes.
    """
    assert terrain.roots is not None
    explorer, sites = Explorer(terrain.network), distinct(terrain.roots)
    work, deadline = effort.work / 400, effort.deadline.share(0.2)

    def bound(order: Ints, size: int) -> float:
        nonlocal work
        if (work := work - len(terrain.edges)) < 0 or deadline.expired:
            return 0.0
        region = marked(terrain.n, order[: max(0, size)]) & ~marked(terrain.n, sites)
        return _serving(terrain, region, explorer)

    best = 0.0
    for order in _orders(terrain, sites, explorer):
        sizes = distinct(ints(np.ceil(_REGION_SIZES * len(order)))).tolist()
        value, size = max((bound(order, size), size) for size in sizes)
        step = len(order) // 16 + 1 if value > best else 0
        while step:
            value, size = max(
                (value, size), *((bound(order, s), s) for s in (size - step, size + step))
            )
            step //= 2
        best = max(best, value)
        if work < 0 or deadline.expired:
            break
    return best


def _orders(terrain: Terrain, sites: Ints, explorer: Explorer) -> Iterator[Ints]:
    """The nodes: farthest from all roots first, nearest a remote node, farthest from one root."""
    spread = Explorer(terrain.network)
    yield spread.ball(sites, keep=True).nodes[::-1]
    for turn in range(_PROBES):
        remote = ints([spread.known.argmax()])
        spread.ball(remote, keep=True)
        yield explorer.ball(remote).nodes
        if turn < len(sites) > 1:
            yield explorer.ball(sites[turn : turn + 1]).nodes[::-1]


def _serving(terrain: Terrain, region: Flags, explorer: Explorer) -> float:
    """The least B at which the roots, each with B less its way there, can pay for the region."""
    edges = terrain.edges[region[terrain.edges.tails] | region[terrain.edges.heads]]
    if not len(edges):
        return 0.0
    merged = np.where(region, np.arange(terrain.n), terrain.n)
    forest = spanning_forest(terrain.n + 1, merged[edges.tails], merged[edges.heads], edges.costs)
    ball, ways = (
        explorer.ball(distinct(np.append(edges.tails, edges.heads))),
        np.full(terrain.n, np.inf),
    )
    ways[ball.nodes] = ball.distances
    weight, nearest = edges.costs[forest].sum(), np.sort(ways[terrain.roots])
    return (
        float(((weight + nearest.cumsum()) / np.arange(1, terrain.k + 1)).min()) if weight else 0.0
    )
