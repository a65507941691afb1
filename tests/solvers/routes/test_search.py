import itertools

import numpy as np
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.basics.metrics import Metric
from distcover.kernels.paths import Network
from distcover.solvers.routes import measuring
from distcover.solvers.routes.distances import MATRIX, distances
from distcover.solvers.routes.search import annealing
from distcover.solvers.routes.search.annealing import Duties, RouteSearch, Schedule, _listed
from distcover.solvers.routes.search.merging import merged
from distcover.solvers.routes.search.routing import Routing
from distcover.solvers.routes.search.splitting import relocate_route, split_route
from distcover.solvers.routes.stops import Stops
from distcover.solvers.routes.travel import Travel


def all_distances(space, size):
    return distances(space, *np.divmod(np.arange(size * size), size)).reshape(size, size)


def lengths(space, found):
    return [distances(space, route, np.roll(route, -1)).sum() for route in found]


def point_space(points, depots=(), kind="euclidean"):
    graph = dc.Graph(list(range(len(points))), metric=Metric(points, kind))
    places = np.array([*range(len(points)), *depots])
    return measuring.on_points(graph, places, len(points), Deadline())


def grid(side, rng):
    nodes = np.arange(side * side).reshape(side, side)
    tails, heads = np.append(nodes[:-1], nodes[:, :-1]), np.append(nodes[1:], nodes[:, 1:])
    return Network(side * side, tails, heads, rng.integers(1, 9, len(tails)).astype(float))


@pytest.mark.parametrize("kind", ["euclidean", "manhattan", "maximum", "haversine"])
def test_measured_distances_match_the_metric_up_to_its_unit(monkeypatch, kind):
    points = np.random.default_rng(0).uniform(-80, 80, (30, 2))
    stored = point_space(points, kind=kind)
    monkeypatch.setattr(measuring, "MATRIX_STOPS", 0)
    measured = point_space(points, kind=kind)
    unit = stored.gaps[0, 0] / measured.gaps[0, 0]
    assert measured.rule != MATRIX
    assert all_distances(measured, 30) * unit == pytest.approx(stored.matrix)
    assert measured.gaps * unit == pytest.approx(stored.gaps[:, : measured.gaps.shape[1]])


def test_hubs_are_exact_nearby_and_never_too_short(monkeypatch):
    monkeypatch.setattr(measuring, "MATRIX_STOPS", 0)
    monkeypatch.setattr(measuring, "_HUBS", 10)
    network, places = grid(12, np.random.default_rng(0)), np.append(np.arange(1, 144), [0, 0])
    space = measuring.on_network(network, places, 143, Deadline())
    true, known = network.distances(places)[:, places], all_distances(space, 145)
    assert (known >= true).all() and (known == known.T).all() and np.isfinite(known).all()
    assert (space.gaps == np.sort(true[:143, :143])[:, 1:25]).all()
    assert (np.take_along_axis(known[:143], space.near, 1) == space.gaps).all()


def test_a_dense_graph_gets_its_shortest_paths():
    tails, heads = np.triu_indices(140, 1)
    network = Network(140, tails, heads, np.random.default_rng(0).random(len(tails)))
    places = np.arange(140)[::-1]
    space = measuring.on_network(network, places, 140, Deadline())
    assert space.matrix == pytest.approx(network.distances(places)[:, places])
    assert measuring.on_network(network, places, 140, Deadline(0)) is None


@pytest.mark.parametrize(("tours", "depots"), [(1, []), (4, []), (3, [0, 0, 0]), (3, [0, 5, 9])])
@pytest.mark.parametrize("size", [2, 3, 5, 11, 90])
def test_routes_stay_a_partition_and_the_record_is_their_length(monkeypatch, size, tours, depots):
    monkeypatch.setattr(annealing, "_FEW_STOPS", 1)
    rng = np.random.default_rng(size)
    space = point_space(rng.integers(0, 30, (size, 2)), [depot % size for depot in depots])
    start = np.array_split(rng.permutation(size), tours)
    if depots:
        start = [np.append(size + tour, route) for tour, route in enumerate(start)]
    search = RouteSearch(space, start, rng)
    for _ in search.anneal(Schedule(4000, repeatable=True), Deadline()):
        for found in (current(search), search.best()):
            assert sorted(np.concatenate(found)) == list(range(size + len(depots)))
            assert not depots or [route[0] for route in found] == [size, size + 1, size + 2]
        assert search.record == pytest.approx(max(lengths(space, search.best())))
    assert search.record <= max(lengths(space, start)) * (1 + 1e-12)


def test_it_finds_the_perfect_tour_of_a_lattice():
    rng = np.random.default_rng(0)
    space = point_space(np.array(list(itertools.product(range(12), repeat=2))))
    search = RouteSearch(space, [rng.permutation(144)], rng)
    for _ in search.anneal(Schedule(40_000, repeatable=True), Deadline()):
        pass
    assert search.record == pytest.approx(144)


def test_a_route_is_relocated_to_the_cluster_that_needs_it():
    line = np.array([0, 1, 2, 3, 100, 110, 120, 130])
    space = point_space(np.column_stack((line, np.zeros(8))))
    found = relocate_route(
        space, np.split(np.arange(8), [2, 4]), np.zeros(8), np.random.default_rng(0)
    )
    assert sorted(np.concatenate(found)) == list(range(8)) and len(found) == 3
    assert [0, 1, 2, 3] in map(sorted, found) and max(lengths(space, found)) < 60


def test_splitting_gives_each_cluster_its_own_depot():
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    space = point_space(np.vstack([square + 50 * cluster for cluster in range(3)]), [8, 0, 4])
    found = split_route(space, np.arange(12), np.arange(12, 15), Duties(sizes=np.ones(3)))
    assert [sorted(route) for route in found] == [
        [8, 9, 10, 11, 12],
        [0, 1, 2, 3, 13],
        [4, 5, 6, 7, 14],
    ]
    assert lengths(space, found) == [4, 4, 4]


def current(search):
    return _listed(search._stops["after"].copy(), search._routes["head"].copy())


def test_merging_takes_the_better_side_of_each_difference():
    turns = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    ring = dc.Graph.from_points(np.column_stack((np.cos(turns), np.sin(turns))))
    stops = Stops(Travel(dc.MinMaxTour(ring, 2, roots=[0])))
    routing = Routing(stops.measure(Deadline()), stops.fleet)
    best = [np.append(29, np.arange(29)), np.array([30])]
    first, second = ([route.copy() for route in best] for _ in range(2))
    first[0][5:8], second[0][20:24] = best[0][7:4:-1], best[0][23:19:-1]
    found = merged(routing, first, second, Deadline())
    assert routing.loads(found) == pytest.approx(routing.loads(best))


def test_merged_routes_serve_every_stop_and_are_hardly_longer_than_either():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        graph, given = dc.Graph.from_points(rng.random((12, 2))), {"service": 0.1 * (seed % 2)}
        stops = Stops(Travel(dc.MinMaxTour(graph, roots=[0, 0, 1], shifts=[2, 3, 4], **given)))
        routing = Routing(stops.measure(Deadline()), stops.fleet)
        orders = [rng.permutation(10)]
        orders.append(np.where(orders[0] < 4, (orders[0] + 1) % 4, orders[0]))
        cuts = np.sort(rng.integers(11, size=2))
        sides = [list(map(np.append, range(10, 13), np.split(order, cuts))) for order in orders]
        found = merged(routing, *sides, Deadline())
        assert [route[0] for route in found] == [10, 11, 12]
        assert sorted(np.concatenate(found)) == list(range(13))
        assert routing.loads(found).max() <= 1.002 * min(routing.loads(s).max() for s in sides)
