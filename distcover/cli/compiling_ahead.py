"""While a command's run compiles its search, a second process compiles the bounds."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from distcover.basics.loading import compile_listeners, listening

#: It is given the search's first kernel and this process's path, to import the same code.
_PROGRAM = """
import sys
sys.path[:] = sys.argv[2:]
from distcover.basics.loading import collect_rarely
collect_rarely()
from distcover.solvers.rehearsals import rehearse_bounds
rehearse_bounds(sys.argv[1])
"""


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """The run finds the kernels in the cache. Any that are missing, it compiles as usual."""
    started: list[subprocess.Popen[bytes]] = []

    def on_compile(kernel: str) -> None:
        from distcover.kernels.cache import cache_folder
        from distcover.solvers.rehearsals import FOLLOWING

        if kernel in FOLLOWING and not started and cores() > 1 and cache_folder():
            words, nowhere = [sys.executable, "-c", _PROGRAM, kernel, *sys.path], subprocess.DEVNULL
            with suppress(OSError):
                started.append(
                    subprocess.Popen(words, stdin=nowhere, stdout=nowhere, stderr=nowhere)
                )

    try:
        with listening(compile_listeners, on_compile):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def cores() -> int:
    """Under Slurm, only those that the job was given."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
