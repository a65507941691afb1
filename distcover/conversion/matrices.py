"""Matrices and arrays of points as graphs."""

from collections.abc import Hashable, Sequence

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.metrics import Metric
from distcover.basics.names import HOPS, WEIGHT, find_weight, point_weights
from distcover.conversion.reading import Fields, Reading
from distcover.errors import counted


def entry_fields(rows: Ints, columns: Ints, values: Floats, reading: Reading) -> Fields:
    """A matrix's entries off the diagonal: edges if it is symmetric, otherwise arcs."""
    upper, lower = np.flatnonzero(rows < columns), np.flatnonzero(rows > columns)
    symmetric = len(upper) == len(lower)
    if symmetric:
        above = upper[np.lexsort((values[upper], columns[upper], rows[upper]))]
        below = lower[np.lexsort((values[lower], rows[lower], columns[lower]))]
        mirrors = (rows, columns), (columns, rows), (values, values)
        symmetric = all(np.array_equal(first[above], second[below]) for first, second in mirrors)
    kept = upper if symmetric else np.flatnonzero(rows != columns)
    ends = {"tails": rows[kept], "heads": columns[kept], "directed": not symmetric}
    return ends | single_weight(values[kept], reading)


def matrix_fields(matrix: Floats, reading: Reading) -> Fields:
    """A square matrix with NaN for no edge."""
    edges = ~np.isnan(matrix)
    np.fill_diagonal(edges, False)
    directed = not np.array_equal(matrix, matrix.T, equal_nan=True)
    tails, heads = np.nonzero(edges if directed else np.triu(edges))
    ends = {"tails": ints(tails), "heads": ints(heads), "directed": directed}
    return ends | single_weight(matrix[tails, heads], reading)


def is_unused_diagonal(matrix: Floats) -> bool:
    """Whether the diagonal is that of distances: all 0, all empty, or all one prohibitive value."""
    diagonal, others = matrix.diagonal(), matrix[~np.eye(len(matrix), dtype=np.bool_)]
    others = others[np.isfinite(others)]
    if not len(others) or np.isnan(diagonal).all():
        return bool(len(others))
    is_even = (diagonal == diagonal[0]).all()
    return bool(is_even and (diagonal[0] <= 0 or diagonal[0] >= max(99, others.max())))


def note_diagonal(diagonal: Floats, reading: Reading) -> None:
    """Values that differ along a diagonal mean something, such as loops or times at the nodes."""
    values = np.nan_to_num(diagonal, posinf=0.0)
    if len(values) and (values != values[0]).any():
        count = counted(int(np.count_nonzero(values)), "value")
        reading.note(f"the matrix's diagonal is unused, with {count} other than 0")


def note_stored_zeros(values: Floats, reading: Reading) -> None:
    if not ignores_values(reading) and (count := int((values == 0).sum())):
        reading.caveat(f"a stored zero is read as an edge of weight 0, {counted(count, 'time')}")


def single_weight(values: Floats, reading: Reading) -> Fields:
    """The weights of an input that has one value per edge."""
    places = [find_weight(name, [WEIGHT]) for name in reading.weight or [WEIGHT]]
    return {
        "weights": np.array([np.ones(len(values)) if i is None else values for i in places]),
        "weight_names": tuple(HOPS if i is None else WEIGHT for i in places),
    }


def ignores_values(reading: Reading) -> bool:
    """Whether only `hops` was asked for, so that the input's own weights need not be valid."""
    return reading.weight is not None and all(name.lower() == HOPS for name in reading.weight)


def point_fields(names: Sequence[Hashable], metric: Metric, reading: Reading) -> Fields:
    return {
        "names": names,
        "metric": metric,
        "weight_names": point_weights(reading.weight),
        "coordinates": metric.plane,
        "geographic": metric.kind in ("haversine", "geo"),
    }
