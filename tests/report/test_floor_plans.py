"""A floor's picture shows each thing at its place in the map's frame."""

import io
import math

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

import distcover as dc
from distcover.report.colours import PALETTE
from distcover.report.lanes import lane_shifts, rounded
from distcover.report.style import rendered
from tests.formats.test_robot_maps import ros_map
from tests.formats.test_waypoints import answer

PIXELS = [[255, 255, 255, 255], [255, 0, 205, 255], [255, 0, 0, 255]]
WALKS = ["2_0", "1_0", "0_0", "0_1", "0_2"], ["3_0", "3_1", "3_2"]


@pytest.mark.parametrize("yaw", [None, 0, 0.6, math.pi])
def test_walls_tints_and_paths_lie_where_the_map_has_them(tmp_path, yaw):
    path = ros_map(tmp_path, PIXELS, origin=[5, -7, yaw or 0])
    graph = dc.read(tmp_path / "map.png" if yaw is None else path)
    figure = answer(dc.MinMaxPath(graph, roots=["2_0", "3_0"]), *WALKS).plot()
    image = np.asarray(Image.open(io.BytesIO(rendered(figure, "png", int(figure.dpi))))) / 255

    def colour(across, down):
        x, y = figure.axes[0].transData.transform(graph.floor.to_frame([across, down]))
        return image[int(len(image) - y), int(x), :3]

    assert colour(1.5, 1.5).max() < 0.4 and 0.8 < colour(2.5, 1.5).min() < 0.9
    for column, own in zip((0, 3), map(to_rgb, PALETTE), strict=False):
        assert colour(column + 0.5, 1.2) == pytest.approx(own, abs=0.02)
        assert colour(column + 0.2, 1.2) == pytest.approx(0.76 + 0.24 * np.array(own), abs=0.02)
    assert figure.axes[0].yaxis_inverted() == (yaw is None)
    assert {"1", "2"} <= {text.get_text() for text in figure.axes[0].texts}


def test_the_way_back_has_its_own_lane_and_a_straight_run_no_points():
    nodes, walk = np.arange(4) + 0j, np.array([0, 1, 2, 3, 2, 1, 0])
    shifts, _ = lane_shifts(nodes, walk[:-1], walk[1:])
    points, _ = rounded(nodes[walk], shifts)
    assert points == pytest.approx([-0.15j, 2.64 - 0.15j, 3.36, 2.64 + 0.15j, 0.15j])


@pytest.mark.parametrize(
    ("cells", "problem", "given", "algorithm"),
    [
        ([[0]], dc.MinMaxTour, {"k": 2}, "even"),
        ([[0] * 40], dc.MinMaxTour, {"k": 3, "roots": ["0_0"]}, "even"),
        ([[0, 1, 0]], dc.MinMaxTour, {"roots": ["0_0"]}, "even"),
        ([[0, 0], [0, 0]], dc.MinMaxTour, {"k": 1, "terminals": ["0_0", "1_1"]}, "even"),
        ([[0, 0], [0, 1]], dc.MinMaxTree, {"k": 2}, "even"),
        ([[0, 0], [0, 0]], dc.TreeCover, {}, "trimmed-mst"),
    ],
)
def test_any_answer_on_a_floor_shows_all_of_it(cells, problem, given, algorithm):
    result = dc.solve(problem(dc.Graph.from_floor(cells, free=0), **given), algorithm=algorithm)
    figure = result.plot()
    assert rendered(figure, "svg", 30).count(b"<image") >= 1
    assert figure.axes[0].get_xlim() == pytest.approx((-0.5, len(cells[0]) - 0.5))
    assert figure.axes[0].get_ylim() == pytest.approx((len(cells) - 0.5, -0.5))
