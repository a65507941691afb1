"""Whole processes, in units of the time that importing NumPy, SciPy's graphs and Numba takes.

The unit is measured again before each process. Each figure is the median of the ratios, by wall
time and by CPU time; only the second means much on a busy machine. `--cases` picks the cases.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

UNIT = ["-c", "import numpy, scipy.sparse.csgraph, numba"]
#: Solves that use up their limit, which is left out of their times.
EXAMPLES = {
    "town": "solve minmax-tour instances/town.graphml --weight length --roots 82 --k 3 "
    "--terminals @instances/addresses.txt --time-limit 2",
    "office": "solve minmax-tour instances/office.yaml --cell-size 0.5 --largest-component --k 3 "
    "--turn-cost 0.25 --disjoint --time-limit 2",
}
#: The command line, which also prints the time on the run's clock.
TELLING = """
from distcover.cli import main, solve_command
show = solve_command.print_result
solve_command.print_result = lambda result: print(show(result), result.seconds, result.cpu_seconds)
main()
"""
ROWS = "from,to,km,minutes\na,b,4,6\nb,c,5,5\nc,d,6,9\nd,a,5,4\na,c,7,8\n"
TINY = {
    **dict.fromkeys(("tree-cover", "tour-cover", "directed-tree-cover"), "--weight km"),
    **dict.fromkeys(("minmax-tree", "minmax-tour", "minmax-path"), "--weight km --k 2"),
    **dict.fromkeys(("bounded-tree", "bounded-tour"), "--weight km --bound 10"),
    **dict.fromkeys(
        ("strong-tree", "strong-path", "weak-tree", "weak-path"),
        "--weight km,minutes --bounds 10,10",
    ),
    "mixed-bounds": "--weight km --bounds 9,6,5",
}


def timed(words, **settings):
    """Wall and CPU seconds, and what the process printed."""
    environment = os.environ | settings
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    began = time.perf_counter(), children_cpu()
    done = subprocess.run([sys.executable, *words], env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began[0], children_cpu() - began[1], done.stdout


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name, command, repeats, cold=False):
    less_limit = command in EXAMPLES.values()
    rows, launch = [], ["-c", TELLING] if less_limit else ["-m", "distcover"]
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as empty:
            unit_wall, unit_cpu, _ = timed(UNIT)
            settings = {"NUMBA_CACHE_DIR": empty} if cold else {}
            wall, cpu, printed = timed([*launch, *command.split()], **settings)
        if less_limit:
            seconds, cpu_seconds = map(float, printed.split()[-2:])
            wall, cpu = wall - seconds, cpu - cpu_seconds
        rows.append((wall / unit_wall, cpu / unit_cpu, unit_wall, unit_cpu))
    wall, cpu, unit_wall, unit_cpu = map(statistics.median, zip(*rows, strict=True))
    units = f"the unit took {unit_wall:.2f} s and {unit_cpu:.2f} s"
    print(f"{name:<40} {wall:5.1f} by wall, {cpu:5.2f} by CPU; {units}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cases", nargs="+", default=["help", "cold", "compile", "warm", "tiny"])
    cases, repeats = (arguments := parser.parse_args()).cases, arguments.repeats
    if "help" in cases:
        for command in ("--help", "list"):
            measure(command, command, repeats)
    if "cold" in cases:
        for name, command in EXAMPLES.items():
            measure(f"the {name}, less its limit, cold", command, repeats, cold=True)
    if "compile" in cases:
        timed(["-m", "distcover", "compile"])
    if "warm" in cases:
        for name, command in EXAMPLES.items():
            measure(f"the {name} after `distcover compile`", command, repeats)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "tiny.csv")).write_text(ROWS)
        for problem, flags in TINY.items() if "tiny" in cases else ():
            measure(f"tiny {problem}", f"solve {problem} {path} {flags}", repeats)


if __name__ == "__main__":
    main()
