"""What the user should know about how their input became the question that was answered."""

from collections.abc import Iterable
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

from distcover.basics.arrays import Ints
from distcover.errors import quote
from distcover.graph import Graph


class Question(Protocol):
    """What the notes need to know of a problem."""

    name: ClassVar[str]
    shape: ClassVar[Literal["tree", "tour", "path"]]
    parameter_names: ClassVar[tuple[str, ...]]
    many_weights: ClassVar[bool]
    graph: Graph
    parameters: dict[str, Any]
    directed: bool


class Walk(NamedTuple):
    """A tour or path of an answer: its nodes in order, and those that it is there to visit."""

    nodes: Ints
    stops: Ints


def about_question(problem: Question) -> list[str]:
    notes = list(problem.graph.notes)
    if problem.graph.directed and not problem.directed:
        notes.append(
            f"{problem.name} is undirected, so arcs are read as edges: one-way rules are "
            "ignored, and of two opposite arcs the lighter counts both ways"
        )
    if len(problem.graph.weight_names) > 1 and not problem.many_weights:
        first = quote(problem.graph.weight_names[0])
        notes.append(f"{problem.name} uses one weight, {first}; the others are only totalled")
    return notes


def about_answer(problem: Question, walks: Iterable[Walk]) -> list[str]:
    """Notes that depend on the cover."""
    return []
