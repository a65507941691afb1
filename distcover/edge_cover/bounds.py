"""Lower bounds that need no linear program."""

import numpy as np

from distcover.arrays import Floats, ints, marked
from distcover.clock import Deadline
from distcover.edge_cover.instance import Instance, prepare
from distcover.errors import UnsupportedError
from distcover.kernels.adjacency import arcs_from
from distcover.kernels.ascent import ascend
from distcover.kernels.forests import spanning_forest
from distcover.problems import EdgeCover

_QUICK_SECONDS = 0.3


def lower_bound(problem: EdgeCover) -> float:
    """A bound in a fraction of a second."""
    try:
        instance = prepare(problem)
    except UnsupportedError:
        return 0.0
    return ascent_bound(instance, Deadline(_QUICK_SECONDS))[0] * instance.scale


def ascent_bound(instance: Instance, deadline: Deadline) -> tuple[float, Floats]:
    """The value of a dual ascent, and the arcs' reduced costs.

    A tour holds a tree, and either way round it is a flow of half a unit per traversal: so a tour
    costs at least the trees' bound.
    """
    if instance.partial:
        return _point_set_bound(instance), instance.arcs.costs
    reduced = instance.arcs.costs.copy()
    if not len(instance.demands):
        return 0.0, reduced
    if instance.directed and len(instance.roots) > 1:
        return _ascent_from_any_root(instance, deadline)
    # An undirected cover holds an end of each demand; calling both ends roots only lowers the bound.
    first, second = instance.demands.T
    roots = (
        instance.roots if len(instance.roots) == 1 else instance.demands[np.argmax(first == second)]
    )
    value, _ = ascend(
        instance.entering, reduced, marked(instance.n, roots), instance.demands, deadline
    )
    return value, reduced


def _ascent_from_any_root(instance: Instance, deadline: Deadline) -> tuple[float, Floats]:
    """Hang every possible root from one more node, by an arc so dear that it is bought only once."""
    n, (tails, heads, costs) = instance.n, instance.arcs
    dearest = np.zeros(n)
    np.maximum.at(dearest, heads, costs)
    toll = float(dearest.sum())
    reduced = np.append(costs, np.full(len(instance.roots), toll))
    entering = arcs_from(
        n + 1, np.append(heads, instance.roots), np.append(tails, instance.roots * 0 + n)
    )
    value, _ = ascend(entering, reduced, marked(n + 1, [n]), instance.demands, deadline)
    # A cover pays what is left of one toll on top of the dual's value.
    value += reduced[len(costs) :].min() - toll
    return max(0.0, value - 1e-9 * toll), reduced[: len(costs)]


def _point_set_bound(instance: Instance) -> float:
    """From the spanning tree, which a point set's listed edges hold: each terminal's cheapest edge."""
    tree = spanning_forest(instance.n, instance.tails, instance.heads, instance.costs)
    if instance.terminal.all():
        return float(instance.costs[tree].sum())
    cheapest = np.full(instance.n, np.inf)
    ends = ints(np.append(instance.tails[tree], instance.heads[tree]))
    np.minimum.at(cheapest, ends, np.tile(instance.costs[tree], 2))
    if instance.vertex_cover:
        # At most one point is left out, and its cheapest edge would complete a spanning tree.
        return float(np.sort(instance.costs[tree])[:-1].sum())
    return float(np.sort(cheapest[instance.terminal])[:-1].sum())
