"""Write a generated graph so that `read` gives it back, its nodes named by their numbers."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv

from distcover.errors import InputError
from distcover.formats.saving import checked_extension, replacing
from distcover.graph import Graph


def write_graph(graph: Graph, path: Path) -> list[str]:
    """Write by extension, and return notes on what the format could not hold."""
    suffix = checked_extension(path, WRITERS)
    with replacing(path) as file:
        if graph.metric and suffix not in _TABLES:
            raise InputError("a point set is written as a table", "Use .csv, .tsv or .parquet.")
        if not graph.metric and not graph.m and suffix in _TABLES:
            raise InputError("an edge list cannot hold a lone node", "Use .graphml.")
        WRITERS[suffix](graph, file)
    notes = []
    if suffix in _TABLES and not graph.metric and graph.coordinates is not None:
        notes.append("an edge list holds no coordinates; .graphml keeps them for plots")
    if suffix in _NUMBERED_FROM_ONE:
        notes.append("this format numbers its nodes from 1, so node 0 is now node 1")
    if len(graph.weight_names) > 1:
        notes.append(f"read it with --weight {','.join(graph.weight_names)}")
    return notes


def _table(graph: Graph) -> Any:
    if graph.metric:
        x, y = graph.metric.points.T
        return pa.table({"id": range(graph.n), "x": x, "y": y})
    weights = dict(zip(graph.weight_names, graph.weights, strict=True))
    return pa.table({"source": graph.tails, "target": graph.heads, **weights})


def _rows(table: Any, file: Any, delimiter: str) -> None:
    options = pyarrow.csv.WriteOptions(
        include_header=False, delimiter=delimiter, quoting_style="none"
    )
    pyarrow.csv.write_csv(table, file, options)


def _delimited(delimiter: str, graph: Graph, file: Any) -> None:
    table = _table(graph)
    file.write(f"{delimiter.join(table.column_names)}\n".encode())
    _rows(table, file, delimiter)


def _parquet(graph: Graph, file: Any) -> None:
    import pyarrow.parquet

    pyarrow.parquet.write_table(_table(graph), file)


def _networkx(writer: str, graph: Graph, file: Any) -> None:
    import networkx as nx

    getattr(nx, writer)(graph.to_networkx(), file)


def _node_link(graph: Graph, file: Any) -> None:
    import networkx as nx

    file.write(json.dumps(nx.node_link_data(graph.to_networkx(), edges="edges")).encode())


def _lettered(letter: str, columns: list[Any], file: Any) -> None:
    letters = pa.repeat(letter, len(columns[0]))
    _rows(pa.table({str(i): cells for i, cells in enumerate([letters, *columns])}), file, " ")


def _links(letter: str, graph: Graph, file: Any) -> None:
    if len(graph.weight_names) > 1:
        raise InputError("this format holds only one weight", "Use .csv or .graphml.")
    _lettered(letter, [graph.tails + 1, graph.heads + 1, graph.weights[0]], file)


def _dimacs(graph: Graph, file: Any) -> None:
    file.write(f"p {'sp' if graph.directed else 'edge'} {graph.n} {graph.m}\n".encode())
    _links("a" if graph.directed else "e", graph, file)


def _stp(graph: Graph, file: Any) -> None:
    kind = "Arcs" if graph.directed else "Edges"
    file.write(b"33D32945 STP File, STP Format Version 1.0\n\nSECTION Graph\n")
    file.write(f"Nodes {graph.n}\n{kind} {graph.m}\n".encode())
    _links(kind[0], graph, file)
    if graph.coordinates is not None:
        file.write(b"END\n\nSECTION Coordinates\n")
        _lettered("DD", [range(1, graph.n + 1), *graph.coordinates.T], file)
    file.write(b"END\n\nEOF\n")


Writer = Callable[[Graph, Any], None]

_TABLES: dict[str, Writer] = {
    ".csv": partial(_delimited, ","),
    ".tsv": partial(_delimited, "\t"),
    ".txt": partial(_delimited, " "),
    ".parquet": _parquet,
}
_NUMBERED_FROM_ONE: dict[str, Writer] = {".stp": _stp, ".gr": _dimacs}
WRITERS: dict[str, Writer] = {
    **_TABLES,
    ".graphml": partial(_networkx, "write_graphml"),
    ".gml": partial(_networkx, "write_gml"),
    ".json": _node_link,
    **_NUMBERED_FROM_ONE,
}
