"""Grid maps, with MovingAI's header or without. A free cell is a node named `x_y`."""

import re

import numpy as np

from distcover.basics.arrays import Flags, Ints, ints
from distcover.basics.size_limits import check_size
from distcover.conversion.reading import Fields
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, counted, quote
from distcover.formats.records import Records, check_count
from distcover.formats.source import Source

_FREE, _BLOCKED = ".GS", "@OTW#"
# A row may start with a wall, so only words make a comment.
_COMMENT = re.compile(rb"(?m)^[ \t]*#++[ \t]*+[A-Z]*+[a-z].*")


def read_movingai(source: Source) -> Fields:
    free = _free_cells(Records.of(_COMMENT.sub(b"", source.data), comments=()))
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
    lines = records[int(starts[0]) + 1 :] if len(starts) else records
    rows = ["".join(words) for words in lines.words.to_pylist()]
    if len(starts):
        header = records[: int(starts[0])]
        (height, place), (width, _) = _stated(header, "height"), _stated(header, "width")
        check_size(nodes=max(height * width, width), place=place)
        check_count(len(lines), height, "rows", place)
    elif not rows or records.starts("type", "height", "width").any():
        raise InputError("there is no line 'map'", "Put it between the header and the rows.")
    else:
        height, width = len(rows), len(rows[0])
        check_size(nodes=height * width)
    for number, row in enumerate(rows):
        if strange := re.search(f"[^{_FREE}{_BLOCKED}]", row):
            fix = f"Free cells are one of {_FREE}, and blocked cells one of {_BLOCKED}."
            raise InputError(f"{quote(strange[0])} is no cell", fix, place=lines.place(number))
        if len(row) != width:
            cause = f"this row has {counted(len(row), 'cell')}, but the map is {width:,} wide"
            raise InputError(cause, "Fill it up with walls, or cut it.", place=lines.place(number))
    cells = np.frombuffer("".join(rows).encode(), np.uint8).reshape(height, width)
    return np.isin(cells, list(_FREE.encode()))


def _stated(header: Records, key: str) -> tuple[int, str]:
    if stated := header.stated(key):
        return stated
    raise InputError(f"there is no line '{key}'", "Add it above the line 'map'.")


def grid_edges(free: Flags) -> tuple[Ints, Ints]:
    """The sorted pairs of free cells that share a side; free cells are numbered row by row."""
    numbers = np.cumsum(free).reshape(free.shape) - 1
    neighbours = np.full((*free.shape, 2), -1)
    neighbours[:, :-1, 0] = np.where(free[:, 1:], numbers[:, 1:], -1)
    neighbours[:-1, :, 1] = np.where(free[1:], numbers[1:], -1)
    heads = neighbours[free].ravel()
    return ints(np.flatnonzero(heads >= 0) // 2), ints(heads[heads >= 0])
