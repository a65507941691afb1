"""Sweeps and solves on one shared local Ray with two cores."""

import os
import sys
from functools import partial
from pathlib import Path
from threading import Thread

import numpy as np
import pytest
import ray

import distcover as dc
from distcover.sweep import transport
from distcover.sweep.executor import ray_executor
from tests.sweep.support import assert_whole, by_function, is_gone, job, stored_count, wait_for

pytestmark = pytest.mark.usefixtures("local_ray", "folder")

LIMITS = {"time_limit": 1, "grace": 1}


def marks():
    return {"marks": os.getcwd()}


def test_any_number_of_workers_gives_the_same_covers():
    content = {
        "instances": [{"generate": "delaunay", "n": 25, "seed": 3}],
        "runs": [
            {"problem": "tree-cover", "algorithms": ["nguyen"]},
            {"problem": "minmax-tree", "k": 3, "algorithms": ["even"]},
        ],
    }
    here, there = dc.sweep(content, out="here", workers=0), dc.sweep(content, out="there")
    assert there.runs()["verified"].to_pylist() == [True, True]
    for run_id in here.runs()["run_id"].to_pylist():
        assert there.solution(run_id)["parts"] == here.solution(run_id)["parts"]
    assert len(there.subproblems()) == len(here.subproblems()) > 25

    problem = dc.TreeCover(dc.generate("delaunay", 25, 3))
    spread = dc.solve(problem, algorithm="nguyen", workers=2)
    assert spread.to_dict()["parts"] == dc.solve(problem, algorithm="nguyen").to_dict()["parts"]
    assert {call.pid for call in spread.subproblems} - {os.getpid()}
    assert ray.is_initialized()


def test_one_run_spreads_and_many_runs_do_not():
    alone = dc.sweep(job("spreads"), out="alone")
    (run,) = alone.runs().to_pylist()
    assert (run["message"], run["workers"], run["concurrency"]) == ("2", 2, 1)
    assert run["pid"] not in alone.subproblems()["pid"].to_pylist()

    crowd = dc.sweep(job("spreads", seeds=8), out="crowd")
    assert crowd.runs()["message"].to_pylist().count("1") >= 7
    assert len(set(crowd.subproblems()["pid"].to_pylist())) <= 4


def test_the_last_run_takes_the_cores_that_fall_idle():
    run = by_function(dc.sweep(job("spreads_for_long", "fine")))["spreads_for_long"]
    assert (run["status"], run["workers"]) == ("optimal", 1)


def test_a_graph_enters_the_object_store_once(monkeypatch):
    stored, put = [], ray.put
    monkeypatch.setattr(ray, "put", lambda value: stored.append(value) or put(value))
    content = job("fine", "also_fine", seeds=3, instances=[{"generate": "random", "n": 100}])
    content["runs"][0]["k"] = [100, 101]
    assert len(dc.sweep(content).runs()) == 12
    assert [type(value) for value in stored] == [dc.Graph]

    problem = dc.MinMaxTree(dc.generate("random", 5000), 2)
    assert (
        len(transport.pack(partial(print, problem, problem.graph), transport.common(problem))) < 500
    )


def test_map_keeps_order_and_arrays_as_they_were():
    problem = dc.MinMaxTree(dc.read("ring.csv"), roots=["a", "b"])

    def look(problem, scratch, item):
        arrays = scratch, problem.roots, problem.graph.weights
        return item, [array.flags.writeable for array in arrays], np.zeros(2)

    with ray_executor(problem, 2, None) as executor:
        values = list(executor.imap(partial(look, problem, np.ones(10**5)), list(range(3000))))
    assert [value[0] for value in values] == list(range(3000))
    assert all(flags == [True, False, False] and new.flags.writeable for _, flags, new in values)


def test_a_subproblems_exception_keeps_its_type_and_its_place():
    def step(item):
        if item == 2:
            raise dc.InfeasibleError("no way")
        return item

    seen = []
    with (
        ray_executor(dc.TreeCover(dc.read("ring.csv")), 2, None) as executor,
        pytest.raises(dc.InfeasibleError, match="no way"),
    ):
        for value in executor.imap(step, [0, 1, 2, 3]):
            seen.append(value)
    assert seen == [0, 1]


def test_solve_ships_a_plug_in():
    result = dc.solve(
        "minmax-tree", dc.read("ring.csv"), k=4, algorithm="ideas.py:spreads", workers=2
    )
    assert (result.status, result.message) == ("optimal", "2")


def test_a_crash_costs_only_its_own_run():
    results = dc.sweep(job("segfaults_at_seed_40", seeds=120))
    failed = [row for row in results.runs().to_pylist() if row["status"] != "optimal"]
    assert len(results.runs()) == 120
    assert [(row["seed"], row["status"], row["attempts"]) for row in failed] == [(40, "error", 1)]
    assert "Segmentation fault (ideas.py, line" in failed[0]["message"]


def test_a_run_that_dies_without_a_trace_is_told_from_the_rest_of_its_batch():
    runs = dc.sweep(job("vanishes_at_seed_40", seeds=120)).runs().to_pylist()
    failed = [row for row in runs if row["status"] != "optimal"]
    assert len(runs) == 120
    assert [(row["seed"], row["attempts"]) for row in failed] == [(40, 3)]


def test_a_crash_while_a_plug_in_loads_belongs_to_its_own_run():
    Path("fragile.py").write_text(
        "import ctypes, os\nfrom ideas import fine\n"
        f"if os.getpid() != {os.getpid()}:\n    ctypes.string_at(0)\n"
    )
    content = job("fine", seeds=3)
    content["runs"][0]["algorithms"].append("fragile.py:fine")
    runs = dc.sweep(content).runs().to_pylist()
    assert {(row["algorithm"], row["status"], row["attempts"]) for row in runs} == {
        ("ideas.py:fine", "optimal", 1),
        ("fragile.py:fine", "error", 1),
    }


def test_an_endless_loop_is_killed_with_its_child_and_a_compile_is_not():
    runs = by_function(dc.sweep(job("loops", "compiles", options=marks(), **LIMITS)))
    assert (runs["loops"]["status"], runs["loops"]["seconds"]) == ("timeout", 2)
    assert "in loops" in runs["loops"]["message"]
    wait_for(partial(is_gone, int(Path("child").read_text())))
    assert runs["compiles"]["status"] == "optimal"
    assert runs["compiles"]["seconds"] < 1


def test_a_limit_starts_with_its_run_and_a_run_that_keeps_it_keeps_its_status():
    runs = dc.sweep(job("uses_its_time", seeds=5, time_limit=0.5, grace=30)).runs()
    assert runs["status"].to_pylist() == ["optimal"] * 5
    assert min(runs["seconds"].to_pylist()) >= 0.4


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_the_memory_limit_binds_its_own_runs_only():
    content = job("hoards", "fine", memory_limit="150MB")
    runs = by_function(dc.sweep(content))
    assert runs["hoards"]["status"] == "error"
    assert "memory limit of 150 MB" in runs["hoards"]["message"]
    assert runs["fine"]["status"] == "optimal"
    again = dc.sweep(content | {"memory_limit": "2GB"}, retry_failed=True)
    assert by_function(again)["hoards"]["message"] == "8"


def test_lost_work_is_retried_a_bounded_number_of_times():
    runs = by_function(dc.sweep(job("always_killed", "killed_once", "exits", options=marks())))
    assert (runs["killed_once"]["status"], runs["killed_once"]["attempts"]) == ("optimal", 2)
    assert runs["always_killed"]["message"].startswith("lost in 3 attempts; its worker died")
    assert Path("always").read_text() == "xxx"
    assert runs["exits"]["message"].startswith("SystemExit: 3")


@pytest.mark.parametrize(
    ("function", "limits", "status", "message"),
    [
        ("raises_in_subproblem", {}, "error", "in _inverse)"),
        ("segfaults_in_subproblem", {}, "error", "Segmentation fault"),
        ("loops_in_subproblem", LIMITS, "timeout", "in _nap)"),
        ("loops_around_subproblems", LIMITS, "timeout", "past its time limit"),
        ("compiles_in_subproblems", LIMITS, "optimal", ""),
    ],
)
def test_subproblems_are_isolated_like_runs(function, limits, status, message):
    (run,) = dc.sweep(job(function, **limits)).runs().to_pylist()
    assert run["status"] == status, run["message"]
    assert message in (run["message"] or "")


def test_a_lost_subproblem_is_retried_without_its_run():
    (run,) = dc.sweep(job("killed_once_in_subproblem", options=marks())).runs().to_pylist()
    assert (run["status"], run["attempts"]) == ("optimal", 1)


def test_a_long_run_holds_back_none_of_its_batch_and_an_edit_changes_nothing():
    content = job("waits_at", seeds=100, options=marks() | {"held": 30})
    sweep = Thread(target=dc.sweep, args=(content,))
    sweep.start()
    try:
        wait_for(lambda: stored_count("results/t") > 0)
        Path("ideas.py").write_text("broken(")
        wait_for(lambda: stored_count("results/t") == 99)
        assert dc.open_results("results/t").progress() == dc.results.Progress(99, 0, 1, 0, True)
    finally:
        Path("go").touch()
        sweep.join()
    assert_whole("results/t", 100)


def test_fail_fast_stops_the_other_runs():
    content = job("raises", "waits_at", options=marks())
    results = dc.sweep(content, fail_fast=True)
    assert list(by_function(results)) == ["raises"]
    wait_for(lambda: ray.available_resources().get("CPU") == 2)
    Path("go").touch()
    assert by_function(dc.sweep(content))["waits_at"]["status"] == "optimal"


def test_workers_have_the_priority_of_their_driver():
    def telling(problem, context):
        priorities = context.map(lambda _: (os.getpid(), os.nice(0)), range(2))
        return dc.Solution(None, message=repr({p for pid, p in priorities if pid != os.getpid()}))

    result = dc.solve("tree-cover", [("a", "b", 1)], algorithm=telling, workers=2)
    assert result.message == repr({os.nice(0)})
