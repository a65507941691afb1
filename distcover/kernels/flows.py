"""A minimum cut with real capacities, on SciPy's maximum flow for 32-bit integers."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from distcover.arrays import Flags, Floats, Ints, marked

_LEVELS = 2.0**29
_RELATIVE_GAP = 1e-11


def minimum_cut(
    n: int, tails: Ints, heads: Ints, capacity: Floats, source: int, sink: int
) -> tuple[float, Flags]:
    """A feasible flow's value, and the source's side of a cut within 1e-11 of it.

    No two arcs may join the same nodes, and those that leave the source must be finite. Each
    round sends what it can in whole steps, then refines the step to what is left on the cut.
    """
    tails, heads = np.append(tails, heads), np.append(heads, tails)
    room = np.append(capacity, np.zeros(len(capacity)))
    value, most = 0.0, float(room[tails == source].max(initial=0.0))
    while True:
        step = 2.0 ** math.ceil(math.log2((most or 1.0) / _LEVELS))
        steps = np.floor(np.minimum(room / step, 2 * _LEVELS - 1)).astype(np.int32)
        matrix = csr_array((steps, (tails.astype(np.int32), heads.astype(np.int32))), shape=(n, n))
        sent = maximum_flow(matrix, source, sink).flow[tails, heads]
        room -= sent * step
        value += float(sent[tails == source].sum(dtype=np.int64)) * step
        usable = room >= step
        left = csr_array((np.ones(usable.sum()), (tails[usable], heads[usable])), shape=(n, n))
        side = marked(n, breadth_first_order(left, source, return_predecessors=False))
        if not side[sink]:
            most = float(room[side[tails] & ~side[heads]].sum())
            if most <= _RELATIVE_GAP * value:
                return value, side
