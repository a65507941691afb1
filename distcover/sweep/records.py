"""Carry out one run, and turn whatever happens into rows."""

import os
import socket
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

from distcover.basics import clock
from distcover.context import Executor
from distcover.errors import DistcoverError, InvalidCoverError, UnsupportedError
from distcover.problems import Problem
from distcover.result import Result
from distcover.results.schema import Rows
from distcover.solvers.plugins import Snapshot
from distcover.solvers.run import run
from distcover.sweep.guard import WorkerDiedError
from distcover.version import __version__

_LONGEST_MESSAGE = 2000
SUBPROBLEM_NOTE = "In a subproblem: "


@dataclass(frozen=True)
class Method:
    """An algorithm with its options and limits."""

    #: As the job file gives it.
    name: str
    plugin: Snapshot | None
    options: Mapping[str, Any]
    time_limit: float | None
    memory_limit: int | None
    #: The seconds from the time limit to the hard kill.
    grace: float
    #: What it adds to a run's identity.
    key: str

    @property
    def kill_after(self) -> float | None:
        return None if self.time_limit is None else self.time_limit + self.grace


def perform(
    run_id: str,
    problem: Problem,
    method: Method,
    seed: int,
    executor: Executor | None = None,
    watching: AbstractContextManager[None] | None = None,
) -> Rows:
    began = clock.now()
    try:
        with clock.paused():
            attribute = method.name.rpartition(":")[2]
            algorithm = method.plugin.function(attribute) if method.plugin else method.name
        limit, options = method.time_limit, method.options
        with watching or nullcontext():
            result = run(
                problem, algorithm, time_limit=limit, seed=seed, options=options, executor=executor
            )
        return _rows(run_id, result)
    except UnsupportedError as refusal:
        status, message = "skipped", str(refusal)
    except InvalidCoverError as error:
        status, message = "error", f"the checker rejects the cover: {error}"
    except WorkerDiedError as error:
        status, message = error.status, error.message
    except (Exception, SystemExit) as error:
        status, message = "error", describe_exception(error)
        if isinstance(error, MemoryError):
            message = f"out of memory{describe_memory_limit(method)}: {message}"
    return without_cover(run_id, status, message, seconds=clock.now() - began, **_whereabouts())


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
    own = [item for item in frames if "distcover_plugin_" in item[0].f_globals.get("__name__", "")]
    for frame, line in (own or frames)[-1:]:
        code = frame.f_code
        text += f" ({os.path.basename(code.co_filename)}, line {line}, in {code.co_name})"
    return text


def describe_memory_limit(method: Method) -> str:
    limit = method.memory_limit
    return "" if limit is None else f" under the memory limit of {limit / 1e6:,.0f} MB"


def as_text(value: object) -> str:
    """Text that Parquet can hold: no lone surrogates, and of a bounded length."""
    return str(value)[: 2 * _LONGEST_MESSAGE].encode(errors="backslashreplace").decode()


def _rows(run_id: str, result: Result) -> Rows:
    row = {
        "run_id": run_id,
        "status": result.status,
        **_reals(result, "objective", "lower_bound", "gap", "guarantee", "seconds", "cpu_seconds"),
        "verified": result.objective is not None,
        "message": as_text(result.message) if result.message else None,
        "notes": list(map(as_text, result.notes)),
        "version": __version__,
        "finished": _now(),
        **_whereabouts(),
    }
    return {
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


def _whereabouts() -> dict[str, Any]:
    return {"host": socket.gethostname(), "pid": os.getpid()}


def _now() -> int:
    return time.time_ns() // 1_000_000
