"""Carry out one run, and turn whatever happens into rows."""

import json
import os
import shutil
import socket
import time
import traceback
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

from distcover.basics import clock
from distcover.check.certificates import verified_bound
from distcover.context import Executor
from distcover.errors import (
    DistcoverError,
    InputError,
    InvalidCertificateError,
    InvalidCoverError,
    UnsupportedError,
)
from distcover.formats.certificates import certificate_text
from distcover.problems import Problem
from distcover.result import BASIS, Result
from distcover.results.schema import Rows
from distcover.solvers.commands.bundle import Bundle, below
from distcover.solvers.commands.program import Program
from distcover.solvers.commands.running import Limits, run_command
from distcover.solvers.plugins import SnapshotLoader
from distcover.solvers.run import run
from distcover.sweep.guard import WorkerDiedError
from distcover.sweep.journal import Journal, salvaged
from distcover.sweep.keeper import Excerpt, peak_memory
from distcover.sweep.methods import Method
from distcover.version import __version__

_LONGEST_MESSAGE = 2000
SUBPROBLEM_NOTE = "In a subproblem: "


@dataclass(frozen=True)
class Bench:
    """What the process that carries out a run provides for it."""

    #: A folder that does not exist yet, and is removed after the run.
    scratch: Path
    #: The instance's files, if it has any and the algorithm may want them.
    instance: Bundle | None = None
    executor: Executor | None = None
    #: Holds a function to its hard limits. A command's supervisor does that for it.
    watching: AbstractContextManager[None] | None = None
    journal: Journal | None = None

    def instance_path(self) -> Path | None:
        if self.instance is None:
            return None
        self.scratch.mkdir(mode=0o700, exist_ok=True)
        return below(self.instance.unpacked(self.scratch / "instance"), self.instance.files[0].path)


def perform(run_id: str, problem: Problem, method: Method, seed: int, bench: Bench) -> Rows:
    began, can_measure = clock.now(), not method.is_command and _reset_peak_memory()
    try:
        if isinstance(method.code, Program):
            rows = _by_command(run_id, problem, method, method.code, seed, bench)
        else:
            rows = _rows(run_id, _by_function(problem, method, seed, bench), method.certifies)
    except WorkerDiedError as error:
        journal = bench.journal.read() if bench.journal else b""
        rows = after_death(run_id, problem, error, clock.now() - began, journal)
    except (Exception, SystemExit) as error:
        rows = _failed(run_id, error, method, clock.now() - began)
    finally:
        if os.path.isdir(bench.scratch):
            shutil.rmtree(bench.scratch, ignore_errors=True)
    rows["runs"][0].update(host=socket.gethostname(), pid=os.getpid())
    if can_measure:
        rows["runs"][0]["peak_memory"] = peak_memory()
    return rows


def after_death(
    run_id: str, problem: Problem, error: WorkerDiedError, seconds: float | None, journal: bytes
) -> Rows:
    """The rows of a run whose worker died. One that was killed for its time keeps its reports."""
    rows = without_cover(run_id, error.status, error.message, seconds=seconds)
    if error.status == "timeout" and journal:
        blank = Result(problem, "", error.status, seconds=seconds or 0.0, message=error.message)
        rows = _rows(run_id, salvaged(blank, journal))
        rows["runs"][0]["cpu_seconds"] = None
    return with_log(rows, traceback=error.stack)


def with_log(rows: Rows, **texts: str) -> Rows:
    """Add to a run's row in `logs`, which it has only if there is something to say."""
    if said := {name: text for name, text in texts.items() if text}:
        rows.setdefault("logs", [{"run_id": rows["runs"][0]["run_id"]}])[0].update(said)
    return rows


def without_cover(run_id: str, status: str, message: str, **columns: Any) -> Rows:
    row = {"run_id": run_id, "status": status, "verified": False, "message": as_text(message)}
    return {"runs": [{**row, "version": __version__, "finished": _now(), **columns}]}


def describe_exception(error: BaseException) -> str:
    """The exception's type and text, and the innermost line of the user's that it came through."""
    if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
        # Compiled code reports Ctrl-C as another error, which must not pass for a failed run.
        raise KeyboardInterrupt from None
    if isinstance(error, DistcoverError):
        return str(error)
    for note in getattr(error, "__notes__", ()):
        if note.startswith(SUBPROBLEM_NOTE):
            return str(note.removeprefix(SUBPROBLEM_NOTE))
    text = f"{type(error).__name__}: {error}".removesuffix(": ")[:_LONGEST_MESSAGE]
    frames = list(traceback.walk_tb(error.__traceback__))
    own = [item for item in frames if _is_users(item[0])]
    for frame, line in (own or frames)[-1:]:
        code = frame.f_code
        text += f" ({os.path.basename(code.co_filename)}, line {line}, in {code.co_name})"
    return text


def describe_stack(error: BaseException) -> str:
    """The traceback from the first line of the user's on, cut to the size of a log."""
    first = error.__traceback__
    while first and not _is_users(first.tb_frame):
        first = first.tb_next
    excerpt = Excerpt()
    for line in traceback.format_exception(type(error), error, first or error.__traceback__):
        excerpt.add(line.encode(errors="backslashreplace"))
    return excerpt.take()


def describe_memory_limit(method: Method) -> str:
    limit = method.memory_limit
    return "" if limit is None else f" under the memory limit of {limit / 1e6:,.0f} MB"


def as_text(value: object) -> str:
    """Text that Parquet can hold: no lone surrogates, and of a bounded length."""
    return str(value)[: 2 * _LONGEST_MESSAGE].encode(errors="backslashreplace").decode()


def _by_function(problem: Problem, method: Method, seed: int, bench: Bench) -> Result:
    with clock.paused():
        attribute = method.name.rpartition(":")[2]
        algorithm = method.plugin.function(attribute) if method.plugin else method.name
    with bench.watching or nullcontext():
        return run(
            problem,
            algorithm,
            time_limit=method.time_limit,
            seed=seed,
            options=method.options,
            executor=bench.executor,
            on_report=bench.journal.add if bench.journal else None,
            instance_path=bench.instance_path,
            certifies=method.certifies,
        )


def _by_command(
    run_id: str, problem: Problem, method: Method, program: Program, seed: int, bench: Bench
) -> Rows:
    digest = program.digest
    result, peak = run_command(
        problem,
        program,
        method.name,
        seed=seed,
        options=method.options,
        limits=Limits(method.time_limit, method.grace, method.memory_limit),
        instance_path=bench.instance_path,
        scratch=bench.scratch,
    )
    rows = _rows(run_id, result, method.certifies)
    rows["runs"][0].update(peak_memory=peak, algorithm_hash=digest)
    return rows


def _failed(run_id: str, error: BaseException, method: Method, seconds: float) -> Rows:
    if isinstance(error, UnsupportedError):
        return without_cover(run_id, "skipped", str(error), seconds=seconds)
    message = describe_exception(error)
    if isinstance(error, InvalidCoverError):
        message = f"the checker rejects the cover: {message}"
    elif isinstance(error, MemoryError):
        message = f"out of memory{describe_memory_limit(method)}: {message}"
    rows = without_cover(run_id, "error", message, seconds=seconds)
    # Our own message says all, unless it arose in the user's code.
    stacks = [traceback.walk_tb(item.__traceback__) for item in (error, error.__cause__) if item]
    is_users = any(_is_users(frame) for stack in stacks for frame, _ in stack)
    if is_users or not isinstance(error, DistcoverError):
        return with_log(rows, traceback=describe_stack(error))
    return rows


def _is_users(frame: FrameType) -> bool:
    return isinstance(frame.f_globals.get("__loader__"), SnapshotLoader)


def _reset_peak_memory() -> bool:
    with suppress(OSError), open("/proc/self/clear_refs", "wb", buffering=0) as file:
        return bool(file.write(b"5"))
    return False


def _rows(run_id: str, result: Result, certifies: bool = False) -> Rows:
    row = {
        "run_id": run_id,
        "status": result.status,
        **_reals(result, "objective", "lower_bound", "gap", "guarantee", "seconds", "cpu_seconds"),
        "verified": result.objective is not None,
        "message": as_text(result.message) if result.message else None,
        "notes": list(map(as_text, result.notes)),
        "version": __version__,
        "finished": _now(),
        **{key: getattr(result, key) for key in BASIS},
    }
    return {
        "certificates": _certified(row, result) if certifies and result.bound_basis else [],
        "runs": [row],
        "parts": [
            {"run_id": run_id, "part": number, **part.to_dict()}
            for number, part in enumerate(result.parts)
        ],
        "subproblems": list(_subproblem_rows(run_id, result)),
        "trace": [
            {"run_id": run_id, **_reals(step, "seconds", "objective", "lower_bound")}
            for step in result.trace
        ],
    }


def _certified(row: dict[str, Any], result: Result) -> list[dict[str, Any]]:
    """Check the certificate as it is stored. One that fails costs a note, and not the run."""
    try:
        text, began = certificate_text(result.certificate()), clock.now()
        bound = verified_bound(result.source, json.loads(text))
    except (InputError, InvalidCertificateError) as error:
        row["notes"].append(as_text(f"no certificate is stored: {error}"))
        return []
    row.update(verified_bound=bound, check_seconds=clock.now() - began)
    return [{"run_id": row["run_id"], "certificate": text}]


def _subproblem_rows(run_id: str, result: Result) -> Iterator[dict[str, Any]]:
    for call in result.subproblems:
        numbers = _reals(call, "probe", "objective", "lower_bound", "seconds")
        where = {"host": call.host, "pid": call.pid}
        yield (
            {"run_id": run_id, "root": call.root, "status": as_text(call.status)} | numbers | where
        )


def _reals(record: object, *names: str) -> dict[str, float | None]:
    """Convert here, where a plug-in's odd value fails its own run and not the writer."""
    values = ((name, getattr(record, name)) for name in names)
    return {name: None if value is None else float(value) for name, value in values}


def _now() -> int:
    return time.time_ns() // 1_000_000
