"""Put a prize on each node: the parts must win them all, and none can win more than its cap."""

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.check.certificates.node_covers.links import edges_within
from distcover.check.certificates.node_covers.listing import FULL, Listing
from distcover.check.certificates.node_covers.trial import Trial, fewest
from distcover.problems import CountCover, Problem, StrongCover


def listed_parts(problem: Problem, evidence: Evidence) -> float:
    """The caps come from going through every part."""
    trial, graph, roots = Trial(problem, evidence), problem.graph, problem.roots
    require(problem.shape != "tour", "its argument is not for tours")
    given = evidence.numbers("prizes", graph.n, least=0)
    prizes = ints(given / (given.max() or 1.0) * FULL)
    as_they_are = isinstance(problem, CountCover) and "exact" in evidence

    def layers(edges: Ints) -> Floats:
        if as_they_are and isinstance(problem, StrongCover):
            return trial.shares(graph.edge_weights(edges))[None]
        return trial.layers(edges)[:, None]

    edges = edges_within(graph, lambda edges: layers(edges).max(axis=1))
    # The most that a part wins, by its root or else by the least size that holds it.
    sizes, richest = ints(trial.sizes[::-1] * FULL), np.zeros(graph.n + 1, dtype=np.int64)
    for shares in layers(edges):
        fit = (shares <= 1).all(axis=0)
        listing = Listing(*graph.ends(edges[fit]), shares[:, fit], prizes)
        if as_they_are and problem.shape == "path":
            richest[0] = max(richest[0], listing.richest_walk())
            continue
        for start, spent, won in listing.trees(None if roots is None else np.unique(roots)):
            np.maximum.at(richest, np.searchsorted(sizes, spent) if roots is None else start, won)
    caps = np.maximum.accumulate(richest[: len(sizes)]) if roots is None else richest[roots]
    return trial.bound(fewest(np.sort(caps)[::-1].cumsum() >= prizes.sum()))


def moats(problem: Problem, evidence: Evidence) -> float:
    """A tree pays for each moat that it enters, and a moat pays for the prizes inside it."""
    trial, graph, n = Trial(problem, evidence), problem.graph, problem.graph.n
    require(isinstance(problem, CountCover), "its argument is for counts")
    prizes, records = evidence.numbers("prizes", n, least=0), evidence.records("layers")
    edges = edges_within(graph, trial.layers)
    layers = trial.layers(edges)
    require(len(records) == len(layers), "it needs moats for each weight")
    won, cap = prizes.sum(), 1.0
    for record, costs in zip(records, layers, strict=True):
        widths = record.numbers("widths", least=0)
        parents = record.counts("parents", len(widths) + 1, len(widths))
        is_nested = len(widths) >= n and (parents > np.arange(len(parents))).all()
        require(is_nested, "each moat must lie in a later one, and each node in its own")
        unpaid = np.pad(prizes, (0, len(widths) + 1 - n)).tolist()
        depths, levels = [0.0] * len(unpaid), [0] * len(unpaid)
        rows = list(zip(range(len(widths)), parents.tolist(), widths.tolist(), strict=True))
        for moat, parent, width in rows:
            unpaid[parent] += max(0.0, unpaid[moat] - width)
        for moat, parent, width in reversed(rows):
            depths[moat], levels[moat] = depths[parent] + width, levels[parent] + 1
        depth, (tails, heads) = np.array(depths), graph.ends(edges)
        shared = depth[_meeting(np.append(parents, len(parents)), ints(levels), tails, heads)]
        excess = (np.maximum(depth[tails], depth[heads]) - shared - costs).max(initial=0.0)
        error = 4 * len(depth) * ROUNDING
        won -= unpaid[-1] + error * prizes.sum()
        cap = max(cap, 1 + depth.max() + n * (excess + error * (1 + depth.max())))
    return trial.bound(float(won / cap))


def _meeting(parents: Ints, levels: Ints, first: Ints, second: Ints) -> Ints:
    """The lowest common ancestors, by jumps of 1, 2, 4, ... levels."""
    jumps = [parents]
    while 2 ** len(jumps) <= levels.max():
        jumps.append(jumps[-1][jumps[-1]])
    low, high = np.where(levels[first] >= levels[second], (first, second), (second, first))
    for jump in reversed(jumps):
        low = np.where(levels[jump[low]] >= levels[high], jump[low], low)
    for jump in reversed(jumps):
        low, high = np.where(jump[low] != jump[high], (jump[low], jump[high]), (low, high))
    return ints(np.where(low == high, low, parents[low]))
