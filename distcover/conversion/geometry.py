"""The `geometry` of OSMnx's edges: a line as WKT text, or as a Shapely object."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, floats, ints
from distcover.basics.shapes import Shapes
from distcover.conversion.columns import Column
from distcover.conversion.reading import Reading
from distcover.conversion.wkt import Geometries
from distcover.errors import InputError, counted

_LINE = re.compile(r"\s*LINESTRING\s*Z?\s*\(([^()]*)\)\s*", re.IGNORECASE)
_NO_BENDS = np.zeros((0, 2))


def edge_shapes(
    geometries: Sequence[Any], starts: Floats, ends: Floats, reading: Reading
) -> Shapes | None:
    """The bends of each edge from its start to its end, or None if all are straight."""
    given = ints(
        [
            i
            for i, g in enumerate(geometries)
            if g is not None and not (isinstance(g, str) and not g)
        ]
    )
    lines = _lines([geometries[edge] for edge in given.tolist()])
    whole = np.flatnonzero(np.diff(lines.offsets) > 1)
    lines, edges = lines.take(whole), given[whole]
    first, last = lines.points[lines.offsets[:-1]], lines.points[lines.offsets[1:] - 1]
    # An undirected graph stores a line in either direction.
    forward = (np.abs(first - starts[edges]) + np.abs(last - ends[edges])).sum(axis=1)
    backward = (np.abs(last - starts[edges]) + np.abs(first - ends[edges])).sum(axis=1)
    segments = lines.segments
    steps = np.abs(lines.points[segments + 1] - lines.points[segments]).sum(axis=1)
    lengths = np.bincount(lines.owners[segments], steps, len(edges))
    fits = np.flatnonzero(np.minimum(forward, backward) <= lengths)
    if unusable := len(given) - len(fits):
        count = counted(unusable, "edge")
        reading.note(f"the geometry of {count} is no line between its nodes, and is drawn straight")
    lines = lines.take(fits, (backward < forward)[fits])
    sizes = np.zeros(len(geometries), np.int64)
    sizes[edges[fits]] = np.diff(lines.offsets) - 2
    bends = np.delete(lines.points, np.append(lines.offsets[:-1], lines.offsets[1:] - 1), axis=0)
    return Shapes(bends, np.append(0, np.cumsum(sizes))) if len(bends) else None


def _lines(geometries: list[Any]) -> Shapes:
    """Sound text is read all at once. Otherwise each is read alone, and a faulty one is empty."""
    if geometries and all(isinstance(geometry, str) for geometry in geometries):
        with suppress(InputError):
            read = Geometries.of_text(Column.of("geometry", geometries, str), "line")
            return Shapes(read.vertices, np.append(read.starts, len(read.vertices)))
    return Shapes.of([_points(geometry) for geometry in geometries])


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
    is_line = points.ndim == 2 and points.shape[1] > 1 and np.isfinite(points).all()
    return points[:, :2] if is_line else _NO_BENDS
