"""What a floor knows beyond its graph: where each cell lies, on the grid and in the world."""

import math
from dataclasses import dataclass, replace

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, frozen, ints

#: Positions are rounded to nanometres, so that 0.1 * 3 is written as 0.3.
_DECIMALS = 9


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
    #: The side of a cell in the map's frame.
    cell_size: float = 1.0
    #: The lower left corner of the grid in that frame, and the grid's turn about it in radians.
    corner: tuple[float, float] = (-0.5, -0.5)
    yaw: float = 0.0

    def __post_init__(self) -> None:
        for name in ("columns", "rows"):
            object.__setattr__(self, name, frozen(ints(getattr(self, name))))

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    @classmethod
    def of(cls, free: Flags) -> "Floor":
        """The free cells of a grid, numbered row by row."""
        rows, columns = np.nonzero(free)
        return cls(columns, rows, free.shape[1], free.shape[0])

    def take(self, nodes: Ints | Flags) -> "Floor":
        return replace(self, columns=self.columns[nodes], rows=self.rows[nodes])

    def numbers(self) -> Ints:
        """The node in each row and column, or -1."""
        numbers = np.full((self.height, self.width), -1, np.int64)
        numbers[self.rows, self.columns] = np.arange(len(self.rows))
        return numbers

    def centres(self) -> Floats:
        """Each node's (x, y) in the map's frame, where y points up."""
        return self.to_frame(floats(np.column_stack((self.columns, self.rows)) + 0.5))

    def to_frame(self, places: Floats) -> Floats:
        """The (x, y) of places that are given in cells to the right of and below the top left."""
        upright = (places * (1, -1) + (0, self.height)) * self.cell_size
        return floats(np.round(upright @ self._axes + self.corner, _DECIMALS) + 0.0)

    @property
    def _axes(self) -> Floats:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.array([[cos, sin], [-sin, cos]])
