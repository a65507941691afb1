"""The regions for which the bound is high: far from the parts, or behind narrow doors."""

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.linear_program import Entries
from distcover.kernels.paths import Network
from distcover.problems import MinMaxCover
from distcover.solution import Piece
from distcover.solvers.floors.bound import least_load
from distcover.solvers.floors.prices import Prices
from distcover.solvers.walks.orders import anchors_of

#: The search for a region keeps at most so many distances, and its flow has so many arcs.
_MOST_DISTANCES, _MOST_ARCS = 20_000_000, 300_000
_LEVELS, _FLOWS = 64, 6


def remote_region(
    problem: MinMaxCover, prices: Prices, rng: Generator, deadline: Deadline
) -> Ints | None:
    """Stops that the parts find hard to serve, where those are not simply all of them.

    A part with load T can spend T - r on the stops that are a round trip of r or more away. Whether
    that is enough is a flow, whose minimum cut gives each part a radius that holds none of them.
    """
    anchors, stops, graph = anchors_of(problem), problem.stops, problem.graph
    if not 0 < len(anchors) * graph.n <= _MOST_DISTANCES:
        return None
    network = Network(graph.n, graph.tails, graph.heads, graph.weights[0])
    trips = np.zeros((len(anchors), len(stops)), dtype=np.float32)
    for site in np.unique(anchors[anchors >= 0]).tolist():
        if deadline.expired:
            return None
        uses = (anchors == site).sum(axis=1)
        trips[uses > 0] += uses[uses > 0, None] * network.distances(ints([site]))[0, stops]
    work = prices.of_visits()[stops] + (0.0 if problem.service is None else problem.service[stops])
    shifts = np.ones(len(anchors)) if problem.shifts is None else problem.shifts

    def value(region: Flags) -> float:
        ways = trips.min(axis=1, where=region, initial=np.inf)
        return least_load(work[region].sum(), floats(ways), shifts) if region.any() else 0.0

    nearest = (trips / shifts[:, None]).min(axis=0)
    best = max(nearest >= 0, nearest == nearest.max(), key=value)
    sample = rng.permutation(len(stops))[: max(100, _MOST_ARCS // len(anchors))]
    for _ in range(_FLOWS):
        if deadline.expired or not (load := value(best)):
            break
        demands = work[sample] * len(stops) / len(sample)
        unserved = _unserved(floats(trips[:, sample]), demands, load * shifts)
        radii = trips[:, sample].min(axis=1, where=unserved, initial=np.inf)
        region = (trips >= np.minimum(radii, load * shifts)[:, None]).all(axis=0)
        if value(region) <= load:
            break
        best = region
    return None if best.all() else stops[best]


def _unserved(trips: Floats, demands: Floats, loads: Floats) -> Flags:
    """The stops on the source's side of a minimum cut. Each part is a chain of ever wider rings."""
    (parts, count), scale = trips.shape, 2**30 / max(demands.sum(), loads.max())
    source, sink = count + parts * _LEVELS, count + parts * _LEVELS + 1
    rings = count + np.arange(parts * _LEVELS).reshape(parts, _LEVELS)
    inward = np.column_stack((np.full(parts, sink), rings[:, :-1]))
    room = loads[:, None] * (1 - np.arange(_LEVELS) / _LEVELS)
    part, stop = np.nonzero(trips < loads[:, None])
    level = np.minimum(ints(trips[part, stop] / loads[part] * _LEVELS + 0.5), _LEVELS - 1)
    tails = np.concatenate((np.full(count, source), stop, rings.ravel()))
    heads = np.concatenate((np.arange(count), rings[part, level], inward.ravel()))
    sizes = np.concatenate((demands * scale, np.full(len(stop), 2**30), room.ravel() * scale))
    return _source_side(tails, heads, sizes, source, sink)[:count]


def behind_doors(problem: MinMaxCover, part: Piece) -> tuple[Ints, Ints] | None:
    """The fewest cells that cut the roots off from a part's far half, after the stops behind."""
    graph, n, anchors = problem.graph, problem.graph.n, anchors_of(problem)
    held = np.intersect1d(np.append(*graph.ends(part.edges)), problem.stops)
    if not len(held):
        return None
    network = Network(n, graph.tails, graph.heads, graph.weights[0])
    far = held[np.argsort(network.distances(ints([part.start]))[0, held])[len(held) // 2 :]]
    # A cell is entered at its own number, and left at that plus n.
    cells, source, sink, wide = np.arange(n), 2 * n, 2 * n + 1, problem.k + 1
    arcs = Entries.of(
        (cells, cells + n, np.where(np.isin(cells, anchors), wide, 1)),
        (graph.tails + n, graph.heads, wide),
        (graph.heads + n, graph.tails, wide),
        (source, anchors[:, 0], 1),
        (far + n, sink, wide),
    )
    outside = _source_side(*arcs, source, sink)
    doors = np.flatnonzero(outside[:n] & ~outside[n : 2 * n])
    return problem.stops[~outside[n + problem.stops]], doors


def _source_side(tails: Ints, heads: Ints, sizes: Floats, source: int, sink: int) -> Flags:
    """The least side of a minimum cut. The sink is the last node."""
    arcs = csr_array((sizes.astype(np.int32), (tails, heads)), shape=(sink + 1, sink + 1))
    left = (arcs - maximum_flow(arcs, source, sink).flow) > 0
    return marked(sink + 1, breadth_first_order(left, source, return_predecessors=False))
