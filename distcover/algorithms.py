"""The one table of algorithms. Functions are named as text, so listing them loads no kernels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from distcover import clock
from distcover.errors import InputError, quote, suggest
from distcover.problems import EdgeCover, MinMaxCover, Problem, problem_class
from distcover.solution import Solution

AlgorithmFunction = Callable[..., Solution]

DEFAULT_TIME_LIMITS = {"auto": 10.0, "exact": 60.0}


@dataclass(frozen=True)
class Condition:
    """A case of a problem that an algorithm is limited to."""

    text: str
    holds: Callable[[Problem], bool]


ALL_EDGES = Condition(
    "every edge required, and no terminals",
    lambda problem: isinstance(problem, EdgeCover) and problem.every_edge_required,
)
UNROOTED = Condition(
    "no roots", lambda problem: isinstance(problem, MinMaxCover) and problem.roots is None
)


@dataclass(frozen=True)
class Algorithm:
    problem: str
    name: str
    #: `module:function` below the package.
    function: str
    factor: str
    source: str
    needs: Condition | None = None

    def load(self) -> AlgorithmFunction:
        function: AlgorithmFunction = _load(self.function)
        return function

    def handles(self, problem: Problem) -> bool:
        return self.needs is None or self.needs.holds(problem)


_KKPS = "Könemann, Konjevod, Parekh and Sinha 2003"
_N07 = "Nguyen 2007"
_ND = "Nguyen, directed tree cover"
_EVEN = "Even, Garg, Könemann, Ravi and Sinha 2004"
_KHANI = "Khani and Salavatipour 2014"
_GORAIN = "Gorain, Mandal and Mukhopadhyaya 2017"
_ARKIN = "Arkin, Hassin and Levin 2006"
_REPAIR = "repair of Gorain et al."
_AUTO = ("that of its first cover", "local search and bounds")
_EXACT = ("1 if it finishes", "integer program on HiGHS")

_TREE, _TOUR, _DIRECTED = "tree-cover", "tour-cover", "directed-tree-cover"
_STRONG, _WEAK = "strong-tree strong-path", "weak-tree weak-path"
_EDGE_COVERS = f"{_TREE} {_TOUR} {_DIRECTED}"
_COUNT_COVERS = f"bounded-tree {_STRONG} {_WEAK} mixed-bounds"
_NODE_COVERS = f"minmax-tree minmax-tour {_COUNT_COVERS}"

# fmt: off
_ROWS: tuple[tuple[Any, ...], ...] = (
    (_EDGE_COVERS, "auto", "edge_cover.auto:auto", *_AUTO),
    ("minmax-tree", "auto", "node_cover.auto:minmax_tree", *_AUTO),
    ("minmax-tour", "auto", "node_cover.auto_tours:minmax_tour", *_AUTO),
    (_COUNT_COVERS, "auto", "node_cover.auto:fewest_parts", *_AUTO),
    (_EDGE_COVERS, "exact", "edge_cover.exact:exact", *_EXACT),
    (_NODE_COVERS, "exact", "node_cover.exact:exact", *_EXACT),
    (_TREE, "konemann", "edge_cover.trees:konemann", "3", _KKPS, ALL_EDGES),
    (_TREE, "nguyen", "edge_cover.trees:nguyen", "2 with every edge required, else 4", _N07),
    (_TREE, "trimmed-mst", "edge_cover.trimmed:trimmed_mst", "2", "after Fujito 2006", ALL_EDGES),
    (_TOUR, "konemann", "edge_cover.tours:konemann", "3", _KKPS, ALL_EDGES),
    (_TOUR, "nguyen", "edge_cover.tours:nguyen", "3", _N07),
    (_DIRECTED, "nguyen", "edge_cover.directed:nguyen", "none", _ND),
    (_DIRECTED, "spider-greedy", "edge_cover.directed:spider_greedy", "2 H(n-1)",
     "after Hibi and Fujito 2012", ALL_EDGES),
    (_DIRECTED, "lp-rounding", "edge_cover.directed:lp_rounding", "none", _ND),
    ("minmax-tree", "even", "node_cover.minmax:even", "4 (1 + eps)", _EVEN),
    ("minmax-tree", "khani", "node_cover.minmax:khani", "3 (1 + eps)", _KHANI, UNROOTED),
    ("minmax-tour", "even", "node_cover.minmax:even", "8 (1 + eps)", _EVEN),
    ("minmax-tour", "khani", "node_cover.minmax:khani", "6 (1 + eps)", _KHANI, UNROOTED),
    ("bounded-tree", "gorain", "node_cover.bounded:gorain", "3", _GORAIN),
    ("bounded-tree", "arkin", "node_cover.bounded:arkin", "3", _ARKIN),
    ("bounded-tree", "khani", "node_cover.bounded:khani", "2.5", _KHANI),
    (_STRONG, "gorain", "node_cover.strong:gorain", "2l + 2 for l weights", _GORAIN),
    (_STRONG, "half-forest", "node_cover.strong:half_forest", "2l + 1", _REPAIR),
    ("strong-path", "christofides", "node_cover.strong:christofides", "ceil(1.5 (l + 1))",
     _GORAIN),
    (_WEAK, "gorain", "node_cover.weak:gorain", "17 (l ln n + 1)", _GORAIN),
    (_WEAK, "prize-doubling", "node_cover.weak:prize_doubling", "14 + 12 log2 n", _REPAIR),
    ("mixed-bounds", "gorain", "node_cover.mixed:gorain", "3 ceil(rho)", _GORAIN),
    ("mixed-bounds", "half-forest", "node_cover.mixed:half_forest", "2 rho + 1", _REPAIR),
)
# fmt: on

ALGORITHMS = tuple(
    Algorithm(problem, *row) for problems, *row in _ROWS for problem in problems.split()
)


def algorithms_for(problem: str) -> dict[str, Algorithm]:
    name = problem_class(problem).name
    return {algorithm.name: algorithm for algorithm in ALGORITHMS if algorithm.problem == name}


def find_algorithm(problem: str, name: str) -> Algorithm:
    known = algorithms_for(problem)
    if name.endswith(".py"):
        raise InputError(f"{quote(name)} names no function", f"Write {name}:FUNCTION.")
    if name not in known:
        raise InputError(f"{problem} has no algorithm {quote(name)}", suggest(name, known))
    return known[name]


def quick_bound(problem: Problem) -> float:
    """A cheap proved bound, for users' algorithms and for any result that has none."""
    family = "edge_cover" if isinstance(problem, EdgeCover) else "node_cover"
    return float(_load(f"{family}.bounds:lower_bound")(problem))


@cache
def _load(name: str) -> Any:
    module, function = name.split(":")
    with clock.paused():
        return getattr(import_module(f"distcover.{module}"), function)
