"""The state of the search on trees, loaded from a cover and read back as one."""

import numpy as np

from distcover.arrays import Flags, Floats, Ints, floats, frozen, ints, marked
from distcover.kernels.adjacency import edges_at
from distcover.kernels.forests import rooted_forest, spanning_forest
from distcover.kernels.loads import FREE, LOAD, OPEN, PRICE, ROOTED, SLOT, STAMP, WEAK, Rows
from distcover.kernels.primitives import RandomState
from distcover.kernels.regraft import EDGE, MARK, NODE, PARENT, TREE, TWIN, plant, regraft
from distcover.node_cover.parts import Edges, Parts

#: Costs are multiples of this, so that sums which are updated a billion times do not drift.
_GRID = 2.0**-32
_NEIGHBOURS = 8


class ForestSearch:
    """`costs` has a row per weight and a column per edge, in units of a typical edge.

    The edges come in the order of their ids, and include those of every cover that is loaded.
    """

    def __init__(self, n: int, edges: Edges, costs: Floats, rooted: bool, weak: bool) -> None:
        self.n, self.edges, self.rooted, self.weak = n, edges, rooted, weak
        self._adjacency = edges_at(n, edges.tails, edges.heads)
        self._costs = floats(np.vstack((np.rint(costs.T / _GRID) * _GRID, np.zeros(len(costs)))))

    @property
    def sweep(self) -> int:
        """The number of moves that looks at everything about once."""
        return 4 * self.n

    def load(self, parts: Parts, slots: int) -> None:
        """Start from these parts, with room for `slots` of them. See `kernels.loads`."""
        slots, kinds = max(slots, len(parts)), self._costs.shape[1]
        self.table, self.slots = np.zeros((slots, LOAD + kinds)), ints(np.arange(slots))
        self.knobs, self.counts = np.zeros(PRICE + kinds), np.zeros(STAMP + 1, dtype=np.int64)
        self.counts[[OPEN, ROOTED, WEAK]] = len(parts), self.rooted, self.weak
        self.table[:, SLOT] = self.slots
        self.table[: len(parts), LOAD:] = self._place(parts)

    def run(self, random: RandomState, moves: int) -> int:
        if self.counts[STAMP] > 2**30:
            self._copies[:, MARK], self.counts[STAMP] = -1, 0
        return regraft(
            *self._graph(), self._copies, self._sub, self._first,
            self.table, self.slots, self.counts, self.knobs, random, moves,
        )  # fmt: skip

    def snapshot(self) -> Rows:
        return self._copies.copy()

    def parts(self, snapshot: Rows) -> Parts:
        """The state at a snapshot, in the form that `load` takes."""
        rows = ints(snapshot[snapshot[:, TREE] >= 0, : EDGE + 1])
        tops, others = rows[rows[:, PARENT] < 0], rows[rows[:, PARENT] >= 0]
        number = np.zeros(rows[:, TREE].max() + 1, dtype=np.int64)
        number[tops[:, TREE]] = np.arange(len(tops))
        trees = Parts(ints(tops[:, NODE]), number[others[:, TREE]], self.edges[others[:, EDGE]])
        return trees.as_trees(self.n)

    def in_graph(self, parts: Parts) -> Parts:
        """The same parts on the graph's own edges."""
        return parts

    def _graph(self) -> tuple[Ints, Ints, Ints, Floats]:
        start, neighbour, edge = map(frozen, self._adjacency)
        return start, neighbour, edge, frozen(self._costs)

    def _place(self, parts: Parts) -> Floats:
        nodes, apart = parts.apart(self.n)
        used, room = len(nodes), max(len(nodes), 2 * self.n) + self.n + 256
        order, parent, up = rooted_forest(used, apart.edges.tails, apart.edges.heads, apart.starts)
        self._copies = copies = np.full((room, MARK + 1), -1, dtype=np.int32)
        copies[:used, NODE], copies[:used, PARENT] = nodes, parent
        copies[:used, EDGE] = np.append(np.searchsorted(self.edges.ids, parts.edges.ids), -1)[up]
        copies[apart.nodes, TREE] = parts.holders
        copies[used:-1, TWIN], self.counts[FREE] = np.arange(used + 1, room), used
        self._sub, self._first = np.zeros((room, self._costs.shape[1])), np.full(self.n, -1)
        plant(copies, self._sub, frozen(self._costs), order, self._first)
        return self._sub[apart.starts]


def promising(n: int, edges: Edges, costs: Floats) -> Flags:
    """The edges worth trying: on a dense graph, each weight's spanning forest and nearest edges."""
    proper: Flags = edges.tails != edges.heads
    if len(edges) <= _NEIGHBOURS * n:
        return proper
    chosen = []
    for row in costs:
        by_cost = np.flatnonzero(proper)[np.argsort(row[proper], kind="stable")]
        tails, heads = edges.tails[by_cost], edges.heads[by_cost]
        start, _, edge = edges_at(n, tails, heads)
        rank = np.arange(len(edge)) - np.repeat(start[:-1], np.diff(start))
        chosen += [by_cost[edge[rank < _NEIGHBOURS]]]
        chosen += [by_cost[spanning_forest(n, tails, heads, row[by_cost])]]
    return marked(len(edges), np.concatenate(chosen))
