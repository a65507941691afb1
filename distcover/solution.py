"""What an algorithm returns: parts by node and edge number, not yet checked."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats, ints, nodes_along
from distcover.errors import InvalidCoverError
from distcover.problems import Problem


@dataclass(frozen=True, slots=True, eq=False)
class Piece:
    """One tree, tour or path of a cover.

    A tree is its root `start` and its edges in any order; any of its nodes will do as the root
    of an unrooted tree. A tour or path is its first node and its edges in the order walked.
    """

    start: int
    edges: Ints = field(default_factory=lambda: ints([]))
    #: The terminals that a route serves, in order. Left out, it serves those that it meets first.
    stops: Ints | None = None

    @classmethod
    def tree(
        cls, problem: Problem, edges: Iterable[Sequence[Hashable]], root: Hashable | None = None
    ) -> "Piece":
        """A tree from pairs of node names. Of parallel edges it takes the lightest."""
        pairs = list(edges)
        tails, heads = (problem.graph.nodes(pair[end] for pair in pairs) for end in (0, 1))
        found = _edges_between(problem, tails, heads)
        if root is not None:
            return cls(problem.graph.node(root), found)
        if not pairs:
            raise InvalidCoverError("a tree without edges needs a root")
        tops = np.setdiff1d(tails, heads)
        return cls(int(tops[0] if len(tops) else tails[0]), found)

    @classmethod
    def walk(
        cls, problem: Problem, nodes: Iterable[Hashable], stops: Iterable[Hashable] | None = None
    ) -> "Piece":
        """A path or tour from node names in order; a tour ends with its first node."""
        numbers = problem.graph.nodes(nodes)
        if not len(numbers):
            raise InvalidCoverError("a walk needs at least one node")
        served = None if stops is None else problem.graph.nodes(stops, "stop")
        return cls(int(numbers[0]), _edges_between(problem, numbers[:-1], numbers[1:]), served)


Cover = Sequence[Piece]


@dataclass(frozen=True)
class Solution:
    """An algorithm's answer: a cover, or None if it found none, and what it proved.

    Examples
    --------
    >>> import distcover as dc
    >>> def mine(problem, context):
    ...     return dc.Solution([dc.Piece.walk(problem, "aba")])
    >>> dc.solve(dc.MinMaxTour([("a", "b", 4)], k=1), algorithm=mine).objective
    8.0
    """

    parts: Cover | None
    lower_bound: float = 0.0
    #: The factor proved for this run.
    guarantee: float | None = None
    message: str = ""


def objective(problem: Problem, cover: Cover) -> float:
    """A cover's value, for algorithms to compare covers by. The checker has its own."""
    if problem.minimises == "count":
        return float(len(cover))
    return float(loads(problem, cover).max(initial=0.0))


def loads(problem: Problem, cover: Cover) -> Floats:
    """Each part's length with its service and turns; with shifts, as a share of its own."""
    graph = problem.graph
    lengths = floats([graph.edge_weights(ints(piece.edges))[0].sum() for piece in cover])
    if problem.turn_cost:
        lengths += problem.turn_cost * floats([turns(problem, piece).sum() for piece in cover])
    if problem.service is not None:
        unserved = problem.service.copy()
        for piece in cover:
            unserved[[] if piece.stops is None else piece.stops] = 0.0
        for place, piece in enumerate(cover):
            if piece.stops is not None:
                lengths[place] += problem.service[ints(piece.stops)].sum()
                continue
            met = distinct(np.hstack((piece.start, *graph.ends(ints(piece.edges)))))
            lengths[place], unserved[met] = lengths[place] + unserved[met].sum(), 0.0
    return lengths if problem.shifts is None else lengths / np.resize(problem.shifts, len(cover))


def turns(problem: Problem, piece: Piece) -> Ints:
    """The quarter turns that a walk on a floor makes before each of its steps."""
    floor = problem.graph.floor
    assert floor is not None
    walk = nodes_along(piece.start, *problem.graph.ends(ints(piece.edges)))
    across, down = np.diff(floor.columns[walk]), np.diff(floor.rows[walk])
    return ints(np.append(0, 1 - across[1:] * across[:-1] - down[1:] * down[:-1])[: len(across)])


def _edges_between(problem: Problem, tails: Ints, heads: Ints) -> Ints:
    edges = problem.graph.find_edges(tails, heads, problem.directed)
    for missing in np.flatnonzero(edges < 0)[:1]:
        edge = problem.graph.describe_pair(tails[missing], heads[missing])
        raise InvalidCoverError(f"{edge} is not in the graph")
    return edges
