"""An edge cover problem as the algorithms see it: a simple graph, costs and demands.

A demand is a pair of nodes of which the cover must hold one. A required edge is such a pair; a
terminal, a required loop or a given root is a node paired with itself.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import (
    Flags,
    Floats,
    Ints,
    distinct,
    floats,
    frozen,
    ints,
    marked,
    pair_keys,
)
from distcover.basics.names import Numbered
from distcover.errors import UnsupportedError
from distcover.graph import Graph
from distcover.kernels.adjacency import Adjacency, arcs_from, edges_at
from distcover.kernels.forests import local_numbers
from distcover.kernels.paths import Network
from distcover.kernels.points import nearest_edges, pair_edges, spanning_edges
from distcover.problems import EdgeCover
from distcover.solution import Piece
from distcover.solvers.edge_cover.feasibility import feasible_roots

#: Up to this size every edge of a point set is listed; beyond it, only likely ones.
LISTED_POINTS = 150
#: The largest point set whose pairs are listed for an algorithm that needs them all.
MAX_LISTED_POINTS = 2000

_NEIGHBOURS = 8
_COST_BITS = 40


class Arcs(NamedTuple):
    """The usable directions. An undirected edge e is the arcs e and e + m."""

    tails: Ints
    heads: Ints
    costs: Floats


NO_ARCS = Arcs(ints([]), ints([]), floats([]))


@dataclass(frozen=True, eq=False)
class Instance:
    graph: Graph
    #: The graph's number for each edge here. Loops and dearer parallel edges are left out.
    edges: Ints
    #: Distinct rows (u, v) with u <= v.
    demands: Ints
    #: The nodes from which a cover exists.
    roots: Ints
    directed: bool
    tour: bool
    #: Whether the root is given, and so the only one.
    rooted: bool
    #: Whether every edge is a demand.
    vertex_cover: bool
    #: A cost of 1 weighs this much. Costs are the same however the weights are scaled.
    scale: float
    whole_costs: bool
    #: After `renumbered`: the problem's own number for each node and each edge of `graph`.
    origin: tuple[Ints, Ints] | None = None

    @property
    def n(self) -> int:
        return self.graph.n

    @property
    def m(self) -> int:
        return len(self.edges)

    @property
    def partial(self) -> bool:
        """Whether edges of a point set are missing, so that a bound must price them."""
        return self.graph.metric is not None and self.m < self.graph.m

    @property
    def complete(self) -> bool:
        return self.partial or self.m * (1 if self.directed else 2) == self.n * (self.n - 1)

    @cached_property
    def tails(self) -> Ints:
        return frozen(self.graph.ends(self.edges)[0])

    @cached_property
    def heads(self) -> Ints:
        return frozen(self.graph.ends(self.edges)[1])

    @cached_property
    def costs(self) -> Floats:
        return frozen(self.costs_of(self.graph.edge_weights(self.edges)[0]))

    @cached_property
    def arcs(self) -> Arcs:
        if self.directed:
            return Arcs(self.tails, self.heads, self.costs)
        tails, heads = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        return Arcs(frozen(tails), frozen(heads), frozen(np.tile(self.costs, 2)))

    @cached_property
    def leaving(self) -> Adjacency:
        return arcs_from(self.n, self.arcs.tails, self.arcs.heads)

    @cached_property
    def entering(self) -> Adjacency:
        return arcs_from(self.n, self.arcs.heads, self.arcs.tails)

    @cached_property
    def partners(self) -> Adjacency:
        """Each node's demands; a terminal is its own partner."""
        return edges_at(self.n, self.demands[:, 0], self.demands[:, 1])

    @cached_property
    def terminal(self) -> Flags:
        first, second = self.demands.T
        return frozen(marked(self.n, first[first == second]))

    @cached_property
    def cheapest_entry(self) -> Floats:
        """The cost of the cheapest arc into each node, or 0 if there is none."""
        cheapest = np.full(self.n, np.inf)
        np.minimum.at(cheapest, self.arcs.heads, self.arcs.costs)
        return frozen(np.where(np.isinf(cheapest), 0.0, cheapest))

    @cached_property
    def network(self) -> Network:
        return Network(self.n, self.tails, self.heads, self.costs, self.directed)

    def costs_of(self, weights: Floats) -> Floats:
        if self.whole_costs:
            return np.rint(weights / self.scale)
        # Dropping the last bits makes ties, and so the cover, independent of the scale.
        mantissa, exponent = np.frexp(weights / self.scale)
        return floats(np.ldexp(np.rint(mantissa * 2.0**_COST_BITS), exponent - _COST_BITS))

    def cost(self, piece: Piece) -> float:
        return float(self.costs_of(self.graph.edge_weights(piece.edges)[0]).sum())

    def piece(self, root: int, edges: Ints) -> Piece:
        """The piece made of these edges, or arcs, of the instance."""
        return Piece(int(root), self.edges[edges % max(1, self.m)])

    def nodes_of(self, piece: Piece) -> Flags:
        return marked(self.n, np.concatenate(([piece.start], *self.graph.ends(piece.edges))))

    def with_pairs(self, first: Ints, second: Ints) -> "Instance":
        """The same instance with these edges of its point set listed too."""
        if not self.partial:
            return self
        edges = distinct(np.append(self.edges, pair_edges(self.n, first, second)))
        return self if len(edges) == self.m else replace(self, edges=edges)

    def with_demands(self, demands: Ints) -> "Instance":
        return replace(self, demands=_distinct_pairs(self.n, *demands.T))

    def renumbered(self) -> "Instance":
        """The same instance on a copy of the graph in which neighbours are close in memory."""
        number = local_numbers(self.n, self.tails, self.heads)
        edges = self.edges[np.argsort(number[self.tails], kind="stable")]
        tails, heads = self.graph.ends(edges)
        weights = self.graph.edge_weights(edges)[:1]
        return replace(
            self.with_demands(number[self.demands]),
            graph=Graph(Numbered(self.n), number[tails], number[heads], weights),
            edges=ints(np.arange(self.m)),
            roots=frozen(np.sort(number[self.roots])),
            origin=(ints(np.argsort(number)), edges),
        )

    def restored(self, piece: Piece) -> Piece:
        """A piece in the problem's own numbers."""
        if self.origin is None:
            return piece
        return Piece(int(self.origin[0][piece.start]), self.origin[1][piece.edges])

    def listed(self) -> "Instance":
        """The same instance with every edge listed."""
        if not self.partial:
            return self
        _refuse_large(self.graph)
        return replace(self, edges=self.graph.all_edges())


@lru_cache(maxsize=1)
def prepare(problem: EdgeCover) -> Instance:
    """The instance of a problem. Raises `InfeasibleError` if it has no cover."""
    graph = problem.graph
    directed = problem.directed and graph.metric is None
    demands = _demands(problem)
    edges = _point_edges(graph, demands) if graph.metric else _simple_edges(graph, directed)
    unit = problem.unit
    return Instance(
        graph,
        edges,
        demands,
        feasible_roots(graph, edges, demands, problem.root, directed),
        directed,
        tour=problem.shape == "tour",
        rooted=problem.root is not None,
        vertex_cover=problem.every_edge_required,
        scale=unit.size or _middle(graph.edge_weights(edges)[0]),
        whole_costs=unit.size > 0,
    )


def _middle(weights: Floats) -> float:
    """A scale under which neither end of the weights' range leaves that of floats."""
    positive = weights[weights > 0]
    return float(np.sqrt(positive.min()) * np.sqrt(positive.max())) if len(positive) else 1.0


def _demands(problem: EdgeCover) -> Ints:
    graph = problem.graph
    if problem.required is None:
        _refuse_large(graph)
        first, second = graph.ends(graph.all_edges())
    else:
        first, second = problem.required.T
    single = np.append(problem.terminals, ints([] if problem.root is None else [problem.root]))
    return _distinct_pairs(graph.n, np.append(first, single), np.append(second, single))


def _distinct_pairs(n: int, first: Ints, second: Ints) -> Ints:
    keys = distinct(pair_keys(n, first, second))
    return frozen(np.column_stack((keys // n, keys % n)))


def _simple_edges(graph: Graph, directed: bool) -> Ints:
    proper = graph.tails != graph.heads
    return distinct(graph.find_edges(graph.tails[proper], graph.heads[proper], directed))


def _point_edges(graph: Graph, demands: Ints) -> Ints:
    assert graph.metric
    if graph.n <= LISTED_POINTS:
        return graph.all_edges()
    wanted = distinct(demands)
    groups = [None, wanted] if 1 < len(wanted) < graph.n else [None]
    found = [nearest_edges(graph.metric, _NEIGHBOURS, among) for among in groups]
    found += [spanning_edges(graph.metric, among) for among in groups]
    return distinct(np.concatenate(found))


def _refuse_large(graph: Graph) -> None:
    if graph.metric and graph.n > MAX_LISTED_POINTS:
        raise UnsupportedError(
            f"it lists every pair of points, and does so for at most {MAX_LISTED_POINTS:,} "
            "points; --sparsify delaunay thins them"
        )


def tightened(instance: Instance) -> Instance:
    """The same covers, with forced nodes as terminals and the demands that those meet dropped."""
    n, (tails, heads, _) = instance.n, instance.arcs
    entries = np.bincount(heads, minlength=n)
    only_from = np.full(n, -1)
    only_from[heads] = tails
    # Such a node is in a tree only together with the one node that it can be entered from.
    dependent = (entries <= 1) & ~marked(n, instance.roots if instance.directed else [])
    ends, others = instance.demands.ravel(), instance.demands[:, ::-1].ravel()
    forces = dependent[ends] & ((only_from[ends] == others) | (entries[ends] == 0))
    terminal = instance.terminal | marked(n, [] if instance.partial else others[forces])
    nodes = np.flatnonzero(terminal)
    open_pairs = instance.demands[~terminal[instance.demands].any(axis=1)]
    return instance.with_demands(np.vstack((open_pairs, np.column_stack((nodes, nodes)))))


def certain_roots(instance: Instance) -> Ints:
    """Few nodes, of which every cover can take one as its root. There must be a demand."""
    if instance.rooted or instance.directed:
        return instance.roots
    first, second = instance.demands.T
    degree = np.diff(instance.leaving.start)
    # A terminal is best. Of two nodes, a relaxation loses least when they are close together.
    apart = instance.cheapest_entry[first] + instance.cheapest_entry[second]
    return distinct(
        instance.demands[np.where(first == second, -1.0 - degree[first], apart).argmin()]
    )
