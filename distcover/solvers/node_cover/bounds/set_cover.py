"""When parts are small, list every set that one can hold, and treat the problem as set cover."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from distcover.basics.arrays import Floats, Ints, distinct, floats, frozen, ints
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import edges_at
from distcover.kernels.edges import Edges
from distcover.kernels.highs import Model
from distcover.kernels.jit import kernel
from distcover.kernels.primitives import NarrowInts
from distcover.solvers.node_cover.parts import Parts

_FREE, _INSIDE, _LEFT_OUT = range(3)
#: Work is counted in looks at an edge. One call of the kernel takes about a twentieth of a second.
_SLICE = 30_000_000
_MOST_ENTRIES = 40_000_000

_Graph = tuple[Ints, Ints, Floats, Ints]
_Stack = tuple[Ints, Floats, Ints, Ints, Ints]


_ROUNDS, _STEPS = 60, 150
#: How much longer the primal steps are than the dual ones.
_BALANCE = 3.0
#: The sets per node that may enter the working list in a round.
_ENTERING = 3
_MOST_BRANCHED = 4000


@dataclass(frozen=True)
class Kind:
    """At most `count` parts, each a tree of these edges within the budget, at the root if any."""

    edges: Edges
    budget: float
    count: int
    root: int | None = None


class SetCover:
    """The fewest listed sets that hold every node, with no more of a kind than its count."""

    def __init__(self, n: int, kinds: Sequence[Kind], lists: list[csr_array]) -> None:
        self.n, self.kinds = n, kinds
        self._sets = lists[0] if len(lists) == 1 else csr_array(vstack(lists, format="csr"))
        self._kind = np.repeat(np.arange(len(kinds)), [rows.shape[0] for rows in lists])
        #: The rows of the program are the nodes, then the kinds with their signs turned.
        self._needs = np.append(np.ones(n), [-kind.count for kind in kinds])
        self._duals = np.zeros(len(self._needs))
        #: Prizes are summed in single precision.
        self._error = (int(np.diff(self._sets.indptr).max()) + 2) * 2.0**-23
        self.bound = 0.0

    @classmethod
    def listed(
        cls, n: int, kinds: Sequence[Kind], work: float, deadline: Deadline
    ) -> "SetCover | None":
        """None if the sets are too many for the work, which counts looks at an edge."""
        lists = []
        for kind in kinds:
            edges = kind.edges[kind.edges.costs <= kind.budget]
            rows = holdable_sets(n, edges, kind.budget, kind.root, work / len(kinds), deadline)
            if rows is None:
                return None
            lists.append(rows)
        return cls(n, kinds, lists)

    def relax(self, enough: float, deadline: Deadline) -> float:
        """Raise `bound` towards the linear program's value, or until it passes `enough`.

        Chambolle and Pock's first-order method runs on a working list, which pricing renews.
        """
        # The working list always has a set for each node, or its prize would run away.
        last_entry = np.full(self.n, -1, dtype=np.int32)
        last_entry[self._sets.indices] = np.arange(self._sets.nnz, dtype=np.int32)
        backbone = distinct(ints(np.searchsorted(self._sets.indptr, last_entry, side="right") - 1))
        if backbone[0] < 0:
            self.bound = math.inf
            return self.bound
        duals = np.append(np.full(self.n, min(1.0, enough / self.n)), np.zeros(len(self.kinds)))
        working, usage, value = backbone, np.zeros(len(backbone)), math.inf
        for _ in range(_ROUNDS):
            ratios = self._ratios(duals)
            self._certify(duals, ratios)
            if self.bound > enough or deadline.expired:
                break
            if value <= max(math.ceil(self.bound), 1.002 * self.bound):
                break
            stays = (usage > 0) | (ratios[working] > 0.97)
            stays[: len(backbone)] = True
            working, usage = working[stays], usage[stays]
            ratios[working] = 0.0
            entering = self._best_per_node(ratios, _ENTERING)
            working, usage = np.append(working, entering), np.append(usage, np.zeros(len(entering)))
            columns = self._columns(working)
            usage, duals = _first_order(columns, self._needs, usage, duals)
            # With single nodes for what is still short, the program costs about this much.
            value = usage.sum() + np.maximum(self._needs - usage @ columns, 0.0).sum()
        return self.bound

    def branch(self, most: int, deadline: Deadline, nodes: int) -> tuple[Parts | None, float]:
        """A cover of at most `most` parts if HiGHS finds one, and a bound. Call `relax` first."""
        costs = 1 + self._duals[self.n :][self._kind] - self._prizes(self._duals)
        # No cover of `most` sets has one whose reduced cost exceeds the gap.
        chosen = np.flatnonzero(costs <= most - self.bound + self._error * (2 + self._duals.max()))
        if not len(chosen) or len(chosen) > _MOST_BRANCHED or deadline.expired:
            return None, self.bound if len(chosen) else most + 1
        model = Model(mip_max_nodes=nodes)
        model.add_columns(np.ones(len(chosen)), 0.0, 1.0)
        model.add_rows(self._columns(chosen).T, self._needs)
        model.add_rows(np.ones((1, len(chosen))), 0.0, most)
        model.set_integer(np.arange(len(chosen)))
        answer = model.solve_mip(deadline)
        bound = most + 1 if answer.status == "infeasible" else min(most + 1, answer.bound - 1e-4)
        cover = None if answer.values is None else self._trees(chosen[answer.values > 0.5])
        return cover, max(self.bound, bound)

    def _columns(self, sets: Ints) -> csr_array:
        rows = self._sets[sets]
        ends = rows.indptr[1:]
        entries = np.insert(floats(rows.data), ends, -1.0)
        places = np.insert(rows.indices, ends, self.n + self._kind[sets])
        offsets = rows.indptr + np.arange(len(sets) + 1)
        return csr_array((entries, places, offsets), shape=(len(sets), len(self._needs)))

    def _prizes(self, duals: Floats) -> Floats:
        return floats(self._sets @ duals[: self.n].astype(np.float32))

    def _ratios(self, duals: Floats) -> Floats:
        """Each set's prize over its price; the duals are feasible when none exceeds 1."""
        return self._prizes(duals) / (1 + duals[self.n :])[self._kind]

    def _certify(self, duals: Floats, ratios: Floats) -> None:
        """The prizes are feasible once each is divided by the worst ratio of a set with it."""
        over = np.flatnonzero(ratios > 1)
        rows, worst = self._sets[over], np.ones(len(duals))
        np.maximum.at(worst, rows.indices, np.repeat(ratios[over], np.diff(rows.indptr)))
        feasible = duals / worst
        feasible[: self.n] *= 1 - self._error
        if (value := float(self._needs @ feasible)) > self.bound:
            self.bound, self._duals = value, feasible

    def _best_per_node(self, ratios: Floats, count: int) -> Ints:
        """Sets of high ratio, spread over the graph: the best few of those ending at each node."""
        good = np.flatnonzero(ratios > min(0.98, 0.5 * ratios.max()))
        last, chosen = self._sets.indices[self._sets.indptr[good + 1] - 1], []
        values = ratios[good]
        for _ in range(count):
            best, pick = np.zeros(self.n), np.full(self.n, -1)
            np.maximum.at(best, last, values)
            tops = np.flatnonzero((values == best[last]) & (values > 0))
            pick[last[tops]] = tops
            values[pick[pick >= 0]] = 0.0
            chosen.append(good[pick[pick >= 0]])
        return np.concatenate(chosen)

    def _trees(self, sets: Ints) -> Parts:
        found = []
        for number, kind in enumerate(self.kinds):
            rows, edges = self._sets[sets[self._kind[sets] == number]], kind.edges
            owners, inside = rows[:, edges.tails].multiply(rows[:, edges.heads]).nonzero()
            starts = ints(rows.indices[rows.indptr[:-1]])
            starts = starts if kind.root is None else np.full(len(starts), kind.root)
            found.append(Parts(starts, ints(owners), edges[ints(inside)]))
        return Parts.joined(found).as_trees(self.n)


def _first_order(
    columns: csr_array, needs: Floats, usage: Floats, duals: Floats
) -> tuple[Floats, Floats]:
    """Steps towards the saddle point of the covering program, with diagonal step sizes."""
    rows = csr_array(columns.T)
    column_step = _BALANCE / np.diff(columns.indptr)
    row_step = 1 / (_BALANCE * np.maximum(np.diff(rows.indptr), 1))
    mean_usage, mean_duals = np.zeros(len(usage)), np.zeros(len(duals))
    for _ in range(_STEPS):
        moved = np.maximum(usage + column_step * (columns @ duals - 1), 0.0)
        duals = np.maximum(duals + row_step * (needs - rows @ (2 * moved - usage)), 0.0)
        usage = moved
        mean_usage += usage
        mean_duals += duals
    return mean_usage / _STEPS, mean_duals / _STEPS


def holdable_sets(
    n: int, edges: Edges, budget: float, root: int | None, work: float, deadline: Deadline
) -> csr_array | None:
    """One row per set, such that every tree within the budget (at the root) lies inside some row.

    Each row's own minimum spanning tree is within the budget. Returns None once it is plain that
    the list needs more work, time or memory than it may have.
    """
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
    return csr_array((np.ones(len(flat), np.float32), flat, offsets), shape=(len(ends), n))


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
