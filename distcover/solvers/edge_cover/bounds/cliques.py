"""Maximal cliques that between them hold a graph's edges."""

import numpy as np

from distcover.basics.arrays import Ints
from distcover.kernels.adjacency import Adjacency
from distcover.kernels.jit import kernel
from distcover.kernels.node_sets import NodeSets

_MOST_STEPS = 100_000_000
_HUB = 4


def greedy_cliques(adjacency: Adjacency, most: int) -> NodeSets:
    """Up to `most` distinct cliques of three or more nodes, each grown from an edge's triangle."""
    n = len(adjacency.start) - 1
    room = NodeSets.room(2 * most, 12 * most + n)
    count = _grow_cliques(adjacency, np.zeros((4, n), np.int64), room)
    found = room.first(count).without_repeats(n)
    return found.select(np.arange(found.size) < most)


@kernel
def _grow_cliques(adjacency: Adjacency, scratch: Ints, found: NodeSets) -> int:
    (start, neighbour, _), (set_start, nodes) = adjacency, found
    beside_first, beside_last, candidates = scratch[0], scratch[1], scratch[2]
    n, count, turn, steps = len(start) - 1, 0, 0, 0
    for first in range(n):
        for entry in range(start[first], start[first + 1]):
            beside_first[neighbour[entry]] = first + 1
        for entry in range(start[first], start[first + 1]):
            second, end = neighbour[entry], set_start[count]
            if count + 1 == len(set_start) or end + n > len(nodes) or steps > _MOST_STEPS:
                return count
            # The triangles of an edge at a hub are found from the hub's side.
            degree, size = start[second + 1] - start[second], 0
            if degree > _HUB * (start[first + 1] - start[first]):
                continue
            steps += degree
            for place in range(start[second], start[second + 1]):
                other = neighbour[place]
                if beside_first[other] == first + 1 and first != second != other != first:
                    candidates[size] = other
                    size += 1
            if size == 0:
                continue
            nodes[end], nodes[end + 1] = first, second
            end += 2
            while size > 0:
                # The two directions of an edge start from opposite ends of the candidates.
                last = candidates[0 if first < second else size - 1]
                nodes[end] = last
                end, turn, kept = end + 1, turn + 1, 0
                for place in range(start[last], start[last + 1]):
                    beside_last[neighbour[place]] = turn
                for place in range(size):
                    if beside_last[candidates[place]] == turn and candidates[place] != last:
                        candidates[kept] = candidates[place]
                        kept += 1
                steps, size = steps + start[last + 1] - start[last] + size, kept
            count += 1
            set_start[count] = end
    return count
