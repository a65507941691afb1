"""Lower bounds that need no linear program. One for trees holds for tours, which contain one."""

import numpy as np

from distcover.basics.arrays import ints, marked
from distcover.basics.clock import Deadline
from distcover.errors import UnsupportedError
from distcover.kernels.adjacency import arcs_from
from distcover.kernels.forests import spanning_forest
from distcover.kernels.points import spanning_edges
from distcover.problems import EdgeCover
from distcover.solution import Piece
from distcover.solvers.edge_cover.bounds.dual_ascent import ascend
from distcover.solvers.edge_cover.instance import Instance, certain_roots, prepare

_QUICK_SECONDS = 0.3


def lower_bound(problem: EdgeCover) -> float:
    """A bound in a fraction of a second."""
    try:
        instance = prepare(problem)
    except UnsupportedError:
        return 0.0
    return ascent_bound(instance, Deadline(_QUICK_SECONDS)) * instance.scale


def ascent_bound(instance: Instance, deadline: Deadline) -> float:
    """The value of a dual ascent, in the instance's costs. Without time for one, a weaker bound."""
    if not len(instance.demands):
        return 0.0
    if instance.partial:
        return _point_set_bound(instance)
    ascent = _ascent_from_any_root if instance.directed and len(instance.roots) > 1 else _ascent
    value = 0.0 if deadline.expired else ascent(instance, deadline)
    return max(value, _entry_bound(instance)) if deadline.expired else value


def _entry_bound(instance: Instance) -> float:
    """A bound in one pass. Each node but the root is entered, and its demands share that cost."""
    entry = instance.cheapest_entry
    first, second = instance.demands.T
    sharers = np.bincount(np.append(first, second[first != second]), minlength=instance.n)
    share = entry / np.maximum(sharers, 1)
    paid = np.minimum(share[first], share[second])
    # The root pays nothing. The subtraction magnifies rounding errors.
    return max(0.0, float(paid.sum() - entry[sharers > 0].max() * (1 + 1e-9)))


def _ascent(instance: Instance, deadline: Deadline) -> float:
    # Calling two nodes roots at once only lowers the bound.
    roots, costs = marked(instance.n, certain_roots(instance)), instance.arcs.costs.copy()
    return ascend(instance.entering, costs, roots, instance.demands, deadline)[0]


def _ascent_from_any_root(instance: Instance, deadline: Deadline) -> float:
    """Hang every possible root from one more node, by an arc so dear that one is enough."""
    n, roots, (tails, heads, costs) = instance.n, instance.roots, instance.arcs
    dearest = np.zeros(n)
    np.maximum.at(dearest, heads, costs)
    toll = float(dearest.sum())
    reduced = np.append(costs, np.full(len(roots), toll))
    entering = arcs_from(n + 1, np.append(heads, roots), np.append(tails, np.full(len(roots), n)))
    value, _ = ascend(entering, reduced, marked(n + 1, [n]), instance.demands, deadline)
    # A cover also pays what is left of one toll. The subtraction magnifies rounding errors.
    return max(0.0, float(value + reduced[len(costs) :].min() - toll * (1 + 1e-9)))


def _point_set_bound(instance: Instance) -> float:
    """From the minimum spanning tree, which a point set's listed edges hold."""
    tree = spanning_forest(instance.n, instance.tails, instance.heads, instance.costs)
    if instance.vertex_cover:
        # At most one point is left out, and its cheapest edge would complete a spanning tree.
        return float(instance.costs[tree[:-1]].sum())
    if instance.terminal.all():
        return float(instance.costs[tree].sum())
    entries = float(np.sort(instance.cheapest_entry[instance.terminal])[:-1].sum())
    return max(entries, _terminal_tree_bound(instance))


def _terminal_tree_bound(instance: Instance) -> float:
    """Shortcut to the terminals, a tour or a doubled tree holds a spanning tree of them."""
    metric, terminals = instance.graph.metric, ints(np.flatnonzero(instance.terminal))
    # Rounding can make a detour the shorter way.
    if metric is None or metric.rounding != "none" or len(terminals) < 2:
        return 0.0
    weight = instance.cost(Piece(int(terminals[0]), spanning_edges(metric, terminals)))
    return weight if instance.tour else weight / 2
