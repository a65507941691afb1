"""What the recipes for turn costs and disjoint parts share."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from distcover.context import Context
from distcover.errors import UnsupportedError
from distcover.problems import MinMaxCover
from distcover.solution import Cover, Solution
from distcover.solvers.auto import node_covers, routes
from distcover.solvers.auto.scheduler import Budget, Recipe, Step
from distcover.solvers.node_cover.integer_program.branching import UNLIMITED
from distcover.solvers.walks import integer_program

#: The arcs and states of a model that `auto` tries, and its iterations for each branching.
_SMALL_MODEL, _ITERATIONS_PER_BRANCHING = 1000, 50


class RestrictedRecipe(Recipe):
    """The problem without its restrictions lends a bound, and an integer program has the last word.

    If `exact`, that program gets all the time that a short search leaves.
    """

    moves_per_iteration = 500

    def __init__(
        self, problem: MinMaxCover, context: Context, iterations: int | None, exact: bool = False
    ) -> None:
        super().__init__(context, iterations)
        self.problem, self.exact = problem, exact
        if exact and (size := integer_program.model_size(problem)) > node_covers.MAX_MODEL_SIZE:
            raise UnsupportedError(
                f"its model would have {size:,} arcs and states, and the limit is "
                f"{node_covers.MAX_MODEL_SIZE:,}; auto takes any size"
            )

    @abstractmethod
    def learn_from(self, relaxed: Cover) -> None:
        """Use a cover whose parts may overlap, and which took no notice of turns."""

    def answer(self) -> Solution:
        self.run()
        if self.context.cover is None:
            return self.context.solution("no disjoint cover was found, and none was ruled out")
        solution = self.context.solution()
        return replace(solution, guarantee=1.0) if self.exact and self.context.proved else solution

    def relax(self, budget: Budget) -> None:
        """Run `auto` on the problem without turn costs, and with parts that may overlap."""
        relaxed = self.problem.relaxed()
        inner = Context(relaxed, int(self.context.rng.integers(2**63)), budget.deadline)
        inner.certifies = self.context.certifies
        iterations = int(budget.moves / self.moves_per_iteration) + 1 if budget.counted else None
        (routes if relaxed.serves_stops else node_covers).auto(relaxed, inner, iterations)
        self.context.report(lower_bound=inner.solution().lower_bound)
        self.context.report(lower_bound=inner.proof)
        if inner.cover is not None:
            self.learn_from(inner.cover)

    def closing(self) -> Iterator[Step]:
        size, context = integer_program.model_size(self.problem), self.context
        iterations = self.budget.moves / self.moves_per_iteration
        if self.exact or (context.cover is None and size <= node_covers.MAX_MODEL_SIZE):
            yield Step(partial(self.branch, UNLIMITED))
        elif size <= _SMALL_MODEL and iterations >= 10 * size:
            branchings = int(min(iterations / _ITERATIONS_PER_BRANCHING, UNLIMITED))
            yield Step(partial(self.branch, branchings), seconds=max(1.0, context.seconds))

    def branch(self, branchings: int, budget: Budget) -> None:
        integer_program.branch(self.problem, self.context, budget.deadline, branchings)
