"""The bounds on routes that need no table of distances."""

import distcover as dc
from distcover.solvers.routes.bounds.quick import lower_bound


def test_stops_that_cannot_reach_one_another_need_a_tour_each():
    arcs = [(0, 1, 1), (1, 0, 1), (1, 2, 1), (2, 3, 1), (3, 2, 1), (3, 4, 1)]
    assert lower_bound(dc.BoundedTour(arcs, 100, directed=True)) == 3
    assert lower_bound(dc.BoundedTour(arcs, 100, terminals=[0, 1, 4], directed=True)) == 2
    assert lower_bound(dc.BoundedTour(arcs, 100)) == 1
