"""A sweep's throughput on two workers against one, on runs that take a second or more.

    python -m benchmarks.sweep_throughput [--n 60] [--runs 24] [--repeats 5]

Each run is the same fixed work, `nguyen` over all roots of one Delaunay graph. Both sweeps use one
local Ray whose workers are warm; what starting it costs is printed apart.
"""

import argparse
import tempfile
import time
from functools import partial

import distcover as dc
from benchmarks.speedup import print_speedup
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
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    began = time.perf_counter()
    with connected(2, None):
        timed_sweep(20, 4, 2)
        print(f"Starting Ray and warming two workers took {time.perf_counter() - began:.1f} s.\n")
        print_speedup(partial(timed_sweep, arguments.n, arguments.runs), arguments.repeats)


if __name__ == "__main__":
    main()
