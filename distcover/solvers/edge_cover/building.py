"""From a set of nodes to a tree or tour of the instance: the steps that the algorithms share."""

from contextlib import suppress

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.euler import christofides_order, euler_tour, first_visits
from distcover.kernels.forests import spanning_forest
from distcover.kernels.joins import minimum_join
from distcover.solution import Piece
from distcover.solvers.edge_cover.arborescence import minimum_arborescence
from distcover.solvers.edge_cover.growth import grow_tree, prune_leaves
from distcover.solvers.edge_cover.instance import Instance

_MATCHED_DEGREE = 300
#: The share of its cost that an edge keeps when a relaxation uses it in full.
_USED_SHARE = 0.02


def tree_within(instance: Instance, edges: Ints, root: int) -> Piece:
    """The cheapest spanning tree of these connected edges, without leaves that no demand needs."""
    ends = instance.tails[edges], instance.heads[edges], instance.costs[edges]
    if instance.directed:
        tree = edges[minimum_arborescence(instance.n, *ends, root)]
    else:
        tree = edges[spanning_forest(instance.n, *ends)]
    ends = instance.tails[tree], instance.heads[tree], instance.costs[tree]
    return instance.piece(root, tree[prune_leaves(instance.n, *ends, root, instance.partners)])


def tree_on(instance: Instance, nodes: Flags, root: int) -> Piece:
    """`tree_within` all the edges between these nodes."""
    induced = ints(np.flatnonzero(nodes[instance.tails] & nodes[instance.heads]))
    return tree_within(instance, induced, root)


def closure_tree(instance: Instance, terminals: Ints, root: int) -> Piece:
    """The terminals' spanning tree under shortest-path distance, expanded to edges and pruned."""
    bridges, regions = instance.network.closure_forest(terminals)
    paths = regions.path_edges(np.append(instance.tails[bridges], instance.heads[bridges]))
    return tree_within(instance, np.append(bridges, paths), root)


def grown_tree(
    instance: Instance, root: int, arc_costs: Floats | None = None, terminals: Ints | None = None
) -> Piece:
    """The shortest-path heuristic's tree to the demands, or to given terminals, made minimal."""
    wanted: Adjacency = instance.partners
    if terminals is not None:
        wanted = edges_at(instance.n, terminals, terminals)
    costs = instance.arcs.costs if arc_costs is None else arc_costs
    arcs = grow_tree(instance.leaving, costs, root, wanted)
    return tree_on(instance, marked(instance.n, np.append(instance.arcs.heads[arcs], root)), root)


def tour_through(instance: Instance, stops: Ints) -> Piece:
    """The closed walk that joins the stops, in order, by shortest paths."""
    closed = np.append(stops, stops[0])
    walk = instance.piece(stops[0], instance.network.walk_through(closed))
    if not instance.partial:
        return walk
    # A point set's own edge is usually shorter than the way along the listed ones.
    direct = Piece(walk.start, instance.graph.find_edges(closed[:-1], closed[1:]))
    return min(walk, direct, key=instance.cost) if len(stops) > 1 else walk


def christofides_tour(
    instance: Instance, stops: Ints, root: int, deadline: Deadline | None = None
) -> Piece:
    """Christofides' tour of the stops under shortest-path distance, from the root."""
    ordered = np.append(root, stops[stops != root])
    return tour_through(instance, christofides_order(instance.network, ordered, deadline))


def prompt_tour(instance: Instance, stops: Ints, root: int, deadline: Deadline | None) -> Piece:
    """Christofides' tour, or a doubled tree where a hub or the deadline rules out the matching."""
    if np.diff(instance.leaving.start).max() <= _MATCHED_DEGREE:
        with suppress(TimeoutError):
            return christofides_tour(instance, stops, root, deadline)
    return tour_around(instance, closure_tree(instance, np.append(stops, root), root))


def evened_tree(instance: Instance, root: int, used: Floats, deadline: Deadline) -> Piece | None:
    """A tree along the edges that a relaxation uses, and the cheapest join that makes it a tour.

    None where a hub or the deadline rules out the matching.
    """
    if np.diff(instance.leaving.start).max() > _MATCHED_DEGREE or deadline.expired:
        return None
    n, tails, heads, costs = instance.n, instance.tails, instance.heads, instance.costs
    discounted = costs * (np.clip(1 - used, 0.0, 1.0) + _USED_SHARE)
    tree = grow_tree(instance.leaving, np.tile(discounted, 2), root, instance.partners) % instance.m
    tree = tree[prune_leaves(n, tails[tree], heads[tree], costs[tree], root, instance.partners)]
    odd = ints(np.flatnonzero(np.bincount(np.append(tails[tree], heads[tree]), minlength=n) % 2))
    # No join needs an edge dearer than the whole tree, and one would coarsen the rounding.
    usable = np.flatnonzero(costs <= costs[tree].sum())
    try:
        join = minimum_join(n, tails[usable], heads[usable], costs[usable], odd, deadline)
    except TimeoutError:
        return None
    edges = np.append(tree, usable[join])
    return instance.piece(root, edges[euler_tour(n, tails[edges], heads[edges], root)[1]])


def tour_around(instance: Instance, tree: Piece) -> Piece:
    """A tree walked twice and shortcut past the nodes that meet no demand."""
    tails, heads = instance.graph.ends(np.tile(tree.edges, 2))
    order = first_visits(euler_tour(instance.n, tails, heads, tree.start)[0])
    wanted = marked(instance.n, np.append(instance.demands, tree.start))
    return tour_through(instance, order[wanted[order]])


def quick_cover(instance: Instance, root: int) -> Piece:
    """Some cover from this root, in near-linear time."""
    tree = grown_tree(instance, root)
    return tour_around(instance, tree) if instance.tour else tree


def single_node_cover(instance: Instance) -> Piece | None:
    """A node that meets every demand by itself, if there is one."""
    if not len(instance.demands):
        return Piece(int(instance.roots[0]))
    for node in instance.demands[0].tolist():
        if (instance.demands == node).any(axis=1).all():
            return Piece(node)
    return None
