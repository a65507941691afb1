"""From each part's nodes in order to a cover. A part's anchors are its root and its end."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from distcover.basics.arrays import Flags, Ints, ints, marked
from distcover.kernels.edges import Edges
from distcover.kernels.forests import as_matrix
from distcover.kernels.paths import Network
from distcover.problems import MinMaxCover
from distcover.solution import Cover, Piece
from distcover.solvers.node_cover.parts import Parts

#: The owners of a node that no part holds, and of a root that several do.
FREE, SHARED = -1, -2


def anchors_of(problem: MinMaxCover) -> Ints:
    """For each part, a row of where it must start and end; -1 is anywhere."""
    free = np.full(problem.k if problem.ends is not None or problem.roots is not None else 0, -1)
    roots = free if problem.roots is None else problem.roots
    ends = roots if problem.shape == "tour" else free if problem.ends is None else problem.ends
    return ints(np.column_stack((roots, ends)))


def bases_of(problem: MinMaxCover) -> Ints | None:
    """The node that each part grows from: its root, or else its end."""
    return problem.ends if problem.roots is None else problem.roots


def in_root_order(problem: MinMaxCover, cover: Cover) -> Cover:
    """A part for each root, in their order."""
    if problem.roots is None or problem.shifts is not None or problem.ends is not None:
        return cover
    roots = problem.roots.tolist()
    places = _places(ints([piece.start for piece in cover]), problem.roots)
    return [
        Piece(root, stops=ints([])) if place < 0 else cover[place]
        for root, place in zip(roots, places, strict=True)
    ]


def _places(starts: Ints, bases: Ints) -> list[int]:
    """For each base, the place of a different start that equals it, or -1."""
    waiting: dict[int, list[int]] = {}
    for place, start in enumerate(starts.tolist()):
        waiting.setdefault(start, []).append(place)
    return [(waiting.get(base) or [-1]).pop() for base in bases.tolist()]


def is_placed(problem: MinMaxCover) -> bool:
    """Whether a part has a root, an end or a shift, so that a cover lists it even when idle."""
    return any(each is not None for each in (problem.roots, problem.ends, problem.shifts))


def part_count(problem: MinMaxCover) -> int:
    return problem.k if is_placed(problem) else min(problem.k, len(problem.stops))


def mark_anchors(problem: MinMaxCover, owners: Ints) -> None:
    anchors = anchors_of(problem)
    for nodes in anchors.T:
        owners[nodes[nodes >= 0]] = np.flatnonzero(nodes >= 0)
    if problem.roots is not None:
        owners[np.flatnonzero(np.bincount(problem.roots) > 1)] = SHARED


def with_anchors(problem: MinMaxCover, orders: Sequence[Ints]) -> list[Ints]:
    anchors, listed = anchors_of(problem), []
    for part, stops in enumerate(orders):
        again = stops[: int(problem.shape == "tour")]
        nodes = np.insert(anchors[part], 1, stops) if len(anchors) else np.append(stops, again)
        listed.append(nodes[(nodes >= 0) & (np.diff(nodes, prepend=-1) != 0)])
    return listed


def within_parts(problem: MinMaxCover, edges: Edges, owners: Ints) -> Flags:
    """The edges within one part, and those between a part and its shared root."""
    first, second = owners[edges.tails], owners[edges.heads]
    inside: Flags = (first == second) & (first >= 0)
    if problem.roots is not None:
        roots = np.append(problem.roots, (-1, -1))
        inside |= (roots[first] == edges.heads) | (roots[second] == edges.tails)
    return inside


def walks_through(
    problem: MinMaxCover, edges: Edges, orders: Sequence[Ints], owners: Ints | None = None
) -> Cover | None:
    """Each part serves its stops in order, by shortest paths through the nodes that it owns."""
    edges = edges if owners is None else edges[within_parts(problem, edges, owners)]
    network = Network(problem.graph.n, edges.tails, edges.heads, edges.costs, problem.directed)
    cover = []
    with suppress(ValueError):
        for nodes, stops in zip(with_anchors(problem, orders), orders, strict=True):
            start = int(nodes[0] if len(nodes) else problem.stops[0])
            cover.append(Piece(start, edges.ids[network.walk_through(nodes)], stops))
        return cover
    return None


def is_sweep(problem: MinMaxCover) -> bool:
    """Whether walks round trees that hold every node make a cover, and a sensible one."""
    anchors = anchors_of(problem)
    is_whole = len(np.union1d(problem.stops, anchors[anchors >= 0])) == problem.graph.n
    crosses = problem.disjoint and problem.roots is not None and problem.ends is not None
    return len(problem.stops) > 0 and is_whole and not crosses and not problem.directed


def dealt(problem: MinMaxCover, orders: list[Ints], starts: Ints, bases: Ints | None) -> list[Ints]:
    """Give each part the order of a tree that starts at its base. Parts left over are idle."""
    if bases is None:
        return orders + [ints([])] * (0 if problem.shifts is None else problem.k - len(orders))
    return [ints([]) if place < 0 else orders[place] for place in _places(starts, bases)]


def sweeping(problem: MinMaxCover, edges: Edges, orders: Sequence[Ints]) -> Cover | None:
    """The walks through orders that between them hold every node."""
    owners, is_stop = np.full(problem.graph.n, FREE), marked(problem.graph.n, problem.stops)
    for part, order in enumerate(orders):
        owners[order] = part
    mark_anchors(problem, owners)
    stops = [order[is_stop[order]] for order in orders]
    return walks_through(problem, edges, stops, owners if problem.disjoint else None)


def round_trees(problem: MinMaxCover, edges: Edges, trees: Parts) -> Cover | None:
    """Walks that take the nodes of disjoint trees depth first."""
    nodes, apart = trees.apart(problem.graph.n)
    top = np.full(len(trees), len(nodes))
    ends = np.append(apart.edges.tails, top), np.append(apart.edges.heads, apart.starts)
    links = as_matrix(len(nodes) + 1, *ends, np.ones(len(ends[0])))
    met = depth_first_order(links, len(nodes), directed=False, return_predecessors=False)[1:]
    cuts = np.flatnonzero(np.isin(met, apart.starts))
    orders = dealt(problem, np.split(nodes[met], cuts[1:]), nodes[met[cuts]], bases_of(problem))
    return sweeping(problem, edges, orders)
