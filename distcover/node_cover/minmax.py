"""The published min-max algorithms: a search over the bound B, with a test for each B."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from distcover.clock import Deadline
from distcover.context import Context, Outcome
from distcover.node_cover.bounds import minmax_bound
from distcover.node_cover.merge import merge
from distcover.node_cover.parts import Parts
from distcover.node_cover.rooted import RootMatcher
from distcover.node_cover.terrain import Terrain
from distcover.node_cover.walks import tours_around
from distcover.problems import MinMaxCover
from distcover.solution import Solution

Probes = Annotated[int, Field(ge=1, le=1024)]
Eps = Annotated[float, Field(ge=1e-9, le=1e3)]

#: The trees found at a bound, if any, and whether finding none proves the optimum above it.
Test = Callable[[float], tuple[Parts | None, bool]]

PROBES, EPS = 4, 0.01


def even(
    problem: MinMaxCover, context: Context, probes: Probes = PROBES, eps: Eps = EPS
) -> Solution:
    """Split a minimum spanning forest and, given roots, match the pieces to them.

    Even, Garg, Könemann, Ravi and Sinha 2004. Factor 4 for trees and 8 for tours, times 1 + eps
    when the weights have no common unit. One forest and one search per root serve all probes,
    which then take about linear time. Departures: the search keeps only failures as bounds, since
    success is not monotone, and the unrooted test is the stronger N(B) <= k.
    """
    return even_on(Terrain(problem), context, probes, eps)


def even_on(
    terrain: Terrain, context: Context,
    probes: int = PROBES, eps: float = EPS, deadline: Deadline | None = None,
) -> Solution:  # fmt: skip
    until = deadline or context.deadline

    def prepare() -> Test:
        if terrain.roots is None:
            return partial(_split_test, terrain)
        return partial(_matching_test, RootMatcher(terrain, until))

    return _search(terrain, context, until, prepare, 4.0, probes, eps)


def khani(
    problem: MinMaxCover, context: Context, probes: Probes = PROBES, eps: Eps = EPS
) -> Solution:
    """Merge light components by a matching, and split the heavy ones; unrooted only.

    After Khani and Salavatipour 2014. Factor 3 for trees and 6 for tours, times 1 + eps when the
    weights have no common unit. A probe takes up to 2k shortest-path searches and one matching.
    """
    return khani_on(Terrain(problem), context, probes, eps)


def khani_on(
    terrain: Terrain, context: Context,
    probes: int = PROBES, eps: float = EPS, deadline: Deadline | None = None,
) -> Solution:  # fmt: skip
    until = deadline or context.deadline
    test = partial(_merge_test, terrain, until)
    return _search(terrain, context, until, lambda: test, 3.0, probes, eps)


def _split_test(terrain: Terrain, bound: float) -> tuple[Parts | None, bool]:
    if not terrain.passes(bound):
        return None, True
    return terrain.forest.split(2 * bound, longest=bound)[0], True


def _matching_test(matcher: RootMatcher, bound: float) -> tuple[Parts | None, bool]:
    return matcher.probe(bound), not matcher.deadline.expired


def _merge_test(terrain: Terrain, deadline: Deadline, bound: float) -> tuple[Parts | None, bool]:
    if not terrain.passes(bound):
        return None, True
    merged = merge(terrain.forest, terrain.edges, terrain.network, bound / 2, 1.5 * bound, deadline)
    fits = len(merged.parts) <= terrain.k
    return merged.parts if fits else None, merged.exhaustive and terrain.complete


def _search(
    terrain: Terrain, context: Context, deadline: Deadline, prepare: Callable[[], Test],
    factor: float, probes: int, eps: float,
) -> Solution:  # fmt: skip
    """Narrow [low, high], where low <= optimum and the best trees weigh <= factor * high."""
    tours = context.problem.shape == "tour"
    best = terrain.lightest
    heaviest = high = float(best.weights.max(initial=0.0))
    low = float(best.edges.costs.sum()) / terrain.k
    low = math.ceil(low) if terrain.whole else low
    if not tours:
        context.report(best.cover())
    context.report(lower_bound=minmax_bound(terrain, tours, deadline))

    def settled() -> bool:
        close = high <= low * (1 + eps) and (not terrain.whole or heaviest <= factor * low)
        return high <= low or close or deadline.expired

    probe = None if settled() else partial(_probe, terrain, prepare(), deadline)
    while probe and not settled():
        before = best
        bounds = _between(low, high, probes, terrain.whole)
        for bound, outcome in zip(bounds, context.imap(probe, bounds), strict=True):
            context.report(lower_bound=outcome.lower_bound)
            if outcome.extra is None:
                low = max(low, bound + terrain.whole)
                continue
            high = min(high, bound)
            if (weight := float(outcome.extra.weights.max())) < heaviest:
                best, heaviest = outcome.extra, weight
        if not tours and best is not before:
            context.report(best.cover())
    if tours:
        context.report(tours_around(best, terrain))
    # The factor is stated only where the run's own bound confirms it.
    for stated in np.array([1, 1 + eps]) * factor * (2 if tours else 1):
        if context.objective <= stated * context.lower_bound * (1 + 1e-13):
            context.report(guarantee=stated)
    return context.solution()


def _between(low: float, high: float, count: int, whole: bool) -> list[float]:
    bounds = low * (high / low) ** (np.arange(1, count + 1) / (count + 1))
    return sorted(set((np.clip(np.floor(bounds), low, high - 1) if whole else bounds).tolist()))


def _probe(terrain: Terrain, test: Test, deadline: Deadline, bound: float) -> Outcome:
    probe = bound * terrain.scale
    if deadline.expired:
        return Outcome("timeout", probe=probe)
    parts, conclusive = test(bound)
    if parts is not None:
        weight = float(parts.weights.max()) * terrain.scale
        return Outcome("feasible", objective=weight, probe=probe, extra=parts)
    if not conclusive:
        return Outcome("unknown", probe=probe)
    return Outcome("infeasible", lower_bound=terrain.proved(bound + terrain.whole), probe=probe)
