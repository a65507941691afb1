"""The routes that a problem allows, and what a bound on their greatest load means for it."""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, floats, ints
from distcover.basics.precision import BOUND_SLACK
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.check.certificates.routes.ways import Ways
from distcover.problems import BoundedTour, MinMaxCover, Problem


class Trips(NamedTuple):
    """A row per site: the way out to each stop, and back. And how many routes each site has."""

    outs: Floats
    ins: Floats
    counts: Ints


class Fleet:
    """A site is a start and an end, with -1 for anywhere. A load is a length over a shift.

    For the fewest tours, the evidence says how many `routes` it shows to be too few.
    """

    def __init__(self, problem: Problem, evidence: Evidence) -> None:
        require(problem.serves_stops, f"{problem.name} has no routes")
        self.problem, self.ways = problem, Ways(problem, "detours" in evidence)
        self.service = np.zeros(problem.graph.n) if problem.service is None else problem.service
        ends = problem.roots if problem.shape == "tour" else problem.ends
        given = (problem.roots, -1), (ends, -1), (problem.shifts, 1.0)
        columns = np.broadcast_arrays(*([usual] if own is None else own for own, usual in given))
        #: A row for each kind of route, with its start, end and shift, and how many there are.
        self.kinds, self.counts = np.unique(np.column_stack(columns), axis=0, return_counts=True)
        if isinstance(problem, MinMaxCover):
            most = problem.k
        else:
            most = evidence.count("routes", len(problem.stops) + 1)
        #: The most routes that have a stop.
        self.most = min(most, max(1, len(problem.stops)))
        require(self.most, "it is about no route")
        if isinstance(problem, BoundedTour) or len(self.kinds) == 1:
            self.counts = np.full(len(self.kinds), self.most)
        shifts = np.ones(self.most) if problem.shifts is None else problem.shifts
        #: The most that one route holds at a load of 1, that two do, and so on.
        self.room = floats(np.sort(shifts)[::-1][: self.most].cumsum())

    def stops(self, evidence: Evidence) -> Ints:
        """Those that the evidence is about. A route that skips the others gets no longer."""
        stops = evidence.members("stops", self.problem.graph.n)
        require(len(stops), "it is about no stop")
        require(np.isin(stops, self.problem.stops).all(), "one of its stops is not the problem's")
        return stops

    def trips(self, stops: Ints, evidence: Evidence) -> Trips:
        """Tours without roots lose their closing legs, unless a lone one starts at a `home`."""
        sites, site = np.unique(ints(self.kinds[:, :2]), axis=0, return_inverse=True)
        counts, spent = ints(np.bincount(site.ravel(), self.counts)), 0.0
        if "home" in evidence:
            home, problem = evidence.count("home", self.problem.graph.n), self.problem
            is_lone = self.most == 1 and problem.shape == "tour" and problem.roots is None
            require(is_lone and home in problem.stops and home not in stops, "it can have no home")
            sites, spent = ints([[home, home]]), self.service[home] / 2
        if "merged" in evidence:
            outs, ins = (self.ways.nearest(sites[:, end], stops, bool(end))[None] for end in (0, 1))
            return Trips(outs + spent, ins + spent, ints([self.most]))
        outs, ins = (self.ways.between(sites[:, end], stops, bool(end)) for end in (0, 1))
        return Trips(outs + spent, ins + spent, counts)

    def least_load(self, totals: Floats, trips: Trips) -> float:
        """The least mean load, where j busy routes take `totals[j - 1]` beside their trips.

        The routes of one site have different first stops, and different last ones. So have all
        the routes, from whichever site is nearest.
        """
        most = min(len(totals), self.most, trips.outs.shape[1])
        by_site = sum(np.sort(ways, axis=1)[:, :most] for ways in trips[:2])
        usable = np.asarray(by_site)[np.arange(most) < trips.counts[:, None]]
        nearest = sum(np.sort(ways.min(axis=0))[:most] for ways in trips[:2])
        least = np.maximum(np.sort(usable)[:most].cumsum(), np.cumsum(nearest))
        size = sum(largest(ways) for ways in trips[:2])
        error = ROUNDING * (most + 2) ** 2 * size
        return float(((totals[:most] + least - error) / self.room[:most]).min())

    def conclusion(self, load: float) -> float:
        """The bound on the objective, if some route has at least this load."""
        shortest = float(self.kinds[:, 2].min())
        load = self.ways.least_walk(load * shortest) / shortest
        if not isinstance(self.problem, BoundedTour):
            return load
        too_long = self.problem.length_unit.certify(load) > self.problem.bound * (1 + BOUND_SLACK)
        return self.most + 1.0 if too_long else 0.0


def largest(values: Floats) -> float:
    """The greatest size of a finite value."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))
