"""Number the nodes that columns of names mention."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Ints, first_places, ints, marked
from distcover.basics.names import Numbered, Packed
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import Column, flags, to_numpy

# Whole numbers are looked up in a table if it needs at most this many slots per cell.
_SLOTS_PER_CELL = 4
# From this many cells on, text is hashed in buckets.
_MANY_CELLS = 200_000
_BUCKETS = 61


def number_nodes(columns: Sequence[Column]) -> tuple[Sequence[Hashable], list[Ints]]:
    """The distinct names, and each cell's place among them; the columns are equally long.

    Names that are all plain whole numbers stand in numerical order, others as they first appear.
    """
    cells = _name_cells(columns)
    names, codes = _as_whole_numbers(cells) or _as_any_values(cells, columns)
    check_size(nodes=len(names))
    return names, list(codes.reshape(len(columns), -1))


def distinct_names(column: Column) -> Sequence[Hashable]:
    """The names of a column that must name each node once, in its own order."""
    names, (codes,) = number_nodes([column])
    if len(names) < len(codes):
        repeated = ~marked(len(codes), first_places(codes))
        column.refuse(repeated, "appears twice", "Give every node its own name.")
    in_order = (codes[1:] > codes[:-1]).all()
    return names if in_order else [names[code] for code in codes.tolist()]


def _name_cells(columns: Sequence[Column]) -> Any:
    parts = [column.cells for column in columns]
    for column in columns:
        if column.cells.null_count or pa.types.is_floating(column.cells.type):
            missing = flags(pc.is_null(column.cells, nan_is_null=True))
            column.refuse(missing, "is no name", "Name the node, or remove the row.")
    is_number = pa.types.is_integer(parts[0].type) or pa.types.is_float64(parts[0].type)
    if len({part.type for part in parts}) > 1 or not is_number:
        parts = [as_text(part) for part in parts]
    return joined(parts)


def joined(parts: Sequence[Any]) -> Any:
    """Arrow arrays of one type, end to end, without copying."""
    chunks = [chunk for part in parts for chunk in getattr(part, "chunks", [part])]
    return pa.chunked_array(chunks, parts[0].type)


def as_text(cells: Any) -> Any:
    with suppress(pa.ArrowException):
        return pc.cast(cells, pa.string())
    return pa.array([None if v is None else str(v) for v in cells.to_pylist()], pa.string())


def _as_whole_numbers(cells: Any) -> tuple[Sequence[Hashable], Ints] | None:
    """Skip the hashing of text when every name is a small number in its one plain spelling."""
    if not pa.types.is_string(cells.type) or not pc.all(pc.ascii_is_decimal(cells)).as_py():
        return None
    for chunk in filter(len, cells.chunks):
        offsets, data = _buffers(chunk)
        lengths = np.diff(offsets)
        if lengths.max() > 18 or ((data.take(offsets[:-1]) == ord("0")) & (lengths > 1)).any():
            return None
    values = ints(to_numpy(pc.cast(cells, pa.int64())))
    low, high = int(values.min()), int(values.max())
    if high - low > _SLOTS_PER_CELL * len(values):
        used, codes = np.unique(values, return_inverse=True)
        return _packed(as_text(pa.array(used))), ints(codes)
    values = values - low
    present = marked(high - low + 1, values)
    if present.all():
        return Numbered(len(present), low), values
    names = _packed(as_text(pa.array(np.flatnonzero(present) + low)))
    return names, ints(np.cumsum(present) - 1)[values]


def _as_any_values(cells: Any, columns: Sequence[Column]) -> tuple[Sequence[Hashable], Ints]:
    is_text = pa.types.is_string(cells.type)
    encode = _encoded_in_buckets if is_text and len(cells) >= _MANY_CELLS else _encoded
    names, codes = encode(cells.combine_chunks())
    if is_text:
        trimmed = pc.utf8_trim_whitespace(names)
        if not trimmed.equals(names):
            cells = pa.chunked_array([trimmed.take(codes)])
            return _as_whole_numbers(cells) or _as_any_values(cells, columns)
        if (empty := pc.index(names, "").as_py()) >= 0:
            for column, row in zip(columns, codes.reshape(len(columns), -1), strict=True):
                column.refuse(row == empty, "is no name", "Name the node, or remove the row.")
    first_seen = np.full(len(names), len(codes))
    for i, row in enumerate(codes.reshape(len(columns), -1)):
        np.minimum.at(first_seen, row, np.arange(i, len(codes), len(columns)))
    order = np.argsort(first_seen)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    names = names.take(order)
    return _packed(names) if is_text else names.to_pylist(), ints(places[codes])


def _encoded(cells: Any) -> tuple[Any, Ints]:
    """The distinct values, and each cell's place among them."""
    encoded = pc.dictionary_encode(cells)
    return encoded.dictionary, ints(to_numpy(encoded.indices))


def _encoded_in_buckets(cells: Any) -> tuple[Any, Ints]:
    """The same, with the names split by their last bytes so that each hash table fits the cache."""
    offsets, data = _buffers(cells)
    if not np.diff(offsets).all():
        return _encoded(cells)
    last = offsets[1:] - 1
    buckets = (data[last] * np.uint8(10) + data[np.maximum(last - 1, offsets[:-1])]) % _BUCKETS
    order = np.argsort(buckets, kind="stable")
    codes = np.empty(len(cells), dtype=np.int64)
    dictionaries: list[Any] = []
    for rows in np.split(order, np.cumsum(np.bincount(buckets))[:-1]):
        names, places = _encoded(cells.take(rows))
        codes[rows] = places + sum(map(len, dictionaries))
        dictionaries.append(names)
    return pa.concat_arrays(dictionaries), codes


def _buffers(texts: Any) -> tuple[Any, Any]:
    """The offsets and the bytes behind an Arrow array of text."""
    _, offsets, data = texts.buffers()
    ends = np.frombuffer(offsets, np.int32, len(texts) + 1, 4 * texts.offset)
    return ends, np.frombuffer(data or b"", np.uint8)


def _packed(names: Any) -> Packed:
    offsets, data = _buffers(names)
    return Packed(data.tobytes(), ints(offsets))
