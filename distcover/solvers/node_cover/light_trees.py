"""Khani and Salavatipour's light and heavy trees, and the bound that their estimate gives."""

import numpy as np

from distcover.basics.arrays import Flags, Floats
from distcover.kernels.edges import Edges
from distcover.kernels.joins import JOIN_RESOLUTION, cheapest_pairs
from distcover.solvers.node_cover.forest import Forest

#: Keeps sums that equal a threshold on paper on its near side.
TIE = 1 + 2e-13


class Components:
    """The trees of the edges <= `short`; a light one weighs at most `size` - `short`."""

    def __init__(self, forest: Forest, short: float, size: float) -> None:
        self.trees = trees = forest.trees(forest.edges_up_to(short * TIE))
        self.weights = trees.weights
        self.light: Flags = self.weights <= (size - short) * TIE
        #: Each node's tree; nodes outside the forest have the number past the last.
        self.label = np.full(forest.n, len(trees))
        self.label[trees.nodes] = trees.holders
        self.heavy_node: Flags = np.append(~self.light, False)[self.label]
        self.light_node: Flags = np.append(self.light, False)[self.label]
        self._size = size

    def alone_costs(self, to_heavy: Floats) -> Floats:
        """What each light tree adds to the count if unpaired: less than 1 if it can attach."""
        return np.where(self.light, np.minimum(1.0, (self.weights + to_heavy) / self._size), 0.0)


def merge_bound(forest: Forest, edges: Edges, bound: float) -> float:
    """A bound on the number of trees within `bound`: the estimate of merge(B / 2, 3B / 2).

    A tree within B has at most one edge above B / 2, so only single edges <= B need join trees.
    """
    found = Components(forest, bound / 2, 1.5 * bound)
    edges = edges[edges.costs <= bound]
    tails, heads = np.append(edges.tails, edges.heads), np.append(edges.heads, edges.tails)
    to_heavy, heavy = np.full(len(found.trees), np.inf), found.heavy_node[heads]
    np.minimum.at(to_heavy, found.label[tails[heavy]], np.tile(edges.costs, 2)[heavy])
    alone = found.alone_costs(to_heavy)
    first, second = found.label[edges.tails], found.label[edges.heads]
    first, second = first[first != second], second[first != second]
    pairs = cheapest_pairs(alone, first, second)
    saved = (alone[first[pairs]] + alone[second[pairs]] - 1).sum()
    heavy_cost = (found.weights[~found.light] / (1.5 * bound) + 1 / 3).sum()
    return float(alone.sum() - saved + heavy_cost - len(alone) * JOIN_RESOLUTION)
