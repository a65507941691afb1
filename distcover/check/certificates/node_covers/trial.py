"""What a part may weigh: the problem's own bounds, or just under a min-max limit on trial."""

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats
from distcover.basics.precision import BOUND_SLACK
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.problems import CountCover, MinMaxCover, MixedBounds, Problem, WeakCover

_UNDERFLOW = 1e-300


class Trial:
    """An argument counts the parts that a cover needs, and `bound` says what follows from that."""

    def __init__(self, problem: Problem, evidence: Evidence) -> None:
        self.problem, self._evidence, n = problem, evidence, problem.graph.n
        if isinstance(problem, CountCover) and not problem.serves_stops:
            self._limits = problem.bounds if problem.many_weights else problem.bounds.max()[None]
            self._most = len(problem.bounds) if isinstance(problem, MixedBounds) else n
        else:
            self._most, self._claim = min_max(problem).k, evidence.number("limit", least=0)
            # Any objective below what the claim certifies is a whole unit below it.
            below = problem.unit.certify(self._claim) * (1 + 1e-13) - problem.unit.size
            self._limits = floats([max(0.0, below)])
        #: No accepted part's shares, however they are added up, come to more than its size.
        self.sizes = np.ones(min(self._most, n))
        if isinstance(problem, MixedBounds) and self._limits[0]:
            self.sizes = np.sort(problem.bounds)[::-1][:n] / self._limits[0] + _UNDERFLOW

    def shares(self, weights: Floats) -> Floats:
        """Each row of weights over its limit, rounded down; infinite where no part can hold it."""
        room = 1 + 2 * BOUND_SLACK + (self.problem.graph.n + len(self._limits) + 8) * ROUNDING
        weights = weights[: len(self._limits)]
        with np.errstate(all="ignore"):
            shares = np.where(weights > 0, weights / self._limits[:, None] / room, 0.0)
        return np.where(shares <= 1, shares, np.inf)

    def layers(self, edges: Ints) -> Floats:
        """Rows of edge costs, in one of which each part is within its size."""
        shares = self.shares(self.problem.graph.edge_weights(edges))
        if isinstance(self.problem, WeakCover) or len(shares) == 1:
            return shares
        weighting = self._evidence.numbers("weighting", len(shares), least=0)
        mean = (weighting / weighting.sum()) @ np.minimum(shares, 1)
        return np.where(shares.max(axis=0) <= 1, mean, np.inf)[None]

    def bound(self, needed: float) -> float:
        if isinstance(self.problem, CountCover):
            return min(needed, self._most + 1)
        require(needed > self._most, "its evidence does not rule out a cover below its limit")
        return self._claim


def min_max(problem: Problem) -> MinMaxCover:
    cause = "its argument is for trees and tours without direction or shifts"
    is_plain = problem.shape != "path" and not problem.directed and problem.shifts is None
    require(isinstance(problem, MinMaxCover) and is_plain, cause)
    assert isinstance(problem, MinMaxCover)
    return problem


def held_nodes(problem: Problem) -> Ints:
    """The terminals, and the roots, since an idle root is a part of no weight."""
    return problem.stops if problem.roots is None else np.union1d(problem.stops, problem.roots)


def fewest(enough: Flags) -> int:
    """The first count, from 1, that may be enough; one past the last if none is."""
    return int(np.append(enough, True).argmax()) + 1
