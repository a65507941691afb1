"""The formats, and how a file's own is recognised."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from distcover.conversion.reading import Fields
from distcover.errors import InputError, quote, suggest
from distcover.formats.dimacs import read_dimacs
from distcover.formats.floor import is_array, read_floor
from distcover.formats.gml import read_gml
from distcover.formats.graphml import read_graphml
from distcover.formats.matrix_market import read_matrix_market
from distcover.formats.movingai import DRAWING, read_movingai
from distcover.formats.networkx_edges import read_networkx_edges
from distcover.formats.node_link import read_node_link
from distcover.formats.osm import XML_SIGNATURE, is_osm, read_osm
from distcover.formats.pictures import PICTURE_EXTENSIONS, is_picture, read_picture
from distcover.formats.ros import read_ros
from distcover.formats.ros_yaml import ROS_SIGNATURE
from distcover.formats.set_cover import read_set_cover
from distcover.formats.solomon import read_solomon
from distcover.formats.source import Source, extension
from distcover.formats.stp import read_stp
from distcover.formats.tabular import is_binary_table, read_tabular
from distcover.formats.tntp import read_tntp
from distcover.formats.travel_matrix import read_travel_graph
from distcover.formats.tsplib import read_tsplib

_HEAD_BYTES = 1 << 16
_SCALE = "cell_size", "resolution"
# Several times faster than a search for ^, which tries every byte.
_ANY_LINE = rb"(?:.*+\n)*?"
# JSON with no edges, and with one of the keys that the services use.
_TRAVEL_MATRIX = (
    rb'(?s)\s*+[{[]\s*+(?=["{])(?!.*?"(?:edges|links)"\s*:).*?"(?:(?:origin|destination)Index"'
    rb'|(?:durations|distances|elements|\w+_addresses|sources|destinations)"\s*:\s*\['
    rb'|code"\s*:\s*"[a-z])'
)


@dataclass(frozen=True)
class Format:
    description: str
    extensions: tuple[str, ...]
    read: Callable[[Source], Fields]
    #: A pattern that only the start of such a file matches.
    signature: bytes | None = None
    #: Which it takes of the options of `read` that only some formats do.
    options: tuple[str, ...] = ()


def _table(description: str, extensions: tuple[str, ...], kind: str | None) -> Format:
    read = partial(read_tabular, kind=kind)
    return Format(description, extensions, read, options=("columns", "header", "sheet"))


FORMATS: dict[str, Format] = {
    "table": _table(
        "edges, points or a matrix, told apart by the header",
        (".csv", ".tsv", ".txt", ".xlsx", ".parquet"),
        None,
    ),
    "edges": _table("a table of edges: from, to and weights", (".edges", ".edgelist"), "edges"),
    "points": _table("a table of points: x and y, or latitude and longitude", (".xy",), "points"),
    "matrix": _table("a table of distances with named rows and columns", (), "matrix"),
    "adjacency": _table("a matrix in which 0 is no edge", (), "adjacency"),
    "floor": Format(
        "a floor of zeros and ones, with --free",
        (".npy",),
        read_floor,
        options=("header", "sheet", "free", *_SCALE),
    ),
    "picture": Format(
        "a picture of a floor, in which light pixels are free",
        PICTURE_EXTENSIONS,
        read_picture,
        options=("free", *_SCALE),
    ),
    "ros": Format(
        "a ROS map: the YAML file, which names its image",
        (".yaml", ".yml"),
        read_ros,
        ROS_SIGNATURE,
        ("cell_size",),
    ),
    "osm": Format(
        "an OpenStreetMap extract, in PBF or XML",
        (".osm", ".pbf"),
        read_osm,
        XML_SIGNATURE,
        ("travel",),
    ),
    "graphml": Format(
        "GraphML, as OSMnx and NetworkX write it",
        (".graphml", ".xml"),
        read_graphml,
        rb"\A\s*<(?:\?xml|graphml|!--|!doctype)",
    ),
    "travel-matrix": Format(
        "a saved reply of OSRM's or Google's matrix service",
        (),
        read_travel_graph,
        _TRAVEL_MATRIX,
    ),
    "node-link": Format("node-link JSON", (".json",), read_node_link, rb'\A\s*\{\s*"'),
    "mtx": Format(
        "MatrixMarket, sparse or dense", (".mtx",), read_matrix_market, rb"\A\s*%+ ?MatrixMarket"
    ),
    "stp": Format(
        "SteinLib and PACE 2018, with terminals",
        (".stp",),
        read_stp,
        rb"\A\s*33D32945|" + _ANY_LINE + rb"[ \t]*section[ \t]+graph[ \t]*$",
    ),
    "tsplib": Format(
        "TSPLIB, ATSP and CVRPLIB",
        (".tsp", ".atsp", ".vrp", ".hcp"),
        read_tsplib,
        _ANY_LINE
        + rb"[ \t]*(?:dimension[ \t]*:[ \t]*\d+[ \t]*$|edge_weight_type\b|node_coord_section)",
    ),
    "dimacs": Format(
        "DIMACS edges (p edge, p col) or arcs (p sp)",
        (".gr", ".col", ".clq", ".dimacs"),
        read_dimacs,
        rb"\A(?:\s*+[c#%].*+)*+\s*+p[ \t]+(?:edges?|col|sp|td|tw|ds|cep)\s+\d+\s+\d",
    ),
    "tntp": Format(
        "TNTP road networks; a _node file gives coordinates",
        (".tntp",),
        read_tntp,
        _ANY_LINE + rb"[ \t]*<NUMBER OF (?:NODES|ZONES)>",
    ),
    "solomon": Format(
        "Solomon's customers, with service times",
        (),
        read_solomon,
        _ANY_LINE + rb"[^\w\n]*+cust(?:omer)?\W+no\W+xcoord\W+ycoord\W+demand\W+ready",
    ),
    "gml": Format("GML", (".gml",), read_gml, _ANY_LINE + rb"[ \t]*graph\s*\["),
    "movingai": Format(
        "grid maps: MovingAI's, or a floor drawn with . and #",
        (".map",),
        read_movingai,
        DRAWING,
        _SCALE,
    ),
    "networkx-edges": Format(
        "NetworkX edge lists with dictionaries of attributes",
        (),
        read_networkx_edges,
        rb"\A(?:\s*+#.*+)*+\s*+[^{\n]+ \{(?:['\"].*)?\}[ \t]*$",
    ),
    "orlib-scp": Format(
        "OR-Library set cover, as a directed tree cover from 'root'", (".scp",), read_set_cover
    ),
}
# Other names that people try; a table's container is recognised by its content.
_ALIASES = {
    **{suffix[1:]: name for name, item in FORMATS.items() for suffix in item.extensions},
    "edge-list": "edges",
    "matrixmarket": "mtx",
    "pace": "stp",
    "osrm": "travel-matrix",
    "google": "travel-matrix",
    "wkt": "edges",
    "cvrplib": "tsplib",
}


def named_format(name: str) -> Format:
    key = str(name).strip().lower()
    if found := FORMATS.get(key) or FORMATS.get(_ALIASES.get(key, "")):
        return found
    raise InputError(f"there is no format {quote(name)}", suggest(name, FORMATS))


def detect_format(source: Source) -> Format:
    """The content decides where it can, and the extension otherwise."""
    if is_picture(source):
        return FORMATS["picture"]
    suffix = extension(source.path)
    if is_array(source) or (source.free is not None and suffix not in FORMATS["ros"].extensions):
        return FORMATS["floor"]
    if is_binary_table(source):
        return FORMATS["table"]
    if is_osm(source):
        return FORMATS["osm"]
    head = source.data[:_HEAD_BYTES]
    if not head.strip() and not source.data.strip():
        raise InputError("the file is empty", "Check that it was saved.")
    for item in FORMATS.values():
        if item.signature and re.match(item.signature, head, re.IGNORECASE | re.MULTILINE):
            return item
    if suffix != ".scp" and _looks_like_set_cover(head):
        cause = "it starts like an OR-Library set cover instance"
        raise InputError(cause, "Give --format orlib-scp, or --format edges.", place="line 1")
    return next((item for item in FORMATS.values() if suffix in item.extensions), FORMATS["table"])


def _looks_like_set_cover(head: bytes) -> bool:
    return bool(re.match(rb"\s*+\d+ +\d+ *\n *(?:\d+ +){9}", head))
