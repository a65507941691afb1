"""Branch on the length program of a single route, which has only subtour rows to miss."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.clock import Deadline
from distcover.kernels.euler import euler_tour
from distcover.kernels.node_sets import NodeSets
from distcover.solvers.routes.bounds.length_lp import SCALED_TOTAL, LengthLp
from distcover.solvers.routes.bounds.length_rows import Rows

#: On a model with more free legs than this, HiGHS gains little and overruns its time limit.
_MOST_LEGS = 4000
# HiGHS's bound holds up to tolerances of 1e-6 on a route scaled to about a million.
_SOLVER_ERROR = 1e-8 * SCALED_TOTAL


def branch_on_legs(
    lp: LengthLp, limit: float, deadline: Deadline
) -> Iterator[tuple[Ints | None, float]]:
    """Yield bounds, and last of all the stops of the shortest route if one is within the limit.

    The program must have been solved under that limit. HiGHS has no lazy rows, so it is solved
    again whenever its answer has subtours.
    """
    goal, (_, _, reduced) = limit / lp.unit * SCALED_TOTAL, lp.certificate
    spare, absent = goal - lp.bound + _SOLVER_ERROR, lp.absent_costs()
    tails, heads = np.nonzero(np.triu(absent <= spare) if lp.lengths.symmetric else absent <= spare)
    if len(tails) + (reduced <= spare).sum() > _MOST_LEGS:
        return
    lp.program.limit_columns(np.append(0, 1 + np.flatnonzero(reduced[1:] > spare)), 0.0)
    lp.add_legs(tails, heads)
    model, service = lp.program.model, lp.service_cost
    model.set_integer(ints(np.arange(len(lp.program.costs))))
    model.set_options(presolve="on", objective_bound=goal - service + _SOLVER_ERROR)
    while not deadline.expired:
        points: list[Floats] = []
        answer = model.solve_mip(deadline, on_solution=points.append)
        bound = np.inf if answer.status == "infeasible" else answer.bound + service - _SOLVER_ERROR
        bound = min(limit, bound / SCALED_TOTAL * lp.unit)
        points += [] if answer.values is None else [answer.values]
        cuts = [lp.finder.subtours(lp.legs, np.rint(point[1:])) for point in points]
        whole = [point for point, sets in zip(points, cuts, strict=True) if not sets.size]
        yield _stops_along(lp, np.rint(whole[-1][1:])) if whole else None, bound
        if not cuts or not cuts[-1].size or bound >= limit:
            return
        lp.add_rows(Rows.of(reduce(NodeSets.joined, cuts).without_repeats(lp.n), 1))


def _stops_along(lp: LengthLp, flows: Floats) -> Ints:
    legs = np.repeat(np.arange(len(flows)), ints(flows))
    walk, order = euler_tour(lp.n + 1, lp.tails[legs], lp.heads[legs], lp.n)
    return walk[1:-1] if lp.tails[legs[order[0]]] == lp.n else walk[-2:0:-1]
