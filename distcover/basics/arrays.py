"""The three array types, and idioms on them. Fixed dtypes keep each kernel to one compilation."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Array = TypeVar("Array", bound=NDArray[Any])

_MANY_KEYS = 20_000


def ints(values: ArrayLike) -> Ints:
    return np.ascontiguousarray(values, dtype=np.int64)


def floats(values: ArrayLike) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float64)


def frozen(array: Array) -> Array:
    """A read-only view. Numba types read-only arrays apart, and Ray delivers no other kind."""
    view = array.view()
    view.flags.writeable = False
    return view


def distinct(values: Ints) -> Ints:
    """The sorted distinct values; several times faster than NumPy's hashing `unique`."""
    ordered = np.sort(values, axis=None)
    keep = np.ones(len(ordered), dtype=np.bool_)
    keep[1:] = ordered[1:] != ordered[:-1]
    return ordered[keep]


def ordering(keys: Ints, *ties: NDArray[Any]) -> Ints:
    """The stable order of keys >= 0 and then of each of `ties`; much faster than `lexsort`."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)) >> (63 - bits):
        order = keys.argsort(kind="stable")
    else:
        # NumPy sorts values several times faster than places, so each key carries its own.
        order = np.sort(keys << bits | np.arange(len(keys))) & ((1 << bits) - 1)
    if ties and (equal := np.diff(keys[order]) == 0).any():
        is_tied = np.append(equal, False) | np.append(False, equal)
        tied = order[is_tied]
        for column in reversed(ties):
            tied = tied[column[tied].argsort(kind="stable")]
        order[is_tied] = tied[ordering(keys[tied])]
    return ints(order)


def renumbered(keys: Ints) -> tuple[Ints, Ints]:
    """The sorted distinct keys, which are >= 0, and the place of each key among them."""
    order = ordering(keys)
    ordered, places = keys[order], np.empty(len(keys), dtype=np.int64)
    is_new = np.diff(ordered, prepend=-1) != 0
    places[order] = is_new.cumsum() - 1
    return ordered[is_new], places


def places_among(ordered: Ints, keys: Ints) -> Ints:
    """`searchsorted` for keys >= 0. Many are looked up in order, which spares the cache."""
    if np.size(keys) < _MANY_KEYS:
        return np.searchsorted(ordered, keys)
    order, places = ordering(keys.ravel()), np.empty(keys.size, dtype=np.int64)
    places[order] = np.searchsorted(ordered, keys.ravel()[order])
    return places.reshape(keys.shape)


def marked(size: int, places: ArrayLike) -> Flags:
    flags = np.zeros(size, dtype=np.bool_)
    flags[ints(places)] = True
    return flags


def pair_keys(n: int, first: Ints | int, second: Ints | int) -> Ints:
    """One number for each unordered pair of numbers below n. A point set numbers its edges so."""
    return ints(np.minimum(first, second) * n + np.maximum(first, second))


def first_places(values: Ints) -> Ints:
    """Where each distinct value first stands, in the order of the values."""
    return ints(np.unique(values, return_index=True)[1])


def nodes_along(start: int, tails: Ints, heads: Ints) -> Ints:
    """A walk's nodes, from its edges in order: an exclusive or with both ends crosses an edge."""
    return ints(np.bitwise_xor.accumulate(np.append(start, tails ^ heads)))


def concatenated(rows: Iterable[Iterable[NDArray[Any]]]) -> list[Any]:
    """Lists of the same columns, one after another."""
    return [np.concatenate(column) for column in zip(*rows, strict=True)]
