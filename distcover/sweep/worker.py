"""The task that carries out a batch of runs on a worker."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import ray

from distcover.clock import Deadline
from distcover.sweep.executor import RayExecutor
from distcover.sweep.guard import Limits
from distcover.sweep.records import Method, Rows, perform
from distcover.sweep.transport import SharedProblem, guard_for, warm_up

#: A worker starts no further run of a batch after this long.
LONGEST_BATCH_SECONDS = 1.0


class Order(NamedTuple):
    run_id: str
    problem: SharedProblem
    method: Method
    seed: int


def _run_batch(
    token: str, orders: list[Order], workers: int, most_workers: int | None
) -> Iterator[tuple[Rows, float] | None]:
    """Yield each run's rows and how long it took; a batch first yields None to say it has begun."""
    warm_up()
    batch_began = time.monotonic()
    if len(orders) > 1:
        yield None
    with guard_for(token) as guard:
        for run_id, shared, method, seed in orders:
            began, problem = time.monotonic(), shared.open()
            limits = Limits(Deadline(method.kill_after), method.memory_limit)
            plugin = partial(getattr, method, "plugin")
            executor = RayExecutor(problem, shared, plugin, workers, most_workers, limits)
            rows = perform(run_id, problem, method, seed, executor, guard.watching(run_id, limits))
            yield rows, time.monotonic() - began
            if time.monotonic() - batch_began > LONGEST_BATCH_SECONDS:
                return


run_batch: Any = ray.remote(num_cpus=1, max_retries=0)(_run_batch)
