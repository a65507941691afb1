"""What the notes need to know of a problem and its answer."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.graph import Graph

Finding = TypeVar("Finding")


class Question(Protocol):
    name: ClassVar[str]
    shape: ClassVar[Literal["tree", "tour", "path"]]
    parameter_names: ClassVar[tuple[str, ...]]
    many_weights: ClassVar[bool]
    graph: Graph
    parameters: dict[str, Any]
    directed: bool
    service: Floats | None
    roots: Ints | None
    terminals: Ints | None


class Walk(NamedTuple):
    """A tour or path of an answer: its nodes in order, and those that it is there to visit."""

    nodes: Ints
    stops: Ints


def once_per_graph(find: Callable[[Graph], Finding]) -> Callable[[Graph], Finding]:
    """A sweep asks many questions of one graph, and each asks for its notes several times."""
    found: WeakKeyDictionary[Graph, Finding] = WeakKeyDictionary()

    @wraps(find)
    def remembered(graph: Graph) -> Finding:
        if graph not in found:
            found[graph] = find(graph)
        return found[graph]

    return remembered


@once_per_graph
def component_labels(graph: Graph) -> Ints:
    """Numbers from 0, equal among the nodes that stored edges join. It needs no kernel."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(graph.m), (graph.tails, graph.heads)), shape=(graph.n, graph.n))
    return ints(connected_components(links, directed=False)[1])
