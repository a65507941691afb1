"""The problems: a graph and parameters, checked on construction and resolved to node numbers."""

import copy
from collections.abc import Iterable, Mapping
from functools import cached_property
from inspect import Parameter as Argument
from inspect import Signature, signature
from typing import Any, ClassVar, Literal, Self

import numpy as np

from distcover.basics.arrays import Floats, Ints, distinct, floats, frozen, ints, marked
from distcover.basics.precision import UNDERFLOW, Unit, common_unit
from distcover.errors import InputError, counted, quote, suggest
from distcover.graph import HOPS, Graph, as_graph
from distcover.notes import about_question
from distcover.parameters import MAX_PARTS, PARAMETERS

#: Each problem by its name, in the order of this file.
PROBLEMS: dict[str, "type[Problem]"] = {}


_ROUTE_PARAMETERS = ("k", "roots", "terminals", "directed", "service", "shifts")
_ONE_EACH = {
    "roots": "Each root gets one part: drop k, repeat a root, or give one root as the depot.",
    "ends": "Give one end for all the paths, or one for each.",
    "shifts": "Give one shift for each part; 480x3 is three of 480.",
}


class Problem:
    """What every problem has. `graph` may also be a NetworkX graph, with `weight` to pick from.

    Examples
    --------
    >>> import distcover as dc
    >>> problem = dc.MinMaxTree([("a", "b", 4), ("b", "c", 5)], roots=["a", "c"])
    >>> problem.name, problem.parameters
    ('minmax-tree', {'roots': ['a', 'c'], 'k': 2})
    """

    name: ClassVar[str]
    shape: ClassVar[Literal["tree", "tour", "path"]] = "tree"
    #: The objective: the heaviest part's first weight, or the number of parts.
    minimises: ClassVar[Literal["weight", "count"]] = "weight"
    #: Keys of `PARAMETERS`, in the order of the arguments, and those of which one must be given.
    parameter_names: ClassVar[tuple[str, ...]] = ()
    needs: ClassVar[tuple[str, ...]] = ()
    many_weights: ClassVar[bool] = False
    follows_arcs: ClassVar[bool] = False
    #: Whether each part serves a list of stops, which the cover then states.
    serves_stops: ClassVar[bool] = False
    #: Whether an edge may be used only from its tail to its head.
    directed: bool = False
    #: The nodes to visit; None means all of them.
    terminals: Ints | None = None
    #: For min-max covers, one entry per part, so a shared depot appears k times.
    roots: Ints | None = None
    #: Where each path ends, each part's shift, and the time spent at each node that is a stop.
    ends: Ints | None = None
    shifts: Floats | None = None
    service: Floats | None = None
    #: On a floor, what a quarter turn adds to a part's length.
    turn_cost: float | None = None
    #: Whether a node may lie in two parts only as the root of both.
    disjoint: bool = False
    __signature__: ClassVar[Signature]
    _signature = signature(lambda graph, weight=None: None)

    def __init__(self, graph: Graph | Any, *values: Any, **named: Any) -> None:
        given = self._signature.bind(graph, *values, **named).arguments
        self.graph = as_graph(graph, given.get("weight"))
        #: The parameters as given, by node name.
        self.parameters: dict[str, Any] = {}
        #: What reading the parameters' own files assumed.
        self.parameter_notes: list[str] = []
        for key in self.parameter_names:
            resolved = None
            if PARAMETERS[key].is_given(given.get(key)):
                self.parameters[key], resolved = PARAMETERS[key].resolve(self.graph, given[key])
            setattr(self, key, resolved)
        self.check_needs(self.parameters)
        self.disjoint = bool(self.disjoint)
        self.directed = (
            bool(self.follows_arcs or self.directed) and self.graph.directed is not False
        )
        if self.directed and self.serves_stops:
            self.graph = self.graph.as_arcs()
        if self.terminals is not None:
            named_nodes = (
                getattr(self, key, None)
                for key in ("terminals", "roots", "ends", "root", "required")
            )
            self.graph = self.graph.between(
                np.concatenate([np.ravel(each) for each in named_nodes if each is not None])
            )
        self._settle()
        if self.service is not None:
            self.service = self._service_at_stops(self.service)

    def __init_subclass__(cls) -> None:
        names = [
            Argument(key, Argument.POSITIONAL_OR_KEYWORD, default=None)
            for key in cls.parameter_names
        ]
        graph, weight = Problem._signature.parameters.values()
        weight = weight.replace(kind=Argument.KEYWORD_ONLY) if names else weight
        cls._signature = cls.__signature__ = Signature([graph, *names, weight])
        if "name" in vars(cls) and cls.__module__ == __name__:
            PROBLEMS[cls.name] = cls

    @classmethod
    def finds(cls) -> str:
        return (cls.__doc__ or "").partition("\n")[0]

    @classmethod
    def check_needs(cls, given: Mapping[str, Any]) -> None:
        if cls.needs and all(given.get(key) in (None, []) for key in cls.needs):
            raise InputError(
                f"{cls.name} needs {' or '.join(cls.needs[:2])}", f"Give --{cls.needs[0]}."
            )

    def _settle(self) -> None:
        """Check the parameters against one another, and fill in what they imply."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.graph!r})"

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about how this problem reads their input."""
        return (*about_question(self), *self.parameter_notes)

    @property
    def is_plain(self) -> bool:
        """Whether these are the papers' min-max tours: k, roots and terminals, and nothing more."""
        extras = self.directed or self.service is not None or self.shifts is not None
        return isinstance(self, MinMaxTour) and not extras and not self.is_restricted

    @property
    def is_restricted(self) -> bool:
        """Whether turns cost something, or the parts must be disjoint."""
        return bool(self.turn_cost) or self.disjoint

    def relaxed(self) -> Self:
        """The same problem without those two rules. Each of its bounds is a bound on this one."""
        relaxed, dropped = copy.copy(self), ("turn_cost", "disjoint")
        for key in (*dropped, "unit", "length_unit"):
            vars(relaxed).pop(key, None)
        relaxed.parameters = {k: v for k, v in self.parameters.items() if k not in dropped}
        return relaxed

    @cached_property
    def unit(self) -> Unit:
        """The step between possible objective values."""
        if self.minimises == "count":
            return Unit(1.0, exact=True)
        if self.shifts is None:
            return self.length_unit
        share, amount = self.length_unit.doubt
        return Unit(doubt=(share, (amount + UNDERFLOW) / float(self.shifts.min())))

    @cached_property
    def length_unit(self) -> Unit:
        """The step between possible lengths of a part."""
        graph, steps = self.graph, self.graph.weights[0]
        if graph.metric:
            if graph.metric.rounding == "none" and graph.weight_names[0] != HOPS:
                return Unit(doubt=graph.metric.doubt)
            steps = floats([1.0])
        steps = np.append(steps, self.turn_cost) if self.turn_cost else steps
        return common_unit(steps if self.service is None else np.append(steps, self.service))

    @cached_property
    def stops(self) -> Ints:
        """The terminals that a part must serve: a root or an end is no stop."""
        fixed = [nodes for nodes in (self.roots, self.ends) if nodes is not None]
        terminals = np.arange(self.graph.n) if self.terminals is None else self.terminals
        return frozen(ints(terminals[~np.isin(terminals, np.hstack([-1, *fixed]))]))

    def _service_at_stops(self, given: Floats) -> Floats:
        for stop in self.stops[~(given[self.stops] >= 0) | np.isinf(given[self.stops])][:1]:
            name, value = quote(self.graph.names[stop]), given[stop]
            fault = "is missing" if np.isnan(value) else f"is {value:g}"
            column = self.parameters["service"]
            if isinstance(column, str) and column in self.graph.unreadable:
                fault += f" ({self.graph.unreadable[column]})"
            fix = "Give every terminal a time of 0 or more, or name the stops with --terminals."
            raise InputError(f"the service time of {name} {fault}", fix)
        return frozen(np.where(marked(self.graph.n, self.stops), given, 0.0))


class EdgeCover(Problem):
    """One part that touches every required edge and visits the root and the terminals."""

    parameter_names = ("root", "required", "terminals")
    root: int | None
    terminals: Ints
    #: The ends of the required edges, a row each; None when every edge is required.
    required: Ints | None

    def _settle(self) -> None:
        if "terminals" not in self.parameters:
            self.terminals = frozen(ints([]))
        elif self.required is None or not len(self.required):
            self.required = frozen(ints([]).reshape(0, 2))
            self.parameters.pop("required", None)
        tails, heads = ints([]).reshape(2, 0) if self.required is None else self.required.T
        if len(tails) and (missing := self.graph.find_edges(tails, heads, self.directed) < 0).any():
            edge = self.graph.describe_pair(tails[missing][0], heads[missing][0])
            fix = "Check its direction, or remove it." if self.directed else "Remove it."
            raise InputError(f"required {edge} is not in the graph", fix)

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
    """The lightest tree that touches every required edge.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> dc.solve(dc.TreeCover(road)).objective  # b-c-d touches every edge
    11.0
    >>> dc.solve(dc.TreeCover(road, terminals=["a", "c"])).objective  # a Steiner tree
    9.0
    """

    name = "tree-cover"


class TourCover(EdgeCover):
    """The shortest closed walk that touches every required edge.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> dc.solve(dc.TourCover(road, root="b")).parts[0].walk
    ['b', 'c', 'd', 'c', 'b']
    """

    name = "tour-cover"
    shape = "tour"


class DirectedTreeCover(EdgeCover):
    """The lightest out-tree that touches every required arc.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> dc.solve(dc.DirectedTreeCover(road, root="a")).parts[0].nodes  # each row is an arc
    ['a', 'b', 'c', 'd']
    """

    name = "directed-tree-cover"
    follows_arcs = True


class MinMaxCover(Problem):
    """At most k parts that hold the nodes, with the heaviest as light as possible."""

    parameter_names: ClassVar[tuple[str, ...]] = ("k", "roots")
    needs: ClassVar[tuple[str, ...]] = ("k", "roots")
    k: int

    def _settle(self) -> None:
        """One root or one end serves all the parts; any other list has an entry for each."""
        lists = {
            key: getattr(self, key) for key in ("roots", "ends", "shifts") if key in self.parameters
        }
        self.k = k = self.parameters.setdefault("k", max(map(len, lists.values()), default=0))
        for key, entries in lists.items():
            if len(entries) != k and (len(entries) > 1 or key == "shifts"):
                raise InputError(f"k is {k}, but there {_are(len(entries), key)}", _ONE_EACH[key])
            if k > max(MAX_PARTS, len(entries)):
                raise InputError(f"k is {k}", f"A depot serves at most {MAX_PARTS:,} parts.")
            setattr(self, key, frozen(np.resize(entries, k)))
        if self.disjoint and list(lists) == ["shifts"]:
            cause = "disjoint parts with shifts need roots or ends, where an idle part can stand"
            raise InputError(cause, "Give --roots.")


class MinMaxTree(MinMaxCover):
    """At most k trees that hold every node, with the heaviest as light as possible.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> dc.solve(dc.MinMaxTree(road, k=2)).objective  # a-b-c and d-e
    9.0
    """

    name = "minmax-tree"
    parameter_names = ("k", "roots", "disjoint")


class MinMaxTour(MinMaxCover):
    """At most k tours that visit every node, with the longest as short as possible.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> result = dc.solve(dc.MinMaxTour(road, roots=["a", "e"]))
    >>> [part.walk for part in result.parts]
    [['a', 'b', 'c', 'b', 'a'], ['e', 'd', 'e']]
    """

    name = "minmax-tour"
    shape = "tour"
    parameter_names = (*_ROUTE_PARAMETERS, "turn_cost", "disjoint")
    needs = ("k", "roots", "shifts")
    serves_stops = True


class MinMaxPath(MinMaxCover):
    """At most k open walks that visit every node, with the longest as short as possible.

    They start at `roots` and stop at `ends`, or anywhere without them.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> result = dc.solve(dc.MinMaxPath(road, roots=["a", "e"], ends=["c"], service=10))
    >>> [(part.stops, part.arrivals, part.length) for part in result.parts]
    [(['b'], [4.0], 19.0), (['d'], [5.0], 21.0)]
    """

    name = "minmax-path"
    shape = "path"
    parameter_names = (*_ROUTE_PARAMETERS, "ends", "turn_cost", "disjoint")
    needs = (*MinMaxTour.needs, "ends")
    serves_stops = True


class CountCover(Problem):
    """The fewest parts that hold every node, within `bounds`."""

    minimises = "count"
    parameter_names: ClassVar[tuple[str, ...]] = ("bounds",)
    needs: ClassVar[tuple[str, ...]] = ("bounds",)
    bounds: Floats

    def _settle(self) -> None:
        weights, count = self.graph.weight_names, len(self.bounds)
        if self.many_weights and count != len(weights):
            raise InputError(
                f"{counted(count, 'bound')} cannot serve {counted(len(weights), 'weight')} "
                f"({', '.join(weights)})",
                "Give one bound per weight, and pick the weights with --weight.",
            )


class BoundedTree(CountCover):
    """The fewest trees within a bound that hold every node.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> dc.solve(dc.BoundedTree(road, bound=9)).objective
    2.0
    """

    name = "bounded-tree"
    parameter_names = needs = ("bound",)
    bound: float

    def _settle(self) -> None:
        self.bounds = frozen(floats([self.bound]))


class BoundedTour(CountCover):
    """The fewest tours within a bound that visit every node.

    Any number of them may start at each of `roots`, or anywhere without them.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> result = dc.solve(dc.BoundedTour(road, bound=30, roots=["c"], service=2))
    >>> sorted(part.length for part in result.parts)
    [22.0, 26.0]
    """

    name = "bounded-tour"
    shape = "tour"
    parameter_names = ("bound", "roots", "terminals", "directed", "service")
    needs = ("bound",)
    serves_stops = True
    bound: float

    def _settle(self) -> None:
        self.bounds = frozen(floats([self.bound]))


class StrongCover(CountCover):
    """Each part is within the bounds of all the weights."""

    many_weights = True


class WeakCover(CountCover):
    """Each part is within the bound of at least one weight."""

    many_weights = True


class StrongTree(StrongCover):
    """The fewest trees that hold every node, each within all the bounds.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", {"km": 4, "toll": 1}), ("b", "c", {"km": 5, "toll": 9})]
    >>> graph = dc.Graph.from_edges(road, weight=["km", "toll"])
    >>> dc.solve(dc.StrongTree(graph, bounds=[10, 3])).objective  # b-c costs too much toll
    2.0
    """

    name = "strong-tree"


class StrongPath(StrongCover):
    """The fewest open walks that hold every node, each within all the bounds.

    Examples
    --------
    >>> import distcover as dc
    >>> star = [("hub", leaf, {"km": 2, "toll": 1}) for leaf in "abc"]
    >>> graph = dc.Graph.from_edges(star, weight=["km", "toll"])
    >>> dc.solve(dc.StrongPath(graph, bounds=[6, 9])).objective  # one walk would be 8 km
    2.0
    """

    name = "strong-path"
    shape = "path"


class WeakTree(WeakCover):
    """The fewest trees that hold every node, each within at least one bound.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", {"km": 4, "toll": 1}), ("b", "c", {"km": 5, "toll": 9})]
    >>> graph = dc.Graph.from_edges(road, weight=["km", "toll"])
    >>> [part.meets for part in dc.solve(dc.WeakTree(graph, bounds=[10, 3])).parts]
    [['km']]
    """

    name = "weak-tree"


class WeakPath(WeakCover):
    """The fewest open walks that hold every node, each within at least one bound.

    Examples
    --------
    >>> import distcover as dc
    >>> star = [("hub", leaf, {"km": 2, "toll": 1}) for leaf in "abc"]
    >>> graph = dc.Graph.from_edges(star, weight=["km", "toll"])
    >>> [part.meets for part in dc.solve(dc.WeakPath(graph, bounds=[6, 9])).parts]
    [['toll']]
    """

    name = "weak-path"
    shape = "path"


class MixedBounds(CountCover):
    """The fewest trees that hold every node, each using up one of the bounds.

    Examples
    --------
    >>> import distcover as dc
    >>> road = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "e", 5)]
    >>> sorted(part.bound for part in dc.solve(dc.MixedBounds(road, [9, 5, 1])).parts)
    [5.0, 9.0]
    """

    name = "mixed-bounds"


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


def _are(count: int, nouns: str) -> str:
    return f"is 1 {nouns[:-1]}" if count == 1 else f"are {count} {nouns}"
