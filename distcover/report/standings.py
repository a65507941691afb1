"""Who won a problem: in a few sentences, and as a table of wins against a baseline."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from distcover.errors import counted
from distcover.report.duels import duel, holm
from distcover.report.scores import Scores
from distcover.report.style import fine_percentage
from distcover.report.summaries import excess_column, excess_note, late_note
from distcover.report.table import Column, Table

LEVEL = 0.05
#: With fewer, even a clean sweep has a p-value above the level.
_LEAST_CASES = 6
_MOST_NAMES = 6


class Standings:
    def __init__(self, scores: Scores, baseline: str | None) -> None:
        self.scores, self.names = scores, scores.study.names
        self.methods = [
            method for method in scores.ranking.tolist() if scores.entered[method].any()
        ]
        self.is_given = baseline in [self.names[method] for method in self.methods]
        self.baseline = self.names.index(baseline or "") if self.is_given else scores.ranking[0]
        others = [method for method in self.methods if method != self.baseline]
        self.duels = {method: duel(scores, method, self.baseline) for method in others}
        # A leader is chosen by the very data that is tested, so every pair counts as a test.
        tests = 0 if self.is_given else math.comb(len(self.methods), 2)
        adjusted = holm([item.p for item in self.duels.values()], tests)
        self.adjusted = dict(zip(others, adjusted.tolist(), strict=True))

    def verdict(self) -> str:
        if not self.methods:
            return "No case has a cover to compare: each is infeasible."
        return " ".join([*self._places(), *self._tests(), *self._cautions()])

    def _places(self) -> Iterator[str]:
        scores = self.scores
        rivals = self.methods[: len(scores.rivals)]
        cases = counted(int(scores.shared.sum()), "case")
        first = [method for method in rivals if scores.merit[method] == scores.merit[rivals[0]]]
        if not scores.share_in_time[rivals][:, scores.shared].any():
            yield f"Nobody won: no run on {cases} gave a cover in time."
            return
        if len(rivals) == 1:
            # Without a reference, it would be measured against itself.
            measured = np.isfinite(scores.study.numbers("reference")).all()
            excess = self._excess(first[0]) if measured else ""
            yield f"{self._listed(first)} had no rival on its {cases}{excess}."
        elif len(first) > 1:
            yield f"{self._listed(first)} share first place on {cases}{self._excess(first[0])}."
        else:
            yield f"{self._listed(first)} comes first on {cases}{self._excess(first[0])}."
        for second in rivals[len(first) :][:1]:
            wins, ties, losses = duel(scores, second, first[0]).record
            excess = scores.mean_excess[second]
            value = "" if np.isnan(excess) else f" with {self._figure(second)}"
            more = ", on all that both ran" * bool(wins + ties + losses > scores.shared.sum())
            yield (
                f"{self.names[second]} follows{value}: it wins {wins}, ties {ties} and loses "
                f"{losses} against {self.names[first[0]]}{more}."
            )

    def _figure(self, method: int) -> str:
        late = " (late covers included)" if self.scores.mark(method) else ""
        return fine_percentage(self.scores.mean_excess[method]) + late

    def _excess(self, method: int) -> str:
        scores = self.scores
        if np.isnan(scores.mean_excess[method]):
            return ""
        text = f", with a mean excess of {self._figure(method)} over the best known value"
        if (common := int(scores.common.sum())) < scores.shared.sum():
            text += f" on the {common:,} where no run failed"
        return text

    def _tests(self) -> Iterator[str]:
        tested = [method for method, p in self.adjusted.items() if not math.isnan(p)]
        if tested and all(len(self.duels[method].leads) < _LEAST_CASES for method in tested):
            yield f"It takes {_LEAST_CASES} cases to show that a difference is significant."
            return
        clear = [method for method in tested if self.adjusted[method] < LEVEL]
        ahead = [method for method in clear if self.duels[method].is_ahead]
        baseline = self.names[self.baseline]
        for methods, words in (
            (ahead, "Significantly better than"),
            ([method for method in clear if method not in ahead], "Significantly worse than"),
            (
                [method for method in tested if method not in clear],
                "No significant difference from",
            ),
        ):
            if methods:
                yield f"{words} {baseline}: {self._listed(methods)}."

    def _cautions(self) -> Iterator[str]:
        scores, study = self.scores, self.scores.study
        for counts, words in ((scores.late, "Late runs"), (scores.failed, "Failed runs")):
            totals = counts.sum(axis=1).astype(int), scores.tried.sum(axis=1).astype(int)
            if methods := [method for method in self.methods if totals[0][method]]:
                items = (
                    f"{totals[0][i]:,} of {totals[1][i]:,} by {self.names[i]}" for i in methods
                )
                yield f"{words} count against their algorithm: {_joined(items)}."
        if others := self.methods[len(scores.rivals) :]:
            yield f"Not ranked, as they did not run those cases: {self._listed(others)}."
        limits = study.numbers("time_limit")[scores.runs]
        pairs = np.unique((study.case[scores.runs] + 1j * limits)[~np.isnan(limits)])
        if len(pairs) > len(np.unique(pairs.real)):
            yield "The time limits differ on some cases."

    def _listed(self, methods: list[int]) -> str:
        return _joined(self.names[method] for method in methods)

    def table(self, name: str) -> Table:
        baseline, methods = self.names[self.baseline], self.methods
        duels = [self.duels.get(method) for method in methods]
        records = [item.record if item else (None,) * 3 for item in duels]
        columns = [
            Column("Algorithm", [self.names[method] for method in methods]),
            excess_column(self.scores, methods),
            Column("Baseline", [baseline] * len(methods), only_in_csv=True),
            Column("Cases", [item and len(item.leads) for item in duels], only_in_csv=True),
            *(
                Column(title, [record[place] for record in records], "{:,}".format)
                for place, title in enumerate(("Wins", "Ties", "Losses"))
            ),
            Column("p", [item and item.p for item in duels], _probability),
            Column("Holm p", [self.adjusted.get(method) for method in methods], _probability),
        ]
        caption = (
            f"{excess_note(self.scores)} A case that both ran goes to the one with more runs "
            "answered in time, and then to the lower mean over seeds. p is of a two-sided Wilcoxon "
            f"signed-rank test over the cases; a difference is significant if Holm p < {LEVEL}."
        )
        if not self.is_given:
            caption += " With no baseline named, the leader stands in, and Holm counts every pair."
        caption += f" {late_note(self.scores)}"
        footnote = f"Wins, ties and losses are against {baseline}. {late_note(self.scores)}".strip()
        return Table(
            name, f"Against {baseline}", columns, caption, footnote=footnote, is_small=True
        )


def _joined(items: Iterable[str]) -> str:
    *first, last = names = list(items)
    if len(names) > _MOST_NAMES:
        first, last = names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"
    return f"{', '.join(first)} and {last}" if first else last


def _probability(value: float) -> str:
    """Rounded down near the level, so that a significant value never reads as the level itself."""
    if value < 0.0001:
        return "<0.0001"
    return f"{min(value, LEVEL - 0.0001) if value < LEVEL else value:.4f}"
