"""A min-max problem made ready for work: its costs, its forests and its distances."""

from functools import cached_property

import numpy as np

from distcover.arrays import Floats, distinct, floats, ints, marked, pair_keys
from distcover.errors import InfeasibleError, quote
from distcover.graph import HOPS
from distcover.kernels.forests import spanning_forest
from distcover.kernels.paths import Network
from distcover.node_cover.forest import Forest
from distcover.node_cover.parts import Edges, Parts, has_all_edges, working_edges
from distcover.problems import MinMaxCover

_EXACT_SUMS = 2.0**52
_LARGEST_COMPONENT = "or keep one component with --largest-component"


class Terrain:
    """Costs are in units of `scale`, and `whole` numbers where the weights have a common unit.

    Raises `InfeasibleError` if the problem has no cover.
    """

    def __init__(self, problem: MinMaxCover) -> None:
        self.graph, self.k, self.roots = problem.graph, problem.k, problem.roots
        self.n = n = problem.graph.n
        #: The nodes that a cover holds, roots included.
        self.stops = ints(np.arange(n))
        if problem.terminals is not None:
            roots = ints([]) if self.roots is None else self.roots
            self.stops = distinct(np.append(problem.terminals, roots))
        #: False for a large point set, of which only some edges between stops are kept.
        self.complete = has_all_edges(self.graph)
        #: Whether it is a point set whose distances are rounded, so that a detour may be shorter.
        metric, by_hops = self.graph.metric, self.graph.weight_names[0] == HOPS
        self.rounded = metric is not None and metric.rounding != "none" and not by_hops
        edges = working_edges(self.graph, self.stops if len(self.stops) else None)
        unit = problem.unit.size
        self.whole = bool(unit and edges.costs.sum() / unit < _EXACT_SUMS)
        self.scale = unit if self.whole else 1.0
        self.edges = edges.costing(self.scaled(edges.costs))
        #: The minimum spanning forest of the stops.
        self.forest = Forest(n, self._spanning_links(), self.stops)
        self._check_feasible()

    def scaled(self, weights: Floats) -> Floats:
        return np.rint(weights / self.scale) if self.whole else weights

    @cached_property
    def network(self) -> Network:
        return Network(self.n, self.edges.tails, self.edges.heads, self.edges.costs)

    @cached_property
    def rooted_forest(self) -> Forest:
        """The lightest forest that joins every stop to a root."""
        assert self.roots is not None
        edges, merged = self.forest.edges, np.arange(self.n)
        merged[self.roots] = self.roots[0]
        kept = spanning_forest(self.n, merged[edges.tails], merged[edges.heads], edges.costs)
        return Forest(self.n, edges[kept], self.roots)

    @cached_property
    def lightest(self) -> Parts:
        """The cover of least total weight."""
        if self.roots is not None:
            return self.rooted_forest.trees()
        return self.forest.trees(max(0, len(self.stops) - self.k))

    def passes(self, bound: float) -> bool:
        """Whether N(B) <= k, for a B no less than the mean weight of the lightest cover."""
        one_component = self.forest.edges_up_to(bound) == len(self.stops) - 1
        return one_component or self.forest.needed(bound) <= self.k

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
            if (metric.embedding == np.rint(metric.embedding)).all():
                return straight
            return np.maximum(straight * (1 - 1 / max(self._shortest_edge, 1)), straight - self.n)
        share = max(0.0, (self._shortest_edge - 0.5) / (self._shortest_edge + 0.5))
        return np.maximum(straight * share, straight - 1.5 * self.n)

    def proved(self, bound: float) -> float:
        """A bound on covers made of the forest's links, as a bound on the problem."""
        if not self.complete and len(self.stops) < self.n:
            bound = float(self.least_walk(floats([bound]))[0])
        return bound * self.scale

    @cached_property
    def _shortest_edge(self) -> float:
        return float(working_edges(self.graph).costs.min(initial=_EXACT_SUMS))

    def _spanning_links(self) -> Edges:
        """Between terminals, a link is a shortest path: a tour can skip every other node."""
        if len(self.stops) == self.n or (not self.complete and len(self.stops)):
            return self.edges.spanning(self.n)
        if not len(self.stops):
            return self.edges[:0]
        bridges, regions = self.network.closure_forest(self.stops)
        edges = self.edges[bridges]
        costs = regions.distance[edges.tails] + regions.distance[edges.heads] + edges.costs
        ends = regions.source[edges.tails], regions.source[edges.heads]
        return Edges(np.full(len(edges), -1), *ends, costs)

    def _check_feasible(self) -> None:
        names, count = self.graph.names, self.forest.tree_count
        if self.roots is None and count > self.k:
            first, second = (quote(names[node]) for node in self.forest.tops[:2])
            raise InfeasibleError(
                f"the nodes to cover lie in {count} components (no way leads from {first} to "
                f"{second}), but k is {self.k}. Raise k, {_LARGEST_COMPONENT}."
            )
        if self.roots is not None and count > 1:
            trees = self.forest.trees()
            owners = trees.holders
            served = marked(count, owners[marked(self.n, self.roots)[trees.nodes]])
            for node in trees.starts[~served][::-1][:1]:
                raise InfeasibleError(
                    f"no root reaches node {quote(names[node])}. "
                    f"Add a root in its component, {_LARGEST_COMPONENT}."
                )
