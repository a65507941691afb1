"""One checked run of a command."""

import codecs
import errno
import json
import os
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from distcover.errors import DistcoverError, InputError, quote
from distcover.problems import Problem
from distcover.result import Result
from distcover.solution import Solution
from distcover.solvers.commands import placeholders, supervisor
from distcover.solvers.commands.answers import Answers
from distcover.solvers.commands.program import Program
from distcover.solvers.run import GRACE_SECONDS, INTERRUPTED, result_from

_LOOK_SECONDS = 0.01
_LAST_WORDS = 200


@dataclass(frozen=True)
class Limits:
    time_limit: float | None = None
    #: The seconds from the time limit to the request to stop.
    grace: float = GRACE_SECONDS
    #: The bytes that all of its processes may hold together.
    memory: int | None = None


def run_command(
    problem: Problem,
    program: Program,
    name: str,
    *,
    seed: int,
    options: Mapping[str, Any],
    limits: Limits,
    instance_path: Callable[[], Path | None],
    scratch: Path,
    keep_on_interrupt: bool = False,
) -> tuple[Result, int | None]:
    """The result, whose status may also be `timeout` or `error`, and the peak memory.

    The command's output goes to `sys.stdout` and `sys.stderr`, and its files into `scratch`.
    """
    scratch.mkdir(mode=0o700, exist_ok=True)
    template, folder = program.unpacked(scratch / "program")
    answers = Answers(problem, scratch / "solution")
    values = {**placeholders.parameter_values(problem), **options, "seed": seed}
    values |= {"time_limit": limits.time_limit, "solution": answers.path}
    if "instance" in (used := placeholders.placeholders(*template)):
        values["instance"] = instance_path() or _written_instance(problem, scratch)
    if "edges" in used:
        values["edges"] = placeholders.write_edges(problem.graph, scratch / "edges.txt")
    order = {
        "arguments": placeholders.filled(template, values),
        "folder": str(folder),
        "seconds": limits.time_limit and limits.time_limit + limits.grace,
        "memory": limits.memory,
    }
    outcome, last_words = _supervised(order, answers, keep_on_interrupt)
    blank = Result(problem, name, "error", seed=seed, options=options)
    if "errno" in outcome:
        return replace(blank, message=_cannot_start(program, folder, outcome["errno"])), None
    answers.look(last=True)
    blank = replace(blank, seconds=outcome["seconds"], cpu_seconds=outcome["cpu_seconds"])
    return _judged(blank, outcome, answers, limits, last_words), outcome["peak_memory"]


def _judged(
    blank: Result, outcome: dict[str, Any], answers: Answers, limits: Limits, last_words: str
) -> Result:
    ending, status = outcome["ending"], outcome["status"]
    said = f"; its last words: {last_words}" if last_words else ""
    if ending == "memory":
        held, limit = outcome["peak_memory"] / 1e6, (limits.memory or 0) / 1e6
        message = f"out of memory under the memory limit of {limit:,.0f} MB: it held {held:,.0f} MB"
        return replace(blank, message=message)
    if not ending and status:
        how = (
            f"crashed: {signal.strsignal(-status)}"
            if status < 0
            else f"exited with status {status}"
        )
        return replace(blank, message=f"the command {how}{said}")
    if not ending and answers.fault:
        is_silent = not answers.path.exists()
        return replace(blank, message=answers.fault + said * is_silent)
    if not ending and answers.is_infeasible:
        return replace(
            blank, status="infeasible", message="the command says that there is no cover"
        )
    trace = [
        replace(step, seconds=min(max(step.seconds - outcome["began"], 0.0), blank.seconds))
        for step in answers.trace
    ]
    result = result_from(blank, answers.solution or Solution(None), trace)
    if ending == "time":
        kept = "; its last complete cover is kept" if result.parts else f"; {answers.fault}"
        message = "stopped for running past its time limit" + kept.removesuffix("; None")
        return replace(result, status="timeout", message=message)
    return replace(result, message=INTERRUPTED) if ending else result


def _supervised(
    order: dict[str, Any], answers: Answers, keep_on_interrupt: bool
) -> tuple[dict[str, Any], str]:
    """What the supervisor reports, and the last line that the command wrote to standard error."""
    if sys.platform == "win32":
        raise InputError("commands cannot be run on Windows", "Use WSL, or a Python function.")
    reply, replying = os.pipe()
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    script = [sys.executable, "-P", supervisor.__file__]
    with (
        open(reply, "rb") as replies,
        subprocess.Popen(script, pass_fds=[replying], start_new_session=True, **pipes) as process,
    ):
        os.close(replying)
        assert process.stdin
        relays = [_Relay(process.stdout, sys.stdout), _Relay(process.stderr, sys.stderr)]
        is_interrupted = False
        try:
            process.stdin.write(json.dumps(order | {"reply": replying}).encode() + b"\n")
            process.stdin.flush()
            while not select.select([replies], [], [], _LOOK_SECONDS)[0]:
                answers.look()
        except KeyboardInterrupt:
            if not (is_interrupted := keep_on_interrupt):
                raise
        finally:
            with suppress(BrokenPipeError):
                process.stdin.close()
            report = replies.read()
            for relay in relays:
                relay.finish()
    outcome = json.loads(report or "{}")
    if not outcome or (outcome.get("ending") == "interrupted" and not is_interrupted):
        raise DistcoverError(
            f"the command's supervisor was ended: {relays[1].last_words}".strip(": ")
        )
    return outcome, relays[1].last_words


class _Relay(threading.Thread):
    """Copies a pipe to a stream of text, which need not be a file."""

    def __init__(self, pipe: Any, stream: Any) -> None:
        super().__init__(daemon=True)
        self._pipe, self._stream, self._tail = pipe.fileno(), stream, ""
        self._finishing = False
        self.start()

    def run(self) -> None:
        decoder = codecs.getincrementaldecoder("utf-8")("replace")
        # A process that has escaped may hold the pipe open, so its end is not awaited.
        while True:
            is_last = self._finishing
            if select.select([self._pipe], [], [], 0 if is_last else 0.2)[0]:
                if not (chunk := os.read(self._pipe, 1 << 20)):
                    return
                text = decoder.decode(chunk)
                self._tail = (self._tail + text)[-4 * _LAST_WORDS :]
                with suppress(OSError, ValueError):
                    self._stream.write(text)
                    self._stream.flush()
            if is_last:
                return

    def finish(self) -> None:
        self._finishing = True
        self.join()

    @property
    def last_words(self) -> str:
        return self._tail.strip().rpartition("\n")[2][-_LAST_WORDS:]


def _written_instance(problem: Problem, scratch: Path) -> Path:
    """A generated graph has no file, so it gets the one that `distcover generate` writes."""
    from distcover.formats.writers import write_graph

    if [str(name) for name in problem.graph.names] != list(map(str, range(problem.graph.n))):
        fix = "Give the command {edges}, or read the graph from a file."
        raise InputError("this graph has no file for the command's {instance}", fix)
    write_graph(problem.graph, scratch / "instance.csv")
    return scratch / "instance.csv"


def _cannot_start(program: Program, folder: Path, number: int) -> str:
    name = program.command.arguments[0]
    is_there = (folder / name).is_file()
    if number == errno.ENOENT and not is_there:
        fix = " Give each argument as an item of its own." if " " in name else ""
        where = f"in {program.command.folder}" if "/" in name else "on the PATH"
        return f"the program {quote(name)} was not found {where}.{fix}".removesuffix(".")
    fixes = {
        errno.ENOENT: "Check its first line, or its libraries."
        if "/" in name
        else f"Write ./{name}.",
        errno.EACCES: "Make it executable with chmod +x.",
        errno.ENOEXEC: "Start a script with a #! line, and build a program for this machine.",
        errno.E2BIG: "Let it read long lists from the instance's file.",
    }
    return str(
        InputError(f"cannot start {quote(name)}: {os.strerror(number)}", fixes.get(number, ""))
    )
