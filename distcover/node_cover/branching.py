"""Put a problem into slots, and ask the integer program for a better cover than the best."""

import math
from collections.abc import Iterator

import numpy as np

from distcover.arrays import Floats, Ints, distinct, ints, nodes_along
from distcover.clock import Deadline
from distcover.context import Context
from distcover.node_cover.limits import FULL, Limits, share_of
from distcover.node_cover.parts import Edges, Parts
from distcover.node_cover.slots import FILLED, Slot, SlotModel
from distcover.node_cover.terrain import Terrain
from distcover.node_cover.walks import tour_through
from distcover.precision import BOUND_SLACK, OPTIMAL_GAP
from distcover.problems import MinMaxCover, MixedBounds, Problem, WeakCover
from distcover.solution import Piece

UNLIMITED = 2**31 - 1
#: HiGHS's bound is lowered by this share of a full slot, or of one part.
_TOLERANCE = 1e-6


def model_size(problem: Problem, parts: float) -> int:
    """The arcs and nodes of all the slots; for a count problem, of `parts` slots."""
    nodes, edges = problem.graph.n, problem.graph.m
    if isinstance(problem, MinMaxCover):
        parts = min(problem.k, nodes)
        if (stops := _few_stops(problem)) is not None:
            nodes, edges = len(stops), math.comb(len(stops), 2)
    elif isinstance(problem, WeakCover):
        parts *= len(problem.bounds)
    return int((2 * edges + nodes) * parts)


def branch_lighter(terrain: Terrain, context: Context, deadline: Deadline, branchings: int) -> None:
    problem = context.problem
    assert isinstance(problem, MinMaxCover)
    stops = _few_stops(problem)
    edges = _closure(terrain, stops) if stops is not None else _proper_edges(problem)
    nodes = ints(np.arange(terrain.n)) if stops is None else stops
    local = _renumbered(edges, np.searchsorted(nodes, np.arange(terrain.n)))
    # Straight lines between a large point set's terminals may not be the shortest ways.
    inexact = stops is not None and not terrain.complete
    while not context.proved and not deadline.expired:
        before = context.objective
        limit = before - max(0.999 * problem.unit.size, before * OPTIMAL_GAP / 2)
        usable = local[local.costs <= limit]
        slots = _root_slots(terrain, nodes, usable.costs[None] / limit)
        required = np.searchsorted(nodes, terrain.stops)
        model = SlotModel(
            len(nodes), usable, problem.shape, slots, required, False, len(slots), branchings
        )
        while True:
            parts, answer = model.solve(deadline)
            share = 1.0 if answer.status == "infeasible" else answer.bound / FILLED - _TOLERANCE
            bound = max(0.0, min(share, 1.0)) * limit
            context.report(lower_bound=terrain.proved(bound / terrain.scale) if inexact else bound)
            if parts is None:
                return
            parts = Parts(nodes[parts.starts], parts.owners, _renumbered(parts.edges, nodes))
            context.report(parts.cover() if stops is None else _walked(parts, terrain))
            if context.objective < before:
                break
            if not model.forbid_overfull(1.0):
                return


def branch_fewer(limits: Limits, context: Context, deadline: Deadline, branchings: int) -> None:
    problem = limits.problem
    most = int(min(context.objective - 1, limits.n))
    most = min(most, len(problem.bounds)) if isinstance(problem, MixedBounds) else most
    edges = _proper_edges(problem)
    weights = limits.graph.edge_weights(edges.ids)[limits.kinds]
    met = weights <= limits.bounds[:, None] * FULL**4
    usable = np.flatnonzero(met.any(axis=0) if isinstance(problem, WeakCover) else met.all(axis=0))
    slots = list(_bound_slots(limits, weights[:, usable], most))
    stops = ints(np.arange(limits.n))
    model = SlotModel(limits.n, edges[usable], problem.shape, slots, stops, True, most, branchings)
    while True:
        parts, answer = model.solve(deadline)
        bound = math.inf if answer.status == "infeasible" else answer.bound - _TOLERANCE
        context.report(lower_bound=min(bound, most + 1))
        if parts is not None and limits.fits(parts):
            context.report(parts.cover())
        elif parts is not None and model.forbid_overfull(1 + BOUND_SLACK):
            continue
        return


def _renumbered(edges: Edges, numbers: Ints) -> Edges:
    return Edges(edges.ids, numbers[edges.tails], numbers[edges.heads], edges.costs)


def _few_stops(problem: MinMaxCover) -> Ints | None:
    """The terminals and roots, if the shortest paths between them are fewer than the edges."""
    if problem.terminals is None:
        return None
    stops = distinct(
        np.append(problem.terminals, ints([] if problem.roots is None else problem.roots))
    )
    return stops if math.comb(len(stops), 2) < problem.graph.m else None


def _proper_edges(problem: Problem) -> Edges:
    edges = Edges.of(problem.graph, problem.graph.all_edges())
    return edges[edges.tails != edges.heads]


def _closure(terrain: Terrain, stops: Ints) -> Edges:
    first, second = np.triu_indices(len(stops), 1)
    if terrain.complete:
        rows = [terrain.network.distances(stop)[stops] for stop in stops.tolist()]
    else:
        rows = [terrain.straight_from(stop) for stop in stops.tolist()]
    costs = np.array(rows)[first, second] * terrain.scale
    return Edges(np.full(len(costs), -1), stops[first], stops[second], costs)


def _walked(tours: Parts, terrain: Terrain) -> list[Piece]:
    """Tours on shortest paths, as tours on the graph's edges."""
    walked = []
    for part, start in enumerate(tours.starts.tolist()):
        legs = tours.edges[tours.owners == part]
        stops = nodes_along(start, legs.tails, legs.heads)
        walked.append(tour_through(terrain, stops[: max(1, len(legs))]))
    return walked


def _root_slots(terrain: Terrain, nodes: Ints, shares: Floats) -> list[Slot]:
    if terrain.roots is None:
        return [Slot(shares)] * min(terrain.k, len(terrain.stops))
    sites, counts = np.unique(np.searchsorted(nodes, terrain.roots), return_counts=True)
    pairs = zip(sites.tolist(), np.minimum(counts, len(terrain.stops)).tolist(), strict=True)
    return [slot for site, count in pairs for slot in [Slot(shares, site)] * count]


def _bound_slots(limits: Limits, weights: Floats, most: int) -> Iterator[Slot]:
    problem = limits.problem
    if isinstance(problem, MixedBounds):
        bounds, counts = np.unique(np.sort(problem.bounds)[::-1][:most], return_counts=True)
        for bound, count in zip(bounds[::-1].tolist(), counts[::-1].tolist(), strict=True):
            yield from [Slot(share_of(weights, bound))] * count
        return
    shares = share_of(weights, limits.bounds[:, None])
    for rows in shares[:, None] if isinstance(problem, WeakCover) else [shares]:
        yield from [Slot(rows)] * most
