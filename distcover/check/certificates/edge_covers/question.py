"""An edge cover problem as links and demands. A cover holds one of the two nodes of each demand."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from distcover.basics.arrays import Flags, Floats, Ints, distinct, ints, marked, pair_keys
from distcover.check.certificates.evidence import require
from distcover.graph import Graph
from distcover.problems import EdgeCover, Problem

#: The most pairs or entries that are looked at in one go.
BLOCK = 1_000_000
_MOST_LISTED_POINTS = 3000

#: Tails, heads and weights.
Links = tuple[Ints, Ints, Floats]


@dataclass(frozen=True)
class Question:
    graph: Graph
    directed: bool
    tour: bool
    #: The stored edges without loops, and of parallel ones the lightest.
    edges: Ints
    #: Rows of two nodes. A terminal, or the given root, is paired with itself.
    demands: Ints
    #: The nodes at which a cover can start.
    roots: Flags

    @property
    def terminal(self) -> Flags:
        first, second = self.demands.T
        return marked(self.graph.n, first[first == second])

    def are_demands(self, first: Ints, second: Ints) -> bool:
        wanted = pair_keys(self.graph.n, first, second)
        return bool((self._keys[np.searchsorted(self._keys, wanted)] == wanted).all())

    @cached_property
    def _keys(self) -> Ints:
        """The last lies past every pair, so that a search never runs off the end."""
        return np.sort(np.append(pair_keys(self.graph.n, *self.demands.T), self.graph.n**2))

    def links(self, root: int | None = None) -> Iterator[Links]:
        """All the edges, in blocks; of arcs, only those that a tree from this root can use."""
        graph, n, edges = self.graph, self.graph.n, self.edges
        if graph.metric:
            for rows in np.array_split(np.arange(n), 1 + n * n // BLOCK):
                tails, heads = np.nonzero(rows[:, None] < np.arange(n))
                yield rows[tails], heads, graph.edge_weights(rows[tails] * n + heads)[0]
            return
        if self.directed and root is not None:
            edges = edges[_reached(_arcs(n, *graph.ends(edges)), root)[graph.tails[edges]]]
        yield *graph.ends(edges), graph.weights[0][edges]


def edge_cover(problem: Problem) -> EdgeCover:
    require(isinstance(problem, EdgeCover), "its argument holds only for edge covers")
    assert isinstance(problem, EdgeCover)
    return problem


def question_of(problem: EdgeCover, demands: Ints | None = None) -> Question:
    """The problem with its own demands or with these, and the terminals that they force."""
    graph, directed = problem.graph, problem.directed and not problem.graph.metric
    proper = graph.tails != graph.heads
    edges = distinct(graph.find_edges(graph.tails[proper], graph.heads[proper], directed))
    demands = _demands(problem) if demands is None else demands
    roots = np.ones(graph.n, np.bool_) if problem.root is None else marked(graph.n, [problem.root])
    if directed and problem.root is None:
        roots = _reaching_all(graph.n, *graph.ends(edges), demands)
    if len(edges):
        # An undirected cover of two nodes or more can be rooted elsewhere than at a given one.
        starts = roots if directed else _meeting_all(graph.n, demands)
        tails, heads = graph.ends(edges)
        arcs = (tails, heads) if directed else (np.append(tails, heads), np.append(heads, tails))
        forced = _forced(*arcs, demands, starts)
        demands = np.vstack((demands, np.column_stack((forced, forced))))
    return Question(graph, directed, problem.shape == "tour", edges, demands, roots)


def _demands(problem: EdgeCover) -> Ints:
    graph, pairs = problem.graph, problem.required
    if pairs is None:
        require(not graph.metric or graph.n <= _MOST_LISTED_POINTS, "there are too many pairs")
        pairs = np.column_stack(graph.ends(graph.all_edges()))
    singles = ints([*problem.terminals, *([] if problem.root is None else [problem.root])])
    return np.vstack((pairs, np.column_stack((singles, singles))))


def _meeting_all(n: int, demands: Ints) -> Flags:
    first, second = demands.T
    counts = np.bincount(np.append(first, second[first != second]), minlength=n)
    return np.asarray(counts == len(demands))


def _forced(tails: Ints, heads: Ints, demands: Ints, starts: Flags) -> Ints:
    """Each node v with a demand (u, v) in which u is no start and can be entered only from v."""
    lowest, highest = np.full(len(starts), len(starts)), np.full(len(starts), -1)
    np.minimum.at(lowest, heads, tails)
    np.maximum.at(highest, heads, tails)
    u, v = demands.ravel(), demands[:, ::-1].ravel()
    return distinct(v[(lowest[u] >= v) & (highest[u] <= v) & ~starts[u]])


def _reaching_all(n: int, tails: Ints, heads: Ints, demands: Ints) -> Flags:
    """A node that reaches every demand settles its ancestors; a missed demand, all the others."""
    forward, backward = _arcs(n, tails, heads), _arcs(n, heads, tails)
    possible, settled = np.ones(n, np.bool_), np.zeros(n, np.bool_)
    random = np.random.default_rng(0)
    while len(unsettled := np.flatnonzero(possible & ~settled)):
        root = int(random.choice(unsettled))
        if len(missed := demands[~_reached(forward, root)[demands].any(axis=1)]):
            first, second = random.choice(missed)
            possible &= _reached(backward, first) | _reached(backward, second)
        else:
            settled |= _reached(backward, root)
    return possible


def _arcs(n: int, tails: Ints, heads: Ints) -> csr_array:
    return csr_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))


def _reached(arcs: csr_array, origin: int) -> Flags:
    return marked(arcs.shape[0], breadth_first_order(arcs, origin, return_predecessors=False))
