"""Annealing on disjoint paths whose edges are legs, towards a state with all within their caps.

Every move joins two nodes by a leg, and describes the one or two new paths as stretches of the old
ones: 2-opt, an exchange of tails, a move or an exchange of up to three nodes, or a split.
"""

import math

from distcover.basics.arrays import Floats, Ints
from distcover.kernels.adjacency import Costed
from distcover.kernels.jit import inline, kernel
from distcover.kernels.primitives import NarrowInts, RandomState, below, uniform
from distcover.solvers.node_cover.search import part_loads
from distcover.solvers.node_cover.search.part_loads import CAP, ENERGY, LOAD, STEPS_PER_MOVE, Loads

#: The columns of `links`; LEG leads to the node from the one before. A direction is BACK or ON.
BACK, ON, PATH, PLACE, LEG = range(5)
#: `plan` has four stretches per new path, each a first node, a last node and the leg into it.
#: A stretch with a node of -1 is empty.
_FIRST, _LAST, _INTO = range(3)
_SPLIT, _TAILS = 0.02, 0.5

#: `links`, the weights walked up to each node, each path's ends, `plan`, and room for a rewrite.
Paths = tuple[NarrowInts, Floats, Ints, Ints, Ints]


@kernel
def anneal_paths(graph: Costed, paths: Paths, loads: Loads, random: RandomState, moves: int) -> int:
    """Try moves until few enough paths are all within their caps; return the work, in moves."""
    (start, neighbour, _, costs), (links, walked, ends, plan, _) = graph, paths
    table, state = loads.table, loads.state
    part_loads.refresh_all(loads)
    steps = 0
    while part_loads.goes_on(loads, steps, moves):
        steps += STEPS_PER_MOVE
        u, choice = below(random, len(links)), uniform(random)
        if start[u] == start[u + 1]:
            continue
        v = neighbour[start[u] + below(random, start[u + 1] - start[u])]
        home, other, opens = links[u, PATH] + 0, links[v, PATH] + 0, choice < _SPLIT
        if opens:
            if state.open >= state.most or links[u, ON] < 0:
                continue
            other = loads.order[state.open]
        if not _draw(links, ends, plan, u, v, choice, below(random, 36)):
            continue

        change, emptied = 0.0, -1
        for side in range(1 if home == other else 2):
            path = other if side else home
            change -= -state.bonus if opens and side else table[path, ENERGY]
            count = _join(graph, loads, plan, side, path)
            if count < 0 or (count == 0 and state.open <= state.least):
                change = math.inf
                break
            if count == 0:
                change, emptied = change - state.bonus, path
                continue
            energy = 0.0
            for kind in range(costs.shape[1]):
                excess = -table[path, CAP]
                for row in range(4 * side, 4 * side + count):
                    excess += abs(walked[plan[row, _FIRST], kind] - walked[plan[row, _LAST], kind])
                    excess += costs[plan[row, _INTO], kind]
                energy = part_loads.energy_of(loads, path, excess, kind, energy)
            change += energy
        if part_loads.rejects(change, state.heat, random):
            continue

        steps += 2 * _rewrite(costs, paths, table, home, other)
        state.open += opens
        if emptied >= 0:
            part_loads.close(loads, emptied)
        for side in range(2):
            part_loads.refresh(loads, other if side else home)
    return steps // STEPS_PER_MOVE


@inline
def _draw(
    links: NarrowInts, ends: Ints, plan: Ints, u: int, v: int, choice: float, dice: int
) -> bool:
    """Fill in the plan of a move that puts u next to v, unless it makes no sense."""
    home, other = links[u, PATH], links[v, PATH]
    u_way, v_way = dice & 1, dice >> 1 & 1
    for row in range(8):
        plan[row, _FIRST] = -1
    if choice < _SPLIT:
        plan[0, _FIRST], plan[0, _LAST] = ends[home, BACK], u
        plan[4, _FIRST], plan[4, _LAST] = links[u, ON], ends[home, ON]
        return True
    ahead = ON if links[v, PLACE] > links[u, PLACE] else BACK
    if choice < _TAILS and home == other:
        if u_way != ahead:
            u, v = v, u
        plan[0, _FIRST], plan[0, _LAST] = ends[home, 1 - u_way], u
        plan[1, _FIRST], plan[1, _LAST] = v, links[u, u_way]
        plan[2, _FIRST], plan[2, _LAST] = links[v, u_way], ends[home, u_way]
        return bool(links[u, u_way] != v)
    if choice < _TAILS:
        plan[0, _FIRST], plan[0, _LAST] = ends[home, 1 - u_way], u
        plan[1, _FIRST], plan[1, _LAST] = v, ends[other, 1 - v_way]
        plan[4, _FIRST], plan[4, _LAST] = ends[home, u_way], links[u, u_way]
        plan[5, _FIRST], plan[5, _LAST] = links[v, v_way], ends[other, v_way]
        return True

    # The stretch from u to `last` goes between v and `after`.
    last, after = u, links[v, v_way] + 0
    for _ in range(dice // 4 % 3):
        last = links[last, u_way]
        if last < 0 or last == v:
            return False
    if home == other:
        near, far = links[u, 1 - u_way], links[last, u_way]
        if after in (u, last):
            return False
        if u_way != ahead:
            near, far = far, near
        plan[0, _FIRST], plan[0, _LAST] = ends[home, 1 - ahead], near
        plan[1, _FIRST], plan[1, _LAST] = far, v if v_way == ahead else after
        plan[2, _FIRST], plan[2, _LAST] = (u, last) if v_way == ahead else (last, u)
        plan[3, _FIRST], plan[3, _LAST] = after if v_way == ahead else v, ends[home, ahead]
        return True
    # Up to two nodes that follow v take the stretch's old place.
    for taken in range(dice // 12):
        if after >= 0:
            plan[1, _FIRST], plan[1, _LAST] = after if taken == 0 else plan[1, _FIRST], after
            after = links[after, v_way]
    plan[0, _FIRST], plan[0, _LAST] = ends[home, 1 - u_way], links[u, 1 - u_way]
    plan[2, _FIRST], plan[2, _LAST] = links[last, u_way], ends[home, u_way]
    plan[4, _FIRST], plan[4, _LAST] = ends[other, 1 - v_way], v
    plan[5, _FIRST], plan[5, _LAST] = u, last
    plan[6, _FIRST], plan[6, _LAST] = after, ends[other, v_way]
    return True


@inline
def _join(graph: Costed, loads: Loads, plan: Ints, side: int, path: int) -> int:
    """Close up one path's stretches and find the legs between; their number, or -1 without a leg.

    Of parallel legs it takes the cheapest in the weight that matters to the path.
    """
    (start, neighbour, leg_at, costs), table = graph, loads.table
    kind, filled = 0, 4 * side
    for rival in range(1, costs.shape[1]):
        if (table[path, LOAD + rival] < table[path, LOAD + kind]) == (loads.state.weak > 0):
            kind = rival
    for row in range(4 * side, 4 * side + 4):
        first, last, leg = plan[row, _FIRST], plan[row, _LAST], -1
        plan[row, _FIRST] = -1
        if first < 0 or last < 0:
            continue
        if filled > 4 * side:
            for entry in range(start[first], start[first + 1]):
                found = neighbour[entry] == plan[filled - 1, _LAST]
                if found and (leg < 0 or costs[leg_at[entry], kind] < costs[leg, kind]):
                    leg = leg_at[entry]
            if leg < 0:
                return -1
        plan[filled, _FIRST], plan[filled, _LAST], plan[filled, _INTO] = first, last, leg
        filled += 1
    return filled - 4 * side


@inline
def _rewrite(costs: Floats, paths: Paths, table: Floats, home: int, other: int) -> int:
    """List the nodes of the planned paths, then link them up; return how many there are."""
    links, walked, ends, plan, buffer = paths
    size = 0
    for row in range(8):
        node, last, leg = plan[row, _FIRST], plan[row, _LAST], plan[row, _INTO]
        way = ON if node >= 0 and links[last, PLACE] > links[node, PLACE] else BACK
        while node >= 0:
            buffer[size, 0], buffer[size, 1] = node, leg
            buffer[size, 2] = home if row < 4 else other
            size += 1
            leg = links[links[node, ON] if way == ON else node, LEG]
            node = -1 if node == last else links[node, way]
    for kind in range(costs.shape[1]):
        table[home, LOAD + kind] = table[other, LOAD + kind] = 0.0
    for place in range(size):
        node, leg, path = buffer[place, 0], buffer[place, 1], buffer[place, 2]
        before = buffer[place - 1, 0] if leg >= 0 else -1
        links[node, BACK], links[node, ON], links[node, LEG] = before, -1, leg
        links[node, PATH], links[node, PLACE], ends[path, ON] = path, place, node
        if before >= 0:
            links[before, ON] = node
        else:
            ends[path, BACK] = node
        for kind in range(costs.shape[1]):
            table[path, LOAD + kind] += costs[leg, kind]
            walked[node, kind] = table[path, LOAD + kind]
    return size
