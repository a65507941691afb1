"""The changes that a user can ask for in a graph before it is solved."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, distinct, ints, pair_keys
from distcover.basics.metrics import Metric
from distcover.basics.size_limits import check_size
from distcover.conversion.cells import split_line
from distcover.conversion.floor_scale import area
from distcover.errors import InputError, quote, suggest
from distcover.graph import Graph


def transform(
    graph: Graph,
    sparsify: str | None = None,
    largest_component: bool = False,
    reachable_from: str | Sequence[Any] | None = None,
) -> Graph:
    """Thin a point set to `delaunay` or `knn:K` edges, then keep only some components."""
    if sparsify is not None:
        graph = _sparsified(graph, neighbour_count(sparsify))
    if reachable_from is not None:
        graph = _keep_reachable(graph, reachable_from)
    if largest_component:
        graph = keep_largest_component(graph)
        graph = replace(graph, transforms={**graph.transforms, "largest_component": True})
    return graph


def neighbour_count(sparsify: str) -> int | None:
    """The K of `knn:K`, or None for `delaunay`."""
    text = str(sparsify).strip().lower()
    if text == "delaunay":
        return None
    if match := re.fullmatch(r"knn ?: ?([1-9][0-9]{0,8})", text):
        return int(match[1])
    fix = "Write knn:K with K at least 1, such as knn:5."
    if not text.startswith("knn"):
        fix = suggest(sparsify, ["delaunay", "knn:5"])
    raise InputError(f"sparsify cannot be {quote(sparsify)}", fix)


def _sparsified(graph: Graph, neighbours: int | None) -> Graph:
    if graph.metric:
        edges, joining = sparse_edges(graph.metric, neighbours)
    else:
        edges, joining = _thinned_by_position(graph, neighbours)
    method = "delaunay" if neighbours is None else f"knn:{neighbours}"
    notes = [f"{method} keeps {len(edges):,} edges; the lower bound holds for these alone"]
    if joining:
        notes.append(f"{joining:,} of them are the shortest that keep the points connected")
    transforms = {**graph.transforms, "sparsify": method}
    return replace(graph.with_edges(edges), notes=(*graph.notes, *notes), transforms=transforms)


def _thinned_by_position(graph: Graph, neighbours: int | None) -> tuple[Ints, int]:
    """Of a graph's own edges, those between neighbouring places, and enough to stay connected."""
    from distcover.kernels.forests import spanning_forest

    if graph.coordinates is None or np.isnan(graph.coordinates).any():
        cause = "--sparsify needs coordinates for every node"
        raise InputError(cause, "Drop --sparsify, or give a list of points.")
    metric = Metric(graph.coordinates, "haversine" if graph.geographic else "euclidean")
    tails, heads = graph.tails, graph.heads
    pairs = pair_keys(graph.n, tails, heads)
    near = np.isin(pairs, sparse_edges(metric, neighbours)[0]) | (tails == heads)
    labels = _components(graph.n, tails[near], heads[near])
    joining = spanning_forest(graph.n, labels[tails], labels[heads], graph.weights[0])
    kept = near | np.isin(pairs, pairs[joining])
    return np.flatnonzero(kept), int(kept.sum() - near.sum())


def sparse_edges(metric: Metric, neighbours: int | None) -> tuple[Ints, int]:
    """The Delaunay or nearest-neighbour edges, and how many more it took to connect them."""
    from distcover.kernels.points import nearest_edges

    if neighbours is None:
        return connected(metric, _delaunay_edges(metric))
    n = len(metric.points)
    check_size(edges=n * min(neighbours, n))
    return connected(metric, nearest_edges(metric, neighbours))


def connected(metric: Metric, edges: Ints) -> tuple[Ints, int]:
    """These edges with the shortest that join their components, and the count of the latter."""
    from distcover.kernels.points import spanning_edges

    n = len(metric.points)
    labels = _components(n, edges // n, edges % n)
    if not labels.any():
        return edges, 0
    from distcover.kernels.forests import spanning_forest

    tree = spanning_edges(metric)
    tails, heads = tree // n, tree % n
    joining = tree[spanning_forest(n, labels[tails], labels[heads], metric.between(tails, heads))]
    return distinct(np.append(edges, joining)), len(joining)


def _delaunay_edges(metric: Metric) -> Ints:
    from distcover.kernels.points import pair_edges

    places, first, copies = np.unique(
        metric.embedding, axis=0, return_index=True, return_inverse=True
    )
    if places.shape[1] > 3:
        raise InputError("delaunay needs points in at most three dimensions", "Use knn:K.")
    if metric.kind in ("haversine", "geo"):
        places = _stereographic(places)
    cells = first[_simplices(places)]
    left, right = np.triu_indices(cells.shape[1], 1)
    # A point that repeats another hangs on to it.
    tails = np.append(cells[:, left], np.arange(len(copies)))
    heads = np.append(cells[:, right], first[copies.ravel()])
    return pair_edges(len(copies), ints(tails), ints(heads))


def _stereographic(places: Floats) -> Floats:
    """Project the sphere from opposite the points' centre. This keeps circles, so triangles too."""
    axes = np.linalg.svd(places.mean(axis=0, keepdims=True))[2]
    local = places @ axes.T
    height = local[:, :1] * (1 if local[:, 0].sum() >= 0 else -1)
    return np.asarray(local[:, 1:] / np.maximum(1 + height, 1e-9))


def _simplices(places: Floats) -> Ints:
    """The Delaunay cells of distinct points, in as many dimensions as they really span."""
    from scipy.spatial import Delaunay, QhullError

    centred = places - places.mean(axis=0)
    centred /= np.abs(centred).max() or 1.0
    while centred.shape[1] > 1:
        try:
            return ints(Delaunay(centred).simplices)
        except QhullError:
            axes = np.linalg.eigh(centred.T @ centred)[1]
            centred = centred @ axes[:, 1:]
    order = np.argsort(centred[:, 0])
    return ints(np.column_stack((order[:-1], order[1:])))


def keep_largest_component(graph: Graph) -> Graph:
    """The component with the most nodes, ignoring direction; the first of them on a tie."""
    if graph.metric:
        return graph
    labels = _components(graph.n, graph.tails, graph.heads)
    return _kept(graph, labels == np.bincount(labels).argmax(), "the largest component has")


def _keep_reachable(graph: Graph, starts: str | Sequence[Any]) -> Graph:
    """The components of these nodes, ignoring direction."""
    if isinstance(starts, str):
        starts = [starts] if graph.has_node(starts) else list(filter(None, split_line(starts, ",")))
    if not len(nodes := graph.nodes(starts, "--reachable-from")):
        raise InputError("reachable_from is empty", "Name at least one node, as in a,b,c.")
    names = ",".join(map(str, graph.labels(nodes)))
    graph = replace(graph, transforms={**graph.transforms, "reachable_from": names})
    if graph.metric:
        return graph
    labels = _components(graph.n, graph.tails, graph.heads)
    return _kept(graph, np.isin(labels, labels[nodes]), "--reachable-from keeps")


def _kept(graph: Graph, keep: Flags, subject: str) -> Graph:
    if keep.all():
        return graph
    numbers, edges = np.cumsum(keep) - 1, keep[graph.tails]
    note = f"{subject} {keep.sum():,} of the {graph.n:,} nodes"
    listed = graph.listed
    if listed is not None and not keep[listed].all():
        note += f" and {keep[listed].sum():,} of the {len(listed):,} listed terminals"
    if graph.floor and (frame := graph.floor.frame):
        note += f"; {area((~keep).sum() * frame.cell_size**2)} are dropped"
    kept = graph.with_edges(np.flatnonzero(edges))

    def renumbered(nodes: Ints | None) -> Ints | None:
        return None if nodes is None else numbers[nodes[keep[nodes]]]

    return replace(
        kept,
        names=graph.labels(np.flatnonzero(keep)),
        tails=numbers[kept.tails],
        heads=numbers[kept.heads],
        coordinates=None if graph.coordinates is None else graph.coordinates[keep],
        floor=graph.floor and graph.floor.take(keep),
        listed=renumbered(listed),
        zones=renumbered(graph.zones),
        node_values={name: values[keep] for name, values in graph.node_values.items()},
        listed_service=None if graph.listed_service is None else graph.listed_service[keep],
        notes=(*graph.notes, note),
    )


def _components(n: int, tails: Ints, heads: Ints) -> Ints:
    from distcover.kernels.forests import components

    return components(n, tails, heads)
