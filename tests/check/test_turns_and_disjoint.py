"""The checker counts turns, and keeps disjoint parts apart."""

import json

import networkx as nx
import pytest
from pyarrow import csv, parquet

import distcover as dc
from distcover.solution import objective

ROOM = dc.Graph.from_floor([[0, 0, 0], [0, 0, 0]], free=0)
RING = ["0_0", "1_0", "2_0", "2_1", "1_1", "0_1", "0_0"]
COMB = ["1_0", "0_0", "0_1", "0_0", "1_0", "1_1", "2_1", "2_0"]
STAR = [("hub", leaf, 1) for leaf in "abc"]


def walks(*parts):
    return {"parts": [{"walk": list(part)} for part in parts]}


@pytest.mark.parametrize(
    ("kind", "walk", "turns", "arrivals"),
    [
        (dc.MinMaxTour, RING, 3, [1, 2, 13, 24, 25]),
        (dc.MinMaxPath, COMB, 7, [1, 12, 55, 66, 77]),
    ],
)
def test_turns_count_in_lengths_and_arrivals(kind, walk, turns, arrivals):
    problem = kind(ROOM, roots=walk[:1], turn_cost=10)
    result = dc.verify(problem, walks(walk))
    (part,), steps = result.parts, len(walk) - 1
    assert (part.turns, part.weights, part.arrivals) == (turns, [steps], arrivals)
    assert result.objective == part.length == steps + 10 * turns == objective(problem, [part.piece])
    assert dc.verify(kind(ROOM, k=1), walks(walk)).parts[0].turns == turns
    stated = result.to_dict()
    stated["parts"][0]["turns"] -= 1
    with pytest.raises(dc.InvalidCoverError, match=f"but it makes {turns}"):
        dc.verify(problem, stated)


@pytest.mark.parametrize(
    ("graph", "cost", "fault"),
    [(STAR, 0, "needs a floor"), (ROOM, -1, "from 0 to"), (ROOM, True, "from 0 to")],
)
def test_a_bad_turn_cost_is_refused(graph, cost, fault):
    with pytest.raises(dc.InputError) as caught:
        dc.MinMaxTour(graph, k=1, turn_cost=cost)
    assert fault in f"{caught.value} {caught.value.fix}"


@pytest.mark.parametrize(
    ("parameters", "parts", "fault"),
    [
        ({"roots": ["hub"] * 2}, [["hub", "a"], ["hub", "b", "hub", "c"]], None),
        ({"k": 2}, [["hub", "a"], ["hub", "b", "hub", "c"]], "'hub' is in part 1 and in part 2"),
        ({"roots": ["hub", "hub", "b"]}, [["hub", "a"], ["hub"], ["b", "hub", "c"]], "'hub' is"),
        ({"roots": ["a", "c"]}, [["a", "hub", "b"]], None),
        ({"roots": ["a", "hub"]}, [["a", "hub", "b", "hub", "c"]], "and in an idle part"),
        ({"ends": ["c", "hub"]}, [["a", "hub", "b", "hub", "c"]], "and in an idle part"),
    ],
)
def test_only_a_shared_root_lies_in_two_parts(parameters, parts, fault):
    dc.verify(dc.MinMaxPath(STAR, **parameters), walks(*parts))
    problem = dc.MinMaxPath(STAR, **parameters, disjoint=True)
    if fault is None:
        assert dc.verify(problem, walks(*parts)).objective
    else:
        with pytest.raises(dc.InvalidCoverError, match=fault):
            dc.verify(problem, walks(*parts))


def test_a_plug_in_is_held_to_disjoint_trees():
    def mine(problem, context):
        edges = [[("hub", "a")], [("hub", "b"), ("hub", "c")]]
        return dc.Solution([dc.Piece.tree(problem, each) for each in edges])

    assert dc.solve(dc.MinMaxTree(STAR, k=2), algorithm=mine).objective == 2
    with pytest.raises(dc.InvalidCoverError, match="not disjoint"):
        dc.solve(dc.MinMaxTree(STAR, k=2, disjoint=True), algorithm=mine)


@pytest.mark.parametrize("algorithm", ["even", "khani"])
@pytest.mark.parametrize(
    ("kind", "rule"),
    [(dc.MinMaxTree, "disjoint"), (dc.MinMaxTour, "disjoint"), (dc.MinMaxTour, "turn_cost")],
)
def test_the_papers_refuse(algorithm, kind, rule):
    problem = kind(ROOM, k=2, **{rule: rule == "disjoint" or 0.5})
    with pytest.raises(dc.UnsupportedError, match=rule.replace("_", " ")):
        dc.solve(problem, algorithm=algorithm)


def test_every_export_holds_the_turns(tmp_path):
    result = dc.verify(dc.MinMaxPath(ROOM, k=1, turn_cost=1), walks(COMB))
    for suffix in ("csv", "parquet", "graphml", "geojson"):
        result.save(tmp_path / f"c.{suffix}")
    for table in (csv.read_csv(tmp_path / "c.csv"), parquet.read_table(tmp_path / "c.parquet")):
        assert table["turns"].to_pylist() == [0, 1, 2, 1, 1, 1, 1, 0]
    assert nx.read_graphml(tmp_path / "c.graphml").size("turns") == 7
    (feature,) = json.loads((tmp_path / "c.geojson").read_text())["features"]
    assert feature["properties"]["turns"] == 7
