"""Files in, covers out.

Each format has its own module, and `catalog` lists them. `exports` writes covers, `writers` graphs,
and `parameters` reads the files that a problem's parameters name. Importing the package loads no
reader, since most of them need Arrow.
"""

from collections.abc import Sequence
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from distcover.basics.loading import arrow_without_pandas
from distcover.basics.names import Weight, weight_list
from distcover.conversion.floor_scale import Scale
from distcover.conversion.read_options import OPTIONS
from distcover.conversion.reading import READING_VERSION, Fields, Reading
from distcover.conversion.roles import Roles, column_roles
from distcover.errors import InputError, placed, quote, suggest
from distcover.formats.catalog import FORMATS, Format, named_format
from distcover.formats.source import Source
from distcover.formats.transforms import neighbour_count, transform
from distcover.graph import Graph

__all__ = ["FORMATS", "READING_VERSION", "READ_OPTIONS", "companion_files", "read", "transform"]

#: The keyword options of `read`.
READ_OPTIONS = {name: option.help for name, option in OPTIONS.items()}

_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}
_MEANT_FOR = {
    "columns": "tables of edges or points",
    "header": "tables",
    "sheet": "workbooks",
    "free": "floors of zeros and ones, and plain pictures",
    "cell_size": "floors, and a table is one only with --free",
    "resolution": "floors that state no scale of their own",
    "travel": "OpenStreetMap extracts",
}
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def read(
    path: str | PathLike[str],
    *,
    format: str | None = None,
    weight: Weight = None,
    undirected: bool = False,
    round: bool = True,
    sparsify: str | None = None,
    largest_component: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Roles = None,
    header: bool | str | None = None,
    sheet: str | None = None,
    free: int | str | None = None,
    travel: str | None = None,
    cell_size: float | str | None = None,
    resolution: float | str | None = None,
    reachable_from: str | Sequence[Any] | None = None,
) -> Graph:
    """Read a graph in any of `FORMATS`, packed or not; `READ_OPTIONS` explains the options.

    Raises `InputError` with the file, the place, the cause and the fix. Whatever had to be
    assumed is in the graph's `notes`.

    Examples
    --------
    >>> import distcover as dc
    >>> dc.read("instances/town.graphml", weight="length").weight_names
    ('length',)
    """
    from distcover.conversion.floors import free_value
    from distcover.formats.detection import detect_format

    chosen = None if format is None else named_format(format)
    if sparsify is not None:
        neighbour_count(sparsify)  # A typo is refused before a long read.
    reading = Reading(weight_list(weight), decimal_mark(decimal))
    reading.columns, reading.header = column_roles(columns), has_header(header)
    source = Source(Path(path), reading, encoding, round, sheet, free_value(free), travel=travel)
    source.scale = Scale.of(cell_size, resolution)
    with placed(path), arrow_without_pandas():
        chosen = chosen or detect_format(source)
        _check_options(
            chosen, columns=columns, header=header, sheet=sheet, free=free, travel=travel
        )
        _check_options(chosen, cell_size=cell_size, resolution=resolution)
        fields = _read_fields(chosen, source)
        if undirected:
            fields |= {"directed": False, "two_way": None, "backward": None}
        graph = Graph(**fields, **reading.fields())
        return transform(graph, sparsify, largest_component, reachable_from)


def _check_options(chosen: Format, **given: object) -> None:
    for key, value in given.items():
        if value is not None and key not in chosen.options:
            fix = "Leave it out, or give another --format."
            raise InputError(f"--{key.replace('_', '-')} is for {_MEANT_FOR[key]}", fix)


def _read_fields(chosen: Format, source: Source) -> Fields:
    """A wrong code page matters only if it reaches a name or stops the reading."""
    from distcover.formats.code_pages import check_western

    try:
        fields = chosen.read(source)
    except InputError as error:
        if source.is_assumed_western:
            check_western([error])
        raise
    if source.is_assumed_western:
        check_western(chain(fields["names"], fields["weight_names"], fields.get("node_values", ())))
    return fields


def has_header(header: bool | str | None) -> bool | None:
    if header is None:
        return None
    if (answer := _ANSWERS.get(str(header).lower())) is None:
        raise InputError(f"header cannot be {quote(header)}", "Give yes or no.")
    return answer


def companion_files(path: str | PathLike[str]) -> list[Path]:
    """The existing side files that reading this file also opens."""
    from distcover.formats.dimacs import coordinate_files
    from distcover.formats.ros_yaml import image_files
    from distcover.formats.tntp import node_files

    return [*node_files(Path(path)), *coordinate_files(Path(path)), *image_files(Path(path))]


def decimal_mark(decimal: str | None) -> str | None:
    if decimal is None:
        return None
    if (mark := _DECIMAL_MARKS.get(str(decimal).lower())) is None:
        raise InputError(
            f"decimal cannot be {quote(decimal)}", suggest(decimal, ["point", "comma"])
        )
    return mark
