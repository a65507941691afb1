"""Routes through 2,000 stops on a directed street graph of 100,000 nodes, in a minute.

    python -m benchmarks.large_routes

The streets are a generated road network. A third of those outside a spanning tree are one-way,
and the two ways of any other differ by up to a fifth. Each run has a process of its own.
"""

import numpy as np

import distcover as dc
from benchmarks.node_cover_scale import alone, peak_gigabytes
from distcover.kernels.forests import spanning_forest

NODES, STOPS, SECONDS = 100_000, 2000, 60


def streets(rng):
    graph = dc.generate("delaunay", NODES, 1)
    is_tree = np.zeros(graph.m, dtype=bool)
    is_tree[spanning_forest(graph.n, graph.tails, graph.heads, graph.weights[0])] = True
    # Three streets meet at a usual junction, and six at a point of a triangulation.
    kept = is_tree | (rng.random(graph.m) < 0.25)
    ends = rng.permuted(np.column_stack((graph.tails, graph.heads)), axis=1)
    two_way = is_tree | (kept & (rng.random(graph.m) < 2 / 3))
    arcs = np.vstack((ends[kept], ends[two_way, ::-1]))
    lengths = np.append(graph.weights[0, kept], graph.weights[0, two_way])
    return dc.Graph(
        graph.names, *arcs.T, lengths[None] * rng.uniform(1, 1.2, len(arcs)), directed=True
    )


def measured(k):
    rng = np.random.default_rng(0)
    graph = streets(rng)
    depot, *stops = graph.labels(rng.permutation(graph.n)[: STOPS + 1])
    result = dc.solve(dc.MinMaxTour(graph, k, [depot], stops, directed=True), time_limit=SECONDS)
    return result.gap, result.seconds, peak_gigabytes()


if __name__ == "__main__":
    print(
        "| Tours | Certified gap, at most 10% | Seconds | Memory, under 2 GB |\n|---|---|---|---|"
    )
    for k in (5, 20):
        print("| {} | {:.2%} | {:.1f} | {:.2f} GB |".format(k, *alone(measured, k)), flush=True)
