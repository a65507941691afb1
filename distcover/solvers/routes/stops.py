"""A min-max tour problem as the route search sees it: numbered stops, then one depot per route."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints, nodes_along
from distcover.basics.clock import Deadline
from distcover.basics.metrics import Metric
from distcover.kernels.edges import Edges
from distcover.kernels.euler import first_visits
from distcover.kernels.paths import Network
from distcover.solution import Cover, Piece
from distcover.solvers.routes.distances import MATRIX, Distances
from distcover.solvers.routes.measuring import local_order, on_network, on_points
from distcover.solvers.routes.travel import Travel

#: Up to this size, a point set with rounded distances is searched for detours that are shorter.
_DETOUR_POINTS = 800


class Stops:
    def __init__(self, travel: Travel) -> None:
        self.travel, self.graph = travel, travel.graph
        self.rooted = travel.roots is not None
        roots, shares = np.unique(
            ints([]) if travel.roots is None else travel.roots, return_counts=True
        )
        visited = local_order(travel.network, np.setdiff1d(travel.stops, roots, assume_unique=True))
        self.count = len(visited)
        #: The distinct roots and their numbers of tours; more than one per stop would stand idle.
        self.roots, self.shares = ints(roots), ints(np.minimum(shares, self.count))
        self.tours = int(self.shares.sum()) if self.rooted else min(travel.k, self.count)
        #: The node of each stop and depot.
        self.places = np.append(visited, np.repeat(self.roots, self.shares))
        #: The edges that tours follow, and their network; None if tours go straight.
        self.edges: Edges | None = None
        self.network: Network | None = None
        if travel.complete:
            self.edges, self.network = travel.edges, travel.network
        elif travel.rounded and travel.n <= _DETOUR_POINTS:
            self.edges = edges = Edges.of(self.graph, self.graph.all_edges())
            self.network = Network(travel.n, edges.tails, edges.heads, edges.costs)

    @property
    def depots(self) -> Ints:
        """For each route, the first depot at the same node as its own."""
        return np.repeat(self.count + self.shares.cumsum() - self.shares, self.shares)

    def distances(self, deadline: Deadline) -> Distances | None:
        if self.network:
            return on_network(self.network, self.places, self.count, deadline)
        return on_points(self.graph, self.places, self.count, deadline)

    def metric(self, space: Distances, deadline: Deadline) -> Distances | None:
        """Distances like these that obey the triangle inequality, if there are any."""
        if self.travel.rounded and not self.network and space.rule == MATRIX:
            graph = replace(self.graph, metric=self._unrounded)
            return on_points(graph, self.places, self.count, deadline)
        return space if space.exact else None

    def straight(self, first: Ints, second: Ints) -> Floats:
        """Unrounded distances between the nodes of a point set."""
        return self._unrounded.between(first, second)

    @cached_property
    def _unrounded(self) -> Metric:
        assert self.graph.metric
        return replace(self.graph.metric, rounding="none")

    def proved(self, bound: float) -> float:
        """A bound under shortest paths, or unrounded straight lines, as a bound on the problem."""
        if not self.network:
            bound = float(self.travel.least_walk(floats([bound]))[0])
        return bound * self.travel.scale

    def routes(self, cover: Cover) -> list[Ints]:
        """A route per tour, in which each stop stays with the first tour that visits it."""
        number = np.full(self.graph.n, -1)
        number[self.places[: self.count]] = np.arange(self.count)
        by_root: defaultdict[int, list[Ints]] = defaultdict(list)
        for tour in cover:
            nodes = first_visits(nodes_along(tour.start, *self.graph.ends(tour.edges)))
            route, number[nodes] = number[nodes], -1
            if (route >= 0).any():
                by_root[tour.start if self.rooted else -1].append(route[route >= 0])
        if not self.rooted:
            return by_root[-1] + [ints([])] * (self.tours - len(by_root[-1]))
        return [
            np.append(depot, by_root[root].pop() if by_root[root] else ints([]))
            for depot, root in enumerate(self.places[self.count :].tolist(), self.count)
        ]

    def cover(self, routes: Sequence[Ints]) -> list[Piece]:
        return [self._tour(self.places[route]) for route in routes if len(route) > self.rooted]

    def _tour(self, nodes: Ints) -> Piece:
        if self.edges is None or self.network is None or len(nodes) == 1:
            return self.travel.tour_through(nodes)
        walk = self.network.walk_through(np.append(nodes, nodes[0]))
        return Piece(int(nodes[0]), self.edges.ids[walk])
