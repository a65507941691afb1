"""The parts of a floor that no robot can reach."""

import shlex

import numpy as np

from distcover.basics.arrays import Ints, first_places
from distcover.basics.floor_places import describe_cell
from distcover.conversion.floor_scale import area
from distcover.errors import Caveat, counted
from distcover.graph import Graph
from distcover.notes.question import Question, component_labels

_NAMED = 3


def about_pockets(problem: Question) -> list[str]:
    """Without roots, a pocket is what lies apart from the largest area."""
    graph = problem.graph
    if graph.floor is None:
        return []
    labels = component_labels(graph)
    sizes = np.bincount(labels)
    largest = np.array([sizes.argmax()])
    served = largest if problem.roots is None else np.unique(labels[problem.roots])
    wanted = labels if problem.terminals is None else labels[problem.terminals]
    pockets = np.setdiff1d(wanted, served)
    if not len(pockets):
        return []
    firsts = first_places(labels)
    flag = "--largest-component"
    if served.tolist() != largest.tolist():
        flag = f"--reachable-from {shlex.quote(','.join(map(str, graph.labels(firsts[served]))))}"
    reach = "no way leads from the largest area to" if problem.roots is None else "no root reaches"
    listed = _listed(graph, firsts[pockets], sizes[pockets])
    fix = f"{flag} drops {'them' if len(pockets) > 1 else 'it'}"
    if len(wanted) < graph.n:
        fix = "leave those cells out of --terminals"
    return [Caveat(f"{reach} {listed}; {fix}")]


def _listed(graph: Graph, nodes: Ints, sizes: Ints) -> str:
    assert graph.floor
    total = counted(int(sizes.sum()), "cell")
    if frame := graph.floor.frame:
        total += f" ({area(sizes.sum() * frame.cell_size**2)})"
    if len(nodes) == 1:
        return f"a pocket of {total} around {describe_cell(graph.floor, nodes[0])}"
    named = [
        f"{sizes[i]:,} around {describe_cell(graph.floor, nodes[i])}"
        for i in np.argsort(-sizes, kind="stable")[:_NAMED]
    ]
    more = ", ..." * (len(nodes) > _NAMED)
    return f"{len(nodes):,} pockets of {total} in all: {', '.join(named)}{more}"
