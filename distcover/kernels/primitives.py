"""Helpers for use inside kernels: a heap, union-find, random numbers and records."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from distcover.basics.arrays import Floats, Ints
from distcover.kernels.jit import inline

RecordArray = NDArray[Any]
#: Narrow rows keep a node's links in one cache line.
NarrowInts = NDArray[np.int32]
RandomState = NDArray[np.uint64]


class Heap(NamedTuple):
    """Room for a binary min-heap, whose size its user keeps. The least entry stands at place 0."""

    keys: Floats
    items: Ints


def new_heap(room: int) -> Heap:
    return Heap(np.empty(room), np.empty(room, dtype=np.int64))


@inline
def heap_push(heap: Heap, size: int, key: float, item: int) -> int:
    """Add to a heap that has room, and return its new size."""
    keys, items = heap
    place = size
    while place > 0:
        parent = (place - 1) >> 1
        if keys[parent] <= key:
            break
        keys[place], items[place] = keys[parent], items[parent]
        place = parent
    keys[place], items[place] = key, item
    return size + 1


@inline
def heap_pop(heap: Heap, size: int) -> int:
    """Drop the least entry, and return the new size."""
    keys, items = heap
    size -= 1
    key, item = keys[size], items[size]
    place, child = 0, 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if key <= keys[child]:
            break
        keys[place], items[place] = keys[child], items[child]
        place, child = child, 2 * child + 1
    keys[place], items[place] = key, item
    return size


@inline
def find(leaders: Ints, node: int) -> int:
    """The leader of a node's set, halving the path on the way."""
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


def random_state(rng: np.random.Generator) -> RandomState:
    """The state for `uniform` and `below`, so that kernels follow the run's seed."""
    return rng.integers(0, 2**63, size=1, dtype=np.uint64)


@inline
def uniform(state: RandomState) -> float:
    """A number in [0, 1), by SplitMix64."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def below(state: RandomState, limit: int) -> int:
    """A whole number from 0 to limit - 1."""
    return int(uniform(state) * limit)


def record_type(whole: str, real: str = "") -> np.dtype[Any]:
    """RecordArray with these fields, which read as attributes with or without compilation."""
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))
