"""OpenStreetMap extracts, and the shapes of roads."""

import bz2
import gzip

import networkx as nx
import numpy as np
import osmium
import pytest

import distcover as dc
from distcover.formats import osm
from tests.formats.maps import degrees, extract
from tests.formats.samples import save

KILOMETRE = {1: (0, 0), 2: (0, 1000)}
#: A street with a bend at 2, which a one-way street leaves at 3.
FORK = (
    {1: (0, 0), 2: (0, 300), 3: (400, 300), 4: (400, 900), 5: (900, 300)},
    ([1, 2, 3, 4], "highway=residential"),
    ([3, 5], "highway=primary", "oneway=yes"),
)


def arcs(graph):
    pairs = zip(graph.labels(graph.tails), graph.labels(graph.heads), strict=True)
    return dict(zip(pairs, graph.weights[0].tolist(), strict=True))


def read(folder, *content, **options):
    return dc.read(save(folder, "map.osm", extract(*content)), **options)


@pytest.mark.parametrize(
    ("travel", "tags", "forward", "backward"),
    [
        ("car", "highway=residential", 30, 30),
        ("car", "highway=primary oneway=yes", 60, None),
        ("car", "highway=primary oneway=true", 60, None),
        ("car", "highway=primary oneway=1", 60, None),
        ("car", "highway=primary oneway=-1", None, 60),
        ("car", "highway=primary oneway=reversible", None, None),
        ("car", "highway=primary oneway=alternating", 60, 60),
        ("car", "highway=tertiary junction=roundabout", 40, None),
        ("car", "highway=tertiary junction=roundabout oneway=no", 40, 40),
        ("car", "highway=motorway", 100, None),
        ("car", "highway=motorway maxspeed=none", 100, None),
        ("car", "highway=primary maxspeed=30mph", 48.28, 48.28),
        ("car", "highway=primary maxspeed=70 maxspeed:backward=40", 70, 40),
        ("car", "highway=primary maxspeed=50;30", 30, 30),
        ("car", "highway=primary maxspeed=DE:urban", 50, 50),
        ("car", "highway=primary maxspeed=DE:zone30", 30, 30),
        ("car", "highway=service maxspeed=walk", 5, 5),
        ("car", "highway=service maxspeed=0", 15, 15),
        ("car", "highway=service access=private", None, None),
        ("car", "highway=service access=destination", 15, 15),
        ("car", "highway=service access=no motorcar=yes", 15, 15),
        ("car", "highway=service access=yes motor_vehicle=no", None, None),
        ("car", "highway=service vehicle:backward=no", 15, None),
        ("car", "highway=footway access=yes", None, None),
        ("car", "highway=pedestrian motor_vehicle=destination", 10, 10),
        ("car", "highway=construction", None, None),
        ("bike", "highway=primary oneway=yes maxspeed=80", 15, None),
        ("bike", "highway=primary oneway=yes oneway:bicycle=no", 15, 15),
        ("bike", "highway=primary oneway=yes cycleway=opposite_lane", 15, 15),
        ("bike", "highway=primary motor_vehicle=no", 15, 15),
        ("bike", "highway=trunk motorroad=yes", None, None),
        ("bike", "highway=footway", None, None),
        ("bike", "highway=footway bicycle=dismount", 5, 5),
        ("bike", "highway=cycleway", 15, 15),
        ("foot", "highway=primary oneway=yes junction=roundabout", 5, 5),
        ("foot", "highway=steps", 2.5, 2.5),
        ("foot", "highway=motorway", None, None),
        ("foot", "highway=cycleway", None, None),
        ("foot", "highway=cycleway foot=designated", 5, 5),
        ("foot", "highway=track access=private foot=yes", 5, 5),
    ],
)
def test_tags_give_the_speed_in_each_direction(tmp_path, travel, tags, forward, backward):
    nodes, other = KILOMETRE | {3: (9, 9), 4: (99, 9)}, ([3, 4], "highway=residential")
    minutes = arcs(read(tmp_path, nodes, ([1, 2], *tags.split()), other, travel=travel))
    speeds = [60 / minutes.get(pair, np.inf) for pair in (("1", "2"), ("2", "1"))]
    assert speeds == pytest.approx([forward or 0, backward or 0], rel=1e-4)


def test_junctions_are_nodes_and_bends_are_shapes(tmp_path):
    graph = read(tmp_path, *FORK, weight="length")
    lengths = {("1", "3"): 700, ("3", "1"): 700, ("3", "4"): 600, ("4", "3"): 600, ("3", "5"): 500}
    assert arcs(graph) == pytest.approx(lengths, abs=0.1)
    back = graph.find_edges(graph.nodes("3"), graph.nodes("1"), directed=True)
    assert graph.lines(back)[0].tolist() == [list(degrees(*FORK[0][node])) for node in (3, 2, 1)]
    assert any("turn restrictions" in note for note in graph.notes)


def test_every_container_gives_the_same_graph(tmp_path):
    text = extract(*FORK)
    plain = save(tmp_path, "plain.osm", text)
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        for item in osmium.FileProcessor(plain):
            writer.add(item)
    shuffled = extract(dict(reversed(FORK[0].items())), *FORK[1:], ways_first=True)
    files = {
        "map.osm.gz": gzip.compress(text.encode()),
        "map.osm.bz2": bz2.compress(text.encode()),
        "map": (tmp_path / "map.osm.pbf").read_bytes(),
        "overpass.xml": shuffled,
        "notepad.osm": text.encode("utf-16"),
    }
    for name, content in files.items():
        assert arcs(dc.read(save(tmp_path, name, content))) == arcs(dc.read(plain)), name


def test_a_way_ends_where_the_extract_lacks_its_nodes(tmp_path):
    nodes = KILOMETRE | {-4: (0, 3000), -5: (0, 4000)}
    graph = read(tmp_path, nodes, ([1, 2, 2, 3, -4, -5], "highway=primary", "oneway=yes"))
    assert arcs(graph) == pytest.approx({("1", "2"): 1, ("-4", "-5"): 1}, rel=1e-4)
    assert "lacks 1 point" in graph.notes[0]


@pytest.mark.parametrize(
    ("travel", "tags", "passes"),
    [
        ("car", "barrier=bollard", False),
        ("bike", "barrier=bollard", True),
        ("car", "barrier=bollard motorcar=yes", True),
        ("car", "barrier=gate", True),
        ("foot", "barrier=gate access=private", False),
    ],
)
def test_a_barrier_cuts_a_road(tmp_path, travel, tags, passes):
    nodes = KILOMETRE | {3: (0, 500, *tags.split())}
    graph = read(tmp_path, nodes, ([1, 3, 2], "highway=residential"), travel=travel)
    assert nx.has_path(graph.to_networkx(), "1", "2") == passes
    assert len(set(graph.names)) == graph.n


def test_an_unclear_tag_is_named(tmp_path):
    graph = read(tmp_path, KILOMETRE, ([1, 2], "highway=primary", "oneway=maybe", "maxspeed=fast"))
    assert "'oneway=maybe', 'maxspeed=fast'" in graph.notes[0]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (extract(*FORK)[:-40], {}, "not a readable OpenStreetMap extract"),
        (extract(KILOMETRE, ([1, 2], "highway=footway")), {}, "no road for travel by car"),
        (extract(*FORK), {"travel": "bicycle"}, "travel cannot be 'bicycle'"),
        (extract(*FORK).replace('way id="2"', 'way id="1" version="7"'), {}, "several versions"),
        (extract(*FORK).replace('id="2"', 'id="2" action="delete"'), {}, "editor's changes"),
        ("from,to\na,b\n", {"travel": "foot"}, "--travel is for OpenStreetMap"),
    ],
)
def test_refusals(tmp_path, content, options, cause):
    with pytest.raises(dc.InputError, match=cause):
        dc.read(save(tmp_path, "map.txt", content), **options)


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(osm, "MAX_ROAD_POINTS", 5)
    with pytest.raises(dc.InputError, match="limit of 5 points"):
        read(tmp_path, *FORK)


def test_a_sweep_varies_the_mode_of_travel(tmp_path):
    instance = {
        "path": str(save(tmp_path, "map.osm", extract(KILOMETRE, ([1, 2], "highway=road"))))
    }
    run = {"problem": "minmax-tree", "k": 1, "algorithms": ["even"], "travel": ["car", "foot"]}
    runs = dc.sweep(
        {"instances": [instance], "runs": [run]}, out=tmp_path / "out", workers=0
    ).runs()
    found = dict(zip(runs["travel"].to_pylist(), runs["objective"].to_pylist(), strict=True))
    assert found == pytest.approx({None: 2, "foot": 12}, rel=1e-4)


def test_osmnx_geometry_survives_every_transform(tmp_path):
    streets = nx.Graph()
    places = {"far": (9, 9), "a": (0, 0), "b": (2, 0), "c": (2, 2)}
    streets.add_nodes_from((name, {"x": x, "y": y}) for name, (x, y) in places.items())
    streets.add_edge("far", "far", length=1, geometry="POINT (9 9)")
    streets.add_edge("a", "b", length=3, geometry="LINESTRING (2 0, 1.5 1, 0.5 1, 0 0)")
    streets.add_edge("b", "c", length=2)
    nx.write_graphml(streets, tmp_path / "streets.graphml")
    graph = dc.read(tmp_path / "streets.graphml", largest_component=True, sparsify="knn:2")
    assert "geometry of 1 edge" in graph.notes[0]
    line = [[0, 0], [0.5, 1], [1.5, 1], [2, 0]]
    assert graph.lines(graph.all_edges()).joined().tolist() == [*line, [2, 2]]
    fields = graph.__getstate__() | {"directed": None, "two_way": np.array([True, False])}
    assert dc.Graph(**fields).as_arcs().lines(np.array([2]))[0].tolist() == line[::-1]


def test_lines_in_a_table_keep_their_shapes(tmp_path):
    text = "WKT\tlength\nLINESTRING (0 0, 1 1, 2 0)\t3\nLINESTRING (2 0, 5 0)\t3\n"
    graph = dc.read(save(tmp_path, "lines.tsv", text))
    assert graph.lines(graph.all_edges()).joined().tolist() == [[0, 0], [1, 1], [2, 0], [5, 0]]
