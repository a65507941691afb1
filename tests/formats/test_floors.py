"""Floors know their cells, wherever they came from and whatever was done to them."""

import pickle

import numpy as np
import pytest

import distcover as dc
from distcover.formats import transform

CELLS = [[0, 1, 0, 0], [1, 1, 0, 1], [0, 0, 0, 0]]


def cells_of(graph):
    return list(zip(graph.floor.columns.tolist(), graph.floor.rows.tolist(), strict=True))


@pytest.mark.parametrize(
    "change",
    [
        lambda graph: graph,
        lambda graph: transform(graph, largest_component=True),
        lambda graph: graph.with_weights("hops").with_edges(np.arange(3)),
        lambda graph: pickle.loads(pickle.dumps(graph)),
    ],
)
def test_a_floor_keeps_its_cells(change):
    graph = change(dc.Graph.from_floor(CELLS, free=0))
    assert [f"{x}_{y}" for x, y in cells_of(graph)] == list(graph.names)
    assert graph.coordinates.tolist() == list(map(list, cells_of(graph)))
    assert not graph.floor.rows.flags.writeable


def test_only_grids_are_floors():
    for graph in (dc.generate("grid", n=30), dc.read("instances/floor.map")):
        cells = np.array(cells_of(graph))
        assert (np.abs(cells[graph.tails] - cells[graph.heads]).sum(axis=1) == 1).all()
    assert dc.generate("delaunay", n=30).floor is None


def test_labels_take_a_plain_list():
    assert dc.Graph.from_floor(CELLS, free=0).labels([1, 0]) == ["2_0", "0_0"]
