"""What a run leaves behind on real Ray: its code's name, its reports, its output and its memory."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import distcover as dc
from distcover.context import Improvement
from distcover.result import Result
from distcover.sweep import journal
from tests.sweep.support import RING, by_function, cli, job, write

pytestmark = pytest.mark.usefixtures("local_ray", "folder")

SAYS = "import distcover as dc, helper\ndef run(p, c): raise dc.UnsupportedError(helper.NAME)"


def logged(results):
    return {name: results.run(row["run_id"]) for name, row in by_function(results).items()}


@pytest.mark.parametrize("workers", [0, None])
def test_each_plug_in_runs_its_own_helper(workers, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setitem(sys.modules, "helper", sys)
    # This one does to its worker what Ray does with the driver's working folder.
    spoiler = (
        f"import sys\ndef run(p, c): sys.path.insert(0, {os.getcwd()!r}); __import__('helper')"
    )
    write({"helper.py": "NAME = 'working folder'", "other/spoiler.py": spoiler})
    for age in ("old", "new"):
        write({f"{age}/{age}.py": SAYS, f"{age}/helper.py": f"NAME = '{age}'"})
    content = job(seeds=3)
    content["runs"][0]["algorithms"] = ["other/spoiler.py:run", "old/old.py:run", "new/new.py:run"]
    runs = dc.sweep(content, workers=workers).runs().to_pylist()
    said = {(row["algorithm"][:3], row["message"]) for row in runs if row["status"] == "skipped"}
    assert len(said) == 2
    assert all(f"case: {age}." in message for age, message in said)


def test_a_killed_run_keeps_the_best_report_that_the_checker_accepts():
    results = dc.sweep(job("reports_and_hangs", time_limit=0.5, grace=0.5))
    (run,) = logged(results).values()
    assert (run["status"], run["verified"], run["objective"]) == ("timeout", True, 1)
    assert dc.verify(results.problem(run["run_id"]), results.solution(run["run_id"])).objective == 1
    assert results.trace()["objective"].to_pylist() == [3, 1]
    assert run["stdout"] == "so far so good\n"
    assert "in reports_and_hangs" in run["traceback"]
    assert sys.platform != "linux" or run["peak_memory"] > 10**7
    assert json.loads(cli("status", "results/t", "--json"))["late"] == 1
    assert not list(Path(tempfile.gettempdir()).glob(f"distcover-{_node()}-*.journal"))

    dc.sweep(job("reports_and_hangs", time_limit=0.5, grace=0.5), retry_failed=True)
    assert len(results.parts()) == 3


def _node():
    from distcover.sweep.task_status import this_node

    return this_node()[:16]


def test_so_does_one_whose_subproblem_is_killed():
    content = job("reports_and_hangs_in_subproblem", time_limit=0.5, grace=0.5)
    content["runs"][0]["k"] = 3
    (run,) = dc.sweep(content).runs().to_pylist()
    assert (run["status"], run["objective"], run["lower_bound"]) == ("timeout", 1, 1)


def test_a_journal_stays_small_keeps_stops_and_survives_a_cut(monkeypatch):
    monkeypatch.setattr(journal, "_MOST_BYTES", 0)
    problem = dc.MinMaxTour(dc.read("ring.csv"), roots=["a"], terminals=["b", "no"])
    cover = [dc.Piece.walk(problem, ["a", "b", "a", "no", "a"], stops=["b", "no"])]
    (kept := journal.Journal(Path("journal"))).begin(problem, is_trusted=False)
    kept.add(cover, Improvement(1, 10, 2))
    for _ in range(500):
        kept.add([dc.Piece(0)], Improvement(2, 0, 2))
    kept.add(None, Improvement(3, None, 11))
    data = kept.read()
    assert len(data) < 1000
    blank = Result(problem, "", "timeout", seconds=5)
    cut, whole = journal.salvaged(blank, data[:-1]), journal.salvaged(blank, data)
    assert (cut.objective, cut.parts[0].stops, cut.status) == (10, ["b", "no"], "timeout")
    assert whole.lower_bound <= 10
    assert "but not its bound" in whole.message


def test_output_is_kept_within_its_size_even_after_a_crash():
    runs = logged(results := dc.sweep(job("chatters", "prints_and_segfaults", "fine")))
    chatty, crashed = runs["chatters"], runs["prints_and_segfaults"]
    assert chatty["stdout"].startswith("first words\nxxx")
    assert chatty["stdout"].endswith("xxxlast words\n")
    assert "[199,984,023 bytes left out]" in chatty["stdout"]
    assert len(chatty["stdout"]) < 16_100
    assert chatty["stderr"] == "from a child\n"
    assert crashed["stderr"].startswith("about to crash\n")
    assert "in prints_and_segfaults" in crashed["traceback"]
    assert len(results.logs()) == 2


@pytest.mark.parametrize("workers", [0, None])
def test_each_run_of_a_batch_gets_its_own_output(workers):
    results = dc.sweep(job("prints_its_seed", seeds=90), workers=workers)
    rows = results.runs(["run_id", "seed"]).join(results.logs(), "run_id", join_type="inner")
    assert sorted(zip(rows["seed"].to_pylist(), rows["stdout"].to_pylist(), strict=True)) == [
        (seed, f"{seed}\n") for seed in range(0, 90, 3)
    ]


def test_a_subproblems_output_and_traceback_belong_to_its_run():
    (run,) = logged(dc.sweep(job("prints_in_subproblems"), out="a")).values()
    assert sorted(run["stdout"].split()) == ["one", "two"]
    (run,) = logged(dc.sweep(job("raises_in_subproblem"), out="b")).values()
    assert "return 1 / item" in run["traceback"]


def test_a_fault_in_a_helper_is_shown_there_and_can_be_repeated():
    mine = "import tools\ndef f(problem, context, size=0):\n    print('hi')\n    tools.split(size)"
    write({"lab/mine.py": mine, "lab/tools.py": "\n\ndef split(size):\n    return {}[size]"})
    content = job(instances=[{"generate": "grid", "n": 9}], options={"size": "a b"})
    content["runs"][0]["algorithms"] = ["lab/mine.py:f"]
    (run,) = dc.sweep(content).runs().to_pylist()
    assert run["message"] == "KeyError: 'a b' (tools.py, line 4, in split)"
    shown = cli("show", "results/t", run["run_id"][:6])
    assert "stdout:\nhi\n" in shown
    assert "tools.split(size)" in shown
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    script = ["bash", "-ec", shown.partition("To repeat it:")[2]]
    done = subprocess.run(script, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert "KeyError: 'a b'" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a run's peak")
def test_peak_memory_is_each_runs_own():
    runs = by_function(dc.sweep(job("hoards", "fine"), workers=1))
    assert runs["hoards"]["peak_memory"] > 400e6
    assert 0 < runs["fine"]["peak_memory"] < runs["hoards"]["peak_memory"] - 200e6


@pytest.mark.parametrize("workers", [0, None])
def test_a_plug_in_gets_the_instances_path(workers):
    content = job("reads_its_instance", instances=["ring.csv", {"generate": "points", "n": 4}])
    messages = dc.sweep(content, workers=workers).runs()["message"].to_pylist()
    assert sorted(messages) == [f"{Path('ring.csv').resolve()}|{RING}", "None|None"]
