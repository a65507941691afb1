"""Könemann, Konjevod, Parekh and Sinha, *Improved approximations for tour and tree covers*, 2003.

| Section | Here |
|---|---|
| 2.1 and 3.2, the linear programs | `edge_cover.bounds.cut_lp` |
| 2.4, tour cover | `tour_cover`; the star and the triangle come first |
| 3.4, tree cover | `tree_cover`; step 4 is `improving_nodes` |

Departures: the root is always among the kept nodes, and every pair of those is joined at
shortest-path distance. docs/departures.md has a counterexample for each.
"""

from functools import partial

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats, ints, marked
from distcover.context import Context
from distcover.kernels.jit import kernel
from distcover.kernels.node_sets import NodeSets
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution
from distcover.solvers.edge_cover import building
from distcover.solvers.edge_cover.bounds.cut_lp import CutLp
from distcover.solvers.edge_cover.bounds.quick import lower_bound
from distcover.solvers.edge_cover.evidence import Case, Priced, proved, weighed
from distcover.solvers.edge_cover.instance import Instance, prepare
from distcover.solvers.edge_cover.per_root import Roots, by_lp, conclude, over_roots

_STRICT = 1e-12

#: The members in Prim's order, and each one's parent and link to it.
_Tree = tuple[Ints, Ints, Floats]


def tour_cover(problem: EdgeCover, context: Context) -> Solution:
    """Könemann, Konjevod, Parekh and Sinha (2003), section 2. Factor 3, every edge required.

    Solve the unrooted cut relaxation, keep the nodes of degree at least 1, and take Christofides'
    tour of them. Costs one LP and one matching.

    Departures: all pairs are at shortest-path distance, not only those without an edge; a given
    root counts as a required loop.
    """
    instance = prepare(problem)
    if cover := building.single_node_cover(instance) or _triangle_cover(instance):
        context.report([cover], _bound_of_small(instance, instance.cost(cover)))
        return conclude(problem, context, True, 3.0)
    some_tour = building.quick_cover(instance, int(instance.roots[0]))
    lp = CutLp(instance, ints([]), instance.cost(some_tour))
    lp.seed(context.deadline)
    bound, duals, converged = lp.solve(context.deadline)
    context.report(lower_bound=_rooted(instance, bound, duals))
    if converged:
        stops = lp.half_visited()
        start = int(stops[0]) if problem.root is None else problem.root
        context.report([building.christofides_tour(lp.support, stops, start)])
    else:
        context.report(lower_bound=lower_bound(problem))
    return conclude(problem, context, converged, 3.0)


def _rooted(instance: Instance, bound: float, duals: Case) -> float:
    """The unrooted duals for each end of a demand: a set that holds it gives way to the rest."""
    (sets, prices), n, cases = duals.sets, instance.n, []
    for root in distinct(instance.demands[0]).tolist():
        holds = marked(sets.size, sets.owners[sets.nodes == root])
        turned, outside = sets.select(holds), np.ones((holds.sum(), n), np.bool_)
        outside[turned.owners, turned.nodes] = False
        rests = NodeSets(np.append(0, outside.sum(axis=1).cumsum()), ints(np.nonzero(outside)[1]))
        kept = Priced.of(sets, prices * ~holds)
        cases.append(duals._replace(sets=kept.joined(Priced(rests, prices[holds]))))
    return weighed(instance, proved(instance, bound, *cases))


def _bound_of_small(instance: Instance, cost: float) -> float:
    """From each node of a triangle, a tour crosses the cut around the other two."""
    if not cost:
        return 0.0
    sides = (NodeSets.of_pairs(side[None]) for side in instance.demands)
    cases = (Case("tour", Priced(side, floats([cost]))) for side in sides)
    return weighed(instance, proved(instance, cost, *cases))


def _triangle_cover(instance: Instance) -> Piece | None:
    """A triangle has no cut with an edge on each side; its cheapest edge, twice, is optimal."""
    if len(instance.demands) != 3 or len(np.unique(instance.demands)) != 3 or instance.m != 3:
        return None
    edge = int(instance.costs.argmin())
    return instance.piece(instance.tails[edge], ints([edge, edge]))


def tree_cover(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Könemann, Konjevod, Parekh and Sinha (2003), section 3. Factor 3, every edge required.

    Per root: solve the cut relaxation, keep the nodes that half a unit enters, and join them by
    the local search of Rajagopalan and Vazirani. Costs one LP and O(n^2) memory per root.

    Departures: the root is always kept, and all pairs are joined at shortest-path distance.
    """
    finished = over_roots(problem, context, partial(by_lp, _with_steiner_nodes), roots)
    return conclude(problem, context, finished, 3.0)


def _with_steiner_nodes(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    kept = lp.half_visited()
    extra = improving_nodes(instance.network.distances(kept), kept)
    return building.closure_tree(instance, np.append(kept, extra), root)


def improving_nodes(distances: Floats, terminals: Ints) -> Ints:
    """Other nodes, each of degree 3 or more, such that no further one lightens the spanning tree.

    The local search of Rajagopalan and Vazirani (1999).
    `distances` has a row per terminal and a column per node. Two other nodes are never joined.
    """
    count, n = distances.shape
    to_terminals = floats(distances.T)
    others = np.setdiff1d(np.flatnonzero(np.isfinite(distances[0])), terminals)
    members = terminals
    while count > 2:
        order, parent, link = tree = _spanning_tree(to_terminals, members)
        degree = np.bincount(parent[order[1:]], minlength=len(members)) + 1
        idle = np.flatnonzero(degree[count:] <= 2)
        if len(idle):
            members = np.delete(members, count + idle[0])
            continue
        candidates = np.setdiff1d(others, members)
        gains = np.empty(len(candidates))
        _insertion_gains(to_terminals, ints(candidates), tree, np.empty(n), gains)
        if gains.max(initial=0.0) <= _STRICT * link.sum():
            break
        members = np.append(members, candidates[gains.argmax()])
    return members[count:]


def _spanning_tree(to_terminals: Floats, members: Ints) -> _Tree:
    size = len(members)
    order, parent, link = ints(np.arange(size)), np.zeros(size, np.int64), np.full(size, np.inf)
    _prim(to_terminals, members.copy(), order, parent, link)
    return order, parent, link


@kernel
def _prim(to_terminals: Floats, members: Ints, order: Ints, parent: Ints, link: Floats) -> None:
    count = to_terminals.shape[1]
    link[0] = 0.0
    for done in range(1, len(members)):
        last, best = order[done - 1], done
        for place in range(done, len(members)):
            other = order[place]
            if min(last, other) < count:
                length = to_terminals[members[max(last, other)], min(last, other)]
                if length < link[other]:
                    link[other], parent[other] = length, last
            if link[other] < link[order[best]]:
                best = place
        order[done], order[best] = order[best], order[done]


@kernel
def _insertion_gains(
    to_terminals: Floats, candidates: Ints, tree: _Tree, heaviest: Floats, gains: Floats
) -> None:
    """What each candidate would save, in linear time each (Chin and Houck 1978)."""
    order, parent, link = tree
    count = to_terminals.shape[1]
    for place in range(len(candidates)):
        # For each node: the heaviest edge on its best way down to the candidate.
        for node in range(len(order)):
            heaviest[node] = to_terminals[candidates[place], node] if node < count else np.inf
        added = 0.0
        for step in range(len(order) - 1, 0, -1):
            node = order[step]
            added += min(heaviest[node], link[node]) - link[node]
            heaviest[parent[node]] = min(heaviest[parent[node]], max(heaviest[node], link[node]))
        gains[place] = -(added + heaviest[order[0]])
