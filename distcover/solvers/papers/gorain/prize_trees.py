"""Goemans and Williamson's growth for prize-collecting trees, and its best subtree."""

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, frozen, ints
from distcover.kernels.forests import rooted_forest
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import Heap, heap_pop, heap_push, new_heap

#: An edge with no more slack than this is tight, so costs should be about 1.
TIGHT = 1e-13

_Edges = tuple[Ints, Floats, Floats]
_Tables = tuple[Ints, Floats]


def prize_tree(tails: Ints, heads: Ints, costs: Floats, prizes: Floats, root: int) -> Flags:
    """The edges of a tree T at the root, such that for every tree S at the root

    cost(T) - 2 prize(T) <= 2 (cost(S) - prize(S)). A branch stays only if it gains.
    """
    n, m = len(prizes), len(tails)
    grown = np.flatnonzero(_tight_times(tails, heads, costs, prizes, root) < np.inf)
    order, parent, parent_edge = rooted_forest(n, tails[grown], heads[grown], ints([root]))
    gains = 2 * floats(prizes)
    gains[order[1:]] -= costs[grown[parent_edge[order[1:]]]]
    _prune(order, parent, gains)
    kept = np.zeros(m, dtype=np.bool_)
    kept[grown[parent_edge[order[1:]]]] = gains[order[1:]] > 0
    return kept


def moats(
    tails: Ints, heads: Ints, costs: Floats, prizes: Floats, root: int
) -> tuple[Ints, Floats]:
    """The growth's clusters, single nodes first: the one that each went into, and its width.

    A cluster that went into none has the number past the last.
    """
    times, n = _tight_times(tails, heads, costs, prizes, root), len(prizes)
    joins = np.argsort(times, kind="stable")[: (times < np.inf).sum()]
    parents, tops = [n + len(joins)] * (n + len(joins)), list(range(n + len(joins)))
    begins, ends = [0.0] * n, np.where(np.arange(n) == root, 0.0, prizes).tolist()

    def top(cluster: int) -> int:
        while tops[cluster] != cluster:
            tops[cluster] = cluster = tops[tops[cluster]]
        return cluster

    for new, edge in enumerate(joins.tolist(), n):
        now, sides, anchor = float(times[edge]), (top(tails[edge]), top(heads[edge])), top(root)
        left = sum(max(0.0, ends[side] - now) for side in sides)
        for side in sides:
            parents[side], tops[side], ends[side] = new, new, min(now, ends[side])
        begins.append(now)
        ends.append(now if anchor in sides else now + left)
    return ints(parents), np.maximum(floats(ends) - begins, 0.0)


def _tight_times(tails: Ints, heads: Ints, costs: Floats, prizes: Floats, root: int) -> Floats:
    """When each edge joined two clusters; infinite if it never did."""
    n, m = len(prizes), len(tails)
    ends, tight = frozen(ints(np.column_stack((tails, heads)).ravel())), np.full(m, np.inf)
    clusters = np.full((3, n), -1), np.zeros((3, n))
    waiting = np.full(2 * m, -2), np.full(m, np.inf)
    edges = ends, frozen(floats(costs)), tight
    _grow(edges, frozen(floats(prizes)), int(root), clusters, waiting, new_heap(2 * m + 2))
    return tight


@kernel
def _prune(order: Ints, parent: Ints, gains: Floats) -> None:
    for place in range(len(order) - 1, 0, -1):
        gains[parent[order[place]]] += max(0.0, gains[order[place]])
    for place in range(1, len(order)):
        if parent[order[place]] != order[0] and gains[parent[order[place]]] <= 0:
            gains[order[place]] = 0.0


@inline
def _cluster(links: Ints, clocks: Floats, node: int, now: float) -> tuple[int, float]:
    """A node's cluster, and the width of the moats around the node."""
    width = 0.0
    while links[0, node] >= 0:
        width += clocks[0, node]
        node = links[0, node]
    return node, width + clocks[0, node] + min(now, clocks[2, node]) - clocks[1, node]


@kernel
def _grow(
    edges: _Edges, prizes: Floats, root: int, clusters: _Tables, waiting: _Tables, heap: Heap
) -> None:
    """Each edge is looked at when it could first be tight, and waits on clusters that stand still.

    Per cluster, `links` holds the cluster above, minus the size, and the first waiting edge end;
    `clocks` the width relative to the cluster above, and when growth last began and will end.
    """
    (ends, costs, tight), (links, clocks), (next_waiting, due) = edges, clusters, waiting
    m, size = len(costs), 0
    for node in range(len(prizes)):
        clocks[2, node] = 0.0 if node == root else prizes[node]
    for edge in range(m):
        due[edge] = costs[edge] / 2
        size = heap_push(heap, size, due[edge], edge)
    while size > 0:
        now, edge = heap.keys[0], heap.items[0]
        size = heap_pop(heap, size)
        if now != due[edge]:
            continue
        due[edge] = np.inf
        one, first_width = _cluster(links, clocks, ends[2 * edge], now)
        other, second_width = _cluster(links, clocks, ends[2 * edge + 1], now)
        if one == other:
            continue
        slack = costs[edge] - first_width - second_width
        if slack > TIGHT:
            rate = 0
            for end in range(2 * edge, 2 * edge + 2):
                cluster = other if end & 1 else one
                if clocks[2, cluster] > now:
                    rate += 1
                elif next_waiting[end] == -2:
                    next_waiting[end], links[2, cluster] = links[2, cluster], end
            if rate:
                due[edge] = now + slack / rate
                size = heap_push(heap, size, due[edge], edge)
            continue

        tight[edge] = now
        anchor = _cluster(links, clocks, root, now)[0]
        left = max(0.0, clocks[2, one] - now) + max(0.0, clocks[2, other] - now)
        if anchor in (one, other):
            left = 0.0
        for side in range(2):
            cluster = other if side else one
            clocks[0, cluster] += min(now, clocks[2, cluster]) - clocks[1, cluster]
        if links[1, one] > links[1, other]:
            one, other = other, one
        links[0, other] = one
        links[1, one] += links[1, other]
        clocks[0, other] -= clocks[0, one]
        clocks[1, one], clocks[2, one] = now, now + left
        # The smaller side's waiting edges wake up or move over; the larger side's only wake up.
        for side in range(2 if left > 0 else 1):
            cluster = one if side else other
            while links[2, cluster] >= 0:
                end = links[2, cluster]
                links[2, cluster], next_waiting[end] = next_waiting[end], -2
                if left == 0:
                    next_waiting[end], links[2, one] = links[2, one], end
                    continue
                if size >= len(heap.keys) - 1:
                    size = 0
                    for pending in range(m):
                        if due[pending] < np.inf:
                            size = heap_push(heap, size, due[pending], pending)
                if due[end >> 1] > now:
                    due[end >> 1] = now
                    size = heap_push(heap, size, now, end >> 1)
