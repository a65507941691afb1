"""The integer program for turn costs and disjoint parts: each part is arcs that a flow connects."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from distcover.basics.arrays import Floats, Ints, floats, ints, marked
from distcover.basics.clock import Deadline
from distcover.basics.precision import OPTIMAL_GAP
from distcover.context import Context
from distcover.kernels.edges import Edges
from distcover.kernels.forests import rooted_forest
from distcover.kernels.highs import Model
from distcover.problems import MinMaxCover
from distcover.solution import Piece
from distcover.solvers.walks.orders import anchors_of, is_placed, part_count
from distcover.solvers.walks.states import headings, no_disjoint_cover, state_arcs

#: Loads are scaled so that the limit is this, and HiGHS's bound is lowered by a share of it.
_FULL, _TOLERANCE = 100.0, 1e-6


def model_size(problem: MinMaxCover) -> int:
    """The arcs and states of all the parts."""
    graph = problem.graph
    return part_count(problem) * (2 * graph.m + graph.n * (12 if problem.turn_cost else 1))


def branch(problem: MinMaxCover, context: Context, deadline: Deadline, branchings: int) -> None:
    """Ask for a better cover than the best, or for any. Raises `InfeasibleError` if none exists."""
    arcs = state_arcs(problem)
    while not context.proved and not deadline.expired:
        before = context.objective
        limit = before - max(0.999 * problem.unit.size, before * OPTIMAL_GAP / 2)
        limit = _longest(problem, arcs) if context.cover is None else limit
        model = _Program(problem, arcs, limit, context.lower_bound, branchings)
        answer = model.solve_mip(deadline)
        if answer.status == "infeasible" and context.cover is None:
            raise no_disjoint_cover()
        share = 1.0 if answer.status == "infeasible" else answer.bound / _FULL - _TOLERANCE
        cover = None if answer.values is None else list(model.pieces(answer.values))
        context.report(cover, max(0.0, min(share, 1.0)) * limit)
        if context.objective >= before:
            return


def _longest(problem: MinMaxCover, arcs: Edges) -> float:
    """If there is a cover, there is one whose legs repeat no arc."""
    service = 0.0 if problem.service is None else problem.service.sum()
    length = (len(problem.stops) + 1) * arcs.costs.sum() + service or 1.0
    return float(length / (1.0 if problem.shifts is None else problem.shifts.min()))


class _Columns(NamedTuple):
    """One part's columns, or some rows' entries in them."""

    #: How often it takes each arc, and the flow along it.
    arcs: Any = None
    flows: Any = None
    #: Whether it starts, ends or serves a stop in each state, and whether it holds each node.
    starts: Any = None
    ends: Any = None
    serves: Any = None
    holds: Any = None


class _Program(Model):
    """Minimises the greatest load, which is the last column, from `least` up to `limit`."""

    def __init__(
        self, problem: MinMaxCover, arcs: Edges, limit: float, least: float, branchings: int
    ) -> None:
        super().__init__(mip_feasibility_tolerance=1e-9, mip_max_nodes=branchings)
        n, self.problem, self.arcs = problem.graph.n, problem, arcs
        self.parts, self.headings = part_count(problem), headings(problem)
        states = n * self.headings
        self.sizes = _Columns(len(arcs), len(arcs), states, states, states, n)
        self.nodes = np.arange(states) // self.headings
        # A shortest walk needs an edge at most once each way, unless turns or arcs prevent that.
        self.most = len(problem.stops) + 1 if problem.turn_cost or problem.directed else 1
        shifts = np.ones(self.parts) if problem.shifts is None else problem.shifts
        upper = np.concatenate([self._upper(*each) for each in enumerate(limit * shifts)])
        self.add_columns(np.zeros(len(upper)), 0.0, upper)
        self.add_columns(floats([1.0]), _FULL * least / limit * (1 - _TOLERANCE), _FULL)
        is_flow = np.repeat([name == "flows" for name in _Columns._fields], self.sizes)
        self.set_integer(np.flatnonzero(~np.tile(is_flow, self.parts)))
        for rows, lower, high in self._rows_of_a_part():
            self._add(sparse.kron(sparse.eye(self.parts), self._block(rows)), lower, high)
        self._add_shared_rows(limit * shifts)

    def pieces(self, values: Floats) -> Iterator[Piece]:
        for row in ints(np.rint(values[:-1])).reshape(self.parts, -1):
            chosen = _Columns(*np.split(row, np.cumsum(self.sizes)[:-1]))
            if not chosen.starts.any():
                continue
            start = int(chosen.starts.argmax())
            arcs = self.arcs[np.repeat(np.arange(len(self.arcs)), chosen.arcs)]
            if self.problem.shape == "tree":
                up = rooted_forest(len(self.nodes), arcs.tails, arcs.heads, ints([start]))
                yield Piece(start, arcs.ids[up.parent_edge[up.order[1:]]])
                continue
            walk = arcs[_trail(arcs, start)]
            met = dict.fromkeys(self.nodes[np.append(start, walk.heads)].tolist())
            served = set(self.nodes[chosen.serves > 0].tolist())
            stops = ints([node for node in met if node in served])
            yield Piece(int(self.nodes[start]), walk.ids[walk.ids >= 0], stops)

    def _upper(self, part: int, length: float) -> Floats:
        problem, anchors, n = self.problem, anchors_of(self.problem), self.problem.graph.n
        root, end = anchors[part] if len(anchors) else (-1, -1)
        fits = np.floor(length * (1 + 1e-7) / np.maximum(self.arcs.costs, length / self.most))
        holds = ~marked(n + 1, anchors.ravel() if problem.disjoint else [])
        holds[[root, end]] = True
        serves = marked(n, problem.stops)
        if not is_placed(problem):
            # Equal parts can be ordered by the first stop that each serves.
            serves[problem.stops[:part]] = False
        starts, ends = ((self.nodes == node) | (node < 0) for node in (root, end))
        flows = np.full(len(fits), len(problem.stops))
        return floats(np.concatenate((fits, flows, starts, ends, serves[self.nodes], holds[:n])))

    def _rows_of_a_part(self) -> Iterator[tuple[_Columns, float, float]]:
        problem, arcs, count = self.problem, self.arcs, len(self.problem.stops)
        states, each = sparse.eye(len(self.nodes), format="csr"), sparse.eye(len(arcs))
        leaving, entering = states[:, arcs.tails], states[:, arcs.heads]
        nodes = sparse.eye(problem.graph.n, format="csr")[:, self.nodes]
        arriving = nodes @ entering @ sparse.diags(floats(arcs.ids >= 0))
        yield _Columns(starts=np.ones((1, len(self.nodes)))), float(is_placed(problem)), 1.0
        yield _Columns(flows=each, arcs=-count * each), -math.inf, 0.0
        yield (
            _Columns(flows=leaving - entering, serves=states, starts=-count * states),
            -math.inf,
            0,
        )
        yield _Columns(serves=nodes, arcs=-arriving, starts=-nodes), -math.inf, 0.0
        if problem.shape != "tree":
            yield _Columns(arcs=leaving - entering, starts=-states, ends=states), 0.0, 0.0
        if problem.shape == "tour":
            yield _Columns(starts=nodes, ends=-nodes), 0.0, 0.0
        if problem.disjoint:
            for ends in (leaving, entering):
                yield _Columns(arcs=each, holds=-self.most * (nodes @ ends).T), -math.inf, 0.0
            yield _Columns(starts=nodes, holds=-sparse.eye(problem.graph.n)), -math.inf, 0.0
            yield _Columns(serves=nodes, holds=-sparse.eye(problem.graph.n)), -math.inf, 0.0

    def _add_shared_rows(self, lengths: Floats) -> None:
        problem, together = self.problem, np.ones((1, self.parts))
        nodes = sparse.eye(problem.graph.n, format="csr")
        serving = self._block(_Columns(serves=nodes[problem.stops][:, self.nodes]))
        self._add(sparse.kron(together, serving), 1.0, 1.0)
        if problem.disjoint:
            others = ~marked(problem.graph.n + 1, anchors_of(problem).ravel())[:-1]
            self._add(sparse.kron(together, self._block(_Columns(holds=nodes[others]))), 0.0, 1.0)
        service = np.zeros(problem.graph.n) if problem.service is None else problem.service
        costs = self._block(_Columns(arcs=self.arcs.costs[None], serves=service[None, self.nodes]))
        loads = sparse.csr_array(sparse.kron(sparse.diags(_FULL / lengths), costs))
        loads.data = np.minimum(loads.data, 2 * _FULL)
        self.add_rows(sparse.hstack((loads, -together.T)), -math.inf, 0.0)

    def _block(self, rows: _Columns) -> Any:
        count = next(group for group in rows if group is not None).shape[0]
        groups = zip(rows, self.sizes, strict=True)
        filled = [(count, size) if group is None else group for group, size in groups]
        return sparse.hstack([sparse.csr_array(group, dtype=float) for group in filled])

    def _add(self, rows: Any, lower: float, upper: float) -> None:
        rows = sparse.csr_array(rows)
        rows.eliminate_zeros()
        self.add_rows(rows, lower, upper)


def _trail(arcs: Edges, start: int) -> Ints:
    """The arcs that can be reached from a start, in the order of one walk (Hierholzer)."""
    unused: dict[int, list[int]] = {}
    for arc, tail in enumerate(arcs.tails.tolist()):
        unused.setdefault(tail, []).append(arc)
    stack, trail = [(start, -1)], []
    while stack:
        if waiting := unused.get(stack[-1][0]):
            stack.append((int(arcs.heads[waiting[-1]]), waiting.pop()))
        else:
            trail.append(stack.pop()[1])
    return ints(trail[-2::-1] if len(trail) > 1 else [])
