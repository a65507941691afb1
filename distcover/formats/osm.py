"""OpenStreetMap extracts, in PBF or XML. `osm_rules` says what their tags mean."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints
from distcover.basics.globe import metres_between
from distcover.basics.shapes import Shapes
from distcover.conversion.columns import Column
from distcover.conversion.reading import Fields
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, counted
from distcover.formats.catalog import OSM_SIGNATURE
from distcover.formats.osm_rules import KEYS, Passage, is_blocked, passage, travel_mode
from distcover.formats.roads import Roads, minutes_at, unclear_tags_note
from distcover.formats.source import Source

#: The points of all usable ways together.
MAX_ROAD_POINTS = 20_000_000

_PBF = re.compile(rb"(?s)\0\0..\n\tOSMHeader")
_DELETED = re.compile(rb"""action=["']delete""")
#: OpenStreetMap counts in these parts of a degree.
_PER_DEGREE = 1e7
_SMALLER = "Cut out a smaller area, as with `osmium extract`."


@dataclass
class _Ways:
    """The usable ways' node ids end to end, and how many each has."""

    nodes: "array[int]" = field(default_factory=lambda: array("q"))
    sizes: list[int] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)
    ferries: int = 0


def is_osm(source: Source) -> bool:
    """Recognise the usual extract without decoding it."""
    return bool(_PBF.match(source.raw) or re.match(OSM_SIGNATURE, source.raw[:4096]))


def read_osm(source: Source) -> Fields:
    fields = osm_roads(source).fields()
    source.reading.note(
        f"travel is by {travel_mode(source.travel)} on free roads: "
        "traffic and turn restrictions are not modelled"
    )
    named = zip(fields["weight_names"], fields["weights"], strict=True)
    columns = [Column.of(name, values, lambda arc: f"arc {arc + 1}") for name, values in named]
    return fields | weight_fields(columns, len(fields["tails"]), source.reading, usual="minutes")


def osm_roads(source: Source) -> Roads:
    """The roads that are open to the source's mode of travel."""
    travel = travel_mode(source.travel)
    try:
        content = _content(source)
        ways = _usable_ways(content, travel)
        ids, nodes = np.unique(ints(ways.nodes), return_inverse=True)
        places, blocked = _places(content, ids, travel)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # osmium's errors share no narrower class.
        cause = f"it is not a readable OpenStreetMap extract ({str(error)[:120]})"
        raise InputError(cause, "It may be cut short: download it again.") from None
    roads = _roads(ways, ids, nodes, places, blocked)
    if roads is None:
        fix = "Download the area with its highways and their nodes, or give another --travel."
        raise InputError(f"it has no road for travel by {travel}", fix)
    note = source.reading.note
    if missing := int(np.isnan(places[:, 0]).sum()):
        note(f"the map lacks {counted(missing, 'point')} of its roads, which end there")
    if ways.ferries:
        note(f"ferries are not used; the map has {ways.ferries:,}")
    if unclear := Counter(tag for way in ways.passages for tag in way.unclear):
        note(unclear_tags_note(unclear))
    return roads


def _content(source: Source) -> Any:
    from osmium.io import FileBuffer

    if _PBF.match(source.raw):
        return FileBuffer(source.raw, "pbf")
    # Large extracts are plain UTF-8, and need no second copy.
    is_plain = source.raw.startswith(b"<") and source.raw[1:2] != b"\0"
    text = source.raw if is_plain else re.sub(rb"\A\s*(<\?xml[^>]*>)?", b"", source.data)
    if b"<osmChange" in text[:1000] or _DELETED.search(text):
        cause = "it holds an editor's changes, and not only a map"
        raise InputError(cause, "Download an extract, or purge the deleted objects and save it.")
    return FileBuffer(text, "osm")


def _usable_ways(content: Any, travel: str) -> _Ways:
    import osmium

    ways, seen = _Ways(), dict[int, int]()
    rules: dict[tuple[tuple[str, str], ...], Passage | None] = {}
    tagged = osmium.filter.KeyFilter("highway", "route")
    found: Any = osmium.FileProcessor(content, osmium.osm.WAY).with_filter(tagged)
    for way in found:
        # Extracts that were joined hold the ways on their border twice.
        if way.id in seen:
            if seen[way.id] != way.version:
                cause = f"way {way.id} is there in several versions"
                raise InputError(cause, "Use an extract without history.")
            continue
        seen[way.id] = way.version
        tags = tuple((key, value) for key, value in way.tags if key in KEYS)
        if tags not in rules:
            rules[tags] = passage(dict(tags), travel)
        if (rule := rules[tags]) is None:
            ways.ferries += way.tags.get("route") == "ferry"
        elif len(nodes := [node.ref for node in way.nodes]) > 1 and way.visible:
            ways.nodes.extend(nodes)
            ways.sizes.append(len(nodes))
            ways.passages.append(rule)
            if len(ways.nodes) > MAX_ROAD_POINTS:
                cause = f"its roads have more than the limit of {MAX_ROAD_POINTS:,} points"
                raise InputError(cause, _SMALLER)
    return ways


def _places(content: Any, ids: Ints, travel: str) -> tuple[Floats, Flags]:
    """Each node's (longitude, latitude), NaN if the file lacks it, and whether it blocks the way.

    The nodes get a pass of their own, because Overpass may list them after the ways.
    """
    import osmium

    nodes: Any = osmium.FileProcessor(content, osmium.osm.NODE)
    if len(ids) and ids[0] < 0:
        # An editor's new nodes have negative ids, which osmium's tables cannot hold.
        table: Any = {n.id: osmium.osm.Location(n.lon, n.lat) for n in nodes if n.location.valid()}
    else:
        table = osmium.index.create_map("flex_mem")
        nodes = nodes.with_filter(store := osmium.NodeLocationsForWays(table))
    nodes = nodes.with_filter(osmium.filter.KeyFilter("barrier"))
    blocked = [node.id for node in nodes if is_blocked(dict(node.tags), travel)]
    if not isinstance(table, dict):
        # The table sorts itself on meeting a way, and cannot be searched before.
        osmium.apply(osmium.io.FileBuffer(b"w1\n", "opl"), store)
    places = np.fromiter(_axes(table, ids), np.float64, 2 * len(ids)).reshape(-1, 2) / _PER_DEGREE
    places[(np.abs(places) > (180, 90)).any(axis=1)] = np.nan
    return places, np.isin(ids, ints(blocked))


def _axes(table: Any, ids: Ints) -> Iterator[float]:
    for node in ids.tolist():
        try:
            place = table[node]
        except KeyError:
            yield from (np.nan, np.nan)
        else:
            yield place.x
            yield place.y


def _roads(ways: _Ways, ids: Ints, nodes: Ints, places: Floats, blocked: Flags) -> Roads | None:
    """Cut the ways at junctions and barriers. `nodes` numbers their points, end to end."""
    owners = np.repeat(np.arange(len(ways.sizes)), ways.sizes)
    moves = np.ones(len(nodes), dtype=np.bool_)
    moves[1:] = (nodes[1:] != nodes[:-1]) | (owners[1:] != owners[:-1])
    nodes, owners = nodes[moves], owners[moves]
    known = ~np.isnan(places[nodes, 0])
    steps = np.flatnonzero((owners[1:] == owners[:-1]) & known[1:] & known[:-1])
    if not len(steps):
        return None
    is_junction = ((np.bincount(nodes) > 1) | blocked)[nodes]
    opens = np.flatnonzero(is_junction[steps] | (np.diff(steps, prepend=-2) > 1))
    firsts, lasts = steps[opens], steps[np.append(opens[1:], len(steps)) - 1] + 1
    points = places[nodes]
    metres = np.add.reduceat(metres_between(points[steps], points[steps + 1]), opens)
    # Shapes 0, 2, 4, ... lie strictly between a road's ends; the others are never taken.
    inner = Shapes(points, np.column_stack((firsts + 1, lasts)).ravel())
    names, junctions, (tails, heads) = _junctions(ids, nodes[np.stack((firsts, lasts))], blocked)
    rules = floats([way[:4] for way in ways.passages])[owners[firsts]].T
    return Roads(
        names,
        places[junctions],
        tails,
        heads,
        inner.take(2 * np.arange(len(firsts))),
        metres,
        minutes_at(rules[:2], metres),
        has_addresses=rules[2] > 0,
        is_main=rules[3] > 0,
    )


def _junctions(ids: Ints, ends: Ints, blocked: Flags) -> tuple[list[str], Ints, Ints]:
    """Their names and nodes, and the ends renumbered. A barrier is a junction for each side."""
    sides = np.where(blocked[ends], np.arange(ends.size).reshape(ends.shape), 0)
    keys, numbers = np.unique(ends * ends.size + sides, return_inverse=True)
    junctions = keys // ends.size
    names = list(map(str, ids[junctions].tolist()))
    for copy in np.flatnonzero(junctions[1:] == junctions[:-1]) + 1:
        names[copy] += f"/{copy - np.searchsorted(junctions, junctions[copy]) + 1}"
    return names, junctions, ints(numbers).reshape(ends.shape)
