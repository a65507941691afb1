"""Walks on a floor as a person would draw them: round corners, and a lane for every pass."""

import numpy as np
from matplotlib.path import Path

from distcover.basics.arrays import Floats, Ints, floats, ints, pair_keys
from distcover.report.positions import Points

#: In cells: the distance between two lanes, the room for all of them, and a corner's radius.
_APART, _ROOM, _RADIUS = 0.3, 0.8, 0.36


def lane_shifts(nodes: Points, tails: Ints, heads: Ints) -> tuple[Points, Floats]:
    """How far to move each step from the middle of its cells, and the share of a lane that it has.

    Steps over one edge keep to the right, so that the way back runs beside the way there.
    """
    keys, forward = pair_keys(len(nodes), tails, heads), tails < heads
    order = np.lexsort((forward, keys))
    _, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
    lane, lanes = np.empty((2, len(keys)))
    lanes[order] = np.repeat(counts, counts)
    lane[order] = np.arange(len(keys)) - np.repeat(first, counts)
    apart = np.minimum(_APART, _ROOM / lanes)
    right = -1j * (nodes[heads] - nodes[tails]) * np.where(forward, 1, -1)
    return right * apart * (lane - (lanes - 1) / 2), floats(apart / _APART)


def rounded(walk: Points, shifts: Points) -> tuple[Points, Ints]:
    """The points and codes of a Matplotlib path, with a curve wherever a step leaves the line."""
    moves = np.diff(walk)
    tiny = 1e-6 * abs(moves[0])
    at = np.flatnonzero((np.abs(np.diff(moves)) > tiny) | (np.abs(np.diff(shifts)) > tiny))
    cell, before, after = walk[at + 1], moves[at], moves[at + 1]
    is_corner = np.abs((before / after).imag) > 0.5
    bend = cell + (shifts[at] + shifts[at + 1]) * np.where(is_corner, 1, 0.5)
    # A curve stops halfway to its control point, and a reversal must reach the cell's middle.
    bend += _RADIUS * (before - after) / 2 * ~is_corner
    entry, leave = cell + shifts[at] - _RADIUS * before, cell + shifts[at + 1] + _RADIUS * after
    curves = np.column_stack((entry, bend, leave)).ravel()
    codes = [Path.MOVETO, *[Path.LINETO, Path.CURVE3, Path.CURVE3] * len(at), Path.LINETO]
    return np.hstack((walk[0] + shifts[0], curves, walk[-1] + shifts[-1])), ints(codes)
