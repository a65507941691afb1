"""Find sets that a point of the length program enters less often than any routes could."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Floats, Ints, first_places, ints
from distcover.basics.clock import Deadline
from distcover.kernels.node_sets import NodeSets
from distcover.solvers.routes.bounds.length_rows import Legs, Lengths, Rows
from distcover.solvers.routes.bounds.set_limits import Core, SetLimits

#: A row is worth adding if it is broken by this much, in crossing legs.
_WORTH = 0.1
#: The distances that the proofs may look at in one round, and the most rows of each sort.
_PROOF_WORK, _MOST_ROWS = 15_000_000, 60
#: The smallest ring that some routes cannot serve is found to within this share of its stops.
_RING_TOLERANCE = 0.04


class Growth(NamedTuple):
    """Orders in which sets grow, a row each, with each set's crossing legs and its length."""

    orders: Ints
    crossing: Floats
    lengths: Floats


class RoundedRows:
    def __init__(self, lengths: Lengths, limits: SetLimits, rng: Generator) -> None:
        self._lengths, self.limits, n = lengths, limits, len(lengths.service)
        self._tags, self._outward = rng.integers(2**62, size=n), np.argsort(-lengths.trips)
        #: Each stop's place among the farthest; the sites come last.
        self._rank = np.append(np.argsort(self._outward), np.full(len(lengths.matrix) - n, n))
        self.cores: list[Core] = []
        #: By set and number of routes: the limit from which a proof is not tried again.
        self._tried: dict[tuple[int, int], float] = {}
        self._rings_limit = np.nan

    def among(self, growth: Growth, limit: float, deadline: Deadline) -> Rows:
        """Sets that j routes and a fraction serve in the point, but that j cannot serve."""
        (orders, crossing, lengths), room = growth, self._lengths.room
        whole = ints(np.clip(np.floor(crossing / 2 + 1e-6), 1, len(room)))
        short = 2 * (whole + 1) - crossing
        # Roughly what the set takes without the fraction of a route, past what j routes hold.
        spare = (crossing / 2 - whole) * np.minimum.accumulate(self._lengths.trips[orders], axis=1)
        excess = np.where(short > _WORTH, lengths - spare - limit * room[whole - 1], 0.0)
        scores = short * np.clip(excess / limit / 0.03, 0.0, 1.0)
        seeds, places = np.nonzero(scores)
        ranked = np.argsort(-scores[seeds, places] / (places + 1) ** 0.25, kind="stable")
        firsts = first_places((seeds * (len(room) + 1) + whole[seeds, places])[ranked])
        keys, found = self._tags[orders].cumsum(axis=1), Rows.empty()
        most_work, ranked = self.limits.work + _PROOF_WORK, ranked[np.sort(firsts)]
        for seed, place in zip(seeds[ranked].tolist(), places[ranked].tolist(), strict=True):
            if self.limits.work > most_work or found.sets.size >= _MOST_ROWS or deadline.expired:
                break
            key, members = (
                (int(keys[seed, place]), int(whole[seed, place])),
                orders[seed, : place + 1],
            )
            if limit < self._tried.get(key, np.inf):
                self._tried[key] = limit / (1 + 1e-3)
                if self._proves(members, key[1], limit):
                    del self._tried[key]
                    found = found.joined(self._row(len(self.cores) - 1, members))
        return found

    def rings(self, legs: Legs, flows: Floats, limit: float, deadline: Deadline) -> Rows:
        """The sets of all stops beyond some distance. Each needs the routes of any core in it."""
        if limit != self._rings_limit:
            self._rings_limit = limit
            self._prove_rings(limit, deadline)
        n, found = len(self._outward), Rows.empty()
        needed, reasons = np.zeros(n + 1), np.full(n + 1, -1)
        for number, core in enumerate(self.cores):
            if core.limit > limit * self._lengths.unit:
                gains = (np.arange(n + 1) > self._rank[core.members].max()) & (
                    needed <= core.too_few
                )
                needed[gains], reasons[gains] = core.too_few + 1, number
        outer, inner = np.sort(self._rank[[legs.tails, legs.heads]], axis=0) + 1
        crossing = (np.bincount(outer, flows, n + 2) - np.bincount(inner, flows, n + 2)).cumsum()
        short = 2 * needed - crossing[: n + 1]
        for band in np.array_split(np.arange(1, n + 1), min(n, _MOST_ROWS)):
            if short[size := band[short[band].argmax()]] > _WORTH:
                found = found.joined(self._row(int(reasons[size]), self._outward[:size]))
        return found

    def _prove_rings(self, limit: float, deadline: Deadline) -> None:
        """For one route, two, and so on, the smallest ring that they cannot serve."""
        n, served = len(self._outward), 0
        for routes in range(1, len(self._lengths.room)):
            size, beyond = min(n, 2 * served + 10), n + 1
            while beyond - served > max(1, _RING_TOLERANCE * served):
                if deadline.expired:
                    return
                if self._proves(self._outward[:size], routes, limit):
                    beyond = size
                elif (served := size) == n:
                    return
                size = min(2 * served + 10, (served + beyond) // 2)

    def _proves(self, members: Ints, routes: int, limit: float) -> bool:
        """Whether so many routes cannot serve the stops, which are then the last of the cores."""
        core = self.limits.core(members, routes, target := limit * self._lengths.unit)
        if core.limit <= target:
            return False
        self.cores.append(core)
        return True

    def _row(self, number: int, members: Ints) -> Rows:
        _, too_few, limit, _ = self.cores[number]
        return Rows.of(NodeSets.of_one(members), too_few + 1, limit / self._lengths.unit, number)
