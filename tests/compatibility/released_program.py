"""A program as a user of the first release wrote it. It must keep running as it stands."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx

import distcover as dc
from distcover.api import solve
from distcover.claims import verify
from distcover.context import Context, Outcome
from distcover.errors import InputError
from distcover.formats import read
from distcover.generators import generate
from distcover.graph import Graph
from distcover.problems import BoundedTree, MinMaxTour, MinMaxTree, StrongPath, TreeCover
from distcover.report import write_report
from distcover.results.results import Results, open_results
from distcover.solution import Piece, Solution
from distcover.sweep import sweep

HOMES = {
    "api": "solve",
    "claims": "verify",
    "context": "Context Outcome",
    "errors": "DistcoverError InfeasibleError InputError InvalidCoverError UnsupportedError",
    "formats": "read",
    "generators": "generate",
    "graph": "Graph",
    "problems": "BoundedTree DirectedTreeCover MinMaxTour MinMaxTree MixedBounds Problem "
    "StrongPath StrongTree TourCover TreeCover WeakPath WeakTree",
    "report": "write_report",
    "result": "Part Result",
    "results": "Results open_results",
    "results.results": "Results open_results",
    "solution": "Piece Solution",
    "sweep": "sweep",
    "version": "__version__",
}
for home, names in HOMES.items():
    for name in names.split():
        assert name in dc.__all__
        assert getattr(importlib.import_module(f"distcover.{home}"), name) is getattr(dc, name)

Path("road.csv").write_text("from,to,length\na,b,4\nb,c,5\nc,d,6\nd,e,5\ne,f,4\n")
road = read("road.csv", format="edges", weight="length", undirected=True, round=True)

# Parameters by position and by keyword.
tours = MinMaxTour(road, 2, ["c"], ["a", "f"])
assert (tours.k, tours.roots.tolist(), tours.terminals.tolist()) == (2, [2, 2], [0, 5])
assert tours.parameters == {"k": 2, "roots": ["c"], "terminals": ["a", "f"]}
result = solve(tours, algorithm="even", time_limit=5, seed=1, options={"eps": 0.1})
assert verify(tours, result.to_dict()).objective == result.objective >= 30
assert solve(TreeCover(road, "a", [("e", "f")], ["b"]), algorithm="nguyen").objective == 20
assert solve(BoundedTree(graph=road, bound=10), algorithm="khani").lower_bound == 2
assert BoundedTree(road, 10).bounds.tolist() == [10]
two = nx.Graph([("a", "b", {"x": 1, "y": 9}), ("b", "c", {"x": 1, "y": 1})])
assert solve(StrongPath(two, [5, 5], weight=["x", "y"]), algorithm="gorain").objective == 2
assert solve("minmax-tree", generate("grid", 9, 0), k=9, algorithm="even").objective == 0
try:
    MinMaxTree(road)
except InputError:
    pass
else:
    raise AssertionError("k is needed")


class OneTree(MinMaxTree):
    def __init__(self, graph):
        super().__init__(graph, 1, None, weight=None)


def whole_path(problem, context):
    assert isinstance(context, Context)
    context.map(lambda root: Outcome("done", root=root), [0])
    context.report([Piece.tree(problem, [("a", "b"), ("b", "c")])])
    return Solution(context.solution().parts, lower_bound=1.0)


path = OneTree(Graph.from_edges([("a", "b", 1), ("b", "c", 2)]))
assert solve(path, algorithm=whole_path).objective == 3

job = {"instances": ["road.csv"], "runs": [{"problem": "minmax-tree", "k": [1, 2]}]}
job["runs"][0]["algorithms"] = ["even"]
assert isinstance(sweep(job, out="set", workers=0, retry_failed=True, fail_fast=True), Results)
assert open_results("set").best()["k"].to_pylist() == [1, 2]
assert write_report("set", "page.html").exists()

flags = "--k 2 --roots c --terminals a,f --weight length --format edges --decimal point"
flags += " --encoding utf-8 --undirected --no-round --largest-component"
for command in (
    f"solve minmax-tour road.csv {flags} --algorithm even --time-limit 5s --seed 1 --out a.json",
    f"verify minmax-tour road.csv a.json {flags}",
):
    subprocess.run([sys.executable, "-m", "distcover", *command.split()], check=True)
assert json.loads(Path("a.json").read_text())["objective"] >= 30
