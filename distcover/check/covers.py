"""The checker. It shares no code with any algorithm and takes every weight from the input.

All parts are checked at once, in flat arrays, so a million parts cost no more than one large one.
"""

from collections import Counter
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, ints, marked, renumbered
from distcover.basics.precision import BOUND_SLACK
from distcover.check.disjoint import check_disjoint
from distcover.check.routes import Visits, check_starts_and_ends, check_visits, quarter_turns
from distcover.errors import InvalidCoverError, quote
from distcover.graph import Graph
from distcover.problems import CountCover, EdgeCover, MinMaxCover, MixedBounds, Problem, WeakCover
from distcover.result import Part
from distcover.solution import Cover, Piece


@dataclass(frozen=True)
class Verdict:
    """What the checker measured on a cover that it accepts."""

    objective: float
    #: One row per part, one total per weight.
    weights: Floats
    #: Strong and weak covers: which bounds each part meets.
    meets: Flags | None = None
    #: Mixed bounds: the place in `problem.bounds` of the bound that each part uses up.
    bound_used: Ints | None = None
    #: Routes: whom each part serves, and when.
    visits: list[Visits] | None = None
    #: Routes on a floor: each part's quarter turns.
    turns: list[int] | None = None


@dataclass(frozen=True)
class _Flat:
    """Every part's edges, one part after another."""

    graph: Graph
    starts: Ints
    sizes: Ints
    offsets: Ints
    owners: Ints
    edges: Ints
    tails: Ints
    heads: Ints


def check_cover(problem: Problem, cover: Cover) -> Verdict:
    """Accept a cover, or raise `InvalidCoverError` naming the first thing wrong with it."""
    flat = _flatten(problem.graph, cover)
    if problem.shape == "tree":
        _check_trees(flat, problem.directed)
    else:
        reached = _check_walks(flat, problem.shape == "tour", problem.directed)
        if problem.serves_stops:
            return _check_routes(problem, cover, flat, reached)
    held = marked(problem.graph.n, np.concatenate((flat.starts, flat.tails, flat.heads)))
    weights = _totals(flat)
    if isinstance(problem, CountCover):
        _check_held(problem.graph, held, None)
        return _check_bounds(problem, weights)
    if isinstance(problem, EdgeCover):
        _check_edge_cover(problem, flat, held)
    elif isinstance(problem, MinMaxCover):
        _check_parts(problem, flat)
        _check_held(problem.graph, held, problem.terminals)
    return Verdict(float(weights[:, 0].max(initial=0.0)), weights)


def _flatten(graph: Graph, cover: Cover) -> _Flat:
    arrays = [ints([])]
    for number, piece in enumerate(cover, 1):
        if not isinstance(piece, Piece):
            raise InvalidCoverError(f"part {number} is a {type(piece).__name__}, not a Piece")
        if not isinstance(piece.start, Integral) or not 0 <= piece.start < graph.n:
            raise InvalidCoverError(f"part {number} starts at {piece.start!r}: no node number")
        array = np.asarray(piece.edges)
        if array.size and (array.ndim != 1 or array.dtype.kind not in "iu"):
            raise InvalidCoverError(f"the edges of part {number} are not a list of edge numbers")
        arrays.append(ints(array.ravel()))
    sizes = ints([len(array) for array in arrays[1:]])
    edges = np.concatenate(arrays)
    owners = ints(np.repeat(np.arange(len(sizes)), sizes))
    for place in np.flatnonzero(~graph.has_edges(edges))[:1]:
        raise InvalidCoverError(f"part {owners[place] + 1} has {edges[place]}: no edge number")
    starts = ints([piece.start for piece in cover])
    return _Flat(graph, starts, sizes, sizes.cumsum() - sizes, owners, edges, *graph.ends(edges))


def _check_trees(flat: _Flat, directed: bool) -> None:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph, parts = flat.graph, len(flat.starts)
    # Each part gets its own copy of the nodes that it holds.
    keys = [flat.owners * graph.n + flat.tails, flat.owners * graph.n + flat.heads]
    keys.append(np.arange(parts) * graph.n + flat.starts)
    copies, places = renumbered(np.concatenate(keys))
    tails, heads, starts = np.split(places, [len(flat.edges), 2 * len(flat.edges)])
    owners = copies // graph.n
    links = coo_array((np.ones(len(tails)), (tails, heads)), shape=(len(copies), len(copies)))
    labels = connected_components(links, directed=False)[1]
    for copy in np.flatnonzero(labels != labels[starts][owners])[:1]:
        part = owners[copy]
        node, root = (quote(graph.names[v]) for v in (copies[copy] % graph.n, flat.starts[part]))
        raise InvalidCoverError(f"part {part + 1} is not connected: no way from {root} to {node}")
    for part in np.flatnonzero(np.bincount(owners, minlength=parts) != flat.sizes + 1)[:1]:
        raise InvalidCoverError(f"part {part + 1} is no tree: it has a cycle or repeats an edge")
    if directed:
        entering = np.bincount(np.append(heads, starts), minlength=len(copies))
        for copy in np.flatnonzero(entering == 0)[:1]:
            node = quote(graph.names[copies[copy] % graph.n])
            raise InvalidCoverError(f"the tree is no out-tree from its root: no arc enters {node}")


def _check_walks(flat: _Flat, closed: bool, directed: bool) -> Ints:
    """Returns the node that each step reaches."""
    # Crossing an edge turns one end into the other, which is an exclusive or with both.
    crossed = np.append(0, np.bitwise_xor.accumulate(flat.tails ^ flat.heads))
    base = flat.starts ^ crossed[flat.offsets]
    before = base[flat.owners] ^ crossed[:-1]
    for step in np.flatnonzero((before != flat.tails) & (before != flat.heads))[:1]:
        raise InvalidCoverError(
            f"part {flat.owners[step] + 1} is no walk: it stands at "
            f"{quote(flat.graph.names[before[step]])} and then takes "
            f"{flat.graph.describe_edge(flat.edges[step])}"
        )
    for step in np.flatnonzero(directed & (before != flat.tails))[:1]:
        edge = flat.graph.describe_edge(flat.edges[step])
        raise InvalidCoverError(f"part {flat.owners[step] + 1} goes the wrong way along {edge}")
    last = base ^ crossed[flat.offsets + flat.sizes]
    for part in np.flatnonzero(closed & (last != flat.starts))[:1]:
        start, end = (quote(flat.graph.names[node]) for node in (flat.starts[part], last[part]))
        raise InvalidCoverError(f"part {part + 1} is not closed: it runs from {start} to {end}")
    return ints(base[flat.owners] ^ crossed[1:])


def _check_routes(problem: Problem, cover: Cover, flat: _Flat, reached: Ints) -> Verdict:
    weights, cuts = _totals(flat), flat.offsets[1:]
    steps = np.split(flat.graph.edge_weights(flat.edges)[0], cuts)
    walks = [np.append(*walk) for walk in zip(flat.starts, np.split(reached, cuts), strict=False)]
    if isinstance(problem, MinMaxCover):
        _check_parts(problem, flat)
    check_starts_and_ends(problem, walks)
    turns, turning = None, np.zeros(len(walks))
    if (floor := problem.graph.floor) is not None:
        made, cost = [quarter_turns(floor, walk) for walk in walks], problem.turn_cost or 0.0
        steps = [step + cost * before for step, before in zip(steps, made, strict=False)]
        turns = [int(before.sum()) for before in made]
        turning += cost * np.array(turns)
    visits = check_visits(problem, [piece.stops for piece in cover], walks, steps)
    lengths = weights[:, 0] + [visit.service for visit in visits] + turning
    if isinstance(problem, CountCover):
        for part in np.flatnonzero(lengths > problem.bounds[0] * (1 + BOUND_SLACK))[:1]:
            fault = f"{lengths[part]:.15g} is above {problem.bounds[0]:.15g}"
            raise InvalidCoverError(f"part {part + 1} is too long: {fault}")
        return Verdict(float(len(cover)), weights, visits=visits, turns=turns)
    shares = lengths if problem.shifts is None else lengths / problem.shifts[: len(lengths)]
    return Verdict(float(shares.max(initial=0.0)), weights, visits=visits, turns=turns)


def _totals(flat: _Flat) -> Floats:
    weights = flat.graph.edge_weights(flat.edges).astype(np.longdouble)
    totals = np.zeros((len(flat.starts), len(weights)))
    if len(flat.edges):
        filled = flat.sizes > 0
        totals[filled] = np.add.reduceat(weights, flat.offsets[filled], axis=1).T
    return totals


def _check_held(graph: Graph, held: Flags, terminals: Ints | None) -> None:
    missed = np.flatnonzero(~held) if terminals is None else terminals[~held[terminals]]
    if len(missed):
        role = "node" if terminals is None else "terminal"
        raise InvalidCoverError(
            f"{role} {quote(graph.names[missed[0]])} is in no part{_others(len(missed))}"
        )


def _check_edge_cover(problem: EdgeCover, flat: _Flat, held: Flags) -> None:
    graph = problem.graph
    if len(flat.starts) != 1:
        raise InvalidCoverError(f"{problem.name} takes one part, not {len(flat.starts)}")
    if problem.root is not None and flat.starts[0] != problem.root:
        start, root = (quote(graph.names[node]) for node in (flat.starts[0], problem.root))
        raise InvalidCoverError(f"the part has root {start}, but the root must be {root}")
    _check_held(graph, held, problem.terminals)
    if problem.required is not None:
        tails, heads = problem.required.T
    elif graph.metric:
        left_out = np.flatnonzero(~held)
        tails, heads = left_out[:-1], left_out[1:]
    else:
        tails, heads = graph.tails, graph.heads
    missed = np.flatnonzero(~held[tails] & ~held[heads])
    if len(missed):
        edge = graph.describe_pair(tails[missed[0]], heads[missed[0]])
        raise InvalidCoverError(f"required {edge} is not touched{_others(len(missed))}")


def _check_parts(problem: MinMaxCover, flat: _Flat) -> None:
    _check_part_count(problem, flat)
    if problem.disjoint:
        holders = np.concatenate((np.arange(len(flat.starts)), flat.owners, flat.owners))
        nodes = np.concatenate((flat.starts, flat.tails, flat.heads))
        check_disjoint(problem, flat.starts, holders, nodes)


def _check_part_count(problem: MinMaxCover, flat: _Flat) -> None:
    if len(flat.starts) > problem.k:
        raise InvalidCoverError(f"there are {len(flat.starts)} parts, but k is {problem.k}")
    if problem.roots is None:
        return
    allowed = Counter(problem.roots.tolist())
    for part, start in enumerate(flat.starts.tolist(), 1):
        if not allowed[start]:
            why = "has no entry left in the roots" if start in allowed else "is not a root"
            name = quote(problem.graph.names[start])
            raise InvalidCoverError(f"part {part} starts at {name}, which {why}")
        allowed[start] -= 1


def _check_bounds(problem: CountCover, weights: Floats) -> Verdict:
    count, limits = float(len(weights)), problem.bounds * (1 + BOUND_SLACK)
    if isinstance(problem, MixedBounds):
        return Verdict(count, weights, bound_used=_assign_bounds(problem, weights[:, 0], limits))
    meets = weights[:, : len(limits)] <= limits
    weak = isinstance(problem, WeakCover)
    for part in np.flatnonzero(~(meets.any(axis=1) if weak else meets.all(axis=1)))[:1]:
        broken = ", ".join(
            f"{problem.graph.weight_names[row]} {weights[part, row]:.15g} "
            f"is above {problem.bounds[row]:.15g}"
            for row in np.flatnonzero(~meets[part])
        )
        raise InvalidCoverError(f"part {part + 1} is too heavy: {broken}")
    return Verdict(count, weights, meets=meets if problem.many_weights else None)


def _assign_bounds(problem: MixedBounds, totals: Floats, limits: Floats) -> Ints:
    """Heavier parts take larger bounds; if any assignment fits, this one does."""
    if len(totals) > len(limits):
        raise InvalidCoverError(f"there are {len(totals)} parts, but only {len(limits)} bounds")
    used = np.empty(len(totals), dtype=np.int64)
    used[np.argsort(-totals, kind="stable")] = np.argsort(-limits, kind="stable")[: len(totals)]
    for part in np.flatnonzero(totals > limits[used])[:1]:
        raise InvalidCoverError(
            f"part {part + 1} weighs {totals[part]:.15g}, but the largest bound that heavier "
            f"parts leave is {problem.bounds[used[part]]:.15g}"
        )
    return used


def _others(count: int) -> str:
    return f" (and {count - 1} more)" if count > 1 else ""


def named_parts(problem: Problem, cover: Cover, verdict: Verdict) -> list[Part]:
    """The parts of an accepted cover, with what the checker measured on each."""
    names = problem.graph.weight_names
    meets: list[Any] = [None] * len(cover)
    bounds: list[Any] = [None] * len(cover)
    if verdict.meets is not None:
        meets = [[names[i] for i, met in enumerate(row) if met] for row in verdict.meets.tolist()]
    if verdict.bound_used is not None and isinstance(problem, CountCover):
        bounds = problem.bounds[verdict.bound_used].tolist()
    if verdict.visits is not None:
        turns: list[Any] = verdict.turns or [None] * len(cover)
        return [
            Part(
                problem,
                Piece(int(piece.start), ints(piece.edges), stops),
                weights,
                None,
                None,
                arrivals.tolist(),
                service,
                made,
            )
            for piece, weights, (stops, arrivals, service), made in zip(
                cover, verdict.weights.tolist(), verdict.visits, turns, strict=True
            )
        ]
    return [
        Part(problem, Piece(int(piece.start), ints(piece.edges)), *measured)
        for piece, *measured in zip(cover, verdict.weights.tolist(), meets, bounds, strict=True)
    ]
