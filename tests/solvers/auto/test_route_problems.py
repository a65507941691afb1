"""Direction, service, shifts, ends and bounds, in every combination, against brute force."""

import numpy as np
import pytest

import distcover as dc
from distcover.basics.metrics import Metric
from distcover.solvers.auto import route_recipe
from distcover.solvers.routes import measuring
from distcover.solvers.routes.search import annealing
from distcover.solvers.run import run
from tests.check.certifying import check_honest
from tests.solvers.auto.test_routes import Pickling
from tests.solvers.routes import brute_force
from tests.solvers.routes.brute_force import NAMES, optimum, random_problem
from tests.solvers.routes.hard_cases import hard_optimum, hard_problem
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
        monkeypatch.setattr(annealing, "_FEW_STOPS", 32 if seed % 2 else 1)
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
    given = {"bound": 110} if name == "bounded-tour" else {"k": 8}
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


def rounded(points):
    metric = Metric(np.array(points, dtype=float), rounding="nearest")
    return dc.Graph(list(range(len(points))), metric=metric)


def test_steps_that_round_to_nothing_are_allowed_for_in_any_unit():
    line, given = (
        rounded([[0.49 * i, 0] for i in range(900)]),
        {"roots": [0], "terminals": [899], "service": 0.01},
    )
    assert run(dc.MinMaxPath(line, **given)).lower_bound <= 0.01
    assert run(dc.BoundedTour(line, 5, **given)).status != "infeasible"
    assert run(dc.MinMaxPath(line, roots=[0], ends=[899], terminals=[0]), "exact").lower_bound == 0


def test_a_number_of_tours_that_fits_is_not_ruled_out():
    grid = rounded([[100 * (i % 30), 100 * (i // 30)] for i in range(900)])
    terminals = np.random.default_rng(0).choice(900, 24, replace=False).tolist()
    three = run(dc.MinMaxTour(grid, 3, [465], terminals), options={"iterations": 150})
    fewest = run(dc.BoundedTour(grid, three.objective, [465], terminals), options={"iterations": 5})
    assert fewest.lower_bound <= 3


def test_groups_that_cannot_reach_one_another_get_a_tour_each():
    arcs = [(i, (i + 1) % 12, 1) for i in range(12)]
    for first, junction in zip(range(20, 28, 2), (1, 4, 7, 10), strict=True):
        arcs += [(junction, first, 1), (first, first + 1, 1), (first + 1, first, 1)]
    result = run(
        dc.BoundedTour(arcs, 1e308, directed=True, service=0.001), options={"iterations": 50}
    )
    assert (result.status, result.objective) == ("optimal", 5)


ONE_WAY = [("a", "b", 100), ("b", "c", 250), ("c", "a", 250), ("c", "d", 1)]


def test_one_way_streets_are_followed_and_a_dead_end_is_named():
    assert run(dc.MinMaxTour(ONE_WAY, roots=["a"], terminals=["b"], directed=True)).objective == 600
    assert "'d' cannot be left" in run(dc.MinMaxTour(ONE_WAY, roots=["a"], directed=True)).message
    assert (
        "'b' alone takes 207" in run(dc.BoundedTour(ONE_WAY, 206, ["a"], ["b"], service=7)).message
    )


def test_work_that_does_not_fit_the_shifts_is_said_not_to():
    result = run(dc.MinMaxTour(ONE_WAY, roots=["a"], terminals=["b"], shifts=[100, 160]))
    assert result.objective == 1.25 and "does not fit" in result.message


def test_nobody_idles_beside_the_farthest_visit():
    places = dc.Graph.from_points([[0, 0], [50, 0], [0, 10], [0, -10], [-10, 0]])
    parts = run(dc.MinMaxTour(places, 4, [0])).parts
    assert sorted(part.length for part in parts) == [20, 20, 20, 100]


@pytest.mark.parametrize("extra", [{"directed": True}, {"service": 1}, {"shifts": [5, 5]}])
@pytest.mark.parametrize("algorithm", ["even", "khani"])
def test_the_papers_refuse_what_they_do_not_cover(algorithm, extra):
    with pytest.raises(dc.UnsupportedError, match="Use one of: auto, exact"):
        run(dc.MinMaxTour(ONE_WAY, 2, **extra), algorithm)


@pytest.mark.parametrize("name", NAMES)
def test_workers_and_any_time_limit_leave_a_cover(name):
    given = {"bound": 3} if name == "bounded-tour" else {"k": 3}
    graph = dc.Graph.from_points(np.random.default_rng(0).random((60, 2)))
    problem = dc.problems.PROBLEMS[name](graph, roots=[0], service=0.1, **given)
    for limit, executor in ((1e-9, None), (0.5, Pickling())):
        assert run(problem, time_limit=limit, executor=executor).parts


@pytest.mark.parametrize("name", NAMES)
def test_workers_probe_limits_side_by_side(monkeypatch, searched, name):
    for key, value in (("_STALLED", 1), ("_GENERATED_STOPS", 0)):
        monkeypatch.setattr(route_recipe, key, value)
    monkeypatch.setattr(route_recipe.RouteRecipe, "tiny", 0)
    monkeypatch.setattr(route_recipe.RouteRecipe, "held_karp_loads", lambda *_: iter(()))
    probed = 0
    for problem in (hard_problem(name, seed) for seed in range(40 if "bound" in name else 8)):
        if (best := hard_optimum(problem)) < np.inf:
            result = run(problem, time_limit=600, executor=Pickling())
            assert result.lower_bound <= best * (1 + 1e-12)
            check_honest(result, best)
            probed += len({call.probe for call in result.subproblems if call.status == "bound"}) > 1
    assert probed
