"""Ask the integer program for a better cover than the best."""

import math
from collections.abc import Iterator

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, ints, nodes_along
from distcover.basics.clock import Deadline
from distcover.basics.precision import BOUND_SLACK, OPTIMAL_GAP
from distcover.context import Context
from distcover.kernels.edges import Edges
from distcover.problems import MinMaxCover, MixedBounds, Problem, WeakCover
from distcover.solution import Piece
from distcover.solvers.node_cover.count_instance import FULL, CountInstance, share_of
from distcover.solvers.node_cover.integer_program.model import FILLED, PartRules, PartsModel
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts

UNLIMITED = 2**31 - 1
#: HiGHS's bound is lowered by this share of a full load, or of one part.
_TOLERANCE = 1e-6


def model_size(problem: Problem, parts: float) -> int:
    """The arcs and nodes of all the parts in the model; a count problem has `parts` of them."""
    nodes, edges = problem.graph.n, problem.graph.m
    if isinstance(problem, MinMaxCover):
        parts = min(problem.k, nodes)
        if (stops := _few_stops(problem)) is not None:
            nodes, edges = len(stops), math.comb(len(stops), 2)
    elif isinstance(problem, WeakCover):
        parts *= len(problem.bounds)
    return int((2 * edges + nodes) * parts)


def branch_lighter(
    instance: MinMaxInstance, context: Context, deadline: Deadline, branchings: int
) -> None:
    problem = context.problem
    assert isinstance(problem, MinMaxCover)
    stops = _few_stops(problem)
    edges = _closure(instance, stops) if stops is not None else _proper_edges(problem)
    nodes = ints(np.arange(instance.n)) if stops is None else stops
    local = _renumbered(edges, np.searchsorted(nodes, np.arange(instance.n)))
    # Straight lines between a large point set's terminals may not be the shortest ways.
    inexact = stops is not None and not instance.complete
    while not context.proved and not deadline.expired:
        before = context.objective
        limit = before - max(0.999 * problem.unit.size, before * OPTIMAL_GAP / 2)
        usable = local[local.costs <= limit]
        part_rules = _rooted_rules(instance, nodes, usable.costs[None] / limit)
        required = np.searchsorted(nodes, instance.stops)
        model = PartsModel(len(nodes), usable, problem.shape, part_rules, required, branchings)
        while True:
            parts, answer = model.solve(deadline)
            share = 1.0 if answer.status == "infeasible" else answer.bound / FILLED - _TOLERANCE
            bound = max(0.0, min(share, 1.0)) * limit
            context.report(
                lower_bound=instance.proved(bound / instance.scale) if inexact else bound
            )
            if parts is None:
                return
            parts = Parts(nodes[parts.starts], parts.owners, _renumbered(parts.edges, nodes))
            context.report(parts.cover() if stops is None else _walked(parts, instance))
            if context.objective < before:
                break
            if not model.forbid_overfull(1.0):
                return


def branch_fewer(
    instance: CountInstance, context: Context, deadline: Deadline, branchings: int
) -> None:
    problem = instance.problem
    most = int(min(context.objective - 1, instance.n))
    most = min(most, len(problem.bounds)) if isinstance(problem, MixedBounds) else most
    edges = _proper_edges(problem)
    weights = instance.graph.edge_weights(edges.ids)[instance.kinds]
    met = weights <= instance.bounds[:, None] * FULL**4
    usable = np.flatnonzero(met.any(axis=0) if isinstance(problem, WeakCover) else met.all(axis=0))
    part_rules = list(_bounded_rules(instance, weights[:, usable], most))
    stops = ints(np.arange(instance.n))
    model = PartsModel(
        instance.n, edges[usable], problem.shape, part_rules, stops, branchings, most
    )
    while True:
        parts, answer = model.solve(deadline)
        bound = math.inf if answer.status == "infeasible" else answer.bound - _TOLERANCE
        context.report(lower_bound=min(bound, most + 1))
        if parts is not None and instance.fits(parts):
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


def _closure(instance: MinMaxInstance, stops: Ints) -> Edges:
    first, second = np.triu_indices(len(stops), 1)
    if instance.complete:
        rows = [instance.network.distances(stop)[stops] for stop in stops.tolist()]
    else:
        rows = [instance.straight_from(stop) for stop in stops.tolist()]
    costs = np.array(rows)[first, second] * instance.scale
    return Edges(np.full(len(costs), -1), stops[first], stops[second], costs)


def _walked(tours: Parts, instance: MinMaxInstance) -> list[Piece]:
    """Tours on shortest paths, as tours on the graph's edges."""
    walked = []
    for part, start in enumerate(tours.starts.tolist()):
        legs = tours.edges[tours.owners == part]
        stops = nodes_along(start, legs.tails, legs.heads)
        walked.append(instance.tour_through(stops[: max(1, len(legs))]))
    return walked


def _rooted_rules(instance: MinMaxInstance, nodes: Ints, shares: Floats) -> list[PartRules]:
    if instance.roots is None:
        return [PartRules(shares)] * min(instance.k, len(instance.stops))
    sites, counts = np.unique(np.searchsorted(nodes, instance.roots), return_counts=True)
    pairs = zip(sites.tolist(), np.minimum(counts, len(instance.stops)).tolist(), strict=True)
    return [rules for site, count in pairs for rules in [PartRules(shares, site)] * count]


def _bounded_rules(instance: CountInstance, weights: Floats, most: int) -> Iterator[PartRules]:
    problem = instance.problem
    if isinstance(problem, MixedBounds):
        bounds, counts = np.unique(np.sort(problem.bounds)[::-1][:most], return_counts=True)
        for bound, count in zip(bounds[::-1].tolist(), counts[::-1].tolist(), strict=True):
            yield from [PartRules(share_of(weights, bound))] * count
        return
    shares = share_of(weights, instance.bounds[:, None])
    for rows in shares[:, None] if isinstance(problem, WeakCover) else [shares]:
        yield from [PartRules(rows)] * most
