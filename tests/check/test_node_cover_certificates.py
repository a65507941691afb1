"""Each argument about node covers: honest evidence verifies, and no other overstates."""

import json
from dataclasses import replace

import numpy as np
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.check.certificates.node_covers import listing
from distcover.context import Context
from distcover.kernels import edges as kernel_edges
from distcover.problems import PROBLEMS
from distcover.proof import Proof
from distcover.solvers.node_cover.bounds import findings, quick
from distcover.solvers.node_cover.bounds.regions import region_bound
from distcover.solvers.node_cover.count_instance import CountInstance
from distcover.solvers.node_cover.light_trees import merge_bound
from distcover.solvers.node_cover.minmax_instance import MinMaxInstance
from distcover.solvers.papers import even, khani
from distcover.solvers.papers.gorain.weak import prize_doubling_on
from tests.check.certifying import bound_from, check_damaged, check_honest, check_sound
from tests.solvers.node_cover.brute_force import optimum
from tests.solvers.node_cover.instances import COUNTS, MINMAX, random_problem
from tests.suite import graph_of

EFFORT = findings.Effort(Deadline(), 1e8, 1)


def certificate_of(problem, proof):
    whole = {"format_version": 1, "problem": problem.name, "evidence": proof.evidence()}
    return json.loads(json.dumps(whole, allow_nan=False))


def count_proofs(problem, best):
    """Each bound by itself, whether or not it would be the best."""
    instance, beaten = CountInstance(problem), int(best) + 1
    yield quick.count_bound(instance)
    weighting = np.ones(1)
    if problem.name.startswith("strong"):
        weighted, weighting = findings.best_weighting(instance, Deadline())
        yield weighted
    if problem.name == "bounded-tree" and instance.complete:
        yield merge_bound(instance.forest, instance.fitting(instance.shares[0]), instance.room)
    if problem.name.startswith("weak"):
        prize_doubling_on(instance, context := Context(problem), Deadline())
        yield context.proof
    yield findings._penalised(instance, weighting, 1, beaten, EFFORT)
    for exact in (True, False):
        found = findings._listed_findings(instance, weighting, beaten, EFFORT, exact)
        yield next(found, (None, None))[1]


def minmax_proofs(problem, best):
    instance = MinMaxInstance(problem)
    yield quick.lower_bound(problem)
    if not best:
        return
    if problem.roots is not None and problem.shape == "tree" and instance.complete:
        yield region_bound(instance, 1e8, Deadline())
    for share in (0.3, 0.6, 0.9):
        bound = best / instance.scale * share
        if not (bound := float(int(bound)) if instance.whole else bound):
            continue
        if problem.roots is None:
            yield khani._merge_test(instance, Deadline(), bound)
        else:
            yield even.RootMatcher(instance, Deadline()).probe(bound)
    if problem.shape == "tree":
        yield from (
            bound for _, bound in findings.lighter_findings(instance, best / 2, best, EFFORT)
        )


def check_proofs(name, seeds, points=0.1):
    """Returns the kinds met. Each certificate is also damaged, and used on the next instance."""
    kinds, earlier = set(), []
    for seed in seeds:
        problem, rng = random_problem(name, seed, points), np.random.default_rng(seed)
        if (best := optimum(problem)) is None:
            continue
        for certificate in earlier[-12:]:
            check_sound(problem, certificate, best)
        for proof in (minmax_proofs if name in MINMAX else count_proofs)(problem, best):
            if not isinstance(proof, Proof):
                continue
            certificate = certificate_of(problem, proof)
            stated, verified = problem.unit.certify(proof), dc.verified_bound(problem, certificate)
            assert stated * (1 - 1e-7) <= verified <= best * (1 + 1e-14), (seed, certificate)
            check_damaged(problem, certificate, best, rng, tries=3)
            kinds.add(proof.kind)
            earlier.append(certificate)
    return kinds


KINDS = {
    "minmax-tree": {"region", "far-apart", "listed-parts"},
    "minmax-tour": {"region", "far-apart"},
    "bounded-tree": {"pairing", "listed-parts"},
    "strong-tree": {"listed-parts"},
    "strong-path": {"listed-parts", "walk-penalties"},
    "weak-tree": {"listed-parts", "moats", "tree-penalties"},
    "weak-path": {"listed-parts", "moats", "walk-penalties"},
    "mixed-bounds": {"listed-parts"},
}


@pytest.mark.parametrize("name", MINMAX + COUNTS)
def test_every_bound_against_brute_force(name):
    assert check_proofs(name, range(25 if name in MINMAX else 10)) >= {
        "lightest-forest",
        *KINDS[name],
    }


@pytest.mark.parametrize("name", [*MINMAX, "strong-path"])
def test_point_sets_whose_edges_are_not_all_kept(name, monkeypatch):
    monkeypatch.setattr(kernel_edges, "ALL_PAIRS_UP_TO", 1)
    assert check_proofs(name, range(8), points=1.0) - {"none"}


@pytest.mark.parametrize("name", ["bounded-tree", "strong-tree", "strong-path"])
def test_the_listing_misses_nothing_when_it_is_split(name, monkeypatch):
    monkeypatch.setattr(listing, "_BATCH", 2)
    monkeypatch.setattr(listing, "_LARGEST_BATCH", 20)
    assert "listed-parts" in check_proofs(name, range(30, 33))


def test_evidence_is_true_or_refused_for_every_other_problem():
    """Walks are the dearest parts, so their evidence tempts the most."""
    graph = graph_of([(0, leaf, 1, 1) for leaf in range(1, 7)])
    walks = dc.StrongPath(graph, [6, 6])
    certificates = [certificate_of(walks, proof) for proof in count_proofs(walks, 2)]
    assert max(dc.verified_bound(walks, each) for each in certificates) == 2
    trees = dc.MinMaxTree(graph, k=1, roots=[1])
    certificates += [
        certificate_of(trees, proof)
        for proof in minmax_proofs(trees, 6)
        if isinstance(proof, Proof)
    ]
    others = [
        (dc.StrongTree(graph, [6, 6]), 1),
        (dc.WeakTree(graph, [6, 0]), 1),
        (dc.BoundedTour(graph, 2, terminals=[0, 1]), 1),
        (dc.MinMaxTour(graph, roots=[1], terminals=[0]), 2),
        (dc.MinMaxTour(graph, roots=[1], shifts=[100]), 0.12),
        (dc.MinMaxPath(graph, roots=[1], terminals=[0]), 1),
        (dc.TreeCover(graph), 0),
    ]
    for problem, best in others:
        for certificate in certificates:
            check_sound(problem, certificate | {"problem": problem.name}, best)


def test_odd_groups_show_what_prices_alone_cannot():
    """Each of three triangles needs two trees; the prices come to one and a half."""
    edges = [(3 * t + u, 3 * t + (u + 1) % 3, 6) for t in range(3) for u in range(3)]
    problem = dc.BoundedTree(graph_of(edges), 10)
    instance = CountInstance(problem)
    proof = merge_bound(instance.forest, instance.fitting(instance.shares[0]), instance.room)
    assert dc.verified_bound(problem, certificate_of(problem, proof)) == 6


def test_a_failed_merge_is_checked_by_its_pairing():
    """Three trees within 11 could pay for a forest of this path, but each has only one edge."""
    problem = dc.MinMaxTree(graph_of([(v, v + 1, 6 + (v == 2)) for v in range(7)]), k=3)
    proof = khani._merge_test(MinMaxInstance(problem), Deadline(), 11.0)
    assert proof.kind == "pairing"
    assert dc.verified_bound(problem, certificate_of(problem, proof)) == optimum(problem) == 12


def test_a_failed_matching_is_checked_by_its_region():
    """Two idle roots are far from a star that makes two pieces, and only one root is near."""
    edges = [(0, leaf, 1) for leaf in range(1, 5)] + [(0, 5, 9), (0, 6, 9)]
    problem = dc.MinMaxTree(graph_of(edges), roots=[0, 5, 6])
    proof = even.RootMatcher(MinMaxInstance(problem), Deadline()).probe(2.0)
    assert proof == 3 and dc.verified_bound(problem, certificate_of(problem, proof)) == 4


def test_unclaimed_prizes_see_that_weights_alternate():
    edges = [(v, v + 1, 9 * (v % 2), 9 - 9 * (v % 2)) for v in range(63)]
    result = dc.solve(dc.WeakTree(graph_of(edges), [1, 1]), algorithm="prize-doubling")
    assert check_honest(result, 32)["evidence"]["kind"] == "moats" and result.lower_bound > 5


@pytest.mark.parametrize("name", ["strong-path", "weak-tree", "weak-path"])
def test_penalties_raise_the_bound_on_large_parts(name):
    problem = PROBLEMS[name](dc.generate("multi-weight", 300, 1), [90, 90])
    low, effort = quick.lower_bound(problem), findings.Effort(Deadline(), 4e8, 1)
    proof = findings._penalised(CountInstance(problem), np.full(2, 0.5), low, 2 * low, effort)
    verified = dc.verified_bound(problem, certificate_of(problem, proof))
    cover = dc.solve(problem, options={"iterations": 300})
    assert low < problem.unit.certify(proof) == verified <= cover.objective


def test_groups_that_would_fill_the_memory_are_refused():
    n, groups = 10_001, 20_000
    problem = dc.BoundedTree([(0, leaf, 3) for leaf in range(1, n)], 4)
    fields = {"group_prices": [0] * groups, "members": [0] * groups, "groups": [*range(groups)]}
    with pytest.raises(dc.InvalidCertificateError, match="too many"):
        bound_from(problem, kind="pairing", prices=[0] * n, **fields)


def test_weights_near_the_smallest_floats():
    least = 2.3e-308
    trees = dc.MinMaxTree([(0, 1, least), (1, 2, least * (9000012 / 9000011))], k=2)
    assert 0.99 * least < bound_from(trees, kind="far-apart", nodes=[0, 1, 2]) <= least
    row = replace(dc.Graph.from_floor([[0] * 5], free=0), weights=np.full(4, 1.5e-323))
    path = dc.MinMaxPath(row, k=1)
    assert bound_from(path, kind="turns", offsets=[0] * 4, region=[*range(5)]) <= 6e-323
