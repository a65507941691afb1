"""The local search for tree covers, directed or not."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from distcover.basics import clock
from distcover.basics.arrays import Ints, floats, frozen, ints, ordering, places_among
from distcover.basics.clock import Deadline
from distcover.kernels.forests import rooted_forest
from distcover.kernels.primitives import new_heap, random_state
from distcover.solution import Piece
from distcover.solvers.edge_cover.building import tree_on
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.edge_cover.search import tree_moves
from distcover.solvers.edge_cover.search.tree_moves import OUT, TOP, SortedArcs, Tree

# Temperatures, as fractions of a typical arc of the tree.
_HOT, _COLD = 0.25, 0.02
# With whole costs, the useful temperatures lie no lower than these.
_WHOLE_HOT, _WHOLE_COLD = 1.5, 0.2
_SLICE_SECONDS = 0.02
_COUNTED_SLICE = 2000
_FEWEST_SLICES = 10
#: Ctrl-C is heard only between calls of the kernel.
_CALL_MOVES = 1000


def search_trees(
    instance: Instance, start: Piece, rng: Generator, deadline: Deadline, moves: int | None = None
) -> Iterator[Piece]:
    """Anneal once, over the time left or over so many moves, and yield each better tree."""
    graph = _sorted_arcs(instance)
    tree = _working_tree(instance, start)
    used = graph.costs[tree.arc[tree.arc >= 0]]
    if not used.any():
        return
    typical, ceiling = float(used[used > 0].mean()), float(used.max())
    random, best = random_state(rng), tree.totals[tree_moves.BEST]
    cold = max(_COLD * typical, _WHOLE_COLD * instance.whole_costs)
    hot = max(_HOT * typical, _WHOLE_HOT * instance.whole_costs)
    for progress, count in _schedule(deadline, moves, instance.n):
        scale = floats([hot * (cold / hot) ** progress, typical, ceiling])
        starts = _starts(graph, tree)
        for done in range(0, count, _CALL_MOVES):
            tree_moves.anneal(graph, tree, starts, min(_CALL_MOVES, count - done), scale, random)
        if tree.totals[tree_moves.COST] < tree.totals[tree_moves.BEST]:
            tree.best_arc[:], tree.totals[tree_moves.BEST] = tree.arc, tree.totals[tree_moves.COST]
        if tree.totals[tree_moves.BEST] < best - 1e-9 * typical:
            best = tree.totals[tree_moves.BEST]
            yield tree_on(instance, tree.best_arc != OUT, int(np.argmax(tree.best_arc == TOP)))


def _schedule(deadline: Deadline, iterations: int | None, n: int) -> Iterator[tuple[float, int]]:
    """How far the schedule has come, and how many moves to make next."""
    if iterations is not None:
        moves = max(1, min(max(_COUNTED_SLICE, n // 4), iterations // _FEWEST_SLICES))
        for done in range(0, iterations, moves):
            if deadline.expired:
                return
            yield (done + moves) / iterations, moves
        return
    total, moves = deadline.remaining, 200
    # The work between slices grows with the graph, so the slices do too.
    seconds = max(_SLICE_SECONDS, n * 4e-6)
    while not deadline.expired:
        began = clock.now()
        yield 1 - deadline.remaining / total, moves
        wanted = min(seconds, deadline.remaining + 1e-3) / max(clock.now() - began, 1e-6)
        moves = max(50, int(moves * min(2.0, wanted)), n // 100)


def _starts(graph: SortedArcs, tree: Tree) -> Ints:
    """The tree's nodes and their neighbours: a small tree in a large graph wastes no moves."""
    near = tree.arc != OUT
    if 2 * near.sum() > len(near):
        return ints(np.arange(len(near)))
    inside = np.flatnonzero(near)
    near[graph.heads[near[graph.tails]]] = True
    return ints(np.append(np.flatnonzero(near), inside))


@lru_cache(maxsize=1)
def _sorted_arcs(instance: Instance) -> SortedArcs:
    tails, heads, costs = instance.arcs
    by_cost = costs.argsort(kind="stable")
    out = instance.leaving.start, frozen(by_cost[ordering(tails[by_cost])])
    into = instance.entering.start, frozen(by_cost[ordering(heads[by_cost])])
    twin = 0 if instance.directed else instance.m
    root = int(instance.roots[0]) if instance.rooted else -1
    return SortedArcs(*out, *into, tails, heads, costs, *instance.partners[:2], twin, root)


def _working_tree(instance: Instance, start: Piece) -> Tree:
    n, (tails, _, costs) = instance.n, instance.arcs
    edges = places_among(instance.edges, start.edges)
    forest = rooted_forest(n, instance.tails[edges], instance.heads[edges], ints([start.start]))
    nodes = forest.order[1:]
    arcs = edges[forest.parent_edge[nodes]]
    arcs = np.where(instance.heads[arcs] == nodes, arcs, arcs + instance.m)
    parent, arc = np.full(n, OUT, dtype=np.int64), np.full(n, OUT, dtype=np.int64)
    parent[nodes], arc[nodes] = tails[arcs], arcs
    parent[start.start] = arc[start.start] = TOP
    ends, others = instance.demands.ravel(), instance.demands[:, ::-1].ravel()
    duties = ints(np.bincount(ends[(arc[others] == OUT) & (ends != others)], minlength=n))
    duties[instance.terminal] += n
    counts, cost = np.zeros(5, dtype=np.int64), float(costs[arcs].sum())
    counts[tree_moves.TOPS] = 1

    log_node, log_arc, tasks = np.zeros((3, 6 * n + 200), dtype=np.int64)
    children, totals = ints(np.bincount(tails[arcs], minlength=n)), floats([0.0, cost, cost])
    state = parent, arc, children, duties, arc.copy(), counts, totals, log_node, log_arc
    top, top_known_in, seen_in, onward = np.zeros((4, n), dtype=np.int64)
    search = seen_in, onward, np.zeros(n), new_heap(len(tails) + n + 2)
    return Tree(*state, top, top_known_in, *search, tasks)
