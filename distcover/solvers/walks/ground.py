"""What the search on walks knows of the graph, and its ways from one stop to the next.

Node -1 stands for "anywhere", at a free start or end. It is the last row of `cells`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, frozen
from distcover.kernels.adjacency import arcs_from
from distcover.kernels.jit import inline, step
from distcover.kernels.paths import Network
from distcover.kernels.primitives import (
    Heap,
    RecordArray,
    heap_pop,
    heap_push,
    new_heap,
    record_type,
)
from distcover.problems import Problem

#: A node's place on a floor and the visit that serves it, or -1. With disjoint parts, `owner` makes
#: `count` visits to it.
CELL = record_type("x y where owner count", real="service")
#: One place in a walk: the cost of the step to it, of the turn at it, and of all before that turn.
VISIT = record_type("node walk serves", real="step bend total")
#: What a search for a way knows of a node or, where turns count, of an arc.
LABEL = record_type("stamp node parent entry", real="cost")
#: No step costs less than `least`, and if `uniform` none costs more. `work` counts towards a slice.
RULES = record_type(
    "uniform directed disjoint hard overs stamp work", real="turn least heat spread"
)


class Ground(NamedTuple):
    """The arcs, the stops, and for each stop, root and end the stops around it."""

    start: Ints
    neighbour: Ints
    costs: Floats
    near_start: Ints
    near: Ints
    stops: Ints

    @classmethod
    def of(cls, network: Network, stops: Ints, anchors: Ints) -> "Ground":
        """Two stops are near if their cells in the network's Voronoi diagram touch."""
        n, tails, heads = network.n, network.tails, network.heads
        either_way = Network(n, tails, heads, network.costs) if network.directed else network
        source = either_way.regions(np.union1d(stops, anchors)).source
        first, second = source[np.append(tails, heads)], source[np.append(heads, tails)]
        near = arcs_from(n, *np.divmod(distinct((first * n + second)[first != second]), n))
        start, neighbour, edge = network.adjacency
        return cls(start, neighbour, network.costs[edge], near.start, near.neighbour, stops)

    def frozen(self) -> "Ground":
        return Ground(*map(frozen, list[Any](self)))


class Finder(NamedTuple):
    """Room for one search, and for the ways that one move needs."""

    labels: RecordArray
    heap: Heap
    ways: RecordArray


def new_cells(problem: Problem) -> RecordArray:
    cells, floor = np.zeros(problem.graph.n + 1, CELL), problem.graph.floor
    cells["where"] = -1
    if floor is not None:
        cells["x"][:-1], cells["y"][:-1] = floor.columns, floor.rows
    if problem.service is not None:
        cells["service"][:-1] = problem.service
    return cells


def new_finder(ground: Ground) -> Finder:
    room = len(ground.start) + len(ground.neighbour)
    heap = new_heap(4 * room)
    return Finder(np.zeros(room, LABEL), heap, np.zeros(2 * len(ground.start) + 8, VISIT))


@inline
def quarter_turns(cells: RecordArray, before: int, node: int, after: int) -> int:
    if before < 0 or after < 0:
        return 0
    one, two, three = cells[before], cells[node], cells[after]
    return int(1 - (two.x - one.x) * (three.x - two.x) - (two.y - one.y) * (three.y - two.y))


@inline
def steps_apart(cells: RecordArray, one: int, other: int) -> int:
    """On a floor, the fewest steps that there could be between two cells; elsewhere 0."""
    return int(abs(cells[one].x - cells[other].x) + abs(cells[one].y - cells[other].y))


@inline
def guess(cells: RecordArray, rules: Any, ends: tuple[int, int, int, int]) -> tuple[float, int]:
    """About the least cost of `find_way`, and the node before the target if that is known."""
    before, source, target, after = ends
    if source < 0 or target < 0 or source == target:
        return 0.0, -1
    apart = steps_apart(cells, source, target)
    if apart != 1:
        is_askew = cells[source].x != cells[target].x and cells[source].y != cells[target].y
        return rules.least * max(apart, 1) + rules.turn * is_askew, -1
    turns = quarter_turns(cells, before, source, target)
    return rules.least + rules.turn * (turns + quarter_turns(cells, source, target, after)), source


@step
def find_way(
    ground: Ground,
    finder: Finder,
    cells: RecordArray,
    rules: Any,
    ends: tuple[int, int, int, int],
    walker: tuple[int, int, int],
    limit: float,
) -> tuple[float, int]:
    """The cheapest way between the middle two `ends`, with the turns at both, by A*.

    `walker` is the walk, its root, and the number of `finder.ways` in use. Appends the visits after
    the source, and returns the cost and that number anew. Beyond the limit the cost is infinite.
    """
    (before, source, target, after), (walk, root, used), (labels, heap, ways) = ends, walker, finder
    if source < 0 or target < 0 or source == target:
        ways[used].node, ways[used].step = target, 0.0
        return 0.0, used + 1
    for entry in range(ground.start[source], ground.start[source + 1] if rules.uniform else 0):
        if ground.neighbour[entry] == target:
            ways[used].node, ways[used].step = target, rules.least
            return guess(cells, rules, ends)[0], used + 1
    rules.stamp += 1
    origin, goal = len(labels) - 1, -1
    labels[origin].node, labels[origin].parent, labels[origin].cost = source, -1, 0.0
    size = heap_push(heap, 0, 0.0, origin)
    while size > 0 and goal < 0 and size + len(labels) < len(heap.keys):
        at, size = heap.items[0], heap_pop(heap, size)
        node, rules.work = labels[at].node, rules.work + 2
        came = before if at == origin else labels[labels[at].parent].node
        goal = at if node == target else -1
        for entry in range(ground.start[node], ground.start[node + 1] if goal < 0 else 0):
            other = ground.neighbour[entry]
            is_taken = rules.disjoint and cells[other].count and cells[other].owner != walk
            if is_taken and other != root:
                continue
            turns = quarter_turns(cells, came, node, other)
            turns += quarter_turns(cells, node, other, after) if other == target else 0
            cost = labels[at].cost + ground.costs[entry] + rules.turn * turns
            key = cost + rules.least * steps_apart(cells, other, target)
            state = entry if rules.turn else other
            label = labels[state]
            if key <= limit and (label.stamp != rules.stamp or cost < label.cost):
                label.stamp, label.node, label.cost = rules.stamp, other, cost
                label.parent, label.entry = at, entry
                size = heap_push(heap, size, key, state)
    at, count = goal, 0
    while 0 <= at != origin:
        at, count = labels[at].parent, count + 1
    if goal < 0 or used + count + 8 > len(ways):
        return math.inf, used
    at = goal
    for place in range(used + count - 1, used - 1, -1):
        ways[place].node, ways[place].step = labels[at].node, ground.costs[labels[at].entry]
        at = labels[at].parent
    return labels[goal].cost, used + count
