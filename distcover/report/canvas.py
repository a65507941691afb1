"""Lines, arrowheads and marks on a map, with sizes in printer's points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from distcover.basics.arrays import Floats, Ints, floats
from distcover.basics.metrics import EARTH_RADIUS_METRES
from distcover.graph import Graph
from distcover.report.courses import Courses
from distcover.report.positions import Points, Positions
from distcover.report.style import MUTED, amount, literal, shown
from distcover.report.walls import view_corners

#: A layer of more shapes than this is an image inside an SVG or a PDF, which so stays small.
_MOST_VECTORS = 15_000
_SEGMENTS_PER_PATH = 500


def frame(graph: Graph, positions: Positions) -> tuple[complex, complex]:
    """The lower left corner and the size of a box around the nodes and the roads' bends."""
    if graph.floor:
        x, y = (view_corners(graph.floor) * (1, -1 if positions.downward else 1)).T
        return complex(x.min(), y.min()), complex(np.ptp(x), np.ptp(y))
    points = positions.points
    if graph.shapes:
        points = np.append(
            points, Courses.of(graph, positions, graph.all_edges(), graph.tails).ends
        )
    x, y = points.real, points.imag
    longest = max(np.ptp(x), np.ptp(y)) or max(1.0, 1e-6 * abs(positions.points[0]))
    margin = longest * (0.14 if graph.n <= 60 else 0.07)
    size = complex(max(np.ptp(x), longest / 5) + margin, max(np.ptp(y), longest / 5) + margin)
    return complex(x.min() + x.max(), y.min() + y.max()) / 2 - size / 2, size


class Canvas:
    """The axes keep the graph's own coordinates, so that a caller can draw more on them."""

    def __init__(self, ax: Axes, graph: Graph, positions: Positions) -> None:
        self.ax, self.graph, self.positions = ax, graph, positions
        self._corner, size = frame(graph, positions)
        room = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
        #: Points per unit of the coordinates.
        self.scale = 72 / ax.figure.dpi * min(room.width / size.real, room.height / size.imag)
        #: The width of the axes, which a tall map does not fill.
        self.room = 72 / ax.figure.dpi * room.width
        self.size = size * self.scale
        self.area = self.size.real * self.size.imag
        #: Each node's place, in points from the lower left corner.
        self.nodes: Points = (positions.points - self._corner) * self.scale
        (left, bottom), (right, top) = self._data(np.array([0, self.size]))
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect=1 / positions.squeeze)
        ax.set_axis_off()

    def courses(self, edges: Ints, tails: Ints) -> Courses:
        """Each edge from its end in `tails`, in points like `nodes`."""
        found = Courses.of(self.graph, self.positions, edges, tails)
        starts, ends = ((p - self._corner) * self.scale for p in (found.starts, found.ends))
        return Courses(starts, ends, found.owners)

    def lines(self, starts: Points, ends: Points, colour: Any, width: Any, layer: float) -> None:
        """Segments in one colour and width, or in one each."""
        segments: Any = self._data(np.column_stack((starts, ends)))
        if isinstance(colour, str):
            # A few long paths with gaps are drawn far faster than many short ones.
            gapped = np.concatenate((segments, np.full((len(starts), 1, 2), np.nan)), axis=1)
            batches = np.array_split(gapped, 1 + len(starts) // _SEGMENTS_PER_PATH)
            segments = [batch.reshape(-1, 2) for batch in batches]
        style = {"colors": colour, "linewidths": width, "capstyle": "round", "snap": False}
        self._add(LineCollection(segments, **style), len(starts), layer)

    def curve(self, points: Points, codes: Ints, colour: Any, width: float, layer: float) -> None:
        path = Path(self._data(points), codes)
        style: dict[str, Any] = {"capstyle": "round", "joinstyle": "round", "snap": False}
        shape = PathCollection([path], facecolors="none", edgecolors=[colour], **style)
        shape.set_linewidth(width)
        self._add(shape, len(points), layer)

    def arrows(self, starts: Points, ends: Points, colour: Any, size: float, layer: float) -> None:
        """Heads a little past the middle, so that those of opposite arcs stay apart."""
        outline = size * np.array([0.55, -0.5 + 0.42j, -0.28, -0.5 - 0.42j])
        heading = np.exp(1j * np.angle(ends - starts))
        heads = (0.43 * starts + 0.57 * ends)[:, None] + heading[:, None] * outline
        shapes = PolyCollection(list(self._data(heads)), facecolors=colour, linewidths=0)
        self._add(shapes, len(starts), layer)

    def marks(self, places: Points, size: Any, layer: float, **style: Any) -> None:
        if len(places):
            x, y = self._data(places).T
            many = len(places) > _MOST_VECTORS
            style = {"linewidths": 0, "rasterized": many, "clip_on": False} | style
            self.ax.scatter(x, y, s=np.square(size), zorder=layer, **style)

    def label(self, place: complex, name: object, side: complex) -> None:
        """A name beside a place; `side` is the way to it, in points."""
        x, y = self._data(np.array([place + side]))[0]
        across, up = (round(1.2 * part / abs(side)) for part in (side.real, side.imag))
        self.ax.text(
            x,
            y,
            shown(name, 16),
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
            zorder=9,
            **literal(8),
        )

    def badge(self, place: complex, number: int, size: float, colour: Any) -> None:
        """A number in a ring. Where two overlap, the later one hides the other's digits too."""
        places, text, layer = np.array([place]), str(number), 9 - 1 / (1 + number)
        ring = {"facecolors": "white", "edgecolors": [colour], "linewidths": size / 8}
        self.marks(places, size, layer, **ring)
        x, y = self._data(places)[0]
        font = literal(size * min(0.62, 1.2 / len(text)))
        font["fontweight"] = "bold"
        self.ax.text(x, y, text, ha="center", va="center_baseline", zorder=layer, **font)

    def scale_bar(self) -> None:
        metres_per_point = np.radians(1) * EARTH_RADIUS_METRES / self.scale
        room = metres_per_point * self.size.real / 6
        power = 10 ** np.floor(np.log10(room))
        metres = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= room)
        x, y = self._data(self.size.real - 10 + 3j - np.array([metres / metres_per_point, 0])).T
        self.ax.plot(x, y, color=MUTED, linewidth=0.9, marker="|", markersize=4, zorder=9)
        text = f"{amount(metres / 1000)} km" if metres >= 1000 else f"{amount(metres)} m"
        self.ax.text(x[0], y[0], f"{text}  ", ha="right", va="center", **literal(7.5, MUTED))

    def _add(self, shapes: Any, count: int, layer: float) -> None:
        if count:
            shapes.set(zorder=layer, rasterized=count > _MOST_VECTORS)
            self.ax.add_collection(shapes, autolim=False)

    def _data(self, places: Points) -> Floats:
        points = places / self.scale + self._corner
        y = -points.imag if self.positions.downward else points.imag
        return floats(np.stack((points.real / self.positions.squeeze, y), axis=-1))


def one_per_cell(places: Points, groups: Ints, cell: float) -> Ints:
    """The first of each group's places in each square of a grid."""
    keys = np.column_stack((groups, places.real // cell, places.imag // cell))
    return np.unique(keys, axis=0, return_index=True)[1]
