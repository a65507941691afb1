"""The duals behind a bound, and the certificate that they become. See docs/edge-bounds.md."""

from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from distcover.basics.arrays import Floats, Ints, concatenated, floats, ints
from distcover.kernels.node_sets import NodeSets
from distcover.proof import Proof
from distcover.solvers.edge_cover.instance import Instance


class Priced(NamedTuple):
    """Sets of nodes, each with a price above 0."""

    sets: NodeSets
    prices: Floats

    @staticmethod
    def of(sets: NodeSets, prices: Floats) -> "Priced":
        return Priced(sets.select(prices > 0), prices[prices > 0])

    def joined(self, other: "Priced") -> "Priced":
        return Priced(self.sets.joined(other.sets), np.append(self.prices, other.prices))


class Nests(NamedTuple):
    """Chains of sets, each inside the next. A node's depth is the price of those that hold it."""

    sets: NodeSets
    depths: Floats

    @staticmethod
    def of(owners: Ints, nodes: Ints, depths: Floats) -> "Nests":
        """From an entry for each node of each nest. A nest keeps the order of its entries."""
        order = np.flatnonzero(depths > 0)
        order = order[np.argsort(owners[order], kind="stable")]
        start = np.flatnonzero(np.diff(owners[order], prepend=-1, append=-1))
        return Nests(NodeSets(ints(start if len(order) else [0]), nodes[order]), depths[order])

    def joined(self, other: "Nests") -> "Nests":
        return Nests(self.sets.joined(other.sets), np.append(self.depths, other.depths))


class MergingSets:
    """Priced sets that only ever merge. Each goes on with the largest nest that it holds."""

    def __init__(self, n: int) -> None:
        self._nest_of, self._sizes, self._levels = (
            np.full(n, -1),
            np.zeros(n, np.int64),
            np.zeros(n),
        )
        self._entries = [(ints([]), ints([]), floats([]))]

    def add(self, labels: Ints, prices: Floats) -> None:
        """A label for each node, and a price for each label."""
        n, nodes = len(labels), np.flatnonzero(prices[labels] > 0)
        # A new nest takes the number of one of its nodes.
        known = np.where(self._nest_of[nodes] < 0, nodes, self._nest_of[nodes])
        largest = np.zeros(n, np.int64)
        np.maximum.at(largest, labels[nodes], self._sizes[known] * n + known)
        nests = largest[labels[nodes]] % n
        new = nests != self._nest_of[nodes]
        self._entries.append((nests[new], nodes[new], self._levels[nests[new]]))
        self._nest_of[nodes] = nests
        self._sizes += np.bincount(nests[new], minlength=n)
        self._levels[nests] += prices[labels[nodes]]

    def nests(self) -> Nests:
        owners, nodes, joined_at = concatenated(self._entries)
        return Nests.of(owners, nodes, self._levels[owners] - joined_at)


NO_SETS, NO_NESTS = Priced(NodeSets.empty(), floats([])), Nests(NodeSets.empty(), floats([]))


class Case(NamedTuple):
    """Duals in the instance's costs. They bound the covers from every root, or from `root`."""

    #: How the checker bounds what the duals leave of the costs.
    rest: Literal["entries", "spanning", "tour"]
    sets: Priced = NO_SETS
    nests: Nests = NO_NESTS
    cliques: Priced = NO_SETS
    #: For tours: each node's price for being entered and left.
    tolls: Floats | None = None
    root: int | None = None

    @property
    def entries(self) -> int:
        return sum(len(part.sets.nodes) for part in (self.sets, self.nests, self.cliques))


def proved(instance: Instance, bound: float, *cases: Case) -> Proof:
    """A bound in the instance's costs, whose evidence is in the problem's weights and numbers."""
    names = None if instance.origin is None else instance.origin[0]
    return Proof(bound, "cut-prices", partial(_fields, cases, instance.scale, names))


def weighed(instance: Instance, bound: float) -> float:
    """A bound in the problem's weights, with its evidence if it has any."""
    return bound.at(bound * instance.scale) if isinstance(bound, Proof) else bound * instance.scale


def _fields(cases: tuple[Case, ...], scale: float, names: Ints | None) -> dict[str, Any]:
    return {"cases": [_case_fields(case, scale, names) for case in cases]}


def _case_fields(case: Case, scale: float, names: Ints | None) -> dict[str, Any]:
    fields: dict[str, Any] = {"rest": case.rest}
    for key, (sets, values) in {
        "sets": case.sets,
        "nests": case.nests,
        "cliques": case.cliques,
    }.items():
        if sets.size:
            fields[key] = {
                "sizes": np.diff(sets.start),
                "nodes": sets.nodes if names is None else names[sets.nodes],
                "depths" if key == "nests" else "prices": values * scale,
            }
    if case.tolls is not None:
        fields["tolls"] = (case.tolls if names is None else case.tolls[np.argsort(names)]) * scale
    if case.root is not None:
        fields["root"] = case.root if names is None else names[case.root]
    return fields
