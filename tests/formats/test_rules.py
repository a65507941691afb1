"""What the formats say beside their edges: direction, zones, service times, and dialects."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import distcover as dc
from distcover.formats import tsplib
from distcover.formats.travel_matrix import UNITS, read_travel_matrix
from distcover.graph import as_graph
from tests.formats.samples import SAMPLES, edges, refusal, save

POINTS = "NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n"
TSP = f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n{POINTS}"
ZONES = (
    "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n"
    "3 1 9 1 ;\n1 4 9 1 ;\n3 4 9 10 ;\n2 3 9 1 ;\n"
)


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: dc.read(save(tmp_path, "g.txt", content), **options)


def arcs(graph):
    return sorted(tail + head for tail, head, _ in edges(graph.as_arcs()))


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("oneway", ("True", "False"), ["ab", "bc", "cb"]),
        ("One-way", ("no", "YES"), ["ab", "ba", "bc"]),
        ("oneway", ("-1", ""), ["ba", "bc", "cb"]),
        ("oneway", ('"[False, True]"', "\"['no', '-1']\""), ["ab", "cb"]),
        ("oneway", ("T", "B"), ["ba", "bc", "cb"]),
        ("two_way", ("1", "0"), ["ab", "ba", "bc"]),
        ("Type", ("Directed", "Undirected"), ["ab", "bc", "cb"]),
    ],
)
def test_a_column_says_which_way_an_edge_runs(read, name, cells, expected):
    graph = read("u,v,length,{}\na,b,1,{}\nb,c,2,{}\n".format(name, *cells))
    assert edges(graph) == [("a", "b", 1), ("b", "c", 2)]
    assert arcs(pickle.loads(pickle.dumps(graph))) == expected


@pytest.mark.parametrize("cell", ["reversible", "T", '"[1, -1]"'])
def test_an_unclear_direction_stops_only_a_directed_problem(read, cell):
    graph = read(f"u,v,length,oneway\na,b,1,no\nb,c,2,{cell}\n")
    assert "line 3" in " ".join(dc.MinMaxTour(graph, k=1).notes)
    assert "line 3: oneway" in refusal(dc.MinMaxTour, graph, k=1, directed=True)


def test_direction_comes_from_every_adapter():
    rows = [("a", "b", {"length": 1, "oneway": True}), ("b", "c", {"length": 2, "oneway": False})]
    frame = pd.DataFrame([{"u": u, "v": v, **data} for u, v, data in rows])
    for source in (rows, nx.DiGraph(rows), frame):
        assert arcs(as_graph(source)) == ["ab", "bc", "cb"]
    turned = nx.DiGraph([("a", "b", {"oneway": "-1", "reversed": False}), ("b", "c", {})])
    assert arcs(as_graph(turned)) == ["ab", "bc"]


def test_a_one_way_street_is_not_the_way_back_of_another(read):
    graph = read("u,v,length,oneway\na,b,1,no\nb,a,9,yes\nb,c,2,no\nc,b,3,no\n").as_arcs()
    assert edges(graph)[4:] == [("b", "a", 1)]


def test_values_follow_their_nodes_and_edges_into_the_largest_component():
    source = nx.DiGraph([("p", "q", {"oneway": "no"})])
    source.add_edges_from([("a", "b", {"oneway": "-1"}), ("b", "c", {"oneway": "no"})])
    nx.set_node_attributes(source, {"p": 1, "a": 2, "c": "3.5"}, "minutes")
    graph = dc.formats.transform(as_graph(source), largest_component=True)
    assert np.array_equal(graph.node_values["minutes"], [2, np.nan, 3.5], equal_nan=True)
    assert arcs(graph) == ["ba", "bc", "cb"]


def test_an_unreadable_duration_is_missing_and_keeps_its_place(read):
    graph = read("id,x,y,minutes\na,0,0,n/a\nb,1,0,5\nc,0,1,7\n", sparsify="knn:1")
    assert np.array_equal(graph.node_values["minutes"], [np.nan, 5, 7], equal_nan=True)
    assert "line 2: minutes 'n/a'" in dc.MinMaxTour(graph, roots="a", service="minutes").notes[-1]
    assert "'a'" in refusal(dc.MinMaxTour, graph, k=1, service="minutes")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (SAMPLES["solomon.txt"], [0, 10, 20]),
        (f"SERVICE_TIME: 7.5\n{TSP}DEPOT_SECTION\n2\n-1\n", [7.5, 0, 7.5]),
        (f"{TSP}SERVICE_TIME_SECTION\n3 9\n1 0\n2 4\n", [0, 4, 9]),
    ],
)
def test_listed_service(read, content, expected):
    assert read(content).listed_service.tolist() == expected


def test_zones_that_are_not_named_are_closed(read):
    graph = read(ZONES)
    for terminals, length, version in ((["3", "4"], 10, 2), (["1", "2", "3", "4"], 3, 0)):
        problem = dc.TreeCover(graph, terminals=terminals)
        assert (problem.graph.n, problem.graph.corrected_in) == (4, version)
        assert dc.solve(problem, algorithm="exact").objective == length
    assert "2 zones below FIRST THRU NODE can be passed" in dc.MinMaxTree(graph, k=1).notes[-1]


def test_tntp_ids_may_have_gaps_and_its_header_another_order(read):
    head = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n"
    assert edges(read(f"{head}700 90 9 5 ;\n")) == [("700", "90", 5)]
    assert edges(read(f"{head}~ init_node term_node length capacity ;\n1 2 9 5 ;\n"))[0][2] == 9
    assert "out of range" in refusal(read, head.replace("2", "3") + "700 90 9 5 ;\n")


@pytest.mark.parametrize(
    ("content", "weights", "version"),
    [
        (f"EDGE_WEIGHT_TYPE: EUC_2D\n{POINTS}EOF\n", [3, 5, 4], 0),
        ("EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n3 5\n4\n", [3, 5, 4], 0),
        (f"{TSP}FIXED_EDGES :\n1 2\n-1\n", [3, 5, 4], 0),
        (f"EDGE_DATA_FORMAT: EDGE_LIST\n{TSP}EDGE_DATA_SECTION\n3 1\n2 3\n-1\n", [5, 4], 2),
        (
            "DIMENSION: 3\nEDGE_DATA_FORMAT: EDGE_LIST\nEDGE_DATA_SECTION\n1 2 3\n2 3 2\n-1\n",
            [3, 2],
            2,
        ),
    ],
)
def test_tsplib_dialects(read, content, weights, version):
    graph = read(content, format="tsplib")
    assert ([edge[2] for edge in edges(graph)], graph.corrected_in) == (weights, version)


def test_distances_that_round_down_are_stored_or_refused(read, monkeypatch):
    content = TSP.replace("EUC", "FLOOR")
    assert read(content).metric is None
    monkeypatch.setattr(tsplib, "MAX_FLOORED_NODES", 2)
    assert "--no-round" in refusal(read, content)


def test_a_nested_graph_has_its_own_direction(read):
    graph = read(
        '<graphml><graph edgedefault="undirected"><node id="a"><graph edgedefault="directed">'
        '<node id="b"/><node id="c"/><edge source="b" target="c"/></graph></node>'
        '<edge source="a" target="b"><data key="k"><node id="d"/></data></edge></graph></graphml>'
    )
    assert (arcs(graph), graph.n, graph.corrected_in) == (["ab", "ba", "bc"], 3, 2)


def test_gml_may_spell_out_its_direction(read):
    graph = read(SAMPLES["net.gml"].replace("graph [", "graph [ directed true"))
    assert (graph.directed, graph.corrected_in) == (True, 2)


def test_a_travel_matrix_by_itself(tmp_path):
    path = save(tmp_path, "reply.json", SAMPLES["routes.json"])
    matrix = read_travel_matrix(path)
    assert {UNITS[key]: table.tolist() for key, table in matrix.tables.items()} == {
        "seconds": [[0, 4], [3.5, 0]],
        "metres": [[0, 8], [9, 0]],
    }
    assert edges(dc.read(path, weight="distance,duration")) == [
        ("0", "1", 8, 4),
        ("1", "0", 9, 3.5),
    ]
