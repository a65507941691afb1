"""`auto` and `exact` for disjoint trees, and the trees that walks start by going round."""

from collections.abc import Iterator

from distcover.context import Context
from distcover.problems import MinMaxCover
from distcover.solution import Cover
from distcover.solvers.auto.annealed import AnnealedRecipe
from distcover.solvers.auto.first_node_covers import even_pieces
from distcover.solvers.auto.restricted_recipe import RestrictedRecipe
from distcover.solvers.auto.scheduler import Budget, Step
from distcover.solvers.node_cover.bounds.quick import minmax_bound
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search.lightest import lightest_annealer
from distcover.solvers.walks.regions import are_disjoint


class Trees(RestrictedRecipe, AnnealedRecipe):
    """The search for the lightest trees, from the lightest forest, which is disjoint."""

    def start(self) -> Iterator[Step]:
        yield Step(self.first_trees, 0.25)

    def bounds(self) -> Iterator[Step]:
        yield Step(self.relax, 0.35)

    def first_trees(self, budget: Budget) -> None:
        self.instance = instance = MinMaxInstance(self.problem)
        self.context.report(
            instance.lightest.cover(), minmax_bound(instance, False, budget.deadline)
        )
        if not self.context.proved:
            self.learn_from((even_pieces(instance, budget.deadline) or instance.lightest).cover())

    def learn_from(self, relaxed: Cover) -> None:
        if not self.problem.disjoint or are_disjoint(self.problem, relaxed):
            self.context.report(relaxed)
        if not self.context.proved:
            self.annealer = lightest_annealer(self.instance, self.context, None)
            self.annealer.search.disjoint = self.problem.disjoint


def balanced_trees(problem: MinMaxCover, seed: int, budget: Budget) -> Parts:
    """The best trees that the search finds with a budget, and no work on a bound."""
    context = Context(problem, seed, budget.deadline)
    recipe = Trees(problem, context, None)
    recipe.first_trees(budget)
    recipe.search(budget)
    assert context.cover is not None
    return Parts.of(problem.graph, context.cover)
