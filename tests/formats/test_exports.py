import csv
import gzip
import json

import networkx as nx
import pyarrow.parquet
import pytest

import distcover as dc
from distcover.formats import exports
from tests.formats.maps import degrees, extract
from tests.formats.samples import refusal, save

NAMES = ["=1+1", "007", "Köln", "-5"]


def covered(problem, *parts):
    return dc.verify(problem, dc.Solution(list(parts)))


@pytest.fixture
def tours():
    graph = dc.Graph.from_points([[0, 0], [3, 4], [3, 0], [9, 9]], NAMES)
    problem = dc.MinMaxTour(graph, k=2)
    walks = [*NAMES[:3], NAMES[0]], NAMES[3:]
    return covered(problem, *(dc.Piece.walk(problem, walk) for walk in walks))


def test_json_is_the_solution_file(tours, tmp_path):
    tours.save(tmp_path / "c.json.gz")
    saved = json.loads(gzip.decompress((tmp_path / "c.json.gz").read_bytes()))
    assert saved == tours.to_dict()
    assert dc.verify(tours.source, saved).objective == 12


def test_csv_has_every_step_and_no_formula(tours, tmp_path):
    tours.save(tmp_path / "c.csv")
    assert list(csv.reader((tmp_path / "c.csv").read_text("utf-8-sig").splitlines())) == [
        ["part", "root", "step", "source", "target", "weight", "stop", "arrival", "service"],
        ["1", "'=1+1", "1", "'=1+1", "007", "5.0", "1", "0.0", "0.0"],
        ["1", "'=1+1", "2", "007", "Köln", "4.0", "2", "5.0", "0.0"],
        ["1", "'=1+1", "3", "Köln", "'=1+1", "3.0", "3", "9.0", "0.0"],
        ["2", "-5", "1", "-5", "", "0.0", "1", "0.0", "0.0"],
    ]


def test_a_path_that_ends_at_a_stop_has_a_row_for_it(tmp_path):
    problem = dc.MinMaxPath([("a", "b", 4), ("b", "c", 5)], roots=["a"], terminals=["c"], service=7)
    dc.solve(problem).save(tmp_path / "c.csv")
    assert (tmp_path / "c.csv").read_text().splitlines()[1:] == [
        "1,a,1,a,b,4.0,,,",
        "1,a,2,b,c,5.0,,,",
        "1,a,3,c,,0.0,1,9.0,7.0",
    ]


def test_parquet_keeps_names_exactly(tours, tmp_path):
    tours.save(tmp_path / "c.parquet")
    table = pyarrow.parquet.read_table(tmp_path / "c.parquet")
    assert table["source"].to_pylist() == NAMES
    assert table["target"].to_pylist() == ["007", "Köln", "=1+1", None]
    assert json.loads(table.schema.metadata[b"distcover"])["objective"] == 12


def test_graphml_opens_in_networkx(tours, tmp_path):
    tours.save(tmp_path / "c.graphml")
    cover = nx.read_graphml(tmp_path / "c.graphml")
    assert (list(cover), cover.size("weight"), cover.graph["objective"]) == (NAMES, 12, 12)
    assert cover.nodes["-5"] == {
        "root": True,
        "x": 9,
        "y": 9,
        "part": 2,
        "stop": 1,
        "arrival": 0,
        "service": 0,
    }


def test_geojson_has_a_feature_per_part(tours, tmp_path):
    tours.save(tmp_path / "c.geojson")
    line, point = json.loads((tmp_path / "c.geojson").read_text())["features"]
    assert line["geometry"] == {
        "type": "LineString",
        "coordinates": [[0, 0], [3, 4], [3, 0], [0, 0]],
    }
    visits = {"stops": NAMES[:3], "arrivals": [0, 5, 9], "service": 0}
    assert line["properties"] == {"part": 1, "root": "=1+1", "weight": 12, **visits}
    assert point["geometry"] == {"type": "Point", "coordinates": [9, 9]}


def test_geojson_names_the_nodes_that_it_cannot_place(tmp_path):
    source = nx.path_graph("abc")
    nx.set_node_attributes(source, {"a": (0, 0), "b": (1, 1)}, "pos")
    problem = dc.MinMaxTree(source, k=1)
    covered(problem, dc.Piece.tree(problem, ["ab", "bc"])).save(tmp_path / "c.geojson")
    (tree,) = json.loads((tmp_path / "c.geojson").read_text())["features"]
    assert tree["geometry"] == {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]]]}
    assert tree["properties"]["nodes_without_coordinates"] == ["c"]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".parquet", ".graphml", ".geojson"])
def test_a_result_without_a_cover_is_written_too(tours, tmp_path, suffix):
    dc.Result(tours.source, "auto", "infeasible").save(tmp_path / f"c{suffix}")
    assert (b"part," if suffix == ".csv" else b"infeasible") in (
        tmp_path / f"c{suffix}"
    ).read_bytes()


@pytest.mark.parametrize(
    ("name", "pair", "words"),
    [
        ("c.jsn", "ab", "Did you mean '.json'"),
        ("missing/c.json", "ab", "no folder"),
        ("c.geojson", "ab", "needs coordinates"),
        ("c.graphml", "a\x1b", "control character"),
        ("c.json", (7, "7"), "both written '7'"),
    ],
)
def test_an_impossible_export_is_refused_early(tmp_path, name, pair, words):
    graph = dc.Graph.from_edges([tuple(pair)])
    assert words in refusal(exports.check_export, tmp_path / name, graph)


def test_a_failed_write_loses_nothing(tours, tmp_path, monkeypatch):
    def fill_the_disk(result, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(exports._WRITERS, ".json", fill_the_disk)
    path = tmp_path / "c.json"
    path.write_text("earlier")
    assert "No space" in refusal(tours.save, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


def test_every_export_follows_the_roads(tmp_path):
    nodes = {1: (0, 0), 2: (0, 300), 3: (400, 300)}
    graph = dc.read(save(tmp_path, "map.osm", extract(nodes, ([1, 2, 3], "highway=road"))))
    result = dc.verify(dc.MinMaxTour(graph, k=1), {"parts": [{"walk": ["3", "1", "3"]}]})
    for kind in ("geojson", "csv", "parquet", "graphml"):
        result.save(tmp_path / f"c.{kind}")
    way = [degrees(*nodes[node]) for node in (3, 2, 1, 2, 3)]
    (feature,) = json.loads((tmp_path / "c.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == list(map(list, way))
    points = [f"{x} {y}" for x, y in way]
    lines = [f"LINESTRING ({', '.join(half)})" for half in (points[:3], points[2:])]
    rows = csv.DictReader((tmp_path / "c.csv").read_text().splitlines())
    assert [row["geometry"] for row in rows] == lines
    assert pyarrow.parquet.read_table(tmp_path / "c.parquet")["geometry"].to_pylist() == lines
    assert [
        line for *_, line in nx.read_graphml(tmp_path / "c.graphml").edges(data="geometry")
    ] == lines
