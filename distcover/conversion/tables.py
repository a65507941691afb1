"""Tables as graphs: edge lists, point lists and matrices."""

from distcover.conversion.columns import Table
from distcover.conversion.distance_tables import distance_fields
from distcover.conversion.edge_tables import edge_fields
from distcover.conversion.edge_tables import end_columns as end_columns
from distcover.conversion.point_tables import point_list_fields
from distcover.conversion.reading import Fields, Reading
from distcover.conversion.roles import check_roles, role_places
from distcover.conversion.table_kinds import table_kind
from distcover.conversion.wkt import column_shape
from distcover.errors import InputError, placed

KINDS = ("edges", "points", "matrix", "adjacency")


def table_fields(table: Table, reading: Reading, kind: str | None = None) -> Fields:
    """The graph in a table; `kind` is one of `KINDS`, or None to detect it."""
    if not len(table):
        raise InputError("there are no rows of data", "Add at least one.", place=table.header)
    first = table.columns[0]
    if len(table.columns) < 2 and not column_shape(first):
        fix = (
            "Put each edge's two nodes on one line, with a comma, semicolon, tab or space between."
        )
        if not first.text(0).strip("01"):
            fix = "If it is a floor, give --format floor with --free 0 or --free 1."
        raise InputError("there is only one column", fix, place=first.place(0))
    with placed(None, table.header):
        places = role_places(reading.columns, table.names)
    reading.columns = {
        role: name if table.names.count(name := table.names[place]) == 1 else str(place + 1)
        for role, place in places.items()
    }
    found = kind or table_kind(table, reading)
    if found == "edges":
        return edge_fields(table, reading)
    if found == "points":
        return point_list_fields(table, reading)
    check_roles(reading.columns, (), "a matrix")
    return distance_fields(table, reading, kind)
