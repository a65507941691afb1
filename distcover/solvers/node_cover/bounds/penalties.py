"""Lagrangian bounds on a count: forests under penalties that any cover would get back.

The forest bound lets a walk branch, and lets a weak cover change its weight at every edge. These
penalties charge for both. docs/node-bounds.md proves each inequality.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, Ints, concatenated, floats, ints
from distcover.basics.clock import Deadline
from distcover.kernels.edges import Edges
from distcover.kernels.forests import spanning_forest
from distcover.kernels.paths import Network
from distcover.proof import Proof

#: Fewer steps than the first number would not catch up with the forest bound.
_LEAST_STEPS, _MOST_STEPS = 120, 600
#: A step costs about this many looks for each link in each layer.
_LOOKS_PER_LINK = 100
#: The share of a new gradient in the direction, and the failures after which steps shorten.
_BLEND, _PATIENCE = 0.07, 15
#: Far more than the rounding error of these sums, and than the checker's allowance for it.
_MARGIN = 1e-3
_ROW_ENTRIES = 1_000_000


class Penalised(ABC):
    """A bound that depends on a vector of penalties, none of them negative."""

    kind: str
    start: Floats

    @abstractmethod
    def measure(self, penalties: Floats) -> tuple[float, Floats]:
        """The bound, and the direction in which it rises."""

    @abstractmethod
    def fields(self, penalties: Floats) -> dict[str, Any]: ...

    def raised(self, target: float, steps: int, deadline: Deadline) -> tuple[float, Floats]:
        """Barahona and Anbil's volume algorithm, until it cannot expect another whole part."""
        best, (value, direction) = self.start, self.measure(self.start)
        stride, failures, earlier = 0.1, 0, -math.inf
        for step in range(1, steps):
            free = direction * ((best > 0) | (direction > 0))
            norm = float((free * free).sum())
            if value - _MARGIN > target - 1 or norm < 1e-12 or deadline.expired:
                break
            if step % _LEAST_STEPS == 0:
                if 2 * value - earlier < math.ceil(value - _MARGIN):
                    break
                earlier = value
            tried = np.maximum(best + stride * (target - value) / norm * free, 0.0)
            found, gradient = self.measure(tried)
            direction += _BLEND * (gradient - direction)
            if found > value:
                best, value, failures = tried, found, 0
                stride = min(2.0, stride * 1.1) if (gradient * direction).sum() >= 0 else stride
            elif (failures := failures + 1) == _PATIENCE:
                stride, failures = stride * 0.67, 0
        return value - _MARGIN, best

    def proof(self, target: float, steps: int, deadline: Deadline, **more: Any) -> Proof:
        value, penalties = self.raised(target, steps, deadline)
        return Proof(max(0.0, value), self.kind, self.fields(penalties) | more)


def steps_within(work: float, links: int) -> int:
    """The steps that the work allows, or 0 if they would be too few."""
    steps = int(min(_MOST_STEPS, work / (_LOOKS_PER_LINK * (links + 2000))))
    return steps if steps >= _LEAST_STEPS else 0


class WalkPenalties(Penalised):
    """A node has at most two legs, both in one layer. A leg is a shortest path within `reach`.

    The vector holds a penalty for each node in each layer, then a toll for each end of each leg.
    """

    kind = "walk-penalties"

    def __init__(self, n: int, layer_count: int, legs: Edges, reach: float, room: float) -> None:
        """The ids of the legs are their layers."""
        self.n, self.legs, self._reach, self._room = n, legs, reach, room
        self._slots = layer_count * n
        self._ends = ints([legs.tails, legs.heads]) + legs.ids * n
        tolls = 2 * len(legs) if layer_count > 1 else 0
        self.start = np.append(np.full(self._slots, reach / 8), np.zeros(tolls))

    @classmethod
    def within(
        cls, n: int, layers: list[Edges], reach: float, room: float, work: float, deadline: Deadline
    ) -> "WalkPenalties | None":
        """None if the legs are too many for the work."""
        found, count = [], 0
        for number, edges in enumerate(layers):
            network = Network(n, edges.tails, edges.heads, edges.costs)
            for nodes in np.array_split(np.arange(n), min(n, 1 + n * n // _ROW_ENTRIES)):
                far = network.distances(nodes, reach)
                rows, others = np.nonzero((far < reach) & (nodes[:, None] < np.arange(n)))
                found.append((np.full(len(rows), number), nodes[rows], others, far[rows, others]))
                if not steps_within(work, count := count + len(rows)) or deadline.expired:
                    return None
        return cls(n, len(layers), Edges(*concatenated(found)), reach, room)

    def measure(self, penalties: Floats) -> tuple[float, Floats]:
        n, legs, ends, slots = self.n, self.legs, self._ends, self._slots
        costs, refunds = legs.costs + penalties[ends].sum(axis=0), 2 * penalties[:slots]
        if len(tolls := penalties[slots:]):
            costs += tolls.reshape(2, -1).sum(axis=0)
            refunds += np.bincount(ends.ravel(), tolls, slots)
        cheap = np.flatnonzero(costs < self._reach)
        forest = cheap[spanning_forest(n, legs.tails[cheap], legs.heads[cheap], costs[cheap])]
        chosen = np.zeros(slots)
        chosen[refunds.reshape(-1, n).argmax(axis=0) * n + np.arange(n)] = 1.0
        weights = np.append(costs[forest], np.full(n - 1 - len(forest), self._reach))
        value = _least_count(weights, -float((refunds * chosen).sum()), self._room)
        used = forest[: n - int(value)]
        degrees = np.bincount(ends[:, used].ravel(), minlength=slots) - 2 * chosen
        if not len(tolls):
            return value, degrees
        strays = -chosen[ends]
        strays[:, used] += 1
        return value, np.append(degrees, strays)

    def fields(self, penalties: Floats) -> dict[str, Any]:
        n, legs, tolls = self.n, self.legs, penalties[self._slots :]
        nodes, others = np.append(legs.tails, legs.heads), np.append(legs.heads, legs.tails)
        layers, paid = [], np.flatnonzero(tolls)
        for number, row in enumerate(penalties[: self._slots].reshape(-1, n)):
            mine = paid[np.tile(legs.ids, 2)[paid] == number]
            ends = {"nodes": nodes[mine], "others": others[mine]}
            layers.append({"penalties": row, "tolls": tolls[mine]} | ends)
        return {"reach": self._reach, "layers": layers}


class TreePenalties(Penalised):
    """The forest carries some of each edge's cost; the node that the edge enters pays the rest.

    A node is entered in one layer at least, and gets back its tolls only in such layers. The vector
    holds a root's price, the carried costs, and a toll for each end of each edge in each layer.
    """

    kind = "tree-penalties"

    def __init__(self, n: int, edges: Edges, shares: Floats, typical: float, room: float) -> None:
        """`shares` has a row per layer, infinite where a tree cannot have the edge."""
        self.n, self._edges, self._shares, self._room = n, edges, shares, room
        self._usable = np.flatnonzero(np.isfinite(shares).any(axis=0))
        self._ends = np.append(edges.tails, edges.heads) + n * np.arange(len(shares))[:, None]
        #: The root's price concerns every node, so it is stored larger, and moves more slowly.
        self._stretch = math.sqrt(n)
        carried = np.minimum(shares.min(axis=0), 1.0) / 2
        self.start = np.hstack((typical / 2 * self._stretch, carried, np.zeros(self._ends.size)))

    def measure(self, penalties: Floats) -> tuple[float, Floats]:
        n, edges, ends, (count, m) = self.n, self._edges, self._ends, self._shares.shape
        root_price, carried, tolls = self._split(penalties)
        costs = np.tile(self._shares + tolls[:, :m] + tolls[:, m:] - carried, 2).ravel()
        entering, entries = np.full(count * n, root_price), np.full(count * n, -1)
        np.minimum.at(entering, ends.ravel(), costs)
        cheapest = np.flatnonzero(costs == entering[ends.ravel()])
        entries[ends.ravel()[cheapest]] = cheapest
        values = entering - np.bincount(ends.ravel(), tolls.ravel(), count * n)
        chosen = values < 0
        chosen[values.reshape(count, n).argmin(axis=0) * n + np.arange(n)] = True
        usable = self._usable
        forest = usable[
            spanning_forest(n, edges.tails[usable], edges.heads[usable], carried[usable])
        ]
        value = _least_count(carried[forest], values[chosen].sum(), self._room + root_price, n)
        taken = entries[chosen & (entries >= 0)]
        used = np.bincount(taken // (2 * m) * m + taken % m, minlength=count * m).reshape(count, m)
        spanning = np.bincount(forest[: n - int(value)], minlength=m) - used.sum(axis=0)
        roots = (chosen.sum() - len(taken) - value) / self._stretch
        return value, np.hstack((roots, spanning, (np.tile(used, 2) - chosen[ends]).ravel()))

    def fields(self, penalties: Floats) -> dict[str, Any]:
        root_price, carried, tolls = self._split(penalties)
        layers = [{"tolls": row} for row in tolls]
        return {"root_price": root_price, "carried": carried, "layers": layers}

    def _split(self, penalties: Floats) -> tuple[float, Floats, Floats]:
        count, m = self._shares.shape
        tolls = penalties[m + 1 :].reshape(count, 2 * m)
        return float(penalties[0]) / self._stretch, penalties[1 : m + 1], tolls


def _least_count(costs: Floats, offset: float, each: float, n: int | None = None) -> float:
    """Where j parts, each worth `each`, can pay the offset and the lightest forest of j trees.

    `costs` are those of a minimum spanning forest, rising. Between whole numbers it is linear.
    """
    counts: Ints = (len(costs) + 1 if n is None else n) - np.arange(len(costs) + 1)
    short = floats(np.append(0.0, costs.cumsum()) + offset - counts * each)
    place = int(np.searchsorted(short, 0.0, side="right"))
    if place == len(short):
        return float(counts[-1] + max(short[-1] / each, -1.0))
    return float(counts[place] + short[place] / (short[place] - short[place - 1]) if place else 0.0)
