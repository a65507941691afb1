"""TSPLIB files, as Reinelt's TSPLIB 95 defines them, and CVRPLIB's."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from distcover.basics.arrays import Floats, Ints, ints
from distcover.basics.metrics import Kind, Metric, Rounding
from distcover.basics.names import WEIGHT, Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion.matrices import ignores_values, matrix_fields, point_fields, single_weight
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.weights import weight_fields
from distcover.errors import InputError
from distcover.formats.records import Records, check_count, count
from distcover.formats.source import Source
from distcover.formats.tsplib_sections import TsplibFile, node_list, routing_fields, split_file
from distcover.graph import Graph

#: Weight type: the metric, its rounding and its dimensions.
_METRICS: dict[str, tuple[Kind, Rounding, int]] = {
    "EUC_2D": ("euclidean", "nearest", 2),
    "EUC_3D": ("euclidean", "nearest", 3),
    "MAN_2D": ("manhattan", "nearest", 2),
    "MAN_3D": ("manhattan", "nearest", 3),
    "MAX_2D": ("maximum", "nearest", 2),
    "MAX_3D": ("maximum", "nearest", 3),
    "CEIL_2D": ("euclidean", "up", 2),
    "CEIL_3D": ("euclidean", "up", 3),
    "EXACT_2D": ("euclidean", "none", 2),
    "EXACT_3D": ("euclidean", "none", 3),
    "FLOOR_2D": ("euclidean", "none", 2),
    "FLOOR_3D": ("euclidean", "none", 3),
    "ATT": ("att", "up", 2),
    "GEO": ("geo", "up", 2),
}
#: No `Metric` rounds down, since the bounds do not allow for it. Those distances are stored.
MAX_FLOORED_NODES = 5_000
#: The speeds of a diffractometer's three motors.
_XRAY_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}
# In a symmetric matrix, one triangle by columns is the other by rows.
_UPPER = ("UPPER_ROW", "LOWER_COL", "UPPER_DIAG_ROW", "LOWER_DIAG_COL")
_LOWER = ("LOWER_ROW", "UPPER_COL", "LOWER_DIAG_ROW", "UPPER_DIAG_COL")
_LAYOUTS = ["FULL_MATRIX", *_UPPER, *_LOWER]
_SAMPLED_POINTS = 32
_SAFE_SPACING = 5
#: The share by which rounding must change short distances to get a note.
_SWAMPED = 0.1


def read_tsplib(source: Source) -> Fields:
    file, reading = split_file(Records.of(source.data)), source.reading
    kind = file.values.get("TYPE", "").upper()
    if kind.startswith("TOUR") or list(file.sections) == ["TOUR_SECTION"]:
        fix = "Give the instance's own file; `distcover verify` checks a tour against it."
        raise InputError("it holds a tour, not a graph", fix)
    names = Numbered(_dimension(file, reading), _first_id(file))
    if "EDGE_DATA_SECTION" in file.sections:
        fields = _listed_edges(file, names, source)
    else:
        fields = _weighted(file, names, source)
    for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if key in file.sections and fields.get("coordinates") is None:
            fields["coordinates"] = _points(file, key, names, 2, reading)
    return fields | routing_fields(file, names, reading) | {"names": names}


def _dimension(file: TsplibFile, reading: Reading) -> int:
    place = file.places.get("DIMENSION")
    if place is None and (n := _counted_nodes(file)):
        reading.note(f"there is no DIMENSION, so the data give the number of nodes: {n:,}")
    else:
        n = count(file.values.get("DIMENSION", ""), "DIMENSION", place)
    check_size(nodes=n, place=place)
    if not n:
        raise InputError("DIMENSION is 0", "Give at least one node.", place=place)
    return n


def _counted_nodes(file: TsplibFile) -> int:
    """The number of nodes that the sections imply, or 0."""
    if "NODE_COORD_SECTION" in file.sections:
        return len(file.sections["NODE_COORD_SECTION"])
    if "EDGE_WEIGHT_SECTION" not in file.sections:
        return 0
    size = int(file.sections["EDGE_WEIGHT_SECTION"].widths.sum())
    storage = file.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
    near = math.isqrt(size if storage == "FULL_MATRIX" else 2 * size)
    return next((n for n in (near, near + 1) if _entry_count(storage, n) == size), 0)


def _entry_count(storage: str, n: int) -> int:
    return n * n if storage == "FULL_MATRIX" else n * (n + (1 if "DIAG" in storage else -1)) // 2


def _first_id(file: TsplibFile) -> int:
    """TSPLIB counts from 1, but some files count from 0."""
    lines = file.sections.get("NODE_COORD_SECTION")
    return 0 if lines is not None and lines.matches("^0+$").any() else 1


def _weighted(file: TsplibFile, names: Numbered, source: Source) -> Fields:
    """The complete graph."""
    if "EDGE_WEIGHT_SECTION" in file.sections:
        file.values.setdefault("EDGE_WEIGHT_TYPE", "EXPLICIT")
    kind = file.choice("EDGE_WEIGHT_TYPE", [*_METRICS, "EXPLICIT", *_XRAY_SPEEDS])
    n, reading = len(names), source.reading
    if kind != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in file.sections:
        reading.caveat(f"EDGE_WEIGHT_SECTION is unused: EDGE_WEIGHT_TYPE is {kind}, not EXPLICIT")
    if kind in _METRICS:
        rule, rounding, dimensions = _METRICS[kind]
        points = _points(file, "NODE_COORD_SECTION", names, dimensions, reading)
        metric = Metric(points, rule, rounding if source.round else "none")
        if kind.startswith("FLOOR") and source.round:
            return _floored(metric, reading) | {"names": names}
        if metric.rounding != "none":
            _note_rounding(metric, metric.between, reading)
        return point_fields(names, metric, reading)
    check_size(edges=n * (n - 1) // 2, place=file.places.get("DIMENSION"))
    if kind == "EXPLICIT":
        return matrix_fields(_explicit(file, n, reading), reading) | {"names": names}
    times = _xray(_points(file, "NODE_COORD_SECTION", names, 3, reading), _XRAY_SPEEDS[kind])
    return matrix_fields(np.floor(times + 0.5) if source.round else times, reading) | {
        "names": names
    }


def _floored(metric: Metric, reading: Reading) -> Fields:
    n = len(metric.points)
    if n > MAX_FLOORED_NODES:
        cause = f"distances can be rounded down for {MAX_FLOORED_NODES:,} nodes, but not for {n:,}"
        raise InputError(cause, "Give --no-round to keep them real.")
    _note_rounding(metric, lambda tails, heads: np.floor(metric.between(tails, heads)), reading)
    tails, heads = np.triu_indices(n, 1)
    weights = single_weight(np.floor(metric.between(tails, heads)), reading)
    return {"tails": tails, "heads": heads, "coordinates": metric.plane} | weights


def _note_rounding(
    metric: Metric, rounded: Callable[[Ints, Ints], Floats], reading: Reading
) -> None:
    """Say so if rounding changes the steps between neighbours, of which a cover is made."""
    n, real = len(metric.points), replace(metric, rounding="none")
    sample = ints(np.arange(0, n, -(-n // _SAMPLED_POINTS)))
    # On a plane, neighbours are about this far apart.
    spacing = real.between(sample[:, None], sample).max() / math.sqrt(n)
    if not 0 < spacing < _SAFE_SPACING or ignores_values(reading):
        return
    rows = (real.between(ints([point]), ints(np.arange(n))) for point in sample)
    nearest = ints([np.where(row > 0, row, np.inf).argmin() for row in rows])
    steps = real.between(sample, nearest)
    if (change := np.abs(rounded(sample, nearest) - steps).sum() / steps.sum()) > _SWAMPED:
        reading.caveat(
            f"rounding to whole numbers swamps the distances: it changes those between neighbours "
            f"by {change:.0%}; --no-round keeps them real"
        )


def _points(
    file: TsplibFile, key: str, names: Numbered, dimensions: int, reading: Reading
) -> Floats:
    lines = file.section(key)
    nodes = file.node_order(key, names)
    if file.values.get("EDGE_WEIGHT_TYPE", "").upper().partition(" ")[0] in _METRICS:
        lines.refuse(lines.widths > dimensions + 1, f"Give a node and {dimensions} coordinates.")
    axes = [lines.column(i + 1, "xyz"[i]).numbers(reading) for i in range(dimensions)]
    return np.column_stack(axes)[nodes]


def _explicit(file: TsplibFile, n: int, reading: Reading) -> Floats:
    storage = file.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
    words = file.section("EDGE_WEIGHT_SECTION").stream("weight")
    full, gap = storage == "FULL_MATRIX", 0 if "DIAG" in storage else 1
    size = _entry_count(storage, n)
    if full and len(words) == size + 1 and words.text(0) == str(n):
        words = words.part(1, None, words.name)  # SOP files repeat the dimension here.
    check_count(len(words), size, "weights", file.places.get("DIMENSION"))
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


def _listed_edges(file: TsplibFile, names: Numbered, source: Source) -> Fields:
    """A graph that is not complete. Its weights, if any, are those of the complete one."""
    lines, reading = file.section("EDGE_DATA_SECTION"), source.reading
    storage = file.choice("EDGE_DATA_FORMAT", ["EDGE_LIST", "ADJ_LIST"])
    rows = lines[~lines.starts("-1")]
    if storage == "EDGE_LIST" and len(rows) and (rows.widths == 3).all():
        weights = rows.column(2, WEIGHT)
        if weights.text(len(rows) - 1) != "-1":  # As in LKH, a third number is a weight.
            reading.differs_from(1)
            ends = [names.first, names.first + len(names) - 1]
            tails, heads = (rows.column(i, "node").integers(*ends) - names.first for i in (0, 1))
            fields = {"tails": tails, "heads": heads, "directed": _is_asymmetric(file)}
            return fields | weight_fields([weights], len(rows), reading)
    tails, heads = _edge_data(file, names, storage)
    fields = {"tails": tails, "heads": heads, "directed": _is_asymmetric(file)}
    is_weighted = "EDGE_WEIGHT_TYPE" in file.values or "EDGE_WEIGHT_SECTION" in file.sections
    if is_weighted or _is_asymmetric(file) or names.first != 1:
        reading.differs_from(1)
    if not is_weighted:
        return fields | weight_fields([], len(tails), reading)
    whole = Graph(**_weighted(file, names, source))
    reading.note(f"the graph has only the {len(tails):,} edges of EDGE_DATA_SECTION")
    edges = whole.find_edges(tails, heads, bool(whole.directed))
    kept = edges >= 0  # The complete graph has no loops.
    return {
        "tails": tails[kept],
        "heads": heads[kept],
        "weights": whole.edge_weights(edges[kept]),
        "weight_names": whole.weight_names,
        "directed": whole.directed or _is_asymmetric(file),
        "coordinates": whole.coordinates,
        "geographic": whole.geographic,
    }


def _is_asymmetric(file: TsplibFile) -> bool:
    return file.values.get("TYPE", "").upper().startswith(("ATSP", "ACVRP"))


def _edge_data(file: TsplibFile, names: Numbered, storage: str) -> tuple[Ints, Ints]:
    nodes = node_list(file.section("EDGE_DATA_SECTION").stream("node"), names)
    is_end = nodes < 0
    if not len(nodes) or not is_end[-1] or (storage == "EDGE_LIST" and (~is_end).sum() % 2):
        fix = "The file may be cut short: get it again, or end the section with -1."
        raise InputError("the edges are incomplete", fix, place=file.places["EDGE_DATA_SECTION"])
    if storage == "EDGE_LIST":
        return nodes[~is_end][0::2], nodes[~is_end][1::2]
    opens = np.append(True, is_end[:-1])
    tails, listed = nodes[opens][np.cumsum(opens) - 1], ~opens & ~is_end
    pairs = np.column_stack((tails[listed], nodes[listed]))
    pairs = np.unique(pairs if _is_asymmetric(file) else np.sort(pairs), axis=0)
    return pairs[:, 0], pairs[:, 1]
