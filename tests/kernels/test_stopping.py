"""Long work ends at its deadline or at Ctrl-C, and leaves no process behind."""

import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.basics.forking import stoppable
from distcover.kernels import highs, joins, paths
from tests.kernels import test_kernels

ORPHANING = """
import os, time
from distcover.basics.clock import Deadline
from distcover.basics.forking import stoppable
stoppable(lambda: (print(os.getpid(), flush=True), time.sleep(60)), Deadline())
"""


@pytest.fixture(autouse=True)
def leaves_no_child():
    before = psutil.Process().children()
    yield
    assert set(psutil.Process().children()) <= set(before)


@pytest.fixture
def always_forking(monkeypatch):
    monkeypatch.setattr(joins, "_LITTLE_WORK", 0)


def test_a_value_or_an_exception_comes_back_from_the_child():
    assert stoppable(os.getppid, Deadline()) == os.getpid()
    with pytest.raises(ZeroDivisionError):
        stoppable(lambda: 1 / 0, Deadline())
    with pytest.raises(dc.DistcoverError, match="died"):
        stoppable(lambda: os._exit(1), Deadline())


def test_the_deadline_or_ctrl_c_ends_the_work():
    with pytest.raises(TimeoutError):
        stoppable(lambda: time.sleep(60), Deadline(0.05))
    with pytest.raises(KeyboardInterrupt):
        stoppable(lambda: (os.kill(os.getppid(), signal.SIGINT), time.sleep(60)), Deadline())


def test_the_work_is_done_here_if_no_process_can_be_made(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert stoppable(os.getpid, Deadline()) == os.getpid()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a child")
def test_the_child_dies_with_its_parent():
    with subprocess.Popen([sys.executable, "-c", ORPHANING], stdout=subprocess.PIPE) as parent:
        assert int(parent.stdout.readline()) != parent.pid
        parent.kill()
        # The pipe ends only once the child is gone too.
        assert parent.communicate(timeout=30)[0] == b""


def test_a_join_in_a_child_is_as_good(always_forking):
    test_kernels.test_join_weighs_as_much_as_the_minimum_matching()


def test_shortest_paths_are_the_same_in_a_child_and_in_short_calls(monkeypatch):
    monkeypatch.setattr(paths, "_MANY_EDGES", 0)
    monkeypatch.setattr(paths, "_LEGS", 2)
    test_kernels.test_shortest_paths_take_the_lightest_parallel_edge()


def test_free_edges_never_reach_the_matcher(monkeypatch):
    monkeypatch.setattr(joins, "_join", None)
    nodes = np.arange(999)
    join = joins.minimum_join(1000, nodes, nodes + 1, np.zeros(999), np.array([3, 700, 701, 999]))
    assert sorted(join) == [*range(3, 700), *range(701, 999)]


def test_christofides_gives_way_to_half_forest_when_time_is_up(always_forking):
    problem = dc.StrongPath(dc.generate("delaunay", 60), bounds=[300])
    assert dc.solve(problem, algorithm="christofides").guarantee == 3
    late = dc.solve(problem, algorithm="christofides", time_limit=1e-9)
    usual = dc.solve(problem, algorithm="half-forest")
    assert (late.objective, late.guarantee) == (usual.objective, usual.guarantee)
    assert "time ran out" in late.message


def test_a_large_integer_program_ends_at_its_limit_even_if_highs_does_not(monkeypatch):
    monkeypatch.setattr(highs, "_QUICK_ENTRIES", 0)
    model = highs.Model()
    model.add_columns(np.array([3.0, 2.0]), 0, 5)
    model.add_rows(np.array([[2.0, 2.0]]), 3)
    model.set_integer(np.arange(2))
    answer = model.solve_mip(Deadline())
    assert (answer.status, answer.values.tolist(), answer.bound) == ("optimal", [0, 2], 4)
    monkeypatch.setattr(model, "_run", lambda seconds: time.sleep(60))
    assert model.solve_mip(Deadline(0.0)) == highs.MipAnswer("stopped", None, -np.inf)


def test_ctrl_c_leaves_a_huge_linear_program_before_highs_calls_back(monkeypatch):
    monkeypatch.setattr(highs, "_HUGE_ENTRIES", 0)
    model = highs.Model()
    model.add_columns(np.array([3.0, 2.0]), 0, 5)
    model.add_rows(np.array([[2.0, 2.0]]), 3)
    answer = model.solve_lp(Deadline())
    assert (answer.status, answer.values.tolist()) == ("optimal", [0, 1.5])
    released, ended = threading.Event(), threading.Event()

    def deaf(seconds):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        released.wait(30)
        ended.set()

    monkeypatch.setattr(model, "_run", deaf)
    with pytest.raises(KeyboardInterrupt):
        model.solve_lp(Deadline())
    assert not ended.is_set()
    released.set()
