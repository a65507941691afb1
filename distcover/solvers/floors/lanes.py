"""Tours that go round trees of 2 by 2 blocks, and so sweep the floor in pairs of lanes.

This is spanning-tree coverage (Gabriely and Rimon 2001). The lanes are a least cover by strips,
found by König's theorem as in Arkin, Bender, Demaine, Fekete, Mitchell and Sethia 2005.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

from distcover.basics.arrays import Flags, Floats, Ints, first_places, floats, ints, marked
from distcover.basics.floor import Floor
from distcover.basics.names import Numbered
from distcover.graph import Graph
from distcover.kernels.edges import Edges
from distcover.kernels.forests import as_matrix, components, spanning_forest
from distcover.problems import MinMaxCover, MinMaxTree
from distcover.solution import Cover
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.walks.orders import bases_of, dealt, sweeping

#: The quarter turns of one more pair of lanes, and of joining it to another anywhere but at an end.
_LANE_TURNS, _JOINT_TURNS = 4, 2
#: Weights are multiples of this share of a step, which the tree search is quicker for.
_GRAIN = 1 / 16
#: Without a turn cost, the trees still count a turn as this share of a step.
_FREE_TURN = 0.1


class Links(NamedTuple):
    """Pairs of blocks that touch, each from the left or the upper one."""

    tails: Ints
    heads: Ints
    upright: Flags
    #: Where along their common side they touch, from 0 to 1.
    offsets: Floats


class Blocks:
    """The floor in blocks. Cells of a square that its own edges do not join are separate."""

    def __init__(self, problem: MinMaxCover) -> None:
        graph, floor = problem.graph, problem.graph.floor
        assert floor is not None
        #: The cell that each part's tree grows from.
        self.anchors = anchors = bases_of(problem)
        self.problem = problem
        self._x, self._y, squares = _aligned(floor)
        is_backward = (self._x + self._y)[graph.tails] > (self._x + self._y)[graph.heads]
        tails, heads = np.where(is_backward, (graph.heads, graph.tails), (graph.tails, graph.heads))
        inner = squares[tails] == squares[heads]
        if problem.disjoint and anchors is not None:
            crowded, counts = np.unique(squares[anchors], return_counts=True)
            inner &= ~np.isin(squares[tails], crowded[counts > 1])
        #: The block of each cell.
        self.of = components(graph.n, tails[inner], heads[inner])
        self.n = int(self.of.max()) + 1
        outer = np.flatnonzero(self.of[tails] != self.of[heads])
        tails, heads = tails[outer], heads[outer]
        pairs = self.of[tails] * self.n + self.of[heads]
        _, first, link, self._widths = np.unique(pairs, True, True, True)
        upright = self._x[tails] == self._x[heads]
        offsets = np.where(upright, self._x[tails], self._y[tails]) % 2
        self._steps = np.bincount(link, graph.weights[0, outer]) / self._widths
        ends = self.of[tails[first]], self.of[heads[first]]
        self.links = Links(*ends, upright[first], np.bincount(link, offsets) / self._widths)

    def as_trees(self) -> MinMaxTree:
        """The problem whose trees weigh about as much as the tours round them."""
        problem, (tails, heads, _, _) = self.problem, self.links
        sizes = np.bincount(self.of)
        weights = self._steps * ((sizes[tails] + sizes[heads]) / 2 + (self._widths < 2))
        if problem.service is not None:
            service = np.bincount(self.of, problem.service)
            weights += (service[tails] + service[heads]) / 2
        turn = problem.turn_cost or _FREE_TURN * problem.graph.weights[0].sum() / max(
            problem.graph.m, 1
        )
        weights += turn * _LANE_TURNS * (_added_turns(self.n, self.links) > 0)
        grain = _GRAIN * weights.mean() / 4 if weights.any() else 1.0
        graph = Graph(Numbered(self.n), tails, heads, np.rint(weights / grain))
        roots = None if self.anchors is None else graph.labels(self.of[self.anchors])
        return MinMaxTree(graph, problem.k, roots, disjoint=problem.disjoint)

    def tours(self, trees: Parts, edges: Edges) -> Cover | None:
        """The walks round these trees. A block that several hold is swept by only one."""
        bases = None if self.anchors is None else self.of[self.anchors]
        orders = dealt(self.problem, self._orders(trees), trees.starts, bases)
        for part, anchor in enumerate([] if self.anchors is None else self.anchors):
            if anchor in orders[part]:
                orders[part] = np.roll(orders[part], -int(np.argmax(orders[part] == anchor)))
        return sweeping(self.problem, edges, orders)

    def _orders(self, trees: Parts) -> list[Ints]:
        """For each tree, its cells in the order of a tour round the best tree of its blocks."""
        blocks, apart = trees.apart(self.n)
        holders = np.zeros(len(blocks), dtype=np.int64)
        holders[apart.nodes] = apart.holders
        links, widths = self._among(blocks, holders)
        costs = _added_turns(len(blocks), links) + _LANE_TURNS * (widths < 2)
        tree = spanning_forest(len(blocks), links.tails, links.heads, costs)
        copies = first_places(blocks)[self.of]
        following = self._following(copies, Links(*(column[tree] for column in list[Any](links))))
        orders, n = [], len(self.of)
        places = np.concatenate((copies, links.tails[tree], links.heads[tree]))
        firsts = dict(zip(holders[places].tolist(), range(len(places)), strict=True))
        for part in range(len(trees)):
            cycle = [firsts[part]] if part in firsts else []
            while cycle and following[cycle[-1]] != cycle[0]:
                cycle.append(following[cycle[-1]])
            order, start = ints(cycle), apart.starts[part]
            order = np.roll(order, -int(np.argmax(places[order] == start))) if cycle else order
            orders.append(order[order < n])
        return orders

    def _among(self, blocks: Ints, holders: Ints) -> tuple[Links, Ints]:
        """The links between the copies of blocks that one part holds, and their widths."""
        shape, count = (self.n, holders.max() + 1), len(blocks)
        copies = csr_array((np.arange(1, count + 1), (blocks, holders)), shape=shape)
        at_tails, at_heads = copies[self.links.tails], copies[self.links.heads]
        tails, heads = at_tails.multiply(at_heads > 0), at_heads.multiply(at_tails > 0)
        tails, heads = tails.sorted_indices().tocoo(), heads.sorted_indices().tocoo()
        sides = self.links.upright[tails.row], self.links.offsets[tails.row]
        return Links(ints(tails.data) - 1, ints(heads.data) - 1, *sides), self._widths[tails.row]

    def _following(self, copies: Ints, tree: Links) -> list[int]:
        """What comes next on the way round: the cells, then the links at their tails and heads."""
        n, m, along = len(copies), len(tree.tails), tree.offsets - 0.5
        x = np.concatenate(
            (self._x % 2 - 0.5, *(np.where(tree.upright, along, s) for s in (1, -1)))
        )
        y = np.concatenate(
            (self._y % 2 - 0.5, *(np.where(tree.upright, s, along) for s in (1, -1)))
        )
        places = np.concatenate((copies, tree.tails, tree.heads))
        order = np.lexsort((np.arctan2(y, x), places))
        is_last = np.append(np.diff(places[order]) != 0, True)
        after = np.arange(1, len(order) + 1)
        after[is_last] = np.append(0, after[is_last][:-1])
        following = np.empty(len(order), dtype=np.int64)
        following[order] = order[after]
        crossed = np.concatenate((np.arange(n), np.arange(m) + n + m, np.arange(m) + n))
        return list(following[crossed].tolist())


def _aligned(floor: Floor) -> tuple[Ints, Ints, Ints]:
    """Each cell's column, row and square, in whichever grid of squares has the most full ones."""
    grids = []
    for across, down in ((0, 0), (0, 1), (1, 0), (1, 1)):
        x, y = floor.columns + across, floor.rows + down
        grids.append((x, y, x // 2 + y // 2 * (floor.width + 2)))
    return max(grids, key=lambda grid: (np.unique(grid[2], return_counts=True)[1] == 4).sum())


def _added_turns(n: int, links: Links) -> Floats:
    """About the turns that each link adds to a tour: none along a lane, fewer at a lane's end."""
    tails, heads, upright, _ = links
    rows, columns = (components(n, tails[way], heads[way]) for way in (~upright, upright))
    in_column = _least_strips(rows, columns)
    is_along = (in_column[tails] == upright) & (in_column[heads] == upright)
    is_inner = np.bincount(np.append(tails[is_along], heads[is_along]), minlength=n) > 1
    joints = floats(is_inner[tails]) + is_inner[heads]
    return np.where(is_along, 0.0, _LANE_TURNS + _JOINT_TURNS * joints)


def _least_strips(rows: Ints, columns: Ints) -> Flags:
    """Which blocks go with their column, so that the fewest rows and columns hold them all."""
    count, width = int(rows.max()) + 1, int(columns.max()) + 1
    meetings = csr_array((np.ones(len(rows)), (rows, columns)), shape=(count, width))
    partners = maximum_bipartite_matching(meetings, perm_type="column")
    matched, single = np.flatnonzero(partners >= 0), np.flatnonzero(partners < 0)
    source = count + width
    tails = np.concatenate((rows, count + partners[matched], np.full(len(single), source)))
    heads = np.concatenate((count + columns, matched, single))
    paths = as_matrix(source + 1, ints(tails), ints(heads), np.ones(len(tails)))
    return marked(source + 1, breadth_first_order(paths, source, return_predecessors=False))[rows]
