"""OSMnx's GraphML as a street map, with minutes from its `travel_time` or from its tags."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, floats, ints
from distcover.basics.shapes import Shapes
from distcover.conversion.attributes import network_fields
from distcover.conversion.columns import Column
from distcover.conversion.directions import with_direction
from distcover.errors import Caveat, InputError, counted
from distcover.formats.graphml import parse_graphml
from distcover.formats.osm_rules import KEYS, Passage, passage, travel_mode
from distcover.formats.roads import Roads, minutes_at, unclear_tags_note
from distcover.formats.source import Source
from distcover.graph import Graph

#: The arcs already say which way a road may be used.
_TAGS = {key for key in KEYS if not key.startswith(("oneway", "junction"))}


def osmnx_roads(source: Source) -> Roads:
    travel, note = travel_mode(source.travel), source.reading.note
    parser = parse_graphml(source)
    edges, is_arc = parser.network.edges, np.array(parser.is_arc, dtype=np.bool_)
    if not edges or not all("length" in edge for edge in edges):
        fix = "Give GraphML as OSMnx saves it, or an OpenStreetMap extract."
        raise InputError("its edges need a 'length' in metres", fix)
    reading = replace(source.reading, weight=("length",))
    graph = Graph(**with_direction(network_fields(parser.network, reading), is_arc))
    if not graph.geographic or graph.coordinates is None or np.isnan(graph.coordinates).any():
        fix = "Save the graph before projecting it, or give an OpenStreetMap extract."
        raise InputError("its nodes need a longitude and a latitude", fix)
    rules = [_passage(edge, travel) for edge in edges]
    if closed := rules.count(None):
        note(f"{counted(closed, 'edge')} of the map are closed to travel by {travel}")
    if unclear := Counter(tag for rule in rules if rule for tag in rule.unclear):
        note(unclear_tags_note(unclear))
    if not any("highway" in edge for edge in edges):
        note("the map gives no class of road, so every road is taken for a residential one")
    closed_rule = Passage(np.nan, np.nan, False, False, ())
    values = floats([(rule or closed_rule)[:4] for rule in rules])
    minutes = minutes_at(values[:, 0], graph.weights[0, : len(edges)])
    if travel == "car" and all("travel_time" in edge for edge in edges):
        cells = [edge["travel_time"] for edge in edges]
        seconds = Column.of("travel_time", cells, parser.network.edge_place).weights(reading)
        minutes = np.where(np.isnan(minutes), np.nan, seconds / 60)
        note("driving times are the map's own 'travel_time', in seconds")
    if np.isnan(minutes).all():
        raise InputError(f"it has no road for travel by {travel}", "Give another --travel.")
    # `with_direction` adds the opposite of each undirected edge at the end.
    origins = np.append(np.arange(len(edges)), np.flatnonzero(~is_arc))[: graph.m]
    if not graph.directed and travel != "foot":
        note(Caveat("the map is undirected, so one-way streets are used both ways"))
    both_ways = travel == "foot" or not graph.directed
    return _paired(graph, minutes[origins], values[origins, 2:] > 0, both_ways)


def _passage(edge: Mapping[str, Any], travel: str) -> Passage | None:
    """OSMnx lists the values of the ways that it has merged, as in "['25 mph', '30 mph']"."""
    values = {
        key: re.findall(r"'([^']*)'", text) if text.startswith("[") else [text]
        for key, text in edge.items()
        if key in _TAGS
    }
    tags = {key: ";".join(items) for key, items in values.items()}
    highways = values.get("highway") or ["residential"]
    rules = [passage(tags | {"highway": highway}, travel) for highway in highways]
    usable = [rule for rule in rules if rule and not np.isnan(rule.forward)]
    return min(usable) if len(usable) == len(rules) else None


def _paired(graph: Graph, minutes: Floats, flags: Any, both_ways: bool) -> Roads:
    """An arc and the opposite one of the same shape are one road."""
    assert graph.coordinates is not None
    bends = graph.shapes or Shapes.empty(graph.m)
    arcs: list[int] = []
    back: list[float] = []
    unpaired: dict[tuple[int, int, bytes], int] = {}
    for arc in np.flatnonzero(~np.isnan(minutes)).tolist():
        tail, head = int(graph.tails[arc]), int(graph.heads[arc])
        if (road := unpaired.pop((head, tail, bends[arc][::-1].tobytes()), None)) is not None:
            back[road] = minutes[arc]
        else:
            unpaired[tail, head, bends[arc].tobytes()] = len(arcs)
            arcs.append(arc)
            back.append(minutes[arc] if both_ways else np.nan)
    chosen = ints(arcs)
    return Roads(
        graph.names,
        graph.coordinates,
        graph.tails[chosen],
        graph.heads[chosen],
        bends.take(chosen),
        graph.weights[0, chosen],
        np.array([minutes[chosen], back]),
        has_addresses=flags[chosen, 0],
        is_main=flags[chosen, 1],
    )
