"""Small runs that between them call every kernel, with the types of arguments that real runs have.

A kernel that none of them reaches is still compiled at its first use.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from distcover.basics.arrays import ints
from distcover.basics.clock import Deadline
from distcover.generators import generate
from distcover.graph import Graph
from distcover.kernels import jit
from distcover.problems import MinMaxPath, problem_class
from distcover.solution import Piece
from distcover.solvers.run import run
from distcover.solvers.walks.annealer import WalkAnnealer

_FEW, _SOME = ["0", "3", "5", "7", "9"], [str(node) for node in range(20, 60)]
_ITERATIONS = 2000


class Rehearsal(NamedTuple):
    problem: str
    family: str
    n: int
    parameters: Mapping[str, Any] = {}
    algorithm: str = "auto"
    iterations: int = _ITERATIONS


_TOURS = Rehearsal("minmax-tour", "delaunay", 60, {"k": 3, "roots": ["1"], "terminals": _SOME})
_ONE_WAY_TOURS = Rehearsal(
    "minmax-tour", "directed", 20, {"k": 2, "roots": ["0"], "directed": True}
)
#: By a kernel of the route search: a run that reaches the bounds which follow that search.
BOUNDS_AFTER = {"reorder": _TOURS, "ruin_and_recreate": _TOURS, "reorder_one_way": _ONE_WAY_TOURS}

#: The slowest to compile come first, and neighbours share few kernels, so that no worker waits.
REHEARSALS = (
    _TOURS,
    Rehearsal("tree-cover", "delaunay", 210, iterations=100),
    Rehearsal("minmax-tree", "delaunay", 40, {"k": 3}, iterations=50),
    Rehearsal("minmax-tour", "grid", 30, {"k": 2, "turn_cost": 0.5}, iterations=20),
    Rehearsal("strong-path", "multi-weight", 100, {"bounds": [165, 165]}, iterations=5),
    _ONE_WAY_TOURS,
    Rehearsal("weak-tree", "multi-weight", 30, {"bounds": [100, 100]}, "gorain"),
    Rehearsal("bounded-tree", "delaunay", 30, {"bound": 70}, iterations=50),
    Rehearsal("bounded-tree", "delaunay", 100, {"bound": 30}, iterations=100),
    Rehearsal("directed-tree-cover", "directed", 30),
    Rehearsal("directed-tree-cover", "directed", 12, {}, "nguyen"),
    Rehearsal("directed-tree-cover", "directed", 30, {}, "spider-greedy"),
    Rehearsal("minmax-tour", "gap-complete", 150, {"k": 2}, iterations=1),
    Rehearsal("tour-cover", "delaunay", 12, {}, "konemann"),
    Rehearsal("tree-cover", "delaunay", 12, {}, "konemann"),
    Rehearsal("minmax-tour", "delaunay", 12, {"k": 2, "terminals": _FEW}),
    Rehearsal("tour-cover", "delaunay", 30, iterations=100),
    Rehearsal("minmax-tour", "delaunay", 3300, {"k": 2}, iterations=1),
    Rehearsal("bounded-tour", "delaunay", 20, {"bound": 250, "roots": ["0"]}),
)


def rehearse(rehearsal: Rehearsal) -> None:
    with jit.always_compiling():
        _perform(rehearsal)


def rehearse_bounds(search: str) -> None:
    """Compile what follows the route search, which another process is compiling."""
    with jit.without_searching():
        _perform(BOUNDS_AFTER[search])


def rehearse_walks() -> None:
    """Compile the search on walks alone, while another process compiles their start."""
    problem = MinMaxPath(Graph.from_floor([[0, 0]], free=0, cell_size=1), k=1)
    cover, rng = [Piece(0, ints([0]))], np.random.default_rng(0)
    WalkAnnealer(problem).polished(cover, np.ones(1), False, rng, 1, Deadline(math.inf))


#: By a search's kernel: what to call with its name. Kernels of one search share one function,
#: since a run needs each called only once.
FOLLOWING: Mapping[str, Callable[[str], None]] = {
    **dict.fromkeys(BOUNDS_AFTER, rehearse_bounds),
    "plant": lambda _: rehearse_walks(),
}


def _perform(rehearsal: Rehearsal) -> None:
    name, family, n, parameters, algorithm, iterations = rehearsal
    weight = ["length", "time"] if family == "multi-weight" else None
    options = {"iterations": iterations} if algorithm == "auto" else {}
    problem = problem_class(name)(generate(family, n, weight=weight), **parameters)
    run(problem, algorithm, options=options)
