"""Floors of zeros and ones: a table, rows of digits, a JSON list of rows, or a NumPy array."""

import io
import math
import re
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from distcover.basics.arrays import Floats, floats
from distcover.basics.size_limits import check_size
from distcover.conversion.columns import Table
from distcover.conversion.floors import floor_fields, floor_pixels, table_cells
from distcover.conversion.reading import Fields
from distcover.errors import InputError
from distcover.formats.catalog import DRAWING
from distcover.formats.delimited import read_delimited
from distcover.formats.movingai import read_movingai
from distcover.formats.pictures import is_picture, read_picture
from distcover.formats.source import Source
from distcover.formats.tabular import is_binary_table, read_table


def is_array(source: Source) -> bool:
    return source.raw.startswith(npy.MAGIC_PREFIX)


def read_floor(source: Source) -> Fields:
    if is_picture(source):
        return read_picture(source)
    if is_array(source):
        values, place = _array(source.raw), "row {}".format
        return floor_fields(floor_pixels(values, source.free, place), source.reading, source.scale)
    if source.free is None and not is_binary_table(source) and re.match(DRAWING, source.data):
        return read_movingai(source)
    values, line = table_cells(_table(source), source.reading)
    return floor_fields(floor_pixels(values, source.free, line), source.reading, source.scale)


def _table(source: Source) -> Table:
    if is_binary_table(source) or not re.match(rb"\s*\[\s*\[", source.data):
        return read_table(source)
    rows = re.sub(rb"\s*\][\s,]*", b"\n", source.data.replace(b"\n", b" "))
    return read_delimited(rows.replace(b"[", b""), source.reading)


def _array(data: bytes) -> Floats:
    file = io.BytesIO(data)
    try:
        is_first = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        shape, _, kind = read_header(file)
        if len(shape) != 2 or kind.kind not in "biuf":
            raise InputError(f"the array is {shape} of {kind.name}", "Save rows of numbers.")
        check_size(nodes=math.prod(shape))
        return floats(np.load(io.BytesIO(data), allow_pickle=False))
    except InputError:
        raise
    except (ValueError, EOFError, SyntaxError, TypeError, TokenError):
        raise InputError("the array is damaged or cut short", "Save it again.") from None
