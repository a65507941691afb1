"""The table of parts that both annealing kernels keep, and the energy that they minimise.

A part pays its own rate for its load, a square for its distance from the mean load, and a steep
price above its cap. With several weights it pays for all of them, or if weak for the cheapest.
"""

import math

import numpy as np
from numpy.typing import NDArray

from distcover.arrays import Floats, Ints
from distcover.kernels.jit import inline
from distcover.kernels.primitives import RandomState, uniform

#: Narrow rows keep a node's links in one cache line.
Rows = NDArray[np.int32]

#: The columns of `table`, which go on with one load per weight.
CAP, RATE, ENERGY, OVER, SLOT, LOAD = range(6)
#: The entries of `counts`. The first OPEN entries of `slots` are the parts in use, which the moves
#: keep from LEAST to MOST. A kernel stops when at most WANTED are open and none is over its cap.
OPEN, WANTED, LEAST, MOST, OVERS, ROOTED, WEAK, FREE, STAMP = range(9)
#: The entries of `knobs`, which go on with each weight's share of the price. Closing a part earns
#: BONUS, and opening one costs it. Any excess over a cap is charged as STEP more than it is.
HEAT, SPREAD, WALL, CENTRE, BONUS, STEP, PRICE = range(7)
#: A move's own work, in steps along a tree or path.
STEPS_PER_MOVE = 16


@inline
def energy_of(
    knobs: Floats, weak: int, rate: float, excess: float, kind: int, total: float
) -> float:
    """Fold one weight's excess over the cap into the energy of the weights before it."""
    off = excess - knobs[CENTRE]
    value: float = knobs[PRICE + kind] * off * (rate + knobs[SPREAD] * off)
    value += knobs[WALL] * (excess + knobs[STEP]) if excess > 0 else 0.0
    if kind == 0:
        return value
    return min(total, value) if weak else total + value


@inline
def refresh(table: Floats, counts: Ints, knobs: Floats, part: int) -> None:
    """Bring a part's energy, and the number of parts over their caps, up to date."""
    energy, over, kinds = 0.0, 0, table.shape[1] - LOAD
    for kind in range(kinds):
        excess = table[part, LOAD + kind] - table[part, CAP]
        energy = energy_of(knobs, counts[WEAK], table[part, RATE], excess, kind, energy)
        over += excess > 0
    is_over = over == kinds if counts[WEAK] else over > 0
    counts[OVERS] += is_over - int(table[part, OVER])
    table[part, ENERGY], table[part, OVER] = energy, is_over


@inline
def rejects(change: float, heat: float, random: RandomState) -> bool:
    return change > 0 and (change > 16 * heat or uniform(random) > math.exp(-change / heat))


@inline
def close(table: Floats, slots: Ints, counts: Ints, part: int) -> None:
    counts[OPEN] -= 1
    place, last = int(table[part, SLOT]), slots[counts[OPEN]]
    slots[place], slots[counts[OPEN]] = last, part
    table[last, SLOT], table[part, SLOT] = place, counts[OPEN]
