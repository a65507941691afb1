"""`exact` for the three edge covers."""

from distcover.context import Context
from distcover.edge_cover.bounds import ascent_bound
from distcover.edge_cover.branching import branch
from distcover.edge_cover.building import quick_cover, single_node_cover
from distcover.edge_cover.first_covers import offer_proved_cover
from distcover.edge_cover.incumbent import Incumbent
from distcover.edge_cover.instance import prepare
from distcover.edge_cover.strong_lp import strong_lp, tighten
from distcover.edge_cover.tightening import certain_roots, tightened
from distcover.problems import EdgeCover
from distcover.solution import Solution

_MOVES_PER_NODE = 300
_MOST_ROUNDS, _MOST_LINKS = 1000, 15_000
_SEARCH_SECONDS = 5.0


def exact(problem: EdgeCover, context: Context) -> Solution:
    """The cut formulation as a HiGHS integer program. Factor 1 if it ends within the limit.

    A short local search gives the starting cover, cutting planes give the rows, and reduced costs
    remove the links that no better cover can use. Exponential time at worst.
    """
    instance = prepare(problem)
    if node := single_node_cover(instance):
        return Solution([node], 0.0, 1.0)
    instance, deadline = tightened(instance), context.deadline
    best = Incumbent(instance, context, quick_cover(instance, int(certain_roots(instance)[0])))
    offer_proved_cover(problem, best, deadline.share(0.3))
    best.prove(ascent_bound(instance, deadline.share(0.1)))
    best.search(deadline.share(0.2), min(_MOVES_PER_NODE, 3 * instance.n) * instance.n)
    scaled_for = float("inf")
    # The program's tolerances are set by the first cover, so a far better one calls for another.
    while not context.finished and best.cost < scaled_for / 2:
        scaled_for, lp = best.cost, strong_lp(instance, best.cost, deadline)
        solved = tighten(lp, best, deadline, _MOST_ROUNDS)
        # A better cover rules out more links, until few enough are left.
        while solved and not context.finished and not branch(lp, best, deadline, _MOST_LINKS):
            best.search(deadline.within(_SEARCH_SECONDS))
    if context.proved:
        context.report(guarantee=1.0)
        return context.solution()
    return context.solution("time ran out" if deadline.expired else "branching gave up")
