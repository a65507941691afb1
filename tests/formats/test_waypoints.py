"""Waypoints lead a robot along its walk, and every output has the map's own x and y."""

import csv
import json
import math
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

import distcover as dc
from distcover.cli import app
from tests.formats.test_robot_maps import ros_map

PIXELS = 255 * np.array([[1, 1, 1, 1], [1, 0, 1, 1], [1, 1, 1, 0], [1, 0, 1, 1]])


def answer(problem, *walks):
    parts = [
        {"root": walk[0], "walk": walk, "edges": list(map(list, pairwise(walk)))} for walk in walks
    ]
    return dc.verify(problem, {"parts": parts})


def test_waypoints_are_the_start_the_turns_and_the_end():
    graph = dc.Graph.from_floor([[0, 0, 0], [0, 1, 0]], free=0, cell_size=2)
    problem = dc.MinMaxPath(graph, roots=["1_0", "2_1"])
    result = answer(problem, ["1_0", "2_0", "1_0", "0_0", "0_1"], ["2_1"])
    down = -math.pi / 2
    assert result.waypoints() == [
        *((1, 1, 3, 3, 0), (1, 2, 5, 3, math.pi), (1, 3, 1, 3, down), (1, 4, 1, 1, down)),
        (2, 1, 5, 1, 0),
    ]


@pytest.mark.parametrize("yaw", [0, 0.7, -math.pi])
def test_driving_by_the_headings_passes_every_cell_of_the_walk(tmp_path, yaw):
    path, out = ros_map(tmp_path, PIXELS, origin=[3, -4, yaw]), tmp_path / "robots.csv"
    flags = ["--roots", "0_0,3_3", "--algorithm", "even", "--json", "--waypoints", str(out)]
    printed = CliRunner().invoke(app, ["solve", "minmax-tour", str(path), *flags]).stdout
    graph, rows = dc.read(path), list(csv.DictReader(out.read_text().splitlines()))
    assert list(rows[0]) == ["part", "step", "x", "y", "heading"]
    for number, part in enumerate(json.loads(printed)["parts"], 1):
        own = [row for row in rows if row["part"] == str(number)]
        places = [complex(float(row["x"]), float(row["y"])) for row in own]
        driven = places[:1]
        for row, (start, end) in zip(own, pairwise(places), strict=False):
            step = 0.5 * np.exp(1j * float(row["heading"]))
            driven += [start + (i + 1) * step for i in range(round(abs(end - start) / 0.5))]
        assert driven == pytest.approx(graph.coordinates[graph.nodes(part["walk"])] @ (1, 1j))


@pytest.mark.parametrize(
    ("scale", "ends"), [({}, [[0, 0], [0, 1]]), ({"cell_size": 2}, [[1, 3], [1, 1]])]
)
def test_graphml_and_waypoints_agree_on_the_frame(tmp_path, scale, ends):
    graph = dc.Graph.from_floor([[0, 1], [0, 1]], free=0, **scale)
    result = answer(dc.MinMaxPath(graph, k=1), ["0_0", "0_1"])
    result.save(tmp_path / "a.graphml")
    nodes = nx.read_graphml(tmp_path / "a.graphml").nodes.values()
    assert [[node["x"], node["y"]] for node in nodes] == ends
    assert [[point.x, point.y] for point in result.waypoints()] == ends
    assert math.sin(result.waypoints()[0].heading) == np.sign(ends[1][1] - ends[0][1])


@pytest.mark.parametrize(
    ("scale", "places"),
    [({}, [[[0, 2], [0, 1]], [2, 2]]), ({"cell_size": 2}, [[[1, 5], [1, 3]], [5, 5]])],
)
def test_geojson_has_the_top_row_on_top(tmp_path, scale, places):
    graph = dc.Graph.from_floor([[0, 1, 0], [0, 1, 1], [1, 1, 1]], free=0, **scale)
    answer(dc.MinMaxPath(graph, k=2), ["0_0", "0_1"], ["2_0"]).save(tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert [feature["geometry"]["coordinates"] for feature in features] == places


@pytest.mark.parametrize(
    ("problem", "instance", "name", "words"),
    [
        (dc.MinMaxTree, "floor.map", "a.csv", "trees, which have no waypoints"),
        (dc.MinMaxTour, "floor.csv", "a.csv", "need a floor"),
        (dc.MinMaxTour, "floor.map", "a.txt", "cannot write '.txt'"),
    ],
)
def test_waypoints_need_walks_on_a_floor(tmp_path, problem, instance, name, words):
    result = dc.solve(problem(dc.read(f"instances/{instance}"), k=2), algorithm="even")
    with pytest.raises(dc.InputError, match=words):
        result.waypoints(tmp_path / name)
