"""Growing a tree until it meets every demand, and pruning the leaves that it does not need."""

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, frozen, ints
from distcover.kernels.adjacency import Adjacency, Costed
from distcover.kernels.jit import light
from distcover.kernels.primitives import Heap, heap_pop, heap_push, new_heap

#: A call of the kernel is this short, so that Ctrl-C is heard.
_POPS = 200_000


def grow_tree(leaving: Adjacency, costs: Floats, root: int, partners: Adjacency) -> Ints:
    """The arcs of a tree that keeps adding the shortest path to an unmet demand.

    This is the heuristic of Takahashi and Matsuyama (1980). Unreachable demands stay unmet.
    """
    n = len(leaving.start) - 1
    marks = np.zeros((4, n), dtype=np.int64)
    graph = Costed(*leaving, frozen(floats(costs)))
    distance, heap, size = np.full(n, np.inf), new_heap(4 * n), 1
    marks[[0, 3], root], distance[root], heap.keys[0], heap.items[0] = 1, 0.0, 0.0, root
    while size:
        size = _grow(graph, partners, distance, marks, heap, size)
    marks[0, root] = 0
    return ints(marks[2, marks[0] > 0])


def prune_leaves(
    n: int, tails: Ints, heads: Ints, costs: Floats, root: int, partners: Adjacency
) -> Flags:
    """Which edges of a tree stay, once leaves that no demand needs are cut, dearest first."""
    ends = np.append(tails, heads)
    degree = ints(np.bincount(ends, minlength=n))
    degree[root] += 2
    # The sum of a node's edge numbers is its last edge, once it is a leaf.
    last = ints(np.bincount(ends, np.tile(np.arange(len(tails)), 2), minlength=n))
    keep = np.ones(len(tails), dtype=np.bool_)
    edges = ints(tails + heads), frozen(floats(costs)), keep
    _prune(edges, partners, degree, last, new_heap(n))
    return keep


@light
def _grow(
    graph: Costed, partners: Adjacency, distance: Floats, marks: Ints, heap: Heap, size: int
) -> int:
    """Take some entries from the heap, and return its size."""
    (start, head, arc, costs), (partner_start, partner, _) = graph, partners
    in_tree, parent, parent_arc, waiting = marks[0], marks[1], marks[2], marks[3]
    for _pop in range(_POPS):
        if size == 0:
            break
        node = heap.items[0]
        size = heap_pop(heap, size)
        if not waiting[node]:
            continue
        if size + len(distance) >= len(heap.keys):
            size = 0
            for other in range(len(distance)):
                if waiting[other] and other != node:
                    size = heap_push(heap, size, distance[other], other)
        wanted = False
        if not in_tree[node]:
            for entry in range(partner_start[node], partner_start[node + 1]):
                wanted = wanted or not in_tree[partner[entry]]
        if wanted:
            while not in_tree[node]:
                in_tree[node], waiting[node], distance[node] = 1, 1, 0.0
                size = heap_push(heap, size, 0.0, node)
                node = parent[node]
            continue
        waiting[node] = 0
        for entry in range(start[node], start[node + 1]):
            other, further = head[entry], distance[node] + costs[arc[entry]]
            if further < distance[other]:
                distance[other], waiting[other] = further, 1
                parent[other], parent_arc[other] = node, arc[entry]
                size = heap_push(heap, size, further, other)
    return size


@light
def _prune(
    edges: tuple[Ints, Floats, Flags], partners: Adjacency, degree: Ints, last: Ints, heap: Heap
) -> None:
    (end_sums, costs, keep), (partner_start, partner, _) = edges, partners
    size = 0
    for node in range(len(degree)):
        if degree[node] == 1:
            size = heap_push(heap, size, -costs[last[node]], node)
    while size > 0:
        leaf = heap.items[0]
        size = heap_pop(heap, size)
        needed = False
        for entry in range(partner_start[leaf], partner_start[leaf + 1]):
            needed = needed or partner[entry] == leaf or degree[partner[entry]] == 0
        if not needed:
            edge = last[leaf]
            other = end_sums[edge] - leaf
            keep[edge], degree[leaf] = False, 0
            degree[other] -= 1
            last[other] -= edge
            if degree[other] == 1:
                size = heap_push(heap, size, -costs[last[other]], other)
