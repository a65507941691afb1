"""Sparse stand-ins for the complete graph on a point set, as pairs of point numbers."""

from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, first_places, ints, pair_keys
from distcover.basics.loading import load
from distcover.basics.metrics import Metric
from distcover.kernels.forests import components, spanning_forest

_FIRST_NEIGHBOURS = 12


def kd_tree(places: Floats, **options: Any) -> Any:
    return load("scipy.spatial").KDTree(places, **options)


def nearest_edges(metric: Metric, count: int, among: Ints | None = None) -> Ints:
    """The edge numbers from each point, or each of `among`, to its `count` nearest."""
    n = len(metric.points)
    nodes = ints(np.arange(n)) if among is None else among
    places = metric.embedding[nodes]
    found = kd_tree(places).query(places, k=range(1, min(count + 1, len(nodes)) + 1), p=metric.norm)
    return pair_edges(n, np.repeat(nodes, found[1].shape[1]), nodes[found[1].ravel()])


def pair_edges(n: int, first: Ints, second: Ints) -> Ints:
    """The distinct edge numbers of pairs of points; a point paired with itself is dropped."""
    return distinct(pair_keys(n, first, second)[first != second])


def spanning_edges(metric: Metric, among: Ints | None = None) -> Ints:
    """The edge numbers of an exact minimum spanning tree, cheapest first, by Boruvka's method."""
    n = len(metric.points)
    nodes = ints(np.arange(n)) if among is None else among
    places = metric.embedding[nodes]
    near = kd_tree(places).query(
        places, k=range(1, min(_FIRST_NEIGHBOURS, len(nodes)) + 1), p=metric.norm
    )
    first, second = ints([]), ints([])
    labels = ints(np.arange(len(nodes)))
    while labels.max() > 0:
        gaps, partners = _nearest_outsiders(places, metric.norm, labels, *near)
        by_gap = np.argsort(gaps, kind="stable")
        exits = by_gap[first_places(labels[by_gap])]
        # Under ties the exits can close a cycle.
        exits = exits[
            spanning_forest(len(nodes), labels[exits], labels[partners[exits]], gaps[exits])
        ]
        first, second = np.append(first, exits), np.append(second, partners[exits])
        labels = components(len(nodes), first, second)
    edges = pair_edges(n, nodes[first], nodes[second])
    return edges[np.argsort(metric.between(edges // n, edges % n), kind="stable")]


def _nearest_outsiders(
    places: Floats, norm: float, labels: Ints, near_gaps: Floats, near: Ints
) -> tuple[Floats, Ints]:
    """Each point's nearest point in another component, wherever that could be the best exit."""
    rows = np.arange(len(places))
    outside = labels[near] != labels[:, None]
    column = outside.argmax(axis=1)
    known = outside[rows, column]
    gaps, partners = np.where(known, near_gaps[rows, column], np.inf), near[rows, column]
    best = np.full(labels.max() + 1, np.inf)
    np.minimum.at(best, labels, gaps)
    unsure = np.flatnonzero(~known & (near_gaps[:, -1] < best[labels]))
    if not len(unsure):
        return gaps, partners
    # Any two labels differ in some bit, so these searches meet every outsider.
    doubted = distinct(labels[unsure])
    codes = np.zeros(len(best), dtype=np.int64)
    codes[doubted] = np.arange(1, len(doubted) + 1)
    for bit in range(len(doubted).bit_length()):
        sides = codes[labels] >> bit & 1
        for side in (0, 1):
            asking, others = unsure[sides[unsure] == side], np.flatnonzero(sides != side)
            if len(asking) and len(others):
                tree = kd_tree(places[others], balanced_tree=False)
                gap, partner = tree.query(places[asking], p=norm)
                closer = gap < gaps[asking]
                gaps[asking[closer]], partners[asking[closer]] = (
                    gap[closer],
                    others[partner[closer]],
                )
    return gaps, partners
