"""How each algorithm did on each case, over its seeds, and so which of them is ahead."""

from functools import cached_property

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats
from distcover.errors import counted
from distcover.report.study import Study, ratios

#: After a figure that rests on a late run, and one that leaves out a run without a cover.
LATE, INCOMPLETE = "†", "‡"


class Scores:
    """Each array has a row per method of the study and a column per case; NaN stands for none.

    Statistics are over the runs that have a cover, the late ones too, unless they say `in_time`.
    """

    def __init__(self, study: Study, runs: Ints | None = None) -> None:
        self.study = study
        self.runs = np.flatnonzero(~study.skipped) if runs is None else runs
        self._shape = len(study.names), int(study.case.max()) + 1
        self._cells = (study.method * self._shape[1] + study.case)[self.runs]
        #: Any one run of each case, for what its runs have in common.
        self.example: Ints = np.unique(study.case, return_index=True)[1]
        self.best_known = study.best[self.example]
        covered, in_time = study.covered & ~study.refuted, study.covered & study.answered

        self.tried, self.covers = self._sum(np.ones(len(covered))), self._sum(covered)
        self.late, self.failed = self._sum(study.late), self._sum(study.failed)
        self.best, self.best_in_time = self._least(covered), self._least(in_time)
        self.mean = self._mean(study.objective, covered)
        self.mean_in_time = self._mean(study.objective, in_time)
        self.excess = ratios(self.mean, self.best_known) - 1
        self.seconds = self._mean(study.seconds, ~np.isnan(study.seconds))
        self.share_in_time = _quotient(self._sum(study.answered), self.tried)
        squares = (study.objective - self.mean[study.method, study.case]) ** 2
        variance = _quotient(self._sum(np.where(covered, squares, 0)), self.covers - 1)
        #: The sample's, so one seed has none. Equal values have exactly 0.
        self.deviation = np.sqrt(variance) * (ratios(self.mean, self.best) != 1)
        #: Where an algorithm ran a case that may have a cover.
        self.entered: Flags = (self.tried > 0) & ~study.impossible[self.example]

    @cached_property
    def rivals(self) -> Ints:
        """The most algorithms that ran one case; of such line-ups, the one with the most cases."""
        line_ups, counts = np.unique(self.entered, axis=1, return_counts=True)
        return np.flatnonzero(line_ups[:, np.lexsort((counts, line_ups.sum(axis=0)))[-1]])

    @cached_property
    def shared(self) -> Flags:
        """The cases that all the rivals ran."""
        return np.asarray(self.entered[self.rivals].all(axis=0) & self.entered.any(axis=0))

    @cached_property
    def complete(self) -> Flags:
        """Where a rival has a cover from every seed, on the shared cases."""
        is_rival = np.isin(np.arange(self._shape[0]), self.rivals)
        return np.asarray((self.covers == self.tried) & self.shared & is_rival[:, None])

    @cached_property
    def common(self) -> Flags:
        """The cases that means are over: those that all rivals completed.

        One that completed under half as many as another has no say, or it would leave too few.
        """
        counts = self.complete.sum(axis=1)
        return np.asarray(self.complete[2 * counts >= counts.max()].all(axis=0))

    @property
    def common_words(self) -> str:
        common, cases = int(self.common.sum()), int(self.entered.any(axis=0).sum())
        if common == cases:
            return counted(cases, "case")
        return f"the {common:,} of {counted(cases, 'case')} that those with a mean all completed"

    def over_common(self, values: Floats) -> Floats:
        """Each method's mean, in which every case weighs the same however many seeds it has."""
        totals = np.where(self.complete, values, np.nan)[:, self.common].sum(axis=1)
        return _quotient(totals, floats(np.full(len(totals), self.common.sum())))

    @cached_property
    def mean_excess(self) -> Floats:
        return self.over_common(self.excess)

    def mark(self, method: int) -> str:
        """What to put after a method's mean over the common cases."""
        return LATE * bool(self.late[method, self.common].any())

    @cached_property
    def merit(self) -> Floats:
        """On the shared cases, the share of runs answered in time over their mean ratio.

        Where no run is failed or late, it orders the rivals as the mean excess does.
        """
        shares = np.nan_to_num(self.share_in_time[:, self.shared])
        ratio = np.nan_to_num(ratios(self.mean_in_time, self.best_known), posinf=1e9)
        mean_ratio = _quotient((shares * ratio[:, self.shared]).sum(axis=1), shares.sum(axis=1))
        merit = shares.sum(axis=1) / max(1, self.shared.sum()) / mean_ratio
        return floats(np.nan_to_num(merit).round(9))

    @cached_property
    def ranking(self) -> Ints:
        """Every method that has a run here: the rivals by merit, and then the others."""
        methods = np.flatnonzero(self.tried.any(axis=1))
        keys = np.nansum(self.seconds, axis=1), (self.failed + self.late).sum(axis=1), -self.merit
        order = np.lexsort([*(key[methods] for key in keys), ~np.isin(methods, self.rivals)])
        return methods[order]

    def _sum(self, values: Floats | Flags) -> Floats:
        cells = self._shape[0] * self._shape[1]
        return floats(np.bincount(self._cells, values[self.runs], cells).reshape(self._shape))

    def _mean(self, values: Floats, chosen: Flags) -> Floats:
        return _quotient(self._sum(np.where(chosen, values, 0)), self._sum(chosen))

    def _least(self, chosen: Flags) -> Floats:
        least = np.full(self._shape[0] * self._shape[1], np.nan)
        np.fmin.at(least, self._cells, np.where(chosen, self.study.objective, np.nan)[self.runs])
        return least.reshape(self._shape)


def _quotient(totals: Floats, counts: Floats) -> Floats:
    return floats(np.divide(totals, counts, out=np.full(totals.shape, np.nan), where=counts > 0))
