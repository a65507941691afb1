import networkx as nx
import numpy as np
import pytest
from scipy.spatial import ConvexHull

import distcover as dc
from distcover.formats import transform
from tests.formats.samples import SAMPLES, edges, refusal, save

RANDOM = np.random.default_rng(0).uniform(0, 50, (40, 3))
POINT_SETS = {
    "plane": RANDOM[:, :2],
    "space": RANDOM,
    "far from the origin": RANDOM[:, :2] + 1e9,
    "clusters": np.vstack((RANDOM[:20, :2], RANDOM[20:, :2] + 1000)),
    "line": np.outer(RANDOM[:, 0], [1, 2]),
    "repeats": np.repeat(RANDOM[:6, :2], 3, axis=0),
    "one": [[1, 1]],
    "two": [[1, 1], [2, 2]],
}


def spanning_weight(graph):
    return nx.minimum_spanning_tree(graph.to_networkx()).size("weight")


@pytest.mark.parametrize("name", POINT_SETS)
def test_sparse_graphs_are_connected_and_delaunay_holds_a_spanning_tree(name):
    full = dc.Graph.from_points(POINT_SETS[name])
    delaunay, nearest = transform(full, "delaunay"), transform(full, "knn:2")
    assert spanning_weight(delaunay) == pytest.approx(spanning_weight(full))
    assert nx.is_connected(delaunay.to_networkx()) and nx.is_connected(nearest.to_networkx())
    assert nearest.m <= 2 * full.n
    assert set(edges(nearest)) <= set(edges(full))
    assert (nearest.transforms, nearest.metric) == ({"sparsify": "knn:2"}, None)


def test_knn_says_what_it_adds():
    graph = transform(dc.Graph.from_points([[0, 0], [1, 0], [10, 0], [12, 0]]), "knn:1")
    assert edges(graph) == [(0, 1, 1), (1, 2, 9), (2, 3, 2)]
    assert "1 of them" in graph.notes[-1]


def test_delaunay_on_the_globe_crosses_the_date_line():
    full = dc.Graph.from_points(RANDOM[:, :2] + [160, 20], metric="haversine")
    hull = ConvexHull(full.metric.embedding).simplices.tolist()
    sides = {tuple(sorted((face[i], face[i - 1]))) for face in hull for i in range(3)}
    sparse = transform(full, "delaunay")
    assert {edge[:2] for edge in edges(sparse)} <= sides
    assert spanning_weight(sparse) == pytest.approx(spanning_weight(full))


def test_a_stored_graph_is_thinned_by_its_coordinates():
    points = dc.generate("points", 30)
    stored = points.with_edges(points.all_edges())
    assert edges(transform(stored, "delaunay")) == edges(transform(points, "delaunay"))
    assert "needs coordinates" in refusal(transform, dc.generate("random"), "knn:3")


def test_the_largest_component_keeps_names_terminals_and_places(tmp_path):
    text = SAMPLES["steiner.gr"].replace("E 1 2", "E 4 2")
    graph = dc.read(save(tmp_path, "g.stp", text), largest_component=True)
    assert edges(graph) == [("4", "2", 0), ("2", "3", 7)]
    assert graph.labels(graph.listed) == ["3"]
    assert graph.position(graph.node("2")) == {"x": 5, "y": 6}
    assert graph.transforms == {"largest_component": True}
    assert "3 of the 4 nodes and 1 of the 2 listed terminals" in graph.notes[-1]
