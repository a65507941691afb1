"""Section 2.2: parts that stay within the bound of at least one of l weights."""

import math
from functools import partial
from typing import Any

import numpy as np

from distcover.basics.arrays import Flags, Ints, ints, marked
from distcover.basics.clock import Deadline
from distcover.context import Context, Outcome
from distcover.kernels.edges import Edges
from distcover.problems import WeakCover
from distcover.proof import Proof
from distcover.solution import Solution
from distcover.solvers.node_cover.bounds.quick import begin_count
from distcover.solvers.node_cover.count_instance import HALF, CountInstance
from distcover.solvers.node_cover.forest import Forest
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.walks import around
from distcover.solvers.papers.gorain.prize_trees import TIGHT, moats, prize_tree

#: Walks per optimal part that one round of `gorain` can add; docs/departures.md has the proof.
_WALKS_PER_ROUND = 17


class Layer:
    """One weight's edges, and a hub that every node can join for the cost of one more part."""

    def __init__(self, n: int, edges: Edges) -> None:
        self.hub = n
        spokes = Edges(np.full(n, -1), ints(np.arange(n)), np.full(n, n), np.ones(n))
        self.edges = Edges.joined([edges, spokes])

    def tree(self, open_nodes: Flags, prize: float) -> Edges:
        """Goemans and Williamson's tree at the hub, with this prize on each open node."""
        edges, prizes = self.edges, np.append(open_nodes * prize, 0.0)
        return edges[prize_tree(edges.tails, edges.heads, edges.costs, prizes, self.hub)]

    def moats(self, open_nodes: Flags, prize: float) -> dict[str, Any]:
        """That tree's moats, at half their width."""
        edges, prizes = self.edges, np.append(open_nodes * prize, 0.0)
        parents, widths = moats(edges.tails, edges.heads, edges.costs, prizes, self.hub)
        return {"parents": parents, "widths": widths / 2}

    def held(self, tree: Edges) -> Flags:
        return marked(self.hub + 1, np.append(tree.tails, tree.heads))[:-1]

    def forest(self, tree: Edges) -> Forest:
        """What remains of the tree without the hub."""
        return Forest.minimum(self.hub, tree[tree.ids >= 0], np.flatnonzero(self.held(tree)))


def prize_doubling(problem: WeakCover, context: Context) -> Solution:
    """Take every profitable tree of each weight, doubling the prize on the nodes still open.

    A replacement for Gorain et al.'s Algorithms 2 and 3 that needs no k-MST. Factor
    2 + 12 (floor(log2 n) + 1) for any l, with O(log n) rounds of Goemans-Williamson growth.
    """
    return prize_doubling_on(begin_count(problem, context), context, context.deadline)


def prize_doubling_on(instance: CountInstance, context: Context, deadline: Deadline) -> Solution:
    n = instance.n
    halves = (instance.fitting(shares, HALF) for shares in instance.shares)
    layers = [Layer(n, edges.costing(2 * edges.costs)) for edges in halves]
    open_nodes, found, prize = np.ones(n, dtype=np.bool_), [], 1 / n
    while open_nodes.any() and not deadline.expired:
        last_open = []
        for kind, layer in enumerate(layers):
            while not deadline.expired and len(tree := layer.tree(open_nodes, prize)):
                found.append(
                    instance.halves(layer.forest(tree.costing(tree.costs / 2)), ints([kind]))
                )
                open_nodes = open_nodes & ~layer.held(tree)
            last_open.append(open_nodes)
        if instance.complete and not deadline.expired:
            # No tree is profitable now, and each optimal one costs at most 3 in its layer.
            spare = prize * open_nodes.sum() - 4 * n * TIGHT * len(layers)
            fields = partial(_unclaimed, layers, last_open, prize)
            context.report(lower_bound=Proof(spare / (3 * instance.room), "moats", fields))
        prize *= 2
    return _finish(instance, context, found, open_nodes, doubling_factor(n))


def _unclaimed(layers: list[Layer], last_open: list[Flags], prize: float) -> dict[str, Any]:
    """The moats of each layer's last growth, which spent every prize that is still open."""
    grown = [layer.moats(nodes, prize) for layer, nodes in zip(layers, last_open, strict=True)]
    return {"prizes": last_open[-1] * prize / 2, "layers": grown}


def doubling_factor(n: int) -> float:
    return 2.0 + 12 * n.bit_length()


def gorain(problem: WeakCover, context: Context) -> Solution:
    """Take the cheapest tree on 1 / l of the open nodes, over all weights, and cut it into walks.

    Gorain, Mandal and Mukhopadhyaya 2017, Algorithms 2 and 3. Factor 17 per round, and there are
    at most l ln(n) + 1 rounds of O(l log n) growths. Departures: the k-MST comes from a search on
    the prize, not Garg's 2-approximation, and covered nodes stay available for transit.
    """
    instance = begin_count(problem, context)
    layers = [Layer(instance.n, instance.fitting(shares)) for shares in instance.shares]
    open_nodes, found = np.ones(instance.n, dtype=np.bool_), []
    while open_nodes.any():
        quota = math.ceil(open_nodes.sum() / len(layers))
        find = partial(_k_mst, layers, open_nodes, quota, context.deadline)
        outcomes = context.map(find, range(len(layers)))
        if any(outcome.extra is None for outcome in outcomes):
            break
        kind = int(np.argmin([outcome.objective or 0.0 for outcome in outcomes]))
        trees = outcomes[kind].extra
        found.append(instance.parts(instance.legs(trees, ints([kind]))))
        open_nodes = open_nodes & ~marked(instance.n, trees.nodes)
    return _finish(instance, context, found, open_nodes, _WALKS_PER_ROUND * max(1, len(found)))


def _finish(
    instance: CountInstance, context: Context, found: list[Parts], open_nodes: Flags, factor: float
) -> Solution:
    """Nodes that the deadline left open are covered from the first weight's forest."""
    if open_nodes.any():
        rest = instance.halves(instance.forest_under(instance.shares[0]), ints([0]))
        owners = rest.holders
        found = [*found, rest.only(marked(len(rest), owners[open_nodes[rest.nodes]]))]
    context.report(Parts.joined(found).cover())
    return context.with_factor(factor, proved=instance.complete and not open_nodes.any())


def _k_mst(
    layers: list[Layer], open_nodes: Flags, quota: int, deadline: Deadline, kind: int
) -> Outcome:
    """Trees on at least `quota` open nodes, whose weight plus number is near the least.

    Two close prizes give a tree with too few nodes and one with enough. The answer is the second,
    or the first with the cheapest stretch of the second's tour that makes up the difference.
    It costs at most 4 times the least, plus 1.4.
    """
    layer = layers[kind]
    low, high = 0.0, 2.0
    few, enough = layer.edges[:0], layer.tree(open_nodes, high)
    while 10 * quota * (high - low) > 1:
        if deadline.expired:
            return Outcome("timeout")
        prize = (low + high) / 2
        tree = layer.tree(open_nodes, prize)
        if (layer.held(tree) & open_nodes).sum() >= quota:
            high, enough = prize, tree
        else:
            low, few = prize, tree
    missing = quota - int((layer.held(few) & open_nodes).sum())
    stretch = _cheapest_stretch(layer, enough, open_nodes & ~layer.held(few), missing)
    choices = [layer.forest(tree).trees() for tree in (enough, Edges.joined([few, stretch]))]
    costs = [float(trees.edges.costs.sum()) + len(trees) for trees in choices]
    return Outcome("feasible", objective=min(costs), probe=high, extra=choices[np.argmin(costs)])


def _cheapest_stretch(layer: Layer, tree: Edges, wanted: Flags, count: int) -> Edges:
    """The cheapest stretch of the closed walk around the tree that meets `count` wanted nodes."""
    whole = Parts(ints([layer.hub]), np.zeros(len(tree), dtype=np.int64), tree)
    nodes, places, new = around(whole, layer.hub + 1)
    nodes, places, new = np.tile(nodes[1:], 2), np.tile(places[1:], 2), np.tile(new[1:], 2)
    meetings: Ints = np.flatnonzero(new & np.append(wanted, False)[nodes])
    walked = tree.costs[places].cumsum()[meetings]
    first = int((walked[count - 1 :] - walked[: len(walked) - count + 1]).argmin())
    begin, end = meetings[first], meetings[first + count - 1]
    spoke = len(layer.edges) - layer.hub + nodes[begin]
    return Edges.joined([layer.edges[spoke : spoke + 1], tree[places[begin + 1 : end + 1]]])
