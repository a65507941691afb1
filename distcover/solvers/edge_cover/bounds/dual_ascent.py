"""Dual ascent for out-trees (Wong 1984), with targets that may be pairs of nodes.

It raises the dual of a target's set of ancestors along arcs of reduced cost 0, until the set holds
a root. Small cuts go first. A set that holds another live target waits for that one instead.
"""

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, frozen, ints
from distcover.basics.clock import Deadline
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.jit import kernel
from distcover.kernels.node_sets import NodeSets, store_set
from distcover.kernels.primitives import Heap, heap_pop, heap_push

_ARCS_PER_SLICE = 1_000_000
# A set keeps its turn until its cut is this much larger than the next one's.
_PATIENCE = 1.25

#: The targets, those at each node, which are live, and their queue.
_Waiting = tuple[Ints, Adjacency, Ints, Heap]
#: Three marks per node, the present cut, and the raised sets.
_Room = tuple[Ints, Ints, NodeSets]


def ascend(
    entering: Adjacency,
    reduced: Floats,
    roots: Flags,
    targets: Ints,
    deadline: Deadline,
    room_for_sets: int = 0,
) -> tuple[float, NodeSets]:
    """Lower `reduced` in place; return the dual's gain, and the raised sets while there is room.

    The gain is a valid dual value whenever the deadline stops the work.
    """
    n, count = len(roots), len(targets)
    if not count:
        return 0.0, NodeSets.empty()
    targets = frozen(ints(targets))
    queue = Heap(np.zeros(count), ints(np.arange(count)))
    waiting = targets, edges_at(n, targets[:, 0], targets[:, 1]), np.ones(count, np.int64), queue
    marks, raised = np.zeros((3, n), np.int64), NodeSets.room(room_for_sets, room_for_sets + 1)
    marks[2] = roots
    room = marks, np.empty(len(entering.edge), dtype=np.int64), raised
    gain, size, turn, sets = 0.0, count, 0, 0
    while size and not deadline.expired:
        gained, size, turn, sets = _ascend(entering, reduced, waiting, room, size, turn, sets)
        gain += gained
    return gain, raised.first(sets)


@kernel
def _ascend(
    arcs: Adjacency, reduced: Floats, queue: _Waiting, room: _Room, size: int, turn: int, sets: int
) -> tuple[float, int, int, int]:
    (start, tail, arc), (marks, cut, raised) = arcs, room
    targets, (target_start, partner, target_at), live, heap = queue
    inside, members, reached = marks[0], marks[1], marks[2]
    gain, work = 0.0, 0
    while size > 0 and work < _ARCS_PER_SLICE:
        target = heap.items[0]
        size = heap_pop(heap, size)
        turn += 1
        count = done = width = 0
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
                if raised.start[sets] + count < len(raised.nodes):
                    store_set(raised, sets, members, count)
                    sets += 1
                for place in range(width):
                    entry = cut[place]
                    reduced[arc[entry]] -= least
                    if reduced[arc[entry]] <= 0.0 and inside[tail[entry]] != turn:
                        inside[tail[entry]], members[count] = turn, tail[entry]
                        count += 1
    return gain, size, turn, sets
