"""Floors of zeros and ones: a table, rows of digits, or a JSON list of rows."""

import re

from distcover.conversion.floors import floor_fields, free_cells, table_cells
from distcover.conversion.reading import Fields
from distcover.formats.delimited import read_delimited
from distcover.formats.movingai import DRAWING, read_movingai
from distcover.formats.source import Source
from distcover.formats.tabular import is_binary_table, read_table


def read_floor(source: Source) -> Fields:
    reading = source.reading
    if is_binary_table(source):
        table = read_table(source)
    elif source.free is None and re.match(DRAWING, source.data):
        return read_movingai(source)
    elif re.match(rb"\s*\[\s*\[", source.data):
        rows = re.sub(rb"\s*\][\s,]*", b"\n", source.data.replace(b"\n", b" "))
        table = read_delimited(rows.replace(b"[", b""), reading)
    else:
        table = read_table(source)
    values, place = table_cells(table, reading)
    return floor_fields(free_cells(values, source.free, place), reading)
