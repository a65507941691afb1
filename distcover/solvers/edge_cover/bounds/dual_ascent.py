"""Dual ascent for out-trees (Wong 1984), with targets that may be pairs of nodes.

It raises the dual of a target's set of ancestors along arcs of reduced cost 0, until the set holds
a root. Small cuts go first. A set that holds another live target waits for that one instead.
"""

from typing import NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, frozen, ints
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.jit import inline, kernel
from distcover.kernels.node_sets import NodeSets
from distcover.kernels.primitives import Heap, heap_pop, heap_push
from distcover.solvers.edge_cover.evidence import Nests

_ARCS_PER_SLICE = 1_000_000
# A set keeps its turn until its cut is this much larger than the next one's.
_PATIENCE = 1.25
#: The most entries of the nests that are kept as evidence.
_MOST_ENTRIES = 1_500_000

#: The targets, those at each node, which are live, and their queue.
_Waiting = tuple[Ints, Adjacency, Ints, Heap]


class Ascent(NamedTuple):
    """The dual's gain, and the raised sets as one nest per target, as far as there was room."""

    gain: float
    #: Each entry's target and node, and the target's dual when the node joined; in order of time.
    owners: Ints
    nodes: Ints
    joined_at: Floats
    #: Each target's dual.
    levels: Floats
    #: Whether there was room for all the sets.
    is_whole: bool

    @property
    def nests(self) -> Nests:
        return Nests.of(self.owners, self.nodes, self.levels[self.owners] - self.joined_at)

    def first_sets(self, room: int) -> NodeSets:
        """The sets that were raised first, with up to so many nodes in all."""
        owners, order = self.owners, np.argsort(self.owners, kind="stable")
        # A set has all the entries of its nest, up to the last that joined with it.
        changes = np.diff(owners, append=-1) != 0
        last = np.flatnonzero(changes | (np.diff(self.joined_at, append=0.0) != 0))
        first = np.searchsorted(owners[order], owners[last])
        sizes = np.argsort(order)[last] + 1 - first
        count = int(np.searchsorted(sizes.cumsum(), room))
        start = np.append(0, sizes[:count].cumsum())
        places = np.repeat(first[:count] - start[:-1], sizes[:count]) + np.arange(start[-1])
        return NodeSets(ints(start), self.nodes[order[places]])


class _Log(NamedTuple):
    #: Per entry: its target, its node, and the target's entry before it.
    entries: Ints
    joined_at: Floats
    #: Per target.
    last_entry: Ints
    levels: Floats
    #: The number of entries, and whether the room has run out.
    state: Ints


#: Four marks per node, the present cut, and the log.
_Room = tuple[Ints, Ints, _Log]


def ascend(
    entering: Adjacency, reduced: Floats, roots: Flags, targets: Ints, deadline: Deadline
) -> Ascent:
    """Lower `reduced` in place. The gain is a dual value whenever the deadline stops the work."""
    n, count = len(roots), len(targets)
    targets = frozen(ints(targets))
    queue = Heap(np.zeros(count), ints(np.arange(count)))
    waiting = targets, edges_at(n, targets[:, 0], targets[:, 1]), np.ones(count, np.int64), queue
    marks, most = np.zeros((4, n), np.int64), min(_MOST_ENTRIES, (count + 1) * n)
    per_entry = np.empty((3, most), np.int64), np.empty(most)
    log = _Log(*per_entry, np.full(count, -1), np.zeros(count), ints([0, 0]))
    marks[2] = roots
    room = marks, np.empty(len(entering.edge), dtype=np.int64), log
    gain, size, turn = 0.0, count, 0
    while size and not deadline.expired:
        gained, size, turn = _ascend(entering, reduced, waiting, room, size, turn)
        gain += gained
    owners, nodes = log.entries[:2, : log.state[0]]
    return Ascent(gain, owners, nodes, log.joined_at[: log.state[0]], log.levels, not log.state[1])


@kernel
def _ascend(
    arcs: Adjacency, reduced: Floats, queue: _Waiting, room: _Room, size: int, turn: int
) -> tuple[float, int, int]:
    (start, tail, arc), (marks, cut, log) = arcs, room
    targets, (target_start, partner, target_at), live, heap = queue
    inside, members, reached = marks[0], marks[1], marks[2]
    gain, work = 0.0, 0
    while size > 0 and work < _ARCS_PER_SLICE:
        target = heap.items[0]
        size = heap_pop(heap, size)
        turn += 1
        count = done = width = logged = 0
        for end in range(2):
            if inside[targets[target, end]] != turn:
                inside[targets[target, end]], members[count] = turn, targets[target, end]
                count += 1
        while live[target]:
            while done < count and live[target]:
                node = members[done]
                done += 1
                if reached[node]:
                    live[target] = 0
                for entry in range(target_start[node], target_start[node + 1]):
                    other = target_at[entry]
                    if other != target and live[other] and inside[partner[entry]] == turn:
                        live[target] = 0
                        break
                work += start[node + 1] - start[node] + 1
                for entry in range(start[node], start[node + 1]):
                    if inside[tail[entry]] == turn:
                        continue
                    if reduced[arc[entry]] <= 0.0:
                        inside[tail[entry]], members[count] = turn, tail[entry]
                        count += 1
                    else:
                        cut[width] = entry
                        width += 1
            if not live[target]:
                break
            least, kept = np.inf, 0
            for place in range(width):
                entry = cut[place]
                if inside[tail[entry]] != turn and reduced[arc[entry]] < np.inf:
                    cut[kept], least = entry, min(least, reduced[arc[entry]])
                    kept += 1
            work, width = work + width, kept
            if width == 0:
                live[target] = 0
            elif size > 0 and width > _PATIENCE * heap.keys[0]:
                size = heap_push(heap, size, float(width), target)
                break
            else:
                gain += least
                _note_rise(log, marks, target, turn, logged, count, least)
                logged = count
                for place in range(width):
                    entry = cut[place]
                    reduced[arc[entry]] -= least
                    if reduced[arc[entry]] <= 0.0 and inside[tail[entry]] != turn:
                        inside[tail[entry]], members[count] = turn, tail[entry]
                        count += 1
    return gain, size, turn


@inline
def _note_rise(
    log: _Log, marks: Ints, target: int, turn: int, logged: int, count: int, rise: float
) -> None:
    """Enter those members from `logged` on that the target's nest lacks, and raise its level."""
    (entries, joined_at, last_entry, levels, state), members, known = log, marks[1], marks[3]
    if state[1] or state[0] + count - logged > len(joined_at):
        state[1] = 1
        return
    entry = -1 if logged else last_entry[target]
    while entry >= 0:
        known[entries[1, entry]], entry = turn, entries[2, entry]
    for place in range(logged, count):
        if known[members[place]] != turn:
            entry = state[0]
            entries[0, entry], entries[1, entry] = target, members[place]
            entries[2, entry], joined_at[entry] = last_entry[target], levels[target]
            last_entry[target], state[0] = entry, entry + 1
    levels[target] += rise
