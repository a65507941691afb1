"""Go through the trees, or the walks, that a part can be. Costs and prizes are whole numbers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, ints
from distcover.check.certificates.evidence import require

#: A part's whole allowance, and the steps in which a walk's prospects are tabulated.
FULL, _STEP = 2**36, 2**30
#: Parts are extended this many at a time, or more if all have one start.
_BATCH, _LARGEST_BATCH, _MOST_TRIED = 8000, 400_000, 10**9


class Growing(NamedTuple):
    """Parts of one size: the last axis of each array runs over them, in the order of `start`."""

    start: Ints
    nodes: Any
    spent: Ints
    won: Ints
    #: Of a tree, a hash of its nodes; of a walk, the place of the last node that was new.
    mark: Ints

    def only(self, kept: Ints) -> "Growing":
        return Growing(*(array.take(kept, axis=-1) for array in self))


class Listing:
    def __init__(self, tails: Ints, heads: Ints, shares: Floats, prizes: Ints) -> None:
        """A part is within 1 in each row of `shares`, and so in their mean, which comes first."""
        costs = np.tile(ints(shares * FULL), 2)
        costs = np.vstack((costs.sum(axis=0) // len(costs), costs)) if len(costs) > 1 else costs
        keys = np.append(tails, heads) * 2 * FULL + costs[0]
        order = np.argsort(keys)
        self._keys, self._costs, self._prizes = keys[order], costs[:, order], prizes
        self._heads = np.append(heads, tails)[order].astype(np.int32)
        self._firsts = np.searchsorted(self._keys, np.arange(len(prizes)) * 2 * FULL)
        self._tried = 0

    def trees(self, roots: Ints | None) -> Iterator[tuple[Ints, Ints, Ints]]:
        """The start, cost and prize of trees, each from its root or else from its least node.

        A tree grows no further if no edge would fit, or if another on its nodes is no dearer.
        """
        n, cheapest = len(self._prizes), self._costs[0].min(initial=FULL)
        codes = np.random.default_rng(0).integers(2**23, size=n)
        waiting = [self._single(np.arange(n) if roots is None else roots)]
        yield waiting[0].start, waiting[0].spent[0], waiting[0].won
        for trees in _batches(waiting):
            old, new, spent = self._steps(trees, trees.nodes, FULL)
            kept = np.flatnonzero(new > (trees.start[old] if roots is None else -1))
            kept = kept[(trees.nodes.take(old[kept], axis=1) != new[kept]).all(axis=0)]
            won = trees.won[old] + self._prizes[new]
            yield trees.start[old[kept]], spent[0, kept], won[kept]
            kept = kept[spent[0, kept] + cheapest <= FULL]
            mark = trees.mark[old[kept]] ^ codes[new[kept]]
            order = np.argsort(trees.start[old[kept]] << 37 | mark << 14 | spent[0, kept] >> 23)
            old, new, spent = old[kept[order]], new[kept[order]], spent.take(kept[order], axis=1)
            # Clipping between each two neighbours puts the new node in its sorted place.
            nodes = np.pad(trees.nodes, ((1, 1), (0, 0)), constant_values=((-1, n), (0, 0)))
            nodes = nodes.take(old, axis=1)
            nodes = np.minimum(np.maximum(new, nodes[:-1]), nodes[1:])
            grown = Growing(trees.start[old], nodes, spent, won[kept[order]], mark[order])
            waiting.append(grown.only(_undominated(grown)))

    def richest_walk(self) -> int:
        """Short walks come first. They show what any walk can still win with little left."""
        prospects = np.zeros((len(self._prizes), FULL // _STEP + 1), dtype=np.int64)
        known, best = FULL // 2 // _STEP, 0
        for limit in (known * _STEP - 1, FULL):
            waiting = [self._single(np.arange(len(self._prizes)))]
            for walks in _batches(waiting):
                best = max(best, int(walks.won.max()))
                old, new, spent = self._steps(walks, walks.nodes[-1:], limit)
                if limit < FULL:
                    places = walks.start, walks.spent[0] // _STEP
                    np.maximum.at(prospects, places, walks.won - self._prizes[walks.start])
                walks = walks.only(old)
                met, length = walks.nodes == new, len(walks.nodes)
                # A loop that meets no new node can be left out.
                loops = (met & (np.arange(length)[:, None] >= walks.mark)).any(axis=0)
                is_new, left = ~met.any(axis=0), (FULL - spent[0]) // _STEP
                won, mark = (
                    walks.won + is_new * self._prizes[new],
                    np.where(is_new, length, walks.mark),
                )
                hopeless = (left < known) & (won + prospects[new, left] <= best)
                grown = Growing(walks.start, np.vstack((walks.nodes, new)), spent, won, mark)
                waiting.append(grown.only(np.flatnonzero(~loops & ~hopeless)))
            prospects = np.maximum.accumulate(prospects, axis=1)
        return best

    def _single(self, starts: Ints) -> Growing:
        nodes, spent = starts[None].astype(np.int32), np.zeros((len(self._costs), len(starts)))
        return Growing(starts, nodes, ints(spent), self._prizes[starts], 0 * starts)

    def _steps(self, parts: Growing, ends: Any, limit: int) -> tuple[Ints, Any, Ints]:
        """Each edge at these ends that fits: the part, the node reached, and the new costs."""
        firsts = self._firsts[ends].ravel()
        lasts = np.searchsorted(self._keys, ints(ends) * 2 * FULL + limit - parts.spent[0], "right")
        counts = lasts.ravel() - firsts
        self._tried += (total := int(counts.sum()))
        is_small = self._tried <= _MOST_TRIED and total * len(parts.nodes) <= _MOST_TRIED // 4
        require(is_small, "the parts are too many to go through")
        arcs = np.arange(total) + np.repeat(firsts - counts.cumsum() + counts, counts)
        old = np.repeat(np.tile(np.arange(len(parts.start)), len(ends)), counts)
        spent = parts.spent.take(old, axis=1) + self._costs.take(arcs, axis=1)
        if len(spent) > 1:
            fits = np.flatnonzero((spent <= FULL).all(axis=0))
            old, arcs, spent = old[fits], arcs[fits], spent.take(fits, axis=1)
        return old, self._heads[arcs], spent


def _batches(waiting: list[Growing]) -> Iterator[Growing]:
    """Take from the stack until it is empty, halving what is too large."""
    while waiting:
        parts = waiting.pop()
        if not (size := len(parts.start)):
            continue
        cut = np.searchsorted(parts.start, (parts.start[0] + parts.start[-1]) // 2, "right")
        if size <= (_BATCH if cut < size else _LARGEST_BATCH):
            yield parts
        else:
            waiting += map(
                parts.only, np.split(np.arange(size), [cut if cut < size else size // 2])
            )


def _undominated(trees: Growing) -> Ints:
    """Drop each tree that follows one with the same start and nodes, and no higher cost."""
    same: Flags = (trees.nodes[:, 1:] == trees.nodes[:, :-1]).all(axis=0)
    groups = np.append(0, (~same | (trees.start[1:] != trees.start[:-1])).cumsum())
    kept = np.arange(len(trees.start))
    while True:
        spent = trees.spent.take(kept, axis=1)
        beaten = (np.diff(groups[kept]) == 0) & (spent[:, 1:] >= spent[:, :-1]).all(axis=0)
        if not beaten.any():
            return kept
        kept = kept[np.append(True, ~beaten)]
