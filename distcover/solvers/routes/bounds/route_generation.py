"""A bound on the longest of a few short tours, by generating routes.

Put a prize on every stop. Together the tours collect it all, so they are at least as long as it
takes the richest routes to do that. The prizes are the duals of the linear program that covers the
stops with the routes found so far, but any prizes give a proof.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.basics.precision import SUM_ERROR
from distcover.kernels.highs import Model
from distcover.proof import Proof
from distcover.solvers.routes.bounds.labelling import Labeller, Routes
from distcover.solvers.routes.stops import Fleet, Table

_NEW_ROUTES = 24
_CLOSE_ENOUGH = 1e-3
#: A target with too many routes to list gives way to a lower one, so many times.
_MOST_FAILURES = 4
#: The weight of the best prizes so far in the next ones, which steadies them.
_SMOOTHING = 0.6


class _Home(NamedTuple):
    """Where a kind of route starts: a site, or else its first stop, which is then its own."""

    kind: int
    size: float
    #: The ways out to each stop, and back.
    trips: Floats
    own: int = -1


class _Solved(NamedTuple):
    load: float
    #: The duals of the stops, and of the depots.
    prizes: Floats
    prices: Floats


class _Priced(NamedTuple):
    prizes: Floats
    #: What these prizes prove, up to the target.
    bound: float
    #: Whether a route was worth adding.
    added: bool


def route_bounds(
    table: Table, fleet: Fleet, span: tuple[float, float], until: Deadline, labels: float
) -> Iterator[float]:
    """A bound for each round, under a metric `table` whose least greatest load lies in `span`.

    The first target would prove its upper end. Later ones close in on the program's own limit.
    `labels` limits the work without a clock.
    """
    master, (low, high), failures = _Master(table, fleet, labels), span, 0
    target = high
    while failures < _MOST_FAILURES and not until.expired:
        for bound in _rounds(master, target, until):
            low, failures = max(low, bound or 0.0), failures + (bound is None)
            yield low
        high = high if low >= target else target
        if high - low <= _CLOSE_ENOUGH * high:
            return
        target = low + 0.6 * (high - low)


def bounds_up_to(
    table: Table, fleet: Fleet, target: float, until: Deadline, labels: float
) -> Iterator[float]:
    """The same for one target, where no lesser bound is of use."""
    return filter(None, _rounds(_Master(table, fleet, labels), target, until))


def _rounds(master: "_Master", target: float, deadline: Deadline) -> Iterator[float | None]:
    """Add routes until they cover the stops or the target is ruled out; None is giving up."""
    best, centre = 0.0, None
    while best < target:
        solved = master.solve(target, deadline)
        if solved and solved.load <= 1 + 1e-7:
            return
        priced = solved and master.price(solved, centre, target, deadline)
        yield priced.bound if priced else None
        if not priced or (centre is None and not priced.added):
            return
        if not priced.added:
            centre = None
        elif centre is None or priced.bound > best:
            centre = priced.prizes
        best = max(best, priced.bound)


class _Master:
    """The least load: the routes that cover the stops, as a multiple of each depot's tours."""

    def __init__(self, table: Table, fleet: Fleet, labels: float) -> None:
        self._count = count = len(table.service)
        matrix, self._service = table.space.matrix, table.service
        self._labeller = Labeller(matrix[:count, :count], table.service, labels)
        kinds, self._tours = np.unique(np.column_stack(fleet), axis=0, return_counts=True)
        self._homes = [
            _Home(
                kind,
                size,
                floats([matrix[home, :count], matrix[:count, home]]),
                -1 if site >= 0 else home,
            )
            for kind, (site, size) in enumerate(kinds.tolist())
            for home in ([count + int(site)] if site >= 0 else range(count))
        ]
        self._model, self._lengths = Model(presolve="off"), [0.0]
        self._model.add_columns(floats([1.0]), 0.0, np.inf)
        needs = np.append(np.ones(count), np.zeros(len(self._tours)))
        self._model.add_rows(np.append(np.zeros(count), self._tours)[:, None], needs)
        for home in self._homes:
            alone = range(count) if home.own < 0 else [home.own]
            loads = (home.trips.sum(axis=0) + table.service)[alone] / home.size
            self._add(home, [[stop] for stop in alone], loads)

    def solve(self, target: float, deadline: Deadline) -> _Solved | None:
        """With the routes that are within the target."""
        columns = ints(np.arange(len(self._lengths)))
        # A route that the search may find must be usable, or it would be found again for ever.
        usable = floats(self._lengths) <= target * (1 + 2 * SUM_ERROR)
        self._model.set_bounds(columns, 0.0, np.where(usable, np.inf, 0))
        answer = self._model.solve_lp(deadline)
        if answer.status != "optimal" or deadline.expired:
            return None
        return _Solved(answer.values[0], *np.split(np.maximum(answer.duals, 0.0), [self._count]))

    def price(
        self, solved: _Solved, centre: Floats | None, target: float, deadline: Deadline
    ) -> _Priced | None:
        """Search under the duals, drawn towards a centre. None if routes or time run out."""
        _, prizes, prices = solved
        tried = prizes if centre is None else prizes + _SMOOTHING * (centre - prizes)
        found: list[tuple[int, Floats, Floats]] = []
        known = len(self._lengths)
        for home in self._homes:
            later = np.where(np.arange(self._count) > home.own, tried, 0.0)
            own, spent = (tried[home.own], self._service[home.own]) if home.own >= 0 else (0.0, 0.0)
            routes = self._labeller.search(
                home.trips, later, target * home.size * (1 + SUM_ERROR) - spent
            )
            if routes is None or deadline.expired:
                return None
            routes = routes._replace(lengths=(routes.lengths + spent) / home.size)
            found.append(
                (
                    home.kind,
                    np.append(spent / home.size, routes.lengths),
                    np.append(0, routes.prizes) + own,
                )
            )
            self._add_best(home, routes, prizes, prices[home.kind])
        bound = min(target, _least_length(found, self._tours, float(tried.sum())))
        # Routes of just that length may collect all the prizes.
        fields = {"stops": np.arange(self._count), "longest": bound * (1 - 1e-12), "prizes": tried}
        proof = Proof(bound, "route-prizes", fields | {"near": self._labeller.near.ravel()})
        return _Priced(tried, proof, len(self._lengths) > known)

    def _add_best(self, home: _Home, routes: Routes, prizes: Floats, price: float) -> None:
        most = max(2, _NEW_ROUTES // len(self._homes))
        best = np.argsort(-routes.prizes, kind="stable")[: 2 * most]
        own = [home.own] if home.own >= 0 else []
        lists = {
            tuple(sorted(own + self._labeller.stops(end))): length
            for end, length in zip(routes.ends[best], routes.lengths[best], strict=True)
        }
        chosen = [visits for visits in lists if prizes[list(visits)].sum() > price + 1e-6][:most]
        if chosen:
            self._add(home, list(map(list, chosen)), floats([lists[visits] for visits in chosen]))

    def _add(self, home: _Home, routes: list[list[int]], lengths: Floats) -> None:
        rows = self._count + len(self._tours)
        entries = floats([np.bincount(visits, minlength=rows) for visits in routes])
        entries[:, self._count + home.kind] = -1.0
        self._model.add_columns(np.zeros(len(routes)), 0.0, np.inf, entries.T)
        self._lengths += lengths.tolist()


def _least_length(found: list[tuple[int, Floats, Floats]], tours: Ints, total: float) -> float:
    """The length at which each depot's richest route, taken by all its tours, makes the total."""
    depots = np.concatenate([np.full(len(lengths), depot) for depot, lengths, _ in found])
    lengths, prizes = (np.concatenate(column) for column in list(zip(*found, strict=True))[1:])
    order, collected = np.argsort(lengths), np.zeros(len(lengths))
    for depot, count in enumerate(tours.tolist()):
        collected += count * np.maximum.accumulate(np.where(depots == depot, prizes, 0.0)[order])
    enough = collected >= total * (1 - SUM_ERROR)
    return float(lengths[order[enough.argmax()]]) if enough.any() else np.inf
