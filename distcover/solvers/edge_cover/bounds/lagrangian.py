"""A bound for undirected tree covers of all the edges, at one spanning tree per step.

Let s(v) be 1 for a node outside the cover. Hanging each such node on by its cheapest edge gives a
spanning tree, so under any costs a cover weighs at least the minimum spanning tree, less those
cheapest edges. Two kinds of rows are priced into the costs, by the volume algorithm of Barahona
and Anbil (2000): x(uv) + s(u) + s(v) <= 1 for an edge, and s(K) <= 1 for a clique.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from distcover.basics.arrays import Flags, Floats, Ints, floats
from distcover.kernels.jit import kernel
from distcover.kernels.node_sets import NodeSets
from distcover.kernels.primitives import find
from distcover.solvers.edge_cover.bounds.cliques import greedy_cliques
from distcover.solvers.edge_cover.evidence import Case, Priced
from distcover.solvers.edge_cover.instance import Arcs, Instance

_BLEND = 0.1
_FIRST_STEP, _LAST_STEP = 0.1, 1e-4
_PATIENCE = 5


class Estimate(NamedTuple):
    """The best bound so far, and running averages of the relaxed solutions."""

    bound: float
    duals: Callable[[], Case]
    left_out: Floats
    used: Floats


class _Point(NamedTuple):
    value: float
    excess: Floats
    left_out: Floats
    used: Floats


def lagrangian_steps(instance: Instance, known_cost: float) -> Iterator[Estimate]:
    """Raise the bound until the steps become too small to matter."""
    relaxation = _Relaxation(instance)
    prices = relaxation.first_prices()
    best = relaxation.solve(prices)
    direction, left_out, used = best.excess, best.left_out, best.used
    step, failures = _FIRST_STEP, 0
    while step > _LAST_STEP and best.value < known_cost:
        yield Estimate(best.value, partial(relaxation.duals, prices), left_out, used)
        scaled = np.where((prices > 0) | (direction > 0), direction, 0.0) * relaxation.reach
        length = step * (known_cost - best.value) / max(float(scaled @ direction), 1e-300)
        trial = np.maximum(0.0, prices + min(length, 1.0) * scaled)
        point = relaxation.solve(trial)
        direction = direction + _BLEND * (point.excess - direction)
        left_out = left_out + _BLEND * (point.left_out - left_out)
        used = used + _BLEND * (point.used - used)
        if point.value > best.value:
            best, prices, failures, step = point, trial, 0, min(2.0, step * 1.1)
        elif (failures := failures + 1) >= _PATIENCE:
            failures, step = 0, step * 0.66
    yield Estimate(best.value, partial(relaxation.duals, prices), left_out, used)


class _Relaxation:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        n, m = instance.n, instance.m
        self.cliques = cliques = greedy_cliques(instance.partners, 3 * n + 1000)
        rows = np.concatenate((np.arange(m), np.arange(m), m + cliques.owners))
        nodes = np.concatenate((instance.tails, instance.heads, cliques.nodes))
        self.members = csr_array((np.ones(len(rows)), (rows, nodes)), shape=(m + cliques.size, n))
        self.rows_at = csr_array(self.members.T)
        self.optional = ~instance.terminal & (np.diff(instance.leaving.start) > 0)
        cheapest = instance.cheapest_entry
        #: The scale of each row's price: the cheapest edges of its nodes.
        self.reach: Floats = (self.members @ (cheapest + 0.1 * cheapest.mean())) / 2

    def first_prices(self) -> Floats:
        """Each node spreads its cheapest edge over its rows, and a row takes the least offer."""
        m, members = self.instance.m, self.members
        weights = np.where(np.arange(members.shape[0]) >= m, 1.0, 0.1)
        shares = np.where(self.optional, self.instance.cheapest_entry, 0.0) / np.maximum(
            self.rows_at @ weights, 0.1
        )
        return floats(weights * np.minimum.reduceat(shares[members.indices], members.indptr[:-1]))

    def duals(self, prices: Floats) -> Case:
        """The row of an edge is that of the cut around its two ends."""
        instance = self.instance
        pairs = NodeSets.of_pairs(np.column_stack((instance.tails, instance.heads)))
        cliques = Priced.of(self.cliques, prices[instance.m :])
        return Case("spanning", Priced.of(pairs, prices[: instance.m]), cliques=cliques)

    def solve(self, prices: Floats) -> _Point:
        instance = self.instance
        costs = instance.costs + prices[: instance.m]
        used, left_out = chosen = np.zeros(instance.m), np.zeros(instance.n)
        edges, tolls = Arcs(instance.tails, instance.heads, costs), floats(self.rows_at @ prices)
        tolls[~self.optional] = np.inf
        nodes = np.arange(instance.n), np.zeros(instance.n, np.bool_)
        gains, losses = _relaxed_tree(edges, np.argsort(costs), tolls, nodes, chosen)
        excess = self.members @ left_out - 1.0
        excess[: instance.m] += used
        losses += float(prices.sum())
        error = 1e-15 * instance.n * (gains + losses)
        return _Point(gains - losses - error, excess, left_out, used)


@kernel
def _relaxed_tree(
    edges: Arcs, by_cost: Ints, tolls: Floats, nodes: tuple[Ints, Flags], out: tuple[Floats, Floats]
) -> tuple[float, float]:
    """Kruskal's method, which meets each node's cheapest edge first."""
    (tails, heads, costs), (leaders, met), (used, left_out) = edges, nodes, out
    gains = losses = 0.0
    for edge in by_cost:
        first, second = find(leaders, tails[edge]), find(leaders, heads[edge])
        if first == second:
            continue
        leaders[max(first, second)] = min(first, second)
        gains += costs[edge]
        used[edge] = 1.0
        for end in range(2):
            node = heads[edge] if end else tails[edge]
            if not met[node] and tolls[node] < costs[edge]:
                gains, losses = gains + tolls[node], losses + costs[edge]
                left_out[node] = 1.0
                used[edge] -= 1.0
            met[node] = True
    return gains, losses
