"""Where to draw each node: its coordinates, or a layout from the graph's own distances."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from distcover.basics.arrays import Flags, Floats, Ints, floats
from distcover.errors import counted
from distcover.graph import Graph

#: Points of the plane, as x + iy.
Points = NDArray[np.complex128]

_ALL_PAIRS_UP_TO = 400
_PIVOTS = 40
_MOST_ROUNDS = 150
#: The pairs of nodes that the refinement may look at, over all its rounds and components.
_EFFORT = 25_000_000
#: Smaller components than the largest so many are drawn as rings.
_MOST_COMPONENTS = 500
#: A drawing is a tangle if its average edge is longer than so many spaces between nodes.
_TANGLED = 4.0


@dataclass(frozen=True)
class Positions:
    #: At one scale in both directions; x is the node's own x times `squeeze`.
    points: Points
    #: On the globe, the length of a degree of longitude in degrees of latitude.
    squeeze: float = 1.0
    geographic: bool = False
    note: str = ""
    #: Whether y is the node's own y negated, as on a floor whose rows count from the top.
    downward: bool = False


def place_nodes(graph: Graph, used: Ints) -> Positions:
    """Real coordinates if at least half of the nodes have them, and they are not all alike.

    A graph that fits no plane is arranged so that at least the `used` edges can be followed.
    """
    given = graph.coordinates
    if graph.floor:
        downward = graph.floor.frame is None
        centres = graph.floor.centres() @ (1, -1j if downward else 1j)
        return Positions(np.asarray(centres), downward=downward)
    if given is None and graph.metric:
        given = graph.metric.plane
    if given is None:
        return _computed(graph, used)
    known = np.asarray(np.isfinite(given).all(axis=1))
    if not (graph.metric or _usable(given[known], graph.n)):
        return _computed(graph, used)
    x, y = np.where(known, given.T, given[known.argmax(), :, None])
    squeeze = 1.0
    if graph.geographic:
        # A map that spans the date line is narrower with longitudes from 0 to 360.
        x = x % 360 if np.ptp(x % 360) < np.ptp(x) - 90 else x
        squeeze = max(0.05, float(np.cos(np.radians((y.min() + y.max()) / 2))))
    points, note = x * squeeze + 1j * y, ""
    if not known.all():
        points = _completed(_lengths(graph), points, known)
        note = f"position guessed for {counted(int((~known).sum()), 'node')}"
    return Positions(points, squeeze, graph.geographic, note)


def _usable(coordinates: Floats, n: int) -> bool:
    return 2 * len(coordinates) >= n and bool(np.ptp(coordinates, axis=0).any())


def _computed(graph: Graph, used: Ints) -> Positions:
    links = _lengths(graph)
    points = _arranged(links, _spread)
    tails, heads = graph.ends(used)
    # The middle half sets the spacing, since a tangle has a few nodes far out.
    middle = np.ptp(np.quantile([points.real, points.imag], (0.25, 0.75), axis=1), axis=0).max()
    allowed = _TANGLED * 2 * middle / np.sqrt(graph.n) * max(len(used), graph.n)
    if np.abs(points[tails] - points[heads]).sum() <= allowed:
        return Positions(points, note="positions are computed")
    cover = _matrix(np.ones(len(used)), tails, heads, graph.n)
    forest = csgraph.minimum_spanning_tree(
        2 * links.sign() - (cover + cover.T).sign() * links.sign()
    )
    return Positions(_arranged(csr_array(forest), _radial), note="positions follow the cover")


def _lengths(graph: Graph) -> Any:
    """A symmetric matrix of drawing lengths: the weights, with both extremes softened."""
    edges = np.flatnonzero(graph.tails != graph.heads)
    if graph.has_parallel_edges:
        edges = np.unique(graph.find_edges(*graph.ends(edges)))
    tails, heads, weights = graph.tails[edges], graph.heads[edges], graph.weights[0, edges]
    lengths = np.ones(len(edges))
    if weights.any() and 2 * len(edges) == graph.n * (graph.n - 1):
        # A table of all distances is a map already.
        lengths = weights / weights.mean() + 0.02
    elif weights.any():
        typical = np.median(weights[weights > 0])
        # A long edge must stay long in a large graph, or it would fold the drawing.
        lengths = np.minimum(weights, typical * max(2.0, np.sqrt(graph.n) / 2)) / typical
        # Uneven edges crowd a small sparse graph, while a dense one has only weights to go by.
        lengths += min(1.0, 3 * graph.n / len(edges)) ** 2 * min(3.0, 100 / graph.n)
    return _matrix(np.tile(lengths, 2), np.append(tails, heads), np.append(heads, tails), graph.n)


def _matrix(values: Floats, rows: Ints, columns: Ints, n: int) -> Any:
    """Before SciPy 1.17, `minimum_spanning_tree` refuses indices of 64 bits."""
    return csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=(n, n))


def _completed(links: Any, points: Points, known: Flags) -> Points:
    """Put each unplaced node among its neighbours; with none placed, beside the map."""
    width, height = np.ptp(points.real), np.ptp(points.imag)
    step = max(width, height) / np.sqrt(len(points))
    nearest = csgraph.dijkstra(
        links, indices=np.flatnonzero(known), min_only=True, return_predecessors=True
    )[2]
    reached = nearest >= 0
    points = np.where(reached, points[np.maximum(nearest, 0)], points)
    loose = np.flatnonzero(reached & ~known)
    neighbours = links[loose].sign()
    for _ in range(30):
        points[loose] = neighbours @ points / neighbours.sum(axis=1)
    # A dead end would lie exactly on its neighbour.
    points[loose] += 0.3 * step * np.exp(2.4j * np.arange(len(loose)))
    if not reached.all():
        apart = _arranged(links[~reached][:, ~reached], _spread)
        corner = complex(points.real.max() + step, points.imag.max())
        points[~reached] = corner + step * (apart - complex(apart.real.min(), apart.imag.max()))
    return points


def _arranged(links: Any, arrange: Callable[[Any, float], Points]) -> Points:
    """Lay out each component, at about one node per unit of area, and shelve them by size."""
    count, labels = csgraph.connected_components(links, directed=False)
    sizes = np.bincount(labels)
    order = np.argsort(labels, kind="stable")
    starts = np.cumsum(sizes) - sizes
    turn = (np.argsort(order) - starts[labels]) / sizes[labels]
    points = np.sqrt(sizes[labels] - 1) / 2 * np.exp(2j * np.pi * turn)
    by_size = np.argsort(-sizes, kind="stable")
    for component in by_size[:_MOST_COMPONENTS][sizes[by_size[:_MOST_COMPONENTS]] > 3]:
        nodes = order[starts[component] : starts[component] + sizes[component]]
        own = links if count == 1 else links[nodes][:, nodes]
        points[nodes] = _upright(arrange(own, len(nodes) / len(labels)))
    axes = np.column_stack((points.real, points.imag))[order]
    low, high = np.minimum.reduceat(axes, starts), np.maximum.reduceat(axes, starts)
    corners = _shelved(high - low + 1, by_size) - (low[:, 0] + 1j * high[:, 1])
    return np.asarray(points + corners[labels])


def _shelved(boxes: Floats, order: Ints) -> Points:
    """The top left corner of each box, in rows."""
    row_width = max(boxes[:, 0].max(), 1.25 * np.sqrt(boxes.prod(axis=1).sum()))
    corners = np.zeros(len(boxes), complex)
    x = y = tallest = 0.0
    for box, (width, height) in zip(order.tolist(), boxes[order].tolist(), strict=True):
        if x + width > row_width:
            x, y, tallest = 0.0, y - tallest, 0.0
        corners[box] = complex(x, y)
        x, tallest = x + width, max(tallest, height)
    return corners


def _spread(links: Any, share: float) -> Points:
    """One component: pivot MDS (Brandes and Pich), refined by stress majorisation.

    `share` is its part of the graph, and so of the effort.
    """
    pivots, distances = _pivot_distances(links, _EFFORT * share)
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(centred @ centred.T)
    y, x = vectors[:, -2:].T @ centred / np.maximum(values[-2:, None], 1e-9 * values[-1]) ** 0.25
    points = x + 1j * y
    points *= distances.sum() / np.abs(points - points[pivots, None]).sum()
    # Nodes with the same distances start in one place, and could never part.
    points += 0.1 * links.data.min() * np.exp(2.4j * np.arange(len(points)))
    rounds = min(_MOST_ROUNDS, int(_EFFORT * share / (distances.size + links.nnz + 2000)))
    return _relaxed(points, links, pivots, distances, rounds)


def _radial(tree: Any, share: float) -> Points:
    """A tree around its centroid; each subtree gets a wedge in proportion to its size."""
    n = tree.shape[0]
    sizes = _subtrees(tree, 0)[1]
    centre = int(np.where(2 * sizes >= n, sizes, n + 1).argmin())
    places, sizes = _subtrees(tree, centre)
    depths = csgraph.dijkstra(tree, directed=False, indices=centre, unweighted=True)
    inside = np.searchsorted(np.sort(depths), depths)
    return np.asarray(np.sqrt(inside) * np.exp(2j * np.pi * (places + sizes / 2) / n))


def _subtrees(tree: Any, root: int) -> tuple[Ints, Ints]:
    """Each node's place in a depth-first order, and the size of its subtree."""
    order, parents = csgraph.depth_first_order(tree, root, directed=False)
    sizes = np.ones(len(order), np.int64)
    for node in order[:0:-1].tolist():
        sizes[parents[node]] += sizes[node]
    return np.argsort(order), sizes


def _upright(points: Points) -> Points:
    """Turned into the smallest box that is wider than tall, with one node per unit of area."""
    turns = np.exp(1j * np.radians(np.arange(180)))
    widths = np.ptp((points[:: 1 + len(points) // 2000, None] * turns).real, axis=0)
    heights = np.roll(widths, 90)
    points = points * turns[np.where(widths >= heights, widths * heights, np.inf).argmin()]
    width, height = np.ptp(points.real), np.ptp(points.imag)
    return np.asarray(points * np.sqrt(len(points) / (width * max(height, width / 8))))


def _pivot_distances(links: Any, effort: float) -> tuple[Ints, Floats]:
    """Every node of a small component, if affordable; of a large one, a few far apart."""
    n = links.shape[0]
    if n <= _ALL_PAIRS_UP_TO:
        few = np.arange(0, n, 1 if 50 * n * n < effort else 1 + n // _PIVOTS)
        return few, csgraph.dijkstra(links, indices=few)
    pivots, rows, nearest = [], [], np.full(n, np.inf)
    for _ in range(_PIVOTS):
        pivots.append(int(nearest.argmax()))
        rows.append(csgraph.dijkstra(links, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), floats(rows)


def _relaxed(points: Points, links: Any, pivots: Ints, distances: Floats, rounds: int) -> Points:
    """Move each node to where its neighbours and the pivots want it, the near ones most."""
    tails, heads, lengths = links.tocoo().row, links.indices, links.data
    to_edge = lengths**-2.0
    to_pivot = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    # A pivot speaks for the nodes around it, but never louder than an edge does.
    to_pivot = np.minimum(to_pivot * len(points) / len(pivots), np.maximum(to_pivot, 0.1))
    total = np.bincount(tails, to_edge) + to_pivot.sum(axis=0)
    for _ in range(rounds):
        along = _shortfall(points[tails] - points[heads], lengths) * to_edge
        pull = np.bincount(tails, along.real) + 1j * np.bincount(tails, along.imag)
        pull += (_shortfall(points - points[pivots, None], distances) * to_pivot).sum(axis=0)
        points = points + 0.9 * pull / total
    return points


def _shortfall(offsets: Points, wanted: Floats) -> Points:
    return np.asarray(offsets * (wanted / np.maximum(np.abs(offsets), 1e-9) - 1))
