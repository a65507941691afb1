"""Columns for complete graphs: start with the short links, and price the others in."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from distcover.basics.arrays import Flags, Floats, Ints, concatenated, distinct, floats, ints
from distcover.basics.clock import Deadline
from distcover.kernels.forests import spanning_forest
from distcover.kernels.node_sets import NodeSets
from distcover.solvers.edge_cover.instance import NO_ARCS, Arcs, Instance

_LISTED_NODES = 12
_FIRST_NEIGHBOURS = 5
_BLOCK_ENTRIES = 1_000_000
_NEW_PER_NODE = 3
# Reduced costs are on the scale of `SCALED_COVER`.
_WORTH_ADDING = -1e-6


def is_worthwhile(instance: Instance) -> bool:
    return instance.partial or (instance.complete and instance.n > _LISTED_NODES)


def first_links(instance: Instance, roots: Ints) -> Arcs:
    """Every link, or on a complete graph a few short ones that admit a cover."""
    every = Arcs(instance.tails, instance.heads, instance.costs) if instance.tour else instance.arcs
    if instance.partial or not is_worthwhile(instance):
        return every
    tails, heads, costs = instance.arcs
    order = np.lexsort((costs, heads))
    near = order[np.arange(len(order)) % (instance.n - 1) < _FIRST_NEIGHBOURS]
    if instance.directed:
        chosen = np.append(near, np.flatnonzero(tails == roots[0]))
    else:
        tree = spanning_forest(instance.n, instance.tails, instance.heads, instance.costs)
        chosen = np.append(near % instance.m, tree)
        chosen = chosen if instance.tour else np.append(chosen, chosen + instance.m)
    chosen = distinct(chosen)
    return Arcs(every.tails[chosen], every.heads[chosen], every.costs[chosen])


@dataclass(frozen=True)
class Pricer:
    """A cut relaxation's links and rows at one solve, and the factor on its costs."""

    instance: Instance
    links: Arcs
    sets: NodeSets
    inner: Flags
    duals: Floats
    factor: float

    def price(self, deadline: Deadline) -> tuple[float, Arcs]:
        """The most that absent links could save, infinite if time runs out, and the best ones."""
        loss, found = 0.0, [NO_ARCS]
        for nodes, costs, reduced in self._reduced_costs():
            if deadline.expired:
                return math.inf, NO_ARCS
            loss -= float(reduced[reduced < 0].sum()) * (2 if self.instance.tour else 1)
            rows = np.flatnonzero(reduced.min(axis=1) < _WORTH_ADDING)
            heads = np.argpartition(reduced[rows], _NEW_PER_NODE, axis=1)[:, :_NEW_PER_NODE].ravel()
            rows = np.repeat(rows, _NEW_PER_NODE)
            worth = reduced[rows, heads] < _WORTH_ADDING
            found.append(Arcs(nodes[rows[worth]], heads[worth], costs[rows[worth], heads[worth]]))
        return loss, Arcs(*concatenated(found))

    def absent_links(self, below: float, most: int) -> Arcs | None:
        """All absent links with a reduced cost below a limit, or None if there are too many."""
        found = [NO_ARCS]
        for nodes, costs, reduced in self._reduced_costs():
            rows, heads = np.nonzero(reduced < below)
            most -= len(rows)
            if most < 0:
                return None
            found.append(Arcs(nodes[rows], ints(heads), costs[rows, heads]))
        return Arcs(*concatenated(found))

    def _reduced_costs(self) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Blocks of tails, with costs and reduced costs to every head; infinite if present."""
        instance, n, duals = self.instance, self.instance.n, self.duals
        active = duals * (np.diff(self.sets.start) > 0) > 0
        sets, weights = self.sets.select(active), duals[active]
        member = csr_array((np.ones(len(sets.nodes)), sets.nodes, sets.start), shape=(sets.size, n))
        weighted = csr_array(member.T * weights)
        # In either form, a set's dual comes off each link into it and goes back on each inside.
        entering = weighted @ floats(~self.inner[active]) - duals[:n]
        if instance.tour:
            entering = entering / 2
        error = 1e-15 * (sets.size + 4) * (np.abs(duals[:n]).max() + weighted.sum(axis=1).max())
        links, step = self.links, max(1, _BLOCK_ENTRIES // n)
        for first in range(0, n, step):
            nodes = ints(np.arange(first, min(n, first + step)))
            costs = _costs_from(instance, nodes)
            reduced = costs * self.factor + (weighted[first : first + step] @ member).toarray()
            reduced -= entering + error
            if instance.tour:
                reduced -= entering[nodes, None]
                reduced[nodes[:, None] > np.arange(n)] = np.inf
            ends = [(links.tails, links.heads)] + [(links.heads, links.tails)] * instance.tour
            for tails, heads in [*ends, (nodes, nodes)]:
                here = (tails >= first) & (tails < first + step)
                reduced[tails[here] - first, heads[here]] = np.inf
            yield nodes, costs, reduced


def _costs_from(instance: Instance, nodes: Ints) -> Floats:
    n, graph = instance.n, instance.graph
    if not instance.partial:
        return floats(instance.network.matrix[nodes[0] : nodes[-1] + 1].toarray())
    pairs = (nodes[:, None] * n + np.arange(n)).ravel()
    return instance.costs_of(graph.edge_weights(pairs)[0]).reshape(len(nodes), n)
