"""Graphs whose nodes and edges carry attributes, as in NetworkX, GraphML, GML and JSON."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from distcover.basics.arrays import Flags, Floats, ints
from distcover.basics.size_limits import MAX_ATTRIBUTES, check_size
from distcover.conversion.columns import Column
from distcover.conversion.directions import direction_fields
from distcover.conversion.geometry import edge_shapes
from distcover.conversion.headers import axis_columns, plain
from distcover.conversion.node_values import node_value_fields
from distcover.conversion.reading import Fields, Place, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, quote, suggest

Attributes = Mapping[Any, Any]

_DEGREES = re.compile(r"(?i)epsg:+4326|proj=(longlat|latlong)|crs84|^wgs ?84$")


@dataclass
class AttributeGraph:
    """Nodes and edges in the input's order. Edges name their ends by the nodes' ids."""

    node_place: Place
    edge_place: Place
    ids: list[Hashable] = field(default_factory=list)
    nodes: list[Attributes] = field(default_factory=list)
    ends: list[tuple[Hashable, Hashable]] = field(default_factory=list)
    edges: list[Attributes] = field(default_factory=list)
    #: The coordinate reference system, as OSMnx records it.
    crs: object = None
    #: Whether the input declares each edge, or all of them, to be an arc.
    is_arc: Flags | bool = False


def network_fields(network: AttributeGraph, reading: Reading, usual: str | None = None) -> Fields:
    check_size(len(network.ids), len(network.ends))
    numbers = _node_numbers(network)
    try:
        ends = ints([numbers[end] for pair in network.ends for end in pair]).reshape(-1, 2)
    except KeyError as error:
        name = error.args[0]
        edge = next(i for i, pair in enumerate(network.ends) if name in pair)
        cause = f"the edge ends at {quote(name)}, which is not a declared node"
        raise InputError(cause, suggest(name, numbers), place=network.edge_place(edge)) from None
    keys = _edge_keys(network.edges)
    columns = [_column(key, network.edges, network.edge_place) for key in keys]
    if not network.ends:
        columns = [Column.of(name, [], network.edge_place) for name in reading.weight or ()]
    fields: Fields = (
        {"names": network.ids, "tails": ends[:, 0], "heads": ends[:, 1]}
        | weight_fields(columns, len(ends), reading, usual=usual)
        | direction_fields(columns, reading, network.is_arc)
        | _node_fields(network, reading)
    )
    if "geometry" in keys and "coordinates" in fields:
        geometries = [edge.get("geometry") for edge in network.edges]
        starts, stops = fields["coordinates"][ends.T]
        fields["shapes"] = edge_shapes(geometries, starts, stops, reading)
    return fields


def _node_numbers(network: AttributeGraph) -> dict[Hashable, int]:
    numbers: dict[Hashable, int] = {}
    for number, name in enumerate(network.ids):
        if numbers.setdefault(name, number) != number:
            cause, fix = f"node {quote(name)} is declared twice", "Give every node its own id."
            raise InputError(cause, fix, place=network.node_place(number))
    return numbers


def _edge_keys(items: Sequence[Attributes]) -> list[Any]:
    keys = list(dict.fromkeys(key for item in items for key in item))
    if len(keys) > MAX_ATTRIBUTES:
        cause = f"the edges have more than {MAX_ATTRIBUTES} different attributes"
        raise InputError(cause, "Remove those that are not weights.")
    return keys


def _column(key: Any, items: Sequence[Attributes], place: Place) -> Column:
    values = [item.get(key) for item in items]
    if any(hasattr(value, "__geo_interface__") for value in values[:100]):
        values = [None] * len(values)  # Street shapes are slow to spell out, and are no weights.
    return Column.of(str(key), values, place)


def _node_fields(network: AttributeGraph, reading: Reading) -> Fields:
    keys = list(dict.fromkeys(key for node in network.nodes for key in node))
    fields = _coordinate_fields(network, keys, reading)
    others = [key for key in keys if plain(str(key)) not in ("x", "y", "pos")]
    if len(others) > MAX_ATTRIBUTES:
        reading.unused([quote(key) for key in others])
        return fields
    columns = [_column(key, network.nodes, network.node_place) for key in others]
    return fields | node_value_fields(columns, reading)


def _coordinate_fields(network: AttributeGraph, keys: list[Any], reading: Reading) -> Fields:
    """Coordinates only serve plots, so bad ones cost a note and not the graph."""
    try:
        coordinates, geographic = _coordinates(network, keys, reading)
    except InputError as error:
        reading.note(f"the coordinates are left out ({error})")
        return {}
    if coordinates is None or np.isnan(coordinates).all():
        return {}
    geographic = geographic or bool(_DEGREES.search(str(network.crs)))
    in_range = not (np.abs(coordinates) > (360, 90)).any()
    return {"coordinates": coordinates, "geographic": geographic and in_range}


def _coordinates(
    network: AttributeGraph, keys: list[Any], reading: Reading
) -> tuple[Floats | None, bool]:
    nodes = network.nodes
    if found := axis_columns([str(key) for key in keys]):
        axes, geographic = [keys[i] for i in found[0]], found[1]
    elif "pos" in keys:
        nodes, axes, geographic = [_pair(node.get("pos")) for node in nodes], ["x", "y"], False
    else:
        return None, False
    columns = (_column(axis, nodes, network.node_place) for axis in axes)
    return np.column_stack([c.numbers(reading, allow_empty=True) for c in columns]), geographic


def _pair(position: Any) -> Attributes:
    is_pair = isinstance(position, list | tuple) or np.ndim(position) == 1
    return dict(zip("xy", position, strict=False)) if is_pair else {}
