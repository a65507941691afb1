"""Turn costs and disjoint parts, in every combination with the rest, against brute force."""

from functools import cache

import numpy as np
import pytest

import distcover as dc
from distcover.solution import loads
from distcover.solvers.auto import walks
from distcover.solvers.auto.restricted_recipe import RestrictedRecipe
from distcover.solvers.run import run
from distcover.solvers.walks import subsets
from distcover.solvers.walks.search import WalkSearch
from tests.solvers.auto.test_routes import Pickling
from tests.solvers.walks.brute_force import optimum, random_problem
from tests.suite import check_algorithm, check_all

WALKS = [(kind, on_floor) for kind in (dc.MinMaxTour, dc.MinMaxPath) for on_floor in (False, True)]
CORNERS = ["0_0", "7_0", "0_7", "7_7"]


@cache
def case(kind, seed, on_floor):
    problem = random_problem(kind, seed, on_floor)
    return problem, optimum(problem)


def room(side):
    return dc.Graph.from_floor(np.zeros((side, side)), free=0)


@pytest.fixture
def searched(monkeypatch):
    """Nothing exhaustive helps the search, and it must know the load of every walk."""
    monkeypatch.setattr(subsets, "work", lambda problem: np.inf)
    monkeypatch.setattr(RestrictedRecipe, "closing", lambda self: iter(()))

    def cover(self, visits, kept, usual=WalkSearch._cover):
        found = usual(self, visits, kept)
        dc.verify(self.problem, dc.Solution(found))
        value = (kept["load"] / self.shifts).max()
        assert loads(self.problem, found).max() == pytest.approx(value, rel=1e-6, abs=1e-5)
        return found

    monkeypatch.setattr(WalkSearch, "_cover", cover)


@pytest.mark.parametrize(("kind", "on_floor"), [(dc.MinMaxTree, False), *WALKS])
def test_every_algorithm(kind, on_floor):
    results = [check_all(*case(kind, seed, on_floor)) for seed in range(20)]
    assert all(set(each) == {"auto", "exact"} for each in results)
    assert {each["exact"].status for each in results} == {"optimal", "infeasible"}


@pytest.mark.parametrize(("kind", "on_floor"), WALKS)
def test_the_search_and_the_bounds_by_themselves(searched, kind, on_floor):
    misses = 0
    for seed in range(20):
        problem, best = case(kind, seed, on_floor)
        result = check_algorithm(problem, "auto", best)
        if result.objective is not None:
            misses += result.objective > best * (1 + 1e-9)
            verified = dc.verified_bound(problem, result.certificate())
            assert result.checkable_bound * (1 - 1e-7) <= verified <= best * (1 + 1e-14)
    assert misses <= 2


@pytest.mark.parametrize(("kind", "on_floor"), WALKS)
def test_the_integer_program_by_itself(monkeypatch, kind, on_floor):
    monkeypatch.setattr(subsets, "work", lambda problem: np.inf)
    monkeypatch.setattr(walks.Walks, "rounds", lambda self: None)
    cases = [case(kind, seed, on_floor) for seed in range(20)]
    # With turns and without roots, it is slow even on a few cells.
    cases = [each for each in cases if not each[0].turn_cost or each[0].roots is not None]
    for problem, best in [each for each in cases if each[0].graph.n <= 6][:8]:
        check_algorithm(problem, "exact", best)


def test_ways_that_must_cross_are_unknown_until_they_are_ruled_out(monkeypatch):
    ways = {"roots": ["0_0", "4_0"], "ends": ["4_4", "0_4"], "terminals": ["2_2"]}
    problem = dc.MinMaxPath(room(5), **ways, disjoint=True)
    monkeypatch.setattr(RestrictedRecipe, "closing", lambda self: iter(()))
    result = run(problem, options={"iterations": 20})
    assert (result.status, result.lower_bound) == ("unknown", 8)
    assert "none was ruled out" in result.message
    ways = {"roots": ["0_0", "2_0"], "ends": ["2_2", "0_2"]}
    assert run(dc.MinMaxPath(room(3), **ways, disjoint=True)).status == "infeasible"


def test_disjoint_parts_that_cannot_be_are_explained():
    result = run(dc.MinMaxPath(room(8), roots=CORNERS[:2], ends=["3_3"], disjoint=True))
    assert result.status == "infeasible" and "'3_3' is the end of one" in result.message
    with pytest.raises(dc.InputError, match="need roots or ends"):
        dc.MinMaxTour(room(8), shifts=[1, 2], disjoint=True)


@pytest.mark.parametrize("rules", [{}, {"turn_cost": 0.5}, {"turn_cost": 0.5, "disjoint": True}])
def test_four_robots_share_a_room_in_lanes(rules):
    """A square of 4 by 4 cells each takes 7 turns, and so do the best other shapes."""
    result = run(dc.MinMaxTour(room(8), roots=CORNERS, **rules), options={"iterations": 1000})
    assert [part.weights for part in result.parts] == [[16]] * 4
    assert max(part.turns for part in result.parts) <= 7


@pytest.mark.parametrize(("pillars", "consulted"), [(False, False), (True, True)])
def test_the_route_search_is_left_out_only_beside_good_lanes(pillars, consulted, monkeypatch):
    calls, cells = [], np.zeros((10, 10))
    cells[1::3, 1::3] = pillars
    monkeypatch.setattr(RestrictedRecipe, "relax", lambda self, budget: calls.append(budget))
    problem = dc.MinMaxTour(dc.Graph.from_floor(cells, free=0), k=2, turn_cost=0.5)
    result = run(problem, options={"iterations": 200})
    assert result.gap > 0 and bool(calls) == consulted


def test_disjoint_tours_on_points_with_terminals():
    graph = dc.generate("points", 90)
    problem = dc.MinMaxTour(graph, 3, ["0"], graph.names[:70], disjoint=True)
    result = run(problem, options={"iterations": 300})
    assert result.gap < 0.3 and sum(len(part.nodes) - 1 for part in result.parts) == 69


@pytest.mark.parametrize("kind", [dc.MinMaxTree, dc.MinMaxPath])
def test_workers_and_repeats(kind):
    problem = kind(dc.generate("grid", 60), roots=["0", "1", "59"], disjoint=True)
    first, second = (run(problem, options={"iterations": 100}) for _ in range(2))
    assert first.to_dict()["parts"] == second.to_dict()["parts"]
    assert run(problem, time_limit=0.2, executor=Pickling()).lower_bound <= first.objective
