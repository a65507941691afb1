"""When parts are small, list every set that one can hold, and treat the problem as set cover."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, vstack

from distcover.basics.arrays import Floats, Ints, distinct, floats, ints
from distcover.basics.clock import Deadline
from distcover.kernels.highs import Model
from distcover.solvers.node_cover.bounds.holdable import Holdable, Kind, holdable
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search.set_swaps import fewer_sets

_ROUNDS, _STEPS = 60, 150
#: How much longer the primal steps are than the dual ones.
_BALANCE = 3.0
#: The sets per node that may enter the working list in a round.
_ENTERING = 3
_MOST_BRANCHED = 4000


class SetCover:
    """The fewest listed sets that hold every node, with no more of a kind than its count."""

    def __init__(self, n: int, found: Sequence[Holdable]) -> None:
        kinds, lists = [each.kind for each in found], [each.sets for each in found]
        self.n, self.kinds, self._found = n, kinds, found
        self._sets = lists[0] if len(lists) == 1 else csr_array(vstack(lists, format="csr"))
        self._kind = np.repeat(np.arange(len(kinds)), [rows.shape[0] for rows in lists])
        #: The rows of the program are the nodes, then the kinds with their signs turned.
        self._needs = np.append(np.ones(n), [-kind.count for kind in kinds])
        self._duals = np.zeros(len(self._needs))
        #: Prizes are summed in single precision.
        self._error = (int(np.diff(self._sets.indptr).max()) + 2) * 2.0**-23
        self.bound = 0.0

    @property
    def prizes(self) -> Floats:
        """The evidence for `bound`: no set's nodes have more than 1, beside its kind's price."""
        return self._duals[: self.n].copy()

    @classmethod
    def listed(
        cls, n: int, kinds: Sequence[Kind], work: float, deadline: Deadline
    ) -> "SetCover | None":
        """None if the sets are too many for the work, which counts looks at an edge."""
        found = []
        for kind in kinds:
            if (sets := holdable(n, kind, work / len(kinds), deadline)) is None:
                return None
            found.append(sets)
        return cls(n, found)

    def relax(self, enough: float, deadline: Deadline) -> float:
        """Raise `bound` towards the linear program's value, or until it passes `enough`.

        Chambolle and Pock's first-order method runs on a working list, which pricing renews.
        """
        # The working list always has a set for each node, or its prize would run away.
        last_entry = np.full(self.n, -1, dtype=np.int32)
        last_entry[self._sets.indices] = np.arange(self._sets.nnz, dtype=np.int32)
        backbone = distinct(ints(np.searchsorted(self._sets.indptr, last_entry, side="right") - 1))
        if backbone[0] < 0:
            self.bound, self._duals[: self.n] = math.inf, last_entry < 0
            return self.bound
        duals = np.append(np.full(self.n, min(1.0, enough / self.n)), np.zeros(len(self.kinds)))
        working, usage, value = backbone, np.zeros(len(backbone)), math.inf
        for _ in range(_ROUNDS):
            ratios = self._ratios(duals)
            self._certify(duals, ratios)
            if self.bound > enough or deadline.expired:
                break
            if value <= max(math.ceil(self.bound), 1.002 * self.bound):
                break
            stays = (usage > 0) | (ratios[working] > 0.97)
            stays[: len(backbone)] = True
            working, usage = working[stays], usage[stays]
            ratios[working] = 0.0
            entering = self._best_per_node(ratios, _ENTERING)
            working, usage = np.append(working, entering), np.append(usage, np.zeros(len(entering)))
            columns = self._columns(working)
            usage, duals = _first_order(columns, self._needs, usage, duals)
            # With single nodes for what is still short, the program costs about this much.
            value = usage.sum() + np.maximum(self._needs - usage @ columns, 0.0).sum()
        return self.bound

    def search(self, most: int, work: float, rng: Generator, deadline: Deadline) -> Parts | None:
        """A cover of at most `most` parts, if swaps find one. Call `relax` first."""
        if any(kind.count < min(most, self.n) for kind in self.kinds):
            return None
        aims = range(max(1, math.ceil(self.bound)), most + 1)
        chosen = fewer_sets(self._sets, self.prizes, aims, work, rng, deadline)
        return None if chosen is None else self._parts(chosen)

    def branch(self, most: int, deadline: Deadline, nodes: int) -> tuple[Parts | None, float]:
        """A cover of at most `most` parts if HiGHS finds one, and a bound. Call `relax` first."""
        chosen = self._useful(most)
        if not len(chosen) or len(chosen) > _MOST_BRANCHED or deadline.expired:
            return None, self.bound if len(chosen) else most + 1
        model = Model(mip_max_nodes=nodes)
        model.add_columns(np.ones(len(chosen)), 0.0, 1.0)
        model.add_rows(self._columns(chosen).T, self._needs)
        model.add_rows(np.ones((1, len(chosen))), 0.0, most)
        model.set_integer(np.arange(len(chosen)))
        answer = model.solve_mip(deadline)
        bound = most + 1 if answer.status == "infeasible" else min(most + 1, answer.bound - 1e-4)
        cover = None if answer.values is None else self._parts(chosen[answer.values > 0.5])
        return cover, max(self.bound, bound)

    def is_branchable(self, most: int) -> bool:
        return len(self._useful(most)) <= _MOST_BRANCHED

    def _useful(self, most: int) -> Ints:
        """No cover of `most` sets has one whose reduced cost exceeds the gap."""
        costs = 1 + self._duals[self.n :][self._kind] - self._prizes(self._duals)
        return np.flatnonzero(costs <= most - self.bound + self._error * (2 + self._duals.max()))

    def _columns(self, sets: Ints) -> csr_array:
        rows = self._sets[sets]
        ends = rows.indptr[1:]
        entries = np.insert(floats(rows.data), ends, -1.0)
        places = np.insert(rows.indices, ends, self.n + self._kind[sets])
        offsets = rows.indptr + np.arange(len(sets) + 1)
        return csr_array((entries, places, offsets), shape=(len(sets), len(self._needs)))

    def _prizes(self, duals: Floats) -> Floats:
        return floats(self._sets @ duals[: self.n].astype(np.float32))

    def _ratios(self, duals: Floats) -> Floats:
        """Each set's prize over its price; the duals are feasible when none exceeds 1."""
        return self._prizes(duals) / (1 + duals[self.n :])[self._kind]

    def _certify(self, duals: Floats, ratios: Floats) -> None:
        """The prizes are feasible once each is divided by the worst ratio of a set with it."""
        over = np.flatnonzero(ratios > 1)
        rows, worst = self._sets[over], np.ones(len(duals))
        np.maximum.at(worst, rows.indices, np.repeat(ratios[over], np.diff(rows.indptr)))
        feasible = duals / worst
        feasible[: self.n] *= 1 - self._error
        if (value := float(self._needs @ feasible)) > self.bound:
            self.bound, self._duals = value, feasible

    def _best_per_node(self, ratios: Floats, count: int) -> Ints:
        """Sets of high ratio, spread over the graph: the best few of those ending at each node."""
        good = np.flatnonzero(ratios > min(0.98, 0.5 * ratios.max()))
        last, chosen = self._sets.indices[self._sets.indptr[good + 1] - 1], []
        values = ratios[good]
        for _ in range(count):
            best, pick = np.zeros(self.n), np.full(self.n, -1)
            np.maximum.at(best, last, values)
            tops = np.flatnonzero((values == best[last]) & (values > 0))
            pick[last[tops]] = tops
            values[pick[pick >= 0]] = 0.0
            chosen.append(good[pick[pick >= 0]])
        return np.concatenate(chosen)

    def _parts(self, sets: Ints) -> Parts:
        firsts = np.searchsorted(self._kind, np.arange(len(self._found)))
        mine = (sets[self._kind[sets] == number] - first for number, first in enumerate(firsts))
        return Parts.joined(
            [each.parts(rows) for each, rows in zip(self._found, mine, strict=True)]
        )


def _first_order(
    columns: csr_array, needs: Floats, usage: Floats, duals: Floats
) -> tuple[Floats, Floats]:
    """Steps towards the saddle point of the covering program, with diagonal step sizes."""
    rows = csr_array(columns.T)
    column_step = _BALANCE / np.diff(columns.indptr)
    row_step = 1 / (_BALANCE * np.maximum(np.diff(rows.indptr), 1))
    mean_usage, mean_duals = np.zeros(len(usage)), np.zeros(len(duals))
    for _ in range(_STEPS):
        moved = np.maximum(usage + column_step * (columns @ duals - 1), 0.0)
        duals = np.maximum(duals + row_step * (needs - rows @ (2 * moved - usage)), 0.0)
        usage = moved
        mean_usage += usage
        mean_duals += duals
    return mean_usage / _STEPS, mean_duals / _STEPS
