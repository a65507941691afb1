"""The best cover of a search, kept in the instance's costs so that ties ignore the scale."""

import math
from collections.abc import Iterator

import numpy as np

from distcover.arrays import Floats
from distcover.clock import Deadline
from distcover.context import Context
from distcover.edge_cover.building import grown_tree, prompt_tour
from distcover.edge_cover.instance import Instance
from distcover.edge_cover.tour_search import search_tours
from distcover.edge_cover.tree_search import search_trees
from distcover.solution import Piece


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

    def prove(self, bound: float) -> None:
        self.context.report(lower_bound=bound * self.instance.scale)

    def search(
        self, deadline: Deadline, iterations: int | None = None, start: Piece | None = None
    ) -> None:
        """One run of the local search, from the best cover unless another is given."""
        if self.context.finished:
            return
        for cover in self._improvements(start or self.cover, deadline, iterations):
            self.offer(cover)
            if self.context.proved:
                return

    def _improvements(
        self, start: Piece, deadline: Deadline, iterations: int | None
    ) -> Iterator[Piece]:
        if self.instance.tour:
            return search_tours(self.instance, start, self.context.rng, deadline, iterations)
        self.instance = self.instance.with_pairs(*self.instance.graph.ends(start.edges))
        return search_trees(self.instance, start, self.context.rng, deadline, iterations)


def guided_cover(instance: Instance, root: int, visits: Floats, used: Floats) -> Piece:
    """A cover that follows a relaxation's values: one per node, and one per edge."""
    if not instance.tour:
        discount = np.resize(np.clip(1 - used, 0.0, 1.0), len(instance.arcs.costs))
        return grown_tree(instance, root, instance.arcs.costs * discount)
    first, second = instance.demands.T
    stops = np.unique(np.where(visits[first] >= visits[second], first, second))
    return prompt_tour(instance, stops, root)
