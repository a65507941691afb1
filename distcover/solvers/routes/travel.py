"""The nodes that a cover must hold, and what it costs to get from one to another."""

from functools import cached_property

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats, pair_keys
from distcover.basics.names import HOPS
from distcover.kernels.edges import has_all_edges, working_edges
from distcover.kernels.paths import Network
from distcover.problems import MinMaxCover, Problem
from distcover.solution import Piece

_EXACT_SUMS = 2.0**52


class Travel:
    """Costs are in units of `scale`, and `whole` numbers where the weights have a common unit."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.graph, self.roots = problem, problem.graph, problem.roots
        self.n = problem.graph.n
        #: The nodes that a cover holds, roots and ends included.
        fixed = [nodes for nodes in (problem.roots, problem.ends) if nodes is not None]
        self.stops = distinct(np.concatenate((problem.stops, *fixed)))
        #: The most parts; if their number is to be found, enough.
        self.k = problem.k if isinstance(problem, MinMaxCover) else max(1, len(problem.stops))
        #: False for a large point set, of which only some edges between stops are kept.
        self.complete = has_all_edges(self.graph)
        #: Whether it is a point set whose distances are rounded, so that a detour may be shorter.
        metric, by_hops = self.graph.metric, self.graph.weight_names[0] == HOPS
        self.rounded = metric is not None and metric.rounding != "none" and not by_hops
        edges = working_edges(self.graph, self.stops if len(self.stops) else None)
        unit = problem.length_unit.size
        service = 0.0 if problem.service is None else problem.service.sum()
        self.whole = bool(unit and (edges.costs.sum() + service) / unit < _EXACT_SUMS)
        self.scale = unit if self.whole else 1.0
        self.edges = edges.costing(self.scaled(edges.costs))

    def scaled(self, weights: Floats) -> Floats:
        return np.rint(weights / self.scale) if self.whole else weights

    @cached_property
    def network(self) -> Network:
        """The edges, whichever way they point."""
        return Network(self.n, self.edges.tails, self.edges.heads, self.edges.costs)

    def straight_from(self, node: int) -> Floats:
        """On a point set: the cost of the edge from a node to each stop."""
        pairs = pair_keys(self.n, node, self.stops)
        return np.where(self.stops == node, 0.0, self.scaled(self.graph.edge_weights(pairs)[0]))

    def least_walk(self, straight: Floats) -> Floats:
        """On a point set: the least that a walk costs if straight edges between its stops do this.

        Rounding to the nearest integer lets a detour be the shorter way. It moves each of the at
        most 3n edges concerned by 1/2, a small share of any edge unless two points are close.
        So does rounding up, where floating-point error lifts a whole distance by 1.
        """
        metric = self.graph.metric
        if not metric or not self.rounded:
            return straight
        if metric.rounding == "up":
            if metric.rounds_up_exactly:
                return straight
            share = 1 - 1 / max(self._shortest_edge, 1)
            return np.maximum(straight * share, straight - self.n / self.scale)
        share = max(0.0, (self._shortest_edge - 0.5) / (self._shortest_edge + 0.5))
        return np.maximum(straight * share, straight - 1.5 * self.n / self.scale)

    def tour_through(self, stops: Ints) -> Piece:
        """The tour by shortest paths; on a large point set, by straight lines."""
        start, closed = int(stops[0]), np.append(stops, stops[0])
        if len(stops) == 1:
            return Piece(start)
        if self.complete:
            return Piece(start, self.edges.ids[self.network.walk_through(closed)])
        return Piece(start, self.graph.find_edges(closed[:-1], closed[1:]))

    def proved(self, bound: float) -> float:
        """A bound on covers made of the forest's links, as a bound on the problem."""
        if not self.complete and len(self.stops) < self.n:
            bound = float(self.least_walk(floats([bound]))[0])
        return bound * self.scale

    @cached_property
    def _shortest_edge(self) -> float:
        return float(working_edges(self.graph).costs.min(initial=_EXACT_SUMS))
