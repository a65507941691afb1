"""A HiGHS model with its own copy of the matrix, from which any duals give a proved bound."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array

from distcover.basics.arrays import Flags, Floats, Ints, concatenated, floats, ints
from distcover.kernels.highs import Model


class Entries(NamedTuple):
    rows: Ints
    columns: Ints
    values: Floats

    @staticmethod
    def of(*blocks: tuple[ArrayLike, ArrayLike, ArrayLike]) -> "Entries":
        """Entries from blocks of (rows, columns, values), each of which broadcasts."""
        rows, columns, values = concatenated(np.broadcast_arrays(*block) for block in blocks)
        return Entries(ints(rows), ints(columns), floats(values))


class Certificate(NamedTuple):
    """Every feasible point costs at least `bound`, plus each positive `reduced[j] * x[j]`."""

    bound: float
    duals: Floats
    reduced: Floats


class LinearProgram:
    """Minimise over columns in [0, upper] and rows that are at least, or exactly, their limit."""

    def __init__(self) -> None:
        self.model = Model(presolve="off")
        self.costs, self.upper, self.limits = floats([]), floats([]), floats([])
        self.equal: Flags = np.zeros(0, dtype=np.bool_)
        self.entries = Entries(ints([]), ints([]), floats([]))

    def add_columns(self, costs: Floats, upper: ArrayLike, entries: Entries | None = None) -> None:
        """`entries` numbers the new columns from 0."""
        matrix = None
        if entries:
            rows, columns, values = entries
            matrix = csc_array((values, (rows, columns)), shape=(len(self.limits), len(costs)))
            self.entries = Entries.of(self.entries, (rows, columns + len(self.costs), values))
        self.model.add_columns(costs, 0.0, upper, matrix)
        self.upper = np.append(self.upper, np.broadcast_to(floats(upper), len(costs)))
        self.costs = np.append(self.costs, costs)

    def add_rows(self, entries: Entries, limits: Floats, equal: bool = False) -> None:
        """`entries` numbers the new rows from 0."""
        rows, columns, values = entries
        matrix = csr_array((values, (rows, columns)), shape=(len(limits), len(self.costs)))
        self.model.add_rows(matrix, limits, limits if equal else np.inf)
        self.entries = Entries.of(self.entries, (rows + len(self.limits), columns, values))
        self.limits = np.append(self.limits, limits)
        self.equal = np.append(self.equal, np.full(len(limits), equal))

    def keep_rows(self, keep: Flags) -> None:
        self.model.delete_rows(ints(np.flatnonzero(~keep)))
        rows, columns, values = self.entries
        kept = keep[rows]
        self.entries = Entries(ints(np.cumsum(keep)[rows[kept]] - 1), columns[kept], values[kept])
        self.limits, self.equal = self.limits[keep], self.equal[keep]

    def limit_columns(self, columns: Ints, upper: float) -> None:
        self.upper[columns] = upper
        self.model.set_bounds(columns, 0.0, upper)

    def slack(self, point: Floats) -> Floats:
        rows, columns, values = self.entries
        return np.bincount(rows, values * point[columns], len(self.limits)) - self.limits

    def certify(self, duals: Floats) -> Certificate:
        """The Lagrangian bound of these duals, less the most that rounding can have added.

        It trusts nothing that the solver says, so it holds for an unfinished solve too.
        """
        duals = np.where(self.equal, duals, np.maximum(duals, 0.0))
        rows, columns, values = self.entries
        terms = values * duals[rows]
        reduced = self.costs - np.bincount(columns, terms, len(self.costs))
        error = floats(np.bincount(columns, np.abs(terms), len(self.costs)))
        error *= np.finfo(float).eps * (np.bincount(columns, minlength=len(self.costs)) + 2)
        reduced -= error
        gains, losses = duals * self.limits, np.minimum(reduced, 0.0) * self.upper
        total = gains.sum() + losses.sum()
        return Certificate(
            float(total - 1e-14 * (np.abs(gains).sum() - losses.sum())), duals, reduced
        )
