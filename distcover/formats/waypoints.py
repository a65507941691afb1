"""The corners of each robot's walk on a floor, in the map's own frame."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from distcover.basics.floor import Floor
from distcover.errors import InputError
from distcover.formats.exports import spreadsheet_csv
from distcover.formats.saving import checked_extension, replacing
from distcover.problems import Problem
from distcover.result import Part, Result


class Waypoint(NamedTuple):
    #: Both count from 1.
    part: int
    step: int
    x: float
    y: float
    #: The way on, or at the end the way in: radians from the x axis towards the y axis.
    heading: float


def check_waypoints(problem: Problem, path: str | PathLike[str] | None) -> Floor:
    """Refuse, before a long solve, what `waypoints` could not give."""
    if problem.graph.floor is None:
        fix = "Give a ROS map, a picture or a grid; --out writes the steps on any graph."
        raise InputError("waypoints need a floor", fix, path)
    if problem.shape == "tree":
        fix = "Solve minmax-tour or minmax-path."
        raise InputError(f"{problem.name} gives trees, which have no waypoints", fix, path)
    if path is not None:
        checked_extension(Path(path), [".csv"])
    return problem.graph.floor


def waypoints(result: Result, path: str | PathLike[str] | None = None) -> list[Waypoint]:
    floor = check_waypoints(result.source, path)
    rows = [
        Waypoint(number, step, *pose)
        for number, part in enumerate(result.parts, 1)
        for step, pose in enumerate(_poses(part, floor), 1)
    ]
    if path is not None:
        with replacing(Path(path)) as file:
            file.write(spreadsheet_csv([Waypoint._fields, *rows]))
    return rows


def _poses(part: Part, floor: Floor) -> Iterator[tuple[float, float, float]]:
    """The start, each cell in which the walk turns, and the end."""
    walk = np.append(part.piece.start, part.ends[1])
    cells = np.column_stack((floor.columns[walk], floor.rows[walk]))
    # A robot that stays at its root faces along the rows.
    moves = np.diff(cells, axis=0) if len(walk) > 1 else np.array([[1, 0]])
    turns = 1 + np.flatnonzero(np.diff(moves, axis=0).any(axis=1))
    corners = np.unique([0, *turns, len(walk) - 1])
    axes = floor.frame.axes if floor.frame else np.eye(2)
    ways = moves[np.minimum(corners, len(moves) - 1)] @ axes
    headings = np.arctan2(ways[:, 1] + 0.0, ways[:, 0])
    x, y = floor.to_frame(cells[corners] + 0.5).T.tolist()
    return zip(x, y, headings.tolist(), strict=True)
