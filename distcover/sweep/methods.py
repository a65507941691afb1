"""A job's algorithms as they are run: with their code, their options and their limits."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from distcover.errors import InputError, quote
from distcover.results.cases import digest
from distcover.results.methods import pathless
from distcover.solvers.commands.bundle import below
from distcover.solvers.commands.placeholders import placeholders
from distcover.solvers.commands.program import Program
from distcover.solvers.plugins import Snapshot, take_snapshot
from distcover.solvers.run import effective_time_limit
from distcover.sweep.choices import Choice
from distcover.sweep.job import Entry, Job


@dataclass(frozen=True)
class Method:
    """An algorithm with its options and limits."""

    #: As the job file gives it; for a command, its label.
    name: str
    label: str | None
    #: None for one of ours.
    code: Snapshot | Program | None
    options: Mapping[str, Any]
    time_limit: float | None
    memory_limit: int | None
    #: The seconds from the time limit to the hard kill.
    grace: float
    #: What it adds to a run's identity.
    key: str
    #: Whether its runs store a certificate, and check it.
    certifies: bool = False

    @property
    def kill_after(self) -> float | None:
        return None if self.time_limit is None else self.time_limit + self.grace

    @property
    def plugin(self) -> Snapshot | None:
        return self.code if isinstance(self.code, Snapshot) else None

    @property
    def is_command(self) -> bool:
        return isinstance(self.code, Program)

    @cached_property
    def digest(self) -> str | None:
        """The hash of the user's code. An installed module has none."""
        return (
            None if not self.code or (self.plugin and not self.plugin.files) else self.code.digest
        )

    @cached_property
    def options_text(self) -> str:
        return json.dumps(self.options, sort_keys=True)

    @cached_property
    def reads_instance(self) -> bool:
        """Whether it may open the instance's file, which must then travel to its node."""
        if isinstance(self.code, Program):
            return "instance" in placeholders(*self.code.command.arguments)
        if self.code is None:
            return False
        return not self.code.files or any(b"instance_path" in text for _, text in self.code.files)

    @cached_property
    def columns(self) -> dict[str, Any]:
        """What the rows of its runs share."""
        return {
            "algorithm": self.name,
            "label": self.label,
            "algorithm_hash": self.digest,
            "command": self.code.command.written if isinstance(self.code, Program) else None,
            "options": self.options_text,
            "time_limit": self.time_limit,
            "memory_limit": self.memory_limit,
        }


class Methods:
    """Reads each plug-in and each command's files once, from below `root` if there is one."""

    def __init__(self, job: Job, root: Path | None) -> None:
        self._job, self._root = job, root
        self._snapshot = cache(take_snapshot)
        self._programs: dict[str, Program] = {}
        self._by_entry = {id(entry): list(self._made(entry)) for entry in job.entries}
        self.all = [method for own in self._by_entry.values() for method in own]
        self._check_names()

    def of(self, entry: Entry) -> list[Method]:
        return self._by_entry[id(entry)]

    def files(self) -> Iterator[Path]:
        for method in self.all:
            if isinstance(method.code, Program):
                yield from map(Path, method.code.command.files)
            elif method.code:
                yield from method.code.paths().values()

    def check_plugins(self) -> None:
        for name, plugin in {item.name: item.plugin for item in self.all if item.plugin}.items():
            plugin.function(name.rpartition(":")[2])

    def check_repeat(self, first: Method, second: Method) -> None:
        """Of two methods that make the same run, one would silently have no rows."""
        if first.label != second.label:
            names = " and ".join(quote(item.label or item.name) for item in (first, second))
            fix = "A label changes no run: keep one of them, or give them different options."
            raise InputError(f"{names} are the same algorithm", fix, self._job.file)

    def _check_names(self) -> None:
        digests: dict[str, str] = {}
        meanings: dict[tuple[str, str], object] = {}
        for entry in self._job.entries:
            for method in self.of(entry):
                name, plugin, shown = (
                    pathless(method.name),
                    method.plugin,
                    method.label or method.name,
                )
                if plugin and digests.setdefault(name, plugin.digest) != plugin.digest:
                    fix = "Rename one file or function: a run's identity holds no folders."
                    cause = f"two different plug-ins are both named {name}"
                    raise InputError(cause, fix, self._job.file)
                meaning = method.columns["command"] or name
                if meanings.setdefault((entry.problem, shown), meaning) != meaning:
                    cause = f"two algorithms for {entry.problem} are both called {quote(shown)}"
                    raise InputError(cause, "Give each a label of its own.", self._job.file)

    def _made(self, entry: Entry) -> Iterator[Method]:
        for choice in entry.algorithms:
            code, options = self._code(choice), choice.options
            identity = choice.command.written if choice.command else pathless(choice.name)
            for given in entry.time_limits:
                limit = effective_time_limit("" if code else choice.name, given, options)
                limits = limit, entry.memory_limit, entry.grace
                key = digest([identity, options, limit, *["certificate"] * entry.certificate])
                yield Method(
                    choice.name, choice.label, code, options, *limits, key, entry.certificate
                )

    def _code(self, choice: Choice) -> Snapshot | Program | None:
        if choice.command:
            if (key := repr(choice.command)) not in self._programs:
                self._programs[key] = Program.of(choice.command, self._root)
            return self._programs[key]
        if choice.source is None:
            return None
        if choice.folder is None:
            return Snapshot(choice.source, Path())
        elsewhere = tuple(below(self._root, folder) for folder in choice.elsewhere)
        return self._snapshot(choice.source, below(self._root, choice.folder), elsewhere)
