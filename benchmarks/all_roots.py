"""One run over all roots, on two workers against one: the time, and whether the cover is the same.

    python -m benchmarks.all_roots [--n 300] [--repeats 5]

The run is `nguyen` for `tree-cover` on a Delaunay graph. Choose n so that one worker takes 20 s or
more. Both use one local Ray whose workers are warm; what starting it costs is printed apart.
"""

import argparse
import time
from statistics import mean, median

import distcover as dc
from benchmarks.speedup import print_speedup
from distcover.sweep.connection import connected


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=300)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    problem, results = dc.TreeCover(dc.generate("delaunay", arguments.n, 1)), []

    def timed(workers: int) -> tuple[float, list[float]]:
        began = time.perf_counter()
        results.append(dc.solve(problem, algorithm="nguyen", workers=workers))
        return time.perf_counter() - began, [call.seconds for call in results[-1].subproblems]

    small = dc.TreeCover(dc.generate("delaunay", 30, 1))
    dc.solve(small, algorithm="nguyen")
    began = time.perf_counter()
    with connected(2, None):
        dc.solve(small, algorithm="nguyen", workers=2)
        print(f"Starting Ray and warming two workers took {time.perf_counter() - began:.1f} s.\n")
        print_speedup(timed, arguments.repeats)
    covers = [result.to_dict()["parts"] for result in results]
    print(f"The covers {'are the same' if covers.count(covers[0]) == len(covers) else 'DIFFER'}.")
    times = [[call.seconds for call in result.subproblems] for result in results[::2]]
    first, usual, longest = (
        median(map(figure, times))
        for figure in (lambda own: own[0], lambda own: mean(own[1:]), lambda own: max(own[1:]))
    )
    print(f"First root {first:.2f} s; the others {usual:.3f} s, the longest {longest:.2f} s.")


if __name__ == "__main__":
    main()
