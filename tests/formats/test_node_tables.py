"""Files of service times, and of places that stand for nodes."""

import dataclasses

import numpy as np
import pytest

import distcover as dc
from distcover.formats.parameters import build_problem


@pytest.fixture
def build(tmp_path):
    def built(graph, text, key, **parameters):
        (tmp_path / "stops.csv").write_text(text)
        return build_problem("minmax-tour", graph, {key: "@stops.csv", **parameters}, tmp_path)

    return built


@pytest.fixture
def street():
    """A ring with a one-way spur to d, which cannot be left."""
    graph = dc.Graph.from_edges([("a", "b", 4), ("b", "c", 5), ("c", "a", 6), ("c", "d", 1)])
    places = [[7.40, 43.70], [7.41, 43.70], [7.41, 43.71], [7.42, 43.71]]
    return dataclasses.replace(graph, coordinates=np.array(places), geographic=True)


@pytest.mark.parametrize(
    "text",
    [
        "id,minutes\nb,30\nc,15\nd,0\n",
        "Visit (min);Name\n30;b\n15;c\n0;d\n",
        ",id,minutes\n,b,30\n,c,15\n,d,0\n",
        "b,30\nc,15\nd,0\n",
        "id,lat,lon,service\na,43.7,7.4,\nb,43.7,7.41,30\nc,43.71,7.41,15\nd,43.71,7.42,0\n",
    ],
)
def test_service_times_are_read_by_name(build, street, text):
    assert build(street, text, "service", roots="a").service.tolist() == [0, 30, 15, 0]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("id,minutes\nb,30\nz,15\n", "line 3.*'z' is not in the graph"),
        ("id,minutes\nb,30\nc,-1\nd,0\n", "line 3.*negative"),
        ("id,minutes\nb,30\nc,\nd,0\n", "service time of 'c' is missing"),
        ("id,minutes\nb,30\nd,0\n", "service time of 'c' is missing"),
        ("id,minutes\nb,30\nc,1\nb,0\n", "line 4.*second row"),
        ("id,minutes,service\nb,30,1\n", "could be 'minutes' or 'service'"),
        ("id\nb\n", "no column of times"),
    ],
)
def test_bad_service_times_are_refused(build, street, text, told):
    with pytest.raises(dc.InputError, match=told):
        build(street, text, "service", roots="a")


def test_another_column_is_named_as_unused(build, street):
    problem = build(street, "id,minutes,demand\nb,1,2\nc,1,2\nd,1,2\n", "service", roots="a")
    assert "stops.csv: 'demand' is unused" in problem.notes


@pytest.mark.parametrize(("directed", "nearest"), [(False, "d"), (True, "c")])
def test_a_place_moves_to_the_nearest_usable_node(build, street, directed, nearest):
    text = "name,lat,lon\nV001,43.7001,7.4\nV002,43.71,7.419\nV003,43.7,7.4\n"
    problem = build(street, text, "roots", directed=directed)
    assert problem.parameters["roots"] == ["a", nearest, "a"]
    move = "723.4" if directed else "80.38"
    assert any(f"the largest move is {move} m, at line 3" in note for note in problem.notes)


def test_times_at_one_node_add_up(build, street):
    text = "lat,lon,minutes\n43.7,7.41,10\n43.7001,7.41,20\n"
    assert build(street, text, "service", k=1, terminals="b").service.sum() == 30


def test_names_that_disagree_with_their_places_are_a_caveat(build, street):
    problem = build(street, "id,lat,lon\na,43.71,7.42\n", "terminals", k=1)
    assert any("line 2 is far from node 'a'" in note for note in problem.notes)


def test_places_that_the_graph_cannot_hold_are_refused(build, street):
    with pytest.raises(dc.InputError, match=r"line 2.*swapped"):
        build(street, "lat,lon\n7.4,43.7\n", "terminals", k=1)
    with pytest.raises(dc.InputError, match="the graph has none"):
        build(dc.Graph.from_edges([("a", "b", 1)]), "lat,lon\n43.7,7.4\n", "terminals", k=1)
