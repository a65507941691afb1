"""Saved replies of OSRM's table service, and of Google's Distance Matrix and Routes services."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from distcover.basics.arrays import Floats
from distcover.basics.names import Numbered
from distcover.conversion.columns import Column
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, counted, placed, quote
from distcover.formats.json_text import parse_json
from distcover.formats.source import Source

MAX_PLACES = 5_000
UNITS = {
    "duration": "seconds",
    "duration_in_traffic": "seconds",
    "static_duration": "seconds",
    "distance": "metres",
}
_SAME_PLACES = "Ask for the matrix between all the places, in one order."
_AS_SAVED = "Save the service's reply as it came."
#: The statuses by which Google says that it looked, and found no route.
_NO_ROUTE = ("ZERO_RESULTS", "ROUTE_NOT_FOUND")

#: Each measure's cells as text, row by row, with None where there is no route.
Cells = dict[str, list[str | None]]


@dataclass(frozen=True)
class TravelMatrix:
    #: Google's addresses if they differ, and otherwise the numbers from 0, in the request's order.
    names: Sequence[str]
    #: A square table for each key of `UNITS` in the reply, with NaN where there is no route.
    tables: dict[str, Floats]
    #: One (longitude, latitude) per place, if the reply has them.
    coordinates: Floats | None
    notes: tuple[str, ...]


def read_travel_matrix(path: str | PathLike[str]) -> TravelMatrix:
    """A saved reply by itself. Row i, column j of a table is the way from place i to place j."""
    with placed(path):
        return _matrix(Source(Path(path)))


def read_travel_graph(source: Source) -> Fields:
    matrix, reading = _matrix(source), source.reading
    names, n = matrix.names, len(matrix.names)
    if reading.weight:  # OSRM's own keys are plurals.
        plural = {f"{key}s": key for key in UNITS}
        reading.weight = tuple(plural.get(name.lower(), name) for name in reading.weight)
    asked = [key for key in matrix.tables if key in map(str.lower, reading.weight or ())]
    tables = [matrix.tables[key] for key in asked or list(matrix.tables)[:1]]
    exists = ~np.isnan(tables).any(axis=0) & ~np.eye(n, dtype=np.bool_)
    directed = not all(np.array_equal(table, table.T, equal_nan=True) for table in tables)
    tails, heads = np.nonzero(exists if directed else np.triu(exists))
    columns = [
        Column.of(key, table[tails, heads], lambda edge: _way(tails[edge], heads[edge]))
        for key, table in matrix.tables.items()
    ]
    fields = weight_fields(columns, len(tails), reading, usual=columns[0].name)
    for name in fields["weight_names"]:
        if name in UNITS:
            reading.note(f"{name} is in {UNITS[name]}")
    if missing := n * (n - 1) - int(exists.sum()):
        reading.note(f"the service found no route for {counted(missing, 'pair')} of places")
    return fields | {
        "names": names,
        "tails": tails,
        "heads": heads,
        "directed": directed,
        "coordinates": matrix.coordinates,
        "geographic": matrix.coordinates is not None,
    }


def _matrix(source: Source) -> TravelMatrix:
    reply, reading = parse_json(source.data), source.reading
    names: Sequence[str] | None = None
    coordinates = None
    if isinstance(reply, list):
        n, cells = _routes(reply)
    elif not isinstance(reply, dict):
        raise InputError("it is no reply of a matrix service", _AS_SAVED)
    elif (status := reply.get("code", reply.get("status", "Ok"))) not in ("Ok", "OK"):
        reason = reply.get("message", reply.get("error_message", "it gave no reason"))
        raise InputError(f"the service answered {quote(status)}: {quote(reason)}", "Ask it again.")
    elif "rows" in reply:
        n, cells = _distance_matrix(reply)
        names = _addresses(reply, n)
    else:
        n, cells = _osrm(reply, reading)
        coordinates = _locations(reply, n)
    tables = {key: _table(key, cells[key], n) for key in UNITS if any(cells.get(key, ()))}
    if not tables:
        raise InputError("the reply holds no durations or distances", _AS_SAVED)
    return TravelMatrix(names or Numbered(n), tables, coordinates, tuple(reading.notes))


def _way(start: int, end: int) -> str:
    return f"from place {start} to {end}"


def _table(key: str, cells: list[str | None], n: int) -> Floats:
    column = Column(key, pa.array(cells, pa.string()), lambda cell: _way(*divmod(cell, n)))
    return column.weights(Reading(decimal="."), allow_empty=True).reshape(n, n)


def _text(value: Any) -> str | None:
    """A cell as text; what is no number is then refused with its place."""
    return None if value is None else ascii(value).strip("'")


def _square(rows: Any, what: str) -> int:
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{what} is not a list of rows", _AS_SAVED)
    _check_places(len(rows))
    for row in rows:
        if len(row) != len(rows):
            cause = (
                f"there are {counted(len(rows), 'origin')} but {counted(len(row), 'destination')}"
            )
            raise InputError(cause, _SAME_PLACES)
    return len(rows)


def _check_places(n: int) -> None:
    if n > MAX_PLACES:
        cause = f"{n:,} places are more than the limit of {MAX_PLACES:,}"
        raise InputError(cause, "Save the matrix as a CSV table.")


def _osrm(reply: dict[str, Any], reading: Reading) -> tuple[int, Cells]:
    tables = {key: reply[f"{key}s"] for key in UNITS if reply.get(f"{key}s") is not None}
    sizes = {_square(rows, f"{key}s") for key, rows in tables.items()}
    if len(sizes) != 1:
        raise InputError("there is no one table of 'durations' or 'distances'", _AS_SAVED)
    if isinstance(guessed := reply.get("fallback_speed_cells"), list) and guessed:
        reading.caveat(f"OSRM estimated {counted(len(guessed), 'cell')} as the crow flies")
    cells = {key: [_text(cell) for row in rows for cell in row] for key, rows in tables.items()}
    return sizes.pop(), cells


def _locations(reply: dict[str, Any], n: int) -> Floats | None:
    try:
        sources, targets = (
            np.array([item["location"] for item in reply[key]], dtype=np.float64).reshape(n, 2)
            for key in ("sources", "destinations")
        )
    except (KeyError, TypeError, ValueError):
        return None
    if not np.array_equal(sources, targets):
        raise InputError("the sources are not the destinations", _SAME_PLACES)
    return sources if (np.abs(sources) <= (360, 90)).all() else None


def _distance_matrix(reply: dict[str, Any]) -> tuple[int, Cells]:
    rows: list[Any] = reply["rows"] if isinstance(reply["rows"], list) else [None]
    rows = [row.get("elements") if isinstance(row, dict) else None for row in rows]
    n = _square(rows, "'rows'")
    cells: Cells = {key: [] for key in UNITS}
    for i, element in enumerate(element for row in rows for element in row):
        status = element.get("status", "OK") if isinstance(element, dict) else None
        if status not in ("OK", *_NO_ROUTE):
            fix = "Correct the address, and ask again."
            raise InputError(f"the status is {quote(status)}", fix, place=_way(*divmod(i, n)))
        for key, values in cells.items():
            measure = element.get(key)
            values.append(_text(measure.get("value") if isinstance(measure, dict) else measure))
    return n, cells


def _addresses(reply: dict[str, Any], n: int) -> list[str] | None:
    origins = reply.get("origin_addresses", reply.get("originAddresses"))
    if origins != reply.get("destination_addresses", reply.get("destinationAddresses", origins)):
        raise InputError("the origins are not the destinations", _SAME_PLACES)
    if not isinstance(origins, list) or not all(isinstance(name, str) for name in origins):
        return None
    names = [name.strip().encode(errors="replace").decode() for name in origins]
    return names if all(names) and len(set(names)) == len(names) == n else None


def _routes(elements: list[Any]) -> tuple[int, Cells]:
    """The Routes service sends its elements in any order, and leaves out a field that is 0."""
    found: dict[tuple[int, int], dict[str, Any]] = {}
    for number, element in enumerate(elements, 1):
        place = f"element {number}"
        if not isinstance(element, dict):
            fix = "Give a reply of a matrix service; for a floor, give --format floor."
            raise InputError("it is not an object", fix, place=place)
        ends = [str(element.get(key, "0")) for key in ("originIndex", "destinationIndex")]
        status = element.get("error") or element.get("status")
        if isinstance(status, dict) and status.get("code", "0") != "0":
            cause = f"the service answered {quote(status.get('message', status['code']))}"
            raise InputError(cause, "Ask it again.", place=place)
        if not all(end.isdecimal() and len(end) < 10 for end in ends) or (
            found.setdefault((int(ends[0]), int(ends[1])), element) is not element
        ):
            fix = "Ask for the fields originIndex and destinationIndex."
            raise InputError("it has no pair of indices of its own", fix, place=place)
    n = 1 + max(map(max, found), default=0)
    _check_places(n)
    if len(found) != n * n:
        raise InputError(f"there are {len(found):,} elements for {n:,} places", _SAME_PLACES)
    ordered = [found[pair] for pair in sorted(found)]
    keys = {
        "duration": "duration",
        "static_duration": "staticDuration",
        "distance": "distanceMeters",
    }
    return n, {
        key: [_measure(element, field) for element in ordered]
        for key, field in keys.items()
        if any(field in element for element in ordered)
    }


def _measure(element: dict[str, Any], field: str) -> str | None:
    if element.get("condition") in _NO_ROUTE:
        return None
    if field not in element:
        is_found = element.get("condition") == "ROUTE_EXISTS" or "duration" in element
        return "0" if is_found and field == "distanceMeters" else None
    return str(_text(element[field])).removesuffix("s")
