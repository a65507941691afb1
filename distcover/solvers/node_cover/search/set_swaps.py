"""A cover by few of some listed sets: swap one set for another, and weigh the nodes left open.

After Gao, Yao, Weise and Li's row weighting (2015). The weights start from a linear program's
prizes, and only the sets with the most prize take part.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from distcover.basics.arrays import Floats, Ints, distinct, frozen, ints
from distcover.basics.clock import Deadline
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import RandomState, below, random_state, record_type

#: Each run in turn has this many sets for each node, and starts the weights at this mean.
_RUNS = (20, 3000), (12, 1000), (30, 10_000)
_SWAPS_PER_NODE, _LEAST_SWAPS_PER_SET = 400, 100
#: A swap costs this many looks, beside those at the cover's sets; a slice is 50 ms of them.
_LOOKS_PER_SWAP, _SLICE = 600, 20_000_000
#: The rows of `nodes`. OWNER is the exclusive or of a node's sets, and OPEN lists those with none.
_WEIGHT, _HELD, _OWNER, _OPEN, _PLACE = range(5)
#: The rows of `sets`. A score is the weight that a set alone holds, or would if it joined COVER.
_SCORE, _AGE, _COVER = range(3)
_STATE = record_type("taken open most swaps")


class _Lists(NamedTuple):
    """The nodes of each set, and the sets of each node."""

    set_starts: Ints
    members: Ints
    node_starts: Ints
    holders: Ints


def fewer_sets(
    sets: csr_array, prizes: Floats, aims: range, work: float, rng: Generator, deadline: Deadline
) -> Ints | None:
    """The rows of the smallest cover found with a size in `aims`. Every node must be in a set."""
    n, best, most = len(prizes), None, aims.stop - 1
    looks = _LOOKS_PER_SWAP + 2 * most
    if not aims or work < looks * most * _LEAST_SWAPS_PER_SET:
        return None
    by_prize = np.argsort(-(sets @ prizes.astype(np.float32)), kind="stable")
    holders, random = sets[by_prize].tocsc(), random_state(rng)
    ranks = np.arange(holders.nnz) - np.repeat(holders.indptr[:-1], np.diff(holders.indptr))
    for per_node, weight in _RUNS:
        core = by_prize[distinct(ints(holders.indices[ranks < per_node]))]
        lists, nodes, chosen = _begin(sets[core], ints(1 + weight * prizes / (prizes.mean() or 1)))
        state = np.zeros(1, _STATE)[0]
        state.open, swaps = n, int(min(_SWAPS_PER_NODE * n, work / looks))
        while state.swaps < swaps and most >= aims.start and not deadline.expired:
            state.most = most
            _swap(lists, nodes, chosen, state, random, min(swaps, state.swaps + _SLICE // looks))
            if not state.open and state.taken <= most:
                best, most = core[chosen[_COVER, : state.taken]], int(state.taken) - 1
        if (work := work - looks * state.swaps) < looks or most < aims.start or deadline.expired:
            break
    return best


def _begin(sets: csr_array, weights: Ints) -> tuple[_Lists, Ints, Ints]:
    """The state with no set chosen."""
    n, by_node = len(weights), sets.tocsc()
    arrays = sets.indptr, sets.indices, by_node.indptr, by_node.indices
    nodes, chosen = np.zeros((5, n), np.int64), np.zeros((3, sets.shape[0]), np.int64)
    nodes[_WEIGHT], nodes[_OPEN], nodes[_PLACE] = weights, np.arange(n), np.arange(n)
    chosen[_SCORE] = np.add.reduceat(weights[sets.indices], sets.indptr[:-1])
    return _Lists(*(frozen(ints(array)) for array in arrays)), nodes, chosen


@kernel
def _swap(
    lists: _Lists, nodes: Ints, sets: Ints, state: Any, random: RandomState, end: int
) -> None:
    """Swap until at most `most` sets hold every node, or `end` swaps have been made."""
    while state.swaps < end and (state.open > 0 or state.taken > state.most):
        state.swaps += 1
        leaving = -1
        if state.taken >= state.most:
            # The newest set is the last, and stays.
            place = 0
            for rival in range(1, state.taken - 1):
                place = (
                    rival
                    if _is_ahead(sets, sets[_COVER, rival], sets[_COVER, place], -1)
                    else place
                )
            leaving, state.taken = sets[_COVER, place], state.taken - 1
            sets[_COVER, place] = sets[_COVER, state.taken]
            _flip(lists, nodes, sets, state, leaving, -1)
        if state.open == 0 or state.taken >= state.most:
            continue
        node, joining = nodes[_OPEN, below(random, state.open)], leaving
        for entry in range(lists.node_starts[node], lists.node_starts[node + 1]):
            rival = lists.holders[entry]
            if rival != leaving and (joining == leaving or _is_ahead(sets, rival, joining, 1)):
                joining = rival
        sets[_COVER, state.taken], state.taken = joining, state.taken + 1
        _flip(lists, nodes, sets, state, joining, 1)
        for place in range(state.open if leaving >= 0 else 0):
            nodes[_WEIGHT, nodes[_OPEN, place]] += 1
            _credit(lists, sets, nodes[_OPEN, place], 1)


@inline
def _is_ahead(sets: Ints, one: int, other: int, sign: int) -> bool:
    """Whether a set's score is higher, or with a sign of -1 lower; ties go to the older."""
    lead = sign * (sets[_SCORE, one] - sets[_SCORE, other])
    return bool(lead > 0 or (lead == 0 and sets[_AGE, one] < sets[_AGE, other]))


@inline
def _flip(lists: _Lists, nodes: Ints, sets: Ints, state: Any, changed: int, sign: int) -> None:
    """Count a set's nodes as held once more, or with a sign of -1 once less."""
    score = sets[_SCORE, changed]
    for entry in range(lists.set_starts[changed], lists.set_starts[changed + 1]):
        node = lists.members[entry]
        others = nodes[_HELD, node] - (sign < 0)
        owner = nodes[_OWNER, node] ^ changed * (sign < 0)
        nodes[_HELD, node] += sign
        nodes[_OWNER, node] ^= changed
        if others == 1:
            sets[_SCORE, owner] -= sign * nodes[_WEIGHT, node]
        elif others == 0:
            _credit(lists, sets, node, -sign * nodes[_WEIGHT, node])
            moved = nodes[_OPEN, state.open - 1] if sign > 0 else node
            place = nodes[_PLACE, node] if sign > 0 else state.open
            nodes[_OPEN, place], nodes[_PLACE, moved] = moved, place
            state.open -= sign
    sets[_SCORE, changed], sets[_AGE, changed] = score, state.swaps


@inline
def _credit(lists: _Lists, sets: Ints, node: int, amount: int) -> None:
    for entry in range(lists.node_starts[node], lists.node_starts[node + 1]):
        sets[_SCORE, lists.holders[entry]] += amount
