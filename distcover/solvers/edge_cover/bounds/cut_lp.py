"""The cut relaxations of all three edge covers, solved by cutting planes on one warm model.

A link is an arc of a tree or an edge of a tour. There is a column x per link, a column `rho` per
possible root, and a column y(v): the flow into v, or half its degree, plus rho(v). Every node set
S that holds a demand must be entered once, or crossed twice, unless it holds the root:

    x(into S) + rho(S) >= 1,   which is also   y(S) - x(inside S) >= 1.

Each row is stored in whichever form has fewer entries. With no roots at all, only sets whose
complement also holds a demand count: that is the unrooted tour relaxation.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, concatenated, floats, frozen, ints, marked
from distcover.basics.clock import Deadline
from distcover.kernels.forests import rooted_forest
from distcover.kernels.highs import Basis
from distcover.kernels.linear_program import Certificate, Entries, LinearProgram
from distcover.kernels.node_sets import NodeSets
from distcover.kernels.separation import VIOLATION, FlowNetwork
from distcover.solvers.edge_cover.bounds import pricing
from distcover.solvers.edge_cover.bounds.cut_rows import cut_entries
from distcover.solvers.edge_cover.bounds.dual_ascent import ascend
from distcover.solvers.edge_cover.evidence import Case, Priced
from distcover.solvers.edge_cover.instance import NO_ARCS, Arcs, Instance

#: Costs are scaled so that a known cover costs about this much, far above HiGHS's tolerances.
SCALED_COVER = 2.0**20
_DEAREST = 2.0**40
_FIRST_DEMANDS_PER_NODE = 8
_MOST_LINKS_LISTED = 20_000_000
_IDLE_ROUNDS = 3
_TRICKLE = 1e-4
_ASCENT_ROOM_PER_NODE, _ASCENT_NODES = 100, 6000


class Round(NamedTuple):
    """After one solve: the best bound, in the instance's costs, its duals, and if it is final."""

    bound: float
    duals: Case
    converged: bool


_NO_ROUND = Round(0.0, Case("entries"), False)


class WarmStart(NamedTuple):
    """One root's binding cuts, which hold for every root, and its basis on them."""

    sets: NodeSets
    #: None where pricing gives each root its own links.
    basis: Basis | None


class CutLp:
    def __init__(
        self, instance: Instance, roots: Ints, known_cost: float, open_free_arcs: bool = False
    ) -> None:
        """`known_cost` is the cost of any cover; it only sets the scale.

        With `open_free_arcs`, separation counts an arc of cost 0 as bought whatever its value.
        That spares the rounds that would only route flow over such arcs.
        """
        self._open_free_arcs = open_free_arcs
        self.instance, self.roots = instance, roots
        n = instance.n
        self.factor = 2.0 ** round(math.log2(SCALED_COVER / (known_cost or 1.0)))
        self.program = LinearProgram()
        self.links = NO_ARCS
        #: Per row: its set, which is empty unless it is a cut; its form; its rounds of slack.
        self.sets, self.inner, self._idle = NodeSets.empty(), np.zeros(0, np.bool_), ints([])
        self.cliques, self.first_link = NodeSets.empty(), n + len(roots)
        self.point = np.zeros(self.first_link)
        self.certificate = Certificate(0.0, floats([]), floats([]))
        #: The last solve: whether it ended, its value on the present links, and whether any
        #: absent link could lower that.
        self.solved, self.value, self.priced_out = False, 0.0, True
        self._prices = pricing.is_worthwhile(instance)
        self._purged_at = -math.inf

        nodes = np.arange(n)
        self.program.add_columns(np.zeros(n + len(roots)), np.append(np.full(n, n), roots * 0 + 1))
        degrees = Entries.of((nodes, nodes, 1), (roots, n + np.arange(len(roots)), -1))
        self._add_rows(degrees, np.zeros(n), equal=True)
        if len(roots):
            self._add_rows(Entries.of((0, n + np.arange(len(roots)), 1)), np.ones(1), equal=True)
        self.add_links(pricing.first_links(instance, roots))

    @property
    def visits(self) -> Floats:
        return self.point[: self.instance.n]

    @property
    def flows(self) -> Floats:
        """The last value of each link; 0 for those added since."""
        known = self.point[self.first_link :]
        return np.append(known, np.zeros(len(self.links.tails) - len(known)))

    @property
    def support(self) -> Instance:
        """The instance, with the edges that pricing has brought into use."""
        used = self.flows > 0
        return self.instance.with_pairs(self.links.tails[used], self.links.heads[used])

    def half_visited(self) -> Ints:
        return ints(np.flatnonzero(self.visits >= 0.5 - VIOLATION))

    def seed(self, deadline: Deadline, start: WarmStart | None = None) -> None:
        """Start from the demands' own sets, and from another root's cuts or a dual ascent's."""
        instance = self.instance
        demands = instance.demands
        if not len(self.roots):
            demands = demands[_leaves_a_demand(instance)]
        if len(demands) > _FIRST_DEMANDS_PER_NODE * instance.n:
            demands = demands[demands[:, 0] == demands[:, 1]]
        sets = NodeSets.of_pairs(demands)
        if start and start.basis:
            # Only the right-hand sides differ, in effect, so the dual simplex method goes on.
            self._add_cut_rows(start.sets.joined(sets).without_repeats(instance.n))
            self.program.model.start_from(start.basis)
            return
        if start:
            sets = sets.joined(start.sets)
        elif len(self.roots) and not instance.partial:
            sets = sets.joined(self._ascent_sets(deadline.share(0.5)))
        self.add_cuts(sets)

    def _ascent_sets(self, deadline: Deadline) -> NodeSets:
        instance, room = self.instance, _ASCENT_ROOM_PER_NODE * min(self.instance.n, _ASCENT_NODES)
        costs, roots = instance.arcs.costs.copy(), marked(instance.n, self.roots[:2])
        return ascend(instance.entering, costs, roots, instance.demands, deadline).first_sets(room)

    def rounds(self, deadline: Deadline) -> Iterator[Round]:
        """Solve, separate and price until nothing is violated or the deadline passes."""
        best = _NO_ROUND
        while not deadline.expired:
            answer = self.program.model.solve_lp(deadline)
            self.point, self.solved = answer.values, answer.status == "optimal"
            cuts = self.violated(self.point, deadline) if self.solved else NodeSets.empty()
            self.certificate = self.program.certify(answer.duals)
            self.value, missing = self.certificate.bound / self.factor, None
            if self._prices:
                loss, missing = self.pricer().price(deadline)
                self.certificate = self.certificate._replace(bound=self.certificate.bound - loss)
                self.priced_out = math.isfinite(loss) and not len(missing.tails)
            if (bound := self.certificate.bound / self.factor) > best.bound:
                best = Round(bound, self._duals(), False)
            converged = self.solved and self.priced_out and not cuts.size and not deadline.expired
            yield best._replace(converged=converged)
            if converged or not self.solved:
                return
            self._purge()
            if missing is not None:
                self.add_links(missing)
            self.add_cuts(cuts)

    def _duals(self) -> Case:
        """Those of the cuts and the cliques. The checker finds the best for the other rows."""
        duals, is_cut = self.certificate.duals / self.factor, np.diff(self.sets.start) > 0
        others = duals[~is_cut]
        cliques = Priced.of(self.cliques, others[len(others) - self.cliques.size :])
        case = Case("entries", Priced.of(self.sets, duals * is_cut), cliques=cliques)
        if not self.instance.tour:
            return case
        sets, prices = cliques
        tolls = np.bincount(sets.nodes, prices[sets.owners], self.instance.n) if sets.size else None
        return case._replace(rest="tour", tolls=None if tolls is None else floats(tolls))

    def pricer(self) -> pricing.Pricer:
        """Prices the absent links under the last duals."""
        duals = self.certificate.duals
        return pricing.Pricer(self.instance, self.links, self.sets, self.inner, duals, self.factor)

    def solve(self, deadline: Deadline) -> Round:
        last = _NO_ROUND
        for last in self.rounds(deadline):  # noqa: B007
            pass
        return last

    def violated(self, point: Floats, deadline: Deadline | None = None) -> NodeSets:
        """Sets whose rows this point breaks; in time, none only if it breaks no row at all."""
        until = deadline or Deadline()
        # A trickle on every link favours cuts with few links. That saves nine rounds in ten.
        found = self._small_cuts(point, self._network(point, _TRICKLE), False, until)
        return found if found.size else self._small_cuts(point, self._network(point), True, until)

    def _small_cuts(
        self, point: Floats, network: FlowNetwork, thorough: bool, deadline: Deadline
    ) -> NodeSets:
        instance = self.instance
        found = NodeSets.empty()
        whole = np.flatnonzero((point[: instance.n] >= 1 - VIOLATION) | instance.terminal)
        whole = whole[np.diff(instance.partners.start)[whole] > 0]
        for supply in self._supplies(point):
            order = self._nearest_first(network, supply)
            singles = whole[np.argsort(order[whole], kind="stable")]
            pairs = instance.demands[np.argsort(order[instance.demands].min(axis=1), kind="stable")]
            targets = np.vstack((np.column_stack((singles, singles)), pairs))
            found = found.joined(network.small_cuts(supply, targets, instance.partners, thorough))
            if found.size >= instance.n or deadline.expired:
                break
        return found

    def well_connected(self, root: int) -> Ints:
        """The root, and the nodes that the last point sends half a unit of flow from it."""
        network, supply = self._network(self.point), np.zeros(self.instance.n)
        supply[root] = np.inf
        nodes = ints(np.argsort(self._nearest_first(network, supply), kind="stable"))
        return np.sort(network.receiving(supply, nodes, 0.5 - VIOLATION, self.instance.partners))

    def warm_start(self) -> WarmStart:
        """For another root's model; the loop must have converged."""
        is_cut = np.diff(self.sets.start) > 0
        binding = is_cut & (self.program.slack(self.point) <= VIOLATION)
        columns, rows = self.program.model.basis()
        basis = None if self._prices else Basis(columns, rows[binding | ~is_cut])
        return WarmStart(self.sets.select(binding), basis)

    def add_cliques(self, cliques: NodeSets) -> None:
        """A cover leaves out at most one node of a clique of demands."""
        if cliques.size:
            members = Entries.of((cliques.owners, cliques.nodes, 1))
            self._add_rows(members, np.diff(cliques.start) - 1.0)
            self.cliques = self.cliques.joined(cliques)

    def _add_rows(self, entries: Entries, limits: Floats, equal: bool = False) -> None:
        """Rows that are not cuts. They stay, and links added later have no entry in them."""
        self.program.add_rows(entries, limits, equal)
        self._note_rows(NodeSets.empty(len(limits)), np.zeros(len(limits), dtype=np.bool_))

    def add_cuts(self, sets: NodeSets) -> None:
        sets = sets.without_repeats(self.instance.n)
        if len(self.roots) == 1:
            sets = sets.select(~marked(sets.size, sets.owners[sets.nodes == self.roots[0]]))
        self._add_cut_rows(sets)

    def _add_cut_rows(self, sets: NodeSets) -> None:
        if not sets.size:
            return
        n = self.instance.n
        # Many sets around a hub would fill the memory. Separation finds those that still matter.
        degrees = np.bincount(np.append(self.links.tails, self.links.heads), minlength=n)
        sizes = np.add.reduceat(degrees[sets.nodes], sets.start[:-1])
        sets = sets.select(sizes.cumsum() - sizes <= _MOST_LINKS_LISTED)
        inner, links = cut_entries(n, sets, self.links, self.instance.tour)
        owners, root_column = sets.owners, np.full(n, -1)
        root_column[self.roots] = n + np.arange(len(self.roots))
        as_visit, as_root = inner[owners], ~inner[owners] & (root_column[sets.nodes] >= 0)
        entries = Entries.of(
            (links.rows, links.columns + self.first_link, links.values),
            (owners[as_visit], sets.nodes[as_visit], 1),
            (owners[as_root], root_column[sets.nodes[as_root]], 1),
        )
        self.program.add_rows(entries, np.ones(sets.size))
        self._note_rows(sets, inner)

    def add_links(self, links: Arcs) -> None:
        tour, columns = self.instance.tour, np.arange(len(links.tails))
        if not len(columns):
            return
        ends = [(links.heads, columns, -0.5), (links.tails, columns, -0.5)]
        in_cuts = cut_entries(self.instance.n, self.sets, links, tour, self.inner)[1]
        entries = Entries.of(in_cuts, *(ends if tour else [(links.heads, columns, -1.0)]))
        # Lowering a cost keeps every bound valid.
        costs = np.minimum(links.costs, _DEAREST / self.factor) * self.factor
        self.program.add_columns(costs, 2.0 if tour else 1.0, entries)
        self.links = Arcs(*map(frozen, concatenated((self.links, links))))

    def _note_rows(self, sets: NodeSets, inner: Flags) -> None:
        self.sets, self.inner = self.sets.joined(sets), np.append(self.inner, inner)
        self._idle = np.append(self._idle, np.zeros(sets.size, dtype=np.int64))

    def _purge(self) -> None:
        """Drop cuts that stay slack, but only after progress, so that the loop cannot cycle."""
        slack = (self.program.slack(self.point) > VIOLATION) & (np.diff(self.sets.start) > 2)
        self._idle = np.where(slack, self._idle + 1, 0)
        keep = self._idle < _IDLE_ROUNDS
        if self.value > self._purged_at + 1e-3 / self.factor and not keep.all():
            self.program.keep_rows(keep)
            self.sets, self.inner = self.sets.select(keep), self.inner[keep]
            self._idle, self._purged_at = self._idle[keep], self.value

    def _network(self, point: Floats, trickle: float = 0.0) -> FlowNetwork:
        flows, tour = point[self.first_link :] + trickle, self.instance.tour
        tails, heads = self.links.tails[: len(flows)], self.links.heads[: len(flows)]
        if self._open_free_arcs:
            flows = np.where(self.links.costs[: len(flows)] == 0, 1.0, flows)
        return FlowNetwork(self.instance.n, tails, heads, flows / 2 if tour else flows, tour)

    def _supplies(self, point: Floats) -> Iterator[Floats]:
        instance = self.instance
        if len(self.roots):
            supply = np.zeros(instance.n)
            supply[self.roots] = point[instance.n : self.first_link]
            yield np.where(supply > 1 - 1e-9, np.inf, supply)
            return
        # Moving a node across a cut that all its edges cross makes the cut no larger. So some
        # smallest cut keeps a chosen node beside one of its neighbours.
        start, partner, _ = instance.partners
        counts = np.where(instance.terminal, 0.5, np.diff(start))
        node = int(np.where(counts > 0, counts, np.inf).argmin())
        for other in [node] if instance.terminal[node] else partner[start[node] : start[node + 1]]:
            yield np.where(marked(instance.n, [node, other]), np.inf, 0.0)

    def _nearest_first(self, network: FlowNetwork, supply: Floats) -> Ints:
        """Each node's place in a search outward from the supply."""
        n = self.instance.n
        seeds = np.append(np.flatnonzero(supply), np.arange(n))
        return ints(np.argsort(rooted_forest(n, network.tails, network.heads, seeds).order))


def _leaves_a_demand(instance: Instance) -> Flags:
    """For each demand, whether another one shares no node with it."""
    first, second = instance.demands.T
    counts = np.diff(instance.partners.start) - instance.terminal
    touching = np.where(first == second, counts[first], counts[first] + counts[second] - 1)
    return np.asarray(touching < len(first))
