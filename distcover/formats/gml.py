"""GML, including the repeated labels and parallel edges that NetworkX refuses."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from distcover.basics.size_limits import check_nesting
from distcover.conversion.attributes import AttributeGraph, network_fields
from distcover.conversion.reading import Fields, Reading, at_lines
from distcover.errors import InputError, quote
from distcover.formats.source import Source

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]\n"]|[^\s\[\]"]+')
_CUT_SHORT = "The file may be cut short: save it again."


@dataclass
class _Block:
    """A list in brackets: its plain values, and the lists within it."""

    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list["_Block"] = field(default_factory=list)

    def within(self, key: str) -> list["_Block"]:
        return [block for block in self.blocks if block.key == key]

    def pop(self, key: str) -> str:
        for name in self.values:
            if name.lower() == key:
                return self.values.pop(name)
        raise InputError(f"the {self.key} has no {key}", "Add it.", place=f"line {self.line}")


def read_gml(source: Source) -> Fields:
    graphs = _parse(source.data.decode()).within("graph")
    if len(graphs) != 1:
        raise InputError(f"there are {len(graphs)} graphs", "Write one 'graph [ ... ]' per file.")
    graph = graphs[0]
    nodes, edges = graph.within("node"), graph.within("edge")
    network = AttributeGraph(
        at_lines([node.line for node in nodes]),
        at_lines([edge.line for edge in edges]),
        ids=[node.pop("id") for node in nodes],
        nodes=[_with_graphics(node) for node in nodes],
        ends=[(edge.pop("source"), edge.pop("target")) for edge in edges],
        edges=[edge.values for edge in edges],
        crs=graph.values.get("crs"),
        is_arc=_is_directed(graph, source.reading),
    )
    fields = network_fields(network, source.reading)
    labels = [node.values.get("label", "") for node in nodes]
    if all(labels) and len(set(labels)) == len(labels):
        fields["names"] = labels
    elif any(labels):
        source.reading.note("labels are repeated or missing, so the nodes are named by their ids")
    return fields | {"directed": network.is_arc}


def _is_directed(graph: _Block, reading: Reading) -> bool:
    word = next((text for key, text in graph.values.items() if key.lower() == "directed"), "0")
    if word.lower() not in ("0", "1", "false", "true"):
        raise InputError(f"directed is {quote(word)}", "Write 0 or 1.", place=f"line {graph.line}")
    directed = word.lower() in ("1", "true")
    if directed and graph.values.get("directed") != "1":
        reading.differs_from(1)
    return directed


def _with_graphics(node: _Block) -> dict[str, str]:
    drawn = [block.values for block in node.within("graphics")]
    return {axis: item[axis] for item in drawn for axis in "xy" if axis in item} | node.values


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == '"':
            raise InputError("a quote is never closed", _CUT_SHORT, place=f"line {line}")
        if token[0] not in "#\n":
            yield token, line
        line += token.count("\n")


def _parse(text: str) -> _Block:
    open_blocks = [_Block("file", 1)]
    tokens = _tokens(text)
    for key, line in tokens:
        if key == "]" and len(open_blocks) > 1:
            open_blocks.pop()
            continue
        value, _ = next(tokens, ("]", line))
        if key in ("[", "]") or value == "]":
            cause = f"{quote(key)} is not a key with a value"
            raise InputError(cause, "Check the brackets and quotes.", place=f"line {line}")
        if value == "[":
            block = _Block(key.lower(), line)
            open_blocks[-1].blocks.append(block)
            open_blocks.append(block)
            check_nesting(len(open_blocks), f"line {line}")
        else:
            block, value = open_blocks[-1], _unescaped(value.strip('"')).strip()
            if block.key == "edge" and block.values.get(key, value) != value:
                value = f"{block.values[key][:200]}; {value}"  # A repeated key is a list.
            block.values[key] = value
    if len(open_blocks) > 1:
        raise InputError("a '[' is never closed", _CUT_SHORT, place=f"line {open_blocks[-1].line}")
    return open_blocks[0]


def _unescaped(text: str) -> str:
    if "&" not in text:
        return text
    # Only whole entities: HTML would also read the start of "R&notes" as one.
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)
