"""A second process compiles the bounds while a run compiles its search."""

import subprocess
from types import SimpleNamespace

import pytest

from distcover.basics.loading import compile_listeners
from distcover.cli import compiling_ahead
from distcover.cli.answer import live_progress, note_waiting
from distcover.context import Improvement
from distcover.solvers import rehearsals
from distcover.solvers.routes.search import annealing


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


def test_the_process_ends_with_the_run(started):
    with pytest.raises(KeyboardInterrupt), compiling_ahead.compiling_ahead():
        compile_kernels("reorder")
        raise KeyboardInterrupt
    assert started[0].returncode and not compile_listeners


@pytest.mark.parametrize("search", rehearsals.FOLLOWING)
def test_it_leaves_the_search_to_the_run(search, monkeypatch):
    monkeypatch.setattr(annealing, search, None)
    rehearsals.rehearse_bounds(search)
    with pytest.raises(TypeError, match="not callable"):
        rehearsals.rehearse(rehearsals.FOLLOWING[search])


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
