"""Direction, service, shifts, ends and bounds, in every combination, against brute force."""

import numpy as np
import pytest

import distcover as dc
from distcover.solvers.auto import route_recipe
from distcover.solvers.routes import measuring
from distcover.solvers.run import run
from tests.solvers.routes import brute_force
from tests.solvers.routes.brute_force import NAMES, optimum, random_problem
from tests.suite import check_algorithm


@pytest.fixture
def searched(monkeypatch):
    monkeypatch.setattr(route_recipe, "_SUBSET_WORK", 0)


def loads_of(problem, result):
    lengths = np.zeros(problem.k)
    lengths[: len(result.parts)] = [part.length for part in result.parts]
    return sorted(lengths / (1 if problem.shifts is None else problem.shifts), reverse=True)


@pytest.mark.parametrize("name", NAMES)
def test_a_few_stops_are_solved_exactly(name):
    statuses = []
    for seed in range(250):
        problem = random_problem(name, seed)
        statuses.append(check_algorithm(problem, "auto", optimum(problem)).status)
    assert set(statuses) == {"optimal", "infeasible"}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("stored", [True, False])
def test_search_and_bounds(monkeypatch, searched, name, stored):
    if not stored:
        monkeypatch.setattr(measuring, "_has_matrix", lambda network, places, work: work == np.inf)
        monkeypatch.setattr(measuring, "_NEAR", 4)
    misses = 0
    for seed in range(150):
        problem = random_problem(name, seed)
        best = optimum(problem)
        result = run(problem, options={"iterations": 1500 if stored else 50})
        if best is None:
            assert result.status in ("infeasible", "unknown"), seed
            continue
        assert result.lower_bound <= best * (1 + 1e-12) and result.objective >= best * (
            1 - 1e-12
        ), seed
        misses += result.objective != pytest.approx(best)
    assert misses <= (1 if stored else 20)


@pytest.mark.parametrize("name", NAMES)
def test_the_integer_program_by_itself(monkeypatch, searched, name):
    monkeypatch.setattr(route_recipe, "_LP_STOPS", 0)
    monkeypatch.setattr(route_recipe.RouteRecipe, "rounds", lambda self: None)
    for seed in range(80):
        problem = random_problem(name, seed, most=6)
        assert check_algorithm(problem, "exact", optimum(problem)).status in (
            "optimal",
            "infeasible",
        ), seed


@pytest.mark.parametrize("name", NAMES[:2])
@pytest.mark.parametrize("by_search", [False, True])
def test_the_other_parts_are_balanced_or_short(monkeypatch, name, by_search):
    if by_search:
        monkeypatch.setattr(route_recipe, "_SUBSET_WORK", 0)
    misses = 0
    for seed in range(100):
        problem = random_problem(name, seed, most=6)
        if optimum(problem) is None:
            continue
        ways = [
            (np.round(loads, 9).tolist(), total) for loads, total in brute_force.all_loads(problem)
        ]
        best = min(ways)[0]
        balanced, short = (
            run(problem, options={"iterations": 200, "then": then}) for then in ("balance", "total")
        )
        misses += loads_of(problem, balanced) != pytest.approx(best)
        least = min(total for loads, total in ways if loads[0] == best[0])
        misses += sum(part.length for part in short.parts) != pytest.approx(least)
    assert misses <= (6 if by_search else 0)


@pytest.mark.parametrize("name", NAMES)
def test_every_part_of_a_few_stops_is_in_its_best_order(name):
    rng = np.random.default_rng(1)
    arcs = [(a, b, int(rng.integers(1, 99))) for a in range(40) for b in range(40) if a != b]
    given = {"bound": 150} if name == "bounded-tour" else {"k": 8}
    problem = dc.problems.PROBLEMS[name](arcs, roots=[0], directed=True, service=9, **given)
    matrix, parts = (
        brute_force.shortest_paths(problem),
        run(problem, options={"iterations": 5}).parts,
    )
    assert sum(3 <= len(part.stops) <= 7 for part in parts) >= 3
    for part in (part for part in parts if len(part.stops) <= 7):
        stops = problem.graph.nodes(part.stops).tolist()
        assert part.length == brute_force.best_length(
            problem, matrix, [problem.graph.node(0)], stops, []
        )
