"""The state of the search on open walks. A walk is a chain of short ways through the graph."""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, concatenated, ints, nodes_along
from distcover.basics.clock import Deadline
from distcover.graph import Graph
from distcover.kernels.edges import Edges
from distcover.kernels.paths import Network
from distcover.kernels.primitives import NarrowInts, RandomState
from distcover.solvers.node_cover.balls import Explorer
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search.path_moves import BACK, LEG, ON, PATH, PLACE, anneal_paths
from distcover.solvers.node_cover.search.trees import TreeSearch
from distcover.solvers.node_cover.walks import Legs

_NEAREST = 12


class Ways(NamedTuple):
    """Way i leads from `tails[i]` to `heads[i]` over the next `sizes[i]` edges of `steps`."""

    tails: Ints
    heads: Ints
    sizes: Ints
    steps: Ints

    @classmethod
    def along(cls, legs: Legs) -> "Ways":
        walked = np.flatnonzero(~legs.breaks)
        sizes, steps = np.diff(legs.ends, prepend=0), legs.steps[~legs.breaks[legs.leg_of_step]]
        return cls(legs.stops[walked - 1], legs.stops[walked], sizes[walked], steps)

    @classmethod
    def nearby(cls, n: int, edges: Edges, deadline: Deadline) -> "Ways":
        """The edges, and shortest paths to each node's nearest nodes for as long as time lasts."""
        explorer = Explorer(Network(n, edges.tails, edges.heads, edges.costs))
        found = [cls(edges.tails, edges.heads, np.ones(len(edges), dtype=np.int64), edges.ids)]
        for node in range(n):
            if deadline.expired:
                break
            ball = explorer.ball(ints([node]), 1.0, _NEAREST + 1)
            far = np.flatnonzero(ball.previous > 0)
            rows, whose = ball.path_rows(far)
            sizes, steps = np.bincount(whose, minlength=len(far)), edges.ids[ball.edges[rows]]
            found.append(cls(ball.nodes[far], np.full(len(far), node), sizes, steps))
        return cls(*concatenated(found))

    def totals(self, graph: Graph, kinds: Ints) -> Floats:
        way = np.repeat(np.arange(len(self.sizes)), self.sizes)
        rows = graph.edge_weights(self.steps)[kinds]
        return np.array([np.bincount(way, row, len(self.sizes)) for row in rows])

    def steps_of(self, ways: Ints, backwards: Ints) -> Ints:
        sizes, firsts = self.sizes[ways], (self.sizes.cumsum() - self.sizes)[ways]
        offsets = np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)
        origins = np.repeat(firsts + backwards * (sizes - 1), sizes)
        return ints(self.steps[origins + np.repeat(1 - 2 * backwards, sizes) * offsets])


class PathSearch(TreeSearch):
    """Its edges are the `chosen` ways, and its parts hold each node once, with edges in order."""

    def __init__(self, graph: Graph, ways: Ways, chosen: Ints, costs: Floats, weak: bool) -> None:
        edges = Edges(chosen, ways.tails[chosen], ways.heads[chosen], costs[0, chosen])
        super().__init__(graph.n, edges, costs[:, chosen], False, weak)
        self._source, self._ways = graph, ways

    @property
    def sweep(self) -> int:
        return 8 * self.n

    def run(self, random: RandomState, moves: int) -> int:
        paths = self._links, self._walked, self._ends, self._plan, self._buffer
        return anneal_paths(self._graph.frozen(), paths, self._loads(), random, moves)

    def snapshot(self) -> NarrowInts:
        return self._links.copy()

    def parts(self, snapshot: NarrowInts) -> Parts:
        order = np.lexsort((snapshot[:, PLACE], snapshot[:, PATH]))
        legs = ints(snapshot[order, LEG])
        return Parts(
            order[legs < 0], (legs < 0).cumsum()[legs >= 0] - 1, self.edges[legs[legs >= 0]]
        )

    def in_graph(self, parts: Parts) -> Parts:
        backwards = ints(self._reached(parts) == parts.edges.tails)
        steps = Edges.of(self._source, self._ways.steps_of(parts.edges.ids, backwards))
        return Parts(
            parts.starts, np.repeat(parts.owners, self._ways.sizes[parts.edges.ids]), steps
        )

    def _reached(self, parts: Parts) -> Ints:
        """The node at which each leg arrives."""
        crossed = nodes_along(0, parts.edges.tails, parts.edges.heads)
        before = crossed[np.searchsorted(parts.owners, parts.owners)]
        return ints(parts.starts[parts.owners] ^ before ^ crossed[1:])

    def _place(self, parts: Parts) -> Floats:
        reached, legs = self._reached(parts), np.searchsorted(self.edges.ids, parts.edges.ids)
        left = reached ^ parts.edges.tails ^ parts.edges.heads
        self._links = links = np.full((self.n, LEG + 1), -1, dtype=np.int32)
        links[reached, BACK], links[left, ON], links[reached, LEG] = left, reached, legs
        links[reached, PLACE], links[parts.nodes, PATH] = np.arange(len(legs)), parts.holders
        walked = np.vstack((np.zeros(self._costs.shape[1]), self._costs[legs].cumsum(axis=0)))
        self._walked = np.zeros((self.n, self._costs.shape[1]))
        self._walked[reached] = walked[1:] - walked[np.searchsorted(parts.owners, parts.owners)]
        self._ends = np.zeros((len(self.order), 2), dtype=np.int64)
        for way in (BACK, ON):
            ends = np.flatnonzero(links[:, way] < 0)
            self._ends[links[ends, PATH], way] = ends
        self._plan, self._buffer = np.zeros((8, 3), np.int64), np.zeros((self.n, 3), np.int64)
        return self._walked[self._ends[: len(parts), ON]]
