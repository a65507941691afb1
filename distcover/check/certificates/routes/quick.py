"""The arguments that cost at most a few shortest-path searches."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from distcover.basics.arrays import ints
from distcover.check.certificates.evidence import Evidence, require
from distcover.check.certificates.routes.fleet import Fleet
from distcover.check.certificates.routes.ways import Ways
from distcover.problems import BoundedTour, Problem


def lone_trip(problem: Problem, evidence: Evidence) -> float:
    """Some route goes from its start to this stop, and on to its end."""
    fleet = Fleet(problem, evidence)
    stop, (starts, ends) = fleet.stops(evidence)[:1], ints(fleet.kinds[:, :2]).T
    ways = (
        np.where(nodes < 0, 0.0, fleet.ways.between(stop, nodes, back)[0])
        for nodes, back in ((starts, True), (ends, False))
    )
    return fleet.conclusion(((sum(ways) + fleet.service[stop]) / fleet.kinds[:, 2]).min())


def idle_path(problem: Problem, evidence: Evidence) -> float:
    """A path from this start goes to this end, even if it has no stop."""
    fleet = Fleet(problem, evidence)
    site = evidence.counts("site", problem.graph.n, 2)
    shifts = fleet.kinds[(fleet.kinds[:, :2] == site).all(axis=1), 2]
    require(len(shifts), "no route has that start and end")
    return fleet.conclusion(fleet.ways.between(site[:1], site[1:])[0, 0] / shifts.min())


def all_service(problem: Problem, evidence: Evidence) -> float:
    """The routes share out all the service."""
    fleet = Fleet(problem, evidence)
    return fleet.conclusion(fleet.service[problem.stops].sum() / fleet.room[-1])


def groups(problem: Problem, evidence: Evidence) -> float:
    """A tour stays among nodes that reach one another."""
    require(isinstance(problem, BoundedTour), f"{problem.name} does not count tours")
    links = Ways(problem, detours=False).links
    if links is None:
        return min(1, len(problem.stops))
    return len(np.unique(connected_components(links, connection="strong")[1][problem.stops]))
