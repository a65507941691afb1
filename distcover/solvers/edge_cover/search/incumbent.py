"""The best cover of a search, kept in the instance's costs so that ties ignore the scale."""

import math

import numpy as np

from distcover.basics.arrays import Floats
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.solution import Piece
from distcover.solvers.edge_cover.building import grown_tree, prompt_tour
from distcover.solvers.edge_cover.evidence import weighed
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.edge_cover.search.tours import search_tours
from distcover.solvers.edge_cover.search.trees import search_trees

#: The seconds per edge before a search first looks at the clock.
_SETTING_UP = 8e-7


class Incumbent:
    def __init__(self, instance: Instance, context: Context, first: Piece) -> None:
        self.instance, self.context = instance, context
        self.cover, self.cost = first, math.inf
        self.offer(first)

    def offer(self, cover: Piece) -> None:
        cost = self.instance.cost(cover)
        if cost < self.cost * (1 - 1e-12):
            self.cover, self.cost = cover, cost
            self.context.report([self.instance.restored(cover)])

    def prove(self, *bounds: float) -> None:
        for bound in bounds:
            self.context.report(lower_bound=weighed(self.instance, bound))

    @property
    def has_time_to_search(self) -> bool:
        return self.context.deadline.remaining >= _SETTING_UP * self.instance.m

    def search(
        self, deadline: Deadline, moves: int | None = None, start: Piece | None = None
    ) -> None:
        """One run of the local search, from the best cover unless another is given."""
        if self.context.finished or not self.has_time_to_search:
            return
        start, search = start or self.cover, search_tours if self.instance.tour else search_trees
        if not self.instance.tour:
            self.instance = self.instance.with_pairs(*self.instance.graph.ends(start.edges))
        for cover in search(self.instance, start, self.context.rng, deadline, moves):
            self.offer(cover)
            if self.context.proved:
                return


def guided_cover(
    instance: Instance, root: int, visits: Floats, used: Floats, deadline: Deadline | None
) -> Piece:
    """A cover that follows a relaxation's values: one per node, and one per edge."""
    if not instance.tour:
        discount = np.resize(np.clip(1 - used, 0.0, 1.0), len(instance.arcs.costs))
        return grown_tree(instance, root, instance.arcs.costs * discount)
    first, second = instance.demands.T
    stops = np.unique(np.where(visits[first] >= visits[second], first, second))
    return prompt_tour(instance, stops, root, deadline)
