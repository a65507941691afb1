"""Annealing on explicit trees that may overlap, towards a state with all of them within their caps.

A node has one copy in each tree that holds it. The main move adds an edge at a copy and cuts the
best edge on the way from there to its root: that swaps an edge within one tree, or hands a subtree
of any size to another, perhaps across one shared node. The other moves add or drop a shared leaf,
move a root, and open a new tree. The last row of `costs` is zero, so that edge -1 is free.
"""

import math

from distcover.arrays import Floats, Ints
from distcover.kernels.jit import inline, kernel
from distcover.kernels.loads import (
    BONUS,
    CAP,
    ENERGY,
    FREE,
    HEAT,
    LEAST,
    LOAD,
    MOST,
    OPEN,
    OVERS,
    RATE,
    ROOTED,
    STAMP,
    STEPS_PER_MOVE,
    WALL,
    WANTED,
    WEAK,
    Rows,
    close,
    energy_of,
    refresh,
    rejects,
)
from distcover.kernels.primitives import RandomState, below, uniform

#: The columns of `copies`. TWIN links a node's copies in a ring, and the unused rows in a list.
NODE, TREE, PARENT, EDGE, CHILD, NEXT, PREVIOUS, TWIN, MARK = range(9)

#: A uniform number picks the first kind of move that it lies below, or else the main move.
_ADD, _BRIDGE, _ROOT = 0.14, 0.22, 0.25
#: A climb stops once a cut is worse than the best by this many typical edges.
_HOPELESS = 4.0
_WANDER = 64


@kernel
def plant(copies: Rows, sub: Floats, costs: Floats, order: Ints, first: Ints) -> None:
    """Fill in the child lists, the rings and the subtree weights; `order` has parents first."""
    for place in range(len(order) - 1, -1, -1):
        copy = order[place]
        node, parent = copies[copy, NODE], copies[copy, PARENT]
        _link(copies, copy, int(parent), int(copies[copy, EDGE]))
        if first[node] < 0:
            first[node] = copies[copy, TWIN] = copy
        copies[copy, TWIN], copies[first[node], TWIN] = copies[first[node], TWIN], copy
        for kind in range(costs.shape[1] if parent >= 0 else 0):
            sub[parent, kind] += sub[copy, kind] + costs[copies[copy, EDGE], kind]


@kernel
def regraft(
    start: Ints, neighbour: Ints, edge_at: Ints, costs: Floats,
    copies: Rows, sub: Floats, first: Ints,
    table: Floats, slots: Ints, counts: Ints, knobs: Floats, random: RandomState, moves: int,
) -> int:  # fmt: skip
    """Try moves until few enough trees are all within their caps; return the work, in moves."""
    for place in range(counts[OPEN]):
        refresh(table, counts, knobs, slots[place])
    steps, tries, loose, entry = 0, 0, -1, -1
    while steps < moves * STEPS_PER_MOVE and (counts[OVERS] or counts[OPEN] > counts[WANTED]):
        steps += STEPS_PER_MOVE
        # The moves wander from node to neighbour, which keeps their memory in the cache.
        tries, choice = tries + 1, uniform(random)
        node = below(random, len(first)) if tries % _WANDER == 1 or entry < 0 else neighbour[entry]
        copy = first[node] = copies[first[node], TWIN]
        if loose >= 0 and _is_spare(copies, loose):
            copy, node, choice = loose, copies[loose, NODE], 1.0
        home = tree = copies[copy, TREE] + 0
        # The subtree at `top` will hang by `copy` from `parent`, through a new copy of `via`.
        top = parent = stop = via = edge = via_edge = loose = -1
        adding, dropping = choice < _ADD, choice > 0.4 and _is_spare(copies, copy)

        if _BRIDGE <= choice < _ROOT and not counts[ROOTED]:
            if counts[OPEN] < counts[MOST] and choice < (_BRIDGE + 3 * _ROOT) / 4:
                tree = slots[counts[OPEN]]
            else:
                top = copy
                while copies[top, PARENT] >= 0:
                    top, steps = copies[top, PARENT], steps + 2
        elif not dropping:
            if start[node] == start[node + 1] or (choice < _BRIDGE and counts[FREE] < 0):
                continue
            entry = start[node] + below(random, start[node + 1] - start[node])
            if adding:
                via, via_edge = node, edge_at[entry]
            elif choice < _BRIDGE:
                via, edge = neighbour[entry], edge_at[entry]
                entry = start[via] + below(random, start[via + 1] - start[via])
                via_edge = edge_at[entry]
            else:
                edge = edge_at[entry]
            parent = first[neighbour[entry]] = copies[first[neighbour[entry]], TWIN]
            tree = copies[parent, TREE]
            if via >= 0:
                if tree == home or _has_copy(copies, first[via], tree):
                    continue
            elif tree == home:
                if edge == copies[copy, EDGE] or edge == copies[parent, EDGE]:
                    continue
                counts[STAMP] += 1
                stop, climbed = _meeting(copies, copy, parent, counts[STAMP])
                steps += climbed

        opens = tree != home and parent < 0
        if top < 0:
            top, change, climbed = _best_cut(
                copies, sub, costs, table, counts, knobs, random,
                copy, stop, tree, edge, via_edge, adding, dropping, opens,
            )  # fmt: skip
            steps += climbed
            if rejects(change, knobs[HEAT], random):
                continue

        closes = tree != home and copies[top, PARENT] < 0 and not adding
        # What the move may leave as a bare twig is offered for dropping next.
        loose = copies[copy, PARENT] if dropping else -1 if adding else top
        for step in range(0 if via >= 0 else 1, 1 if adding else 2):
            hung, cut, link = copy, top, edge
            if step == 0:
                hung = cut = _new_copy(copies, counts, first[via], tree)
                link = via_edge
            steps += _reweigh(copies, sub, table, costs, hung, cut, parent, link, tree, stop)
            steps += _rehang(copies, hung, cut, parent, link, tree)
            parent = hung
        if dropping:
            first[node] = _free_copy(copies, counts, copy)
        if closes:
            close(table, slots, counts, home)
        counts[OPEN] += opens
        for side in range(2):
            refresh(table, counts, knobs, home if side else tree)
    return steps // STEPS_PER_MOVE


@inline
def _best_cut(
    copies: Rows, sub: Floats, costs: Floats, table: Floats, counts: Ints, knobs: Floats,
    random: RandomState, copy: int, stop: int, tree: int, edge: int, via_edge: int,
    adding: bool, dropping: bool, opens: bool,
) -> tuple[int, float, int]:  # fmt: skip
    """The best copy to cut above, from `copy` up to `stop`; the change in energy; the steps."""
    home, weak = copies[copy, TREE], counts[WEAK]
    single = tree == home or adding
    before = -knobs[BONUS] if opens else table[tree, ENERGY]
    before += 0.0 if single else table[home, ENERGY]
    top, best, at, useful, steps = copy, math.inf, copy, copy, 0
    while at != stop:
        whole = copies[at, PARENT] < 0 and not adding
        if whole and (opens or counts[OPEN] <= counts[LEAST]):
            break
        giver = taker = 0.0
        for kind in range(costs.shape[1]):
            lost = 0.0 if adding else sub[at, kind] + costs[copies[at, EDGE], kind]
            gained = costs[edge, kind] + costs[via_edge, kind]
            gained += (0.0 if adding else sub[useful, kind]) - (lost if single else 0.0)
            excess = table[tree, LOAD + kind] + gained - table[tree, CAP]
            taker = energy_of(knobs, weak, table[tree, RATE], excess, kind, taker)
            if not single:
                excess = table[home, LOAD + kind] - lost - table[home, CAP]
                giver = energy_of(knobs, weak, table[home, RATE], excess, kind, giver)
        # A little noise settles ties at random.
        change = taker + (-knobs[BONUS] if whole else giver) - before
        change += 0.1 * knobs[HEAT] * uniform(random)
        if change < best:
            top, best = at, change
        hopeless = not single and change > best + _HOPELESS * (1 + knobs[WALL])
        if adding or dropping or (hopeless and counts[OPEN] <= counts[LEAST]):
            break
        only_child = copies[at, NEXT] < 0 and copies[at, PREVIOUS] < 0
        at, steps = copies[at, PARENT], steps + 2
        # Shared nodes at the cut end would be left as a bare twig, so they count for nothing.
        if at >= 0 and not (only_child and copies[at, TWIN] != at):
            useful = at
    return top, best, steps


@inline
def _meeting(copies: Rows, one: int, other: int, stamp: int) -> tuple[int, int]:
    """The lowest common ancestor, in steps that follow the distance between the two."""
    steps = 0
    while one < 0 or copies[one, MARK] != stamp:
        if one >= 0:
            copies[one, MARK] = stamp
            one = copies[one, PARENT]
        one, other, steps = other, one, steps + 1
    return one, steps


@inline
def _reweigh(
    copies: Rows, sub: Floats, table: Floats, costs: Floats,
    copy: int, top: int, parent: int, edge: int, tree: int, stop: int,
) -> int:  # fmt: skip
    """Update loads and subtree weights for `_rehang`; from `stop` up only two edges matter."""
    steps = 0
    for kind in range(costs.shape[1]):
        moved = sub[top, kind]
        lost, gained = moved + costs[copies[top, EDGE], kind], moved + costs[edge, kind]
        table[copies[top, TREE], LOAD + kind] -= lost
        table[tree, LOAD + kind] += gained
        for side in range(3):
            at = copies[top, PARENT] if side == 0 else parent if side == 1 else stop
            change = -lost if side == 0 else gained if side == 1 else gained - lost
            while at >= 0 and (at != stop if side < 2 else change != 0):
                sub[at, kind] += change
                at, steps = copies[at, PARENT], steps + 1
        at, rest = copy, moved
        while at != top:
            sub[at, kind], rest = rest, moved - sub[at, kind] - costs[copies[at, EDGE], kind]
            at = copies[at, PARENT]
        sub[top, kind] = rest
    return steps


@inline
def _rehang(copies: Rows, copy: int, top: int, parent: int, edge: int, tree: int) -> int:
    """Cut off the subtree at `top`, and hang it by `copy` from `parent` or make it a tree."""
    at, steps = copy, 0
    while parent != top:
        above, above_edge = copies[at, PARENT], copies[at, EDGE]
        before, after = copies[at, PREVIOUS], copies[at, NEXT]
        if above >= 0:
            copies[before if before >= 0 else above, NEXT if before >= 0 else CHILD] = after
            if after >= 0:
                copies[after, PREVIOUS] = before
        _link(copies, at, parent, edge)
        at, parent, edge = above, at, above_edge
    at = copy
    while copies[at, TREE] != tree:
        copies[at, TREE], steps = tree, steps + 2
        if copies[at, CHILD] >= 0:
            at = copies[at, CHILD]
            continue
        while at != copy and copies[at, NEXT] < 0:
            at = copies[at, PARENT]
        if at != copy:
            at = copies[at, NEXT]
    return steps


@inline
def _link(copies: Rows, copy: int, parent: int, edge: int) -> None:
    copies[copy, PARENT], copies[copy, EDGE] = parent, edge
    if parent >= 0:
        after = copies[parent, CHILD]
        copies[copy, PREVIOUS], copies[copy, NEXT], copies[parent, CHILD] = -1, after, copy
        if after >= 0:
            copies[after, PREVIOUS] = copy


@inline
def _is_spare(copies: Rows, copy: int) -> bool:
    """Whether this is a leaf whose node has another copy."""
    return bool(copies[copy, TWIN] != copy and copies[copy, CHILD] < 0 <= copies[copy, PARENT])


@inline
def _has_copy(copies: Rows, copy: int, tree: int) -> bool:
    twin = copy
    while copies[twin, TREE] != tree and copies[twin, TWIN] != copy:
        twin = copies[twin, TWIN]
    return bool(copies[twin, TREE] == tree)


@inline
def _new_copy(copies: Rows, counts: Ints, twin: int, tree: int) -> int:
    new: int = counts[FREE]
    counts[FREE] = copies[new, TWIN]
    copies[new, TWIN], copies[twin, TWIN] = copies[twin, TWIN], new
    copies[new, NODE], copies[new, TREE] = copies[twin, NODE], tree
    return new


@inline
def _free_copy(copies: Rows, counts: Ints, copy: int) -> int:
    """Take a copy that has no edges out of its ring, and return one that stays."""
    twin = copy
    while copies[twin, TWIN] != copy:
        twin = copies[twin, TWIN]
    copies[twin, TWIN] = copies[copy, TWIN]
    copies[copy, TWIN], copies[copy, TREE], counts[FREE] = counts[FREE], -1, copy
    return twin
