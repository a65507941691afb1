"""`auto` and `exact` for min-max trees and for the fewest parts within bounds."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from pydantic import PositiveInt

from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.errors import UnsupportedError
from distcover.problems import CountCover, MinMaxCover, MixedBounds, Problem
from distcover.solution import Solution
from distcover.solvers.auto import first_node_covers
from distcover.solvers.auto.annealed import AnnealedRecipe
from distcover.solvers.auto.scheduler import Budget, Recipe, Step
from distcover.solvers.node_cover.bounds.findings import Effort, fewer_findings, lighter_findings
from distcover.solvers.node_cover.bounds.quick import too_few_bounds
from distcover.solvers.node_cover.count_instance import CountInstance
from distcover.solvers.node_cover.integer_program import branching
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.search.fewest import fewest_annealer
from distcover.solvers.node_cover.search.lightest import lightest_annealer
from distcover.solvers.papers.gorain.mixed import RAN_OUT

#: Sweeps over the graph for the first search.
_OPENING_SWEEPS = 400
#: The work that the bounds may do, in looks at an edge, and the moves that a branching is worth.
_LOOKS_PER_SECOND, _LOOKS_PER_MOVE, _MOVES_PER_BRANCHING = 4e8, 40, 50_000
_LONGEST_BOUND_SECONDS = 60.0
#: The arcs and nodes, over all parts, of a model that `auto` tries, and of one that `exact` does.
_SMALL_MODEL, MAX_MODEL_SIZE = 3000, 30_000
EXACT_ITERATIONS = 10_000


def auto(
    problem: MinMaxCover | CountCover, context: Context, iterations: PositiveInt | None = None
) -> Solution:
    """Anneal a published cover; raise the bound by regions or weightings, set cover and branching.

    It keeps the best factor among the published algorithms. An iteration is a thousand moves.
    """
    return answer(_Auto(problem, context, iterations))


def exact(problem: MinMaxCover | CountCover, context: Context) -> Solution:
    """An integer program that asks only for covers better than that of a short search.

    `auto`'s bounds come first, since they settle many small instances. Exponential time; at the
    limit it returns its best cover and bound.
    """
    refuse_if_large(problem, 1)
    solution = answer(_Exact(problem, context, EXACT_ITERATIONS))
    return context.with_factor(1.0) if context.proved else solution


def answer(recipe: Recipe) -> Solution:
    """Run a recipe. Only mixed bounds can be left without a cover."""
    recipe.run()
    context, problem = recipe.context, recipe.context.problem
    if context.cover is not None or not isinstance(problem, MixedBounds):
        factor = first_node_covers.best_factor(problem)
        return (
            context.with_factor(factor, proved=False) if factor < math.inf else context.solution()
        )
    if context.lower_bound > len(problem.bounds):
        raise too_few_bounds(problem)
    return context.solution(RAN_OUT)


def refuse_if_large(problem: Problem, parts: float) -> None:
    if (size := branching.model_size(problem, parts)) > MAX_MODEL_SIZE:
        raise UnsupportedError(
            f"its model would have {size:,} or more arcs and nodes, and the limit is "
            f"{MAX_MODEL_SIZE:,}; auto takes any size"
        )


class _Auto(AnnealedRecipe):
    moves_per_iteration = 1000

    def __init__(
        self, problem: MinMaxCover | CountCover, context: Context, iterations: int | None
    ) -> None:
        super().__init__(context, iterations)
        self.instance = (
            MinMaxInstance(problem) if isinstance(problem, MinMaxCover) else CountInstance(problem)
        )

    def start(self) -> Iterator[Step]:
        yield Step(self.published_cover, 0.4)
        # Preparing a search takes nearly as long as that did, and cannot be cut short.
        if self.context.deadline.remaining < 0.8 * self.context.seconds - 0.3:
            self.context.deadline = Deadline(0.0)
        if not self.context.finished:
            yield Step(self.prepare_search, 0.25)
            # The bounds need a good cover to aim at.
            sweeps = min(_OPENING_SWEEPS, 10 * self.instance.n)
            yield Step(
                self.search,
                0.2,
                moves=min(self.budget.moves / 5, sweeps * self.annealer.search.sweep),
            )

    def bounds(self) -> Iterator[Step]:
        yield Step(self.raise_bound, 0.55)

    def closing(self) -> Iterator[Step]:
        size = branching.model_size(self.context.problem, self.to_beat - 1)
        if size <= _SMALL_MODEL and self.budget.moves >= 10 * size * self.moves_per_iteration:
            branchings = self._effort(self.budget).branchings
            yield Step(partial(self.branch, branchings), seconds=max(0.3, self.context.seconds))

    @property
    def value(self) -> float:
        return self.annealer.value

    @property
    def to_beat(self) -> float:
        """The best cover's value; without a cover, one more than the number of bounds."""
        return self.annealer.value if self.context.cover is None else self.context.objective

    @property
    def settled(self) -> bool:
        return self.context.finished or self.context.lower_bound >= self.to_beat

    def published_cover(self, budget: Budget) -> None:
        if isinstance(self.instance, MinMaxInstance):
            first_node_covers.first_trees(self.instance, self.context, budget.deadline)
        else:
            first_node_covers.first_parts(self.instance, self.context, budget.deadline)

    def prepare_search(self, budget: Budget) -> None:
        if isinstance(self.instance, MinMaxInstance):
            self.report(balanced := first_node_covers.even_pieces(self.instance, budget.deadline))
            self.annealer = lightest_annealer(self.instance, self.context, balanced)
        else:
            self.annealer = fewest_annealer(self.instance, self.context, budget.deadline)

    def raise_bound(self, budget: Budget) -> None:
        instance, known = (
            self.instance,
            (self.context.lower_bound, self.to_beat, self._effort(budget)),
        )
        findings: Any = lighter_findings if isinstance(instance, MinMaxInstance) else fewer_findings
        for parts, bound in findings(instance, *known):
            self.report(parts, bound)

    def branch(self, branchings: int, budget: Budget) -> None:
        if isinstance(self.instance, MinMaxInstance):
            branching.branch_lighter(self.instance, self.context, budget.deadline, branchings)
        else:
            branching.branch_fewer(self.instance, self.context, budget.deadline, branchings)

    def _effort(self, budget: Budget) -> Effort:
        deadline, moves, counted = budget
        work = _LOOKS_PER_SECOND * min(deadline.remaining, _LONGEST_BOUND_SECONDS)
        branchings = int(min(1 + moves / _MOVES_PER_BRANCHING, branching.UNLIMITED))
        return Effort(
            deadline, _LOOKS_PER_MOVE * moves if counted else work, branchings, self.context.rng
        )


class _Exact(_Auto):
    def start(self) -> Iterator[Step]:
        yield Step(self.published_cover)
        if not self.context.finished:
            refuse_if_large(self.context.problem, self.context.lower_bound)
            yield Step(self.prepare_search)
            yield Step(self.search, moves=10 * self.instance.n * self.annealer.search.sweep)

    def bounds(self) -> Iterator[Step]:
        yield Step(self.raise_bound)
        refuse_if_large(self.context.problem, self.to_beat - 1)
        yield Step(partial(self.branch, branching.UNLIMITED))
