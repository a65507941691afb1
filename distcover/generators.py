"""Seeded families of connected graphs, with nodes named "0" to "n-1"."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from pydantic import Field, TypeAdapter, ValidationError

from distcover.basics.arrays import Floats, Ints, distinct, floats, ints, marked
from distcover.basics.floor import Floor, grid_edges
from distcover.basics.metrics import Metric
from distcover.basics.names import Numbered, Weight
from distcover.basics.size_limits import check_size
from distcover.errors import InputError, quote, suggest
from distcover.formats.transforms import connected, sparse_edges
from distcover.graph import Graph

#: Points lie in a square with sides of this length.
SIDE = 100.0
_HEAVIEST = 100

Degree = Annotated[float, Field(ge=0, allow_inf_nan=False)]


@dataclass(frozen=True)
class Family:
    description: str
    #: Takes n and the random generator, then the family's options.
    build: Callable[..., Graph]
    default_n: int = 100
    #: The fewest nodes; None if the family is one graph, of `default_n` nodes.
    least_n: int | None = 1

    @property
    def options(self) -> dict[str, inspect.Parameter]:
        return dict(list(inspect.signature(self.build).parameters.items())[2:])


def generate(
    family: str, n: int | None = None, seed: int = 0, *, weight: Weight = None, **options: Any
) -> Graph:
    """A graph of one of the `FAMILIES`. The same arguments give the same graph.

    Examples
    --------
    >>> import distcover as dc
    >>> dc.generate("delaunay", n=40, seed=1).n
    40
    """
    if family not in FAMILIES:
        raise InputError(f"there is no family {quote(family)}", suggest(family, FAMILIES))
    chosen = FAMILIES[family]
    size = _checked("n", chosen.default_n if n is None else n, Annotated[int, Field(ge=1)])
    check_size(nodes=size)
    if chosen.least_n is None and size != chosen.default_n:
        raise InputError(f"{family} always has {chosen.default_n} nodes", "Leave out n.")
    if size < (chosen.least_n or 1):
        raise InputError(f"n is {size}", f"{family} needs at least {chosen.least_n} nodes.")
    for key, value in options.items():
        if key not in chosen.options:
            fix = suggest(key, chosen.options) if chosen.options else "It takes none."
            raise InputError(f"{family} has no option {quote(key)}", fix)
        options[key] = _checked(key, value, chosen.options[key].annotation)
    random = np.random.default_rng(_checked("seed", seed, Annotated[int, Field(ge=0)]))
    return chosen.build(size, random, **options).with_weights(weight)


def _checked(key: str, value: Any, hint: Any) -> Any:
    try:
        return TypeAdapter(hint).validate_python(value)
    except ValidationError as error:
        raise InputError(
            f"{key} cannot be {quote(value)}", error.errors()[0]["msg"] + "."
        ) from None


def _points(n: int, random: Generator) -> Graph:
    points = random.uniform(0, SIDE, (n, 2))
    return Graph(Numbered(n), metric=Metric(points), coordinates=points)


def _delaunay(n: int, random: Generator) -> Graph:
    graph = _points(n, random)
    assert graph.metric
    return graph.with_edges(sparse_edges(graph.metric, None)[0])


def _geometric(n: int, random: Generator, degree: Degree = 8) -> Graph:
    from distcover.kernels.points import kd_tree, pair_edges

    check_size(edges=int(n * min(degree, n) / 2))
    graph = _points(n, random)
    assert graph.metric
    radius = SIDE * math.sqrt(degree / (math.pi * n))
    pairs = ints(kd_tree(graph.metric.points).query_pairs(radius, output_type="ndarray"))
    return graph.with_edges(connected(graph.metric, pair_edges(n, *pairs.T))[0])


def _multi_weight(
    n: int, random: Generator, weights: Annotated[int, Field(ge=2, le=100)] = 2
) -> Graph:
    graph = _delaunay(n, random)
    factors = np.vstack((np.ones(graph.m), random.uniform(0.5, 2, (weights - 1, graph.m))))
    names = ("length", "time", *(f"weight{i}" for i in range(3, weights + 1)))
    return replace(graph, weights=factors * graph.weights, weight_names=names)


def _grid(
    n: int, random: Generator, obstacles: Annotated[float, Field(ge=0, le=0.35)] = 0.2
) -> Graph:
    free = _free_cells(n, random, obstacles)
    tails, heads = grid_edges(free)
    floor = Floor.of(free)
    weights = floats(random.integers(1, 11, len(tails)))
    return Graph(Numbered(n), tails, heads, weights, coordinates=floor.centres(), floor=floor)


def _free_cells(n: int, random: Generator, obstacles: float) -> Any:
    """A square with exactly n free cells, all connected."""
    from scipy.sparse.csgraph import breadth_first_order

    from distcover.kernels.forests import as_matrix, components

    side = math.ceil(math.sqrt(n / (1 - obstacles)))
    if not obstacles:
        return (np.arange(side * side) < n).reshape(side, side)
    while True:
        free = random.random((side, side)) >= obstacles
        cells, (tails, heads) = np.flatnonzero(free), grid_edges(free)
        if len(cells) >= n:
            labels = components(len(cells), tails, heads)
            start = int(np.argmax(labels == np.bincount(labels).argmax()))
            links = as_matrix(len(cells), tails, heads, np.ones(len(tails)))
            reached = breadth_first_order(links, start, directed=False, return_predecessors=False)
            if len(reached) >= n:
                return marked(side * side, cells[reached[:n]]).reshape(side, side)
        side += 1 + side // 50


def _random(n: int, random: Generator, degree: Degree = 4) -> Graph:
    return _random_graph(n, random, min(degree, n - 1) * n / 2, directed=False)


def _directed(n: int, random: Generator, degree: Degree = 5) -> Graph:
    return _random_graph(n, random, min(degree, n - 1) * n, directed=True)


def _random_graph(n: int, random: Generator, size: float, directed: bool) -> Graph:
    """A random tree out of node 0, and random other pairs up to `size` edges in all."""
    from distcover.kernels.points import pair_edges

    wanted = max(n - 1, round(size))
    check_size(edges=wanted)

    def numbered(tails: Ints, heads: Ints) -> Ints:
        if directed:
            return distinct((tails * n + heads)[tails != heads])
        return pair_edges(n, tails, heads)

    order = np.append(0, 1 + random.permutation(n - 1))
    edges = numbered(order[random.integers(0, np.arange(1, n))], order[1:])
    while (missing := wanted - len(edges)) > 0:
        drawn = numbered(*random.integers(0, n, (2, missing + wanted // 4)))
        fresh = random.permutation(drawn[~np.isin(drawn, edges, assume_unique=True)])
        edges = np.sort(np.append(edges, fresh[:missing]))
    weights = floats(random.integers(1, _HEAVIEST + 1, wanted))
    return Graph(Numbered(n), edges // n, edges % n, weights, directed=directed)


def _from_triples(n: int, triples: Any, directed: bool, note: str = "") -> Graph:
    rows: Floats = floats(sorted(triples)).reshape(-1, 3)
    tails, heads, weights = ints(rows[:, 0]), ints(rows[:, 1]), rows[:, 2]
    return Graph(Numbered(n), tails, heads, weights, directed=directed, notes=(note,) * bool(note))


def _complete(n: int, random: Generator) -> Graph:
    """Section 4.1 of Könemann, Konjevod, Parekh and Sinha: the LP pays about half the optimum."""
    check_size(edges=n * (n - 1) // 2)
    tails, heads = np.triu_indices(n, 1)
    return Graph(Numbered(n), ints(tails), ints(heads), np.ones(len(tails)))


def _hexagon(n: int, random: Generator) -> Graph:
    """The unrooted LP of generalized tour cover pays 6 by doubling the light edges; a tour, 24."""
    triples = [(0, 1, 10), (2, 3, 10), (4, 5, 10), (1, 2, 1), (3, 4, 1), (0, 5, 1)]
    return _from_triples(n, triples, False, "the gap shows when only the heavy edges are required")


def _fan(n: int, random: Generator) -> Graph:
    """From root 0, three-phase primal-dual buys every dear arc where one would do.

    Each blade has a dear entry `s` that leads to the hub 1 and to a free cycle `e`, `f`, which a
    cheap arc also enters. Spare nodes hang off the root.
    """
    blades = (n - 2) // 3
    triples = [(0, spare, 0) for spare in range(2 + 3 * blades, n)]
    for s, e, f in np.arange(2, 2 + 3 * blades).reshape(-1, 3).tolist():
        triples += [(0, s, _HEAVIEST), (s, 1, 0), (s, e, 0), (e, f, 0), (f, e, 0), (0, e, 1)]
    return _from_triples(n, triples, True, "the gap shows with --root 0")


def _shipped(function: str, n: int, random: Generator) -> Graph:
    import networkx as nx

    source = nx.convert_node_labels_to_integers(getattr(nx, function)())
    return _from_triples(n, source.edges(data="weight", default=1), False)


def _real(description: str, function: str, n: int) -> Family:
    return Family(f"{description}, from NetworkX", partial(_shipped, function), n, None)


FAMILIES: dict[str, Family] = {
    "delaunay": Family("the Delaunay triangulation of random points", _delaunay),
    "grid": Family("a grid with weights 1 to 10; option obstacles (0.2)", _grid),
    "geometric": Family("random points joined within a radius; option degree (8)", _geometric),
    "random": Family("sparse, with weights 1 to 100; option degree (4)", _random),
    "directed": Family("random arcs that reach every node from 0; option degree (5)", _directed),
    "multi-weight": Family("Delaunay with length and time; option weights (2)", _multi_weight),
    "points": Family("the complete graph on random points", _points),
    "gap-complete": Family("the unit complete graph, where the cut LPs are weak", _complete, 12),
    "gap-hexagon": Family("where the unrooted tour LP pays 6 of 24", _hexagon, 6, None),
    "gap-directed": Family("where three-phase primal-dual has no factor", _fan, 11, 5),
    "karate": _real("Zachary's karate club", "karate_club_graph", 34),
    "les-miserables": _real("the characters of Les Miserables", "les_miserables_graph", 77),
    "florentine": _real("marriages of Florentine families", "florentine_families_graph", 15),
    "davis": _real("Davis's Southern women and their events", "davis_southern_women_graph", 32),
}
