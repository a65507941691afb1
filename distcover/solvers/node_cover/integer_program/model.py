"""The integer program: each part is a set of arcs kept connected by a flow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.kernels.edges import Edges
from distcover.kernels.euler import euler_tour
from distcover.kernels.highs import MipAnswer, Model
from distcover.solvers.node_cover.parts import Parts

#: A load that fills its part. Loads are scaled to it so that HiGHS's tolerances stay negligible.
FILLED = 100.0


@dataclass(frozen=True, eq=False)
class PartRules:
    """What one part must keep to. Equal rules are the same object, and stand together."""

    #: One row per limit, one column per edge: the share of the limit that the edge takes.
    shares: Floats
    root: int | None = None


class PartsModel:
    """Minimises the fullest part's load, or else the number of parts used, up to `most`.

    A shortest walk needs each edge at most once in each direction, so binary arcs serve all three
    shapes. A part's columns are its arcs, their flows, the nodes held, its start, a path's end,
    and whether it is used; the last column of all is the greatest load.
    """

    def __init__(
        self,
        n: int,
        edges: Edges,
        shape: str,
        part_rules: Sequence[PartRules],
        stops: Ints,
        branchings: int,
        most: int | None = None,
    ) -> None:
        counting = most is not None
        self.n, self.edges, self.shape, self.part_rules = n, edges, shape, part_rules
        self._arcs = 2 * len(edges)
        self._width = 2 * self._arcs + 3 * n + 1
        self._model = Model(mip_feasibility_tolerance=1e-9, mip_max_nodes=branchings)
        self._add_columns(counting)
        shared = self._rows_of_a_part()
        count = len(part_rules)
        self._add(sparse.kron(sparse.eye(count), shared[0]), np.tile(shared[1], count), 0.0)
        self._add_limits(counting)
        self._add(
            self._across(np.ones(count), self._block(used=np.ones((1, 1)))),
            0.0,
            count if most is None else most,
        )
        self._add_cover(stops)
        self._break_symmetry()

    def solve(self, deadline: Deadline) -> tuple[Parts | None, MipAnswer]:
        answer = self._model.solve_mip(deadline)
        if answer.values is None:
            return None, answer
        self._chosen = answer.values[:-1].reshape(len(self.part_rules), -1) > 0.5
        first = 2 * self._arcs + self.n
        parts = [
            self._part(np.flatnonzero(row[: self._arcs]), np.flatnonzero(row[first:-1]))
            for row in self._chosen
            if row[-1]
        ]
        return Parts.joined(parts), answer

    def forbid_overfull(self, filled: float) -> bool:
        """Rule out each part of the last answer that only the tolerances let pass, if any."""
        found = False
        for rules, row in zip(self.part_rules, self._chosen, strict=True):
            arcs = np.flatnonzero(row[: self._arcs])
            if rules.shares[:, arcs % max(1, len(self.edges))].sum(axis=1).max() > filled:
                alike = np.diag([float(other is rules) for other in self.part_rules])
                cut = self._block(arcs=row[None, : self._arcs])
                self._add(sparse.kron(alike, cut), -np.inf, len(arcs) - 1)
                found = True
        return found

    def _add_columns(self, counting: bool) -> None:
        arcs, n = self._arcs, self.n
        lower, upper = (
            np.zeros((len(self.part_rules), self._width)),
            np.ones((len(self.part_rules), self._width)),
        )
        costs = np.zeros(lower.shape)
        costs[:, -1], lower[:, -1] = counting, not counting
        upper[:, arcs : 2 * arcs], upper[:, -1 - n : -1] = n - 1, self.shape == "path"
        for low, high, rules in zip(lower, upper, self.part_rules, strict=True):
            high[:arcs] = np.tile(rules.shares.max(axis=0) <= 1 + 1e-7, 2)
            if rules.root is not None:
                low[2 * arcs + n + rules.root] = 1.0
        self._model.add_columns(costs.ravel(), lower.ravel(), upper.ravel())
        self._model.add_columns(floats([not counting]), 0.0, FILLED)
        column = np.arange(costs.size) % self._width
        self._model.set_integer(np.flatnonzero((column < arcs) | (column >= 2 * arcs)))

    def _rows_of_a_part(self) -> tuple[Any, Floats]:
        """The rows that every part has, as a matrix and lower limits; the upper limits are 0."""
        n, arcs, block = self.n, self._arcs, self._block
        tails = np.append(self.edges.tails, self.edges.heads)
        heads = np.append(self.edges.heads, self.edges.tails)
        nodes, each = sparse.eye(n, format="csr"), sparse.eye(arcs, format="csr")
        leaving, entering, total = nodes[:, tails], nodes[:, heads], np.ones((1, n))
        equal = [block(start=total, used=-np.ones((1, 1)))]
        at_most = [
            block(flows=each, arcs=-(n - 1) * each),
            block(flows=leaving - entering, held=nodes, start=-n * nodes),
            block(start=nodes, held=-nodes),
            block(held=nodes, used=-total.T),
        ]
        if self.shape == "tree":
            equal.append(block(arcs=entering, start=nodes, held=-nodes))
            both = each[: arcs // 2] + each[arcs // 2 :]
            at_most.append(block(arcs=sparse.vstack((both, both)), held=-leaving.T))
        else:
            open_ends = {"start": -nodes, "end": nodes} if self.shape == "path" else {}
            equal.append(block(arcs=leaving - entering, **open_ends))
            at_most.append(block(arcs=each, held=-leaving.T))
            at_most.append(block(arcs=each, held=-entering.T))
            at_most.append(block(held=nodes, arcs=-entering, start=-nodes))
        equal_rows, other_rows = sparse.vstack(equal), sparse.vstack(at_most)
        lower = np.append(np.zeros(equal_rows.shape[0]), np.full(other_rows.shape[0], -np.inf))
        return sparse.vstack((equal_rows, other_rows)), lower

    def _add_limits(self, counting: bool) -> None:
        blocks = []
        for rules in self.part_rules:
            room = np.full((len(rules.shares), 1), -FILLED * (1 + 1e-7) * counting)
            loads = FILLED * np.tile(np.minimum(rules.shares, 2.0), 2)
            blocks.append(self._block(arcs=loads, used=room))
        rows = sparse.block_diag(blocks)
        greatest = np.full((rows.shape[0], 1), 0.0 if counting else -1.0)
        self._model.add_rows(sparse.hstack((rows, greatest)), -np.inf, 0.0)

    def _add_cover(self, stops: Ints) -> None:
        """Equal parts can be ordered by the first stop that each holds: stop i is in parts 0..i."""
        alike = all(rules is self.part_rules[0] for rules in self.part_rules)
        held = sparse.eye(self.n, format="csr")
        rows = [
            self._across(
                floats(np.arange(len(self.part_rules)) <= (place if alike else np.inf)),
                self._block(held=held[[stop]]),
            )
            for place, stop in enumerate(stops.tolist())
        ]
        self._add(sparse.vstack(rows), 1.0, np.inf)

    def _break_symmetry(self) -> None:
        """Equal parts are used in order, and a free root is its part's lowest node."""
        count = len(self.part_rules)
        follows = [
            place
            for place in range(1, count)
            if self.part_rules[place] is self.part_rules[place - 1]
        ]
        steps = (np.eye(count) - np.eye(count, k=-1))[follows]
        self._add(sparse.kron(steps, self._block(used=np.ones((1, 1)))), -np.inf, 0.0)
        if self.shape != "path" and self.part_rules[0].root is None and self.n <= 200:
            later = np.triu(np.ones((self.n, self.n)), 1)
            rows = self._block(held=sparse.eye(self.n), start=later)
            self._add(sparse.kron(sparse.eye(count), rows), -np.inf, 1.0)

    def _block(self, **given: Any) -> Any:
        """NarrowInts over one part's columns, from their nonzero groups."""
        sizes = {"arcs": self._arcs, "flows": self._arcs, "held": self.n}
        sizes |= {"start": self.n, "end": self.n, "used": 1}
        rows = next(iter(given.values())).shape[0]
        groups = [
            sparse.csr_array(given.get(name, (rows, size)), dtype=float)
            for name, size in sizes.items()
        ]
        return sparse.hstack(groups, format="csr")

    def _across(self, weights: Floats, block: Any) -> Any:
        return sparse.kron(weights[None], block)

    def _add(self, rows: Any, lower: Floats | float, upper: float) -> None:
        rows = sparse.csr_array(rows)
        rows.eliminate_zeros()
        self._model.add_rows(rows, lower, upper)

    def _part(self, arcs: Ints, marks: Ints) -> Parts:
        start, edges = int(marks[0]), self.edges[arcs % max(1, len(self.edges))]
        if self.shape != "tree":
            # An added edge from the end closes a path; the tour is then opened there.
            end = int(marks[-1]) % self.n
            tails, heads = np.append(edges.tails, end), np.append(edges.heads, start)
            nodes, order = euler_tour(self.n, tails, heads, start)
            added = int(np.flatnonzero(order == len(edges))[0])
            order = np.roll(order, -added)[1:]
            edges = edges[order if nodes[added + 1] == start else order[::-1]]
        return Parts(ints([start]), np.zeros(len(edges), dtype=np.int64), edges)
