"""Many small shortest-path searches on one graph, each costing only what it explores."""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, frozen, ints
from distcover.kernels.adjacency import Costed
from distcover.kernels.jit import light
from distcover.kernels.paths import Network
from distcover.kernels.primitives import Heap, heap_pop, heap_push, new_heap

_Room = tuple[Floats, Heap, Ints, Ints, Floats]


class Ball(NamedTuple):
    """Nodes by rising distance, each with its last edge and that edge's other row (or -1)."""

    nodes: Ints
    distances: Floats
    edges: Ints
    previous: Ints
    #: Every node nearer than this, and within the search's limit, is in the ball.
    radius: float

    def path_rows(self, rows: Ints) -> tuple[Ints, Ints]:
        """The rows on the paths back from `rows`, sources left out, and whose path each is on."""
        previous, rows = frozen(self.previous), frozen(ints(rows))
        path = np.empty((2, _trace(previous, rows, np.empty((2, 0), dtype=np.int64))), np.int64)
        _trace(previous, rows, path)
        return path[0], path[1]


class Explorer:
    def __init__(self, network: Network) -> None:
        self._graph, n = network.costed.frozen(), network.n
        #: The distances that searches have kept; a later search goes only where it is nearer.
        self.known = np.full(network.n, np.inf)
        self._steps, self._rows = np.empty((2, n), np.int64), np.empty(n, np.int64)
        self._distances, self._heap = np.empty(n), new_heap(len(self._graph.edge) + n)

    def ball(
        self, sources: Ints, limit: float = np.inf, most: int | None = None, keep: bool = False
    ) -> Ball:
        """The `most` nodes nearest to some distinct sources, up to a distance of `limit`."""
        most = len(self.known) if most is None else int(most)
        room = self.known, self._heap, self._steps, self._rows, self._distances
        count, radius = _explore(self._graph, frozen(ints(sources)), float(limit), most, keep, room)
        nodes = self._rows[:count].copy()
        edges, previous = self._steps[0, nodes], self._steps[1, nodes]
        return Ball(nodes, self._distances[:count].copy(), edges, previous, radius)


@light
def _explore(
    graph: Costed, sources: Ints, limit: float, most: int, keep: bool, room: _Room
) -> tuple[int, float]:
    (start, neighbour, edge, costs), (known, heap, steps, rows, distances) = graph, room
    size = count = 0
    for node in sources:
        known[node], steps[0, node], steps[1, node] = 0.0, -1, -1
        heap.keys[size], heap.items[size] = 0.0, node
        size += 1
    radius = np.inf
    while size > 0:
        reached, node = heap.keys[0], heap.items[0]
        if count == most and reached <= known[node]:
            radius = reached
            break
        size = heap_pop(heap, size)
        if reached > known[node]:
            continue
        rows[count], distances[count] = node, reached
        for entry in range(start[node], start[node + 1]):
            other, further = neighbour[entry], reached + costs[edge[entry]]
            if further < known[other] and further <= limit:
                known[other], steps[0, other], steps[1, other] = further, edge[entry], count
                size = heap_push(heap, size, further, other)
        count += 1
    if not keep:
        for place in range(count):
            known[rows[place]] = np.inf
        for place in range(size):
            known[heap.items[place]] = np.inf
    return count, radius


@light
def _trace(previous: Ints, rows: Ints, path: Ints) -> int:
    length = 0
    for place in range(len(rows)):
        row = rows[place]
        while previous[row] >= 0:
            if length < path.shape[1]:
                path[0, length], path[1, length] = row, place
            row, length = previous[row], length + 1
    return length
