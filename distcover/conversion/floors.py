"""Floors: a free cell is a node named `x_y`, joined to the free cells beside it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from distcover.basics.arrays import Flags, Floats, floats
from distcover.basics.floor import FREE, UNKNOWN, WALL, Floor, Pixels, grid_edges
from distcover.basics.names import HOPS, find_weight
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import Column, Table
from distcover.conversion.floor_scale import Scale, lay_cells
from distcover.conversion.numbering import as_text
from distcover.conversion.numerals import is_number
from distcover.conversion.reading import Fields, Place, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, quote

#: The values by which floors are usually saved: flags, grey levels, and ROS's occupancy.
_PALETTES = ({0, 1}, {0, 255}, {-1, 0, 100})
_TRUTHS = {"true": "1", "false": "0"}
_METRES = "metres"


def floor_fields(pixels: Pixels, reading: Reading, scale: Scale) -> Fields:
    """The graph of a floor's free cells. Row 0 is its top."""
    check_size(nodes=pixels.size)
    if not (pixels == FREE).any():
        raise InputError("the floor has no free cell", "Check which cells are meant to be free.")
    floor = lay_cells(pixels, scale, reading)
    tails, heads = grid_edges(floor.numbers() >= 0)
    cells = zip(floor.columns.tolist(), floor.rows.tolist(), strict=True)
    reading.note("each free cell is joined to the four beside it, and not diagonally")
    return {
        "names": [f"{x}_{y}" for x, y in cells],
        "tails": tails,
        "heads": heads,
        "coordinates": floor.centres(),
        "floor": floor,
    } | _step_weights(floor, len(tails), reading)


def _step_weights(floor: Floor, steps: int, reading: Reading) -> Fields:
    if floor.frame is None:
        return weight_fields([], steps, reading)
    in_metres = [find_weight(name, [_METRES]) is not None for name in reading.weight or [_METRES]]
    return {
        "weights": np.outer(np.where(in_metres, floor.frame.cell_size, 1.0), np.ones(steps)),
        "weight_names": tuple(_METRES if chosen else HOPS for chosen in in_metres),
    }


def free_value(free: Any) -> float | None:
    if free is None:
        return None
    try:
        return float(int(_TRUTHS.get(str(free).lower(), free)))
    except (TypeError, ValueError, OverflowError):
        fix = "Give the value of the free cells: 0 or 1."
        raise InputError(f"free cannot be {quote(free)}", fix) from None


def floor_pixels(values: Floats, free: float | None, place: Place) -> Pixels:
    """The entries that hold `free` are free. The others must be one kind of wall, or ROS's -1."""
    if free is None:
        cause = "a floor's free cells may be its zeros or its ones"
        raise InputError(cause, "Give --free 0 or --free 1.")
    is_free: Flags = values == free
    found = np.unique(values[~is_free])
    if len(found) > 1 and is_free.any() and not is_floor_palette([free, *found]):
        usual = [value for value in found if value in (0, 1)] or found[:1]
        row, column = np.argwhere(~is_free & (values != usual[0]))[0]
        cause = f"cell {column + 1} is {values[row, column]:g}, neither free nor a wall"
        raise InputError(cause, f"Write {free:g} or {usual[0]:g}.", place=place(row))
    return np.select([is_free, values == -1], [FREE, UNKNOWN], WALL)


def is_floor_palette(values: Iterable[float]) -> bool:
    found = set(values)
    return any(found <= palette for palette in _PALETTES)


def could_be_floor(values: Floats) -> bool:
    """Whether rows of numbers make more sense as cells than as edges between 0 and 1."""
    rows, width = values.shape
    if rows < 2 or width < 2 or not is_floor_palette(np.unique(values).tolist()):
        return False
    return width > 3 or min(rows, width) > 2 or bool((values[:, 0] == values[:, 1]).any())


def cell_columns(table: Table) -> list[Column]:
    """A floor's columns of numbers, without the numbers that pandas gives its rows and columns."""
    columns = table.columns[bool(table.header and not table.names[0]) :]
    top = [column.text(0) for column in columns]
    if not table.header and len(top) > 2 and top == list(map(str, range(len(top)))):
        columns = [column.part(1, None, column.name) for column in columns]
    return [_with_truths(column) for column in columns]


def _with_truths(column: Column) -> Column:
    if not len(column) or column.text(0).lower() not in _TRUTHS:
        return column
    cells = pc.utf8_lower(as_text(column.cells))
    for word, digit in _TRUTHS.items():
        cells = pc.replace_substring(cells, word, digit)
    return replace(column, cells=cells)


def table_cells(table: Table, reading: Reading) -> tuple[Floats, Place]:
    """A table's cells as numbers, and where each of their rows stands."""
    columns = cell_columns(table)
    if not columns or not len(columns[0]):
        raise InputError("there are no rows of cells", "Add at least one.", place=table.header)
    check_size(nodes=len(columns) * len(columns[0]))
    first, names = columns[0], [column.name for column in columns]
    if not table.header and (gaps := [i for i, n in enumerate(names, 1) if n != f"column{i}"]):
        raise InputError(f"column {gaps[0]} is empty", "Fill it in, or remove it.")
    if table.header and len(set(names)) < len(names) and any(map(is_number, names)):
        cause = "the first row is neither a header nor a row of cells"
        raise InputError(cause, "Give every cell a number.", place=table.header)
    if len(columns) > 1 or len(first.text(0)) == 1:
        return np.column_stack([column.numbers(reading) for column in columns]), first.place
    # A row is written without separators, as in 0110.
    rows = first.texts()
    check_size(nodes=len(rows) * len(rows[0]))
    fits = np.array([len(row) == len(rows[0]) and not row.strip("0123456789") for row in rows])
    first.refuse(~fits, f"is no row of {len(rows[0])} digits", "Give every cell one digit.")
    digits = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1)
    return floats(digits) - ord("0"), first.place
