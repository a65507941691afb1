"""Grid maps, with MovingAI's header or without. A free cell is a node named `x_y`."""

import re

import numpy as np

from distcover.basics.arrays import Flags
from distcover.basics.floor import FREE, WALL
from distcover.basics.size_limits import check_size
from distcover.conversion.floors import floor_fields
from distcover.conversion.reading import Fields, Reading
from distcover.errors import InputError, counted, quote
from distcover.formats.records import Records, check_count
from distcover.formats.source import Source

_FREE, _BLOCKED = ".GS", "@OTW#"
# A row may start with a wall, so only words make a comment.
_COMMENT = re.compile(rb"(?m)^[ \t]*#++[ \t]*+[A-Z]*+[a-z].*")


def read_movingai(source: Source) -> Fields:
    records = Records.of(_COMMENT.sub(b"", source.data), comments=())
    pixels = np.where(_free_cells(records, source.reading), FREE, WALL)
    return floor_fields(pixels, source.reading, source.scale)


def _free_cells(records: Records, reading: Reading) -> Flags:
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
    if not len(starts) and lines.widths.max() > 1:
        # Spaces may part every cell from the next, but are no cells themselves.
        lines.refuse(lines.widths != [len(row) for row in rows], "Write a free cell as '.'.")
    for number, row in enumerate(rows):
        if strange := re.search(f"[^{_FREE}{_BLOCKED}]", row):
            fix = f"Free cells are one of {_FREE}, and blocked cells one of {_BLOCKED}."
            raise InputError(f"{quote(strange[0])} is no cell", fix, place=lines.place(number))
        if len(row) != width:
            cause = f"this row has {counted(len(row), 'cell')}, but the map is {width:,} wide"
            raise InputError(cause, "Fill it up with walls, or cut it.", place=lines.place(number))
    cells = np.frombuffer("".join(rows).encode(), np.uint8).reshape(height, width)
    if water := int((cells == ord("W")).sum()):
        reading.note(f"water (W) cannot be entered from land, so it is a wall: {water:,} cells")
    return np.isin(cells, list(_FREE.encode()))


def _stated(header: Records, key: str) -> tuple[int, str]:
    if stated := header.stated(key):
        return stated
    raise InputError(f"there is no line '{key}'", "Add it above the line 'map'.")
