"""Hard limits on the work in a worker, and the note that says why a worker died.

Ray reports only that a worker is gone. So each task keeps a note on its node, where Python's fault
handler writes the cause of a crash or of a hard kill. That handler needs no interpreter lock, so
it also stops a loop in compiled code.
"""

import faulthandler
import json
import math
import os
import re
import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from distcover.basics import clock
from distcover.basics.clock import Deadline
from distcover.errors import DistcoverError
from distcover.sweep.journal import Journal
from distcover.sweep.keeper import HEAD_BYTES, REMAINS, TAIL_BYTES
from distcover.sweep.output import Capture, Output

#: How often work is tried when its worker or node is lost for no cause of its own.
MAX_ATTEMPTS = 3

_LONGEST_TIMER = 1e8
_KEEPER_SECONDS = 5.0
#: The files and the folder beside a note.
_JOURNAL, _SCRATCH = ".journal", ".files"
_FRAME = re.compile(r'File "(.*)", line (\d+) in (.*)')


class WorkerDiedError(DistcoverError):
    """A worker died of its work, or was lost too often. `status` is that of the run's row."""

    def __init__(self, status: str, message: str, stack: str = "") -> None:
        super().__init__(status, message, stack)
        self.status, self.message, self.stack = status, message, stack

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class HardLimits:
    #: When the worker is killed.
    kill: Deadline
    #: The bytes that the work may allocate.
    memory: int | None = None


@dataclass(frozen=True)
class Note:
    """What a task's note says."""

    #: The work in progress, as given to `Guard.begin`.
    label: str
    #: None if the worker lives, or was killed from outside.
    error: WorkerDiedError | None
    #: What the work had printed, the last peak of memory that was seen, and its `Journal`.
    output: Output = field(default_factory=dict)
    peak_memory: int | None = None
    journal: bytes = b""


class Guard:
    """Watches the work of one task."""

    def __init__(self, note: Path) -> None:
        self._note = note
        self.journal, self.scratch = Journal(note.with_suffix(_JOURNAL)), note.with_suffix(_SCRATCH)
        self.capture = _capture()
        self._limits = HardLimits(Deadline())
        self._room = 0
        self._ceiling: int | None = None
        self._usual = resource.getrlimit(resource.RLIMIT_DATA)

    def __enter__(self) -> "Guard":
        self._file = os.open(self._note, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        faulthandler.enable(self._file, all_threads=False)
        self._stack = ExitStack()
        self._stack.enter_context(self.capture.during_task(self._note))
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()
        self.journal.close()
        faulthandler.enable(2, all_threads=False)
        os.close(self._file)
        self._note.unlink(missing_ok=True)

    def begin(self, label: str) -> None:
        """Name the work that a death from now on belongs to, even one while it loads."""
        os.write(self._file, f"\n> {label}\n".encode())

    @contextmanager
    def watching(self, limits: HardLimits) -> Iterator[None]:
        self._limits, self._room = limits, limits.memory or 0
        clock.pause_listeners.append(self._on_pause)
        try:
            self._arm()
            yield
        finally:
            self._disarm()
            clock.pause_listeners.remove(self._on_pause)

    def _on_pause(self, paused: bool) -> None:
        """Compiling counts against neither limit."""
        if paused:
            self._disarm()
        else:
            self._arm()

    def _arm(self) -> None:
        if math.isfinite(remaining := self._limits.kill.remaining):
            seconds = min(max(remaining, 0.001), _LONGEST_TIMER)
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._file)
        if self._limits.memory is not None and sys.platform == "linux":
            self._ceiling = _data_size() + self._room
            hard = self._usual[1]
            soft = self._ceiling if hard == resource.RLIM_INFINITY else min(self._ceiling, hard)
            resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))

    def _disarm(self) -> None:
        if self._ceiling is not None:
            resource.setrlimit(resource.RLIMIT_DATA, self._usual)
            self._room, self._ceiling = self._ceiling - _data_size(), None
        faulthandler.cancel_dump_traceback_later()


def note_path(node: str, token: str) -> Path:
    return Path(tempfile.gettempdir(), f"distcover-{node[:16]}-{token}.note")


def read_note(path: Path, is_dead: bool) -> Note | None:
    """A task's note, if it is on this node. A dead task's files are then removed."""
    end = time.monotonic() + _KEEPER_SECONDS
    try:
        while True:
            text, _, remains = path.read_text(errors="replace").partition(REMAINS)
            if not is_dead or remains.endswith("\n") or time.monotonic() > end:
                break
            time.sleep(0.01)
    except OSError:
        return None
    label, _, report = text.rpartition("\n> ")[2].partition("\n")
    if not is_dead:
        return Note(label, None)
    output = json.loads(remains) if remains.endswith("\n") else {}
    peak, journal = output.pop("peak_memory", None), b""
    with suppress(OSError):
        journal = path.with_suffix(_JOURNAL).read_bytes()
    remove_note(path)
    return Note(label, _cause(report[: HEAD_BYTES + TAIL_BYTES]), output, peak, journal)


def remove_note(path: Path) -> None:
    shutil.rmtree(path.with_suffix(_SCRATCH), ignore_errors=True)
    for suffix in (path.suffix, _JOURNAL, f"{_JOURNAL}.new"):
        with suppress(OSError):
            path.with_suffix(suffix).unlink()


@cache
def _capture() -> Capture:
    return Capture()


def _cause(report: str) -> WorkerDiedError | None:
    if report.startswith("Timeout"):
        # The main thread's stack comes last.
        place = _innermost(report.rpartition("Thread 0x")[2])
        return WorkerDiedError("timeout", f"killed for running past its time limit{place}", report)
    if crash := re.search(r"Fatal Python error: (.*)", report):
        message = f"the worker crashed: {crash[1]}{_innermost(report)}"
        return WorkerDiedError("error", message, report)
    return None


def _innermost(stack: str) -> str:
    """The innermost frame outside Python's own library."""
    library = os.path.dirname(os.__file__)
    for file, line, function in _FRAME.findall(stack):
        if not file.startswith(library) or "site-packages" in file:
            return f" ({os.path.basename(file)}, line {line}, in {function})"
    return ""


def _data_size() -> int:
    """The bytes that count against RLIMIT_DATA, and the stack."""
    with open("/proc/self/statm", "rb") as file:
        return int(file.read().split()[5]) * resource.getpagesize()
