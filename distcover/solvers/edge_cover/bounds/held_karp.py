"""The routes' Held-Karp bound, on one tour through a tour cover's terminals.

A few required edges can join in: once such an edge is free, the tour may as well visit both ends.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from distcover.basics.arrays import Ints, distinct, ints
from distcover.basics.clock import Deadline
from distcover.basics.names import Numbered
from distcover.graph import Graph
from distcover.problems import MinMaxTour
from distcover.proof import Proof
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.routes.bounds.held_karp import network_ascent
from distcover.solvers.routes.stops import Stops
from distcover.solvers.routes.travel import Travel

#: With more required edges per node than this, too much of the tour would be free.
_FEW_PAIRS = 0.01
#: It has stalled when so many steps gain less than this share.
_STALL_STEPS, _STALL_SHARE = 30, 1e-3


def held_karp_bounds(instance: Instance, deadline: Deadline) -> Iterator[Proof]:
    """Ever higher bounds, in the instance's costs. Each step is one search of the graph."""
    pairs = instance.demands[instance.demands[:, 0] != instance.demands[:, 1]]
    pairs = pairs if len(pairs) <= _FEW_PAIRS * instance.n else pairs[:0]
    nodes = distinct(np.append(np.flatnonzero(instance.terminal), pairs[:, 0]))
    if len(nodes) < 2 or deadline.expired:
        return
    tails, heads = np.append(instance.tails, pairs[:, 0]), np.append(instance.heads, pairs[:, 1])
    costs = np.append(instance.costs, np.zeros(len(pairs)))
    graph, names = Graph(Numbered(instance.n), tails, heads, costs), list(map(str, nodes.tolist()))
    stops = Stops(Travel(MinMaxTour(graph, k=1, roots=names[:1], terminals=names)))
    ascent, history = network_ascent(stops, stops.routes_at(stops.fleet)), [-np.inf] * _STALL_STEPS
    origin = ints(np.arange(instance.n)) if instance.origin is None else instance.origin[0]
    while not ascent.converged and not deadline.expired:
        ascent.step()
        if ascent.bound > history[-1]:
            bound = ascent.loads.weighed(stops, stops.travel.scale).least
            assert isinstance(bound, Proof)
            fields = partial(_fields, bound, nodes[0], pairs, origin, instance.scale)
            yield Proof(bound, "one-tour", fields)
        history.append(ascent.bound)
        if ascent.bound < history[-1 - _STALL_STEPS] * (1 + _STALL_SHARE):
            return


def _fields(bound: Proof, root: int, pairs: Ints, origin: Ints, scale: float) -> dict[str, Any]:
    fields = bound.made()
    restated = {"stops": origin[fields["stops"]], "leaving": fields["leaving"] * scale}
    return {**fields, **restated, "root": origin[root], "free": origin[pairs].ravel()}
