"""The solution file that a command writes, perhaps many times, and perhaps only half."""

import os
import stat
import time
from collections import deque
from pathlib import Path
from typing import Any

from distcover.check.solution_files import verify
from distcover.context import Improvement
from distcover.errors import InputError, InvalidCoverError
from distcover.formats.solutions import read_solution
from distcover.problems import Problem
from distcover.solution import Solution

MAX_SOLUTION_BYTES = 200_000_000
_MOST_UNCHECKED = 4
#: Checking takes the command's core, so it gets no more than one part in this many of the time.
_THRIFT = 20


class Answers:
    """Watches one file, and keeps the last of its contents that the checker accepts."""

    def __init__(self, problem: Problem, path: Path) -> None:
        self._problem, self.path = problem, path
        self.solution: Solution | None = None
        #: Whether the file says that there is no cover at all.
        self.is_infeasible = False
        #: What is wrong with the newest content, if anything.
        self.fault: str | None = "it wrote no solution file"
        #: On the monotonic clock.
        self.trace: list[Improvement] = []
        self._seen: tuple[int, ...] = ()
        self._content: bytes | None = None
        self._unchecked: deque[tuple[float, bytes]] = deque(maxlen=_MOST_UNCHECKED)
        self._next_check = 0.0

    def look(self, last: bool = False) -> None:
        self._read(always=last)
        if self._unchecked and (last or time.monotonic() >= self._next_check):
            cpu = time.process_time()
            faults = []
            while self._unchecked and None not in faults:
                faults.append(self._check(*self._unchecked.pop()))
            self.fault = faults[0]
            self._unchecked.clear()
            self._next_check = time.monotonic() + _THRIFT * (time.process_time() - cpu)

    def _read(self, always: bool) -> None:
        try:
            status = os.stat(self.path)
            seen = status.st_ino, status.st_size, status.st_mtime_ns
            if (seen == self._seen and not always) or not stat.S_ISREG(status.st_mode):
                return
            with self.path.open("rb") as file:
                content = file.read(min(status.st_size, MAX_SOLUTION_BYTES) + 1)
        except OSError:
            return
        if content != self._content:
            self._unchecked.append((time.monotonic(), content))
        self._seen, self._content = seen, content

    def _check(self, moment: float, content: bytes) -> str | None:
        if not content.strip():
            return "its solution file is empty"
        if len(content) > MAX_SOLUTION_BYTES:
            return f"its solution file is over {MAX_SOLUTION_BYTES // 10**6} MB"
        # The command may be writing the file again.
        (copy := self.path.with_name("checked")).write_bytes(content)
        try:
            self._accept(moment, read_solution(copy, self._problem))
        except InputError as error:
            return f"its solution file is garbled: {InputError(error.cause, place=error.place)}"
        except InvalidCoverError as error:
            return f"the checker rejects the cover: {error}"
        return None

    def _accept(self, moment: float, claim: Any) -> None:
        status = claim.get("status") if isinstance(claim, dict) else None
        if status in ("infeasible", "unknown") and not claim.get("parts"):
            self.solution, self.is_infeasible = Solution(None), status == "infeasible"
            return
        checked = verify(self._problem, claim)
        assert checked.objective is not None
        # `verify` allows a stated bound its rounding.
        bound = min(max(claim.get("lower_bound") or 0.0, 0.0), checked.objective)
        message = claim.get("message") if isinstance(claim.get("message"), str) else ""
        self.solution = Solution(checked.solution.parts, bound, message=message)
        self.is_infeasible = False
        self.trace.append(Improvement(moment, checked.objective, self._problem.unit.certify(bound)))
