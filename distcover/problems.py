"""The problems: a graph and parameters, checked on construction and resolved to node numbers."""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from numbers import Integral, Real
from typing import Any, ClassVar, Literal

import numpy as np

from distcover.arrays import Floats, Ints, distinct, floats, frozen, ints
from distcover.errors import InputError, counted, quote, suggest
from distcover.graph import HOPS, Graph, as_graph
from distcover.names import Weight
from distcover.precision import Unit, common_unit

Terminals = Literal["all", "listed"] | Iterable[Hashable] | None

MAX_PARTS = 10_000_000


class Problem:
    """What every problem has. `graph` may also be a NetworkX graph, with `weight` to pick from."""

    name: ClassVar[str]
    shape: ClassVar[Literal["tree", "tour", "path"]] = "tree"
    #: The objective: the heaviest part's first weight, or the number of parts.
    minimises: ClassVar[Literal["weight", "count"]] = "weight"
    parameter_names: ClassVar[tuple[str, ...]]
    many_weights: ClassVar[bool] = False
    follows_arcs: ClassVar[bool] = False

    def __init__(self, graph: Graph | Any, weight: Weight = None) -> None:
        self.graph = as_graph(graph, weight)
        #: The parameters as given, by node name.
        self.parameters: dict[str, Any] = {}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.graph!r})"

    @property
    def directed(self) -> bool:
        """Whether an edge may be used only from its tail to its head."""
        return self.follows_arcs and self.graph.directed is not False

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about how this problem reads the graph."""
        notes = list(self.graph.notes)
        if self.graph.directed and not self.follows_arcs:
            notes.append(
                f"{self.name} is undirected, so arcs are read as edges: one-way rules are "
                "ignored, and of two opposite arcs the lighter counts both ways"
            )
        if len(self.graph.weight_names) > 1 and not self.many_weights:
            first = quote(self.graph.weight_names[0])
            notes.append(f"{self.name} uses one weight, {first}; the others are only totalled")
        return tuple(notes)

    @cached_property
    def unit(self) -> Unit:
        """The step between possible objective values."""
        graph = self.graph
        if self.minimises == "count" or (graph.metric and graph.weight_names[0] == HOPS):
            return Unit(1.0, exact=True)
        if graph.metric:
            return Unit() if graph.metric.rounding == "none" else Unit(1.0, exact=True)
        return common_unit(graph.weights[0])

    def _given(self, **parameters: Any) -> None:
        self.parameters |= {key: value for key, value in parameters.items() if value is not None}

    def _terminals(self, terminals: Terminals) -> Ints | None:
        graph = self.graph
        if terminals is None:
            return None
        if not isinstance(terminals, str) or terminals not in ("all", "listed"):
            nodes = graph.nodes(_entries(terminals), "terminal")
            self._given(terminals=graph.labels(nodes))
            return frozen(distinct(nodes))
        self._given(terminals=terminals)
        if terminals == "all":
            return frozen(ints(np.arange(graph.n)))
        if graph.listed is None:
            raise InputError(
                "terminals is 'listed', but the instance lists none",
                "Name the terminals, or use 'all'.",
            )
        return frozen(distinct(graph.listed))


class EdgeCover(Problem):
    """One part that touches every required edge and visits the root and the terminals."""

    parameter_names = ("root", "required", "terminals")

    def __init__(
        self,
        graph: Graph | Any,
        root: Hashable | None = None,
        required: Iterable[Sequence[Hashable]] | None = None,
        terminals: Terminals = None,
        *,
        weight: Weight = None,
    ) -> None:
        super().__init__(graph, weight)
        self._given(root=root)
        self.root = None if root is None else self.graph.node(root, "root")
        visited = self._terminals(terminals)
        self.terminals = frozen(ints([])) if visited is None else visited
        #: The ends of the required edges, a row each; None when every edge is required.
        self.required: Ints | None = None
        if required is not None or terminals is not None:
            self.required = self._required(() if required is None else required)

    def _required(self, required: Iterable[Sequence[Hashable]]) -> Ints:
        pairs = _entries(required)
        for pair in pairs:
            if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) < 2:
                cause = f"required edge {quote(pair)} is not a pair of nodes"
                raise InputError(cause, "Give a list of pairs, such as [('a', 'b')].")
        tails, heads = (self.graph.nodes((pair[end] for pair in pairs), "node") for end in (0, 1))
        missing = np.flatnonzero(self.graph.find_edges(tails, heads, self.directed) < 0)
        if len(missing):
            edge = self.graph.describe_pair(tails[missing[0]], heads[missing[0]])
            fix = "Check its direction, or remove it." if self.directed else "Remove it."
            raise InputError(f"required {edge} is not in the graph", fix)
        if pairs or "terminals" not in self.parameters:
            self._given(required=[[pair[0], pair[1]] for pair in pairs])
        return frozen(ints(np.column_stack((tails, heads))))

    @cached_property
    def every_edge_required(self) -> bool:
        """Whether any cover's nodes form a vertex cover of the graph, with nothing else asked."""
        if len(self.terminals):
            return False
        if self.required is None:
            return True
        graph = self.graph
        named = distinct(graph.find_edges(self.required[:, 0], self.required[:, 1]))
        if graph.metric:
            return len(named) == graph.m
        return len(named) == len(distinct(graph.find_edges(graph.tails, graph.heads)))


class TreeCover(EdgeCover):
    """The lightest tree that touches every required edge."""

    name = "tree-cover"


class TourCover(EdgeCover):
    """The shortest closed walk that touches every required edge."""

    name = "tour-cover"
    shape = "tour"


class DirectedTreeCover(EdgeCover):
    """The lightest out-tree that touches every required arc."""

    name = "directed-tree-cover"
    follows_arcs = True


class MinMaxCover(Problem):
    """At most k parts that hold the nodes, with the heaviest as light as possible."""

    def __init__(
        self,
        graph: Graph | Any,
        k: int | None = None,
        roots: Iterable[Hashable] | None = None,
        *,
        weight: Weight = None,
    ) -> None:
        super().__init__(graph, weight)
        #: One entry per part, so a shared depot appears k times; None when unrooted.
        self.roots: Ints | None = None
        #: The nodes to visit; None means all of them.
        self.terminals: Ints | None = None
        if k is not None and (isinstance(k, bool) or not isinstance(k, Integral) or k < 1):
            raise InputError(f"k is {quote(k)}", "Give a whole number of parts, at least 1.")
        if roots is not None:
            self.roots = self._roots(roots, k)
            k = len(self.roots)
        if k is None:
            raise InputError(f"{self.name} needs k or roots", "Give, for example, --k 4.")
        self.k = int(k)
        self._given(k=self.k)

    def _roots(self, roots: Iterable[Hashable], k: int | None) -> Ints:
        nodes = self.graph.nodes(_entries(roots), "root")
        if not len(nodes):
            raise InputError("roots is empty", "Name at least one root, or give only k.")
        self._given(roots=self.graph.labels(nodes))
        if k is None or k == len(nodes):
            return frozen(nodes)
        if len(nodes) > 1:
            raise InputError(
                f"k is {k}, but there are {len(nodes)} roots",
                "Each root gets one part: drop k, repeat a root, or give one root as the depot.",
            )
        if k > MAX_PARTS:
            raise InputError(f"k is {k}", f"A depot serves at most {MAX_PARTS:,} parts.")
        return frozen(np.repeat(nodes, k))


class MinMaxTree(MinMaxCover):
    """At most k trees that hold every node, with the heaviest as light as possible."""

    name = "minmax-tree"
    parameter_names = ("k", "roots")


class MinMaxTour(MinMaxCover):
    """At most k tours that visit every node, with the longest as short as possible."""

    name = "minmax-tour"
    shape = "tour"
    parameter_names = ("k", "roots", "terminals")

    def __init__(
        self,
        graph: Graph | Any,
        k: int | None = None,
        roots: Iterable[Hashable] | None = None,
        terminals: Terminals = None,
        *,
        weight: Weight = None,
    ) -> None:
        super().__init__(graph, k, roots, weight=weight)
        self.terminals = self._terminals(terminals)


class CountCover(Problem):
    """The fewest parts that hold every node, within `bounds`."""

    minimises = "count"
    parameter_names: ClassVar[tuple[str, ...]] = ("bounds",)

    def __init__(
        self, graph: Graph | Any, bounds: Iterable[float] | None = None, *, weight: Weight = None
    ) -> None:
        super().__init__(graph, weight)
        key = self.parameter_names[0]
        given = [] if bounds is None else _entries(bounds)
        if not given:
            raise InputError(f"{self.name} needs {key}", f"Give --{key}.")
        for bound in given:
            if (
                isinstance(bound, bool)
                or not isinstance(bound, Real)
                or not 0 <= float(bound) < math.inf
            ):
                raise InputError(f"the bound is {quote(bound)}", "Give a finite number, 0 or more.")
        self.bounds: Floats = frozen(floats(given))
        self._given(**{key: self.bounds.tolist() if key == "bounds" else float(given[0])})
        weights = self.graph.weight_names
        if self.many_weights and len(given) != len(weights):
            raise InputError(
                f"{counted(len(given), 'bound')} cannot serve {counted(len(weights), 'weight')} "
                f"({', '.join(weights)})",
                "Give one bound per weight, and pick the weights with --weight.",
            )


class BoundedTree(CountCover):
    """The fewest trees within a bound that hold every node."""

    name = "bounded-tree"
    parameter_names = ("bound",)

    def __init__(
        self, graph: Graph | Any, bound: float | None = None, *, weight: Weight = None
    ) -> None:
        super().__init__(graph, None if bound is None else [bound], weight=weight)
        self.bound = float(self.bounds[0])


class StrongCover(CountCover):
    """Each part is within the bounds of all the weights."""

    many_weights = True


class WeakCover(CountCover):
    """Each part is within the bound of at least one weight."""

    many_weights = True


class StrongTree(StrongCover):
    """The fewest trees that hold every node, each within all the bounds."""

    name = "strong-tree"


class StrongPath(StrongCover):
    """The fewest open walks that hold every node, each within all the bounds."""

    name = "strong-path"
    shape = "path"


class WeakTree(WeakCover):
    """The fewest trees that hold every node, each within at least one bound."""

    name = "weak-tree"


class WeakPath(WeakCover):
    """The fewest open walks that hold every node, each within at least one bound."""

    name = "weak-path"
    shape = "path"


class MixedBounds(CountCover):
    """The fewest trees that hold every node, each using up one of the bounds."""

    name = "mixed-bounds"


PROBLEMS: dict[str, type[Problem]] = {
    problem.name: problem
    for problem in (
        TreeCover,
        TourCover,
        DirectedTreeCover,
        MinMaxTree,
        MinMaxTour,
        BoundedTree,
        StrongTree,
        StrongPath,
        WeakTree,
        WeakPath,
        MixedBounds,
    )
}
#: Each parameter, with a problem that needs no other beside it.
PARAMETERS = {key: name for name, problem in PROBLEMS.items() for key in problem.parameter_names}


def problem_class(name: str, parameters: Iterable[str] = ()) -> type[Problem]:
    """The class of a named problem, once it is known to take these parameters."""
    if name not in PROBLEMS:
        raise InputError(f"there is no problem {quote(name)}", suggest(name, PROBLEMS))
    accepted = PROBLEMS[name].parameter_names
    for parameter in parameters:
        if parameter not in (*accepted, "weight"):
            cause = f"{name} takes no parameter {quote(parameter)}"
            raise InputError(cause, suggest(parameter, accepted))
    return PROBLEMS[name]


def _entries(values: Any) -> list[Any]:
    """The items of a collection; text or a number stands for itself."""
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )
