"""The schedule that every search shares: cycles from hot to cold, each longer than the last."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from distcover.basics import clock
from distcover.basics.arrays import Floats, Ints
from distcover.basics.clock import Deadline
from distcover.kernels.primitives import NarrowInts, RandomState, random_state
from distcover.solvers.node_cover.parts import Parts
from distcover.solvers.node_cover.search.part_loads import CAP, LOAD, RATE
from distcover.solvers.node_cover.search.trees import TreeSearch

#: The moves between two looks at the clock and at Ctrl-C.
SLICE = 100_000
_FIRST_SWEEPS, _MOST_SWEEPS = 30, 30_000
_REPORT_SECONDS = 0.25
#: A short cycle has no time to cool, so it starts cooler.
SWEEPS_PER_DEGREE = 500
#: At a negative rate a part gains by growing through others, which is how it escapes them.
_LEAST_RATE = -0.9
#: Moves per second, until a cycle has measured them.
_SLOW_SPEED = 2e6

Listener = Callable[[Parts], None]


@dataclass(frozen=True)
class Style:
    """One cycle's settings, each from its start to its end, in units of a typical edge."""

    heat: tuple[float, float]
    spread: tuple[float, float]
    wall: tuple[float, float]
    #: How fast a part's rate follows its distance from the mean load.
    feedback: float
    #: What any excess over a cap counts as, beyond its size.
    step: float
    #: The most by which the square may move a typical part's marginal price.
    pull: float = 1.0


class Annealer(ABC):
    """Keeps the best parts, and improves them. It can be sent to a worker and back."""

    def __init__(self, search: TreeSearch, start: Parts, value: float) -> None:
        self.search, self.best, self.value = search, start, value
        #: The objective cannot fall below this.
        self.floor = 0.0
        #: The value times this is the objective.
        self.unit = 1.0
        #: Moves per second in the last cycle.
        self.speed = _SLOW_SPEED
        self._sweeps, self._cycles = float(_FIRST_SWEEPS), 0
        self._snapshot: NarrowInts | None = None

    @property
    def cycle_moves(self) -> float:
        """The length that the next cycle should have."""
        return self._sweeps * self.search.sweep

    def twin(self) -> Self:
        """A copy that can search by itself. Loading gives a search new state."""
        twin = copy.copy(self)
        twin.search = copy.copy(self.search)
        return twin

    def cycle(
        self, rng: Generator, deadline: Deadline, length: int, clocked: bool, on_better: Listener
    ) -> int:
        """Cool once, over `length` moves or, if `clocked`, the time left; return the moves made."""
        search, started = self.search, clock.now()
        style = self._begin(rng, length / search.sweep)
        search.state.step = style.step
        search.table[:, RATE] = search.prices[:] = 1.0
        random, seconds, done = random_state(rng), deadline.remaining, 0
        stage = min(SLICE, max(length // 400, 1000, 20 * len(search.order)), length // 12 + 1)
        # Rates that moved faster than the parts can follow would swing ever wider.
        style = replace(style, feedback=style.feedback * min(1.0, stage / search.sweep))
        report = Deadline(_REPORT_SECONDS)
        while done < length and not deadline.expired and self._goes_on():
            hurried = 1 - deadline.remaining / seconds if clocked and seconds < math.inf else 0.0
            self._tune(style, max(done / length, hurried))
            end = done + stage
            while done < end and self._goes_on() and not deadline.expired:
                done += search.run(random, end - done) + 1
                if not search.state.overs and search.state.open <= search.state.wanted:
                    self._within_caps()
            if report.expired and self._snapshot is not None:
                began = clock.now()
                self._publish(on_better)
                report = Deadline(max(_REPORT_SECONDS, 20 * (clock.now() - began)))
        self._end(random, deadline)
        self._publish(on_better)
        self._cycles += 1
        self.speed = max(done, 1) / max(clock.now() - started, 1e-6)
        return max(done, 1)

    def _pull(self, sweeps: float, parts: float) -> float:
        """Large parts balance cheaply by whole subtrees, and a short cycle cannot undo waste."""
        return min(1.0, max(0.05, sweeps / 400, 100 * parts / self.search.n))

    def _lengthen(self, factor: float) -> None:
        self._sweeps = min(self._sweeps * factor, _MOST_SWEEPS)

    def _publish(self, on_better: Listener) -> None:
        if self._snapshot is not None:
            parts, self._snapshot = self.search.parts(self._snapshot), None
            if self._adopt(parts):
                on_better(self.search.in_graph(parts))

    def _adopt(self, parts: Parts) -> bool:
        self.best = parts
        return True

    def _open(self) -> Ints:
        return self.search.order[: self.search.state.open]

    def _loads(self, parts: Ints) -> Floats:
        """Each part's load in the weight that decides whether it fits."""
        table = self.search.table[parts, LOAD:]
        return np.asarray(table.min(axis=1) if self.search.weak else table.max(axis=1))

    def _tune(self, style: Style, progress: float) -> None:
        """Cool down, and move the rates so that parts even out without a stiff square."""
        table, state, parts = self.search.table, self.search.state, self._open()
        heat, spread, wall = (
            a * (b / a) ** progress for a, b in (style.heat, style.spread, style.wall)
        )
        excess = self._loads(parts) - table[parts, CAP]
        centre = excess.mean()
        off = excess - centre
        # Far from balance, a full square would buy balance at any price.
        spread = min(spread, style.pull / (math.sqrt(off @ off / len(off)) + 1e-9))
        rates = table[parts, RATE] + np.clip(2 * style.feedback * spread * off, -0.1, 0.1)
        table[parts, RATE] = np.maximum(rates - rates.mean() + 1, _LEAST_RATE)
        state.heat, state.spread, state.wall, state.centre = heat, spread, wall, centre
        if len(self.search.prices) > 1 and not self.search.weak:
            means = table[parts, LOAD:].mean(axis=0)
            prices = self.search.prices * np.exp(np.clip(0.3 * (means - means.max()), -0.05, 0.0))
            self.search.prices[:] = np.maximum(prices / prices.sum(), 0.01)

    @abstractmethod
    def _begin(self, rng: Generator, sweeps: float) -> Style:
        """Load the search, set its caps and its counts, and pick the cycle's style."""

    @abstractmethod
    def _goes_on(self) -> bool: ...

    @abstractmethod
    def _within_caps(self) -> None:
        """Take note of a better cover, and ask for more."""

    @abstractmethod
    def _end(self, random: RandomState, deadline: Deadline) -> None: ...


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def typical_cost(costs: Floats) -> float:
    return float(costs[costs > 0].mean()) if costs.any() else 1.0
