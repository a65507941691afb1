"""What the annealing aims at: a lighter heaviest tree, or fewer parts."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from distcover.arrays import Floats
from distcover.clock import Deadline
from distcover.kernels import loads
from distcover.kernels.loads import BONUS, CAP, LEAST, LOAD, MOST, OPEN, OVERS, RATE, WANTED
from distcover.kernels.primitives import RandomState
from distcover.node_cover.annealing import SLICE, Annealer, Style, log_uniform
from distcover.node_cover.forest_search import ForestSearch
from distcover.node_cover.parts import Parts

#: Below the first number of nodes per part, every cycle leaves the count free; above the second,
#: none does.
_SMALL_PARTS, _LARGE_PARTS = 8, 40
#: What a part costs while the count is free, in caps. A lower wall would let all parts merge.
_PART_COST = 2.2
#: A short cycle has no time to cool, so it starts cooler.
_SWEEPS_PER_DEGREE = 500
_HUGE = 1e30
#: The last cycle may run this long past its deadline to repair its parts.
_GRACE_SECONDS = 0.2


class Lightest(Annealer):
    """Every cap lies just under the best cover's heaviest tree, and falls with it.

    The first cycle starts from `balanced`, a few long ones afresh from `lightest`, which has no
    overlaps, and the others from the best cover. Objectives differ by at least `step`.
    """

    def __init__(
        self, search: ForestSearch, best: Parts, balanced: Parts, lightest: Parts,
        k: int, step: float,
    ) -> None:  # fmt: skip
        search.load(best, k)
        super().__init__(search, best, float(search.table[:, LOAD].max()))
        self._balanced, self._lightest, self._k, self._step = balanced, lightest, k, step

    def _begin(self, rng: Generator, sweeps: float) -> Style:
        """Cycles that melt the cover take turns with cycles that only warm it."""
        search = self.search
        start = self._lightest if self._cycles % 4 == 2 and sweeps > 300 else self.best
        search.load(start if self._cycles else self._balanced, self._k)
        search.counts[[WANTED, LEAST, MOST]], search.knobs[BONUS] = self._k, -1e6
        self._set_caps()
        hot = log_uniform(rng, 0.08, 0.4) if self._cycles % 2 else log_uniform(rng, 0.5, 2.0)
        hot = min(hot, sweeps / _SWEEPS_PER_DEGREE)
        # Large trees can change their routes only while they may differ by many edges.
        loose = min(0.3, log_uniform(rng, 0.05, 3.0) * self._k / search.n)
        spread, step = (loose, min(0.6, 200 * loose)), float(rng.choice([0.0, 0.0, 3.0]))
        wall = (loose / 2, min(0.5 if step else 1.0, 50 * loose))
        return Style(
            (hot, min(hot / 4, 0.02)), spread, wall, 0.3, step, self._pull(sweeps, self._k)
        )

    def _goes_on(self) -> bool:
        return self.value > self.floor

    def _within_caps(self) -> None:
        self.value = float(self.search.table[:, LOAD].max())
        self._snapshot = self.search.snapshot()
        self._set_caps()

    def _set_caps(self) -> None:
        """Asking for a share of the way to the mean keeps a large graph's snapshots few."""
        table = self.search.table
        share = min(0.05, self.search.n * 1e-6) * (self.value - table[:, LOAD].mean())
        table[:, CAP] = self.value - max(self._step / 2, self.value * 1e-8, share)

    def _end(self, random: RandomState, deadline: Deadline) -> None:
        self._lengthen(4.0 if self._sweeps < 300 else 1.25)


class Fewest(Annealer):
    """Small parts open and close freely at a fixed cost. Large ones cannot, so a cycle fixes their
    number, further below the best after each success, and tries to bring them within their caps.

    The j-th heaviest part has the j-th of the falling `caps`, or the last. `fits` has the last
    word on a cover, since the search's own sums are rounded.
    """

    def __init__(
        self, search: ForestSearch, start: Parts, value: int, caps: Floats,
        fits: Callable[[Parts], bool],
    ) -> None:  # fmt: skip
        super().__init__(search, start, value)
        self._caps, self._fits = caps * (1 + 1e-9), fits
        self._leap, self._free = math.inf, True
        self._before = self._adopted = self.value

    def _begin(self, rng: Generator, sweeps: float) -> Style:
        search, size = self.search, self.search.n / self.value
        self._free = size < _SMALL_PARTS or (size < _LARGE_PARTS and self._free)
        self._before = self.value
        if self._free:
            search.load(self.best, min(search.n, 2 * int(self.value) + 8))
            search.counts[[WANTED, LEAST, MOST]] = self.value - 1, 1, len(search.slots)
            hot = min(log_uniform(rng, 0.9, 1.6), sweeps / 50)
            # A short cycle could not clear overloads, so there none is worth a part.
            wall = (_PART_COST, 4.5) if sweeps >= 100 else (4.5 + 2 * self._caps[0],) * 2
            return Style((hot, hot / 4), (1e-9, 1e-9), wall, 0.0, 2.5)
        self._leap = max(1, min(self._leap, (self.value - self.floor + 1) // 2))
        search.load(self.best, int(self.value))
        search.counts[[WANTED, LEAST, MOST]] = self.value - self._leap
        hot = min(log_uniform(rng, 0.15, 0.9), sweeps / _SWEEPS_PER_DEGREE)
        step, pull = float(rng.choice([0.0, 2.0])), self._pull(sweeps, self.value)
        return Style((hot, hot / 5), (0.02, 0.1), (0.25, 2.5), 0.1, step, pull)

    def _tune(self, style: Style, progress: float) -> None:
        search, parts = self.search, self._open()
        order = np.append(parts[np.argsort(-self._loads(parts))], search.slots[len(parts) :])
        caps = self._caps[np.minimum(np.arange(len(order)), len(self._caps) - 1)]
        search.table[order, CAP] = caps
        super()._tune(style, progress)
        if self._free:
            search.knobs[[loads.CENTRE, BONUS]] = 0.0, (_PART_COST + 1) * caps[len(parts) - 1]
        else:
            # The cheapest merges come first, as the bonus grows until few enough parts are open.
            surplus = len(parts) > search.counts[WANTED]
            search.knobs[BONUS] = min(3 * search.knobs[BONUS] + 1, _HUGE) if surplus else 0.0

    def _goes_on(self) -> bool:
        return self.value > self.floor and (self._free or self.value == self._before)

    def _within_caps(self) -> None:
        counts = self.search.counts
        self.value, self._snapshot = int(counts[OPEN]), self.search.snapshot()
        counts[WANTED] = self.value - 1 - self.value // 200

    def _adopt(self, parts: Parts) -> bool:
        if fits := self._fits(self.search.in_graph(parts)):
            self.best, self._adopted = parts, len(parts)
        else:
            self.value, self._caps = self._adopted, self._caps * (1 - 2e-9)
        return fits

    def _end(self, random: RandomState, deadline: Deadline) -> None:
        aim, reached = self.search.counts[WANTED], self.value < self._before
        if not self._free and reached:
            self._leap *= 2
            return
        self._split_the_heavy(random, deadline)
        if not self._free:
            self._leap = max(1, (self.value - aim) // 2)
        self._free ^= self.value == self._before
        self._lengthen(1.6)

    def _split_the_heavy(self, random: RandomState, deadline: Deadline) -> None:
        """A cycle that fell short may still beat the best, if its few heavy parts are split."""
        search, counts = self.search, self.search.counts
        counts[[WANTED, LEAST, MOST]] = self.value - 1
        search.table[:, RATE] = 1.0
        knobs = [loads.SPREAD, loads.WALL, loads.STEP, loads.HEAT, loads.CENTRE, BONUS]
        search.knobs[knobs] = 0.0, 1e3 * (1 + self._caps[0]), 1.0, 0.01, 0.0, 2 * self._caps[0]
        grace, moves = Deadline(deadline.remaining + _GRACE_SECONDS), 40 * search.sweep
        while moves > 0 and counts[OVERS] and counts[OPEN] < counts[MOST] and not grace.expired:
            moves -= search.run(random, min(moves, SLICE)) + 1
        if not counts[OVERS] and counts[OPEN] < self.value:
            self._within_caps()
