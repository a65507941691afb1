"""DIMACS graphs: edges (`p edge`, `p col`), shortest-path arcs (`p sp`), and PACE's bare pairs."""

from pathlib import Path

import numpy as np

from distcover.basics.arrays import Floats, Ints
from distcover.basics.names import WEIGHT, Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.reading import Fields
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, placed
from distcover.formats.records import Records, check_count, count
from distcover.formats.source import Source, beside, extension, unpacked_name

_HEADER = "The header is written 'p edge NODES EDGES' or 'p sp NODES ARCS'."
_OTHER_LINES = {
    "n": "the nodes' weights or roles",
    "v": "the nodes' vectors",
    "d": "the dimensions",
    "x": "the generator's parameters",
}


def read_dimacs(source: Source) -> Fields:
    records = Records.of(source.data, comments=("c", "C", "#", "%"))
    n, m, place = _header(records)
    directed = bool(records.starts("a").any()) or records.row(0)[1].lower() == "sp"
    letter = "a" if directed else "e"
    body = records[1:]
    is_other = body.starts(*_OTHER_LINES)
    links, others = body[~is_other], body[is_other]
    if len(others):
        kinds = [
            f"{what} ('{key}' lines)"
            for key, what in _OTHER_LINES.items()
            if others.starts(key).any()
        ]
        source.reading.caveat(f"{' and '.join(kinds)} are unused")
    if records.row(0)[1].lower() == "max":
        source.reading.caveat("the capacities of this flow problem are read as weights")
    first = 1 if directed or links.starts(letter).any() else 0
    fix = f"Write '{letter} 1 2' or '{letter} 1 2 WEIGHT'."
    links.refuse(links.widths > first + 3, fix)
    if first:
        links.refuse(~links.starts(letter), fix)
    tails, heads = links.nodes(first, n), links.nodes(first + 1, n)
    weighted = directed or (links.widths > first + 2).any()
    columns = [links.column(first + 2, WEIGHT)] if weighted else []
    fields = weight_fields(columns, len(links), source.reading)
    kept = np.arange(len(links)) if directed else _once(tails, heads, fields["weights"][0])
    if m != len(kept):
        check_count(len(links), m, "arcs" if directed else "edges", place)
    return fields | {
        "names": Numbered(n, 1),
        "tails": tails[kept],
        "heads": heads[kept],
        "weights": fields["weights"][:, kept],
        "directed": directed,
        "coordinates": _coordinates(source, n),
    }


def coordinate_files(path: Path) -> list[Path]:
    """The `.co` file beside a `.gr` file."""
    return beside(path, unpacked_name(path)[:-3] + ".co") if extension(path) == ".gr" else []


def _header(records: Records) -> tuple[int, int, str]:
    if not len(records):
        raise InputError("there is no header", _HEADER)
    header = records[:1]
    header.refuse(~header.starts("p") | (header.widths != 4), _HEADER)
    words, place = header.row(0), header.place(0)
    if words[1].lower() in ("cnf", "wcnf", "sat", "hs"):
        raise InputError(f"'p {words[1]}' holds clauses or sets, not a graph", _HEADER, place=place)
    n, m = count(words[2], "the node count", place), count(words[3], "the edge count", place)
    check_size(n, m, place)
    return n, m, place


def _once(tails: Ints, heads: Ints, weights: Floats) -> Ints:
    """The edges to keep: one that is listed from both of its ends counts once."""
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    order = np.lexsort((weights, high, low))
    same = np.logical_and.reduce([np.diff(key[order]) == 0 for key in (low, high, weights)])
    starts = np.append(True, ~same)[: len(order)]
    first_tail = tails[order][starts][np.cumsum(starts) - 1]
    return np.sort(order[tails[order] == first_tail])


def _coordinates(source: Source, n: int) -> Floats | None:
    for path in coordinate_files(source.path):
        with placed(path):
            records = Records.of(Source(path).data)
            return records[records.starts("v")].coordinates(1, n, source.reading)
    return None
