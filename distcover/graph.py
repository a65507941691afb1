"""The graph: frozen arrays over node numbers 0..n-1, with the user's names beside them."""

import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from distcover.basics.arrays import (
    Flags,
    Floats,
    Ints,
    distinct,
    floats,
    frozen,
    ints,
    marked,
    ordering,
    pair_keys,
    places_among,
)
from distcover.basics.floor import Floor
from distcover.basics.floor_places import find_cell
from distcover.basics.loading import arrow_without_pandas
from distcover.basics.metrics import Kind, Metric
from distcover.basics.names import HOPS as HOPS
from distcover.basics.names import Weight, find_weight, point_weights, weight_list
from distcover.basics.shapes import Shapes
from distcover.basics.size_limits import check_size
from distcover.conversion.reading import Extra
from distcover.conversion.roles import Roles
from distcover.errors import InputError, counted, quote, suggest

_ARRAYS = {
    np.int64: ("tails", "heads", "listed", "zones"),
    np.float64: ("weights", "coordinates", "listed_service"),
    np.bool_: ("two_way", "backward"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A multigraph with one or more non-negative weights per edge.

    Edge `e` joins `tails[e]` to `heads[e]` and weighs `weights[:, e]`. A point set has a `metric`
    in place of those arrays, which are then empty: every pair u < v is an edge, numbered
    `u * n + v`. `ends`, `edge_weights` and `find_edges` serve both kinds.

    Examples
    --------
    >>> import distcover as dc
    >>> graph = dc.Graph.from_edges([("a", "b", 4), ("b", "c", 5)])
    >>> graph.n, graph.node("c"), graph.edge_weights(graph.all_edges()).tolist()
    (3, 2, [[4.0, 5.0]])
    >>> dc.Graph.from_points([[0, 0], [3, 4], [6, 0]]).m
    3
    """

    names: Sequence[Hashable]
    tails: Ints = field(default_factory=lambda: ints([]))
    heads: Ints = field(default_factory=lambda: ints([]))
    weights: Floats = field(default_factory=lambda: floats([]))
    weight_names: tuple[str, ...] = ("weight",)
    #: None for a plain edge list, which each problem reads in its own way.
    directed: bool | None = False
    metric: Metric | None = None
    #: One (x, y) per node for plots, NaN where unknown; (longitude, latitude) if `geographic`.
    coordinates: Floats | None = None
    geographic: bool = False
    #: The nodes that the instance file lists as terminals.
    listed: Ints | None = None
    #: What the user should know about how the input was read.
    notes: tuple[str, ...] = ()
    #: The changes made to the input, such as {"sparsify": "knn:5"}.
    transforms: Mapping[str, str | bool] = field(default_factory=dict)
    #: The input's other columns or attributes of numbers, with a value or NaN for each node.
    node_values: Mapping[str, Floats] = field(default_factory=dict)
    #: The service times that the instance file lists.
    listed_service: Floats | None = None
    #: The stored edges that a `oneway` column allows both ways; None if there is no such column.
    two_way: Flags | None = None
    #: Those that it allows only from head to tail.
    backward: Flags | None = None
    #: The nodes at which traffic may start or end, but which it should not pass.
    zones: Ints | None = None
    #: The parts of the input that count only if a problem's parameter asks for them.
    extras: tuple[Extra, ...] = ()
    #: The usual readings that were taken on trust. They are told if the answer casts doubt on them.
    guesses: tuple[str, ...] = ()
    #: The first faulty cell, as "line 3: cause", of `oneway` and of each of `node_values`.
    unreadable: Mapping[str, str] = field(default_factory=dict)
    #: The last `READING_VERSION` that changed the graph of this input, or 0 if none did.
    corrected_in: int = 0
    #: The bends of each stored edge, from its tail to its head; None if all are straight.
    shapes: Shapes | None = None
    #: Each node's column and row, if the graph is a floor of square cells.
    floor: Floor | None = None

    def __post_init__(self) -> None:
        shape = len(self.weight_names), len(self.tails)
        if len(self.heads) != shape[1] or np.size(self.weights) != shape[0] * shape[1]:
            raise InputError("every edge needs a tail, a head and one value per weight")
        object.__setattr__(self, "weights", floats(self.weights).reshape(shape))
        self._freeze()
        self._check()

    def _freeze(self) -> None:
        for kind, names in _ARRAYS.items():
            for name in names:
                if (array := getattr(self, name)) is not None:
                    object.__setattr__(self, name, frozen(np.ascontiguousarray(array, kind)))
        values = {name: frozen(floats(array)) for name, array in self.node_values.items()}
        object.__setattr__(self, "node_values", values)

    def _check(self) -> None:
        if self.n == 0:
            raise InputError("the graph has no nodes", "Give it at least one node or edge.")
        for ends in (self.tails, self.heads):
            if len(ends) and not 0 <= ends.min() <= ends.max() < self.n:
                raise InputError(f"an edge has an end outside the nodes 0 to {self.n - 1}")
        if self.shapes is not None and len(self.shapes) != len(self.tails):
            raise InputError("every edge needs a shape, or none does")
        bad = np.argwhere(~(np.isfinite(self.weights) & (self.weights >= 0)))
        if len(bad):
            row, edge = bad[0]
            raise InputError(
                f"{self.describe_edge(edge)} has {self.weight_names[row]} "
                f"{self.weights[row, edge]:g}",
                f"Weights must be finite and non-negative; the weight '{HOPS}' ignores them.",
            )

    @classmethod
    def from_networkx(cls, graph: Any, weight: Weight = None) -> "Graph":
        """A NetworkX graph of any class. Answers give its nodes back as the same objects."""
        return cls(**_converted("networkx_fields", graph, weight))

    @classmethod
    def from_edges(
        cls, edges: Iterable[Sequence[Any]], weight: Weight = None, *, directed: bool | None = None
    ) -> "Graph":
        """Tuples `(u, v)`, `(u, v, weight)` or `(u, v, attributes)`."""
        return cls(**_converted("tuple_fields", edges, weight), directed=directed)

    @classmethod
    def from_table(
        cls, table: Any, weight: Weight = None, *, format: str | None = None, columns: Roles = None
    ) -> "Graph":
        """An Arrow or pandas table of edges, points or distances, with the options of `read`."""
        return cls(**_converted("frame_fields", table, weight, format, columns))

    @classmethod
    def from_floor(
        cls,
        cells: ArrayLike,
        free: int,
        *,
        cell_size: float | None = None,
        resolution: float | None = None,
    ) -> "Graph":
        """Rows of zeros and ones from the top. A cell that equals `free` is a node named `x_y`."""
        return cls(**_converted("array_floor_fields", cells, free, cell_size, resolution))

    @classmethod
    def from_scipy(cls, matrix: Any, names: Iterable[Hashable] | None = None) -> "Graph":
        """A square sparse matrix. Each stored entry off the diagonal is an edge, even a zero."""
        return cls(**_converted("sparse_fields", matrix, names))

    @classmethod
    def from_numpy(
        cls,
        matrix: ArrayLike,
        names: Iterable[Hashable] | None = None,
        *,
        zero_is_edge: bool = False,
    ) -> "Graph":
        """A square matrix of weights, in which infinity, and by default zero, is no edge."""
        return cls(**_converted("dense_fields", matrix, names, zero_is_edge))

    @classmethod
    def from_points(
        cls, points: ArrayLike, names: Iterable[Hashable] | None = None, metric: Kind = "euclidean"
    ) -> "Graph":
        """The complete graph on points, one per row; `haversine` takes (longitude, latitude)."""
        return cls(**_converted("array_point_fields", points, names, metric))

    def to_networkx(self) -> Any:
        """The same graph in NetworkX: a multigraph if it has to be, with `x` and `y` if known."""
        import networkx as nx

        check_size(edges=self.m)
        edges = self.all_edges()
        tails, heads = self.ends(edges)
        simple = len(distinct(self._keys(tails, heads, bool(self.directed)))) == self.m
        classes = (nx.MultiDiGraph, nx.DiGraph) if self.directed else (nx.MultiGraph, nx.Graph)
        graph = classes[simple](**({"crs": "epsg:4326"} if self.geographic else {}))
        graph.add_nodes_from((name, self.position(node)) for node, name in enumerate(self.names))
        rows = self.edge_weights(edges).T.tolist()
        weights = (dict(zip(self.weight_names, row, strict=True)) for row in rows)
        graph.add_edges_from(zip(self.labels(tails), self.labels(heads), weights, strict=True))
        return graph

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An earlier release stored fewer fields.
        self.__dict__.update({"node_values": {}, "unreadable": {}} | state)
        self._freeze()

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}, weights={self.weight_names})"

    @property
    def n(self) -> int:
        return len(self.names)

    @property
    def m(self) -> int:
        return self.n * (self.n - 1) // 2 if self.metric else len(self.tails)

    def node(self, name: Hashable, role: str = "node") -> int:
        """The number of a named node; 7 also matches "7". On a floor, (x, y) names its cell."""
        number = self._find(name)
        if number is None and self.floor:
            number = find_cell(self.floor, name, role)
        if number is None:
            cause = f"{role} {quote(name)} is not in the graph"
            raise InputError(cause, suggest(name, self.names))
        return number

    def has_node(self, name: Hashable) -> bool:
        return self._find(name) is not None

    def nodes(self, names: Iterable[Hashable], role: str = "node") -> Ints:
        return ints([self.node(name, role) for name in names])

    def labels(self, nodes: Ints | Sequence[int]) -> list[Hashable]:
        """The user's names for node numbers."""
        return [self.names[node] for node in np.asarray(nodes).tolist()]

    def position(self, node: int) -> dict[str, float]:
        """A node's `x` and `y`, or nothing if they are unknown."""
        if self.coordinates is None or np.isnan(self.coordinates[node]).any():
            return {}
        return dict(zip("xy", self.coordinates[node].tolist(), strict=True))

    def lines(self, edges: Ints, starts: Ints | None = None) -> Shapes:
        """Each edge on the map, with its bends, from its tail or from its end in `starts`."""
        if self.coordinates is None:
            raise InputError("the graph has no coordinates")
        tails, heads = self.ends(edges)
        starts = tails if starts is None else starts
        bends = (
            self.shapes.take(edges, starts != tails) if self.shapes else Shapes.empty(len(edges))
        )
        return bends.between(self.coordinates[starts], self.coordinates[tails ^ heads ^ starts])

    def all_edges(self) -> Ints:
        """Every edge's number; quadratic in size for a point set."""
        if not self.metric:
            return ints(np.arange(self.m))
        first, second = np.triu_indices(self.n, 1)
        return ints(first * self.n + second)

    def has_edges(self, edges: Ints) -> Flags:
        if self.metric:
            return (edges >= 0) & (edges // self.n < edges % self.n)
        return (edges >= 0) & (edges < self.m)

    def ends(self, edges: Ints) -> tuple[Ints, Ints]:
        if self.metric:
            return edges // self.n, edges % self.n
        return self.tails[edges], self.heads[edges]

    def edge_weights(self, edges: Ints) -> Floats:
        """One row per weight, one column per given edge."""
        if not self.metric:
            return self.weights.take(edges, axis=1)
        lengths = self.metric.between(*self.ends(edges))
        hops = np.ones(len(edges))
        return np.array([hops if name == HOPS else lengths for name in self.weight_names])

    def find_edges(self, tails: Ints, heads: Ints, directed: bool = False) -> Ints:
        """The lightest edge between each pair of nodes, or -1 where there is none."""
        wanted = self._keys(tails, heads, directed and not self.metric)
        if self.metric:
            return np.where(tails == heads, -1, wanted)
        keys, edges = self._arc_index if directed else self._edge_index
        places = places_among(keys, wanted)
        return np.where(keys[places] == wanted, edges[places], -1)

    @cached_property
    def has_parallel_edges(self) -> bool:
        """Whether a pair of names can mean more than one edge, ignoring direction."""
        keys = np.sort(self._keys(self.tails, self.heads, False))
        return bool((keys[1:] == keys[:-1]).any())

    def with_edges(self, edges: Ints) -> "Graph":
        """The same nodes with only these edges, stored; its edge i is `edges[i]` here."""
        tails, heads = self.ends(edges)
        weights = self.edge_weights(edges)
        ways = {"two_way": self.two_way, "backward": self.backward}
        kept: Any = {key: flags[edges] for key, flags in ways.items() if flags is not None}
        kept["shapes"] = self.shapes and self.shapes.take(edges)
        return replace(self, tails=tails, heads=heads, weights=weights, metric=None, **kept)

    def as_arcs(self) -> "Graph":
        """The arcs that may be driven: a two-way row gains its opposite, unless that is listed."""
        if self.two_way is None or self.directed is False:
            return self
        if fault := self.unreadable.get("oneway"):
            raise InputError(fault, "Write yes, no, or -1 for one way from the second node.")
        tails, heads, both, shapes = self.tails, self.heads, self.two_way, self.shapes
        if self.backward is not None:
            tails, heads = np.where(self.backward, (heads, tails), (tails, heads))
            shapes = shapes and shapes.take(self.all_edges(), self.backward)
        # A one-way row in the other direction is another street.
        lacking = both & ~np.isin(heads * self.n + tails, (tails * self.n + heads)[both])
        return replace(
            self,
            tails=np.append(tails, heads[lacking]),
            heads=np.append(heads, tails[lacking]),
            weights=np.hstack((self.weights, self.weights[:, lacking])),
            directed=True,
            two_way=None,
            backward=None,
            shapes=shapes and shapes + shapes.take(np.flatnonzero(lacking), True),
        )

    def between(self, stops: Ints) -> "Graph":
        """The graph on which a route that names only these nodes may travel: no other zone."""
        if self.zones is None or (named := np.isin(self.zones, stops)).all():
            return self
        closed = marked(self.n, self.zones[~named])
        edges = np.flatnonzero(~closed[self.tails] & ~closed[self.heads])
        note = f"traffic may not pass a zone, so the {counted(int(closed.sum()), 'zone')} not named"
        return replace(
            self.with_edges(edges),
            zones=self.zones[named],
            notes=(*self.notes, f"{note} as a root or terminal stay closed"),
            corrected_in=max(self.corrected_in, 2 * (len(edges) < self.m)),
        )

    def with_weights(self, weight: Weight) -> "Graph":
        """The same graph with only the named weights, in that order; None keeps them all."""
        wanted = weight_list(weight)
        if wanted is None:
            return self
        if self.metric:
            return replace(self, weight_names=point_weights(wanted))
        rows = [find_weight(name, self.weight_names) for name in wanted]
        weights = [np.ones(self.m) if row is None else self.weights[row] for row in rows]
        names = tuple(HOPS if row is None else self.weight_names[row] for row in rows)
        return replace(self, weights=np.array(weights), weight_names=names)

    def describe_edge(self, edge: int) -> str:
        tails, heads = self.ends(ints([edge]))
        return self.describe_pair(int(tails[0]), int(heads[0]))

    def describe_pair(self, first: int, second: int) -> str:
        return f"edge ({quote(self.names[first])}, {quote(self.names[second])})"

    def _find(self, name: Hashable) -> int | None:
        with suppress(KeyError, TypeError):
            return self._numbers[name]
        text, by_text = str(name), self._numbers_by_text
        # Pasted text may have its accents apart, or no-break spaces.
        tidy = unicodedata.normalize("NFC", text).replace("\xa0", " ")
        return by_text.get(text, by_text.get(tidy))

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return dict(zip(self.names, range(self.n), strict=True))

    @cached_property
    def _numbers_by_text(self) -> dict[str, int]:
        return dict(zip(map(str, self.names), range(self.n), strict=True))

    @cached_property
    def _edge_index(self) -> tuple[Ints, Ints]:
        return self._index(directed=False)

    @cached_property
    def _arc_index(self) -> tuple[Ints, Ints]:
        return self._index(directed=True)

    def _index(self, directed: bool) -> tuple[Ints, Ints]:
        keys = self._keys(self.tails, self.heads, directed)
        order = ordering(keys, *self.weights)
        # The last entry lies past every pair, so a search never runs off the end.
        return np.append(keys[order], self.n**2), np.append(order, -1)

    def _keys(self, tails: Ints, heads: Ints, directed: bool) -> Ints:
        if directed:
            return tails * self.n + heads
        return pair_keys(self.n, tails, heads)


def as_graph(source: Any, weight: Weight = None) -> Graph:
    """The graph that a problem was given, in whatever form."""
    if isinstance(source, Graph):
        return source.with_weights(weight)
    return Graph(**_converted("object_fields", source, weight))


def _converted(adapter: str, *arguments: Any) -> Any:
    # The adapters need PyArrow, which is too slow to import for `--help`.
    from distcover.conversion import objects

    with arrow_without_pandas():
        return getattr(objects, adapter)(*arguments)
