"""Graphs from Python objects."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse

import distcover as dc
from distcover.graph import as_graph
from tests.formats.samples import edges, refusal

MATRIX = np.array([[5, 2, 0], [2, 0, 3], [0, 3, 0]])
PATH = [(0, 1, 2), (1, 2, 3)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_nodes_come_back_as_the_same_objects(kind):
    nodes = [object(), (1, 2), frozenset("a"), 7, "7"]
    source = kind()
    nx.add_path(source, nodes, length=np.float32(2), time=Fraction(1, 2))
    source.add_edge(nodes[0], nodes[1], length="1.5", time=1)
    graph = dc.Graph.from_networkx(source, ["length", "time"])
    assert (graph.m, graph.directed) == (source.number_of_edges(), source.is_directed())
    assert type(graph.to_networkx()) is kind
    result = dc.solve("tree-cover", source, terminals="all", weight="length", algorithm="exact")
    assert result.objective == 7.5
    assert {id(node) for node in result.parts[0].nodes} == set(map(id, nodes))


def test_networkx_weights_are_never_guessed():
    source = nx.path_graph(3)
    assert "every edge weighs 1" in as_graph(source).notes[0]
    source.edges[0, 1]["weight"] = 2
    assert "edge ('1', '2'): 'weight' is missing" in refusal(as_graph, source)
    assert "Did you mean 'weight'" in refusal(as_graph, source, "wieght")
    assert "several" in refusal(as_graph, nx.Graph([(0, 1, {"length": 1, "time": 2})]))


def test_networkx_positions_are_kept():
    source = nx.random_geometric_graph(5, 0.5, seed=1)
    assert as_graph(source).coordinates.tolist() == [source.nodes[i]["pos"] for i in range(5)]


@pytest.mark.parametrize(
    "source",
    [
        MATRIX,
        sparse.csr_array(MATRIX),
        sparse.lil_matrix(MATRIX),
        PATH,
        [(0, 1, {"cost": 2}), (1, 2, {"cost": 3})],
        pa.table({"cost": [2, 3], "to": [1, 2], "from": [0, 1]}),
        pd.DataFrame(PATH, columns=["source", "target", "weight"]).astype({"source": "category"}),
        pd.DataFrame(PATH),
    ],
    ids=range(8),
)
def test_every_kind_of_object_gives_the_same_path(source):
    assert edges(as_graph(source)) == PATH
    assert edges(as_graph(source, "hops")) == [(0, 1, 1), (1, 2, 1)]


def test_zeros_and_direction_in_matrices():
    assert edges(dc.Graph.from_numpy(MATRIX, "abc", zero_is_edge=True))[1] == ("a", "c", 0)
    stored = dc.Graph.from_scipy(sparse.coo_array(([0.0], ([1], [0])), shape=(2, 2)))
    assert (edges(stored), stored.directed) == ([(1, 0, 0)], True)
    assert edges(dc.Graph.from_numpy([[0, np.inf], [4, 0]])) == [(1, 0, 4)]


def test_pandas_points_and_matrices_are_named_by_the_index():
    points = pd.DataFrame({"x": [0, 3], "y": [0, 4]}, index=["a", "b"])
    matrix = pd.DataFrame([[0, 5], [5, 0]], index=["a", "b"], columns=["a", "b"])
    assert edges(as_graph(points)) == edges(as_graph(matrix)) == [("a", "b", 5)]


def test_a_graph_does_not_change_with_the_array_it_came_from():
    points = np.array([[0.0, 0.0], [3.0, 4.0], [3.0, 0.0]])
    graph = as_graph(points)
    points[1] = 9
    assert edges(graph)[0] == (0, 1, 5)


def test_a_graph_can_pick_among_its_weights():
    graph = dc.generate("multi-weight", 5)
    picked = dc.TreeCover(graph, weight="time,hops").graph
    assert picked.weight_names == ("time", "hops")
    assert np.array_equal(picked.weights, [graph.weights[1], np.ones(graph.m)])


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("roads.csv", "distcover.read"),
        (None, "NoneType"),
        (nx.Graph(), "no nodes"),
        (-MATRIX, "non-negative"),
        (MATRIX * 1j, "real numbers"),
        (MATRIX * np.nan, "NaN"),
        (MATRIX[:2], "points or edges"),
        (np.full((3, 2), np.inf), "point 0"),
        (sparse.coo_array((10**9, 10**9)), "limit"),
        ([(1, 2, 3, 4)], "not an edge"),
        (pd.DataFrame({"u": ["a", None], "v": ["b", "c"]}), "row 1: 'u' is missing"),
        (pd.DataFrame({"u": [1], "v": [2], "cost": [np.nan]}), "row 0: 'cost' is missing"),
    ],
    ids=range(12),
)
def test_bad_objects(source, words):
    assert words in refusal(as_graph, source)
