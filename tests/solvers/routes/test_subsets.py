"""The dynamic program over subsets, where the arcs allow no route."""

import numpy as np
import pytest

import distcover as dc
from distcover.solvers.routes.subsets import SubsetRoutes
from distcover.solvers.run import run


def test_a_set_that_no_route_can_serve_still_lists_its_stops():
    routes = SubsetRoutes(np.where(np.eye(4), 0.0, np.inf), np.zeros(3))
    # Rows that were never written must not be read, whatever the memory held.
    routes._last[:] = 9
    assert routes.lengths[0b101] == np.inf
    assert routes.route(0b101).tolist() == [0, 2]


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize(("dead_ends", "k"), [(2, 1), (3, 2), (8, 3)])
def test_more_dead_ends_than_paths_are_infeasible(algorithm, dead_ends, k):
    star = [(0, leaf, 1) for leaf in range(1, dead_ends + 1)]
    assert run(dc.MinMaxPath(star, k, [0], directed=True), algorithm).status == "infeasible"
