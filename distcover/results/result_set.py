"""A result set, opened for reading."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.errors import InputError, quote, suggest
from distcover.problems import Problem
from distcover.result import BASIS, SOLUTION_FORMAT_VERSION, SUMMARY
from distcover.results.cases import Source, find_inputs, places, rebuild
from distcover.results.folder import MANIFEST, Folder
from distcover.results.lock import is_in_use
from distcover.results.reading import read_table
from distcover.results.schema import FAILED, LOGS, TABLES


@dataclass(frozen=True)
class Progress:
    """How the runs of the job that was swept last stand."""

    done: int
    failed: int
    remaining: int
    #: Stored runs that the job no longer asks for.
    others: int
    #: Whether a sweep is writing now.
    running: bool


def open_results(location: str | PathLike[str]) -> "Results":
    """Open the result set in a folder, or at an object store's URI.

    Examples
    --------
    >>> import distcover as dc
    >>> runs = [{"problem": "minmax-tree", "k": [1, 2], "algorithms": ["even"]}]
    >>> job = {"instances": ["instances/example.csv"], "runs": runs}
    >>> _ = dc.sweep(job, out="example", workers=0)
    >>> dc.open_results("example").runs(["verified"]).to_pylist()
    [{'verified': True}, {'verified': True}]
    """
    return Results(existing_folder(location))


def existing_folder(location: str | PathLike[str]) -> Folder:
    folder = Folder(location)
    if folder.manifest() is None:
        fix = "Give the folder that a sweep wrote, such as results/quickstart."
        raise InputError(f"there is no result set here: {MANIFEST} is missing", fix, folder.name)
    return folder


class Results:
    """Each call reads the folder afresh, so it follows a sweep that is still running."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    def __repr__(self) -> str:
        return f"Results({self.location!r})"

    @property
    def location(self) -> str:
        return self._folder.name

    @property
    def manifest(self) -> dict[str, Any]:
        return self._folder.manifest() or {}

    def runs(self, columns: Sequence[str] | None = None, *, planned: bool = False) -> pa.Table:
        """One row per run; with `planned`, only those of the job that was swept last."""
        plan = self._plan() if planned else None
        if plan is None:
            return self._read("runs", columns)
        names = list(TABLES["runs"].names if columns is None else columns)
        runs = self._read("runs", list(dict.fromkeys(["run_id", *names])))
        return runs.filter(pc.is_in(runs["run_id"], plan)).select(names)

    def parts(self, columns: Sequence[str] | None = None) -> pa.Table:
        """One row per tree, tour or path."""
        return self._of_stored_runs("parts", columns)

    def subproblems(self, columns: Sequence[str] | None = None) -> pa.Table:
        """One row per root solved or bound probed."""
        return self._of_stored_runs("subproblems", columns)

    def trace(self, columns: Sequence[str] | None = None) -> pa.Table:
        """One row per improvement of a run's cover or bound."""
        return self._of_stored_runs("trace", columns)

    def logs(self, columns: Sequence[str] | None = None) -> pa.Table:
        """One row per run that printed something or failed with a traceback."""
        return self._of_stored_runs("logs", columns)

    def certificate(self, run_id: str) -> dict[str, Any]:
        """A run's certificate, as `verified_bound` takes it."""
        self._run(run_id)
        for row in read_table(self._folder, "certificates", run_id=run_id).to_pylist():
            return dict(json.loads(row["certificate"]))
        fix = "Add `certificate: true` to the job, and sweep it again."
        raise InputError(f"run {quote(run_id)} has no certificate", fix, self.location)

    def run(self, run_id: str) -> dict[str, Any]:
        """One row of `runs`, with its `stdout`, `stderr` and `traceback`."""
        entries = read_table(self._folder, "logs", run_id=run_id).to_pylist()
        return {**dict.fromkeys(LOGS.names), **(entries[0] if entries else {}), **self._run(run_id)}

    def best(self) -> pa.Table:
        """The row of `runs` with the best cover for each instance, problem and parameters.

        Ties go to the higher bound, then to the shorter time. A case with no cover is left out.
        """
        runs = self.runs()
        runs = runs.filter(pc.is_valid(runs["objective"]))
        order = [("case_id", "ascending"), ("objective", "ascending")]
        runs = runs.sort_by([*order, ("lower_bound", "descending"), ("seconds", "ascending")])
        cases = runs["case_id"].combine_chunks().dictionary_encode().indices.to_numpy()
        best = runs.take(np.flatnonzero(np.diff(cases, prepend=-1)))
        return best.sort_by([(key, "ascending") for key in ("instance", "problem", "k", "bound")])

    def progress(self) -> Progress:
        running = is_in_use(self._folder)
        runs, plan = self._read("runs", ["run_id", "status"]), self._plan()
        planned = runs if plan is None else runs.filter(pc.is_in(runs["run_id"], plan))
        failed = len(planned.filter(pc.is_in(planned["status"], pa.array(FAILED))))
        size = self.manifest.get("planned", 0) if plan is None else len(plan)
        remaining, others = max(0, size - len(planned)), len(runs) - len(planned)
        return Progress(len(planned) - failed, failed, remaining, others, running)

    def solution(self, run_id: str) -> dict[str, Any]:
        """A run's answer, as the object of a solution file. Needs no instance file."""
        run = self._run(run_id)
        parts = read_table(self._folder, "parts", run_id=run_id).sort_by("part")
        changes = "sparsify", "reachable_from", "largest_component"
        transforms = {key: run[key] for key in changes if run[key]}
        return {
            "format_version": SOLUTION_FORMAT_VERSION,
            **{key: run[key] for key in (*SUMMARY, "seconds", "message", "seed", "weight_names")},
            **{key: run[key] for key in BASIS},
            "transforms": transforms,
            "notes": run["notes"] or [],
            "parts": [
                {key: value for key, value in part.items() if value is not None or key == "walk"}
                for part in parts.drop_columns(["run_id", "part"]).to_pylist()
            ],
        }

    def problem(self, run_id: str, instance: str | PathLike[str] | None = None) -> Problem:
        """A run's problem, from its instance read again. `instance` is the file, if it has moved.

        Raises `InputError` if the file is gone, or is no longer the one that the run used.
        """
        run = self._run(run_id)
        return rebuild(run, *self._inputs(run, instance))

    def inputs(self, run_id: str) -> tuple[Source, dict[str, Any]]:
        """A run's source and parameters, with the paths at which their files are now."""
        return self._inputs(self._run(run_id), None)

    def locate(self, path: str | PathLike[str]) -> Path:
        """A file that the job named, or if it is gone, its namesake that moved with the results."""
        return next(filter(Path.exists, places(Path(path), self._homes())), Path(path))

    def full_id(self, start: str) -> str:
        """The id of the one run that starts with these digits."""
        ids = self._read("runs", ["run_id"])["run_id"]
        found = ids.filter(pc.starts_with(ids, start.strip().lower())).to_pylist()
        if len(found) > 1:
            cause = f"{len(found):,} runs start with {quote(start)}"
            raise InputError(cause, "Give more of the run_id.", self.location)
        return str(found[0]) if found else start

    def _inputs(
        self, run: dict[str, Any], instance: str | PathLike[str] | None
    ) -> tuple[Source, dict[str, Any]]:
        latest = self.manifest.get("paths", {}).get(run["instance_hash"])
        return find_inputs(run, instance, latest, self._homes())

    def _homes(self) -> list[Path]:
        return [Path(self._folder.root)] * self._folder.is_local + [Path.cwd()]

    def _run(self, run_id: str) -> dict[str, Any]:
        rows: list[dict[str, Any]] = read_table(self._folder, "runs", run_id=run_id).to_pylist()
        if not rows:
            fix = "Take a run_id from the runs table."
            raise InputError(f"there is no run {quote(run_id)}", fix, self.location)
        return rows[0]

    def _read(self, table: str, columns: Sequence[str] | None) -> pa.Table:
        for column in columns or ():
            if column not in (known := TABLES[table].names):
                raise InputError(f"{table} has no column {quote(column)}", suggest(column, known))
        return read_table(self._folder, table, columns)

    def _of_stored_runs(self, table: str, columns: Sequence[str] | None) -> pa.Table:
        """Without the rows of a commit that is under way, or that a kill cut short."""
        stored = self._read("runs", ["run_id"])["run_id"].combine_chunks()
        names = list(TABLES[table].names if columns is None else columns)
        rows = self._read(table, list(dict.fromkeys(["run_id", *names])))
        return rows.filter(pc.is_in(rows["run_id"], stored)).select(names)

    def _plan(self) -> Any:
        ids = self._folder.planned_ids()
        return pa.array(ids) if ids else None
