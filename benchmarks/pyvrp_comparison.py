"""Min-max tours by distcover and by PyVRP, side by side on one core.

    pip install pyvrp==0.14.1
    python -m benchmarks.pyvrp_comparison [SUITE ...] [--seconds 10] [--peer-seconds 60]

PyVRP shortens the total under a limit on each shift, so a bisection on that limit gives it the
min-max problem. It starts from distcover's quick bound, and every answer passes the checker.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import distcover as dc
from distcover.formats.parameters import build_problem
from distcover.kernels.paths import Network
from distcover.solvers.registry import quick_bound
from distcover.suites import suite_instances

TRIALS = 8
#: PyVRP takes whole numbers.
SCALE = 100


def peer_routes(problem, matrix, shift, seconds):
    """Each route's nodes, or None if it finds none within the shift."""
    model, stops = pyvrp.Model(), problem.stops.tolist()
    places = [model.add_location(0, 0) for _ in matrix]
    roots, counts = np.unique(problem.roots, return_counts=True)
    for root, count in zip(roots.tolist(), counts.tolist(), strict=True):
        depot = model.add_depot(places[root])
        model.add_vehicle_type(count, start_depot=depot, end_depot=depot, shift_duration=shift)
    for stop in stops:
        service = 0 if problem.service is None else round(SCALE * problem.service[stop])
        model.add_client(places[stop], service_duration=service)
    for (tail, head), length in np.ndenumerate(np.rint(SCALE * matrix).astype(int)):
        model.add_edge(places[tail], places[head], int(length), int(length))
    with warnings.catch_warnings(action="ignore"):
        best = model.solve(MaxRuntime(seconds), display=False).best
    routes = [
        (
            int(roots[route.start_depot()]),
            [stops[visit.idx] for visit in route if visit.is_client()],
        )
        for route in best.routes()
    ]
    return routes if best.is_feasible() else None


def checked_value(problem, network, routes):
    pieces = []
    for root, stops in routes:
        edges = network.walk_through(np.array([root, *stops, root]))
        pieces.append(dc.Piece(root, edges, np.array(stops)))
    return dc.verify(problem, dc.Solution(pieces)).objective


def peer_value(problem, seconds):
    graph = problem.graph
    network = Network(graph.n, graph.tails, graph.heads, graph.weights[0], problem.directed)
    matrix, low, best = network.distances(np.arange(graph.n)), quick_bound(problem), np.inf
    for _ in range(TRIALS):
        limit = 1.4 * low if best == np.inf else (low + best) / 2
        if routes := peer_routes(problem, matrix, int(SCALE * limit), seconds / TRIALS):
            best = checked_value(problem, network, routes)
        else:
            low = limit
    return best


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", default=["visits", "directed"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--peer-seconds", type=float, default=60)
    arguments = parser.parse_args()
    print("| Instance | Tours | distcover | Its bound | PyVRP |\n|---|---|---|---|---|")
    for instance in (item for suite in arguments.suites for item in suite_instances(suite)):
        if "roots" in instance:
            given = {key: instance.get(key) for key in ("k", "roots", "service")}
            problem = build_problem(
                "minmax-tour", dc.read(instance["path"]), given | {"directed": True}
            )
            ours, name = (
                dc.solve(problem, time_limit=arguments.seconds),
                Path(instance["path"]).stem,
            )
            values = ours.objective, ours.lower_bound, peer_value(problem, arguments.peer_seconds)
            print(f"| {name} | {problem.k} |", *(f"{value:g} |" for value in values), flush=True)


if __name__ == "__main__":
    main()
