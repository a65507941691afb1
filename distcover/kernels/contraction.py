"""Shrink a network to a core that keeps the distances between some of its nodes."""

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.paths import Network

#: A node is bypassed only if that makes at most this many arcs, most of which are there already.
_MOST_SHORTCUTS = 144
#: Rounds end when one removes less than this share of the nodes left.
_LEAST_GAIN = 0.015


def core_of(network: Network, kept: Ints, deadline: Deadline) -> tuple[Network, Ints]:
    """A smaller network with the same distances between the kept nodes, and their numbers in it.

    Each round replaces some nodes of few arcs, no two adjacent, by shortcuts round them. These are
    the first levels of a contraction hierarchy (Geisberger et al. 2008), without witness searches.
    """
    n, tails, heads, costs = network.n, network.tails, network.heads, network.costs
    if not network.directed:
        tails, heads, costs = np.append(tails, heads), np.append(heads, tails), np.tile(costs, 2)
    rng, gain = np.random.default_rng(0), 1.0
    tails, heads, costs = _lightest(n, tails, heads, costs)
    while gain >= _LEAST_GAIN and not deadline.expired:
        shortcuts = np.bincount(tails, minlength=n) * np.bincount(heads, minlength=n)
        free = ~marked(n, kept) & (shortcuts <= _MOST_SHORTCUTS)
        gone = _apart(free, np.sqrt(shortcuts) + 2 * rng.random(n), tails, heads)
        tails, heads, costs = _bypassing(gone, tails, heads, costs)
        number, gain = np.cumsum(~gone) - 1, gone.mean()
        n, kept = int(number[-1]) + 1, number[kept]
        tails, heads, costs = _lightest(n, number[tails], number[heads], costs)
    once = np.flatnonzero(network.directed | (tails < heads))
    return Network(n, tails[once], heads[once], costs[once], network.directed), kept


def _apart(free: Flags, scores: Floats, tails: Ints, heads: Ints) -> Flags:
    """The free nodes that score below all their free neighbours. A tie goes against the tail."""
    rivals = free[tails] & free[heads]
    losers = np.where(scores[tails] < scores[heads], heads, tails)[rivals]
    return free & ~marked(len(free), losers)


def _bypassing(gone: Flags, tails: Ints, heads: Ints, costs: Floats) -> tuple[Ints, Ints, Floats]:
    """The arcs, which are sorted by tail, with each pair through a node that goes made into one."""
    entering, stays = np.flatnonzero(gone[heads]), ~gone[tails] & ~gone[heads]
    degrees = np.bincount(tails, minlength=len(gone))
    counts, starts = degrees[heads[entering]], (degrees.cumsum() - degrees)[heads[entering]]
    first = np.repeat(entering, counts)
    second = np.arange(len(first)) + np.repeat(starts - counts.cumsum() + counts, counts)
    return (
        np.append(tails[stays], tails[first]),
        np.append(heads[stays], heads[second]),
        np.append(costs[stays], costs[first] + costs[second]),
    )


def _lightest(n: int, tails: Ints, heads: Ints, costs: Floats) -> tuple[Ints, Ints, Floats]:
    """One arc for each pair of different nodes, sorted by tail."""
    proper = np.flatnonzero(tails != heads)
    keys = tails[proper] * n + heads[proper]
    order = keys.argsort(kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    arcs = proper[order]
    return tails[arcs[firsts]], heads[arcs[firsts]], np.minimum.reduceat(costs[arcs], firsts)
