"""What the user should know about how their input became the question that was answered."""

import shlex
from collections.abc import Iterable

from distcover.conversion.reading import Extra, are_unused
from distcover.errors import Caveat, counted, quote
from distcover.graph import Graph
from distcover.notes.direction import about_direction, against_arcs
from distcover.notes.pockets import about_pockets
from distcover.notes.question import Question, Walk, component_labels, once_per_graph
from distcover.notes.similar_names import similar_names

__all__ = ["Question", "Walk", "about_answer", "about_question"]

#: What each parameter does with a part of the input.
_USES = {
    "service": "adds it at each stop",
    "roots": "starts there",
    "root": "starts there",
    "terminals": "asks for them",
    "bound": "keeps each part within it",
    "k": "allows that many parts",
}
_ALIKE = {"root": "roots", "roots": "root"}


def about_question(problem: Question) -> list[str]:
    graph = problem.graph
    notes = [*graph.notes, *about_direction(problem), *_about_extras(problem)]
    notes += similar_names(graph) + about_pockets(problem)
    if graph.zones is not None and len(graph.zones):
        notes.append(_about_zones(problem, len(graph.zones)))
    if graph.guesses and (oddity := _oddity(graph)):
        notes += [Caveat(f"{oddity}, and {guess}") for guess in graph.guesses]
    if len(graph.weight_names) > 1 and not problem.many_weights:
        first = quote(graph.weight_names[0])
        notes.append(f"{problem.name} uses one weight, {first}; the others are only totalled")
    return notes


def about_answer(problem: Question, walks: Iterable[Walk], is_empty: bool = False) -> list[str]:
    """Notes that depend on the cover. `is_empty` says that there is none, or that it costs 0."""
    notes = against_arcs(problem, walks)
    if is_empty and problem.graph.guesses and not _oddity(problem.graph):
        notes += map(Caveat, problem.graph.guesses)
    if is_empty and problem.directed and problem.graph.directed is None:
        notes.append(Caveat("each row is read as one arc; --undirected lets it run both ways"))
    return notes


def _about_extras(problem: Question) -> list[str]:
    """A line for each part of the input that a flag is waiting for, and one for all the rest."""
    notes: list[str] = []
    idle: list[str] = []
    proposed = set(problem.parameters)
    extras = [_for_problem(extra, problem) for extra in problem.graph.extras]
    unused = [e for e in extras if e.parameter != "directed" and not _is_used(e, problem)]
    for extra in unused:
        key = extra.parameter
        if extra.meant and key in problem.parameter_names and key not in proposed:
            proposed.add(key)
            flag = f"--{key} {shlex.quote(extra.value)}"
            notes.append(Caveat(f"{extra.name} is unused; {flag} {_USES[key]}"))
        else:
            idle.append(extra.name)
    if idle:
        may_serve = "service" in set(problem.parameter_names) - proposed and any(
            extra.parameter == "service" for extra in unused
        )
        hint = "; --service NAME takes a column as the time at each stop" * may_serve
        # A graph with edges of its own may have an attribute of the same name on them.
        whose = "of the nodes, " * (not problem.graph.metric and idle[0].startswith("'"))
        notes.append(whose + are_unused(idle) + hint)
    service = problem.parameters.get("service")
    for name, fault in problem.graph.unreadable.items():
        if isinstance(service, str) and service.lower() == name.lower():
            notes.append(f"{fault}, so it counts as missing")
    return notes


def _for_problem(extra: Extra, problem: Question) -> Extra:
    """Some problems have one root, and others several."""
    other = _ALIKE.get(extra.parameter)
    is_meant = other in problem.parameter_names and "," not in extra.value
    return extra._replace(parameter=other) if other and is_meant else extra


def _is_used(extra: Extra, problem: Question) -> bool:
    given = problem.parameters.get(extra.parameter)
    if given is None:
        return False
    if extra.parameter == "service":
        return isinstance(given, str) and given.lower() == extra.value.lower()
    if extra.parameter == "bound":
        return f"{given:.15g}" == extra.value
    if extra.parameter in _ALIKE:
        roots = given if isinstance(given, list) else [given]
        return not set(map(str, roots)).isdisjoint(extra.value.split(","))
    return True


def _about_zones(problem: Question, count: int) -> str:
    zones = f"{counted(count, 'zone')} below FIRST THRU NODE can be passed"
    if "terminals" in problem.parameters:
        return f"the {zones}, being named"
    hint = "; --terminals closes those that it does not name"
    takes_terminals = "terminals" in problem.parameter_names
    return Caveat(f"the {zones}, though the file forbids that{hint * takes_terminals}")


@once_per_graph
def _oddity(graph: Graph) -> str:
    """What suggests that the input was not meant as this graph; empty if nothing does."""
    if graph.metric:
        return ""
    if (graph.tails == graph.heads).any():
        return "an edge joins a node to itself"
    return "the graph is not connected" if component_labels(graph).any() else ""
