"""After Fujito, *How to trim an MST: a 2-approximation algorithm for minimum cost tree
cover*, 2006.

A minimum spanning tree, less the leaves that a fractional vertex cover leaves out. It gives tree
cover the factor 2 that `nguyen` claims. Departure: that vertex cover is an optimal one, from
`minimum_cut`. The factor is proved in docs/departures.md, and not taken from his text.
"""

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.forests import rooted_forest, spanning_forest
from distcover.kernels.minimum_cut import minimum_cut
from distcover.kernels.node_sets import NodeSets
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution
from distcover.solvers.edge_cover.bounds.cut_lp import WarmStart
from distcover.solvers.edge_cover.evidence import Case, Priced
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.edge_cover.per_root import Rooted, Roots, conclude, over_roots


def trimmed_mst(problem: EdgeCover, context: Context, roots: Roots = "pair") -> Solution:
    """A trimmed spanning tree, after Fujito (2006). Factor 2, every edge required.

    Per root: take the minimum spanning tree, and cut off the leaves that an optimal fractional
    vertex cover leaves out. Costs one maximum flow per root, and no LP. It is in none of the
    papers: it repairs the factor 2 of Nguyen (2007).
    """
    return conclude(problem, context, over_roots(problem, context, _trimmed, roots), 2.0)


def _trimmed(instance: Instance, root: int, deadline: Deadline, _: WarmStart | None) -> Rooted:
    return Rooted(*trimmed_tree(instance, root))


def trimmed_tree(instance: Instance, root: int) -> tuple[Piece, float, Case]:
    """A cover from the root, and a bound of at least half its cost; every edge must be a demand.

    The spanning tree's dual gives each node the price of its cheapest edge. A node may be left
    out, so those prices are replaced by a fractional matching that they can pay for.
    """
    n, tails, heads, costs = instance.n, instance.tails, instance.heads, instance.costs
    spanning = spanning_forest(n, tails, heads, costs)
    order, parent, parent_edge = rooted_forest(n, tails[spanning], heads[spanning], ints([root]))
    nodes = order[1:]
    edges = spanning[parent_edge[nodes]]
    prices = np.zeros(n)
    prices[nodes] = instance.cheapest_entry[nodes]

    certain = instance.terminal.copy()
    certain[root] = True
    pairs = instance.demands[~certain[instance.demands].any(axis=1)]
    share, matching = _fractional_vertex_cover(pairs, prices)
    is_parent = np.bincount(parent[nodes], minlength=n) > 0
    kept = (certain | is_parent | (share > 0))[nodes]
    bound = (costs[edges] - prices[nodes]).sum() + prices[certain].sum() + matching.sum()
    duals = Case("spanning", cliques=Priced.of(NodeSets.of_pairs(pairs), matching))
    return instance.piece(root, edges[kept]), float(bound), duals


def _fractional_vertex_cover(pairs: Ints, prices: Floats) -> tuple[Floats, Floats]:
    """An optimal cover in halves, and a matching: one cut in the bipartite double."""
    n = len(prices)
    left, right, nothing = pairs.ravel(), pairs[:, ::-1].ravel() + n, np.zeros(n)
    supply, demand = np.append(prices, nothing), np.append(nothing, prices)
    _, with_supply, flows = minimum_cut(left, right, np.full(len(left), np.inf), supply, demand)
    # A node that receives more than its price takes a share of each flow.
    received = np.bincount(right, flows, 2 * n)[right]
    flows *= np.divide(demand[right], received, np.ones(len(flows)), where=received > demand[right])
    return (1.0 - with_supply[:n] + with_supply[n:]) / 2, flows.reshape(-1, 2).mean(axis=1)
