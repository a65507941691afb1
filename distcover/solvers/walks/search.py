"""The state of the search on walks: loaded from a cover, cooled, and read back as one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from distcover.basics import clock
from distcover.basics.arrays import Floats, Ints, first_places, floats, ints, marked, nodes_along
from distcover.basics.clock import Deadline
from distcover.kernels.primitives import RecordArray, random_state
from distcover.problems import MinMaxCover
from distcover.solution import Cover, Piece, turns
from distcover.solvers.walks.ground import RULES, VISIT, Ground, new_cells, new_finder
from distcover.solvers.walks.moves import anneal_walks
from distcover.solvers.walks.orders import is_placed
from distcover.solvers.walks.splicing import WALK, Walks

#: The most moves between two looks at the clock, and the least time between two reports.
_SLICE, _REPORT_SECONDS = 100_000, 0.25
_LEAST_RATE = 0.2


class Style(NamedTuple):
    """One cooling's settings, from its start to its end. Heat is in the weight's unit."""

    heat: tuple[float, float]
    #: The excess over the mean load at which a walk's price has doubled.
    give: tuple[float, float] = (math.inf, math.inf)
    #: How fast a walk's rate follows its distance from the mean load.
    feedback: float = 0.0


class WalkSearch:
    """A cover as arrays. `turn` is what the search charges for a quarter turn."""

    def __init__(
        self, problem: MinMaxCover, ground: Ground, cover: Cover, turn: float, rng: Generator
    ) -> None:
        self.problem, self.rng = problem, rng
        cells, rules = new_cells(problem), np.zeros(1, RULES)[0]
        rules.turn, rules.directed, rules.disjoint = turn, problem.directed, problem.disjoint
        rules.least = ground.costs.min() if len(ground.costs) else 0.0
        rules.uniform = (ground.costs == rules.least).all()
        listed = list(self._listed(cover))
        sizes = ints([len(each) for each in listed])
        rooms = 2 * sizes + 2 * int(sizes.mean()) + min(4 * problem.graph.n, 256)
        visits, walks = np.zeros(rooms.sum(), VISIT), np.zeros(len(listed), WALK)
        walks["limit"], walks["rate"] = rooms.cumsum(), 1.0
        walks["first"] = walks["limit"] - rooms
        walks["last"] = walks["first"] + sizes - 1
        self.state = Walks(visits, walks, cells, rules, np.zeros(2 * rooms.max(), VISIT))
        #: The stop at which each tour without a root starts, or -1.
        self._stations = np.full(len(listed), -1)
        for number, walk in enumerate(listed):
            self._place(number, walk)
        visits["walk"] = np.repeat(np.arange(len(listed)), rooms)
        stops = ground.stops[cells["where"][ground.stops] >= 0]
        self.ground, self._finder = ground._replace(stops=stops).frozen(), new_finder(ground)
        self.shifts = np.ones(len(listed)) if problem.shifts is None else problem.shifts

    @property
    def loads(self) -> Floats:
        return floats(self.state.walks["load"])

    @property
    def value(self) -> float:
        return float((self.loads / self.shifts).max())

    def lighter(
        self, record: float, style: Style, moves: float, deadline: Deadline
    ) -> Iterator[Cover]:
        """Cool once, and yield covers whose value is below the record and ever lower."""
        kept, due = None, Deadline(_REPORT_SECONDS)
        self._cap(self._under(record))
        for _ in self._cooling(style, moves, deadline):
            if not self.state.rules.overs:
                kept = self.state.visits.copy(), self.state.walks.copy()
                self._cap(self._under(self.value))
            if kept and due.expired:
                began = clock.now()
                yield self._cover(*kept)
                kept, due = None, Deadline(max(_REPORT_SECONDS, 30 * (clock.now() - began)))
        if kept:
            yield self._cover(*kept)

    def polished(self, caps: Floats, style: Style, moves: float, deadline: Deadline) -> Cover:
        """Cool once, and let no walk grow past its cap."""
        self._cap(caps)
        self.state.rules.hard = True
        for _ in self._cooling(style, moves, deadline):
            pass
        return self.cover()

    def cover(self) -> Cover:
        return self._cover(self.state.visits, self.state.walks)

    def _under(self, value: float) -> Floats:
        """Asking for a share of the way to the mean keeps a large graph's snapshots few."""
        share = min(0.05, self.problem.graph.n * 1e-6) * (value - self._mean)
        return floats((value - max(share, 1e-9 * value, 1e-300)) * self.shifts)

    @property
    def _mean(self) -> float:
        return float(self.loads.sum() / self.shifts.sum())

    def _cap(self, caps: Floats) -> None:
        self.state.walks["cap"] = caps
        self.state.rules.overs = (self.loads > caps).sum()

    def _cooling(self, style: Style, moves: float, deadline: Deadline) -> Iterator[None]:
        """Over so many moves or, if they are unlimited, over the time left."""
        random, move, seconds = (
            random_state(self.rng),
            np.zeros((6, 4), np.int64),
            deadline.remaining,
        )
        sweep = 4 * len(self.ground.stops)
        stage, self.moves = int(min(_SLICE, max(moves / 200, 2000), moves / 8 + 1)), 0
        while sweep and self.moves < moves and not deadline.expired:
            timed = 1 - deadline.remaining / seconds if moves == math.inf else 0.0
            self._tune(style, max(self.moves / moves, timed), min(1.0, stage / sweep))
            end = self.moves + stage
            while self.moves < end:
                left = end - self.moves
                self.moves += 1 + anneal_walks(
                    self.ground, self._finder, self.state, move, random, left
                )
                yield

    def _tune(self, style: Style, progress: float, sweeps: float) -> None:
        """Cool down, and move the rates so that the walks even out without a stiff square."""
        walks, rules = self.state.walks, self.state.rules
        rules.heat = style.heat[0] ** (1 - progress) * style.heat[1] ** progress
        give = style.give[0] ** (1 - progress) * style.give[1] ** progress
        # Where the walks cannot be even, those near the top compete only with one another.
        level = max(self._mean, self.value - 4 * give / self.shifts.mean())
        walks["level"], rules.spread = level * self.shifts, 0.5 / give
        pull = np.clip((self.loads - walks["level"]) / give, -1, 1)
        rates = walks["rate"] * np.exp(style.feedback * sweeps * pull)
        walks["rate"] = np.maximum(rates / rates.max(), _LEAST_RATE)

    def _listed(self, cover: Cover) -> Iterator[RecordArray]:
        """Each part's visits, from its start to its end. Parts that were left out are idle."""
        problem, graph = self.problem, self.problem.graph
        waiting = marked(graph.n, problem.stops)
        for piece in cover:
            waiting[[] if piece.stops is None else piece.stops] = False
        for piece in cover:
            nodes = nodes_along(piece.start, *graph.ends(piece.edges))
            walk, firsts = np.zeros(len(nodes), VISIT), first_places(nodes)
            walk["node"], walk["step"][1:] = nodes, graph.edge_weights(piece.edges)[0]
            serves = waiting[nodes[firsts]]
            serves = serves if piece.stops is None else np.isin(nodes[firsts], piece.stops)
            walk["serves"][firsts], waiting[nodes[firsts[serves]]] = serves, False
            yield self._bounded(walk, piece)

    def _bounded(self, walk: RecordArray, piece: Piece) -> RecordArray:
        """With a first and a last visit that serve nothing: a root, an end, or anywhere."""
        problem, anywhere = self.problem, np.array([(-1, 0, 0, 0, 0, 0)], VISIT)
        if problem.shape == "tour":
            walk = self._rotated(walk, piece) if problem.roots is None and len(walk) > 1 else walk
            return walk if len(walk) > 1 else np.concatenate((walk, walk))
        before, after = ([anywhere] * (fixed is None) for fixed in (problem.roots, problem.ends))
        walk = np.concatenate((*before, walk, *after))
        return walk if len(walk) > 1 else np.concatenate((walk, walk))

    def _rotated(self, walk: RecordArray, piece: Piece) -> RecordArray:
        """A tour without a root starts at any stop where that saves the most turning."""
        merit = walk["serves"][:-1] * 4.0 + self.rng.random(len(walk) - 1)
        if self.problem.turn_cost:
            twice = Piece(piece.start, np.tile(piece.edges, 2))
            merit += turns(self.problem, twice)[len(piece.edges) :]
        walk["step"][0] = walk["step"][-1]
        walk = np.roll(walk[:-1], -int(merit.argmax()))
        return np.concatenate((walk, walk[:1]))

    def _place(self, number: int, walk: RecordArray) -> None:
        visits, walks, cells, rules, _ = self.state
        nodes, first = walk["node"], walks["first"][number]
        walk["step"][0] = walk["serves"][-1] = 0
        across, down = np.diff(cells["x"][nodes]), np.diff(cells["y"][nodes])
        bends = 1 - across[1:] * across[:-1] - down[1:] * down[:-1]
        walk["bend"][1:-1] = rules.turn * bends * (nodes[2:] >= 0) * (nodes[:-2] >= 0)
        service = cells["service"][nodes] * walk["serves"]
        walk["total"] = (walk["step"] + service + np.append(0.0, walk["bend"][:-1])).cumsum()
        if walk["serves"][0]:
            self._stations[number], cells["service"][nodes[0]], walk["serves"][0] = nodes[0], 0, 0
        served = np.flatnonzero(walk["serves"])
        cells["where"][nodes[served]], cells["owner"][nodes] = first + served, number
        np.add.at(cells["count"], nodes, 1)
        walk["serves"][[0, -1]] = 1
        visits[first : first + len(walk)], walks["load"][number] = walk, walk["total"][-1]

    def _cover(self, visits: RecordArray, walks: RecordArray) -> Cover:
        problem, cover = self.problem, []
        for first, last, station in zip(walks["first"], walks["last"], self._stations, strict=True):
            nodes, serves = (ints(visits[key][first : last + 1]) for key in ("node", "serves"))
            stops: Ints = np.append(station, nodes[1:-1][serves[1:-1] > 0])[int(station < 0) :]
            nodes = nodes[(nodes >= 0) & (np.diff(nodes, prepend=-1) != 0)]
            if len(stops) or is_placed(problem):
                edges = problem.graph.find_edges(nodes[:-1], nodes[1:], problem.directed)
                start = int(nodes[0] if len(nodes) else problem.stops[0])
                cover.append(Piece(start, edges, None if problem.service is None else stops))
        return cover
