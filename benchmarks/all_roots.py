"""One run over all roots, on two workers against one: the time, and whether the cover is the same.

    python -m benchmarks.all_roots [--n 220]

The run is `nguyen` for `tree-cover` on a Delaunay graph. Choose n so that one worker takes 20 s or
more. Both use one local Ray whose workers are warm; what starting it costs is printed apart.
"""

import argparse
import time
from statistics import mean

import distcover as dc
from distcover.sweep.connection import connected


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=220)
    problem = dc.TreeCover(dc.generate("delaunay", parser.parse_args().n, 1))
    small = dc.TreeCover(dc.generate("delaunay", 30, 1))
    dc.solve(small, algorithm="nguyen")
    began = time.perf_counter()
    with connected(2, None):
        dc.solve(small, algorithm="nguyen", workers=2)
        print(f"Starting Ray and warming two workers took {time.perf_counter() - began:.1f} s.\n")
        print("| Workers | Time | Speed-up | Same cover | Roots | First | Mean | Longest | Busy |")
        print("|---|---|---|---|---|---|---|---|---|")
        alone, cover = None, None
        for workers in (1, 2):
            began = time.perf_counter()
            result = dc.solve(problem, algorithm="nguyen", workers=workers)
            seconds = time.perf_counter() - began
            alone, cover = alone or seconds, cover or result.to_dict()["parts"]
            first, *rest = (call.seconds for call in result.subproblems)
            print(
                f"| {workers} | {seconds:.1f} s | {alone / seconds:.2f}x "
                f"| {'yes' if result.to_dict()['parts'] == cover else 'NO'} | {1 + len(rest)} "
                f"| {first:.2f} s | {mean(rest):.3f} s | {max(rest):.2f} s "
                f"| {(first + sum(rest)) / (workers * seconds):.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
