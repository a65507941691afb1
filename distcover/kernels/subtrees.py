"""List the node sets that one tree within a budget can hold."""

import math

import numpy as np
from scipy.sparse import csr_array

from distcover.arrays import Floats, Ints, floats, frozen, ints
from distcover.clock import Deadline
from distcover.kernels.adjacency import edges_at
from distcover.kernels.jit import kernel
from distcover.kernels.loads import Rows

_FREE, _INSIDE, _LEFT_OUT = range(3)
#: Work is counted in looks at an edge. One call of the kernel takes about a twentieth of a second.
_SLICE = 30_000_000
_MOST_ENTRIES = 40_000_000


def holdable_sets(
    n: int, tails: Ints, heads: Ints, costs: Floats, budget: float,
    root: int | None, work: float, deadline: Deadline,
) -> csr_array | None:  # fmt: skip
    """One row per set, such that every tree within the budget (at the root) lies inside some row.

    Each row's own minimum spanning tree is within the budget. Returns None once it is plain that
    the list needs more work, time or memory than it may have.
    """
    start, neighbour, edge = edges_at(n, tails, heads)
    # Each set is listed from its first node in this order, which is mixed to make the pace even.
    order = np.random.default_rng(0).permutation(n) if root is None else ints([root])
    graph = start, neighbour, frozen(floats(costs[edge])), frozen(ints(order))
    stack = np.zeros((n + 2, 2), np.int64), np.zeros(n + 2), np.zeros(len(edge) + 1, np.int64)
    state, members, cursor = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(4, np.int64)
    out, chunks, spent, stored = np.empty(n + 2**21, np.int32), [], 0, 0
    while cursor[0] < len(order):
        # A set of s nodes comes up early with about s times the even chance; 8 is a cautious s.
        seen = min(1.0, 8 * (cursor[0] + 1) / len(order))
        if spent > work * seen or stored > _MOST_ENTRIES * seen or deadline.expired:
            return None
        allowed = int(min(_SLICE, work / 16 + 1))
        size, looks = _list_sets(
            *graph, float(budget), state, members, *stack, cursor, out, allowed
        )
        chunks.append(out[:size].copy())
        spent, stored = spent + looks, stored + size
    flat = np.concatenate(chunks)
    ends = np.flatnonzero(flat < 0)
    flat[ends] = ~flat[ends]
    offsets = np.append(0, ends + 1).astype(np.int32)
    return csr_array((np.ones(len(flat), np.float32), flat, offsets), shape=(len(ends), n))


@kernel
def _list_sets(
    start: Ints, neighbour: Ints, cost: Floats, order: Ints, budget: float,
    state: Ints, members: Ints, choices: Ints, lefts: Floats, frontier: Ints,
    cursor: Ints, out: Rows, allowed: int,
) -> tuple[int, int]:  # fmt: skip
    """Prim's algorithm that either takes or leaves out each next node, so it meets each set once.

    A set is written, with its last node complemented, unless a node left out would still fit.
    `cursor` holds the place in `order`, the depth, the set's size and the frontier's size.
    """
    place, depth, size, reach = cursor[0], cursor[1], cursor[2], cursor[3]
    written = looks = 0
    while place < len(order) and looks < allowed and written + len(state) <= len(out):
        left = lefts[depth] if depth else budget
        node, cheapest, maximal = order[place], 0.0, True
        if depth:
            node, cheapest = -1, math.inf
            for index in range(reach):
                entry = frontier[index]
                if cost[entry] <= left:
                    other = neighbour[entry]
                    if state[other] == _FREE and cost[entry] < cheapest:
                        node, cheapest = other, cost[entry]
                    maximal &= state[other] != _LEFT_OUT
        looks += reach + 16
        if node >= 0:
            choices[depth, 0], choices[depth, 1] = node, reach
            state[node], members[size], size, depth = _INSIDE, node, size + 1, depth + 1
            lefts[depth] = left - cheapest
            for entry in range(start[node], start[node + 1]):
                if cost[entry] <= lefts[depth] and state[neighbour[entry]] != _INSIDE:
                    frontier[reach], reach = entry, reach + 1
            continue
        if maximal:
            for index in range(size):
                out[written + index] = members[index]
            written += size
            out[written - 1] = ~out[written - 1]
        while state[choices[depth - 1, 0]] == _LEFT_OUT:
            depth -= 1
            state[choices[depth, 0]] = _FREE
        state[choices[depth - 1, 0]], reach = _LEFT_OUT, choices[depth - 1, 1]
        size, lefts[depth] = size - 1, lefts[depth - 1]
        if depth == 1:
            place, depth = place + 1, 0
    cursor[0], cursor[1], cursor[2], cursor[3] = place, depth, size, reach
    return written, looks
