"""The task that carries out a batch of runs on a worker."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import ray

from distcover.basics.clock import Deadline
from distcover.results.schema import FAILED, Rows
from distcover.sweep.executor import RayExecutor
from distcover.sweep.guard import Guard, HardLimits
from distcover.sweep.methods import Method
from distcover.sweep.records import Bench, perform, with_log
from distcover.sweep.task_status import guard_for, this_node
from distcover.sweep.transport import Shared, SharedProblem, warm_up

#: A worker starts no further run of a batch after this long.
LONGEST_BATCH_SECONDS = 1.0
#: A report costs as much as a tiny run, so those of this many seconds share one.
_REPORT_SECONDS = 0.1


class Order(NamedTuple):
    run_id: str
    problem: SharedProblem
    #: Without its code, which travels once for all of its runs.
    method: Method
    code: Shared | None
    seed: int
    instance: Shared | None


class Report(NamedTuple):
    node: str
    #: The rows and the seconds of each run finished since the last report, by its id.
    runs: dict[str, tuple[Rows, float]]


def _run_batch(
    token: str, orders: list[Order], workers: int, most_workers: int | None
) -> Iterator[Report]:
    """Report the runs as they end, tiny ones together; a batch first says that it has begun."""
    warm_up()
    batch_began, node = time.monotonic(), this_node()
    if len(orders) > 1:
        yield Report(node, {})
    report, reported = Report(node, {}), batch_began
    with guard_for(token) as guard:
        for order in orders:
            began = time.monotonic()
            rows = _carry_out(order, guard, workers, most_workers)
            ended = time.monotonic()
            report.runs[order.run_id] = rows, ended - began
            if ended - batch_began > LONGEST_BATCH_SECONDS:
                break
            if ended - reported > _REPORT_SECONDS or rows["runs"][0]["status"] in FAILED:
                yield report
                report, reported = Report(node, {}), ended
        if report.runs:
            yield report


def _carry_out(order: Order, guard: Guard, workers: int, most_workers: int | None) -> Rows:
    run_id, shared, method, code, seed, instance = order
    guard.begin(run_id)
    method = replace(method, code=code.open()) if code else method
    problem, limits = shared.open(), HardLimits(Deadline(method.kill_after), method.memory_limit)
    plugin = partial(getattr, method, "plugin")
    executor = RayExecutor(problem, shared, plugin, workers, most_workers, limits)
    journal = None if method.kill_after is None else guard.journal
    guard.journal.begin(problem, is_trusted=code is None)
    files = instance.open() if instance else None
    bench = Bench(guard.scratch, files, executor, guard.watching(limits), journal)
    rows = perform(run_id, problem, method, seed, bench)
    guard.journal.end()
    return with_log(rows, **guard.capture.take())


run_batch: Any = ray.remote(num_cpus=1, max_retries=0)(_run_batch)
