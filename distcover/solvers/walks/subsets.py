"""The best walks through a handful of nodes, from the cheapest walk on every set of them.

The nodes that count are the stops or, for disjoint parts, all but the roots and the ends.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from distcover.basics.arrays import Flags, Floats, Ints, distinct, floats, ints, marked
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.forests import as_matrix
from distcover.problems import MinMaxCover
from distcover.solution import Piece
from distcover.solvers.routes.subsets import share_out
from distcover.solvers.walks.orders import anchors_of, is_placed, part_count
from distcover.solvers.walks.states import headings, no_disjoint_cover, state_arcs

#: The most nodes that count, and the most pairs of a set of them and an arc.
_MOST_NODES, _MOST_PAIRS = 16, 16_000_000
#: What a search spends on such a pair, in steps of sharing out.
_STEPS_PER_PAIR = 8


def work(problem: MinMaxCover) -> float:
    """About the steps that `solve_by_subsets` takes, of which a second has 10^8."""
    graph, parts, count = problem.graph, part_count(problem), len(_counted(problem))
    if count > _MOST_NODES or graph.m << count > _MOST_PAIRS:
        return np.inf
    if (pairs := len(state_arcs(problem)) << count) > _MOST_PAIRS:
        return np.inf
    # Few sets of a whole floor's cells are connected.
    is_sparse = graph.floor is not None and count + parts >= graph.n
    starts = graph.n if problem.roots is None else 1
    searches = parts + starts * max(1, len(np.unique(anchors_of(problem), axis=0)))
    steps = searches * pairs * _STEPS_PER_PAIR * (0.9**count if is_sparse else 1)
    return float(steps + 3**count * (parts - 1) + 2**count * parts**2)


def solve_by_subsets(problem: MinMaxCover, context: Context, deadline: Deadline) -> None:
    """Report the best cover and its value as the bound, unless the time runs out first."""
    anchors, parts, nodes = anchors_of(problem), part_count(problem), _counted(problem)
    anchors = anchors if len(anchors) else np.full((parts, 2), -1)
    found = {}
    for root, end in np.unique(anchors, axis=0).tolist():
        found[root, end] = _Walks(problem, nodes, root, end, deadline)
        if deadline.expired:
            return
    tables = [found[root, end] for root, end in anchors]
    shifts = np.ones(parts) if problem.shifts is None else problem.shifts
    shares = share_out([walks.lengths for walks in tables], shifts)
    lengths = floats([walks.lengths[share] for walks, share in zip(tables, shares, strict=True)])
    if np.isinf(lengths).any():
        raise no_disjoint_cover()
    cover = []
    for walks, share in zip(tables, shares, strict=True):
        served = np.intersect1d(nodes[share >> np.arange(len(nodes)) & 1 > 0], problem.stops)
        if len(served) or is_placed(problem):
            cover.append(walks.piece(share, served))
    context.report(cover, (lengths / shifts).max())


def _counted(problem: MinMaxCover) -> Ints:
    everything = np.arange(problem.graph.n)
    return np.setdiff1d(everything, anchors_of(problem)) if problem.disjoint else problem.stops


class _Walks:
    """One part's cheapest walk for each share of the nodes. A set has a bit for each node.

    They are shortest paths over pairs of the set that a walk has held, and the state that it is in.
    """

    def __init__(
        self, problem: MinMaxCover, nodes: Ints, root: int, end: int, deadline: Deadline
    ) -> None:
        n, self.problem, self._headings = problem.graph.n, problem, headings(problem)
        self._bits, self._states = np.zeros(n, dtype=np.int64), n * self._headings
        self._bits[nodes] = 1 << np.arange(len(nodes))
        is_open = ~marked(n + 1, anchors_of(problem).ravel() if problem.disjoint else [])
        is_open[[root, end]] = True
        starts = np.flatnonzero(is_open[:n]) if root < 0 else ints([root])
        self._link(starts, is_open, 1 << len(nodes))
        #: For each share: the part's length, its first node, and the pair at which it ends.
        self.lengths, self._ends = (
            np.full(1 << len(nodes), np.inf),
            np.full((1 << len(nodes), 2), -1),
        )
        self.lengths[0] = 0.0 if max(root, end) < 0 else np.inf
        for start in starts.tolist():
            if not deadline.expired:
                self._walk_from(start, start if problem.shape == "tour" else end)
        self._share(nodes)

    def piece(self, share: int, served: Ints) -> Piece:
        start, last = self._ends[share].tolist()
        if start < 0:
            return Piece(int(self.problem.stops[0]), stops=served)
        previous, places = self._search(start)[1], [last]
        while previous[places[-1]] >= 0:
            places.append(previous[places[-1]])
        nodes = ints(places[::-1]) % self._states // self._headings
        nodes = nodes[np.diff(nodes, prepend=-1) != 0]
        edges = self.problem.graph.find_edges(nodes[:-1], nodes[1:], self.problem.directed)
        stops = [node for node in dict.fromkeys(nodes.tolist()) if node in served]
        return Piece(start, edges, ints(stops))

    def _link(self, starts: Ints, is_open: Flags, sets: int) -> None:
        arcs = state_arcs(self.problem)
        arcs = arcs[is_open[arcs.heads // self._headings]]
        leaves, enters = (self._bits[ends // self._headings] for ends in (arcs.tails, arcs.heads))
        is_held, newest = np.zeros(sets, dtype=np.bool_), distinct(self._bits[starts])
        while len(newest):
            is_held[newest] = True
            grown = distinct((newest[:, None] | enters)[newest[:, None] & leaves == leaves])
            newest = grown[~is_held[grown]]
        self._sets, self._numbers = np.flatnonzero(is_held), is_held.cumsum() - 1
        held, arc = np.nonzero(self._sets[:, None] & leaves == leaves)
        tails = held * self._states + arcs.tails[arc]
        heads = self._numbers[self._sets[held] | enters[arc]] * self._states + arcs.heads[arc]
        self._arcs = as_matrix(len(self._sets) * self._states, tails, heads, arcs.costs[arc])

    def _walk_from(self, start: int, last: int) -> None:
        reached = self._search(start)[0].reshape(-1, self._states)
        if last >= 0:
            reached[:, np.arange(self._states) // self._headings != last] = np.inf
        gains = np.flatnonzero(reached.min(axis=1) < self.lengths[self._sets])
        sets, states = self._sets[gains], reached[gains].argmin(axis=1)
        self.lengths[sets], self._ends[sets, 0] = reached[gains, states], start
        self._ends[sets, 1] = gains * self._states + states

    def _share(self, nodes: Ints) -> None:
        """A part holds the stops of its share, and serves them. If disjoint, it holds no others."""
        problem, lengths, sets = self.problem, self.lengths, np.arange(len(self.lengths))
        for node in np.setdiff1d(nodes, problem.stops) if problem.disjoint else nodes:
            having = sets[sets & self._bits[node] > 0]
            lacking = having ^ self._bits[node]
            held, share = (lacking, having) if problem.disjoint else (having, lacking)
            gains = lengths[held] < lengths[share]
            held, share = held[gains], share[gains]
            lengths[share], self._ends[share] = lengths[held], self._ends[held]
        if problem.service is not None:
            lengths += (sets[:, None] & self._bits[nodes] > 0) @ problem.service[nodes]

    def _search(self, start: int) -> tuple[Floats, Ints]:
        first = self._numbers[self._bits[start]] * self._states + start * self._headings
        sources = first + np.arange(self._headings)
        found = dijkstra(self._arcs, indices=sources, min_only=True, return_predecessors=True)
        return found[0], found[1]
