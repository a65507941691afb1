"""Choose the weights among an input's columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from distcover.basics.names import HOPS, WEIGHT, find_weight
from distcover.conversion.columns import Column
from distcover.conversion.headers import may_name_a_weight, names_a_weight
from distcover.conversion.reading import Fields, Reading
from distcover.errors import InputError, placed, quote

_LISTED = 8


def weight_fields(
    columns: Sequence[Column],
    edges: int,
    reading: Reading,
    *,
    usual: str | None = None,
    place: str | None = None,
) -> Fields:
    """The weights that were asked for, or else the only plausible one.

    `usual` names the column that the format's convention prefers; `place` is the header's.
    """
    columns = [_not_hops(column, reading) for column in columns]
    chosen: list[Column | None]
    with placed(None, place):
        if reading.weight is None:
            chosen = [_default(columns, reading, usual)]
        else:
            places = (find_weight(name, [c.name for c in columns]) for name in reading.weight)
            chosen = [None if i is None else columns[i] for i in places]
    unit_name = WEIGHT if reading.weight is None else HOPS
    rows = [np.ones(edges) if column is None else column.weights(reading) for column in chosen]
    names = tuple(unit_name if column is None else column.name for column in chosen)
    return {"weights": np.array(rows), "weight_names": names}


def _not_hops(column: Column, reading: Reading) -> Column:
    if column.name.lower() != HOPS:
        return column
    reading.note(f"the weight '{HOPS}' is always 1, so that column is called '{HOPS}_column'")
    return replace(column, name=f"{HOPS}_column")


def _default(columns: Sequence[Column], reading: Reading, usual: str | None) -> Column | None:
    named = [column for column in columns if names_a_weight(column.name)]
    numeric = [c for c in columns if may_name_a_weight(c.name) and c.looks_numeric]
    plausible = (
        [column for column in columns if column.name == usual]
        or [column for column in named if column.looks_numeric]
        or named
        or numeric
    )
    if not plausible:
        unused = [column for column in columns if column.name and column.looks_numeric]
        hint = f"; --weight can pick {_listed(unused)}" if unused else ""
        reading.note(f"the graph has no weights, so every edge weighs 1{hint}")
        return None
    if len(plausible) > 1:
        raise InputError(
            f"several columns could be the weight: {_listed(plausible)}",
            f"Pick one or more with --weight, such as --weight {quote(plausible[0].name)}.",
        )
    column = plausible[0]
    if others := [other for other in numeric if other is not column]:
        reading.note(f"the weight is {quote(column.name)}; --weight can pick {_listed(others)}")
    elif not named:
        reading.note(f"the weight is {quote(column.name)}, the only column of numbers")
    return column


def _listed(columns: Sequence[Column]) -> str:
    more = ", ..." if len(columns) > _LISTED else ""
    return ", ".join(quote(column.name) for column in columns[:_LISTED]) + more
