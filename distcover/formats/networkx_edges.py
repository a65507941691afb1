"""Edge lists as `networkx.write_edgelist` saves them: `a b {'weight': 3}`."""

import re

from distcover.basics.names import WEIGHT
from distcover.conversion.attributes import AttributeGraph, network_fields
from distcover.conversion.reading import Fields, at_lines
from distcover.errors import InputError, quote
from distcover.formats.source import Source

_LINE = re.compile(r"(\([^()]*\)|\S+)\s+(\([^()]*\)|\S+)\s+\{(.*)\}")
# Matched as text: the dictionary is never evaluated.
_ITEM = re.compile(r"""['"]([^'"]*)['"]:\s*(?:np\.\w+\()?('[^']*'|"[^"]*"|[^,)]*)""")


def read_networkx_edges(source: Source) -> Fields:
    lines: list[int] = []
    network = AttributeGraph(at_lines(lines), at_lines(lines))
    for number, line in enumerate(map(str.strip, source.data.decode().split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        if not (match := _LINE.fullmatch(line)):
            fix = "Write an edge as: a b {'weight': 3}"
            raise InputError(f"{quote(line)} is not understood", fix, place=f"line {number}")
        lines.append(number)
        network.ends.append((match[1], match[2]))
        network.edges.append({key: value.strip("'\" ") for key, value in _ITEM.findall(match[3])})
    network.ids = list(dict.fromkeys(end for pair in network.ends for end in pair))
    return network_fields(network, source.reading, usual=WEIGHT) | {"directed": None}
