"""The route search on a tour cover: one route, whose stops hold a node of every demand."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import distinct, frozen, nodes_along
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import edges_at
from distcover.kernels.euler import first_visits
from distcover.solution import Piece
from distcover.solvers.edge_cover.building import tour_through
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.routes.distances import Distances
from distcover.solvers.routes.measuring import local_order, on_network, on_points
from distcover.solvers.routes.search.annealing import Duties, RouteSearch, Schedule, improvements
from distcover.solvers.routes.search.ruin import Choices


def search_tours(
    instance: Instance, start: Piece, rng: Generator, deadline: Deadline, moves: int | None = None
) -> Iterator[Piece]:
    """Anneal once from a tour, until the deadline or for so many moves; yield better tours."""
    stops = _stops_of(instance)
    space = stops.distances(deadline) if len(stops.nodes) > 1 else None
    if space is None:
        if len(stops.nodes) == 1 and instance.cost(start) > 0:
            yield Piece(int(stops.nodes[0]))
        return
    walk = nodes_along(start.start, *instance.graph.ends(start.edges))
    visited = first_visits(stops.number[walk])
    search = RouteSearch(space, [visited[visited >= 0]], rng, Duties(choices=stops.choices))
    best = instance.cost(start)
    for (route,) in improvements(search, Schedule(moves, moves is not None), deadline):
        nodes = stops.nodes[route]
        if instance.rooted:
            nodes = np.roll(nodes, -int(np.argmax(nodes == instance.roots[0])))
        tour = tour_through(instance, nodes)
        if (cost := instance.cost(tour)) < best:
            best = cost
            yield tour


class _Stops:
    """The nodes worth stopping at, and the choices between them; `tightened` leaves fewer."""

    def __init__(self, instance: Instance) -> None:
        first, second = instance.demands.T
        required = instance.terminal
        choices = instance.demands[~(required[first] | required[second])]
        self.nodes = local_order(
            instance.network, distinct(np.append(choices, np.flatnonzero(required)))
        )
        self.number = np.full(instance.n, -1)
        self.number[self.nodes] = np.arange(len(self.nodes))
        partners = edges_at(len(self.nodes), *self.number[choices].T)
        self.choices = Choices(frozen(required[self.nodes]), partners.start, partners.neighbour)
        self._instance = instance
        self._space: Distances | None = None

    def distances(self, deadline: Deadline) -> Distances | None:
        instance, nodes = self._instance, self.nodes
        if self._space is None and instance.partial:
            self._space = on_points(instance.graph, nodes, len(nodes), deadline)
        elif self._space is None:
            self._space = on_network(instance.network, nodes, len(nodes), deadline)
        return self._space


_stops_of = lru_cache(maxsize=1)(_Stops)
