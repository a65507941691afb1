"""The minimum out-tree (Chu, Liu and Edmonds) in O(m log n), with Tarjan's mergeable heaps."""

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import find


def minimum_arborescence(n: int, tails: Ints, heads: Ints, costs: Floats, root: int) -> Ints:
    """The arcs of a cheapest out-tree on the arcs' ends, all of which the root must reach."""
    groups = np.full((7, 2 * n), -1, dtype=np.int64)
    groups[0] = np.arange(2 * n)
    children = np.full((2, len(tails)), -1, dtype=np.int64)
    tails, heads, key = frozen(ints(tails)), frozen(ints(heads)), floats(costs).copy()
    _contract_and_expand(tails, heads, key, np.zeros(len(tails)), children, groups, int(root))
    chosen, replaced = groups[3], groups[6]
    return ints(chosen[(chosen >= 0) & (replaced < 0)])


@kernel
def _contract_and_expand(
    tails: Ints, heads: Ints, key: Floats, shift: Floats, children: Ints, groups: Ints, root: int
) -> None:
    leaders, heap, container, chosen = groups[0], groups[1], groups[2], groups[3]
    visit, path, replaced = groups[4], groups[5], groups[6]
    count = n = len(leaders) // 2
    for arc in range(len(tails)):
        heap[heads[arc]] = _meld(key, shift, children, heap[heads[arc]], arc)
    visit[root] = n
    for origin in range(n):
        group, depth = origin, 0
        while visit[group] < 0 and heap[group] >= 0:
            arc = heap[group]
            _push_down(key, shift, children, arc)
            heap[group] = _meld(key, shift, children, children[0, arc], children[1, arc])
            source = find(leaders, tails[arc])
            if source == group:
                continue
            if heap[group] >= 0:
                shift[heap[group]] -= key[arc]
            chosen[group], visit[group], path[depth] = arc, origin, group
            depth += 1
            group = source
            if visit[source] == origin:
                group, member = count, -1
                count += 1
                while member != source:
                    depth -= 1
                    member = path[depth]
                    leaders[member] = container[member] = group
                    heap[group] = _meld(key, shift, children, heap[group], heap[member])
    # An arc into a contracted cycle replaces the chosen arc of every group that it lands in.
    for group in range(count - 1, -1, -1):
        if chosen[group] >= 0 and replaced[group] < 0:
            inner = heads[chosen[group]]
            while inner != group:
                replaced[inner], inner = 1, container[inner]


@inline
def _push_down(key: Floats, shift: Floats, children: Ints, arc: int) -> None:
    key[arc] += shift[arc]
    for side in range(2):
        if children[side, arc] >= 0:
            shift[children[side, arc]] += shift[arc]
    shift[arc] = 0.0


@inline
def _meld(key: Floats, shift: Floats, children: Ints, first: int, second: int) -> int:
    """Merge two skew heaps from the top down."""
    top = last = -1
    while first >= 0 and second >= 0:
        _push_down(key, shift, children, first)
        _push_down(key, shift, children, second)
        if key[second] < key[first]:
            first, second = second, first
        if last < 0:
            top = first
        else:
            children[0, last] = first
        last, first = first, children[1, first]
        children[1, last] = children[0, last]
    if last < 0:
        return max(first, second)
    children[0, last] = max(first, second)
    return top
