"""The Lagrangian bound of the length program, from any duals, over all the legs."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from distcover.basics.arrays import Floats, Ints, floats
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.check.certificates.routes.fleet import Fleet, Trips, largest
from distcover.check.certificates.routes.forest import forest_load, read_penalties, tree_in_matrix
from distcover.check.certificates.routes.ways import MOST_PAIRS
from distcover.problems import Problem


class _Trial(NamedTuple):
    """Routes on these stops, of which none is longer than `longest`."""

    fleet: Fleet
    matrix: Floats
    trips: Trips
    service: Floats
    longest: float

    @property
    def limit(self) -> float:
        return self.longest / float(self.fleet.room[0])


#: A set of stops, its dual, and the routes that must enter it.
_Row = tuple[Ints, float, int]


class _Rows(NamedTuple):
    """The weights of the sets that hold each stop, and of those that hold both of two stops."""

    one: Floats
    both: Floats
    sets: int


def length_program(problem: Problem, evidence: Evidence) -> float:
    """Either some load passes the limit, or the rows hold and bound the routes' total."""
    fleet = Fleet(problem, evidence)
    stops = fleet.stops(evidence)
    matrix, trips = fleet.ways.between(stops, stops), fleet.trips(stops, evidence)
    trial = _Trial(fleet, matrix, trips, fleet.service[stops], evidence.number("longest", 0.0))
    duals = read_penalties(evidence, len(stops))
    cores = [_core(core, trial) for core in evidence.records("cores")]
    crossed = [_route_row(row, cores, len(stops)) for row in evidence.records("route_rows")]
    filled = [
        (row.members("stops", len(stops)), row.number("weight", 0.0), 0)
        for row in evidence.records("length_rows")
    ]
    crossing, length = _summed(crossed, len(stops)), _summed(filled, len(stops))
    gains = math.fsum(2 * price * routes for _, price, routes in crossed)
    gains += float(trial.service @ (1 + length.one))
    legs, trips = _reduced_costs(trial, duals, crossing, length)
    losses = _least_sum(legs, evidence)
    # Each leg of a cover has an error relative to its terms, and the sums to theirs.
    term = largest(duals) + largest(crossing.one) + trial.longest * (1 + largest(length.one))
    size = gains - losses + 16 * len(stops) * term
    error = ROUNDING * (crossing.sets + length.sets + len(stops) + 64) * size
    totals = np.full(fleet.most, gains + duals.sum() + losses - error)
    return fleet.conclusion(min(trial.limit, fleet.least_load(totals, trips)))


def _core(core: Evidence, trial: _Trial) -> tuple[Ints, int]:
    """Some stops, and how many routes enter them: one more than a forest shows to be too few."""
    members = core.members("stops", len(trial.service))
    too_few = core.count("too_few", trial.fleet.most + 1)
    require(len(members) and too_few, "one of its cores is about nothing")
    penalties, (outs, ins, counts) = read_penalties(core, len(members)), trial.trips
    tree = tree_in_matrix(trial.matrix[np.ix_(members, members)], penalties)
    trips, service = Trips(outs[:, members], ins[:, members], counts), trial.service[members].sum()
    load = forest_load(trial.fleet, tree, trips, service, penalties, too_few)
    return members, too_few + 1 if load > trial.limit else 1


def _route_row(row: Evidence, cores: list[tuple[Ints, int]], n: int) -> _Row:
    """A route that enters a core enters any set round it."""
    members, price = row.members("stops", n), row.number("price", 0.0)
    if "core" not in row:
        return members, price, min(1, len(members))
    core, routes = cores[row.count("core", len(cores))]
    return np.append(members, core), price, routes


def _summed(rows: list[_Row], n: int) -> _Rows:
    require(len(rows) * n <= 4 * MOST_PAIRS, "it has too many rows")
    member, weights = np.zeros((len(rows), n)), floats([weight for _, weight, _ in rows])
    for place, (members, _, _) in enumerate(rows):
        member[place, members] = 1.0
    return _Rows(weights @ member, csr_array(member).T @ (member * weights[:, None]), len(rows))


def _reduced_costs(
    trial: _Trial, duals: Floats, crossing: _Rows, length: _Rows
) -> tuple[Floats, Trips]:
    """Of the legs between stops, and of the trips. Infinite for a leg on no route that fits."""
    _, matrix, (outs, ins, counts), service, longest = trial
    fits, alone = np.zeros(matrix.shape, np.bool_), outs + service + ins <= longest
    for out, back in zip(outs + service, ins + service, strict=True):
        fits |= out[:, None] + matrix + back <= longest
    np.fill_diagonal(fits, False)
    # What a stretch of a route in a set may take, less the way to or from the stop outside it.
    before, after = (np.minimum(ways.min(axis=0) + service, longest) for ways in (outs, ins))
    leaves, enters = length.one[:, None] - length.both, length.one - length.both
    legs = np.minimum(matrix, longest) * (1 + leaves + length.one) - duals[0][:, None] - duals[1]
    legs -= leaves * (longest / 2 - after) + enters * (longest / 2 - before[:, None])
    legs -= crossing.one[:, None] + crossing.one - 2 * crossing.both
    border = crossing.one + length.one * longest / 2
    outs, ins = (
        np.where(alone, np.minimum(ways, longest) * (1 + length.one) - border - dual, np.inf)
        for ways, dual in ((outs, duals[1]), (ins, duals[0]))
    )
    return np.where(fits, legs, np.inf), Trips(outs, ins, counts)


def _least_sum(legs: Floats, evidence: Evidence) -> float:
    """A cover takes a listed leg at most once, and leaves a stop by at most one other leg."""
    tails = evidence.counts("tails", len(legs))
    heads = evidence.counts("heads", len(legs), len(tails))
    listed = legs[tails, heads]
    if "entering" not in evidence:
        # Nor does it take a leg and its opposite.
        listed, legs[heads, tails] = np.minimum(listed, legs[heads, tails]), np.inf
    legs[tails, heads] = np.inf
    return float(math.fsum(np.minimum(listed, 0.0)) + math.fsum(legs.min(axis=1, initial=0.0)))
