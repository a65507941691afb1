"""A bound on rooted min-max trees: they must reach a region, and pay for a forest in it."""

from collections.abc import Iterator

import numpy as np

from distcover.basics.arrays import Flags, Ints, distinct, ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.forests import spanning_forest
from distcover.proof import Proof
from distcover.solvers.node_cover.balls import Explorer
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance

_REGION_SIZES = np.append(0.5 ** np.arange(10, 1, -1), np.arange(3, 10) / 10)

_REMOTE_NODES = 8
#: Weighing a region costs about this many looks per edge.
_LOOKS_PER_EDGE = 400


def region_bound(instance: MinMaxInstance, work: float, deadline: Deadline) -> float:
    """The trees must first reach a region, and then pay for a forest that ties it to the rest.

    The regions tried are those far from the roots, and those around a few remote nodes.
    """
    assert instance.roots is not None
    explorer, sites = Explorer(instance.network), distinct(instance.roots)
    work /= _LOOKS_PER_EDGE

    def region(order: Ints, size: int) -> Flags:
        return marked(instance.n, order[: max(0, size)]) & ~marked(instance.n, sites)

    def bound(order: Ints, size: int) -> float:
        nonlocal work
        if (work := work - len(instance.edges)) < 0 or deadline.expired:
            return 0.0
        return _serving(instance, region(order, size), explorer) * instance.scale

    best = 0.0
    for order in _orders(instance, sites, explorer):
        sizes = distinct(ints(np.ceil(_REGION_SIZES * len(order)))).tolist()
        value, size = max((bound(order, size), size) for size in sizes)
        step = len(order) // 16 + 1 if value > best else 0
        while step:
            value, size = max(
                (value, size), *((bound(order, s), s) for s in (size - step, size + step))
            )
            step //= 2
        if value > best:
            nodes = np.flatnonzero(region(order, size))
            best = Proof(value, "region", {"region": nodes, "zone": nodes})
        if work < 0 or deadline.expired:
            break
    return best


def _orders(instance: MinMaxInstance, sites: Ints, explorer: Explorer) -> Iterator[Ints]:
    """The nodes: farthest from all roots first, nearest a remote node, farthest from one root."""
    spread = Explorer(instance.network)
    yield spread.ball(sites, keep=True).nodes[::-1]
    for turn in range(_REMOTE_NODES):
        remote = ints([spread.known.argmax()])
        spread.ball(remote, keep=True)
        yield explorer.ball(remote).nodes
        if turn < len(sites) > 1:
            yield explorer.ball(sites[turn : turn + 1]).nodes[::-1]


def _serving(instance: MinMaxInstance, region: Flags, explorer: Explorer) -> float:
    """The least B at which the roots, each with B less its way there, can pay for the region."""
    edges = instance.edges[region[instance.edges.tails] | region[instance.edges.heads]]
    if not len(edges):
        return 0.0
    merged = np.where(region, np.arange(instance.n), instance.n)
    forest = spanning_forest(instance.n + 1, merged[edges.tails], merged[edges.heads], edges.costs)
    ball, ways = (
        explorer.ball(distinct(np.append(edges.tails, edges.heads))),
        np.full(instance.n, np.inf),
    )
    ways[ball.nodes] = ball.distances
    weight, nearest = edges.costs[forest].sum(), np.sort(ways[instance.roots])
    return (
        float(((weight + nearest.cumsum()) / np.arange(1, instance.k + 1)).min()) if weight else 0.0
    )
