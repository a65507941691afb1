"""Khani and Salavatipour's light and heavy trees, and the bound that their estimate gives."""

from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from distcover.basics.arrays import Flags, Floats, Ints, distinct, pair_keys
from distcover.basics.clock import Deadline
from distcover.kernels.edges import Edges
from distcover.kernels.forests import components
from distcover.kernels.highs import Model
from distcover.kernels.joins import JOIN_RESOLUTION, cheapest_pairs
from distcover.proof import Proof
from distcover.solvers.node_cover.forest import Forest

#: Keeps sums that equal a threshold on paper on its near side.
TIE = 1 + 2e-13
_ODD_SET_ROUNDS = 200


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


def merge_bound(forest: Forest, edges: Edges, bound: float) -> Proof:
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
    value = float(alone.sum() - saved + heavy_cost - len(alone) * JOIN_RESOLUTION)
    prices = partial(_prices, forest.n, found.trees.starts, alone, (first, second), float(saved))
    return Proof(value, "pairing", prices)


def _prices(
    n: int, nodes: Ints, alone: Floats, ends: tuple[Ints, Ints], saved: float
) -> dict[str, Any]:
    """The duals of the matching's linear program, with odd sets added until it comes to `saved`."""
    count = len(alone)
    pairs = distinct(pair_keys(count, *ends)[alone[ends[0]] + alone[ends[1]] > 1])
    first, second = pairs // count, pairs % count
    places = np.append(first, second), np.tile(np.arange(len(pairs)), 2)
    at_tree = csr_array((np.ones(2 * len(pairs)), places), shape=(count, len(pairs)))
    gains, model, groups = alone[first] + alone[second] - 1, Model(), csr_array((0, count))
    model.add_columns(-gains, 0.0, np.inf)
    model.add_rows(at_tree, -np.inf, 1.0)
    answer = model.solve_lp(Deadline())
    for _ in range(_ODD_SET_ROUNDS):
        if (gains * answer.values).sum() <= saved + count * JOIN_RESOLUTION:
            break
        odd = _overfull_sets(count, first, second, answer.values)
        if not odd.shape[0]:
            break
        model.add_rows((odd @ at_tree == 2).astype(float), -np.inf, odd.sum(axis=1) // 2)
        answer, groups = model.solve_lp(Deadline()), csr_array(vstack((groups, odd)))
    duals, prices = np.maximum(-answer.duals, 0.0), np.zeros(n)
    prices[nodes], priced = duals[:count], np.flatnonzero(duals[count:])
    owners, members = groups[priced].nonzero()
    found = {"prices": prices, "group_prices": duals[count:][priced]}
    return found | {"groups": owners, "members": nodes[members]}


def _overfull_sets(count: int, first: Ints, second: Ints, used: Floats) -> csr_array:
    """Components of the pairs in partial use, or in any use, that hold too many pairs."""
    found = []
    for joined in ((used > 1e-6) & (used < 1 - 1e-6), used > 1e-6, used > 0.3):
        labels = components(count, first[joined], second[joined])
        inside = np.bincount(labels[first], used * (labels[first] == labels[second]), count)
        sets = csr_array((np.ones(count), (labels, np.arange(count))), shape=(count, count))
        found.append(sets[np.flatnonzero(inside > sets.sum(axis=1) // 2 + 1e-4)])
    return csr_array(vstack(found))
