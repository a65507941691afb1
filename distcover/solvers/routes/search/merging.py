"""Take from other routes each local difference that is for the better.

Two coolings of a large instance each do well in other places, so the better of them as a whole
throws away about half of the gains. After Möbius, Freisleben, Merz and Schreiber (1999). Here the
differences are the connected pieces of the legs that only one side has.
"""

from collections.abc import Iterator
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, distinct, ints, pair_keys
from distcover.basics.clock import Deadline
from distcover.kernels.euler import euler_tour
from distcover.kernels.forests import components
from distcover.solvers.routes.distances import distances
from distcover.solvers.routes.search.routing import Routing
from distcover.solvers.routes.stops import Routes

#: The most differences that are tried alone, and the most pairs of those that do not fit alone.
_TRIALS = 150
#: Loads are compared by this norm, which is nearly their greatest but counts the others too.
_NORM = 600


def merged(routing: Routing, first: Routes, second: Routes, deadline: Deadline) -> Routes:
    """Routes with depots, at symmetric distances, that are no worse than either by the norm."""
    size = routing.count + len(first)
    keys = [_leg_keys(size, routes) for routes in (first, second)]
    either = np.union1d(*keys)
    tails, heads = np.divmod(either // 2, size)
    legs = _Legs(routing, tails, heads, distances(routing.space, tails, heads))
    sides = [np.isin(either, own) for own in keys]
    differs = sides[0] != sides[1]
    pieces = np.where(differs, components(size, tails[differs], heads[differs])[tails], -1)
    held = min((_improved(legs, side, pieces, deadline) for side in sides), key=legs.norm)
    depots = range(routing.count, size)
    return [euler_tour(size, tails[held], heads[held], depot)[0][:-1] for depot in depots]


class _Legs(NamedTuple):
    routing: Routing
    tails: Ints
    heads: Ints
    costs: Floats

    def norm(self, held: Flags) -> float:
        """Of the loads; infinite unless these legs make one loop for each depot."""
        count, sizes = self.routing.count, self.routing.fleet.sizes
        loops = components(count + len(sizes), self.tails[held], self.heads[held])
        if not loops.max() + 1 == len(distinct(loops[count:])) == len(sizes):
            return np.inf
        lengths = np.bincount(loops[self.tails[held]], self.costs[held], len(sizes))
        lengths += np.bincount(loops[:count], self.routing.table.service, len(sizes))
        loads = lengths[loops[count:]] / sizes
        return float(loads.max() * np.linalg.norm(loads / (loads.max() or 1.0), _NORM))


def _improved(legs: _Legs, held: Flags, pieces: Ints, deadline: Deadline) -> Flags:
    """Swap one piece after another for the other side's, the greatest savings first."""
    differs = pieces >= 0
    labels, piece = np.unique(pieces[differs], return_inverse=True)
    savings = np.bincount(piece, np.where(held, legs.costs, -legs.costs)[differs])
    best, misfits = legs.norm(held), list[int]()

    def pairs() -> Iterator[tuple[int, ...]]:
        yield from (pair for pair in combinations(misfits, 2) if savings[list(pair)].sum() > 0)

    singles = ((place,) for place in np.argsort(-savings)[:_TRIALS].tolist())
    for chosen in chain(singles, islice(pairs(), _TRIALS)):
        if deadline.expired:
            break
        found = legs.norm(trial := held ^ np.isin(pieces, labels[list(chosen)]))
        if found < best:
            best, held = found, trial
        misfits += chosen if found == np.inf and len(chosen) == 1 else ()
    return held


def _leg_keys(size: int, routes: Routes) -> Ints:
    """Twice each pair's key, plus 1 for the way back from a route's only stop."""
    onward = [np.roll(route, -1) for route in routes]
    keys = np.sort(2 * pair_keys(size, np.concatenate(routes), np.concatenate(onward)))
    return ints(keys + np.append(False, keys[1:] == keys[:-1]))
