"""Time a city's day plan, the reading of a large extract, and the preparation of many visits.

The city needs visits/campo-grande-visits.csv and osm/campo-grande.osm.gz, an extract from
GraphHopper's repository, in the folder DISTCOVER_DATA. The large extract is generated: a grid of
streets with four bends between junctions. Each read runs in a fresh process, and its memory is that
process's whole peak.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium

import distcover as dc
from benchmarks.load_csv import in_fresh_process, peak_megabytes
from distcover.plan.planning import answer, prepare
from distcover.suites.folder import data_folder

#: Points to a block, and degrees from one to the next.
STRIDE, STEP = 5, 0.0003


def write_extract(path, nodes):
    """Returns the number of nodes, and the side in degrees."""
    blocks = int((nodes / (2 * STRIDE - 1)) ** 0.5) + 1
    side = STRIDE * blocks + 1
    points = [(x, y) for x in range(side) for y in range(side) if not x % STRIDE or not y % STRIDE]
    with osmium.SimpleWriter(path) as writer:
        for x, y in points:
            place = -30 + STEP * (x + 0.2 * np.sin(y)), 45 + STEP * (y + 0.2 * np.sin(x))
            writer.add(osmium.osm.mutable.Node(id=1 + x * side + y, location=place))
        way = 0
        for line in range(0, side, STRIDE):
            tags = {"highway": "residential" if line % 50 else "primary", "name": f"Street {line}"}
            if line % 20 in (5, 10):
                tags["oneway"] = "yes" if line % 10 else "-1"
            for first in range(0, side - 1, 2 * STRIDE):
                along = range(first, min(side, first + 2 * STRIDE + 1))
                for refs in (
                    [1 + line * side + i for i in along],
                    [1 + i * side + line for i in along],
                ):
                    writer.add(osmium.osm.mutable.Way(id=(way := way + 1), nodes=refs, tags=tags))
    return len(points), STEP * side


def timed(function, *arguments, **options):
    wall, cpu = time.perf_counter(), time.process_time()
    value = function(*arguments, **options)
    return time.perf_counter() - wall, time.process_time() - cpu, value


def read(path):
    return *timed(dc.read, path)[:2], peak_megabytes()


def large_extract(folder, nodes):
    print("| Extract | Nodes | Seconds | CPU seconds | Peak MB |\n|---|---|---|---|---|")
    for name in ("grid.osm.pbf", "grid.osm.gz"):
        count, _ = in_fresh_process(write_extract, folder / name, nodes)
        wall, cpu, peak = in_fresh_process(read, folder / name)
        print(f"| {name} | {count:,} | {wall:.1f} | {cpu:.1f} | {peak:,.0f} |")


def preparation(folder):
    """The sheet, the map and the placing; then the table of times and a first checked plan."""
    _, side = write_extract(streets := folder / "city.osm.pbf", 100_000)
    print("\n| Visits | Seconds to read and place | To a first plan | CPU seconds in all |")
    print("|---|---|---|---|")
    for count in (25, 25, 250, 2_500):
        places = np.random.default_rng(0).uniform(0, side, (count + 1, 2)) + np.array([45, -30])
        rows = (f"V{row},{north},{east},20" for row, (north, east) in enumerate(places))
        is_warm = (sheet := folder / "visits.csv").exists()
        sheet.write_text("\n".join(["id,lat,lon,minutes", *rows]))
        wall, cpu, question = timed(prepare, sheet, start="V0", k=count // 12, streets=streets)
        more_wall, more_cpu, _ = timed(answer, question, time_limit=0.01)
        if is_warm:
            print(f"| {count:,} | {wall:.2f} | {more_wall:.2f} | {cpu + more_cpu:.2f} |")


def city(folder, data):
    """The whole command, with its workbook and page. The first run warms the kernels."""
    command = [sys.executable, "-m", "distcover", "plan", data / "visits/campo-grande-visits.csv"]
    command += ["--streets", data / "osm/campo-grande.osm.gz", "--start", "clinic", "--k", "18"]
    command += ["--json", "--out", folder / "plan.xlsx", "--out", folder / "plan.html"]
    print(
        "\n| Seed | Seconds | CPU seconds | Longest day | Bound | Gap |\n|---|---|---|---|---|---|"
    )
    for seed in ("9", "0", "1", "2"):
        wall, cpu = time.perf_counter(), children_cpu()
        done = subprocess.run([*command, "--seed", seed], capture_output=True, check=True)
        wall, cpu, plan = time.perf_counter() - wall, children_cpu() - cpu, json.loads(done.stdout)
        if seed != "9":
            found = f"{plan['objective']:.1f} | {plan['lower_bound']:.1f} | {plan['gap']:.2%}"
            print(f"| {seed} | {wall:.1f} | {cpu:.1f} | {found} |")


def children_cpu():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["extract", "preparation", "city"])
    parser.add_argument("--nodes", type=int, default=1_000_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if arguments.only in (None, "extract"):
            large_extract(folder, arguments.nodes)
        if arguments.only in (None, "preparation"):
            preparation(folder)
        if arguments.only in (None, "city"):
            city(folder, data_folder())


if __name__ == "__main__":
    main()
