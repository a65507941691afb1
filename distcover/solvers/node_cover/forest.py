"""A forest that is rooted once, then counted and split at any number of thresholds.

The kernels take it as rows with parents first: `above` is each row's parent row, or -1, and
`costs` the cost of the edge up to it. An edge dearer than `longest` counts as absent.
"""

import math

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.kernels.edges import Edges
from distcover.kernels.forests import rooted_forest
from distcover.kernels.jit import light
from distcover.solvers.node_cover.parts import Parts

#: `above` and `costs`.
ForestRows = tuple[Ints, Floats]
#: Each row's piece, and each piece's top row and weight.
Pieces = tuple[Ints, Ints, Floats]


class Forest:
    """The trees that `edges`, cheapest first, form on the nodes `tops` and all that they reach.

    Each tree hangs from its first node in `tops`. NarrowInts number the nodes, parents first.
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
        return count_needed(self._rows(), frozen(self._edge_rows), float(bound), self._room())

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
        piece, top, _ = room = self._room()
        work = np.full((2, len(piece)), -1), np.zeros(len(piece))
        count = pack_forest(self._rows(), float(limit), *work, room)
        owners = piece[self._edge_rows]
        return Parts(self.nodes[top[:count]], owners[owners >= 0], self.edges[owners >= 0])

    def _cut(
        self, costs: Floats, longest: float, edge_count: int, size: float, merged_size: float
    ) -> tuple[Parts, Floats]:
        piece, top, weight = room = self._room()
        work = np.full((3, len(piece)), -1), np.zeros(len(piece))
        count = split_forest(self._rows(costs), floats([longest, size, merged_size]), *work, room)
        owners = ints(piece[self._edge_rows[:edge_count]])
        parts = Parts(self.nodes[top[:count]], owners, self.edges[:edge_count])
        return parts, weight[:count].copy()

    def _rows(self, costs: Floats | None = None) -> ForestRows:
        return frozen(self._above), frozen(self._costs if costs is None else costs)

    def _room(self) -> Pieces:
        rows = len(self.nodes)
        return np.empty(rows, np.int64), np.empty(2 * rows, np.int64), np.empty(2 * rows)


@light
def count_needed(forest: ForestRows, cheapest_first: Ints, bound: float, room: Pieces) -> int:
    """Add up, over the components, the least j whose lightest j-tree forest weighs <= j * bound."""
    (above, costs), (top, trees, totals) = forest, room
    for row in range(len(above)):
        top[row] = top[above[row]] if above[row] >= 0 and costs[row] <= bound else row
        trees[row], totals[row] = 0, 0.0
        trees[top[row]] += 1
    needed = len(above)
    for row in cheapest_first:
        if costs[row] > bound:
            break
        component = top[row]
        if totals[component] + costs[row] <= (trees[component] - 1) * bound:
            totals[component] += costs[row]
            trees[component] -= 1
            needed -= 1
    return needed


@light
def split_forest(forest: ForestRows, sizes: Floats, work: Ints, bag: Floats, pieces: Pieces) -> int:
    """Cut off bags of edges, bottom-up, as they reach `size`; return the number of pieces.

    `piece` gets the piece of each row's edge, or of its leftover where a tree ends. A leftover
    joins a piece that it touches if the two weigh at most `merged_size`. `work` starts at -1.
    """
    (above, costs), (piece, top, weight) = forest, pieces
    longest, size, merged_size = sizes[0], sizes[1], sizes[2]
    joins, newest, touching = work[0], work[1], work[2]
    count = 0
    for row in range(len(above) - 1, -1, -1):
        if newest[row] >= 0:
            joins[newest[row]] = row
        parent, near = above[row], touching[row]
        if parent < 0 or costs[row] > longest:
            if near >= 0 and weight[near] + bag[row] <= merged_size:
                piece[row] = near
                weight[near] += bag[row]
            else:
                piece[row], top[count], weight[count] = count, row, bag[row]
                count += 1
            continue
        branch = bag[row] + costs[row]
        if branch < size:
            if newest[parent] >= 0:
                joins[newest[parent]] = row
            branch += bag[parent]
            newest[parent], bag[parent] = row, branch
            if near >= 0:
                touching[parent] = near
            if branch < size:
                continue
            newest[parent], bag[parent] = -1, 0.0
        piece[row], top[count], weight[count], touching[parent] = count, parent, branch, count
        count += 1
    for row in range(len(above)):
        if joins[row] >= 0:
            piece[row] = piece[joins[row]]
    return count


@light
def pack_forest(forest: ForestRows, limit: float, work: Ints, bag: Floats, pieces: Pieces) -> int:
    """Fill bags of edges up to the limit, bottom-up; return the number of pieces.

    When a branch does not fit its parent's bag, the heavier of the two bags becomes a piece.
    `piece` gets the piece of each row's edge, or -1 if none needs it. `work` starts at -1.
    """
    (above, costs), (piece, top, _) = forest, pieces
    joins, newest = work[0], work[1]
    count = 0
    for row in range(len(above) - 1, -1, -1):
        parent, branch = above[row], bag[row] + costs[row]
        overflows = parent < 0 or bag[parent] + branch > limit
        alone = overflows and (parent < 0 or branch > limit or bag[row] >= bag[parent])
        piece[row] = -1
        if overflows:
            closed = row if alone else parent
            if newest[closed] >= 0:
                piece[newest[closed]] = count
            top[count], newest[closed], bag[closed] = closed, -1, 0.0
            count += 1
        if not alone:
            for holder in (row, parent):
                if newest[holder] >= 0:
                    joins[newest[holder]] = row
            newest[parent] = row
            bag[parent] += branch
    for row in range(len(above)):
        if joins[row] >= 0:
            piece[row] = piece[joins[row]]
    return count
