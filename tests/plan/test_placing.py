"""Addresses on roads, and the minutes between them."""

import json

import networkx as nx
import numpy as np
import pytest

from distcover.basics.globe import in_space
from distcover.errors import Caveat
from distcover.formats.source import Source
from distcover.plan.placing import RoadFinder
from distcover.plan.planning import prepare
from distcover.plan.streets import read_roads
from tests.formats.maps import degrees
from tests.formats.samples import refusal, save
from tests.plan.support import RING, SAMPLE, rows, streets


def minutes(question):
    """The quickest way between each two addresses, by their ids joined."""
    network, ids = question.travel.graph.to_networkx(), question.visits.ids
    ways = {a: nx.shortest_path_length(network, a, weight="minutes") for a in ids}
    return {a + b: ways[a][b] for a in ids for b in ids if a != b}


def on(path, places, **options):
    return prepare(rows(places), start="a", k=1, streets=path, **options)


@pytest.mark.parametrize("origin", [(-30, 45), (179.995, -17)])
def test_an_address_lies_along_its_road_and_one_way_rules_hold(tmp_path, origin):
    places = {"a": (200, -30), "b": (700, 40), "c": (1020, 500), "d": (700, 40)}
    path = streets(tmp_path, *RING, origin=origin)
    found = minutes(prepare(rows(places, origin=origin), start="a", streets=path))
    expected = {"ab": 0.5, "ba": 3.5, "bc": 0.8, "cb": 3.2, "bd": 0, "db": 0, "da": 3.5}
    assert {pair: found[pair] for pair in expected} == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    "ways",
    [
        [([1, 5, 6, 2], "highway=motorway")],
        [([1, 5, 6, 2], "highway=primary", "tunnel=yes")],
        [([1, 5, 6], "highway=service", "oneway=yes")],
        [([5, 6, 2], "highway=service", "oneway=yes")],
        [([5, 6], "highway=residential")],
    ],
    ids=["motorway", "tunnel", "no way out", "no way in", "island"],
)
def test_an_unusable_road_is_passed_over(tmp_path, ways):
    path = streets(tmp_path, RING[0] | {5: (300, -150), 6: (700, -150)}, RING[1], *ways)
    found = on(path, {"a": (100, 10), "b": (500, -150)})
    assert minutes(found)["ab"] == pytest.approx(0.4, abs=0.002)
    assert any("'b' (150 m)" in note for note in found.notes if isinstance(note, Caveat))


def test_the_network_is_the_one_that_the_visits_lie_by(tmp_path):
    nodes = {n: (100 * (n % 1000), 5000 * (n // 1000)) for n in [*range(300), *range(1000, 1150)]}
    ways = [([n, n + 1], "highway=primary") for n in nodes if n + 1 in nodes]
    found = on(streets(tmp_path, nodes, *ways), {"a": (0, 5000), "b": (1000, 5000)})
    assert minutes(found)["ab"] == pytest.approx(1, abs=0.01)


def test_leaving_out_far_roads_keeps_a_long_fast_way(tmp_path):
    nodes = {1: (0, 0), 2: (1000, 0), 3: (0, 2000), 4: (1000, 2000), 5: (0, 90_000)}
    slow, far = ([1, 2], "highway=track"), ([3, 5], "highway=track")
    fast = [(pair, "highway=primary") for pair in ([1, 3], [3, 4], [4, 2])]
    found = on(streets(tmp_path, nodes, slow, far, *fast), {"a": (0, 0), "b": (1000, 0)})
    assert minutes(found)["ab"] == pytest.approx(5, abs=0.01)
    assert not found.travel.graph.has_node("junction 5")


def test_the_nearest_point_is_that_of_a_search_of_every_road():
    roads = read_roads(Source(SAMPLE / "streets.osm.pbf"))
    places = np.random.default_rng(0).uniform((-30.01, 44.99), (-29.88, 45.06), (200, 2))
    lines = roads.lines()
    starts, ends = (in_space(lines.points[lines.segments + step]) for step in (0, 1))
    offsets, spans = in_space(places)[:, None] - starts, ends - starts
    shares = ((offsets * spans).sum(axis=2) / (spans**2).sum(axis=1)).clip(0, 1)
    expected = np.linalg.norm(offsets - shares[..., None] * spans, axis=2).min(axis=1)
    assert RoadFinder(roads, roads.has_addresses).nearest(places).metres == pytest.approx(expected)


def test_visits_off_the_map_are_refused(tmp_path):
    path, sheet = streets(tmp_path, *RING), rows({"a": (0, 0), "b": (9, 9), "c": (500, 0)})
    swapped = [row | {"latitude": row["longitude"], "longitude": row["latitude"]} for row in sheet]
    cases = {
        "latitude and longitude are swapped: the visits": swapped,
        "Its latitude and longitude are swapped": [*sheet[:2], swapped[2]],
        "the visits lie outside the map": [row | {"longitude": 30} for row in sheet],
        "row 2: 'b' is 9.0 km from the nearest": rows({"a": (0, 0), "b": (500, -9000)}),
    }
    for message, visits in cases.items():
        assert message in refusal(prepare, visits, start="a", streets=path)


def test_osmnx_graphml(tmp_path):
    """A two-way street that bends north at 30 mph, and a straight one-way street back."""
    network = nx.MultiDiGraph(crs="epsg:4326")
    for node, east in (("1", 0), ("2", 1000)):
        network.add_node(node, **dict(zip("xy", degrees(east, 0), strict=True)))
    line = ["{} {}".format(*degrees(*p)) for p in ((0, 0), (0, 500), (1000, 500), (1000, 0))]
    bent = {"length": 2000, "highway": "primary", "maxspeed": "['30 mph', '40 mph']"}
    network.add_edge("1", "2", **bent, geometry=f"LINESTRING ({', '.join(line)})")
    network.add_edge("2", "1", **bent, geometry=f"LINESTRING ({', '.join(line[::-1])})")
    network.add_edge("2", "1", length=1000, highway="residential")
    nx.write_graphml(network, path := tmp_path / "streets.graphml")
    places = {"a": (100, 520), "b": (900, 520), "c": (900, 0)}
    found, pace = minutes(on(path, places)), 60 / 48.28
    assert [found["ab"], found["ba"]] == pytest.approx([0.8 * pace] * 2, abs=0.002)
    assert found["cb"] == pytest.approx(1.8 + 1.4 * pace, abs=0.002)
    assert minutes(on(path, places, travel="foot"))["cb"] == pytest.approx(0.7 * 12, abs=0.01)
    nx.set_edge_attributes(network, 600, "travel_time")
    nx.write_graphml(network, path)
    assert minutes(on(path, places))["ab"] == pytest.approx(4, abs=0.01)
    network.graph["crs"] = "epsg:32626"
    nx.write_graphml(network, path)
    assert "before projecting" in refusal(on, path, places)


def test_a_matrix_is_matched_by_name_or_else_by_order(tmp_path):
    visits = [{"id": name, "minutes": 5} for name in "abc"]
    named = save(tmp_path, "named.csv", ",c,x,a,b\nc,0,1,5,6\nx,1,0,1,1\na,4,1,0,3\nb,7,1,4,0\n")
    plain = save(tmp_path, "plain.csv", "0,3,4\n4,0,7\n5,6,0\n")
    expected = {"ab": 3, "ac": 4, "ba": 4, "bc": 7, "ca": 5, "cb": 6}
    for path in (named, plain):
        assert minutes(prepare(visits, start="a", matrix=path)) == expected
    more = [*visits, {"id": "d", "minutes": 5}]
    assert "it has no row 'd'" in refusal(prepare, more, start="a", matrix=named)
    assert "it has 3 places, but the visits have 4" in refusal(prepare, more, matrix=plain)


def test_a_saved_reply_is_in_seconds_and_in_the_order_of_the_visits(tmp_path):
    visits = rows({"1": (0, 0), "0": (900, 0)})
    places = [{"location": [row["longitude"], row["latitude"]]} for row in visits]
    osrm = {"durations": [[0, 90], [120, 0]], "sources": places, "destinations": places}
    cells = [{"duration": {"value": 9}, "duration_in_traffic": {"value": v}} for v in (0, 90, 120)]
    google = {"rows": [{"elements": cells[:2]}, {"elements": cells[::-2]}]}
    for reply in (google, osrm):
        path = save(tmp_path, "reply.json", json.dumps(reply))
        assert minutes(prepare(visits, matrix=path)) == {"10": 1.5, "01": 2}
    assert "its place 1 is 900 m from '0'" in refusal(prepare, visits[::-1], matrix=path)


def test_a_matrix_in_another_unit_or_order_is_doubted(tmp_path):
    east = np.random.default_rng(0).uniform(0, 9000, 30)
    visits = rows({f"V{row}": (place, 0) for row, place in enumerate(east)})
    right = np.abs(east - east[:, None]) / 500

    def doubts(table):
        np.savetxt(tmp_path / "matrix.csv", table, "%.2f", ",")
        notes = prepare(visits, start="V0", matrix=tmp_path / "matrix.csv").notes
        return " ".join(note for note in notes if isinstance(note, Caveat))

    assert not doubts(right)
    assert "check that they are minutes" in doubts(60 * right)
    assert "check the order of its rows" in doubts(right[::-1, ::-1])
