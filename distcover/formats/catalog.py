"""The one table of formats. Readers are named as text, so that only the one in use is loaded."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from distcover.conversion.reading import Fields
from distcover.errors import InputError, quote, suggest
from distcover.formats.source import Source

OSM_SIGNATURE = rb"\A\s*(?:<\?xml[^>]*+>\s*+)?(?:<!--(?s:.*?)-->\s*+)*+<osm(?:Change)?[\s>]"
#: How a map with a header, or a drawing without one, starts.
DRAWING = rb"\A\s*type[ \t]+octile|\A(?=[#@\s]*+\.)[.#@\s]++\Z"
PICTURE_EXTENSIONS = (".pgm", ".png", ".pbm", ".ppm", ".pnm", ".bmp", ".jpg", ".jpeg")
#: Both keys, in either order.
ROS_SIGNATURE = rb"(?s)(?=.*?^ *image *:\s)(?=.*?^ *resolution *:\s)"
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
    #: `module:function` below `formats`.
    reader: str
    #: A pattern that only the start of such a file matches.
    signature: bytes | None = None
    #: Which it takes of the options of `read` that only some formats do.
    options: tuple[str, ...] = ()
    #: What the reader is given beside the source.
    settings: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def read(self, source: Source) -> Fields:
        module, function = self.reader.split(":")
        reader = getattr(import_module(f"distcover.formats.{module}"), function)
        fields: Fields = reader(source, **self.settings)
        return fields


def _table(description: str, extensions: tuple[str, ...], kind: str | None) -> Format:
    options = "columns", "header", "sheet"
    return Format(description, extensions, "tabular:read_tabular", None, options, {"kind": kind})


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
        "floor:read_floor",
        options=("header", "sheet", "free", *_SCALE),
    ),
    "picture": Format(
        "a picture of a floor, in which light pixels are free",
        PICTURE_EXTENSIONS,
        "pictures:read_picture",
        options=("free", *_SCALE),
    ),
    "ros": Format(
        "a ROS map: the YAML file, which names its image",
        (".yaml", ".yml"),
        "ros:read_ros",
        ROS_SIGNATURE,
        ("cell_size",),
    ),
    "osm": Format(
        "an OpenStreetMap extract, in PBF or XML",
        (".osm", ".pbf"),
        "osm:read_osm",
        OSM_SIGNATURE,
        ("travel",),
    ),
    "graphml": Format(
        "GraphML, as OSMnx and NetworkX write it",
        (".graphml", ".xml"),
        "graphml:read_graphml",
        rb"\A\s*<(?:\?xml|graphml|!--|!doctype)",
    ),
    "travel-matrix": Format(
        "a saved reply of OSRM's or Google's matrix service",
        (),
        "travel_matrix:read_travel_graph",
        _TRAVEL_MATRIX,
    ),
    "node-link": Format("node-link JSON", (".json",), "node_link:read_node_link", rb'\A\s*\{\s*"'),
    "mtx": Format(
        "MatrixMarket, sparse or dense",
        (".mtx",),
        "matrix_market:read_matrix_market",
        rb"\A\s*%+ ?MatrixMarket",
    ),
    "stp": Format(
        "SteinLib and PACE 2018, with terminals",
        (".stp",),
        "stp:read_stp",
        rb"\A\s*33D32945|" + _ANY_LINE + rb"[ \t]*section[ \t]+graph[ \t]*$",
    ),
    "tsplib": Format(
        "TSPLIB, ATSP and CVRPLIB",
        (".tsp", ".atsp", ".vrp", ".hcp"),
        "tsplib:read_tsplib",
        _ANY_LINE
        + rb"[ \t]*(?:dimension[ \t]*:[ \t]*\d+[ \t]*$|edge_weight_type\b|node_coord_section)",
    ),
    "dimacs": Format(
        "DIMACS edges (p edge, p col) or arcs (p sp)",
        (".gr", ".col", ".clq", ".dimacs"),
        "dimacs:read_dimacs",
        rb"\A(?:\s*+[c#%].*+)*+\s*+p[ \t]+(?:edges?|col|sp|td|tw|ds|cep)\s+\d+\s+\d",
    ),
    "tntp": Format(
        "TNTP road networks; a _node file gives coordinates",
        (".tntp",),
        "tntp:read_tntp",
        _ANY_LINE + rb"[ \t]*<NUMBER OF (?:NODES|ZONES)>",
    ),
    "solomon": Format(
        "Solomon's customers, with service times",
        (),
        "solomon:read_solomon",
        _ANY_LINE + rb"[^\w\n]*+cust(?:omer)?\W+no\W+xcoord\W+ycoord\W+demand\W+ready",
    ),
    "gml": Format("GML", (".gml",), "gml:read_gml", _ANY_LINE + rb"[ \t]*graph\s*\["),
    "movingai": Format(
        "grid maps: MovingAI's, or a floor drawn with . and #",
        (".map",),
        "movingai:read_movingai",
        DRAWING,
        _SCALE,
    ),
    "networkx-edges": Format(
        "NetworkX edge lists with dictionaries of attributes",
        (),
        "networkx_edges:read_networkx_edges",
        rb"\A(?:\s*+#.*+)*+\s*+[^{\n]+ \{(?:['\"].*)?\}[ \t]*$",
    ),
    "orlib-scp": Format(
        "OR-Library set cover, as a directed tree cover from 'root'",
        (".scp",),
        "set_cover:read_set_cover",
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
