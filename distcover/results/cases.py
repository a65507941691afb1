"""What a run was about: its graph's source and its problem, their identity, and the way back."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from distcover import formats
from distcover.errors import InputError, quote
from distcover.formats.parameters import build_problem, parse_parameters, referenced_files
from distcover.graph import Graph
from distcover.problems import Problem


def digest(value: Any) -> str:
    """An identity of 64 bits. Stored ids depend on this, so it may never change."""
    text = value if isinstance(value, str) else json.dumps(value, sort_keys=True)
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def file_digest(path: Path) -> str:
    """A file that cannot be read gets an identity too, for the row that says so."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        pass
    return f"unreadable {path.name}"


def below(root: Path | None, path: str | Path) -> Path:
    """An absolute path's place in a copy of the file tree, as a submitted job has."""
    return Path(path) if root is None else root.joinpath(*Path(path).parts[1:])


@dataclass(frozen=True)
class Source:
    """A file or the arguments of a generator, and the options of `read` that are not defaults."""

    path: str | None
    generate: Mapping[str, Any] | None
    read: Mapping[str, Any] = field(default_factory=dict)

    def files(self) -> list[Path]:
        return [] if self.path is None else [Path(self.path), *formats.companion_files(self.path)]

    def identity(self, hash_file: Callable[[Path], str] = file_digest) -> str:
        content = self.generate or [hash_file(path) for path in self.files()]
        return digest([content, self.read])

    def graph(self) -> Graph:
        if self.path is not None:
            return formats.read(self.path, **self.read)
        from distcover.generators import generate

        option = self.read.get
        graph = generate(**(self.generate or {}), weight=option("weight"))
        graph = replace(graph, directed=False) if option("undirected") else graph
        return formats.transform(graph, option("sparsify"), option("largest_component", False))


def with_files(parameters: Mapping[str, Any], change: Callable[[Path], object]) -> dict[str, Any]:
    """The parameters, with each file that they name replaced."""
    files = referenced_files(parameters)
    return {**parameters, **{key: f"@{change(path)}" for key, path in files.items()}}


def case_identity(
    instance_hash: str,
    problem: str,
    parameters: Mapping[str, Any],
    hash_file: Callable[[Path], str] = file_digest,
) -> str:
    """Equal for ways of writing the same case, as far as can be told without the graph."""
    values = with_files(parse_parameters(problem, parameters), hash_file)
    if isinstance(values.get("roots"), list) and values.get("k") == len(values["roots"]):
        del values["k"]
    if isinstance(values.get("terminals"), list):
        values["terminals"] = sorted(set(values["terminals"]))
    return digest([instance_hash, problem, values])


def rebuild(
    run: Mapping[str, Any],
    description: Mapping[str, Any],
    moved_to: str | PathLike[str] | None,
    latest_path: str | None,
) -> Problem:
    """A stored run's problem. `latest_path` is where the last sweep found its instance."""
    source = Source(description["path"], description["generate"], description["read"])
    if source.path is not None:
        paths = [source.path, latest_path] if moved_to is None else [os.fspath(moved_to)]
        source = _unchanged(source, [path for path in paths if path], run)
    parameters = description["parameters"]
    if case_identity(run["instance_hash"], run["problem"], parameters) != run["case_id"]:
        files = " or ".join(map(str, referenced_files(parameters).values()))
        raise InputError(f"{files} has moved or changed since the run", "Put it back as it was.")
    graph = source.graph()
    if run["n"] is not None and (graph.n, graph.m) != (run["n"], run["m"]):
        cause = f"this distcover makes another graph of {quote(run['instance'])} than the run had"
        raise InputError(cause, f"Use distcover {run['version']}.")
    return build_problem(run["problem"], graph, parameters)


def _unchanged(source: Source, paths: list[str], run: Mapping[str, Any]) -> Source:
    for path in paths:
        if (candidate := replace(source, path=path)).identity() == run["instance_hash"]:
            return candidate
    fate = "has changed since the run" if os.path.exists(paths[0]) else "has moved or is gone"
    fix = "Put it back as it was, or give its new place: results.problem(run_id, instance=PATH)."
    raise InputError(f"the instance of run {run['run_id']} {fate}", fix, paths[0])
