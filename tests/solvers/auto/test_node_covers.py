"""`auto` and `exact`: against brute force, each bound by itself, and their conduct."""

import math
import pickle

import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.check.covers import check_cover
from distcover.context import Context
from distcover.problems import PROBLEMS
from distcover.solvers.auto import first_node_covers
from distcover.solvers.node_cover.bounds.findings import Effort, fewer_findings, lighter_findings
from distcover.solvers.node_cover.count_instance import CountInstance
from distcover.solvers.node_cover.integer_program.branching import (
    UNLIMITED,
    branch_fewer,
    branch_lighter,
)
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.run import run
from tests.solvers.node_cover.brute_force import optimum
from tests.solvers.node_cover.instances import COUNTS, MINMAX, random_problem
from tests.suite import check_algorithm, graph_of

WITH_AUTO = ["minmax-tree", *COUNTS]


def started(problem):
    """A context with only the first cover, and the problem made ready for work."""
    context, is_minmax = Context(problem), problem.name in MINMAX
    setting = (MinMaxInstance if is_minmax else CountInstance)(problem)
    first = first_node_covers.first_trees if is_minmax else first_node_covers.first_parts
    first(setting, context, Deadline())
    return context, setting


def feasible_problems(name, seeds):
    problems = (random_problem(name, seed) for seed in seeds)
    return [(problem, best) for problem in problems if (best := optimum(problem)) is not None]


@pytest.mark.parametrize("name", MINMAX + COUNTS)
def test_against_brute_force(name):
    for seed in range(1000, 1025):
        problem = random_problem(name, seed)
        best = optimum(problem)
        check_algorithm(problem, "exact", best)
        if name in WITH_AUTO:
            assert check_algorithm(problem, "auto", best).objective == pytest.approx(best)


@pytest.mark.parametrize("name", MINMAX + COUNTS)
def test_the_integer_program_alone_reaches_the_optimum(name):
    for problem, best in feasible_problems(name, range(2000, 2012)):
        context, setting = started(problem)
        if not context.proved:
            branch = branch_lighter if name in MINMAX else branch_fewer
            branch(setting, context, Deadline(), UNLIMITED)
        assert context.proved and context.lower_bound <= best
        assert check_cover(problem, context.cover).objective == pytest.approx(best)


@pytest.mark.parametrize("name", WITH_AUTO)
def test_the_bounds_past_the_forest_hold(name):
    for problem, best in feasible_problems(name, range(3000, 3040)):
        context, setting = started(problem)
        if context.cover is not None and not context.proved:
            findings = lighter_findings if name in MINMAX else fewer_findings
            effort = Effort(Deadline(), 1e8, 100)
            for parts, bound in findings(setting, context.lower_bound, context.objective, effort):
                assert problem.unit.certify(bound) <= best
                assert parts is None or check_cover(problem, parts.cover()).objective >= best - 1e-9


def test_the_way_to_a_far_region_raises_the_bound():
    """Both trees must cross 20 edges before they can share a star of 40: 40, not 30."""
    edges = [(v, v + 1, 1) for v in range(20)] + [(20, leaf, 1) for leaf in range(21, 61)]
    problem = dc.MinMaxTree(graph_of(edges), k=2, roots=[0])
    assert dc.solve(problem, algorithm="even").lower_bound < 40
    result = dc.solve(problem, options={"iterations": 200})
    assert (result.objective, result.lower_bound) == (40, 40)


MID_SIZED = {
    "minmax-tree": {"roots": [0, 1, 2, 3, 4]},
    "bounded-tree": {"bound": 30},
    "strong-tree": {"bounds": [150, 150]},
    "strong-path": {"bounds": [150, 150]},
    "weak-tree": {"bounds": [40, 40]},
    "weak-path": {"bounds": [40, 40]},
    "mixed-bounds": {"bounds": [200] * 2 + [40] * 100},
}


class Copying:
    """Sends every call and answer through pickle, as a cluster does."""

    workers = 2

    def imap(self, function, items):
        for item in items:
            copy, argument = pickle.loads(pickle.dumps((function, item)))
            yield pickle.loads(pickle.dumps(copy(argument)))


@pytest.mark.parametrize("name", WITH_AUTO)
def test_iterations_give_one_good_answer_on_any_number_of_workers(name):
    problem = PROBLEMS[name](dc.generate("multi-weight", 200, 1), **MID_SIZED[name])
    result = run(problem, options={"iterations": 500})
    again = run(problem, options={"iterations": 500}, executor=Copying())
    assert [part.edges for part in result.parts] == [part.edges for part in again.parts]
    assert result.gap < 0.35 and result.guarantee
    values = [step.objective for step in result.trace if step.objective is not None]
    assert values == sorted(values, reverse=True) and values[-1] < 0.8 * values[0]


@pytest.mark.parametrize("name", ["minmax-tree", "weak-path"])
def test_workers_search_and_bound_side_by_side(name):
    problem = PROBLEMS[name](dc.generate("multi-weight", 200, 1), **MID_SIZED[name])
    result = run(problem, time_limit=1, executor=Copying())
    assert {"bound", "feasible"} <= {row.status for row in result.subproblems}


@pytest.mark.parametrize("name", WITH_AUTO)
def test_a_point_set_needs_no_stored_edges(name):
    weights = ["weight", "hops"] if PROBLEMS[name].many_weights else None
    graph = dc.generate("points", 300, 1, weight=weights)
    parameters = {"bounds": [100, 20]} if weights else MID_SIZED[name]
    assert run(PROBLEMS[name](graph, **parameters), options={"iterations": 300}).gap < 0.35


def test_an_interrupt_leaves_the_best_cover():
    problem, values = dc.MinMaxTree(dc.generate("delaunay", 300, 1), k=7), []

    def interrupt(step):
        values.append(step.objective)
        if step.objective < 1.2 * step.lower_bound:
            raise KeyboardInterrupt

    result = dc.solve(problem, time_limit=math.inf, on_improvement=interrupt)
    assert result.objective == pytest.approx(values[-1]) and "interrupted" in result.message


def test_exact_refuses_a_large_instance_and_names_auto():
    graph = dc.generate("delaunay", 2000, 1)
    for problem in dc.MinMaxTree(graph, k=4), dc.BoundedTree(graph, 100):
        with pytest.raises(dc.UnsupportedError, match="auto"):
            dc.solve(problem, algorithm="exact")


def test_exact_serves_a_few_terminals_of_a_large_network():
    graph = dc.generate("delaunay", 3000, 1)
    problem = dc.MinMaxTour(graph, k=2, roots=[0], terminals=range(1, 6))
    assert dc.solve(problem, algorithm="exact").status == "optimal"
