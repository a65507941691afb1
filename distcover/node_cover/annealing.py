"""The schedule that every search shares: cycles from hot to cold, each longer than the last."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from distcover import clock
from distcover.arrays import Floats, Ints
from distcover.clock import Deadline
from distcover.kernels import loads
from distcover.kernels.loads import CAP, LOAD, OPEN, OVERS, PRICE, RATE, WANTED
from distcover.kernels.primitives import RandomState, random_state
from distcover.node_cover.forest_search import ForestSearch
from distcover.node_cover.parts import Parts

#: The moves between two looks at the clock and at Ctrl-C.
SLICE = 100_000
_FIRST_SWEEPS, _MOST_SWEEPS = 30, 30_000
#: A search has stalled after this many sweeps per node without a better cover.
_STALL = 1000
_REPORT_SECONDS = 0.25
#: At a negative rate a part gains by growing through others, which is how it escapes them.
_LEAST_RATE = -0.9
#: Moves per second, until a cycle has measured them.
_SLOW_SPEED = 2e6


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

    def __init__(self, search: ForestSearch, start: Parts, value: float) -> None:
        self.search, self.best, self.value = search, start, value
        #: The objective cannot fall below this.
        self.floor = 0.0
        self._sweeps, self._idle_moves, self._cycles = float(_FIRST_SWEEPS), 0, 0
        self._speed = _SLOW_SPEED
        self._snapshot: loads.Rows | None = None

    @property
    def finished(self) -> bool:
        stalled = self._idle_moves > _STALL * self.search.n * self.search.sweep
        return stalled or self.value <= self.floor

    def twin(self) -> Self:
        """A copy that can search by itself. Loading gives a search new state."""
        twin = copy.copy(self)
        twin.search = copy.copy(self.search)
        return twin

    def improve(
        self, rng: Generator, deadline: Deadline, moves: float, clocked: bool,
        on_better: Callable[[Parts], None],
    ) -> None:  # fmt: skip
        """Run cycles until finished, or out of time or moves.

        The last cycle is fitted to the moves left and, if `clocked`, to the time left.
        """
        while moves > 0 and not self.finished and not deadline.expired:
            left = min(moves, max(SLICE, self._speed * deadline.remaining) if clocked else moves)
            length = self._sweeps * self.search.sweep
            length = left if left < 1.5 * length else length
            began = clock.now()
            done = self._cycle(rng, deadline, max(1, int(length)), clocked, on_better)
            self._speed = max(done, 1) / max(clock.now() - began, 1e-6)
            moves -= max(done, 1)
            self._cycles += 1

    def _cycle(
        self, rng: Generator, deadline: Deadline, length: int, clocked: bool,
        on_better: Callable[[Parts], None],
    ) -> int:  # fmt: skip
        search, before = self.search, self.value
        style = self._begin(rng, length / search.sweep)
        search.knobs[loads.STEP] = style.step
        search.table[:, RATE], search.knobs[PRICE:] = 1.0, 1.0
        random, seconds, done = random_state(rng), deadline.remaining, 0
        stage = min(SLICE, max(length // 400, 1000, 20 * len(search.slots)), length // 12 + 1)
        # Rates that moved faster than the parts can follow would swing ever wider.
        style = replace(style, feedback=style.feedback * min(1.0, stage / search.sweep))
        report = Deadline(_REPORT_SECONDS)
        while done < length and not deadline.expired and self._goes_on():
            hurried = 1 - deadline.remaining / seconds if clocked and seconds < math.inf else 0.0
            self._tune(style, max(done / length, hurried))
            end = done + stage
            while done < end and self._goes_on() and not deadline.expired:
                done += search.run(random, end - done) + 1
                if not search.counts[OVERS] and search.counts[OPEN] <= search.counts[WANTED]:
                    self._within_caps()
            if report.expired and self._snapshot is not None:
                began = clock.now()
                self._publish(on_better)
                report = Deadline(max(_REPORT_SECONDS, 20 * (clock.now() - began)))
        self._end(random, deadline)
        self._publish(on_better)
        self._idle_moves = 0 if self.value < before else self._idle_moves + done + 20_000
        return done

    def _pull(self, sweeps: float, parts: float) -> float:
        """Large parts balance cheaply by whole subtrees, and a short cycle cannot undo waste."""
        return min(1.0, max(0.05, sweeps / 400, 100 * parts / self.search.n))

    def _lengthen(self, factor: float) -> None:
        self._sweeps = min(self._sweeps * factor, _MOST_SWEEPS)

    def _publish(self, on_better: Callable[[Parts], None]) -> None:
        if self._snapshot is not None:
            parts, self._snapshot = self.search.parts(self._snapshot), None
            if self._adopt(parts):
                on_better(self.search.in_graph(parts))

    def _adopt(self, parts: Parts) -> bool:
        self.best = parts
        return True

    def _open(self) -> Ints:
        return self.search.slots[: self.search.counts[OPEN]]

    def _loads(self, parts: Ints) -> Floats:
        """Each part's load in the weight that decides whether it fits."""
        table = self.search.table[parts, LOAD:]
        return np.asarray(table.min(axis=1) if self.search.weak else table.max(axis=1))

    def _tune(self, style: Style, progress: float) -> None:
        """Cool down, and move the rates so that parts even out without a stiff square."""
        table, knobs, parts = self.search.table, self.search.knobs, self._open()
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
        knobs[[loads.HEAT, loads.SPREAD, loads.WALL, loads.CENTRE]] = heat, spread, wall, centre
        if len(knobs) > PRICE + 1 and not self.search.weak:
            means = table[parts, LOAD:].mean(axis=0)
            prices = knobs[PRICE:] * np.exp(np.clip(0.3 * (means - means.max()), -0.05, 0.0))
            knobs[PRICE:] = np.maximum(prices / prices.sum(), 0.01)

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
