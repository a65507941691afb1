"""A move, written as a list of stretches of the walks as they are: what it costs, and making it.

Each stretch runs, either way, between two visits that serve a stop or bound a walk. Ways join one
stretch to the next. Running totals price a stretch of any length at once; only a move that is made
takes time in proportion to the walks.
"""

import math
from typing import Any, NamedTuple

from distcover.basics.arrays import Ints
from distcover.kernels.jit import inline, step
from distcover.kernels.primitives import RecordArray, record_type
from distcover.solvers.walks.ground import Finder, Ground, find_way, guess, quarter_turns

#: A walk lies in `visits[first : last + 1]`, and may grow up to `limit`. It pays `rate` for its
#: load, and a square for the excess over `level`.
WALK = record_type("first last limit", real="load cap level rate")
#: The columns of a move: a stretch, the walk that takes it, and where the way to it ends in `ways`.
FROM, TO, TAKER, WAY_END = range(4)


class Walks(NamedTuple):
    visits: RecordArray
    walks: RecordArray
    cells: RecordArray
    #: One record of `RULES`.
    rules: Any
    #: Room to put new walks together.
    spare: RecordArray


@inline
def energy_change(rules: Any, walk: Any, load: float) -> float:
    if rules.hard and load > walk.cap and load > walk.load:
        return math.inf
    over, was_over = max(0.0, load - walk.level), max(0.0, walk.load - walk.level)
    return float(walk.rate * (load - walk.load) + rules.spread * (over**2 - was_over**2))


@inline
def set_load(rules: Any, walk: Any, load: float) -> None:
    rules.overs += (load > walk.cap) - (walk.load > walk.cap)
    walk.load = load


@inline
def _inside(visits: RecordArray, cells: RecordArray, one: int, other: int) -> float:
    """A stretch's cost, without the turns at its ends."""
    low, high = visits[min(one, other)], visits[max(one, other)]
    return float(high.total - low.total + cells[low.node].service - low.bend * (one != other))


@inline
def _neighbours(visits: RecordArray, one: int, other: int) -> tuple[int, int]:
    """A stretch's second node and its last but one, or -1 if it has only one."""
    if one == other:
        return -1, -1
    way = 1 if other > one else -1
    return visits[one + way].node, visits[other - way].node


@inline
def estimate(state: Walks, move: Ints, rows: int) -> float:
    """The move's change in energy, if all its ways are as short as they could be."""
    visits, walks, cells, rules, _ = state
    change, load, before, node = 0.0, 0.0, -1, -1
    for row in range(rows):
        one, other, walk = move[row, FROM], move[row, TO], walks[move[row, TAKER]]
        second, last_but_one = _neighbours(visits, one, other)
        if one == walk.first:
            load, before = visits[one].total, -1
        else:
            cost, before = guess(cells, rules, (before, node, visits[one].node, second))
            load += cost
        load += _inside(visits, cells, one, other)
        before, node = before if one == other else last_but_one, visits[other].node
        if other == walk.last:
            change += energy_change(rules, walk, load)
    return change


@inline
def price(
    ground: Ground, finder: Finder, state: Walks, move: Ints, rows: int, slack: float
) -> tuple[float, int]:
    """Find the ways, unless they cost `slack` more than estimated. Returns the change in energy,
    and how many visits the ways have. With disjoint parts, those visits then hold their nodes.
    """
    visits, walks, cells, rules, _ = state
    change, load, before, node, used, length = 0.0, 0.0, -1, -1, 0, 0
    for row in range(rows):
        one, other, taker = move[row, FROM], move[row, TO], move[row, TAKER]
        walk, (second, last_but_one) = walks[taker], _neighbours(visits, one, other)
        if one == walk.first:
            load, before, length = visits[one].total, -1, 0
        else:
            ends, began = (before, node, visits[one].node, second), used
            least, walker = guess(cells, rules, ends)[0], (taker, visits[walk.first].node, used)
            limit = least * (1 + 1e-9) + slack / walk.rate
            cost, used = find_way(ground, finder, cells, rules, ends, walker, limit)
            if cost == math.inf:
                return math.inf, used
            hold(state, finder.ways, began, used, taker)
            load, slack = load + cost, max(0.0, slack - (cost - least) * walk.rate)
            before = finder.ways[used - 2].node if used - began > 1 else node
            length += used - began
        move[row, WAY_END] = used
        load, length = load + _inside(visits, cells, one, other), length + abs(other - one)
        before, node = before if one == other else last_but_one, visits[other].node
        if other == walk.last:
            fits = walk.first + length < walk.limit
            change += energy_change(rules, walk, load) if fits else math.inf
    return change, used


@step
def hold(state: Walks, visits: RecordArray, low: int, high: int, walk: int) -> None:
    """Count these visits at their nodes as the walk's, or take them off if the walk is -1."""
    for place in range(low, high if state.rules.disjoint else 0):
        cell = state.cells[visits[place].node]
        cell.count += 1 if walk >= 0 else -1
        cell.owner = walk if walk >= 0 else cell.owner


@inline
def make(state: Walks, ways: RecordArray, move: Ints, rows: int) -> None:
    """Make a move that has been priced. A walk's first stretch stays where it is."""
    visits, walks, _, rules, spare = state
    size = used = 0
    for row in range(rows):
        one, other, walk = move[row, FROM], move[row, TO], walks[move[row, TAKER]]
        if one == walk.first:
            hold(state, visits, other + 1, walk.last + 1, -1)
            continue
        while used < move[row, WAY_END]:
            spare[size].node, spare[size].step = ways[used].node, ways[used].step
            used += 1
            spare[size].serves, size = used == move[row, WAY_END], size + 1
        way = 1 if other > one else -1
        for place in range(one + way, other + way, way):
            spare[size].node, spare[size].serves = visits[place].node, visits[place].serves
            spare[size].step, size = visits[place if way > 0 else place + 1].step, size + 1
        move[row, WAY_END] = size
    size = 0
    for row in range(rows):
        taker = move[row, TAKER]
        if row and move[row - 1, TAKER] == taker:
            continue
        end, kept = row, move[row, TO]
        while end + 1 < rows and move[end + 1, TAKER] == taker:
            end += 1
        walks[taker].last = kept + move[end, WAY_END] - size
        for place in range(kept + 1, walks[taker].last + 1):
            visit, new, size = visits[place], spare[size], size + 1
            visit.node, visit.serves, visit.step = new.node, new.serves, new.step
        hold(state, visits, kept + 1, walks[taker].last + 1, taker)
        add_up(state, taker, kept)
    rules.work += size // 8


@step
def add_up(state: Walks, number: int, kept: int) -> None:
    """Work out the turns, the totals and who serves whom, after the place `kept` of a walk."""
    visits, walks, cells, rules, _ = state
    walk = walks[number]
    for place in range(kept + 1, walk.last + 1):
        visit, previous = visits[place], visits[place - 1]
        before = visits[place - 2].node if place - 1 > walk.first else -1
        previous.bend = rules.turn * quarter_turns(cells, before, previous.node, visit.node)
        visit.total = previous.total + previous.bend + visit.step
        if visit.serves and place < walk.last:
            cells[visit.node].where = place
            visit.total += cells[visit.node].service
    set_load(rules, walk, visits[walk.last].total)
