"""The nodes' other columns: their numbers are kept, and a note names those that stay unused."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from distcover.basics.arrays import Floats
from distcover.conversion.columns import Column
from distcover.conversion.headers import is_label, is_pressing, names_a_duration
from distcover.conversion.numerals import is_number
from distcover.conversion.reading import Extra, Fields, Reading
from distcover.errors import InputError, quote


def node_value_fields(columns: Sequence[Column], reading: Reading) -> Fields:
    values: dict[str, Floats] = {}
    names = [column.name for column in columns]
    for column in sorted(columns, key=lambda column: not is_pressing(column.name)):
        name = column.name
        if not name or name in values or column.is_empty:
            continue
        is_duration = names_a_duration(name)
        if names.count(name) > 1:
            reading.unreadable[name] = f"{names.count(name)} columns are named {quote(name)}"
            values[name] = np.full(len(column), np.nan)
        elif is_duration or column.holds_numbers:
            values[name] = _numbers(column, reading)
        if is_duration or not is_label(name):
            parameter = "service" if name in values else ""
            reading.extras.append(Extra(quote(name), parameter, name, is_duration))
    return {"node_values": values}


def _numbers(column: Column, reading: Reading) -> Floats:
    """NaN for each cell that is no number. That matters only if the column is asked for."""
    try:
        return column.numbers(reading, allow_empty=True)
    except InputError as error:
        reading.unreadable[column.name] = f"{error.place}: {error.cause}"
    cells = pa.array([text if is_number(text) else "" for text in column.texts()], pa.string())
    with suppress(InputError):
        return replace(column, cells=cells).numbers(reading, allow_empty=True)
    return np.full(len(column), np.nan)
