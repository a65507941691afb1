"""Every edge cover algorithm against brute force, on seeded small graphs."""

from dataclasses import replace

import numpy as np
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.basics.metrics import Metric
from distcover.solvers.edge_cover import instance as instance_module
from distcover.solvers.edge_cover.bounds.quick import ascent_bounds
from distcover.solvers.registry import algorithms_for
from distcover.solvers.run import run
from tests.solvers.edge_cover.brute_force import PROBLEMS, optimum, random_problem, relaxation
from tests.suite import check_algorithm, graph_of

LP_ALGORITHMS = {
    dc.TreeCover: "nguyen",
    dc.TourCover: "nguyen",
    dc.DirectedTreeCover: "lp-rounding",
}


def stated_factor(problem, name):
    if name == "nguyen" and problem.name == "tree-cover":
        return 2 if problem.every_edge_required else 4
    if name == "spider-greedy":
        return pytest.approx(2 * sum(1 / k for k in range(1, max(2, problem.graph.n))))
    if problem.name == "directed-tree-cover":
        return None
    return 2 if name == "trimmed-mst" else 3


def handlers(problem):
    return [name for name, entry in algorithms_for(problem.name).items() if entry.handles(problem)]


def two_roots(problem, name):
    """The option that keeps factor and bound with less work, where there is one."""
    per_root = name == "nguyen" or (name == "konemann" and problem.shape == "tree")
    return {"roots": "pair"} if per_root and not problem.follows_arcs else {}


def check_with_factors(problem, all_roots=False):
    best = optimum(problem)
    for name in handlers(problem):
        options = {} if all_roots else two_roots(problem, name)
        result = check_algorithm(problem, name, best, **options)
        assert len(result.subproblems) <= (2 if options else problem.graph.n)
        if best is not None and name not in ("auto", "exact"):
            assert result.guarantee == stated_factor(problem, name), (name, result)


@pytest.mark.parametrize("block", range(7))
@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_algorithm_against_brute_force(kind, block):
    for seed in range(100 * block, 100 * block + 100):
        problem = random_problem(kind, seed, max_nodes=10 if seed % 10 == 0 else 7)
        check_with_factors(problem, all_roots=seed % 7 == 0)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_lp_values_are_those_of_the_enumerated_lp(kind):
    for seed in range(40):
        problem = random_problem(kind, seed, max_nodes=8)
        for row in run(problem, LP_ALGORITHMS[kind]).subproblems:
            assert row.lower_bound == pytest.approx(relaxation(problem, int(row.root)), abs=1e-7)


def test_unrooted_tour_lp_is_the_enumerated_one():
    compared = 0
    for seed in range(150):
        problem = random_problem(dc.TourCover, seed, max_nodes=8, everything=True)
        if optimum(problem) is not None and (value := relaxation(problem, None)) > 0:
            expected = problem.unit.certify(value)
            assert run(problem, "konemann").lower_bound == pytest.approx(expected), seed
            compared += 1
    assert compared > 50


def test_two_roots_keep_the_directed_bound_valid():
    for seed in range(100):
        problem = random_problem(dc.DirectedTreeCover, seed, everything=True)
        check_algorithm(problem, "spider-greedy", optimum(problem), roots="pair")


@pytest.mark.parametrize("kind", PROBLEMS)
def test_priced_complete_graphs(kind, monkeypatch):
    """With almost no edge listed at first, the rest must be priced in."""
    monkeypatch.setattr(instance_module, "LISTED_POINTS", 0)
    monkeypatch.setattr(instance_module, "_NEIGHBOURS", 1)
    monkeypatch.setattr("distcover.solvers.edge_cover.bounds.pricing._LISTED_NODES", 4)
    monkeypatch.setattr("distcover.solvers.edge_cover.bounds.pricing._FIRST_NEIGHBOURS", 1)
    for seed in range(24):
        rng = np.random.default_rng(seed)
        metric = Metric(rng.random((8, 2)) * 6, rounding=["none", "nearest"][seed % 2])
        graph = dc.Graph(list(range(8)), metric=metric)
        if seed % 3 == 0:
            directed = kind is dc.DirectedTreeCover
            pairs = [(u, v) for u in range(8) for v in range(8) if u < v or (directed and u > v)]
            graph = graph_of([(*pair, rng.integers(30)) for pair in pairs], directed=directed)
        some = {"terminals": [0, 1, 2], "required": [(3, 4), (5, 6)]}
        problem = kind(graph, **[{}, {"terminals": "all"}, some, some][seed % 4])
        check_with_factors(problem)
        row = run(problem, LP_ALGORITHMS[kind], options={"roots": "pair"}).subproblems[0]
        assert row.lower_bound == pytest.approx(relaxation(problem, int(row.root)), abs=1e-7)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_scaling_the_weights_only_scales_the_answer(kind):
    for seed in range(20):
        problem = random_problem(kind, seed, max_nodes=12)
        for name in handlers(problem):
            options = {"iterations": 200} if name == "auto" else two_roots(problem, name)
            plain = run(problem, name, options=options)
            for factor in (1e-9, 1e9):
                graph = replace(problem.graph, weights=problem.graph.weights * factor)
                scaled = run(kind(graph, **problem.parameters), name, options=options)
                assert (scaled.status, scaled.guarantee) == (plain.status, plain.guarantee)
                assert [part.edges for part in scaled.parts] == [part.edges for part in plain.parts]
                if plain.parts:
                    assert scaled.lower_bound / factor == pytest.approx(plain.lower_bound)


@pytest.mark.parametrize("kind", PROBLEMS)
@pytest.mark.parametrize("limit", [1e-6, 0.003, 0.03])
def test_a_run_cut_short_still_has_a_cover_and_a_true_bound(kind, limit):
    graph = dc.generate("directed" if kind is dc.DirectedTreeCover else "delaunay", 40, 3)
    problem = kind(graph)
    best = run(problem, "exact")
    assert best.status == "optimal"
    for name in algorithms_for(problem.name):
        result = run(problem, name, time_limit=limit)
        assert result.lower_bound <= best.objective <= result.objective * (1 + 1e-12), name
        assert result.objective <= (result.guarantee or np.inf) * best.objective, name


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_bound_of_a_run_that_has_no_time_left_is_true(kind):
    bounds = []
    for seed in range(80):
        problem = random_problem(kind, seed)
        if (best := optimum(problem)) is not None:
            instance = instance_module.prepare(problem)
            bounds.append(max(ascent_bounds(instance, Deadline(0.0)), default=0) * instance.scale)
            assert bounds[-1] <= best * (1 + 1e-9)
    assert max(bounds) > 0
