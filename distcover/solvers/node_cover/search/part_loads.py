"""The table of parts that both annealing kernels keep, and the energy that they minimise.

A part pays its own rate for its load, a square for its distance from the mean load, and a steep
price above its cap. With several weights it pays for all of them, or if weak for the cheapest.
"""

import math
from typing import Any, NamedTuple

from distcover.basics.arrays import Floats, Ints
from distcover.kernels.jit import inline
from distcover.kernels.primitives import RandomState, record_type, uniform

#: The columns of `table`, which go on with one load per weight.
CAP, RATE, ENERGY, OVER, RANK, LOAD = range(6)
#: The moves keep the number of parts in use, `open`, from `least` to `most`. A kernel stops when at
#: most `wanted` are open and none of them is among the `overs`, which are over their caps. Closing
#: a part earns `bonus`, and opening one costs it. An excess counts as `step` more than it is.
STATE = record_type(
    "open wanted least most overs rooted weak disjoint free stamp",
    real="heat spread wall centre bonus step",
)
#: A move's own work, in steps along a tree or path.
STEPS_PER_MOVE = 16


class Loads(NamedTuple):
    table: Floats
    #: The parts, with the open ones first; each one's RANK is its place here.
    order: Ints
    #: Each weight's share of the price.
    prices: Floats
    #: One record of STATE.
    state: Any


@inline
def refresh_all(loads: Loads) -> None:
    for place in range(loads.state.open):
        refresh(loads, loads.order[place])


@inline
def goes_on(loads: Loads, steps: int, moves: int) -> bool:
    unfinished = loads.state.overs > 0 or loads.state.open > loads.state.wanted
    return bool(unfinished and steps < moves * STEPS_PER_MOVE)


@inline
def energy_of(loads: Loads, part: int, excess: float, kind: int, total: float) -> float:
    """Fold one weight's excess over the cap into the energy of the weights before it."""
    state, rate = loads.state, loads.table[part, RATE]
    off = excess - state.centre
    value: float = loads.prices[kind] * off * (rate + state.spread * off)
    value += state.wall * (excess + state.step) if excess > 0 else 0.0
    if kind == 0:
        return value
    return min(total, value) if state.weak else total + value


@inline
def refresh(loads: Loads, part: int) -> None:
    """Bring a part's energy, and the number of parts over their caps, up to date."""
    table, state = loads.table, loads.state
    energy, over, kinds = 0.0, 0, table.shape[1] - LOAD
    for kind in range(kinds):
        excess = table[part, LOAD + kind] - table[part, CAP]
        energy = energy_of(loads, part, excess, kind, energy)
        over += excess > 0
    is_over = over == kinds if state.weak else over > 0
    state.overs += is_over - int(table[part, OVER])
    table[part, ENERGY], table[part, OVER] = energy, is_over


@inline
def rejects(change: float, heat: float, random: RandomState) -> bool:
    return change > 0 and (change > 16 * heat or uniform(random) > math.exp(-change / heat))


@inline
def close(loads: Loads, part: int) -> None:
    table, order, _, state = loads
    state.open -= 1
    place, last = int(table[part, RANK]), order[state.open]
    order[place], order[state.open] = last, part
    table[last, RANK], table[part, RANK] = place, state.open
