"""Fill the table of distances: a matrix if one is affordable, else stand-ins."""

import math
from dataclasses import replace

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats, frozen, ints, marked
from distcover.basics.clock import Deadline
from distcover.basics.metrics import Metric
from distcover.graph import HOPS, Graph
from distcover.kernels.adjacency import Costed
from distcover.kernels.contraction import core_of
from distcover.kernels.euler import euler_tour, first_visits
from distcover.kernels.forests import components, spanning_forest
from distcover.kernels.jit import kernel
from distcover.kernels.paths import Network
from distcover.kernels.points import kd_tree
from distcover.kernels.primitives import Heap, heap_pop, heap_push, new_heap
from distcover.solvers.routes import distances
from distcover.solvers.routes.distances import Distances

#: The most stops whose distances are all stored.
MATRIX_STOPS = 3200

_NEAR, _DIRECTIONS = 24, 5
_CACHED_STOPS = 500
#: The work of a matrix of shortest paths, in edges scanned, that takes a few seconds.
MATRIX_WORK = 500_000_000
WORK_PER_SECOND = 2e8
_NODE_WORK = 40
#: With so many sources it pays to shrink the network first, which saves up to this factor.
_MANY_SOURCES, _CORE_GAIN = 100, 12
_SLICE_WORK = 20_000_000
_HUBS, _EXACT_HUBS = 1024, 8
#: The search for a stop's nearest others follows only this many of each node's cheapest edges.
_BRANCHING = 64
#: Hubs are joined as if every arc went both ways. On arcs, ways are taken as so much longer.
_ONE_WAY_DETOUR = 1.25

_Room = tuple[Ints, Ints, Floats, Heap]


def local_order(network: Network, nodes: Ints) -> Ints:
    """The nodes in an order in which near stops share caches."""
    return nodes if len(nodes) <= _CACHED_STOPS else tree_order(network, nodes)


def tree_order(network: Network, nodes: Ints) -> Ints:
    """The nodes as a walk round a spanning tree meets them."""
    n = network.n
    # The extra node n joins the components.
    tails, heads = np.append(network.tails, nodes), np.append(network.heads, np.full(len(nodes), n))
    tree = spanning_forest(
        n + 1, tails, heads, np.append(network.costs, np.full(len(nodes), np.inf))
    )
    walk = euler_tour(n + 1, np.tile(tails[tree], 2), np.tile(heads[tree], 2), n)[0]
    return first_visits(walk[marked(n + 1, nodes)[walk]])


def on_network(
    network: Network, places: Ints, count: int, deadline: Deadline, work: float = MATRIX_WORK
) -> Distances | None:
    """Shortest-path distances between nodes, the first `count` distinct. None if time runs out.

    They are a matrix if that takes no more than `work`.
    """
    core, kept = network, places
    are_few = _MANY_SOURCES <= len(places) <= min(MATRIX_STOPS, network.n // 4)
    if are_few and _SLICE_WORK < _matrix_work(network, len(places)) / _CORE_GAIN <= work:
        core, kept = core_of(network, places, deadline.share(0.3))
    if _has_matrix(core, kept, work):
        matrix = shortest_paths(core, kept, deadline)
        return None if matrix is None else from_matrix(matrix, count, not network.directed)
    pairs = network.n * (network.n - 1) / (1 if network.directed else 2)
    if len(places) <= MATRIX_STOPS and len(network.costs) >= pairs:
        direct = _direct(network)[np.ix_(places, places)]
        if np.isfinite(direct).all():
            return from_matrix(direct, count, not network.directed)._replace(exact=False)
    return _by_hubs(network, places, count, deadline)


def _has_matrix(network: Network, places: Ints, work: float) -> bool:
    sources = len(distinct(places))
    affordable = _matrix_work(network, sources) <= work or sources <= 2 * _NEAR
    return len(places) <= MATRIX_STOPS and affordable


def on_points(graph: Graph, places: Ints, count: int, deadline: Deadline) -> Distances | None:
    """Straight distances between points. Beyond a matrix's size they are not rounded."""
    metric, hops = graph.metric, graph.weight_names[0] == HOPS
    assert metric
    if len(places) <= MATRIX_STOPS and hops:
        return from_matrix(floats(places[:, None] != places), count)
    if len(places) <= MATRIX_STOPS:
        matrix = np.empty((len(places), len(places)))
        for first in range(0, len(places), 64):
            if deadline.expired:
                return None
            matrix[first : first + 64] = metric.between(places[first : first + 64, None], places)
        return from_matrix(matrix, count)
    points = metric.embedding[places]
    tree, width = kd_tree(points[:count]), min(_NEAR // 2, count - 1)
    near, gaps = np.empty((count, width), np.int64), np.empty((count, width))
    for first in range(0, count, 10_000):
        if deadline.expired:
            return None
        rows = np.arange(first, min(count, first + 10_000))
        apart, found = tree.query(points[rows], k=range(1, width + 2), p=metric.norm)
        # Among coincident points, a point need not be its own nearest.
        others = np.argsort(found == rows[:, None], axis=1, kind="stable")[:, :width]
        near[rows], gaps[rows] = (np.take_along_axis(both, others, 1) for both in (found, apart))
    rule = {"manhattan": distances.MANHATTAN, "maximum": distances.MAXIMUM}.get(metric.kind)
    if hops:
        rule, gaps = distances.UNIFORM, np.ones_like(gaps)
    elif metric.kind in ("geo", "haversine"):
        rule, gaps = distances.SPHERE, 2 * np.arcsin(np.minimum(1.0, gaps / 2))
    return _packed(rule or distances.EUCLIDEAN, near, gaps, points, points.shape[1])


def from_matrix(matrix: Floats, count: int, symmetric: bool = True) -> Distances:
    width, given = max(0, min(_NEAR, count - 1)), matrix
    matrix = matrix if symmetric else np.minimum(matrix, matrix.T)
    near, gaps = np.empty((count, width), np.int64), np.empty((count, width))
    for first in range(0, count, 256):
        rows = np.arange(first, min(count, first + 256))
        block = matrix[rows, :count]
        block[rows - first, rows] = -1.0
        found = np.argpartition(_favouring_bridges(block, matrix), width, axis=1)[:, : width + 1]
        order = np.lexsort((found, np.take_along_axis(block, found, 1)))
        near[rows] = np.take_along_axis(found, order[:, 1:], 1)
        gaps[rows] = np.take_along_axis(block, near[rows], 1)
    return _packed(distances.MATRIX, near, gaps, floats([]), 0).with_matrix(given, symmetric)


def _favouring_bridges(block: Floats, matrix: Floats) -> Floats:
    """These rows of distances, with zeros at the nearest stop in each direction.

    A stop's nearest others all lie in its own cluster, but good tours differ in how they leave it.
    A direction holds the stops that are closer to its nearest one than to the row's stop.
    """
    rows, favoured = np.arange(len(block)), block.copy()
    unseen = np.where(block > 0, block, np.inf)
    for _ in range(_DIRECTIONS):
        nearest = unseen.argmin(axis=1)
        some = np.isfinite(unseen[rows, nearest])
        favoured[rows[some], nearest[some]] = 0.0
        np.putmask(unseen, matrix[nearest, : block.shape[1]] < block, np.inf)
    return favoured


def shortest_paths(network: Network, places: Ints, deadline: Deadline) -> Floats | None:
    """The matrix of distances between these nodes, or None if time runs out."""
    sources, rows = np.unique(places, return_inverse=True)
    if _matrix_work(network, len(sources)) < len(sources) * _search_work(network):
        matrix = _direct(network)
        for via in range(network.n):
            if deadline.expired:
                return None
            _relax_through(matrix, matrix[:, via].copy(), matrix[via].copy())
        return matrix[np.ix_(places, places)]
    matrix = np.empty((len(sources), len(sources)))
    batch = max(1, _SLICE_WORK // _search_work(network))
    for first in range(0, len(sources), batch):
        if deadline.expired:
            return None
        matrix[first : first + batch] = network.distances(sources[first : first + batch])[
            :, sources
        ]
    return floats(_evened(network, matrix)[np.ix_(rows, rows)])


def _search_work(network: Network) -> int:
    return _NODE_WORK * network.n + 2 * len(network.costs)


def _matrix_work(network: Network, sources: int) -> int:
    """That of Dijkstra's searches, or of Floyd and Warshall's method on a dense graph."""
    searches = sources * _search_work(network)
    return min(searches, network.n**3 // 4) if len(network.costs) > 64 * network.n else searches


@kernel
def _relax_through(matrix: Floats, to_via: Floats, via: Floats) -> None:
    for row in range(len(via)):
        there = to_via[row]
        for column in range(len(via)):
            matrix[row, column] = min(matrix[row, column], there + via[column])


def _direct(network: Network) -> Floats:
    matrix = np.full((network.n, network.n), np.inf)
    np.minimum.at(matrix, (network.tails, network.heads), network.costs)
    np.fill_diagonal(matrix, 0.0)
    return _evened(network, matrix)


def _evened(network: Network, matrix: Floats) -> Floats:
    return matrix if network.directed else floats(np.minimum(matrix, matrix.T))


def _packed(rule: int, near: Ints, gaps: Floats, table: Floats, width: int) -> Distances:
    # A stop in a small component has too few neighbours, and stands in for the rest itself.
    near = np.where(np.isfinite(gaps), near, np.arange(len(near))[:, None])
    return Distances(
        ints(near), floats(gaps), floats(table).ravel(), width, rule, rule != distances.HUBS
    ).frozen()


def _hub_distances(
    near: Ints, gaps: Floats, hub: Ints, to_hub: Floats, matrix: Floats
) -> Distances:
    width = distances.NEIGHBOUR + 2 * near.shape[1]
    table, records = distances.empty_records(len(hub), width, np.append(matrix, matrix.size + 1))
    neighbours = records[: len(near), distances.NEIGHBOUR :]
    for rows in distances.record_slices(len(near)):
        neighbours[rows, ::2] = np.where(np.isfinite(gaps[rows]), near[rows], -1)
        neighbours[rows, 1::2] = gaps[rows]
    records[len(near) :] = -1.0
    records[:, distances.HUB_ROW] = hub * len(matrix) - matrix.size - 1
    records[:, distances.HUB], records[:, distances.TO_HUB] = hub, to_hub
    return _packed(distances.HUBS, near, gaps, table, width)


def _by_hubs(network: Network, places: Ints, count: int, deadline: Deadline) -> Distances | None:
    """Near stops at their distance, and the others by way of a sample of hubs."""
    nearest = _nearest_stops(network, places[:count], deadline)
    if nearest is None:
        return None
    directed, depots = network.directed, distinct(places[count:])
    if directed:
        network = Network(network.n, network.tails, network.heads, network.costs * _ONE_WAY_DETOUR)
    sample = np.random.default_rng(0).permutation(places[:count])
    labels = components(network.n, network.tails, network.heads)[sample]
    _, firsts, sizes = np.unique(labels, return_index=True, return_counts=True)
    one_per_component = sample[firsts[np.argsort(-sizes, kind="stable")]]
    hubs = distinct(np.concatenate([some[:_HUBS] for some in (depots, sample, one_per_component)]))
    regions = network.regions(hubs)
    # Stops that no hub reaches share a last one, infinitely far away.
    hub = np.where(regions.source < 0, len(hubs), np.searchsorted(hubs, regions.source))
    to_hub = np.where(regions.source < 0, np.inf, regions.distance)
    borders = np.flatnonzero(hub[network.tails] != hub[network.heads])
    tails, heads = network.tails[borders], network.heads[borders]
    across = to_hub[tails] + network.costs[borders] + to_hub[heads]
    coarse = _direct(Network(len(hubs) + 1, hub[tails], hub[heads], across))
    first, second = np.nonzero(np.triu(np.isfinite(coarse), 1))
    links = Network(len(coarse), ints(first), ints(second), coarse[first, second])
    matrix = shortest_paths(links, ints(np.arange(len(coarse))), deadline)
    for depot in depots[:_EXACT_HUBS].tolist():
        if matrix is None or deadline.expired:
            return None
        matrix[hub[depot], :-1] = matrix[:-1, hub[depot]] = network.distances(ints([depot]))[
            0, hubs
        ]
    if matrix is None:
        return None
    return _hub_distances(*nearest, hub[places], to_hub[places], matrix)._replace(
        symmetric=not directed
    )


def _nearest_stops(network: Network, stops: Ints, deadline: Deadline) -> tuple[Ints, Floats] | None:
    start, neighbour, edge = network.adjacency
    costs = network.costs[edge]
    if np.diff(start).max() > _BRANCHING:
        order = np.lexsort((costs, np.repeat(np.arange(network.n), np.diff(start))))
        neighbour, costs = frozen(neighbour[order]), costs[order]
    number = np.full(network.n, -1)
    number[stops] = np.arange(len(stops))
    shape = len(stops), min(_NEAR, len(stops) - 1)
    near, gaps = np.zeros(shape, np.int64), np.full(shape, np.inf)
    room = number, np.full(network.n, -1), np.empty(network.n), new_heap(len(edge) + 1)
    graph, done = Costed(start, neighbour, edge, costs), 0
    while done < len(stops):
        if deadline.expired:
            return None
        done = _find_nearest(graph, frozen(stops), room, near, gaps, done)
    return near, gaps


@kernel
def _find_nearest(
    graph: Costed, stops: Ints, room: _Room, near: Ints, gaps: Floats, done: int
) -> int:
    """Fill rows from `done` on, by searches that end at the last neighbour, for a slice of work."""
    (start, neighbour, _, costs), (number, seen, reached, heap) = graph, room
    work = 0
    while done < len(stops) and work < _SLICE_WORK:
        source, found = stops[done], 0
        seen[source], reached[source] = done, 0.0
        heap.keys[0], heap.items[0], size = 0.0, source, 1
        while size > 0 and found < near.shape[1]:
            far, node = heap.keys[0], heap.items[0]
            size = heap_pop(heap, size)
            if far > reached[node]:
                continue
            if number[node] >= 0 and node != source:
                near[done, found], gaps[done, found] = number[node], far
                found += 1
            for entry in range(start[node], min(start[node + 1], start[node] + _BRANCHING)):
                other, further = neighbour[entry], far + costs[entry]
                if seen[other] != done or further < reached[other]:
                    seen[other], reached[other] = done, further
                    size = heap_push(heap, size, further, other)
                work += 10
        done += 1
    return done


def point_unit(metric: Metric) -> float:
    """What a distance of 1 weighs beyond a matrix's size, where it is that of the embedding."""
    pair = replace(metric, points=floats([[0.0, 0.0], [0.0, 1.0]]), rounding="none")
    apart = float(np.linalg.norm(pair.embedding[1] - pair.embedding[0]))
    on_globe = metric.kind in ("geo", "haversine")
    return float(pair.between(ints([0]), ints([1]))[0]) / (
        2 * math.asin(apart / 2) if on_globe else apart
    )
