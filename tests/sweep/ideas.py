"""Plug-ins for the tests, most of them faulty. They leave their marks in the folder `marks`."""

import ctypes
import os
import re
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil

import distcover as dc
from distcover.basics import clock


def fine(problem, context):
    return dc.Solution([dc.Piece(node) for node in range(problem.graph.n)])


def also_fine(problem, context):
    return fine(problem, context)


def slow(problem, context, seconds=0.02):
    time.sleep(seconds)
    return fine(problem, context)


def raises(problem, context):
    return 1 / 0


def interrupted(problem, context):
    """As Numba reports Ctrl-C."""
    raise SystemError("returned a result with an exception set") from KeyboardInterrupt()


def exits(problem, context):
    sys.exit(3)


def leaves_nodes_out(problem, context):
    return dc.Solution([dc.Piece(0)])


def refuses(problem, context):
    raise dc.UnsupportedError("it needs a star")


def odd_outcome(problem, context):
    context.map(lambda item: dc.Outcome("done", probe="high"), [1])
    return fine(problem, context)


def segfaults(problem, context):
    ctypes.string_at(0)


def segfaults_at_seed_40(problem, context):
    return segfaults(problem, context) if context.seed == 40 else fine(problem, context)


def vanishes_at_seed_40(problem, context):
    """As when its node dies: the worker is gone, and its note too."""
    if context.seed == 40:
        for file in psutil.Process().open_files():
            if file.path.endswith(".note"):
                os.unlink(file.path)
        os.kill(os.getpid(), signal.SIGKILL)
    return fine(problem, context)


def loops(problem, context, marks):
    """With a child process, and without ever releasing the interpreter lock."""
    child = subprocess.Popen(["sleep", "600"])
    Path(marks, "child").write_text(str(child.pid))
    re.match(r"(a+)+$", "a" * 99 + "b")


def uses_its_time(problem, context):
    time.sleep(context.deadline.remaining)
    return fine(problem, context)


def compiles(problem, context):
    _compile(None)
    assert not context.deadline.expired
    return fine(problem, context)


def hoards(problem, context):
    hoard = [b"x" * 50_000_000 for _ in range(8)]
    return dc.Solution(fine(problem, context).parts, message=str(len(hoard)))


def always_killed(problem, context, marks):
    with Path(marks, "always").open("a") as file:
        file.write("x")
    os.kill(os.getpid(), signal.SIGKILL)


def killed_once(problem, context, marks):
    _die_once(Path(marks, "once"), None)
    return fine(problem, context)


def fails_until_mended(problem, context, marks):
    assert Path(marks, "mended").exists(), "not yet"
    return fine(problem, context)


def waits_at(problem, context, marks, held=0):
    """The run of one seed waits for a file."""
    while context.seed == held and not Path(marks, "go").exists():
        time.sleep(0.05)
    return fine(problem, context)


def waits_after(problem, context, marks, runs):
    """Once so many runs have begun, in whichever order, the next waits for a file."""
    Path(marks, f"began-{context.seed}").touch()
    is_held = len(list(Path(marks).glob("began-*"))) > runs
    return waits_at(problem, context, marks, context.seed if is_held else None)


def spreads(problem, context):
    """Says how many workers it has."""
    assert context.map(partial(_nap, 0.05), range(10)) == list(range(10))
    return dc.Solution(fine(problem, context).parts, message=str(context.workers))


def spreads_for_long(problem, context):
    """Maps until an item runs in another process."""
    for pid in context.imap(lambda item: _nap(0.05, os.getpid()), range(2000)):
        if pid != os.getpid():
            return fine(problem, context)
    raise AssertionError("no item left this process")


def compiles_in_subproblems(problem, context):
    assert context.map(_compile, [context.deadline] * 2) == [False, False]
    return fine(problem, context)


def segfaults_in_subproblem(problem, context):
    context.map(ctypes.string_at, [0, 0])


def loops_in_subproblem(problem, context):
    context.map(partial(_nap, 600), range(2))


def loops_around_subproblems(problem, context):
    while True:
        context.map(partial(_nap, 0.1), range(2))


def raises_in_subproblem(problem, context):
    context.map(_inverse, [1, 0])


def killed_once_in_subproblem(problem, context, marks):
    assert context.map(partial(_die_once, Path(marks, "sub")), "ab") == ["a", "b"]
    return fine(problem, context)


def on_both_nodes(problem, context, marks):
    """Marks its node, waits for the other's mark, and says where it ran with which files."""
    node = _node()
    Path(marks, f"node-{node}").touch()
    while len(list(Path(marks).glob("node-*"))) < 2:
        time.sleep(0.05)
    return dc.Solution(fine(problem, context).parts, message=f"{node}|{__file__}|{dc.__file__}")


def crashes_on_both_nodes(problem, context, marks):
    on_both_nodes(problem, context, marks)
    segfaults(problem, context)


def stalls_on_node(problem, context, marks, node):
    Path(marks, f"node-{_node()}").touch()
    while _node() == node or not Path(marks, f"node-{node}").exists():
        time.sleep(0.05)
    return fine(problem, context)


def _node():
    return os.environ["TEST_NODE"]


def _nap(seconds, item):
    time.sleep(seconds)
    return item


def _inverse(item):
    return 1 / item


def _compile(deadline):
    with clock.paused():
        time.sleep(2.5)
    return deadline and deadline.expired


def _die_once(mark, item):
    if not mark.exists():
        mark.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return item


def reports_and_hangs(problem, context):
    """On the ring with k = 4: covers of 3 and of 1, and between them one that leaves nodes out."""
    alone = [dc.Piece(node) for node in range(4)]
    context.report([dc.Piece.tree(problem, [("007", "no")]), *alone[:2]])
    for _ in range(40):
        context.report(alone[:1])
    context.report([dc.Piece.tree(problem, [("a", "b")]), *alone[2:]])
    print("so far so good")
    re.match(r"(a+)+$", "a" * 99 + "b")


def reports_and_hangs_in_subproblem(problem, context):
    context.report([dc.Piece.tree(problem, [("a", "b")]), dc.Piece(2), dc.Piece(3)], lower_bound=1)
    loops_in_subproblem(problem, context)


def overruns(problem, context):
    time.sleep(context.deadline.remaining + 0.4)
    return fine(problem, context)


def chatters(problem, context):
    """Far more than a pipe holds, from C and without releasing the interpreter lock."""
    print("first words", flush=True)
    block = b"x" * 1_000_000
    for _ in range(200):
        ctypes.PyDLL(None).write(1, block, len(block))
    subprocess.run(["sh", "-c", "echo from a child >&2"], check=True)
    ctypes.CDLL(None).printf(b"last words\n")
    return fine(problem, context)


def prints_its_seed(problem, context):
    if context.seed % 3 == 0:
        print(context.seed)
    return fine(problem, context)


def prints_and_segfaults(problem, context):
    print("about to crash", file=sys.stderr)
    segfaults(problem, context)


def prints_in_subproblems(problem, context):
    context.map(print, ["one", "two"])
    return fine(problem, context)


def reads_its_instance(problem, context):
    path = context.instance_path
    return dc.Solution(fine(problem, context).parts, message=f"{path}|{path and path.read_text()}")
