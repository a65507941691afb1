"""Khani and Salavatipour, *Improved approximation algorithms for the min-max tree cover and
bounded tree cover problems*, 2014.

Both algorithms are one step, `merge`: pair up light trees or attach them to heavy ones, and split
the heavy ones. `minmax` takes it at each bound of a search, and `bounded` once.

Departure: this follows an outline of the paper, with a single matching, and has not been compared
with its text. docs/departures.md proves the factors 3 and 2.5 for what is here.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from distcover.basics.arrays import Ints, ints, marked
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.adjacency import grouped
from distcover.kernels.edges import Edges
from distcover.kernels.joins import cheapest_pairs
from distcover.kernels.paths import Network
from distcover.problems import BoundedTree, MinMaxCover
from distcover.proof import Proof
from distcover.solution import Solution
from distcover.solvers.node_cover import threshold_search
from distcover.solvers.node_cover.balls import Ball, Explorer
from distcover.solvers.node_cover.bounds.quick import begin_count
from distcover.solvers.node_cover.count_instance import FULL, CountInstance
from distcover.solvers.node_cover.forest import Forest
from distcover.solvers.node_cover.light_trees import TIE, Components, merge_bound
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.threshold_search import EPS, PROBES, Eps, Probes, Thresholds

#: The nodes that the searches for partners may visit in all, and the least that each may.
_SEARCHED_NODES = 4_000_000
_LEAST_SEARCH = 32


def minmax(
    problem: MinMaxCover, context: Context, probes: Probes = PROBES, eps: Eps = EPS
) -> Solution:
    """Merge light components by a matching, and split the heavy ones; unrooted only.

    After Khani and Salavatipour 2014. Factor 3 for trees and 6 for tours, times 1 + eps when the
    weights have no common unit. A probe takes up to 2k shortest-path searches and one matching.
    """
    return minmax_on(MinMaxInstance(problem), context, Thresholds(probes, eps, context.deadline))


def minmax_on(instance: MinMaxInstance, context: Context, thresholds: Thresholds) -> Solution:
    test = partial(_merge_test, instance, thresholds.deadline)
    return threshold_search.search_thresholds(instance, context, lambda: test, 3.0, thresholds)


def _merge_test(instance: MinMaxInstance, deadline: Deadline, bound: float) -> Parts | Proof | None:
    above = bound + instance.whole
    if not instance.passes(bound):
        return instance.at_least(above, "lightest-forest")
    merged = merge(
        instance.forest, instance.edges, instance.network, bound / 2, 1.5 * bound, deadline
    )
    if len(merged.parts) <= instance.k:
        return merged.parts
    if not (merged.exhaustive and instance.complete):
        return None
    # No link of a tour is above half its length, so the components need at least the estimate.
    if instance.problem.shape == "tour":
        return instance.at_least(above, "lightest-forest")
    estimate = merge_bound(instance.forest, instance.edges, bound)
    return instance.at_least(above, estimate.kind, estimate.fields)


def bounded(problem: BoundedTree, context: Context) -> Solution:
    """Pair up or attach the light components of the edges within a quarter of the bound, and split.

    After Khani and Salavatipour 2014. Factor 2.5, with one bounded shortest-path search per light
    component and one matching.
    """
    return bounded_on(begin_count(problem, context), context, context.deadline)


def bounded_on(instance: CountInstance, context: Context, deadline: Deadline) -> Solution:
    edges = instance.fitting(instance.shares[0], FULL)
    network = Network(instance.n, edges.tails, edges.heads, edges.costs)
    merged = merge(instance.forest, edges, network, 0.25, 0.5, deadline)
    context.report(merged.parts.cover())
    return context.with_factor(2.5, proved=merged.exhaustive and instance.complete)


@dataclass(frozen=True)
class Merged:
    parts: Parts
    #: Whether every possible pair was considered, which the proofs assume.
    exhaustive: bool


def merge(
    forest: Forest, edges: Edges, network: Network, short: float, size: float, deadline: Deadline
) -> Merged:
    """Trees of weight <= 2 * `size` that hold the nodes of a minimum spanning forest.

    `network` is that of `edges`. One matching picks the pairs that minimise the count's estimate.
    """
    found, explorer = Components(forest, short, size), Explorer(network)
    trees, count = found.trees, len(found.trees)
    around = explorer.ball(np.flatnonzero(found.heavy_node), size)
    reached, entries = np.unique(found.label[around.nodes], return_index=True)
    to_heavy, entry = np.full(count + 1, np.inf), np.zeros(count + 1, np.int64)
    to_heavy[reached], entry[reached] = around.distances[entries], entries
    alone = found.alone_costs(to_heavy[:-1])

    partners = _Partners(found, explorer, 2 * size * TIE)
    first, second, exhaustive = partners.all_pairs(deadline)
    try:
        pairs = cheapest_pairs(alone, first, second, deadline)
    except TimeoutError:
        pairs, exhaustive = ints([]), False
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
        Parts.joined([small, large.split(size, merged_size=2 * size * TIE)[0]]), exhaustive
    )


class _Partners:
    """Light trees that weigh at most `limit` together with a shortest path between them."""

    def __init__(self, found: Components, explorer: Explorer, limit: float) -> None:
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
