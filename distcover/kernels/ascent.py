"""Dual ascent for out-trees (Wong 1984), with targets that may be pairs of nodes.

It raises the dual of a target's set of ancestors along arcs of reduced cost 0, until the set holds
a root. Small cuts go first. A set that holds another live target waits for that one instead.
"""

import numpy as np

from distcover.arrays import Flags, Floats, Ints, frozen, ints
from distcover.clock import Deadline
from distcover.kernels.adjacency import Adjacency, edges_at
from distcover.kernels.cuts import NodeSets
from distcover.kernels.jit import kernel
from distcover.kernels.primitives import heap_pop, heap_push

_ARCS_PER_SLICE = 5_000_000
# A set keeps its turn until its cut is this much larger than the next one's.
_PATIENCE = 1.25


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
    keys, items = np.zeros(count), ints(np.arange(count))
    live, reached = np.ones(count, dtype=np.int64), ints(roots).copy()
    scratch, cut = np.zeros((2, n), dtype=np.int64), np.empty(len(entering.edge), dtype=np.int64)
    start, nodes = (np.zeros(room_for_sets + 1, dtype=np.int64) for _ in range(2))
    at_node = edges_at(n, targets[:, 0], targets[:, 1])
    gain, size, turn, sets = 0.0, count, 0, 0
    while size and not deadline.expired:
        gained, size, turn, sets = _ascend(
            *entering, reduced, reached, targets, *at_node, live,
            keys, items, size, scratch, cut, turn, start, nodes, sets,
        )  # fmt: skip
        gain += gained
    return gain, NodeSets(start[: sets + 1].copy(), nodes[: start[sets]].copy())


@kernel
def _ascend(
    start: Ints, tail: Ints, arc: Ints, reduced: Floats, reached: Ints, targets: Ints,
    target_start: Ints, partner: Ints, target_at: Ints, live: Ints,
    keys: Floats, items: Ints, size: int, scratch: Ints, cut: Ints, turn: int,
    set_start: Ints, set_nodes: Ints, sets: int,
) -> tuple[float, int, int, int]:  # fmt: skip
    inside, members = scratch[0], scratch[1]
    gain, work = 0.0, 0
    while size > 0 and work < _ARCS_PER_SLICE:
        target = items[0]
        size = heap_pop(keys, items, size)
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
            elif size > 0 and width > _PATIENCE * keys[0]:
                size = heap_push(keys, items, size, float(width), target)
                break
            else:
                gain += least
                if set_start[sets] + count < len(set_nodes):
                    for place in range(count):
                        set_nodes[set_start[sets] + place] = members[place]
                    set_start[sets + 1] = set_start[sets] + count
                    sets += 1
                for place in range(width):
                    entry = cut[place]
                    reduced[arc[entry]] -= least
                    if reduced[arc[entry]] <= 0.0 and inside[tail[entry]] != turn:
                        inside[tail[entry]], members[count] = turn, tail[entry]
                        count += 1
    return gain, size, turn, sets
