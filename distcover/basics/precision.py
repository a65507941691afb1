"""The tolerances of the package, and the rounding that keeps a bound a proof."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from distcover.basics.arrays import Floats

#: A part may exceed its bound by this fraction, so that 0.1 + 0.2 fits in 0.3.
BOUND_SLACK = 1e-12
#: Every lower bound gives up this fraction, which exceeds the error of any sum of a few million
#: non-negative terms. Cancellation and solver tolerances are the algorithm's to allow for.
SUM_ERROR = 1e-9
#: A cover is optimal when its gap is at most this.
OPTIMAL_GAP = 1e-7
#: Near the smallest floats an error is no longer a share, so a length also gives up this amount.
UNDERFLOW = 1e-312

_UNIT_ERROR, _LEAST_UNIT = 2e-15, 1e-305
_MAX_DENOMINATOR = 10**7
_MAX_MULTIPLE = 2.0**40


@dataclass(frozen=True)
class Unit:
    """A step of which every objective value is a whole multiple; `size` is 0 if none is known."""

    size: float = 0.0
    #: False when the weights are multiples only up to their last bits, as 0.3 is of 0.1.
    exact: bool = False
    #: By what share, and what amount more, a walk may be shorter than its straight lines suggest.
    doubt: tuple[float, float] = (0.0, 0.0)

    def least(self, bound: float) -> float:
        """What remains of a computed bound after allowing for rounding error."""
        share, amount = self.doubt
        return max(0.0, bound * (1 - SUM_ERROR - share) - amount - UNDERFLOW)

    def certify(self, bound: float) -> float:
        """That, lifted to the next multiple."""
        safe = self.least(bound)
        if not self.size or not math.isfinite(safe / self.size):
            return safe
        lifted = math.ceil(safe / self.size) * self.size
        return lifted if self.exact else lifted * (1 - 16 * _UNIT_ERROR)


def common_unit(weights: Floats) -> Unit:
    """The largest step that divides all the weights, whatever their scale."""
    positive = weights[weights > 0]
    if not len(positive):
        return Unit(1.0, exact=True)
    if positive.max() < 2.0**53 and (positive == np.rint(positive)).all():
        return Unit(float(np.gcd.reduce(positive.astype(np.int64))), exact=True)
    least, steps = float(positive.min()), 1
    while steps <= _MAX_DENOMINATOR and float(positive.max()) / least * steps < _MAX_MULTIPLE:
        multiples = positive / least * steps
        off = np.flatnonzero(np.abs(multiples - np.rint(multiples)) > _UNIT_ERROR * multiples)
        if not len(off):
            return Unit(least / steps) if least / steps > _LEAST_UNIT else Unit()
        finer = Fraction(float(multiples[off[0]])).limit_denominator(_MAX_DENOMINATOR // steps)
        if finer.denominator == 1:
            break
        steps *= finer.denominator
    return Unit()


def meets(objective: float, lower_bound: float) -> bool:
    """Whether a certified bound proves the objective optimal."""
    return lower_bound >= objective * (1 - OPTIMAL_GAP)


def shown_bound(lower_bound: float, objective: float | None) -> float:
    """A bound for people to read, without its allowance for rounding. It is never stored."""
    if objective is not None and meets(objective, lower_bound):
        return objective
    short = float(f"{lower_bound:.7g}")
    is_near = math.isclose(short, lower_bound, rel_tol=3 * SUM_ERROR)
    return short if is_near and lower_bound % 1 else lower_bound
