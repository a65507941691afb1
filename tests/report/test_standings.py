"""Who won, wins against a baseline, and convergence, against figures worked out by hand."""

import pyarrow as pa
import pytest

from distcover import InputError
from distcover.report import charts
from distcover.report.convergence import curves
from distcover.report.duels import duel, holm
from distcover.report.scores import Scores
from distcover.report.selection import select
from distcover.report.standings import Standings
from distcover.results.schema import TRACE
from tests.report.support import Report, rows, run, study


def series(name, values, seeds=(0,), **columns):
    return [
        run(name, f"case{case}", value, seed=seed, **columns)
        for case, value in enumerate(values)
        for seed in seeds
    ]


def standings(runs, baseline=None):
    return Standings(Scores(study(*runs)), baseline)


def test_wins_and_p_values_against_a_baseline():
    runs = series("base", [100] * 8) + series("twin", [100] * 8)
    runs += series("better", range(99, 91, -1))
    runs += series("mixed", [99, 102, 103, 104, 105, 100, 100, 100])
    found = standings(runs, "base")
    table = rows(found.table(""))
    figures = {
        name: [table[name][key] for key in ("Wins", "Ties", "Losses", "p", "Holm p")]
        for name in ("better", "mixed", "twin")
    }
    # Of the 2^n patterns of signs, one or two have as low a sum of ranks, on either side.
    assert figures == {
        "better": pytest.approx([8, 0, 0, 2 / 256, 3 * 2 / 256]),
        "mixed": pytest.approx([1, 3, 4, 4 / 32, 2 * 4 / 32]),
        "twin": [0, 8, 0, 1, 1],
    }
    assert found.verdict().startswith("better comes first on 8 cases, with a mean excess of 0.00%")
    assert "Significantly better than base: better." in found.verdict()
    assert "No significant difference from base: twin and mixed." in found.verdict()


def test_a_leader_chosen_by_the_data_pays_for_every_pair():
    runs = [row for i in range(4) for row in series(f"a{i}", range(10 + i, 18 + i))]
    assert rows(standings(runs).table(""))["a1"]["Holm p"] == pytest.approx(6 * 2 / 256)


def test_holm_keeps_the_order_of_the_p_values():
    adjusted = holm([0.04, 0.01, float("nan"), 0.03, 0.9])
    assert adjusted == pytest.approx([0.09, 0.04, float("nan"), 0.09, 0.9], nan_ok=True)


def test_seeds_are_no_further_cases():
    runs = series("a", [10, 20, 30], range(30)) + series("b", [11, 23, 39])
    row = rows(standings(runs, "b").table(""))["a"]
    assert (row["Cases"], row["Wins"], row["p"]) == (3, 3, pytest.approx(0.25))


def test_a_large_instance_weighs_no_more_than_a_small_one():
    scores = Scores(study(*series("a", [10, 1001]), *series("b", [12, 1000])))
    assert duel(scores, 0, 1).leads.tolist() == pytest.approx([0.2, -0.001])


def test_failed_and_late_runs_lose_their_case():
    runs = series("steady", [20, 20, 20], range(2)) + series("flaky", [10, 10, 10])
    runs += [
        run("flaky", "case0", seed=1),
        run("flaky", "case1", 10, seed=1, status="timeout"),
        run("flaky", "case2", 10, seed=1),
    ]
    found = standings(runs, "steady")
    assert found.duels[0].record == (1, 0, 2)
    assert "Late runs count against their algorithm: 1 of 6 by flaky" in found.verdict()
    assert "0.00% (late covers included)" in found.verdict()
    assert "on the 2 where no run failed" in found.verdict()


def test_the_mean_excess_is_over_the_same_cases_for_all():
    runs = series("fragile", [10, None]) + series("steady", [11, 50], reference=None)
    runs += series("broken", [None, None]) + series("sharp", [12, 25])
    table = rows(standings(runs).table(""))
    excess = [table[name]["Mean excess"] for name in ("fragile", "steady", "sharp", "broken")]
    assert excess == pytest.approx([0, 0.1, 0.2, float("nan")], nan_ok=True)
    assert list(table) == ["sharp", "steady", "fragile", "broken"]


def test_an_algorithm_that_mostly_fails_does_not_shrink_the_others_means():
    runs = series("a", [10, 10, 10]) + series("b", [10, 13, 13]) + series("c", [10, None, None])
    excess = [row["Mean excess"] for row in rows(standings(runs).table("")).values()]
    assert excess == pytest.approx([0, 0.2, float("nan")], nan_ok=True)


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (series("a", [1]) + series("b", [1]), "a and b share first place on 1 case"),
        (series("a", [1] * 5) + series("b", [2] * 5), "It takes 6 cases"),
        (series("a", [1, 2]), "a had no rival on its 2 cases."),
        (series("a", [None]) + series("b", [3], status="timeout"), "Nobody won"),
        (series("a", [0]) + series("b", [3]), "b follows with ∞: it wins 0, ties 0 and loses 1"),
        (series("a", [1], time_limit=9) + series("b", [2], time_limit=5), "time limits differ"),
    ],
)
def test_the_verdict(runs, words):
    assert words in standings(runs).verdict()


VERSIONS = [
    *series("auto", [10, 10]),
    run("lib/h.py:f", "case0", 11, label="Mine", algorithm_hash="a" * 16),
    run("lib/h.py:f", "case1", 15, label="Mine", algorithm_hash="b" * 16),
]


def test_versions_are_kept_apart_and_the_page_says_so(tmp_path):
    report = Report(tmp_path, VERSIONS)
    assert "h.py:f is stored in 2 versions, which are kept apart" in report.page.text
    wins = report.rows("wins")
    assert [wins[f"Mine @{letter * 7}"]["cases"] for letter in "ab"] == ["1", "1"]
    case = report.rows("instances")["case0"]
    assert (case["Mine @aaaaaaa_mean"], case["Mine @bbbbbbb_mean"]) == ("11.0", "")


@pytest.mark.parametrize(
    ("algorithms", "baseline", "order"),
    [
        ("Mine", None, ["Mine @aaaaaaa", "Mine @bbbbbbb"]),
        (["h.py:f @bbbbbbb", "auto"], "Mine", ["Mine @bbbbbbb", "auto"]),
        ("g (x=1, y=2), g (x=2, y=1)", "auto", ["auto", "g (x=1, y=2)", "g (x=2, y=1)"]),
    ],
)
def test_algorithms_are_chosen_by_any_of_their_names(algorithms, baseline, order):
    runs = [run("g", "case0", 5, options=f'{{"x": {x}, "y": {3 - x}}}') for x in (1, 2)]
    chosen = select(study(*VERSIONS, *runs).runs, algorithms, baseline)
    assert chosen.order == order and set(chosen.runs["method"].to_pylist()) == set(order)
    # A cover stays known when its algorithm is not shown.
    assert set(chosen.runs["best"].to_pylist()) <= {5, 10} and chosen.left_out


def test_a_baseline_with_two_versions_is_refused():
    with pytest.raises(InputError, match="Name one of 'Mine @aaaaaaa', 'Mine @bbbbbbb'"):
        select(study(*VERSIONS).runs, None, "Mine")


def test_convergence_is_the_mean_over_all_trials():
    found = study(
        run("a", "x", 10, seconds=8, lower_bound=5),
        run("a", "y", 101, seconds=4, reference=100),
        run("silent", "x", 11, seconds=2),
        run("silent", "y", 130, seconds=3, reference=100),
    )
    steps = [("r0", 0.5, None), ("r0", 1, 1000), ("r0", 3, 12), ("r0", 6, 1), ("r1", 2, 110)]
    trace = pa.Table.from_pylist(
        [dict(zip(TRACE.names, row, strict=False)) for row in steps], TRACE
    )
    scores = Scores(found)
    searching, silent = curves(scores, scores.ranking, trace)
    assert searching.seconds[[0, -1]].tolist() == [2, 8]
    at = [searching.excess[searching.seconds <= moment][-1] for moment in (2.5, 3.5, 5, 8)]
    assert at == pytest.approx([(99 + 0.1) / 2, (0.2 + 0.1) / 2, (0.2 + 0.01) / 2, 0.01 / 2])
    assert searching.gap[-1] == pytest.approx((0.5 + 1) / 2)
    assert (silent.seconds.tolist(), silent.excess.tolist()) == ([3], pytest.approx([0.2]))

    figure = charts.convergence(found.comparisons()[0], [searching, silent], "excess", "", 8)
    ax = figure.axes[0]
    heights = (ax.transData + ax.transAxes.inverted()).transform([(8, 0.005), (8, 0.2)])[:, 1]
    assert heights[1] - heights[0] > 0.3
