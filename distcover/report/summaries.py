"""The report's tables, from the runs."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Floats, Ints
from distcover.parameters import PARAMETERS
from distcover.report.study import CASE_COLUMNS, Comparison, Study, gaps, ratios
from distcover.report.style import amount, percentage
from distcover.report.table import Column, Table

_WHOLE = "{:,}".format
#: Columns that always have a value, and so are named only where cases differ in them.
_READING = ("weight_names", "largest_component", "undirected", "round")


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


def algorithm_table(name: str, comparison: Comparison) -> Table:
    study = comparison.study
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
    caption = (
        "Ratios are to the best known value. In the mean and the medians, a failure has a gap of "
        "100% and an infinite ratio and time. The factor is the largest proved for any run."
    )
    return Table(name, "", columns, caption)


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
    keys = study.seconds, -study.lower_bound, ratios(study.objective, study.best), study.case
    runs = runs[np.lexsort([key[runs] for key in keys])]
    runs = runs[np.diff(study.case[runs], prepend=-1) != 0]
    cases = study.runs.take(runs)
    cases = cases.append_column("depots", _joined(cases["roots"]))
    cases = cases.append_column("count", pc.fill_null(pc.list_value_length(cases["roots"]), 0))
    order = [(key, "ascending") for key in ("n", "instance", "count", "depots", "k", "bound")]
    return np.asarray(runs[pc.sort_indices(cases, order).to_numpy()])


def _joined(lists: Any) -> Any:
    return pc.fill_null(pc.binary_join(pc.cast(lists, pa.list_(pa.string())), ","), "")


def parameter_texts(study: Study, runs: Ints) -> list[str]:
    """What tells each run's case apart from others on its instance."""
    columns = []
    for key in CASE_COLUMNS:
        column = study.runs[key]
        if column.null_count == len(column):
            continue
        texts = _joined(column) if pa.types.is_list(column.type) else pc.cast(column, pa.string())
        if key in _READING and not _varies_on_an_instance(study, texts):
            continue
        own = texts.take(runs).to_pylist()
        said = {text: _parameter(key, text) for text in set(own) if text}
        columns.append([said.get(text) for text in own])
    return [", ".join(filter(None, row)) for row in zip(*columns, strict=True)] or [""] * len(runs)


def _varies_on_an_instance(study: Study, texts: pa.Array) -> bool:
    rows = pa.table({"instance": study.runs["instance"], "text": texts}).drop_null()
    pairs = rows.filter(pc.not_equal(rows["text"], "")).group_by(["instance", "text"]).aggregate([])
    return len(pc.unique(pairs["instance"])) < len(pairs)


def _parameter(key: str, text: str) -> str:
    if key in PARAMETERS and PARAMETERS[key].file and not text.startswith("["):
        # A file's folder says nothing about the case.
        text = re.sub(r"^(@?).*[/\\]", r"\1", text)
    return f"{key.replace('weight_names', 'weight')}={text}"


def best_table(name: str, study: Study, runs: Ints) -> Table:
    cases = study.runs.take(runs)
    objective, bound = study.objective[runs], study.best_bound[runs]
    columns = [
        Column("Instance", cases["instance"].to_pylist()),
        Column("Parameters", parameter_texts(study, runs)),
        Column("Nodes", cases["n"].to_pylist(), _WHOLE),
        Column("Objective", objective.tolist(), amount),
        Column("Lower bound", bound.tolist(), amount),
        Column("Gap", gaps(objective, bound).tolist(), percentage),
        Column("Reference", cases["reference"].to_pylist(), amount),
        Column("Found by", [study.names[method] for method in study.method[runs]]),
        Column("Run", cases["run_id"].to_pylist()),
    ]
    filled = [item for item in columns if any(value not in (None, "") for value in item.values)]
    caption = "The best cover and the best lower bound of any run on each case."
    return Table(name, "Best covers", filled, caption, most_shown=12)


def unanswered_table(name: str, study: Study) -> Table:
    """Runs without a cover, and refuted ones, by cause; failures first."""
    runs = np.flatnonzero(~study.covered | study.refuted)
    causes = study.codes("status", "message") * len(study.names) + study.method
    keys = 2 * causes[runs] + study.refuted[runs]
    _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    order = np.lexsort((-counts, ~study.failed[runs[firsts]]))
    runs, refuted = runs[firsts[order]], study.refuted[runs[firsts[order]]]
    examples = study.runs.take(runs)
    disproof = "another run's checked cover disproves its lower bound or its claim of infeasibility"
    columns = [
        Column("Algorithm", [study.names[method] for method in study.method[runs]]),
        Column("Status", pc.if_else(refuted, "refuted", examples["status"]).to_pylist()),
        Column("Runs", counts[order].tolist(), _WHOLE),
        Column("For example", examples["instance"].to_pylist()),
        Column("Message", pc.if_else(refuted, disproof, examples["message"]).to_pylist()),
    ]
    caption = "A skipped run and a proof of infeasibility are no failures; the others are. "
    caption += "Messages that differ only in numbers share a row."
    return Table(name, "Failed, skipped and infeasible runs", columns, caption, most_shown=12)
