"""Time the report on 100,000 synthetic runs, and the plot of a cover at 50,000 nodes.

The report's baseline is the same report on 1,000 runs, which is nearly all drawing. The plot's is
NetworkX's drawing of the same edges, which is given the coordinates.
"""

import json
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from matplotlib.figure import Figure

import distcover as dc
from distcover.report import write_report
from distcover.report.style import DPI
from distcover.results.reading import conformed
from distcover.results.schema import FORMAT_VERSION, TABLES

PROBLEMS = ("tree-cover", "tour-cover")
ALGORITHMS = np.array(["auto", "exact", "konemann", "nguyen", "mine.py:greedy"])
STEPS = ROOTS = 10
NODES = 50_000


def synthetic_tables(count):
    """Runs with 2% failures, each with ten trace rows and ten roots. They have no instances."""
    random = np.random.default_rng(0)
    case, algorithm = np.divmod(np.arange(count), len(ALGORITHMS))
    n = np.exp(random.uniform(3, 10, count)).astype(int)[case]
    objective = n * (1 + random.exponential(0.02 * (1 + algorithm**2)))
    bound = n * random.uniform(0.8, 1, count)
    seconds = 1e-4 * n ** (0.8 + algorithm / 8) * random.lognormal(0, 0.5, count)
    failed = random.random(count) < 0.02
    ids = pa.array([f"{run:016x}" for run in range(count)])
    source = json.dumps({"path": "gone.csv", "generate": None, "read": {}, "parameters": {}})
    runs = {
        "run_id": ids,
        "case_id": case.astype(str),
        "instance": np.char.add("synthetic-", case.astype(str)),
        "n": n,
        "m": 3 * n,
        "problem": np.array(PROBLEMS)[case % len(PROBLEMS)],
        "algorithm": ALGORITHMS[algorithm],
        "seed": np.zeros(count, int),
        "status": np.where(failed, "timeout", "feasible"),
        "objective": pa.array(objective, mask=failed),
        "lower_bound": pa.array(bound, mask=failed),
        "guarantee": pa.array(np.full(count, 8.0), mask=failed),
        "seconds": seconds,
        "message": pa.array(np.char.add("stopped on ", case.astype(str)), mask=~failed),
        "description": [source] * count,
    }
    owner = np.repeat(np.flatnonzero(~failed), STEPS)
    left = 1 - (1 + np.arange(len(owner)) % STEPS) / STEPS
    rows = {"run_id": ids.take(owner), "objective": objective[owner] * (1 + left / 2)}
    trace = {"seconds": seconds[owner] * (1 - left), "lower_bound": bound[owner] * (1 - left / 2)}
    roots = {"root": pa.array(np.arange(len(owner)) % ROOTS).cast(pa.string())}
    return {"runs": runs, "trace": rows | trace, "subproblems": rows | roots}


def write_result_set(folder, count):
    for name, columns in synthetic_tables(count).items():
        (folder / name).mkdir(parents=True)
        pq.write_table(conformed(pa.table(columns), TABLES[name]), folder / name / "all.parquet")
    (folder / "manifest.json").write_text(json.dumps({"format_version": FORMAT_VERSION}))


def draw_with_networkx(result, path):
    graph = result.source.graph
    drawn, places = graph.to_networkx(), dict(zip(graph.names, graph.coordinates, strict=True))
    figure = Figure((7, 7))
    ax = figure.add_subplot()
    nx.draw_networkx_edges(drawn, places, ax=ax, width=0.25, edge_color="lightgrey")
    for number, part in enumerate(result.parts):
        nx.draw_networkx_edges(drawn, places, part.edges, ax=ax, edge_color=f"C{number}")
    figure.savefig(path, dpi=DPI)


def measure(label, path, function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, path, **options)
    seconds = time.perf_counter() - start
    print(f"| {label} | {seconds:.1f} s | {path.stat().st_size / 1e6:.1f} MB |", flush=True)


def main():
    print("| Task | Time | File |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        page = folder / "report.html"
        for count in (1_000, 100_000):
            write_result_set(runs := folder / str(count), count)
            measure(f"report, {count:,} runs", page, write_report, runs)
        measure("the same with --tables", page, write_report, runs, tables=folder / "tables")

        graph = dc.generate("delaunay", NODES)
        result = dc.solve(dc.MinMaxTree(graph, k=16), algorithm="even")
        bare = dc.verify(dc.MinMaxTree(replace(graph, coordinates=None), k=16), result)
        for kind in ("png", "svg", "pdf"):
            measure(f"plot, {NODES:,} nodes, {kind.upper()}", folder / f"a.{kind}", result.plot)
        measure("PNG with a computed layout", folder / "b.png", bare.plot)
        measure("PNG by NetworkX, given coordinates", folder / "c.png", draw_with_networkx, result)


if __name__ == "__main__":
    main()
