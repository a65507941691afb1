"""What an undirected problem ignores of its input's direction, and what that costs."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, ints
from distcover.errors import Caveat, counted, quote
from distcover.graph import Graph
from distcover.notes.question import Question, Walk, once_per_graph

#: Detours are searched for over at most this many nodes and arcs, which takes about a second.
_MOST_WORK = 10_000_000
#: A street measured from its other end differs in the last digits.
_SAME = 1 + 1e-9


def about_direction(problem: Question) -> list[str]:
    graph = problem.graph
    if graph.directed is False:
        if graph.two_way is not None and not graph.two_way.all():
            return [Caveat(f"{_column(graph)} is unused, since the graph is declared undirected")]
        asked = problem.parameters.get("directed")
        return ["--directed changes nothing, since the graph is undirected"] if asked else []
    if problem.directed:
        # Only the route problems turn the rows into the arcs that may be driven.
        if graph.two_way is not None and ("oneway" in graph.unreadable or _has_more_arcs(graph)):
            reason = f"{problem.name} reads each edge as one arc, from its first node"
            return [Caveat(f"{_column(graph)} is unused: {reason}")]
        return []
    if not (evidence := _evidence(graph)):
        return []
    if "directed" in problem.parameter_names:
        return [Caveat(f"{evidence}; --directed follows the arcs")]
    return [Caveat(f"{evidence}; {problem.name} is undirected")]


def against_arcs(problem: Question, walks: Iterable[Walk]) -> list[str]:
    """How many steps of an undirected answer cannot be driven as they are priced."""
    graph = problem.graph
    if problem.directed or "oneway" in graph.unreadable or not _evidence(graph):
        return []
    walks = list(walks)
    arcs = graph.as_arcs() if walks else graph
    prices = [_prices(arcs, w.nodes[:-1], w.nodes[1:], True) for w in walks]
    priced = [_prices(graph, w.nodes[:-1], w.nodes[1:], False) for w in walks]
    against = sum(int(np.isinf(steps).sum()) for steps in prices)
    dearer = sum(
        int((one > other * _SAME).sum()) for one, other in zip(prices, priced, strict=True)
    )
    if not dearer:
        return []
    rule = "the arcs" if graph.two_way is None else _column(graph)
    faults = [f"{_steps(against, 'go', 'goes')} against {rule}"] * bool(against)
    if dearer > against:
        faults.append(f"{_steps(dearer - against, 'cost', 'costs')} more in the direction taken")
    note = ", and ".join(faults)
    if (cost := _as_driven(problem, arcs, walks, prices)) is not None:
        what = f"the {'longest ' * (len(walks) > 1)}{problem.shape}"
        driven = f"as driven, {what} costs {cost:.10g}"
        note += f"; {driven}" if np.isfinite(cost) else "; no detour leads round"
    return [Caveat(note)]


def _steps(count: int, plural: str, singular: str) -> str:
    return f"{counted(count, 'step')} {singular if count == 1 else plural}"


def _column(graph: Graph) -> str:
    return next((e.name for e in graph.extras if e.parameter == "directed"), "'oneway'")


@once_per_graph
def _has_more_arcs(graph: Graph) -> bool:
    return graph.backward is not None or graph.as_arcs().m > graph.m


@once_per_graph
def _evidence(graph: Graph) -> str:
    """Why direction matters in this input; empty if it does not."""
    if graph.directed is False or graph.metric:
        return ""
    if fault := graph.unreadable.get("oneway"):
        return f"{_column(graph)} is unused ({fault})"
    if graph.two_way is not None and not graph.two_way.all():
        streets = counted(int((~graph.two_way).sum()), "one-way edge")
        return f"{_column(graph)} is unused, so {streets} can be taken both ways"
    if not graph.directed and not graph.has_parallel_edges:
        return ""
    arcs = graph.as_arcs()
    there, back = (
        _prices(arcs, *ends, True) for ends in ((arcs.tails, arcs.heads), (arcs.heads, arcs.tails))
    )
    lone = np.isinf(back)
    for arc in np.flatnonzero(~lone & (there * _SAME < back))[:1]:
        tail, head = (quote(graph.names[ends[arc]]) for ends in (arcs.tails, arcs.heads))
        example = f"{tail} to {head} is {there[arc]:.10g}, and back {back[arc]:.10g}"
        rules = ", and one-way rules are ignored" * bool(graph.directed and lone.any())
        differ = f"weights differ by direction ({example}), but the lighter counts both ways{rules}"
        return f"arcs are read as edges: {differ}" if graph.directed else differ
    count = counted(int(lone.sum()), "arc" if graph.directed else "row")
    if graph.directed and lone.any():
        return f"arcs are read as edges, so {count} with no opposite can be taken both ways"
    if 0 < lone.sum() <= (~lone & (arcs.tails != arcs.heads)).sum():
        return f"many rows have an opposite, yet {count} without one can be taken both ways"
    return ""


def _prices(graph: Graph, tails: Ints, heads: Ints, directed: bool) -> Floats:
    """The weight of the lightest edge for each step, or infinity."""
    edges = graph.find_edges(tails, heads, directed)
    return np.where(edges < 0, np.inf, graph.weights[0][edges])


def _as_driven(
    problem: Question, arcs: Graph, walks: list[Walk], prices: list[Floats]
) -> float | None:
    """The longest part by the arcs' own weights, or None if that would take long to find.

    A leg between two stops that goes against an arc gives way to the shortest that does not.
    """
    totals, detours = np.zeros(len(walks)), []
    for part, (walk, steps) in enumerate(zip(walks, prices, strict=True)):
        for start, end in pairwise(_stop_places(walk)):
            if np.isfinite(length := steps[start:end].sum()):
                totals[part] += length
            else:
                detours.append((part, walk.nodes[start], walk.nodes[end]))
        if problem.service is not None:
            totals[part] += problem.service[walk.stops].sum()
    if detours:
        parts, starts, ends = ints(detours).T
        if len(distinct(starts)) * (arcs.n + arcs.m) > _MOST_WORK:
            return None
        np.add.at(totals, parts, _distances(arcs, starts, ends))
    return float(totals.max())


def _stop_places(walk: Walk) -> list[int]:
    """Where along a walk it starts, serves each stop in turn, and ends."""
    nodes, places = walk.nodes.tolist(), [0]
    for stop in walk.stops.tolist():
        places.append(nodes.index(stop, places[-1]))
    return [*places, len(nodes) - 1]


def _distances(arcs: Graph, starts: Ints, ends: Ints) -> Floats:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # SciPy would add up parallel arcs.
    kept = distinct(arcs.find_edges(arcs.tails, arcs.heads, True))
    pairs = arcs.tails[kept].astype(np.int32), arcs.heads[kept].astype(np.int32)
    matrix = csr_array((arcs.weights[0][kept], pairs), shape=(arcs.n, arcs.n))
    sources, rows = np.unique(starts, return_inverse=True)
    return np.asarray(dijkstra(matrix, indices=sources)[rows, ends])
