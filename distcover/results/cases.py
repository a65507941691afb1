"""What a run was about: its graph's source and its problem, their identity, and the way back."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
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
        keep = option("largest_component", False), option("reachable_from")
        return formats.transform(graph, option("sparsify"), *keep)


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


def find_inputs(
    run: Mapping[str, Any],
    moved_to: str | PathLike[str] | None,
    latest_path: str | None,
    homes: list[Path],
) -> tuple[Source, dict[str, Any]]:
    """A stored run's source and parameters, with files that still have the run's hashes.

    `latest_path` is where the last sweep found the instance, and `homes` may have moved with it.
    """
    description = json.loads(run["description"])
    source = Source(description["path"], description["generate"], description["read"])
    if source.path is not None:
        stored = [path for path in (source.path, latest_path) if path]
        paths = [Path(moved_to)] if moved_to else [p for s in stored for p in places(s, homes)]
        source = _unchanged(source, paths, run)
        homes = [*homes, Path(source.path or "").absolute().parent]
    parameters = description["parameters"]
    files = referenced_files(parameters).values()
    for chosen in product(*(places(path, homes) for path in files)):
        moved = with_files(parameters, dict(zip(files, chosen, strict=True)).__getitem__)
        if case_identity(run["instance_hash"], run["problem"], moved) == run["case_id"]:
            return source, moved
    names = " or ".join(map(str, files))
    raise InputError(f"{names} has moved or changed since the run", "Put it back as it was.")


def rebuild(run: Mapping[str, Any], source: Source, parameters: Mapping[str, Any]) -> Problem:
    """A stored run's problem."""
    graph = source.graph()
    if run["n"] is not None and (graph.n, graph.m) != (run["n"], run["m"]):
        cause = f"this distcover makes another graph of {quote(run['instance'])} than the run had"
        raise InputError(cause, f"Use distcover {run['version']}.")
    problem = build_problem(run["problem"], graph, parameters)
    if source.path and problem.graph.corrected_in > (run["reading_version"] or 1):
        cause = f"distcover {run['version']} misread {quote(run['instance'])} for this run"
        raise InputError(cause, "Sweep its job again, which redoes such runs.")
    return problem


def places(stored: str | Path, homes: list[Path]) -> list[Path]:
    """A path, and the files that its tail names in or above a folder that may have moved too."""
    parts = Path(stored).parts[1:]
    folders = dict.fromkeys(folder for home in homes for folder in (home, *home.parents))
    guesses = (folder.joinpath(*parts[skip:]) for skip in range(len(parts)) for folder in folders)
    return list(dict.fromkeys([Path(stored), *filter(os.path.isfile, guesses)]))


def _unchanged(source: Source, paths: list[Path], run: Mapping[str, Any]) -> Source:
    for path in paths:
        if (candidate := replace(source, path=str(path))).identity() == run["instance_hash"]:
            return candidate
    fate = "has changed since the run" if os.path.exists(paths[0]) else "has moved or is gone"
    fix = "Put it back as it was, or give its new place: results.problem(run_id, instance=PATH)."
    raise InputError(f"the instance of run {run['run_id']} {fate}", fix, paths[0])
