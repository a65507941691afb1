import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from scipy.spatial import KDTree, procrustes

import distcover as dc
from distcover.basics.arrays import ints
from distcover.basics.shapes import Shapes
from distcover.report.plot import check_plot_path
from distcover.report.positions import place_nodes
from distcover.report.strands import part_colours
from distcover.report.style import PALETTE

CORNERS = {"a": (0, 0), "b": (4, 0), "c": (4, 3), "d": (0, 3)}
NO_EDGES = ints([])


def rectangle(**changes):
    graph = dc.Graph.from_edges([("a", "b", 4), ("b", "c", 3), ("c", "d", 4), ("d", "a", 3)])
    return replace(graph, **{"coordinates": [CORNERS[name] for name in graph.names]} | changes)


def walks(problem, *nodes):
    return dc.verify(problem, {"parts": [{"walk": list(walk)} for walk in nodes]})


def layers(figure, kind, order=None):
    found = [item for item in figure.axes[0].collections if type(item) is kind]
    return [item for item in found if order in (None, item.get_zorder())]


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def plane(positions):
    return np.column_stack((positions.points.real, positions.points.imag))


@pytest.mark.parametrize(
    ("name", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_writes_by_extension(tmp_path, name, start):
    walks(dc.TourCover(rectangle()), "abcda").plot(tmp_path / f"cover.{name}")
    assert (tmp_path / f"cover.{name}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("name", "cause"), [("a.jpg", "cannot write"), ("a", "no extension"), ("x/a.png", "no folder")]
)
def test_refuses_a_bad_path(tmp_path, name, cause):
    with pytest.raises(dc.InputError, match=cause):
        check_plot_path(tmp_path / name)


def test_title_and_legend_give_the_figures():
    result = walks(dc.MinMaxTour(rectangle(), k=2, roots=["a"]), "abcba", "ada")
    figure = replace(result, lower_bound=10.5, algorithm="mine").plot()
    assert figure.axes[0].get_title() == "minmax-tour by mine: objective 14, gap 25.0%"
    assert legend(figure) == ["tour 1: 14", "tour 2: 6", "root"]
    assert layers(figure, PathCollection, 8)[0].get_offsets().tolist() == [pytest.approx([0, 0])]
    crossing = walks(dc.StrongPath(rectangle(), bounds=[99]), "abc", "dcb")
    assert "in several parts" in legend(crossing.plot())


def test_a_small_table_of_distances_is_drawn_to_scale():
    points = np.random.default_rng(0).random((8, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    places = place_nodes(dc.Graph.from_numpy(matrix), np.arange(7)).points
    assert np.corrcoef(np.abs(places[:, None] - places).ravel(), matrix.ravel())[0, 1] > 0.999


def test_parts_on_one_edge_lie_side_by_side_in_their_own_colours():
    figure = walks(dc.MinMaxTour(rectangle(), k=2), "aba", "badcdab").plot()
    [lines] = layers(figure, LineCollection, 3)
    shared = {
        tuple(colour): segment[0, 1]
        for segment, colour in zip(lines.get_segments(), lines.get_colors(), strict=True)
        if np.abs(segment[:, 1]).max() < 0.1
    }
    first, second = (shared[to_rgba(colour)] for colour in PALETTE[:2])
    assert first == pytest.approx(-second) and abs(first) > 1e-3


def arrow_headings(figure):
    [arrows] = layers(figure, PolyCollection, 4)
    headings = {}
    for path in arrows.get_paths():
        tip, notch = path.vertices[[0, 2]]
        side = "bottom" if abs(tip[1]) < 0.1 else "left" if abs(tip[0]) < 0.1 else "other"
        headings[side] = np.sign(np.round(tip - notch, 6)).tolist()
    return headings


def test_arrows_point_the_way_of_a_walk_and_away_from_a_root():
    headings = arrow_headings(walks(dc.TourCover(rectangle()), "adcba").plot())
    assert (headings["bottom"], headings["left"]) == ([-1, 0], [0, 1])
    problem = dc.DirectedTreeCover(rectangle(directed=False), root="b")
    tree = dc.verify(problem, {"parts": [{"root": "b", "edges": [["a", "b"], ["d", "a"]]}]})
    assert arrow_headings(tree.plot()) == {"bottom": [-1, 0], "left": [0, 1]}


def test_required_edges_and_terminals_are_marked():
    problem = dc.TourCover(rectangle(), required=[("c", "d")], terminals=["b"])
    figure = walks(problem, "bcb").plot()
    [required] = layers(figure, LineCollection, 0.5)
    assert required.get_paths()[0].vertices[:2] == pytest.approx(np.array([[4, 3], [0, 3]]))
    assert layers(figure, PathCollection, 6)[0].get_offsets().tolist() == [pytest.approx([4, 0])]
    assert {"required edge", "terminal"} <= set(legend(figure))


def test_names_stay_text(tmp_path):
    names = [r"$\nocommand{$", "<b>&", "bell\x07--"]
    graph = dc.Graph.from_edges(zip(names, names[1:], [{"$^$": 1}] * 2, strict=False), "$^$")
    result = replace(walks(dc.StrongPath(graph, bounds=[5]), names), algorithm="$_$")
    figure = result.plot(tmp_path / "cover.svg")
    ElementTree.parse(tmp_path / "cover.svg")
    assert {names[0], names[1], r"bell\x07--"} <= {text.get_text() for text in figure.axes[0].texts}
    assert legend(figure)[0] == "path 1: $^$ 2"


def test_draws_on_given_axes_and_leaves_the_figure_alone():
    figure = Figure((9, 4))
    left, right = figure.subplots(1, 2)
    result = walks(dc.TourCover(rectangle()), "abcda")
    assert result.plot(ax=right) is figure
    assert right.collections and not left.collections
    assert figure.get_size_inches().tolist() == [9, 4]
    with pytest.raises(dc.InputError, match="one Matplotlib Axes"):
        result.plot(ax=figure.axes)


def test_leaves_pyplot_and_the_backend_alone(tmp_path):
    script = """
import sys, matplotlib, distcover as dc
matplotlib.rcParams["backend"] = "template"
before = dict(dict.items(matplotlib.rcParams))
dc.verify(dc.TreeCover(dc.Graph(["a"])), {"parts": [{"root": "a"}]}).plot("a.png")
print("matplotlib.pyplot" in sys.modules, before == dict(dict.items(matplotlib.rcParams)))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"False", b"True"], done.stderr


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "graph",
    [
        dc.Graph(["a"]),
        dc.Graph.from_edges([("a", "a", 1), ("a", "b", 0), ("b", "a", 0)]),
        dc.Graph.from_edges([(0, 1, 1e-90), (1, 2, 1e90), (2, 3, 0), (3, 4, 1)]),
        dc.Graph.from_points(np.ones((3, 2))),
        dc.Graph.from_points([[0.0], [1.0], [5.0]]),
        rectangle(coordinates=np.full((4, 2), np.nan)),
    ],
)
def test_degenerate_graphs_fit_in_the_frame(graph):
    parts = [{"root": name} for name in graph.names]
    figure = dc.verify(dc.MinMaxTour(graph, k=graph.n), {"parts": parts}).plot()
    dots = layers(figure, PathCollection, 5)[0].get_offsets()
    assert len(dots) == graph.n and all(figure.axes[0].viewLim.contains(*dot) for dot in dots)


def test_a_result_without_a_cover_shows_the_graph():
    figure = dc.Result(dc.TreeCover(rectangle()), "auto", "infeasible", message="why").plot()
    assert "no cover (infeasible)" in figure.axes[0].get_title()
    assert layers(figure, LineCollection, 1)


def test_a_large_point_set_draws_only_its_cover():
    graph = dc.generate("points", 16_000)
    tour = dc.Piece.walk(problem := dc.MinMaxTour(graph, k=1), [*graph.names, "0"])
    [lines] = layers(dc.verify(problem, dc.Solution([tour])).plot(), LineCollection)
    assert len(lines.get_paths()) == graph.n and lines.get_rasterized()


def test_a_map_keeps_its_proportions_across_the_date_line():
    places = [(179, 59), (-179, 59), (-179, 61), (179, 61)]
    ax = walks(dc.TourCover(rectangle(coordinates=places, geographic=True)), "abcda").plot().axes[0]
    assert ax.get_aspect() == pytest.approx(2)
    assert 178 < ax.get_xlim()[0] < ax.get_xlim()[1] < 182


def test_nodes_without_coordinates_go_among_their_neighbours_or_beside_the_map():
    places = [(0, 0), (np.nan, np.nan), (10, 0), (5, 9), (np.nan, 1)]
    graph = dc.Graph("abcde", [0, 1, 2], [1, 2, 3], [1, 1, 1], coordinates=places)
    points = place_nodes(graph, NO_EDGES).points
    assert points[[0, 2, 3]].tolist() == [0, 10, 5 + 9j]
    assert abs(points[1] - 5) < 2 and points[4].real > 10


@pytest.mark.parametrize("n", [200, 3000])
def test_a_computed_layout_finds_hidden_geometry(n):
    graph = dc.generate("delaunay", n)
    positions = place_nodes(replace(graph, coordinates=None), NO_EDGES)
    assert procrustes(graph.coordinates, plane(positions))[2] < 0.03


def test_components_and_twins_do_not_overlap():
    pieces = [nx.star_graph(9), nx.path_graph(12), nx.complete_graph(5), *[nx.path_graph(2)] * 9]
    source = nx.disjoint_union_all([*pieces, nx.empty_graph(4)])
    points = plane(place_nodes(dc.Graph.from_networkx(source), NO_EDGES))
    assert KDTree(points).query(points, 2)[0][:, 1].min() > 0.3
    for nodes in map(list, nx.connected_components(source)):
        inside = (points >= points[nodes].min(axis=0)) & (points <= points[nodes].max(axis=0))
        assert inside.all(axis=1).sum() == len(nodes)


def test_a_tangle_is_arranged_along_its_cover():
    graph = dc.generate("random", 3000)
    pairs = nx.minimum_spanning_tree(graph.to_networkx()).edges
    tree = dc.Piece.tree(dc.TreeCover(graph), pairs).edges
    tails, heads = graph.ends(tree)

    def length(points):
        return np.abs(points[tails] - points[heads]).mean() / points.std()

    assert length(place_nodes(graph, tree).points) < length(place_nodes(graph, NO_EDGES).points) / 3


def test_with_many_parts_neighbours_differ_in_colour():
    # As wide as the palette is long, so that colouring in turn would give stripes.
    y, x = np.divmod(np.arange(5 * len(PALETTE)), len(PALETTE))
    grid = part_colours(len(x), np.arange(len(x)), x + 1j * y).reshape(5, -1, 4)
    assert np.diff(grid, axis=0).any(axis=2).all() and np.diff(grid, axis=1).any(axis=2).all()


def test_roads_keep_their_shapes_and_two_between_one_pair_of_nodes_both_show():
    bends = Shapes.of([np.array([[1.0, 9], [3, 9]]), np.array([[2.0, -5]])])
    ends = ints([0, 1]), ints([1, 0])
    graph = dc.Graph("ab", *ends, [1, 1], directed=True, coordinates=[(0, 0), (4, 0)], shapes=bends)
    figure = walks(dc.MinMaxTour(graph, k=1, directed=True), "aba").plot()
    drawn = {
        tuple(piece.round(6).ravel())
        for piece in layers(figure, LineCollection, 3)[0].get_segments()
    }
    assert drawn == {(0, 0, 1, 9), (1, 9, 3, 9), (3, 9, 4, 0), (4, 0, 2, -5), (2, -5, 0, 0)}
    low, high = figure.axes[0].get_ylim()
    assert low < -5 and high > 9
