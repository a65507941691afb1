"""Walks around doubled trees: closed into tours, or cut into paths within bounds."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, frozen, ints, marked
from distcover.graph import Graph
from distcover.kernels.edges import Edges
from distcover.kernels.euler import euler_tour
from distcover.kernels.jit import light
from distcover.solution import Piece
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.node_cover.parts import Parts


@dataclass(frozen=True)
class Legs:
    """Nodes in the order visited. The edges `steps[ends[i - 1]:ends[i]]` lead to `stops[i]`."""

    stops: Ints
    ends: Ints
    steps: Ints
    #: Where a new walk must begin; such a leg's steps mean nothing.
    breaks: Flags

    @property
    def leg_of_step(self) -> Ints:
        return np.repeat(np.arange(len(self.ends)), np.diff(self.ends, prepend=0))

    def shortened(self, graph: Graph, kinds: Ints) -> "Legs":
        """Take a direct edge for a leg wherever it is no heavier in any of these weights."""
        legs = self.leg_of_step
        long = np.flatnonzero((np.diff(self.ends, prepend=0) > 1) & ~self.breaks)
        direct = graph.find_edges(self.stops[long - 1], self.stops[long])
        long, direct = long[direct >= 0], direct[direct >= 0]
        weights = graph.edge_weights(self.steps)[kinds]
        totals = np.array([np.bincount(legs, row, len(self.ends))[long] for row in weights])
        better = (graph.edge_weights(direct)[kinds] <= totals * (1 + 1e-13)).all(axis=0)
        long, steps = long[better], self.steps.copy()
        kept = ~marked(len(self.ends), long)[legs]
        steps[self.ends[long] - 1], kept[self.ends[long] - 1] = direct[better], True
        ends = np.bincount(legs[kept], minlength=len(self.ends)).cumsum()
        return Legs(self.stops, ends, steps[kept], self.breaks)

    def cut(self, graph: Graph, kinds: Ints, limits: Floats) -> "Legs":
        """Break at each leg that would pass a limit. Walk j has row j, or the last row."""
        weights, ends = floats(graph.edge_weights(self.steps)[kinds]), frozen(ints(self.ends))
        sums, cut = np.zeros((2, len(kinds))), np.empty(len(ends), dtype=np.int64)
        _cut_legs(weights, ends, ints(self.breaks), frozen(floats(limits)), sums, cut)
        return Legs(self.stops, self.ends, self.steps, cut > 0)

    def walks(self, graph: Graph) -> Parts:
        legs = self.leg_of_step
        walked = ~self.breaks[legs]
        owners = (self.breaks.cumsum() - 1)[legs[walked]]
        return Parts(self.stops[self.breaks], owners, Edges.of(graph, self.steps[walked]))


def around(trees: Parts, n: int) -> tuple[Ints, Ints, Flags]:
    """One walk around all the doubled trees, in their order.

    For each step: the node reached, the place of its edge (-1 on entering a tree), and whether
    the node is new to that tree.
    """
    nodes, apart = trees.apart(n)
    hub, count = len(nodes), len(trees.edges)
    tails = np.append(apart.edges.tails, np.full(len(trees), hub))
    heads = np.append(apart.edges.heads, apart.starts)
    visits, places = euler_tour(hub + 1, np.repeat(tails, 2), np.repeat(heads, 2), hub)
    # The tour comes out backwards, and enters the trees in their order only once reversed.
    visits, places = visits[-2::-1], places[::-1] // 2
    visits, places = visits[visits != hub], places[visits != hub]
    first = np.full(hub, len(visits))
    np.minimum.at(first, visits, np.arange(len(visits)))
    return nodes[visits], np.where(places < count, places, -1), marked(len(visits), first)


def legs_around(trees: Parts, n: int) -> Legs:
    """The doubled trees' walks as legs from each new node to the next."""
    nodes, places, new = around(trees, n)
    ends = (places >= 0).cumsum()[new]
    steps = trees.edges.ids[places[places >= 0]][: ends[-1] if len(ends) else 0]
    return Legs(nodes[new], ends, steps, places[new] < 0)


def tours_around(trees: Parts, instance: MinMaxInstance) -> list[Piece]:
    """Double each tree, and go from stop to stop by the shortest way."""
    nodes, places, new = around(trees, instance.n)
    wanted = new & marked(instance.n, instance.stops)[nodes]
    entries = np.flatnonzero(places < 0).tolist()
    tours = []
    for first, last in zip(entries, [*entries[1:], len(nodes)], strict=False):
        stops = nodes[first:last][wanted[first:last]]
        if len(stops):
            tours.append(instance.tour_through(stops))
            if not instance.complete:
                # Rounded distances can make the straight way the longer one.
                doubled = Piece(int(nodes[first]), trees.edges.ids[places[first + 1 : last]])
                tours[-1] = min(tours[-1], doubled, key=partial(_length, instance.graph))
    return tours


def _length(graph: Graph, tour: Piece) -> float:
    return float(graph.edge_weights(tour.edges)[0].sum())


@light
def _cut_legs(
    weights: Floats, leg_ends: Ints, forced: Ints, limits: Floats, sums: Floats, cut: Ints
) -> None:
    """Mark the legs to drop so that the stretches between them stay within their limits.

    Leg i is the steps before `leg_ends[i]`; leg 0 is forced. Stretch j has the limits of row j,
    or of the last row. The sums are compensated, so a million steps cannot drift past a limit.
    """
    stretch, step = -1, 0
    for leg in range(len(leg_ends)):
        cut[leg] = forced[leg]
        for kind in range(len(weights)):
            total, error = sums[0, kind], sums[1, kind]
            for place in range(step, leg_ends[leg]):
                term = weights[kind, place] - error
                error = (total + term - total) - term
                total += term
            sums[0, kind], sums[1, kind] = total, error
            if not forced[leg] and total > limits[min(stretch, len(limits) - 1), kind]:
                cut[leg] = 1
        step = leg_ends[leg]
        if cut[leg]:
            stretch += 1
            for kind in range(len(weights)):
                sums[0, kind] = sums[1, kind] = 0.0
