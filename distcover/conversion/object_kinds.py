"""Tell what a bare list or array holds. Where two readings fit, the error names both."""

from collections.abc import Sequence
from numbers import Real
from typing import Any, cast

import numpy as np

from distcover.basics.arrays import Floats
from distcover.conversion.floors import could_be_floor
from distcover.conversion.matrices import is_unused_diagonal
from distcover.errors import Caveat, InputError

_SAMPLED_ROWS = 200
_AS_FLOOR = "Graph.from_floor(cells, free=0 or 1)"


def check_rows_are_edges(rows: list[Any]) -> tuple[str, ...]:
    """Refuse a list that may as well be a matrix, a floor or points; else say what is assumed."""
    top = rows[:_SAMPLED_ROWS]
    if not top or not all(isinstance(row, Sequence | np.ndarray) for row in top):
        return ()
    if any(np.ndim(row) == 0 for row in top if isinstance(row, np.ndarray)):
        return ()
    widths = set(map(len, top))
    if len(widths) > 1 or min(widths) < 2 or not all(isinstance(row[-1], Real) for row in top):
        return ()
    if all(_is_finite(row[1]) for row in top) and any(row[1] % 1 for row in top):
        is_square = len(rows) == len(rows[0])
        _refuse("points or a matrix" if is_square else "points", _constructors(is_square))
    if not all(_is_finite(cell) or cell == np.inf for row in top for cell in row):
        return ()
    values = np.array(top, dtype=np.float64)
    # A tuple is the usual way to write an edge, so it takes more to doubt one.
    are_tuples = isinstance(top[0], tuple)
    if could_be_floor(values) and not (are_tuples and min(values.shape) < 3):
        _refuse("a floor or a matrix", f"{_AS_FLOOR} or Graph.from_numpy")
    if len(rows) == values.shape[1] and is_unused_diagonal(values):
        is_symmetric = np.array_equal(values, values.T)
        is_pair = len(rows) == 2 and (are_tuples or not is_symmetric or values[0, 1] == 1)
        if not is_pair and (is_symmetric or not are_tuples or values.all(where=values.T > 0)):
            _refuse("a matrix", "Graph.from_numpy")
    return ("each row of the list is read as an edge; the constructors of Graph read it otherwise",)


def _is_finite(cell: Any) -> bool:
    return isinstance(cell, Real) and bool(-1e300 < cast(float, cell) < 1e300)


def _constructors(is_square: bool) -> str:
    return "Graph.from_points" + " or Graph.from_numpy" * is_square


def _refuse(other: str, constructors: str) -> None:
    cause = f"the list could hold edges, or {other}"
    raise InputError(cause, f"Use Graph.from_edges for edges; otherwise {constructors}.")


def check_array_is_matrix(values: Floats) -> None:
    diagonal, n = values.diagonal(), len(values)
    if n < 2 or not np.isfinite(values).all() or (values < 0).any() or not diagonal.any():
        return
    is_symmetric, is_even = np.array_equal(values, values.T), (diagonal == diagonal[0]).all()
    if could_be_floor(values) and not (is_symmetric and is_even):
        cause = "the array could be a floor, or a matrix with loops"
        raise InputError(cause, f"Use {_AS_FLOOR} or Graph.from_numpy.")
    if n < 4 and not is_symmetric and not is_even:
        cause = f"a {n} by {n} array with such a diagonal could be a matrix, points or edges"
        raise InputError(cause, "Use Graph.from_numpy, Graph.from_points or Graph.from_edges.")


def about_point_array(points: Floats) -> tuple[str, ...]:
    """`numpy.loadtxt` gives floats for a list of edges too."""
    values = np.unique(points)
    are_numbers = values[0] in (0, 1) and bool((np.diff(values) == 1).all())
    if are_numbers and (points[:, 0] != points[:, 1]).all():
        return (Caveat("the array is read as points; if its rows are edges, use Graph.from_edges"),)
    return ()
