"""From walks that overlap to disjoint ones."""

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import depth_first_order

from distcover.basics.arrays import Flags, Ints, first_places, ints, marked, nodes_along
from distcover.errors import InfeasibleError, quote
from distcover.kernels.edges import Edges
from distcover.kernels.forests import as_matrix, components
from distcover.kernels.paths import Network
from distcover.problems import MinMaxCover
from distcover.solution import Cover, Piece
from distcover.solvers.walks.orders import (
    FREE,
    SHARED,
    anchors_of,
    mark_anchors,
    walks_through,
    with_anchors,
    within_parts,
)

#: The rounds in which parts may try to find separate ways from their roots to their ends.
_NEGOTIATIONS = 12


def check_anchors(problem: MinMaxCover) -> None:
    """Raise `InfeasibleError` if an end has to lie in two disjoint parts."""
    if not problem.disjoint or problem.ends is None:
        return
    roots, ends = anchors_of(problem).T
    uses = np.bincount(np.append(roots[roots >= 0], ends[ends != roots]))
    for end in ends[(ends != roots) & (uses[ends] > 1)][:1]:
        raise InfeasibleError(
            f"the parts cannot be disjoint: {quote(problem.graph.names[end])} is the end of one, "
            "and the end or the root of another. Give each part an end of its own."
        )


def are_disjoint(problem: MinMaxCover, cover: Cover) -> bool:
    """For a cover that has a part for each root and end."""
    graph, roots = problem.graph, problem.roots
    held = [np.setdiff1d(np.append(*graph.ends(piece.edges)), piece.start) for piece in cover]
    starts = ints([piece.start for piece in cover])
    nodes = np.concatenate((starts if roots is None else np.unique(starts), *held))
    return len(np.unique(nodes)) == len(nodes)


def shortcut(problem: MinMaxCover, cover: Cover) -> Cover | None:
    """Straight from stop to stop, if the graph has those edges and that is disjoint."""
    orders, pieces = [stops for _, stops in _served(problem, cover)], []
    for nodes, stops in zip(with_anchors(problem, orders), orders, strict=True):
        edges = problem.graph.find_edges(nodes[:-1], nodes[1:], problem.directed)
        if (edges < 0).any():
            return None
        pieces.append(Piece(int(nodes[0]), edges, stops))
    return pieces if are_disjoint(problem, pieces) else None


def separated(problem: MinMaxCover, edges: Edges, cover: Cover, rng: Generator) -> Cover | None:
    """Disjoint walks that follow a cover where they can, or None if this attempt fails.

    A part keeps those of its nodes that stay joined to its start, and the others go to the nearest
    part. It can fail only where parts need ways from roots to ends, or arcs are one-way.
    """
    n, served = problem.graph.n, _served(problem, cover)
    owners, ranks = np.full(n, FREE), np.full(n, -1)
    for part, (nodes, _) in enumerate(served):
        owners[nodes] = part
    for part, (_, stops) in enumerate(served):
        owners[stops] = part
    anchors = anchors_of(problem)
    bases = anchors.max(axis=1) if len(anchors) else ints([stops[0] for _, stops in served])
    if not _claim_ways(problem, edges, owners, rng):
        return None
    closing = ints([(nodes[-1], nodes[0]) for nodes, _ in served])
    owners = _grown(problem, edges, owners, bases, closing)
    if (owners[problem.stops] == FREE).any():
        return None
    for part, (nodes, _) in enumerate(served):
        firsts = first_places(nodes)
        firsts = firsts[(owners[nodes[firsts]] == part) | (nodes[firsts] == bases[part])]
        ranks[nodes[firsts]] = firsts * (owners[nodes[firsts]] == part)
    inside = edges[within_parts(problem, edges, owners)]
    stops = _ordered(n, inside, ranks, problem.stops)
    return walks_through(problem, edges, _by_owner(stops, owners, len(served)), owners)


def _by_owner(stops: Ints, owners: Ints, parts: int) -> list[Ints]:
    stops = stops[np.argsort(owners[stops], kind="stable")]
    return np.split(stops, np.searchsorted(owners[stops], np.arange(1, parts)))


def _served(problem: MinMaxCover, cover: Cover) -> list[tuple[Ints, Ints]]:
    """Each part's nodes and stops, in order. An idle part that may be anywhere is left out."""
    waiting, served = marked(problem.graph.n, problem.stops), []
    for piece in cover:
        nodes = nodes_along(piece.start, *problem.graph.ends(piece.edges))
        met = nodes[np.sort(first_places(nodes))]
        stops = met[waiting[met]] if piece.stops is None else piece.stops
        waiting[stops] = False
        served.append((nodes, stops))
    return served if len(anchors_of(problem)) else [each for each in served if len(each[1])]


def _claim_ways(problem: MinMaxCover, edges: Edges, owners: Ints, rng: Generator) -> bool:
    """Give each part its root, its end and a way between them. Ways that clash grow dearer."""
    n, anchors = problem.graph.n, anchors_of(problem)
    mark_anchors(problem, owners)
    apart = np.flatnonzero((anchors >= 0).all(axis=1) & (anchors[:, 0] != anchors[:, 1]))
    tolls, is_anchor = np.zeros(n), marked(n + 1, anchors.ravel())
    typical = edges.costs.mean() if edges.costs.any() else 1.0
    for _ in range(_NEGOTIATIONS if len(apart) else 0):
        ways, uses = {}, np.zeros(n)
        for part in rng.permutation(apart).tolist():
            barred = is_anchor.copy()
            barred[anchors[part]] = False
            free = edges[~barred[edges.tails] & ~barred[edges.heads]]
            dearness = (tolls + 4 * uses) * rng.uniform(0.5, 1.5, n) + (owners != part)
            costs = (free.costs + typical) * (1 + dearness[free.tails] + dearness[free.heads])
            network = Network(n, free.tails, free.heads, costs, problem.directed)
            try:
                way = free[network.walk_through(anchors[part])]
            except ValueError:
                return False
            ways[part] = nodes_along(anchors[part, 0], way.tails, way.heads)[1:]
            uses[ways[part]] += 1
        if uses.max() <= 1:
            for part, nodes in ways.items():
                owners[nodes] = part
            return True
        tolls += (uses > 1) * (1 + tolls)
    return not len(apart)


def _grown(problem: MinMaxCover, edges: Edges, owners: Ints, bases: Ints, closing: Ints) -> Ints:
    """Free what is cut off from its part's base, and share out all that is free."""
    n, directed = len(owners), problem.directed
    parts = np.arange(len(bases))

    def joined(owners: Ints) -> Flags:
        """With arcs, as if each path could get from its last node back to its first."""
        inside = edges[within_parts(problem, edges, owners)]
        is_own = (owners[closing] == parts[:, None]) | (owners[closing] == SHARED)
        back = closing[is_own.all(axis=1) & directed]
        tails, heads = np.append(inside.tails, back[:, 0]), np.append(inside.heads, back[:, 1])
        labels = components(n, tails, heads, strong=directed)
        is_joined = labels == labels[bases[owners % len(bases)]]
        return marked(n, np.flatnonzero(np.where(owners >= 0, is_joined, owners == SHARED)))

    owners = np.where(joined(owners), owners, FREE)
    if not directed:
        network = Network(n, edges.tails, edges.heads, edges.costs)
        source, takers = network.regions(np.flatnonzero(owners != FREE)).source, owners.copy()
        takers[bases] = parts
        return np.where((owners == FREE) & (source >= 0), takers[source], owners)
    for part in parts:
        claimed = np.where(owners == FREE, part, owners)
        owners = np.where(joined(claimed), claimed, owners)
    return owners


def _ordered(n: int, inside: Edges, ranks: Ints, stops: Ints) -> Ints:
    """The stops by rank. One without a rank follows the nearest that has one, depth first."""
    regions = Network(n, inside.tails, inside.heads, inside.costs).regions(
        np.flatnonzero(ranks >= 0)
    )
    parents = np.where(regions.parent >= 0, regions.parent, n)
    forest = as_matrix(n + 1, parents, ints(np.arange(n)), np.ones(n))
    met = np.argsort(depth_first_order(forest, n, return_predecessors=False))
    return stops[np.lexsort((met[stops], ranks[regions.source[stops]]))]
