"""The cut relaxation of a large tour cover, by a method whose every step is two sparse products.

There is a column x in [0, 2] per edge, and a column z in [0, 1] per node, 1 if the tour holds it:

    x(edges at v) / 2 >= z(v)      for each node but the roots
    z(K) >= |K| - 1                for a clique K of demands
    x(edges out of S) / 2 >= 1     for a set S that holds a demand and no root

The primal-dual method of Pock and Chambolle (2011) comes near the optimum in some hundred steps,
whatever the size, since nearly all the rows are local. Any duals give a bound.
"""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from distcover.basics.arrays import Flags, Floats, Ints, floats, marked
from distcover.basics.clock import Deadline
from distcover.basics.precision import SUM_ERROR
from distcover.kernels.node_sets import NodeSets
from distcover.kernels.separation import FlowNetwork
from distcover.solvers.edge_cover.bounds.cliques import greedy_cliques
from distcover.solvers.edge_cover.bounds.dual_ascent import ascend
from distcover.solvers.edge_cover.evidence import Case, Priced
from distcover.solvers.edge_cover.instance import Instance, certain_roots

_STEPS_PER_ROUND = 30
#: The first sets are a dual ascent's, with this many members per node, in this share of the time.
_ASCENT_ROOM_PER_NODE, _ASCENT_SHARE = 20, 0.15
#: A dual's step, as a share of the costs in its row.
_DUAL_STEP = 0.1
#: In turn, about the size of the sets that a round looks for.
_SET_SIZES = 15, 50, 150, 50, 1000, 150, 100_000
#: A flow below this counts as none, and a set is added if it lacks this share of its flow.
_NO_FLOW, _LACK = 0.02, 0.05
#: A trickle on every edge favours cuts with few edges. It is too slow with more edges per node.
_TRICKLE, _TREE_LIKE = 0.003, 1.5
#: The most members of all the sets, and the most entries of all the rows.
_MOST_MEMBERS, _MOST_ENTRIES = 6_000_000, 40_000_000
#: It has stalled when so many rounds gain less than this share.
_STALL_ROUNDS, _STALL_SHARE = 4, 1e-3


class Progress(NamedTuple):
    """The best bound so far with its duals, and how far the last point uses each edge."""

    bound: float
    duals: Case
    flows: Floats


def first_order_rounds(instance: Instance, deadline: Deadline) -> Iterator[Progress]:
    """Step and separate in turn, until the bound stalls or the deadline passes."""
    program, rng = _Program(instance), np.random.default_rng(0)
    program.seed(deadline.share(_ASCENT_SHARE))
    best, duals, history = 0.0, Case("tour"), []
    for size in cycle(_SET_SIZES):
        program.improve(deadline)
        if (bound := program.bound()) > best:
            best, duals = bound, program.case()
        yield Progress(best, duals, program.point[: instance.m])
        history.append(best)
        earlier = history[-1 - _STALL_ROUNDS] if len(history) > len(_SET_SIZES) else -np.inf
        if deadline.expired or best <= earlier * (1 + _STALL_SHARE):
            return
        program.drop_idle_sets()
        program.add_sets(program.violated(rng.random(instance.n) * size < 1))


class _Program:
    """The rows are those of the nodes, the cliques and the sets, in that order."""

    def __init__(self, instance: Instance) -> None:
        self.instance, n, m = instance, instance.n, instance.m
        self.is_root = marked(n, certain_roots(instance))
        ends = np.append(instance.tails, instance.heads), np.tile(np.arange(m), 2)
        # With opposite signs, an edge inside a set cancels.
        self.incidence = csr_array((np.repeat([0.5, -0.5], m), ends), shape=(n, m + n))
        self.cliques = greedy_cliques(instance.partners, 3 * n + 1000)
        holding = eye_array(n, m + n, k=m, format="csr")
        blocks = abs(self.incidence) - holding, _members(self.cliques, n) @ holding
        self.rows = csr_array(vstack(blocks))
        self.limits = np.append(-1.0 * self.is_root, np.diff(self.cliques.start) - 1.0)
        self.first_set, self.sets = len(self.limits), NodeSets.empty()

        self.costs = np.append(instance.costs, np.zeros(n))
        self.lower = np.append(np.zeros(m), instance.terminal)
        self.upper = np.append(np.full(m, 2.0), np.ones(n))
        self.point: Floats = floats(self.lower).copy()
        self.duals = np.zeros(self.first_set)
        self.sizes = _column_sizes(instance)

    def seed(self, deadline: Deadline) -> None:
        """Start from the demands' own sets and a dual ascent's, which are of every size."""
        instance, demands = self.instance, self.instance.demands
        pairs = demands[(demands[:, 0] != demands[:, 1]) & ~self.is_root[demands].any(axis=1)]
        costs, room = instance.arcs.costs.copy(), _ASCENT_ROOM_PER_NODE * instance.n
        raised = ascend(instance.entering, costs, self.is_root, demands, deadline).first_sets(room)
        self.add_sets(NodeSets.of_pairs(pairs).joined(raised))

    def improve(self, deadline: Deadline) -> None:
        """One round of steps. Each row and column has a step length that suits its costs."""
        rows, weights = self.rows, abs(self.rows)
        widths = np.maximum(weights.sum(axis=1), 1.0)
        strides = _DUAL_STEP * (weights @ self.sizes) / widths
        primal, dual = 1 / (strides @ weights), strides / widths
        columns, point, duals = rows.T, self.point, self.duals
        for _ in range(_STEPS_PER_ROUND):
            if deadline.expired:
                break
            moved = np.clip(point - primal * (self.costs - columns @ duals), self.lower, self.upper)
            duals = np.maximum(0.0, duals + dual * (self.limits - rows @ (2 * moved - point)))
            point = moved
        self.point, self.duals = point, duals

    def bound(self) -> float:
        """The least value of the Lagrangian, less the most that rounding can have added."""
        reduced = self.costs - self.duals @ self.rows
        value = self.limits @ self.duals + reduced @ np.where(reduced < 0, self.upper, self.lower)
        size = (np.abs(self.limits) + abs(self.rows) @ self.upper) @ self.duals
        return float(value - SUM_ERROR * size)

    def case(self) -> Case:
        tolls, cliques, sets = np.split(self.duals, [self.instance.n, self.first_set])
        priced = Priced.of(self.sets, sets), Priced.of(self.cliques, cliques)
        return Case("tour", priced[0], cliques=priced[1], tolls=tolls.copy())

    def violated(self, avoided: Flags) -> NodeSets:
        """Sets without the avoided nodes. A sprinkling of those keeps each flow's search short."""
        instance, (flows, visits) = self.instance, np.split(self.point, [self.instance.m])
        capacity = np.where(flows > _NO_FLOW, flows / (2 - 2 * _LACK), 0.0)
        capacity += _TRICKLE * (instance.m < _TREE_LIKE * instance.n)
        network = FlowNetwork(instance.n, instance.tails, instance.heads, capacity, True)
        whole = np.flatnonzero(visits > 1 - _LACK)
        targets: Ints = np.vstack((np.column_stack((whole, whole)), instance.demands))
        targets = targets[np.argsort(targets.max(axis=1), kind="stable")]
        supply = np.where(avoided | self.is_root, np.inf, 0.0)
        return network.small_cuts(supply, targets, instance.partners, False)

    def add_sets(self, sets: NodeSets) -> None:
        n, known = self.instance.n, self.sets.size
        every = self.sets.joined(sets).without_repeats(n)
        sets = every.select(np.arange(every.size) >= known)
        members = _members(sets, n)
        # Where room is short, the small sets go first.
        order = np.argsort(sizes := np.diff(sets.start), kind="stable")
        entries = members @ np.diff(self.incidence.indptr)
        fits = sizes[order].cumsum() <= _MOST_MEMBERS - len(self.sets.nodes)
        fits &= entries[order].cumsum() <= _MOST_ENTRIES - self.rows.nnz
        sets = sets.select(marked(sets.size, order[fits]))
        self.rows = csr_array(vstack((self.rows, abs(_members(sets, n) @ self.incidence))))
        self.sets = self.sets.joined(sets)
        self.limits = np.append(self.limits, np.ones(sets.size))
        self.duals = np.append(self.duals, np.zeros(sets.size))

    def drop_idle_sets(self) -> None:
        keep = (self.duals > 0) | (self.rows @ self.point < self.limits + _LACK)
        keep[: self.first_set] = True
        self.rows, self.limits, self.duals = self.rows[keep], self.limits[keep], self.duals[keep]
        self.sets = self.sets.select(keep[self.first_set :])


def _members(sets: NodeSets, n: int) -> csr_array:
    arrays = np.ones(len(sets.nodes)), sets.nodes.astype(np.int32), sets.start.astype(np.int32)
    return csr_array(arrays, shape=(sets.size, n))


def _column_sizes(instance: Instance) -> Floats:
    """The scale of the costs around each edge and each node, which is never 0."""
    costs, ends = instance.costs, np.append(instance.tails, instance.heads)
    usual = float(np.median(costs[costs > 0])) if costs.any() else 1.0
    sizes = np.clip(costs, usual / 100, usual * 100)
    totals = np.bincount(ends, np.tile(sizes, 2), instance.n) + usual / 100
    return floats(np.append(sizes, totals / np.maximum(np.diff(instance.leaving.start), 1)))
