"""One fleet on a table of distances: its first routes, and variations to search from."""

import math

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.clock import Deadline
from distcover.solvers.routes.distances import MATRIX, Distances, legs
from distcover.solvers.routes.search.annealing import Duties, RouteSearch, Schedule
from distcover.solvers.routes.search.splitting import dealt_routes, relocate_route, split_route
from distcover.solvers.routes.stops import Fleet, Routes, Table

#: Moves per stop: for the tour that is cut into routes, and for the first cooling.
TOUR_MOVES, COOLING_MOVES = 30, 200


class Routing:
    def __init__(self, table: Table, fleet: Fleet) -> None:
        self.table, self.fleet, self.count = table, fleet, len(table.service)
        self.space, self.duties = table.for_fleet(fleet), Duties(table.service, fleet.sizes)
        self.rooted = bool(fleet.sites[0] >= 0)
        #: The length from which a route has a leg that cannot be travelled.
        self._impassable = math.inf

    def frozen(self) -> "Routing":
        self.space, self.table = (
            self.space.frozen(),
            self.table._replace(space=self.table.space.frozen()),
        )
        return self

    @property
    def longest_load(self) -> float:
        """More than the load of any route that can be travelled, if the table is a matrix."""
        matrix = self.table.space.matrix
        length = (self.count + 1) * matrix[np.isfinite(matrix)].max() + self.table.service.sum()
        return float(1 + length / self.fleet.sizes.min())

    def lengths(self, routes: Routes) -> Floats:
        return self.table.lengths(self.space, routes)

    def loads(self, routes: Routes) -> Floats:
        return self.lengths(routes) / self.fleet.sizes

    def is_passable(self, routes: Routes) -> bool:
        return bool(self.lengths(routes).max() < self._impassable)

    def search(self, routes: Routes, rng: Generator) -> RouteSearch:
        return RouteSearch(self.space, routes, rng, self.duties)

    def order(self, routes: Routes) -> Ints:
        return np.concatenate([route[int(self.rooted) :] for route in routes])

    def split(self, order: Ints, rng: Generator | None) -> Routes | None:
        _, firsts, site = np.unique(self.fleet.sites, return_index=True, return_inverse=True)
        depots = self.count + firsts[site] if self.rooted else ints([])
        routes = split_route(self.space, order, depots, self.duties, rng)
        return routes if routes and self.is_passable(routes) else None

    def dealt(self, order: Ints) -> Routes:
        """Routes for any stops. A leg that cannot be travelled gets a length that searches shun."""
        if self.space.rule == MATRIX and not self.space.symmetric:
            # A stop comes before those that it leads to, and that do not lead back.
            reached = np.isfinite(self.space.matrix[:, : self.count]).sum(axis=1)
            order = order[np.argsort(-reached[order], kind="stable")]
        routes = dealt_routes(self.space, order, len(self.fleet.sites), self.rooted)
        if not self.is_passable(routes) and self.space.rule == MATRIX:
            matrix = self.space.matrix
            self._impassable = 2 * self.longest_load
            self.space = self.space.with_matrix(
                np.minimum(matrix, self._impassable), self.space.symmetric
            )
        return routes

    def relocated(self, routes: Routes, rng: Generator) -> Routes:
        if self.rooted:
            return routes
        return relocate_route(self.space, routes, floats(self.table.service), rng)


def shortened(
    space: Distances, order: Ints, rng: Generator, schedule: Schedule, deadline: Deadline
) -> Ints:
    """A better loop through the same stops, if they all reach one another."""
    if len(order) < 4 or not np.isfinite(legs(space, order)).all():
        return order
    return RouteSearch(space, [order], rng).cooled(schedule, deadline)[0]
