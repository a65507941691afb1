"""A street map as the graph of a plan, with a node of its own for each address."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from distcover.basics.arrays import Flags, Floats, Ints, ints, marked
from distcover.basics.globe import metres_between
from distcover.basics.shapes import Shapes
from distcover.errors import InputError
from distcover.formats.catalog import FORMATS
from distcover.formats.detection import detect_format
from distcover.formats.osm import osm_roads
from distcover.formats.osmnx import osmnx_roads
from distcover.formats.roads import Roads
from distcover.formats.source import Source
from distcover.graph import Graph
from distcover.plan.placing import Spots
from distcover.plan.reach import Reach


def read_roads(source: Source) -> Roads:
    found = detect_format(source)
    if found not in (FORMATS["osm"], FORMATS["graphml"]):
        fix = "Give an OpenStreetMap extract or OSMnx GraphML; a table of minutes is --matrix."
        raise InputError("it is not a street map", fix)
    return osm_roads(source) if found is FORMATS["osm"] else osmnx_roads(source)


def street_graph(roads: Roads, spots: Spots, ids: list[str]) -> Graph:
    """Its first nodes are the addresses, in order. It leaves out roads that no route can need."""
    spliced = _spliced(roads, spots)
    addresses = len(roads.names) + np.arange(len(ids))
    near = _within_reach(spliced, addresses)
    kept = spliced.only(near[spliced.tails] & near[spliced.heads])
    order = np.append(addresses, np.flatnonzero(near[: len(roads.names)]))
    numbers = np.zeros(len(near), dtype=np.int64)
    numbers[order] = np.arange(len(order))
    prefix = "junction "
    while any(name.startswith(prefix) for name in ids):
        prefix = "_" + prefix
    names = ids + [f"{prefix}{roads.names[node]}" for node in order[len(ids) :].tolist()]
    kept = replace(kept, tails=numbers[kept.tails], heads=numbers[kept.heads])
    kept = replace(kept, names=names, coordinates=kept.coordinates[order])
    return Graph(**kept.fields()).with_weights("minutes")


def _spliced(roads: Roads, spots: Spots) -> Roads:
    """Cut each road at its addresses, which become junctions after the others."""
    n, lines = len(roads.names), roads.lines()
    on_road: defaultdict[int, list[int]] = defaultdict(list)
    for address in np.lexsort((spots.shares, spots.pieces)).tolist():
        on_road[int(spots.roads[address])].append(address)
    origins: list[int] = []
    tails: list[int] = []
    heads: list[int] = []
    bends: list[Floats] = []
    shares: list[float] = []
    for road, addresses in on_road.items():
        line, pieces = lines[road], spots.pieces[addresses]
        lengths = metres_between(line[:-1], line[1:]) + 1e-9
        along = np.append(0.0, lengths.cumsum())
        cuts = along[pieces] + spots.shares[addresses] * lengths[pieces]
        shares.extend(np.diff([0.0, *cuts, along[-1]]).clip(0) / along[-1])
        nodes = [roads.tails[road], *(n + address for address in addresses), roads.heads[road]]
        origins += [road] * (len(nodes) - 1)
        tails += nodes[:-1]
        heads += nodes[1:]
        bends += np.split(line[1:-1], pieces)
    whole, cut = roads.only(~marked(len(roads), spots.roads)), ints(origins)
    return Roads(
        range(n + len(spots.roads)),
        np.vstack((roads.coordinates, spots.places)),
        np.append(whole.tails, tails),
        np.append(whole.heads, heads),
        whole.bends + Shapes.of(bends),
        np.append(whole.metres, roads.metres[cut] * shares),
        np.hstack(
            (whole.minutes, _either_way(roads.minutes[:, cut] * shares, roads.metres[cut] * shares))
        ),
        np.append(whole.has_addresses, roads.has_addresses[cut]),
        np.append(whole.is_main, roads.is_main[cut]),
    )


def _either_way(minutes: Floats, metres: Floats) -> Floats:
    """Two addresses at one point of a one-way street can be served in either order."""
    return np.where(metres < 0.01, 0.0, minutes)


def _within_reach(roads: Roads, addresses: Ints) -> Flags:
    """The junctions that can lie on a quickest way between two addresses.

    No such way takes longer than the slowest way to a central address and the slowest from it.
    """
    reach, places = Reach(len(roads.names), *roads.arcs()), roads.coordinates[addresses]
    centre = np.abs(places - np.median(places, axis=0)).sum(axis=1).argmin()
    longest = reach.out_and_back(addresses[[centre]])[:, addresses].max(axis=1).sum()
    return np.asarray(reach.out_and_back(addresses).sum(axis=0) <= longest * (1 + 1e-9))
