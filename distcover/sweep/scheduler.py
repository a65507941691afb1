"""Keep the cluster's cores full of runs, and account for each run whatever happens to its worker.

A task is one run, or a batch of runs that are likely to be tiny. A batch reports several times a
second. If it falls silent in a long run, or dies, its other unreported runs are sent out again.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import ray
from ray.exceptions import RayError, RuntimeEnvSetupError

from distcover.errors import DistcoverError
from distcover.problems import Problem
from distcover.results.schema import Rows
from distcover.sweep.connection import Cluster
from distcover.sweep.guard import MAX_ATTEMPTS, WorkerDiedError
from distcover.sweep.methods import Method
from distcover.sweep.plan import Loaded, Run
from distcover.sweep.records import after_death, describe_memory_limit, with_log
from distcover.sweep.task_status import autopsy, describe_loss, discard_note, work_in_progress
from distcover.sweep.transport import Shared, SharedGraph, SharedProblem, new_key
from distcover.sweep.worker import LONGEST_BATCH_SECONDS, Order, Report, run_batch

_BATCH_SECONDS = 0.25
MOST_RUNS_PER_BATCH = 250
_POLL_SECONDS = 0.5
_FEW_TASKS = 8


@dataclass
class _Ticket:
    run: Run
    problem: Problem
    order: Order
    #: Runs of one kind are expected to take about as long.
    kind: tuple[Any, ...]
    attempt: int = 1
    #: Whether it may have killed a worker, and so gets a task to itself.
    suspect: bool = False


@dataclass
class _Batch:
    #: The runs that it has not yet reported, by id.
    tickets: dict[str, _Ticket]
    concurrency: int
    workers: int
    token: str = field(default_factory=new_key)
    #: When it last reported; it may wait in the queue for long before its first report.
    heard: float = math.inf
    node: str = ""


class Scheduler:
    """`finish` gets each run once, with its rows; `unfinished` counts the runs it has not had."""

    def __init__(
        self,
        cluster: Cluster,
        runs: Iterator[Loaded],
        finish: Callable[[Run, Rows], None],
        unfinished: Callable[[], int],
    ) -> None:
        self._cluster, self._finish, self._unfinished = cluster, finish, unfinished
        self._fresh = _tickets(runs)
        self._again: deque[_Ticket] = deque()
        self._out: dict[Any, _Batch] = {}
        self._seconds: dict[tuple[Any, ...], float] = {}

    def run(self, check: Callable[[], None]) -> None:
        """Until every run is finished, or until `finish` or `check` raises."""
        try:
            while (sent := self._fill()) or self._out:
                self._receive(0 if sent else _POLL_SECONDS)
                check()
        finally:
            for task, batch in self._out.items():
                ray.cancel(task, force=True)
                discard_note(batch.token)

    def _fill(self) -> bool:
        """Send what there is room for, but not for so long that finished runs wait."""
        sent, end = False, time.monotonic() + _POLL_SECONDS
        while time.monotonic() < end and self._has_room() and self._send():
            sent = True
        return sent

    def _has_room(self) -> bool:
        """A run that waits for subproblems lends its core, so only this cap bounds the processes.

        The tasks beyond the cores hide our own latency, and show an autoscaler the demand.
        """
        cores = self._cluster.cores
        return len(self._out) < cores + (0 if self._cluster.is_capped else math.ceil(cores / 2))

    def _send(self) -> bool:
        cores, tickets, expected = self._cluster.cores, list[_Ticket](), 0.0
        most = max(1, min(MOST_RUNS_PER_BATCH, self._unfinished() // (2 * cores)))
        began = time.monotonic()
        while len(tickets) < most and (ticket := self._next()):
            expected += math.inf if ticket.suspect else self._seconds.get(ticket.kind, math.inf)
            if tickets and expected > _BATCH_SECONDS:
                self._again.appendleft(ticket)
                break
            tickets.append(ticket)
            if expected + time.monotonic() - began > _BATCH_SECONDS:
                break
        if not tickets:
            return False
        unfinished, by_id = self._unfinished(), {ticket.run.id: ticket for ticket in tickets}
        batch = _Batch(by_id, min(cores, unfinished), max(1, cores // unfinished))
        orders = [ticket.order for ticket in tickets]
        self._out[run_batch.remote(batch.token, orders, batch.workers, self._cluster.limit)] = batch
        return True

    def _next(self) -> _Ticket | None:
        return self._again.popleft() if self._again else next(self._fresh, None)

    def _receive(self, timeout: float) -> None:
        tasks = list(self._out)
        ready, _ = ray.wait(tasks, timeout=timeout)
        # A wait takes time for every task, so with many it pays to take all that are ready.
        if ready and len(tasks) > _FEW_TASKS:
            ready, _ = ray.wait(tasks, num_returns=len(tasks), timeout=0)
        for task in ready:
            self._hear(task)
        for batch in self._out.values():
            is_silent = time.monotonic() - batch.heard > 2 * LONGEST_BATCH_SECONDS
            if is_silent and len(batch.tickets) > 1:
                # It is in a long run and will stop after it: let others have the rest.
                if running := work_in_progress(batch.node, batch.token):
                    self._take_back(batch, but=running)
                batch.heard = time.monotonic()

    def _take_back(self, batch: _Batch, but: str | None = None) -> None:
        others = [run_id for run_id in batch.tickets if run_id != but]
        self._again.extendleft(batch.tickets.pop(run_id) for run_id in reversed(others))

    def _hear(self, task: Any) -> None:
        # To the back of the line, so that a busy task does not starve the others.
        batch = self._out[task] = self._out.pop(task)
        try:
            report = ray.get(next(task))
        except StopIteration:
            self._take_back(self._out.pop(task))
        except RuntimeEnvSetupError as error:
            raise DistcoverError(f"the cluster cannot set up its workers: {error}") from None
        except RayError as error:
            self._lost(self._out.pop(task), error)
        else:
            self._accept(batch, report)

    def _accept(self, batch: _Batch, report: Report) -> None:
        batch.heard, batch.node = time.monotonic(), report.node
        for run_id, (rows, seconds) in report.runs.items():
            if ticket := batch.tickets.pop(run_id, None):
                # Quick to expect longer runs, and slower to expect shorter ones.
                self._seconds[ticket.kind] = max(seconds, self._seconds.get(ticket.kind, 0) / 2)
                self._done(batch, ticket, rows)

    def _lost(self, batch: _Batch, error: RayError) -> None:
        death = autopsy(batch.token)
        if death and death.label:
            blamed: str | None = death.label
        else:
            # The note went with its node, so any of the runs may be the cause.
            blamed = next(iter(batch.tickets), None)
            for ticket in batch.tickets.values():
                ticket.suspect = True
        self._take_back(batch, but=blamed)
        culprit = next(iter(batch.tickets.values()), None)
        if culprit is None:
            return
        if death and death.error:
            cause = death.error
        elif culprit.attempt == MAX_ATTEMPTS:
            cause = WorkerDiedError("error", describe_loss(error, MAX_ATTEMPTS))
        else:
            culprit.attempt, culprit.suspect = culprit.attempt + 1, True
            self._again.appendleft(culprit)
            return
        run, journal = culprit.run, death.journal if death else b""
        seconds = run.method.kill_after if cause.status == "timeout" else None
        if seconds is None:
            cause.message += describe_memory_limit(run.method)
        rows = after_death(run.id, culprit.problem, cause, seconds, journal)
        if death and seconds:
            # A crash may come before the keeper has looked at this run at all.
            rows["runs"][0]["peak_memory"] = death.peak_memory
        self._done(batch, culprit, with_log(rows, **(death.output if death else {})))

    def _done(self, batch: _Batch, ticket: _Ticket, rows: Rows) -> None:
        setting = {"concurrency": batch.concurrency, "workers": batch.workers}
        rows["runs"][0].update(setting, attempts=ticket.attempt)
        self._finish(ticket.run, rows)


def _tickets(runs: Iterator[Loaded]) -> Iterator[_Ticket]:
    """Runs come grouped by graph, so each graph is stored once and freed after its last run."""
    last: Problem | None = None
    last_files, files = None, None
    codes: dict[int, Shared] = {}
    methods: dict[int, Method] = {}
    for run, problem, instance in runs:
        if last is None or problem.graph is not last.graph:
            graph = SharedGraph.of(problem.graph)
        if problem is not last:
            shared, last = SharedProblem.of(problem, graph), problem
        if instance and instance is not last_files:
            files, last_files = Shared.of(instance), instance
        method = run.method
        if id(method) not in methods:
            methods[id(method)] = replace(method, code=None)
            if method.code and id(method.code) not in codes:
                codes[id(method.code)] = Shared.of(method.code)
        code = codes.get(id(method.code))
        order = Order(
            run.id, shared, methods[id(method)], code, run.seed, files if instance else None
        )
        yield _Ticket(run, problem, order, (problem.name, method.key, problem.graph.m.bit_length()))
