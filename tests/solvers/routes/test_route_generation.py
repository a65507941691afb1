"""The bound from generated routes, against the dynamic program."""

import numpy as np
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.routes.bounds import labelling as prize_routes
from distcover.solvers.routes.bounds.route_generation import route_bounds
from distcover.solvers.routes.stops import Stops
from distcover.solvers.run import run
from tests.solvers.routes.brute_force import least_load
from tests.suite import random_graph


def bound_and_optimum(problem, aim):
    """`aim` times the optimum stands for the best cover's value, which the proof must not need."""
    stops = Stops(MinMaxInstance(problem))
    table = stops.measure(Deadline())
    best = least_load(table, stops.fleet)
    return max(
        route_bounds(table, stops.fleet, (0.0, aim * best), Deadline(), np.inf), default=0.0
    ), best


@pytest.mark.parametrize("remembered", [1, 8])
def test_it_never_passes_the_optimum_and_is_mostly_close(monkeypatch, remembered):
    monkeypatch.setattr(prize_routes, "_REMEMBERED", remembered)
    monkeypatch.setattr(prize_routes, "_MOST_LABELS", 20_000)
    ratios = []
    for seed in range(240):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, 11) if seed % 2 else dc.Graph.from_points(rng.random((11, 2)))
        roots = [None, [0], [0, 0, 1]][seed % 3]
        if graph.n < 5:
            continue
        problem = dc.MinMaxTour(graph, 3 if seed % 3 == 2 else int(rng.integers(2, 5)), roots)
        try:
            bound, best = bound_and_optimum(problem, rng.choice([1.0, 1.5]))
        except dc.InfeasibleError:
            continue
        assert bound <= best * (1 + 1e-14), seed
        ratios.append(bound / best if best else 1.0)
    assert len(ratios) > 180
    assert np.median(ratios) > 0.95


def test_coincident_stops_that_could_be_circled_for_ever_end_the_search():
    points = np.repeat([[0.0, 0.0], [3.0, 4.0], [3.0, -4.0]], [1, 12, 12], axis=0)
    result = run(dc.MinMaxTour(dc.Graph.from_points(points), 2, [0]), options={"iterations": 300})
    assert result.objective == 10
    labeller = prize_routes.Labeller(np.zeros((20, 20)), np.zeros(20))
    assert labeller.search(np.ones((2, 20)), np.ones(20), 5.0) is None


def test_auto_proves_a_small_round_of_visits_optimal():
    problem = dc.MinMaxTour(dc.generate("points", 18, 1), k=3)
    assert run(problem, options={"iterations": 3000}).status == "optimal"
