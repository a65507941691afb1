"""The report's tables, from the runs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Floats, Ints
from distcover.report.cases import in_case_order, parameter_texts
from distcover.report.scores import LATE, Scores
from distcover.report.study import Comparison, Study, gaps, ratios
from distcover.report.style import amount, fine_percentage, percentage
from distcover.report.table import Cell, Column, Table
from distcover.results.methods import codes

_WHOLE = "{:,}".format


def _ratio(value: float) -> str:
    return f"{value:.3f}" if value < 1000 else amount(value, 4)


def _time(value: float) -> str:
    return "<0.001" if value < 0.001 else _ratio(value)


def _factor(value: float) -> str:
    return amount(value, 3)


def _over(values: Floats, reduce: Callable[[Floats], Any]) -> float:
    """A statistic of the values that exist."""
    present = values[~np.isnan(values)]
    return float(reduce(present)) if len(present) else np.nan


def _columns(rows: list[tuple[Any, ...]], *heads: tuple[str, Any]) -> list[Column]:
    return [
        Column(title, [row[i] for row in rows], style) for i, (title, style) in enumerate(heads)
    ]


def excess_column(scores: Scores, methods: Sequence[int]) -> Column:
    values = scores.mean_excess[methods].tolist()

    def cell(row: int) -> Cell:
        if np.isnan(values[row]):
            return Cell()
        return Cell(fine_percentage(values[row]), mark=scores.mark(methods[row]))

    return Column("Mean excess", values, fine_percentage, cell)


def excess_note(scores: Scores) -> str:
    return f"The mean excess over the best known value is taken on {scores.common_words}."


def late_note(scores: Scores) -> str:
    is_marked = scores.late[:, scores.common].any()
    return f"{LATE} With covers from runs that overran their time limit." * bool(is_marked)


def algorithm_table(name: str, comparison: Comparison, scores: Scores) -> Table:
    """`scores` are those of the comparison's runs."""
    study, comparison = comparison.study, comparison.in_order(scores.ranking)
    measures = comparison.runs, comparison.gap, comparison.ratio, comparison.seconds
    rows = [
        (
            algorithm,
            len(runs),
            int(study.failed[runs].sum()),
            int((study.has_status("optimal") & study.answered)[runs].sum()),
            int((ratio <= 1).sum()),
            _over(gap, np.mean),
            _over(ratio, np.median),
            _over(study.ratio[runs], np.max),
            _over(study.guarantee[runs], np.max),
            _over(seconds, np.median),
            _over(study.seconds[runs], np.max),
        )
        for algorithm, runs, gap, ratio, seconds in zip(comparison.names, *measures, strict=True)
    ]
    columns = _columns(
        rows,
        ("Algorithm", None),
        *((title, _WHOLE) for title in ("Runs", "Failures", "Proved optimal", "Best known")),
        ("Mean gap", percentage),
        ("Median ratio", _ratio),
        ("Worst ratio", _ratio),
        ("Proved factor", _factor),
        ("Median seconds", _time),
        ("Most seconds", _time),
    )
    # Readers of papers on heuristics take a gap to be the excess.
    columns[5] = replace(columns[5], heading="Mean certified gap")
    late, reached = (flags[comparison.runs].sum(axis=1) for flags in (study.late, study.reached))
    references = int(np.isfinite(study.numbers("reference")[comparison.runs]).sum(axis=1).max())
    reaching = reached.tolist() if references else [None] * len(rows)
    columns[3:3] = [Column("Late", late.tolist(), _WHOLE, only_in_csv=not late.any())]
    columns[6:6] = [
        Column("Reached reference", reaching, _WHOLE, only_in_csv=not references),
        excess_column(scores, comparison.methods.tolist()),
    ]
    caption = (
        f"{excess_note(scores)} Ratios are to that value too, but the certified gap is to a run's "
        "own lower bound. A failed or late run has a gap of 100%, and in the medians an infinite "
        "ratio and time. The factor is the largest proved for any run."
    )
    return Table(name, "", columns, f"{caption} {late_note(scores)}", footnote=late_note(scores))


def factor_table(studies: Sequence[Study]) -> Table:
    rows = []
    for study in studies:
        certified = ratios(study.objective, study.best_bound)
        for method, name in enumerate(study.names):
            runs = np.flatnonzero((study.method == method) & study.covered)
            if len(runs):
                worst = runs[study.ratio[runs].argmax()]
                rows.append(
                    (
                        study.problem,
                        name,
                        len(runs),
                        int(study.optimum_known[runs].sum()),
                        int((~np.isnan(study.guarantee[runs])).sum()),
                        _over(study.guarantee[runs], np.max),
                        float(study.ratio[worst]),
                        _over(certified[runs], np.max),
                        study.value("instance", worst) if study.ratio[worst] > 1 else None,
                    )
                )
    columns = _columns(
        rows,
        ("Problem", None),
        ("Algorithm", None),
        *((title, _WHOLE) for title in ("Covers", "Optimum known", "With a factor")),
        ("Proved factor", _factor),
        ("Worst ratio", _ratio),
        ("At most", _ratio),
        ("Worst instance", None),
    )
    caption = (
        "Each row stands alone, over all of that algorithm's covers. The true worst ratio lies "
        "between “Worst ratio”, which is to the best known value, and “At most”, which is to the "
        "best lower bound. They agree where every optimum is known."
    )
    return Table("factors", "", columns, caption)


def best_runs(study: Study) -> Ints:
    """The run with each case's best cover, by instance and parameters."""
    runs = np.flatnonzero(study.covered & ~study.refuted)
    ratio = ratios(study.objective, study.best)
    keys = study.seconds, -study.lower_bound, study.late, ratio, study.case
    runs = runs[np.lexsort([key[runs] for key in keys])]
    return in_case_order(study, runs[np.diff(study.case[runs], prepend=-1) != 0])


def best_table(name: str, study: Study, runs: Ints) -> Table:
    cases = study.runs.take(runs)
    objective, bound = study.objective[runs], study.best_bound[runs]
    columns = [
        Column("Instance", cases["instance"].to_pylist()),
        Column("Parameters", parameter_texts(study, runs)),
        Column("Nodes", cases["n"].to_pylist(), _WHOLE),
        Column("Objective", objective.tolist(), amount),
        Column("Lower bound", bound.tolist(), amount),
        Column("Gap", gaps(objective, bound).tolist(), percentage, heading="Certified gap"),
        Column("Reference", cases["reference"].to_pylist(), amount),
        Column("Found by", [study.names[method] for method in study.method[runs]]),
        Column("Late", ["late" * late for late in study.late[runs].tolist()]),
        Column("Run", cases["run_id"].to_pylist()),
    ]
    filled = [item for item in columns if any(value not in (None, "") for value in item.values)]
    caption = "The best cover and the best lower bound of any run on each case."
    return Table(name, "Best covers", filled, caption, most_shown=12)


def unanswered_table(name: str, study: Study) -> Table:
    """Runs without a cover, and refuted and late ones, by cause; failures first."""
    runs = np.flatnonzero(~study.covered | study.refuted | study.late)
    rows = study.runs.take(runs)
    disproof = "another run's checked cover disproves its lower bound or its claim of infeasibility"
    late, refuted = study.late[runs], study.refuted[runs]
    overran = pc.and_(pa.array(late), pc.not_equal(rows["status"], "timeout"))
    status = pc.if_else(refuted, "refuted", pc.if_else(late, "late", rows["status"]))
    message = pc.if_else(overran, "it ended well after its time limit", rows["message"])
    message = pc.if_else(refuted, disproof, message)
    # Messages that differ only in their numbers have one cause.
    cause = pc.replace_substring_regex(message, r"\d[\d.,]*", "0")
    causes = pa.table({"method": rows["method"], "status": status, "cause": cause})
    _, firsts, counts = np.unique(codes(causes, *causes.column_names), True, return_counts=True)
    order = np.lexsort((-counts, ~late[firsts], ~study.failed[runs[firsts]]))
    firsts = firsts[order]
    columns = [
        Column("Algorithm", rows["method"].take(firsts).to_pylist()),
        Column("Status", status.take(firsts).to_pylist()),
        Column("Runs", counts[order].tolist(), _WHOLE),
        Column("For example", rows["instance"].take(firsts).to_pylist()),
        Column("Message", message.take(firsts).to_pylist()),
    ]
    caption = "A late run has an answer, but had more time than its limit. A skipped run and a "
    caption += "proof of infeasibility are no failures. Messages that differ only in numbers share "
    caption += "a row."
    return Table(name, "Failed, late, skipped and infeasible runs", columns, caption, 12)
