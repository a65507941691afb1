"""Certificates of tours and paths, against optima from an independent dynamic program."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

import distcover as dc
from distcover.basics.metrics import Metric
from distcover.check.certificates.routes import prizes
from distcover.proof import Proof
from distcover.solvers.auto import route_recipe
from distcover.solvers.routes import measuring
from distcover.solvers.run import run
from tests.check.certifying import bound_from, check_damaged, check_honest, check_sound
from tests.solvers.routes.brute_force import NAMES
from tests.solvers.routes.hard_cases import hard_optimum, hard_problem

SEEDS = 20


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(route_recipe, "_BOUND_STEPS", 40)


@cache
def cases(name):
    problems = (hard_problem(name, seed) for seed in range(SEEDS))
    return [(each, best) for each in problems if (best := hard_optimum(each)) < np.inf]


def every_proof(monkeypatch, problem):
    """A result for the last bound of each kind that a run reports, also if it is not the best."""
    seen, report = {}, dc.Context.report

    def spy(context, cover=None, lower_bound=None, guarantee=None):
        if isinstance(lower_bound, Proof):
            seen[lower_bound.kind] = lower_bound
        report(context, cover, lower_bound, guarantee)

    with monkeypatch.context() as patched:
        patched.setattr(dc.Context, "report", spy)
        run(problem, options={"iterations": 1500}, certifies=True)
    return [dc.Result(problem, "auto", "feasible", proof=proof) for proof in seen.values()]


@pytest.mark.parametrize("name", NAMES)
def test_honest_ones_verify_and_no_others_pass_the_optimum(monkeypatch, name):
    rng, kinds = np.random.default_rng(0), Counter()
    for problem, best in cases(name):
        for result in every_proof(monkeypatch, problem):
            certificate = check_honest(result, best)
            kinds[result.proof.kind] += 1
            with monkeypatch.context() as patched:
                patched.setattr(prizes, "_MOST_LABELS", 10_000)
                check_damaged(problem, certificate, best, rng, tries=12)
                for other, optimum in cases(name)[::3]:
                    check_sound(other, certificate, optimum)
    assert {"held-karp", "length-program", "route-prizes"} <= set(kinds), kinds


@pytest.mark.parametrize("name", NAMES)
def test_without_a_matrix(monkeypatch, name):
    monkeypatch.setattr(route_recipe, "_SUBSET_WORK", 0)
    monkeypatch.setattr(measuring, "_has_matrix", lambda network, places, work: work == np.inf)
    for problem, best in cases(name):
        result = run(problem, options={"iterations": 30})
        assert result.bound_basis == "evidence"
        check_honest(result, best)


def test_a_search_of_all_subsets_is_followed_by_a_bound_with_evidence():
    problem = dc.MinMaxPath(dc.generate("points", 10, 1), k=2, roots=[0])
    plain, certified = dc.solve(problem), dc.solve(problem, certificate=True)
    assert (plain.status, plain.bound_basis) == ("optimal", "branching")
    assert certified.lower_bound == pytest.approx(plain.lower_bound)
    assert plain.checkable_bound < 0.98 * plain.lower_bound < certified.checkable_bound


def test_rounded_distances_are_discounted_where_a_detour_is_shorter():
    line = dc.Graph(range(9), metric=Metric(np.arange(9)[:, None] * 1.4, rounding="nearest"))
    problem = dc.MinMaxPath(line, roots=[0], terminals=[8])
    evidence = {"kind": "lone-trip", "stops": [8]}
    certificate = {"format_version": 1, "problem": problem.name, "evidence": evidence}
    assert dc.verified_bound(problem, certificate) == 8 == dc.solve(problem).objective


def test_bounds_near_the_ends_of_the_floats():
    apart = dc.MinMaxTour([("a", "b", 1e-20), ("c", "d", 1e-20)], roots=["a"])
    fields = {"stops": [2], "prizes": [1], "near": [], "longest": 1e290}
    assert bound_from(apart, kind="route-prizes", **fields) == pytest.approx(1e290)
    brief = dc.MinMaxTour([("a", "b", 0)], shifts=[1e-20], service={"a": 1.5e-323, "b": 0})
    assert bound_from(brief, kind="held-karp", stops=[1], home=0, leaving=[0]) <= 1.5e-323 / 1e-20
