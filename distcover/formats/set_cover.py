"""OR-Library set cover instances, as directed tree covers.

The reduction is from section 2.1 of Nguyen's paper on directed tree cover. `root` has an arc to
each set `s1`, `s2`, ..., at the set's cost. A set has a free arc to each of its elements `e1`,
`e2`, ..., and an element has one to its own leaf `f1`, `f2`, ..., which forces it into the tree.
"""

import numpy as np

from distcover.basics.arrays import Ints, ints, marked
from distcover.basics.size_limits import MAX_EDGES, check_size
from distcover.conversion.columns import Column
from distcover.conversion.matrices import single_weight
from distcover.conversion.reading import Extra, Fields
from distcover.errors import InputError
from distcover.formats.records import Records, check_count, count
from distcover.formats.source import Source


def read_set_cover(source: Source) -> Fields:
    words = Records.of(source.data).stream("number")
    if len(words) < 2:
        raise InputError("there is no header", "Start with the numbers of rows and columns.")
    place = words.place(0)
    elements = count(words.text(0), "the row count", place)
    sets = count(words.text(1), "the column count", place)
    check_size(nodes=1 + sets + 2 * elements, place=place)
    costs = words.part(2, sets, "cost").weights(source.reading)
    check_count(len(costs), sets, "costs", place)
    holders, members = _memberships(words.part(2 + sets, None, "column"), elements, sets, place)
    source.reading.extras.append(Extra("the root of the reduction", "root", "root"))
    element_nodes = 1 + sets + np.arange(elements)
    sizes = ("s", sets), ("e", elements), ("f", elements)
    return {
        "names": ["root", *(f"{letter}{i + 1}" for letter, size in sizes for i in range(size))],
        "tails": np.concatenate((np.zeros(sets), holders, element_nodes)),
        "heads": np.concatenate(
            (1 + np.arange(sets), element_nodes[members], element_nodes + elements)
        ),
        "directed": True,
    } | single_weight(np.append(costs, np.zeros(len(holders) + elements)), source.reading)


def _memberships(words: Column, elements: int, sets: int, header: str) -> tuple[Ints, Ints]:
    """The set, from 1, and the element, from 0, of each membership."""
    numbers = words.integers(0, MAX_EDGES)
    starts: list[int] = []
    position = 0
    while position < len(numbers) and position + numbers[position] < len(numbers):
        if not numbers[position]:
            cause = f"no column covers row {len(starts) + 1}"
            raise InputError(cause, "Remove the row.", place=words.place(position))
        starts.append(position)
        position += 1 + int(numbers[position])
    check_count(len(starts), elements, "rows", header)
    if position < len(numbers):
        raise words.error(position, "follows the last row", "Correct the header.")
    is_set = ~marked(len(numbers), starts)
    outside = is_set & ((numbers < 1) | (numbers > sets))
    words.refuse(outside, "is out of range", f"The columns are 1 to {sets}.")
    return numbers[is_set], ints(np.repeat(np.arange(elements), numbers[ints(starts)]))
