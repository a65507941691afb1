"""Lower bounds that need no linear program. One for trees holds for tours, which contain one."""

import numpy as np

from distcover.basics.arrays import ints, marked
from distcover.basics.clock import Deadline
from distcover.errors import UnsupportedError
from distcover.kernels.adjacency import arcs_from
from distcover.kernels.forests import spanning_forest
from distcover.kernels.node_sets import NodeSets
from distcover.kernels.points import spanning_edges
from distcover.problems import EdgeCover
from distcover.proof import Proof, best_proof
from distcover.solution import Piece
from distcover.solvers.edge_cover.bounds.dual_ascent import Ascent, ascend
from distcover.solvers.edge_cover.evidence import Case, Priced, proved, weighed
from distcover.solvers.edge_cover.instance import Instance, certain_roots, prepare

_QUICK_SECONDS = 0.3


def lower_bound(problem: EdgeCover) -> float:
    """A bound with evidence, in a fraction of a second."""
    try:
        instance = prepare(problem)
    except UnsupportedError:
        return 0.0
    return weighed(instance, best_proof(*ascent_bounds(instance, Deadline(_QUICK_SECONDS))) or 0.0)


def ascent_bounds(instance: Instance, deadline: Deadline) -> list[float]:
    """Bounds in the instance's costs: from a dual ascent, and a weaker one if time runs out."""
    if not len(instance.demands):
        return []
    if instance.partial:
        return _point_set_bounds(instance)
    ascent = _from_any_root if instance.directed and len(instance.roots) > 1 else _from_few_roots
    bounds = [] if deadline.expired else _with_evidence(instance, ascent(instance, deadline))
    return [*bounds, _entry_bound(instance)] if deadline.expired else bounds


def _entry_bound(instance: Instance) -> Proof:
    """A bound in one pass. Each node but the root is entered, and its demands share that cost."""
    entry = instance.cheapest_entry
    first, second = instance.demands.T
    sharers = np.bincount(np.append(first, second[first != second]), minlength=instance.n)
    share = entry / np.maximum(sharers, 1)
    paid = np.minimum(share[first], share[second])
    # The root pays nothing. The subtraction magnifies rounding errors.
    bound = max(0.0, float(paid.sum() - entry[sharers > 0].max() * (1 + 1e-9)))
    pairs = Priced.of(NodeSets.of_pairs(instance.demands), paid * (first != second))
    return proved(instance, bound, Case("entries", cliques=pairs))


def _from_few_roots(instance: Instance, deadline: Deadline) -> Ascent:
    # Calling two nodes roots at once only lowers the bound.
    roots, costs = marked(instance.n, certain_roots(instance)), instance.arcs.costs.copy()
    return ascend(instance.entering, costs, roots, instance.demands, deadline)


def _from_any_root(instance: Instance, deadline: Deadline) -> Ascent:
    """Hang every possible root from one more node, by an arc so dear that one is enough."""
    n, roots, (tails, heads, costs) = instance.n, instance.roots, instance.arcs
    dearest = np.zeros(n)
    np.maximum.at(dearest, heads, costs)
    toll = float(dearest.sum())
    reduced = np.append(costs, np.full(len(roots), toll))
    entering = arcs_from(n + 1, np.append(heads, roots), np.append(tails, np.full(len(roots), n)))
    ascent = ascend(entering, reduced, marked(n + 1, [n]), instance.demands, deadline)
    # A cover also pays what is left of one toll. The subtraction magnifies rounding errors.
    return ascent._replace(gain=ascent.gain + reduced[len(costs) :].min() - toll * (1 + 1e-9))


def _with_evidence(instance: Instance, ascent: Ascent) -> list[float]:
    """What the kept sets prove, and the ascent's own value if they are not all."""
    nests = ascent.nests
    at_root = np.bincount(nests.sets.nodes, nests.depths, instance.n)[certain_roots(instance)]
    # The sets that hold the root need not be entered. The subtraction magnifies rounding errors.
    kept = max(0.0, float(ascent.levels.sum() - at_root.max() * (1 + 1e-9)))
    proof = proved(instance, kept, Case("entries", nests=nests))
    return [proof] if ascent.is_whole else [proof, float(ascent.gain)]


def _point_set_bounds(instance: Instance) -> list[float]:
    """From the minimum spanning tree, which a point set's listed edges hold."""
    tree = spanning_forest(instance.n, instance.tails, instance.heads, instance.costs)
    if instance.vertex_cover:
        # At most one point is left out, and its cheapest edge would complete a spanning tree.
        return [Proof(instance.costs[tree[:-1]].sum(), "points-tree")]
    if instance.terminal.all():
        return [Proof(instance.costs[tree].sum(), "points-tree")]
    entries = float(np.sort(instance.cheapest_entry[instance.terminal])[:-1].sum())
    return [proved(instance, entries, Case("entries")), _terminal_tree_bound(instance)]


def _terminal_tree_bound(instance: Instance) -> float:
    """Shortcut to the terminals, a tour or a doubled tree holds a spanning tree of them."""
    metric, terminals = instance.graph.metric, ints(np.flatnonzero(instance.terminal))
    # Rounding can make a detour the shorter way.
    if metric is None or metric.rounding != "none" or len(terminals) < 2:
        return 0.0
    weight = instance.cost(Piece(int(terminals[0]), spanning_edges(metric, terminals)))
    return Proof(weight if instance.tour else weight / 2, "points-tree")
