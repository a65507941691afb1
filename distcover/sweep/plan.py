"""A job's runs, with their ids. Planning hashes the instances' files and parses none of them."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from distcover.conversion.read_options import OPTIONS
from distcover.errors import InputError
from distcover.formats.parameters import build_problem, parse_parameters, referenced_files
from distcover.graph import Graph
from distcover.parameters import PARAMETERS
from distcover.problems import MinMaxCover, Problem
from distcover.results.cases import Source, below, case_identity, digest, file_digest, with_files
from distcover.solvers.plugins import Snapshot, take_snapshot
from distcover.solvers.run import effective_time_limit
from distcover.sweep.job import Choice, Entry, Instance, Job
from distcover.sweep.records import Method, as_text
from distcover.sweep.values import combinations


@dataclass
class Case:
    """One problem on one graph."""

    id: str
    instance: Instance
    instance_hash: str
    source: Source
    problem: str
    parameters: dict[str, Any]

    @cached_property
    def columns(self) -> dict[str, Any]:
        """What the rows of its runs share."""
        given, read = parse_parameters(self.problem, self.parameters), self.source.read
        references = self.instance.reference
        return {
            "case_id": self.id,
            "instance": as_text(self.instance.name),
            "instance_hash": self.instance_hash,
            "problem": self.problem,
            **{key: _as_column(key, value) for key, value in given.items()},
            "reference": references.get(self.problem, references.get("")),
            **{key: option.default for key, option in OPTIONS.items()},
            **read,
            "description": json.dumps({**vars(self.source), "parameters": self.parameters}),
        }


class Run(NamedTuple):
    id: str
    case: Case
    method: Method
    seed: int

    def __str__(self) -> str:
        case = self.case
        details = [
            f"{key} {case.parameters[key]}" for key in ("k", "bound") if key in case.parameters
        ]
        where = ", ".join([case.instance.name, *details, f"seed {self.seed}"])
        return f"{case.problem} by {self.method.name} on {where}"

    def columns(self) -> dict[str, Any]:
        method = self.method
        return self.case.columns | {
            "algorithm": method.name,
            "algorithm_hash": method.plugin.digest
            if method.plugin and method.plugin.files
            else None,
            "options": json.dumps(method.options, sort_keys=True),
            "time_limit": method.time_limit,
            "memory_limit": method.memory_limit,
            "seed": self.seed,
        }


class Plan:
    """`root` is where a submitted job's copy of the sender's files lies."""

    def __init__(self, job: Job, root: Path | None = None) -> None:
        self._job, self._local = job, partial(below, root)
        self._hash_file = cache(file_digest)
        self._snapshot = cache(take_snapshot)
        self._methods = {id(entry): list(self._methods_of(entry)) for entry in job.entries}
        self._check_names()
        #: Counted before repeats are left out.
        self.size = sum(entry.size_for(instance) for entry, instance in job.pairs())
        self._uses: defaultdict[str, list[tuple[Source, Entry, Instance]]] = defaultdict(list)
        for entry, instance in job.pairs():
            for read in combinations(entry.read_for(instance)):
                source = Source(instance.path, instance.generate, _without_none(read))
                self._uses[self._here(source).identity(self._hash_file)].append(
                    (source, entry, instance)
                )

    @property
    def graphs(self) -> int:
        return len(self._uses)

    @property
    def paths(self) -> dict[str, str]:
        """Each instance file, by its hash."""
        return {key: path for key, uses in self._uses.items() if (path := uses[0][0].path)}

    def runs(self) -> Iterator[Run]:
        """Each run once, graph by graph. Algorithms take turns, so they meet the same load."""
        for instance_hash, uses in self._uses.items():
            seen: set[str] = set()
            for source, entry, instance in uses:
                for chosen in combinations(entry.parameters_for(instance)):
                    parameters = _without_none(chosen)
                    local = with_files(parameters, self._local)
                    case_id = case_identity(instance_hash, entry.problem, local, self._hash_file)
                    case = Case(case_id, instance, instance_hash, source, entry.problem, parameters)
                    for seed in entry.seeds:
                        for method in self._methods[id(entry)]:
                            if (run_id := digest(f"{case_id} {method.key} {seed}")) not in seen:
                                seen.add(run_id)
                                yield Run(run_id, case, method, seed)

    def graph(self, case: Case) -> Graph:
        source = self._here(case.source)
        graph = source.graph()
        if source.path is not None and source.identity() != case.instance_hash:
            fix = "Run the sweep again to take it as it is now."
            raise InputError("it changed during the sweep", fix, source.path)
        return graph

    def problem(self, case: Case, graph: Graph) -> Problem:
        """The case's problem. Its columns gain what only the graph can tell."""
        case.columns.update(n=graph.n, m=graph.m, weight_names=list(graph.weight_names))
        parameters = with_files(case.parameters, self._local)
        for path in referenced_files(parameters).values():
            if file_digest(path) != self._hash_file(path):
                fix = "Run the sweep again to take it as it is now."
                raise InputError("it changed during the sweep", fix, path)
        problem = build_problem(case.problem, graph, parameters)
        if isinstance(problem, MinMaxCover):
            case.columns["k"] = problem.k
        for key in referenced_files(parameters):
            if PARAMETERS[key].column == "names":
                case.columns[key] = list(map(as_text, problem.parameters[key]))
        return problem

    def files(self) -> list[Path]:
        """Every file that the job reads."""
        files: set[Path] = set()
        for uses in self._uses.values():
            for source, entry, instance in uses:
                files.update(source.files())
                for key, given in entry.parameters_for(instance).items():
                    files.update(*(referenced_files({key: item}).values() for item in given))
        for _, plugin in self._plugins():
            files.update(plugin.folder / name for name, _ in plugin.files)
        return sorted(files)

    def check_plugins(self) -> None:
        for name, plugin in self._plugins():
            plugin.function(name.rpartition(":")[2])

    def source_digest(self, algorithm: str) -> str | None:
        """The hash of the present source of a stored run's plug-in, if the job has it."""
        wanted = _pathless(algorithm)
        return next(
            (item.digest for name, item in self._plugins() if _pathless(name) == wanted), None
        )

    def _plugins(self) -> list[tuple[str, Snapshot]]:
        methods = (method for own in self._methods.values() for method in own)
        return list(dict.fromkeys((item.name, item.plugin) for item in methods if item.plugin))

    def _check_names(self) -> None:
        for name, plugin in self._plugins():
            if self.source_digest(name) != plugin.digest:
                cause = f"two different plug-ins are both named {_pathless(name)}"
                fix = "Rename one file or function: a run's identity holds no folders."
                raise InputError(cause, fix, self._job.file)

    def _methods_of(self, entry: Entry) -> Iterator[Method]:
        for choice in entry.algorithms:
            for given in entry.time_limits:
                limit = effective_time_limit(choice.name, given, choice.options)
                key = digest([_pathless(choice.name), choice.options, limit])
                limits = limit, entry.memory_limit, entry.grace
                yield Method(choice.name, self._plugin(choice), choice.options, *limits, key)

    def _plugin(self, choice: Choice) -> Snapshot | None:
        if choice.source is None:
            return None
        if choice.folder is None:
            return Snapshot(choice.source, Path())
        return self._snapshot(choice.source, self._local(choice.folder))

    def _here(self, source: Source) -> Source:
        return (
            source if source.path is None else replace(source, path=str(self._local(source.path)))
        )


def _pathless(algorithm: str) -> str:
    return algorithm.replace("\\", "/").rpartition("/")[2]


def _without_none(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _as_column(key: str, value: Any) -> Any:
    if PARAMETERS[key].column != "text":
        return [as_text(value)] if PARAMETERS[key].file and isinstance(value, str) else value
    return as_text(value) if isinstance(value, str) else json.dumps(value)
