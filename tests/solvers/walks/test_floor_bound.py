"""The bound that counts turns is true for any evidence, and sees turns, distance and doors."""

import numpy as np
import pytest

import distcover as dc
from distcover.basics.clock import Deadline
from distcover.errors import InvalidCertificateError
from distcover.solvers.floors.bound import region_bound
from distcover.solvers.floors.prices import Prices
from distcover.solvers.floors.remote import behind_doors, remote_region
from tests.solvers.walks.test_restricted import case, room


def verified(problem, evidence):
    certificate = {"format_version": 1, "problem": problem.name, "evidence": evidence}
    return dc.verified_bound(problem, certificate)


def priced(problem, region):
    prices = Prices(problem)
    prices.raise_at(region, 2000, Deadline())
    return prices


@pytest.mark.parametrize("kind", [dc.MinMaxTour, dc.MinMaxPath])
def test_no_evidence_proves_too_much(kind):
    rng, accepted = np.random.default_rng(0), 0
    for problem, best in (case(kind, seed, True) for seed in range(20)):
        for _ in range(8 if best and len(problem.stops) else 0):
            region = rng.permutation(problem.stops)[: rng.integers(len(problem.stops)) + 1]
            proof = region_bound(problem, priced(problem, region), region)
            evidence = proof.evidence()
            assert problem.unit.least(proof) <= verified(problem, evidence) <= best
            noise = rng.normal(size=problem.graph.m) * 10 ** rng.uniform(-3, 0)
            evidence["offsets"] = (evidence["offsets"] + noise).tolist()
            if problem.disjoint:
                evidence["doors"] = rng.permutation(problem.graph.n)[: rng.integers(3)].tolist()
            try:
                assert verified(problem, evidence) <= best
                accepted += 1
            except InvalidCertificateError:
                continue
    assert accepted > 30


def test_it_counts_turns():
    """One tour of a square of 10 by 10 cells takes 100 steps and 19 turns."""
    problem = dc.MinMaxTour(room(10), roots=["0_0"], turn_cost=1)
    assert 114 < region_bound(problem, priced(problem, problem.stops), problem.stops) <= 119


def test_it_counts_the_way_to_a_far_room_and_the_door_before_it():
    cells = np.zeros((4, 30))
    cells[1:, 4:24] = 1
    graph, roots = dc.Graph.from_floor(cells, free=0), ["0_0", "0_1", "0_2"]
    problem = dc.MinMaxTour(graph, roots=roots, turn_cost=0.5)
    prices = Prices(problem)
    region = remote_region(problem, prices, np.random.default_rng(0), Deadline())
    assert region_bound(problem, prices, problem.stops) < 21
    assert region_bound(problem, prices, region) > 64
    apart = dc.MinMaxTour(graph, roots=roots, turn_cost=0.5, disjoint=True)
    way = dc.Piece.walk(apart, [f"{x}_0" for x in range(30)])
    region, doors = behind_doors(apart, way)
    assert len(doors) == 1
    evidence = region_bound(apart, prices, region, doors).evidence()
    assert verified(apart, evidence) > 50
    with pytest.raises(InvalidCertificateError, match="disjoint"):
        verified(problem, evidence)
