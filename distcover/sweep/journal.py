"""What a run has given to `context.report`, on its node's disk, so that a hard kill loses none.

The file is a row of records, each written in one call, and holds only numbers. A cover that looks
best may be one that the checker rejects, so every cover is written that beats the best one known to
be accepted; now and then the checker is asked, which keeps such covers few.
"""

import math
import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from distcover.basics.arrays import ints
from distcover.check.covers import check_cover
from distcover.context import Improvement
from distcover.errors import InvalidCoverError
from distcover.problems import Problem
from distcover.result import Result
from distcover.solution import Cover, Piece, Solution
from distcover.solvers.run import result_from

#: Seconds, a cover's value or NaN, the bound, and the bytes of the cover that follow.
_HEAD = struct.Struct("=dddq")
_MOST_UNCHECKED = 32
_MOST_BYTES = 64 << 20

Record = tuple[Improvement, bytes]


class Journal:
    """Serves one task's runs, one after another."""

    def __init__(self, path: Path) -> None:
        self._path, self._size = path, 0
        self._file: int | None = None

    def begin(self, problem: Problem, is_trusted: bool) -> None:
        """Start a run. A trusted algorithm spends no time on checks."""
        self._problem, self._is_trusted = problem, is_trusted
        self._steps: list[Improvement] = []
        self._unchecked: list[Record] = []
        self._accepted: list[Record] = []
        self._to_beat, self._bound = math.inf, 0.0

    def add(self, cover: Cover | None, step: Improvement) -> None:
        is_better = cover is not None and (step.objective or 0.0) < self._to_beat
        if not (data := _encoded(cover) if cover is not None and is_better else b""):
            if step.lower_bound <= self._bound:
                return
            step = replace(step, objective=None)
        self._bound = step.lower_bound
        self._steps.append(step)
        # A full disk must not fail a run that may yet end in time.
        with suppress(OSError):
            self._append(_packed(step, data))
        if data:
            self._unchecked.append((step, data))
            is_large = self._size > _MOST_BYTES + 4 * len(data)
            if self._is_trusted or is_large or len(self._unchecked) >= _MOST_UNCHECKED:
                self._settle(is_large)

    def read(self) -> bytes:
        return self._path.read_bytes() if self._size else b""

    def end(self) -> None:
        if self._file is not None and self._size:
            os.ftruncate(self._file, 0)
            self._size = 0

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
            self._path.unlink(missing_ok=True)

    def _append(self, data: bytes) -> None:
        if self._file is None:
            self._file = _created(self._path)
        self._size += os.write(self._file, data)

    def _settle(self, must_shrink: bool) -> None:
        waiting, self._unchecked = self._unchecked, []
        best = waiting[-1] if self._is_trusted else _best_accepted(self._problem, waiting)
        if best:
            self._accepted, self._to_beat = [best], best[0].objective or 0.0
        if any((step.objective or 0.0) < self._to_beat for step, _ in waiting):
            rejected = {step for step, _ in waiting if (step.objective or 0.0) < self._to_beat}
            self._steps = [step for step in self._steps if step not in rejected]
            must_shrink = True
        if must_shrink:
            with suppress(OSError):
                self._rewrite(replace(waiting[-1][0], objective=None))

    def _rewrite(self, latest: Improvement) -> None:
        records = [*((step, b"") for step in (*self._steps, latest)), *self._accepted]
        file = _created(draft := self._path.with_name(f"{self._path.name}.new"))
        self._size = os.write(file, b"".join(_packed(*record) for record in records))
        os.replace(draft, self._path)
        if self._file is not None:
            os.close(self._file)
        self._file = file


def salvaged(blank: Result, journal: bytes) -> Result:
    """`blank` with the best reported cover that the checker accepts, the bound and the trace."""
    problem, records = blank.source, list(_records(journal))
    steps = [step for step, _ in records]
    covers = [record for record in records if record[1]]
    bound = max((step.lower_bound for step in steps), default=0.0)
    best, remark = _best_accepted(problem, covers), ""
    cover = _decoded(best[1]) if best else None
    if cover is not None and bound > check_cover(problem, cover).objective:
        bound, remark = 0.0, ", but not its bound, which lies above that cover"
        steps = [replace(step, lower_bound=0.0) for step in steps]
    if cover is None and not bound:
        return blank
    result = result_from(blank, Solution(cover), steps, bound)
    kept = f"; the best cover that it reported is kept{remark}" if best else ""
    return replace(result, status=blank.status, message=blank.message + kept)


def _best_accepted(problem: Problem, records: list[Record]) -> Record | None:
    for record in sorted(records, key=lambda record: record[0].objective or 0.0):
        with suppress(InvalidCoverError):
            check_cover(problem, _decoded(record[1]))
            return record
    return None


def _created(path: Path) -> int:
    return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | os.O_APPEND, 0o600)


def _packed(step: Improvement, data: bytes) -> bytes:
    value = math.nan if step.objective is None else step.objective
    return _HEAD.pack(step.seconds, value, step.lower_bound, len(data)) + data


def _records(journal: bytes) -> Iterator[Record]:
    """Up to one that the kill cut short."""
    at = 0
    while at + _HEAD.size <= len(journal):
        seconds, value, bound, size = _HEAD.unpack_from(journal, at)
        at += _HEAD.size + size
        if size < 0 or at > len(journal):
            return
        step = Improvement(seconds, None if math.isnan(value) else value, bound)
        yield step, journal[at - size : at]


def _encoded(cover: Cover) -> bytes:
    """Nothing, for what is no cover at all."""
    try:
        stops = [piece.stops for piece in cover]
        counts = [
            len(cover),
            *(piece.start for piece in cover),
            *(len(piece.edges) for piece in cover),
            *(-1 if own is None else len(own) for own in stops),
        ]
        lists: list[Any] = [counts, *(piece.edges for piece in cover)]
        lists += [own for own in stops if own is not None]
        return np.concatenate(lists, dtype=np.int64, casting="unsafe").tobytes()
    except (AttributeError, TypeError, ValueError, OverflowError):
        return b""


def _decoded(data: bytes) -> Cover:
    numbers = np.frombuffer(data, np.int64)
    count = int(numbers[0])
    starts, sizes, stop_counts = numbers[1 : 1 + 3 * count].reshape(3, count)
    ends = np.cumsum(np.append(sizes, np.maximum(stop_counts, 0)))
    lists = np.split(numbers[1 + 3 * count :].copy(), ends)
    return [
        Piece(start, ints(lists[i]), None if stop_counts[i] < 0 else ints(lists[count + i]))
        for i, start in enumerate(starts.tolist())
    ]
