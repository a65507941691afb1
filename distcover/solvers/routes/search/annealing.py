"""Simulated annealing on routes, to lower the greatest of their loads."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from distcover.basics import clock
from distcover.basics.arrays import Floats, Ints, frozen, ints
from distcover.basics.clock import Deadline
from distcover.kernels.jit import kernel, searches
from distcover.kernels.primitives import random_state
from distcover.solvers.routes.distances import HUBS, Distances, distances
from distcover.solvers.routes.search.exchange import REMEMBERED, reorder, trade
from distcover.solvers.routes.search.linked_routes import ROUTE, STOP, Linked, Price
from distcover.solvers.routes.search.one_way import reorder_one_way
from distcover.solvers.routes.search.ruin import Choices, ruin_and_recreate, scratch_for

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
#: The ranges from which a varied schedule draws its multiples of that, and of its first heat.
_VARIED = (0.2, 0.5), (1.2, 4.0)
#: The price per unit of length of a route that is well short of the longest. It fades in the cold,
#: so that in the end any detour of a short route is worth a gain on the longest.
_SLOPE = 0.2
#: Two legs of different routes cross if trading their ends costs less than this.
_REACH = 2.0
#: The fewest and most moves in a round, which otherwise has one per stop.
_ROUND = 300, 4000
_PAUSE = 0.05
#: Up to this many stops at symmetric distances, ruins do as well alone, with less to compile.
_FEW_STOPS = 32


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
    softness: float = 1.0
    heat: float = 1.0

    def varied(self, rng: Generator) -> "Schedule":
        """Instances differ in the temper that suits them, and each temper has its own traps."""
        softness, heat = np.exp(rng.uniform(*np.log(_VARIED))).tolist()
        return replace(self, softness=self.softness * softness, heat=heat)


class Duties(NamedTuple):
    """What a search must allow for beyond distances. One number stands for all."""

    service: Floats | float = 0.0
    #: A route's load is its length over its size, so one of infinite size counts for nothing.
    sizes: Floats | float = 1.0
    #: Lengths that the routes have not passed, and may not.
    caps: Floats | float = math.inf
    #: Whether to lower the total of the loads, and not the greatest.
    total: bool = False
    choices: Choices | None = None


NO_DUTIES = Duties()


class RouteSearch:
    """Routes under change, and the best seen. A route lists its stops, its depot first."""

    def __init__(
        self, space: Distances, start: Sequence[Ints], rng: Generator, duties: Duties = NO_DUTIES
    ) -> None:
        count = len(space.near)
        size = max(count, *(int(route.max(initial=0)) + 1 for route in start))
        self._space, self._choices = space, duties.choices or all_required(count)
        self._stops, self._routes = np.zeros(size, STOP), np.zeros(len(start), ROUTE)
        self._linked = Linked(space, self._stops, self._routes, random_state(rng))
        self._crossings = np.zeros((min(len(start) ** 2 + 1, 4001), REMEMBERED, 2), np.int64)
        self._carried = np.zeros(size, np.int64)
        self._cursor = int(rng.integers(count))
        self._stops["service"][:count], self._routes["cap"] = duties.service, duties.caps
        self._routes["scale"], self._total = 1 / np.asarray(duties.sizes), duties.total
        self._link(start)
        self._scratch = scratch_for(self._stops, self._routes)
        loads = self._routes["length"] * self._routes["scale"]
        #: The greatest load of the best routes, or their total.
        self.record = float(loads.sum() if duties.total else loads.max())
        self._unit = _usual_gap(space, self._stops["leg"])
        # A move costs more where stops have many partners, or where one has very many.
        partners = np.diff(self._choices.start)
        crowding = 1 + int(max(partners.mean() / 16, partners.max() / 200))
        self._round = max(1, int(np.clip(count, *_ROUND)) // crowding)

    def best(self) -> list[Ints]:
        return _listed(self._scratch.best_after, self._scratch.best_heads)

    def forget_start(self) -> None:
        """Let the best routes be this search's own, even if those at its start were better."""
        self.record = sys.float_info.max

    def anneal(self, schedule: Schedule, deadline: Deadline) -> Iterator[None]:
        """Follow the schedule, and yield after each round of some milliseconds."""
        began, seconds = clock.now(), deadline.remaining
        moves = schedule.moves or math.inf
        effort = (schedule.moves or pace(self._space) * seconds) / len(self._space.near)
        hot = max(_COLD, _HOT * schedule.heat * min(1.0, effort / _AMPLE))
        done, progress = 0, 0.0
        while done < moves and 0 < self.record < math.inf and not deadline.expired:
            temperature = self._unit * hot * (_COLD / hot) ** progress
            count = int(min(self._round, moves - done, moves / 8 + 1))
            self._run_round(temperature, schedule.softness * _SOFTNESS, count)
            yield
            done += count
            hurry = 0.0 if schedule.repeatable else (clock.now() - began) / seconds
            progress = max(done / moves, hurry)

    def cooled(self, schedule: Schedule, deadline: Deadline) -> list[Ints]:
        """The best routes after the whole schedule."""
        for _ in self.anneal(schedule, deadline):
            pass
        return self.best()

    @searches
    def _run_round(self, temperature: float, softness: float, moves: int) -> None:
        linked, turns, self._cursor = self._linked, (self._cursor, moves), self._cursor + moves
        exchanges = len(self._space.near) > (_FEW_STOPS if self._space.symmetric else 1)
        if exchanges:
            within = reorder if self._space.symmetric else reorder_one_way
            within(linked, _EXCHANGE_HEAT * temperature, turns)
        else:
            self._add_up_lengths()
        slope = _SLOPE * min(1.0, temperature / self._unit)
        price = self._price(slope, softness * temperature)
        if exchanges and len(self._routes) > 1:
            room = self._crossings, self._carried
            trade(linked, price, _TRADE_HEAT * temperature, _REACH * self._unit, turns, room)
        heat, choices = (price, temperature), self._choices
        self.record = ruin_and_recreate(linked, choices, self._scratch, heat, turns, self.record)

    def _price(self, slope: float, softness: float) -> Price:
        """A price that falls on the fullest routes, and is 1 per unit of length on average."""
        routes = self._routes
        if len(routes) == 1 or self._total:
            return Price(1.0, 0.0)
        counted = routes[routes["scale"] > 0]
        counted = counted[np.argsort(-counted["length"] * counted["scale"])]
        excess = softness * (1 - slope) * len(counted)
        level = ((counted["length"].cumsum() - excess) / (1 / counted["scale"]).cumsum()).max()
        routes["allowance"] = np.divide(
            level, routes["scale"], where=routes["scale"] > 0, out=routes["cap"].copy()
        )
        return Price(slope, 0.5 / softness)

    def _link(self, start: Sequence[Ints]) -> None:
        stops, order = self._stops, np.concatenate(start)
        onward = np.concatenate([np.roll(route, -1) for route in start])
        owners = np.repeat(np.arange(len(start)), [len(route) for route in start])
        stops["route"] = -1
        stops["after"][order], stops["before"][onward] = onward, order
        stops["route"][order] = owners
        stops["leg"][order] = distances(self._space, order, onward)
        self._routes["head"] = [route[0] if len(route) else -1 for route in start]
        self._add_up_lengths()

    def _add_up_lengths(self) -> None:
        """Afresh, since each move leaves its rounding error in them."""
        stops, routes = self._stops, self._routes
        shares = stops["leg"] + stops["service"]
        routes["length"] = np.bincount(stops["route"] + 1, shares, len(routes) + 1)[1:]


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
