#!/usr/bin/env python3
"""A worked example of an executable as an algorithm; it knows nothing of distcover.

    my_solver.py EDGES SOLUTION --k K --seed SEED --seconds S --tries N

It covers a connected graph with K tours: it walks round a random light spanning tree, cuts the
walk into K stretches, and goes along each and back.
"""

import argparse
import os
import random
import time
from collections import defaultdict
from itertools import pairwise


def read_edges(path):
    """Each line holds two names and a weight, parted by tabs."""
    links = defaultdict(dict)
    with open(path, encoding="utf-8") as file:
        for line in file:
            u, v, weight = line.rstrip("\n").split("\t")[:3]
            links[u][v] = links[v][u] = min(float(weight), links[u].get(v, float("inf")))
    return links


def walk_round(links, rng):
    """A depth-first walk that prefers light edges, up to the last new node."""
    start = rng.choice(sorted(links))
    walk, path, seen = [start], [start], {start}
    while path and len(seen) < len(links):
        offers = [(w * rng.uniform(1, 2), v) for v, w in links[path[-1]].items() if v not in seen]
        if offers:
            path.append(min(offers)[1])
            seen.add(path[-1])
        else:
            path.pop()
        walk += path[-1:]
    return walk


def tours(links, walk, k):
    """The tours, and the length of the longest."""
    steps = [links[u][v] for u, v in pairwise(walk)]
    share, stretches, lengths = sum(steps) / k, [walk[:1]], [0.0]
    for node, step in zip(walk[1:], steps, strict=True):
        if lengths[-1] + step > share and len(stretches) < k:
            stretches.append([node])
            lengths.append(0.0)
        else:
            stretches[-1].append(node)
            lengths[-1] += step
    return [stretch + stretch[-2::-1] for stretch in stretches], 2 * max(lengths)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("edges")
    parser.add_argument("solution")
    for name, kind in (("k", int), ("seed", int), ("seconds", float), ("tries", int)):
        parser.add_argument(f"--{name}", type=kind, required=True)
    given = parser.parse_args()
    end, rng = time.monotonic() + given.seconds, random.Random(given.seed)
    links, best = read_edges(given.edges), float("inf")
    for attempt in range(given.tries):
        found, longest = tours(links, walk_round(links, rng), given.k)
        if longest < best:
            best = longest
            print(f"try {attempt}: {best:g}")
            # A rename puts the file in place whole, so a kill never meets half of one.
            with open(f"{given.solution}.new", "w", encoding="utf-8") as file:
                file.writelines("\t".join(tour) + "\n" for tour in found)
            os.replace(f"{given.solution}.new", given.solution)
        if time.monotonic() > end:
            break


if __name__ == "__main__":
    main()
