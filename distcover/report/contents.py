"""What the report says, block by block."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.errors import InputError, counted
from distcover.problems import PROBLEMS
from distcover.report import charts, summaries
from distcover.report.covers import cover_pictures
from distcover.report.page import Block, Chart, Text
from distcover.report.study import COLUMNS, Comparison, Study, ratios, studies
from distcover.report.style import shown
from distcover.results import Results
from distcover.results.schema import FAILED
from distcover.version import __version__

_MOST_GROUPS, _MOST_CHARTED_GROUPS = 12, 3
_MOST_LINES, _MOST_STRIPS, _MOST_FACTORS = 10, 12, 60
_TRACE = ("seconds", "objective", "lower_bound")


def sections(results: Results) -> Iterator[Block]:
    all_studies = studies(_current_runs(results))
    if not all_studies:
        fix = "Wait for the sweep's first run, or start the sweep again."
        raise InputError("the result set holds no runs yet", fix, results.location)
    trace = results.trace(["run_id", *_TRACE])
    roots = results.subproblems(["run_id", "root", "objective"]).drop_null()
    yield from _opening(results, all_studies)
    yield from _factors(all_studies)
    for study in all_studies:
        stem = re.sub(r"[^\w-]", "_", study.problem)
        yield Text("section", study.problem)
        if study.problem in PROBLEMS:
            yield Text("paragraph", PROBLEMS[study.problem].finds())
        yield from _comparisons(study, stem, trace)
        yield from _spread_over_roots(study, stem, roots)
        if len(best := summaries.best_runs(study)):
            yield summaries.best_table(f"{stem}-best", study, best)
            yield from cover_pictures(results, study, best, stem, 4 if len(all_studies) < 3 else 2)
        if len(table := summaries.unanswered_table(f"{stem}-failures", study)):
            yield table


def _current_runs(results: Results) -> pa.Table:
    """A failure that the job no longer asks for was the job's fault, most often a typo."""
    runs = results.runs(COLUMNS)
    planned = pc.is_in(runs["run_id"], results.runs(["run_id"], planned=True)["run_id"])
    return runs.filter(pc.or_(planned, pc.invert(pc.is_in(runs["status"], pa.array(FAILED)))))


def _opening(results: Results, all_studies: list[Study]) -> Iterator[Block]:
    runs = sum(len(study.runs) for study in all_studies)
    cases = sum(int(study.case.max()) + 1 for study in all_studies)
    failed = sum(int(study.failed.sum()) for study in all_studies)
    skipped = sum(int(study.skipped.sum()) for study in all_studies)
    yield Text(
        "paragraph",
        f"{counted(runs, 'run')} on {counted(cases, 'case')} of "
        f"{counted(len(all_studies), 'problem')}: {failed:,} failed, {skipped:,} skipped.",
    )
    yield Text(
        "note",
        "A case is an instance with its parameters, and a trial is a case with a seed. Algorithms "
        "are compared only on trials that all of them ran. A gap is a run's own (objective - lower "
        "bound) / objective. The best known value is the least of any run's cover and the job's "
        f"reference. Made by distcover {__version__}.",
    )
    progress = results.progress()
    if progress.remaining:
        remaining = counted(progress.remaining, "run")
        yield Text("warning", f"The sweep is not finished: {remaining} to go.")
    if progress.others:
        others = counted(progress.others, "stored run")
        yield Text("note", f"The job no longer asks for {others}; they count unless they failed.")
    for study in all_studies:
        for flags, fault in (
            (study.refuted, "a lower bound or an infeasibility that a checked cover disproves"),
            (study.beyond_factor, "a ratio to the best known value above the stated factor"),
            (study.bad_reference, "a reference below a proved lower bound, which is ignored"),
        ):
            if flags.any():
                first = study.value("run_id", flags.argmax())
                count = counted(int(flags.sum()), "run")
                yield Text("warning", f"{study.problem}: {count} with {fault}; see run {first}.")


def _factors(all_studies: list[Study]) -> Iterator[Block]:
    rows = [
        (study, method, runs)
        for study in all_studies
        for method in range(len(study.names))
        if (runs := (study.method == method) & study.covered).any()
    ]
    if not rows:
        return
    yield Text("section", "Proved factors and observed ratios")
    caption = "Dots are runs, or their quantiles if there are many. Bars are proved factors."
    if len(rows) > _MOST_FACTORS:
        rows, caption = rows[:_MOST_FACTORS], f"{caption} The table has the remaining algorithms."
    figure = charts.strips(
        [f"{study.problem}: {study.names[method]}" for study, method, _ in rows],
        [study.ratio[runs] for study, _, runs in rows],
        [all_studies.index(study) if all_studies[1:] else method for study, method, _ in rows],
        "ratio to the best known value",
        [study.guarantee[runs & np.isfinite(study.guarantee)] for study, _, runs in rows],
    )
    yield Chart("factors", "Observed against proved", figure, caption, "wide")
    yield summaries.factor_table(all_studies)


def _comparisons(study: Study, stem: str, trace: pa.Table) -> Iterator[Block]:
    groups = study.comparisons()
    for number, group in enumerate(groups[:_MOST_GROUPS], 1):
        name = stem if number == 1 else f"{stem}-group{number}"
        methods, trials = group.runs.shape
        heading = f"{counted(methods, 'algorithm')} on {counted(trials, 'shared trial')}"
        if methods == 1:
            heading = f"{group.names[0]} alone, on {counted(trials, 'trial')}"
        yield Text("heading", heading)
        if absent := sorted(set(study.names) - set(group.names)):
            yield Text("note", f"Skipped or not run on these trials: {', '.join(absent[:12])}.")
        if impossible := trials - group.ratio.shape[1]:
            count = counted(impossible, "trial")
            yield Text("note", f"Left out of gaps and ratios as proved infeasible: {count}.")
        yield summaries.algorithm_table(f"{name}-algorithms", group.ranked())
        # The few trials that a running sweep has half done do not deserve charts.
        if number == 1 or (number <= _MOST_CHARTED_GROUPS and trials >= 5):
            yield from _charts(group.ranked(_MOST_LINES), name, trace)
            if methods > _MOST_LINES:
                yield Text("note", f"The charts show the table's first {_MOST_LINES} algorithms.")
    if rest := sum(group.runs.size for group in groups[_MOST_GROUPS:]):
        yield Text("note", f"Not compared: {counted(rest, 'run')} in smaller groups.")


def _charts(group: Comparison, name: str, trace: pa.Table) -> Iterator[Block]:
    study = group.study
    answered = study.answered[group.runs]
    if len(group.methods) > 1 and answered.any():
        if group.ratio.size:
            caption = "Higher is better. A curve that ends below 100% has failures."
            figure = charts.quality_profile(group)
            yield Chart(f"{name}-quality", "Performance profile of quality", figure, caption)
        caption = "The time to a run's answer, however good. Less than a millisecond counts as one."
        figure = charts.time_profile(group)
        yield Chart(f"{name}-time", "Performance profile of time", figure, caption)
    if len(np.unique(study.n[group.runs][answered])) > 1:
        caption = "Medians, with bands between the quartiles. A line stops where half have failed."
        yield Chart(f"{name}-size", "Time against size", charts.time_against_size(group), caption)
    yield from _convergence(group, name, trace)


def _convergence(group: Comparison, name: str, trace: pa.Table) -> Iterator[Block]:
    """On the largest instance, the trial with the most improvements."""
    study = group.study
    owner = _run_numbers(study, trace)
    steps = np.bincount(owner[owner >= 0], minlength=len(study.runs))[group.runs].sum(axis=0)
    if not steps.any():
        return
    sizes = np.nan_to_num(study.n[group.runs]).max(axis=0)
    runs = group.runs[:, np.lexsort((steps, sizes, steps > 0))[-1]]
    traces = []
    for run in runs:
        rows = trace.filter(owner == run).sort_by("seconds")
        traces.append(floats(np.column_stack([rows[key].to_numpy() for key in _TRACE])))
    case = f"{_case_names(study, runs[:1])[0]}, seed {study.value('seed', runs[0])}"
    caption = f"Solid: the best cover. Dotted: the lower bound. Markers: the run's end. On {case}."
    figure = charts.convergence(group, traces, study.seconds[runs])
    yield Chart(f"{name}-convergence", "Convergence", figure, caption)


def _spread_over_roots(study: Study, stem: str, roots: pa.Table) -> Iterator[Block]:
    owner = _run_numbers(study, roots)
    counts = np.bincount(owner[owner >= 0], minlength=len(study.runs))
    runs = np.flatnonzero(counts > 1)
    if not len(runs):
        return
    # The runs with the most roots, one for each case and algorithm.
    runs = runs[np.unique((study.case * len(study.names) + study.method)[runs], True)[1]]
    runs = runs[np.lexsort((study.method[runs], study.case[runs], -counts[runs]))][:_MOST_STRIPS]
    objectives: Floats = roots["objective"].to_numpy()
    samples = [objectives[owner == run] for run in runs]
    labels = [
        f"{shown(case, 32)}: {shown(study.names[method], 18)}"
        for case, method in zip(_case_names(study, runs), study.method[runs], strict=True)
    ]
    figure = charts.strips(
        labels,
        [ratios(sample, sample.min()) for sample in samples],
        study.method[runs].tolist(),
        "ratio to the cover from the best root",
    )
    caption = "Each dot is the cover from one root, in the runs that tried the most roots."
    yield Chart(f"{stem}-roots", "Spread over roots", figure, caption, "wide")


def _run_numbers(study: Study, rows: pa.Table) -> Ints:
    """The run of each row of another table, or -1 if it is another problem's."""
    places = pc.index_in(rows["run_id"], study.runs["run_id"].combine_chunks())
    return ints(pc.fill_null(places, -1).to_numpy())


def _case_names(study: Study, runs: Ints) -> list[str]:
    texts = summaries.parameter_texts(study, runs)
    instances = study.runs["instance"].take(runs).to_pylist()
    pairs = zip(instances, texts, strict=True)
    return [f"{name}, {shown(text, 120)}" if text else name for name, text in pairs]
