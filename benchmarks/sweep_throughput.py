"""A sweep's throughput on two workers against one, on runs that take a second or more.

    python -m benchmarks.sweep_throughput [--n 60] [--runs 24]

Each run is the same fixed work, `nguyen` over all roots of one Delaunay graph. Both sweeps use one
local Ray whose workers are warm; what starting it costs is printed apart.
"""

import argparse
import tempfile
import time
from statistics import median

import distcover as dc
from distcover.sweep.connection import connected


def timed_sweep(n: int, runs: int, workers: int) -> tuple[float, list[float]]:
    job = {
        "instances": [{"generate": "delaunay", "n": n, "seed": 1}],
        "runs": [{"problem": "tree-cover", "algorithms": ["nguyen"]}],
        "seeds": range(runs),
    }
    with tempfile.TemporaryDirectory() as scratch:
        began = time.perf_counter()
        rows = dc.sweep(job, out=scratch, workers=workers).runs(["verified", "seconds"])
        seconds = time.perf_counter() - began
    assert rows["verified"].to_pylist() == [True] * runs
    return seconds, rows["seconds"].to_pylist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=60)
    parser.add_argument("--runs", type=int, default=24)
    arguments = parser.parse_args()
    began = time.perf_counter()
    with connected(2, None):
        timed_sweep(20, 4, 2)
        print(f"Starting Ray and warming two workers took {time.perf_counter() - began:.1f} s.\n")
        print(
            "| Workers | Runs | Median run | Sweep | Runs per second | Against one worker | Busy |"
        )
        print("|---|---|---|---|---|---|---|")
        alone = None
        for workers in (1, 2):
            seconds, each = timed_sweep(arguments.n, arguments.runs, workers)
            alone = alone or seconds
            print(
                f"| {workers} | {len(each)} | {median(each):.2f} s | {seconds:.1f} s "
                f"| {len(each) / seconds:.2f} | {alone / seconds:.2f}x "
                f"| {sum(each) / (workers * seconds):.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
