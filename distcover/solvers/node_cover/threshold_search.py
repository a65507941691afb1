"""The search over the bound B that the published min-max algorithms share; each brings a test."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from distcover.basics.clock import Deadline
from distcover.context import Context, Outcome
from distcover.proof import Proof
from distcover.solution import Solution
from distcover.solvers.node_cover.bounds.quick import minmax_bound
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.walks import tours_around

Probes = Annotated[int, Field(ge=1, le=1024)]
Eps = Annotated[float, Field(ge=1e-9, le=1e3)]

#: The trees found at a bound; or a proof that the optimum is above it; or neither.
Test = Callable[[float], Parts | Proof | None]

PROBES, EPS = 4, 0.01


class Thresholds(NamedTuple):
    """How many bounds are tested a round, how close the search must come, and by when."""

    probes: int
    eps: float
    deadline: Deadline


def search_thresholds(
    instance: MinMaxInstance,
    context: Context,
    prepare: Callable[[], Test],
    factor: float,
    thresholds: Thresholds,
) -> Solution:
    """Narrow [low, high], where low <= optimum and the best trees weigh <= factor * high."""
    probes, eps, deadline = thresholds
    tours = context.problem.shape == "tour"
    best = instance.lightest
    heaviest = high = float(best.weights.max(initial=0.0))
    low = float(best.edges.costs.sum()) / instance.k
    low = math.ceil(low) if instance.whole else low
    if not tours:
        context.report(best.cover())
    # An earlier search of the same run has found this bound already.
    if not (deadline.expired and context.lower_bound):
        context.report(lower_bound=minmax_bound(instance, tours, deadline))

    def settled() -> bool:
        close = high <= low * (1 + eps) and (not instance.whole or heaviest <= factor * low)
        return high <= low or close or deadline.expired

    probe = None if settled() else partial(_probe, instance.scale, prepare(), deadline)
    while probe and not settled():
        before = best
        bounds = _between(low, high, probes, instance.whole)
        for bound, outcome in zip(bounds, context.imap(probe, bounds), strict=True):
            context.report(lower_bound=outcome.lower_bound)
            if outcome.extra is None:
                low = max(low, bound + instance.whole)
                continue
            high = min(high, bound)
            if (weight := float(outcome.extra.weights.max())) < heaviest:
                best, heaviest = outcome.extra, weight
        if not tours and best is not before:
            context.report(best.cover())
    # A run that has tours already began with those around the lightest trees.
    if tours and (best is not instance.lightest or context.cover is None):
        context.report(tours_around(best, instance))
    # The factor is stated only where the run's own bound confirms it.
    for stated in np.array([1, 1 + eps]) * factor * (2 if tours else 1):
        if context.objective <= stated * context.lower_bound * (1 + 1e-13):
            context.report(guarantee=stated)
    return context.solution()


def _between(low: float, high: float, count: int, whole: bool) -> list[float]:
    bounds = low * (high / low) ** (np.arange(1, count + 1) / (count + 1))
    return sorted(set((np.clip(np.floor(bounds), low, high - 1) if whole else bounds).tolist()))


def _probe(scale: float, test: Test, deadline: Deadline, bound: float) -> Outcome:
    probe = bound * scale
    if deadline.expired:
        return Outcome("timeout", probe=probe)
    found = test(bound)
    if isinstance(found, Parts):
        weight = float(found.weights.max()) * scale
        return Outcome("feasible", objective=weight, probe=probe, extra=found)
    return Outcome("unknown" if found is None else "infeasible", lower_bound=found, probe=probe)
