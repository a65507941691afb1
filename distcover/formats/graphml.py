"""GraphML, as OSMnx, NetworkX, igraph, Gephi and yEd write it.

Expat is used directly for its line numbers, and because NetworkX merges edges that share an id.
"""

from typing import Any
from xml.parsers import expat

import numpy as np

from distcover.basics.size_limits import MAX_ATTRIBUTES, MAX_NESTING, check_nesting
from distcover.conversion.attributes import AttributeGraph, network_fields
from distcover.conversion.directions import with_direction
from distcover.conversion.reading import Fields, at_lines
from distcover.errors import InputError, quote, suggest
from distcover.formats.source import Source

_DIRECTIONS = {
    "edgedefault": {"directed": True, "undirected": False},
    "directed": {"true": True, "false": False, "1": True, "0": False},
}


def parse_graphml(source: Source) -> "_Parser":
    parser = _Parser()
    parser.parse(source.data)
    if not parser.directions:
        raise InputError("there is no <graph>", "Check that this is a GraphML file.")
    parser.network.is_arc = np.array(parser.is_arc, dtype=np.bool_)
    if len(parser.directions) > 1:
        source.reading.note("nested graphs are read as one; a node that holds a graph stays a node")
    if parser.is_corrected:
        source.reading.differs_from(1)
    return parser


def read_graphml(source: Source) -> Fields:
    parser = parse_graphml(source)
    fields = network_fields(parser.network, source.reading)
    if not parser.is_arc:
        return fields | {"directed": parser.directions[0]}
    return with_direction(fields, np.array(parser.is_arc))


class _Parser:
    def __init__(self) -> None:
        self.node_lines: list[int] = []
        self.edge_lines: list[int] = []
        self.network = AttributeGraph(at_lines(self.node_lines), at_lines(self.edge_lines))
        self.is_arc: list[bool] = []
        #: The default direction of each graph met so far.
        self.directions: list[bool] = []
        #: That of each open graph, and how many <data> elements are open.
        self.scopes: list[bool] = []
        self.open_data = 0
        #: Whether a nested graph's direction, or an element within <data>, made a difference.
        self.is_corrected = False
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        #: The open elements: tag, XML attributes, and the data gathered for each.
        self.open: list[tuple[str, dict[str, str], dict[str, str]]] = []
        self.text: list[str] = []
        self.skipped_lines = 0
        # The text is UTF-8 by now, whatever it declares.
        self.expat = expat.ParserCreate("utf-8")
        self.expat.buffer_text = True
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = self._end
        self.expat.CharacterDataHandler = self.text.append
        self.expat.EntityDeclHandler = self.expat.SkippedEntityHandler = self._refuse_entity

    def parse(self, data: bytes) -> None:
        body = data.lstrip()
        self.skipped_lines = data.count(b"\n", 0, len(data) - len(body))
        try:
            self.expat.Parse(body, True)
        except expat.ExpatError as error:
            cause = f"the XML is broken: {expat.ErrorString(error.code)}"
            raise self._error(cause, "The file may be cut short: save it again.") from None

    @property
    def _line(self) -> int:
        return self.expat.CurrentLineNumber + self.skipped_lines

    def _error(self, cause: str, fix: str) -> InputError:
        return InputError(cause, fix, place=f"line {self._line}")

    def _refuse_entity(self, name: str, *_: Any) -> None:
        raise self._error(f"it uses the XML entity {quote(name)}", "Write its text out in full.")

    def _needed(self, tag: str, attributes: dict[str, str], key: str) -> str:
        if not (value := attributes.get(key, "").strip()):
            raise self._error(f"<{tag}> has no {key}", "Add it.")
        return value

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, network = name.rpartition(":")[2], self.network
        if self.open_data and tag in ("node", "edge", "graph"):
            # Data may hold any XML, and that is no part of the graph.
            tag, self.is_corrected = "", True
        data = dict(self.defaults.get(tag, ()))
        self.text.clear()
        if tag == "data":
            self.open_data += 1
        elif tag == "node":
            network.ids.append(self._needed(tag, attributes, "id"))
            network.nodes.append(data)
            self.node_lines.append(self._line)
        elif tag == "edge":
            self._start_edge(attributes, data)
        elif tag == "key":
            key = self._needed(tag, attributes, "id")
            self.key_names[key] = attributes.get("attr.name", key)
            if len(self.key_names) > 3 * MAX_ATTRIBUTES:
                raise self._error("there are too many keys", "Remove the unused attributes.")
        elif tag == "graph":
            if self.directions and len(self.open) <= 1:
                raise self._error("there is a second graph", "Keep one graph per file.")
            self.scopes.append(self._is_directed(attributes, "edgedefault"))
            self.directions.append(self.scopes[-1])
        elif tag == "locator":
            raise self._error("part of the graph is in another file", "Put it into this one.")
        elif tag == "hyperedge":
            raise self._error("hyperedges are not supported", "Replace them with edges.")
        elif tag == "Geometry":  # yEd's place for a node's position.
            owner = next((item[2] for item in reversed(self.open) if item[0] == "node"), {})
            owner |= {axis: attributes[axis] for axis in "xy" if axis in attributes}
        self.open.append((tag, attributes, data))
        if len(self.open) > MAX_NESTING:
            check_nesting(len(self.open), f"line {self._line}")

    def _start_edge(self, attributes: dict[str, str], data: dict[str, str]) -> None:
        tail, head = (self._needed("edge", attributes, end) for end in ("source", "target"))
        self.network.ends.append((tail, head))
        self.network.edges.append(data)
        self.edge_lines.append(self._line)
        self.is_arc.append(self._is_directed(attributes, "directed"))
        if len(self.scopes) > 1 and "directed" not in attributes:
            self.is_corrected |= self.scopes[-1] != self.scopes[0]

    def _is_directed(self, attributes: dict[str, str], key: str) -> bool:
        """What an element says of its direction, or else what the graph around it says."""
        if key not in attributes:
            return bool(self.scopes) and self.scopes[-1]
        word, meanings = attributes[key].lower(), _DIRECTIONS[key]
        if word not in meanings:
            raise self._error(f"{key} is {quote(attributes[key])}", suggest(word, meanings))
        return meanings[word]

    def _end(self, name: str) -> None:
        tag, attributes, data = self.open.pop()
        if tag == "graph":
            self.scopes.pop()
        if not self.open:
            return
        _, parent_attributes, parent_data = self.open[-1]
        if tag == "data":
            self.open_data -= 1
            key = attributes.get("key", "")
            parent_data[self.key_names.get(key, key)] = "".join(self.text).strip()
        elif tag == "default" and (key := parent_attributes.get("id", "")) in self.key_names:
            for kind, defaults in self.defaults.items():
                if parent_attributes.get("for", "all") in (kind, "all"):
                    defaults[self.key_names[key]] = "".join(self.text).strip()
        elif tag == "graph":
            self.network.crs = data.get("crs")
