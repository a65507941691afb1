"""Bounds past the spanning forest, in the order in which they pay.

A region or a weighting comes first. Then, if parts are small, set cover may also find a cover.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from distcover.basics.arrays import Floats, floats
from distcover.basics.clock import Deadline
from distcover.basics.precision import OPTIMAL_GAP
from distcover.graph import Graph
from distcover.kernels.edges import Edges, has_all_edges, working_edges
from distcover.kernels.points import nearest_edges
from distcover.problems import MixedBounds, WeakCover
from distcover.proof import Proof
from distcover.solvers.node_cover.bounds.regions import region_bound
from distcover.solvers.node_cover.bounds.set_cover import Kind, SetCover
from distcover.solvers.node_cover.count_instance import CountInstance, share_of
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts

_WEIGHTINGS = 12


#: A better cover if there is one, and a lower bound.
Finding = tuple[Parts | None, float]

_MOST_KINDS = 32
_NEIGHBOURS = 48
_PROBES = 8


@dataclass(frozen=True)
class Effort:
    """CountInstance that do not depend on the clock, beside the deadline."""

    deadline: Deadline
    #: Looks at an edge, when listing sets or weighing regions.
    work: float
    #: Nodes of a branch-and-bound tree.
    branchings: int


def lighter_findings(
    instance: MinMaxInstance, low: float, high: float, effort: Effort
) -> Iterator[Finding]:
    """For min-max trees whose optimum is known to lie from `low` to `high`."""
    if instance.roots is not None and instance.complete:
        yield None, (regional := region_bound(instance, effort.work, effort.deadline.share(0.2)))
        low = max(low, regional)
    low, high = low / instance.scale, high / instance.scale
    if instance.whole:
        low, high = math.ceil(low * (1 - 1e-9)), round(high)
    # Probe where listing is cheapest, then just under the best cover, then halve the interval.
    unsettled = high
    for probe in range(_PROBES):
        if low >= min(high * (1 - OPTIMAL_GAP / 2), unsettled):
            return
        closing = probe > 0 and unsettled == high
        bound = high * (1 - OPTIMAL_GAP / 2) if closing else (low + unsettled) / 2
        bound = min(math.floor(bound), high - 1) if instance.whole else bound
        listed = _trees_within(instance, bound, Effort(effort.deadline, effort.work / 2, 0))
        if listed is None and not closing:
            return
        parts, needed = _cover_by(listed, instance.k, effort) if listed else (None, 0.0)
        if parts is not None:
            high = unsettled = float(parts.weights.max())
        elif needed > instance.k:
            low = bound + instance.whole
        else:
            unsettled = bound
        yield parts, low * instance.scale


def fewer_findings(
    instance: CountInstance, low: float, high: float, effort: Effort
) -> Iterator[Finding]:
    """For a count problem whose optimum is at least `low`, and that has `high` parts to beat."""
    best = int(high)
    problem, prices = instance.problem, np.eye(len(instance.kinds))
    if not isinstance(problem, WeakCover) and len(prices) > 1:
        weighted, prices = best_weighting(instance, effort.deadline)
        yield None, weighted
        if max(low, weighted) >= high:
            return
    edges = _all_edges_within(instance.graph, instance.bounds, isinstance(problem, WeakCover))
    if edges is None:
        return
    shares = share_of(
        instance.graph.edge_weights(edges.ids)[instance.kinds], instance.bounds[:, None]
    )
    if isinstance(problem, WeakCover):
        kinds = [Kind(edges.costing(row), instance.room, instance.n) for row in shares]
    else:
        fit = shares.max(axis=0) <= instance.room
        edges = edges[fit].costing(prices[0] @ shares[:, fit])
        kinds = [Kind(edges, instance.room, instance.n)]
    if isinstance(problem, MixedBounds):
        bounds, counts = np.unique(np.sort(problem.bounds)[::-1][: best - 1], return_counts=True)
        budgets = share_of(bounds, instance.bounds[0]) * instance.room + instance.room - 1
        kinds = [Kind(edges, *kind) for kind in zip(budgets.tolist(), counts.tolist(), strict=True)]
    listed = len(kinds) <= _MOST_KINDS and SetCover.listed(
        instance.n, kinds, effort.work, effort.deadline
    )
    if listed:
        parts, needed = _cover_by(listed, best - 1, effort)
        # Walks and several bounds were only relaxed to trees of one weight.
        usable = parts is not None and problem.shape == "tree" and instance.fits(parts)
        yield parts if usable else None, min(needed, best)


def _cover_by(listed: SetCover, most: int, effort: Effort) -> Finding:
    if listed.relax(most, effort.deadline) > most * (1 + 1e-9):
        return None, listed.bound
    return listed.branch(most, effort.deadline.share(0.4), effort.branchings)


def _trees_within(instance: MinMaxInstance, bound: float, effort: Effort) -> SetCover | None:
    edges = _all_edges_within(instance.graph, floats([bound * instance.scale]), weak=False)
    if edges is None:
        return None
    edges = edges.costing(instance.scaled(edges.costs))
    kinds = [Kind(edges, bound, instance.n)]
    if instance.roots is not None:
        sites, counts = (row.tolist() for row in np.unique(instance.roots, return_counts=True))
        kinds = [Kind(edges, bound, count, site) for site, count in zip(sites, counts, strict=True)]
    if len(kinds) > _MOST_KINDS:
        return None
    return SetCover.listed(instance.n, kinds, effort.work, effort.deadline)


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


def best_weighting(instance: CountInstance, deadline: Deadline) -> tuple[Proof, Floats]:
    """A part that meets every bound has a weighted mean share of at most 1; seek the best mean."""
    shares = instance.shares
    prices = best_prices = np.full(len(shares), 1 / len(shares))
    best, deadline = (0, 0.0), deadline.share(0.3)
    for round_number in range(_WEIGHTINGS):
        if deadline.expired:
            break
        forest = instance.weighted(prices)
        needed = forest.needed(instance.room)
        edges = forest.edges[: instance.n - needed]
        if (value := (needed, float(edges.costs.sum()))) > best:
            best, best_prices = value, prices
        totals = shares[:, np.searchsorted(instance.edges.ids, edges.ids)].sum(axis=1)
        prices = prices * np.exp(
            6 * (totals / (totals.max() or 1.0) - 1) / (1 + round_number) ** 0.5
        )
        prices /= prices.sum()
    return Proof(best[0], "lightest-forest", {"weighting": best_prices}), best_prices[None]
