"""What an algorithm gets beside its problem: randomness, a deadline, `map` and `report`."""

import math
import os
import socket
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from distcover.basics import clock
from distcover.basics.clock import Deadline
from distcover.basics.precision import meets
from distcover.problems import Problem
from distcover.proof import Proof, best_proof
from distcover.solution import Cover, Solution, objective

Item = TypeVar("Item")
Value = TypeVar("Value")


class Executor(Protocol):
    """Runs independent calls and yields their values in the order of the items."""

    @property
    def workers(self) -> int:
        """How many calls this run can count on having at once."""

    def imap(self, function: Callable[[Item], Value], items: list[Item]) -> Iterator[Value]: ...


class InProcess:
    workers = 1

    def imap(self, function: Callable[[Item], Value], items: list[Item]) -> Iterator[Value]:
        return map(function, items)


@dataclass(frozen=True)
class Outcome:
    """What a mapped function returns to fill its row in `subproblems/`."""

    status: str
    cover: Cover | None = None
    objective: float | None = None
    lower_bound: float | None = None
    root: int | None = None
    probe: float | None = None
    #: Anything else that the caller needs.
    extra: Any = None
    #: The best bound with evidence, where `lower_bound` has none.
    proof: Proof | None = None


@dataclass(frozen=True)
class Subproblem:
    """One finished call of `map`."""

    root: str | None
    probe: float | None
    status: str
    objective: float | None
    lower_bound: float | None
    seconds: float
    host: str
    pid: int


@dataclass(frozen=True)
class Improvement:
    """The best cover's value and the best bound, when either of them moved."""

    seconds: float
    objective: float | None
    lower_bound: float


class Context:
    """One run's resources, and its best cover and bound so far."""

    def __init__(
        self,
        problem: Problem,
        seed: int = 0,
        deadline: Deadline | None = None,
        executor: Executor | None = None,
        on_improvement: Callable[[Improvement], None] | None = None,
        *,
        on_report: Callable[[Cover | None, Improvement], None] | None = None,
        instance_path: Callable[[], Path | None] | None = None,
        certifies: bool = False,
    ) -> None:
        self._began = clock.now()
        self.problem = problem
        self.seed = seed
        self.rng = np.random.default_rng(seed)
        self.deadline = deadline or Deadline()
        #: Whether a certificate is wanted, so that a bound with evidence is worth extra time.
        self.certifies = certifies
        #: Whether a reported bound lacks its evidence only because that is too large to keep.
        self.dropped_evidence = False
        self.cover: Cover | None = None
        self.objective = math.inf
        self.guarantee: float | None = None
        #: The best reported bound that has evidence.
        self.proof: Proof | None = None
        self.trace: list[Improvement] = []
        self.subproblems: list[Subproblem] = []
        #: CPU time that `map` spent in other processes.
        self.remote_cpu_seconds = 0.0
        self._reported_bound = 0.0
        self._executor = executor or InProcess()
        self._on_improvement, self._on_report = on_improvement, on_report
        self._instance_path = instance_path

    @cached_property
    def instance_path(self) -> Path | None:
        """The instance's file, or a copy of it on this node; None if the graph has no file."""
        if self._instance_path is None:
            return None
        with clock.paused():
            return self._instance_path()

    @property
    def workers(self) -> int:
        return self._executor.workers

    @property
    def seconds(self) -> float:
        return clock.now() - self._began

    @property
    def lower_bound(self) -> float:
        """The best reported bound, made safe against rounding error."""
        return self.problem.unit.certify(self._reported_bound)

    @property
    def is_checkable(self) -> bool:
        """Whether that bound has evidence."""
        return meets(self.lower_bound, self.problem.unit.certify(self.proof or 0.0))

    @property
    def proved(self) -> bool:
        """Whether the best cover is known to be optimal."""
        return self.cover is not None and meets(self.objective, self.lower_bound)

    @property
    def finished(self) -> bool:
        return self.proved or self.deadline.expired

    def report(
        self,
        cover: Cover | None = None,
        lower_bound: float | None = None,
        guarantee: float | None = None,
    ) -> None:
        """Offer a cover, a bound on the whole problem, or a factor that a reported cover has.

        The best of each is kept, and stands as the answer if the run is interrupted or killed.
        """
        before = self.objective, self.lower_bound
        value = None if cover is None else objective(self.problem, cover)
        if value is not None and value < self.objective:
            self.cover, self.objective = cover, value
        if lower_bound is not None:
            self._reported_bound = max(self._reported_bound, float(lower_bound))
            self.proof = best_proof(self.proof, lower_bound)
        if guarantee is not None:
            self.guarantee = float(min(guarantee, self.guarantee or math.inf))
        if self._on_report:
            self._on_report(cover, Improvement(self.seconds, value, self.lower_bound))
        if (self.objective, self.lower_bound) != before:
            best = None if self.cover is None else self.objective
            self.trace.append(Improvement(self.seconds, best, self.lower_bound))
            if self._on_improvement:
                self._on_improvement(self.trace[-1])

    def solution(self, message: str = "") -> Solution:
        """The best of everything reported."""
        bound = max(self.proof or 0.0, self._reported_bound)
        return Solution(self.cover, bound, self.guarantee, message)

    def with_factor(self, factor: float, proved: bool = True) -> Solution:
        """The best of everything reported, with a factor that is proved or that the bound shows."""
        if proved or self.objective <= factor * self.lower_bound:
            self.report(guarantee=factor)
        return self.solution()

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
        """Call a function on independent items, on the workers if there are any.

        The function may run in another process: give it the problem and `deadline` through
        `functools.partial`, never this context.
        """
        return list(self.imap(function, items))

    def imap(self, function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
        """Like `map`, but yields each value as soon as it and those before it are ready."""
        here = socket.gethostname(), os.getpid()
        for call in self._executor.imap(partial(_timed, function), list(items)):
            outcome = call.value if isinstance(call.value, Outcome) else Outcome("done")
            root = None if outcome.root is None else str(self.problem.graph.names[outcome.root])
            bound = None if outcome.lower_bound is None else float(outcome.lower_bound)
            found = outcome.probe, outcome.status, outcome.objective, bound
            self.subproblems.append(Subproblem(root, *found, call.seconds, call.host, call.pid))
            if (call.host, call.pid) != here:
                self.remote_cpu_seconds += call.cpu_seconds
            yield call.value


@dataclass(frozen=True)
class _Call:
    value: Any
    seconds: float
    cpu_seconds: float
    host: str
    pid: int


def _timed(function: Callable[[Item], Any], item: Item) -> _Call:
    began, cpu_began = clock.now(), clock.cpu_now()
    value = function(item)
    seconds, cpu_seconds = clock.now() - began, clock.cpu_now() - cpu_began
    return _Call(value, seconds, cpu_seconds, socket.gethostname(), os.getpid())
