"""Load a five-million-edge CSV, beside networkx.read_weighted_edgelist.

Each load runs in a fresh process, after its imports. Memory is the growth of the peak resident
size. `--edges` changes the size, and `--text-baseline` also runs NetworkX on the text names.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from distcover.formats import read

EDGES_PER_NODE = 5


def write_edges(path, edges, prefix):
    random = np.random.default_rng(0)
    ends = random.integers(0, edges // EDGES_PER_NODE, (2, edges))
    names = [pc.binary_join_element_wise(prefix, pc.cast(end, pa.string()), "") for end in ends]
    table = pa.table([*names, random.uniform(1, 100, edges).round(2)], names=["u", "v", "w"])
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    pyarrow.csv.write_csv(table, path, options)


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def load(reader, path):
    pa.array([0])  # Arrow imports pandas, if that is installed, on its first use.
    before, start = peak_megabytes(), time.perf_counter()
    graph = read(path) if reader == "distcover" else nx.read_weighted_edgelist(path, delimiter=",")
    seconds = time.perf_counter() - start
    return seconds, peak_megabytes() - before, graph.n if reader == "distcover" else len(graph)


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=5_000_000)
    parser.add_argument("--text-baseline", action="store_true")
    arguments = parser.parse_args()
    print("| Names | Edges | distcover | NetworkX | Speed-up |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for label, prefix in (("numbers", ""), ("text", "node")):
            for edges in (arguments.edges // 5, arguments.edges):
                in_fresh_process(write_edges, path, edges, prefix)
                seconds, memory, nodes = in_fresh_process(load, "distcover", path)
                baseline = "- | -"
                if not prefix or edges < arguments.edges or arguments.text_baseline:
                    slow, slow_memory, slow_nodes = in_fresh_process(load, "networkx", path)
                    assert nodes == slow_nodes
                    baseline = f"{slow:.1f} s, {slow_memory:.0f} MB | {slow / seconds:.0f}x"
                ours = f"{seconds:.2f} s, {memory:.0f} MB"
                print(f"| {label} | {edges:,} | {ours} | {baseline} |", flush=True)


if __name__ == "__main__":
    main()
