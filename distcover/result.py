"""A checked answer, in the user's own node names."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from distcover.basics.arrays import Ints, ints, nodes_along
from distcover.basics.precision import shown_bound
from distcover.context import Improvement, Subproblem
from distcover.errors import Caveat
from distcover.notes import Walk, about_answer
from distcover.problems import Problem
from distcover.proof import CERTIFICATE_FORMAT_VERSION, Proof
from distcover.solution import Piece, Solution

#: The version of the solution file, which is `Result.to_dict` as JSON.
SOLUTION_FORMAT_VERSION = 1
#: What every form of an answer says first.
SUMMARY = ("problem", "algorithm", "status", "objective", "lower_bound", "gap", "guarantee")
#: What it says of its bound.
BASIS = ("bound_basis", "checkable_bound")


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """One tree, tour or path that the checker has accepted."""

    problem: Problem
    piece: Piece
    #: One total per weight.
    weights: list[float]
    #: Strong and weak covers: the names of the weights whose bounds it meets.
    meets: list[str] | None = None
    #: Mixed bounds: the bound that it uses up.
    bound: float | None = None
    #: Routes: the running total on reaching each stop, and the time spent at them all.
    arrivals: list[float] | None = None
    service: float | None = None
    #: Routes on a floor: the quarter turns, of which a reversal makes two.
    turns: int | None = None

    def __repr__(self) -> str:
        return f"Part(root={self.root!r}, edges={len(self.piece.edges)}, weights={self.weights})"

    @property
    def root(self) -> Hashable:
        """The root of a tree, the station of a tour, or the start of a path."""
        return self.problem.graph.names[self.piece.start]

    @property
    def stops(self) -> list[Hashable] | None:
        """The terminals that a route serves, in order. A root or an end is none."""
        return None if self.piece.stops is None else self.problem.graph.labels(self.piece.stops)

    @property
    def visits(self) -> dict[int, tuple[int, float, float]]:
        """For each place in a route's walk that serves a stop: its number, arrival and service."""
        nodes, times = [self.piece.start, *self.ends[1].tolist()], self.problem.service
        stops, place, found = [] if self.piece.stops is None else self.piece.stops.tolist(), 0, {}
        for number, (stop, arrival) in enumerate(zip(stops, self.arrivals or [], strict=True), 1):
            place = nodes.index(stop, place)
            found[place] = number, arrival, 0.0 if times is None else float(times[stop])
        return found

    @property
    def length(self) -> float:
        """The first weight, the service, and the cost of the turns."""
        turning = (self.problem.turn_cost or 0.0) * (self.turns or 0)
        return self.weights[0] + (self.service or 0.0) + turning

    @property
    def nodes(self) -> list[Hashable]:
        """Each node once, the root first."""
        return self.problem.graph.labels(self.node_numbers)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable]]:
        """Every traversal; a walk's and an out-tree's edges point the way they are used."""
        return list(zip(*map(self.problem.graph.labels, self.ends), strict=True))

    @property
    def walk(self) -> list[Hashable] | None:
        if self.problem.shape == "tree":
            return None
        return [self.root, *self.problem.graph.labels(self.ends[1])]

    @cached_property
    def node_numbers(self) -> Ints:
        visits = [self.piece.start, *np.column_stack(self.ends).ravel().tolist()]
        return ints(list(dict.fromkeys(visits)))

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        """The node numbers behind `edges`: all tails, then all heads."""
        tails, heads = self.problem.graph.ends(self.piece.edges)
        if self.problem.shape != "tree":
            walk = nodes_along(self.piece.start, tails, heads)
            return walk[:-1], walk[1:]
        if self.problem.follows_arcs and not self.problem.directed:
            return _away_from(self.piece.start, tails, heads, self.problem.graph.n)
        return tails, heads

    def to_networkx(self) -> Any:
        """A `Graph` for a tree, a `DiGraph` for an out-tree, a multigraph for a walk."""
        import networkx as nx

        graph = self.problem.graph
        tree = nx.DiGraph if self.problem.follows_arcs else nx.Graph
        walk = nx.MultiDiGraph if self.problem.directed else nx.MultiGraph
        part = (tree if self.problem.shape == "tree" else walk)(root=self.root)
        part.add_nodes_from(self.nodes)
        weights = graph.edge_weights(self.piece.edges).T.tolist()
        part.add_edges_from(
            (*edge, dict(zip(graph.weight_names, values, strict=True)))
            for edge, values in zip(self.edges, weights, strict=True)
        )
        return part

    def to_dict(self) -> dict[str, Any]:
        """The part as it stands in a solution file, with names as text."""
        walk = self.walk
        record: dict[str, Any] = {
            "root": str(self.root),
            "nodes": [str(node) for node in self.nodes],
            "edges": [[str(tail), str(head)] for tail, head in self.edges],
            "walk": None if walk is None else [str(node) for node in walk],
            "weights": self.weights,
        }
        graph = self.problem.graph
        if graph.has_parallel_edges and len(graph.weight_names) > 1:
            record["edge_ids"] = self.piece.edges.tolist()
        stops = None if self.stops is None else list(map(str, self.stops))
        extras = {
            "meets": self.meets,
            "bound": self.bound,
            "stops": stops,
            "arrivals": self.arrivals,
            "service": self.service,
            "turns": self.turns,
        }
        return record | {key: value for key, value in extras.items() if value is not None}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of one run. A cover in it has passed the checker.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> result = dc.solve(dc.MinMaxTree(road, roots=["a", "e"]))
    >>> result.gap, [(part.root, part.weights) for part in result.parts]
    (0.0, [('a', [9.0]), ('e', [5.0])])
    """

    #: The problem solved; `problem` is its name.
    source: Problem
    algorithm: str
    status: str
    objective: float | None = None
    #: None only when the problem is infeasible.
    lower_bound: float | None = None
    guarantee: float | None = None
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    message: str = ""
    parts: list[Part] = field(default_factory=list)
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    trace: list[Improvement] = field(default_factory=list)
    subproblems: list[Subproblem] = field(default_factory=list)
    #: The best bound that has evidence.
    proof: Proof | None = None
    #: What `lower_bound` rests on: `evidence` that a certificate holds, `branching` or a search of
    #: all subsets, or an `unchecked` claim.
    bound_basis: str | None = None
    #: What `verify` derived from a certificate.
    verified_bound: float | None = None

    def __repr__(self) -> str:
        bound = self.lower_bound and shown_bound(self.lower_bound, self.objective)
        return (
            f"Result({self.problem}, {self.algorithm}, {self.status}, objective={self.objective}, "
            f"lower_bound={bound}, parts={len(self.parts)})"
        )

    @property
    def problem(self) -> str:
        return self.source.name

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

    @property
    def checkable_bound(self) -> float:
        """The bound that `certificate` proves."""
        return self.source.unit.certify(self.proof or 0.0)

    def certificate(self) -> dict[str, Any]:
        """The evidence for `checkable_bound`, as the object in a certificate file."""
        return {
            "format_version": CERTIFICATE_FORMAT_VERSION,
            "problem": self.problem,
            "lower_bound": self.checkable_bound,
            "evidence": (self.proof or Proof(0.0, "none")).evidence(),
        }

    @cached_property
    def notes(self) -> list[str]:
        """Each assumption that reading made, and each part of the input that was not used."""
        walks = (
            Walk(
                np.append(part.piece.start, part.ends[1]),
                part.node_numbers if part.piece.stops is None else part.piece.stops,
            )
            for part in self.parts
            if self.source.shape != "tree"
        )
        return [*self.source.notes, *about_answer(self.source, walks, not self.objective)]

    @property
    def caveats(self) -> list[str]:
        """The notes that can change the objective."""
        return [note for note in self.notes if isinstance(note, Caveat)]

    @property
    def solution(self) -> Solution:
        """The answer in the form that algorithms return, for one that builds on another."""
        cover = None if self.objective is None else [part.piece for part in self.parts]
        return Solution(cover, self.lower_bound or 0.0, self.guarantee, self.message)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        graph = self.source.graph
        return {
            "format_version": SOLUTION_FORMAT_VERSION,
            **{key: getattr(self, key) for key in (*SUMMARY, "seconds", *BASIS)},
            "message": self.message or None,
            "seed": self.seed,
            "weight_names": list(graph.weight_names),
            "transforms": dict(graph.transforms),
            "notes": list(map(str, self.notes)),
            "parts": [part.to_dict() for part in self.parts],
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write the cover as JSON, CSV, Parquet, GraphML or GeoJSON, by extension."""
        from distcover.formats.exports import write_result

        write_result(self, path)

    def waypoints(self, path: str | PathLike[str] | None = None) -> list[Any]:
        """On a floor, each walk's corners as `(part, step, x, y, heading)`; `path` saves a CSV."""
        from distcover.formats.waypoints import waypoints

        return waypoints(self, path)

    def plot(self, path: str | PathLike[str] | None = None, ax: Any = None) -> Any:
        """Draw the cover on its graph and return the Matplotlib figure; `path` also saves it."""
        from distcover.report.plot import plot_result

        return plot_result(self, path, ax)


def _away_from(root: int, tails: Ints, heads: Ints, n: int) -> tuple[Ints, Ints]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order

    links = coo_array((np.ones(len(tails)), (tails, heads)), shape=(n, n))
    forward = breadth_first_order(links, root, directed=False)[1][heads] == tails
    return np.where(forward, tails, heads), np.where(forward, heads, tails)
