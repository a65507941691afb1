"""The one table of algorithms. Functions are named as text, so listing them loads no kernels."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from distcover.basics.loading import load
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
OVERLAPPING = Condition("no disjoint", lambda problem: not problem.disjoint)
OVERLAPPING_UNROOTED = Condition(
    "no roots or disjoint", lambda problem: not problem.disjoint and UNROOTED.holds(problem)
)
PLAIN = Condition(
    "no directed, service, shifts, turn cost or disjoint", lambda problem: problem.is_plain
)
PLAIN_UNROOTED = Condition(
    "no roots, directed, service, shifts, turn cost or disjoint",
    lambda problem: problem.is_plain and UNROOTED.holds(problem),
)


@dataclass(frozen=True)
class Algorithm:
    problem: str
    name: str
    #: `module:function` below `solvers`.
    function: str
    factor: str
    source: str
    needs: Condition | None = None

    def load(self, problem: Problem | None = None) -> AlgorithmFunction:
        """Floors and disjoint parts have their own `auto` and `exact`, with the same options."""
        name = self.function
        if isinstance(problem, MinMaxCover) and self.name in ("auto", "exact"):
            if problem.serves_stops and (problem.disjoint or problem.graph.floor is not None):
                name = f"auto.restricted:{self.name}_walks"
            elif problem.disjoint:
                name = f"auto.restricted:{self.name}_trees"
        function: AlgorithmFunction = _load(name)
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
_HIBI = "after Hibi and Fujito 2012"
_REPAIR = "repair of Gorain et al."
_AUTO = ("that of its first cover", "local search and bounds")
_EXACT = ("1 if it finishes", "integer program on HiGHS")

_TREE, _TOUR, _DIRECTED = "tree-cover", "tour-cover", "directed-tree-cover"
_PATH, _STRONG, _WEAK = "strong-path", "strong-tree strong-path", "weak-tree weak-path"
_EDGE_COVERS = f"{_TREE} {_TOUR} {_DIRECTED}"
_ANNEALED = f"minmax-tree bounded-tree {_STRONG} {_WEAK} mixed-bounds"

_ROWS: tuple[tuple[Any, ...], ...] = (
    (_EDGE_COVERS, "auto", "auto.edge_covers:auto", *_AUTO),
    ("minmax-tour minmax-path", "auto", "auto.routes:auto", *_AUTO),
    ("bounded-tour", "auto", "auto.fewest_tours:auto", *_AUTO),
    (_ANNEALED, "auto", "auto.node_covers:auto", *_AUTO),
    (_EDGE_COVERS, "exact", "auto.edge_covers:exact", *_EXACT),
    ("minmax-tour minmax-path", "exact", "auto.routes:exact", *_EXACT),
    ("bounded-tour", "exact", "auto.fewest_tours:exact", *_EXACT),
    (_ANNEALED, "exact", "auto.node_covers:exact", *_EXACT),
    (_TREE, "konemann", "papers.konemann:tree_cover", "3", _KKPS, ALL_EDGES),
    (_TREE, "nguyen", "papers.nguyen:tree_cover", "2 with every edge required, else 4", _N07),
    (_TREE, "trimmed-mst", "papers.fujito:trimmed_mst", "2", "after Fujito 2006", ALL_EDGES),
    (_TOUR, "konemann", "papers.konemann:tour_cover", "3", _KKPS, ALL_EDGES),
    (_TOUR, "nguyen", "papers.nguyen:tour_cover", "3", _N07),
    (_DIRECTED, "nguyen", "papers.nguyen_directed:primal_dual", "none", _ND),
    (_DIRECTED, "spider-greedy", "papers.hibi_fujito:spider_greedy", "2 H(n-1)", _HIBI, ALL_EDGES),
    (_DIRECTED, "lp-rounding", "papers.nguyen_directed:lp_rounding", "none", _ND),
    ("minmax-tree", "even", "papers.even:even", "4 (1 + eps)", _EVEN, OVERLAPPING),
    ("minmax-tree", "khani", "papers.khani:minmax", "3 (1 + eps)", _KHANI, OVERLAPPING_UNROOTED),
    ("minmax-tour", "even", "papers.even:even", "8 (1 + eps)", _EVEN, PLAIN),
    ("minmax-tour", "khani", "papers.khani:minmax", "6 (1 + eps)", _KHANI, PLAIN_UNROOTED),
    ("bounded-tree", "gorain", "papers.gorain.bounded:gorain", "3", _GORAIN),
    ("bounded-tree", "arkin", "papers.arkin:arkin", "3", _ARKIN),
    ("bounded-tree", "khani", "papers.khani:bounded", "2.5", _KHANI),
    (_STRONG, "gorain", "papers.gorain.strong:gorain", "2l + 2 for l weights", _GORAIN),
    (_STRONG, "half-forest", "papers.gorain.strong:half_forest", "2l + 1", _REPAIR),
    (_PATH, "christofides", "papers.gorain.strong:christofides", "ceil(1.5 (l + 1))", _GORAIN),
    (_WEAK, "gorain", "papers.gorain.weak:gorain", "17 (l ln n + 1)", _GORAIN),
    (_WEAK, "prize-doubling", "papers.gorain.weak:prize_doubling", "14 + 12 log2 n", _REPAIR),
    ("mixed-bounds", "gorain", "papers.gorain.mixed:gorain", "3 ceil(rho)", _GORAIN),
    ("mixed-bounds", "half-forest", "papers.gorain.mixed:half_forest", "2 rho + 1", _REPAIR),
)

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
    problem = problem.relaxed() if problem.is_restricted else problem
    family = "edge_cover" if isinstance(problem, EdgeCover) else "node_cover"
    family = "routes" if problem.serves_stops and not problem.is_plain else family
    bound: float = _load(f"{family}.bounds.quick:lower_bound")(problem)
    return bound


def _load(name: str) -> Any:
    module, function = name.split(":")
    return getattr(load(f"distcover.solvers.{module}"), function)
