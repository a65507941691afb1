"""One sweep from start to end: subtract the stored runs from the plan, do the rest, store them."""

import platform
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from importlib.metadata import PackageNotFoundError, version
from os import PathLike
from pathlib import Path
from typing import Any

import pyarrow as pa

from distcover.errors import InputError, counted, log
from distcover.problems import Problem
from distcover.results import Results
from distcover.results.folder import Folder
from distcover.results.methods import version_notes
from distcover.results.outages import Patience
from distcover.results.reading import read_table
from distcover.results.schema import FAILED, Rows
from distcover.results.writer import Writer, check_folder
from distcover.solvers.commands.bundle import Bundle
from distcover.solvers.options import check_workers
from distcover.solvers.plugins import imports_restored
from distcover.sweep.job import Job
from distcover.sweep.output import Echo
from distcover.sweep.plan import Case, Loaded, Plan, Run
from distcover.sweep.records import Bench, describe_exception, perform, with_log, without_cover
from distcover.sweep.rereading import Rereading
from distcover.sweep.shards import parse_shard
from distcover.sweep.survey import Stored, Survey, check_redo
from distcover.version import __version__

_PACKAGES = ("highspy", "networkx", "numba", "numpy", "pyarrow", "pymatching", "ray", "scipy")
_MOST_NOTES = 10


@dataclass
class Tally:
    """How the job's runs stand."""

    planned: int = 0
    #: The runs that this sweep set out to do, and how many of them it has finished.
    wanted: int = 0
    finished: int = 0
    #: Failures in this sweep, and stored ones that it leaves alone.
    failed: int = 0
    failed_before: int = 0
    #: Per problem and algorithm: the planned runs, and the wanted ones.
    planned_by: Counter[tuple[str, str]] = field(default_factory=Counter)
    wanted_by: Counter[tuple[str, str]] = field(default_factory=Counter)

    @property
    def remaining(self) -> int:
        return self.wanted - self.finished


class Watcher:
    """Hears how a sweep goes. This one only logs failures."""

    def began(self, tally: Tally) -> None:
        pass

    def advanced(self, tally: Tally) -> None:
        pass

    def failed(self, run: Run, status: str, message: str) -> None:
        log.warning(f"{status}: {run}: {message} [run {run.id}]")


class _FailFastError(Exception):
    pass


class Session:
    def __init__(
        self,
        job: Job,
        out: str | PathLike[str] | None = None,
        workers: int | None = None,
        address: str | None = None,
        retry_failed: bool = False,
        fail_fast: bool = False,
        root: Path | None = None,
        redo: str | Iterable[str] | None = None,
        shard: str | tuple[int, int] | None = None,
    ) -> None:
        check_workers(workers, address)
        self.shard = None if shard is None else parse_shard(shard)
        self.job, self.plan, self.tally = job, Plan(job, root, self.shard), Tally()
        self.redo = [redo] if isinstance(redo, str) else list(redo or ())
        check_redo(self.plan, self.redo)
        name = "{}-{}-of-{}".format(job.name, *self.shard) if self.shard else job.name
        self.folder = Folder(Path("results", name) if out is None else out)
        self.results = Results(self.folder)
        self.patiently = Patience(self.folder)
        self._workers, self._address, self._root = workers, address, root
        self._retry_failed, self._fail_fast = retry_failed, fail_fast
        self._ids = bytearray()
        self._instances: set[str] = set()
        self._notes: set[str] = set()

    @imports_restored()
    def preview(self) -> str:
        """The plan as text. Reads no graph and writes nothing."""
        manifest = self.patiently(lambda: check_folder(self.folder))
        self._survey(manifest or {}, self.patiently(self._stored_runs), may_read=False)
        tally = self.tally
        rows = [("problem", "algorithm", "runs", "to do")]
        for key, count in tally.planned_by.items():
            rows.append((*key, f"{count:,}", f"{tally.wanted_by[key]:,}"))
        a, b, c, d = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = [f"{w:<{a}}  {x:<{b}}  {y:>{c}}  {z:>{d}}" for w, x, y, z in rows]
        return "\n".join([self.headline(), *lines])

    def headline(self) -> str:
        tally = self.tally
        stored = f"{tally.planned - tally.wanted:,} stored in {self.folder.name}"
        size = f"{counted(tally.planned, 'run')} on {counted(len(self._instances), 'instance')}"
        name = "{}, shard {}/{}".format(self.job.name, *self.shard) if self.shard else self.job.name
        return f"{name}: {size}; {stored}, {tally.wanted:,} to do"

    @imports_restored()
    def run(self, watcher: Watcher | None = None) -> None:
        self._watcher = watcher or Watcher()
        if self.patiently(lambda: check_folder(self.folder)) is None:
            # A job that cannot start leaves no folder behind.
            self.plan.methods.check_plugins()
        with Writer(self.folder) as writer:
            self._writer = writer
            manifest = writer.attempt(self.folder.manifest) or {}
            self._survey(manifest, writer.attempt(self._stored_runs), may_read=True)
            writer.describe(self._manifest(), bytes(self._ids), self.plan.whole)
            self._watcher.began(self.tally)
            with suppress(_FailFastError):
                if self.tally.wanted and self._workers != 0:
                    self._run_on_ray()
                else:
                    self._run_here()
            writer.compact()
            columns = ["problem", "algorithm", "algorithm_hash", "version"]
            for note in version_notes(writer.attempt(lambda: self.results.runs(columns))):
                log.warning(note)

    def _stored_runs(self) -> pa.Table:
        return read_table(self.folder, "runs", Stored._fields)

    def _survey(self, manifest: dict[str, Any], stored: pa.Table, may_read: bool) -> None:
        self._rereading = Rereading(self.plan, manifest, may_read)
        survey, tally = Survey(stored, self._retry_failed, self.redo, self._rereading), self.tally
        for run in self.plan.runs():
            self._ids += bytes.fromhex(run.id)
            self._instances.add(run.case.instance_hash)
            key = run.case.problem, run.method.label or run.method.name
            tally.planned_by[key] += 1
            if not survey.keeps(run):
                tally.wanted_by[key] += 1
        tally.planned, tally.wanted = tally.planned_by.total(), tally.wanted_by.total()
        tally.failed_before, self._kept = survey.failed_before, survey.kept
        self._revision = survey.close()
        if repeats := self.plan.size - (len(self.plan.whole) // 8 or tally.planned):
            log.info(f"{counted(repeats, 'run')} left out: the job repeats them, or an instance")
        for note in self.plan.references.notes():
            log.warning(note)
        if tally.wanted:
            self.plan.methods.check_plugins()

    def _manifest(self) -> dict[str, object]:
        versions = {"distcover": __version__, "python": platform.python_version()}
        for package in _PACKAGES:
            with suppress(PackageNotFoundError):
                versions[package] = version(package)
        return {
            "name": self.job.name,
            "planned": self.tally.planned,
            "versions": versions,
            "job": asdict(self.job),
            "paths": self.plan.paths,
            **({"shard": self.shard} if self.shard else {}),
            **self._rereading.for_manifest(),
        }

    def _revise(self) -> None:
        """Only once nothing can keep the sweep from starting, since this may drop runs."""
        if self._revision:
            self._writer.compact(self._revision)

    def _run_here(self) -> None:
        self._revise()
        if not self.tally.wanted:
            return
        if any(item.memory_limit and not item.is_command for item in self.plan.methods.all):
            log.warning("without workers, a function has no memory limit and no hard kill")
        echo = Echo()
        with tempfile.TemporaryDirectory(prefix="distcover-") as scratch:
            for run, problem, files in self._loaded_runs():
                bench = Bench(Path(scratch, "run"), files)
                with echo.during_run():
                    rows = perform(run.id, problem, run.method, run.seed, bench)
                rows["runs"][0].update(concurrency=1, workers=1, attempts=1)
                if not run.method.is_command:
                    rows["runs"][0]["memory_limit"] = None
                self._finish(run, with_log(rows, **echo.take()))
                self._writer.check()

    def _run_on_ray(self) -> None:
        from distcover.sweep.connection import check_is_no_client, connected
        from distcover.sweep.scheduler import Scheduler

        check_is_no_client()
        with connected(self._workers, self._address) as cluster:
            self._revise()
            runs = self._loaded_runs()
            scheduler = Scheduler(cluster, runs, self._finish, lambda: self.tally.remaining)
            scheduler.run(self._writer.check)

    def _loaded_runs(self) -> Iterator[Loaded]:
        """The wanted runs with their problems. One whose instance is bad is finished at once."""
        case: Case | None = None
        problem: Problem | str = ""
        files: dict[str, Bundle] = {}
        for run in self.plan.runs():
            if run.id in self._kept:
                continue
            if run.case is not case:
                case, problem = run.case, ""
                problem = self._problem(case)
            wants_files = run.method.reads_instance and case.source.path is not None
            if wants_files and case.instance_hash not in files and not isinstance(problem, str):
                try:
                    files = {case.instance_hash: self.plan.instance_files(case)}
                except (InputError, OSError) as error:
                    problem = f"cannot read the instance: {describe_exception(error)}"
            if isinstance(problem, str):
                # A submitted job's files are named as their sender knows them.
                message = problem.replace(str(self._root), "") if self._root else problem
                self._finish(run, without_cover(run.id, "error", message))
            else:
                yield Loaded(run, problem, files[case.instance_hash] if wants_files else None)

    def _problem(self, case: Case) -> Problem | str:
        try:
            self.plan.graph(case)
        except Exception as error:
            return f"cannot read the instance: {describe_exception(error)}"
        try:
            problem = self.plan.problem(case)
        except Exception as error:
            return describe_exception(error)
        for note in problem.notes:
            if note not in self._notes and len(self._notes) < _MOST_NOTES:
                self._notes.add(note)
                log.warning(f"{case.columns['instance']}: {note}")
        return problem

    def _finish(self, run: Run, rows: Rows) -> None:
        rows["runs"][0] = row = run.columns() | rows["runs"][0]
        self._writer.add(rows)
        self.tally.finished += 1
        if has_failed := row["status"] in FAILED:
            self.tally.failed += 1
            self._watcher.failed(run, row["status"], row["message"])
        self._watcher.advanced(self.tally)
        if has_failed and self._fail_fast:
            raise _FailFastError
