"""Khani and Salavatipour's step: pair up light trees or attach them to heavy ones, then split."""

from dataclasses import dataclass

import numpy as np

from distcover.arrays import Flags, Floats, Ints, ints, marked
from distcover.clock import Deadline
from distcover.kernels.adjacency import grouped
from distcover.kernels.balls import Ball, Explorer
from distcover.kernels.joins import JOIN_RESOLUTION, cheapest_pairs
from distcover.kernels.paths import Network
from distcover.node_cover.forest import Forest
from distcover.node_cover.parts import Edges, Parts

#: The nodes that the searches for partners may visit in all, and the least that each may.
_SEARCHED_NODES = 4_000_000
_LEAST_SEARCH = 32
#: Keeps sums that equal a threshold on paper on its near side.
_TIE = 1 + 2e-13


@dataclass(frozen=True)
class Merged:
    parts: Parts
    #: Whether every possible pair was considered, which the proofs assume.
    exhaustive: bool


class _Components:
    """The trees of the edges <= `short`; a light one weighs at most `size` - `short`."""

    def __init__(self, forest: Forest, short: float, size: float) -> None:
        self.trees = trees = forest.trees(forest.edges_up_to(short * _TIE))
        self.weights = trees.weights
        self.light: Flags = self.weights <= (size - short) * _TIE
        #: Each node's tree; nodes outside the forest have the number past the last.
        self.label = np.full(forest.n, len(trees))
        self.label[trees.nodes] = trees.holders
        self.heavy_node: Flags = np.append(~self.light, False)[self.label]
        self.light_node: Flags = np.append(self.light, False)[self.label]
        self._size = size

    def alone_costs(self, to_heavy: Floats) -> Floats:
        """What each light tree adds to the count if unpaired: less than 1 if it can attach."""
        return np.where(self.light, np.minimum(1.0, (self.weights + to_heavy) / self._size), 0.0)


def merge(
    forest: Forest, edges: Edges, network: Network, short: float, size: float, deadline: Deadline
) -> Merged:
    """Trees of weight <= 2 * `size` that hold the nodes of a minimum spanning forest.

    `network` is that of `edges`. One matching picks the pairs that minimise the count's estimate.
    """
    found, explorer = _Components(forest, short, size), Explorer(network)
    trees, count = found.trees, len(found.trees)
    around = explorer.ball(np.flatnonzero(found.heavy_node), size)
    reached, entries = np.unique(found.label[around.nodes], return_index=True)
    to_heavy, entry = np.full(count + 1, np.inf), np.zeros(count + 1, np.int64)
    to_heavy[reached], entry[reached] = around.distances[entries], entries
    alone = found.alone_costs(to_heavy[:-1])

    partners = _Partners(found, explorer, 2 * size * _TIE)
    first, second, exhaustive = partners.all_pairs(deadline)
    pairs = cheapest_pairs(alone, first, second)
    first, second = first[pairs], second[pairs]
    paired = marked(count, np.append(first, second))
    attached = found.light & ~paired & (alone < 1)

    paths = [edges[partners.path(*pair)] for pair in zip(first, second, strict=True)]
    into = np.arange(count)
    into[second] = first
    owners = np.append(into[trees.owners], np.repeat(first, ints([len(path) for path in paths])))
    small = Parts(trees.starts, owners, Edges.joined([trees.edges, *paths]))
    small = small.only(found.light & ~attached & (into == np.arange(count))).as_trees(forest.n)

    links = edges[around.edges[around.path_rows(entry[:-1][attached])[0]]]
    enlarged = Edges.joined([trees.only(~found.light | attached).edges, links])
    large = Forest.minimum(forest.n, enlarged, trees.starts[~found.light])
    return Merged(
        Parts.joined([small, large.split(size, merged_size=2 * size * _TIE)[0]]), exhaustive
    )


def merge_bound(forest: Forest, edges: Edges, bound: float) -> float:
    """A bound on the number of trees within `bound`: the estimate of merge(B / 2, 3B / 2).

    A tree within B has at most one edge above B / 2, so only single edges <= B need join trees.
    """
    found = _Components(forest, bound / 2, 1.5 * bound)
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


class _Partners:
    """Light trees that weigh at most `limit` together with a shortest path between them."""

    def __init__(self, found: _Components, explorer: Explorer, limit: float) -> None:
        self._found, self._explorer, self._limit = found, explorer, limit
        self._offsets, self._members = grouped(len(found.trees) + 1, found.label)
        self._most = max(_LEAST_SEARCH, _SEARCHED_NODES // max(1, int(found.light.sum())))

    def all_pairs(self, deadline: Deadline) -> tuple[Ints, Ints, bool]:
        found, exhaustive = self._found, True
        firsts, seconds = [ints([])], [ints([])]
        for tree in np.flatnonzero(found.light).tolist():
            if deadline.expired:
                exhaustive = False
                break
            ball = self._ball(tree)
            exhaustive &= ball.radius == np.inf
            light = found.light_node[ball.nodes]
            others = found.label[ball.nodes[light]]
            totals = found.weights[tree] + found.weights[others] + ball.distances[light]
            seconds.append(np.unique(others[(others != tree) & (totals <= self._limit)]))
            firsts.append(np.full(len(seconds[-1]), tree))
        return np.concatenate(firsts), np.concatenate(seconds), exhaustive

    def path(self, tree: int, other: int) -> Ints:
        ball = self._ball(tree)
        row = np.flatnonzero(self._found.label[ball.nodes] == other)[:1]
        return ball.edges[ball.path_rows(row)[0]]

    def _ball(self, tree: int) -> Ball:
        nodes = self._members[self._offsets[tree] : self._offsets[tree + 1]]
        limit = self._limit - self._found.weights[tree]
        return self._explorer.ball(nodes, limit, len(nodes) + self._most)
