"""Minimum joins by PyMatching: the matching of Christofides' tour, and a pairing of items."""

import numpy as np
from scipy.sparse import csc_matrix

from distcover import clock
from distcover.arrays import Flags, Floats, Ints, first_places, ints, marked, pair_keys

#: PyMatching rounds each cost to a multiple of about this fraction of the largest one.
JOIN_RESOLUTION = 2.0**-23


def minimum_join(n: int, tails: Ints, heads: Ints, costs: Floats, odd: Ints) -> Ints:
    """The cheapest edges with odd degree at exactly the nodes `odd`, up to `JOIN_RESOLUTION`.

    That is a minimum matching of `odd` under shortest-path distance, expanded to its paths.
    """
    keys = pair_keys(n, tails, heads)
    order = np.lexsort((costs, keys))
    order = order[tails[order] != heads[order]]
    edges = order[first_places(keys[order])]
    # A leaf's edge is in the join exactly if the leaf is odd. Matching many at one hub is slow.
    degree = np.bincount(np.append(tails[edges], heads[edges]), minlength=n)
    leaves = np.where(degree[tails[edges]] == 1, tails[edges], heads[edges])
    pendant = degree[leaves] == 1
    forced, edges = edges[pendant & marked(n, odd)[leaves]], edges[~pendant]
    parity = np.bincount(np.concatenate((odd, tails[forced], heads[forced])), minlength=n) % 2
    if not parity.any():
        return ints(forced)
    ends = np.column_stack((tails[edges], heads[edges])).ravel()
    columns = np.repeat(np.arange(len(edges)), 2)
    return ints(np.append(forced, edges[_join(ends, columns, costs[edges], parity)]))


def cheapest_pairs(alone: Floats, first: Ints, second: Ints) -> Ints:
    """The places of the best disjoint pairs, when a pair costs 1 and a single `alone` <= 1.

    This is a minimum join in which every item may leave by a boundary edge. A join's component
    with several pair edges costs no less than one of them and singles, so a greedy choice among
    its edges is optimal, up to `JOIN_RESOLUTION` per item.
    """
    worthwhile = np.flatnonzero(alone[first] + alone[second] > 1)
    if not len(worthwhile):
        return ints([])
    count = len(alone)
    pairs = worthwhile[first_places(pair_keys(count, first, second)[worthwhile])]
    ends = np.concatenate((first[pairs], second[pairs], np.arange(count)))
    columns = np.append(np.arange(len(pairs)), np.arange(len(pairs) + count))
    join = _join(ends, columns, np.append(np.ones(len(pairs)), alone), np.ones(count, np.int64))
    chosen, taken = [], set[int]()
    for pair in pairs[join[: len(pairs)]].tolist():
        both = int(first[pair]), int(second[pair])
        if taken.isdisjoint(both):
            taken.update(both)
            chosen.append(pair)
    return ints(chosen)


def _join(nodes: Ints, edges: Ints, costs: Floats, parity: Ints) -> Flags:
    """Each `nodes[i]` is an end of `edges[i]`; an edge with one end leads to the boundary."""
    with clock.paused():
        from pymatching import Matching

    ones = np.ones(len(nodes), dtype=np.uint8)
    incidence = csc_matrix((ones, (nodes, edges)), shape=(len(parity), len(costs)))
    # PyMatching leaves whole numbers unscaled, so the largest cost is made a fraction.
    matching = Matching.from_check_matrix(incidence, weights=costs / (2 * costs.max() or 1.0))
    return np.asarray(matching.decode(parity.astype(np.uint8)) > 0)
