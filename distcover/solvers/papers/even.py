"""Even, Garg, Könemann, Ravi and Sinha, *Min-max tree covers of graphs*, 2004.

| Section | Here |
|---|---|
| 4.1.1, the test with roots | `RootMatcher.probe` |
| 4.1.3, the search over B | `node_cover.threshold_search`, from the lightest cover's weights |
| 4.2.1, the test without roots | `_split_test` |
| splitting a tree | `node_cover.forest.Forest.split` |

Departures: success is not monotone in B, so only failures count as bounds; the test without roots
is the stronger N(B) <= k; every root keeps its leftover; and a tour is a doubled tree.
docs/departures.md has a counterexample for each.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from distcover.basics.arrays import Flags, Floats, Ints, ints, marked, pair_keys
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.edges import Edges
from distcover.problems import MinMaxCover
from distcover.proof import Proof
from distcover.solution import Solution
from distcover.solvers.node_cover import threshold_search
from distcover.solvers.node_cover.balls import Ball, Explorer
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.threshold_search import EPS, PROBES, Eps, Probes, Thresholds

#: The distances kept between probes, over all roots. Beyond them a probe searches for itself.
_STORED_DISTANCES = 12_000_000


def even(
    problem: MinMaxCover, context: Context, probes: Probes = PROBES, eps: Eps = EPS
) -> Solution:
    """Split a minimum spanning forest and, given roots, match the pieces to them.

    Even, Garg, Könemann, Ravi and Sinha 2004. Factor 4 for trees and 8 for tours, times 1 + eps
    when the weights have no common unit. One forest and one search per root serve all probes,
    which then take about linear time. Departures: the search keeps only failures as bounds, since
    success is not monotone, and the unrooted test is the stronger N(B) <= k.
    """
    return even_on(MinMaxInstance(problem), context, Thresholds(probes, eps, context.deadline))


def even_on(instance: MinMaxInstance, context: Context, thresholds: Thresholds) -> Solution:
    def prepare() -> threshold_search.Test:
        if instance.roots is None:
            return partial(_split_test, instance)
        return RootMatcher(instance, thresholds.deadline).probe

    return threshold_search.search_thresholds(instance, context, prepare, 4.0, thresholds)


def _split_test(instance: MinMaxInstance, bound: float) -> Parts | Proof:
    if not instance.passes(bound):
        return instance.at_least(bound + instance.whole, "lightest-forest")
    return instance.forest.split(2 * bound, longest=bound)[0]


class RootMatcher:
    """Joins pieces to roots. Equal roots share one search; past the deadline, none is made."""

    def __init__(self, instance: MinMaxInstance, deadline: Deadline) -> None:
        assert instance.roots is not None
        self.instance, self.deadline = instance, deadline
        self.sites, self.capacity = np.unique(instance.roots, return_counts=True)
        most = max(1, _STORED_DISTANCES // len(self.sites))
        search = self._searcher(float(instance.lightest.weights.max()), most)
        self._balls = [search(site) for site in range(len(self.sites))]

    def probe(self, bound: float) -> Parts | Proof | None:
        """Trees lighter than 4 * bound, one per root, or a region that such trees cannot serve."""
        instance, forest = self.instance, self.instance.rooted_forest
        if forest.edges_up_to(bound) < len(forest.edges):
            trees = forest.trees(forest.edges_up_to(bound))
            unserved = trees.only(~np.isin(trees.starts, self.sites)).nodes
        else:
            parts, weights = forest.split(bound)
            found = self.match(parts.only(weights >= bound), bound)
            if isinstance(found, Parts):
                return self._with_leftovers(found, parts.only(weights < bound))
            if self.deadline.expired:
                return None
            unserved = found
        region = np.flatnonzero(marked(instance.n, unserved) & ~marked(instance.n, self.sites))
        return Proof(instance.proved(bound + instance.whole), "region", {"region": region})

    def match(self, pieces: Parts, reach: float) -> Parts | Ints:
        """Give each piece a root of its own within reach, and the path from it.

        Failing that, returns the nodes of some pieces that outnumber the roots within their reach.
        """
        if len(pieces) > self.instance.k:
            return pieces.nodes
        found = self._match(pieces, reach, self._balls.__getitem__)
        if not isinstance(found, Parts) and any(ball.radius <= reach for ball in self._balls):
            return self._match(pieces, reach, self._searcher(reach, self.instance.n))
        return found

    def _match(self, pieces: Parts, reach: float, ball_of: Callable[[int], Ball]) -> Parts | Ints:
        holder = _Holders(self.instance.n, pieces)
        options = [holder.nearest(ball_of(site), reach) for site in range(len(self.sites))]
        sites = np.repeat(np.arange(len(options)), [len(found) for found, _, _ in options])
        found, rows, distances = map(np.concatenate, zip(*options, strict=True))
        chosen, crowded = _assignment(len(pieces), self.capacity, found, sites, distances)
        if crowded.any():
            return pieces.only(crowded).nodes
        starts, owners, edges = np.empty(len(pieces), np.int64), [pieces.owners], [pieces.edges]
        starts[found[chosen]] = self.sites[sites[chosen]]
        for site in np.unique(sites[chosen]).tolist():
            ball, mine = ball_of(site), chosen[sites[chosen] == site]
            if rows[mine].max() >= len(ball.nodes):  # The deadline has cut the search short.
                return ints([])
            steps, whose = ball.path_rows(rows[mine])
            owners.append(found[mine][whose])
            edges.append(self._edges(ball, steps))
        return Parts(starts, np.concatenate(owners), Edges.joined(edges))

    def _with_leftovers(self, matched: Parts, leftovers: Parts) -> Parts:
        """Each root keeps its leftover, whether or not it was given a piece."""
        tree_at = np.full(self.instance.n, -1)
        tree_at[matched.starts] = np.arange(len(matched))
        idle = leftovers.starts[tree_at[leftovers.starts] < 0]
        tree_at[idle] = len(matched) + np.arange(len(idle))
        owners = np.append(matched.owners, tree_at[leftovers.starts][leftovers.owners])
        edges = Edges.joined([matched.edges, leftovers.edges])
        return Parts(np.append(matched.starts, idle), owners, edges).as_trees(self.instance.n)

    def _searcher(self, limit: float, most: int) -> Callable[[int], Ball]:
        explorer = Explorer(self.instance.network)

        def search(site: int) -> Ball:
            if self.deadline.expired or self.instance.complete:
                size = 1 if self.deadline.expired else most
                return explorer.ball(self.sites[site : site + 1], limit, size)
            return self._straight_ball(most, site)

        return search

    def _straight_ball(self, most: int, site: int) -> Ball:
        instance, root = self.instance, int(self.sites[site])
        distances = instance.least_walk(instance.straight_from(root))
        order = np.lexsort((instance.stops != root, distances))
        radius = distances[order[most]] if most < len(order) else np.inf
        nodes = instance.stops[order[:most]]
        edges = pair_keys(instance.n, root, nodes)
        return Ball(nodes, distances[order[:most]], edges, np.where(nodes == root, -1, 0), radius)

    def _edges(self, ball: Ball, rows: Ints) -> Edges:
        if self.instance.complete:
            return self.instance.edges[ball.edges[rows]]
        edges = Edges.of(self.instance.graph, ball.edges[rows])
        return edges.costing(self.instance.scaled(edges.costs))


class _Holders:
    """Which pieces hold each node."""

    def __init__(self, n: int, pieces: Parts) -> None:
        nodes = pieces.nodes
        owners = pieces.holders
        self._count, self._one = len(pieces), np.full(n, len(pieces))
        self._one[nodes] = owners
        shared = self._one[nodes] != owners
        self._shared_nodes, self._shared_owners = nodes[shared], owners[shared]
        self._row = np.full(n, n)

    def nearest(self, ball: Ball, reach: float) -> tuple[Ints, Ints, Floats]:
        """The pieces within reach, with the ball's first row in each and its distance."""
        size = int(np.searchsorted(ball.distances, reach, side="right"))
        nodes, rows = ball.nodes[:size], np.arange(size)
        first = np.full(self._count + 1, len(self._row))
        np.minimum.at(first, self._one[nodes], rows)
        self._row[nodes] = rows
        np.minimum.at(first, self._shared_owners, self._row[self._shared_nodes])
        self._row[nodes] = len(self._row)
        found = np.flatnonzero(first[:-1] < size)
        return found, first[found], ball.distances[first[found]]


def _assignment(
    count: int, capacity: Ints, pieces: Ints, sites: Ints, distances: Floats
) -> tuple[Ints, Flags]:
    """The places of pairs that serve the pieces, and the pieces that have too few roots (Hall).

    Near pairs are tried greedily before a flow.
    """
    room, chosen = capacity.tolist(), dict[int, int]()
    order = np.argsort(distances, kind="stable")
    for pair, piece, site in zip(
        *(a.tolist() for a in (order, pieces[order], sites[order])), strict=True
    ):
        if room[site] and piece not in chosen:
            room[site] -= 1
            chosen[piece] = pair
    if len(chosen) == count:
        return ints(list(chosen.values())), marked(count, [])
    source, sink = count + len(capacity), count + len(capacity) + 1
    tails = np.concatenate((np.full(count, source), pieces, np.arange(count, source)))
    heads = np.concatenate((np.arange(count), count + sites, np.full(len(capacity), sink)))
    limits = np.concatenate((np.ones(count), np.full(len(pieces), 2), capacity)).astype(np.int32)
    arcs = csr_array((limits, (tails.astype(np.int32), heads.astype(np.int32))), (sink + 1,) * 2)
    flow = maximum_flow(arcs, source, sink).flow
    reached = breadth_first_order(arcs > flow, source, return_predecessors=False)
    crowded = marked(sink + 1, reached)[:count]
    return ints([] if crowded.any() else np.flatnonzero(flow[pieces, count + sites])), crowded
