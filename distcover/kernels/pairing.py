"""A cheapest way to pair up items that may also stay alone."""

import numpy as np
from scipy.sparse import csc_matrix

from distcover import clock
from distcover.arrays import Floats, Ints, ints


def cheapest_pairs(alone: Floats, first: Ints, second: Ints) -> Ints:
    """The places of the best disjoint pairs, when a pair costs 1 and a single `alone` <= 1.

    This is a minimum join in which every item may leave by a boundary edge. A join's component
    with several pair edges costs no less than one of them and singles, so a greedy choice among
    its edges is optimal, up to `euler.JOIN_RESOLUTION` per item.
    """
    worthwhile = np.flatnonzero(alone[first] + alone[second] > 1)
    if not len(worthwhile):
        return ints([])
    with clock.paused():
        from pymatching import Matching

    count = len(alone)
    keys = np.minimum(first, second) * count + np.maximum(first, second)
    pairs = worthwhile[np.unique(keys[worthwhile], return_index=True)[1]]
    rows = np.concatenate((first[pairs], second[pairs], np.arange(count)))
    columns = np.append(np.arange(len(pairs)), np.arange(len(pairs) + count))
    incidence = csc_matrix((np.ones(len(rows), dtype=np.uint8), (rows, columns)))
    # PyMatching leaves whole numbers unscaled, so the costs are halved.
    costs = np.append(np.ones(len(pairs)), alone) / 2
    join = Matching.from_check_matrix(incidence, weights=costs).decode(np.ones(count, np.uint8))
    chosen, taken = [], set[int]()
    for pair in pairs[np.flatnonzero(join[: len(pairs)])].tolist():
        ends = int(first[pair]), int(second[pair])
        if taken.isdisjoint(ends):
            taken.update(ends)
            chosen.append(pair)
    return ints(chosen)
