"""Where `auto` begins: a cover with a proved factor, and an annealer that holds it."""

from collections import Counter

import numpy as np

from distcover.arrays import Flags, Floats, distinct, floats, ints, pair_keys
from distcover.clock import Deadline
from distcover.context import Context
from distcover.node_cover import bounded, minmax, mixed, strong, weak
from distcover.node_cover.bounds import count_bound
from distcover.node_cover.forest_search import ForestSearch, promising
from distcover.node_cover.goals import Fewest, Lightest
from distcover.node_cover.limits import FULL, Limits, certified, share_of
from distcover.node_cover.parts import Edges, Parts
from distcover.node_cover.path_search import PathSearch, Ways
from distcover.node_cover.rooted import RootMatcher
from distcover.node_cover.terrain import Terrain
from distcover.problems import BoundedTree, MinMaxCover, MixedBounds, Problem, WeakCover

#: The share of the time that a first cover may take.
_START_SHARE = 0.4
#: An edge that fits no part in some weight counts as this many bounds in it.
_UNFIT = 4.0
_PACKINGS = 12


def first_trees(terrain: Terrain, context: Context) -> None:
    """Report `even`'s cover, and `khani`'s unless the bound already confirms its factor."""
    deadline = context.deadline.share(_START_SHARE)
    minmax.even_on(terrain, context, 1, 0.1, deadline)
    factor = best_factor(context.problem)
    if terrain.roots is None and certified(context, factor, proved=False).guarantee != factor:
        minmax.khani_on(terrain, context, 1, 0.1, deadline)


def best_factor(problem: Problem) -> float:
    """The least factor among the published algorithms for this problem."""
    if isinstance(problem, MinMaxCover):
        return (3.0 if problem.roots is None else 4.0) * (2 if problem.shape == "tour" else 1)
    if isinstance(problem, MixedBounds):
        return 2 * mixed.rho(problem) + 1
    if isinstance(problem, WeakCover):
        return weak.doubling_factor(problem.graph.n)
    return 2.5 if isinstance(problem, BoundedTree) else 2.0 * len(problem.graph.weight_names) + 1


def first_parts(limits: Limits, context: Context) -> None:
    """Report a half-forest, and a dearer algorithm's cover unless the bound confirms its factor."""
    problem, deadline = limits.problem, context.deadline.share(_START_SHARE)
    context.report(lower_bound=count_bound(limits))
    if isinstance(problem, MixedBounds):
        mixed.half_forest_on(limits, context)
    elif isinstance(problem, WeakCover):
        for kind, shares in enumerate(limits.shares):
            context.report(limits.halves(limits.forest_under(shares), ints([kind])).cover())
        if certified(context, best_factor(problem), proved=False).guarantee is None:
            weak.prize_doubling_on(limits, context, deadline)
    else:
        strong.half_forest_on(limits, context)
    if isinstance(problem, BoundedTree) and certified(context, 2.5, proved=False).guarantee != 2.5:
        bounded.khani_on(limits, context, deadline)


def lightest_annealer(terrain: Terrain, context: Context) -> tuple[Lightest, float]:
    """The annealer, and the weight that is 1 in its units."""
    assert context.cover is not None
    balanced = _even_pieces(terrain, context.deadline.share(0.25))
    context.report(None if balanced is None else balanced.cover())
    best, lightest = Parts.of(terrain.graph, context.cover), terrain.lightest
    covers = [best, balanced or best, lightest]
    if terrain.roots is not None:
        covers = [_with_idle_roots(parts, terrain) for parts in covers]
    edges = terrain.edges[terrain.edges.costs <= context.objective / terrain.scale]
    ids = edges.ids[promising(terrain.n, edges, edges.costs[None])]
    edges = Edges.of(
        terrain.graph, distinct(np.concatenate((ids, *(parts.edges.ids for parts in covers))))
    )
    typical = _typical(lightest.edges.costs)
    costs = terrain.scaled(edges.costs)[None] / typical
    search = ForestSearch(terrain.n, edges, costs, terrain.roots is not None, weak=False)
    annealer = Lightest(search, covers[0], covers[1], covers[2], terrain.k, terrain.whole / typical)
    return annealer, typical * terrain.scale


def _even_pieces(terrain: Terrain, deadline: Deadline) -> Parts | None:
    """The spanning forest packed into at most k even pieces, each joined to a root."""
    weights = terrain.lightest.weights
    low, high, found = float(weights.sum()) / terrain.k, 2 * float(weights.max()), None
    for _ in range(_PACKINGS):
        limit = min(2 * low, (low + high) / 2)
        pieces = terrain.forest.pack(limit)
        if len(pieces) > terrain.k:
            low = limit
        else:
            high, found = limit, pieces
        if deadline.expired:
            break
    if found is None or terrain.roots is None:
        return found
    matched = RootMatcher(terrain, deadline).match(found, float(terrain.lightest.weights.max()))
    return matched and matched.as_trees(terrain.n)


def fewest_annealer(limits: Limits, context: Context) -> Fewest:
    problem = limits.problem
    is_weak = isinstance(problem, WeakCover)
    deciding = limits.shares.min(axis=0) if is_weak else limits.shares.max(axis=0)
    forest = limits.forest_under(deciding) if is_weak else limits.forest
    typical = _typical(forest.edges.costs[: max(1, limits.n - int(context.lower_bound))])
    usable = (deciding <= FULL) & promising(limits.n, limits.edges, limits.shares)
    if problem.shape == "path":
        search, start = _path_search(limits, context, usable, typical)
    else:
        for each in map(limits.forest_under, limits.shares) if is_weak else [forest]:
            if limits.fits(packed := each.pack(FULL)):
                context.report(packed.cover())
        start = (
            forest.pack(FULL) if context.cover is None else Parts.of(limits.graph, context.cover)
        )
        edges = Edges.of(
            limits.graph, distinct(np.append(limits.edges.ids[usable], start.edges.ids))
        )
        costs = _costs(limits, limits.graph.edge_weights(edges.ids)[limits.kinds], typical)
        search = ForestSearch(limits.n, edges, costs, False, is_weak)
    caps, value = floats([1.0]), len(start)
    if isinstance(problem, MixedBounds):
        caps = share_of(np.sort(problem.bounds)[::-1][: limits.n], limits.bounds[0])
        value = len(caps) + 1 if context.cover is None else value
    return Fewest(search, start, value, caps / typical, limits.fits)


def _path_search(
    limits: Limits, context: Context, usable: Flags, typical: float
) -> tuple[ForestSearch, Parts]:
    """The ways are those of a doubled spanning forest, which is the start, and all short ones."""
    is_weak, shares = isinstance(limits.problem, WeakCover), limits.shares
    if is_weak:
        cuts = [
            limits.legs(limits.forest_under(row).trees(), ints([kind]))
            for kind, row in enumerate(shares)
        ]
        legs = min(cuts, key=lambda legs: legs.breaks.sum())
    else:
        legs = limits.legs(limits.forest.trees())
    deadline, found = context.deadline.share(0.25), [Ways.along(legs)]
    for row in shares if is_weak else [shares.mean(axis=0)]:
        found.append(
            Ways.nearby(limits.n, limits.edges.costing(row)[usable & (row <= FULL)], deadline)
        )
    ways = Ways.joined(found)
    costs = _costs(limits, ways.totals(limits.graph, limits.kinds), typical)
    # The same way is found from both of its ends, and for each weight.
    pairs = pair_keys(limits.n, ways.tails, ways.heads)
    totals = costs.sum(axis=0).astype(np.float32)
    order = np.lexsort((totals, pairs))
    fresh = np.append(True, (np.diff(pairs[order]) != 0) | (np.diff(totals[order]) != 0))
    count = len(found[0].sizes)
    chosen = distinct(np.append(np.arange(count), order[fresh[: len(order)]]))
    search = PathSearch(limits.graph, ways, chosen, costs, is_weak)
    owners = (legs.breaks.cumsum() - 1)[~legs.breaks]
    start = Parts(legs.stops[legs.breaks], owners, search.edges[:count])
    context.report(search.in_graph(start).cover())
    return search, start


def _costs(limits: Limits, weights: Floats, typical: float) -> Floats:
    return np.minimum(share_of(weights, limits.bounds[:, None]), _UNFIT) / typical


def _typical(costs: Floats) -> float:
    return float(costs[costs > 0].mean()) if costs.any() else 1.0


def _with_idle_roots(parts: Parts, terrain: Terrain) -> Parts:
    assert terrain.roots is not None
    idle = Counter(terrain.roots.tolist()) - Counter(parts.starts.tolist())
    return Parts(np.append(parts.starts, ints(list(idle.elements()))), parts.owners, parts.edges)
