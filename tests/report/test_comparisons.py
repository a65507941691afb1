import math

import pytest

from distcover.report import charts, summaries
from distcover.report.scores import Scores
from tests.report.support import rows, run, study


def tables(*runs):
    return [
        rows(summaries.algorithm_table("", group, Scores(group.study, group.runs.ravel())))
        for group in study(*runs).comparisons()
    ]


def test_the_figures_of_one_algorithm():
    [table] = tables(
        run("a", "x", 10, lower_bound=10, status="optimal", guarantee=2, seconds=1),
        run("a", "y", 30, lower_bound=15, guarantee=4, seconds=2),
        run("a", "z", 10, lower_bound=6, seconds=9, reference=8),
        *(run("b", case, 20) for case in "xyz"),
    )
    assert table["a"] == {
        "Algorithm": "a",
        "Runs": 3,
        "Failures": 0,
        "Proved optimal": 1,
        "Late": 0,
        "Best known": 1,
        "Reached reference": 0,
        "Mean excess": pytest.approx(0.25),
        "Mean gap": pytest.approx(0.3),
        "Median ratio": 1.25,
        "Worst ratio": 1.5,
        "Proved factor": 4,
        "Median seconds": 2,
        "Most seconds": 9,
    }


@pytest.mark.parametrize("status", ["error", "timeout", "unknown"])
def test_failing_on_the_hard_cases_is_no_way_to_win(status):
    [table] = tables(
        run("fragile", "x", 10, lower_bound=10),
        *(run("fragile", case, status=status, seconds=0.01) for case in "yz"),
        *(run("steady", case, 12, lower_bound=6) for case in "xyz"),
    )
    assert list(table) == ["steady", "fragile"]
    fragile = table["fragile"]
    assert (fragile["Failures"], fragile["Mean gap"]) == (2, pytest.approx(2 / 3))
    assert fragile["Median ratio"] == fragile["Median seconds"] == math.inf


def test_skipped_and_missing_runs_form_groups_of_their_own():
    both, alone = tables(
        *(run(name, "x", 10) for name in "ab"),
        run("a", "x", 50, seed=1),
        run("a", "y", 99),
        run("b", "y", status="skipped"),
        run("b", "z", status="skipped"),
    )
    assert [(row["Runs"], row["Failures"], row["Worst ratio"]) for row in both.values()] == [
        (1, 0, 1),
        (1, 0, 1),
    ]
    assert list(alone) == ["a"] and (alone["a"]["Runs"], alone["a"]["Worst ratio"]) == (2, 5)


def test_a_proof_of_infeasibility_is_an_answer_without_a_ratio():
    [table] = tables(
        run("a", "x", status="infeasible"),
        run("b", "x", status="timeout"),
        *(run(name, "y", 10, lower_bound=9) for name in "ab"),
    )
    assert [table[name]["Failures"] for name in "ab"] == [0, 1]
    assert [table[name]["Mean gap"] for name in "ab"] == pytest.approx([0.1, 0.1])


def test_a_claim_that_a_checked_cover_disproves_is_a_failure():
    found = study(
        run("honest", "x", 10, lower_bound=5),
        run("bold", "x", 20, lower_bound=20, status="optimal"),
        run("gloomy", "x", status="infeasible"),
    )
    assert found.failed.tolist() == [False, True, True]
    assert found.best_bound.tolist() == [5, 5, 5]
    assert rows(summaries.unanswered_table("", found))["bold"]["Status"] == "refuted"


def test_a_reference_below_a_proved_bound_is_ignored():
    found = study(run("a", "x", 10, lower_bound=9, reference=2))
    assert found.bad_reference.all() and found.ratio.tolist() == [1]


def test_a_reference_is_reached_at_its_own_precision():
    published = {"reference": 159.57, "reference_step": 0.01}
    runs = [
        run("proves", "x", 159.5715, lower_bound=159.5715, **published),
        run("close", "x", 159.574, **published),
        run("misses", "x", 159.576, **published),
    ]
    [table] = tables(*runs)
    assert [row["Reached reference"] for row in table.values()] == [1, 1, 0]
    assert (table["proves"]["Best known"], table["proves"]["Mean excess"]) == (1, 0)
    assert not study(*runs).bad_reference.any()
    finer = study(run("a", "x", 159.5715, reference=159.57, reference_step=0.001))
    assert finer.best.tolist() == [159.57] and not finer.reached.any()


@pytest.mark.parametrize("status", ["timeout", "feasible", "optimal"])
def test_a_late_cover_is_known_but_no_success(status):
    runs = [
        run("slow", "x", 10, status=status, lower_bound=10, seconds=9, time_limit=2, reference=10),
        run("timely", "x", 11, seconds=2.1, time_limit=2, reference=10),
    ]
    [table] = tables(*runs)
    assert list(table) == ["timely", "slow"]
    counts = ("Late", "Failures", "Proved optimal", "Best known", "Reached reference")
    assert [table["slow"][key] for key in counts] == [1, 0, 0, 0, 0]
    assert (table["timely"]["Late"], table["timely"]["Worst ratio"]) == (0, 1.1)
    assert rows(summaries.unanswered_table("", study(*runs)))["slow"]["Status"] == "late"


def test_an_optimum_of_zero():
    found = study(run("a", "x", 0), run("b", "x", 3))
    assert found.ratio.tolist() == [1, math.inf]
    lines = charts.quality_profile(found.comparisons()[0]).axes[0].lines
    assert [line.get_ydata()[-1] for line in lines] == [1, 0]


def test_settings_split_an_algorithm_only_where_they_meet_on_a_trial():
    found = study(
        run("a", "x", 1, options='{"roots": "all", "z": 1}', time_limit=5),
        run("a", "x", 2, options='{"roots": "pair", "z": 1}', time_limit=5),
        run("b", "x", 3, time_limit=1),
        run("b", "y", 4, time_limit=60),
        run("c", "x", 5, time_limit=1),
        run("c", "x", 6, time_limit=10),
    )
    names = [found.names[method] for method in found.method]
    assert names == ["a (roots=all)", "a (roots=pair)", "b", "b", "c (1 s)", "c (10 s)"]


def test_the_true_worst_ratio_is_bracketed():
    found = study(
        run("a", "x", 12, guarantee=3),
        run("b", "x", 10, lower_bound=8),
        run("a", "y", 5, lower_bound=5),
    )
    row = rows(summaries.factor_table([found]))["a"]
    assert [row[key] for key in ("Covers", "Optimum known", "With a factor")] == [2, 1, 1]
    assert [row[key] for key in ("Worst ratio", "At most", "Worst instance")] == [1.2, 1.5, "x"]


def test_the_best_cover_of_a_case_meets_the_best_bound_of_any_run():
    found = study(run("a", "x", 10, k=2), run("b", "x", 12, lower_bound=9, k=2), run("a", "y"))
    table = rows(summaries.best_table("", found, summaries.best_runs(found)), "Instance")
    assert list(table) == ["x"]
    assert [table["x"][key] for key in ("Found by", "Parameters", "Lower bound")] == ["a", "k=2", 9]


def test_profiles_give_the_share_of_trials_within_each_ratio():
    [group] = study(
        *(run("a", case, 10, seconds=4) for case in "wxyz"),
        *(run("b", *pair) for pair in zip("wxyz", (10, 15, 20, None), strict=True)),
    ).comparisons()
    quality = charts.quality_profile(group).axes[0].lines[1]
    assert quality.get_xydata()[1:4].tolist() == [[1, 0.25], [1.5, 0.5], [2, 0.75]]
    assert quality.get_ydata()[-1] == 0.75
    time = charts.time_profile(group).axes[0].lines[0]
    assert time.get_xydata()[1:3].tolist() == [[1, 0.25], [4, 1]]


def test_time_against_size_stops_where_an_algorithm_fails():
    [group] = study(
        *(run("a", f"x{i}", 1, n=10, seconds=seconds) for i, seconds in enumerate((1, 2, 9))),
        run("a", "y", n=100),
    ).comparisons()
    line = charts.time_against_size(group).axes[0].lines[0]
    assert line.get_xydata().tolist() == [[10, 2], [100, math.inf]]


def test_failures_are_listed_by_cause_before_skipped_runs():
    found = study(
        *(run("a", case, status="skipped", message="no roots") for case in "wxy"),
        *(run("b", str(size), message=f"killed at {size} MB") for size in (7, 1.5)),
    )
    table = rows(summaries.unanswered_table("", found))
    assert [(name, row["Runs"]) for name, row in table.items()] == [("b", 2), ("a", 3)]
