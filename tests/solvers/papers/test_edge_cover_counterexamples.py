"""The graphs on which the papers' methods or proofs fail, and the degenerate ones.

An edge is written `u-v:w` and an arc `u>v:w`; the weight is 1 if left out, and `!` marks a required
edge where only some are. Nodes are hexadecimal digits.
"""

import re

import pytest

import distcover as dc
from distcover.solvers.run import run
from tests.solvers.edge_cover.brute_force import optimum
from tests.suite import check_all, graph_of

TREE, TOUR, DIRECTED = dc.TreeCover, dc.TourCover, dc.DirectedTreeCover

STRANDED = "0-2 0-3 0-5 1-2 1-3 1-5 2-3 2-4 3-4 4-5"
STRANDED_TWICE = STRANDED + " 6-2 6-8 6-a 7-2 7-8 7-a 2-8 2-9 8-9 9-a"
K_3_8 = " ".join(f"{small}-{large}" for small in "123" for large in "0456789a")
HALF_FLOWS = "0-1 0-2 0-3 1-2:2 1-3:2 2-3:2"
TWO_STEINER_NODES = (
    "0-2:2! 0-3:2! 1-2:2! 1-3:2! 2-3:2! 2-4:2! 3-4:2! 0-5:99! 1-5:99! 4-5:99! "
    "0-6 5-6 1-7 5-7 4-8 5-8"
)
HEXAGON = "0-1:10! 1-2 2-3:10! 3-4 4-5:10! 0-5"


def branches(first, shared):
    """Three branches: a dear arc to a source, which feeds `shared` and a cycle that costs 1."""
    triples = [(f"{s:x}", f"{s + 1:x}", f"{s + 2:x}") for s in range(first, first + 9, 3)]
    return " ".join(
        f"0>{s}:100 {s}>{shared}:0 {s}>{e}:0 {e}>{f}:0 {f}>{e}:0 0>{e}" for s, e, f in triples
    )


HARMONIC = "0>1:121 0>2:120 0>3:60 0>4:40 0>5:30 " + " ".join(
    f"{source}>{element}:0" for source in "16" for element in "2345"
)

# Each of these has a tree's optimum and a tour's.
DEGENERATE = {
    "single edge": ("0-1:5", 0, 0),
    "star": ("0-1:3 0-2:4 0-3:5", 0, 0),
    "triangle": ("0-1:2 1-2:3 0-2:4", 2, 4),
    "required star": ("0-1:3! 0-2:4! 1-2 2-3", 0, 0),
    "required triangle with a shortcut": ("0-1:9! 1-2:9! 0-2:9! 0-3 1-3", 2, 4),
    "two components": ("0-1 2-3", None, None),
    "irrelevant component": ("0-1! 1-2:2 2-3! 4-5", 2, 4),
    "zero weights": ("0-1:0 1-2:0 2-3:0 3-4:0 0-4:0", 0, 0),
}

CASES = {
    "kept nodes induce a disconnected graph": (TREE, STRANDED, 2, 3),
    "and do so at every root": (TREE, STRANDED_TWICE, None, 6),
    "kept nodes induce a dear graph": (TREE, STRANDED + " 2-5:99", 2, 3),
    "a feasible point breaks the proof of 2": (TREE, K_3_8, 0, 3),
    "the root must be kept": (TREE, "0-1 1-2 2-3", None, 1),
    "flows of exactly one half": (TREE, HALF_FLOWS, 0, 2),
    "arcs between other nodes are needed": (TREE, TWO_STEINER_NODES, 2, 6),
    "the unrooted tour LP misses the hexagon": (TOUR, HEXAGON, None, 24),
    "a required edge touches all others": (TOUR, "0-1:10! 1-2:10! 2-3:10! 0-3", None, 20),
    "an edge is not the shortest way": (TOUR, "0-1 1-2 0-2:99 0-3 2-4", None, 4),
    "a tour of two nodes": (TOUR, "0-1 1-2:3 2-3", None, 6),
    "phase III is unbounded": (DIRECTED, branches(2, 1), 0, 102),
    "even with phase II idle": (DIRECTED, "1>2:0 2>1:0 " + branches(3, 1), 0, 102),
    "phase II needs H, not ln": (DIRECTED, HARMONIC, 0, 121),
    "a cycle is tight from the start": (DIRECTED, "0>1 1>2:0 2>3:0 3>1:0", 0, 1),
    "the only root is off an arc": (DIRECTED, "0>1 1>2 0>3", None, 1),
    "an infeasible root": (DIRECTED, "0>1 1>2 0>3", 1, None),
    "no feasible root": (DIRECTED, "0>1 2>1 2>3 4>3 4>5", None, None),
    "an in-star": (DIRECTED, "1>0:2 2>0:3 3>0:4", None, 0),
    "a free arc from an unreachable tail": (DIRECTED, "0>1:5 2>1:0 0>3", 0, 5),
}
for name, (text, tree, tour) in DEGENERATE.items():
    CASES |= {f"tree: {name}": (TREE, text, None, tree), f"tour: {name}": (TOUR, text, None, tour)}


def problem_of(kind, text, root=None):
    found = re.findall(r"(\w)[->](\w)(?::(\d+))?(!?)", text)
    edges = [(int(u, 16), int(v, 16), int(weight or 1)) for u, v, weight, _ in found]
    required = [edge[:2] for edge, row in zip(edges, found, strict=True) if row[3]]
    return kind(graph_of(edges, directed=">" in text), root, required or None)


@pytest.mark.parametrize(("kind", "text", "root", "best"), CASES.values(), ids=CASES)
def test_every_algorithm(kind, text, root, best):
    problem = problem_of(kind, text, root)
    assert optimum(problem) == best
    check_all(problem, best)


@pytest.mark.parametrize("kind", [TREE, TOUR, DIRECTED])
def test_nothing_required(kind):
    check_all(kind(graph_of([(0, 1, 1), (1, 2, 1), (2, 3, 1)]), required=[]), 0)


@pytest.mark.parametrize(
    ("kind", "text", "root", "value"),
    [(TREE, STRANDED, 2, 8 / 3), (TREE, HALF_FLOWS, 0, 1.5), (TREE, TWO_STEINER_NODES, 2, 16 / 3)],
)
def test_fractional_lp_values(kind, text, root, value):
    (row,) = run(problem_of(kind, text, root), "nguyen").subproblems
    assert row.lower_bound == pytest.approx(value)


def test_the_rooted_lp_sees_the_whole_hexagon():
    assert run(problem_of(TOUR, HEXAGON), "nguyen").lower_bound == 24


def test_the_three_phases_are_run_as_published():
    result = run(problem_of(DIRECTED, branches(2, 1), 0), "nguyen")
    assert (result.objective, result.lower_bound, result.guarantee) == (300, 100, None)
    assert run(problem_of(DIRECTED, HARMONIC, 0), "nguyen").objective == 250


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (problem_of(TREE, "0-1 2-3"), "required edge ('2', '3') cannot be reached"),
        (TOUR(graph_of([(0, 1, 1)], n=3), terminals=[0, 2]), "node '2' cannot be reached"),
        (problem_of(DIRECTED, "0>1 1>2 0>3", 1), "('0', '3') cannot be reached from root '1'"),
    ],
)
def test_an_infeasible_instance_says_why(problem, words):
    assert words in run(problem).message


def test_an_unhandled_case_names_the_algorithms_that_handle_it():
    with pytest.raises(dc.UnsupportedError, match="Use one of: auto, exact, nguyen"):
        run(problem_of(TREE, HEXAGON), "konemann")


@pytest.mark.parametrize("kind", [TREE, TOUR, DIRECTED])
@pytest.mark.parametrize(("light", "heavy"), [(1e-300, 1e12), (1e-220, 1e100), (1e-12, 1e12)])
def test_weights_of_extreme_range(kind, light, heavy):
    ring = [(node, (node + 1) % 6, light * (1 + node**0.5)) for node in range(6)]
    problem = kind(
        graph_of([*ring, (0, 3, heavy), (1, 4, light * 1e50)], directed=kind is DIRECTED)
    )
    check_all(problem, optimum(problem))
