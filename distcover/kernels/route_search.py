"""Simulated annealing on closed routes, to shorten the longest of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from distcover import clock
from distcover.arrays import Floats, Ints, frozen, ints
from distcover.clock import Deadline
from distcover.kernels.jit import kernel
from distcover.kernels.primitives import random_state
from distcover.kernels.route_exchange import REMEMBERED, reorder, trade
from distcover.kernels.route_ruin import Choices, ruin_and_recreate, scratch_for
from distcover.kernels.routes import HUBS, ROUTE, STOP, Distances, Price, distance

_PACE, _PACE_BY_HUBS = 200_000, 50_000

# Temperatures and lengths are in units of the usual distance between neighbouring stops.
_HOT, _COLD = 8.0, 0.05
#: With fewer moves per stop than this, a schedule starts colder.
_AMPLE = 100.0
#: Exchanges are not followed by a greedy repair, so they need less heat for the same effect.
_EXCHANGE_HEAT = 0.07
_TRADE_HEAT = 0.5
#: The excess that doubles the price of a route's length, as a multiple of the temperature.
_SOFTNESS = 1.0
#: The price per unit of length of a route that is well short of the longest. It fades in the cold,
#: so that in the end any detour of a short route is worth a gain on the longest.
_SLOPE = 0.2
#: Two legs of different routes cross if trading their ends costs less than this.
_REACH = 2.0
#: The fewest and most moves in a round, which otherwise has one per stop.
_ROUND = 300, 4000
_PAUSE = 0.05


def all_required(count: int) -> Choices:
    return Choices(
        frozen(np.ones(count, np.bool_)), frozen(ints([0] * (count + 1))), frozen(ints([]))
    )


@dataclass(frozen=True)
class Schedule:
    """One cooling, over a number of moves or else until the deadline."""

    moves: int | None = None
    #: Whether the clock is ignored, except to stop. Otherwise it can hurry the cooling.
    repeatable: bool = False
    #: For a stage: where it begins and ends, and the moves of the whole cooling.
    span: tuple[float, float] = (0.0, 1.0)
    effort: float | None = None

    def stage(self, number: int, stages: int, effort: float) -> "Schedule":
        """One of the equal stages of a cooling that should make about `effort` moves."""
        moves = None if self.moves is None else -(-self.moves // stages)
        return Schedule(moves, False, (number / stages, (number + 1) / stages), effort)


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
        self._cursor = int(rng.integers(count))
        self._link(start)
        self._best_after, self._best_heads = ints(self._stops["after"]), self._routes["head"].copy()
        #: The length of the longest of the best routes.
        self.record = float(self._routes["length"].max())
        self._unit = _usual_gap(space, self._stops["leg"])
        # A move costs more where stops have many partners, or where one has very many.
        partners = np.diff(self._choices.start)
        crowding = 1 + int(max(partners.mean() / 16, partners.max() / 200))
        self._round = max(1, int(np.clip(count, *_ROUND)) // crowding)

    def best(self) -> list[Ints]:
        return _listed(self._best_after, self._best_heads)

    def current(self) -> list[Ints]:
        return _listed(ints(self._stops["after"]), self._routes["head"].copy())

    def anneal(self, schedule: Schedule, deadline: Deadline) -> Iterator[None]:
        """Follow the schedule, and yield after each round of some milliseconds."""
        began, seconds = clock.now(), deadline.remaining
        moves, (first, last) = schedule.moves or math.inf, schedule.span
        effort = (schedule.effort or schedule.moves or pace(self._space) * seconds) / len(
            self._space.near
        )
        hot = max(_COLD, _HOT * min(1.0, effort / _AMPLE))
        done, progress = 0, 0.0
        while done < moves and 0 < self.record < math.inf and not deadline.expired:
            temperature = self._unit * hot * (_COLD / hot) ** (first + (last - first) * progress)
            count = int(min(self._round, moves - done, moves / 8 + 1))
            self._run_round(temperature, count)
            yield
            done += count
            hurry = 0.0 if schedule.repeatable else (clock.now() - began) / seconds
            progress = max(done / moves, hurry)

    def _run_round(self, temperature: float, moves: int) -> None:
        first, self._cursor = self._cursor, self._cursor + moves
        state, random = (self._space, self._stops, self._routes), self._random
        reorder(*state, _EXCHANGE_HEAT * temperature, first, moves, random)
        slope = _SLOPE * min(1.0, temperature / self._unit)
        price = _balancing_price(self._routes["length"], slope, _SOFTNESS * temperature)
        if len(self._routes) > 1:
            trade(
                *state, price, _TRADE_HEAT * temperature, _REACH * self._unit, first, moves,
                self._crossings, self._carried, random,
            )  # fmt: skip
        self.record = ruin_and_recreate(
            self._space, self._choices, self._stops, self._routes, price, temperature, first, moves,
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


def pace(space: Distances) -> int:
    """Moves per second on an ordinary core. It sizes schedules, and never ends one."""
    return _PACE_BY_HUBS if space.rule == HUBS else _PACE


def improvements(
    search: RouteSearch, schedule: Schedule, deadline: Deadline
) -> Iterator[list[Ints]]:
    """Anneal, and yield the best routes now and then, and at the end, if they are new.

    The caller's time over them is kept to a small share, and allowed for at the deadline.
    """
    shown, due, handling = math.inf, clock.now() + _PAUSE, 0.0
    for rounds, _ in enumerate(search.anneal(schedule, deadline), 1):
        if deadline.remaining < handling:
            break
        if search.record < shown and (
            rounds % 128 == 0 if schedule.repeatable else clock.now() >= due
        ):
            shown, began = search.record, clock.now()
            yield search.best()
            handling = clock.now() - began
            due = clock.now() + max(_PAUSE, 15 * handling)
    if search.record < shown:
        yield search.best()


def distances(space: Distances, first: Ints, second: Ints) -> Floats:
    found = np.empty(len(first))
    _measure(space, frozen(ints(first)), frozen(ints(second)), found)
    return found


def _listed(after: Ints, heads: Ints) -> list[Ints]:
    order, ends = np.empty_like(after), np.empty_like(heads)
    _unlink(after, heads, order, ends)
    return np.split(order[: ends[-1]], ends[:-1])


def _usual_gap(space: Distances, legs: Floats) -> float:
    for lengths in (space.gaps[:, :4], legs):
        positive = lengths[(lengths > 0) & np.isfinite(lengths)]
        if len(positive):
            # A few remote stops must not set the temperature for all the rest.
            return float(np.minimum(positive, 10 * np.median(positive)).mean())
    return 1.0


def _balancing_price(lengths: Floats, slope: float, softness: float) -> Price:
    """A price that falls on the longest routes, and is 1 per unit of length on average."""
    if len(lengths) == 1:
        return Price(1.0, 0.0, 0.0)
    excess = softness * (1 - slope) * len(lengths)
    levels = (np.sort(lengths)[::-1].cumsum() - excess) / np.arange(1, len(lengths) + 1)
    return Price(slope, float(levels.max()), 0.5 / softness)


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
