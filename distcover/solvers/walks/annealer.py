"""The settings with which covers are cooled and polished, in proportion to a typical leg."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.random import Generator

from distcover.basics.arrays import Flags, Floats, distinct
from distcover.basics.clock import Deadline
from distcover.kernels.edges import Edges, working_edges
from distcover.kernels.paths import Network
from distcover.problems import MinMaxCover
from distcover.solution import Cover
from distcover.solvers.node_cover.search.annealing import log_uniform
from distcover.solvers.node_cover.search.trees import promising
from distcover.solvers.walks.ground import Ground
from distcover.solvers.walks.orders import anchors_of
from distcover.solvers.walks.search import Style, WalkSearch

#: The range of the first heat, and the last heat: in turns where those cost something, or in legs.
_TURN_HEAT, _LEG_HEAT = (0.3, 0.7, 0.15), (0.1, 0.6, 0.02)
#: The first give as a share of the mean load, and the last in legs.
_GIVE, _FEEDBACK = (0.1, 4.0), 0.1
#: The first and last heat of a polish, in turns or in tenths of a leg.
_POLISH = 0.3, 0.075
#: On a floor without a turn cost, a turn counts as this share of a leg, to tell equal walks apart.
_SLIGHT = 1e-7


class WalkAnnealer:
    def __init__(self, problem: MinMaxCover) -> None:
        self.problem, self.turn, anchors = problem, problem.turn_cost or 0.0, anchors_of(problem)
        self._anchors = distinct(anchors[anchors >= 0])
        edges = working_edges(problem.graph, np.union1d(problem.stops, self._anchors))
        self.edges = edges[edges.tails != edges.heads]
        #: The moves that the last cooling made.
        self.moves = 0

    def lighter(
        self, cover: Cover, record: float, rng: Generator, moves: float, deadline: Deadline
    ) -> Iterator[Cover]:
        """Cool a cover once, and yield ever better ones below the record."""
        search, leg = (
            WalkSearch(self.problem, self._ground(cover), cover, self.turn, rng),
            self._leg(cover),
        )
        low, high, last = _TURN_HEAT if self.turn else _LEG_HEAT
        unit = min(self.turn, math.sqrt(self.turn * leg)) or leg
        heat = log_uniform(rng, low, high) * unit, last * unit
        give = max(_GIVE[0] * search.loads.mean(), _GIVE[1] * leg), _GIVE[1] * leg
        yield from search.lighter(record, Style(heat, give, _FEEDBACK), moves, deadline)
        self.moves = search.moves

    def polished(
        self,
        cover: Cover,
        caps: Floats,
        even: bool,
        rng: Generator,
        moves: float,
        deadline: Deadline,
    ) -> Cover:
        """Shorten and straighten walks within their caps; if `even`, the long ones first."""
        leg, is_floor = self._leg(cover), self.problem.graph.floor is not None
        turn = self.turn or _SLIGHT * leg * is_floor
        search = WalkSearch(self.problem, self._ground(cover), cover, turn, rng)
        caps = caps * search.shifts * (1 + 2 * _SLIGHT * (turn != self.turn))
        heat = min(turn, math.sqrt(turn * leg)) or 0.1 * leg
        give = 2 * _GIVE[1] * leg if even else math.inf
        style = Style((_POLISH[0] * heat, _POLISH[1] * heat), (give, give))
        return search.polished(np.maximum(caps, search.loads), style, moves, deadline)

    def _leg(self, cover: Cover) -> float:
        """The mean travel from one stop to the next."""
        travel = self.problem.graph.edge_weights(np.concatenate([p.edges for p in cover]))[0].sum()
        return float(travel / (len(self.problem.stops) + len(cover))) or self.turn or 1.0

    def _ground(self, cover: Cover) -> Ground:
        """Of a dense graph, only the promising edges and those of the cover."""
        if self.problem.graph.metric is None and self._promising.all():
            return self._whole_ground
        ids = np.concatenate((self.edges.ids[self._promising], *(each.edges for each in cover)))
        return self._ground_on(Edges.of(self.problem.graph, distinct(ids)))

    @cached_property
    def _promising(self) -> Flags:
        return promising(self.problem.graph.n, self.edges, self.edges.costs[None])

    @cached_property
    def _whole_ground(self) -> Ground:
        return self._ground_on(self.edges)

    def _ground_on(self, edges: Edges) -> Ground:
        problem = self.problem
        network = Network(problem.graph.n, edges.tails, edges.heads, edges.costs, problem.directed)
        return Ground.of(network, problem.stops, self._anchors)
