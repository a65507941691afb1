"""The published algorithms against brute force, and the pieces that their proofs rest on."""

import itertools

import numpy as np
import pytest

import distcover as dc
from distcover.kernels.edges import working_edges
from distcover.kernels.joins import cheapest_pairs
from distcover.solvers.node_cover.bounds.quick import lower_bound
from distcover.solvers.node_cover.forest import Forest
from distcover.solvers.papers import even
from distcover.solvers.papers.gorain.prize_trees import prize_tree
from distcover.solvers.registry import algorithms_for
from tests.solvers.node_cover.brute_force import optimum
from tests.solvers.node_cover.instances import COUNTS, MINMAX, random_problem, rescaled
from tests.suite import check_algorithm, check_all, graph_of, random_graph

SEARCHES = ("auto", "exact")


@pytest.mark.parametrize("name", MINMAX + COUNTS)
def test_against_brute_force(name):
    for seed in range(150 if name.startswith("weak") else 300):
        problem = random_problem(name, seed)
        best = optimum(problem)
        results = check_all(problem, best, skip=SEARCHES)
        if best is not None:
            assert problem.unit.certify(lower_bound(problem)) <= best
            assert name == "mixed-bounds" or all(result.guarantee for result in results.values())


@pytest.mark.parametrize("name", MINMAX + COUNTS)
def test_bounds_hold_when_a_point_set_keeps_only_some_edges(name, monkeypatch):
    monkeypatch.setattr("distcover.kernels.edges.ALL_PAIRS_UP_TO", 0)
    monkeypatch.setattr("distcover.kernels.edges._NEIGHBOURS", 1)
    for seed in range(40):
        problem = random_problem(name, seed, points=1.0)
        check_all(problem, optimum(problem), skip=SEARCHES)


def test_rooted_probes_search_again_when_few_distances_are_kept(monkeypatch):
    monkeypatch.setattr(even, "_STORED_DISTANCES", 2)
    for seed in range(100):
        problem = random_problem("minmax-tree", seed)
        check_algorithm(problem, "even", optimum(problem))


@pytest.mark.parametrize("name", MINMAX + COUNTS)
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_scaling_the_weights_only_scales_the_answer(name, scale):
    for seed in range(8):
        problem = random_problem(name, seed, points=0.0)
        for algorithm, entry in algorithms_for(name).items():
            if algorithm not in SEARCHES and entry.handles(problem):
                plain = dc.solve(problem, algorithm=algorithm).objective
                scaled = dc.solve(rescaled(problem, scale), algorithm=algorithm).objective
                assert scaled == pytest.approx(plain and plain * (scale if name in MINMAX else 1))


@pytest.mark.parametrize("name", MINMAX + COUNTS)
def test_an_expired_limit_leaves_a_true_answer(name):
    for seed in range(15):
        problem = random_problem(name, seed)
        best = optimum(problem)
        for algorithm, entry in algorithms_for(name).items():
            if best is not None and entry.handles(problem):
                result = dc.solve(problem, algorithm=algorithm, time_limit=1e-9)
                assert result.lower_bound <= best
                assert result.objective is not None or name == "mixed-bounds"
                assert not result.guarantee or result.objective <= result.guarantee * best * 1.0001


def test_each_round_probes_as_many_bounds_as_asked():
    problem = dc.MinMaxTree(dc.generate("delaunay", 200, 1), roots=[0, 1, 2, 3])
    wide = dc.solve(problem, algorithm="even", options={"probes": 9, "eps": 0.5})
    assert len({row.probe for row in wide.subproblems}) == 9
    fine = dc.solve(problem, algorithm="even", options={"probes": 1, "eps": 1e-6})
    assert len(fine.subproblems) > 15
    with pytest.raises(dc.InputError, match="probes"):
        dc.solve(problem, algorithm="even", options={"probes": 0})


def test_splitting_keeps_its_promises():
    for seed in range(20):
        graph = dc.generate("random", 60, seed)
        forest, size = Forest.minimum(60, working_edges(graph)), 100.0 + 10 * seed
        weights = forest.split(size)[0].weights
        assert (weights < 2 * size).all() and (weights < size).sum() == 1
        merged = forest.split(size, merged_size=2 * size)[0].weights
        assert merged.max() <= 2 * size and len(merged) <= max(1, weights.sum() // size)


def test_growth_meets_the_inequality_of_goemans_and_williamson():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, 8)
        edges = working_edges(graph)
        costs = edges.costs / max(1e-9, edges.costs.max(initial=0.0))
        prizes = np.append(0, rng.random(graph.n - 1) * (rng.random(graph.n - 1) < 0.7))
        kept = prize_tree(edges.tails, edges.heads, costs, prizes, 0)
        held = list({0, *edges.tails[kept], *edges.heads[kept]})
        assert len(held) == kept.sum() + 1
        best, waiting = 0.0, {frozenset([0]): 0.0}
        while waiting:
            best = min(best, *(cost - prizes[list(s)].sum() for s, cost in waiting.items()))
            grown = {}
            for nodes, cost in waiting.items():
                for u, v, step in zip(edges.tails, edges.heads, costs, strict=True):
                    if (u in nodes) != (v in nodes):
                        more = nodes | {u, v}
                        grown[more] = min(grown.get(more, np.inf), cost + step)
            waiting = grown
        assert costs[kept].sum() - 2 * prizes[held].sum() <= 2 * best + 1e-9


def test_pairing_is_the_cheapest():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        alone = np.minimum(1.0, rng.uniform(0.2, 1.4, 7))
        pairs = np.array([rng.choice(7, 2, replace=False) for _ in range(8)])
        choices = (list(c) for size in range(4) for c in itertools.combinations(range(8), size))
        disjoint = [c for c in choices if len(set(pairs[c].ravel())) == 2 * len(c)]
        gains = alone[pairs].sum(axis=1) - 1
        found = cheapest_pairs(alone, *pairs.T)
        assert sorted(found) in disjoint
        assert gains[found].sum() == pytest.approx(max(gains[c].sum() for c in disjoint), abs=1e-5)


def test_an_infeasible_problem_names_a_node_and_a_way_out():
    graph = graph_of([(0, 1, 2), (2, 3, 5)])
    for problem in dc.MinMaxTree(graph, k=1), dc.MinMaxTour(graph, roots=[0]):
        message = dc.solve(problem, algorithm="even").message
        assert "'2'" in message and "--largest-component" in message


def test_a_path_of_a_million_nodes():
    """Tenths do not add up exactly, so long parts also test the care taken over sums."""
    n = 1_000_000
    graph = dc.Graph(range(n), np.arange(n - 1), np.arange(1, n), np.full(n - 1, 0.1))
    options = {"probes": 1, "eps": 1.0}
    trees = dc.solve(dc.MinMaxTree(graph, roots=[0, n - 1]), algorithm="even", options=options)
    assert trees.lower_bound == pytest.approx(49_999.9)
    assert dc.solve(dc.BoundedTree(graph, 30_000), algorithm="gorain").lower_bound == 4
    assert dc.solve(dc.StrongPath(graph, [24_999.9]), algorithm="gorain").objective == 4
