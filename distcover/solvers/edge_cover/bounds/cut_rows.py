"""The entries of links in cut rows."""

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, frozen, ints
from distcover.kernels.adjacency import Adjacency, arcs_from, edges_at
from distcover.kernels.jit import light
from distcover.kernels.linear_program import Entries
from distcover.kernels.node_sets import NodeSets
from distcover.solvers.edge_cover.instance import Arcs


def cut_entries(
    n: int, sets: NodeSets, links: Arcs, tour: bool, inner: Flags | None = None
) -> tuple[Flags, Entries]:
    """Each set's form, and the links' entries: -1 inside it, or their share of one entry into it.

    Without `inner`, each set takes the form with fewer entries.
    """
    at_node = (
        edges_at(n, links.tails, links.heads) if tour else arcs_from(n, links.heads, links.tails)
    )
    start, nodes = frozen(ints(sets.start)), frozen(ints(sets.nodes))
    room = int(np.diff(at_node.start)[nodes].sum())
    rows, columns, within = found = np.empty((3, room), dtype=np.int64)
    _list_links(at_node, NodeSets(start, nodes), np.full(n, -1), found)
    # A tour's edge inside a set is met from both ends.
    inside = within > (1 if tour else 0)
    crossing = within == 0
    if inner is None:
        inner_size = np.bincount(rows[inside], minlength=sets.size) + np.diff(start)
        inner = np.asarray(inner_size < np.bincount(rows[crossing], minlength=sets.size))
    keep = np.where(inner[rows], inside, crossing)
    values: Floats = np.where(inside[keep], -1.0, 0.5 if tour else 1.0)
    return inner, Entries(rows[keep], columns[keep], values)


@light
def _list_links(at: Adjacency, sets: NodeSets, member_of: Ints, found: Ints) -> None:
    """`within` is 0 for a link from outside, else 1 or 2 by which of its ends is the lower."""
    (start, neighbour, link), (set_start, set_nodes) = at, sets
    rows, columns, within = found[0], found[1], found[2]
    count = 0
    for row in range(len(set_start) - 1):
        for place in range(set_start[row], set_start[row + 1]):
            member_of[set_nodes[place]] = row
        for place in range(set_start[row], set_start[row + 1]):
            node = set_nodes[place]
            for entry in range(start[node], start[node + 1]):
                other = neighbour[entry]
                rows[count], columns[count] = row, link[entry]
                within[count] = (member_of[other] == row) * (1 + (other < node))
                count += 1
