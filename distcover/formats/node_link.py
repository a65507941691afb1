"""Node-link JSON, as NetworkX and D3 write it."""

import re
from typing import Any

from distcover.conversion.attributes import AttributeGraph, network_fields
from distcover.conversion.headers import is_label
from distcover.conversion.reading import Fields
from distcover.errors import InputError, quote
from distcover.formats.json_text import Numeral, parse_json
from distcover.formats.source import Source

_SHAPE = 'Write {"nodes": [{"id": "a"}, ...], "edges": [{"source": "a", "target": "b"}, ...]}.'


def read_node_link(source: Source) -> Fields:
    document = parse_json(source.data)
    if not isinstance(document, dict) or not {"edges", "links"} & document.keys():
        raise InputError("there is no list of 'edges' or 'links'", _SHAPE)
    nodes = _objects(document.get("nodes", []), "node")
    edges = _objects(document.get("edges", document.get("links")), "edge")
    network = AttributeGraph(lambda i: f"node {i + 1}", lambda i: f"edge {i + 1}")
    ends = [
        (_name(edge, ("source", "from"), place), _name(edge, ("target", "to"), place))
        for edge, place in zip(edges, map(network.edge_place, range(len(edges))), strict=True)
    ]
    ids = [_name(node, ("id", "name"), network.node_place(i)) for i, node in enumerate(nodes)]
    mentioned = dict.fromkeys(end for pair in ends for end in pair)
    if ids and ends and mentioned.keys().isdisjoint(ids) and _are_places(list(mentioned), len(ids)):
        source.reading.note("the links name their nodes by position in the list, from 0")
        ends = [(ids[int(tail)], ids[int(head)]) for tail, head in ends]
    network.ids = [str(name) for name in ids or mentioned]
    network.ends = [(str(tail), str(head)) for tail, head in ends]
    network.nodes, network.edges = list(nodes), list(edges)
    if isinstance(document.get("graph"), dict):
        network.crs = document["graph"].get("crs")
    directed = document.get("directed")
    if not isinstance(directed, bool | None):
        raise InputError("'directed' is neither true nor false", "Write one of them, unquoted.")
    network.is_arc = bool(directed)
    read = ("nodes", "edges" if "edges" in document else "links", "directed", "multigraph", "graph")
    source.reading.unused([quote(key) for key in document if key not in read and not is_label(key)])
    return network_fields(network, source.reading) | {"directed": directed}


def _objects(items: Any, what: str) -> list[dict[str, Any]]:
    if not isinstance(items, list):
        raise InputError(f"the {what}s are not a list", _SHAPE)
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict):
            raise InputError("it is not an object", _SHAPE, place=f"{what} {number}")
    return items


def _name(item: dict[str, Any], keys: tuple[str, str], place: str) -> str:
    value = item.pop(keys[0] if keys[0] in item else keys[1], None)
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        value = f"({', '.join(value)})"  # NetworkX writes a tuple as a list.
    if not isinstance(value, str) or not value or re.search("[\ud800-\udfff]", value):
        raise InputError(f"it has no valid '{keys[0]}'", _SHAPE, place=place)
    return value


def _are_places(names: list[str], n: int) -> bool:
    numerals = (isinstance(name, Numeral) and re.fullmatch(r"\d{1,9}", name) for name in names)
    return all(numerals) and max(map(int, names)) < n
