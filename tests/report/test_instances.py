"""The table for a paper."""

import re
import statistics

import numpy as np
import pytest

from distcover.report.instances import instance_table
from distcover.report.latex import as_latex
from distcover.report.scores import Scores
from distcover.report.table import as_markdown
from tests.report.support import Report, run, study


def seeds(name, case, values, **columns):
    return [run(name, case, value, seed=seed, **columns) for seed, value in enumerate(values)]


def table_of(runs):
    scores = Scores(study(*runs))
    return instance_table("", scores, sorted(scores.ranking.tolist()))


def markdown(runs):
    lines = as_markdown(table_of(runs)).decode().splitlines()[2:]
    return [line[2:-2].split(" | ") for line in lines if line.startswith("|")]


def test_the_csv_has_each_figure_unrounded(tmp_path):
    values = {"a": [101.5, 104.25, 110.0], "b": [103.0, 103.5]}
    runs = [row for name in values for row in seeds(name, "x", values[name], reference=100.25, k=3)]
    runs += [run("a", "y", 7, seconds=3), run("b", "y", 14, seconds=5)]
    report = Report(tmp_path, runs, algorithms="b,a")
    table = report.rows("instances")
    assert list(table) == ["x", "y", "Summary"]
    assert [key for key in table["x"] if key.endswith("_best")] == ["b_best", "a_best"]
    assert (table["x"]["parameters"], table["x"]["best_known"]) == ("k=3", "100.25")
    for name, own in values.items():
        keys = ("best", "mean", "deviation", "excess", "seconds", "runs")
        mean = statistics.mean(own)
        expected = [min(own), mean, statistics.stdev(own), mean / 100.25 - 1, 1, len(own)]
        assert [float(table["x"][f"{name}_{key}"]) for key in keys] == pytest.approx(expected)
    assert table["y"]["a_deviation"] == ""
    summary = [float(table["Summary"][key]) for key in ("b_excess", "b_seconds")]
    assert summary == pytest.approx([(103.25 / 100.25 - 1 + 1) / 2, 3])

    assert "Mean certified gap" in report.page.text and "Mean gap" not in report.page.text
    assert "mean_gap" in report.rows("algorithms")["a"]
    assert "Mean gap" in report.text("algorithms.md") and "Mean gap" in report.text(
        "algorithms.tex"
    )


def test_the_best_is_bold_and_the_last_row_sums_up():
    runs = seeds("a", "x", [10, 14]) + seeds("b", "x", [11, 11])
    runs += seeds("a", "y", [20, 20]) + seeds("b", "y", [20, 24])
    assert [" ".join(row).split() for row in markdown(runs)] == [
        line.split()
        for line in (
            "x 10   **10** 12.0 2.8 20.0% 1.0       11 **11.0** 0.0 10.0% 1.0",
            "y 20   **20** **20.0** 0.0 0.00% 1.0   **20** 22.0 2.8 10.0% 1.0",
            "Summary   2/2 1/2 **10.0%** 1.0        1/2 1/2 **10.0%** 1.0",
        )
    ]


def test_late_and_failed_runs_are_marked_and_never_bold():
    runs = seeds("a", "x", [30, 30]) + seeds("b", "x", [10, 10], status="timeout")
    runs += seeds("c", "x", [20, None]) + seeds("d", "x", [None, None])
    row, summary = markdown(runs)
    assert [row[start : start + 2] for start in (2, 7, 12, 17)] == [
        ["30", "**30.0**"],
        ["10†", "10.0†"],
        ["**20**", "20.0‡"],
        ["failed", ""],
    ]
    assert summary[5::5] == ["**200%**", "0.00%†", "", ""]
    assert r"$^{\dagger}$10 " in as_latex(table_of(runs)).decode()


def test_only_parameters_that_tell_cases_apart_are_printed():
    runs = [
        run("a", f"{name}{root}", 5, instance=name, k=2, roots=[root], terminals="all")
        for name, root in ("xp", "xq", "yp")
    ]
    assert [row[1] for row in markdown(runs)[:3]] == [
        "k=2, roots=p",
        "k=2, roots=q",
        "k=2, roots=p",
    ]


def heuristics(algorithms, cases):
    random = np.random.default_rng(0)
    return [
        row
        for case, size in enumerate(np.geomspace(150, 130_000, cases).round(2))
        for name in algorithms
        for row in seeds(name, f"kro{case}.tsp", size * random.uniform(1, 1.05, 3), reference=size)
    ]


def test_four_algorithms_and_twenty_cases_make_one_tabular():
    text = as_latex(table_of(heuristics(["auto", "ILS & co_1", "50% {x}", "$y^2$"], 20))).decode()
    assert text.count(r"\begin{tabular}") == 1 and text.count(r"\textbf") == 2 * 20 + 1
    for name in (r"ILS \& co\_1", r"50\% \{x\}", r"\$y\textasciicircum{}2\$"):
        assert name in text
    rows = [line for line in text.splitlines() if line.endswith(r"\\") and "multicol" not in line]
    assert {len(re.split(r"(?<!\\)&", row)) for row in rows} == {2 + 4 * 3}


def test_a_table_beyond_one_page_is_split_and_loses_nothing():
    text = as_latex(table_of(heuristics("abcdef", 80))).decode()
    tabulars = text.split(r"\begin{tabular}")[1:]
    assert len(tabulars) > 2 and all(r"Instance & Known" in own for own in tabulars)
    assert max(own.count(r"\\") for own in tabulars) * 7.4 < 520
    assert [len(re.findall(rf"^kro{case}\b", text, re.M)) for case in range(80)] == [2] * 80
    assert text.count("\nSummary &") == 2


def test_the_page_keeps_the_summary_of_a_long_table(tmp_path):
    page = Report(tmp_path, heuristics("a", 101)).page
    assert "100 of 101 rows" in page.text and ("tfoot", {}) in page.tags
