"""The checker accepts true covers, and names what is wrong with every kind of false one."""

import ast
from pathlib import Path

import numpy as np
import pytest

import distcover as dc
from distcover.basics.precision import common_unit
from distcover.solvers.run import run

GRAPH = dc.Graph(list("abcd"), [0, 1, 2, 0], [1, 2, 3, 2], [1, 2, 4, 8], directed=None)
TWO = dc.Graph(list("ab"), [0, 0], [1, 1], [[1, 9], [9, 1]], weight_names=("km", "min"))


def tree(*edges, **fields):
    return {"edges": [list(edge) for edge in edges], **fields}


def walk(nodes, **fields):
    return {"walk": list(nodes), **fields}


@pytest.mark.parametrize(
    ("problem", "parts", "objective"),
    [
        (dc.TreeCover(GRAPH), [tree("cb")], 2),
        (dc.TreeCover(GRAPH, root="c"), [tree("ab", "bc")], 3),
        (dc.TourCover(GRAPH, root="c"), [walk("bcb")], 4),
        (dc.TourCover(GRAPH), [tree("ab", "bc", "ca")], 11),
        (dc.DirectedTreeCover(GRAPH), [tree("bc", "ab")], 3),
        (dc.MinMaxTree(GRAPH, k=2), [tree("ab", "bc"), {"nodes": ["d"]}], 3),
        (dc.MinMaxTree(GRAPH, roots=["b", "c"]), [tree("bc", "cd"), tree("ab")], 6),
        (dc.MinMaxTour(GRAPH, 2, ["b"], ["a", "c"]), [walk("aba"), walk("bcb", root="b")], 4),
        (dc.BoundedTree(GRAPH, 4), [tree("ab"), tree("cd")], 2),
        (dc.MixedBounds(GRAPH, [1, 4]), [tree("cd"), tree("ab")], 2),
        (dc.StrongPath(GRAPH, [8]), [walk("babcd")], 1),
        (dc.StrongTree(TWO, [9, 1]), [tree("ab")], 1),
        (dc.WeakTree(TWO, [0, 1]), [tree("ab", edge_ids=[1], meets=["min"])], 1),
    ],
)
def test_accepts(problem, parts, objective):
    assert dc.verify(problem, {"parts": parts}).objective == objective


@pytest.mark.parametrize(
    ("problem", "parts", "words"),
    [
        (dc.TreeCover(GRAPH), [tree("ab")], "required edge ('c', 'd') is not touched"),
        (dc.TreeCover(GRAPH), [tree("ab", "cd")], "not connected"),
        (dc.TreeCover(GRAPH), [tree("ab", "bc", "ca")], "has a cycle"),
        (dc.TreeCover(GRAPH), [tree("bc", "bc")], "repeats an edge"),
        (dc.TreeCover(GRAPH), [tree("bd")], "edge ('b', 'd') is not in the graph"),
        (dc.TreeCover(GRAPH), [tree("bz")], "node 'z' is not in the graph"),
        (dc.TreeCover(GRAPH), [tree("ab"), tree("cd")], "one part, not 2"),
        (dc.TreeCover(GRAPH), [], "one part, not 0"),
        (dc.TreeCover(GRAPH, root="d"), [tree("bc")], "root must be 'd'"),
        (dc.TreeCover(GRAPH, terminals=["d"]), [tree("bc")], "terminal 'd' is in no part"),
        (dc.TreeCover(GRAPH), [tree("bc", weights=[1])], "but they are [2.0]"),
        (dc.TreeCover(GRAPH), [tree("bc", nodes=list("bcd"))], "lists node 'd'"),
        (dc.TourCover(GRAPH), [walk("bc")], "not closed"),
        (dc.TourCover(GRAPH), [walk("bcb", edges=[["b", "c"]])], "not the steps of one walk"),
        (dc.DirectedTreeCover(GRAPH), [tree("cb")], "('c', 'b') is not in the graph"),
        (dc.DirectedTreeCover(GRAPH), [tree("ac", "bc")], "no arc enters 'b'"),
        (dc.MinMaxTree(GRAPH, k=1), [tree("ab"), tree("cd")], "2 parts, but k is 1"),
        (dc.MinMaxTree(GRAPH, k=2), [tree("ab", "bc")], "node 'd' is in no part"),
        (dc.MinMaxTree(GRAPH, roots=["a", "b"]), [tree("ab"), tree("cd")], "is not a root"),
        (dc.MinMaxTour(GRAPH, roots=["a", "d"]), [walk("aba"), walk("aca")], "no entry left"),
        (dc.BoundedTree(GRAPH, 3.9), [tree("ab"), tree("cd")], "weight 4 is above 3.9"),
        (dc.MixedBounds(GRAPH, [4, 0.5]), [tree("ab"), tree("cd")], "leave is 0.5"),
        (dc.MixedBounds(GRAPH, [4, 1]), [tree("ab", bound=4), tree("cd", bound=4)], "more often"),
        (dc.StrongPath(GRAPH, [7]), [walk("babcd")], "too heavy"),
        (dc.StrongTree(TWO, [1, 1]), [tree("ab")], "min 9 is above 1"),
        (dc.WeakTree(TWO, [0, 1]), [tree("ab", edge_ids=[0])], "too heavy"),
    ],
)
def test_rejects(problem, parts, words):
    with pytest.raises(dc.InvalidCoverError) as caught:
        dc.verify(problem, {"parts": parts})
    assert words in str(caught.value)


@pytest.mark.parametrize("claim", [{"objective": 1}, {"lower_bound": 3}])
def test_rejects_a_false_summary(claim):
    with pytest.raises(dc.InvalidCoverError, match="stated"):
        dc.verify(dc.TreeCover(GRAPH), {"parts": [tree("bc")], **claim})


@pytest.mark.parametrize(
    "claim",
    [[], {}, {"parts": [3]}, {"parts": [{"edges": ["ab"]}]}, {"parts": [], "format_version": 2}],
)
def test_refuses_what_is_no_solution(claim):
    with pytest.raises(dc.InputError):
        dc.verify(dc.TreeCover(GRAPH), claim)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, "not a Solution"),
        (dc.Solution([[0, 1]]), "not a Piece"),
        (dc.Solution([dc.Piece(9)]), "no node number"),
        (dc.Solution([dc.Piece(1, np.array([-1]))]), "no edge number"),
        (dc.Solution([dc.Piece(1, np.array([1, 2, 0, 1]))]), "is no walk"),
        (dc.Solution([dc.Piece(1, np.array([1, 1]))], lower_bound=5), "above the cover's value"),
    ],
)
def test_an_algorithms_false_answer_is_caught(answer, words):
    with pytest.raises(dc.InvalidCoverError, match=words):
        run(dc.TourCover(GRAPH), lambda problem, context: answer)


def test_a_users_algorithm_gets_a_proved_bound():
    def everything(problem, context):
        return dc.Solution([dc.Piece.tree(problem, ["ab", "bc", "cd"])])

    result = run(dc.TreeCover(GRAPH), everything)
    assert result.objective == 7
    assert 0 < result.lower_bound <= 2


def test_an_interrupted_run_keeps_its_best():
    def impatient(problem, context):
        context.report([dc.Piece.tree(problem, ["ab", "bc"])], lower_bound=2)
        raise KeyboardInterrupt

    result = dc.solve(dc.TreeCover(GRAPH), algorithm=impatient)
    assert (result.status, result.objective, result.lower_bound) == ("feasible", 3, 2)
    assert "interrupted" in result.message


def test_the_checker_imports_no_algorithm():
    source = ast.parse((Path(dc.__file__).parent / "check" / "covers.py").read_text())
    modules = {node.module for node in ast.walk(source) if isinstance(node, ast.ImportFrom)}
    ours = {name.split(".")[1] for name in modules if name.startswith("distcover")}
    assert ours == {"basics", "check", "errors", "graph", "problems", "result", "solution"}


@pytest.mark.parametrize("scale", [1, 1e-9, 1e9, 0.1])
def test_bounds_round_up_to_the_weights_unit_and_never_past_it(scale):
    unit = common_unit(np.array([6, 15, 0, 21]) * scale)
    assert unit.certify(3.5 * scale) == pytest.approx(6 * scale)
    assert unit.certify(6 * scale * (1 + 1e-13)) <= 6 * scale
    assert common_unit(np.random.default_rng(0).random(50) * scale).size == 0
