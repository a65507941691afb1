"""Annealing on explicit trees that may overlap, towards a state with all of them within their caps.

A node has one copy in each tree that holds it. The main move adds an edge at a copy and cuts the
best edge on the way from there to its root: that swaps an edge within one tree, or hands a subtree
of any size to another, perhaps across one shared node. The other moves add or drop a shared leaf,
move a root, and open a new tree. The last row of `costs` is zero, so that edge -1 is free.
"""

import math
from typing import Any

from distcover.basics.arrays import Floats, Ints
from distcover.kernels.adjacency import Costed
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import NarrowInts, RandomState, below, uniform
from distcover.solvers.node_cover.search import part_loads
from distcover.solvers.node_cover.search.part_loads import CAP, ENERGY, LOAD, STEPS_PER_MOVE, Loads

#: The columns of `copies`. TWIN links a node's copies in a ring, and the unused rows in a list.
NODE, TREE, PARENT, EDGE, CHILD, NEXT, PREVIOUS, TWIN, MARK = range(9)

#: The copies, the weights of the subtree below each, and a copy of each node.
Trees = tuple[NarrowInts, Floats, Ints]
#: The tree that takes a subtree, the two edges that lead there, and the copy where the climb stops.
_Graft = tuple[int, int, int, int]
_How = tuple[bool, bool, bool]
_Move = tuple[int, int, int, int, int]

#: A uniform number picks the first kind of move that it lies below, or else the main move.
_ADD, _BRIDGE, _ROOT = 0.14, 0.22, 0.25
#: A climb stops once a cut is worse than the best by this many typical edges.
_HOPELESS = 4.0
_WANDER = 64


@kernel
def plant(copies: NarrowInts, sub: Floats, costs: Floats, order: Ints, first: Ints) -> None:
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
def anneal_trees(graph: Costed, trees: Trees, loads: Loads, random: RandomState, moves: int) -> int:
    """Try moves until few enough trees are all within their caps; return the work, in moves."""
    (start, neighbour, edge_at, costs), (copies, _, first), state = graph, trees, loads.state
    part_loads.refresh_all(loads)
    steps, tries, loose, entry = 0, 0, -1, -1
    while part_loads.goes_on(loads, steps, moves):
        steps += STEPS_PER_MOVE
        # The moves wander from node to neighbour, which keeps their memory in the cache.
        tries, choice = tries + 1, uniform(random)
        choice = _BRIDGE + (1 - _BRIDGE) * choice if state.disjoint else choice
        node = below(random, len(first)) if tries % _WANDER == 1 or entry < 0 else neighbour[entry]
        copy = first[node] = copies[first[node], TWIN]
        if loose >= 0 and _is_spare(copies, loose):
            copy, node, choice = loose, copies[loose, NODE], 1.0
        home = tree = copies[copy, TREE] + 0
        # The subtree at `top` will hang by `copy` from `parent`, through a new copy of `via`.
        top = parent = stop = via = edge = via_edge = loose = -1
        adding, dropping = choice < _ADD, choice > 0.4 and _is_spare(copies, copy)

        if _BRIDGE <= choice < _ROOT and not state.rooted:
            if state.open < state.most and choice < (_BRIDGE + 3 * _ROOT) / 4:
                tree = loads.order[state.open]
            else:
                top = copy
                while copies[top, PARENT] >= 0:
                    top, steps = copies[top, PARENT], steps + 2
        elif not dropping:
            if start[node] == start[node + 1] or (choice < _BRIDGE and state.free < 0):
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
                state.stamp += 1
                stop, climbed = _meeting(copies, copy, parent, state.stamp)
                steps += climbed

        opens = tree != home and parent < 0
        if top < 0:
            graft, how = (tree, edge, via_edge, stop), (adding, dropping, opens)
            top, change, climbed = _best_cut(trees, costs, loads, random, copy, graft, how)
            steps += climbed
            if part_loads.rejects(change, state.heat, random):
                continue

        closes = tree != home and copies[top, PARENT] < 0 and not adding
        # What the move may leave as a bare twig is offered for dropping next.
        loose = copies[copy, PARENT] if dropping else -1 if adding else top
        for step in range(0 if via >= 0 else 1, 1 if adding else 2):
            hung, cut, link = copy, top, edge
            if step == 0:
                hung = cut = _new_copy(copies, state, first[via], tree)
                link = via_edge
            steps += _reweigh(trees, loads.table, costs, (hung, cut, parent, link, tree), stop)
            steps += _rehang(copies, hung, cut, parent, link, tree)
            parent = hung
        if dropping:
            first[node] = _free_copy(copies, state, copy)
        if closes:
            part_loads.close(loads, home)
        state.open += opens
        for side in range(2):
            part_loads.refresh(loads, home if side else tree)
    return steps // STEPS_PER_MOVE


@inline
def _best_cut(
    trees: Trees, costs: Floats, loads: Loads, random: RandomState, copy: int, to: _Graft, how: _How
) -> tuple[int, float, int]:
    """The best copy to cut above, from `copy` up to `stop`; the change in energy; the steps."""
    (copies, sub, _), table, state = trees, loads.table, loads.state
    (tree, edge, via_edge, stop), (adding, dropping, opens) = to, how
    home = copies[copy, TREE]
    single = tree == home or adding
    before = -state.bonus if opens else table[tree, ENERGY]
    before += 0.0 if single else table[home, ENERGY]
    top, best, at, useful, steps = copy, math.inf, copy, copy, 0
    while at != stop:
        whole = copies[at, PARENT] < 0 and not adding
        if whole and (opens or state.open <= state.least):
            break
        giver = taker = 0.0
        for kind in range(costs.shape[1]):
            lost = 0.0 if adding else sub[at, kind] + costs[copies[at, EDGE], kind]
            gained = costs[edge, kind] + costs[via_edge, kind]
            gained += (0.0 if adding else sub[useful, kind]) - (lost if single else 0.0)
            excess = table[tree, LOAD + kind] + gained - table[tree, CAP]
            taker = part_loads.energy_of(loads, tree, excess, kind, taker)
            if not single:
                excess = table[home, LOAD + kind] - lost - table[home, CAP]
                giver = part_loads.energy_of(loads, home, excess, kind, giver)
        # A little noise settles ties at random.
        change = taker + (-state.bonus if whole else giver) - before
        change += 0.1 * state.heat * uniform(random)
        if change < best:
            top, best = at, change
        hopeless = not single and change > best + _HOPELESS * (1 + state.wall)
        if adding or dropping or (hopeless and state.open <= state.least):
            break
        only_child = copies[at, NEXT] < 0 and copies[at, PREVIOUS] < 0
        at, steps = copies[at, PARENT], steps + 2
        # Shared nodes at the cut end would be left as a bare twig, so they count for nothing.
        if at >= 0 and not (only_child and copies[at, TWIN] != at):
            useful = at
    return top, best, steps


@inline
def _meeting(copies: NarrowInts, one: int, other: int, stamp: int) -> tuple[int, int]:
    """The lowest common ancestor, in steps that follow the distance between the two."""
    steps = 0
    while one < 0 or copies[one, MARK] != stamp:
        if one >= 0:
            copies[one, MARK] = stamp
            one = copies[one, PARENT]
        one, other, steps = other, one, steps + 1
    return one, steps


@inline
def _reweigh(trees: Trees, table: Floats, costs: Floats, move: _Move, stop: int) -> int:
    """Update loads and subtree weights for `_rehang`; from `stop` up only two edges matter."""
    (copies, sub, _), (copy, top, parent, edge, tree) = trees, move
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
def _rehang(copies: NarrowInts, copy: int, top: int, parent: int, edge: int, tree: int) -> int:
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
def _link(copies: NarrowInts, copy: int, parent: int, edge: int) -> None:
    copies[copy, PARENT], copies[copy, EDGE] = parent, edge
    if parent >= 0:
        after = copies[parent, CHILD]
        copies[copy, PREVIOUS], copies[copy, NEXT], copies[parent, CHILD] = -1, after, copy
        if after >= 0:
            copies[after, PREVIOUS] = copy


@inline
def _is_spare(copies: NarrowInts, copy: int) -> bool:
    """Whether this is a leaf whose node has another copy."""
    return bool(copies[copy, TWIN] != copy and copies[copy, CHILD] < 0 <= copies[copy, PARENT])


@inline
def _has_copy(copies: NarrowInts, copy: int, tree: int) -> bool:
    twin = copy
    while copies[twin, TREE] != tree and copies[twin, TWIN] != copy:
        twin = copies[twin, TWIN]
    return bool(copies[twin, TREE] == tree)


@inline
def _new_copy(copies: NarrowInts, state: Any, twin: int, tree: int) -> int:
    new: int = state.free
    state.free = copies[new, TWIN]
    copies[new, TWIN], copies[twin, TWIN] = copies[twin, TWIN], new
    copies[new, NODE], copies[new, TREE] = copies[twin, NODE], tree
    return new


@inline
def _free_copy(copies: NarrowInts, state: Any, copy: int) -> int:
    """Take a copy that has no edges out of its ring, and return one that stays."""
    twin = copy
    while copies[twin, TWIN] != copy:
        twin = copies[twin, TWIN]
    copies[twin, TWIN] = copies[copy, TWIN]
    copies[copy, TWIN], copies[copy, TREE], state.free = state.free, -1, copy
    return twin
