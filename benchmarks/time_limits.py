"""How far runs pass their limits, and how long they can be deaf to Ctrl-C.

A run should end within 10% plus half a second of its limit, or of the time of its first cover if
that is later. Times include the checker, and leave out compiling. `deaf` is the longest stretch in
which Python could handle no signal, and `check` the time from the last step to the answer: Ctrl-C
waits for at most their sum. With `--cpu`, limits run on CPU time, which other programs cannot take.
"""

import argparse
import itertools
import signal
import time
from types import SimpleNamespace

import distcover as dc
from distcover.basics import clock
from distcover.problems import PROBLEMS

PARTS = 8


def instance(name, graph):
    """The problem, with bounds that call for about `PARTS` parts."""
    bound = float(graph.weights[0].mean()) * graph.n / PARTS
    accepted = PROBLEMS[name].parameter_names
    parameters = {"k": PARTS, "bound": bound, "bounds": [bound, bound]}
    if name == "mixed-bounds":
        parameters["bounds"] = [bound, bound / 2] * 2 * PARTS
    weight = ["length", "time"] if name.startswith(("strong", "weak")) else "length"
    chosen = {key: value for key, value in parameters.items() if key in accepted}
    return PROBLEMS[name](graph.with_weights(weight), **chosen)


def watched(problem, algorithm, limit):
    """The result, its whole time, and its longest deafness."""
    began = heard = clock.now()
    deaf = 0.0

    def listen(*_):
        nonlocal heard, deaf
        heard, deaf = clock.now(), max(deaf, clock.now() - heard)

    signal.signal(signal.SIGALRM, listen)
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        result = dc.solve(problem, algorithm=algorithm, time_limit=limit)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return result, clock.now() - began, deaf


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", nargs="+", type=int, default=[100, 10**4, 10**5, 10**6])
    parser.add_argument("--limits", nargs="+", type=float, default=[0.5, 2, 10])
    parser.add_argument("--problems", nargs="+", default=list(PROBLEMS))
    parser.add_argument("--algorithms", nargs="+", default=["auto", "exact"])
    parser.add_argument("--cpu", action="store_true")
    asked = parser.parse_args()
    if asked.cpu:
        clock.time = SimpleNamespace(**vars(time) | {"monotonic": time.process_time})
    rows = []
    for n in asked.nodes:
        graph = dc.generate("multi-weight", n, weight=["length", "time"])
        for name, algorithm, limit in itertools.product(
            asked.problems, asked.algorithms, asked.limits
        ):
            case = f"{name} by {algorithm}, {n:,} nodes, {limit:g} s"
            try:
                result, seconds, deaf = watched(instance(name, graph), algorithm, limit)
            except dc.UnsupportedError:
                continue
            first = next((step.seconds for step in result.trace if step.objective is not None), 0)
            late, check = seconds - 1.1 * max(limit, first) - 0.5, seconds - result.seconds
            times = f"first {first:.2f}, end {seconds:.2f}, deaf {deaf:.2f}, check {check:.2f}"
            print(f"{case:<58} {times}{' LATE' * (late > 0)}", flush=True)
            rows.append((late, deaf + check, case))
    late, _, case = max(rows)
    print(f"worst against the allowance: {late:+.2f} s, {case}")
    _, wait, case = max(rows, key=lambda row: row[1])
    print(f"longest wait for Ctrl-C: {wait:.2f} s, {case}")


if __name__ == "__main__":
    main()
