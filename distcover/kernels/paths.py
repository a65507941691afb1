"""Shortest paths that remember which of several parallel edges they take."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from distcover.arrays import Floats, Ints, floats, frozen, ints
from distcover.kernels.adjacency import arcs_from, edges_at
from distcover.kernels.forests import spanning_forest
from distcover.kernels.jit import kernel
from distcover.kernels.primitives import heap_pop, heap_push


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

    @cached_property
    def matrix(self) -> csr_array:
        start, neighbour, edge = self.adjacency
        arrays = self.costs[edge], neighbour.astype(np.int32), start.astype(np.int32)
        return csr_array(arrays, shape=(self.n, self.n))

    def distances(self, sources: Ints, limit: float = np.inf) -> Floats:
        """One row per source; infinite beyond the limit."""
        return floats(dijkstra(self.matrix, indices=sources, limit=limit))

    def regions(self, sources: Ints, limit: float = np.inf) -> Regions:
        """One search from all the sources at once."""
        distance, parent, source = dijkstra(
            self.matrix, indices=sources, limit=limit, min_only=True, return_predecessors=True
        )
        parent, parent_edge = ints(np.maximum(parent, -1)), np.full(self.n, -1, dtype=np.int64)
        _cheapest_steps(*self.adjacency, self.costs, parent, parent_edge)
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
        """The edges, in order, of a shortest undirected walk through these connected stops."""
        room = len(self.adjacency.edge) + 1
        distance, marks = np.empty(self.n), np.full((5, self.n), -1, dtype=np.int64)
        keys, items = np.empty(room), np.empty(room, dtype=np.int64)
        stops = frozen(ints(stops))
        walk = np.empty(2 * self.n, dtype=np.int64)
        done = length = 0
        while done < len(stops) - 1:
            if length + self.n > len(walk):
                walk = np.concatenate((walk, walk))
            done, length = _extend_walk(
                *self.adjacency, self.costs, stops, distance, marks, keys, items, walk, done, length
            )
            if done < 0:
                raise ValueError("two consecutive stops are not connected")
        return walk[:length].copy()


@kernel
def _climb(parent: Ints, nodes: Ints, on_path: Ints) -> None:
    for node in nodes:
        while parent[node] >= 0 and not on_path[node]:
            on_path[node] = 1
            node = parent[node]


@kernel
def _cheapest_steps(
    start: Ints, neighbour: Ints, edge: Ints, costs: Floats, parent: Ints, parent_edge: Ints
) -> None:
    for node in range(len(parent)):
        for entry in range(start[node], start[node + 1]):
            child = neighbour[entry]
            known = parent_edge[child]
            if parent[child] == node and (known < 0 or costs[edge[entry]] < costs[known]):
                parent_edge[child] = edge[entry]


@kernel
def _extend_walk(
    start: Ints, neighbour: Ints, edge: Ints, costs: Floats, stops: Ints,
    distance: Floats, marks: Ints, keys: Floats, items: Ints, walk: Ints, done: int, length: int,
) -> tuple[int, int]:  # fmt: skip
    """Add legs while the walk has room. Each search stops at its target, unlike SciPy's."""
    seen_in, parent, parent_edge = marks[0], marks[1], marks[2]
    beside_in, last_edge = marks[3], marks[4]
    while done < len(stops) - 1 and length + len(distance) <= len(walk):
        source, target = stops[done], stops[done + 1]
        # Knowing the target's edges lets a search end at a hub without scanning it.
        cheapest = np.inf
        for entry in range(start[target], start[target + 1]):
            other, last = neighbour[entry], last_edge[neighbour[entry]]
            if beside_in[other] != done or costs[edge[entry]] < costs[last]:
                beside_in[other], last_edge[other] = done, edge[entry]
            cheapest = min(cheapest, costs[edge[entry]])
        seen_in[source], distance[source] = done, 0.0
        best = 0.0 if source == target else np.inf
        keys[0], items[0], size = 0.0, source, 1
        while size > 0 and keys[0] + cheapest < best:
            reached, node = keys[0], items[0]
            size = heap_pop(keys, items, size)
            if beside_in[node] == done and reached + costs[last_edge[node]] < best:
                best = reached + costs[last_edge[node]]
                parent[target], parent_edge[target] = node, last_edge[node]
            if reached > distance[node] or reached + cheapest >= best:
                continue
            for entry in range(start[node], start[node + 1]):
                other, further = neighbour[entry], reached + costs[edge[entry]]
                if other != target and (seen_in[other] != done or further < distance[other]):
                    seen_in[other], distance[other] = done, further
                    parent[other], parent_edge[other] = node, edge[entry]
                    size = heap_push(keys, items, size, further, other)
        if best == np.inf:
            return -1, length
        node = target
        while node != source:
            node, length = parent[node], length + 1
        node, place = target, length
        while node != source:
            place -= 1
            walk[place], node = parent_edge[node], parent[node]
        done += 1
    return done, length
