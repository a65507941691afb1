"""The shared kernels against NetworkX, on multigraphs with zero weights and loops."""

import signal
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from distcover.basics.arrays import nodes_along, ordering, places_among, renumbered
from distcover.basics.clock import Deadline
from distcover.basics.metrics import Metric
from distcover.kernels.euler import christofides_order, euler_tour
from distcover.kernels.forests import components, rooted_forest, spanning_forest
from distcover.kernels.highs import Model
from distcover.kernels.joins import minimum_join
from distcover.kernels.paths import Network
from distcover.kernels.points import spanning_edges


def multigraphs(count=60, connected=False):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        n, m = int(rng.integers(2, 14)), int(rng.integers(0, 30))
        tails, heads = rng.integers(0, n, (2, m))
        if connected:
            tails, heads = np.append(tails, np.arange(n - 1)), np.append(heads, np.arange(1, n))
        costs = rng.integers(0, 6, len(tails)).astype(float)
        oracle = nx.MultiGraph()
        oracle.add_nodes_from(range(n))
        oracle.add_weighted_edges_from(zip(tails.tolist(), heads.tolist(), costs, strict=True))
        yield n, tails, heads, costs, oracle


@pytest.mark.parametrize("scale", [1, 2**59])
@pytest.mark.parametrize("count", [0, 1, 8, 30_000])
def test_keys_are_ordered_renumbered_and_found_as_numpy_does_it(count, scale):
    keys, first, second = np.random.default_rng(count).integers(0, [[15], [3], [3]], (3, count))
    keys *= scale
    assert ordering(keys).tolist() == keys.argsort(kind="stable").tolist()
    assert ordering(keys, first, second).tolist() == np.lexsort((second, first, keys)).tolist()
    assert list(map(list, renumbered(keys))) == list(map(list, np.unique(keys, False, True)))
    among = np.arange(0, 15, 2) * scale
    assert places_among(among, keys).tolist() == np.searchsorted(among, keys).tolist()


def test_forests_and_components():
    for n, tails, heads, costs, oracle in multigraphs():
        forest = spanning_forest(n, tails, heads, costs)
        pieces = nx.number_connected_components(oracle)
        assert costs[forest].sum() == nx.minimum_spanning_tree(oracle).size("weight")
        assert len(forest) == n - pieces
        assert components(n, tails, heads).max() + 1 == pieces
        rooted = rooted_forest(n, tails[forest], heads[forest], np.arange(n))
        assert sorted(rooted.order) == list(range(n))
        assert (rooted.parent < 0).sum() == pieces


def test_shortest_paths_take_the_lightest_parallel_edge():
    for n, tails, heads, costs, oracle in multigraphs(connected=True):
        network = Network(n, tails, heads, costs)
        distance = dict(nx.all_pairs_dijkstra_path_length(oracle))
        regions = network.regions(np.array([0]))
        for node in range(n):
            assert costs[regions.path_edges(np.array([node]))].sum() == distance[0][node]
        stops = np.tile([0, n - 1, n - 1, 1], 5)
        legs = [distance[a][b] for a, b in nx.utils.pairwise(stops)]
        assert costs[network.walk_through(stops)].sum() == sum(legs)


def test_join_weighs_as_much_as_the_minimum_matching():
    for n, tails, heads, costs, oracle in multigraphs(connected=True):
        odd = np.arange(n - n % 2)[: 2 * (1 + n // 3)]
        distance = dict(nx.all_pairs_dijkstra_path_length(oracle))
        closure = nx.Graph((a, b, {"weight": distance[a][b]}) for a, b in combinations(odd, 2))
        join = minimum_join(n, tails, heads, costs, odd)
        degrees = np.bincount(np.append(tails[join], heads[join]), minlength=n)
        assert np.flatnonzero(degrees % 2).tolist() == odd.tolist()
        assert costs[join].sum() == sum(distance[a][b] for a, b in nx.min_weight_matching(closure))


@pytest.mark.parametrize("n", [200, 30_000])
def test_a_join_along_a_long_way_does_not_overflow_the_matcher(n):
    nodes = np.arange(n)
    join = minimum_join(n, nodes, np.roll(nodes, -1), np.ones(n), np.array([0, n // 2 - 1]))
    assert sorted(join) == list(range(n // 2 - 1))


def test_a_walk_on_a_large_graph_with_a_hub_takes_shortest_paths():
    oracle, rng = nx.barabasi_albert_graph(400, 2, seed=1), np.random.default_rng(0)
    tails, heads = np.array(oracle.edges).T
    network = Network(400, tails, heads, rng.integers(0, 9, len(tails)).astype(float))
    stops = rng.permutation(400)
    walk = network.walk_through(stops)
    assert network.costs[walk].sum() == network.distances(stops[:-1])[range(399), stops[1:]].sum()
    assert set(nodes_along(stops[0], tails[walk], heads[walk])) == set(stops)


def test_tours_take_every_edge_and_stop():
    for n, tails, heads, costs, _ in multigraphs(connected=True):
        both = np.tile(tails, 2), np.tile(heads, 2)
        nodes, edges = euler_tour(n, *both, 1)
        assert sorted(edges) == list(range(2 * len(tails)))
        assert nodes[0] == nodes[-1] == 1
        assert (nodes[:-1] + nodes[1:] == both[0][edges] + both[1][edges]).all()
        stops = np.arange(n)[::-2].copy()
        order = christofides_order(Network(n, tails, heads, costs), stops)
        assert order[0] == stops[0]
        assert sorted(order) == sorted(stops)


@pytest.mark.parametrize("kind", ["euclidean", "manhattan", "maximum", "haversine"])
def test_spanning_tree_of_clustered_and_repeated_points(kind):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        centres = rng.integers(0, 60, (6, 2))
        points = centres[rng.integers(0, 6, 150)] + rng.integers(0, 4, (150, 2))
        metric = Metric(points, kind)
        first, second = np.triu_indices(150, 1)
        lengths = metric.between(first, second)
        edges = spanning_edges(metric)
        assert len(edges) == 149
        assert metric.between(edges // 150, edges % 150).sum() == pytest.approx(
            lengths[spanning_forest(150, first, second, lengths)].sum()
        )


def test_model_solves_a_relaxation_and_its_integer_program():
    model = Model()
    model.add_columns(np.ones(3), 0, 1)
    model.add_rows(1 - np.eye(3), 1)
    relaxed = model.solve_lp(Deadline(30))
    assert relaxed.values.sum() == relaxed.duals.sum() == pytest.approx(1.5)
    model.set_integer(np.arange(3))
    whole = model.solve_mip(Deadline(30), start=np.ones(3))
    assert (whole.status, whole.bound) == ("optimal", pytest.approx(2))


def test_ctrl_c_inside_the_integer_solver_is_not_swallowed():
    rng = np.random.default_rng(0)
    model = Model()
    model.add_columns(np.ones(300), 0, 1)
    model.add_rows((rng.random((200, 300)) < 0.05).astype(float), 1)
    model.set_integer(np.arange(300))
    with pytest.raises(KeyboardInterrupt):
        model.solve_mip(Deadline(60), on_solution=lambda _: signal.raise_signal(signal.SIGINT))
