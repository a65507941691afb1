"""The local search of Rajagopalan and Vazirani (1999) for Steiner trees."""

import numpy as np

from distcover.arrays import Floats, Ints, floats, ints
from distcover.kernels.jit import kernel

_STRICT = 1e-12


def improving_nodes(distances: Floats, terminals: Ints) -> Ints:
    """Other nodes, each of degree 3 or more, such that no further one lightens the spanning tree.

    `distances` has a row per terminal and a column per node. Two other nodes are never joined.
    """
    count, n = distances.shape
    to_terminals = floats(distances.T)
    others = np.setdiff1d(np.flatnonzero(np.isfinite(distances[0])), terminals)
    members = terminals
    while count > 2:
        order, parent, link = _spanning_tree(to_terminals, members)
        degree = np.bincount(parent[order[1:]], minlength=len(members)) + 1
        idle = np.flatnonzero(degree[count:] <= 2)
        if len(idle):
            members = np.delete(members, count + idle[0])
            continue
        candidates = np.setdiff1d(others, members)
        gains = np.empty(len(candidates))
        _insertion_gains(to_terminals, ints(candidates), order, parent, link, np.empty(n), gains)
        if gains.max(initial=0.0) <= _STRICT * link.sum():
            break
        members = np.append(members, candidates[gains.argmax()])
    return members[count:]


def _spanning_tree(to_terminals: Floats, members: Ints) -> tuple[Ints, Ints, Floats]:
    size = len(members)
    order, parent, link = ints(np.arange(size)), np.zeros(size, np.int64), np.full(size, np.inf)
    _prim(to_terminals, members.copy(), order, parent, link)
    return order, parent, link


@kernel
def _prim(to_terminals: Floats, members: Ints, order: Ints, parent: Ints, link: Floats) -> None:
    count = to_terminals.shape[1]
    link[0] = 0.0
    for done in range(1, len(members)):
        last, best = order[done - 1], done
        for place in range(done, len(members)):
            other = order[place]
            if min(last, other) < count:
                length = to_terminals[members[max(last, other)], min(last, other)]
                if length < link[other]:
                    link[other], parent[other] = length, last
            if link[other] < link[order[best]]:
                best = place
        order[done], order[best] = order[best], order[done]


@kernel
def _insertion_gains(
    to_terminals: Floats, candidates: Ints, order: Ints, parent: Ints, link: Floats,
    heaviest: Floats, gains: Floats,
) -> None:  # fmt: skip
    """What each candidate would save, in linear time each (Chin and Houck 1978)."""
    count = to_terminals.shape[1]
    for place in range(len(candidates)):
        # For each node: the heaviest edge on its best way down to the candidate.
        for node in range(len(order)):
            heaviest[node] = to_terminals[candidates[place], node] if node < count else np.inf
        added = 0.0
        for step in range(len(order) - 1, 0, -1):
            node = order[step]
            added += min(heaviest[node], link[node]) - link[node]
            heaviest[parent[node]] = min(heaviest[parent[node]], max(heaviest[node], link[node]))
        gains[place] = -(added + heaviest[order[0]])
