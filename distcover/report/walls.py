"""A floor's map under its cover: walls, unknown space, and axes in the map's own frame."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.floor import UNKNOWN, Floor, coarsened
from distcover.report.style import MUTED, amount

_WALL, _UNKNOWN = "#414856", "#d9dce1"
#: In the order of FREE, UNKNOWN and WALL.
_COLOURS = np.rint(255 * to_rgba_array(["white", _UNKNOWN, _WALL])).astype(np.uint8)
_MOST_PIXELS = 2500


def view_corners(floor: Floor) -> Floats:
    """In the map's frame."""
    (left, top), (right, bottom) = _view(floor) / floor.pixels_per_cell
    return floor.to_frame([(left, top), (right, top), (right, bottom), (left, bottom)])


def _view(floor: Floor) -> Ints:
    """The first and the past (x, y) in pixels: the cells, and the known space near them."""
    cells = np.array(
        [[floor.columns.min(), floor.rows.min()], [floor.columns.max(), floor.rows.max()]]
    )
    near = 2 + 0.03 * np.ptp(cells, axis=0).max()
    around = (cells + np.array([[-near], [1 + near]])) * floor.pixels_per_cell
    (left, top), (right, bottom) = np.maximum(0, ints([np.floor(around[0]), np.ceil(around[1])]))
    known = floor.pixels[top:bottom, left:right] != UNKNOWN
    x, y = (np.flatnonzero(known.any(axis=axis)) for axis in (0, 1))
    return ints([[left + x[0], top + y[0]], [left + x[-1] + 1, top + y[-1] + 1]])


def draw_walls(ax: Axes, floor: Floor) -> list[Any]:
    """Returns the legend's keys."""
    (left, top), (right, bottom) = view = _view(floor)
    pixels = floor.pixels[top:bottom, left:right]
    # Merged so, a thin wall stays in sight.
    step = min(math.ceil(max(pixels.shape) / _MOST_PIXELS), *pixels.shape)
    colours = _COLOURS[coarsened(pixels, step)]
    paint(ax, floor, colours, view[0] / floor.pixels_per_cell, step / floor.pixels_per_cell, 0)
    _axes(ax, in_metres=floor.frame is not None)
    return [Patch(color=_UNKNOWN, label="unknown")] * bool((pixels == UNKNOWN).any())


def paint(ax: Axes, floor: Floor, colours: Any, corner: Any, side: float, layer: float) -> None:
    """An image on the floor. Its top left `corner` and a pixel's `side` are in cells."""
    zero, right, down = floor.to_frame(corner + side * np.array([(0, 0), (1, 0), (0, 1)]))
    placing = Affine2D.from_values(*(right - zero), *(down - zero), *zero)
    height, width = colours.shape[:2]
    image = AxesImage(ax, interpolation="nearest", origin="upper", extent=(0, width, height, 0))
    image.set(data=colours, transform=placing + ax.transData, zorder=layer)
    image.set_clip_path(ax.patch)
    ax.add_image(image)


def _axes(ax: Axes, in_metres: bool) -> None:
    """Their numbers are what a flag takes to place a robot."""
    ax.set_axis_on()
    ax.grid(False)
    ax.set_facecolor(_UNKNOWN)
    for spine in ax.spines.values():
        spine.set(color=_WALL, linewidth=1.0, visible=True, zorder=2)
    ax.tick_params(colors=MUTED, labelsize=7, length=2.5, width=0.6, pad=2)
    for axis in (ax.xaxis, ax.yaxis):
        ticks = MaxNLocator("auto", steps=[1, 2, 5, 10], integer=not in_metres, min_n_ticks=1)
        axis.set_major_locator(ticks)
        axis.set_major_formatter(lambda value, _: amount(value + 0.0, 9) + " m" * in_metres)
