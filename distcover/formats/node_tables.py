"""Tables that say something about a known graph's nodes: their service times, or where they are."""

from collections.abc import Callable, Sequence

import numpy as np

from distcover.basics.arrays import Floats, Ints, first_places, floats, ints, marked
from distcover.basics.loading import load
from distcover.basics.metrics import Metric
from distcover.conversion import headers
from distcover.conversion.columns import Column
from distcover.conversion.reading import Reading
from distcover.errors import Caveat, InputError, counted, placed, quote
from distcover.formats.source import Source
from distcover.formats.tabular import read_table
from distcover.graph import Graph

#: A place is refused if its node is farther off than this share of the graph's width, or of a km.
_FAR_SHARE, _NEAR_METRES = 0.5, 1000.0


def named_node(graph: Graph, name: str, role: str, place: str) -> int:
    if not name:
        raise InputError(f"a {role} is missing", "Name it, or remove the row.", place=place)
    with placed(None, place):
        return graph.node(name, role)


def service_times(source: Source, graph: Graph, usable: Callable[[], Ints]) -> tuple[Ints, Floats]:
    """Each row's node and time, which is NaN for an empty cell."""
    source.reading.is_header = lambda cells: (
        not any(map(graph.has_node, cells))
        and (len(cells) > 1 and any(map(headers.names_a_duration, cells)))
    )
    table = read_table(source)
    columns = [column for column in table.columns if not column.is_empty]
    if len(columns) < 2:
        raise InputError("it has no column of times", "Write a row for each stop, as in: V001,30")
    times = _time_column(columns, table.header)
    others = [column for column in columns if column is not times]
    nodes = _placed_nodes(others, graph, source.reading, usable)
    if nodes is None:
        names = others[headers.name_column([column.name for column in others]) or 0]
        nodes = ints(
            [
                named_node(graph, name, "node", names.place(i))
                for i, name in enumerate(names.texts())
            ]
        )
        names.refuse(
            ~marked(len(nodes), first_places(nodes)),
            "has a second row",
            "Keep one, with the total time.",
        )
        others.remove(names)
    values = times.numbers(source.reading, allow_empty=True)
    times.refuse(values < 0, "is negative", "Make it 0 or more.")
    axes = (headers.axis_columns([column.name for column in others]) or [()])[0]
    idle = [column for i, column in enumerate(others) if i not in axes]
    source.reading.unused(
        [quote(column.name) for column in idle if not headers.is_label(column.name)]
    )
    # Several places may be moved to one node.
    served, row = np.unique(nodes, return_inverse=True)
    return served, floats(np.bincount(row, values))


def nodes_by_place(source: Source, graph: Graph, usable: Callable[[], Ints]) -> Ints | None:
    """The nodes nearest to a table's coordinates; None if it has none, or names its nodes."""
    reading = Reading(is_header=lambda cells: headers.axis_columns(cells) is not None)
    try:
        table = read_table(Source(source.path, reading, source.encoding))
    except InputError:
        return None
    nodes = _placed_nodes(table.columns, graph, reading, usable) if len(table) else None
    source.reading.notes += [
        note for note in reading.notes if nodes is not None or isinstance(note, Caveat)
    ]
    return nodes


def usable_nodes(graph: Graph, directed: bool) -> Ints:
    """The nodes with coordinates in the largest set that all reach one another."""
    # A sweep that resumes reads this module, and must not load Numba.
    from distcover.kernels.forests import components

    assert graph.coordinates is not None
    usable = ~np.isnan(graph.coordinates).any(axis=1)
    # On a floor, the largest set may lie behind a wall.
    if not graph.metric and not graph.floor and usable.any():
        arcs = graph.as_arcs() if directed else graph
        labels = components(graph.n, arcs.tails, arcs.heads, strong=directed)
        usable &= labels == np.bincount(labels[usable]).argmax()
    return np.flatnonzero(usable)


def _time_column(columns: Sequence[Column], header: str | None) -> Column:
    found = [column for column in columns if headers.names_a_duration(column.name)]
    if not found and len(columns) == 2:
        return columns[1 - (headers.name_column([column.name for column in columns]) or 0)]
    if len(found) != 1:
        names = " or ".join(quote(column.name) for column in found[:3])
        cause = f"the times could be {names}" if found else "no column is named as a time"
        raise InputError(
            cause, "Name one column, and one only, 'service' or 'minutes'.", place=header
        )
    return found[0]


def _placed_nodes(
    columns: Sequence[Column], graph: Graph, reading: Reading, usable: Callable[[], Ints]
) -> Ints | None:
    """Names win over coordinates if they are mostly the graph's, and agree with them."""
    titles = [column.name for column in columns]
    if (found := headers.axis_columns(titles)) is None:
        return None
    axes, geographic = [columns[i] for i in found[0]], found[1]
    named = headers.name_column(titles)
    names = [] if named is None else columns[named].texts()
    known = list(filter(graph.has_node, names))
    has_places = graph.coordinates is not None and not np.isnan(graph.coordinates).all()
    if names and (not has_places or 2 * len(known) > len(names)):
        if has_places and len(known) == len(names) and geographic == graph.geographic:
            _check_agreement(graph, graph.nodes(names), axes, reading)
        return None
    if not has_places:
        raise InputError("it gives coordinates, but the graph has none", "Name the nodes instead.")
    if geographic and not graph.geographic:
        cause = "it gives latitude and longitude, but the graph's coordinates are not degrees"
        raise InputError(cause, "Give x and y in the graph's own units, or name the nodes.")
    candidates, points = usable(), np.column_stack([axis.numbers(reading) for axis in axes])
    metric, rows = _with_points(graph, points), graph.n + np.arange(len(points))
    tree = load("scipy.spatial").KDTree(metric.embedding[candidates])
    nearest = tree.query(metric.embedding[rows])[1]
    nodes = ints(candidates[nearest])
    in_metres = graph.geographic or (graph.floor and graph.floor.frame)
    moves, unit = metric.between(rows, nodes), " m" if in_metres else ""
    # A dock stands beside a free cell; a longer move may cross a wall.
    is_far = graph.floor and moves.max() > 1.5 * graph.floor.cell_size
    width = metric.between(candidates[:1], candidates).max()
    worst = int(moves.argmax())
    if moves[worst] > max(_FAR_SHARE * width, _NEAR_METRES * graph.geographic):
        cause = f"the place is {moves[worst]:,.0f}{unit} from the nearest usable node"
        fix = "Check that its coordinates are not swapped, and that the graph covers it."
        raise InputError(cause, fix, place=axes[0].place(worst))
    shared = len(np.unique(points, axis=0)) - len(first_places(nodes))
    (reading.caveat if shared or is_far else reading.note)(
        f"{counted(len(nodes), 'place')} went to the nearest usable node; the largest move is "
        f"{moves[worst]:,.4g}{unit}, at {axes[0].place(worst)}"
        + (f"; {shared:,} came to the same node as another, and count as one" if shared else "")
    )
    return nodes


def _check_agreement(graph: Graph, nodes: Ints, axes: list[Column], reading: Reading) -> None:
    """Rows numbered 1, 2, 3 may name nodes by accident."""
    points = np.column_stack([axis.numbers(reading, allow_empty=True) for axis in axes])
    metric = _with_points(graph, points)
    apart = np.nan_to_num(metric.between(graph.n + np.arange(len(nodes)), nodes))
    if apart.max() > 0.01 * np.nanmax(
        metric.between(nodes[:1], ints(np.arange(graph.n))), initial=0.0
    ):
        place, name = axes[0].place(int(apart.argmax())), quote(graph.names[nodes[apart.argmax()]])
        reading.caveat(
            f"the rows are taken by name, but {place} is far from node {name}; "
            "without the column of names, the coordinates count"
        )


def _with_points(graph: Graph, points: Floats) -> Metric:
    assert graph.coordinates is not None
    return Metric(
        np.vstack((graph.coordinates, points)), "haversine" if graph.geographic else "euclidean"
    )
