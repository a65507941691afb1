"""Edges given by their shapes: lines in well-known text (WKT), or the coordinates of two ends."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Floats, Ints, first_places, floats, ints
from distcover.basics.metrics import Metric
from distcover.basics.shapes import Shapes
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import Column, flags, to_numpy
from distcover.conversion.numbering import as_text, joined
from distcover.conversion.reading import Fields, Reading
from distcover.errors import InputError, counted

_OPENING = r"(?i)^\s*(?:SRID=\d+;\s*)?{}\s*(?:ZM|Z|M)?\s*\("
_WORDS = {"line": "(?:MULTI)?LINESTRING", "point": "POINT"}
_EXAMPLES = {"line": "LINESTRING (0 0, 3 4)", "point": "POINT (3 4)"}
#: Ends nearer than this share of the whole map were probably meant to meet.
_NEAR = 1e-6


def shape_of(text: str) -> str | None:
    """`line` or `point`, if the text starts like one in WKT."""
    if "(" not in text:
        return None
    return next((k for k, word in _WORDS.items() if re.match(_OPENING.format(word), text)), None)


def is_one_shape(text: str) -> bool:
    """Whether the text is a shape with no other cell after it."""
    return shape_of(text) is not None and bool(re.fullmatch(r"[^(]*\([-+\deE\s.,()]*\)\s*", text))


def column_shape(column: Column) -> str | None:
    is_text = pa.types.is_string(column.cells.type)
    return shape_of(next(filter(None, column.texts(0, 5)), "")) if is_text else None


def looks_like_degrees(points: Floats) -> bool:
    """Whether places are a small, finely given patch of the globe, far from its origin."""
    sample = points[:: len(points) // 1000 + 1]
    if (np.abs(sample) > (180, 90)).any() or not 0 < np.ptp(sample, axis=0).max() < 2:
        return False
    is_fine = (np.abs(sample * 100 - np.rint(sample * 100)) > 1e-6).any()
    return bool(is_fine and np.abs(sample).min(axis=0).max() > 3)


@dataclass(frozen=True)
class Geometries:
    """A line or a point for each row: shape i has the vertices from `starts[i]` on."""

    vertices: Floats
    starts: Ints
    #: Whether the input says that they are longitude and latitude.
    geographic: bool

    @classmethod
    def of_text(cls, column: Column, shape: str) -> "Geometries":
        texts = joined([pc.fill_null(as_text(column.cells), "")]).combine_chunks()
        opening, fix = _OPENING.format(_WORDS[shape]), f"Write it as {_EXAMPLES[shape]}."
        is_whole = pc.match_substring_regex(texts, opening + r"(?s:.*)\)\s*$")
        column.refuse(~flags(is_whole), f"is no {shape}", fix)
        lists = pc.split_pattern(pc.replace_substring_regex(texts, opening, ""), ",")
        counts = ints(to_numpy(pc.list_value_length(lists)))
        check_size(edges=int(counts.sum()))
        column.refuse((counts > 1) != (shape == "line"), f"is no {shape}", fix)
        rows = np.repeat(np.arange(len(counts)), counts)
        items = pc.utf8_trim(lists.flatten(), " \t\n)")
        words = pc.utf8_split_whitespace(pc.utf8_trim(items, " \t\n("))
        widths = to_numpy(pc.list_value_length(words))
        column.take(rows).refuse((widths < 2) | (widths > 4), f"is no {shape}", fix)
        axes = (
            Column(axis, pc.list_element(words, i), lambda vertex: column.place(int(rows[vertex])))
            for i, axis in enumerate("xy")
        )
        vertices = np.column_stack([axis.numbers(Reading(decimal=".")) for axis in axes])
        jumps = flags(pc.starts_with(items, "(")) & (rows == np.roll(rows, 1))
        jumps &= (vertices != np.roll(vertices, 1, axis=0)).any(axis=1)
        jumps[0] = False
        column.take(rows).refuse(jumps, "has parts that do not meet", "Give each part its own row.")
        geographic = column.text(0).upper().startswith("SRID=4326;")
        return cls(vertices, np.cumsum(counts) - counts, geographic)

    @classmethod
    def of_ends(cls, ends: Floats, geographic: bool) -> "Geometries":
        """Straight lines, from rows of x1, y1, x2, y2."""
        return cls(ends.reshape(-1, 2), ints(np.arange(0, 2 * len(ends), 2)), geographic)

    @cached_property
    def _ends(self) -> Ints:
        """The first and the last vertex of each line, in turn."""
        lasts = np.append(self.starts[1:], len(self.vertices)) - 1
        return ints(np.column_stack((self.starts, lasts)).ravel())

    @cached_property
    def _nodes(self) -> tuple[Floats, Ints]:
        """The distinct ends as they first appear, and each end's place among them."""
        points = self.vertices[self._ends] + 0.0
        codes = np.unique(_keys(points), return_inverse=True)[1]
        firsts = first_places(ints(codes))
        return points[np.sort(firsts)], ints(np.argsort(np.argsort(firsts))[codes])

    @property
    def node_count(self) -> int:
        return len(self._nodes[0])

    def lengths(self, geographic: bool) -> Floats:
        if geographic and (np.abs(self.vertices) > (360, 90)).any():
            fix = "Give --weight geometry, or put each longitude before its latitude."
            raise InputError("the lines are not in degrees of longitude and latitude", fix)
        metric = Metric(self.vertices, "haversine" if geographic else "euclidean")
        places = ints(np.arange(len(self.vertices)))
        steps = metric.between(places, np.roll(places, 1))
        steps[self.starts] = 0.0
        return floats(np.add.reduceat(steps, self.starts))

    def fields(self, reading: Reading) -> Fields:
        """The graph in which lines meet where their ends are equal. A node is named `x_y`."""
        points, codes = self._nodes
        reading.note("lines are joined where their ends are equal, at nodes named x_y")
        inner = np.delete(self.vertices, self._ends, axis=0)
        if count := int(np.isin(_keys(points), _keys(inner)).sum()):
            ends = counted(count, "end")
            reading.caveat(f"{ends} in the middle of a line will join it only if it is split there")
        step = _NEAR * np.ptp(points, axis=0).max()
        if step and (count := len(points) - len(np.unique(_keys(np.rint(points / step))))):
            reading.caveat(f"{counted(count, 'end')} very near another, but not equal, stay apart")
        return {
            "names": [f"{_spelt(x)}_{_spelt(y)}" for x, y in points.tolist()],
            "tails": codes[0::2],
            "heads": codes[1::2],
            "coordinates": points,
            "geographic": self.geographic,
            "shapes": Shapes(
                inner, np.append(self.starts - 2 * np.arange(len(self.starts)), len(inner))
            ),
        }


def _keys(points: Floats) -> np.ndarray:
    return np.asarray(points[:, 0] + 1j * points[:, 1])


def _spelt(number: float) -> str:
    return repr(number).removesuffix(".0")
