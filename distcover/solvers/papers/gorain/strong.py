"""Sections 2.1 and 2.3: parts that stay within the bounds of all l weights."""

import math

import numpy as np

from distcover.basics.arrays import Ints, ints, marked, nodes_along
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.edges import Edges
from distcover.kernels.euler import christofides_order
from distcover.kernels.joins import JOIN_RESOLUTION
from distcover.kernels.paths import Network
from distcover.problems import CountCover, StrongPath
from distcover.solution import Solution
from distcover.solvers.node_cover.bounds.quick import begin_count
from distcover.solvers.node_cover.count_instance import FULL, CountInstance
from distcover.solvers.node_cover.walks import Legs


def gorain(problem: CountCover, context: Context) -> Solution:
    """Cut the doubled minimum spanning forest, under each edge's largest share, into walks.

    Gorain, Mandal and Mukhopadhyaya 2017, Algorithm 1. Factor 2l + 2, where the paper claims 4, in
    the time of one spanning forest. Departure: walks are cut on the true weights, never on capped
    ones, and use the input's own edges.
    """
    instance = begin_count(problem, context)
    context.report(instance.parts(instance.legs(instance.forest.trees())).cover())
    return context.with_factor(2.0 * len(instance.bounds) + 2)


def half_forest(problem: CountCover, context: Context) -> Solution:
    """Split, or cut into walks, the minimum spanning forest of the edges within half of each bound.

    A repair of Gorain et al.'s Algorithm 1. Factor 2l + 1, in the time of one spanning forest.
    """
    return half_forest_on(begin_count(problem, context), context)


def half_forest_on(instance: CountInstance, context: Context) -> Solution:
    context.report(instance.halves(instance.forest).cover())
    return context.with_factor(2.0 * len(instance.bounds) + 1)


def christofides(problem: StrongPath, context: Context) -> Solution:
    """Cut Christofides' tour, under shortest-path distance capped at one bound, into walks.

    Gorain et al., section 2.3. Factor ceil(1.5 (l + 1)), where the paper claims 3, in the time of
    one matching. Departure: the tour is cut on the true weights, and opened at its longest leg.
    """
    instance = begin_count(problem, context)
    try:
        legs, longest = _christofides_legs(instance, context.deadline)
    except TimeoutError:
        half_forest_on(instance, context)
        return context.solution("time ran out first; this is the cover of half-forest")
    context.report(
        instance.parts(
            legs.cut(instance.graph, instance.kinds, instance.bounds[None] * FULL)
        ).cover()
    )
    # The leg left out pays for the rounding in the matching.
    proved = instance.complete and instance.n * JOIN_RESOLUTION < min(longest, 0.5)
    return context.with_factor(math.ceil(1.5 * (len(instance.bounds) + 1)), proved)


def _christofides_legs(instance: CountInstance, deadline: Deadline) -> tuple[Legs, float]:
    """A hub half a bound from every node caps the distances; a leg through it is a break."""
    n = hub = instance.n
    spokes = Edges(np.full(n, -1), ints(np.arange(n)), np.full(n, hub), np.full(n, FULL**4 / 2))
    edges = Edges.joined([instance.fitting(instance.shares.max(axis=0)), spokes])
    network = Network(n + 1, edges.tails, edges.heads, edges.costs)
    order = christofides_order(network, spokes.tails, deadline)
    steps = edges[network.walk_through(np.append(order, order[0]))]
    reached = nodes_along(order[0], steps.tails, steps.heads)[1:]
    # Leg i leads to order[i + 1]; the last one closes the tour.
    leg = _leg_numbers(reached, np.roll(order, -1))
    lengths = np.bincount(leg, steps.costs, n)
    opening = int(lengths.argmax())
    leg = (leg - opening) % n
    breaks = marked(n, np.append(0, leg[steps.ids < 0]))
    walked = np.flatnonzero(~breaks[leg])
    walked = walked[np.argsort(leg[walked], kind="stable")]
    ends = np.bincount(leg[walked], minlength=n).cumsum()
    return Legs(np.roll(order, -1 - opening), ends, steps.ids[walked], breaks), float(lengths.max())


def _leg_numbers(reached: Ints, targets: Ints) -> Ints:
    numbers, leg, wanted = [], 0, targets.tolist()
    for node in reached.tolist():
        numbers.append(leg)
        leg += node == wanted[leg]
    return ints(numbers)
