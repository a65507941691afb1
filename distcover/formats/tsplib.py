"""TSPLIB files, as Reinelt's TSPLIB 95 defines them, and CVRPLIB's."""

import re
from dataclasses import dataclass, field

import numpy as np

from distcover.basics.arrays import Floats, Ints, first_places, ints, marked
from distcover.basics.metrics import Kind, Metric, Rounding
from distcover.basics.names import Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import Column
from distcover.conversion.matrices import ignores_values, matrix_fields, point_fields
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError, quote, suggest
from distcover.formats.records import Records, check_count, count
from distcover.formats.source import Source

#: Weight type: the metric, its rounding and its dimensions.
_METRICS: dict[str, tuple[Kind, Rounding, int]] = {
    "EUC_2D": ("euclidean", "nearest", 2),
    "EUC_3D": ("euclidean", "nearest", 3),
    "MAN_2D": ("manhattan", "nearest", 2),
    "MAN_3D": ("manhattan", "nearest", 3),
    "MAX_2D": ("maximum", "nearest", 2),
    "MAX_3D": ("maximum", "nearest", 3),
    "CEIL_2D": ("euclidean", "up", 2),
    "ATT": ("att", "up", 2),
    "GEO": ("geo", "up", 2),
}
#: The speeds of a diffractometer's three motors.
_XRAY_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}
# In a symmetric matrix, one triangle by columns is the other by rows.
_UPPER = ("UPPER_ROW", "LOWER_COL", "UPPER_DIAG_ROW", "LOWER_DIAG_COL")
_LOWER = ("LOWER_ROW", "UPPER_COL", "LOWER_DIAG_ROW", "UPPER_DIAG_COL")


@dataclass
class _File:
    values: dict[str, str] = field(default_factory=dict)
    sections: dict[str, Records] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)

    def choice(self, key: str, choices: list[str]) -> str:
        value = self.values.get(key, "").upper().partition(" ")[0]
        if value not in choices:
            cause = f"{key} {quote(value)} is not supported" if value else f"{key} is missing"
            raise InputError(cause, suggest(value, choices), place=self.places.get(key))
        return value

    def section(self, key: str) -> Records:
        if key not in self.sections:
            raise InputError(f"there is no {key}", "The file may be cut short: get it again.")
        return self.sections[key]


def read_tsplib(source: Source) -> Fields:
    file, reading = _split(Records.of(source.data)), source.reading
    if file.values.get("TYPE", "").upper().startswith("TOUR"):
        raise InputError("it holds a tour, not a graph", "Give the instance's own file.")
    n = count(file.values.get("DIMENSION", ""), "DIMENSION", file.places.get("DIMENSION"))
    check_size(nodes=n, place=file.places["DIMENSION"])
    if not n:
        raise InputError(
            "DIMENSION is 0", "Give at least one node.", place=file.places["DIMENSION"]
        )
    names = Numbered(n, _first_id(file))
    if "EDGE_DATA_SECTION" in file.sections and "EDGE_WEIGHT_TYPE" not in file.values:
        tails, heads = _edge_data(file, n)
        fields = {"tails": tails, "heads": heads} | weight_fields([], len(tails), reading)
    else:
        fields = _weighted(file, names, source)
    for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if key in file.sections and "coordinates" not in fields:
            fields["coordinates"] = _points(file, key, names, 2, reading)
    if "DEMAND_SECTION" in file.sections or "DEPOT_SECTION" in file.sections:
        fields["listed"] = _depots_first(file, names, reading)
    if "FIXED_EDGES_SECTION" in file.sections:
        reading.note("the fixed edges are ignored")
    return fields | {"names": names}


def _split(records: Records) -> _File:
    file = _File()
    starts = np.flatnonzero(records.matches(r"^[a-z][a-z_]{2}")).tolist()
    for start, end in zip(starts, [*starts[1:], len(records)], strict=False):
        key, value = re.split(r"\s*:\s*|\s+|$", " ".join(records.row(start)), maxsplit=1)
        key, body = key.upper(), records[start + 1 : end]
        if key == "EOF":
            break
        if key in file.places and (key == "DIMENSION" or key.endswith("_SECTION")):
            fix = "Keep one instance per file."
            raise InputError(f"there is a second {key}", fix, place=records.place(start))
        file.places[key] = records.place(start)
        if key.endswith("_SECTION"):
            file.sections[key] = body
        elif file.sections and len(body):
            line = records[start : start + 1]
            line.refuse(np.ones(1, dtype=np.bool_), "A section holds only numbers.")
        else:
            file.values[key] = value
    return file


def _first_id(file: _File) -> int:
    """TSPLIB counts from 1, but some files count from 0."""
    lines = file.sections.get("NODE_COORD_SECTION")
    return 0 if lines is not None and lines.matches("^0+$").any() else 1


def _weighted(file: _File, names: Numbered, source: Source) -> Fields:
    kind = file.choice("EDGE_WEIGHT_TYPE", [*_METRICS, "EXPLICIT", *_XRAY_SPEEDS])
    n, reading = len(names), source.reading
    if "EDGE_DATA_SECTION" in file.sections:
        reading.note("EDGE_DATA_SECTION is ignored, so every pair of nodes is an edge")
    if kind in _METRICS:
        rule, rounding, dimensions = _METRICS[kind]
        points = _points(file, "NODE_COORD_SECTION", names, dimensions, reading)
        metric = Metric(points, rule, rounding if source.round else "none")
        return point_fields(names, metric, reading)
    check_size(edges=n * (n - 1) // 2, place=file.places["DIMENSION"])
    if kind == "EXPLICIT":
        return matrix_fields(_explicit(file, n, reading), reading)
    times = _xray(_points(file, "NODE_COORD_SECTION", names, 3, reading), _XRAY_SPEEDS[kind])
    return matrix_fields(np.floor(times + 0.5) if source.round else times, reading)


def _points(file: _File, key: str, names: Numbered, dimensions: int, reading: Reading) -> Floats:
    lines, n = file.section(key), len(names)
    check_count(len(lines), n, "nodes", file.places["DIMENSION"])
    ids = lines.column(0, "node")
    nodes = ids.integers(names.first, names.first + n - 1) - names.first
    repeated = ~marked(n, first_places(nodes))
    ids.refuse(repeated, "appears twice", "Give every node its own number.")
    if file.values.get("EDGE_WEIGHT_TYPE", "").upper() in _METRICS:
        lines.refuse(lines.widths > dimensions + 1, f"Give a node and {dimensions} coordinates.")
    axes = [lines.column(i + 1, "xyz"[i]).numbers(reading) for i in range(dimensions)]
    return np.column_stack(axes)[np.argsort(nodes)]


def _explicit(file: _File, n: int, reading: Reading) -> Floats:
    storage = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_UPPER, *_LOWER])
    words = file.section("EDGE_WEIGHT_SECTION").stream("weight")
    full, gap = storage == "FULL_MATRIX", 0 if "DIAG" in storage else 1
    size = n * n if full else n * (n + 1) // 2 - gap * n
    if full and len(words) == size + 1 and words.text(0) == str(n):
        words = words.part(1, None, words.name)  # SOP files repeat the dimension here.
    check_count(len(words), size, "weights", file.places["DIMENSION"])
    if full:
        rows, columns = np.divmod(np.arange(size), n)
    else:
        rows, columns = np.triu_indices(n, gap) if storage in _UPPER else np.tril_indices(n, -gap)
    off = np.flatnonzero(rows != columns)
    entries = words.take(off)
    values = entries.numbers(reading) if ignores_values(reading) else entries.weights(reading)
    matrix = np.zeros((n, n))
    matrix[rows[off], columns[off]] = values
    return matrix if full else matrix + matrix.T


def _xray(angles: Floats, speeds: tuple[float, float, float]) -> Floats:
    """A hundred times the time of the slowest motor; the first can turn either way round."""
    turns = [np.abs(axis[:, None] - axis) for axis in angles.T]
    turns[0] = np.minimum(turns[0], np.abs(turns[0] - 360))
    times: Floats = np.maximum.reduce([t / s for t, s in zip(turns, speeds, strict=True)])
    return 100 * times


def _edge_data(file: _File, n: int) -> tuple[Ints, Ints]:
    storage = file.choice("EDGE_DATA_FORMAT", ["EDGE_LIST", "ADJ_LIST"])
    words = file.section("EDGE_DATA_SECTION").stream("node")
    nodes = _node_list(words, Numbered(n, 1))
    is_end = nodes < 0
    if not len(nodes) or not is_end[-1] or (storage == "EDGE_LIST" and (~is_end).sum() % 2):
        fix = "The file may be cut short: get it again, or end the section with -1."
        raise InputError("the edges are incomplete", fix, place=file.places["EDGE_DATA_SECTION"])
    if storage == "EDGE_LIST":
        return nodes[~is_end][0::2], nodes[~is_end][1::2]
    opens = np.append(True, is_end[:-1])
    tails, listed = nodes[opens][np.cumsum(opens) - 1], ~opens & ~is_end
    pairs = np.unique(np.sort(np.column_stack((tails[listed], nodes[listed]))), axis=0)
    return pairs[:, 0], pairs[:, 1]


def _node_list(words: Column, names: Numbered) -> Ints:
    """Node numbers from 0, and -1 for the file's own -1 that ends a list."""
    ids = words.integers(-1, names.first + len(names) - 1)
    words.refuse((ids >= 0) & (ids < names.first), "is out of range", "Nodes count from 1.")
    return np.where(ids < 0, -1, ids - names.first)


def _depots_first(file: _File, names: Numbered, reading: Reading) -> Ints:
    """A routing instance lists all its nodes: the depots, then the customers."""
    depots = ints([])
    if "DEPOT_SECTION" in file.sections:
        depots = _node_list(file.sections["DEPOT_SECTION"].stream("depot"), names)
        depots = depots[depots >= 0]
    roots = ",".join(names[depot] for depot in depots[:20].tolist())
    hint = f"; --roots {roots} starts from the depot" if roots else ""
    reading.note(f"demands and capacities are ignored{hint}")
    return np.append(depots, np.flatnonzero(~marked(len(names), depots)))
