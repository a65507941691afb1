"""Bounds past the spanning forest, in the order in which they pay.

A region or a weighting comes first. Then, if parts are small, set cover may also find a cover.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from distcover.basics.arrays import Floats, floats
from distcover.basics.clock import Deadline
from distcover.basics.precision import OPTIMAL_GAP
from distcover.graph import Graph
from distcover.kernels.edges import Edges, has_all_edges, working_edges
from distcover.kernels.points import nearest_edges
from distcover.problems import MixedBounds, WeakCover
from distcover.proof import Proof
from distcover.solvers.node_cover.bounds.holdable import Kind
from distcover.solvers.node_cover.bounds.penalties import TreePenalties, WalkPenalties, steps_within
from distcover.solvers.node_cover.bounds.regions import region_bound
from distcover.solvers.node_cover.bounds.set_cover import SetCover
from distcover.solvers.node_cover.count_instance import CountInstance, share_of
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts

_WEIGHTINGS = 12


#: A better cover if there is one, and a lower bound.
Finding = tuple[Parts | None, float]

_MOST_KINDS = 32
_NEIGHBOURS = 48
_PROBES = 8
#: Legs are measured up to this many times what one more part saves the forest.
_REACH = 2.2


@dataclass(frozen=True)
class Effort:
    """Limits that do not depend on the clock, beside the deadline."""

    deadline: Deadline
    #: Looks at an edge, when listing sets or weighing regions.
    work: float
    #: Nodes of a branch-and-bound tree.
    branchings: int
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))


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
            if listed and listed.bound > instance.k:
                yield None, instance.at_least(low, "listed-parts", {"prizes": listed.prizes})
        else:
            unsettled = bound
        yield parts, low * instance.scale


def fewer_findings(
    instance: CountInstance, low: float, high: float, effort: Effort
) -> Iterator[Finding]:
    """For a count problem whose optimum is at least `low`, and that has `high` parts to beat."""
    best, problem, weighting = int(high), instance.problem, np.ones(1)
    if not isinstance(problem, WeakCover) and len(instance.kinds) > 1:
        weighted, weighting = best_weighting(instance, effort.deadline)
        yield None, weighted
        if (low := max(low, weighted)) >= high:
            return
    found = yield from _listed_findings(instance, weighting, best, effort, exact=True)
    if not found:
        yield None, (penalised := _penalised(instance, weighting, low, best, effort))
        if math.ceil(penalised) < best:
            yield from _listed_findings(instance, weighting, best, effort, exact=False)


def _listed_findings(
    instance: CountInstance, weighting: Floats, best: int, effort: Effort, exact: bool
) -> Generator[Finding, None, bool]:
    """Set cover by the parts as they are, or by trees of one weight. False if they are too many."""
    kinds = _kinds_of_parts(instance, weighting, best - 1, exact)
    if not (listed := kinds and SetCover.listed(instance.n, kinds, effort.work, effort.deadline)):
        return False
    listed.relax(best - 1, effort.deadline)
    fields = {"prizes": listed.prizes, "weighting": weighting} | ({"exact": 1} if exact else {})
    yield None, Proof(min(listed.bound, best), "listed-parts", fields)

    def usable(parts: Parts | None) -> Parts | None:
        is_shaped = exact or instance.problem.shape == "tree"
        return parts if parts and is_shaped and instance.fits(parts) else None

    if exact and listed.bound <= best - 1:
        deadline = effort.deadline.share(0.5 if listed.is_branchable(best - 1) else 1.0)
        if parts := usable(listed.search(best - 1, effort.work, effort.rng, deadline)):
            best = len(parts)
            yield parts, 0.0
    if listed.bound <= best - 1:
        parts, needed = listed.branch(best - 1, effort.deadline.share(0.6), effort.branchings)
        yield usable(parts), min(needed, best)
    return True


def _kinds_of_parts(
    instance: CountInstance, weighting: Floats, most: int, exact: bool
) -> list[Kind]:
    """None are left if they cannot be listed, or are not `exact` but would be the same."""
    problem, n, room = instance.problem, instance.n, instance.room
    is_weak, walks = isinstance(problem, WeakCover), problem.shape == "path"
    is_plain = not walks and (is_weak or len(instance.kinds) == 1)
    if (is_plain and not exact) or len(instance.kinds) > _MOST_KINDS:
        return []
    if (edges := _all_edges_within(instance.graph, instance.bounds, is_weak)) is None:
        return []
    shares = instance.shares_of(edges)
    if exact and not is_plain:
        limited = shares[:, None] if is_weak else shares[None]
        return [Kind(edges, room, n, shares=rows, walks=walks) for rows in limited]
    layers = instance.layers(edges, weighting)
    if not isinstance(problem, MixedBounds):
        return [Kind(layer, room, n) for layer in layers]
    bounds, counts = np.unique(np.sort(problem.bounds)[::-1][:most], return_counts=True)
    budgets = share_of(bounds, instance.bounds[0]) * room + room - 1
    kinds = [Kind(layers[0], *kind) for kind in zip(budgets.tolist(), counts.tolist(), strict=True)]
    return kinds if len(kinds) <= _MOST_KINDS else []


def _penalised(
    instance: CountInstance, weighting: Floats, low: float, best: int, effort: Effort
) -> float:
    """The Lagrangian bound for walks or for weak trees; 0 for other problems, or if too slow."""
    problem, n, room = instance.problem, instance.n, instance.room
    work, deadline = effort.work / 2, effort.deadline.share(0.6)
    is_weak = isinstance(problem, WeakCover)
    is_mixed = is_weak and len(instance.kinds) > 1 and instance.complete
    if not (problem.shape == "path" or is_mixed) or not steps_within(work, len(instance.edges)):
        return 0.0
    layers = instance.layers(instance.edges, weighting)
    # What one more part saves the forest.
    saving = min(layer.spanning(n).costs[: n - int(low) + 1].max(initial=0.0) for layer in layers)
    if problem.shape == "tree":
        edges, shares = instance.edges, instance.shares
        shares = np.where((shares <= room) & (edges.tails != edges.heads), shares, np.inf)
        trees = TreePenalties(n, edges, shares, saving, room)
        return trees.proof(best, steps_within(work, shares.size), deadline)
    reach = min(1.0, _REACH * saving)
    if (near := _all_edges_within(instance.graph, instance.bounds * reach, weak=True)) is None:
        return 0.0
    walks = WalkPenalties.within(n, instance.layers(near, weighting), reach, room, work, deadline)
    if walks is None:
        return 0.0
    return walks.proof(best, steps_within(work, len(walks.legs)), deadline, weighting=weighting)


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
    return Proof(best[0], "lightest-forest", {"weighting": best_prices}), best_prices
