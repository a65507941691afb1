"""Which way an edge may be driven, from a column such as `oneway`."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from distcover.basics.arrays import Flags
from distcover.conversion.columns import Column, to_numpy
from distcover.conversion.headers import plain
from distcover.conversion.numbering import as_text, joined
from distcover.conversion.reading import Extra, Fields, Reading
from distcover.errors import counted, quote

#: The key in `Graph.unreadable` for a fault in this column.
ONEWAY = "oneway"
_BOTH, _FORWARD, _BACKWARD, _BLANK, _UNKNOWN = range(5)
_ONE_WAY_NAMES = ("oneway", "isoneway", "onewaystreet", "directed", "isdirected")
_TWO_WAY_NAMES = ("twoway", "istwoway", "bidirectional", "isbidirectional", "bothways")
_YES, _NO = ("true", "yes", "y", "1", "1.0"), ("false", "no", "n", "0", "0.0")
_WORDS = {
    **dict.fromkeys(("-1", "-1.0", "reverse", "tf"), _BACKWARD),
    **dict.fromkeys(("ft", "directed"), _FORWARD),
    **dict.fromkeys(("b", "both", "undirected"), _BOTH),
    **dict.fromkeys(("", "nan"), _BLANK),
}


def direction_column(columns: Sequence[Column], reading: Reading) -> Column | None:
    """The column that tells one-way edges from the others."""
    if ONEWAY in reading.columns:
        return next((c for c in columns if c.name == reading.columns[ONEWAY]), None)
    keys = [plain(column.name) for column in columns]
    for name in (*_ONE_WAY_NAMES, *_TWO_WAY_NAMES):
        if name in keys:
            return columns[keys.index(name)]
    # Gephi's tables say it under `Type`.
    kinds = (column for column, key in zip(columns, keys, strict=True) if key == "type")
    return next((c for c in kinds if len(c) and c.text(0).lower().endswith("directed")), None)


def direction_fields(
    columns: Sequence[Column], reading: Reading, is_arc: Flags | bool = False
) -> Fields:
    """`two_way` and `backward`. Where a cell is empty, an edge that `is_arc` stays one-way.

    A cell that cannot be read is an error only for a problem that follows arcs.
    """
    column = direction_column(columns, reading)
    if column is None or not len(column):
        return {}
    ways = _ways(column)
    reading.extras.append(Extra(quote(column.name), "directed"))
    for row in np.flatnonzero(ways == _UNKNOWN)[:1]:
        cause = f"{column.name} {quote(column.text(row))} does not say which way the edge runs"
        reading.unreadable[ONEWAY] = f"{column.place(row)}: {cause}"
    others = {plain(other.name): other for other in columns}
    if "reversed" in others and np.all(is_arc):
        ways[ways == _BACKWARD] = _FORWARD  # OSMnx has turned these arcs round already.
    blank = ways == _BLANK
    ways[blank & is_arc] = _FORWARD
    if blank.any() and "junction" in others:
        circles = np.isin(others["junction"].texts(), ("roundabout", "circular"))
        ways[blank & circles] = _FORWARD
    if count := int((ways == _BLANK).sum()):
        edges = counted(count, "edge")
        reading.note(f"an empty {quote(column.name)} is read as two-way, on {edges}")
    backward = ways == _BACKWARD
    return {
        "two_way": (ways == _BOTH) | (ways == _BLANK),
        "backward": backward if backward.any() else None,
    }


def with_direction(fields: Fields, is_arc: Flags) -> Fields:
    """Set the direction. Among arcs, an undirected edge becomes an arc each way."""
    if not is_arc.any():
        return fields | {"directed": False}
    tails, heads = fields["tails"], fields["heads"]
    edges = np.append(np.arange(len(tails)), np.flatnonzero(~is_arc))
    for key in ("two_way", "backward"):
        if fields.get(key) is not None:
            fields = fields | {key: (fields[key] & is_arc)[edges]}
    shapes = fields.get("shapes")
    return fields | {
        "directed": True,
        "shapes": shapes and shapes + shapes.take(np.flatnonzero(~is_arc), True),
        "tails": np.append(tails, heads[~is_arc]),
        "heads": np.append(heads, tails[~is_arc]),
        "weights": fields["weights"][:, edges],
    }


def _ways(column: Column) -> NDArray[np.int8]:
    cells = joined([as_text(column.cells)]).dictionary_encode("encode").combine_chunks()
    texts = [(text or "").strip().lower() for text in cells.dictionary.to_pylist()]
    yes, no = (_BOTH, _FORWARD) if plain(column.name) in _TWO_WAY_NAMES else (_FORWARD, _BOTH)
    meanings = _WORDS | dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, no)
    if "b" in texts:
        # Beside B for both, shapefiles mean from and to. Alone, they may be false and true.
        meanings |= {"f": _FORWARD, "t": _BACKWARD}
    ways = np.array([_way(text, meanings) for text in texts], np.int8)
    return np.asarray(ways.take(to_numpy(cells.indices)))


def _way(text: str, meanings: dict[str, int]) -> int:
    """A list holds the values of the stretches of one street, which one one-way stretch closes."""
    items = re.split(r"[,;]|\s+", text.strip("[]() ")) if text not in meanings else [text]
    ways = {meanings.get(item.strip("'\""), _UNKNOWN) for item in items}
    for weakest in (_BLANK, _BOTH):
        if len(ways) > 1:
            ways.discard(weakest)
    return ways.pop() if len(ways) == 1 else _UNKNOWN
