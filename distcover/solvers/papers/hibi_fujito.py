"""After Hibi and Fujito, *Multi-rooted greedy approximation of directed Steiner trees with
applications*, 2012.

Their greedy merging, in `merge_groups`, on the reduced costs that Nguyen's first phase leaves.
It gives directed tree cover the logarithmic factor that `nguyen_directed` lacks. The factor is
proved in docs/departures.md, and not taken from their text.
"""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, ints, marked
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.adjacency import Adjacency, Costed
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import Heap, find, heap_pop, heap_push
from distcover.problems import EdgeCover
from distcover.solution import Solution
from distcover.solvers.edge_cover.bounds.cut_lp import WarmStart
from distcover.solvers.edge_cover.building import tree_within
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.edge_cover.per_root import Rooted, Roots, conclude, over_roots
from distcover.solvers.papers.nguyen_directed import Dual

_EVENTS_PER_SLICE = 200_000


def spider_greedy(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Greedy merging after Hibi and Fujito (2012). Factor 2 H(n-1), every arc required.

    Per root: enter every pair by raising its dual; then keep buying the spider with the least
    reduced cost per group that it joins to another, until the root leads them all. Near-linear
    in practice, O(nm log n) at worst. It is in none of the papers: it repairs Nguyen's factor.
    """
    finished = over_roots(problem, context, spider_tree, roots)
    if finished:
        context.report(guarantee=spider_factor(problem.graph.n))
    return conclude(problem, context, finished, None)


def spider_factor(n: int) -> float:
    return 2 * sum(1 / k for k in range(1, max(2, n)))


def spider_tree(
    instance: Instance, root: int, deadline: Deadline, _: WarmStart | None = None
) -> Rooted:
    instance = instance.listed()
    dual = Dual(instance, root)
    dual.enter_pairs()
    members = dual.entered_nodes() | marked(instance.n, [root])
    bought = merge_groups(
        instance.entering, instance.arcs.heads, dual.reduced, members, root, deadline
    )
    if bought is None:
        return dual.answer(None)
    return dual.answer(tree_within(instance, ints(np.unique(bought % max(1, instance.m))), root))


class _Groups(NamedTuple):
    members: Flags
    #: Per node: its leader, who searched it last, its arc towards that one, and its first leg.
    nodes: Ints
    #: Per arc: the leader whose leg it is, and the centre's next leg.
    legs: Ints
    lengths: Floats
    bought: Flags


def merge_groups(
    entering: Adjacency, heads: Ints, costs: Floats, members: Flags, root: int, deadline: Deadline
) -> Ints | None:
    """Arcs along which the root reaches every member, or None if time runs out.

    The other nodes must be independent. Every leader searches backwards, all at the same pace. A
    search that meets another group has found a spider with one leg; a node outside the groups whose
    entering arc the searches that reached it can pay for between them is the centre of a larger
    one. So the best spider turns up first.
    """
    n, m = len(members), len(heads)
    tails = np.empty(m, dtype=np.int64)
    tails[entering.edge] = entering.neighbour
    by_cost = np.argsort(costs, kind="stable")[::-1]
    entry = np.full(n, -1, dtype=np.int64)
    entry[heads[by_cost]] = by_cost
    entry[(entry >= 0) & np.isinf(np.append(costs, 0.0)[entry])] = -1
    nodes = np.full((4, n), -1, dtype=np.int64)
    nodes[0] = np.arange(n)
    groups = _Groups(members, nodes, np.full((2, m), -1), np.zeros(m), np.zeros(m, np.bool_))
    first = np.flatnonzero(members[heads] & (heads != root) & np.isfinite(costs))
    first = first[np.argsort(costs[first], kind="stable")]
    heap, size = Heap(costs[first], ints(first * n + heads[first])), len(first)
    nodes[1, members] = np.flatnonzero(members)
    while size:
        if deadline.expired:
            return None
        if size + 2 * n >= len(heap.keys):
            heap = Heap(
                np.resize(heap.keys, 2 * size + 4 * n), np.resize(heap.items, 2 * size + 4 * n)
            )
        size = _merge(Costed(*entering, costs), tails, heads, entry, groups, heap, size)
    return ints(np.flatnonzero(groups.bought))


@kernel
def _merge(
    into: Costed, tails: Ints, heads: Ints, entry: Ints, groups: _Groups, heap: Heap, size: int
) -> int:
    """An event is `arc * n + leader` for a search's next step, or `-1 - centre` for a spider."""
    (start, tail, arc_in, costs), (members, nodes, legs, lengths, bought) = into, groups
    leaders, searched_by, onward, first_leg = nodes[0], nodes[1], nodes[2], nodes[3]
    n = len(members)
    for _ in range(_EVENTS_PER_SLICE):
        if size == 0 or size + 2 * n >= len(heap.keys):
            break
        reach, event = heap.keys[0], heap.items[0]
        size = heap_pop(heap, size)
        if event < 0:
            centre = -1 - event
            host = find(leaders, tails[entry[centre]])
            ratio = _ratio(centre, host, costs[entry[centre]], groups)
            if ratio <= reach:
                bought[entry[centre]] = True
                leg = first_leg[centre]
                while leg >= 0:
                    leader = legs[0, leg]
                    if leaders[leader] == leader and leader != host:
                        _buy(leg, leader, heads, groups)
                        leaders[leader] = host
                    leg = legs[1, leg]
            elif ratio < np.inf:
                size = heap_push(heap, size, ratio, event)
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
                size = heap_push(heap, size, reach, -1 - node)
        elif find(leaders, node) != leader:
            _buy(arc, leader, heads, groups)
            leaders[leader] = find(leaders, node)
            continue
        elif searched_by[node] == leader:
            continue
        else:
            searched_by[node], onward[node] = leader, arc
        for place in range(start[node], start[node + 1]):
            if costs[arc_in[place]] < np.inf and searched_by[tail[place]] != leader:
                further = reach + costs[arc_in[place]]
                size = heap_push(heap, size, further, arc_in[place] * n + leader)
    return size


@inline
def _ratio(centre: int, host: int, total: float, groups: _Groups) -> float:
    leaders, first_leg, legs = groups.nodes[0], groups.nodes[3], groups.legs
    count, leg = 0, first_leg[centre]
    while leg >= 0:
        if leaders[legs[0, leg]] == legs[0, leg] and legs[0, leg] != host:
            total, count = total + groups.lengths[leg], count + 1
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
def _buy(arc: int, leader: int, heads: Ints, groups: _Groups) -> None:
    """Buy an arc and the rest of the way to a leader."""
    members, nodes, legs, _, bought = groups
    onward, first_leg = nodes[2], nodes[3]
    bought[arc] = True
    while heads[arc] != leader:
        node = heads[arc]
        arc = onward[node] if members[node] else _leg_of(node, leader, first_leg, legs)
        bought[arc] = True
