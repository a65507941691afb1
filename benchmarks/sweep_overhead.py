"""What a sweep adds to each tiny run, what the driver pays, and how long a resume takes.

    python -m benchmarks.sweep_overhead [--runs 10000 100000] [--workers N]

The baseline is the same runs in a bare loop. The overhead is core time: the sweep's time on all
its workers, from its first result to its last, less the baseline's. The same in CPU time counts
every process of the sweep, and suffers less from other load on the machine.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import psutil

import distcover as dc
from distcover.sweep.job import load_job
from distcover.sweep.session import Session, Tally, Watcher

GRAPHS = 100
BASELINE_RUNS = 2000
UNBATCHED_RUNS = 1500
RESUME = """
import sys
from distcover.cli import main
try:
    main()
finally:
    assert "ray" not in sys.modules, "the resume imported Ray"
"""


class Figures(NamedTuple):
    """Seconds per run between the first result and the last, but for `rest` and `memory`."""

    wall: float
    driver_cpu: float
    all_cpu: float
    #: Planning, starting and stopping Ray, and compacting.
    rest: float
    memory: int


class Stopwatch(Watcher):
    def __init__(self) -> None:
        self.readings: list[tuple[float, float, float]] = []

    def advanced(self, tally: Tally) -> None:
        if tally.finished in (1, tally.wanted):
            processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
            all_cpu = sum(sum(process.cpu_times()[:2]) for process in processes)
            self.readings.append((time.perf_counter(), time.process_time(), all_cpu))


def write_job(folder: Path, runs: int) -> Path:
    job = {
        "instances": [{"generate": "random", "n": 6, "seed": f"1..{GRAPHS}"}],
        "runs": [{"problem": "minmax-tree", "k": 2, "algorithms": ["even"]}],
        "seeds": f"1..{runs // GRAPHS}",
        "time_limit": 10,
    }
    (path := folder / f"tiny-{runs}.yaml").write_text(json.dumps(job))
    return path


def baseline() -> tuple[float, float]:
    """Seconds and CPU seconds per run."""
    problems = [dc.MinMaxTree(dc.generate("random", 6, seed), 2) for seed in range(1, GRAPHS + 1)]
    dc.solve(problems[0], algorithm="even")
    wall, cpu = time.perf_counter(), time.process_time()
    for problem in problems:
        for seed in range(BASELINE_RUNS // GRAPHS):
            dc.solve(problem, algorithm="even", seed=seed, time_limit=10)
    return (time.perf_counter() - wall) / BASELINE_RUNS, (time.process_time() - cpu) / BASELINE_RUNS


def measured(job: Path, workers: int, batches: bool) -> Figures:
    if not batches:
        from distcover.sweep import scheduler

        scheduler.MOST_RUNS_PER_BATCH = 1
    began, stopwatch = time.perf_counter(), Stopwatch()
    session = Session(load_job(job), job.with_suffix(""), workers)
    session.run(stopwatch)
    total, runs = time.perf_counter() - began, session.tally.finished
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    assert session.results.runs(["verified"])["verified"].to_pylist() == [True] * runs
    wall, driver, everyone = (last - first for first, last in zip(*stopwatch.readings, strict=True))
    return Figures(wall / runs, driver / runs, everyone / runs, total - wall, peak)


def in_new_process(job: Path, workers: int, batches: bool) -> Figures:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measured, job, workers, batches).result()


def resume_seconds(job: Path) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-c", RESUME, "sweep", job, "--out", job.with_suffix("")]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, nargs="+", default=[10_000])
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    workers, (bare, bare_cpu) = arguments.workers, baseline()
    print(f"A run takes {bare * 1e3:.2f} ms in a bare loop. Workers: {workers}.\n")
    print(
        "| Runs | Per run | Overhead per run | The same in CPU time | The driver's part "
        "| Start and end | Driver's memory | Resume, without Ray |\n" + "|---" * 8 + "|"
    )
    with tempfile.TemporaryDirectory() as scratch:
        for runs in arguments.runs:
            job = write_job(Path(scratch), runs)
            wall, driver, cpu, rest, memory = in_new_process(job, workers, batches=True)
            each = wall, wall * workers - bare, cpu - bare_cpu, driver
            print(
                f"| {runs:,} | {' | '.join(f'{seconds * 1e3:.2f} ms' for seconds in each)} "
                f"| {rest:.1f} s | {memory / 1e6:.0f} MB | {resume_seconds(job):.1f} s |",
                flush=True,
            )
        (single := Path(scratch, "single")).mkdir()
        cpu = in_new_process(write_job(single, UNBATCHED_RUNS), workers, batches=False).driver_cpu
    print(f"\nWith one run per task, the driver takes {cpu * 1e3:.2f} ms of CPU per task.")


if __name__ == "__main__":
    main()
