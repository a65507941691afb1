"""The ways in which large point sets are solved, on sets small enough for brute force."""

import numpy as np
import pytest

import distcover as dc
from distcover.basics.metrics import Metric
from distcover.kernels import edges
from distcover.solvers.auto import edge_covers, route_recipe
from distcover.solvers.edge_cover import instance
from distcover.solvers.routes import measuring, stops
from distcover.solvers.routes.search import annealing
from distcover.solvers.run import run
from tests.solvers.edge_cover import brute_force as edge_brute_force
from tests.solvers.node_cover import brute_force as node_brute_force
from tests.solvers.routes import brute_force as route_brute_force


def graph_of(points, kind="euclidean", rounding="none"):
    return dc.Graph(
        list(range(len(points))), metric=Metric(np.array(points, float), kind, rounding)
    )


def far_apart(n):
    """Whole distances along a line, of which the longest is computed a little too long."""
    return graph_of(np.outer([0, 13_097_617, *range(1, n - 1)], [20, 21]), rounding="up")


def opposite(n, rng):
    """Two points almost opposite on the globe, and the rest on the way."""
    ends = [[0, 0], [180 - rng.uniform(0, 3e-6), 0]]
    return graph_of(ends + [[east, 0] for east in rng.uniform(60, 120, n - 2)], "haversine")


def underflowing(n):
    return graph_of(np.outer([0, n - 1, *range(1, n - 1)], [1e-162, 0]))


@pytest.mark.parametrize("name", ["minmax-tour", "minmax-path", "tour-cover", "tree-cover"])
def test_no_bound_passes_a_detour_that_rounding_error_makes_shorter(name):
    rng = np.random.default_rng(0)
    for graph in (far_apart(160), underflowing(160), *(opposite(160, rng) for _ in range(8))):
        problem = dc.problems.PROBLEMS[name](
            graph, terminals=[0, 1], **({"k": 1} if "minmax" in name else {})
        )
        shortest = route_brute_force.shortest_paths(problem)[0, 1]
        bound = run(problem, options={"iterations": 5}).lower_bound
        assert bound <= shortest * (2 if problem.shape == "tour" else 1)


@pytest.fixture
def everything_is_large(monkeypatch):
    for module, names, value in (
        (edges, ["ALL_PAIRS_UP_TO"], 0),
        (edges, ["_NEIGHBOURS"], 2),
        (instance, ["LISTED_POINTS"], 0),
        (instance, ["_NEIGHBOURS"], 1),
        (stops, ["_DETOUR_POINTS"], 0),
        (route_recipe, ["_SUBSET_WORK"], 0),
        (annealing, ["_FEW_STOPS"], 1),
        (edge_covers, ["_TINY_NODES", "_LAGRANGIAN_NODES"], 4),
    ):
        for name in names:
            monkeypatch.setattr(module, name, value)


def random_points(rng, seed):
    if seed % 8 > 4:
        return [far_apart(7), opposite(7, rng), underflowing(7)][seed % 8 - 5]
    kind, rounding = rng.choice(["euclidean", "manhattan"]), rng.choice(["none", "nearest", "up"])
    return graph_of(rng.random((7, 2)) * rng.choice([3, 100]), str(kind), str(rounding))


def cases(graph, rng):
    terminals = [None, [0, 1], [0, 1, 2, 3]][rng.integers(3)]
    k, reach = int(rng.integers(1, 4)), float(graph.edge_weights(graph.all_edges()).max())
    yield dc.TourCover(graph, terminals=terminals), edge_brute_force
    yield dc.TreeCover(graph, terminals=terminals), edge_brute_force
    yield dc.MinMaxTree(graph, k), node_brute_force
    yield dc.BoundedTree(graph, reach / 2), node_brute_force
    yield dc.MinMaxTour(graph, k, [0], terminals), route_brute_force
    yield dc.MinMaxPath(graph, k, terminals=terminals, service=reach / 4), route_brute_force
    yield dc.BoundedTour(graph, 2.1 * reach, [0], terminals), route_brute_force


@pytest.mark.parametrize("stand_in", [False, True])
def test_bounds_with_every_size_limit_lowered(monkeypatch, everything_is_large, stand_in):
    if stand_in:
        monkeypatch.setattr(edge_covers, "_CHOOSING_POINTS", 0)
        monkeypatch.setattr(measuring, "MATRIX_STOPS", 0)
    for seed in range(32):
        rng = np.random.default_rng([seed, stand_in])
        monkeypatch.setattr(instance, "LISTED_POINTS", 100 * (seed % 3 == 0))
        for problem, brute_force in cases(random_points(rng, seed), rng):
            result, best = run(problem, options={"iterations": 200}), brute_force.optimum(problem)
            assert result.lower_bound <= best * (1 + 1e-14) <= result.objective * (1 + 1e-12), (
                seed,
                problem,
            )
