"""A problem of tours or paths as the search and the bounds see it: numbered stops, and depots."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats, ints, nodes_along
from distcover.basics.clock import Deadline
from distcover.basics.metrics import Metric
from distcover.basics.names import HOPS
from distcover.graph import Graph
from distcover.kernels.edges import Edges
from distcover.kernels.euler import first_visits
from distcover.kernels.paths import Network
from distcover.proof import restated
from distcover.solution import Cover, Piece
from distcover.solvers.routes import measuring
from distcover.solvers.routes.distances import MATRIX, UNIFORM, Distances, legs
from distcover.solvers.routes.travel import Travel

#: Each route lists its depot, if it has one, and then its stops.
Routes = list[Ints]

#: Up to this size, a point set with rounded distances is searched for detours that are shorter.
_DETOUR_POINTS = 800


class Fleet(NamedTuple):
    """For each route: its site, and its shift as a share of the longest."""

    sites: Ints
    sizes: Floats


class Table(NamedTuple):
    """The distances with a depot for each site, and the service, in units that weigh `unit`."""

    space: Distances
    service: Floats
    unit: float

    def for_fleet(self, fleet: Fleet) -> Distances:
        """The distances with a depot for each route, if routes have depots."""
        if not len(fleet.sites) or fleet.sites[0] < 0:
            return self.space
        return self.space.with_depots(*[len(self.service) + fleet.sites] * 2)

    def lengths(self, space: Distances, routes: Routes) -> Floats:
        served = (self.service[route[route < len(self.service)]].sum() for route in routes)
        return floats([legs(space, route).sum() for route in routes]) + floats(list(served))


class Stops:
    """A site is a node to start at and one to end at, with -1 for anywhere.

    Tours without roots have no site: each is a loop of its stops.
    """

    def __init__(self, travel: Travel) -> None:
        self.travel, self.graph, self.problem = travel, travel.graph, travel.problem
        problem = travel.problem
        self.nodes = measuring.local_order(travel.network, problem.stops)
        self.count = len(self.nodes)
        self.rooted = problem.roots is not None or problem.shape == "path"
        #: Whether a cover lists every part, in the order of the shifts and ends.
        self.ordered = problem.shifts is not None or problem.ends is not None
        #: A load of 1 is this long.
        self.longest_shift = 1.0 if problem.shifts is None else float(problem.shifts.max())
        self.service = (
            np.zeros(self.count) if problem.service is None else problem.service[self.nodes]
        )
        self._assign_sites()
        #: The edges that routes follow, and their network; None if routes go straight.
        self.edges: Edges | None = None
        self.network: Network | None = None
        if travel.complete:
            self.edges, self.network = travel.edges, travel.network
        elif travel.rounded and travel.n <= _DETOUR_POINTS:
            edges = Edges.of(self.graph, self.graph.all_edges())
            self.edges = edges.costing(travel.scaled(edges.costs))
        if (edges_used := self.edges) is not None and (problem.directed or not self.network):
            ends = edges_used.tails, edges_used.heads
            self.network = Network(travel.n, *ends, edges_used.costs, problem.directed)

    def _assign_sites(self) -> None:
        """More like routes than stops would stand idle, so the fleet leaves them out."""
        problem, most = self.problem, max(1, self.count)
        given = [
            entries
            for entries in (problem.roots, problem.ends, problem.shifts)
            if entries is not None
        ]
        free = np.full(len(given[0]) if given else min(self.travel.k, most), -1)
        starts = free if problem.roots is None else problem.roots
        ends = starts if problem.shape == "tour" else free if problem.ends is None else problem.ends
        sizes = (
            np.ones(len(free)) if problem.shifts is None else problem.shifts / self.longest_shift
        )
        keys, site = np.unique((starts + 1) * (self.graph.n + 1) + ends + 1, return_inverse=True)
        pairs = np.column_stack(np.divmod(keys, self.graph.n + 1)) - 1
        #: A row for each site, and each part's site.
        self.sites, self._site_of = ints(pairs[: len(keys) * self.rooted]), ints(site)
        order = np.lexsort((-sizes, site))
        rank = np.arange(len(order)) - np.searchsorted(site[order], site[order])
        #: The part behind each route. With shifts, a short one may be what an idle route fills.
        self._parts = order if problem.shifts is not None else order[rank < most]
        self.fleet = Fleet(
            site[self._parts] if self.rooted else np.full(len(self._parts), -1), sizes[self._parts]
        )

    def routes_at(self, fleet: Fleet) -> tuple[Ints, Floats]:
        """How many routes each site has, and all the sizes."""
        return ints(np.bincount(np.maximum(fleet.sites, 0), minlength=len(self.sites))), fleet.sizes

    @cached_property
    def places(self) -> Ints:
        """The node of each stop, and then of each start or end."""
        return np.append(self.nodes, distinct(self.sites[self.sites >= 0]))

    def measure(self, deadline: Deadline, work: float = measuring.MATRIX_WORK) -> Table | None:
        """None if time runs out. A matrix of shortest paths may take this much work."""
        if self.network:
            space = measuring.on_network(self.network, self.places, self.count, deadline, work)
            return space and self._table(space, self.travel.scale)
        return self._on_points(self.graph, deadline)

    def metric(self, table: Table, deadline: Deadline) -> Table | None:
        """Distances like these that obey the triangle inequality, if there are any."""
        if self.travel.rounded and not self.network and table.space.rule == MATRIX:
            return self._on_points(replace(self.graph, metric=self._unrounded), deadline)
        return table if table.space.exact else None

    def straight(self, first: Ints, second: Ints) -> Floats:
        """Unrounded distances between the nodes of a point set."""
        if self.graph.weight_names[0] == HOPS:
            return floats(first != second)
        return self._unrounded.between(first, second)

    def proved(self, length: float) -> float:
        """A bound on a length by shortest paths, or unrounded straight lines, as a true one."""
        if self.network:
            return length
        return (
            float(self.travel.least_walk(floats([length / self.travel.scale]))[0])
            * self.travel.scale
        )

    def proved_load(self, load: float) -> float:
        """The same for the greatest load, as a bound on the objective."""
        smallest = float(self.fleet.sizes.min())
        return restated(load, self.proved(load * smallest) / smallest / self.longest_shift)

    def routes(self, cover: Cover) -> Routes:
        """A route per tour, in which each stop stays with the first tour that visits it."""
        number = np.full(self.graph.n, -1)
        number[self.nodes] = np.arange(self.count)
        by_root: defaultdict[int, Routes] = defaultdict(list)
        for tour in cover:
            nodes = first_visits(nodes_along(tour.start, *self.graph.ends(tour.edges)))
            route, number[nodes] = number[nodes], -1
            if (route >= 0).any():
                by_root[tour.start if self.rooted else -1].append(route[route >= 0])
        if not self.rooted:
            return by_root[-1] + [ints([])] * (len(self.fleet.sites) - len(by_root[-1]))
        return [
            np.append(depot, by_root[root].pop() if by_root[root] else ints([]))
            for depot, root in enumerate(self.sites[self.fleet.sites, 0].tolist(), self.count)
        ]

    def cover(self, routes: Sequence[Ints], fleet: Fleet) -> list[Piece]:
        stops = [self.nodes[route[int(self.rooted) :]] for route in routes]
        if not self.ordered:
            pairs = zip(fleet.sites.tolist(), stops, strict=True)
            return [self._piece(site, served) for site, served in pairs if len(served)]
        served = dict(zip(self._parts.tolist(), stops, strict=True))
        return [
            self._piece(site, served.get(part, ints([])))
            for part, site in enumerate(self._site_of.tolist())
        ]

    def _piece(self, site: int, stops: Ints) -> Piece:
        nodes = (
            np.insert(self.sites[site], 1, stops) if self.rooted else np.append(stops, stops[:1])
        )
        nodes = nodes[(nodes >= 0) & (np.diff(nodes, prepend=-1) != 0)]
        if len(nodes) < 2:
            # An idle part that may be anywhere stands at some stop.
            return Piece(int(np.concatenate((nodes, self.nodes[:1], [0]))[0]), stops=stops)
        if self.edges is None or self.network is None:
            return Piece(int(nodes[0]), self.graph.find_edges(nodes[:-1], nodes[1:]), stops)
        return Piece(int(nodes[0]), self.edges.ids[self.network.walk_through(nodes)], stops)

    def _on_points(self, graph: Graph, deadline: Deadline) -> Table | None:
        assert graph.metric
        if (space := measuring.on_points(graph, self.places, self.count, deadline)) is None:
            return None
        return self._table(
            space, 1.0 if space.rule in (MATRIX, UNIFORM) else measuring.point_unit(graph.metric)
        )

    def _table(self, space: Distances, unit: float) -> Table:
        if self.rooted:
            rows = self.count + np.searchsorted(self.places[self.count :], self.sites)
            space = space.with_depots(*np.where(self.sites < 0, -1, rows).T)
        return Table(
            space, self.travel.scaled(self.service) if self.network else self.service / unit, unit
        )

    @cached_property
    def _unrounded(self) -> Metric:
        assert self.graph.metric
        return replace(self.graph.metric, rounding="none")
