from dataclasses import replace

import numpy as np
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.check.covers import check_cover
from distcover.solvers.edge_cover.building import quick_cover
from distcover.solvers.edge_cover.instance import prepare
from distcover.solvers.edge_cover.search.tours import search_tours
from distcover.solvers.routes import measuring
from tests.solvers.edge_cover.brute_force import optimum, random_problem


def values(problem, iterations, deadline=None):
    """The checked weights of the first tour and of each one that the search yields."""
    instance = prepare(problem)
    start = quick_cover(instance, int(instance.roots[0]))
    rng = np.random.default_rng(0)
    tours = start, *search_tours(instance, start, rng, deadline or Deadline(), iterations)
    return [check_cover(problem, [tour]).objective for tour in tours]


@pytest.mark.parametrize("stored", [True, False])
def test_small_graphs_reach_their_optimum(monkeypatch, stored):
    if not stored:
        monkeypatch.setattr(measuring, "MATRIX_STOPS", 0)
    for seed in range(120):
        problem = random_problem(dc.TourCover, seed, max_nodes=9)
        if (best := optimum(problem)) is not None:
            found = values(problem, 500)
            assert found == sorted(found, reverse=True), seed
            assert found[-1] == pytest.approx(best), seed


def test_scaling_the_weights_changes_nothing():
    graph = dc.generate("delaunay", n=150, seed=1)
    scaled = replace(graph, weights=graph.weights * 1e-7)
    plain = values(dc.TourCover(graph), 5000)
    assert plain[-1] < 0.95 * plain[0]
    assert values(dc.TourCover(scaled), 5000) == pytest.approx(np.array(plain) * 1e-7, rel=1e-9)


def test_a_large_point_set_on_a_circle_is_walked_round():
    angles = np.random.default_rng(0).permutation(4000) * 2 * np.pi / 4000
    graph = dc.Graph.from_points(np.column_stack((np.cos(angles), np.sin(angles))))
    found = values(dc.TourCover(graph, root=17, terminals="all"), 2000)
    assert found[-1] == pytest.approx(2 * np.pi, rel=1e-5)


def test_it_yields_nothing_after_the_deadline():
    assert len(values(dc.TourCover(dc.generate("delaunay", n=50)), None, Deadline(0))) == 1
