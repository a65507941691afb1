"""A script that runs one command, measures and limits all of its processes, and ends them.

It reads its order from standard input, and ends the command early when that closes: so the command
outlives no worker, however that dies. It imports nothing of distcover's, to start quickly.
"""

import ctypes
import json
import math
import os
import resource
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import psutil

#: From the request to stop, which a program may answer with its cover, to the kill.
STOP_SECONDS = 1.0
_LOOK_SECONDS = 0.02
#: Looking takes the command's core, so it gets no more than one part in this many of the time.
_THRIFT = 50
_PR_SET_CHILD_SUBREAPER = 36


class _Tree:
    """The command's processes. On Linux, one that detaches itself becomes our child."""

    def __init__(self, arguments: list[str], folder: str) -> None:
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        self._first = subprocess.Popen(
            arguments, cwd=folder, stdin=subprocess.DEVNULL, start_new_session=True
        )
        self.began = time.monotonic()
        self.peak = 0
        #: No less than our own size; it stands in if the command ends before our first look.
        self.rough_peak = 0
        self._members = {psutil.Process(self._first.pid)}
        self._next_census = self._next_sharing = 0.0

    @property
    def status(self) -> int | None:
        """The first process's exit status, or minus its signal."""
        return self._first.returncode

    def reap(self) -> bool:
        """Collect the processes that have ended, and tell whether any is left."""
        try:
            while (ended := os.wait4(-1, os.WNOHANG))[0]:
                if ended[0] == self._first.pid:
                    self._first.returncode = os.waitstatus_to_exitcode(ended[1])
                # This catches a short burst, but a child starts with our size.
                largest = ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
                self.rough_peak = max(self.rough_peak, largest)
                if largest > 1.25 * psutil.Process().memory_info().rss:
                    self.peak = max(self.peak, largest)
        except ChildProcessError:
            return False
        return True

    def measure(self) -> None:
        if (began := time.monotonic()) >= self._next_census and self.peak:
            cpu = time.process_time()
            self._census()
            self._next_census = began + _THRIFT * (time.process_time() - cpu)
        sizes = self._sizes(shares=False)
        self.peak = max([self.peak, *sizes])
        if sum(sizes) > self.peak and began >= self._next_sharing:
            # Forked processes share most of their pages, which must count once.
            cpu = time.process_time()
            self.peak = max(self.peak, sum(self._sizes(shares=True)))
            self._next_sharing = began + _THRIFT * (time.process_time() - cpu)

    def send(self, number: int) -> None:
        self._census()
        for member in self._members:
            with suppress(psutil.Error):
                member.send_signal(number)

    def end(self) -> None:
        # Elsewhere, a process that has detached itself is no child, but we may have seen it.
        while self.reap() or (sys.platform != "linux" and self._members):
            self.send(signal.SIGKILL)
            time.sleep(0.005)

    def _census(self) -> None:
        known = {member for member in self._members if member.is_running()}
        self._members = known | set(psutil.Process().children(recursive=True))

    def _sizes(self, shares: bool) -> list[int]:
        sizes = []
        for member in self._members:
            with suppress(psutil.Error):
                usage = member.memory_full_info() if shares else member.memory_info()
                sizes.append(getattr(usage, "pss", usage.rss))
        return sizes


def supervise(order: dict[str, Any]) -> dict[str, Any]:
    woken, waker = os.pipe()
    os.set_blocking(waker, False)
    signal.set_wakeup_fd(waker, warn_on_full_buffer=False)
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    try:
        tree = _Tree(order["arguments"], order["folder"])
    except OSError as error:
        return {"errno": error.errno}
    stop = tree.began + (order["seconds"] or math.inf)
    memory, ending, ended = order["memory"] or math.inf, None, math.inf
    try:
        while tree.reap() and tree.status is None:
            tree.measure()
            now = time.monotonic()
            if tree.peak > memory or now > stop + STOP_SECONDS:
                break
            if now > stop and not ending:
                ending = "time"
                tree.send(signal.SIGTERM)
            ready = select.select([0, woken], [], [], _LOOK_SECONDS)[0]
            if 0 in ready or (ready and set(os.read(woken, 4096)) - {signal.SIGCHLD}):
                ending = "interrupted"
                break
        ended = time.monotonic()
    finally:
        tree.end()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return {
        "ending": "memory" if tree.peak > memory else ending or ("time" if ended > stop else None),
        "status": tree.status,
        "began": tree.began,
        "seconds": ended - tree.began,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_memory": tree.peak or tree.rough_peak,
    }


def main() -> None:
    # When Ray ends a worker it kills the worker's children, so the work is left to a grandchild.
    if child := os.fork():
        os.waitpid(child, 0)
        return
    order = json.loads(sys.stdin.readline())
    outcome = supervise(order)
    with suppress(BrokenPipeError):
        os.write(order["reply"], json.dumps(outcome).encode())


if __name__ == "__main__":
    main()
