"""The cut relaxation as an integer program. HiGHS has no lazy rows, so it is solved in rounds."""

from collections.abc import Callable

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints, pair_keys
from distcover.basics.clock import Deadline
from distcover.kernels.euler import euler_tour
from distcover.kernels.forests import rooted_forest
from distcover.kernels.node_sets import NodeSets
from distcover.solution import Piece
from distcover.solvers.edge_cover.bounds import pricing
from distcover.solvers.edge_cover.bounds.clique_lp import rounded
from distcover.solvers.edge_cover.bounds.cut_lp import SCALED_COVER, CutLp
from distcover.solvers.edge_cover.instance import Arcs
from distcover.solvers.edge_cover.search.incumbent import Incumbent

# HiGHS's bound holds up to tolerances of 1e-6 on a cover scaled to about a million.
_SOLVER_ERROR = 1e-8 * SCALED_COVER


def branch(lp: CutLp, best: Incumbent, deadline: Deadline, most_links: int) -> bool:
    """Solve, cut off the disconnected points, and repeat. `lp` must stand at a solved point.

    Returns False, with nothing changed, if a better cover could use more than `most_links` links
    that cost something. On large models HiGHS gains little and overruns its time limit.
    """
    if not _settle_links(lp, best.cost * lp.factor + _SOLVER_ERROR, most_links):
        return False
    model = lp.program.model
    model.set_options(presolve="on")
    while not deadline.expired and not best.context.proved:
        start = _point_of(lp, best.cover)
        model.set_integer(ints(np.arange(len(start))))
        points: list[Floats] = []
        answer = model.solve_mip(deadline, start, _collector(lp, best, points))
        best.prove((answer.bound - _SOLVER_ERROR) / lp.factor)
        if answer.values is not None:
            points.append(np.rint(answer.values))
        cuts = NodeSets.empty()
        for point in points:
            cuts = cuts.joined(lp.violated(point))
        if points and not best.context.finished:
            _offer(lp, best, points[-1])
        if not cuts.size:
            break
        lp.add_cuts(cuts)
    return True


def _collector(lp: CutLp, best: Incumbent, points: list[Floats]) -> Callable[[Floats], None]:
    def collect(point: Floats) -> None:
        points.append(np.rint(point))
        if not lp.violated(points[-1]).size:
            _offer(lp, best, points[-1])

    return collect


def _settle_links(lp: CutLp, ceiling: float, most: int) -> bool:
    """Keep exactly the links that a cover below the ceiling could use; False if too many."""
    bound, _, reduced = lp.certificate
    hopeless = ints(np.flatnonzero(bound + reduced > ceiling))
    most -= int(((bound + reduced <= ceiling) & (lp.program.costs > 0)).sum())
    if most < 0:
        return False
    if pricing.is_worthwhile(lp.instance):
        absent = lp.pricer().absent_links(ceiling - bound, most)
        if absent is None:
            return False
        lp.add_links(absent)
    lp.program.limit_columns(hopeless, 0.0)
    return True


def _offer(lp: CutLp, best: Incumbent, point: Floats) -> None:
    instance = lp.instance
    if not instance.tour or lp.violated(point).size:
        best.offer(rounded(lp, point))
        return
    flows = ints(point[lp.first_link :])
    steps = np.repeat(np.arange(len(flows)), flows)
    root = int(lp.roots[point[instance.n : lp.first_link].argmax()])
    walk, _ = euler_tour(instance.n, lp.links.tails[steps], lp.links.heads[steps], root)
    best.offer(Piece(root, instance.graph.find_edges(walk[:-1], walk[1:])))


def _point_of(lp: CutLp, cover: Piece) -> Floats:
    """A cover as a point of the program, whose links are added if they are absent."""
    instance, n = lp.instance, lp.instance.n
    edges, counts = np.unique(cover.edges, return_counts=True)
    tails, heads = instance.graph.ends(edges)
    held = instance.nodes_of(cover)[lp.roots]
    place = int((lp.roots == cover.start if instance.directed else held).argmax())
    if not instance.tour:
        backward = rooted_forest(n, tails, heads, lp.roots[[place]]).parent[heads] != tails
        tails, heads = np.where(backward, heads, tails), np.where(backward, tails, heads)
    costs = instance.costs_of(instance.graph.edge_weights(edges)[0])
    absent = _find_links(lp, tails, heads) < 0
    lp.add_links(Arcs(tails[absent], heads[absent], costs[absent]))

    # Dropping two traversals of an edge that has three leaves a tour.
    flows = 2.0 - counts % 2
    point = np.zeros(len(lp.program.costs))
    point[lp.first_link + _find_links(lp, tails, heads)] = flows
    point[:n] = np.bincount(heads, flows, n)
    if instance.tour:
        point[:n] = (point[:n] + np.bincount(tails, flows, n)) / 2
    point[[n + place, lp.roots[place]]] += 1
    return point


def _find_links(lp: CutLp, tails: Ints, heads: Ints) -> Ints:
    def keys(first: Ints, second: Ints) -> list[int]:
        n, tour = lp.instance.n, lp.instance.tour
        return list((pair_keys(n, first, second) if tour else first * n + second).tolist())

    places = {key: place for place, key in enumerate(keys(lp.links.tails, lp.links.heads))}
    return ints([places.get(key, -1) for key in keys(tails, heads)])
