"""The state of the search on trees, loaded from a cover and read back as one."""

import numpy as np

from distcover.basics.arrays import Flags, Floats, floats, frozen, ints, marked, places_among
from distcover.kernels.adjacency import Costed, edges_at
from distcover.kernels.edges import Edges
from distcover.kernels.forests import rooted_forest, spanning_forest
from distcover.kernels.primitives import NarrowInts, RandomState
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search import tree_moves
from distcover.solvers.node_cover.search.part_loads import LOAD, RANK, STATE, Loads
from distcover.solvers.node_cover.search.tree_moves import EDGE, MARK, NODE, PARENT, TREE, TWIN

#: Costs are multiples of this, so that sums which are updated a billion times do not drift.
_GRID = 2.0**-32
_NEIGHBOURS = 8


class TreeSearch:
    """`costs` has a row per weight and a column per edge, in units of a typical edge.

    The edges come in the order of their ids, and include those of every cover that is loaded.
    """

    #: Whether to leave out the moves that make trees share a node.
    disjoint = False

    def __init__(self, n: int, edges: Edges, costs: Floats, rooted: bool, weak: bool) -> None:
        self.n, self.edges, self.rooted, self.weak = n, edges, rooted, weak
        self._costs = floats(np.vstack((np.rint(costs.T / _GRID) * _GRID, np.zeros(len(costs)))))
        self._graph = Costed(*edges_at(n, edges.tails, edges.heads), self._costs)

    @property
    def sweep(self) -> int:
        """The number of moves that looks at everything about once."""
        return 4 * self.n

    def load(self, parts: Parts, room: int) -> None:
        """Start from these parts, with room for so many of them."""
        room, kinds = max(room, len(parts)), self._costs.shape[1]
        self.table, self.order = np.zeros((room, LOAD + kinds)), ints(np.arange(room))
        self.prices, self.state = np.zeros(kinds), np.zeros(1, STATE)[0]
        self.state.open, self.state.rooted, self.state.weak = len(parts), self.rooted, self.weak
        self.table[:, RANK], self.state.disjoint = self.order, self.disjoint
        self.table[: len(parts), LOAD:] = self._place(parts)

    def keep_parts(self, wanted: float, least: int | None = None, most: int | None = None) -> None:
        """Aim at so many parts, and let their number move no further than this."""
        self.state.wanted, self.state.least, self.state.most = (
            wanted,
            least or wanted,
            most or wanted,
        )

    def run(self, random: RandomState, moves: int) -> int:
        if self.state.stamp > 2**30:
            self._copies[:, MARK], self.state.stamp = -1, 0
        trees = self._copies, self._sub, self._first
        return tree_moves.anneal_trees(self._graph.frozen(), trees, self._loads(), random, moves)

    def snapshot(self) -> NarrowInts:
        return self._copies.copy()

    def parts(self, snapshot: NarrowInts) -> Parts:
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

    def _loads(self) -> Loads:
        return Loads(self.table, self.order, self.prices, self.state)

    def _place(self, parts: Parts) -> Floats:
        nodes, apart = parts.apart(self.n)
        used, room = len(nodes), max(len(nodes), 2 * self.n) + self.n + 256
        order, parent, up = rooted_forest(used, apart.edges.tails, apart.edges.heads, apart.starts)
        self._copies = copies = np.full((room, MARK + 1), -1, dtype=np.int32)
        copies[:used, NODE], copies[:used, PARENT] = nodes, parent
        copies[:used, EDGE] = np.append(places_among(self.edges.ids, parts.edges.ids), -1)[up]
        copies[apart.nodes, TREE] = parts.holders
        copies[used:-1, TWIN], self.state.free = np.arange(used + 1, room), used
        self._sub, self._first = np.zeros((room, self._costs.shape[1])), np.full(self.n, -1)
        tree_moves.plant(copies, self._sub, frozen(self._costs), order, self._first)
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
