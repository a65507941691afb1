"""The graph that the exact methods work on.

Its states are the nodes or, where turns cost something, each cell with each of four headings. Then
an arc is a step ahead or a quarter turn on the spot.
"""

import numpy as np

from distcover.errors import InfeasibleError
from distcover.kernels.edges import Edges
from distcover.problems import MinMaxCover


def headings(problem: MinMaxCover) -> int:
    """The states of each node."""
    return 4 if problem.turn_cost else 1


def state_arcs(problem: MinMaxCover) -> Edges:
    """Between states. A turn has the id -1."""
    graph, floor = problem.graph, problem.graph.floor
    arcs = Edges.of(graph, graph.all_edges())
    arcs = arcs[arcs.tails != arcs.heads]
    if not problem.directed:
        arcs = Edges.joined([arcs, Edges(arcs.ids, arcs.heads, arcs.tails, arcs.costs)])
    if not problem.turn_cost or floor is None:
        return arcs
    across, down = (place[arcs.heads] - place[arcs.tails] for place in (floor.columns, floor.rows))
    headings, states = np.where(across != 0, 1 - across, 2 - down), np.arange(4 * graph.n)
    steps = Edges(arcs.ids, 4 * arcs.tails + headings, 4 * arcs.heads + headings, arcs.costs)
    none, costs = np.full(len(states), -1), np.full(len(states), problem.turn_cost)
    return Edges.joined([steps, *(Edges(none, states, states ^ way, costs) for way in (1, 3))])


def no_disjoint_cover() -> InfeasibleError:
    return InfeasibleError(
        "no disjoint parts can serve every stop, as an exhaustive search shows. "
        "Move a root or an end, or let the parts overlap."
    )
