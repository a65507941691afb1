"""Stored runs that a later sweep must keep apart, replace, remove or correct."""

import os
import shutil
from itertools import count
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import distcover as dc
from distcover.cli.summary_table import SUMMARY_COLUMNS, print_summary
from distcover.results.cases import Source
from distcover.results.folder import Folder
from tests.sweep.support import RING, assert_whole, cli, job, plain_ids, write

pytestmark = pytest.mark.usefixtures("folder")


def sweep(content, **keys):
    return dc.sweep(content, workers=0, **keys)


def edit():
    with open("ideas.py", "a") as file:
        file.write("# an edit\n")


def column(results, name):
    return results.runs().sort_by([("k", "ascending"), ("seed", "ascending")])[name].to_pylist()


def closing_table(results, capsys):
    capsys.readouterr()
    print_summary(results.runs(SUMMARY_COLUMNS, planned=True))
    header, _, *rows = capsys.readouterr().out.splitlines()
    return [" ".join(line.split()) for line in (header, *rows)]


def test_versions_stay_apart_until_they_are_redone_or_dropped(notes, capsys):
    old = column(sweep(job("fine", seeds=2)), "algorithm_hash")[0][:7]
    edit()
    results = sweep(job("fine", seeds=3))
    new = column(results, "algorithm_hash")[2][:7]
    assert "`--redo ideas.py:fine`" in notes[0]
    assert "drop RESULTS --algorithm ideas.py:fine" in notes[0]
    assert f"2 of @{old}, 1 of @{new}" in notes[1]
    assert notes[1] in cli("status", "results/t")
    names = {" ".join(line.split()[1:4]) for line in closing_table(results, capsys)[1:]}
    assert names == {f"ideas.py:fine @{old} 2/2", f"ideas.py:fine @{new} 1/1"}

    shutil.copytree("results/t", "copy")
    assert cli("drop", "copy", "--algorithm", f"ideas.py:fine@{old}").startswith("Dropped 2 runs")
    assert_whole("copy", 1)
    with pytest.raises(dc.InputError, match=r"no runs of 'ideas.py:fin'. Did you mean"):
        dc.drop("copy", algorithm="ideas.py:fin")
    with pytest.raises(dc.InputError, match="no algorithm 'fine' to redo"):
        sweep(job("fine", seeds=3), redo="fine")
    redone = sweep(job("fine", seeds=3), redo="ideas.py:fine")
    assert {digest[:7] for digest in column(redone, "algorithm_hash")} == {new}
    assert_whole("results/t", 3)


def test_redo_keeps_the_old_runs_if_the_new_code_cannot_load():
    before = sweep(job("fine")).runs()
    write({"ideas.py": "def fine(:"})
    with pytest.raises(dc.InputError, match="SyntaxError"):
        sweep(job("fine"), redo="ideas.py:fine")
    assert dc.open_results("results/t").runs() == before


@pytest.mark.parametrize("can_exchange", [True, False])
@pytest.mark.parametrize("change", ["redo", "drop"])
def test_a_kill_at_any_moment_of_redo_or_drop_mixes_and_doubles_nothing(
    change, can_exchange, monkeypatch
):
    content = job("fine", seeds=2)
    content["runs"][0]["algorithms"].append({"name": "ideas.py:prints_its_seed", "label": "P"})
    sweep(content)
    edit()
    copies, numbers = [], count()

    def copying(step):
        def changed(*arguments):
            outcome = step(*arguments)
            copies.append(shutil.copytree("results/t", f"copy-{next(numbers)}"))
            return outcome

        return changed

    with monkeypatch.context() as patch:
        if not can_exchange:
            patch.setattr(Folder, "exchange", lambda *arguments: False)
        for name in ("move", "delete", "exchange"):
            patch.setattr(Folder, name, copying(getattr(Folder, name)))
        sweep(content, redo="P") if change == "redo" else dc.drop("results/t", algorithm="P")

    assert len(copies) > 8
    for copy in copies:
        results = dc.open_results(copy)
        runs = results.runs().to_pylist()
        assert sum(row["label"] is None for row in runs) == 2
        assert len({row["algorithm_hash"] for row in runs if row["label"]}) <= 1
        assert len(runs) in (2, 4)
        assert len(results.parts()) == 4 * len(runs)
        assert len(sweep(content, out=copy).runs()) == 4
        sizes = [len(pq.read_table(f"{copy}/{table}")) for table in ("parts", "trace", "logs")]
        assert sizes == [16, 4, 1]


def test_rows_that_were_deleted_by_hand_do_not_double_their_parts():
    sweep(job("fine", seeds=3))
    file = "results/t/runs/all.parquet"
    pq.read_table(file).to_pandas().query("seed != 1").to_parquet(file)
    sweep(job("fine", seeds=3))
    assert_whole("results/t", 3)


def test_labels_and_own_options_change_no_run_id(capsys):
    before = sweep(job("slow", seeds=2, options={"seconds": [0, 0.001]})).runs()
    content = job(options={"seconds": 0})
    content["runs"][0]["algorithms"] = [
        {"name": "ideas.py:slow", "label": "Quick"},
        {"name": "ideas.py:slow", "label": "Slow", "options": {"seconds": 0.001}},
    ]
    after = sweep(content).runs()
    assert after.drop_columns("label") == before.drop_columns("label")
    assert after["label"].to_pylist() == ["Quick", "Slow"] * 2


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        (["even", {"name": "even", "label": "E"}], "'even' and 'E' are the same algorithm"),
        (["even", {"name": "khani", "label": "even"}], "both called 'even'"),
    ],
)
def test_a_label_means_one_algorithm(algorithms, message):
    content = job()
    content["runs"][0]["algorithms"] = algorithms
    with pytest.raises(dc.InputError, match=message):
        sweep(content)


def test_the_closing_table_keeps_parameters_options_and_late_runs_apart(capsys):
    content = job("slow", options={"seconds": [0, 0.001]})
    content["runs"][0]["k"] = [10, 4]
    header, *rows = closing_table(sweep(content), capsys)
    assert header == "problem case algorithm covers objective bound gap seconds"
    assert [row.split()[1:5] for row in rows] == [
        [f"k={k}", "ideas.py:slow", f"(seconds={seconds})", "1/1"]
        for k in (4, 10)
        for seconds in (0, 0.001)
    ]
    header, row = closing_table(sweep(job("overruns", time_limit=0.01), out="late"), capsys)
    assert (header.split()[2:5], row.split()[2:5]) == (
        ["covers", "late", "objective"],
        ["0/1", "1", "-"],
    )


def with_reference(reference, **own):
    content = job("fine", instances=[{"path": "ring.csv", "reference": reference, **own}])
    content["runs"][0]["k"] = [4, 5]
    return content


@pytest.mark.parametrize(
    "content",
    [
        with_reference({"k": {4: "1.50", 5: 2}}),
        with_reference({4: "1.50", 5: 2}),
        with_reference({"minmax-tree": {"k": {4: "1.50", 5: 2}}, "tree-cover": 9}),
        with_reference(["1.50", 2], k=[4, 5]),
    ],
)
def test_a_reference_may_be_given_for_each_value(content, notes):
    results = sweep(content)
    assert (column(results, "reference"), column(results, "reference_step")) == (
        [1.5, 2],
        [0.01, 1],
    )
    assert notes == []


def test_one_reference_for_several_values_is_left_out_with_a_note(notes):
    assert column(sweep(with_reference(3)), "reference") == [None, None]
    assert "the reference of 'ring.csv' is ambiguous, since k takes several values" in notes[0]


def test_a_corrected_reference_reaches_the_stored_runs_of_its_case(capsys):
    first = with_reference({4: 7, 5: 8})
    first["runs"][0]["algorithms"].append("ideas.py:also_fine")
    before = sweep(first).runs()
    results = sweep(with_reference({4: "0.0"}))
    assert column(results, "reference") == [0, 0, None, None]
    assert results.runs()["finished"] == before["finished"]
    assert [row.split()[4] for row in closing_table(results, capsys)] == ["reached", "1/1", "-"]


def test_a_result_set_finds_instances_that_moved_with_it(monkeypatch):
    write({"old/data/town.csv": RING, "old/data/stops.txt": "a\nno\n", "elsewhere/x": ""})
    run = {"problem": "minmax-tour", "k": 1, "terminals": "@old/data/stops.txt"}
    content = {"instances": ["old/data/town.csv"], "runs": [run | {"algorithms": ["even"]}]}
    (row,) = sweep(content, out="old/results/t").runs().to_pylist()
    Path("old").rename("new")
    write({"new/results/town.csv": RING + "x,y,1\n"})
    results = dc.open_results("new/results/t")
    monkeypatch.chdir("elsewhere")
    problem, solution = results.problem(row["run_id"]), results.solution(row["run_id"])
    assert dc.verify(problem, solution).objective == row["objective"]


def test_runs_on_a_file_that_an_earlier_release_misread_are_redone_once(notes, monkeypatch):
    """The old rows are made as that release made them: from another graph, and with no version."""
    nested = Path(__file__).with_name("misread.graphml").read_text()
    write({"misread.graphml": nested, "refused.csv": "from,to,weight\na,b,-1\n"})
    content = job("fine", instances=["ring.csv", "misread.graphml", "refused.csv"])
    with monkeypatch.context() as patch:
        patch.setattr(Source, "graph", lambda source: dc.read("ring.csv"))
        sweep(content)
    file = "results/t/runs/all.parquet"
    pq.write_table(pq.read_table(file).drop_columns("reading_version"), file)
    before = {row["instance"]: row for row in dc.open_results("results/t").runs().to_pylist()}
    with pytest.raises(dc.InputError, match=r"makes another graph|misread"):
        dc.open_results("results/t").problem(before["misread.graphml"]["run_id"])

    after = {row["instance"]: row for row in sweep(content).runs().to_pylist()}
    assert after["ring.csv"] == before["ring.csv"]
    assert after["misread.graphml"]["reading_version"] == dc.formats.READING_VERSION
    assert after["refused.csv"]["status"] == "error"
    assert any("misread misread.graphml, refused.csv" in note for note in notes)
    assert set(plain_ids("results/t", "trace").values()) == {1}

    monkeypatch.setattr(Source, "graph", lambda source: pytest.fail("it reads again"))
    assert sweep(content).runs().to_pylist() == list(after.values())


def test_a_suites_references_hold_only_for_its_own_settings(monkeypatch, notes):
    path = os.path.abspath("ring.csv")
    listed = [{"path": path, "k": k, "reference": {"minmax-tree": f"{k}.50"}} for k in "45"]
    monkeypatch.setattr("distcover.suites.suite_instances", lambda name: listed)
    content = job("fine", instances=[{"suite": "rings"}])
    results = sweep(content)
    assert (column(results, "k"), column(results, "reference")) == ([4, 5], [4.5, 5.5])
    assert (column(results, "reference_step"), notes) == ([0.01] * 2, [])
    content["runs"][0]["weight"] = "hops"
    assert column(sweep(content, out="hops"), "reference") == [None, None]
    assert "not found with the weight that the run adds" in notes[0]
