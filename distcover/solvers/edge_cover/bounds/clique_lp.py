"""The cut relaxation as `auto` and `exact` use it: with clique rows, and feeding the incumbent."""

from collections.abc import Iterator

import numpy as np

from distcover.basics.arrays import Floats, floats, ints
from distcover.basics.clock import Deadline
from distcover.basics.precision import SUM_ERROR
from distcover.kernels.node_sets import NodeSets
from distcover.proof import Proof
from distcover.solution import Piece
from distcover.solvers.edge_cover.bounds.cliques import greedy_cliques
from distcover.solvers.edge_cover.bounds.cut_lp import CutLp
from distcover.solvers.edge_cover.evidence import proved
from distcover.solvers.edge_cover.instance import Instance, certain_roots
from distcover.solvers.edge_cover.search.incumbent import Incumbent, guided_cover

# The loop has stalled when this many rounds close less than this fraction of the gap.
_STALL_ROUNDS, _STALL_SHARE = 15, 0.01
_EDGE_ROWS_PER_NODE = 4


def clique_lp(instance: Instance, known_cost: float, deadline: Deadline) -> CutLp:
    lp = CutLp(instance, certain_roots(instance), known_cost, open_free_arcs=not instance.tour)
    if not instance.tour:
        lp.program.limit_columns(ints(np.arange(instance.n)), 1.0)
    lp.seed(deadline)
    pairs = np.column_stack((instance.tails, instance.heads))
    beside_terminal = pairs[instance.terminal[pairs].any(axis=1)]
    if not instance.directed and len(beside_terminal) <= _EDGE_ROWS_PER_NODE * instance.n:
        lp.add_cuts(NodeSets.of_pairs(beside_terminal))
    lp.add_cliques(greedy_cliques(instance.partners, 3 * instance.n + 1000))
    return lp


def bounds_by_all_nodes(
    instance: Instance, known_cost: float, deadline: Deadline
) -> Iterator[Proof]:
    """For a tour that touches every edge of a complete graph, whose own relaxation is weak.

    It leaves out at most one node, and a trip along that node's cheapest edge would visit them all.
    """
    nodes = ints(np.arange(instance.n))
    everywhere = instance.with_demands(np.column_stack((nodes, nodes)))
    trip = 2 * float(instance.cheapest_entry.max())
    for bound, duals, _ in clique_lp(everywhere, known_cost + trip, deadline).rounds(deadline):
        fields = proved(instance, bound, duals).fields
        yield Proof(bound - trip * (1 + SUM_ERROR), "all-but-one", fields)


def tighten(lp: CutLp, best: Incumbent, deadline: Deadline, most_rounds: int) -> bool:
    """Cut and round; return False if the deadline came before the loop converged or stalled."""
    values: list[float] = []
    for count, (bound, duals, converged) in enumerate(lp.rounds(deadline), 1):
        best.prove(proved(lp.instance, bound, duals))
        if best.context.proved:
            return True
        values.append(lp.value)
        gained = lp.value - values[-1 - _STALL_ROUNDS] if count > _STALL_ROUNDS else np.inf
        stalled = gained < _STALL_SHARE * (best.cost - lp.value) and lp.priced_out
        done = converged or stalled or count == most_rounds
        if not deadline.expired and (done or count & (count - 1) == 0):
            best.offer(rounded(lp, lp.point, deadline))
        if done:
            return lp.solved
    return False


def rounded(lp: CutLp, point: Floats, deadline: Deadline | None = None) -> Piece:
    """A cover near a point of the relaxation; for a tree, no dearer than a whole feasible point."""
    lp.point = point
    instance, flows = lp.support, lp.flows
    used = np.flatnonzero(flows > 1e-6)
    edges = instance.graph.find_edges(lp.links.tails[used], lp.links.heads[used], instance.directed)
    values = np.bincount(np.searchsorted(instance.edges, edges), flows[used], instance.m)
    root = int(lp.roots[point[instance.n : lp.first_link].argmax()])
    # Rounding keeps the solver's last digits from breaking ties.
    return guided_cover(instance, root, lp.visits.round(6), floats(values).round(6), deadline)
