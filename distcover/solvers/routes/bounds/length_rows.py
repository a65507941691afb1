"""The rows of the length program that belong to sets of stops, and their entries."""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from distcover.basics.arrays import Flags, Floats, Ints, concatenated, floats, ints
from distcover.kernels.linear_program import Entries
from distcover.kernels.node_sets import NodeSets
from distcover.solvers.routes.bounds.relaxation import Relaxation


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
        )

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
    #: What proves it: for each member of a set, a penalty on leaving it and one on entering it.
    penalties: Floats

    @staticmethod
    def of(sets: NodeSets, routes: int, valid_below: float = np.inf) -> "Rows":
        limits, penalties = np.full(sets.size, valid_below), np.zeros((len(sets.nodes), 2))
        return Rows(sets, np.full(sets.size, routes), limits, penalties)

    @staticmethod
    def empty() -> "Rows":
        return Rows.of(NodeSets.empty(), 0)

    def joined(self, other: "Rows") -> "Rows":
        return Rows(self.sets.joined(other.sets), *concatenated((self[1:], other[1:])))

    def select(self, keep: Flags) -> "Rows":
        penalties = self.penalties[keep[self.sets.owners]]
        return Rows(self.sets.select(keep), self.routes[keep], self.valid_below[keep], penalties)

    def weakened(self, limit: float) -> "Rows":
        """A row that is not proved for this limit asks for one route, as any set does."""
        lapsed = self.valid_below <= limit
        return self._replace(
            routes=np.where(lapsed, 1, self.routes),
            valid_below=np.where(lapsed, np.inf, self.valid_below),
        )

    def evidence(
        self, duals: Floats, unit: float, symmetric: bool, others: dict[str, Any]
    ) -> dict[str, Any]:
        """The other fields, and the rows under duals by which a length of 1 costs 1."""
        crossed, filled = [], []
        for place, dual in enumerate(duals.tolist()):
            span = slice(*self.sets.start[place : place + 2])
            row: dict[str, Any] = {"stops": self.sets.nodes[span]}
            if not (routes := self.routes[place]):
                filled.append(row | {"weight": 2 * dual})
                continue
            sides = zip(("leaving", "entering"), self.penalties[span].T * unit, strict=True)
            row.update(islice(sides, 0 if routes == 1 else 1 if symmetric else 2))
            crossed.append(row | {"price": dual * unit, "too_few": routes - 1})
        return others | {"route_rows": crossed, "length_rows": filled}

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

    def weighted_entries(
        self, lengths: Lengths, weights: Floats, costs: Floats, limit: float
    ) -> Floats:
        """The sum of the rows' entries, times these weights, for every leg between two stops."""
        n, longest = len(costs), limit * lengths.room[0]

        def shared(chosen: Flags) -> tuple[Floats, Floats, Floats]:
            """The weight of the sets that hold both ends, the tail alone, and the head alone."""
            sets, chosen_weights = self.sets.select(chosen), weights[chosen]
            member = csr_array((np.ones(len(sets.nodes)), sets.nodes, sets.start), (sets.size, n))
            both = floats(member.T @ (member.toarray() * chosen_weights[:, None]))
            return both, both.diagonal()[:, None] - both, both.diagonal() - both

        total = sum(shared((weights > 0) & (self.routes > 0))[1:], np.zeros((n, n)))
        if (chosen := (weights > 0) & (self.routes == 0)).any():
            both, leaves, enters = shared(chosen)
            total += leaves * (longest - 2 * lengths.after[:n]) - 2 * costs * (
                both + leaves + enters
            )
            total += enters * (longest - 2 * lengths.before[:n, None])
        return total
