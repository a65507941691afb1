"""A floor's cells as users give them: by a place such as `1.5:-2`, or by a name that is no node."""

import math
import re
from numbers import Real

import numpy as np

from distcover.basics.floor import FREE, UNKNOWN, WALL, Floor
from distcover.basics.size_limits import MAX_MAGNITUDE
from distcover.basics.units import NUMBER
from distcover.errors import InputError, quote

_CELL = re.compile(r"([0-9]{1,9})_([0-9]{1,9})")
#: A place this close to a cell's side, in cells, lies in the cells on both sides.
_EDGE = 1e-9


def find_cell(floor: Floor, name: object, role: str) -> int | None:
    """The node at a place. Raises if a place or a cell is not free; None if `name` is neither."""
    if (point := _point(name)) is not None:
        across, down = floor.from_frame([point])[0].tolist()
    elif cell := _CELL.fullmatch(str(name)):
        across, down = int(cell[1]) + 0.5, int(cell[2]) + 0.5
    elif floor.frame and NUMBER.fullmatch(str(name).strip("()[] ")):
        fix = "Write a place as x:y, such as 1.5:-2, or in Python as a pair in the list."
        raise InputError(f"{role} {quote(name)} is half a place", fix)
    else:
        return None
    offsets = np.abs((floor.columns + 0.5 - across, floor.rows + 0.5 - down))
    nearest = int(np.hypot(*offsets).argmin())
    if offsets[:, nearest].max() <= 0.5 + _EDGE:
        return None if point is None else nearest
    fix = f"The nearest free cell is {describe_cell(floor, nearest)}."
    fault = _fault(floor, math.floor(across), math.floor(down))
    raise InputError(f"{role} {quote(name)} {fault}", fix)


def describe_cell(floor: Floor, node: int) -> str:
    """Its name, and on a floor in metres its place as a flag takes it."""
    column, row = floor.columns[node], floor.rows[node]
    x, y = np.round(floor.to_frame([[column + 0.5, row + 0.5]])[0], 3) + 0.0
    return f"'{column}_{row}'" + f" at {x:.12g}:{y:.12g}" * (floor.frame is not None)


def _point(name: object) -> tuple[float, float] | None:
    pair: list[object] = list(name) if isinstance(name, tuple | list | np.ndarray) else []
    if isinstance(name, str):
        pair = [float(text) if NUMBER.fullmatch(text.strip()) else None for text in name.split(":")]
    numbers = [float(x) for x in pair if isinstance(x, Real) and abs(float(x)) < MAX_MAGNITUDE]
    return (numbers[0], numbers[1]) if len(numbers) == len(pair) == 2 else None


def _fault(floor: Floor, column: int, row: int) -> str:
    if not (0 <= column < floor.width and 0 <= row < floor.height):
        return f"is outside the floor's {floor.width:,} by {floor.height:,} cells"
    pixels = floor.pixels_of(column, row)
    if pixels.max() == FREE:
        return "is in a part of the floor that was dropped"
    what = {UNKNOWN: "unknown space", WALL: "a wall"}[pixels.max()]
    return f"is in a cell that touches {what}" if pixels.min() == FREE else f"is {what}"
