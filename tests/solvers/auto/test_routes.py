import pickle

import numpy as np
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.basics.metrics import Metric
from distcover.kernels import edges
from distcover.solvers.auto import route_recipe as recipe
from distcover.solvers.auto import routes as min_max
from distcover.solvers.node_cover.bounds.quick import lower_bound
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.routes import measuring
from distcover.solvers.routes import stops as tour_stops
from distcover.solvers.routes.bounds.held_karp import held_karp_loads
from distcover.solvers.run import run
from tests.solvers.node_cover.brute_force import optimum
from tests.solvers.node_cover.instances import point_set, random_problem
from tests.solvers.routes.brute_force import least_load
from tests.suite import check_algorithm, graph_of


class Pickling:
    """Workers in this process, which see only copies."""

    workers = 3

    def imap(self, function, items):
        return (copied(copied(function)(copied(item))) for item in items)


def copied(value):
    return pickle.loads(pickle.dumps(value))


def scattered(n, **parameters):
    return dc.MinMaxTour(
        dc.Graph.from_points(np.random.default_rng(n).random((n, 2))), **parameters
    )


def test_a_few_stops_are_solved_exactly():
    for seed in range(300):
        problem = random_problem("minmax-tour", seed)
        result = check_algorithm(problem, "auto", optimum(problem))
        assert result.status in ("optimal", "infeasible"), seed


@pytest.mark.parametrize("stored", [True, False])
def test_search_and_bound_against_brute_force(monkeypatch, stored):
    monkeypatch.setattr(recipe, "_SUBSET_WORK", 0)
    if not stored:
        monkeypatch.setattr(measuring, "MATRIX_STOPS", 0)
        monkeypatch.setattr(measuring, "_NEAR", 4)
    misses = 0
    for seed in range(200):
        problem = random_problem("minmax-tour", seed)
        best = optimum(problem)
        result = check_algorithm(problem, "auto", best, iterations=20)
        misses += best is not None and result.objective != pytest.approx(best)
    assert misses <= 6


@pytest.mark.parametrize("matrix_stops", [0, 100])
def test_bounds_on_rounded_points_allow_for_detours(monkeypatch, matrix_stops):
    monkeypatch.setattr(edges, "ALL_PAIRS_UP_TO", 0)
    monkeypatch.setattr(tour_stops, "_DETOUR_POINTS", 0)
    monkeypatch.setattr(measuring, "MATRIX_STOPS", matrix_stops)
    for seed in range(30):
        monkeypatch.setattr(recipe, "_SUBSET_WORK", 10**6 * (seed % 2))
        rng = np.random.default_rng(seed)
        problem = dc.MinMaxTour(
            point_set(rng, 7, size=rng.choice([2.0, 5.0, 30.0])),
            k=int(rng.integers(1, 4)),
            roots=[0] if seed % 3 else None,
            terminals=None if seed % 5 else [1, 2, 3, 4],
        )
        check_algorithm(problem, "auto", optimum(problem))


@pytest.mark.parametrize("roots", [None, [0], [0, 0, 0], [0, 1, 1]])
def test_the_bound_holds_at_every_step_and_passes_the_forest(roots):
    problem = scattered(13, k=len(roots or "ab"), roots=roots)
    stops = tour_stops.Stops(MinMaxInstance(problem))
    table, routes = stops.measure(Deadline()), stops.routes_at(stops.fleet)
    best = max(loads.least for loads in held_karp_loads(stops, table, routes, Deadline(), np.inf))
    forest = stops.travel.lightest.weights.sum() / problem.k
    assert forest < best <= least_load(table, stops.fleet)


@pytest.mark.parametrize("rounding", ["none", "nearest", "up"])
def test_one_tour_is_certified_closely(rounding):
    metric = Metric(np.random.default_rng(0).random((80, 2)) * 1000, rounding=rounding)
    problem = dc.MinMaxTour(dc.Graph(list(range(80)), metric=metric), k=1)
    result = run(problem, options={"iterations": 1000})
    assert result.gap < 0.02 and result.guarantee == 6


def test_enough_tours_leave_the_farthest_stop_one_to_itself():
    problem = scattered(60, k=12, roots=[0])
    assert run(problem, options={"iterations": 3000}).status == "optimal"


def test_a_few_addresses_on_a_street_network():
    graph = dc.generate("delaunay", n=3000)
    problem = dc.MinMaxTour(graph, 3, [graph.names[0]], graph.names[100:3000:60])
    result = run(problem, options={"iterations": 1000})
    assert result.objective < 0.8 * run(problem, "even").objective
    assert result.gap < 0.25


def test_many_components_without_a_matrix(monkeypatch):
    monkeypatch.setattr(measuring, "MATRIX_STOPS", 0)
    monkeypatch.setattr(measuring, "_NEAR", 2)
    rings = [(8 * ring + i, 8 * ring + (i + 1) % 8, 1) for ring in range(5) for i in range(8)]
    for hubs in (1, 5):
        monkeypatch.setattr(measuring, "_HUBS", hubs)
        for roots in (None, [0, 8, 16, 24, 32, 33]):
            check_algorithm(dc.MinMaxTour(graph_of(rings), 6, roots), "auto", 8.0)


def test_iterations_give_one_answer_on_any_number_of_workers():
    problem, options = scattered(120, k=4), {"iterations": 150}
    alone, shared = (run(problem, options=options, executor=e) for e in (None, Pickling()))
    assert [part.walk for part in alone.parts] == [part.walk for part in shared.parts]
    assert alone.lower_bound == shared.lower_bound


@pytest.mark.parametrize("executor", [None, Pickling()])
def test_a_small_instance_stalls_without_a_limit(monkeypatch, executor):
    monkeypatch.setattr(min_max, "COOLING_MOVES", 30)
    problem = scattered(20, k=2, roots=[0])
    result = run(problem, time_limit=1e9, executor=executor)
    assert result.lower_bound > lower_bound(problem)
    assert result.objective == pytest.approx(run(problem, options={"iterations": 1000}).objective)
    objectives = [step.objective for step in result.trace if step.objective]
    assert objectives == sorted(objectives, reverse=True) and objectives[0] > objectives[-1]


def test_any_time_limit_leaves_a_cover():
    for limit in (1e-9, 0.01, 0.2):
        assert run(scattered(300, k=5, roots=[0]), time_limit=limit).status == "feasible"


@pytest.mark.parametrize("family", ["delaunay", "points"])
@pytest.mark.parametrize("roots", [None, ["1", "1", "50", "7"]])
@pytest.mark.parametrize("terminals", [None, [str(node) for node in range(0, 300, 3)]])
def test_without_time_to_search_the_forest_is_packed(family, roots, terminals, monkeypatch):
    monkeypatch.setattr("distcover.solvers.auto.routes._WALKS", 1e12)
    problem = dc.MinMaxTour(dc.generate(family, 300), k=4, roots=roots, terminals=terminals)
    packed, even = (dc.solve(problem, algorithm=name).objective for name in ("auto", "even"))
    assert packed <= even if roots else packed < even
