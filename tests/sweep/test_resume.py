"""Sweeps in this process: rows, resuming, and the commands' output."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import distcover as dc
from distcover.results.cases import Source
from tests.sweep.support import assert_whole, by_function, command, job, saved

pytestmark = pytest.mark.usefixtures("folder")


def sweep(content, **keys):
    return dc.sweep(content, workers=0, **keys)


def test_every_fault_becomes_a_row_and_is_shown(notes):
    functions = ("raises", "exits", "leaves_nodes_out", "refuses", "odd_outcome", "fine")
    results = sweep(job(*functions))
    runs = by_function(results)
    assert [runs[name]["status"] for name in functions] == [
        *["error"] * 3,
        "skipped",
        "error",
        "optimal",
    ]
    assert [runs[name]["verified"] for name in functions] == [False] * 5 + [True]
    assert runs["raises"]["message"].startswith(
        "ZeroDivisionError: division by zero (ideas.py, line"
    )
    assert runs["leaves_nodes_out"]["message"].startswith("the checker rejects the cover")
    assert "'b'" in runs["leaves_nodes_out"]["message"]
    assert "it needs a star" in runs["refuses"]["message"]
    assert sum(note.startswith("error: minmax-tree by") for note in notes) == 4
    assert results.progress() == dc.results.Progress(2, 4, 0, 0, False)


def test_ctrl_c_inside_compiled_code_is_no_failed_run():
    with pytest.raises(KeyboardInterrupt):
        sweep(job("fine", "interrupted"))
    assert list(by_function(dc.open_results("results/t"))) == ["fine"]


def test_a_bad_instance_or_parameter_fails_only_its_own_runs():
    Path("bad.csv").write_text("from,to,weight\na,b,-1\n")
    content = job("fine", instances=["bad.csv", {"path": "ring.csv", "roots": "zz"}, "ring.csv"])
    bad, unknown, good = sweep(content).runs().to_pylist()
    assert (bad["status"], bad["n"]) == ("error", None)
    assert "cannot read the instance" in bad["message"]
    assert "line 2" in bad["message"]
    assert (unknown["status"], unknown["n"]) == ("error", 4)
    assert "'zz' is not in the graph" in unknown["message"]
    assert good["status"] == "optimal"


def test_an_edited_grid_adds_only_its_new_runs_and_reads_only_their_graphs(monkeypatch):
    first = sweep(job("fine", seeds=2)).runs().to_pylist()
    read, real = [], Source.graph
    monkeypatch.setattr(Source, "graph", lambda source: read.append(source) or real(source))
    Path("pair.csv").write_text("from,to,weight\na,b,1\n")
    results = sweep(job("fine", seeds=2, instances=["pair.csv", "ring.csv"]))
    assert [Path(source.path).name for source in read] == ["pair.csv"]
    assert results.runs().to_pylist()[:2] == first
    assert len(results.runs()) == 4
    assert sweep(job("fine")).progress() == dc.results.Progress(1, 0, 0, 3, False)


def test_failed_rows_stay_until_they_are_retried():
    content = job("fine", "fails_until_mended", options={"marks": os.getcwd()})
    before = by_function(sweep(content))
    Path("mended").touch()
    assert by_function(sweep(content)) == before
    after = by_function(sweep(content, retry_failed=True))
    assert after["fine"] == before["fine"]
    assert after["fails_until_mended"]["run_id"] == before["fails_until_mended"]["run_id"]
    assert_whole("results/t", 2)


def test_a_changed_plug_in_is_reported_and_not_run_again(notes):
    before = sweep(job("fine")).runs()
    sweep(job("fine"))
    assert notes == []
    with open("ideas.py", "a") as file:
        file.write("# an edit\n")
    assert sweep(job("fine")).runs() == before
    assert "the source of ideas.py:fine has changed since 1 stored run" in notes[0]


def test_a_dry_run_prints_the_plan_and_writes_nothing(capsys):
    assert len(dc.sweep(job("fine", seeds=3), dry_run=True).runs()) == 0
    assert not Path("results").exists()
    sweep(job("fine"))
    dc.sweep(job("fine", seeds=3), dry_run=True)
    *_, headline, _, row = capsys.readouterr().out.splitlines()
    assert headline == "t: 3 runs on 1 instance; 1 stored in results/t, 2 to do"
    assert row.split() == ["minmax-tree", "ideas.py:fine", "3", "2"]


def test_a_job_that_cannot_start_leaves_no_folder():
    with pytest.raises(dc.InputError, match="Did you mean 'fine'"):
        sweep(job("fien"))
    assert not Path("results").exists()


def test_a_finished_job_imports_neither_ray_nor_numba():
    sweep(saved(job("fine")))
    check = "import sys, distcover as dc; dc.sweep('job.yaml')"
    check += "; print({'ray', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"


def test_the_commands_keep_results_and_progress_apart():
    saved(job("fine", "raises", seeds=2, instances=[{"path": "ring.csv", "name": "[red]\x1b[2J"}]))
    stopped = command("sweep", "job.yaml", "--workers", "0", "--fail-fast")
    assert stopped.returncode == 1
    assert (
        "error: minmax-tree by ideas.py:raises on [red]\\x1b[2J, k 4, seed 0: Zero"
        in stopped.stderr
    )
    assert "\x1b" not in stopped.stdout + stopped.stderr
    header, _, fine, raises = map(str.split, stopped.stdout.splitlines())
    assert header[2:] == ["covers", "failed", "objective", "bound", "gap", "seconds"]
    assert fine[:7] == ["minmax-tree", "ideas.py:fine", "1/1", "0", "0", "0", "0.00%"]
    assert raises[2:] == ["0/1", "1", "-", "-", "-", "-"]

    status = command("status", "results/t").stdout.splitlines()
    assert status[:2] == ["t: stopped", "1 done, 1 failed, 2 remaining"]
    assert "ZeroDivisionError" in status[2]
    assert command("sweep", saved(job("fine")), "--workers", "0").returncode == 0
    assert json.loads(command("status", "results/t", "--json").stdout)["others"] == 1
