"""Count and cut the trees of a forest, and cut a walk, under weight limits.

A forest comes as rows with parents first: `above` is each row's parent row, or -1, and `costs`
the cost of the edge up to it. An edge dearer than `longest` counts as absent.
"""

from distcover.arrays import Floats, Ints
from distcover.kernels.jit import kernel


@kernel
def count_needed(
    above: Ints, costs: Floats, cheapest_first: Ints, longest: float, bound: float,
    top: Ints, trees: Ints, totals: Floats,
) -> int:  # fmt: skip
    """Add up, over the components, the least j whose lightest j-tree forest weighs <= j * bound."""
    for row in range(len(above)):
        top[row] = top[above[row]] if above[row] >= 0 and costs[row] <= longest else row
        trees[row], totals[row] = 0, 0.0
        trees[top[row]] += 1
    needed = len(above)
    for row in cheapest_first:
        if costs[row] > longest:
            break
        component = top[row]
        if totals[component] + costs[row] <= (trees[component] - 1) * bound:
            totals[component] += costs[row]
            trees[component] -= 1
            needed -= 1
    return needed


@kernel
def split_forest(
    above: Ints, costs: Floats, longest: float, size: float, merged_size: float,
    work: Ints, bag: Floats, piece: Ints, top: Ints, weight: Floats,
) -> int:  # fmt: skip
    """Cut off bags of edges, bottom-up, as they reach `size`; return the number of pieces.

    `piece` gets the piece of each row's edge, or of its leftover where a tree ends. A leftover
    joins a piece that it touches if the two weigh at most `merged_size`. `work` starts at -1.
    """
    joins, newest, touching = work[0], work[1], work[2]
    count = 0
    for row in range(len(above) - 1, -1, -1):
        if newest[row] >= 0:
            joins[newest[row]] = row
        parent, near = above[row], touching[row]
        if parent < 0 or costs[row] > longest:
            if near >= 0 and weight[near] + bag[row] <= merged_size:
                piece[row] = near
                weight[near] += bag[row]
            else:
                piece[row], top[count], weight[count] = count, row, bag[row]
                count += 1
            continue
        branch = bag[row] + costs[row]
        if branch < size:
            if newest[parent] >= 0:
                joins[newest[parent]] = row
            branch += bag[parent]
            newest[parent], bag[parent] = row, branch
            if near >= 0:
                touching[parent] = near
            if branch < size:
                continue
            newest[parent], bag[parent] = -1, 0.0
        piece[row], top[count], weight[count], touching[parent] = count, parent, branch, count
        count += 1
    for row in range(len(above)):
        if joins[row] >= 0:
            piece[row] = piece[joins[row]]
    return count


@kernel
def pack_forest(
    above: Ints, costs: Floats, limit: float, work: Ints, bag: Floats, piece: Ints, top: Ints
) -> int:
    """Fill bags of edges up to the limit, bottom-up; return the number of pieces.

    When a branch does not fit its parent's bag, the heavier of the two bags becomes a piece.
    `piece` gets the piece of each row's edge, or -1 if none needs it. `work` starts at -1.
    """
    joins, newest = work[0], work[1]
    count = 0
    for row in range(len(above) - 1, -1, -1):
        parent, branch = above[row], bag[row] + costs[row]
        overflows = parent < 0 or bag[parent] + branch > limit
        alone = overflows and (parent < 0 or branch > limit or bag[row] >= bag[parent])
        piece[row] = -1
        if overflows:
            closed = row if alone else parent
            if newest[closed] >= 0:
                piece[newest[closed]] = count
            top[count], newest[closed], bag[closed] = closed, -1, 0.0
            count += 1
        if not alone:
            for holder in (row, parent):
                if newest[holder] >= 0:
                    joins[newest[holder]] = row
            newest[parent] = row
            bag[parent] += branch
    for row in range(len(above)):
        if joins[row] >= 0:
            piece[row] = piece[joins[row]]
    return count


@kernel
def cut_legs(
    weights: Floats, leg_ends: Ints, forced: Ints, limits: Floats, sums: Floats, cut: Ints
) -> None:
    """Mark the legs to drop so that the stretches between them stay within their limits.

    Leg i is the steps before `leg_ends[i]`; leg 0 is forced. Stretch j has the limits of row j,
    or of the last row. The sums are compensated, so a million steps cannot drift past a limit.
    """
    stretch, step = -1, 0
    for leg in range(len(leg_ends)):
        cut[leg] = forced[leg]
        for kind in range(len(weights)):
            total, error = sums[0, kind], sums[1, kind]
            for place in range(step, leg_ends[leg]):
                term = weights[kind, place] - error
                error = (total + term - total) - term
                total += term
            sums[0, kind], sums[1, kind] = total, error
            if not forced[leg] and total > limits[min(stretch, len(limits) - 1), kind]:
                cut[leg] = 1
        step = leg_ends[leg]
        if cut[leg]:
            stretch += 1
            for kind in range(len(weights)):
                sums[0, kind] = sums[1, kind] = 0.0
