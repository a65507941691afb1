"""The edge covers' speed: one root's LP beside a textbook loop, `exact`, and the large cases.

DISTCOVER_DATA=... python -m benchmarks.edge_covers [lp] [exact] [large]
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

import distcover as dc
from distcover.solvers.run import run


def textbook_lp(graph: dc.Graph, root: int) -> float:
    """Solve from scratch with HiGHS, then take a NetworkX minimum cut per edge, until none cuts."""
    edges = list(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    arcs = edges + [(v, u) for u, v in edges]
    demands = [edge for edge in edges if root not in edge]
    sets = {frozenset(edge) for edge in demands}
    while True:
        rows = csr_array([[float(v in s and u not in s) for u, v in arcs] for s in sets])
        answer = linprog(np.tile(graph.weights[0], 2), -rows, -np.ones(len(sets)))
        support = nx.DiGraph()
        support.add_nodes_from(range(graph.n))
        # Whole capacities, since NetworkX's cuts are unreliable with real ones.
        flows = np.rint(answer.x * 1e9).astype(int).tolist()
        support.add_edges_from(
            (*arc, {"capacity": x}) for arc, x in zip(arcs, flows, strict=True) if x
        )
        known = len(sets)
        for u, v in demands:
            support.add_edges_from([(u, "sink"), (v, "sink")])
            value, (_, far_side) = nx.minimum_cut(support, root, "sink")
            support.remove_node("sink")
            if value < 1e9 - 1e3:
                sets.add(frozenset(far_side - {"sink"}))
        if len(sets) == known:
            return float(answer.fun)


def lp() -> None:
    graph = dc.generate("delaunay", 200, 1)
    ours = run(dc.TreeCover(graph, root="0"), "nguyen")
    began = time.process_time()
    value = textbook_lp(graph, 0)
    seconds = time.process_time() - began
    print("| Method | LP value | CPU time |\n|---|---|---|")
    print(f"| distcover | {ours.subproblems[0].lower_bound:.6f} | {ours.cpu_seconds:.2f} s |")
    print(f"| textbook loop | {value:.6f} | {seconds:.1f} s |")


def exact() -> None:
    data = Path(os.environ["DISTCOVER_DATA"])
    problems: dict[str, dc.Problem] = {}
    for file in ("osmnx/piedmont.graphml", "tntp/Anaheim_net.tntp"):
        problems[Path(file).stem] = dc.TreeCover(dc.read(data / file, weight="length"))
    for path in sorted(data.glob("steinlib/b[0-9]*.stp")):
        problems[path.stem] = dc.TreeCover(dc.read(path), terminals="listed")
    sets = dc.read(data / "orlib_scp/scp41.txt", format="orlib-scp")
    problems["scp41"] = dc.DirectedTreeCover(sets, root="root")
    _table([(name, problem, "exact") for name, problem in problems.items()])


def large() -> None:
    arcs = dc.DirectedTreeCover(dc.generate("directed", 10_000, 1, degree=5), root="0")
    cases: list[Any] = [("directed", arcs, name) for name in ("nguyen", "spider-greedy")]
    for family in ("delaunay", "grid"):
        cases.append((family, dc.TreeCover(dc.generate(family, 100_000, 1)), "trimmed-mst"))
    _table(cases)


def _table(cases: list[tuple[str, dc.Problem, str]]) -> None:
    print(
        "| Instance | n | m | Algorithm | Objective | Gap | Time |\n|---|---|---|---|---|---|---|"
    )
    for name, problem, algorithm in cases:
        result, graph = run(problem, algorithm), problem.graph
        print(
            f"| {name} | {graph.n} | {graph.m} | {algorithm} | {result.objective:.10g} "
            f"| {result.gap:.1%} | {result.seconds:.2f} s |",
            flush=True,
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("lp", "exact", "large"):
        {"lp": lp, "exact": exact, "large": large}[part]()
        print()
