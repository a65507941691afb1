"""One problem's runs as arrays, judged against the best known, and grouped for fair comparison.

A case is an instance with its parameters, and a trial is a case with a seed.
"""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints
from distcover.basics.precision import OPTIMAL_GAP
from distcover.parameters import PARAMETERS
from distcover.problems import PROBLEMS
from distcover.report.style import amount

CASE_COLUMNS = (
    *PARAMETERS,
    "weight_names",
    "sparsify",
    "travel",
    "largest_component",
    "undirected",
    "round",
)
COLUMNS = (
    *("run_id", "case_id", "instance", "n", "m", "problem", "algorithm", "options", "time_limit"),
    *("seed", "status", "objective", "lower_bound", "guarantee", "reference", "seconds"),
    *("message", *CASE_COLUMNS),
)


def studies(runs: pa.Table) -> list["Study"]:
    known = list(PROBLEMS)
    present = set(pc.unique(runs["problem"]).to_pylist())
    runs = runs.sort_by("run_id")
    ordered = [name for name in [*known, *sorted(present - {*known, None})] if name in present]
    return [Study(name, runs.filter(pc.equal(runs["problem"], name))) for name in ordered]


class Study:
    """Every array has one entry per run."""

    def __init__(self, problem: str, runs: pa.Table) -> None:
        self.problem, self.runs = problem, runs.combine_chunks()
        self.objective, self.lower_bound = self.numbers("objective"), self.numbers("lower_bound")
        self.guarantee, self.seconds = self.numbers("guarantee"), self.numbers("seconds")
        self.n, self.case = self.numbers("n"), self.codes("case_id")
        self.trial = self.codes("case_id", "seed")
        self.names, self.method = self._methods()
        self.skipped, self.covered = self.has_status("skipped"), ~np.isnan(self.objective)

        found = self._per_case(np.fmin, self.objective)
        infeasible = self.has_status("infeasible")
        #: Another run's checked cover disproves its bound, or its claim that there is no cover.
        self.refuted = _above(self.lower_bound, found) | (infeasible & ~np.isnan(found))
        self.answered = (self.covered | infeasible) & ~self.refuted
        self.failed = ~self.answered & ~self.skipped
        #: The case has no cover, so there is no quality to compare.
        self.impossible = self._per_case(np.fmax, floats(infeasible & ~self.refuted)) > 0
        self.best_bound = self._per_case(np.fmax, np.where(self.refuted, np.nan, self.lower_bound))
        reference = self.numbers("reference")
        self.bad_reference = _above(self.best_bound, reference)
        usable = np.where(self.bad_reference, np.nan, reference)
        self.best = np.fmin(found, self._per_case(np.fmin, usable))
        self.optimum_known = self.best_bound >= self.best * (1 - OPTIMAL_GAP)
        self.ratio = ratios(self.objective, self.best)
        self.beyond_factor = _above(self.ratio, self.guarantee)

    def numbers(self, column: str) -> Floats:
        return floats(self.runs[column].to_numpy())

    def has_status(self, status: str) -> Flags:
        return np.asarray(pc.fill_null(pc.equal(self.runs["status"], status), False))

    def codes(self, *columns: str) -> Ints:
        """A number from 0 up for each combination of these columns' values."""
        codes = np.zeros(len(self.runs), np.int64)
        for column in columns:
            values = self.runs[column]
            if column == "message":
                # Messages that differ only in their numbers have one cause.
                values = pc.replace_substring_regex(values, r"\d[\d.,]*", "0")
            encoded = values.combine_chunks().dictionary_encode("encode")
            combined = codes * len(encoded.dictionary) + encoded.indices.to_numpy()
            codes = np.unique(combined, return_inverse=True)[1]
        return codes

    def value(self, column: str, run: int | np.integer[Any]) -> Any:
        return self.runs[column][int(run)].as_py()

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

    def _per_case(self, reduce: np.ufunc, values: Floats) -> Floats:
        reduced = np.full(self.case.max() + 1, np.nan)
        reduce.at(reduced, self.case, values)
        return reduced[self.case]

    def _methods(self) -> tuple[list[str], Ints]:
        """An algorithm counts once per setting if it ran some trial under several."""
        algorithm, setting = self.codes("algorithm"), self.codes("options", "time_limit")
        pairs, repeats = np.unique(algorithm * len(algorithm) + self.trial, return_counts=True)
        split = np.isin(algorithm, pairs[repeats > 1] // len(algorithm))
        keys = algorithm * len(algorithm) + setting * split
        _, firsts, method = np.unique(keys, return_index=True, return_inverse=True)
        settings = [self._settings(run) for run in firsts]
        names = []
        for run, own in zip(firsts, settings, strict=True):
            rivals = [settings[i] for i in np.flatnonzero(algorithm[firsts] == algorithm[run])]
            marks = [mark for mark in own if any(mark not in rival for rival in rivals)]
            names.append(f"{self.value('algorithm', run)} ({', '.join(marks)})".removesuffix(" ()"))
        return sorted(names), ints(np.argsort(np.argsort(names, kind="stable"))[method])

    def _settings(self, run: int) -> list[str]:
        options = json.loads(self.value("options", run) or "{}")
        limit = self.value("time_limit", run)
        marks = [f"{key}={value}" for key, value in options.items()]
        return [*marks, "no limit" if limit is None else f"{amount(limit, 12)} s"]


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
        """A failure never finishes."""
        return self._or_worst(self.study.seconds, np.inf)

    @property
    def ratio(self) -> Floats:
        """On the trials that may have a cover. A failure is infinitely bad."""
        return self._or_worst(self.study.ratio, np.inf)[:, self._coverable]

    @property
    def gap(self) -> Floats:
        return self._or_worst(gaps(self.study.objective, self.study.lower_bound), 1.0)[
            :, self._coverable
        ]

    @property
    def _coverable(self) -> Flags:
        return np.asarray(~self.study.impossible[self.runs[0]])

    def ranked(self, most: int | None = None) -> "Comparison":
        """Best first, by the sum of best known / objective, to which a failure adds nothing."""
        score = (1 / self.ratio).sum(axis=1).round(6)
        failures = self.study.failed[self.runs].sum(axis=1)
        order = np.lexsort((np.median(self.seconds, axis=1), failures, -score))[:most]
        return Comparison(self.study, self.methods[order], self.runs[order])

    def _or_worst(self, values: Floats, worst: float) -> Floats:
        return np.where(self.study.answered[self.runs], values[self.runs], worst)


def ratios(values: Floats, bases: Floats | float) -> Floats:
    """Exactly 1 where the two agree up to rounding, as 0 does with 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.abs(values - bases) <= OPTIMAL_GAP * bases, 1.0, values / bases)


def gaps(objective: Floats, bound: Floats) -> Floats:
    """Exactly 0 where the bound proves the objective optimal."""
    return 1 - 1 / ratios(objective, bound)


def _above(first: Floats, second: Floats) -> Flags:
    return first > second * (1 + 10 * OPTIMAL_GAP)
