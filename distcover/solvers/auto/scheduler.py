"""The one scheduler behind every `auto` and `exact`.

A family of problems writes a `Recipe`: lists of steps, each with its share of the time. This module
turns shares into deadlines or counts of moves, repeats the search until it stalls, and spreads
the work over the workers.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, Self

from distcover.basics.clock import Deadline
from distcover.basics.precision import OPTIMAL_GAP
from distcover.context import Context, Outcome

#: With workers, the shares of the time left after which all of them hand in what they have.
_STAGES = 0.2, 1.0
#: What a round costs beside its moves, which counts towards a stall.
_ROUND_MOVES = 20_000


class Budget(NamedTuple):
    """What a step may spend."""

    deadline: Deadline
    moves: float = math.inf
    #: Whether moves replace the clock, which then only stops the run, so that it repeats exactly.
    counted: bool = False

    def part(
        self, share: float = 1.0, seconds: float = math.inf, moves: float = math.inf
    ) -> "Budget":
        deadline = self.deadline if self.counted else self.deadline.share(share).within(seconds)
        return Budget(deadline, min(self.moves, moves), self.counted)


class Step(NamedTuple):
    """Some work in a recipe, with at most this share of the time left, seconds and moves."""

    work: Callable[[Budget], object]
    share: float = 1.0
    seconds: float = math.inf
    moves: float = math.inf


class Rounds(NamedTuple):
    """The length of a search's next round, in seconds or in moves, and when to give it up."""

    seconds: float = math.inf
    moves: float = math.inf
    #: Moves per second.
    pace: float = math.inf
    #: With less than this many rounds' worth left, the next round is the last and takes it all.
    last: float = 1.5
    #: The search has stalled after this many rounds, or moves, without a better cover.
    stall_rounds: float = math.inf
    stall_moves: float = math.inf

    def is_last(self, budget: Budget) -> bool:
        if budget.moves < self.last * self.moves < math.inf or budget.counted:
            return budget.moves < self.last * self.moves
        seconds = self.seconds if self.moves == math.inf else self.moves / self.pace
        return budget.deadline.remaining < self.last * seconds


class Recipe(ABC):
    """How one family of problems is solved.

    The lists are generators, so a step's condition sees what the steps before it have found.
    Every cover and bound goes to `context.report`.
    """

    moves_per_iteration = 20
    #: Up to this many nodes, workers would only slow the answer down.
    tiny: float = 30
    #: The share of the time that `run` leaves for whatever follows it.
    reserve = 0.0

    def __init__(self, context: Context, iterations: int | None = None) -> None:
        self.context = context
        moves = math.inf if iterations is None else iterations * self.moves_per_iteration
        self.budget = Budget(context.deadline, moves, counted=iterations is not None)
        self.idle_rounds, self._idle_moves = 0, 0.0

    @abstractmethod
    def start(self) -> Iterator[Step]:
        """A first cover and bound. These steps run even when time is up, and must then be quick."""

    @abstractmethod
    def bounds(self) -> Iterator[Step]:
        """What raises the bound before the search, or beside it if there are workers."""

    @abstractmethod
    def rounds(self) -> Rounds | None:
        """How the search goes on; None if there is nothing to search."""

    @abstractmethod
    def search_once(self, budget: Budget, last: bool) -> float:
        """One round of the search. Returns the moves that it made."""

    def closing(self) -> Iterator[Step]:
        """What is worth the time that a stalled search leaves."""
        return iter(())

    def probes(self) -> Iterator[Step]:
        """With workers: bounds that they raise through `context.map`, once they have a cover."""
        return iter(())

    def evidence(self) -> Iterator[Step]:
        """The bounds that need no branching, for a certificate."""
        return self.bounds()

    @abstractmethod
    def findings(self) -> Any:
        """What a worker hands in, beside its cover and bound."""

    @abstractmethod
    def adopt(self, findings: Any) -> None:
        """Go on from a worker's findings if they are better."""

    def fork(self, context: Context) -> Self:
        """A copy that works by itself, from the same cover and bound."""
        context.report(self.context.cover, self.context.lower_bound)
        context.report(lower_bound=self.context.proof)
        fork = copy.copy(self)
        fork.context, fork.budget = context, Budget(context.deadline)
        return fork

    @property
    def value(self) -> float:
        """What the search lowers."""
        return self.context.objective

    @property
    def settled(self) -> bool:
        return self.context.finished

    def run(self) -> None:
        """Take the recipe from its start to its end."""
        whole, self.context.deadline = (
            self.context.deadline,
            self.context.deadline.share(1 - self.reserve),
        )
        self.budget = self.budget._replace(deadline=self.context.deadline)
        try:
            self._run()
            if self.context.certifies and not self.context.is_checkable:
                self._gather_evidence()
        finally:
            self.context.deadline, self.budget = whole, self.budget._replace(deadline=whole)

    def _run(self) -> None:
        for step in self.start():
            step.work(self.budget.part(*step[1:]))
            if self.context.proved:
                return
        is_large = self.context.problem.graph.n > self.tiny
        spreads = self.context.workers > 1 and is_large and not self.budget.counted
        if spreads and not self.settled and self.rounds():
            self._side_by_side()
        else:
            self.take(self.bounds())
            self.search(self.budget)
        self.take(self.closing())

    def _gather_evidence(self) -> None:
        """Spend the time that a branching has left on bounds that do not know its result."""
        context = self.context
        aside = Context(context.problem, context.seed, context.deadline)
        aside.report(context.cover, context.proof)
        recipe = copy.copy(self)
        recipe.context = aside
        try:
            recipe.take(recipe.evidence())
        finally:
            context.report(lower_bound=aside.proof)

    def take(self, steps: Iterator[Step]) -> None:
        while not self.settled and (step := next(steps, None)):
            step.work(self.budget.part(*step[1:]))

    def search(self, budget: Budget) -> None:
        """Search in rounds until the budget is spent or the search has stalled."""
        while not self.settled and budget.moves > 0 and not budget.deadline.expired:
            rounds, before = self.rounds(), self.value
            if (
                not rounds
                or self.idle_rounds >= rounds.stall_rounds
                or self._idle_moves > rounds.stall_moves
            ):
                return
            last = rounds.is_last(budget)
            made = self.search_once(
                budget if last else budget.part(1.0, rounds.seconds, rounds.moves), last
            )
            budget = budget._replace(moves=budget.moves - made)
            if self.value < before * (1 - OPTIMAL_GAP):
                self.idle_rounds, self._idle_moves = 0, 0.0
            else:
                self.idle_rounds += 1
                self._idle_moves += made + _ROUND_MOVES

    def _side_by_side(self) -> None:
        """Each worker searches with a seed of its own; the first raises the bound beforehand."""
        context = self.context
        for share in _STAGES:
            if self.settled:
                return
            # The run's own context holds its executor and its display, which cannot travel.
            fork = self.fork(Context(context.problem, deadline=context.deadline.share(share)))
            seeds = context.rng.integers(2**63, size=context.workers).tolist()
            for outcome in context.imap(partial(_work_alone, fork), enumerate(seeds)):
                context.report(outcome.cover, outcome.lower_bound)
                context.report(lower_bound=outcome.proof)
                self.adopt(outcome.extra)
                if context.proved:
                    return
            self.take(self.probes() if share < 1 else iter(()))


def _work_alone(shared: Recipe, worker: tuple[int, int]) -> Outcome:
    number, seed = worker
    context = Context(shared.context.problem, seed, shared.context.deadline)
    recipe = shared.fork(context)
    if number == 0:
        recipe.take(recipe.bounds())
    recipe.search(recipe.budget)
    value = None if context.cover is None else context.objective
    status = "bound" if number == 0 else "unknown" if value is None else "feasible"
    found = context.cover, value, context.lower_bound
    return Outcome(status, *found, extra=recipe.findings(), proof=context.proof)
