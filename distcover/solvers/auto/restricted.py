"""`auto` and `exact` with turn costs or disjoint parts, and for all routes on a floor."""

from functools import partial

from pydantic import PositiveInt

from distcover.context import Context
from distcover.problems import MinMaxCover
from distcover.solution import Solution
from distcover.solvers.auto import routes
from distcover.solvers.auto.disjoint_trees import Trees
from distcover.solvers.auto.route_recipe import Then
from distcover.solvers.auto.straightening import straightened
from distcover.solvers.auto.walks import Walks

_EXACT_ITERATIONS = 2000


def auto_trees(
    problem: MinMaxCover, context: Context, iterations: PositiveInt | None = None
) -> Solution:
    """Anneal disjoint trees, with the bounds of trees that may overlap. There is no factor."""
    return Trees(problem, context, iterations).answer()


def exact_trees(problem: MinMaxCover, context: Context) -> Solution:
    """A short run of `auto`, then an integer program that asks only for lighter disjoint trees."""
    return Trees(problem, context, _EXACT_ITERATIONS, exact=True).answer()


def auto_walks(
    problem: MinMaxCover,
    context: Context,
    iterations: PositiveInt | None = None,
    then: Then = "balance",
) -> Solution:
    """Anneal explicit walks; on a floor, start from lanes and count turns in the bound.

    There is no factor. An iteration is five hundred moves.
    """
    if problem.is_restricted:
        return Walks(problem, context, iterations, then).answer()
    solve = partial(routes.auto, problem, context, iterations, then)
    return straightened(problem, context, solve, iterations, then)


def exact_walks(problem: MinMaxCover, context: Context, then: Then = "balance") -> Solution:
    """A short run of `auto`, then an integer program that asks only for better walks."""
    if problem.is_restricted:
        return Walks(problem, context, _EXACT_ITERATIONS, then, exact=True).answer()
    solve = partial(routes.exact, problem, context, then)
    return straightened(problem, context, solve, _EXACT_ITERATIONS, then)
