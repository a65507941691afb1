"""Solution files, ours and other solvers', as the object that `verify` takes."""

import json
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from distcover.basics.size_limits import check_size
from distcover.conversion.cells import SPACE, split_line
from distcover.errors import InputError, log, placed, quote
from distcover.formats.delimited import COMMENT_MARKS
from distcover.formats.exports import EXPORT_EXTENSIONS
from distcover.formats.source import Source, extension
from distcover.graph import Graph
from distcover.problems import Problem

_JSON_FIX = "Give a file as `distcover solve --json` writes it."
_NO_NAMES = (*COMMENT_MARKS, "sep=")
_ROUTE = re.compile(r"(?i)route *#? *\d+ *:(.*)")
_LABEL = re.compile(r"(?i)^(?:route|tour|path|part|vehicle) *#? *\d* *:")
_ARROW = re.compile(r"\s*(?:->|\u2192)\s*|\s+[>-]\s+")

#: A line's place and its text.
Line = tuple[str, str]


def read_solution(path: str | PathLike[str], problem: Problem, encoding: str | None = None) -> Any:
    """A solution in JSON, TSPLIB's `.tour`, CVRPLIB's `.sol`, or a line of names per part.

    The content decides the form. Only `verify` says whether the result is a cover.
    """
    source = Source(Path(path), encoding=encoding)
    suffix = extension(source.path)
    with placed(path):
        is_export = suffix in set(EXPORT_EXTENSIONS) - {".json", ".csv"}
        if is_export or source.data.startswith((b"part,root,step,", b'"part","root","step",')):
            raise InputError("of our own outputs, only the JSON form can be checked", _JSON_FIX)
        text = source.data.decode()
        if re.match(r'\s*(\{\s*("|\}|\Z)|\[\s*[\[{])', text) or (
            suffix == ".json" and not _starts_with_walk(text, problem.graph)
        ):
            return _json(text)
        if problem.shape == "tree":
            cause = f"it is not JSON, and a list of nodes cannot state the trees of {problem.name}"
            raise InputError(cause, _JSON_FIX)
        walks = _walks(_lines(text, problem.graph), problem, suffix)
        check_size(edges=sum(map(len, walks)))
    if problem.shape == "tour":
        walks = [walk + walk[:1] if walk[-1] != walk[0] else walk for walk in walks]
    return {"parts": [{"walk": walk} for walk in walks]}


def _json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}"
        raise InputError(f"not JSON: {error.msg}", _JSON_FIX, place=place) from None
    except (ValueError, RecursionError):
        raise InputError("a number is too long, or lists nest too deeply", _JSON_FIX) from None


def _starts_with_walk(text: str, graph: Graph) -> bool:
    """A program that was told to write to `x.json` may still write another form there."""
    lines = _lines(text, graph)
    if _is_tsplib(lines) or any(_LABEL.match(line) for _, line in lines):
        return True
    return bool(lines) and any(map(graph.has_node, _names(lines[0][1], graph)))


def _lines(text: str, graph: Graph) -> list[Line]:
    lines = ((f"line {number}", line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [
        (place, line)
        for place, line in lines
        if line.strip(",; \t")
        and (not line.startswith(_NO_NAMES) or all(map(graph.has_node, _names(line, graph))))
    ]


def _is_tsplib(lines: Sequence[Line]) -> bool:
    return any(line.upper().startswith("TOUR_SECTION") for _, line in lines)


def _walks(lines: Sequence[Line], problem: Problem, suffix: str) -> list[list[str]]:
    if _is_tsplib(lines):
        return _tsplib_tours(lines)
    routes = [line for _, line in lines if _ROUTE.fullmatch(line)]
    if routes and (suffix == ".sol" or re.match(r"(?i)route *#", routes[0])):
        return _cvrplib_routes(lines, problem)
    walks = [names for _, line in lines if (names := _names(line, problem.graph))]
    if not walks:
        raise InputError("it holds no tour or path", "Write the names of each on one line.")
    return walks


def _names(line: str, graph: Graph) -> list[str]:
    """The names on a line, by the separator that gives most of them to the graph."""
    if graph.has_node(line):
        return [line]
    line = _LABEL.sub("", line).strip()
    best: tuple[float, list[str]] = -1.0, []
    for mark in (SPACE, ",", "\t", ";", "|", None):
        names = list(filter(None, split_line(line, mark) if mark else _ARROW.split(line)))
        known = sum(map(graph.has_node, names))
        if known == len(names):
            return names
        if known / len(names) > best[0]:
            best = known / len(names), names
    return best[1]


def _tsplib_tours(lines: Sequence[Line]) -> list[list[str]]:
    """Each tour ends with -1."""
    start = next(i for i, (_, line) in enumerate(lines) if line.upper().startswith("TOUR_SECTION"))
    body = [(lines[start][0], lines[start][1][len("TOUR_SECTION") :].lstrip(" :"))]
    words = ((place, word) for place, line in (*body, *lines[start + 1 :]) for word in line.split())
    tours: list[list[str]] = [[]]
    for place, word in words:
        if word == "-1" or word.upper() == "EOF":
            tours.append([])
        else:
            tours[-1].append(str(_whole(word, place)))
        if word.upper() == "EOF":
            break
    if tours[-1] or not any(tours):
        fix = "The file may be cut short: get it again, or end the tour with -1."
        raise InputError("the tour has no end", fix, place=lines[-1][0])
    return [tour for tour in tours if tour]


def _cvrplib_routes(lines: Sequence[Line], problem: Problem) -> list[list[str]]:
    """Routes leave out the depot, and count the instance's nodes from 0."""
    graph, walks = problem.graph, []
    depot = int(graph.listed[0]) if graph.listed is not None and len(graph.listed) else 0
    for place, line in lines:
        route = _ROUTE.fullmatch(line)
        if not route and not line[0].isalpha():
            fix = "Write each route on one line, as 'Route #1: 3 1 2'."
            raise InputError(f"{quote(line)} is not understood", fix, place=place)
        if not route:
            log.info("%s of the solution is not checked: %s", place, quote(line))
        customers = [_whole(word, place) for word in route[1].split()] if route else []
        if max(customers, default=0) >= graph.n:
            fix = f"CVRPLIB numbers them from 1 to {graph.n - 1}, and leaves out the depot."
            raise InputError(f"there is no customer {max(customers)}", fix, place=place)
        if customers:
            walk = [depot] * (customers[0] != depot) + customers
            walks.append([str(graph.names[node]) for node in walk])
    return walks


def _whole(word: str, place: str) -> int:
    if not word.isdecimal() or len(word) > 18:
        raise InputError(f"{quote(word)} is no node's number", "Correct it.", place=place)
    return int(word)
