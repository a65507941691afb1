"""Greedy merging of groups by cheapest spiders, for digraphs whose other nodes are independent.

Every leader searches backwards, all at the same pace. A search that meets another group has found
a spider with one leg; a node outside the groups whose entering arc the searches that reached it
can pay for between them is the centre of a larger one. So the best spider turns up first.
"""

import numpy as np

from distcover.arrays import Flags, Floats, Ints, ints
from distcover.clock import Deadline
from distcover.kernels.adjacency import Adjacency
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import find, heap_pop, heap_push

_EVENTS_PER_SLICE = 200_000


def merge_groups(
    entering: Adjacency, heads: Ints, costs: Floats, members: Flags, root: int, deadline: Deadline
) -> Ints | None:
    """Arcs along which the root reaches every member, or None if time runs out."""
    n, m = len(members), len(heads)
    tails = np.empty(m, dtype=np.int64)
    tails[entering.edge] = entering.neighbour
    by_cost = np.argsort(costs, kind="stable")[::-1]
    entry = np.full(n, -1, dtype=np.int64)
    entry[heads[by_cost]] = by_cost
    entry[(entry >= 0) & np.isinf(np.append(costs, 0.0)[entry])] = -1
    nodes = np.full((4, n), -1, dtype=np.int64)
    nodes[0] = np.arange(n)
    legs, lengths = np.full((2, m), -1, dtype=np.int64), np.zeros(m)
    bought = np.zeros(m, dtype=np.bool_)
    first = np.flatnonzero(members[heads] & (heads != root) & np.isfinite(costs))
    first = first[np.argsort(costs[first], kind="stable")]
    keys, items, size = costs[first], ints(first * n + heads[first]), len(first)
    nodes[1, members] = np.flatnonzero(members)
    while size:
        if deadline.expired:
            return None
        if size + 2 * n >= len(keys):
            keys, items = np.resize(keys, 2 * size + 4 * n), np.resize(items, 2 * size + 4 * n)
        size = _merge(
            *entering, tails, heads, costs, members, entry, nodes, legs, lengths, bought,
            keys, items, size,
        )  # fmt: skip
    return ints(np.flatnonzero(bought))


@kernel
def _merge(
    start: Ints, tail: Ints, arc_in: Ints, tails: Ints, heads: Ints, costs: Floats, members: Flags,
    entry: Ints, nodes: Ints, legs: Ints, lengths: Floats, bought: Flags,
    keys: Floats, items: Ints, size: int,
) -> int:  # fmt: skip
    """An event is `arc * n + leader` for a search's next step, or `-1 - centre` for a spider."""
    leaders, searched_by, onward, first_leg = nodes[0], nodes[1], nodes[2], nodes[3]
    n = len(members)
    for _ in range(_EVENTS_PER_SLICE):
        if size == 0 or size + 2 * n >= len(keys):
            break
        reach, event = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if event < 0:
            centre = -1 - event
            host = find(leaders, tails[entry[centre]])
            ratio = _ratio(centre, host, costs[entry[centre]], leaders, first_leg, legs, lengths)
            if ratio <= reach:
                bought[entry[centre]] = True
                leg = first_leg[centre]
                while leg >= 0:
                    leader = legs[0, leg]
                    if leaders[leader] == leader and leader != host:
                        _buy(leg, leader, heads, members, onward, first_leg, legs, bought)
                        leaders[leader] = host
                    leg = legs[1, leg]
            elif ratio < np.inf:
                size = heap_push(keys, items, size, ratio, event)
            continue
        arc, leader = event // n, event % n
        node = tails[arc]
        if leaders[leader] != leader:
            continue
        if not members[node]:
            if _leg_of(node, leader, first_leg, legs) >= 0:
                continue
            _add_leg(node, arc, leader, first_leg, legs)
            lengths[arc] = reach
            if entry[node] >= 0:
                size = heap_push(keys, items, size, reach, -1 - node)
        elif find(leaders, node) != leader:
            _buy(arc, leader, heads, members, onward, first_leg, legs, bought)
            leaders[leader] = find(leaders, node)
            continue
        elif searched_by[node] == leader:
            continue
        else:
            searched_by[node], onward[node] = leader, arc
        for place in range(start[node], start[node + 1]):
            if costs[arc_in[place]] < np.inf and searched_by[tail[place]] != leader:
                further = reach + costs[arc_in[place]]
                size = heap_push(keys, items, size, further, arc_in[place] * n + leader)
    return size


@inline
def _ratio(
    centre: int,
    host: int,
    total: float,
    leaders: Ints,
    first_leg: Ints,
    legs: Ints,
    lengths: Floats,
) -> float:
    count, leg = 0, first_leg[centre]
    while leg >= 0:
        if leaders[legs[0, leg]] == legs[0, leg] and legs[0, leg] != host:
            total, count = total + lengths[leg], count + 1
        leg = legs[1, leg]
    return total / count if count else np.inf


@inline
def _leg_of(centre: int, leader: int, first_leg: Ints, legs: Ints) -> int:
    leg = first_leg[centre]
    while leg >= 0 and legs[0, leg] != leader:
        leg = legs[1, leg]
    return int(leg)


@inline
def _add_leg(centre: int, arc: int, leader: int, first_leg: Ints, legs: Ints) -> None:
    """A centre's legs are a list through its arcs, which former leaders hand on."""
    if legs[0, arc] < 0:
        legs[1, arc], first_leg[centre] = first_leg[centre], arc
    legs[0, arc] = leader


@inline
def _buy(
    arc: int, leader: int, heads: Ints, members: Flags, onward: Ints, first_leg: Ints, legs: Ints,
    bought: Flags,
) -> None:  # fmt: skip
    """Buy an arc and the rest of the way to a leader."""
    bought[arc] = True
    while heads[arc] != leader:
        node = heads[arc]
        arc = onward[node] if members[node] else _leg_of(node, leader, first_leg, legs)
        bought[arc] = True
