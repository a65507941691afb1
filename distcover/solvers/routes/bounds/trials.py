"""Choose the trial limits of the length program: one after another, or side by side."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from distcover.basics.clock import Deadline
from distcover.context import Outcome
from distcover.solvers.routes.bounds.length_lp import LengthLp
from distcover.solvers.routes.bounds.relaxation import Relaxation

_CLOSE_ENOUGH = 2e-4
#: After so many trials in a row that end below the known bound, the rest would too.
_MOST_FAILURES = 2


def lp_bounds(
    lp: LengthLp, span: tuple[float, float], limit: float, deadline: Deadline
) -> Iterator[float]:
    """A bound on the greatest load for each round, which lies in the span.

    The first trial has this limit. Later ones reach further above the bound after a success, and
    less far after a failure.
    """
    (low, high), failures = span, 0
    while not deadline.expired and failures < _MOST_FAILURES:
        began = low
        for load in lp.rounds(limit, deadline):
            low = max(low, load)
            yield low
        failures += low == span[0]
        reach = 1.5 * (limit - began) if low >= limit else 0.45 * (limit - low)
        if low >= high or reach < _CLOSE_ENOUGH * low or len(lp.relaxation.sizes) == 1:
            return
        limit = min(low + reach, (low + high) / 2 if low < limit else high)


class Probe(NamedTuple):
    """A worker's trials, from a first limit of its own."""

    relaxation: Relaxation
    limit: float
    seed: int
    #: A proved bound, and the one worth proving. Without them there is only the one trial.
    span: tuple[float, float] | None = None


def probe(unit: float, deadline: Deadline, own: Probe) -> Outcome:
    """Its `extra` is the best bound as a load in the table, where 1 is `unit` of the objective."""
    relaxation, limit, seed, span = own
    relaxation = relaxation._replace(space=relaxation.space.frozen())
    lp = LengthLp(relaxation, span[1] if span else limit, np.random.default_rng(seed))
    bounds = lp_bounds(lp, span, limit, deadline) if span else lp.rounds(limit, deadline)
    return Outcome("bound", probe=limit * unit, extra=max(bounds, default=0.0))
