"""Annealing on explicit walks.

One visit to each stop serves it; any others only pass. A move makes two near stops consecutive:
it reverses a stretch, moves one, or cuts a loop out and opens it elsewhere. On a floor the last of
these hands over a pair of lanes, or joins them up at another place. Where walks overlap, a stop can
also be handed to a visit that passes it.
"""

import math

from distcover.basics.arrays import Ints
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import RandomState, RecordArray, below, uniform
from distcover.solvers.walks import splicing
from distcover.solvers.walks.ground import Finder, Ground, steps_apart
from distcover.solvers.walks.splicing import FROM, TAKER, TO, Walks, energy_change, hold

#: A uniform number picks the first kind of move that it lies below, or else the loop.
_REVERSAL, _ONE_STOP, _STRETCH = 0.1, 0.18, 0.45
#: Of the moves at a way that passes nodes, the shares that hand a stop over, and find a new way.
_HANDOVER, _NEW_WAY = 0.3, 0.4
#: A move's own work, in the units of `rules.work`, and the moves between two jumps to any stop.
WORK_PER_MOVE, _WANDER = 4, 24
#: A loop reaches at most 2 to this power visits from where it is opened.
_LOOP_BITS = 9


@kernel
def anneal_walks(
    ground: Ground, finder: Finder, state: Walks, move: Ints, random: RandomState, moves: int
) -> int:
    """Try moves until all walks are within their caps, unless those are hard; return the work."""
    visits, walks, cells, rules, _ = state
    rules.work, tries, node = 0, 0, -1
    while rules.work < moves * WORK_PER_MOVE and (rules.overs > 0 or rules.hard):
        rules.work, tries = rules.work + WORK_PER_MOVE, tries + 1
        if node < 0 or cells[node].where < 0 or tries % _WANDER == 0:
            at = _anywhere(ground, state, random)
        else:
            at = cells[node].where
        walk = walks[visits[at].walk]
        side = 1 if at == walk.first or (at != walk.last and uniform(random) < 0.5) else -1
        beside = _next(visits, at, side)
        node, lift = _near(ground, random, visits[at].node), (0, 0, 0, 0)
        choice, kind = uniform(random) if beside != at + side else 1.0, uniform(random)
        if choice < _HANDOVER:
            _hand_over(state, random, at + side * (1 + below(random, abs(beside - at) - 1)))
            continue
        if choice < _NEW_WAY:
            rows = _add(move, 0, walk.first, min(at, beside), visits[at].walk)
            rows = _add(move, rows, max(at, beside), walk.last, visits[at].walk)
        elif cells[node].where < 0 or cells[node].where == beside:
            continue
        elif kind < _REVERSAL:
            rows = _reversal(state, move, at, beside, cells[node].where)
        else:
            moved = _moved(ground, state, random, cells[node].where, beside, kind)
            rows, lift = _insertion(state, move, at, beside, moved)
        if rows:
            _attempt(ground, finder, state, random, move, rows, lift)
    return int(rules.work) // WORK_PER_MOVE


@inline
def _attempt(
    ground: Ground,
    finder: Finder,
    state: Walks,
    random: RandomState,
    move: Ints,
    rows: int,
    lift: tuple[int, int, int, int],
) -> None:
    """`lift` has the stretch that changes hands, between the two visits that its walk keeps."""
    visits, _, cells, rules, _ = state
    least = splicing.estimate(state, move, rows)
    most = 0.0 if least > 12 * rules.heat else -rules.heat * math.log(1 - uniform(random))
    if least > most:
        return
    (before, low, high, after), taker = lift, move[rows - 1, TAKER]
    hold(state, visits, before + 1, after, -1)
    is_needed = False
    for place in range(low, high if rules.disjoint else 0):
        is_needed |= cells[visits[place].node].count > 0
    change = math.inf
    if not is_needed:
        hold(state, visits, low, high, taker)
        change, used = splicing.price(ground, finder, state, move, rows, most - least)
        hold(state, finder.ways, 0, used, -1)
        hold(state, visits, low, high, -1)
    hold(state, visits, before + 1, after, visits[before].walk)
    rules.work += (after - before) // 8 * rules.disjoint
    if change <= most:
        splicing.make(state, finder.ways, move, rows)


@inline
def _anywhere(ground: Ground, state: Walks, random: RandomState) -> int:
    """A visit that serves a stop, or now and then the start or the end of a walk."""
    place = below(random, len(ground.stops) + 4 * len(state.walks)) - len(ground.stops)
    if place < 0:
        return int(state.cells[ground.stops[place]].where)
    return int(state.walks[place // 4].last if place % 2 else state.walks[place // 4].first)


@inline
def _near(ground: Ground, random: RandomState, node: int) -> int:
    count = ground.near_start[node + 1] - ground.near_start[node] if node >= 0 else 0
    if not count:
        return int(ground.stops[below(random, len(ground.stops))])
    return int(ground.near[ground.near_start[node] + below(random, count)])


@inline
def _next(visits: RecordArray, place: int, side: int) -> int:
    place += side
    while not visits[place].serves:
        place += side
    return place


@inline
def _add(move: Ints, row: int, one: int, other: int, taker: int) -> int:
    move[row, FROM], move[row, TO], move[row, TAKER] = one, other, taker
    return row + 1


@inline
def _reversal(state: Walks, move: Ints, at: int, beside: int, other: int) -> int:
    visits, number = state.visits, state.visits[at].walk
    if state.rules.directed or visits[other].walk != number:
        return 0
    further = _next(visits, other, 1 if beside > at else -1)
    low, high = (
        min(max(at, beside), max(other, further)),
        max(min(at, beside), min(other, further)),
    )
    if low >= high:
        return 0
    rows = _add(move, 0, state.walks[number].first, _next(visits, low, -1), number)
    rows = _add(move, rows, high, low, number)
    return _add(move, rows, _next(visits, high, 1), state.walks[number].last, number)


@inline
def _moved(
    ground: Ground, state: Walks, random: RandomState, head: int, beside: int, choice: float
) -> tuple[int, int, int, int]:
    """Visits from `head` to one near `beside`: the ends of one stretch, or of two that are a loop.

    A single stretch has -1 for the middle two. If there is no such move, the last is -1.
    """
    visits, walks, cells, _, _ = state
    number, goal = visits[head].walk, visits[beside].node
    if choice < _ONE_STOP:
        return head, -1, -1, head
    if choice < _STRETCH:
        tail = cells[_near(ground, random, goal)].where
        return head, -1, -1, tail if tail >= 0 and visits[tail].walk == number else -1
    walk, side = walks[number], 1 if uniform(random) < 0.5 else -1
    tail, other = _next(visits, head, side), _next(visits, head, -side)
    if steps_apart(cells, visits[other].node, goal) < steps_apart(cells, visits[tail].node, goal):
        tail, side = other, -side
    cut = head - side * below(random, 1 << below(random, _LOOP_BITS))
    if not (walk.first < cut < walk.last and walk.first < tail < walk.last and visits[cut].serves):
        return head, -1, -1, -1
    first, count = ground.near_start[visits[cut].node], 0
    closing = -1
    for entry in range(first, ground.near_start[visits[cut].node + 1]):
        place = cells[ground.near[entry]].where
        if place >= 0 and visits[place].walk == number and (place - tail) * side >= 0:
            count += 1
            closing = place if count == 1 or below(random, count) == 0 else closing
    return head, cut, closing, tail if count else -1


@inline
def _insertion(
    state: Walks, move: Ints, at: int, beside: int, moved: tuple[int, int, int, int]
) -> tuple[int, tuple[int, int, int, int]]:
    """The move that puts these visits between two consecutive ones, and what it lifts."""
    visits, walks, (head, cut, closing, tail) = state.visits, state.walks, moved
    if tail < 0:
        return 0, (0, 0, 0, 0)
    if beside < at:
        at, beside, head, cut, closing, tail = beside, at, tail, closing, cut, head
    one, other = (head, tail) if cut < 0 else (cut, closing)
    low, high, giver, taker = min(one, other), max(one, other), visits[head].walk, visits[at].walk
    is_backward = tail < head if cut < 0 else tail > head
    if (is_backward and state.rules.directed) or (low <= beside and at <= high):
        return 0, (0, 0, 0, 0)
    before, after, rows = _next(visits, low, -1), _next(visits, high, 1), 0
    if giver != taker or high < at:
        rows = _add(move, rows, walks[giver].first, before, giver)
        rows = _add(move, rows, after, at if giver == taker else walks[giver].last, giver)
    if giver != taker or high >= at:
        rows = _add(move, rows, walks[taker].first, at, taker)
    rows = _add(move, rows, head, tail if cut < 0 else cut, taker)
    if cut >= 0:
        rows = _add(move, rows, closing, tail, taker)
    if giver == taker and high >= at:
        rows, beside = _add(move, rows, beside, before, taker), after
    rows = _add(move, rows, beside, walks[taker].last, taker)
    return rows, (before, low, high + 1, after) if giver != taker else (0, 0, 0, 0)


@inline
def _hand_over(state: Walks, random: RandomState, place: int) -> None:
    """Let a visit that passes a stop serve it."""
    visits, walks, cells, rules, _ = state
    cell = cells[visits[place].node]
    if cell.where < 0:
        return
    giver, taker, old = visits[cell.where].walk, visits[place].walk, cell.where
    if cell.service and giver != taker:
        change = energy_change(rules, walks[giver], walks[giver].load - cell.service)
        change += energy_change(rules, walks[taker], walks[taker].load + cell.service)
        if change > -rules.heat * math.log(1 - uniform(random)):
            return
    visits[old].serves, visits[place].serves, cell.where = 0, 1, place
    for changed in (old, place):
        if cell.service:
            splicing.add_up(state, visits[changed].walk, changed - 1)
            rules.work += (walks[visits[changed].walk].last - changed) // 8
