"""The keywords and sections of a TSPLIB file, and what they say beside the distances."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from distcover.basics.arrays import Floats, Ints, first_places, ints, marked
from distcover.basics.names import Numbered
from distcover.conversion.columns import Column
from distcover.conversion.reading import Extra, Fields, Reading
from distcover.errors import InputError, quote, suggest
from distcover.formats.records import Records, check_count

#: What is read as the graph, or only describes it.
_GRAPH_KEYS = {
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "NODE_COORD_SECTION"),
    *("EDGE_WEIGHT_SECTION", "EDGE_DATA_SECTION", "DISPLAY_DATA_SECTION", "BEST_KNOWN"),
}
#: The keywords that a problem's parameter stands for.
_PARAMETERS = {"DISTANCE": "bound", "VEHICLES": "k", "SALESMEN": "k"}
_SHOWN_DEPOTS = 20


@dataclass
class TsplibFile:
    values: dict[str, str] = field(default_factory=dict)
    sections: dict[str, Records] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    #: The lines after EOF.
    rest: Records | None = None

    def choice(self, key: str, choices: list[str]) -> str:
        value = self.values.get(key, "").upper().partition(" ")[0]
        if value not in choices:
            cause = f"{key} {quote(value)} is not supported" if value else f"{key} is missing"
            raise InputError(cause, suggest(value, choices), place=self.places.get(key))
        return value

    def section(self, key: str) -> Records:
        if key not in self.sections:
            raise InputError(f"there is no {key}", "The file may be cut short: get it again.")
        return self.sections[key]

    def node_order(self, key: str, names: Numbered) -> Ints:
        """The line of each node, in a section that must have one for each."""
        lines, n = self.section(key), len(names)
        check_count(len(lines), n, "nodes", self.places.get("DIMENSION"))
        ids = lines.column(0, "node")
        nodes = ids.integers(names.first, names.first + n - 1) - names.first
        repeated = ~marked(n, first_places(nodes))
        ids.refuse(repeated, "appears twice", "Give every node its own number.")
        return np.argsort(nodes)


def split_file(records: Records) -> TsplibFile:
    file = TsplibFile()
    starts = np.flatnonzero(records.matches(r"^[a-z][a-z_]{2}")).tolist()
    for start, end in zip(starts, [*starts[1:], len(records)], strict=False):
        key, value = re.split(r"\s*:\s*|\s+|$", " ".join(records.row(start)), maxsplit=1)
        # TSPLIB's own files have `FIXED_EDGES :` for a section.
        is_section = key.upper().endswith("_SECTION") or (key.upper() == "FIXED_EDGES")
        key, body = key.upper(), records[start + 1 : end]
        if key == "EOF":
            file.rest = records[start + 1 :]
            break
        is_changed = key.startswith("EDGE_") and file.values.get(key, value) != value
        if key in file.places and (key == "DIMENSION" or is_section or is_changed):
            fix = "Keep one instance per file."
            raise InputError(f"there is a second {key}", fix, place=records.place(start))
        file.places[key] = records.place(start)
        if is_section and re.match(r"-?\d+ |\d+$", value) and key != "EDGE_WEIGHT_SECTION":
            fix = "Start its numbers on the next line."
            raise InputError(f"{key} has numbers on its own line", fix, place=records.place(start))
        if is_section:
            file.sections[key] = body
        elif file.sections and len(body):
            line = records[start : start + 1]
            line.refuse(np.ones(1, dtype=np.bool_), "A section holds only numbers.")
        else:
            file.values[key] = value
    return file


def node_list(words: Column, names: Numbered) -> Ints:
    """Node numbers from 0, and -1 for the file's own -1 that ends a list."""
    ids = words.integers(-1, names.first + len(names) - 1)
    words.refuse((ids >= 0) & (ids < names.first), "is out of range", "Nodes count from 1.")
    return np.where(ids < 0, -1, ids - names.first)


def routing_fields(file: TsplibFile, names: Numbered, reading: Reading) -> Fields:
    """Depots, service times and demands. Every other keyword and section is named as unused."""
    fields: Fields = {}
    if "DEMAND_SECTION" in file.sections or "DEPOT_SECTION" in file.sections:
        fields["listed"] = _depots_first(file, names, reading)
    unused = []
    for key in file.places:
        if key in ("SERVICE_TIME", "SERVICE_TIME_SECTION"):
            reading.extras.append(Extra(key, "service", "listed"))
            fields["listed_service"] = _service(file, names, reading)
        elif key in _PARAMETERS:
            reading.extras.append(Extra(key, _PARAMETERS[key], _plain(file.values[key])))
        elif key == "SCALE" and _plain(file.values[key]) != "1":
            reading.caveat("SCALE is unused, so the distances are not multiplied by it")
        elif key not in _GRAPH_KEYS and key not in ("DEPOT_SECTION", "SCALE"):
            unused.append(key)
    if file.rest and not file.rest.starts("eof").all():
        unused.append(f"the text after EOF ({file.rest.place(0)})")
    reading.unused(unused)
    if "DEMAND_SECTION" in file.sections:
        demands = _node_values(file, "DEMAND_SECTION", "demand", names, reading)
        fields["node_values"] = {"demand": demands}
    return fields


def _plain(number: str) -> str:
    with suppress(ValueError):
        return f"{float(number):.15g}"
    return number


def _service(file: TsplibFile, names: Numbered, reading: Reading) -> Floats:
    if "SERVICE_TIME_SECTION" in file.sections:
        return _node_values(file, "SERVICE_TIME_SECTION", "listed", names, reading)
    place = file.places["SERVICE_TIME"]
    try:
        column = Column.of("SERVICE_TIME", [file.values["SERVICE_TIME"]], lambda _: place)
        times = np.full(len(names), column.numbers(reading)[0])
    except InputError as error:
        reading.unreadable["listed"] = f"{place}: {error.cause}"
        return np.full(len(names), np.nan)
    times[_depots(file, names)] = 0.0  # The one time is that of each customer.
    return times


def _node_values(
    file: TsplibFile, key: str, name: str, names: Numbered, reading: Reading
) -> Floats:
    """A section of one number per node. A fault in it matters only if it is asked for."""
    lines, values = file.sections[key], np.full(len(names), np.nan)
    try:
        lines = lines[~lines.starts("-1")]
        lines.refuse(lines.widths != 2, "Give a node and one number.")
        ids = lines.column(0, "node")
        nodes = ids.integers(names.first, names.first + len(names) - 1) - names.first
        ids.refuse(~marked(len(nodes), first_places(nodes)), "appears twice", "Remove one.")
        values[nodes] = lines.column(1, key).numbers(reading)
    except InputError as error:
        reading.unreadable[name] = f"{error.place}: {error.cause}"
    return values


def _depots(file: TsplibFile, names: Numbered) -> Ints:
    if "DEPOT_SECTION" not in file.sections:
        return ints([])
    depots = node_list(file.sections["DEPOT_SECTION"].stream("depot"), names)
    return depots[depots >= 0]


def _depots_first(file: TsplibFile, names: Numbered, reading: Reading) -> Ints:
    """A routing instance lists all its nodes: the depots, then the customers."""
    depots = _depots(file, names)
    if len(depots) == 2 and file.sections["DEPOT_SECTION"].widths[0] == 2:
        reading.caveat("DEPOT_SECTION is read as two nodes, and not as one depot's x and y")
    if len(depots):
        roots = ",".join(names[depot] for depot in depots[:_SHOWN_DEPOTS].tolist())
        more = ",..." * (len(depots) > _SHOWN_DEPOTS)
        reading.extras.append(Extra("DEPOT_SECTION", "roots", roots + more))
    return np.append(depots, np.flatnonzero(~marked(len(names), depots)))
