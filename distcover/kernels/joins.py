"""Minimum joins by PyMatching: the matching of Christofides' tour, and a pairing of items.

Its time grows steeply where many costs tie or are nearly zero, and it cannot be interrupted. So
all but small cases run in a child process, and raise `TimeoutError` if a deadline comes first.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csc_matrix

from distcover.basics.arrays import (
    Flags,
    Floats,
    Ints,
    first_places,
    ints,
    marked,
    ordering,
    pair_keys,
)
from distcover.basics.clock import Deadline
from distcover.basics.forking import stoppable
from distcover.basics.loading import load
from distcover.kernels.forests import components, rooted_forest
from distcover.kernels.paths import Network

#: Each cost is rounded by less than this fraction of the largest one. A join that spans more than
#: 16 of the largest costs has coarser steps, in proportion.
JOIN_RESOLUTION = 2.0**-23
# PyMatching keeps whole costs up to the first number as they are. Its distances overflow at about
# four times the second, and then it never returns.
_LARGEST_COST, _LONGEST_PATH = 2.0**24 - 1, 2.0**28
#: With at most this many edges, and odd nodes times edges, a matching takes some tenths of a second
#: at worst, and usually less time than a fork.
_FEW_EDGES, _LITTLE_WORK = 50_000, 5_000_000


def minimum_join(
    n: int, tails: Ints, heads: Ints, costs: Floats, odd: Ints, deadline: Deadline | None = None
) -> Ints:
    """The cheapest edges with odd degree at exactly the nodes `odd`, up to `JOIN_RESOLUTION`.

    That is a minimum matching of `odd` under shortest-path distance, expanded to its paths.
    """
    # Edges that round to zero are contracted, and then settle the parities inside each group.
    free = ints(np.flatnonzero(costs <= costs.max(initial=0.0) / _LARGEST_COST / 2))
    if not len(free):
        return _positive_join(n, tails, heads, costs, odd, deadline)
    group = components(n, tails[free], heads[free])
    paid = _positive_join(n, group[tails], group[heads], costs, _odd(group[odd]), deadline)
    left = _odd(np.concatenate((odd, tails[paid], heads[paid])))
    return ints(np.append(paid, free[_forest_join(n, tails[free], heads[free], left)]))


def _odd(ends: Ints) -> Ints:
    return ints(np.flatnonzero(np.bincount(ends) % 2))


def _forest_join(n: int, tails: Ints, heads: Ints, odd: Ints) -> Ints:
    """Some join: the edges of a spanning forest that have an odd number of `odd` below them."""
    _, above, parent_edge = rooted_forest(n, tails, heads, odd)
    below = marked(n, odd)
    # Each pass doubles the depth that has been counted.
    while (has_above := above >= 0).any():
        below ^= np.bincount(above[has_above & below], minlength=n) % 2 == 1
        above = np.where(has_above, above[above], -1)
    return parent_edge[below]


def _positive_join(
    n: int, tails: Ints, heads: Ints, costs: Floats, odd: Ints, deadline: Deadline | None
) -> Ints:
    keys = pair_keys(n, tails, heads)
    order = ordering(keys, costs)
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
    network = Network(n, tails[edges], heads[edges], costs[edges])
    ends = np.column_stack((network.tails, network.heads)).ravel()
    span = _span(network, ints(np.flatnonzero(parity)))
    # The other nodes' parities settle that of the largest hub, so it can be the boundary.
    hub = np.bincount(ends).argmax()
    places, parity[hub] = np.flatnonzero(ends != hub), 0
    join = _join(ends[places], places // 2, network.costs, parity, span, deadline)
    return ints(np.append(forced, edges[join]))


def cheapest_pairs(
    alone: Floats, first: Ints, second: Ints, deadline: Deadline | None = None
) -> Ints:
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
    costs = np.append(np.ones(len(pairs)), alone)
    join = _join(ends, columns, costs, np.ones(count, np.int64), 2.0, deadline)
    chosen, taken = [], set[int]()
    for pair in pairs[join[: len(pairs)]].tolist():
        both = int(first[pair]), int(second[pair])
        if taken.isdisjoint(both):
            taken.update(both)
            chosen.append(pair)
    return ints(chosen)


def _span(network: Network, nodes: Ints) -> float:
    """No less than the distance between any two of these nodes that are connected."""
    labels = components(network.n, network.tails, network.heads)[nodes]
    return 2 * float(network.regions(nodes[first_places(labels)]).distance[nodes].max())


def _join(
    nodes: Ints, edges: Ints, costs: Floats, parity: Ints, span: float, deadline: Deadline | None
) -> Flags:
    """Each `nodes[i]` is an end of `edges[i]`; an edge with one end leads to the boundary.

    No odd node is farther than `span` from its partner.
    """
    match = partial(_match, load("pymatching").Matching, nodes, edges, costs, parity, span)
    is_small = len(costs) <= _FEW_EDGES and len(costs) * parity.sum() <= _LITTLE_WORK
    return match() if is_small else stoppable(match, deadline or Deadline())


def _match(
    matcher: Any, nodes: Ints, edges: Ints, costs: Floats, parity: Ints, span: float
) -> Flags:
    ones = np.ones(len(nodes), dtype=np.uint8)
    incidence = csc_matrix((ones, (nodes, edges)), shape=(len(parity), len(costs)))
    step = max(costs.max() / _LARGEST_COST, span / _LONGEST_PATH) or 1.0
    matching = matcher.from_check_matrix(incidence, weights=np.rint(costs / step))
    return np.asarray(matching.decode(parity.astype(np.uint8)) > 0)
