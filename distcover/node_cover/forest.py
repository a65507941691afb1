"""A forest that is rooted once, then counted and split at any number of thresholds."""

import math

import numpy as np

from distcover.arrays import Floats, Ints, frozen, ints
from distcover.kernels.forests import rooted_forest
from distcover.kernels.splitting import count_needed, pack_forest, split_forest
from distcover.node_cover.parts import Edges, Parts


class Forest:
    """The trees that `edges`, cheapest first, form on the nodes `tops` and all that they reach.

    Each tree hangs from its first node in `tops`. Rows number the nodes, parents first.
    """

    def __init__(self, n: int, edges: Edges, tops: Ints | None = None) -> None:
        tops = np.arange(n) if tops is None else tops
        order, parent, parent_edge = rooted_forest(n, edges.tails, edges.heads, tops)
        rows = np.full(n + 1, -1)
        rows[order] = np.arange(len(order))
        self.n, self.edges, self.nodes = n, edges, order
        self._above = rows[parent[order]]
        up = parent_edge[order]
        self._costs = np.append(edges.costs, 0.0)[up]
        edge_rows = np.empty(len(edges) + 1, dtype=np.int64)
        edge_rows[up] = np.arange(len(order))
        self._edge_rows = edge_rows[:-1]

    @classmethod
    def minimum(cls, n: int, edges: Edges, tops: Ints | None = None) -> "Forest":
        return cls(n, edges.spanning(n), tops)

    @property
    def tree_count(self) -> int:
        return len(self.nodes) - len(self.edges)

    @property
    def tops(self) -> Ints:
        return self.nodes[self._above < 0]

    def edges_up_to(self, longest: float) -> int:
        return int(np.searchsorted(self.edges.costs, longest, side="right"))

    def needed(self, bound: float) -> int:
        """N(B): no fewer trees within the bound hold the nodes, if this forest is a minimum one.

        The j trees that serve a component of the edges <= B contain a spanning forest of it with
        at most j trees, so the lightest such forest weighs at most j * B.
        """
        size = len(self.nodes)
        work = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
        rows = frozen(self._above), frozen(self._costs), frozen(self._edge_rows)
        return count_needed(*rows, float(bound), float(bound), *work)

    def trees(self, edge_count: int | None = None) -> Parts:
        """The trees that the cheapest `edge_count` edges form, or all of them."""
        count = len(self.edges) if edge_count is None else edge_count
        ranks = np.zeros(len(self.nodes))
        ranks[self._edge_rows[count:]] = 1.0
        return self._cut(ranks, 0.0, count, math.inf, -1.0)[0]

    def split(
        self, size: float, longest: float = math.inf, merged_size: float = -1.0
    ) -> tuple[Parts, Floats]:
        """Cut the trees of the edges <= `longest` into pieces, and weigh those (Even et al.).

        A piece weighs at least `size`, and less than `size` + max(`size`, `longest`), but for one
        lighter leftover at the top of each tree. With `merged_size` = 2 * `size`, a leftover joins
        a piece where it fits, and a tree gives at most max(1, weight // size) pieces.
        """
        return self._cut(self._costs, longest, self.edges_up_to(longest), size, merged_size)

    def pack(self, limit: float) -> Parts:
        """Few trees within the limit, by a greedy rule that fills them well but proves nothing."""
        rows = len(self.nodes)
        piece, top = np.empty(rows, np.int64), np.empty(2 * rows, np.int64)
        work = np.full((2, rows), -1), np.zeros(rows)
        count = pack_forest(
            frozen(self._above), frozen(self._costs), float(limit), *work, piece, top
        )
        owners = piece[self._edge_rows]
        return Parts(self.nodes[top[:count]], owners[owners >= 0], self.edges[owners >= 0])

    def _cut(
        self, costs: Floats, longest: float, edge_count: int, size: float, merged_size: float
    ) -> tuple[Parts, Floats]:
        rows = len(self.nodes)
        piece, top, weight = (
            np.empty(rows, np.int64),
            np.empty(2 * rows, np.int64),
            np.empty(2 * rows),
        )
        count = split_forest(
            frozen(self._above), frozen(costs), float(longest), float(size), float(merged_size),
            np.full((3, rows), -1), np.zeros(rows), piece, top, weight,
        )  # fmt: skip
        owners = ints(piece[self._edge_rows[:edge_count]])
        return Parts(self.nodes[top[:count]], owners, self.edges[:edge_count]), weight[
            :count
        ].copy()
