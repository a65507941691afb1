"""SteinLib's STP format, which PACE 2018 also uses."""

import numpy as np

from distcover.basics.arrays import Ints
from distcover.basics.names import WEIGHT, Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.directions import with_direction
from distcover.conversion.reading import Extra, Fields, Reading, are_unused
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, quote
from distcover.formats.records import Records, check_count
from distcover.formats.source import Source

#: The sections that change no answer.
_HARMLESS = ("comment", "comments", "tree decomposition")


def read_stp(source: Source) -> Fields:
    sections = _sections(Records.of(source.data), source.reading)
    if "graph" not in sections:
        raise InputError("there is no SECTION Graph", "Check that this is an STP file.")
    fields = _graph(sections["graph"], source.reading)
    n = len(fields["names"])
    if "terminals" in sections:
        fields["listed"] = _terminals(sections["terminals"], n, source.reading)
    if "coordinates" in sections:
        lines = sections["coordinates"]
        fields["coordinates"] = lines[lines.starts("dd", "ddd")].coordinates(1, n, source.reading)
    return fields


def _sections(records: Records, reading: Reading) -> dict[str, Records]:
    """Each section's lines, by its name in lower case."""
    starts = np.flatnonzero(records.starts("section")).tolist()
    stops = np.flatnonzero(records.starts("section", "end", "eof"))
    sections, unused = {}, []
    for start in starts:
        name = " ".join(records.row(start)[1:]).lower()
        following = np.searchsorted(stops, start, side="right")
        if following == len(stops):
            fix = "The file may be cut short: get it again, or add END."
            raise InputError("the section has no END", fix, place=records.place(start))
        if name in ("graph", "terminals", "coordinates"):
            if name in sections:
                cause, fix = f"there is a second SECTION {name}", "Keep one instance per file."
                raise InputError(cause, fix, place=records.place(start))
            sections[name] = records[start + 1 : int(stops[following])]
        elif name not in _HARMLESS and stops[following] > start + 1:
            unused.append(f"SECTION {quote(' '.join(records.row(start)[1:]))}")
    if unused:
        reading.caveat(are_unused(unused))
    return sections


def _graph(section: Records, reading: Reading) -> Fields:
    stated = section.stated("nodes")
    if stated is None:
        raise InputError("SECTION Graph has no line 'Nodes'", "Add the number of nodes.")
    n = stated[0]
    check_size(nodes=n, place=stated[1])
    known = section.starts("e", "a", "nodes", "edges", "arcs", "obstacles")
    section.refuse(~known, "An edge is written 'E 1 2 10'.")
    for key, letter in (("edges", "e"), ("arcs", "a")):
        if stated := section.stated(key):
            check_size(edges=stated[0], place=stated[1])
            check_count(int(section.starts(letter).sum()), stated[0], key, stated[1])
    links = section[section.starts("e", "a")]
    links.refuse(links.widths > 4, "An edge is written 'E 1 2 10'.")
    columns = [links.column(3, WEIGHT)] if (links.widths > 3).any() or not len(links) else []
    fields = {"names": Numbered(n, 1), "tails": links.nodes(1, n), "heads": links.nodes(2, n)}
    return with_direction(fields | weight_fields(columns, len(links), reading), links.starts("a"))


def _terminals(section: Records, n: int, reading: Reading) -> Ints:
    known = section.starts("t", "tp", "terminals", "root", "rootp")
    section.refuse(~known, "A terminal is written 'T 1'.")
    terminals = section[section.starts("t", "tp")].nodes(1, n)
    if stated := section.stated("terminals"):
        check_count(len(terminals), stated[0], "terminals", stated[1])
    if section.starts("tp").any():
        reading.caveat("the terminals' prizes (TP) are unused, so none may be left out")
    roots = section[section.starts("root", "rootp")].nodes(1, n)
    if len(roots):
        reading.extras.append(Extra("the file's Root", "root", str(roots[0] + 1)))
    if len(terminals):
        reading.extras.append(Extra("SECTION Terminals", "terminals", "listed"))
    return np.concatenate((roots[~np.isin(roots, terminals)], terminals))
