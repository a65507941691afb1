from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

import distcover as dc
from distcover.cli import app
from distcover.formats.writers import WRITERS, write_graph
from distcover.generators import FAMILIES
from tests.formats.samples import edges, refusal

INSTANCES = Path(__file__).parents[2] / "instances"


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_is_connected_repeatable_and_of_the_size_asked(name):
    family = FAMILIES[name]
    for n in [family.default_n, *(range(family.least_n, 8) if family.least_n else ())]:
        graph = dc.generate(name, n, seed=n)
        assert list(graph.names) == [str(node) for node in range(n)]
        assert len(nx.descendants(graph.to_networkx(), "0")) == n - 1
        assert not graph.to_networkx().is_multigraph()
        assert edges(graph) == edges(dc.generate(name, n, seed=n))


def test_seeds_and_options_take_effect():
    assert edges(dc.generate("delaunay", seed=1)) != edges(dc.generate("delaunay", seed=2))
    assert dc.generate("grid", 100, obstacles=0).m == 180
    assert dc.generate("grid", 500, obstacles=0.35).n == 500
    assert dc.generate("random", 100, degree=6).m == 300
    assert dc.generate("directed", 10, degree=50).m == 90
    assert dc.generate("multi-weight", weights=3).weight_names == ("length", "time", "weight3")
    assert dc.generate("multi-weight", weight="time").weight_names == ("time",)


def test_the_gap_examples_show_their_gaps():
    fan = dc.DirectedTreeCover(dc.generate("gap-directed", 11), root="0")
    assert dc.solve(fan, algorithm="nguyen").objective == 300
    assert dc.solve(fan, algorithm="exact").objective == 102
    heavy = [("0", "1"), ("2", "3"), ("4", "5")]
    hexagon = dc.TourCover(dc.generate("gap-hexagon"), required=heavy)
    assert dc.solve(hexagon, algorithm="exact").objective == 24


@pytest.mark.parametrize(
    ("family", "options", "words"),
    [
        ("delauney", {}, "Did you mean 'delaunay'"),
        ("grid", {"obstacle": 0}, "Did you mean 'obstacles'"),
        ("grid", {"obstacles": 0.9}, "0.35"),
        ("random", {"n": 0}, "n cannot be"),
        ("random", {"n": 10**9}, "limit"),
        ("random", {"seed": -1}, "seed cannot be"),
        ("gap-complete", {"n": 10**6}, "limit"),
        ("karate", {"n": 10}, "34 nodes"),
    ],
)
def test_bad_requests(family, options, words):
    assert words in refusal(dc.generate, family, **options)


@pytest.mark.parametrize("suffix", [*WRITERS, ".csv.gz", ".graphml.gz", ".parquet.gz"])
@pytest.mark.parametrize("family", ["delaunay", "directed", "multi-weight", "points"])
def test_a_written_graph_reads_back_the_same(tmp_path, family, suffix):
    graph, path = dc.generate(family, 120), tmp_path / f"g{suffix}"
    is_table = suffix.removesuffix(".gz") in (".csv", ".tsv", ".txt", ".parquet")
    if (graph.metric and not is_table) or (family == "multi-weight" and suffix in (".stp", ".gr")):
        assert "Use .csv" in refusal(write_graph, graph, path)
        assert not list(tmp_path.iterdir())
        return
    write_graph(graph, path)
    back = dc.read(path, weight=graph.weight_names)
    assert np.array_equal(back.ends(back.all_edges()), graph.ends(graph.all_edges()))
    assert np.array_equal(
        back.edge_weights(back.all_edges()), graph.edge_weights(graph.all_edges())
    )
    assert back.names[0] == ("1" if suffix in (".stp", ".gr") else "0")
    if graph.metric or not is_table:
        assert back.directed == graph.directed
        assert suffix == ".gr" or np.array_equal(back.coordinates, graph.coordinates)


def test_the_command(tmp_path):
    path = tmp_path / "g.csv"
    arguments = ["generate", "random", "--n", "9", "--seed", "3", "--option", "degree=2"]
    assert CliRunner().invoke(app, [*arguments, "--out", str(path)]).exit_code == 0
    assert edges(dc.read(path)) == edges(dc.generate("random", 9, 3, degree=2))


def test_the_example_instances_are_as_described():
    for path in INSTANCES.glob("*.csv"):
        graph = dc.read(path)
        assert nx.is_connected(graph.to_networkx()) and not graph.notes
    assert edges(dc.read(INSTANCES / "floor.csv")) == edges(dc.read(INSTANCES / "floor.map"))
    town = dc.read(INSTANCES / "town.graphml", weight="length,time")
    assert town.n == 150 and town.geographic and nx.is_connected(town.to_networkx())
    assert len(set(town.nodes((INSTANCES / "addresses.txt").read_text().split()))) == 25
