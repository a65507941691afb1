"""While a command's run for routes compiles one search, a second process compiles what follows."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from distcover.basics.loading import compile_listeners, listening

#: It is given the search's first kernel and this process's path, to import the same code.
_PROGRAM = """
import sys
sys.path[:] = sys.argv[2:]
from distcover.basics.loading import collect_rarely
collect_rarely()
from distcover.solvers.rehearsals import FOLLOWING
FOLLOWING[sys.argv[1]](sys.argv[1])
"""


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """The run finds the kernels in the cache. Any that are missing, it compiles as usual."""
    started: dict[Callable[[str], None], subprocess.Popen[bytes]] = {}

    def on_compile(kernel: str) -> None:
        from distcover.kernels.cache import cache_folder
        from distcover.solvers.rehearsals import FOLLOWING

        rehearsal = FOLLOWING.get(kernel)
        if rehearsal and rehearsal not in started and cores() > 1 and cache_folder():
            words, nowhere = [sys.executable, "-c", _PROGRAM, kernel, *sys.path], subprocess.DEVNULL
            with suppress(OSError):
                started[rehearsal] = subprocess.Popen(
                    words, stdin=nowhere, stdout=nowhere, stderr=nowhere
                )

    try:
        with listening(compile_listeners, on_compile):
            yield
    finally:
        for process in started.values():
            process.kill()
            process.wait()


def cores() -> int:
    """Under Slurm, only those that the job was given."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
