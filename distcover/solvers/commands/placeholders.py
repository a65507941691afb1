"""The `{names}` in a command's arguments, and the text and files that stand for them."""

import csv
import io
import json
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from distcover.basics.size_limits import check_size
from distcover.errors import InputError, quote, suggest
from distcover.graph import Graph
from distcover.parameters import PARAMETERS
from distcover.problems import Problem

#: What every run has, beside its problem's parameters and its options.
STANDARD = ("instance", "edges", "solution", "seed", "time_limit", "problem")

# Doubled braces stand for themselves.
_PLACEHOLDER = re.compile(r"\{(\{[A-Za-z_][\w-]*\})\}|\{([A-Za-z_][\w-]*)\}")
_EDGES_AT_ONCE = 100_000


def placeholders(*arguments: str) -> list[str]:
    found = (match[2] for text in arguments for match in _PLACEHOLDER.finditer(text))
    return list(dict.fromkeys(filter(None, found)))


def option_names(arguments: Sequence[str]) -> list[str]:
    """The placeholders that only options can fill."""
    return [name for name in placeholders(*arguments) if name not in (*STANDARD, *PARAMETERS)]


def check_placeholders(
    arguments: Sequence[str], parameters: Collection[str], options: Collection[str]
) -> None:
    """Raise `InputError` unless each placeholder has a meaning, and each option a place."""
    used, known = placeholders(*arguments), [*STANDARD, *parameters, *options]
    if not arguments or not arguments[0]:
        raise InputError("the command is empty", "Give the program, and then its arguments.")
    if any("\0" in text for text in arguments):
        raise InputError("the command holds a null character", "Remove it.")
    if placeholders(arguments[0]):
        cause = f"the command's program is {quote(arguments[0])}"
        raise InputError(cause, "Give the program itself, and each argument as an item of its own.")
    for name in used:
        if name not in known:
            fix = f"{suggest(name, known)} Give it as an option, or write {{{{{name}}}}} for text."
            raise InputError(f"the command's {{{name}}} has no value", fix)
    for name in options:
        if name not in option_names(arguments):
            is_taken = name in (*STANDARD, *PARAMETERS)
            fix = "Rename the option." if is_taken else f"Put {{{name}}} among its arguments."
            raise InputError(f"the command does not take the option {quote(name)}", fix)
    if "solution" not in used:
        fix = "Put {solution} where it takes the name of the file to write."
        raise InputError("the command is not told where to write its cover", fix)


def filled(arguments: Sequence[str], values: Mapping[str, Any]) -> list[str]:
    """Each argument stays one argument, and a value's own braces stay as they are."""

    def replacement(match: re.Match[str]) -> str:
        if match[2] and values.get(match[2]) is None:
            fix = "Give it one, or take it out of the command."
            raise InputError(f"the command's {match[0]} has no value in this run", fix)
        return match[1] or _as_argument(values[match[2]])

    return [_PLACEHOLDER.sub(replacement, text) for text in arguments]


def parameter_values(problem: Problem) -> dict[str, Any]:
    """By node name, with what a parameter's file holds in place of the file."""
    switches = {key: False for key in problem.parameter_names if PARAMETERS[key].column == "flag"}
    return {**switches, **problem.parameters, "problem": problem.name}


def write_edges(graph: Graph, path: Path) -> Path:
    """A line per edge, with no header: its ends' names and its weights, parted by tabs."""
    check_size(edges=graph.m)
    names = np.array([str(name) for name in graph.names], dtype=object)
    for name in filter(re.compile(r"[\t\r\n]").search, names):
        cause = f"an edge list cannot hold the name {quote(name)}"
        raise InputError(cause, "Rename the node, or give the command {instance}.")
    edges = graph.all_edges()
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        for start in range(0, len(edges), _EDGES_AT_ONCE):
            some = edges[start : start + _EDGES_AT_ONCE]
            ends = (names[side] for side in graph.ends(some))
            weights = (map(_as_argument, row) for row in graph.edge_weights(some).tolist())
            file.writelines("\t".join(row) + "\n" for row in zip(*ends, *weights, strict=True))
    return path


def _as_argument(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        # A program that reads a whole number may refuse 10.0.
        return repr(value).removesuffix(".0")
    if isinstance(value, dict):
        return json.dumps({str(key): item for key, item in value.items()}, default=str)
    if not isinstance(value, list | tuple):
        return str(value)
    if any(isinstance(item, list | tuple | dict) for item in value):
        return json.dumps(value, default=str)
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(map(_as_argument, value))
    return line.getvalue()
