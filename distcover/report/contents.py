"""What the report says, block by block."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Floats, Ints
from distcover.errors import InputError, counted, placed
from distcover.problems import PROBLEMS
from distcover.report import charts, summaries
from distcover.report.cases import parameter_texts
from distcover.report.convergence import TRACE_COLUMNS, curves
from distcover.report.covers import cover_pictures
from distcover.report.instances import instance_table
from distcover.report.page import Block, Chart, Text
from distcover.report.scores import Scores
from distcover.report.selection import Selection, select
from distcover.report.standings import Standings
from distcover.report.study import COLUMNS, Comparison, Study, judged, ratios, studies
from distcover.report.style import shown
from distcover.results import Results
from distcover.results.methods import version_notes
from distcover.results.schema import FAILED
from distcover.version import __version__

_MOST_GROUPS, _MOST_CHARTED_GROUPS = 12, 3
_MOST_LINES, _MOST_STRIPS, _MOST_FACTORS = 10, 12, 60
_TERMS = (
    "A case is an instance with its parameters, and a trial is a case with a seed. The best known "
    "value is the least of any stored cover and the job's reference, and the excess is objective / "
    f"best known value - 1. Made by distcover {__version__}."
)


def chosen_runs(
    results: Results, algorithms: str | Sequence[str] | None, baseline: str | None
) -> Selection:
    with placed(results.location):
        if not len(runs := _current_runs(results)):
            fix = "Wait for the sweep's first run, or start the sweep again."
            raise InputError("the result set holds no runs yet", fix)
        return select(judged(runs), algorithms, baseline)


def sections(results: Results, selection: Selection) -> Iterator[Block]:
    all_studies = studies(selection.runs)
    trace = results.trace(["run_id", *TRACE_COLUMNS])
    roots = results.subproblems(["run_id", "root", "objective"]).drop_null()
    standings = {
        study: Standings(Scores(study), selection.baselines.get(study.problem))
        for study in all_studies
        if not study.skipped.all()
    }
    yield from _opening(results, selection, all_studies)
    if standings:
        yield Text("section", "Who won")
    for study, standing in standings.items():
        yield Text("verdict", standing.verdict(), lead=f"{study.problem}:")
    yield Text("note", _TERMS)
    for study in all_studies:
        stem = re.sub(r"[^\w-]", "_", study.problem)
        yield Text("section", study.problem)
        if study.problem in PROBLEMS:
            yield Text("paragraph", PROBLEMS[study.problem].finds())
        if study in standings:
            yield from _wins(standings[study], selection, stem)
            yield from _comparisons(study, stem, trace)
            yield _by_case(standings[study].scores, selection.order, stem)
        yield from _spread_over_roots(study, stem, roots)
        if len(best := summaries.best_runs(study)):
            yield summaries.best_table(f"{stem}-best", study, best)
            yield from cover_pictures(results, study, best, stem, 4 if len(all_studies) < 3 else 2)
        if len(table := summaries.unanswered_table(f"{stem}-failures", study)):
            yield table
    yield from _factors(all_studies)


def _current_runs(results: Results) -> pa.Table:
    """Without what the job has since corrected: failures, most often of a typo, and references."""
    runs = results.runs(COLUMNS)
    planned = pc.is_in(runs["run_id"], results.runs(["run_id"], planned=True)["run_id"])
    current = pc.is_in(runs["case_id"], runs["case_id"].filter(planned))
    source = pc.index_in(runs["case_id"], runs["case_id"].filter(planned))
    for key in ("reference", "reference_step"):
        values = pc.if_else(current, runs[key].filter(planned).take(source), runs[key])
        values = pc.if_else(planned, runs[key], values)
        runs = runs.set_column(runs.column_names.index(key), key, values)
    return runs.filter(pc.or_(planned, pc.invert(pc.is_in(runs["status"], pa.array(FAILED)))))


def _opening(results: Results, selection: Selection, all_studies: list[Study]) -> Iterator[Block]:
    cases = sum(int(study.case.max()) + 1 for study in all_studies)
    failed, late, skipped = np.sum(
        [[study.failed.sum(), study.late.sum(), study.skipped.sum()] for study in all_studies], 0
    )
    yield Text(
        "paragraph",
        f"{counted(len(selection.runs), 'run')} on {counted(cases, 'case')} of "
        f"{counted(len(all_studies), 'problem')}: {failed:,} failed, {late:,} late, "
        f"{skipped:,} skipped.",
    )
    if selection.left_out:
        others = counted(selection.left_out, "run")
        yield Text("note", f"Not shown: {others} of other algorithms, which count as known values.")
    for note in version_notes(selection.runs):
        yield Text("warning", note)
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
    table = summaries.factor_table(all_studies)
    if not any(np.isfinite(study.guarantee).any() for study in all_studies):
        yield replace(table, most_shown=0)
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
    yield table


def _wins(standings: Standings, selection: Selection, stem: str) -> Iterator[Block]:
    if selection.baselines and not standings.is_given:
        yield Text("note", "The baseline has no run to compare on this problem.")
    if standings.duels:
        yield standings.table(f"{stem}-wins")


def _by_case(scores: Scores, order: list[str], stem: str) -> Block:
    methods = scores.ranking.tolist()
    if order:
        methods.sort(key=lambda method: order.index(scores.study.names[method]))
    return instance_table(f"{stem}-instances", scores, methods)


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
        scores = Scores(study, group.runs.ravel())
        yield summaries.algorithm_table(f"{name}-algorithms", group, scores)
        # The few trials that a running sweep has half done do not deserve charts.
        if number == 1 or (number <= _MOST_CHARTED_GROUPS and trials >= 5):
            charted = group.in_order(scores.ranking[:_MOST_LINES])
            yield from _convergence(charted, scores, name, trace)
            yield from _charts(charted, name)
            if methods > _MOST_LINES:
                yield Text("note", f"The charts show the table's first {_MOST_LINES} algorithms.")
    if rest := sum(group.runs.size for group in groups[_MOST_GROUPS:]):
        yield Text("note", f"Not compared: {counted(rest, 'run')} in smaller groups.")


def _charts(group: Comparison, name: str) -> Iterator[Block]:
    study = group.study
    answered = study.answered[group.runs]
    if len(group.methods) > 1 and answered.any():
        if group.ratio.size:
            caption = "Higher is better. A curve that ends below 100% has failed or late runs."
            figure = charts.quality_profile(group)
            yield Chart(f"{name}-quality", "Performance profile of quality", figure, caption)
        caption = "The time to a run's answer, however good. Less than a millisecond counts as one."
        figure = charts.time_profile(group)
        yield Chart(f"{name}-time", "Performance profile of time", figure, caption)
    if len(np.unique(study.n[group.runs][answered])) > 1:
        caption = "Medians, with quartiles as bands. A line stops where half fail or are late."
        yield Chart(f"{name}-size", "Time against size", charts.time_against_size(group), caption)


def _convergence(group: Comparison, scores: Scores, name: str, trace: pa.Table) -> Iterator[Block]:
    if not (found := curves(scores, group.methods, trace)):
        return
    study, group = group.study, group.in_order(np.array([curve.method for curve in found]))
    limits = np.unique(study.numbers("time_limit")[group.runs])
    limit = float(limits[0]) if len(limits) == 1 else np.nan
    # A limit that no run came near would only squeeze the curves.
    limit = limit if limit < 3 * max(curve.seconds[-1] for curve in found) else np.nan
    cases = scores.common & (scores.best_known > 0)
    trials = counted(int(cases[study.case[group.runs[0]]].sum()), "trial")
    caption = (
        f"The best cover so far, over the {trials} of {counted(int(cases.sum()), 'case')}. A curve "
        "starts once every run has a cover, and its marker is the last run's end."
    ) + " The dashed line is the time limit." * (not np.isnan(limit))
    figure = charts.convergence(group, found, "excess", "mean excess over best known", limit)
    yield Chart(f"{name}-convergence", "Convergence", figure, caption)
    caption = "The same runs, each against its own lower bound: what it could prove at the time."
    figure = charts.convergence(group, found, "gap", "mean certified gap", limit)
    yield Chart(f"{name}-gap", "Certified gap over time", figure, caption)


def _spread_over_roots(study: Study, stem: str, roots: pa.Table) -> Iterator[Block]:
    owner = study.owners(roots)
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


def _case_names(study: Study, runs: Ints) -> list[str]:
    texts = parameter_texts(study, runs)
    instances = study.runs["instance"].take(runs).to_pylist()
    pairs = zip(instances, texts, strict=True)
    return [f"{name}, {shown(text, 120)}" if text else name for name, text in pairs]
