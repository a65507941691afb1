"""The options of `read`. Each is declared here once, for its flag and its job key."""

from typing import NamedTuple


class ReadOption(NamedTuple):
    help: str
    #: What its flag takes. A switch takes nothing, and its flag turns the default over.
    metavar: str = ""
    default: bool | None = None


OPTIONS = {
    "weight": ReadOption("The weight columns; hops is 1 on every edge.", "NAME,..."),
    "format": ReadOption("The file's format, if not the detected one.", "NAME"),
    "decimal": ReadOption("The decimal mark, point or comma, for numbers such as 1,234.", "MARK"),
    "encoding": ReadOption("The text encoding, such as cp1250, if not the detected one.", "NAME"),
    "travel": ReadOption("On OpenStreetMap's roads, go by car (default), bike or foot.", "MODE"),
    "columns": ReadOption(
        "A table's columns by name or place: from, to, x, y, z, lat, lon, id, geometry, oneway.",
        "ROLE=NAME,...",
    ),
    "header": ReadOption("Whether a table starts with a header: yes or no.", "YES|NO"),
    "sheet": ReadOption("The sheet of a workbook.", "NAME"),
    "free": ReadOption("The value of a floor's free cells: 0 or 1.", "N"),
    "cell_size": ReadOption("The side of a floor's cells: what a robot covers at once.", "METRES"),
    "resolution": ReadOption("The side of a pixel, if a floor does not state it.", "METRES"),
    "undirected": ReadOption("Read arcs as edges.", default=False),
    "round": ReadOption(
        "TSPLIB's distances are rounded, unless this keeps them real.", default=True
    ),
    "sparsify": ReadOption("Thin a point set: delaunay or knn:K.", "METHOD"),
    "largest_component": ReadOption("Keep only the component with the most nodes.", default=False),
    "reachable_from": ReadOption("Keep only the components that hold these nodes.", "NODES"),
}
