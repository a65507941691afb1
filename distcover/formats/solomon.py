"""Solomon's text for routing with time windows, which Gehring and Homberger also use."""

import numpy as np

from distcover.basics.metrics import Metric
from distcover.basics.size_limits import check_size
from distcover.conversion.matrices import point_fields
from distcover.conversion.numbering import distinct_names
from distcover.conversion.reading import Extra, Fields
from distcover.errors import InputError
from distcover.formats.records import Records
from distcover.formats.source import Source

_COLUMNS = ("customer", "x", "y", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME")
_ROW = "A row holds a number, x, y, demand, ready time, due date and service time."


def read_solomon(source: Source) -> Fields:
    records, reading = Records.of(source.data), source.reading
    headers = np.flatnonzero(records.matches(r"^cust"))
    if not len(headers) or headers[-1] + 1 == len(records):
        raise InputError("there are no rows under a header 'CUST NO.'", _ROW)
    top, rows = records[: int(headers[0])], records[int(headers[-1]) + 1 :]
    between = records[int(headers[0]) : int(headers[-1])]
    between.refuse(between.matches(r"^\d"), "Keep one instance per file.")
    rows.refuse(rows.widths != len(_COLUMNS), _ROW)
    check_size(nodes=len(rows))
    ids, *columns = (rows.column(i, name) for i, name in enumerate(_COLUMNS))
    x, y, demand, ready, due, service = (column.numbers(reading) for column in columns)
    names = distinct_names(ids)
    reading.differs_from(1)
    reading.unused(["DEMAND", "CAPACITY", "READY TIME", "DUE DATE"])
    reading.extras.append(Extra("the depot", "roots", str(names[0])))
    if service.any():
        reading.extras.append(Extra("SERVICE TIME", "service", "listed"))
    fleet = top[top.matches(r"^\d+$") & (top.widths == 2)]
    if len(fleet):
        reading.extras.append(Extra("the NUMBER of vehicles", "k", fleet.row(0)[0]))
    return point_fields(names, Metric(np.column_stack((x, y))), reading) | {
        "listed": np.arange(len(rows)),
        "listed_service": service,
        "node_values": {"demand": demand, "ready_time": ready, "due_date": due},
    }
