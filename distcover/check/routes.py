"""What a route must do beyond being a walk: start and end where it should, and serve its stops."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints, marked
from distcover.basics.floor import Floor
from distcover.errors import InvalidCoverError, quote
from distcover.problems import Problem


class Visits(NamedTuple):
    """One part's stops in order, the running total on reaching each, and their service."""

    stops: Ints
    arrivals: Floats
    service: float


def check_starts_and_ends(problem: Problem, walks: Sequence[Ints]) -> None:
    """With shifts or ends, part i belongs to entry i of every list."""
    names, roots, ends = problem.graph.names, problem.roots, problem.ends
    if roots is not None and problem.minimises == "count":
        for part in np.flatnonzero(~np.isin([walk[0] for walk in walks], roots))[:1]:
            start = quote(names[walks[part][0]])
            raise InvalidCoverError(f"part {part + 1} starts at {start}, which is not a root")
    if problem.shifts is None and ends is None:
        return
    for part, walk in enumerate(walks):
        for key, wanted, node in (("root", roots, walk[0]), ("end", ends, walk[-1])):
            if wanted is not None and node != wanted[part]:
                verb, right = "starts" if key == "root" else "stops", quote(names[wanted[part]])
                found = f"part {part + 1} {verb} at {quote(names[node])}"
                raise InvalidCoverError(f"{found}, but its {key} is {right}")
    if roots is not None and ends is not None:
        for part in np.flatnonzero(roots != ends)[::-1][:1]:
            if part >= len(walks):
                way = f"from {quote(names[roots[part]])} to {quote(names[ends[part]])}"
                raise InvalidCoverError(f"part {part + 1} is missing: it must go {way}")


def quarter_turns(floor: Floor, walk: Ints) -> Ints:
    """The quarter turns made before each step of a walk; there are none before the first."""
    across, down = np.diff(floor.columns[walk]), np.diff(floor.rows[walk])
    if (np.abs(across) + np.abs(down) != 1).any():
        raise InvalidCoverError("a step joins two cells that share no side")
    headings = np.where(across != 0, 1 - across, 2 - down)
    return ints(np.take([0, 1, 2, 1], np.diff(headings, prepend=headings[:1]) % 4))


def check_visits(
    problem: Problem, stated: Sequence[Ints | None], walks: Sequence[Ints], steps: Sequence[Floats]
) -> list[Visits]:
    """Each stop is served once. A part that states no stops serves those left that it meets."""
    graph = problem.graph
    is_stop = marked(graph.n, problem.stops)
    waiting = is_stop.copy()
    places = [
        None if stops is None else _places(problem, number, stops, walk, is_stop, waiting)
        for number, (stops, walk) in enumerate(zip(stated, walks, strict=True), 1)
    ]
    visits = []
    for at, walk, costs in zip(places, walks, steps, strict=False):
        if at is None:
            at = np.sort(np.unique(walk, return_index=True)[1])
            at = at[waiting[walk[at]]]
            waiting[walk[at]] = False
        service = np.zeros(len(at)) if problem.service is None else problem.service[walk[at]]
        spent = np.append(0.0, service.cumsum(dtype=np.longdouble))
        arrivals = np.append(0.0, costs.cumsum(dtype=np.longdouble))[at] + spent[:-1]
        visits.append(Visits(walk[at], floats(arrivals), float(spent[-1])))
    if waiting.any():
        role = "node" if problem.terminals is None else "terminal"
        more = f" (and {waiting.sum() - 1} more)" if waiting.sum() > 1 else ""
        fault = "is in no part" if all(stops is None for stops in stated) else "is no part's stop"
        raise InvalidCoverError(f"{role} {quote(graph.names[int(waiting.argmax())])} {fault}{more}")
    return visits


def _places(
    problem: Problem, part: int, stated: Ints, walk: Ints, is_stop: Flags, waiting: Flags
) -> Ints:
    """Where along the walk each stated stop is first met, in the stated order."""
    stops, names = np.asarray(stated), problem.graph.names
    if stops.size and (
        stops.ndim != 1
        or stops.dtype.kind not in "iu"
        or not 0 <= stops.min() <= stops.max() < len(names)
    ):
        raise InvalidCoverError(f"the stops of part {part} are not a list of node numbers")
    nodes, places = walk.tolist(), [0]
    for stop in stops.tolist():
        if not waiting[stop]:
            fault = "is served twice" if is_stop[stop] else "is a root, an end or no terminal"
            raise InvalidCoverError(f"stop {quote(names[stop])} of part {part} {fault}")
        waiting[stop] = False
        try:
            places.append(nodes.index(stop, places[-1]))
        except ValueError:
            fault = "only before the stop that it follows" if stop in nodes else "nowhere"
            raise InvalidCoverError(
                f"part {part} meets its stop {quote(names[stop])} {fault}"
            ) from None
    return ints(places[1:])
