"""The rows of the length program against covers, and the bounds on routes against optima."""

from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

from distcover.basics.arrays import ints
from distcover.basics.clock import Deadline
from distcover.kernels.node_sets import NodeSets
from distcover.solvers.routes.bounds import length_lp
from distcover.solvers.routes.bounds.held_karp import held_karp_loads
from distcover.solvers.routes.bounds.length_lp import LengthLp
from distcover.solvers.routes.bounds.length_rows import Legs, Lengths, Rows
from distcover.solvers.routes.bounds.one_route import branch_on_legs
from distcover.solvers.routes.bounds.quick import quick_bound
from distcover.solvers.routes.bounds.relaxation import Relaxation
from distcover.solvers.routes.bounds.route_generation import route_bounds
from distcover.solvers.routes.bounds.set_limits import SetLimits
from distcover.solvers.routes.stops import Stops
from distcover.solvers.routes.subsets import routes_by_depot, share_out
from distcover.solvers.routes.travel import Travel
from tests.solvers.routes.hard_cases import hard_optimum, hard_problem, least_greatest

SEEDS, ROUNDING = 30, 1 + 1e-10


class Case:
    """A problem, with its optimum as a load in the table."""

    def __init__(self, problem, optimum):
        self.stops = stops = Stops(Travel(problem))
        self.table, self.fleet = stops.measure(Deadline()), stops.fleet
        self.best = optimum * stops.longest_shift / self.table.unit
        self.relaxation = Relaxation.of(self.table, *stops.routes_at(self.fleet))
        by_site = routes_by_depot(self.table.space.matrix, self.table.service)
        self.subsets = [by_site[site] for site in self.fleet.sites]

    def program(self, aim):
        return LengthLp(self.relaxation, aim * self.best, np.random.default_rng(0))

    def best_legs(self, lengths):
        """The legs of a best cover with sites."""
        sets = share_out([each.lengths for each in self.subsets], self.fleet.sizes)
        homes = self.stops.count + self.fleet.sites
        walks = zip(homes, self.subsets, sets, strict=True)
        tails, heads = ints(
            [
                leg
                for home, each, held in walks
                if held
                for leg in pairwise([home, *each.route(held), home])
            ]
        ).T
        return Legs(tails, heads, lengths.matrix[tails, heads])


@cache
def cases():
    names = "minmax-tour", "minmax-path"
    problems = [hard_problem(name, seed) for seed in range(SEEDS) for name in names]
    return [Case(each, best) for each in problems if 0 < (best := hard_optimum(each)) < np.inf]


def fleets():
    return [case for case in cases() if len(case.fleet.sites) > 1]


def all_sets(count):
    member = np.arange(1, 1 << count)[:, None] >> np.arange(count) & 1
    return NodeSets(ints(np.append(0, member.sum(axis=1).cumsum())), ints(np.nonzero(member)[1]))


def slack(rows, lengths, legs, limit):
    owners, _, values = rows.entries(lengths, legs, limit)
    return np.bincount(owners, values, rows.sets.size) - rows.limits(lengths)


def test_a_best_cover_meets_every_length_row_and_takes_no_leg_that_is_ruled_out():
    tight = []
    for case in (case for case in cases() if case.stops.rooted):
        lengths = Lengths.of(case.relaxation, case.best)
        legs = case.best_legs(lengths)
        least = slack(Rows.of(all_sets(case.stops.count), 0), lengths, legs, 1.0).min()
        assert least >= -1e-12
        assert lengths.least_loads()[legs.tails, legs.heads].max() <= ROUNDING
        tight.append(least < 1e-12)
    assert np.mean(tight) > 0.5


def test_so_many_routes_serve_a_set_at_no_less_than_its_limit():
    rng, ratios = np.random.default_rng(0), []
    for case in fleets():
        limits = SetLimits(case.relaxation)
        limits.follow(*np.nonzero(np.triu(rng.random((case.stops.count,) * 2) < 0.7, 1)))
        loads = np.array([each.lengths for each in case.subsets]) / case.fleet.sizes[:, None]
        loads[:, 0] = 0.0
        for size in range(1, 8):
            members = ints(rng.permutation(case.stops.count)[:size])
            within = loads[:, (np.arange(1 << size)[:, None] >> np.arange(size) & 1) @ 2**members]
            routes = min(len(within), rng.integers(1, 4))
            if 0 < (least := min(map(least_greatest, combinations(within, routes)))) < np.inf:
                ratios.append(limits.core(members, routes, 0.9 * least).limit / least)
    assert max(ratios) <= 1
    assert np.median(ratios) > 0.8


def test_rows_found_under_a_low_limit_hold_under_a_higher_one():
    lapsed = 0
    for case in (case for case in fleets() if case.stops.rooted):
        program = case.program(1.0)
        list(program.rounds(0.85 * case.best, Deadline()))
        lapsed += (program.rows.valid_below < 1).sum()
        next(program.rounds(case.best, Deadline()))
        legs = case.best_legs(program.lengths)
        assert slack(program.rows, program.lengths, legs, program.limit).min(initial=0) >= -1e-12
    assert lapsed > 5


def test_legs_without_a_column_are_priced_by_the_entries_that_they_would_have():
    rng = np.random.default_rng(0)
    for case in fleets():
        lengths, n = Lengths.of(case.relaxation, case.best), case.stops.count
        sets = all_sets(n).select(rng.random((1 << n) - 1) < 0.05)
        rows = Rows.of(sets, 0)._replace(routes=rng.integers(3, size=sets.size))
        weights, costs = rng.random(sets.size), np.minimum(lengths.matrix[:n, :n], 2.0)
        legs = Legs(*np.divmod(np.arange(n * n), n), costs.ravel())
        owners, columns, values = rows.entries(lengths, legs, 1.1)
        expected = np.bincount(columns, values * weights[owners], n * n)
        found = costs - rows.less_entries(lengths, weights, 1.1, costs)
        assert found.ravel() == pytest.approx(expected)


@pytest.mark.parametrize("aim", [1 + 1e-7, 1.3])
def test_no_round_passes_the_optimum_even_with_most_legs_left_out(monkeypatch, aim):
    monkeypatch.setattr(length_lp, "_FIRST_NEIGHBOURS", 1)
    ratios = []
    for case in cases():
        program = case.program(aim)
        ratios.append(max(program.rounds(aim * case.best, Deadline())) / case.best)
    assert max(ratios) <= ROUNDING
    assert np.median(ratios) > 0.75


@pytest.mark.parametrize("aim", [0.99, 1.3])
def test_branching_on_one_route_ends_at_the_optimum_or_the_limit(aim):
    for case in (case for case in cases() if len(case.fleet.sites) == 1):
        program = case.program(aim)
        # After a single round, the branching must find the subtour rows itself.
        next(program.rounds(aim * case.best, Deadline()))
        bound = max(bound for _, bound in branch_on_legs(program, aim * case.best, Deadline()))
        assert min(aim, 1) - 1e-7 <= bound / case.best <= ROUNDING


def test_the_other_bounds_never_pass_the_optimum():
    for case in cases():
        stops, best = case.stops, case.best * case.table.unit * ROUNDING
        assert quick_bound(stops) * stops.longest_shift <= best
        forests = held_karp_loads(stops, case.table, stops.routes_at(case.fleet), Deadline(), 40)
        assert max(loads.least for loads in forests) <= best
    for case in fleets():
        bounds = route_bounds(case.table, case.fleet, (0.0, 1.1 * case.best), Deadline(), 20_000)
        assert max(bounds, default=0.0) <= case.best * ROUNDING
