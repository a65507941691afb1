"""A min-max problem made ready for work: its spanning forests, and the test N(B) <= k."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from distcover.basics.arrays import marked
from distcover.errors import InfeasibleError, quote
from distcover.kernels.edges import Edges
from distcover.kernels.forests import spanning_forest
from distcover.problems import MinMaxCover
from distcover.proof import Fields, Proof
from distcover.solvers.node_cover.forest import Forest
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.routes.travel import Travel

_LARGEST_COMPONENT = "or keep one component with --largest-component"


class MinMaxInstance(Travel):
    """Raises `InfeasibleError` if the problem has no cover."""

    def __init__(self, problem: MinMaxCover) -> None:
        super().__init__(problem)
        #: The minimum spanning forest of the stops.
        self.forest = Forest(self.n, self._spanning_links(), self.stops)
        self._check_feasible()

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

    def at_least(self, bound: float, kind: str, fields: Fields | None = None) -> Proof:
        """The proof, by an argument that counts parts, that no cover is lighter than `bound`."""
        # A checker allows for rounding, which in sums this large hides a single unit.
        is_fine = self.whole and min(self.k, self.n) * bound * (self.n + 2e4) > 2.0**51
        limit = self.proved(bound - is_fine)
        return Proof(self.proved(bound), kind, partial(_with_limit, limit, fields or {}))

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


def _with_limit(limit: float, fields: Fields) -> dict[str, Any]:
    return {"limit": limit, **(fields() if callable(fields) else fields)}
