"""Disjoint parts: a node may lie in two of them only if it is the root of both."""

from collections import Counter

import numpy as np

from distcover.basics.arrays import Ints, distinct, ints
from distcover.errors import InvalidCoverError, quote
from distcover.problems import MinMaxCover


def check_disjoint(problem: MinMaxCover, starts: Ints, holders: Ints, nodes: Ints) -> None:
    """Part `holders[i]` holds `nodes[i]`. A part that is left out still holds its place."""
    idle = _idle_places(problem, starts)
    holders = np.append(holders, len(starts) + np.arange(len(idle)))
    nodes, parts = np.append(nodes, idle), len(starts) + len(idle)
    nodes, holders = np.divmod(distinct(nodes * parts + holders), max(parts, 1))
    is_own_root = (nodes == np.append(starts, idle)[holders]) & (problem.roots is not None)
    clashes = (nodes[1:] == nodes[:-1]) & ~(is_own_root[1:] & is_own_root[:-1])
    for place in np.flatnonzero(clashes)[:1]:
        first, second = (
            f"part {part + 1}" if part < len(starts) else "an idle part"
            for part in holders[place : place + 2]
        )
        node = quote(problem.graph.names[nodes[place]])
        raise InvalidCoverError(f"the parts are not disjoint: {node} is in {first} and in {second}")


def _idle_places(problem: MinMaxCover, starts: Ints) -> Ints:
    """Where the parts that were left out stand: on their roots, or else on their ends."""
    if problem.roots is not None:
        return ints(list((Counter(problem.roots.tolist()) - Counter(starts.tolist())).elements()))
    return ints([]) if problem.ends is None else problem.ends[len(starts) :]
