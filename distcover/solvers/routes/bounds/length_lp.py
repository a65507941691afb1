"""A linear program for the total length of routes whose loads are all within a trial limit L.

Its columns are the legs: arcs, or edges where distances are symmetric. With x(dS) the legs that
cross the border of a set S of stops, and h(w) the least length of a route up to or from a stop w
outside it, the rows say that

1. every stop is entered once and left once, and no site starts more routes than it has;
2. x(dS) >= 2 j, where fewer than j routes within L cannot serve S; j = 1 is a subtour row;
3. each of the x(dS) / 2 stretches inside S fits in L, with its service, its two crossing legs and
   the h of their outer ends.

If every load is within L, the total is at most L times the sizes. So the lesser of L and the
program's value over the sizes is a bound. docs/route-bounds.md has the proofs.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Floats, Ints, concatenated, distinct, floats, ints, pair_keys
from distcover.basics.clock import Deadline
from distcover.kernels.highs import Basis
from distcover.kernels.linear_program import Entries, LinearProgram
from distcover.proof import Proof
from distcover.solvers.routes.bounds.length_rows import Legs, Lengths, Rows, with_rows
from distcover.solvers.routes.bounds.relaxation import Relaxation
from distcover.solvers.routes.bounds.row_finding import RowFinder
from distcover.solvers.routes.bounds.set_limits import SetLimits

#: Lengths are scaled so that the first limit is 1, and costs so that all routes cost this much.
SCALED_TOTAL = 2.0**20
_FIRST_NEIGHBOURS, _NEW_PER_STOP = 5, 3
#: The rows allow for this much above the limit, which covers the rounding of their entries.
_SLACK = 1e-8
_IDLE_ROUNDS, _STALL_ROUNDS = 4, 4
#: A trial ends when its last rounds have closed less than this share of the way to its limit.
_STALL_SHARE = 0.1


class LengthLp:
    """Stops are numbered as the relaxation keeps them, and the sites come after them."""

    def __init__(self, relaxation: Relaxation, first_limit: float, rng: Generator) -> None:
        self.relaxation, self.unit, self.room = (
            relaxation,
            first_limit,
            float(relaxation.sizes.sum()),
        )
        self.lengths = lengths = Lengths.of(relaxation, first_limit)
        self.n, self.factor = len(lengths.service), SCALED_TOTAL / self.room
        self.finder, self.rows = RowFinder(lengths, SetLimits(relaxation), rng), Rows.empty()
        self._idle, self.limit = ints([]), 0.0
        #: Every cover has the same service, so it has no column.
        self.service_cost = float(lengths.service.sum()) * self.factor
        self._least_loads = lengths.least_loads()
        self.tails, self.heads = self._first_legs()
        self.program, self.point = LinearProgram(), floats([])

    def rounds(self, limit: float, deadline: Deadline) -> Iterator[float]:
        """Solve, price and separate. Yields bounds on the greatest load, up to the limit."""
        self._rebuild(limit / self.unit * (1 + _SLACK))
        goal, values = limit / self.unit * SCALED_TOTAL, list[float]()
        while not deadline.expired:
            answer = self.program.model.solve_lp(deadline)
            self.point, self.certificate = answer.values, self.program.certify(answer.duals)
            value, reduced = self.certificate.bound + self.service_cost, self.absent_costs()
            self.bound = value + np.minimum(reduced.min(axis=1), 0.0).sum()
            yield self._proof(min(limit, self.bound / SCALED_TOTAL * self.unit))
            if answer.status != "optimal" or self.bound >= goal:
                return
            entering = self._cheapest(reduced, _NEW_PER_STOP, -1e-6)
            found = self.finder.violated(self.legs, self.point[1:], self.limit, deadline)
            values.append(value)
            gain = value - values[-1 - _STALL_ROUNDS] if len(values) > _STALL_ROUNDS else np.inf
            stalled = gain < _STALL_SHARE * (goal - value) and len(self.relaxation.sizes) > 1
            if (stalled or not found.sets.size) and self.bound > value - 1e-5 * goal:
                return
            self._purge()
            self.add_legs(*entering)
            self.add_rows(found)

    def _proof(self, load: float) -> Proof:
        """The sites' duals stay out, since the checker finds the cheapest trips by itself."""
        n, symmetric, (_, duals, reduced) = self.n, self.lengths.symmetric, self.certificate
        duals, full = (
            duals / self.factor,
            (reduced[1:] < 0) & (np.maximum(self.tails, self.heads) < n),
        )
        fields = self.relaxation.evidence | {
            "longest": self.limit * self.unit * self.lengths.room[0],
            "leaving": duals[:n] * self.unit,
            "tails": self.tails[full],
            "heads": self.heads[full],
        }
        fields |= {} if symmetric else {"entering": duals[n : 2 * n] * self.unit}
        of_rows = duals[len(duals) - self.rows.sets.size :]
        rows, weights = self.rows.select(of_rows > 0), of_rows[of_rows > 0]
        cores = {core: self.finder.rounded.cores[core] for core in rows.cores.tolist() if core >= 0}
        made = partial(with_rows, fields, rows, weights, cores, self.unit)
        return Proof(load, "length-program", made)

    @property
    def legs(self) -> Legs:
        return Legs(self.tails, self.heads, self.lengths.matrix[self.tails, self.heads])

    def add_rows(self, rows: Rows) -> None:
        if rows.sets.size:
            self.program.add_rows(self._entries(rows, self.legs), rows.limits(self.lengths))
            self.rows = self.rows.joined(rows)
            self._idle = np.append(self._idle, np.zeros(rows.sets.size, dtype=np.int64))

    def add_legs(self, tails: Ints, heads: Ints) -> None:
        legs, first = (
            Legs(tails, heads, self.lengths.matrix[tails, heads]),
            len(self.program.limits) - self.rows.sets.size,
        )
        rows, columns, values = self._entries(self.rows, legs)
        entries = Entries.of(self._degree_entries(legs), (rows + first, columns - 1, values))
        upper = np.where(tails < self.n, 1.0, 1.0 + self.lengths.symmetric) * (
            self._least_loads[tails, heads] <= self.limit
        )
        self.program.add_columns(legs.costs * self.factor, upper, entries)
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)

    def absent_costs(self) -> Floats:
        """At most the reduced cost of each leg between stops; infinite if present or too long."""
        n, lengths, duals = self.n, self.lengths, self.certificate.duals
        weights = duals[len(duals) - self.rows.sets.size :]
        leaving = duals[:n]
        entering = leaving if lengths.symmetric else duals[n : 2 * n]
        costs = np.minimum(lengths.matrix[:n, :n], self.limit * lengths.room[0])
        reduced = self.rows.less_entries(lengths, weights / self.factor, self.limit, costs)
        reduced *= self.factor
        size = (
            self.factor + 2 * np.abs(duals[: len(duals) - len(weights)]).max() + 8 * weights.sum()
        )
        reduced -= leaving[:, None] + np.finfo(float).eps * (16 + 2 * len(weights)) * size
        reduced -= entering
        reduced[self._least_loads[:n, :n] > self.limit] = np.inf
        inner = (self.tails < n) & (self.heads < n)
        reduced[self.tails[inner], self.heads[inner]] = np.inf
        if lengths.symmetric:
            reduced[self.heads[inner], self.tails[inner]] = np.inf
        return reduced

    def _cheapest(self, costs: Floats, count: int, below: float) -> tuple[Ints, Ints]:
        """Each stop's cheapest legs out and in, as far as they cost less than this."""
        count, n, ends = min(count, self.n - 1), self.n, []
        for side, way in ((costs, 1), (costs.T, -1))[: 1 if self.lengths.symmetric else 2]:
            stops = np.flatnonzero(side.min(axis=1) < below)
            others = np.argpartition(side[stops], count, axis=1)[:, :count].ravel()
            ends.append((np.repeat(stops, count), others)[::way])
        tails, heads = concatenated(ends)
        keys = pair_keys(n, tails, heads) if self.lengths.symmetric else tails * n + heads
        return np.divmod(distinct(keys[costs[tails, heads] < below]), n)

    def _first_legs(self) -> tuple[Ints, Ints]:
        """The short ones, and all at the sites, so that every stop can have a route to itself."""
        n, possible = self.n, self._least_loads <= 1 + 2 * _SLACK
        tails, heads = self._cheapest(
            np.where(possible, self.lengths.matrix, np.inf)[:n, :n], _FIRST_NEIGHBOURS, np.inf
        )
        sites, stops = np.nonzero(possible[n:, :n])
        ends = [(tails, heads), (sites + n, stops)] + [(stops, sites + n)] * (
            not self.lengths.symmetric
        )
        tails, heads = concatenated(ends)
        return tails, heads

    def _rebuild(self, limit: float) -> None:
        """The same program under another limit, from the same basis."""
        basis = self.program.model.basis() if len(self.point) else None
        rows, tails, heads = self.rows.weakened(limit), self.tails, self.heads
        self.limit, self.program, self.rows = limit, LinearProgram(), Rows.empty()
        self.tails = self.heads = self._idle = ints([])
        self._add_degree_rows()
        self.add_legs(tails, heads)
        self.add_rows(rows)
        if basis is not None:
            added = np.zeros(1 + len(tails) - len(basis.columns), dtype=np.int64)
            self.program.model.start_from(Basis(np.append(basis.columns, added), basis.rows))

    def _add_degree_rows(self) -> None:
        """Column 0 adds a route at every site, at a high price, so there is always a point."""
        n, sites, ends = self.n, len(self.relaxation.routes_at), 1.0 + self.lengths.symmetric
        self.program.add_columns(floats([2 * SCALED_TOTAL]), n)
        degrees = (
            np.full(n, 2.0)
            if self.lengths.symmetric
            else np.append(np.ones(2 * n), np.zeros(sites))
        )
        self.program.add_rows(Entries.of((ints([]), 0, 0)), degrees, equal=True)
        most = np.append(self.relaxation.routes_at, len(self.relaxation.sizes))
        self.program.add_rows(Entries.of((np.arange(sites + 1), 0, ends)), -ends * most)

    def _degree_entries(self, legs: Legs) -> Entries:
        """Rows: leaving and entering each stop; each site's balance, its routes; all routes."""
        n, sites, columns = self.n, len(self.relaxation.routes_at), np.arange(len(legs.tails))
        out, back = legs.tails >= n, legs.heads >= n
        shift, first = (0, n) if self.lengths.symmetric else (n, 2 * n + sites)
        blocks: list[Any] = [
            (legs.tails[~out], columns[~out], 1.0),
            (legs.heads[~back] + shift, columns[~back], 1.0),
            (legs.tails[out] - n + first, columns[out], -1.0),
            (first + sites, columns[out], -1.0),
        ]
        if not self.lengths.symmetric:
            blocks += [
                (legs.tails[out] + n, columns[out], 1.0),
                (legs.heads[back] + n, columns[back], -1.0),
            ]
        return Entries.of(*blocks)

    def _entries(self, rows: Rows, legs: Legs) -> Entries:
        found = rows.entries(self.lengths, legs, self.limit)
        return found._replace(columns=found.columns + 1)

    def _purge(self) -> None:
        """Drop the rows that have been slack for some rounds."""
        first = len(self.program.limits) - self.rows.sets.size
        self._idle = np.where(self.program.slack(self.point)[first:] > 1e-5, self._idle + 1, 0)
        if not (keep := self._idle < _IDLE_ROUNDS).all():
            self.program.keep_rows(np.append(np.ones(first, dtype=np.bool_), keep))
            self.rows, self._idle = self.rows.select(keep), self._idle[keep]
