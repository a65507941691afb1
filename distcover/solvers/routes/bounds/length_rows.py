"""The rows of the length program that belong to sets of stops, and their entries."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from distcover.basics.arrays import Flags, Floats, Ints, concatenated, floats, ints
from distcover.kernels.linear_program import Entries
from distcover.kernels.node_sets import NodeSets
from distcover.solvers.routes.bounds.relaxation import Relaxation
from distcover.solvers.routes.bounds.set_limits import Core

#: So many rows of a matrix stay in the cache.
_BLOCK = 16


class Legs(NamedTuple):
    tails: Ints
    heads: Ints
    costs: Floats


class Lengths(NamedTuple):
    """A relaxation in one unit, with the sites after the stops."""

    matrix: Floats
    service: Floats
    #: The least that a route takes up to leaving each place, and from reaching it; 0 at a site.
    before: Floats
    after: Floats
    #: The most that one route can hold under a limit of 1, that two can, and so on.
    room: Floats
    symmetric: bool
    #: What a length of 1 is in the relaxation.
    unit: float

    @classmethod
    def of(cls, relaxation: Relaxation, unit: float) -> "Lengths":
        outs, ins, service = relaxation.outs, relaxation.ins, relaxation.service
        between = np.full((len(outs), len(outs)), np.inf)
        matrix = np.block([[relaxation.inner, ins.T], [outs, between]]) / unit
        before, after = (
            np.append(ways.min(axis=0) + service, np.zeros(len(outs))) / unit
            for ways in (outs, ins)
        )
        return cls(
            matrix,
            service / unit,
            before,
            after,
            relaxation.sizes.cumsum(),
            relaxation.space.symmetric,
            unit,
        )

    @property
    def trips(self) -> Floats:
        """The shortest way out to each stop, and back."""
        n = len(self.service)
        return floats(self.before[:n] + self.after[:n] - 2 * self.service)

    def least_loads(self) -> Floats:
        """The least load of a route that takes each leg."""
        n, matrix = len(self.service), self.matrix
        lengths = np.full(matrix.shape, np.inf)
        for site in range(n, len(matrix)):
            before, after = matrix[site, :n] + self.service, matrix[:n, site] + self.service
            np.minimum(
                lengths[:n, :n], before[:, None] + matrix[:n, :n] + after, out=lengths[:n, :n]
            )
            lengths[site, :n] = lengths[:n, site] = before + matrix[:n, site]
        np.fill_diagonal(lengths, np.inf)
        return floats(lengths / self.room[0])


class Rows(NamedTuple):
    sets: NodeSets
    #: How many routes must enter each set; 0 marks a length row.
    routes: Ints
    #: The limits below which that holds.
    valid_below: Floats
    #: The number of the core in each set that proves it, or -1.
    cores: Ints

    @staticmethod
    def of(sets: NodeSets, routes: int, valid_below: float = np.inf, core: int = -1) -> "Rows":
        return Rows(sets, *(np.full(sets.size, value) for value in (routes, valid_below, core)))

    @staticmethod
    def empty() -> "Rows":
        return Rows.of(NodeSets.empty(), 0)

    def joined(self, other: "Rows") -> "Rows":
        return Rows(self.sets.joined(other.sets), *concatenated((self[1:], other[1:])))

    def select(self, keep: Flags) -> "Rows":
        return Rows(
            self.sets.select(keep), self.routes[keep], self.valid_below[keep], self.cores[keep]
        )

    def weakened(self, limit: float) -> "Rows":
        """A row that is not proved for this limit asks for one route, as any set does."""
        lapsed = self.valid_below <= limit
        routes, cores = np.where(lapsed, 1, self.routes), np.where(lapsed, -1, self.cores)
        return Rows(self.sets, routes, np.where(lapsed, np.inf, self.valid_below), cores)

    def limits(self, lengths: Lengths) -> Floats:
        service = np.bincount(self.sets.owners, lengths.service[self.sets.nodes], self.sets.size)
        return floats(np.where(self.routes > 0, 2 * self.routes, 2 * service))

    def entries(self, lengths: Lengths, legs: Legs, limit: float) -> Entries:
        """A length row is doubled, so that its entries are about as large as the others'."""
        member = np.zeros((self.sets.size, len(lengths.matrix)), dtype=np.bool_)
        member[self.sets.owners, self.sets.nodes] = True
        leaves, enters = member[:, legs.tails], member[:, legs.heads]
        rows, columns = np.nonzero((leaves ^ enters) | (leaves & (self.routes == 0)[:, None]))
        leaves, enters = leaves[rows, columns], enters[rows, columns]
        outer = np.where(
            leaves, lengths.after[legs.heads[columns]], lengths.before[legs.tails[columns]]
        )
        values = (
            np.where(leaves & enters, 0.0, limit * lengths.room[0] - 2 * outer)
            - 2 * legs.costs[columns]
        )
        return Entries(ints(rows), ints(columns), np.where(self.routes[rows] > 0, 1.0, values))

    def less_entries(
        self, lengths: Lengths, weights: Floats, limit: float, costs: Floats
    ) -> Floats:
        """The costs of all legs between stops, less their entries in the rows times the weights."""
        n, longest = len(costs), limit * lengths.room[0]
        member = np.zeros((self.sets.size, n), dtype=np.bool_)
        member[self.sets.owners, self.sets.nodes] = True
        # A leg crosses the border of a set just if it crosses that of the other stops.
        member ^= ((self.routes > 0) & (np.diff(self.sets.start) > n / 2))[:, None]

        def shared(chosen: Flags) -> tuple[Floats, Floats]:
            """The weight of the sets that hold a stop, and twice that of those that hold two."""
            sets = member[chosen & (weights > 0)]
            weighted = sets * weights[chosen & (weights > 0), None]
            return weighted.sum(axis=0), floats(csr_array(2.0 * sets.T) @ weighted)

        (crossed, total), (filled, both) = shared(self.routes > 0), shared(self.routes == 0)
        # What a stretch in a set may take, by the stop that it leaves for, or comes from.
        leaving, entering = (longest - 2 * ways[:n] for ways in (lengths.after, lengths.before))
        for first in range(0, n, _BLOCK):
            part = slice(first, first + _BLOCK)
            leaves, enters = filled[part, None] - both[part] / 2, filled - both[part] / 2
            total[part] += costs[part] * (1 + 2 * (leaves + filled)) - crossed[part, None] - crossed
            total[part] -= leaves * leaving + enters * entering[part, None]
        return total


def with_rows(
    fields: dict[str, Any], rows: Rows, duals: Floats, cores: dict[int, Core], unit: float
) -> dict[str, Any]:
    """A program's evidence, with its rows under duals by which a length of 1 costs 1."""
    numbers, crossed, filled = {core: place for place, core in enumerate(cores)}, [], []
    sets = np.split(rows.sets.nodes, rows.sets.start[1:-1])
    for stops, routes, core, dual in zip(sets, rows.routes, rows.cores, duals, strict=False):
        if not routes:
            filled.append({"stops": stops, "weight": 2 * dual})
        elif core < 0:
            crossed.append({"stops": stops, "price": dual * unit})
        else:
            others = np.setdiff1d(stops, cores[core].members)
            crossed.append({"stops": others, "price": dual * unit, "core": numbers[core]})
    sides = ("leaving", "entering") if "entering" in fields else ("leaving",)
    proofs = [
        {"stops": members, "too_few": too_few} | dict(zip(sides, penalties, strict=False))
        for members, too_few, _, penalties in cores.values()
    ]
    return fields | {"cores": proofs, "route_rows": crossed, "length_rows": filled}
