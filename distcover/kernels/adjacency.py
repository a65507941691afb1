"""Adjacency lists in compressed sparse rows."""

from typing import Any, NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, frozen, ints
from distcover.kernels.jit import light


class Adjacency(NamedTuple):
    """Node v's entries are `start[v]:start[v + 1]`; each has a neighbour and an edge number."""

    start: Ints
    neighbour: Ints
    edge: Ints


class Costed(NamedTuple):
    """Adjacency lists with the edges' costs."""

    start: Ints
    neighbour: Ints
    edge: Ints
    costs: Floats

    def frozen(self) -> "Costed":
        """The same after a journey to another process, which can leave arrays writable."""
        return Costed(*map(frozen, list[Any](self)))


def arcs_from(n: int, tails: Ints, heads: Ints) -> Adjacency:
    """Each arc listed at its tail. Swap the arguments to list the entering arcs."""
    start, order = grouped(n, tails)
    return Adjacency(start, frozen(heads[order]), order)


def edges_at(n: int, tails: Ints, heads: Ints) -> Adjacency:
    """Each edge listed at both of its ends."""
    start, order = grouped(n, np.column_stack((tails, heads)).ravel())
    neighbours = np.column_stack((heads, tails)).ravel()[order]
    return Adjacency(start, frozen(neighbours), frozen(order >> 1))


def grouped(groups: int, keys: Ints) -> tuple[Ints, Ints]:
    """A stable counting sort: where each key's run starts, and the order of the places."""
    start = np.zeros(groups + 1, dtype=np.int64)
    np.cumsum(np.bincount(keys, minlength=groups), out=start[1:])
    order = np.empty(len(keys), dtype=np.int64)
    _scatter(frozen(ints(keys)), start.copy(), order)
    return frozen(start), frozen(order)


@light
def _scatter(keys: Ints, cursor: Ints, order: Ints) -> None:
    for place in range(len(keys)):
        order[cursor[keys[place]]] = place
        cursor[keys[place]] += 1
