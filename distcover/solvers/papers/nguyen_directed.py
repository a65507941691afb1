"""Nguyen, *Approximation algorithm for the minimum directed tree cover*.

| Section | Here |
|---|---|
| 1, the rounding that it sketches | `lp_rounding` |
| 3, the linear program | `edge_cover.bounds.cut_lp` |
| 4.3, phase I | `Dual.enter_pairs` and `enter_cycles` |
| 4.4, phase II | `Dual.feed_critical_nodes` |
| 4.5, phase III | `Dual.raise_ancestors` |

Departures: the factor max(2, ln D) of section 4.6 is false, so none is stated, and each run's dual
bounds it instead. Roots that cannot reach a cover are never tried. docs/departures.md has the
counterexamples.
"""

import heapq
from functools import partial

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, marked, pair_keys
from distcover.basics.clock import Deadline
from distcover.context import Context
from distcover.kernels.adjacency import grouped
from distcover.kernels.forests import components
from distcover.kernels.jit import kernel
from distcover.kernels.node_sets import NodeSets
from distcover.problems import EdgeCover
from distcover.solution import Piece, Solution
from distcover.solvers.edge_cover.bounds.cut_lp import CutLp, WarmStart
from distcover.solvers.edge_cover.bounds.dual_ascent import ascend
from distcover.solvers.edge_cover.building import grown_tree, tree_on
from distcover.solvers.edge_cover.evidence import Case, MergingSets, Nests, Priced
from distcover.solvers.edge_cover.feasibility import reachable
from distcover.solvers.edge_cover.instance import Instance
from distcover.solvers.edge_cover.per_root import Rooted, Roots, by_lp, conclude, over_roots


def primal_dual(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """Nguyen's three-phase primal-dual method. No factor; its dual bounds each run.

    Per root: enter every required pair and tight cycle; feed the critical nodes by greedy set
    cover; then raise sets of ancestors until the root reaches a cover. O(nm) at worst.

    Departures: the claimed factor max(2, ln D) is false. Cycles that are tight from the start are
    entered too; phase II's dual is scaled by a harmonic number; and the tree is the cheapest one
    on the reached nodes. Only sets that hold a demand are raised.
    """
    return conclude(problem, context, over_roots(problem, context, _three_phases, roots), None)


def lp_rounding(problem: EdgeCover, context: Context, roots: Roots = "all") -> Solution:
    """The rounding that Nguyen's introduction sketches. No factor; the LP bounds each run.

    Per root: solve the cut relaxation, keep the nodes that half a unit reaches, and join them by
    a directed Steiner tree. Costs one LP per root.

    Departure: the Steiner tree is the shortest-path heuristic's, not that of Charikar et al.
    """
    finished = over_roots(problem, context, partial(by_lp, _steiner_tree), roots)
    return conclude(problem, context, finished, None)


def _three_phases(instance: Instance, root: int, deadline: Deadline, _: WarmStart | None) -> Rooted:
    dual = Dual(instance.listed(), root)
    dual.enter_pairs()
    dual.enter_cycles(deadline)
    if not dual.reaches_cover():
        wanted = dual.entered_nodes()
        dual.feed_critical_nodes()
        dual.raise_ancestors(wanted, deadline)
    return dual.answer(
        tree_on(dual.instance, dual.reached(), root) if dual.reaches_cover() else None
    )


def _steiner_tree(instance: Instance, lp: CutLp, root: int, bound: float) -> Piece:
    return grown_tree(instance, root, terminals=lp.well_connected(root))


class Dual:
    """A feasible dual of one root's cut relaxation: its value and the arcs' reduced costs.

    An arc is tight at reduced cost 0, and out of use at infinity.
    """

    def __init__(self, instance: Instance, root: int) -> None:
        self.instance, self.root, self.value = instance, root, 0.0
        self.tails, self.heads, costs = instance.arcs
        usable = self.heads != root
        if not instance.vertex_cover:
            # Only when every arc is required can the root reach each node that an arc enters.
            usable &= reachable(instance.n, self.tails, self.heads, root)[self.tails]
        self.reduced: Floats = np.where(usable, costs, np.inf)
        self.demands = instance.demands[(instance.demands != root).all(axis=1)]
        self.case, self._is_whole = Case("entries", root=root), True

    def answer(self, cover: Piece | None) -> Rooted:
        return Rooted(cover, self.value, self.case if self._is_whole else None)

    def _keep(self, nests: Nests) -> None:
        self.case = self.case._replace(nests=self.case.nests.joined(nests))

    def reached(self) -> Flags:
        tight = self.reduced <= 0
        return reachable(self.instance.n, self.tails[tight], self.heads[tight], self.root)

    def reaches_cover(self) -> bool:
        return bool(self.reached()[self.demands].any(axis=1).all())

    def entered_nodes(self) -> Flags:
        return marked(self.instance.n, self.heads[self.reduced <= 0])

    def enter_pairs(self) -> None:
        """Phase I: raise each demand's own set until a tight arc enters it."""
        fed_by, rises = np.full(self.instance.n, -1), np.zeros(len(self.demands))
        _raise_pairs(*self.instance.entering, self.reduced, self.demands, fed_by, rises)
        self.value += float(rises.sum())
        self.case = self.case._replace(sets=Priced.of(NodeSets.of_pairs(self.demands), rises))

    def enter_cycles(self, deadline: Deadline) -> None:
        """Phase I: raise the tight strong components that hold a demand, until all are entered."""
        n, raised = self.instance.n, MergingSets(self.instance.n)
        while not deadline.expired:
            tight = self.reduced <= 0
            labels = components(n, self.tails[tight], self.heads[tight], strong=True)
            crossing = np.flatnonzero(labels[self.tails] != labels[self.heads])
            least = np.full(n, np.inf)
            np.minimum.at(least, labels[self.heads[crossing]], self.reduced[crossing])
            first, second = labels[self.demands].T
            rise = np.where(marked(n, first[first == second]), least, 0.0)
            if not rise.any():
                break
            self.reduced[crossing] -= rise[labels[self.heads[crossing]]]
            self.value += float(rise.sum())
            raised.add(labels, rise)
        self._keep(raised.nests())

    def feed_critical_nodes(self) -> None:
        """Phase II: give a tight arc from an entered node to each node that only sources enter."""
        source = ~self.entered_nodes()
        source[self.root] = False
        critical = self._uncovered_critical(source)
        if not critical.any():
            return
        into_critical = np.flatnonzero(critical[self.heads])
        via_source = into_critical[source[self.tails[into_critical]]]
        most = int(np.bincount(self.tails[via_source]).max())
        prices, bought = self._greedy_cover(source, into_critical)
        self._charge(prices / sum(1 / k for k in range(1, most + 1)), into_critical, via_source)
        self.reduced[bought] = 0.0

    def raise_ancestors(self, wanted: Flags, deadline: Deadline) -> None:
        """Phase III: raise sets of tight ancestors until the root reaches the wanted nodes.

        When only some arcs are required, such a set may hold no demand, so the demands
        themselves take the place of the wanted nodes.
        """
        nodes = np.flatnonzero(wanted)
        targets = np.column_stack((nodes, nodes)) if self.instance.vertex_cover else self.demands
        ascent = ascend(self.instance.entering, self.reduced, self.reached(), targets, deadline)
        self.value, self._is_whole = self.value + ascent.gain, ascent.is_whole
        self._keep(ascent.nests)

    def _uncovered_critical(self, source: Flags) -> Flags:
        n, tight = self.instance.n, np.flatnonzero(self.reduced <= 0)
        tails, heads = self.tails[tight], self.heads[tight]
        keys = pair_keys(n, tails, heads)
        # A node's sets in this phase are itself and its nearest sources: they must hold a demand.
        required = np.isin(keys, self.demands[:, 0] * n + self.demands[:, 1])
        valid = marked(n, heads[required]) | self.instance.terminal
        fed = marked(n, heads[~source[tails]])
        return np.asarray((np.bincount(heads, minlength=n) >= 2) & valid & ~fed)

    def _greedy_cover(self, source: Flags, into_critical: Ints) -> tuple[Floats, list[int]]:
        """Each critical node's share of the set that covered it, and the arcs of those sets."""
        by_cost = np.argsort(self.reduced, kind="stable")[::-1]
        entry = np.full(self.instance.n, -1)
        entry[self.heads[by_cost]] = by_cost
        arcs = into_critical[np.argsort(self.reduced[into_critical], kind="stable")]
        from_source = source[self.tails[arcs]]
        start, order = grouped(self.instance.n, self.tails[arcs[from_source]])
        spokes = arcs[from_source][order].tolist()
        offers: list[tuple[list[int], list[int]]] = [
            ([], [arc]) for arc in arcs[~from_source].tolist()
        ]
        offers += [
            ([int(entry[node])], spokes[start[node] : start[node + 1]])
            for node in np.flatnonzero((np.diff(start) > 0) & (entry >= 0))
        ]
        costs, heads = self.reduced.tolist(), self.heads.tolist()
        prices: dict[int, float] = {}
        queue, bought = [(0.0, place) for place in range(len(offers))], []
        while queue:
            stale, place = heapq.heappop(queue)
            opening, rest = offers[place]
            ratio, chosen = _best_prefix(
                sum(costs[arc] for arc in opening),
                [arc for arc in rest if heads[arc] not in prices],
                costs,
            )
            if ratio <= stale:
                prices |= {heads[arc]: ratio for arc in chosen}
                bought += opening + chosen
            if ratio < np.inf:
                heapq.heappush(queue, (ratio, place))
        shares = np.zeros(self.instance.n)
        shares[list(prices)] = list(prices.values())
        return shares, bought

    def _charge(self, duals: Floats, into_critical: Ints, via_source: Ints) -> None:
        """Spread each node's dual over the sets of itself and its nearest sources."""
        spent = np.zeros(len(self.reduced))
        spent[into_critical] = duals[self.heads[into_critical]]
        beyond = np.maximum(0.0, spent[via_source] - self.reduced[via_source])
        spent[via_source] = np.minimum(spent[via_source], self.reduced[via_source])
        spent += np.bincount(self.tails[via_source], beyond, self.instance.n)[self.heads]
        # The greedy analysis rules out overspending; what rounding leaves comes off the value.
        self.value += float(duals.sum() - np.maximum(0.0, spent - self.reduced).sum())
        self.reduced = np.maximum(0.0, self.reduced - spent)
        nodes = np.arange(self.instance.n)
        owners, members = (np.append(nodes, ends[via_source]) for ends in (self.heads, self.tails))
        self._keep(Nests.of(owners, members, np.append(duals, beyond)))


def _best_prefix(opening: float, arcs: list[int], costs: list[float]) -> tuple[float, list[int]]:
    """The least cost per arc of an opening cost and some of these arcs, given cheapest first."""
    total, ratio, count = opening, np.inf, 0
    while count < len(arcs) and costs[arcs[count]] < ratio:
        total += costs[arcs[count]]
        count += 1
        ratio = total / count
    return ratio, arcs[:count]


@kernel
def _raise_pairs(
    start: Ints, tail: Ints, arc: Ints, reduced: Floats, pairs: Ints, fed_by: Ints, rises: Floats
) -> None:
    for row in range(len(pairs)):
        first, second = pairs[row, 0], pairs[row, 1]
        # Remembering a tight arc spares a hub one scan per demand.
        if fed_by[first] not in (-1, second) or fed_by[second] not in (-1, first):
            continue
        least = np.inf
        for lowering in range(2):
            for end in range(1 if first == second else 2):
                node = pairs[row, end]
                for entry in range(start[node], start[node + 1]):
                    if tail[entry] == first or tail[entry] == second:
                        continue
                    if lowering:
                        reduced[arc[entry]] -= least
                    else:
                        least = min(least, reduced[arc[entry]])
                    if reduced[arc[entry]] == 0.0:
                        fed_by[node] = tail[entry]
            if least == 0.0:
                break
        rises[row] = least
