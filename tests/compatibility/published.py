"""Every published algorithm's cover on a few generated graphs, as a short fingerprint each.

`published.json` is this program's output under the first release, and is never made anew.
"""

import hashlib
import json

import numpy as np

import distcover as dc

ALGORITHMS = {
    "tree-cover": "konemann nguyen trimmed-mst",
    "tour-cover": "konemann nguyen",
    "directed-tree-cover": "nguyen spider-greedy lp-rounding",
    "minmax-tree": "even khani",
    "minmax-tour": "even khani",
    "bounded-tree": "gorain arkin khani",
    "strong-tree": "gorain half-forest",
    "strong-path": "gorain half-forest christofides",
    "weak-tree": "gorain prize-doubling",
    "weak-path": "gorain prize-doubling",
    "mixed-bounds": "gorain half-forest",
}


def graph(side):
    """A grid with diagonals, whose weights come from a formula and have no ties."""
    cells = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([cells[:, :-1], cells[:-1], cells[:-1, :-1]], axis=None)
    heads = np.concatenate([cells[:, 1:], cells[1:], cells[1:, 1:]], axis=None)
    places = np.arange(len(tails))
    weights = [1000 + (places * step) % 9973 for step in (7919, 4657)]
    return dc.Graph(range(side * side), tails, heads, np.array(weights), weight_names=("a", "b"))


def cases(name):
    if name.startswith("minmax"):
        return [{"k": 3}, {"roots": [0, 0, 9]}]
    if name.endswith("cover"):
        return [{"root": 0}]
    bounds = [40_000] * 2 + [20_000] * 30 if name == "mixed-bounds" else [30_000, 25_000]
    return [{"bound": 30_000} if name == "bounded-tree" else {"bounds": bounds}]


def fingerprints():
    found = {}
    for side in (4, 7):
        for name, algorithms in ALGORITHMS.items():
            for parameters in cases(name):
                for algorithm in algorithms.split()[: 1 if "roots" in parameters else None]:
                    result = dc.solve(name, graph(side), algorithm=algorithm, **parameters)
                    parts = json.dumps([part.edges or part.root for part in result.parts])
                    key = f"{algorithm} for {name} by {next(iter(parameters))} on side {side}"
                    found[key] = hashlib.sha256(parts.encode()).hexdigest()[:12]
    return found


if __name__ == "__main__":
    print(json.dumps(fingerprints(), indent=1))
