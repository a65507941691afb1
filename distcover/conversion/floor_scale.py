"""Lay a robot's cells on a map's pixels, in metres."""

import math
from typing import Any, NamedTuple

import numpy as np

from distcover.basics.floor import FREE, Floor, Frame, Pixels
from distcover.basics.size_limits import MAX_NODES
from distcover.basics.units import METRES, quantity
from distcover.conversion.reading import Reading
from distcover.errors import InputError, quote

_SHORTEST, _LONGEST = 1e-4, 1e5
#: A resolution that has been through single precision, as 0.0500000007, is off by less.
_SAME = 1e-7


class Scale(NamedTuple):
    """What the user or the map says of its size, in metres."""

    cell_size: float | None = None
    #: The side of a pixel, or of a table's entry.
    resolution: float | None = None
    #: The x and y of the map's lower left corner, and its turn about that in radians.
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)

    @classmethod
    def of(cls, cell_size: Any, resolution: Any) -> "Scale":
        return cls(metres(cell_size, "cell_size"), metres(resolution, "resolution"))


def metres(value: Any, key: str) -> float | None:
    if value is None:
        return None
    length = quantity(str(value).strip(), METRES)
    if length is None or not _SHORTEST <= length <= _LONGEST:
        fix = f"Give metres from {_SHORTEST:g} to {_LONGEST:,g}, such as 0.35 or 35cm."
        raise InputError(f"{key} cannot be {quote(value)}", fix)
    return float(f"{length:.12g}")


def lay_cells(pixels: Pixels, scale: Scale, reading: Reading) -> Floor:
    """The cells start at the top left, so a strip at the right and the bottom may be left over."""
    cell, pixel = scale.cell_size or scale.resolution, scale.resolution or scale.cell_size
    if cell is None or pixel is None:
        return Floor.on(pixels)
    ratio = cell / pixel
    ratio = round(ratio) if math.isclose(ratio, round(ratio), rel_tol=_SAME) else ratio
    if (count := math.prod(int(side / ratio) for side in pixels.shape)) > MAX_NODES:
        cause = f"{count:,} cells of {cell:g} m are more than the limit of {MAX_NODES:,}"
        raise InputError(cause, "Give a larger --cell-size.")
    (x, y, yaw), tall = scale.origin, len(pixels) * pixel
    corner = x - tall * math.sin(yaw), y + tall * math.cos(yaw)
    floor = Floor.on(pixels, ratio, Frame(cell, corner, yaw))
    if not len(floor.rows):
        cause = f"no cell of {cell:g} m is free all over"
        raise InputError(cause, "Give a smaller --cell-size, in metres.")
    _note_cells(floor, scale, cell, pixel, reading)
    return floor


def _note_cells(floor: Floor, scale: Scale, cell: float, pixel: float, reading: Reading) -> None:
    tall, wide = (side * pixel for side in floor.pixels.shape)
    if scale.resolution is None:
        reading.caveat(
            f"the map states no scale, so each pixel or entry is one cell, and the floor is "
            f"{wide:g} by {tall:g} m; --resolution gives their size if it differs"
        )
    elif scale.cell_size is None:
        reading.caveat(f"each cell is one pixel of {pixel:g} m; --cell-size sets the robot's own")
    if missed := floor.missed_share:
        free = int(np.count_nonzero(floor.pixels == FREE)) * pixel**2
        reading.note(
            f"cells of {cell:g} m miss {area(missed * free)} of the {area(free)} that are free "
            f"({missed:.1%}), since a cell must be free all over"
        )


def area(square_metres: float) -> str:
    return f"{square_metres:,.0f} m²" if square_metres >= 100 else f"{square_metres:.3g} m²"
