"""The one suite that every algorithm passes, and the small random graphs that it runs on."""

import numpy as np
import pytest

import distcover as dc
from distcover.solvers.registry import algorithms_for
from distcover.solvers.run import run

CLOSE = 1e-9


def graph_of(edges, n=None, directed=False):
    """A graph on the nodes 0..n-1 from rows (tail, head, weight, ...)."""
    rows = np.array(edges, dtype=float) if len(edges) else np.empty((0, 3))
    ends = rows[:, :2].astype(int)
    count = rows.shape[1] - 2
    return dc.Graph(
        list(range(n or int(ends.max()) + 1)),
        ends[:, 0],
        ends[:, 1],
        rows[:, 2:].T,
        weight_names=("weight",) if count == 1 else tuple(f"w{i}" for i in range(count)),
        directed=directed,
    )


def random_graph(rng, max_nodes=7, weights=1, directed=False):
    """Non-metric, and often with zeros, loops, parallel edges or several components."""
    n = int(rng.integers(1, max_nodes + 1) if rng.random() < 0.2 else max_nodes - rng.integers(3))
    ends = rng.integers(0, n, (int(rng.integers(0, 2 * n + 1)), 2))
    if rng.random() < 0.6:
        ends = ends[ends[:, 0] != ends[:, 1]]
    if rng.random() < 0.8:
        tree = [(rng.integers(node), node) for node in range(1, n)]
        ends = np.vstack((ends, rng.permutation(n)[np.array(tree, dtype=int).reshape(-1, 2)]))
    shape = len(ends), weights
    values = [
        np.ones(shape),
        rng.integers(0, 4, shape),
        rng.integers(1, 20, shape),
        rng.integers(0, 30, shape) / 10,
        rng.random(shape),
        10.0 ** rng.uniform(-2, 2, shape),
    ][rng.integers(6)]
    names = ("weight",) if weights == 1 else tuple(f"w{i}" for i in range(weights))
    return dc.Graph(list(range(n)), *ends.T, values.T, weight_names=names, directed=directed)


def check_algorithm(problem, name, optimum, **options):
    """Run one algorithm against the brute-force optimum, which is None if there is no cover."""
    if name == "auto":
        options = {"iterations": 200} | options
    result = run(problem, name, options=options)
    told = f"{name} on {problem.name} {problem.parameters}: {result}, optimum {optimum}"
    # Only running out of mixed bounds, or disjoint parts in each other's way, leave it open.
    is_hard = problem.disjoint and (problem.directed or problem.ends is not None)
    is_hard |= problem.name == "mixed-bounds"
    undecided = is_hard and name != "exact" and result.status == "unknown"
    if optimum is None:
        assert result.status == "infeasible" or undecided, told
        assert result.message, told
        return result
    assert result.status in ("optimal", "feasible") or undecided, told
    assert result.lower_bound <= optimum * (1 + 1e-14), told
    if undecided:
        return result
    assert dc.verify(problem, result.to_dict()).objective == pytest.approx(result.objective), told
    assert result.objective >= optimum * (1 - CLOSE), told
    if result.guarantee is not None:
        assert result.objective <= result.guarantee * optimum * (1 + CLOSE), told
    if name == "exact":
        assert result.status == "optimal", told
    if result.status == "optimal":
        assert result.objective == pytest.approx(optimum, rel=2e-7), told
    return result


def check_all(problem, optimum, skip=()):
    """Run every algorithm that handles the problem, and return the results by name."""
    return {
        name: check_algorithm(problem, name, optimum)
        for name, algorithm in algorithms_for(problem.name).items()
        if algorithm.handles(problem) and name not in skip
    }
