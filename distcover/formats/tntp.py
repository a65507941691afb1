"""Road networks in the TNTP format of Transportation Networks for Research."""

import re
from pathlib import Path

import numpy as np

from distcover.basics.names import Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.reading import Fields
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, placed
from distcover.formats.records import Records, check_count, count
from distcover.formats.source import Source, beside, unpacked_name
from distcover.formats.text import line_at

# The format fixes the order of the columns, whatever a file's own comment calls them.
_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")


def read_tntp(source: Source) -> Fields:
    n, nodes_place = _stated(source.data, "NUMBER OF NODES")
    m, links_place = _stated(source.data, "NUMBER OF LINKS")
    check_size(nodes=n, place=nodes_place)
    check_size(edges=m, place=links_place)
    links = _records(source)
    check_count(len(links), m, "links", links_place)
    width = int(links.widths.max(initial=len(_COLUMNS) + 2 if not m else 0))
    columns = [links.column(i, name) for i, name in enumerate(_COLUMNS, 2) if i < width]
    return (
        {"names": Numbered(n, 1), "tails": links.nodes(0, n), "heads": links.nodes(1, n)}
        | weight_fields(columns, m, source.reading, usual="length")
        | _coordinate_fields(source, n)
        | {"directed": True}
    )


def node_files(path: Path) -> list[Path]:
    """The `_node` file beside a `_net` file."""
    found = re.fullmatch(r"(?is)(.*)_net(\.tntp|\.txt)", unpacked_name(path))
    names = [f"{found[1]}_{word}{found[2]}" for word in ("node", "nodes", "Node")] if found else []
    return [other for name in names for other in beside(path, name)][:1]


def _records(source: Source) -> Records:
    return Records.of(source.data.replace(b";", b" "), comments=("~", "<", "#"))


def _stated(data: bytes, key: str) -> tuple[int, str]:
    found = re.search(rb"(?i)<%b>[ \t]*(\S*)" % key.encode(), data)
    if not found:
        fix = "Give the network's _net file; its _node file is found beside it."
        raise InputError(f"there is no <{key}>, so this is not a TNTP network", fix)
    place = line_at(data, found.start())
    return count(found[1].decode(), f"<{key}>", place), place


def _coordinate_fields(source: Source, n: int) -> Fields:
    for path in node_files(source.path):
        with placed(path):
            records = _records(Source(path))
            coordinates = records[records.matches(r"^\d")].coordinates(0, n, source.reading)
        if coordinates is not None and not np.isnan(coordinates).all():
            return {"coordinates": coordinates}
    return {}
