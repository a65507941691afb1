"""The values of a job file: paths, ranges, limits, parameters and options, each checked."""

import glob
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

from distcover.basics.names import weight_list
from distcover.basics.units import SECONDS, SECONDS_FIX
from distcover.conversion.floor_scale import metres
from distcover.conversion.read_options import OPTIONS
from distcover.errors import InputError, quote, suggest
from distcover.formats import READ_OPTIONS, decimal_mark
from distcover.formats.catalog import named_format
from distcover.formats.osm_rules import travel_mode
from distcover.formats.parameters import referenced_files
from distcover.formats.transforms import neighbour_count
from distcover.parameters import PARAMETERS
from distcover.sweep.document import Node

MAX_RUNS = 2_000_000

_BYTES = {
    prefix + suffix: base**power
    for power, prefix in enumerate("kmgt", 1)
    for suffix, base in (("", 1000), ("b", 1000), ("ib", 1024))
} | {"": 1, "b": 1}
_LEAST_MEMORY = 16_000_000

#: The values to sweep, by key.
Grid = dict[str, list[Any]]


def combinations(grid: Grid) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))


def grid_size(grid: Grid) -> int:
    return math.prod(map(len, grid.values()))


def too_many(node: Node, what: str) -> InputError:
    return node.error(f"the job has over {MAX_RUNS:,} {what}", "Split it into several jobs.")


@contextmanager
def located(node: Node) -> Iterator[None]:
    """Give an error from elsewhere the line that caused it."""
    try:
        yield
    except InputError as error:
        cause = str(InputError(error.cause, "", error.file, error.place if error.file else None))
        place = node.place if error.file else error.place or node.place
        raise InputError(cause, error.fix.replace("Give --", "Give it "), place=place) from None


def alternatives(node: Node, what: str) -> list[Node]:
    if not node.entries:
        raise node.error(f"{what} is an empty list", "Give at least one value, or leave it out.")
    return node.entries


def whole_numbers(node: Node, what: str) -> list[int]:
    """Numbers from 0, where `3..6` stands for 3, 4, 5 and 6."""
    numbers: list[int] = []
    for entry in alternatives(node, what):
        text = entry.text(what)
        match = re.fullmatch(r"(\d{1,18})(?:\.0*| *\.\. *(\d{1,18}))?", text, re.ASCII)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            fix = "Give whole numbers from 0: one, a list such as [1, 2], or a range such as 1..9."
            raise entry.error(f"{what} is {quote(text)}", fix)
        if len(numbers) + len(span) > MAX_RUNS:
            raise too_many(entry, "runs")
        numbers += span
    return numbers


def seconds(node: Node, what: str) -> float:
    return node.quantity(what, SECONDS, SECONDS_FIX)


def memory(node: Node) -> int:
    fix = "Give at least 16MB, with its unit: 500MB, 4GB or 4GiB."
    size = int(node.quantity("memory_limit", _BYTES, fix))
    if size < _LEAST_MEMORY:
        raise node.error(f"memory_limit is only {size:,} bytes", fix)
    return size


def expanded(node: Node, text: str) -> str:
    """Text with each ${VARIABLE} replaced."""

    def value(match: re.Match[str]) -> str:
        if not os.environ.get(match[1]):
            cause = f"the variable {quote(match[1])} is not set"
            raise node.error(cause, f"Set it first: export {match[1]}=...")
        return os.environ[match[1]]

    if "\0" in text:
        raise node.error(f"{quote(text)} is no path", "Remove the null character.")
    return os.path.expanduser(re.sub(r"\$\{(\w+)\}", value, text))


def existing(node: Node, text: str, base: Path, patterns: bool = False) -> list[str]:
    """The absolute paths that a path stands for, or with `patterns` one such as `*.csv`."""
    text = expanded(node, text)
    for spelling in dict.fromkeys([text, text.replace("\\", "/")]):
        names = [spelling] if os.path.lexists(base / spelling) else []
        if patterns and not names:
            names = sorted(glob.glob(spelling, root_dir=base, recursive=True))
        if found := [_absolute(base / name) for name in names if not os.path.isdir(base / name)]:
            return found
    path = base / text
    if os.path.isdir(path):
        raise node.error(f"{quote(text)} is a folder", "Name its files, as in folder/*.csv.")
    hint = suggest(path.name, os.listdir(path.parent)) if os.path.isdir(path.parent) else ""
    fix = hint if hint.startswith("Did") else f"Paths are relative to {base}."
    raise node.error(f"no file matches {text!r}", fix)


def _absolute(path: Path) -> str:
    """The file's own name stays, since its extension tells the format."""
    return str(path.parent.resolve() / path.name)


def parameters(fields: Mapping[str, Node], base: Path) -> Grid:
    grid: Grid = {}
    for key, node in fields.items():
        if (
            key in PARAMETERS
            and PARAMETERS[key].column == "whole"
            and any(".." in str(entry.value) for entry in node.entries)
        ):
            values = [Node(str(number), node.line) for number in whole_numbers(node, key)]
            grid[key] = [parameter(key, value, base) for value in values]
        elif key in PARAMETERS:
            grid[key] = [parameter(key, value, base) for value in _swept(key, node)]
    return grid


def parameter(key: str, node: Node, base: Path) -> Any:
    if node.plain and node.value in ("", "~", "null"):
        return None
    if PARAMETERS[key].column == "flag":
        return node.flag(key) or None
    with located(node):
        given = node.texts(key)
        value = PARAMETERS[key].parse(given, key)
    if referenced_files({key: value}):
        return "@" + existing(node, value.removeprefix("@"), base)[0]
    # Written out, 50x1000000 would be long.
    return given if PARAMETERS[key].column == "reals" else value


def _swept(key: str, node: Node) -> list[Node]:
    """The values of a key: a list of files is swept, and so is one nested deeper than a value."""
    declared = PARAMETERS.get(key)
    holds, depth = (
        (declared.file, declared.depth)
        if declared
        else (None, int(key in ("weight", "reachable_from")))
    )
    if holds == "edges" and not node.entries:
        return [node]
    entries = alternatives(node, key)
    are_files = (
        node.depth == 1
        if holds == "edges"
        else holds and all(str(item.value).startswith("@") for item in entries)
    )
    return entries if are_files or node.depth > depth else [node]


def read_options(fields: Mapping[str, Node]) -> Grid:
    """An option at its default is None, so that writing it out changes no run's identity."""
    return {
        key: [_read_option(key, value) for value in _swept(key, node)]
        for key, node in fields.items()
        if key in READ_OPTIONS
    }


def _read_option(key: str, node: Node) -> Any:
    if node.is_null:
        return None
    if not OPTIONS[key].metavar:
        return None if node.flag(key) == OPTIONS[key].default else node.flag(key)
    with located(node):
        if key == "weight":
            entries = [entry.text(key) for entry in node.entries]
            return list(weight_list(entries if node.depth else entries[0]) or ())
        if key == "reachable_from":
            return ",".join(entry.text(key) for entry in node.entries)
        text = node.text(key)
        if key in ("cell_size", "resolution"):
            return metres(text, key)
        if key == "format":
            named_format(text)
        elif key == "sparsify":
            neighbour_count(text)
        elif key == "decimal":
            decimal_mark(text)
        elif key == "travel":
            return None if travel_mode(text) == travel_mode(None) else travel_mode(text)
        return text


def options(fields: Mapping[str, Node]) -> Grid:
    return {key: [item.typed() for item in alternatives(node, key)] for key, node in fields.items()}
