"""Many small shortest-path searches on one graph, each costing only what it explores."""

from typing import NamedTuple

import numpy as np

from distcover.arrays import Floats, Ints, frozen, ints
from distcover.kernels.jit import kernel
from distcover.kernels.paths import Network
from distcover.kernels.primitives import heap_pop, heap_push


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
        room = len(network.adjacency.edge) + network.n
        start, neighbour, edge = map(frozen, network.adjacency)
        self._graph = start, neighbour, edge, frozen(network.costs)
        #: The distances that searches have kept; a later search goes only where it is nearer.
        self.known = np.full(network.n, np.inf)
        self._heap = np.empty(room), np.empty(room, dtype=np.int64)
        self._steps, self._rows = np.empty((2, network.n), np.int64), np.empty(network.n, np.int64)
        self._distances = np.empty(network.n)

    def ball(
        self, sources: Ints, limit: float = np.inf, most: int | None = None, keep: bool = False
    ) -> Ball:
        """The `most` nodes nearest to some distinct sources, up to a distance of `limit`."""
        most = len(self.known) if most is None else int(most)
        count, radius = _explore(
            *self._graph, frozen(ints(sources)), float(limit), most, keep,
            self.known, *self._heap, self._steps, self._rows, self._distances,
        )  # fmt: skip
        nodes = self._rows[:count].copy()
        edges, previous = self._steps[0, nodes], self._steps[1, nodes]
        return Ball(nodes, self._distances[:count].copy(), edges, previous, radius)


@kernel
def _explore(
    start: Ints, neighbour: Ints, edge: Ints, costs: Floats,
    sources: Ints, limit: float, most: int, keep: bool,
    known: Floats, keys: Floats, items: Ints, steps: Ints, rows: Ints, distances: Floats,
) -> tuple[int, float]:  # fmt: skip
    size = count = 0
    for node in sources:
        known[node], steps[0, node], steps[1, node] = 0.0, -1, -1
        keys[size], items[size] = 0.0, node
        size += 1
    radius = np.inf
    while size > 0:
        reached, node = keys[0], items[0]
        if count == most and reached <= known[node]:
            radius = reached
            break
        size = heap_pop(keys, items, size)
        if reached > known[node]:
            continue
        rows[count], distances[count] = node, reached
        for entry in range(start[node], start[node + 1]):
            other, further = neighbour[entry], reached + costs[edge[entry]]
            if further < known[other] and further <= limit:
                known[other], steps[0, other], steps[1, other] = further, edge[entry], count
                size = heap_push(keys, items, size, further, other)
        count += 1
    if not keep:
        for place in range(count):
            known[rows[place]] = np.inf
        for place in range(size):
            known[items[place]] = np.inf
    return count, radius


@kernel
def _trace(previous: Ints, rows: Ints, path: Ints) -> int:
    length = 0
    for place in range(len(rows)):
        row = rows[place]
        while previous[row] >= 0:
            if length < path.shape[1]:
                path[0, length], path[1, length] = row, place
            row, length = previous[row], length + 1
    return length
