"""Annealing on one out-tree with optional nodes, by ruin and recreate.

A move either adds a node, or removes a few and mends the tree along shortest paths. A path may run
backwards through the fragment that it reconnects, which refunds those nodes' arcs: on an undirected
graph that turns the fragment over for free. New nodes then adopt their neighbours where that is
cheaper, and leaves that no demand needs fall off. Every change is logged, so a move can be undone.
"""

import math
from typing import NamedTuple

from distcover.basics.arrays import Floats, Ints
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import Heap, RandomState, below, heap_pop, heap_push, uniform

#: In `Tree.parent`: a node at the top of the tree or of a fragment, and one outside the tree.
TOP, OUT = -1, -2
#: The places in `Tree.counts`.
LOGGED, TOPS, MOVE, SEARCH, SINCE_SAVED = range(5)
#: The places in `Tree.totals`.
CHANGE, COST, BEST = range(3)

_MOST_RUINED = 12
_LONGEST_CYCLE = 30
_INSERTION_SHARE = 0.3

#: Two nodes of which one is to be joined, and a node that the way must avoid.
_Ends = tuple[int, int, int]


class SortedArcs(NamedTuple):
    """The graph. Each node's arcs are sorted by cost; `twin` is the reverse arc's offset, or 0."""

    out_start: Ints
    out_arc: Ints
    in_start: Ints
    in_arc: Ints
    tails: Ints
    heads: Ints
    costs: Floats
    partner_start: Ints
    partner: Ints
    twin: int
    #: The root that must stay, or -1.
    root: int


class Tree(NamedTuple):
    """The current tree, the best one's arcs, and room to work in."""

    parent: Ints
    arc: Ints
    children: Ints
    #: How many of a node's demands only it meets; a terminal's own demand counts.
    duties: Ints
    best_arc: Ints
    counts: Ints
    totals: Floats
    log_node: Ints
    log_arc: Ints
    top: Ints
    top_known_in: Ints
    seen_in: Ints
    onward: Ints
    distance: Floats
    heap: Heap
    tasks: Ints


@kernel
def anneal(
    graph: SortedArcs, tree: Tree, starts: Ints, moves: int, scale: Floats, random: RandomState
) -> None:
    """Try moves at the nodes `starts`. `scale` is the temperature, a usual arc and the dearest."""
    temperature, typical, ceiling = scale[0], scale[1], scale[2]
    counts, totals = tree.counts, tree.totals
    for _ in range(moves):
        node = starts[below(random, len(starts))]
        counts[LOGGED], totals[CHANGE] = 0, 0.0
        counts[MOVE] += 1
        counts[SINCE_SAVED] += 1
        allowed = -temperature * math.log(1.0 - uniform(random))
        if tree.parent[node] == OUT:
            done = uniform(random) < _INSERTION_SHARE and _insert(graph, tree, node)
        else:
            done = _rebuild(graph, tree, node, allowed + 2 * typical * uniform(random), random)
        if done:
            _adopt_and_prune(graph, tree, ceiling)
        if done and totals[CHANGE] <= allowed:
            totals[COST] += totals[CHANGE]
            if totals[COST] < totals[BEST] - 1e-9 * typical and (
                200 * counts[SINCE_SAVED] > len(tree.arc)
            ):
                totals[BEST], counts[SINCE_SAVED] = totals[COST], 0
                for other in range(len(tree.arc)):
                    tree.best_arc[other] = tree.arc[other]
        else:
            for step in range(counts[LOGGED] - 1, -1, -1):
                _assign(graph, tree, tree.log_node[step], tree.log_arc[step])


@inline
def _assign(graph: SortedArcs, tree: Tree, node: int, arc: int) -> None:
    """Give a node its entering arc, or make it `TOP` or `OUT`."""
    old = tree.arc[node]
    if old >= 0:
        tree.children[tree.parent[node]] -= 1
        tree.totals[CHANGE] -= graph.costs[old]
    tree.arc[node] = tree.parent[node] = arc
    if arc >= 0:
        tree.parent[node] = graph.tails[arc]
        tree.children[graph.tails[arc]] += 1
        tree.totals[CHANGE] += graph.costs[arc]
    tree.counts[TOPS] += (arc == TOP) - (old == TOP)
    if (old == OUT) != (arc == OUT):
        step = 1 if arc == OUT else -1
        for entry in range(graph.partner_start[node], graph.partner_start[node + 1]):
            if graph.partner[entry] != node:
                tree.duties[graph.partner[entry]] += step


@inline
def _change(graph: SortedArcs, tree: Tree, node: int, arc: int) -> None:
    step = tree.counts[LOGGED]
    tree.log_node[step], tree.log_arc[step] = node, tree.arc[node]
    tree.counts[LOGGED] = step + 1
    _assign(graph, tree, node, arc)


@inline
def _log_is_full(tree: Tree) -> bool:
    return bool(tree.counts[LOGGED] + 2 * len(tree.arc) + _LONGEST_CYCLE >= len(tree.log_node))


@inline
def _insert(graph: SortedArcs, tree: Tree, node: int) -> bool:
    for entry in range(graph.in_start[node], graph.in_start[node + 1]):
        if tree.parent[graph.tails[graph.in_arc[entry]]] != OUT:
            _change(graph, tree, node, graph.in_arc[entry])
            return True
    return False


@inline
def _rebuild(
    graph: SortedArcs, tree: Tree, centre: int, budget: float, random: RandomState
) -> bool:
    """Remove nodes along a random walk, then meet the demands and join the fragments again."""
    duties = tree.duties[centre]
    optional = centre != graph.root and duties < len(tree.arc)
    # A node with many duties is rarely worth replacing by all its partners.
    banned = centre if optional and uniform(random) * max(1, duties) ** 3 < 0.85 else -1
    if optional and banned < 0 and uniform(random) * duties**2 > 1:
        return False
    node = centre
    for _ in range(_MOST_RUINED):
        duties = tree.duties[node]
        if node == centre or duties >= len(tree.arc) or uniform(random) * duties < 2:
            _remove(graph, tree, node)
        outs, ins = graph.out_start[node + 1] - graph.out_start[node], graph.in_start[node]
        ways = min(outs, 8) + min(graph.in_start[node + 1] - ins, 8)
        if ways == 0 or uniform(random) < 0.4:
            break
        way = below(random, ways)
        if way < min(outs, 8):
            node = graph.heads[graph.out_arc[graph.out_start[node] + way]]
        else:
            node = graph.tails[graph.in_arc[ins + way - min(outs, 8)]]
    tasks = tree.counts[LOGGED]
    for place in range(tasks):
        other = below(random, place + 1)
        tree.tasks[place] = tree.tasks[other]
        tree.tasks[other] = tree.log_node[place]
    noise = max(0.0, 2 * uniform(random) - 1)
    for place in range(tasks):
        node = tree.tasks[place]
        entry = graph.partner_start[node]
        while True:
            second = node
            if tree.parent[node] == OUT and tree.duties[node] > 0:
                while tree.parent[graph.partner[entry]] != OUT:
                    entry += 1
                second = graph.partner[entry]
            elif tree.parent[node] != TOP or tree.counts[TOPS] == 1:
                break
            limit = (budget - tree.totals[CHANGE]) * (1 + noise)
            ends = node, second, banned
            if _log_is_full(tree) or not _connect(graph, tree, ends, limit, noise, random):
                return False
    return bool(tree.counts[TOPS] == 1)


@inline
def _remove(graph: SortedArcs, tree: Tree, node: int) -> None:
    """Take out a node, and the idle paths that this leaves dangling above and below it."""
    size = 1
    tree.heap.items[0] = node
    while size > 0:
        size -= 1
        node = tree.heap.items[size]
        above = tree.parent[node]
        if above == OUT or node == graph.root:
            continue
        _change(graph, tree, node, OUT)
        entry = graph.out_start[node]
        while tree.children[node] > 0:
            child = graph.heads[graph.out_arc[entry]]
            entry += 1
            if tree.parent[child] == node:
                _change(graph, tree, child, TOP)
                if tree.duties[child] == 0 and tree.children[child] <= 1:
                    tree.heap.items[size] = child
                    size += 1
        if above >= 0 and tree.duties[above] == 0 and tree.children[above] == 0:
            tree.heap.items[size] = above
            size += 1


@inline
def _top_of(tree: Tree, node: int) -> int:
    """The top of a node's fragment. What it learns on the way up lasts for this move."""
    move, top = tree.counts[MOVE], node
    while tree.parent[top] >= 0:
        top = tree.top[top] if tree.top_known_in[top] == move else tree.parent[top]
    while node != top:
        above = tree.top[node] if tree.top_known_in[node] == move else tree.parent[node]
        tree.top[node], tree.top_known_in[node] = top, move
        node = above
    return top


@inline
def _connect(
    graph: SortedArcs, tree: Tree, ends: _Ends, limit: float, noise: float, random: RandomState
) -> bool:
    """Join a fragment's top, or either end of an unmet demand, to another fragment."""
    first, second, banned = ends
    tree.counts[SEARCH] += 1
    search, size, found = tree.counts[SEARCH], 0, -1
    own = first if tree.parent[first] == TOP else -1
    reach_inside = int(100 ** uniform(random))
    for end in range(2):
        node = second if end else first
        if node != banned and tree.seen_in[node] != search:
            tree.seen_in[node], tree.distance[node], tree.onward[node] = search, 0.0, -1
            size = heap_push(tree.heap, size, 0.0, node)
    while size > 0 and tree.heap.keys[0] < limit:
        reached, node = tree.heap.keys[0], tree.heap.items[0]
        size = heap_pop(tree.heap, size)
        if reached > tree.distance[node]:
            continue
        for entry in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = graph.in_arc[entry]
            other, cost = graph.tails[arc], graph.costs[arc]
            inside = own >= 0 and tree.parent[other] == node
            if reached + cost >= limit and not inside:
                if own < 0 or tree.children[node] == 0:
                    break
                continue
            if other == banned:
                continue
            if not inside:
                cost *= 1 + noise * uniform(random)
            if tree.parent[other] != OUT:
                if not inside and (own < 0 or _top_of(tree, other) != own):
                    if reached + cost < limit:
                        limit, found = reached + cost, arc
                    continue
                if other == own or reach_inside <= 0:
                    continue
                reach_inside -= 1
                cost = max(0.0, cost - graph.costs[tree.arc[other]])
            if tree.seen_in[other] != search or reached + cost < tree.distance[other]:
                tree.seen_in[other], tree.distance[other] = search, reached + cost
                tree.onward[other] = arc
                size = heap_push(tree.heap, size, reached + cost, other)
    if found < 0:
        return False
    host = _top_of(tree, graph.tails[found]) if own >= 0 else -1
    while found >= 0:
        node = graph.heads[found]
        _change(graph, tree, node, found)
        found = tree.onward[node]
    if own >= 0:
        tree.top[own], tree.top_known_in[own] = host, tree.counts[MOVE]
    return True


@inline
def _adopt_and_prune(graph: SortedArcs, tree: Tree, ceiling: float) -> None:
    for step in range(tree.counts[LOGGED]):
        node = tree.log_node[step]
        if tree.log_arc[step] == OUT:
            for entry in range(graph.out_start[node], graph.out_start[node + 1]):
                if graph.costs[graph.out_arc[entry]] > ceiling or _log_is_full(tree):
                    break
                _adopt(graph, tree, graph.out_arc[entry], ceiling)
    # The last changes come first, so that a new node is the last to be found idle.
    for step in range(tree.counts[LOGGED] - 1, -1, -1):
        node, old = tree.log_node[step], tree.log_arc[step]
        first, last = graph.partner_start[node], graph.partner_start[node + 1]
        for entry in range(first if old == OUT else last, last + 2):
            leaf = graph.partner[entry] if entry < last else node
            if entry == last and old >= 0:
                leaf = graph.tails[old]
            while tree.duties[leaf] == 0 and tree.children[leaf] == 0 and tree.parent[leaf] >= 0:
                above = tree.parent[leaf]
                _change(graph, tree, leaf, OUT)
                leaf = above


@inline
def _adopt(graph: SortedArcs, tree: Tree, arc: int, ceiling: float) -> None:
    """Bring an arc into the tree, if the short cycle that it closes has a dearer one to drop."""
    node, other, cost = graph.tails[arc], graph.heads[arc], graph.costs[arc]
    above = tree.parent[other]
    if above in (OUT, node) or tree.parent[node] == other:
        return
    # At equal cost, it still pays to take the children of a node that has no other use.
    frees = above >= 0 and tree.duties[above] == 0 and cost <= graph.costs[tree.arc[other]]
    direct = frees or (above >= 0 and cost < graph.costs[tree.arc[other]])
    if not direct and (graph.twin == 0 or cost >= ceiling):
        return
    meeting = _meeting_point(tree, node, other)
    if meeting < 0:
        return
    dropped = other if direct and meeting != other else -1
    dearest = graph.costs[tree.arc[other]] if dropped >= 0 else cost
    entry = arc
    for side in range(2 if graph.twin else 0):
        step = node if side else other
        while step != meeting:
            if graph.costs[tree.arc[step]] > dearest:
                dropped, dearest = step, graph.costs[tree.arc[step]]
                entry = (arc + graph.twin) % (2 * graph.twin) if side else arc
            step = tree.parent[step]
    while dropped >= 0:
        step = graph.heads[entry]
        old = tree.arc[step]
        _change(graph, tree, step, entry)
        if step == dropped:
            break
        entry = (old + graph.twin) % (2 * graph.twin)


@inline
def _meeting_point(tree: Tree, first: int, second: int) -> int:
    """The lowest common ancestor, if it is near."""
    tree.counts[SEARCH] += 1
    search = tree.counts[SEARCH]
    for _ in range(2 * _LONGEST_CYCLE):
        if first >= 0:
            if tree.seen_in[first] == search:
                return first
            tree.seen_in[first] = search
            first = tree.parent[first]
        first, second = second, first
    return -1
