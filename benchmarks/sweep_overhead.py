"""What a sweep adds to each tiny run, what the driver pays, and how long a resume takes.

    python -m benchmarks.sweep_overhead [--runs 10000 100000] [--workers N]

The baseline is the same runs in a bare loop. The overhead is core time: the sweep's time on all
its workers, from its first result to its compacted files, less the baseline's.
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


class FirstResult(Watcher):
    def advanced(self, tally: Tally) -> None:
        if tally.finished == 1:
            self.wall, self.cpu = time.perf_counter(), time.process_time()


def write_job(folder: Path, runs: int) -> Path:
    job = {
        "instances": [{"generate": "random", "n": 6, "seed": f"1..{GRAPHS}"}],
        "runs": [{"problem": "minmax-tree", "k": 2, "algorithms": ["even"]}],
        "seeds": f"1..{runs // GRAPHS}",
        "time_limit": 10,
    }
    (path := folder / f"tiny-{runs}.yaml").write_text(json.dumps(job))
    return path


def baseline() -> float:
    """Seconds per run."""
    problems = [dc.MinMaxTree(dc.generate("random", 6, seed), 2) for seed in range(1, GRAPHS + 1)]
    dc.solve(problems[0], algorithm="even")
    began = time.perf_counter()
    for problem in problems:
        for seed in range(BASELINE_RUNS // GRAPHS):
            dc.solve(problem, algorithm="even", seed=seed, time_limit=10)
    return (time.perf_counter() - began) / BASELINE_RUNS


def measured(job: Path, workers: int, batches: bool) -> tuple[float, float, float, float]:
    """Seconds to the first result; then seconds and driver CPU seconds per run; peak memory."""
    if not batches:
        from distcover.sweep import scheduler

        scheduler.MOST_RUNS_PER_BATCH = 1
    began, first = time.perf_counter(), FirstResult()
    session = Session(load_job(job), job.with_suffix(""), workers)
    session.run(first)
    wall, cpu, runs = time.perf_counter(), time.process_time(), session.tally.finished
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    assert session.results.runs(["verified"])["verified"].to_pylist() == [True] * runs
    return first.wall - began, (wall - first.wall) / runs, (cpu - first.cpu) / runs, peak


def in_new_process(job: Path, workers: int, batches: bool) -> tuple[float, float, float, float]:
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
    workers, bare = arguments.workers, baseline()
    print(f"A run takes {bare * 1e3:.2f} ms in a bare loop. Workers: {workers}.\n")
    print(
        "| Runs | Start | Per run | Overhead per run | Driver CPU each | Driver memory | Resume |"
    )
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for runs in arguments.runs:
            job = write_job(Path(scratch), runs)
            start, wall, cpu, peak = in_new_process(job, workers, batches=True)
            print(
                f"| {runs:,} | {start:.1f} s | {wall * 1e3:.2f} ms "
                f"| {(wall * workers - bare) * 1e3:.2f} ms | {cpu * 1e3:.2f} ms "
                f"| {peak / 1e6:.0f} MB | {resume_seconds(job):.1f} s, without Ray |",
                flush=True,
            )
        (single := Path(scratch, "single")).mkdir()
        cpu = in_new_process(write_job(single, UNBATCHED_RUNS), workers, batches=False)[2]
    print(f"\nWith one run per task, the driver takes {cpu * 1e3:.2f} ms of CPU per task.")


if __name__ == "__main__":
    main()
