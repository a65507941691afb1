"""One problem's runs as arrays, judged against the best known, and grouped for fair comparison.

A case is an instance with its parameters, and a trial is a case with a seed.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints
from distcover.basics.precision import OPTIMAL_GAP
from distcover.parameters import PARAMETERS
from distcover.problems import PROBLEMS
from distcover.results.methods import METHOD_COLUMNS, codes, is_late, method_names
from distcover.results.references import REFERENCE_COLUMNS, reaches_reference, reference_slack

_READ_COLUMNS = ("weight_names", "sparsify", "travel", "largest_component", "undirected", "round")
CASE_COLUMNS = (*PARAMETERS, *_READ_COLUMNS, "cell_size", "resolution", "reachable_from")
_OWN_COLUMNS = ("run_id", "instance", "n", "m", "lower_bound", "guarantee", "message")
COLUMNS = tuple(dict.fromkeys((*_OWN_COLUMNS, *METHOD_COLUMNS, *REFERENCE_COLUMNS, *CASE_COLUMNS)))


def judged(runs: pa.Table) -> pa.Table:
    """The runs, with columns for their method and for what all runs together know of their case.

    These stay true of any selection of the rows.
    """
    case = codes(runs, "case_id")

    def per_case(reduce: np.ufunc, values: Floats) -> Floats:
        reduced = np.full(case.max() + 1, np.nan)
        reduce.at(reduced, case, values)
        return reduced[case]

    bound, reference = _numbers(runs, "lower_bound"), _numbers(runs, "reference")
    found, infeasible = per_case(np.fmin, _numbers(runs, "objective")), _has(runs, "infeasible")
    refuted = _above(bound, found) | (infeasible & ~np.isnan(found))
    impossible = per_case(np.fmax, floats(infeasible & ~refuted)) > 0
    best_bound = per_case(np.fmax, np.where(refuted, np.nan, bound))
    # A cover that rounds to the reference tells its value more exactly than the reference does.
    highest = reference + reference_slack(runs)
    bad_reference = _above(best_bound, highest)
    unreached = np.where(bad_reference | (found <= highest), np.nan, reference)
    columns = {
        "method": method_names(runs),
        "refuted": refuted,
        "impossible": impossible,
        "best_bound": best_bound,
        "bad_reference": bad_reference,
        "best": np.fmin(found, per_case(np.fmin, unreached)),
    }
    for name, values in columns.items():
        runs = runs.append_column(name, pa.array(values))
    return runs


def studies(runs: pa.Table) -> list["Study"]:
    known = list(PROBLEMS)
    present = set(pc.unique(runs["problem"]).to_pylist())
    runs = runs.sort_by("run_id")
    ordered = [name for name in [*known, *sorted(present - {*known, None})] if name in present]
    return [Study(name, runs.filter(pc.equal(runs["problem"], name))) for name in ordered]


class Study:
    """Runs that were `judged`. Every array has one entry per run."""

    def __init__(self, problem: str, runs: pa.Table) -> None:
        self.problem, self.runs = problem, runs.combine_chunks()
        self.objective, self.lower_bound = self.numbers("objective"), self.numbers("lower_bound")
        self.guarantee, self.seconds = self.numbers("guarantee"), self.numbers("seconds")
        self.best, self.best_bound = self.numbers("best"), self.numbers("best_bound")
        self.n, self.case = self.numbers("n"), codes(self.runs, "case_id")
        self.trial = codes(self.runs, "case_id", "seed")
        self.names: list[str] = sorted(pc.unique(self.runs["method"]).to_pylist())
        self.method = ints(pc.index_in(self.runs["method"], pa.array(self.names)).to_numpy())
        self.skipped, self.covered = self.has_status("skipped"), ~np.isnan(self.objective)

        #: Another run's checked cover disproves its bound, or its claim that there is no cover.
        self.refuted: Flags = np.asarray(self.runs["refuted"])
        #: The case has no cover, so there is no quality to compare.
        self.impossible: Flags = np.asarray(self.runs["impossible"])
        self.bad_reference: Flags = np.asarray(self.runs["bad_reference"])
        sound = (self.covered | self.has_status("infeasible")) & ~self.refuted
        #: Each run is one of these three, or skipped. A late one has an answer, but took too long.
        self.late = sound & is_late(self.runs)
        self.answered, self.failed = sound & ~self.late, ~sound & ~self.skipped
        self.reached = reaches_reference(self.runs) & self.answered
        self.optimum_known = self.best_bound >= self.best * (1 - OPTIMAL_GAP)
        self.ratio = ratios(self.objective, self.best)
        self.beyond_factor = _above(self.ratio, self.guarantee)

    def numbers(self, column: str) -> Floats:
        return _numbers(self.runs, column)

    def has_status(self, status: str) -> Flags:
        return _has(self.runs, status)

    def value(self, column: str, run: int | np.integer[Any]) -> Any:
        return self.runs[column][int(run)].as_py()

    def owners(self, rows: pa.Table) -> Ints:
        """The run of each row of another table, or -1 if it is none of these."""
        places = pc.index_in(rows["run_id"], self.runs["run_id"].combine_chunks())
        return ints(pc.fill_null(places, -1).to_numpy())

    def comparisons(self) -> list["Comparison"]:
        """The trials, grouped by the algorithms that ran them; the widest group first."""
        tried = np.flatnonzero(~self.skipped)
        grid = np.full((self.trial.max() + 1, len(self.names)), -1)
        grid[self.trial[tried], self.method[tried]] = tried
        line_ups, group = np.unique(grid >= 0, axis=0, return_inverse=True)
        found = [
            Comparison(self, np.flatnonzero(line_up), grid[group.ravel() == i][:, line_up].T)
            for i, line_up in enumerate(line_ups)
            if line_up.any()
        ]
        return sorted(found, key=lambda item: (len(item.methods) == 1, -item.runs.size))


@dataclass(frozen=True)
class Comparison:
    """Algorithms, and trials that all of them ran. Each array has a row per algorithm."""

    study: Study
    methods: Ints
    #: A column per trial.
    runs: Ints

    @property
    def names(self) -> list[str]:
        return [self.study.names[method] for method in self.methods]

    @property
    def seconds(self) -> Floats:
        """A failed or late run never finishes."""
        return self._or_worst(self.study.seconds, np.inf)

    @property
    def ratio(self) -> Floats:
        """On the trials that may have a cover. A failed or late run is infinitely bad."""
        return self._or_worst(self.study.ratio, np.inf)[:, self._coverable]

    @property
    def gap(self) -> Floats:
        return self._or_worst(gaps(self.study.objective, self.study.lower_bound), 1.0)[
            :, self._coverable
        ]

    @property
    def _coverable(self) -> Flags:
        return np.asarray(~self.study.impossible[self.runs[0]])

    def in_order(self, methods: Ints) -> "Comparison":
        """With those of its algorithms that are among these, in their order."""
        rows = np.nonzero(methods[:, None] == self.methods)[1]
        return Comparison(self.study, self.methods[rows], self.runs[rows])

    def _or_worst(self, values: Floats, worst: float) -> Floats:
        return np.where(self.study.answered[self.runs], values[self.runs], worst)


def ratios(values: Floats, bases: Floats | float) -> Floats:
    """Exactly 1 where the two agree up to rounding, as 0 does with 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.abs(values - bases) <= OPTIMAL_GAP * bases, 1.0, values / bases)


def gaps(objective: Floats, bound: Floats) -> Floats:
    """Exactly 0 where the bound proves the objective optimal."""
    return 1 - 1 / ratios(objective, bound)


def _numbers(runs: pa.Table, column: str) -> Floats:
    return floats(runs[column].to_numpy())


def _has(runs: pa.Table, status: str) -> Flags:
    return np.asarray(pc.fill_null(pc.equal(runs["status"], status), False))


def _above(first: Floats, second: Floats) -> Flags:
    return first > second * (1 + 10 * OPTIMAL_GAP)
