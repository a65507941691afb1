"""List the sets of nodes that one part can hold, or give up early if they are too many."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import Costed, edges_at
from distcover.kernels.edges import Edges
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import NarrowInts
from distcover.solvers.node_cover.parts import Parts

_FREE, _INSIDE, _LEFT_OUT = range(3)
#: Work is counted in looks at an edge. One call of a kernel takes about a twentieth of a second.
_SLICE = 30_000_000
_MOST_ENTRIES = 40_000_000
_LONGEST_PART, _SLOTS, _BARRED = 64, 2**20, 2**30
#: The columns of `steps`. A step goes on with the frontier's entries from NEXT up to REACH.
_NODE, _EDGE, _NEXT, _REACH, _FRESH, _SEEN, _SIZE, _CODE = range(8)

_Graph = tuple[Ints, Ints, Floats, Ints]
_Stack = tuple[Ints, Floats, Ints, Ints, Ints]
#: `steps`, what is left of the budget after each, the frontier, and each node's latest step.
_Trail = tuple[Ints, Floats, Ints, Ints]
#: Nodes and edges with a row per part, where the rows end, and a part for each hash.
_Rows = tuple[NarrowInts, NarrowInts, Ints, Ints]


@dataclass(frozen=True)
class Kind:
    """At most `count` parts, each a tree of these edges within the budget, at the root if any.

    With `shares`, a part is within the budget in each of those rows, and is a walk if `walks`.
    """

    edges: Edges
    budget: float
    count: int
    root: int | None = None
    shares: Floats | None = None
    walks: bool = False


class Holdable(NamedTuple):
    """Every part of the kind lies inside a row of `sets`, and each row is that of a part."""

    kind: Kind
    sets: csr_array
    #: The parts' edges, one part after another, and where each begins; None for spanning trees.
    steps: tuple[NarrowInts, Ints] | None = None

    def parts(self, chosen: Ints) -> Parts:
        rows, edges, root = self.sets[chosen], self.kind.edges, self.kind.root
        starts = ints(self.sets.indices[self.sets.indptr[chosen]])
        if self.steps is None:
            owners, inside = rows[:, edges.tails].multiply(rows[:, edges.heads]).nonzero()
            starts = starts if root is None else np.full(len(starts), root)
            return Parts(starts, ints(owners), edges[ints(inside)]).as_trees(rows.shape[1])
        steps, offsets = self.steps
        taken = np.concatenate([ints([]), *(steps[offsets[p] : offsets[p + 1]] for p in chosen)])
        return Parts(
            starts, np.repeat(np.arange(len(chosen)), np.diff(offsets)[chosen]), edges[taken]
        )


def holdable(n: int, kind: Kind, work: float, deadline: Deadline) -> Holdable | None:
    """None once it is plain that the list needs more work, time or memory than it may have."""
    return (_by_sets if kind.shares is None else _by_parts)(n, kind, work, deadline)


def _by_sets(n: int, kind: Kind, work: float, deadline: Deadline) -> Holdable | None:
    """Under one weight, a set is held if its minimum spanning tree is within the budget."""
    edges, budget, root = kind.edges[kind.edges.costs <= kind.budget], kind.budget, kind.root
    start, neighbour, edge = edges_at(n, edges.tails, edges.heads)
    # Each set is listed from its first node in this order, which is mixed to make the pace even.
    order = np.random.default_rng(0).permutation(n) if root is None else ints([root])
    graph = start, neighbour, frozen(floats(edges.costs[edge])), frozen(ints(order))
    state, members = np.zeros((2, n), np.int64)
    frontier, cursor = np.zeros(len(edge) + 1, np.int64), np.zeros(4, np.int64)
    stack = np.zeros((n + 2, 2), np.int64), np.zeros(n + 2), frontier, state, members
    out, chunks, spent, stored = np.empty(n + 2**21, np.int32), [], 0, 0
    while cursor[0] < len(order):
        # A set of s nodes comes up early with about s times the even chance; 8 is a cautious s.
        seen = min(1.0, 8 * (cursor[0] + 1) / len(order))
        if spent > work * seen or stored > _MOST_ENTRIES * seen or deadline.expired:
            return None
        allowed = int(min(_SLICE, work / 16 + 1))
        size, looks = _list_sets(graph, float(budget), stack, cursor, out, allowed)
        chunks.append(out[:size].copy())
        spent, stored = spent + looks, stored + size
    flat = np.concatenate(chunks)
    ends = np.flatnonzero(flat < 0)
    flat[ends] = ~flat[ends]
    offsets = np.append(0, ends + 1).astype(np.int32)
    return Holdable(kind, _as_sets(n, flat, offsets))


def _by_parts(n: int, kind: Kind, work: float, deadline: Deadline) -> Holdable | None:
    """Under several weights, or for walks, only going through the parts themselves will tell."""
    assert kind.shares is not None
    graph = Costed(*edges_at(n, kind.edges.tails, kind.edges.heads), floats(kind.shares.T)).frozen()
    random = np.random.default_rng(0)
    starts = frozen(ints([random.permutation(n), random.integers(_SLOTS, size=n)]))
    left = np.full((_LONGEST_PART + 2, len(kind.shares)), kind.budget)
    frontier = np.zeros(len(left) * int(np.diff(graph.start).max()) + 1, np.int64)
    trail = np.zeros((len(left), _CODE + 1), np.int64), left, frontier, np.full(n, -1)
    room = int(min(_MOST_ENTRIES / 2, work / 16)) + 2 * len(left)
    nodes, edges = np.empty((2, room), np.int32)
    ends, cursor, spent = np.zeros((room // 4 + n, 2), np.int64), np.zeros(4, np.int64), 0
    rows = nodes, edges, ends, np.full(_SLOTS, -1)
    while cursor[0] < n:
        # A tree is listed from its first node, so the early ones have more than their share.
        seen = min(1.0, (2 if kind.walks else 8) * (cursor[0] + 4) / n)
        if spent > work * seen or ends[cursor[2], 0] > room * seen or deadline.expired:
            return None
        allowed = int(min(_SLICE, work / 16 + 1))
        if (looks := _list_parts(graph, starts, kind.walks, trail, cursor, rows, allowed)) < 0:
            return None
        spent += looks
    ends = ends[: cursor[2] + 1].copy()
    sets = _as_sets(n, nodes[: ends[-1, 0]].copy(), ends[:, 0].astype(np.int32))
    return Holdable(kind, sets, (edges[: ends[-1, 1]].copy(), ends[:, 1]))


def _as_sets(n: int, nodes: NarrowInts, offsets: NarrowInts) -> csr_array:
    return csr_array((np.ones(len(nodes), np.float32), nodes, offsets), shape=(len(offsets) - 1, n))


@kernel
def _list_sets(
    graph: _Graph, budget: float, stack: _Stack, cursor: Ints, out: NarrowInts, allowed: int
) -> tuple[int, int]:
    """Prim's algorithm that either takes or leaves out each next node, so it meets each set once.

    A set is written, with its last node complemented, unless a node left out would still fit.
    `cursor` holds the place in `order`, the depth, the set's size and the frontier's size.
    """
    (start, neighbour, cost, order), (choices, lefts, frontier, state, members) = graph, stack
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


@kernel
def _list_parts(
    graph: Costed, starts: Ints, walks: bool, trail: _Trail, cursor: Ints, rows: _Rows, allowed: int
) -> int:
    """Search depth first; return the looks taken, or -1 if there is no room.

    A tree takes the edges of its frontier in order, so it is met once. A walk never returns to its
    start, nor to a node since the last new one, as a shortest walk on its nodes would not.
    `cursor` holds the place in `starts`, the depth, the rows written, and whether one is due.
    """
    (start, neighbour, edge_at, costs), (steps, left, frontier, seen) = graph, trail
    place, depth, count, is_due, looks = cursor[0], cursor[1], cursor[2], cursor[3], 0
    while place < starts.shape[1] and looks < allowed:
        node, edge, at = starts[0, place], -1, steps[depth]
        while depth and edge < 0 and at[_NEXT] < at[_REACH]:
            entry = frontier[at[_NEXT]]
            at[_NEXT], node, looks = at[_NEXT] + 1, neighbour[entry], looks + 2
            if seen[node] < at[_FRESH] and _fits(costs, edge_at[entry], left, depth):
                edge = edge_at[entry]
        looks += 8
        if depth and edge < 0:
            if is_due and at[_SEEN] < 0:
                count, is_due, looks = _write(steps, depth, seen, rows, count), 0, looks + 40
                if count < 0:
                    return -1
            seen[at[_NODE]] = at[_SEEN] if walks or depth > 1 else _BARRED
            depth -= 1
            place += depth == 0
            continue
        if depth >= _LONGEST_PART:
            return -1
        depth, is_new = depth + 1, seen[node] < 0
        on, reach = steps[depth], at[_REACH]
        on[_NODE], on[_EDGE], on[_SEEN], on[_SIZE] = node, edge, seen[node], at[_SIZE] + is_new
        on[_CODE] = at[_CODE] ^ starts[1, node] * is_new
        on[_NEXT] = reach if walks else at[_NEXT]
        on[_FRESH] = depth if walks and is_new else at[_FRESH]
        seen[node], is_due = depth if depth > 1 else _BARRED - 1, is_due | is_new
        for kind in range(costs.shape[1]):
            left[depth, kind] = left[depth - 1, kind] - (costs[edge, kind] if edge >= 0 else 0.0)
        for entry in range(start[node], start[node + 1]):
            if seen[neighbour[entry]] < on[_FRESH] and _fits(costs, edge_at[entry], left, depth):
                frontier[reach], reach = entry, reach + 1
            looks += 2
        on[_REACH] = reach
    cursor[0], cursor[1], cursor[2], cursor[3] = place, depth, count, is_due
    return looks


@inline
def _fits(costs: Floats, edge: int, left: Floats, depth: int) -> bool:
    fits = True
    for kind in range(costs.shape[1]):
        fits &= costs[edge, kind] <= left[depth, kind]
    return fits


@inline
def _write(steps: Ints, depth: int, seen: Ints, rows: _Rows, count: int) -> int:
    """Add the part unless the last row with its hash has its nodes; return the number of rows."""
    nodes, edges, ends, latest = rows
    twin = latest[steps[depth, _CODE]]
    if twin >= 0 and ends[twin + 1, 0] - ends[twin, 0] == steps[depth, _SIZE]:
        is_same = True
        for place in range(ends[twin, 0], ends[twin + 1, 0]):
            is_same &= 0 <= seen[nodes[place]] < _BARRED
        if is_same:
            return count
    held, taken = ends[count, 0], ends[count, 1]
    if max(held, taken) + depth > len(nodes) or count + 1 >= len(ends):
        return -1
    for step in range(1, depth + 1):
        if steps[step, _SEEN] < 0:
            nodes[held], held = steps[step, _NODE], held + 1
        if step > 1:
            edges[taken], taken = steps[step, _EDGE], taken + 1
    ends[count + 1, 0], ends[count + 1, 1], latest[steps[depth, _CODE]] = held, taken, count
    return count + 1
