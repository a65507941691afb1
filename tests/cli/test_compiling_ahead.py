"""A second process compiles what follows while a run compiles a search."""

import subprocess
from types import SimpleNamespace

import pytest

import distcover as dc
from distcover.basics.loading import compile_listeners
from distcover.cli import compiling_ahead
from distcover.cli.answer import live_progress, note_waiting
from distcover.context import Improvement
from distcover.solvers import rehearsals
from distcover.solvers.routes.search import annealing
from distcover.solvers.walks.moves import anneal_walks


def compile_kernels(*names):
    for name in names:
        for listener in compile_listeners:
            listener(name)


@pytest.fixture
def started(monkeypatch):
    processes = []

    def start(*arguments, usual=subprocess.Popen, **settings):
        processes.append(usual(*arguments, **settings))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(compiling_ahead, "cores", lambda: 2)
    return processes


def test_a_search_starts_one_process_which_succeeds(started):
    with compiling_ahead.compiling_ahead():
        compile_kernels("_prim")
        assert not started
        compile_kernels("reorder", "reorder_one_way")
        assert [process.wait() for process in started] == [0]


def test_lanes_and_then_routes_start_one_each(started):
    with compiling_ahead.compiling_ahead():
        compile_kernels("plant", "reorder", "ruin_and_recreate")
        assert [process.wait() for process in started] == [0, 0]


def test_a_run_for_trees_starts_none(started):
    with live_progress("solving", routes=False):
        compile_kernels("plant")
    assert not started


def test_the_process_ends_with_the_run(started):
    with pytest.raises(KeyboardInterrupt), compiling_ahead.compiling_ahead():
        compile_kernels("reorder")
        raise KeyboardInterrupt
    assert started[0].returncode and not compile_listeners


@pytest.mark.parametrize("search", rehearsals.BOUNDS_AFTER)
def test_it_leaves_the_search_to_the_run(search, monkeypatch):
    monkeypatch.setattr(annealing, search, None)
    rehearsals.rehearse_bounds(search)
    with pytest.raises(TypeError, match="not callable"):
        rehearsals.rehearse(rehearsals.BOUNDS_AFTER[search])


def test_walks_are_rehearsed_with_the_types_of_a_real_run():
    problem = dc.MinMaxTour(dc.Graph.from_floor([[0] * 5] * 5, free=0), k=2, turn_cost=0.5)
    dc.solve(problem, options={"iterations": 20})
    signatures = list(anneal_walks.signatures)
    rehearsals.rehearse_walks()
    assert signatures and anneal_walks.signatures == signatures


def test_a_pipe_shows_the_first_cover_once_while_kernels_compile(capsys):
    with live_progress("solving") as on_improvement:
        compile_kernels("_prim")
        on_improvement(Improvement(0.1, 20.0, 15.0))
        compile_kernels("_prim", "_label")
    shown = "best 20, bound 15, gap 25.00%; compiling, off the clock\n"
    assert capsys.readouterr().err == shown


@pytest.mark.parametrize(
    ("seconds", "whole", "told"), [(5, 44, True), (1, 4, False), (60, 70, False)]
)
def test_a_long_wait_for_workers_is_explained(seconds, whole, told, capsys):
    note_waiting(SimpleNamespace(seconds=seconds), whole)
    assert (f"took {whole - seconds} s" in capsys.readouterr().err) == told
