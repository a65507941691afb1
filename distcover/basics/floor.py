"""What a floor knows beyond its graph: where each cell lies, on the grid and in the world."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from distcover.basics.arrays import Flags, Floats, Ints, floats, frozen, ints

#: What a pixel of a map, or an entry of a table, may be. Of several, the greatest counts.
FREE, UNKNOWN, WALL = map(np.uint8, range(3))
Pixels = NDArray[np.uint8]

#: Positions are rounded to nanometres, so that 0.1 * 3 is written as 0.3.
_DECIMALS = 9
#: A cell that reaches into a pixel by less than this share of it does not.
_SLIVER = 1e-6


class Frame(NamedTuple):
    """A grid's place in the world, in metres. As in ROS, y points up."""

    cell_size: float
    #: The top left corner of the grid, and the grid's turn to the left in radians.
    corner: tuple[float, float]
    yaw: float = 0.0

    @property
    def axes(self) -> Floats:
        """The moves that lead to the next column and to the next row."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return floats([[cos, sin], [sin, -cos]]) * self.cell_size


@dataclass(frozen=True, eq=False)
class Floor:
    """Node i is the square cell in `columns[i]` and `rows[i]`, counted from the top left.

    Every edge joins two cells that share a side. Edges may differ in weight, and some may be
    missing. Where cells have a size in metres, a step weighs that much.

    Examples
    --------
    >>> import distcover as dc
    >>> floor = dc.Graph.from_floor([[0, 1], [0, 0]], free=0).floor
    >>> floor.columns.tolist(), floor.rows.tolist(), floor.numbers().tolist()
    ([0, 0, 1], [0, 1, 1], [[0, -1], [1, 2]])
    """

    columns: Ints
    rows: Ints
    width: int
    height: int
    #: The map that the cells were laid on, from the same top left corner.
    pixels: Pixels
    pixels_per_cell: float = 1.0
    #: Without one, a cell's x and y are its column and row, so y points down.
    frame: Frame | None = None

    def __post_init__(self) -> None:
        for name in ("columns", "rows"):
            object.__setattr__(self, name, frozen(ints(getattr(self, name))))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    @classmethod
    def of(cls, free: Flags) -> "Floor":
        """The free cells of a grid, numbered row by row."""
        return cls.on(np.where(free, FREE, WALL))

    @classmethod
    def on(
        cls, pixels: Pixels, pixels_per_cell: float = 1.0, frame: Frame | None = None
    ) -> "Floor":
        """The cells that lie within a map, and overlap none but its free pixels."""
        free = coarsened(pixels, pixels_per_cell) == FREE
        rows, columns = np.nonzero(free)
        return cls(columns, rows, free.shape[1], free.shape[0], pixels, pixels_per_cell, frame)

    @property
    def cell_size(self) -> float:
        """In the units of x and y."""
        return self.frame.cell_size if self.frame else 1.0

    @property
    def missed_share(self) -> float:
        """The share of the map's free space that lies in no node's cell."""
        free = np.count_nonzero(self.pixels == FREE)
        return float(round(1 - len(self.rows) * self.pixels_per_cell**2 / free, _DECIMALS))

    def take(self, nodes: Ints | Flags) -> "Floor":
        return replace(self, columns=self.columns[nodes], rows=self.rows[nodes])

    def numbers(self) -> Ints:
        """The node in each row and column, or -1."""
        numbers = np.full((self.height, self.width), -1, np.int64)
        numbers[self.rows, self.columns] = np.arange(len(self.rows))
        return numbers

    def pixels_of(self, column: int, row: int) -> Pixels:
        (top, left), (bottom, right) = _spans(ints([row, column]), self.pixels_per_cell)
        return self.pixels[top:bottom, left:right]

    def centres(self) -> Floats:
        """Each node's (x, y) in the map's frame."""
        return self.to_frame(np.column_stack((self.columns, self.rows)) + 0.5)

    def to_frame(self, places: ArrayLike) -> Floats:
        """The (x, y) of places that are given in cells to the right of and below the top left."""
        if self.frame is None:
            return floats(places) - 0.5
        points = floats(places) @ self.frame.axes + self.frame.corner
        # Adding zero turns -0.0 into 0.0.
        return floats(np.round(points, _DECIMALS) + 0.0)

    def from_frame(self, points: ArrayLike) -> Floats:
        if self.frame is None:
            return floats(points) + 0.5
        return floats((floats(points) - self.frame.corner) @ np.linalg.inv(self.frame.axes))


def coarsened(pixels: Pixels, pixels_per_cell: float) -> Pixels:
    """The greatest pixel in each cell that fits."""
    return _worst(_worst(pixels, pixels_per_cell).T, pixels_per_cell).T


def _spans(cells: Ints, pixels_per_cell: float) -> tuple[Ints, Ints]:
    """Along one axis, the first pixel that each cell overlaps, and the first past it."""
    first = ints(np.floor(cells * pixels_per_cell + _SLIVER))
    return first, np.maximum(first + 1, ints(np.ceil((cells + 1) * pixels_per_cell - _SLIVER)))


def _worst(pixels: Pixels, pixels_per_cell: float) -> Pixels:
    """Rows of pixels merged into the rows of cells that fit."""
    count = int((len(pixels) + _SLIVER / 2) / pixels_per_cell)
    first, past = _spans(np.arange(count), pixels_per_cell)
    worst = pixels[first]
    for step in range(1, (past - first).max(initial=0)):
        np.maximum(worst, pixels[np.minimum(first + step, past - 1)], out=worst)
    return worst


def grid_edges(free: Flags) -> tuple[Ints, Ints]:
    """The sorted pairs of free cells that share a side; free cells are numbered row by row."""
    numbers = np.cumsum(free).reshape(free.shape) - 1
    neighbours = np.full((*free.shape, 2), -1)
    neighbours[:, :-1, 0] = np.where(free[:, 1:], numbers[:, 1:], -1)
    neighbours[:-1, :, 1] = np.where(free[1:], numbers[1:], -1)
    heads = neighbours[free].ravel()
    return ints(np.flatnonzero(heads >= 0) // 2), ints(heads[heads >= 0])
