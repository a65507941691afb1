"""How large an input may be. Readers check a size before they allocate for it."""

from distcover.errors import InputError

MAX_NODES = 50_000_000
MAX_EDGES = 200_000_000
#: The bytes of a file once unpacked. Arrow's text arrays end at 2**31.
MAX_BYTES = 2_000_000_000
#: A packed file may grow to SMALL_BYTES, and beyond that to this multiple of its size.
MAX_EXPANSION = 200
SMALL_BYTES = 100_000_000
MAX_CERTIFICATE_BYTES = 200_000_000
#: Levels of XML elements, JSON values or GML lists.
MAX_NESTING = 100
#: The different attributes of a graph's nodes, or of its edges.
MAX_ATTRIBUTES = 256
MAX_COLUMNS = 20_001
#: Of a picture, and of the YAML file that makes one a ROS map.
MAX_PIXELS = 50_000_000
MAX_MAP_YAML_BYTES = 20_000
#: Squares and sums of numbers up to this size stay finite.
MAX_MAGNITUDE = 1e100


def check_size(nodes: int = 0, edges: int = 0, place: str | None = None) -> None:
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            cause = f"{count:,} {what} are more than the limit of {limit:,}"
            raise InputError(cause, "Check the count, or use a smaller graph.", place=place)


def check_nesting(depth: int, place: str) -> None:
    if depth > MAX_NESTING:
        cause = f"it is nested more than {MAX_NESTING} levels deep"
        raise InputError(cause, "Keep the attributes of nodes and edges flat.", place=place)


def check_unpacked(size: int, packed: int) -> None:
    limit = min(MAX_BYTES, max(SMALL_BYTES, MAX_EXPANSION * packed))
    if size > limit:
        fix = "Use a smaller graph." if limit == MAX_BYTES else "If it is genuine, unpack it first."
        raise InputError(f"its content is larger than the limit of {limit:,} bytes", fix)
