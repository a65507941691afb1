"""The edge covers' kernels and bounds against plain versions, beyond the sizes of brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.check.covers import check_cover
from distcover.kernels.minimum_cut import minimum_cut
from distcover.solvers.edge_cover.arborescence import minimum_arborescence
from distcover.solvers.edge_cover.bounds.clique_lp import bounds_by_all_nodes
from distcover.solvers.edge_cover.bounds.lagrangian import lagrangian_steps
from distcover.solvers.edge_cover.bounds.quick import lower_bound
from distcover.solvers.edge_cover.building import quick_cover
from distcover.solvers.edge_cover.instance import prepare
from distcover.solvers.edge_cover.search.trees import search_trees
from distcover.solvers.papers.hibi_fujito import merge_groups
from distcover.solvers.papers.konemann import improving_nodes
from distcover.solvers.papers.nguyen_directed import Dual
from distcover.solvers.run import run
from tests.solvers.edge_cover.brute_force import optimum, random_problem


def real_digraph(n, seed):
    graph = dc.generate("directed", n, seed, degree=3)
    weights = np.random.default_rng(seed).random(graph.m)
    return dc.Graph(graph.names, graph.tails, graph.heads, weights, directed=True)


def test_arborescence_is_minimum():
    for seed in range(40):
        graph = real_digraph(25, seed)
        tails, heads, costs = graph.tails, graph.heads, graph.weights[0]
        oracle = nx.MultiDiGraph()
        oracle.add_weighted_edges_from(
            arc for arc in zip(tails, heads, costs, strict=True) if arc[1]
        )
        arcs = minimum_arborescence(25, tails, heads, costs, 0)
        assert sorted(heads[arcs]) == list(range(1, 25))
        expected = nx.minimum_spanning_arborescence(oracle).size("weight")
        assert costs[arcs].sum() == pytest.approx(expected)


def test_the_cut_costs_what_flows():
    for seed in range(40):
        graph, rng = real_digraph(40, seed), np.random.default_rng(seed)
        supply, demand = rng.random((2, 40)) * (rng.random((2, 40)) < 0.4) * 3
        flow, side, _ = minimum_cut(graph.tails, graph.heads, graph.weights[0], supply, demand)
        crossing = graph.weights[0][side[graph.tails] & ~side[graph.heads]].sum()
        assert flow == pytest.approx(crossing + supply[~side].sum() + demand[side].sum())


def test_no_steiner_node_improves_the_local_optimum():
    added = 0
    for seed in range(15):
        instance = prepare(dc.TreeCover(dc.generate("delaunay", 30, seed)))
        distance, terminals = instance.network.distances(np.arange(30)), np.arange(10)

        def span(extra, distance=distance):
            pairs = combinations([*range(10), *extra], 2)
            closure = nx.Graph((a, b, {"weight": distance[a, b]}) for a, b in pairs if a < 10)
            return nx.minimum_spanning_tree(closure)

        extra = improving_nodes(distance[:10], terminals).tolist()
        tree, added = span(extra), added + len(extra)
        assert all(tree.degree(node) >= 3 for node in extra)
        for node in set(range(10, 30)) - set(extra):
            assert span([*extra, node]).size("weight") >= tree.size("weight") - 1e-9
    assert added > 5


def plain_spider_cost(distance, members):
    """What the greedy pays when every spider is priced from the full distance matrix."""
    leader, total = {node: node for node in members}, 0.0
    while others := sorted(set(leader.values()) - {0}):
        offers = []
        for centre in range(len(distance)):
            host = centre if centre in leader else min(members, key=lambda t: distance[t, centre])
            legs = sorted((distance[centre, h], h) for h in others if h != leader[host])
            for count in range(1, len(legs) + 1):
                cost = distance[host, centre] + sum(length for length, _ in legs[:count])
                offers.append((cost / count, cost, leader[host], [h for _, h in legs[:count]]))
        _, cost, host, joined = min(offers)
        leader, total = {v: host if h in joined else h for v, h in leader.items()}, total + cost
    return total


def test_spiders_cost_no_more_than_the_plain_greedy_pays():
    ratios = []
    for seed in range(25):
        instance = prepare(dc.DirectedTreeCover(real_digraph(25, seed), root="0"))
        dual = Dual(instance, 0)
        dual.enter_pairs()
        members = dual.entered_nodes() | (np.arange(25) == 0)
        # A little noise on the tight arcs leaves the greedy no ties to break.
        costs = dual.reduced + 1e-6 * np.random.default_rng(seed).random(instance.m)
        matrix = np.full((25, 25), np.inf)
        matrix[instance.tails, instance.heads] = costs + 1e-7
        plain = plain_spider_cost(floyd_warshall(matrix), np.flatnonzero(members).tolist())
        bought = merge_groups(
            instance.entering, instance.heads, costs + 1e-7, members, 0, Deadline()
        )
        ratios.append((costs[bought] + 1e-7).sum() / plain)
    # Paths may share arcs, which the plain greedy pays for again.
    assert max(ratios) == pytest.approx(1)


def test_lagrangian_bound_is_valid_and_often_tight():
    ratios = []
    for seed in range(150):
        problem = random_problem(dc.TreeCover, seed, max_nodes=9, everything=True)
        if best := optimum(problem):
            instance = prepare(problem)
            *_, last = lagrangian_steps(instance, 1.1 * best / instance.scale)
            ratios.append(last.bound * instance.scale / best)
    assert max(ratios) <= 1 + 1e-9
    assert np.median(ratios) > 0.95


@pytest.mark.parametrize("family", ["delaunay", "directed", "random"])
@pytest.mark.parametrize("terminals", [None, range(0, 80, 7)])
def test_annealing_alone_comes_near_the_optimum(family, terminals):
    kind = dc.DirectedTreeCover if family == "directed" else dc.TreeCover
    problem = kind(dc.generate(family, 80, 1), terminals=terminals)
    instance = prepare(problem)
    start = quick_cover(instance, int(instance.roots[-1]))
    trees = [start, *search_trees(instance, start, np.random.default_rng(0), Deadline(), 60_000)]
    values = [check_cover(problem, [tree]).objective for tree in trees]
    assert values == sorted(values, reverse=True)
    assert values[-1] <= 1.02 * run(problem, "exact").objective


def test_auto_on_a_renumbered_graph_answers_in_the_users_numbers():
    problem = dc.TreeCover(dc.generate("delaunay", 7000, 1), root="5")
    result = run(problem, options={"iterations": 1000})
    assert (result.parts[0].root, result.guarantee) == ("5", 2)
    assert result.gap < 0.08


@pytest.mark.parametrize("kind", [dc.TreeCover, dc.TourCover])
def test_auto_covers_all_pairs_of_a_point_set_too_large_to_list(kind):
    problem = kind(dc.generate("points", 2500, 1))
    assert run(problem, options={"iterations": 25}).gap < (0.01 if kind is dc.TreeCover else 0.25)
    with pytest.raises(dc.UnsupportedError, match="--sparsify"):
        run(problem, "nguyen")


def test_counted_runs_repeat():
    problem = dc.TreeCover(dc.generate("delaunay", 300, 2))
    first, second = (run(problem, seed=4, options={"iterations": 150}) for _ in range(2))
    assert first.parts[0].edges == second.parts[0].edges
    assert first.lower_bound == second.lower_bound


@pytest.mark.parametrize(
    ("kind", "family", "name"),
    [
        (dc.TreeCover, "delaunay", "nguyen"),
        (dc.TourCover, "random", "nguyen"),
        (dc.DirectedTreeCover, "directed", "lp-rounding"),
    ],
)
def test_a_root_has_the_same_bound_from_the_first_roots_basis_as_alone(kind, family, name):
    graph = dc.generate(family, 30, 1)
    later = run(kind(graph), name).subproblems[1::4]
    assert len(later) > 3
    for call in later:
        (alone,) = run(kind(graph, root=call.root), name).subproblems
        assert call.lower_bound == pytest.approx(alone.lower_bound, rel=1e-7)


@pytest.mark.parametrize("name", ["auto", "konemann"])
def test_a_long_corridor_is_walked_there_and_back(name):
    assert run(dc.TourCover(nx.path_graph(300)), name).objective == 2 * 297


@pytest.mark.parametrize(("kind", "least"), [(dc.TreeCover, 50), (dc.TourCover, 100)])
def test_terminals_in_two_far_clusters_bound_a_point_sets_cover(kind, least):
    points = np.random.default_rng(0).random((200, 2)) + np.repeat([[0, 0], [101, 0]], 100, axis=0)
    problem = kind(dc.Graph.from_points(points), terminals=range(0, 200, 4))
    assert least <= lower_bound(problem) <= run(problem, options={"iterations": 10}).objective


def test_the_tour_of_all_nodes_bounds_the_tour_of_all_edges_closely():
    for seed in range(3):
        rng = np.random.default_rng(seed)
        weights = np.triu(rng.integers(1, 50, (14, 14)), 1)
        matrix, points = dc.Graph.from_numpy(weights + weights.T), dc.generate("points", 14, seed)
        for problem in (dc.TourCover(matrix), dc.TourCover(points)):
            instance, best = prepare(problem), run(problem, "exact").objective
            bound = max(bounds_by_all_nodes(instance, best / instance.scale, Deadline()))
            assert 0.5 * best < bound * instance.scale <= best
    large = run(dc.TourCover(dc.generate("points", 200, 1)), options={"iterations": 300})
    assert large.gap < 0.07
