"""`context.map` on Ray: batches of subproblems as tasks, with their values in order.

A run's clock stands still while it waits for a batch, and then moves on to when the batch would
have ended had it started at once. So neither a worker's start, its compiling nor a queue counts.
"""

import math
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import ray
from ray.exceptions import RayError

from distcover.basics import clock
from distcover.basics.clock import Deadline
from distcover.context import Item, Value
from distcover.errors import DistcoverError
from distcover.problems import Problem
from distcover.solvers.plugins import Snapshot, active_snapshot
from distcover.sweep import transport
from distcover.sweep.connection import connected
from distcover.sweep.guard import MAX_ATTEMPTS, HardLimits, WorkerDiedError
from distcover.sweep.output import Output
from distcover.sweep.records import SUBPROBLEM_NOTE, describe_exception, describe_stack
from distcover.sweep.task_status import autopsy, describe_loss, guard_for
from distcover.sweep.transport import Parcel, SharedProblem, pack, unpack

#: A batch aims at this length, against a task's cost of a few milliseconds.
_BATCH_SECONDS = 0.2
#: A worker hands back what is left of a batch after this long.
_LONGEST_BATCH_SECONDS = 1.0
#: Less work than this is not worth a worker that may have to start first.
_WORTH_SPREADING_SECONDS = 2.0
_LOOK_SECONDS = 1.0
_QUEUED_SECONDS = 0.25


@contextmanager
def ray_executor(
    problem: Problem, workers: int | None, address: str | None
) -> Iterator["RayExecutor"]:
    """An executor for one run in this process, on a local Ray or on a cluster."""
    with connected(workers, address) as cluster:
        shared = SharedProblem.of(problem, transport.SharedGraph.of(problem.graph))
        earlier = active_snapshot()

        def plugin() -> Snapshot | None:
            return None if active_snapshot() is earlier else active_snapshot()

        yield RayExecutor(
            problem, shared, plugin, cluster.cores, cluster.limit, HardLimits(Deadline())
        )


class RayExecutor:
    """Starts with the run's share of the cores, and takes more while some stand idle."""

    def __init__(
        self,
        problem: Problem,
        shared: SharedProblem,
        plugin: Callable[[], Snapshot | None],
        workers: int,
        most_workers: int | None,
        limits: HardLimits,
    ) -> None:
        self.workers = workers
        self.problem, self.shared, self.limits = problem, shared, limits
        #: Gives the run's plug-in, which a worker must load before it can unpickle a function.
        self.plugin = plugin
        #: How many batches may be out at once.
        self.width = workers
        self._most = most_workers or math.inf
        self._looked = time.monotonic()

    def imap(self, function: Callable[[Item], Value], items: list[Item]) -> Iterator[Value]:
        done, spent = 0, 0.0
        while done < len(items):
            left = len(items) - done
            if left > 1 and spent * left > _WORTH_SPREADING_SECONDS * done:
                self.widen()
            if left > 1 and self.width > 1:
                yield from _Spread(self, function, items[done:]).values()
                return
            began = clock.now()
            value = function(items[done])
            done, spent = done + 1, spent + clock.now() - began
            yield value

    def widen(self) -> None:
        if self.width < self._most and time.monotonic() - self._looked > _LOOK_SECONDS:
            idle = int(ray.available_resources().get("CPU", 0))
            # Other runs see the same idle cores, so at most double.
            self.width = int(min(self.width + min(idle, self.width), self._most))
            self._looked = time.monotonic()

    def narrow(self) -> None:
        self.width = max(self.workers, self.width - 1)


@dataclass(frozen=True)
class _Batch:
    span: range
    attempt: int
    token: str
    #: When it was sent, on the run's clock and on the real one.
    sent: float
    really_sent: float


@dataclass(frozen=True)
class _Reply:
    #: The values of the first items, and the exception that the next one raised, if any.
    payload: bytes
    #: The time that the items took, and the time of the whole task.
    seconds: float
    real_seconds: float
    output: Output


class _Spread:
    """One call of `imap` on the workers."""

    def __init__(self, executor: RayExecutor, function: Any, items: list[Any]) -> None:
        self._executor, self._items = executor, items
        self._known = transport.common(executor.problem)
        self._function = Parcel.of(pack((function, executor.limits), self._known))
        self._packed = clock.now()
        self._waiting = deque([(range(len(items)), 1)])
        self._out: dict[Any, _Batch] = {}
        self._values: dict[int, Any] = {}
        self._errors: dict[int, BaseException] = {}
        self._size = 1

    def values(self) -> Iterator[Any]:
        try:
            for index in range(len(self._items)):
                while index not in self._values:
                    if index in self._errors:
                        raise self._errors[index]
                    self._send()
                    self._receive()
                    self._send()
                yield self._values.pop(index)
        finally:
            for task in self._out if ray.is_initialized() else ():
                ray.cancel(task)

    def _send(self) -> None:
        executor = self._executor
        if self._waiting:
            executor.widen()
        while self._waiting and len(self._out) < executor.width:
            span, attempt = self._waiting.popleft()
            size = max(1, min(self._size, len(span) // (2 * executor.width)))
            if span[size:]:
                self._waiting.appendleft((span[size:], attempt))
            batch = _Batch(span[:size], attempt, transport.new_key(), clock.now(), time.monotonic())
            items = pack(self._items[batch.span.start : batch.span.stop], self._known)
            age = batch.sent - self._packed
            arguments = executor.shared, executor.plugin(), self._function, age, items
            self._out[_remote_batch.remote(batch.token, *arguments)] = batch

    def _receive(self) -> None:
        with clock.paused():
            began = time.monotonic()
            (task,), _ = ray.wait(list(self._out))
            batch = self._out.pop(task)
            try:
                reply: _Reply = ray.get(task)
            except RayError as error:
                self._lost(batch, error)
                return
            ended = time.monotonic()
            clock.count_paused(min(ended - began, batch.sent + reply.seconds - clock.now()))
        if ended - batch.really_sent - reply.real_seconds > _QUEUED_SECONDS:
            self._executor.narrow()
        _pass_on(reply.output)
        values, failure = unpack(reply.payload, self._known)
        self._values.update(zip(batch.span, values, strict=False))
        rest = batch.span[len(values) :]
        if failure is not None:
            self._errors[rest.start] = failure
        elif rest:
            self._waiting.appendleft((rest, batch.attempt))
        fitting = _BATCH_SECONDS * len(values) / max(reply.seconds, 1e-9)
        self._size = int(max(1, min(fitting, 8 * self._size)))

    def _lost(self, batch: _Batch, error: RayError) -> None:
        death = autopsy(batch.token)
        _pass_on(death.output if death else {})
        if death and death.error:
            raise death.error from None
        if batch.attempt == MAX_ATTEMPTS:
            message = f"a subproblem was {describe_loss(error, MAX_ATTEMPTS)}"
            raise WorkerDiedError("error", message) from None
        self._waiting.appendleft((batch.span, batch.attempt + 1))


def _batch(
    token: str,
    shared: SharedProblem,
    plugin: Snapshot | None,
    parcel: Parcel,
    age: float,
    packed_items: bytes,
) -> _Reply:
    really_began = time.monotonic()
    values: list[Any] = []
    failure: BaseException | None = None
    with guard_for(token) as guard:
        guard.begin("subproblem")
        known, began = transport.common(shared.open()), clock.now()
        try:
            with clock.paused():
                transport.warm_up()
                if plugin:
                    plugin.load()
                function, limits = unpack(parcel.open(), known, age)
                items = unpack(packed_items, known)
            with guard.watching(limits):
                for item in items:
                    values.append(function(item))
                    if clock.now() - began > _LONGEST_BATCH_SECONDS:
                        break
        except (Exception, SystemExit) as error:
            failure = _portable(error)
        seconds = clock.now() - began
        try:
            payload = pack((values, failure), known)
        except Exception as error:
            cause = f"a subproblem's value cannot be sent between processes: {error}"
            payload = pack(([], DistcoverError(cause)), known)
        output = guard.capture.take()
    return _Reply(payload, seconds, time.monotonic() - really_began, output)


def _pass_on(output: Output) -> None:
    """What a subproblem prints belongs to its run."""
    for name, text in output.items():
        getattr(sys, name).write(text)


def _portable(error: BaseException) -> BaseException:
    """The exception, noting where it arose; a stand-in if it does not survive pickling."""
    description, stack = describe_exception(error), describe_stack(error)
    error.add_note(SUBPROBLEM_NOTE + description)
    error.add_note(stack)
    try:
        unpack(pack(error, {}), {})
    except Exception:
        return DistcoverError(description)
    return error


_remote_batch: Any = ray.remote(num_cpus=1, max_retries=0)(_batch)
