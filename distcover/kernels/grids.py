"""The graph of a grid's free cells."""

import numpy as np

from distcover.arrays import Flags, Ints, ints


def grid_edges(free: Flags) -> tuple[Ints, Ints]:
    """The sorted pairs of free cells that share a side; free cells are numbered row by row."""
    numbers = np.cumsum(free).reshape(free.shape) - 1
    neighbours = np.full((*free.shape, 2), -1)
    neighbours[:, :-1, 0] = np.where(free[:, 1:], numbers[:, 1:], -1)
    neighbours[:-1, :, 1] = np.where(free[1:], numbers[1:], -1)
    heads = neighbours[free].ravel()
    return ints(np.flatnonzero(heads >= 0) // 2), ints(heads[heads >= 0])
