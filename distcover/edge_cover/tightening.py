"""What `auto` and `exact` may assume about covers of two or more nodes."""

import numpy as np

from distcover.arrays import Ints, distinct, marked
from distcover.edge_cover.instance import Instance


def tightened(instance: Instance) -> Instance:
    """The same covers, with forced nodes as terminals and the demands that those meet dropped."""
    n, (tails, heads, _) = instance.n, instance.arcs
    entries = np.bincount(heads, minlength=n)
    only_from = np.full(n, -1)
    only_from[heads] = tails
    # Such a node is in a tree only together with the one node that it can be entered from.
    dependent = (entries <= 1) & ~marked(n, instance.roots if instance.directed else [])
    ends, others = instance.demands.ravel(), instance.demands[:, ::-1].ravel()
    forces = dependent[ends] & ((only_from[ends] == others) | (entries[ends] == 0))
    terminal = instance.terminal | marked(n, [] if instance.partial else others[forces])
    nodes = np.flatnonzero(terminal)
    open_pairs = instance.demands[~terminal[instance.demands].any(axis=1)]
    return instance.with_demands(np.vstack((open_pairs, np.column_stack((nodes, nodes)))))


def certain_roots(instance: Instance) -> Ints:
    """Few nodes, of which every cover can take one as its root. There must be a demand."""
    if instance.rooted or instance.directed:
        return instance.roots
    first, second = instance.demands.T
    degree = np.diff(instance.leaving.start)
    # A terminal is best. Of two nodes, a relaxation loses least when they are close together.
    apart = instance.cheapest_entry[first] + instance.cheapest_entry[second]
    return distinct(
        instance.demands[np.where(first == second, -1.0 - degree[first], apart).argmin()]
    )
