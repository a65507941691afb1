"""The table for a paper: a row per case, and for each algorithm its figures over the seeds."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, ints
from distcover.report.cases import in_case_order, parameter_texts
from distcover.report.scores import INCOMPLETE, LATE, Scores
from distcover.report.study import ratios
from distcover.report.style import amount, fine_percentage, shown
from distcover.report.table import Cell, Column, Table
from distcover.results.references import reference_slack

#: The significant digits of a fractional value, at least; and at most, where room is short.
_DIGITS, _SHORT_DIGITS, _MOST_DECIMALS = 5, (6, 5), 9
#: A table with more rows is for looking things up, where digits matter more than pages.
_MOST_SHORTENED = 200
_HEADINGS = {"Deviation": "SD", "Seconds": "Time"}


def instance_table(name: str, scores: Scores, methods: list[int]) -> Table:
    table = _table(name, _Sheet(scores, methods, None))
    if len(table) > _MOST_SHORTENED:
        return table
    shorter = [_table(name, _Sheet(scores, methods, digits)) for digits in _SHORT_DIGITS]
    return replace(table, shorter=shorter)


def _table(name: str, sheet: "_Sheet") -> Table:
    scores, runs = sheet.scores, sheet.examples
    study = scores.study
    cases, brief = study.runs.take(runs), [*parameter_texts(study, runs, brief=True), ""]
    names, known = cases["instance"].to_pylist(), scores.best_known[sheet.cases].tolist()
    stems = [re.sub(r"(?<=.)\.[a-z]+$", "", str(own)) for own in names]
    if sheet.is_short and len(set(stems)) == len(set(names)):
        names = stems
    columns = [
        Column("Instance", [*names, "Summary"]),
        Column(
            "Parameters",
            [*parameter_texts(study, runs), None],
            cell_of=lambda row: Cell(shown(brief[row], 80)),
            only_in_csv=not any(brief),
        ),
        Column("Nodes", [*cases["n"].to_pylist(), None], only_in_csv=True),
        Column("Reference", [*sheet.references.tolist(), None], only_in_csv=True),
        Column("Best known", [*known, None], amount, sheet.known_cell),
        *(column for method in sheet.methods for column in sheet.columns(method)),
        Column("Case id", [*cases["case_id"].to_pylist(), None], only_in_csv=True),
    ]
    footnote = " ".join(sheet.explanations())
    caption = f"{footnote} Times are means, in seconds."
    return Table(name, "Case by case", columns, caption, has_summary=True, footnote=footnote)


class _Sheet:
    """The scores in the table's order, and how each is written. The last row is the summary."""

    def __init__(self, scores: Scores, methods: list[int], most_digits: int | None) -> None:
        self.is_short = bool(most_digits)
        self.scores, self.methods, study = scores, methods, scores.study
        self.examples = in_case_order(study, scores.example[scores.tried.any(axis=0)])
        self.cases: Ints = study.case[self.examples]
        self.has_seeds = bool((scores.tried > 1).any())
        references, steps = np.full((2, len(scores.example)), np.nan)
        np.fmin.at(references, study.case, study.numbers("reference"))
        np.fmin.at(steps, study.case, 2 * reference_slack(study.runs))
        self.references = references[self.cases]
        fractional = np.bincount(study.case, np.nan_to_num(study.objective) % 1 > 0) > 0
        with np.errstate(divide="ignore"):
            before_point = np.nan_to_num(np.floor(np.log10(scores.best_known)) + 1, neginf=1)
        published = np.nan_to_num(np.round(-np.log10(steps)))
        decimals = np.maximum(published, (_DIGITS - before_point) * fractional)
        if most_digits:
            decimals = np.minimum(decimals, most_digits - before_point)
        self.decimals = ints(decimals.clip(0, _MOST_DECIMALS))
        # A mean of small whole numbers would hide its differences without a decimal.
        self.mean_decimals = np.maximum(self.decimals, before_point < _DIGITS)
        self.best_is_late = ratios(scores.best_in_time, scores.best) != 1
        self.best_bold = self._leading(scores.best, ~self.best_is_late)
        self.mean_bold = self._leading(scores.mean, scores.share_in_time == 1)

    def _leading(self, values: Floats, eligible: Flags) -> Flags:
        """The least eligible values, where there is anything to compare."""
        values = np.where(eligible, values, np.nan)
        contested = (self.scores.tried > 0).sum(axis=0) > 1
        return np.asarray((ratios(values, np.fmin.reduce(values, axis=0)) == 1) & contested)

    def known_cell(self, row: int) -> Cell:
        if row == len(self.cases):
            return Cell()
        if self.scores.study.impossible[self.examples[row]]:
            return Cell("infeasible")
        case = self.cases[row]
        return Cell(_fixed(self.scores.best_known[case], self.decimals[case]))

    def columns(self, method: int) -> Iterator[Column]:
        scores, group = self.scores, self.scores.study.names[method]
        mean_seconds = float(scores.over_common(scores.seconds)[method])

        def column(
            title: str,
            values: Floats,
            cell_of: Callable[[int, int], Cell],
            last: tuple[float | None, Cell],
            is_shown: bool = True,
        ) -> Column:
            def cell(row: int) -> Cell:
                return cell_of(method, self.cases[row]) if row < len(self.cases) else last[1]

            numbers = [*values[method, self.cases].tolist(), last[0]]
            return Column(
                title, numbers, amount, cell, group, _HEADINGS.get(title, ""), not is_shown
            )

        count = partial(self._count, method)
        yield column("Best", scores.best, self._best, (None, count(self.best_bold)))
        yield column("Mean", scores.mean, self._mean, (None, count(self.mean_bold)), self.has_seeds)
        yield column("Deviation", scores.deviation, self._deviation, (None, Cell()), self.has_seeds)
        excess = float(scores.mean_excess[method])
        yield column("Excess", scores.excess, self._excess, (excess, self._mean_excess(method)))
        last = mean_seconds, Cell(_time(mean_seconds))
        yield column("Seconds", scores.seconds, self._seconds, last)
        for title, counts in (
            ("Runs", scores.tried),
            ("Failures", scores.failed),
            ("Late", scores.late),
        ):
            own = counts[method, self.cases].astype(int).tolist()
            yield Column(title, [*own, sum(own)], group=group, only_in_csv=True)

    def _count(self, method: int, bold: Flags) -> Cell:
        contested = self.scores.entered[method] & ((self.scores.tried > 0).sum(axis=0) > 1)
        return Cell(f"{bold[method].sum()}/{contested.sum()}" if contested.any() else "")

    def _mean_excess(self, method: int) -> Cell:
        scores = self.scores
        if math.isnan(excess := scores.mean_excess[method]):
            return Cell()
        clean = [other for other in self.methods if not scores.mark(other)]
        least = np.fmin.reduce(scores.mean_excess[clean], initial=np.inf)
        leads = method in clean and bool(ratios(1 + excess, 1 + least) == 1)
        return Cell(fine_percentage(excess), leads and len(scores.rivals) > 1, scores.mark(method))

    def _best(self, method: int, case: int) -> Cell:
        scores = self.scores
        if not scores.covers[method, case]:
            is_late = bool(scores.late[method, case])
            return Cell("failed" if scores.failed[method, case] else "late" * is_late)
        text = _fixed(scores.best[method, case], self.decimals[case])
        mark = LATE * bool(self.best_is_late[method, case])
        return Cell(text, bool(self.best_bold[method, case]), mark)

    def _mean(self, method: int, case: int) -> Cell:
        text = _fixed(self.scores.mean[method, case], self.mean_decimals[case])
        return Cell(text, bool(self.mean_bold[method, case]), self._marks(method, case))

    def _deviation(self, method: int, case: int) -> Cell:
        value = self.scores.deviation[method, case]
        enough = 2 - math.floor(math.log10(value)) if value > 0 else _MOST_DECIMALS
        return Cell(_fixed(value, min(self.mean_decimals[case], max(0, enough))))

    def _excess(self, method: int, case: int) -> Cell:
        value = self.scores.excess[method, case]
        text = "" if math.isnan(value) else fine_percentage(value)
        return Cell(text, mark=self._marks(method, case))

    def _seconds(self, method: int, case: int) -> Cell:
        return Cell(_time(self.scores.seconds[method, case]))

    def _marks(self, method: int, case: int) -> str:
        scores = self.scores
        marks = LATE * bool(scores.late[method, case])
        marks += INCOMPLETE * bool(scores.failed[method, case])
        return marks if scores.covers[method, case] else ""

    def explanations(self) -> Iterator[str]:
        scores = self.scores
        seeds = np.unique(scores.tried[scores.tried > 0]).astype(int).tolist()
        if self.has_seeds:
            span = f"{seeds[0]} to {seeds[-1]}" if seeds[1:] else seeds[0]
            yield f"Best, mean and standard deviation over {span} seeds."
            yield "Excess: of the mean over the best known value."
        else:
            yield "One run each. Excess: over the best known value."
        yield "Bold: the least, before rounding."
        means = f", and the mean excess and time on {scores.common_words}" * bool(
            scores.common.any()
        )
        yield f"Summary: how often bold{means}."
        if scores.late.any():
            yield f"{LATE} With a run that overran its time limit, and so not bold."
        if (scores.failed * scores.covers).any():
            yield f"{INCOMPLETE} Without the seeds that failed, and so not bold."


def _fixed(value: float, decimals: int | np.integer) -> str:
    return "" if math.isnan(value) else f"{float(value):.{int(decimals)}f}"


def _time(seconds: float) -> str:
    if 0 <= seconds < 0.005:
        return "<0.01"
    return _fixed(seconds, 2 if seconds < 0.995 else 1 if seconds < 99.95 else 0)
