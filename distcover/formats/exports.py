"""Write a result's cover for other tools."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from distcover.basics.arrays import Floats
from distcover.basics.names import Numbered, Packed
from distcover.errors import InputError, placed, quote
from distcover.formats.saving import check_xml_text, checked_extension, replacing
from distcover.graph import Graph
from distcover.problems import Problem
from distcover.result import SUMMARY, Part, Result
from distcover.solution import turns

_OWN_COLUMNS = ("part", "root", "step", "source", "target")
#: What a route does at the source of a step.
_STOP_COLUMNS = ("stop", "arrival", "service")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def check_export(path: str | PathLike[str], graph: Graph) -> None:
    """Refuse, before a long solve, a file that `write_result` could not write."""
    suffix = checked_extension(Path(path), _WRITERS)
    if suffix == ".geojson" and (graph.coordinates is None or np.isnan(graph.coordinates).all()):
        cause = "GeoJSON needs coordinates, and the graph has none"
        raise InputError(cause, "Write .json, .csv, .parquet or .graphml instead.", path)
    if suffix == ".graphml":
        with placed(path):
            check_xml_text(graph.names)
            check_xml_text(graph.weight_names)
    if not isinstance(graph.names, Numbered | Packed | range):
        _check_distinct_as_text(graph, path)


def write_result(result: Result, path: str | PathLike[str]) -> None:
    """Write by extension. A write that fails leaves an earlier file as it was."""
    check_export(path, result.source.graph)
    writer = _WRITERS[checked_extension(Path(path), _WRITERS)]
    with replacing(Path(path)) as file:
        writer(result, file)


def _check_distinct_as_text(graph: Graph, path: str | PathLike[str]) -> None:
    seen: set[str] = set()
    for text in map(str, graph.names):
        if text in seen:
            cause = f"two nodes are both written {quote(text)}"
            raise InputError(cause, "Rename one of them.", path)
        seen.add(text)


def _write_json(result: Result, file: Any) -> None:
    file.write(json.dumps(result.to_dict()).encode() + b"\n")


def _stop_columns(problem: Problem) -> tuple[str, ...]:
    return _STOP_COLUMNS if problem.serves_stops else ()


def _turn_columns(problem: Problem) -> tuple[str, ...]:
    """On a floor, the quarter turns that a route makes before each step."""
    return ("turns",) if problem.serves_stops and problem.graph.floor is not None else ()


def _shape_columns(problem: Problem) -> tuple[str, ...]:
    """A graph whose edges bend gives each step its line, in well-known text."""
    graph = problem.graph
    has_bends = graph.shapes and len(graph.shapes.points) and graph.coordinates is not None
    return ("geometry",) if has_bends else ()


def _weight_columns(problem: Problem) -> list[str]:
    taken = (
        *_OWN_COLUMNS,
        *_stop_columns(problem),
        *_turn_columns(problem),
        *_shape_columns(problem),
    )
    return [f"{name}_weight" if name in taken else name for name in problem.graph.weight_names]


def _steps(result: Result) -> list[list[Any]]:
    """A row per traversal, and one without a target if a part has no edges or ends at a stop."""
    graph, rows, width = result.source.graph, list[list[Any]](), len(_stop_columns(result.source))
    for number, part in enumerate(result.parts, 1):
        weights, visits = graph.edge_weights(part.piece.edges).T.tolist(), part.visits
        steps: list[list[Any]] = [
            [str(tail), str(head), *values]
            for (tail, head), values in zip(part.edges, weights, strict=True)
        ]
        if not steps or len(steps) in visits:
            steps.append(
                [steps[-1][1] if steps else str(part.root), None, *[0.0] * len(graph.weight_names)]
            )
        lines = [*_wkt_lines(part), None] if _shape_columns(result.source) else []
        made = [] if part.turns is None else [*turns(result.source, part.piece).tolist(), 0]
        for place, step in enumerate(steps):
            extras = *made[place : place + 1], *lines[place : place + 1]
            visit = visits.get(place, [None] * width)
            rows.append([number, str(part.root), place + 1, *step, *visit, *extras])
    return rows


def _lines(part: Part) -> list[Floats | None]:
    """Each traversal on the map, or None if an end has no coordinates."""
    shapes = part.problem.graph.lines(part.piece.edges, part.ends[0])
    placed = np.bincount(shapes.owners, np.isnan(shapes.points).any(axis=1)) == 0
    return [shapes[edge] if placed[edge] else None for edge in range(len(shapes))]


def _wkt_lines(part: Part) -> Iterator[str | None]:
    for line in _lines(part):
        points = () if line is None else (f"{x} {y}" for x, y in line.tolist())
        yield None if line is None else f"LINESTRING ({', '.join(points)})"


def _write_csv(result: Result, file: Any) -> None:
    problem = result.source
    header = [*_OWN_COLUMNS, *_weight_columns(problem), *_stop_columns(problem)]
    header += [*_turn_columns(problem), *_shape_columns(problem)]
    file.write(spreadsheet_csv([header, *_steps(result)]))


def spreadsheet_csv(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    content = text.getvalue()
    # Without the mark, Excel reads UTF-8 as a code page.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def _inert(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def _write_parquet(result: Result, file: Any) -> None:
    import pyarrow.parquet

    weights = _weight_columns(result.source)
    types = [pa.int64(), pa.string(), pa.int64(), pa.string(), pa.string()]
    fields = [*zip(_OWN_COLUMNS, types, strict=True), *((name, pa.float64()) for name in weights)]
    fields += zip(
        _stop_columns(result.source), (pa.int64(), pa.float64(), pa.float64()), strict=False
    )
    fields += ((name, pa.int64()) for name in _turn_columns(result.source))
    fields += ((name, pa.string()) for name in _shape_columns(result.source))
    schema = pa.schema(fields, metadata={"distcover": json.dumps(_summary(result))})
    rows = _steps(result)
    columns = [[row[i] for row in rows] for i in range(len(fields))]
    pyarrow.parquet.write_table(pa.table(columns, schema=schema), file)


def _summary(result: Result) -> dict[str, Any]:
    summary = {key: getattr(result, key) for key in SUMMARY} | dict(result.source.graph.transforms)
    summary["notes"] = "\n".join(result.notes) or None
    return {key: value for key, value in summary.items() if value is not None}


def _write_graphml(result: Result, file: Any) -> None:
    import networkx as nx

    graph, problem = result.source.graph, result.source
    directed = problem.follows_arcs or problem.shape != "tree"
    cover = (nx.MultiDiGraph if directed else nx.MultiGraph)(**_summary(result))
    if graph.geographic:
        cover.graph["crs"] = "epsg:4326"
    roots = {part.piece.start for part in result.parts}
    for number, part in enumerate(result.parts, 1):
        for node in part.node_numbers.tolist():
            cover.add_node(str(graph.names[node]), root=node in roots, **graph.position(node))
        for stop, visit in zip(part.stops or [], part.visits.values(), strict=True):
            cover.nodes[str(stop)].update(zip(_STOP_COLUMNS, visit, strict=True), part=number)
    for key, (number, _, step, tail, head, *values) in enumerate(_steps(result)):
        if head is not None:
            weights = dict(zip(_weight_columns(problem), values, strict=False))
            weights |= {name: values[-1] for name in _shape_columns(problem) if values[-1]}
            weights |= dict.fromkeys(_turn_columns(problem), values[-1])
            cover.add_edges_from([(tail, head, key, {"part": number, "step": step, **weights})])
    nx.write_graphml(cover, file)


def _write_geojson(result: Result, file: Any) -> None:
    features = [_feature(number, part) for number, part in enumerate(result.parts, 1)]
    collection = {"type": "FeatureCollection", "distcover": _summary(result), "features": features}
    file.write(json.dumps(collection, allow_nan=False).encode() + b"\n")


def _feature(number: int, part: Part) -> dict[str, Any]:
    graph = part.problem.graph
    weights = dict(zip(_weight_columns(part.problem), part.weights, strict=True))
    unplaced = [str(graph.names[n]) for n in part.node_numbers.tolist() if not graph.position(n)]
    properties = {"part": number, "root": str(part.root), **weights}
    if part.stops is not None:
        properties |= {
            "stops": list(map(str, part.stops)),
            "arrivals": part.arrivals,
            "service": part.service,
        }
    if part.turns is not None:
        properties["turns"] = part.turns
    if unplaced:
        properties["nodes_without_coordinates"] = unplaced
    return {"type": "Feature", "geometry": _geometry(part), "properties": properties}


def _geometry(part: Part) -> dict[str, Any] | None:
    """A point, a walk's line, or the lines of all edges that have both ends on the map."""
    graph = part.problem.graph
    assert graph.coordinates is not None
    if not len(part.piece.edges):
        point = _upright(graph, graph.coordinates[part.piece.start])
        return None if np.isnan(point).any() else {"type": "Point", "coordinates": point.tolist()}
    lines = [_upright(graph, line).tolist() for line in _lines(part) if line is not None]
    if part.problem.shape != "tree" and len(lines) == len(part.piece.edges):
        points = [lines[0][0], *(point for line in lines for point in line[1:])]
        return {"type": "LineString", "coordinates": points}
    return {"type": "MultiLineString", "coordinates": lines} if lines else None


def _upright(graph: Graph, points: Floats) -> Floats:
    """GeoJSON's y points up, so a floor without a scale has its rows counted from the bottom."""
    floor = graph.floor
    if floor is None or floor.frame is not None:
        return points
    return points * (1, -1) + (0, floor.height - 1)


_WRITERS: dict[str, Callable[[Result, Any], None]] = {
    ".json": _write_json,
    ".csv": _write_csv,
    ".parquet": _write_parquet,
    ".graphml": _write_graphml,
    ".geojson": _write_geojson,
}
EXPORT_EXTENSIONS = tuple(_WRITERS)
