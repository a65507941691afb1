"""Prices on sets that a cover must enter, and on cliques of which it omits at most one node.

Each column of `depths` stands for nested sets: at each level, the nodes that lie deeper. Under the
prices, an edge costs its weight plus the depths that its ends share, and each node of the cover
earns its own depths and the prices of its cliques. What is left to bound is one of `_RESTS`.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from distcover.basics.arrays import Floats, Ints, concatenated, floats, ints
from distcover.check.certificates.edge_covers.question import (
    BLOCK,
    Links,
    Question,
    edge_cover,
    question_of,
)
from distcover.check.certificates.evidence import ROUNDING, Evidence, require
from distcover.problems import Problem


class _Prices(NamedTuple):
    #: A row per node, and each row's sum.
    depths: csr_array
    depth: Floats
    #: The sum of the prices of each node's cliques.
    cliques: Floats
    #: A share above the rounding error of any sum here. Those two are already raised by it.
    doubt: float


class _Rest(NamedTuple):
    """The least that a cover pays: a fixed amount, and one per node if it is held and if not."""

    fixed: float
    held: Floats
    omitted: Floats | float = 0.0


def by_prices(problem: Problem, evidence: Evidence) -> float:
    return priced_bound(question_of(edge_cover(problem)), evidence)


def priced_bound(question: Question, evidence: Evidence) -> float:
    """Each case bounds the covers from every root, or from the one that it names."""
    best = np.zeros(question.graph.n)
    for case in evidence.records("cases"):
        root = case.count("root", question.graph.n) if "root" in case else None
        chosen = slice(None) if root is None else slice(root, root + 1)
        best[chosen] = np.maximum(best, _by_root(question, case, root))[chosen]
    if question.directed:
        return float(best[question.roots].min(initial=np.inf))
    # An undirected cover holds a node of every demand, and can be rooted there.
    return float(best[question.demands].min(axis=1).max(initial=0.0))


def _by_root(question: Question, case: Evidence, root: int | None) -> Floats:
    require((name := case.text("rest")) in _RESTS, "its rest is unknown")
    worth, prices = _read_prices(question, case)
    fixed, held, omitted = _RESTS[name](question, case, prices, question.links(root))
    paid = np.where(question.terminal, held, np.minimum(held, omitted))
    # A node that cannot be entered is the root or is omitted.
    paid[np.isinf(held)] = 0.0
    error = prices.doubt * (worth + abs(fixed) + np.abs(paid).sum())
    return floats(worth + fixed + paid.sum() - error - paid - prices.depth - prices.cliques)


def _read_prices(question: Question, case: Evidence) -> tuple[float, _Prices]:
    """What the sets and cliques are worth to a cover that obeys them, and their prices."""
    n = question.graph.n
    sets, nests, cliques = (_read_lists(case, key, n) for key in ("sets", "nests", "cliques"))
    columns, nodes, values = concatenated((sets, (nests[0] + len(sets[0]), *nests[1:])))
    depths = csr_array((values, (nodes, columns)), shape=(n, int(columns.max(initial=0)) + 1))
    # Down to this level, a column's sets hold both nodes of some demand.
    levels = np.zeros(depths.shape[1])
    for _, columns, shared in _shared_depths(depths, *question.demands.T):
        np.maximum.at(levels, columns, shared)

    owners, members, price = cliques
    places, apart = np.arange(len(members)), 1
    beyond = np.append(owners, -1)
    while len(places := places[owners[places] == beyond[places + apart]]):
        pairs = members[places], members[places + apart]
        require(question.are_demands(*pairs), "two nodes of a clique are no demand")
        apart += 1
    # A clique earns its price for each node but one.
    worth = float(levels.sum() + price[owners == beyond[1:]].sum())

    doubt = 2 * ROUNDING * (np.bincount(np.append(nodes, members)).max(initial=0) + 64)
    depth, earned = depths.sum(axis=1), np.bincount(members, price, n)
    return worth, _Prices(depths, depth * (1 + doubt), earned * (1 + doubt), doubt)


def _read_lists(case: Evidence, key: str, n: int) -> tuple[Ints, Ints, Floats]:
    """For each entry of some lists of nodes: its list, its node, and its depth or price."""
    if key not in case:
        return ints([]), ints([]), floats([])
    lists = case.record(key)
    sizes = lists.counts("sizes")
    nodes = lists.counts("nodes", n, int(sizes.sum()))
    owners = np.repeat(np.arange(len(sizes)), sizes)
    if key == "nests":
        return owners, nodes, lists.numbers("depths", len(nodes), least=0)
    require(sizes.all(), f"one of its {key} is empty")
    return owners, nodes, lists.numbers("prices", len(sizes), least=0)[owners]


def _shared_depths(
    depths: csr_array, first: Ints, second: Ints
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """For pairs of nodes, in blocks: a pair's place, a column, and the lesser of the two depths."""
    counts = np.diff(depths.indptr)
    first, second = np.where(counts[first] <= counts[second], (first, second), (second, first))
    for block in np.array_split(np.arange(len(first)), 1 + counts[first].sum() // BLOCK):
        if (own := depths[first[block]].tocoo()).nnz:
            pairs = block[own.row]
            yield pairs, own.col, np.minimum(own.data, depths[second[pairs], own.col])


def _shared(question: Question, prices: _Prices, links: Links, reach: Floats) -> Floats:
    """The depths that each link's ends share. Between points out of `reach`, they count as 0."""
    tails, heads, weights = links
    near = np.flatnonzero((weights < reach[tails] + reach[heads]) | (not question.graph.metric))
    total = np.zeros(len(weights))
    for pairs, _, shared in _shared_depths(prices.depths, tails[near], heads[near]):
        np.add.at(total, near[pairs], shared)
    return total


def _entries(question: Question, _: Evidence, prices: _Prices, blocks: Iterator[Links]) -> _Rest:
    """Each node of a tree but its root is entered by one arc. A tour holds such a tree."""
    entry = np.full(question.graph.n, np.inf)
    for tails, heads, weights in blocks:
        costs = weights + _shared(question, prices, (tails, heads, weights), prices.depth)
        for ends in (heads,) if question.directed else (heads, tails):
            np.minimum.at(entry, ends, costs)
    return _Rest(0.0, entry - prices.depth - prices.cliques)


def _spanning(question: Question, _: Evidence, prices: _Prices, blocks: Iterator[Links]) -> _Rest:
    """If every edge is a demand, the omitted nodes' cheapest edges make a tree span the graph."""
    n = question.graph.n
    priced = []
    for tails, heads, weights in blocks:
        is_plain = not question.directed and question.are_demands(tails, heads)
        require(is_plain, "its spanning tree needs undirected edges that are all required")
        shared = _shared(question, prices, (tails, heads, weights), prices.depth)
        priced.append((tails, heads, weights + shared))
    tails, heads, costs = concatenated(priced)
    cheapest = np.full(n, np.inf)
    np.minimum.at(cheapest, np.append(tails, heads), np.tile(costs, 2))
    # SciPy takes a zero for a missing edge, so it gets the ranks of the costs.
    values, ranks = np.unique(costs, return_inverse=True)
    forest = minimum_spanning_tree(csr_array((ranks + 1.0, (tails, heads)), shape=(n, n)))
    omitted = -np.where(np.isinf(cheapest), 0.0, cheapest)
    return _Rest(values[ints(forest.data) - 1].sum(), -prices.depth - prices.cliques, omitted)


def _tour(question: Question, case: Evidence, prices: _Prices, blocks: Iterator[Links]) -> _Rest:
    """A tour crosses a set twice, and some best tour takes no edge more than twice."""
    require(question.tour, "its argument holds only for tours")
    n = question.graph.n
    tolls = case.numbers("tolls", n, least=0) if "tolls" in case else np.zeros(n)
    earned, losses = prices.depth + tolls * (1 + prices.doubt), []
    for tails, heads, weights in blocks:
        costs = weights + _shared(question, prices, (tails, heads, weights), earned)
        losses.append(np.maximum(0.0, earned[tails] + earned[heads] - 2 * costs).sum())
    return _Rest(-float(np.sum(losses)), tolls - prices.cliques)


_RESTS: dict[str, Callable[[Question, Evidence, _Prices, Iterator[Links]], _Rest]] = {
    "entries": _entries,
    "spanning": _spanning,
    "tour": _tour,
}
