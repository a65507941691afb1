"""Choose the weights among an input's columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from distcover.basics.names import HOPS, WEIGHT, find_weight
from distcover.conversion.columns import Column
from distcover.conversion.directions import direction_column
from distcover.conversion.headers import is_label, is_pressing, may_name_a_weight, names_a_weight
from distcover.conversion.reading import Fields, Reading, are_unused, listed
from distcover.errors import InputError, placed, quote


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
    direction = direction_column(columns, reading)
    others = [column for column in columns if column is not direction]
    if direction and reading.weight is None and _plausible(columns, usual) == [direction]:
        reading.differs_from(1)
    chosen: list[Column | None]
    with placed(None, place):
        if reading.weight is None:
            chosen = [_default(others, usual)]
        else:
            places = (find_weight(name, [c.name for c in columns]) for name in reading.weight)
            chosen = [None if i is None else columns[i] for i in places]
    unit_name = WEIGHT if reading.weight is None else HOPS
    rows = [np.ones(edges) if column is None else column.weights(reading) for column in chosen]
    names = tuple(unit_name if column is None else column.name for column in chosen)
    _note_choice(chosen, [c for c in others if all(c is not one for one in chosen)], reading, usual)
    return {"weights": np.array(rows), "weight_names": names}


def _not_hops(column: Column, reading: Reading) -> Column:
    if column.name.lower() != HOPS:
        return column
    reading.note(f"the weight '{HOPS}' is always 1, so that column is called '{HOPS}_column'")
    return replace(column, name=f"{HOPS}_column")


def _plausible(columns: Sequence[Column], usual: str | None) -> list[Column]:
    named = [column for column in columns if names_a_weight(column.name)]
    return (
        [column for column in columns if column.name == usual]
        or [column for column in named if len(named) > 1 and column.looks_numeric]
        or named
        or [c for c in columns if may_name_a_weight(c.name) and c.looks_numeric]
    )


def _default(columns: Sequence[Column], usual: str | None) -> Column | None:
    plausible = _plausible(columns, usual)
    if len(plausible) > 1:
        raise InputError(
            f"several columns could be the weight: {listed(_quoted(plausible))}",
            f"Pick one or more with --weight, such as --weight {quote(plausible[0].name)}.",
        )
    return plausible[0] if plausible else None


def _note_choice(
    chosen: Sequence[Column | None], others: list[Column], reading: Reading, usual: str | None
) -> None:
    """One line for the weight that was assumed and all the columns that are left."""
    others = sorted((c for c in others if c.name), key=lambda column: not is_pressing(column.name))
    is_unweighted = reading.weight is None and chosen[0] is None
    left = [c for c in others if is_unweighted or not is_label(c.name)]
    numeric = [column for column in left if column.holds_numbers]
    idle = [c for c in left if c not in numeric and not is_label(c.name) and not c.is_empty]
    clauses, is_guess = [], False
    if is_unweighted:
        clauses.append("the graph has no weights, so every edge weighs 1")
    elif reading.weight is None and (column := chosen[0]):
        is_guess = column.name != usual and not names_a_weight(column.name)
        if is_guess:
            clauses.append(f"the weight is {quote(column.name)}, the only likely column of numbers")
        elif numeric:
            clauses.append(f"the weight is {quote(column.name)}")
    if numeric:
        verb = "is" if len(numeric) == 1 else "are"
        clauses.append(f"--weight can pick {listed(_quoted(numeric))}, which {verb} unused")
    if idle:
        clauses.append(are_unused(_quoted(idle)))
    if clauses:
        (reading.caveat if is_guess else reading.note)("; ".join(clauses))


def _quoted(columns: Sequence[Column]) -> list[str]:
    return [quote(column.name) for column in columns]
