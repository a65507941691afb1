"""The published node covers at scale: a million-node grid, the robot grids, and a point set.

    DISTCOVER_DATA=... python -m benchmarks.node_cover_scale

Times include the checker. Each measurement has a process of its own, for its peak memory.
"""

import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import yaml

import distcover as dc

LARGE, SMALL = 1_000_000, 100_000
CASES = {
    "even": ("minmax-tree", {"k": 50}),
    "half-forest": ("strong-tree", {"bounds": [1000]}),
    "gorain": ("bounded-tree", {"bound": 1000}),
}


def best_time(name, graph, algorithm, repeats, **parameters):
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        dc.solve(name, graph, algorithm=algorithm, **parameters)
        seconds.append(time.perf_counter() - began)
    return min(seconds)


def peak_gigabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def grid(n):
    return dc.generate("grid", n, 1, obstacles=0)


def on_grids(algorithm):
    name, parameters = CASES[algorithm]
    small = best_time(name, grid(SMALL), algorithm, 4, **parameters)
    return small, best_time(name, grid(LARGE), algorithm, 2, **parameters), peak_gigabytes()


def networkx_spanning_tree():
    graph, copy = grid(LARGE), nx.Graph()
    columns = graph.tails.tolist(), graph.heads.tolist(), graph.weights[0].tolist()
    copy.add_weighted_edges_from(zip(*columns, strict=True))
    began = time.perf_counter()
    nx.minimum_spanning_tree(copy)
    return time.perf_counter() - began


def on_points(path):
    return best_time("minmax-tree", dc.read(path), "even", 2, k=50), peak_gigabytes()


def alone(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    print("| Case | Measured | Target |\n|---|---|---|")
    baseline = alone(networkx_spanning_tree)
    for algorithm, (name, _) in CASES.items():
        small, large, memory = alone(on_grids, algorithm)
        print(
            f"| `{algorithm}`, {name}, million-node grid | {large:.2f} s, {memory:.2f} GB, "
            f"{large / small:.1f} times 100,000 nodes | under NetworkX's spanning tree "
            f"({baseline:.1f} s), 2 GB, 15 times |",
            flush=True,
        )
    if "DISTCOVER_DATA" not in os.environ:
        print("Set DISTCOVER_DATA for the rows on public data.")
        return
    suite = yaml.safe_load((Path(__file__).parent / "suites/minmax-tree.yaml").read_text())
    for instance in suite["instances"]:
        path = Path(os.path.expandvars(instance["path"]))
        if "large" in path.name:
            seconds = best_time("minmax-tree", dc.read(path), "even", 10, roots=instance["roots"])
            print(f"| `even`, {path.stem} | {1000 * seconds:.0f} ms | 30 ms |")
    seconds, memory = alone(on_points, Path(os.environ["DISTCOVER_DATA"], "tsplib/usa13509.tsp"))
    print(f"| `even`, usa13509, k = 50 | {seconds:.2f} s, {memory:.2f} GB | 1 GB |")


if __name__ == "__main__":
    main()
