"""One sweep from start to end: subtract the stored runs from the plan, do the rest, store them."""

import platform
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from importlib.metadata import PackageNotFoundError, version
from os import PathLike
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from distcover.errors import counted, log
from distcover.graph import Graph
from distcover.problems import Problem
from distcover.results import Results
from distcover.results.folder import Folder
from distcover.results.reading import read_table
from distcover.results.schema import FAILED, Rows
from distcover.results.writer import Writer, check_folder
from distcover.solvers.options import check_workers
from distcover.sweep.job import Job
from distcover.sweep.plan import Case, Plan, Run
from distcover.sweep.records import describe_exception, perform, without_cover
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
        log.warning(f"{status}: {run}: {message}")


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
    ) -> None:
        check_workers(workers, address)
        self.job, self.plan, self.tally = job, Plan(job, root), Tally()
        self.folder = Folder(Path("results", job.name) if out is None else out)
        self.results = Results(self.folder)
        self._workers, self._address, self._root = workers, address, root
        self._retry_failed, self._fail_fast = retry_failed, fail_fast
        self._ids = bytearray()
        self._stored: set[str] = set()
        self._retried: list[str] = []
        self._notes: set[str] = set()

    def preview(self) -> str:
        """The plan as text. Reads no graph and writes nothing."""
        self._survey(check_folder(self.folder) is not None)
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
        size = f"{counted(tally.planned, 'run')} on {counted(self.plan.graphs, 'instance')}"
        return f"{self.job.name}: {size}; {stored}, {tally.wanted:,} to do"

    def run(self, watcher: Watcher | None = None) -> None:
        self._watcher = watcher or Watcher()
        if check_folder(self.folder) is None:
            # A job that cannot start leaves no folder behind.
            self.plan.check_plugins()
        with Writer(self.folder) as self._writer:
            self._survey(True)
            self._writer.describe(self._manifest(), bytes(self._ids))
            self._watcher.began(self.tally)
            if self._retried:
                self._writer.compact(without=self._retried)
            with suppress(_FailFastError):
                if self.tally.wanted and self._workers == 0:
                    self._run_here()
                elif self.tally.wanted:
                    self._run_on_ray()
            self._writer.compact()

    def _survey(self, is_stored: bool) -> None:
        failed = self._read_stored() if is_stored else set()
        tally = self.tally
        for run in self.plan.runs():
            self._ids += bytes.fromhex(run.id)
            key = run.case.problem, run.method.name
            tally.planned_by[key] += 1
            if run.id in failed and self._retry_failed:
                self._stored.remove(run.id)
                self._retried.append(run.id)
            elif run.id in failed:
                tally.failed_before += 1
            if run.id not in self._stored:
                tally.wanted_by[key] += 1
        tally.planned, tally.wanted = tally.planned_by.total(), tally.wanted_by.total()
        if repeats := self.plan.size - tally.planned:
            log.info(f"{counted(repeats, 'run')} left out: the job repeats them, or an instance")
        if tally.wanted:
            self.plan.check_plugins()

    def _read_stored(self) -> set[str]:
        """Note the stored runs and what code made them; return the failed ones."""
        columns = ["run_id", "status", "algorithm", "algorithm_hash", "version"]
        runs = read_table(self.folder, "runs", columns)
        self._stored = set(runs["run_id"].to_pylist())
        is_failed = pc.is_in(runs["status"], pa.array(FAILED))
        kept = runs.filter(pc.invert(is_failed)) if self._retry_failed else runs
        sources = zip(
            kept["algorithm"].to_pylist(), kept["algorithm_hash"].to_pylist(), strict=True
        )
        for (name, digest), count in Counter(sources).items():
            if digest and self.plan.source_digest(name) not in (None, digest):
                log.warning(
                    f"the source of {name} has changed since {counted(count, 'stored run')}, which "
                    "this sweep keeps. --retry-failed redoes the failed ones; to redo them all, "
                    "choose another --out or rename the function."
                )
        if others := set(pc.unique(kept["version"]).to_pylist()) - {__version__, None}:
            log.warning(f"stored runs come from distcover {min(others)}; this is {__version__}")
        return set(runs.filter(is_failed)["run_id"].to_pylist())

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
        }

    def _run_here(self) -> None:
        if any(entry.memory_limit for entry in self.job.entries):
            log.warning("without workers there is no memory limit and no hard kill")
        for run, problem in self._loaded_runs():
            rows = perform(run.id, problem, run.method, run.seed)
            rows["runs"][0].update(concurrency=1, workers=1, attempts=1, memory_limit=None)
            self._finish(run, rows)
            self._writer.check()

    def _run_on_ray(self) -> None:
        from distcover.sweep.connection import connected
        from distcover.sweep.scheduler import Scheduler

        with connected(self._workers, self._address) as cluster:
            runs = self._loaded_runs()
            scheduler = Scheduler(cluster, runs, self._finish, lambda: self.tally.remaining)
            scheduler.run(self._writer.check)

    def _loaded_runs(self) -> Iterator[tuple[Run, Problem]]:
        """The wanted runs with their problems. One whose instance is bad is finished at once."""
        case: Case | None = None
        graph: Graph | str = ""
        problem: Problem | str = ""
        for run in self.plan.runs():
            if run.id in self._stored:
                continue
            if case is None or run.case.instance_hash != case.instance_hash:
                graph = problem = ""
                try:
                    graph = self.plan.graph(run.case)
                except Exception as error:
                    graph = f"cannot read the instance: {describe_exception(error)}"
            if run.case is not case:
                case = run.case
                problem = graph if isinstance(graph, str) else self._problem(case, graph)
            if isinstance(problem, str):
                # A submitted job's files are named as their sender knows them.
                message = problem.replace(str(self._root), "") if self._root else problem
                self._finish(run, without_cover(run.id, "error", message))
            else:
                yield run, problem

    def _problem(self, case: Case, graph: Graph) -> Problem | str:
        try:
            problem = self.plan.problem(case, graph)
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
