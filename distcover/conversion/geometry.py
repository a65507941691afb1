"""The `geometry` of OSMnx's edges: a line as WKT text, or as a Shapely object."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, floats
from distcover.basics.shapes import Shapes
from distcover.conversion.reading import Reading
from distcover.errors import counted

_LINE = re.compile(r"\s*LINESTRING\s*Z?\s*\(([^()]*)\)\s*", re.IGNORECASE)
_NO_BENDS = np.zeros((0, 2))


def edge_shapes(
    geometries: Sequence[Any], starts: Floats, ends: Floats, reading: Reading
) -> Shapes | None:
    """The bends of each edge from its start to its end, or None if all are straight."""
    bends, unusable = [_NO_BENDS] * len(geometries), 0
    for edge, geometry in enumerate(geometries):
        if geometry is not None and not (isinstance(geometry, str) and not geometry):
            line = _from_start_to_end(_points(geometry), starts[edge], ends[edge])
            bends[edge] = _NO_BENDS if line is None else line[1:-1]
            unusable += line is None
    if unusable:
        edges = counted(unusable, "edge")
        reading.note(f"the geometry of {edges} is no line between its nodes, and is drawn straight")
    return Shapes.of(bends) if any(map(len, bends)) else None


def _points(geometry: Any) -> Floats:
    try:
        if isinstance(geometry, str):
            match = _LINE.fullmatch(geometry)
            rows = [point.split() for point in match[1].split(",")] if match else []
        else:
            rows = geometry.__geo_interface__["coordinates"]
        points = floats(rows)
    except (AttributeError, KeyError, TypeError, ValueError):
        return _NO_BENDS
    return points[:, :2] if points.ndim == 2 and points.shape[1] > 1 else _NO_BENDS


def _from_start_to_end(line: Floats, start: Floats, end: Floats) -> Floats | None:
    """An undirected graph stores a line in either direction."""
    if len(line) < 2 or not np.isfinite(line).all():
        return None
    forward = np.abs(line[[0, -1]] - (start, end)).sum()
    backward = np.abs(line[[-1, 0]] - (start, end)).sum()
    if not min(forward, backward) <= np.abs(np.diff(line, axis=0)).sum():
        return None
    return line if forward <= backward else line[::-1]
