"""Simulated annealing on closed routes, to shorten the longest of them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from distcover import clock
from distcover.arrays import Floats, Ints, frozen, ints
from distcover.clock import Deadline
from distcover.graph import Graph
from distcover.kernels.jit import kernel
from distcover.kernels.primitives import random_state
from distcover.kernels.route_exchange import REMEMBERED, reorder, trade
from distcover.kernels.route_ruin import Choices, ruin_and_recreate, scratch_for
from distcover.kernels.routes import ROUTE, STOP, Distances, Price, distance
from distcover.solution import Piece

#: Moves per second on an ordinary core. It sizes schedules, and never ends one.
PACE = 300_000

# Temperatures and lengths are in units of the usual distance between neighbouring stops.
_HOT, _COLD = 1.0, 0.02
#: With fewer moves per stop than this, a schedule starts colder.
_AMPLE = 1000.0
#: Exchanges are not followed by a greedy repair, so they need less heat for the same effect.
_EXCHANGE_HEAT = 0.15
_TRADE_HEAT = 0.5
#: The excess that doubles the price of a route's length, as a multiple of the temperature.
_SOFTNESS = 100.0
_SLOPE = 0.2
_REACH = 2.0
_RE, _TR = 1.0, 4.0
_ROUND = 300, 4000
_PAUSE = 0.05


def all_required(count: int) -> Choices:
    return Choices(
        frozen(np.ones(count, np.bool_)), frozen(ints([0] * (count + 1))), frozen(ints([]))
    )


class RouteSearch:
    """Routes under change, and the best seen. A route lists its stops, its depot first."""

    def __init__(
        self,
        space: Distances,
        start: Sequence[Ints],
        rng: np.random.Generator,
        choices: Choices | None = None,
    ) -> None:
        count = len(space.near)
        size = max(count, *(int(route.max(initial=0)) + 1 for route in start))
        self._space, self._choices = space, choices or all_required(count)
        self._random, self._scratch = random_state(rng), scratch_for(len(start))
        self._stops, self._routes = np.zeros(size, STOP), np.zeros(len(start), ROUTE)
        self._crossings = np.zeros((min(len(start) ** 2 + 1, 4001), REMEMBERED, 2), np.int64)
        self._carried = np.zeros(size, np.int64)
        self._link(start)
        self._best_after, self._best_heads = ints(self._stops["after"]), self._routes["head"].copy()
        #: The length of the longest of the best routes.
        self.record = float(self._routes["length"].max())
        self._unit = _usual_gap(space, self._stops["leg"])
        crowding = 1 + len(self._choices.partner) // (16 * count)
        self._round = max(1, int(np.clip(count, *_ROUND)) // crowding)

    def best(self) -> list[Ints]:
        order, ends = np.empty_like(self._best_after), np.empty_like(self._best_heads)
        _unlink(self._best_after, self._best_heads, order, ends)
        return np.split(order[: ends[-1]], ends[:-1])

    def anneal(
        self, deadline: Deadline, moves: int | None = None, heat: float = 1.0
    ) -> Iterator[None]:
        """Cool once, over this many moves or else until the deadline. Yields after each round."""
        began, seconds, done = clock.now(), deadline.remaining, 0
        effort = (PACE * seconds if moves is None else moves) / len(self._space.near)
        hot = max(_COLD, heat * _HOT * min(1.0, math.sqrt(effort / _AMPLE)))
        while self.record > 0 and not deadline.expired and (moves is None or done < moves):
            progress = (clock.now() - began) / seconds if moves is None else done / moves
            count = self._round if moves is None else min(self._round, moves - done, moves // 8 + 1)
            self._run_round(self._unit * hot * (_COLD / hot) ** progress, count)
            done += count
            self.done = done
            yield

    def _run_round(self, temperature: float, moves: int) -> None:
        state, random = (self._space, self._stops, self._routes), self._random
        reorder(*state, _EXCHANGE_HEAT * temperature, int(_RE * moves), random)
        price = _balancing_price(self._routes["length"], _SOFTNESS * temperature)
        if len(self._routes) > 1:
            trade(
                *state, price, _TRADE_HEAT * temperature, _REACH * self._unit, int(_TR * moves),
                self._crossings, self._carried, random,
            )  # fmt: skip
        self.record = ruin_and_recreate(
            self._space, self._choices, self._stops, self._routes, price, temperature, moves,
            self.record, self._best_after, self._best_heads, self._scratch, random,
        )  # fmt: skip

    def _link(self, start: Sequence[Ints]) -> None:
        stops, order = self._stops, np.concatenate(start)
        onward = np.concatenate([np.roll(route, -1) for route in start])
        owners = np.repeat(np.arange(len(start)), [len(route) for route in start])
        stops["route"] = -1
        stops["after"][order], stops["before"][onward], stops["route"][order] = (
            onward,
            order,
            owners,
        )
        stops["leg"][order] = legs = distances(self._space, order, onward)
        self._routes["head"] = [route[0] if len(route) else -1 for route in start]
        self._routes["length"] = np.bincount(owners, legs, len(start))


def improvements(
    search: RouteSearch, deadline: Deadline, moves: int | None = None, heat: float = 1.0
) -> Iterator[list[Ints]]:
    """Anneal once, and yield the best routes now and then, and at the end, if they are new.

    The caller's time over them is kept to a small share. Given `moves`, the clock has no say.
    """
    shown, due, handling = math.inf, clock.now() + _PAUSE, 0.0
    for rounds, _ in enumerate(search.anneal(deadline, moves, heat), 1):
        if deadline.remaining < handling:
            break
        if search.record < shown and (clock.now() >= due if moves is None else rounds % 128 == 0):
            shown, began = search.record, clock.now()
            yield search.best()
            handling = clock.now() - began
            due = clock.now() + max(_PAUSE, 15 * handling)
    if search.record < shown:
        yield search.best()


def walk_nodes(graph: Graph, walk: Piece) -> Ints:
    """The nodes of a walk, in order."""
    tails, heads = graph.ends(walk.edges)
    return ints(np.bitwise_xor.accumulate(np.append(walk.start, tails ^ heads)))


def distances(space: Distances, first: Ints, second: Ints) -> Floats:
    found = np.empty(len(first))
    _measure(space, frozen(ints(first)), frozen(ints(second)), found)
    return found


def _usual_gap(space: Distances, legs: Floats) -> float:
    for lengths in (space.gaps[:, :4], legs):
        positive = lengths[(lengths > 0) & np.isfinite(lengths)]
        if len(positive):
            # A few remote stops must not set the temperature for all the rest.
            return float(np.minimum(positive, 10 * np.median(positive)).mean())
    return 1.0


def _balancing_price(lengths: Floats, softness: float) -> Price:
    """A price that falls on the longest routes, and is 1 per unit of length on average."""
    if len(lengths) == 1:
        return Price(1.0, 0.0, 0.0)
    excess = softness * (1 - _SLOPE) * len(lengths)
    levels = (np.sort(lengths)[::-1].cumsum() - excess) / np.arange(1, len(lengths) + 1)
    return Price(_SLOPE, float(levels.max()), 0.5 / softness)


@kernel
def _measure(space: Distances, first: Ints, second: Ints, found: Floats) -> None:
    for place in range(len(first)):
        found[place] = distance(space, first[place], second[place])


@kernel
def _unlink(after: Ints, heads: Ints, order: Ints, ends: Ints) -> None:
    count = 0
    for route in range(len(heads)):
        stop = heads[route]
        while stop >= 0:
            order[count] = stop
            count += 1
            stop = after[stop] if after[stop] != heads[route] else -1
        ends[route] = count
