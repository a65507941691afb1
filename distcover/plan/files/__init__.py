"""Write a plan by extension. A write that fails leaves an earlier file as it was."""

import json
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from distcover.errors import InputError, log
from distcover.formats.saving import checked_extension, replacing
from distcover.plan.days import Schedule
from distcover.plan.files.lists import as_csv
from distcover.plan.files.page import as_page
from distcover.plan.files.tracks import as_geojson, as_gpx
from distcover.plan.files.workbook import as_workbook

File = str | PathLike[str]

_WRITERS: dict[str, Callable[[Schedule], bytes]] = {
    ".xlsx": as_workbook,
    ".csv": as_csv,
    ".html": as_page,
    ".geojson": as_geojson,
    ".gpx": as_gpx,
    ".json": lambda plan: json.dumps(plan.to_dict()).encode() + b"\n",
}


def check_outputs(
    paths: Iterable[File], inputs: Iterable[Any] = (), has_places: bool = True
) -> None:
    """Refuse, before the search, a file that could not be written or that must not be."""
    read = [Path(file) for file in inputs if isinstance(file, str | PathLike)]
    for path in map(Path, paths):
        suffix = checked_extension(path, _WRITERS)
        if path.exists() and any(file.exists() and path.samefile(file) for file in read):
            raise InputError("--out would overwrite an input", "Choose another name.", path)
        if suffix in (".geojson", ".gpx") and not has_places:
            fix = "Add latitude and longitude to them, or write .xlsx, .csv, .html or .json."
            raise InputError("it needs coordinates, and the visits have none", fix, path)


def write_plan(plan: Schedule, path: File) -> None:
    check_outputs([path], has_places=all(day.line is not None for day in plan.people))
    suffix = checked_extension(Path(path), _WRITERS)
    if not plan.people and suffix != ".json":
        raise InputError("there is no plan to write", "Only .json can say why.", path)
    with replacing(Path(path)) as file:
        file.write(_WRITERS[suffix](plan))


def write_all(plan: Schedule, paths: Iterable[File]) -> None:
    """One file that cannot be written, as when it is open in Excel, does not cost the others."""
    errors = []
    for path in paths:
        try:
            write_plan(plan, path)
        except InputError as error:
            errors.append(error)
    for fault in errors[bool(plan.people) :]:
        log.warning(str(fault))
    if errors and plan.people:
        raise errors[0]
