"""Shortest paths that remember which of several parallel edges they take."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.basics.clock import Deadline
from distcover.basics.forking import stoppable
from distcover.kernels.adjacency import Costed, arcs_from, edges_at
from distcover.kernels.forests import spanning_forest
from distcover.kernels.jit import inline, light
from distcover.kernels.primitives import Heap, heap_pop, heap_push, new_heap

#: A call of the kernel walks at most this many legs, and then Ctrl-C can be heard.
_LEGS = 2000
#: One search of a network with more edges takes longer than Ctrl-C should wait.
_MANY_EDGES = 1_000_000

#: The arcs as they are, and turned round.
_Ways = tuple[Costed, Costed]
#: Searches from both ends of a leg: distances, marks and heaps, with a row for each end.
_Searches = tuple[Floats, Ints, tuple[Heap, Heap]]


class Regions(NamedTuple):
    """For each node: its nearest source, the distance, and its last step. -1 where none."""

    source: Ints
    distance: Floats
    parent: Ints
    parent_edge: Ints

    def path_edges(self, nodes: Ints) -> Ints:
        """The edges, each once, on the paths from these nodes back to their sources."""
        on_path = np.zeros(len(self.parent), dtype=np.int64)
        _climb(frozen(self.parent), frozen(ints(nodes)), on_path)
        return self.parent_edge[on_path > 0]


class Network:
    """A graph with one cost per edge, ready for many shortest-path queries."""

    def __init__(
        self, n: int, tails: Ints, heads: Ints, costs: Floats, directed: bool = False
    ) -> None:
        self.n, self.tails, self.heads, self.costs = n, tails, heads, frozen(floats(costs))
        self.adjacency = (arcs_from if directed else edges_at)(n, tails, heads)
        self.costed, self.directed = Costed(*self.adjacency, self.costs), directed

    @cached_property
    def matrix(self) -> csr_array:
        start, neighbour, edge = self.adjacency
        arrays = self.costs[edge], neighbour.astype(np.int32), start.astype(np.int32)
        return csr_array(arrays, shape=(self.n, self.n))

    @property
    def reversed(self) -> "Network":
        """The network with every arc turned round."""
        return self._turned if self.directed else self

    @cached_property
    def _turned(self) -> "Network":
        return Network(self.n, self.heads, self.tails, self.costs, directed=True)

    def distances(self, sources: Ints, limit: float = np.inf) -> Floats:
        """One row per source; infinite beyond the limit."""
        return floats(dijkstra(self.matrix, indices=sources, limit=limit))

    def regions(self, sources: Ints, limit: float = np.inf) -> Regions:
        """One search from all the sources at once."""
        settings = {"limit": limit, "min_only": True, "return_predecessors": True}
        search = partial(dijkstra, self.matrix, indices=sources, **settings)
        is_long = len(self.costs) > _MANY_EDGES
        distance, parent, source = stoppable(search, Deadline()) if is_long else search()
        parent, parent_edge = ints(np.maximum(parent, -1)), np.full(self.n, -1, dtype=np.int64)
        _cheapest_steps(self.costed, parent, parent_edge)
        return Regions(ints(np.maximum(source, -1)), distance, parent, parent_edge)

    def closure_forest(self, terminals: Ints) -> tuple[Ints, Regions]:
        """The minimum spanning forest of the terminals under undirected shortest-path distance.

        Each returned edge stands for the path between the sources of its two ends (Mehlhorn 1988).
        """
        regions = self.regions(terminals)
        first, second = regions.source[self.tails], regions.source[self.heads]
        bridges = np.flatnonzero(first != second)
        ends = regions.distance[self.tails[bridges]] + regions.distance[self.heads[bridges]]
        chosen = spanning_forest(
            self.n, first[bridges], second[bridges], ends + self.costs[bridges]
        )
        return ints(bridges[chosen]), regions

    def walk_through(self, stops: Ints) -> Ints:
        """The edges, in order, of a shortest walk through stops that each reach the next."""
        room = len(self.adjacency.edge) + 1
        both = np.empty((2, self.n)), np.full((3, 2, self.n), -1), (new_heap(room), new_heap(room))
        stops = frozen(ints(stops))
        walk = np.empty(3 * self.n, dtype=np.int64)
        graphs, done, length = (self.costed.frozen(), self.reversed.costed.frozen()), 0, 0
        while done < len(stops) - 1:
            if length + 2 * self.n > len(walk):
                walk = np.concatenate((walk, walk))
            done, length = _extend_walk(graphs, stops[: done + _LEGS], both, walk, done, length)
            if done < 0:
                raise ValueError("two consecutive stops are not connected")
        return walk[:length].copy()


@light
def _climb(parent: Ints, nodes: Ints, on_path: Ints) -> None:
    for node in nodes:
        while parent[node] >= 0 and not on_path[node]:
            on_path[node] = 1
            node = parent[node]


@light
def _cheapest_steps(graph: Costed, parent: Ints, parent_edge: Ints) -> None:
    start, neighbour, edge, costs = graph
    for node in range(len(parent)):
        for entry in range(start[node], start[node + 1]):
            child = neighbour[entry]
            known = parent_edge[child]
            if parent[child] == node and (known < 0 or costs[edge[entry]] < costs[known]):
                parent_edge[child] = edge[entry]


@light
def _extend_walk(
    graphs: _Ways, stops: Ints, both: _Searches, walk: Ints, done: int, length: int
) -> tuple[int, int]:
    """Add legs while the walk has room."""
    parent, parent_edge = both[1][1], both[1][2]
    while done < len(stops) - 1 and length + 2 * parent.shape[1] <= len(walk):
        middle = _meet(graphs, stops, done, both)
        if middle < 0:
            return -1, length
        node = middle
        while node != stops[done]:
            node, length = parent[0, node], length + 1
        node, place = middle, length
        while node != stops[done]:
            place -= 1
            walk[place], node = parent_edge[0, node], parent[0, node]
        while middle != stops[done + 1]:
            walk[length], middle = parent_edge[1, middle], parent[1, middle]
            length += 1
        done += 1
    return done, length


@inline
def _meet(graphs: _Ways, stops: Ints, leg: int, both: _Searches) -> int:
    """A node on the leg's shortest path, or -1, by Dijkstra's search from both of its ends.

    The side that will have scanned fewer edges goes next, so they meet at a hub and spare it.
    """
    distance, marks, heaps = both
    seen_in, parent, parent_edge = marks[0], marks[1], marks[2]
    for side in range(2):
        end = stops[leg + side]
        seen_in[side, end], distance[side, end] = leg, 0.0
        heap_push(heaps[side], 0, 0.0, end)
    best, middle = (0.0, stops[leg]) if stops[leg] == stops[leg + 1] else (np.inf, -1)
    side, size, other_size, lead = 0, 1, 1, 0
    while size > 0 and other_size > 0 and heaps[0].keys[0] + heaps[1].keys[0] < best:
        node, rival = heaps[side].items[0], heaps[1 - side].items[0]
        start, rival_start = graphs[side].start, graphs[1 - side].start
        if lead + start[node + 1] - start[node] > rival_start[rival + 1] - rival_start[rival]:
            side, size, other_size, lead, node = 1 - side, other_size, size, -lead, rival
        (start, neighbour, edge, costs), reached = graphs[side], heaps[side].keys[0]
        size = heap_pop(heaps[side], size)
        if reached > distance[side, node]:
            continue
        lead += start[node + 1] - start[node]
        for entry in range(start[node], start[node + 1]):
            other, further = neighbour[entry], reached + costs[edge[entry]]
            if seen_in[side, other] != leg or further < distance[side, other]:
                seen_in[side, other], distance[side, other] = leg, further
                parent[side, other], parent_edge[side, other] = node, edge[entry]
                size = heap_push(heaps[side], size, further, other)
                if seen_in[1 - side, other] == leg and further + distance[1 - side, other] < best:
                    best, middle = further + distance[1 - side, other], other
    return int(middle)
