"""The edge covers' certificates against brute force: honest, damaged, and on other instances."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import distcover as dc
from distcover.basics.metrics import Metric
from distcover.solvers.run import run
from tests.check.certifying import check_damaged, check_honest, check_sound
from tests.solvers.edge_cover.brute_force import PROBLEMS, optimum, random_problem
from tests.solvers.edge_cover.test_properties import handlers
from tests.suite import graph_of

AUTO, EDGE_COVER = "distcover.solvers.auto.edge_covers", "distcover.solvers.edge_cover"
COUNTED = {"iterations": 20}


def feasible(kind, seeds, **options):
    problems = (random_problem(kind, seed, **options) for seed in seeds)
    return [(problem, best) for problem in problems if (best := optimum(problem)) is not None]


def relatives(problem, rng):
    """Other problems on the same nodes, for which most of the evidence still looks right."""
    graph, n = problem.graph, problem.graph.n
    pairs = np.column_stack(graph.ends(graph.all_edges()))
    some = {"required": pairs[rng.random(len(pairs)) < 0.7].tolist(), "terminals": []}
    if graph.metric:
        points = graph.metric.points * rng.random((n, 1))
        other = replace(graph, metric=Metric(points, rounding="nearest"))
    else:
        weights = graph.weights * (rng.random(graph.m) < 0.7)
        other = replace(graph, weights=weights, tails=rng.permutation(graph.tails.copy()))
    for kind in PROBLEMS:
        yield kind(graph, **some)
        yield kind(graph, root=int(rng.integers(n)), terminals=[int(rng.integers(n))])
        yield kind(other)


def check_certificate(result, best, rng, others=()):
    certificate = check_honest(result, best)
    check_damaged(result.source, certificate, best, rng, tries=3)
    for other, least in others:
        check_sound(other, certificate | {"problem": other.name}, least)
    evidence = certificate["evidence"]
    return {evidence["kind"], *(case["rest"] for case in evidence.get("cases", []))}


def some_relatives(problem, rng):
    others = list(relatives(problem, rng))
    others = [others[place] for place in rng.choice(len(others), 3)]
    return [(other, least) for other in others if (least := optimum(other)) is not None]


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_algorithm_certifies_its_bound(kind):
    rng = np.random.default_rng(0)
    for problem, best in feasible(kind, range(24)):
        others = some_relatives(problem, rng)
        for name in handlers(problem):
            result = run(problem, name, options=COUNTED if name == "auto" else {})
            check_certificate(result, best, rng, others)
            assert result.bound_basis == "evidence" or name in ("auto", "exact"), (name, result)


@pytest.mark.parametrize(
    ("kind", "wanted"),
    [(dc.TreeCover, {"spanning", "entries"}), (dc.TourCover, {"tour", "one-tour"})],
)
def test_the_bounds_of_large_graphs_are_true_and_certified(kind, wanted, monkeypatch):
    for name in ("_LP_NODES", "_COUNTED_LP_NODES", "_LAGRANGIAN_NODES", "_LARGE_TOUR_NODES"):
        monkeypatch.setattr(f"{AUTO}.{name}", 0)
    monkeypatch.setattr(f"{AUTO}._COUNTED_LAGRANGIAN_STEPS", 60)
    monkeypatch.setattr(f"{AUTO}._COUNTED_HELD_KARP_STEPS", 15)
    monkeypatch.setattr(f"{AUTO}._COUNTED_FIRST_ORDER_ROUNDS", 4)
    monkeypatch.setattr(f"{EDGE_COVER}.bounds.held_karp._FEW_PAIRS", 0.3)
    rng, seen, ratios = np.random.default_rng(0), set(), []
    for problem, best in feasible(kind, range(45), max_nodes=8):
        result = run(problem, options=COUNTED)
        seen.update(check_certificate(result, best, rng, some_relatives(problem, rng)))
        assert result.bound_basis == "evidence"
        ratios.append(result.lower_bound / best if best else 1.0)
    assert wanted <= seen
    assert np.mean(ratios) > 0.95


@pytest.mark.parametrize("kind", PROBLEMS)
def test_point_sets_of_which_few_pairs_are_listed(kind, monkeypatch):
    monkeypatch.setattr(f"{EDGE_COVER}.instance.LISTED_POINTS", 0)
    monkeypatch.setattr(f"{EDGE_COVER}.instance._NEIGHBOURS", 1)
    monkeypatch.setattr(f"{AUTO}._TINY_NODES", 0)
    monkeypatch.setattr(f"{AUTO}._SMALL_NODES", 0)
    monkeypatch.setattr("distcover.check.certificates.edge_covers.question.BLOCK", 20)
    monkeypatch.setattr("distcover.check.certificates.edge_covers.prices.BLOCK", 20)
    seen = set()
    for seed in range(12):
        rng = np.random.default_rng(seed)
        metric = Metric(rng.random((7, 2)) * 9, rounding=["none", "nearest"][seed % 2])
        some = {"terminals": [0, 1, 2], "required": [(3, 4)]}
        problem = kind(
            dc.Graph(range(7), metric=metric), **[{}, {"terminals": "all"}, some][seed % 3]
        )
        best, others = optimum(problem), some_relatives(problem, rng)
        for result in (run(problem, options=COUNTED), run(problem, first_cover_of(problem))):
            seen.update(check_certificate(result, best, rng, others))
    assert {"points-tree", "cut-prices"} <= seen
    assert ("all-but-one" in seen) == (kind is dc.TourCover)


def first_cover_of(problem):
    """A plug-in without a bound, which is given the quick one."""
    parts = run(problem, time_limit=1e-9).solution.parts
    return lambda problem, context: dc.Solution(parts)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_plug_ins_and_runs_without_time_have_evidence(kind):
    rng = np.random.default_rng(0)
    for problem, best in feasible(kind, range(20)):
        for result in (run(problem, first_cover_of(problem)), run(problem, time_limit=1e-9)):
            check_certificate(result, best, rng)
            assert result.bound_basis == "evidence"


@pytest.mark.parametrize("factor", [1e-290, 1e270])
@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_scale_of_the_weights_does_not_matter(kind, factor):
    for plain, best in feasible(kind, range(6)):
        problem = kind(
            replace(plain.graph, weights=plain.graph.weights * factor), **plain.parameters
        )
        check_honest(run(problem, options=COUNTED), best * factor * (1 + 1e-12))


def test_nested_sets_of_the_three_phases_give_their_whole_value():
    graph = dc.generate("delaunay", 60, 1)
    ends = np.append(graph.tails, graph.heads), np.append(graph.heads, graph.tails)
    both_ways = dc.Graph(graph.names, *ends, np.tile(graph.weights[0], 2), directed=True)
    sets = dc.generate("gap-directed", 20)
    for graph in (both_ways, sets, dc.generate("directed", 80, 1, degree=2)):
        result = run(dc.DirectedTreeCover(graph, root="0"), "nguyen")
        assert "nests" in check_honest(result, result.objective)["evidence"]["cases"][0]
        assert result.bound_basis == "evidence"


@pytest.mark.parametrize(
    ("module", "name", "options"),
    [("bounds.dual_ascent", "auto", COUNTED), ("per_root", "nguyen", {"roots": "pair"})],
)
def test_evidence_that_outgrows_its_room_proves_less(module, name, options, monkeypatch):
    monkeypatch.setattr(f"{AUTO}._COUNTED_LP_NODES", 0)
    problem = dc.TourCover(dc.generate("delaunay", 20), terminals=range(10))
    whole = run(problem, name, options=options)
    monkeypatch.setattr(f"{EDGE_COVER}.{module}._MOST_ENTRIES", 5)
    cut = run(problem, name, options=options)
    check_honest(cut, whole.objective)
    assert cut.lower_bound == pytest.approx(whole.lower_bound)
    assert 0 < cut.checkable_bound < cut.lower_bound
    assert (whole.bound_basis, cut.bound_basis) == ("evidence", "unchecked")


PATH = graph_of([(0, 1, 4), (1, 2, 5), (2, 3, 6), (3, 0, 7)])
ACROSS = {"sizes": [2], "nodes": [0, 2], "prices": [9.0]}


@pytest.mark.parametrize(
    ("problem", "evidence", "cause"),
    [
        (dc.TreeCover(PATH), {"cases": [{"rest": "tour"}]}, "only for tours"),
        (dc.TreeCover(PATH), {"cases": [{"rest": "entries", "cliques": ACROSS}]}, "no demand"),
        (dc.TreeCover(PATH, terminals=[0]), {"cases": [{"rest": "spanning"}]}, "all required"),
        (dc.TreeCover(PATH), {"kind": "all-but-one", "cases": []}, "every pair"),
        (dc.TreeCover(PATH), {"kind": "points-tree"}, "point sets"),
        (dc.TourCover(PATH), {"kind": "one-tour", "free": [0, 2], "root": 0}, "no demand"),
        (dc.TourCover(PATH), {"kind": "one-tour", "free": [0, 1], "root": 3}, "its root"),
        (dc.MinMaxTree(PATH, k=1), {"cases": []}, "only for edge covers"),
    ],
)
def test_an_argument_is_refused_where_it_does_not_hold(problem, evidence, cause):
    evidence = {"kind": "cut-prices"} | evidence
    with pytest.raises(dc.InvalidCertificateError, match=cause):
        dc.verified_bound(
            problem, {"format_version": 1, "problem": problem.name, "evidence": evidence}
        )


@pytest.mark.parametrize("kind", PROBLEMS)
@pytest.mark.parametrize("rest", ["entries", "spanning", "tour"])
def test_huge_prices_that_cancel_gain_nothing(kind, rest):
    """A set of all the nodes is worth its price, and costs the root as much."""
    problem = kind(graph_of([(0, 1, 0.3), (1, 2, 0.7), (2, 3, 0.1), (3, 4, 0.2)], directed=True))
    for size in 10.0 ** np.arange(12, 20) / 3:
        sets = {"sizes": [5] * 3, "nodes": [*range(5)] * 3, "prices": [size, size / 7, 0.11]}
        evidence = {"kind": "cut-prices", "cases": [{"rest": rest, "sets": sets}]}
        certificate = {"format_version": 1, "problem": problem.name, "evidence": evidence}
        check_sound(problem, certificate, optimum(problem))


@pytest.mark.parametrize(
    ("problem", "gap"),
    [
        (dc.TourCover(dc.generate("grid", 1600, 1)), 0.06),
        (dc.TourCover(dc.generate("delaunay", 1600, 1), terminals=range(160)), 0.04),
        (dc.TourCover(nx.path_graph(1600)), 0.0),
    ],
)
def test_a_large_tour_has_a_small_certified_gap(problem, gap):
    result = run(problem, options={"iterations": 1500})
    check_honest(result, result.objective)
    assert result.bound_basis == "evidence"
    assert result.gap <= gap
