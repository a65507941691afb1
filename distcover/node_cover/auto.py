"""`auto`: a cover with a proved factor, then annealing, sharper bounds and branching."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pydantic import PositiveInt

from distcover.clock import Deadline
from distcover.context import Context, Outcome
from distcover.node_cover import starts
from distcover.node_cover.annealing import Annealer
from distcover.node_cover.bounds import too_few_bounds
from distcover.node_cover.branching import UNLIMITED, branch_fewer, branch_lighter, model_size
from distcover.node_cover.limits import Limits, certified
from distcover.node_cover.mixed import RAN_OUT
from distcover.node_cover.parts import Parts
from distcover.node_cover.sharper import Effort, Finding, fewer_findings, lighter_findings
from distcover.node_cover.terrain import Terrain
from distcover.precision import OPTIMAL_GAP
from distcover.problems import CountCover, MinMaxCover, MixedBounds
from distcover.solution import Solution

MOVES_PER_ITERATION = 1000
_OPENING_SWEEPS, _MOVES_PER_BRANCHING = 400, 50_000
#: The share of the time that the bounds may take, and their work per second and per move.
_BOUND_SHARE, _LOOKS_PER_SECOND, _LOOKS_PER_MOVE = 0.55, 4e8, 40
#: The arcs and nodes, over all slots, of a model that `auto` tries.
_SMALL_MODEL = 3000
#: Up to this many nodes, workers would only slow the answer down.
_TINY = 30

#: Takes the bound and the best value so far.
Sharpen = Callable[[float, float, Effort], Iterator[Finding]]


def minmax_tree(
    problem: MinMaxCover, context: Context, iterations: PositiveInt | None = None
) -> Solution:
    """Anneal the trees of `even`, and raise the bound by regions, set cover and branching.

    It keeps the factor 4, or 3 without roots. An iteration is a thousand moves.
    """
    terrain = Terrain(problem)
    starts.first_trees(terrain, context)
    if not context.finished:
        Run(terrain, context, iterations).finish()
    return answer(context)


def fewest_parts(
    problem: CountCover, context: Context, iterations: PositiveInt | None = None
) -> Solution:
    """Anneal a half-forest, and raise the bound by weightings, set cover and branching.

    It keeps the best factor among the published algorithms. An iteration is a thousand moves.
    """
    limits = Limits(problem)
    starts.first_parts(limits, context)
    if not context.finished:
        Run(limits, context, iterations).finish()
    return answer(context)


def answer(context: Context) -> Solution:
    """The best of what was reported. Only mixed bounds can be left without a cover."""
    problem = context.problem
    if context.cover is not None or not isinstance(problem, MixedBounds):
        factor = starts.best_factor(problem)
        return certified(context, factor, proved=False) if factor < math.inf else context.solution()
    if context.lower_bound > len(problem.bounds):
        raise too_few_bounds(problem)
    return context.solution(RAN_OUT)


class Run:
    """The search and the bounds of one problem whose first cover has been reported."""

    def __init__(self, setting: Terrain | Limits, context: Context, iterations: int | None) -> None:
        self.context, self.clocked = context, iterations is None
        self.moves = math.inf if iterations is None else iterations * MOVES_PER_ITERATION
        self.annealer: Annealer
        self.sharpen: Sharpen
        if isinstance(setting, Terrain):
            #: The annealer's value times the unit is the objective.
            self.annealer, self.unit = starts.lightest_annealer(setting, context)
            self.sharpen = partial(lighter_findings, setting)
            self.branch = partial(branch_lighter, setting, context)
        else:
            self.annealer, self.unit = starts.fewest_annealer(setting, context), 1.0
            self.sharpen = partial(fewer_findings, setting)
            self.branch = partial(branch_fewer, setting, context)

    def finish(self) -> None:
        """A first search gives the bounds something to aim at; branching comes after a stall."""
        context = self.context
        opening = self.open(min(self.moves / 5, _OPENING_SWEEPS * self.annealer.search.sweep))
        if self.clocked and context.workers > 1 and self.annealer.search.n > _TINY:
            self._side_by_side()
        else:
            self.raise_bound()
            self.anneal(context.deadline, self.moves - opening)
        size = model_size(context.problem, self.best - 1)
        if self.settled or size > _SMALL_MODEL:
            return
        if self.clocked:
            self.branch(context.deadline.within(max(0.3, context.seconds)), UNLIMITED)
        elif self.moves >= 10 * size * MOVES_PER_ITERATION:
            self.branch(context.deadline, self._effort().branchings)

    def open(self, moves: float) -> float:
        """Anneal briefly, and return the moves allowed for it."""
        moves = min(moves, 10 * self.annealer.search.n * self.annealer.search.sweep)
        self.anneal(self.context.deadline.share(0.2 if self.clocked else 1.0), moves)
        return moves

    def anneal(self, deadline: Deadline, moves: float) -> None:
        if not self.settled:
            self._set_floor()
            self.annealer.improve(self.context.rng, deadline, moves, self.clocked, self._report)

    def raise_bound(self) -> None:
        if not self.settled:
            for parts, bound in self.sharpen(self.context.lower_bound, self.best, self._effort()):
                self._report(parts, bound)

    @property
    def best(self) -> float:
        """The value to beat; without a cover, that is one more than the number of bounds."""
        return self.annealer.value if self.context.cover is None else self.context.objective

    @property
    def settled(self) -> bool:
        return self.context.finished or self.context.lower_bound >= self.best

    def _report(self, parts: Parts | None, bound: float | None = None) -> None:
        self.context.report(None if parts is None else parts.cover(), bound)

    def _set_floor(self) -> None:
        self.annealer.floor = self.context.lower_bound / self.unit * (1 + OPTIMAL_GAP / 2)

    def _effort(self) -> Effort:
        if not self.clocked:
            branchings = 1 + int(self.moves / _MOVES_PER_BRANCHING)
            return Effort(
                self.context.deadline, _LOOKS_PER_MOVE * self.moves, min(branchings, UNLIMITED)
            )
        deadline = self.context.deadline.share(_BOUND_SHARE)
        return Effort(deadline, _LOOKS_PER_SECOND * min(deadline.remaining, 60.0), UNLIMITED)

    def _side_by_side(self) -> None:
        """Rounds of searches from the best cover, one per worker; the first has the bound too."""
        context = self.context
        for share in (_BOUND_SHARE, 0.97):
            if self.settled or self.annealer.finished:
                return
            deadline = context.deadline.share(share)
            self._set_floor()
            seeds = context.rng.integers(2**63, size=context.workers).tolist()
            tasks = [partial(_search, self.annealer, self.unit, seed, deadline) for seed in seeds]
            if share == _BOUND_SHARE:
                effort = self._effort()
                tasks[0] = partial(_bound, self.sharpen, context.lower_bound, self.best, effort)
            searched = []
            for outcome in context.imap(_call, tasks):
                context.report(outcome.cover, outcome.lower_bound)
                searched += [outcome.extra] if outcome.extra else []
            self.annealer = min(searched, key=lambda annealer: annealer.value)


def _call(task: Callable[[], Outcome]) -> Outcome:
    return task()


def _search(annealer: Annealer, unit: float, seed: int, deadline: Deadline) -> Outcome:
    annealer, found = annealer.twin(), deque[Parts](maxlen=1)
    annealer.improve(np.random.default_rng(seed), deadline, math.inf, True, found.append)
    cover = found[-1].cover() if found else None
    return Outcome("feasible", cover, annealer.value * unit, extra=annealer)


def _bound(sharpen: Sharpen, low: float, best: float, effort: Effort) -> Outcome:
    cover = None
    for parts, bound in sharpen(low, best, effort):
        cover, low = parts.cover() if parts else cover, max(low, bound)
    return Outcome("bound", cover, lower_bound=low)
