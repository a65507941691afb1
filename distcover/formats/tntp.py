"""Road networks in the TNTP format of Transportation Networks for Research."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from distcover.basics.arrays import Ints, distinct, ints
from distcover.basics.names import Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, placed
from distcover.formats.records import Records, check_count, count
from distcover.formats.source import Source, beside, unpacked_name
from distcover.formats.text import line_at

_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_LARGEST_ID = 2**53


def read_tntp(source: Source) -> Fields:
    n, nodes_place = _stated(source.data, "NUMBER OF NODES")
    m, links_place = _stated(source.data, "NUMBER OF LINKS")
    check_size(nodes=n, place=nodes_place)
    check_size(edges=m, place=links_place)
    links = _records(source)
    check_count(len(links), m, "links", links_place)
    width = int(links.widths.max(initial=len(_COLUMNS) + 2 if not m else 0))
    names = _column_names(source.data, width, source.reading)
    columns = [links.column(i, name) for i, name in enumerate(names, 2) if i < width]
    ends = np.array([links.column(i, "node").integers(0, _LARGEST_ID) for i in (0, 1)])
    ids, node_names = ints(np.arange(1, n + 1)), Numbered(n, 1)
    fields: Fields = {"names": node_names, "tails": ends[0] - 1, "heads": ends[1] - 1}
    if m and not 1 <= ends.min() <= ends.max() <= n:
        # Some networks keep the ids of their source, with gaps; the count must then agree.
        ids = distinct(ends)
        if len(ids) != n:
            for i in (0, 1):
                links.nodes(i, n)
        tails, heads = np.searchsorted(ids, ends)
        fields = {"names": list(map(str, ids.tolist())), "tails": tails, "heads": heads}
    return (
        fields
        | weight_fields(columns, m, source.reading, usual="length")
        | _coordinate_fields(source, ids)
        | {"directed": True, "zones": _zones(source.data, ids)}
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


def _zones(data: bytes, ids: Ints) -> Ints | None:
    """Traffic starts and ends at the nodes below the first through node, but never passes them."""
    found = re.search(rb"(?i)<FIRST THRU NODE>[ \t]*(\d{1,18})", data[: data.rfind(b">") + 99])
    zones = np.flatnonzero(ids < (int(found[1]) if found else 0))
    return zones if len(zones) else None


def _column_names(data: bytes, width: int, reading: Reading) -> Sequence[str]:
    """The format's own order, unless the file's header puts those same names in another."""
    header = re.search(rb"(?im)^[ \t]*~[ \t]*init_node\s+term_node(.*)", data[: 1 << 16])
    names = header[1].decode(errors="replace").lower().replace(";", " ").split() if header else []
    moved = any(name in _COLUMNS and _COLUMNS.index(name) != i for i, name in enumerate(names))
    if not moved or len(names) + 2 != width:
        return _COLUMNS
    for name in map(str.lower, reading.weight or ["length"]):
        if name in names and name in _COLUMNS and names.index(name) != _COLUMNS.index(name):
            reading.differs_from(1)
    return names


def _coordinate_fields(source: Source, ids: Ints) -> Fields:
    for path in node_files(source.path):
        with placed(path):
            records = _records(Source(path))
            rows = records[records.matches(r"^\d")]
            column = rows.column(0, "node")
            nodes = column.integers(0, _LARGEST_ID)
            column.refuse(~np.isin(nodes, ids), "is not in the network", "Remove the line.")
            axes = [rows.column(i, axis).numbers(source.reading) for i, axis in enumerate("xy", 1)]
        if len(rows):
            coordinates = np.full((len(ids), 2), np.nan)
            coordinates[np.searchsorted(ids, nodes)] = np.column_stack(axes)
            return {"coordinates": coordinates}
    return {}
