"""An integer program for routes on a matrix, with a column for each leg of each route.

The ranks of Miller, Tucker and Zemlin (1960) forbid subtours. A route without a depot has one home
stop, at which the ranks may start again.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from distcover.basics.arrays import Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.kernels.highs import Model
from distcover.kernels.linear_program import Entries
from distcover.solvers.routes.stops import Fleet, Routes, Table

#: The limit on a load, in the model's units, and the share of it by which HiGHS's bound is lowered.
_FULL, _TOLERANCE = 1000.0, 1e-6


def routes_within(
    table: Table,
    fleet: Fleet,
    busy: int,
    limit: float,
    deadline: Deadline,
    any_will_do: bool = False,
) -> tuple[Routes | None, float]:
    """The best routes within a limit on their loads, of which at most `busy` have stops.

    It also returns a bound on the greatest load, which is at most the limit.
    """
    n, count, rooted = len(table.service), len(fleet.sites), bool(fleet.sites[0] >= 0)
    places = n + rooted
    owners, tails, heads = np.indices((count, places, places)).reshape(3, -1)
    rows, columns = (np.where(ends < n, ends, n + fleet.sites[owners]) for ends in (tails, heads))
    lengths = table.space.matrix[rows, columns] + np.append(table.service, 0.0)[heads]
    loads = lengths / fleet.sizes[owners] / limit
    usable = (loads <= 1) & ((tails != heads) | (tails == n) | (not rooted))
    owners, tails, heads, loads = (column[usable] for column in (owners, tails, heads, loads))

    model, legs = Model(), np.arange(len(loads))
    homes = len(legs) + np.arange(0 if rooted else count * n)
    greatest = len(legs) + len(homes)
    ranks = greatest + 1 + np.arange(n)
    model.add_columns(np.zeros(greatest), 0.0, 1.0)
    model.add_columns(np.append(1.0, np.zeros(n)), 0.0, np.append(_FULL, np.full(n, n - 1)))
    model.set_integer(ints(np.arange(greatest)))

    def add(
        size: int, lower: float, upper: float, *blocks: tuple[ArrayLike, ArrayLike, ArrayLike]
    ) -> None:
        found = Entries.of(*blocks)
        shape = size, greatest + 1 + n
        model.add_rows(coo_array((found.values, (found.rows, found.columns)), shape), lower, upper)

    inner, each = (tails < n) & (heads < n), np.arange(count)
    entering, leaving = owners * places + heads, owners * places + tails
    add(n, 1.0, 1.0, (heads[heads < n], legs[heads < n], 1.0))
    add(count * places, 0.0, 0.0, (entering, legs, 1.0), (leaving, legs, -1.0))
    add(count, 0.0, np.inf, (each, greatest, 1.0), (owners, legs, -_FULL * loads))
    pairs = np.arange(n * n)
    steps = [(pairs, ranks[pairs % n], 1.0), (pairs, ranks[pairs // n], -1.0)]
    steps.append((tails[inner] * n + heads[inner], legs[inner], -float(n)))
    if rooted:
        add(count, 1.0, 1.0, (owners[tails == n], legs[tails == n], 1.0))
        add(1, 0.0, busy, (0, legs[(tails == n) & (heads < n)], 1.0))
    else:
        add(count, 0.0, 1.0, (np.repeat(each, n), homes, 1.0))
        add(count * n, 0.0, np.inf, (entering, legs, 1.0), (np.arange(count * n), homes, -1.0))
        steps += [(pairs, homes[owner * n + pairs % n], float(n)) for owner in range(count)]
    add(n * n, 1.0 - n, np.inf, *steps)

    model.set_options(mip_rel_gap=float(any_will_do))
    while True:
        answer = model.solve_mip(deadline)
        share = 1.0 if answer.status == "infeasible" else answer.bound / _FULL - _TOLERANCE
        bound = limit * float(np.clip(share, 0.0, 1.0))
        if answer.values is None:
            return None, bound
        taken = floats(answer.values[: len(legs)]) > 0.5
        totals = np.bincount(owners[taken], loads[taken], count)
        if totals.max() <= 1:
            break
        # HiGHS's tolerance has let a route pass the limit.
        overfull = legs[taken & (owners == totals.argmax())]
        add(1, 0.0, len(overfull) - 1, (0, overfull, 1.0))
    after = np.full((count, places), -1)
    after[owners[taken], tails[taken]] = heads[taken]
    return [_followed(links, n, n + owner) for owner, links in enumerate(after)], bound


def _followed(after: Ints, count: int, depot: int) -> Ints:
    route = np.flatnonzero(after >= 0)[-1:].tolist()
    while route and after[route[-1]] != route[0]:
        route.append(int(after[route[-1]]))
    return ints([depot if place == count else place for place in route])
