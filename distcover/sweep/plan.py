"""A job's runs, with their ids. Planning hashes the instances' files and parses none of them."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from distcover.conversion.read_options import OPTIONS
from distcover.errors import InputError
from distcover.formats import READING_VERSION
from distcover.formats.parameters import build_problem, parse_parameters, referenced_files
from distcover.graph import Graph
from distcover.parameters import PARAMETERS
from distcover.problems import MinMaxCover, Problem
from distcover.results.cases import Source, case_identity, digest, file_digest, with_files
from distcover.results.references import written_step
from distcover.solvers.commands.bundle import Bundle, below
from distcover.sweep.case_references import CaseReferences
from distcover.sweep.job import Entry, Instance, Job
from distcover.sweep.methods import Method, Methods
from distcover.sweep.records import as_text
from distcover.sweep.references import Reference
from distcover.sweep.shards import Shard, Work, runs_of
from distcover.sweep.values import combinations


class ChangedError(InputError):
    """A file no longer has the bytes that the plan hashed."""


@dataclass
class Case:
    """One problem on one graph."""

    id: str
    instance: Instance
    instance_hash: str
    source: Source
    problem: str
    parameters: dict[str, Any]
    reference: Reference | None = None

    @cached_property
    def reference_columns(self) -> dict[str, float | None]:
        text = self.reference["value"] if self.reference else None
        value, step = (float(text), written_step(text)) if text else (None, None)
        return {"reference": value, "reference_step": step}

    @cached_property
    def columns(self) -> dict[str, Any]:
        """What the rows of its runs share."""
        given, read = parse_parameters(self.problem, self.parameters), self.source.read
        return {
            "case_id": self.id,
            "instance": as_text(self.instance.name),
            "instance_hash": self.instance_hash,
            "problem": self.problem,
            **{key: _as_column(key, value) for key, value in given.items()},
            **self.reference_columns,
            **{key: option.default for key, option in OPTIONS.items()},
            **read,
            "reading_version": READING_VERSION,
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
        return f"{case.problem} by {self.method.label or self.method.name} on {where}"

    def columns(self) -> dict[str, Any]:
        return {**self.case.columns, **self.method.columns, "seed": self.seed}


class Loaded(NamedTuple):
    run: Run
    problem: Problem
    #: The instance's files, if the algorithm may read them itself.
    instance: Bundle | None


class Plan:
    """`root` is where a submitted job's copy of the sender's files lies."""

    def __init__(self, job: Job, root: Path | None = None, shard: Shard | None = None) -> None:
        self._root, self._local = root, partial(below, root)
        self._hash_file = cache(file_digest)
        self.methods = Methods(job, root)
        #: Counted before repeats are left out.
        self.size = sum(entry.size_for(instance) for entry, instance in job.pairs())
        self.references = CaseReferences(job)
        self._uses: defaultdict[str, list[tuple[Source, Entry, Instance]]] = defaultdict(list)
        for entry, instance in job.pairs():
            for read in combinations(entry.read_for(instance)):
                source = Source(instance.path, instance.generate, _without_none(read))
                self._uses[self._here(source).identity(self._hash_file)].append(
                    (source, entry, instance)
                )
        self._last_read: tuple[str, Graph | Exception] | None = None
        #: For a shard, the ids of every shard's runs, and of its own.
        self.whole = b""
        self._own: set[str] | None = None
        if shard:
            size = cache(self._instance_size)
            work = [
                Work(m.time_limit, case.problem + m.key, size(case.instance_hash), case.id, run_id)
                for run_id, case, m, _ in self.runs()
            ]
            self.whole = bytes.fromhex("".join(item.run_id for item in work))
            self._own = runs_of(shard, work)

    @property
    def paths(self) -> dict[str, str]:
        """Each instance file, by its hash."""
        return {key: path for key, uses in self._uses.items() if (path := uses[0][0].path)}

    def runs(self) -> Iterator[Run]:
        """Each run once, graph by graph. Algorithms take turns, so they meet the same load."""
        for instance_hash in self._uses:
            seen: dict[str, Method] = {}
            for case, entry in self._cases(instance_hash):
                for seed in entry.seeds:
                    for method in self.methods.of(entry):
                        if (run_id := digest(f"{case.id} {method.key} {seed}")) in seen:
                            self.methods.check_repeat(seen[run_id], method)
                            continue
                        seen[run_id] = method
                        if self._own is None or run_id in self._own:
                            yield Run(run_id, case, method, seed)

    def graph(self, case: Case) -> Graph:
        """Cases come graph by graph, so the last one is kept, or what kept it from being read."""
        if self._last_read is None or self._last_read[0] != case.instance_hash:
            self._last_read, source = None, self._here(case.source)
            try:
                self._last_read = case.instance_hash, source.graph()
            except Exception as error:
                self._last_read = case.instance_hash, error
            if source.path is not None and source.identity() != case.instance_hash:
                self._last_read = case.instance_hash, _changed(source.path)
        if isinstance(outcome := self._last_read[1], Exception):
            raise outcome
        return outcome

    def problem(self, case: Case) -> Problem:
        """The case's problem. Its columns gain what only the graph can tell."""
        graph = self.graph(case)
        case.columns.update(n=graph.n, m=graph.m, weight_names=list(graph.weight_names))
        parameters = with_files(case.parameters, self._local)
        for path in referenced_files(parameters).values():
            if file_digest(path) != self._hash_file(path):
                raise _changed(path)
        problem = build_problem(case.problem, graph, parameters)
        if isinstance(problem, MinMaxCover):
            case.columns["k"] = problem.k
        for key in referenced_files(parameters):
            if PARAMETERS[key].column == "names":
                case.columns[key] = list(map(as_text, problem.parameters[key]))
        return problem

    def instance_files(self, case: Case) -> Bundle:
        """The instance's file and then its side files, for an algorithm that reads them itself."""
        files = self._here(case.source).files()
        named = [Path("/", path.relative_to(self._root)) if self._root else path for path in files]
        bundle = Bundle.of(named, self._root)
        for path, file in zip(files, bundle.files, strict=True):
            if hashlib.sha256(file.content).hexdigest() != self._hash_file(path):
                raise _changed(path)
        return bundle

    def files(self) -> list[Path]:
        """Every file that the job reads."""
        files = set(self.methods.files())
        for uses in self._uses.values():
            for source, entry, instance in uses:
                files.update(source.files())
                for key, given in entry.parameters_for(instance).items():
                    files.update(*(referenced_files({key: item}).values() for item in given))
        return sorted(files)

    def _cases(self, instance_hash: str) -> Iterator[tuple[Case, Entry]]:
        for source, entry, instance in self._uses[instance_hash]:
            for chosen in combinations(entry.parameters_for(instance)):
                parameters = _without_none(chosen)
                local = with_files(parameters, self._local)
                case_id = case_identity(instance_hash, entry.problem, local, self._hash_file)
                question = entry.problem, parameters
                known = self.references.of(instance, source.read, *question)
                yield Case(case_id, instance, instance_hash, source, *question, known), entry

    def _instance_size(self, instance_hash: str) -> int:
        source = self._here(self._uses[instance_hash][0][0])
        if source.generate:
            # About the bytes of its file.
            return 30 * int(source.generate["n"])
        return os.path.getsize(source.path) if source.path and os.path.isfile(source.path) else 0

    def _here(self, source: Source) -> Source:
        return (
            source if source.path is None else replace(source, path=str(self._local(source.path)))
        )


def _changed(path: str | Path) -> ChangedError:
    fix = "Run the sweep again to take it as it is now."
    return ChangedError("it changed during the sweep", fix, path)


def _without_none(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _as_column(key: str, value: Any) -> Any:
    if PARAMETERS[key].column != "text":
        return [as_text(value)] if PARAMETERS[key].file and isinstance(value, str) else value
    return as_text(value) if isinstance(value, str) else json.dumps(value)
