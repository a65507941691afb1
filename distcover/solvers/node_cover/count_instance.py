"""A count problem made ready for work: its edges, with each weight as a share of its bound."""

from functools import cached_property

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.precision import BOUND_SLACK, SUM_ERROR
from distcover.kernels.edges import Edges, has_all_edges, working_edges
from distcover.problems import CountCover, MixedBounds, WeakCover
from distcover.solvers.node_cover.forest import Forest
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.walks import Legs, legs_around

#: The share of a bound that we fill; the rest of the checker's slack is for rounding error.
FULL = 1 + BOUND_SLACK / 2
#: Half a bound, with ties inside it.
HALF = 0.5 * (1 + BOUND_SLACK / 8)
_ACCEPTED = 1 + 0.999 * BOUND_SLACK
_GRID = 2.0**-51


class CountInstance:
    def __init__(self, problem: CountCover) -> None:
        self.problem, self.graph, self.n = problem, problem.graph, problem.graph.n
        self.edges = working_edges(self.graph)
        #: False for a large point set, of which only some edges are kept.
        self.complete = has_all_edges(self.graph)
        #: One bound per weight that counts; of mixed bounds, the largest.
        self.bounds = problem.bounds if problem.many_weights else floats([problem.bounds.max()])
        self.kinds: Ints = ints(np.arange(len(self.bounds)))
        #: No accepted part's shares add up to more, whatever the slack and the rounding.
        self.room = 1 + SUM_ERROR + self.n * _GRID

    @cached_property
    def shares(self) -> Floats:
        """One row per weight, one column per edge."""
        return self.shares_of(self.edges)

    def shares_of(self, edges: Edges) -> Floats:
        return share_of(self.graph.edge_weights(edges.ids)[self.kinds], self.bounds[:, None])

    @cached_property
    def forest(self) -> Forest:
        """The minimum spanning forest of the edges that fit, under each edge's largest share."""
        return self.forest_under(self.shares.max(axis=0))

    def forest_under(self, shares: Floats) -> Forest:
        return Forest.minimum(self.n, self.fitting(shares))

    def layers(self, edges: Edges, weighting: Floats) -> list[Edges]:
        """Lists of these edges with costs, such that each part is within 1 in one of the lists.

        A weak cover has one for each weight. Any other has one, with this mean of the shares.
        """
        shares = self.shares if edges is self.edges else self.shares_of(edges)
        if isinstance(self.problem, WeakCover):
            return [edges.costing(row)[row <= self.room] for row in shares]
        fit = shares.max(axis=0) <= self.room
        return [edges[fit].costing(np.einsum("i,ij->j", weighting, shares[:, fit]))]

    def weighted(self, weighting: Floats) -> Forest:
        """A strong cover's minimum spanning forest under a weighted mean of the shares."""
        return Forest.minimum(self.n, self.layers(self.edges, weighting)[0])

    def fitting(self, shares: Floats, longest: float = 1 + 2 * BOUND_SLACK) -> Edges:
        """The edges with these shares as their costs, up to the longest that a part can hold."""
        return self.edges.costing(shares)[shares <= longest]

    def fits(self, parts: Parts) -> bool:
        """Whether the parts keep to the problem's bounds, with sums in extended precision."""
        totals = np.zeros((len(parts), len(self.kinds)), dtype=np.longdouble)
        for column, row in zip(totals.T, self.graph.edge_weights(parts.edges.ids), strict=False):
            np.add.at(column, parts.owners, row.astype(np.longdouble))
        if isinstance(self.problem, MixedBounds):
            bounds = np.sort(self.problem.bounds)[::-1][: len(parts)] * _ACCEPTED
            return len(bounds) == len(parts) and bool((np.sort(totals[:, 0])[::-1] <= bounds).all())
        met = totals <= self.bounds * _ACCEPTED
        return bool((met.any(axis=1) if isinstance(self.problem, WeakCover) else met).all())

    def legs(self, trees: Parts, kinds: Ints | None = None) -> Legs:
        """The walks around the doubled trees, shortcut and cut to the bounds of these weights."""
        kinds = self.kinds if kinds is None else kinds
        legs = legs_around(trees, self.n).shortened(self.graph, kinds)
        return legs.cut(self.graph, kinds, self.bounds[None, kinds] * FULL)

    def parts(self, legs: Legs) -> Parts:
        """The walks as they are for a path problem, else the trees that they trace."""
        walks = legs.walks(self.graph)
        return walks if self.problem.shape == "path" else walks.as_trees(self.n)

    def halves(self, forest: Forest, kinds: Ints | None = None) -> Parts:
        """At most 2 * weight + 1 parts for each tree of the edges within half a bound."""
        if self.problem.shape == "path":
            return self.parts(self.legs(forest.trees(forest.edges_up_to(HALF)), kinds))
        return forest.split(1 - HALF, longest=HALF, merged_size=FULL)[0]


def share_of(weights: Floats, bounds: Floats | float) -> Floats:
    """Weight over bound, with 0 / 0 = 0, rounded up so that sums below 4 are exact."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(weights > 0, np.ceil(weights / bounds / _GRID) * _GRID, 0.0)
