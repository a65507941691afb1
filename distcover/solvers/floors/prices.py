"""The least that a visit to each cell costs, once every edge is shared between its two ends.

A visit pays its shares of the edges by which it comes and goes, and its turn. Any sharing gives a
bound. The best is the dual of the linear program that covers the stops by cycles (Fekete and Krupke
2019), which the primal-dual method of Chambolle and Pock approaches here.
"""

from itertools import combinations_with_replacement

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, frozen, ints
from distcover.basics.clock import Deadline
from distcover.kernels.jit import kernel
from distcover.problems import Problem

#: The two sides of each kind of visit, clockwise from the right, and its quarter turns.
_FIRST, _SECOND = ints(list(combinations_with_replacement(range(4), 2))).T
_TURNS = np.abs((_SECOND - _FIRST) - 2)
#: The cells that the kernel may look at in one call, and the steps after which it starts again from
#: their mean.
_SLICE, _RESTART = 1_000_000, 200
#: Prices give up this share of their terms, which is more than the checker takes for rounding.
_ROUNDING = 1e-14


class Prices:
    """`offsets[v, side]` is what cell v pays beyond half of the edge on that side."""

    def __init__(self, problem: Problem) -> None:
        graph, floor = problem.graph, problem.graph.floor
        assert floor is not None
        across, down = (
            place[graph.heads] - place[graph.tails] for place in (floor.columns, floor.rows)
        )
        self.graph, self.turn = graph, problem.turn_cost or 0.0
        self._sides = np.where(across != 0, 1 - across, 2 - down)
        #: The cell on each side or -1, and the weight of the step there.
        self.beside, self.steps = np.full((graph.n, 4), -1), np.full((graph.n, 4), np.inf)
        for cells, others, sides in (
            (graph.tails, graph.heads, self._sides),
            (graph.heads, graph.tails, self._sides ^ 2),
        ):
            self.beside[cells, sides] = others
            np.minimum.at(self.steps, (cells, sides), graph.weights[0])
        self.offsets = np.zeros((graph.n, 4))

    @property
    def shares(self) -> Floats:
        return floats(self.steps / 2 + self.offsets)

    def of_visits(self) -> Floats:
        """Each cell's price; 0 if it has no edge."""
        shares, least = self.shares, np.full(self.graph.n, np.inf)
        for first, second, turns in zip(_FIRST, _SECOND, _TURNS, strict=True):
            terms = shares[:, first], shares[:, second], self.turn * turns
            lowered = [np.where(term > 0, 1 - _ROUNDING, 1 + _ROUNDING) * term for term in terms]
            least = np.minimum(least, sum(lowered))
        return np.where(least < np.inf, least, 0.0)

    def by_edge(self) -> Floats:
        """What each edge's tail pays beyond half of it."""
        return floats(self.offsets[self.graph.tails, self._sides])

    def raise_at(self, cells: Ints, steps: int, deadline: Deadline) -> None:
        """Share the edges so that these cells' prices add up to much, and no price is negative."""
        n, before = self.graph.n, self.offsets
        costs = self.steps[:, _FIRST] / 2 + self.steps[:, _SECOND] / 2 + self.turn * _TURNS
        self.offsets, wanted = np.zeros((n, 4)), np.zeros(n)
        halved = self.of_visits()
        wanted[cells] = (self.beside[cells] >= 0).any(axis=1)
        point, total = np.zeros((n, 15)), np.zeros((n, 15))
        point[:, 10:14], point[:, 14], done = before, halved * wanted, 0
        usage, size = np.zeros((n, 4)), max(self.turn, 0.1 * halved.mean())
        arrays = frozen(self.beside), frozen(floats(costs)), frozen(wanted)
        while done < steps and size and not deadline.expired:
            total[:], count = 0.0, 0
            while count < _RESTART and not (count and deadline.expired):
                some = min(_RESTART - count, _SLICE // n + 1)
                _iterate(*arrays, point, total, usage, size, some)
                count += some
            point, done = total / count, done + count
        self.offsets = floats(point[:, 10:14])
        # Prices are concave in the offsets, and without any they are not negative.
        prices = self.of_visits()
        if (short := prices < 0).any():
            self.offsets *= (halved[short] / (halved[short] - prices[short])).min() * (1 - 1e-9)
        if self.of_visits().min() < 0 or self.of_visits()[cells].sum() < halved[cells].sum():
            self.offsets = np.zeros((n, 4))


@kernel
def _iterate(
    beside: Ints,
    costs: Floats,
    wanted: Floats,
    point: Floats,
    total: Floats,
    usage: Floats,
    size: float,
    steps: int,
) -> None:
    """A row of `point` has a cell's ten kinds of visit, its four offsets and its price."""
    down, up = 1 / (3 * size), size / 10
    for _ in range(steps):
        for cell in range(len(beside)):
            kind, visits = 0, 0.0
            for side in range(4):
                usage[cell, side] = 0.0
            for first in range(4):
                for second in range(first, 4):
                    shares = point[cell, 10 + first] + point[cell, 10 + second]
                    old = point[cell, kind]
                    new = max(0.0, old - down * (costs[cell, kind] + shares - point[cell, 14]))
                    point[cell, kind], visits, kind = new, visits + 2 * new - old, kind + 1
                    usage[cell, first] += 2 * new - old
                    usage[cell, second] += 2 * new - old
            point[cell, 14] = max(0.0, point[cell, 14] + up * (wanted[cell] - visits))
        for cell in range(len(beside)):
            for side in range(4):
                if beside[cell, side] >= 0:
                    excess = usage[cell, side] - usage[beside[cell, side], side ^ 2]
                    point[cell, 10 + side] += up * excess
            for column in range(15):
                total[cell, column] += point[cell, column]
