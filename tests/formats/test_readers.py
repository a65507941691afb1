"""The formats of benchmark sets and graph tools, and their limits."""

import gzip
import math
import tracemalloc

import numpy as np
import pytest

import distcover as dc
from distcover.basics import size_limits as limits
from distcover.formats import companion_files
from tests.formats.samples import SAMPLES, edges, refusal, save

EXPECTED = {
    "dicts.edgelist": (None, [("a", "b", 1.5), ("b", "c", 2)]),
    "points.tsp": (False, [("1", "2", 5), ("1", "3", 1), ("2", "3", 4)]),
    "matrix.vrp": (False, [("1", "2", 1), ("1", "3", 2), ("2", "3", 3)]),
    "cycle.hcp": (False, [("1", "2", 1), ("1", "3", 1)]),
    "steiner.gr": (False, [("1", "2", 0), ("2", "3", 7)]),
    "twice.col": (False, [("1", "2", 1), ("2", "3", 1), ("3", "3", 1)]),
    "arcs.gr": (True, [("1", "2", 5), ("2", "1", 5), ("2", "3", 1)]),
    "sparse.mtx": (False, [("2", "1", 1.5), ("3", "2", 2)]),
    "dense.mtx": (True, [("2", "1", 3), ("1", "2", 4)]),
    "roads_net.tntp": (True, [("1", "2", 1.5), ("2", "3", 2)]),
    "streets.graphml": (True, [("007", "7", 1.5), ("007", "7", 2), ("7", "7", 9)]),
    "net.gml": (False, [("A & B", "C", 1), ("C", "A & B", 1)]),
    "net.json": (True, [("7", "007", 1.5)]),
    "solomon.txt": (False, [("0", "1", 5), ("0", "2", 3), ("1", "2", 4)]),
    "osrm.json": (
        True,
        [("0", "1", 60), ("1", "0", 70), ("1", "2", 40), ("2", "0", 100), ("2", "1", 50)],
    ),
    "google.json": (True, [("A", "B", 61)]),
    "routes.json": (True, [("0", "1", 4), ("1", "0", 3.5)]),
    "lines.csv": (None, [("0_0", "3_5", 6), ("3_5", "4_7", 3)]),
    "room.map": (False, [("0_0", "1_0", 1), ("1_0", "1_1", 1), ("1_1", "2_1", 1)]),
}


def sample(folder, name, old="", new="", **options):
    assert old in SAMPLES[name]
    return dc.read(save(folder, name, SAMPLES[name].replace(old, new)), **options)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_format_is_known_by_its_content(tmp_path, name):
    packed = gzip.compress(SAMPLES[name].replace("\n", "\r\n").encode("utf-16"))
    for graph in (sample(tmp_path, name), dc.read(save(tmp_path, "nameless.gz", packed))):
        assert (graph.directed, edges(graph)) == EXPECTED[name]


@pytest.mark.parametrize("name", SAMPLES)
def test_hops_works_everywhere_and_a_wrong_weight_nowhere(tmp_path, name):
    graph = sample(tmp_path, name, weight="hops")
    assert graph.weight_names == ("hops",)
    assert {edge[2] for edge in edges(graph)} == {1}
    assert "no weight 'toll'" in refusal(sample, tmp_path, name, weight="toll")


def test_terminals_depots_and_coordinates_are_kept(tmp_path):
    steiner, routing = sample(tmp_path, "steiner.gr"), sample(tmp_path, "matrix.vrp")
    assert (steiner.n, steiner.labels(steiner.listed)) == (4, ["3", "1"])
    assert (steiner.position(0), steiner.position(1)) == ({}, {"x": 5, "y": 6})
    assert routing.labels(routing.listed) == ["2", "1", "3"]
    assert routing.position(2) == {"x": 0, "y": 1}
    for name, x in (("streets.graphml", -122.5), ("net.gml", 1.5)):
        graph = sample(tmp_path, name)
        assert (graph.position(0)["x"], graph.position(1), graph.geographic) == (x, {}, True)
    assert not sample(tmp_path, "streets.graphml", "epsg:4326", "epsg:32610").geographic


@pytest.mark.parametrize(
    ("name", "side", "content"),
    [
        ("roads_net.tntp", "roads_node.tntp", "node X Y ;\n2 5 6 ;\n"),
        ("arcs.gr", "arcs.co", "p aux sp co 3\nv 2 5 6\n"),
    ],
)
def test_coordinates_come_from_a_file_beside(tmp_path, name, side, content):
    assert companion_files(tmp_path / name) == []
    path = save(tmp_path, side, content)
    assert companion_files(tmp_path / name) == [path]
    assert sample(tmp_path, name).position(1) == {"x": 5, "y": 6}


def test_repeated_gml_labels_give_way_to_ids(tmp_path):
    assert list(sample(tmp_path, "net.gml", "A &amp; B", "C").names) == ["0", "1"]


def test_an_undirected_edge_among_arcs_runs_both_ways(tmp_path):
    graph = sample(tmp_path, "steiner.gr", "EDGES 2\nE 1 2 0", "A 1 2 0")
    assert (graph.directed, edges(graph)) == (True, [("1", "2", 0), ("2", "3", 7), ("3", "2", 7)])


def test_json_links_may_point_by_position(tmp_path):
    text = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}'
    assert edges(dc.read(save(tmp_path, "d3.json", text))) == [("b", "a", 1)]


def test_set_cover_is_reduced_as_in_the_paper(tmp_path):
    graph = dc.read(save(tmp_path, "scp.txt", SAMPLES["cover.scp"]), format="orlib-scp")
    costs = [("root", "s1", 5), ("root", "s2", 6), ("root", "s3", 7)]
    free = [("s1", "e1"), ("s3", "e1"), ("s2", "e2"), ("e1", "f1"), ("e2", "f2")]
    assert (graph.directed, edges(graph)) == (True, costs + [(*arc, 0) for arc in free])


def tsplib(folder, n, kind, body, **options):
    text = f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: {kind}\n{body}\n"
    return [edge[2] for edge in edges(dc.read(save(folder, "t.tsp", text), **options))]


@pytest.mark.parametrize(
    ("kind", "point", "rounded", "real"),
    [
        ("EUC_2D", "1.5 2", 3, 2.5),
        ("EUC_3D", "1 1 1", 2, math.sqrt(3)),
        ("CEIL_2D", "1 1", 2, math.sqrt(2)),
        ("CEIL_3D", "1 1 1", 2, math.sqrt(3)),
        ("FLOOR_2D", "2 2", 2, math.sqrt(8)),
        ("FLOOR_3D", "1 1 1", 1, math.sqrt(3)),
        ("EXACT_2D", "1.5 2", 2.5, 2.5),
        ("MAN_2D", "1.2 -2", 3, 3.2),
        ("MAN_3D", "1.2 -2 1.4", 5, 4.6),
        ("MAX_2D", "1.2 -2.4", 2, 2.4),
        ("MAX_3D", "1.2 -2 3.6", 4, 3.6),
        ("ATT", "10 0", 4, math.sqrt(10)),
        ("GEO", "0 -1.30", 167, 6378.388 * 3.141592 * 1.5 / 180),
        ("XRAY1", "359 0.5 0.25", 100, 100),
        ("XRAY2", "1 0.5 1", 87, 100 / 1.15),
    ],
)
def test_tsplib_weight_types(tmp_path, kind, point, rounded, real):
    body = f"NODE_COORD_SECTION\n1 {'0 ' * len(point.split())}\n2 {point}"
    assert tsplib(tmp_path, 2, kind, body) == [rounded]
    assert tsplib(tmp_path, 2, kind, body, round=False) == [pytest.approx(real)]


@pytest.mark.parametrize(
    ("storage", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1\n-1 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_tsplib_layouts(tmp_path, storage, numbers):
    body = f"EDGE_WEIGHT_FORMAT: {storage}\nEDGE_WEIGHT_SECTION\n{numbers}"
    assert tsplib(tmp_path, 4, "EXPLICIT", body) == [1, 2, 3, 4, 5, 6]


def test_negative_entries_read_only_as_hops(tmp_path):
    message = refusal(sample, tmp_path, "sparse.mtx", "1.5", "-1.5")
    assert all(word in message for word in ("line 5", "negative", "--weight hops"))
    assert np.array_equal(
        sample(tmp_path, "sparse.mtx", "1.5", "-1", weight="hops").weights, [[1, 1]]
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("points.tsp", "0002 3 4\n", "", ["line 3", "says 3 nodes", "cut short"]),
        ("points.tsp", "0002", "0003", ["line 8", "twice"]),
        ("points.tsp", "EUC_2D", "EUC2D", ["line 4", "Did you mean 'EUC_2D'"]),
        ("matrix.vrp", "1 2\n3\n", "1 2\n", ["says 3 weights"]),
        ("steiner.gr", "e 2 3 7\n", "", ["line 3", "says 2 edges"]),
        ("steiner.gr", "T 1\n", "T 5\n", ["line 13", "from 1 to 4"]),
        ("steiner.gr", "e 2 3 7", "e 2 3", ["line 5", "missing"]),
        ("twice.col", "e 3 3\n", "", ["line 2", "says 5 edges"]),
        ("arcs.gr", "a 2 3 1\n", "", ["line 2", "says 3 arcs"]),
        ("sparse.mtx", "3 2 2\n", "", ["line 3", "says 3 entries"]),
        ("sparse.mtx", "3 3 3", "3 4 3", ["3 by 4"]),
        ("roads_net.tntp", "LINKS> 2", "LINKS> 3", ["line 2", "says 3 links"]),
        ("room.map", "T.G\n", "", ["line 2", "says 2 rows"]),
        ("room.map", "T.G", "T.", ["line 6", "is 3 wide"]),
        ("cover.scp", " 1 2\n", "\n", ["says 2 rows"]),
        ("streets.graphml", "</graph></graphml>", "", ["broken"]),
        ("streets.graphml", ">2<", ">-2<", ["line 10", "negative"]),
        ("streets.graphml", '<node id="7"/>', "", ["line 9", "not a declared node"]),
        ("net.gml", "]\n]\n", "]\n", ["line 1", "never closed"]),
        ("net.json", "1.5", "NaN", ["edge 1", "not a finite number"]),
        ("solomon.txt", " 500 20", " 20", ["line 12", "service time"]),
        ("osrm.json", '"Ok"', '"TooBig"', ["answered 'TooBig'"]),
        ("osrm.json", "[70, 0, 40]", "[70, 0]", ["3 origins but 2 destinations"]),
        ("osrm.json", "70", "-70", ["from place 1 to 0", "negative"]),
        ("google.json", '["A", "B"],\n', '["A", "C"],\n', ["origins are not the destinations"]),
        ("google.json", "ZERO_RESULTS", "NOT_FOUND", ["from place 1 to 0", "address"]),
        ("routes.json", '{"duration": "0s"}, ', "", ["3 elements for 2 places"]),
        ("routes.json", '"status": {}', '"status": {"code": 3}', ["element 1", "answered"]),
        ("lines.csv", "(3 7, 4", "(3 8, 4", ["line 3", "do not meet"]),
        ("lines.csv", "3 4,", "3,", ["line 2", "no line"]),
        ("streets.graphml", '"directed"', '"direct"', ["line 6", "Did you mean 'directed'"]),
        ("streets.graphml", '<node id="7"/>', '<locator href="x"/>', ["line 8", "another file"]),
        ("net.gml", "graph [", "graph [ directed 2", ["directed is '2'"]),
        ("twice.col", "p edge", "p cnf", ["line 2", "not a graph"]),
        ("dicts.edgelist", "1.5", "print(1)", ["line 1", "not a finite number"]),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, name, old, new, words):
    message = refusal(sample, tmp_path, name, old, new)
    assert all(word in message for word in [name, *words]), message


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("points.tsp", "DIMENSION:3", "DIMENSION:1000000000"),
        ("matrix.vrp", "DIMENSION : 3", "DIMENSION : 1000000"),
        ("steiner.gr", "nodes 4", "nodes 1000000000"),
        ("twice.col", "edge 4", "edge 1000000000"),
        ("arcs.gr", "sp 3 3", "sp 3 1000000000"),
        ("sparse.mtx", "3 3 3", "1000000000 1000000000 3"),
        ("dense.mtx", "2 2", "1000000 1000000"),
        ("roads_net.tntp", "NODES> 3", "NODES> 1000000000"),
        ("room.map", "width 3", "width 1000000000"),
        ("cover.scp", "2 3\n", "1000000000 3\n"),
    ],
)
def test_a_huge_header_is_refused_before_allocating(tmp_path, name, old, new):
    sample(tmp_path, name)
    tracemalloc.start()
    try:
        assert "limit" in refusal(sample, tmp_path, name, old, new)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_a_file_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 1000)
    path = save(tmp_path, "g.csv.gz", gzip.compress(b"a,b\n" * 1_000_000))
    assert "larger than the limit" in refusal(dc.read, path)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.json", '{"nodes": ' + "[" * 100_000),
        ("g.gml", "graph [ " * 100_000),
        ("g.graphml", "<graphml>" + "<a>" * 100_000),
    ],
    ids=["json", "gml", "xml"],
)
def test_deep_nesting_is_refused(tmp_path, name, text):
    assert "nested more than" in refusal(dc.read, save(tmp_path, name, text))


def test_xml_entities_are_never_followed(tmp_path):
    outside = save(tmp_path, "outside.txt", "123456")
    body = SAMPLES["streets.graphml"].partition("\n")[2].replace(">1.5<", ">&e;<")
    for doctype in (
        f'[<!ENTITY e SYSTEM "{outside.as_uri()}">]',
        '[<!ENTITY e "1">]',
        f'SYSTEM "{outside.as_uri()}"',
    ):
        path = save(tmp_path, "g.graphml", f"<!DOCTYPE graphml {doctype}>{body}")
        assert "XML entity 'e'" in refusal(dc.read, path)
