"""Tables with a point in each row."""

import numpy as np

from distcover.basics.metrics import Metric
from distcover.basics.names import Numbered
from distcover.basics.size_limits import check_size
from distcover.conversion import headers
from distcover.conversion.columns import Column, Table
from distcover.conversion.matrices import point_fields
from distcover.conversion.node_values import node_value_fields
from distcover.conversion.numbering import distinct_names
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.roles import check_roles, role_places
from distcover.conversion.wkt import Geometries, column_shape, looks_like_degrees
from distcover.errors import InputError, quote

_ROLES = ("id", "x", "y", "z", "lon", "lat", "geometry")
_NAME_THEM = "--columns x=NAME,y=NAME or --columns lat=NAME,lon=NAME"


def point_list_fields(table: Table, reading: Reading) -> Fields:
    check_size(nodes=len(table))
    check_roles(reading.columns, _ROLES, "a table of points")
    named = {
        role: table.columns[i] for role, i in role_places(reading.columns, table.names).items()
    }
    axes, geographic, used = _axes(table, named, reading)
    others = [c for c in table.columns if all(c is not other for other in (*used, *named.values()))]
    heights = [named["z"]] if "z" in named else [c for c in others if headers.plain(c.name) == "z"]
    if heights and geographic and "z" in named:
        raise InputError("latitude and longitude take no height", "Leave z out of --columns.")
    if heights and not geographic:
        reading.note(f"distances are measured in three dimensions, with {quote(heights[0].name)}")
        axes.append(heights[0])
        others = [column for column in others if column is not heights[0]]
    for column in (*others, *filter(None, [named.get("id")])):
        if headers.plain(column.text(len(table) - 1)) in ("total", "sum", "average", "mean"):
            raise column.error(len(table) - 1, "looks like a summary", "Remove or rename the row.")
    points = np.column_stack([axis.numbers(reading) for axis in axes])
    x, y = (quote(axis.name) for axis in axes[:2])
    if geographic:
        reading.note("distances are in metres, as the crow flies")
        for axis, values, limit in zip(axes, points.T, (360, 90), strict=True):
            fix = "Give degrees, and check that latitude and longitude are not swapped."
            axis.refuse(np.abs(values) > limit, f"is beyond {limit} degrees", fix)
    elif "x" not in named and (degrees := headers.axis_columns([c.name for c in others])):
        east, north = (others[i].name for i in degrees[0])
        flag = f"lon={east},lat={north}" if degrees[1] else f"x={east},y={north}"
        reading.caveat(f"the coordinates are {x} and {y}; --columns {flag} takes the others")
    elif "x" not in named and looks_like_degrees(points[:, :2]):
        fix = "--columns lon=NAME,lat=NAME" if len(used) > 1 else "SRID=4326; before each point"
        reading.caveat(
            f"{x} and {y} look like degrees, but are read as a plane; {fix} gives metres"
        )
    ids = named.get("id") or _id_column(table, others, reading)
    names = Numbered(len(table)) if ids is None else distinct_names(ids)
    metric = Metric(points, "haversine" if geographic else "euclidean")
    values_of_nodes = node_value_fields([c for c in others if c is not ids], reading)
    return point_fields(names, metric, reading) | values_of_nodes


def _axes(
    table: Table, named: dict[str, Column], reading: Reading
) -> tuple[list[Column], bool, list[Column]]:
    """The two coordinates, whether they are degrees, and the columns that they come from."""
    if sum(role in named for role in ("x", "lon", "geometry")) > 1:
        raise InputError("columns names the coordinates twice", f"Give {_NAME_THEM}.")
    for east, north in (("x", "y"), ("lon", "lat")):
        if east in named:
            return [named[east], named[north]], east == "lon", [named[east], named[north]]
    found = headers.axis_columns(table.names) if table.header and "geometry" not in named else None
    drawn = (column for column in table.columns if column_shape(column) == "point")
    if not found and (source := named.get("geometry") or next(drawn, None)):
        reading.differs_from(1)
        shapes = Geometries.of_text(source, "point")
        pairs = zip("xy", shapes.vertices.T.copy(), strict=True)
        return [Column.of(*pair, source.place) for pair in pairs], shapes.geographic, [source]
    if not found and not 1 < len(table.columns) < 4:
        cause = "it is unclear which columns are coordinates"
        raise InputError(cause, f"Give {_NAME_THEM}.", place=table.header)
    places, geographic = found or ((-2, -1), False)
    axes = [table.columns[i] for i in places]
    if not found:
        plane = f"{quote(axes[0].name)} and {quote(axes[1].name)} are read as x and y in a plane"
        guess = f"{plane}; if they are degrees, give --columns lat=NAME,lon=NAME"
        (reading.caveat if table.header else reading.guesses.append)(guess)
    return axes, geographic, list(axes)


def _id_column(table: Table, others: list[Column], reading: Reading) -> Column | None:
    named = [others[i] for i in headers.name_columns([column.name for column in others])]
    if len(named) > 1:
        first, second = (quote(column.name) for column in named[:2])
        reading.note(f"the points are named by {first}; --columns id={second} picks the other")
    if named:
        return named[0]
    if others and others[0] is table.columns[0]:
        first = quote(others[0].name)
        # Without a header, a first column of measures is as likely to be one of three coordinates.
        if not table.header and others[0].has_fractions:
            fix = "Give --columns x=1,y=2,z=3 or --columns id=1,x=2,y=3."
            cause = "the first column could hold names or a coordinate"
            raise InputError(cause, fix, place=others[0].place(0))
        reading.note(f"the points are named by their first column, {first}")
        return others[0]
    reading.note("there is no 'id' column, so the points are named 0, 1, 2 and so on")
    return None
