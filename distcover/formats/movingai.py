"""MovingAI grid maps. A free cell is a node named `x_y`, joined to the four beside it."""

import re

import numpy as np

from distcover.adapters.reading import Fields
from distcover.adapters.weights import weight_fields
from distcover.arrays import Flags
from distcover.errors import InputError, quote
from distcover.formats.records import Records, check_count
from distcover.formats.source import Source
from distcover.kernels.grids import grid_edges
from distcover.limits import check_size

_FREE, _BLOCKED = ".GS", "@OTW"


def read_movingai(source: Source) -> Fields:
    free = _free_cells(Records.of(source.data))
    tails, heads = grid_edges(free)
    rows, columns = np.nonzero(free)
    source.reading.note("each free cell is joined to the four beside it, and not diagonally")
    return {
        "names": [f"{x}_{y}" for x, y in zip(columns.tolist(), rows.tolist(), strict=True)],
        "tails": tails,
        "heads": heads,
        # Row 0 is the top of the map.
        "coordinates": np.column_stack((columns, len(free) - 1 - rows)),
    } | weight_fields([], len(tails), source.reading)


def _free_cells(records: Records) -> Flags:
    starts = np.flatnonzero(records.starts("map"))
    if not len(starts):
        raise InputError("there is no line 'map'", "Check that this is a MovingAI map.")
    header, lines = records[: int(starts[0])], records[int(starts[0]) + 1 :]
    (height, place), (width, _) = _stated(header, "height"), _stated(header, "width")
    check_size(nodes=max(height * width, width), place=place)
    check_count(len(lines), height, "rows", place)
    rows = ["".join(words) for words in lines.words.to_pylist()]
    for number, row in enumerate(rows):
        if strange := re.search(f"[^{_FREE}{_BLOCKED}]", row):
            fix = f"Free cells are one of {_FREE}, and blocked cells one of {_BLOCKED}."
            raise InputError(f"{quote(strange[0])} is no cell", fix, place=lines.place(number))
        check_count(len(row), width, "cells in this row", lines.place(number))
    cells = np.frombuffer("".join(rows).encode(), np.uint8).reshape(height, width)
    return np.isin(cells, list(_FREE.encode()))


def _stated(header: Records, key: str) -> tuple[int, str]:
    if stated := header.stated(key):
        return stated
    raise InputError(f"there is no line '{key}'", "Add it above the line 'map'.")
