"""A job file, checked and resolved: absolute paths, typed values and no defaults left open."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, cast

from distcover.errors import InputError, log, placed, quote, suggest
from distcover.formats import READ_OPTIONS
from distcover.formats.text import read_bytes, to_utf8
from distcover.parameters import PARAMETERS
from distcover.problems import PROBLEMS, problem_class
from distcover.solvers.commands.placeholders import placeholders
from distcover.solvers.options import checked_options
from distcover.solvers.plugins import imports_restored
from distcover.solvers.run import GRACE_SECONDS
from distcover.sweep import values
from distcover.sweep.choices import Choice, parse_choices
from distcover.sweep.document import Node, from_python, parse
from distcover.sweep.references import Reference, parse_references
from distcover.sweep.values import MAX_RUNS, Grid, grid_size, located

MAX_JOB_BYTES = 20_000_000

_INHERITED = ("seeds", "time_limit", "memory_limit", "grace", "certificate")
_JOB_KEYS = ("name", "instances", "runs", *_INHERITED)
_RUN_KEYS = (
    "problem",
    "algorithms",
    "options",
    "instances",
    *_INHERITED,
    *PARAMETERS,
    *READ_OPTIONS,
)
_INSTANCE_KEYS = ("name", "reference", *PARAMETERS, *READ_OPTIONS)
_EXAMPLE = "A job needs `instances: [town.csv]` and `runs: [{problem: tree-cover}]`."


@dataclass(frozen=True, slots=True)
class Instance:
    name: str
    path: str | None
    #: The arguments of `generate`.
    generate: dict[str, Any] | None
    read: Grid
    parameters: Grid
    references: list[Reference]
    #: Whether it is a suite's, whose references hold for its own settings and no others.
    is_published: bool = False


@dataclass(frozen=True)
class Entry:
    """One item of `runs`."""

    problem: str
    #: None for the job's own.
    instances: list[Instance] | None
    read: Grid
    parameters: Grid
    algorithms: list[Choice]
    seeds: list[int]
    time_limits: list[float | None]
    memory_limit: int | None
    grace: float
    certificate: bool = False

    def read_for(self, instance: Instance) -> Grid:
        return self.read | instance.read

    def parameters_for(self, instance: Instance) -> Grid:
        """The instance's own parameters win, where the problem takes them."""
        taken = PROBLEMS[self.problem].parameter_names
        return self.parameters | {
            key: own for key, own in instance.parameters.items() if key in taken
        }

    def size_for(self, instance: Instance) -> int:
        cases = grid_size(self.read_for(instance)) * grid_size(self.parameters_for(instance))
        return cases * len(self.algorithms) * len(self.seeds) * len(self.time_limits)


@dataclass(frozen=True)
class Job:
    name: str
    file: str | None
    instances: list[Instance]
    entries: list[Entry]

    def pairs(self) -> Iterator[tuple[Entry, Instance]]:
        for entry in self.entries:
            for instance in self.instances if entry.instances is None else entry.instances:
                yield entry, instance

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Job":
        """The inverse of `dataclasses.asdict`."""

        def entry(item: dict[str, Any]) -> Entry:
            own = item["instances"] and [Instance(**one) for one in item["instances"]]
            choices = list(map(Choice.from_dict, item["algorithms"]))
            return replace(Entry(**item), instances=own, algorithms=choices)

        instances = [Instance(**item) for item in fields["instances"]]
        return cls(fields["name"], fields["file"], instances, list(map(entry, fields["entries"])))


@imports_restored()
def load_job(job: str | PathLike[str] | Mapping[str, Any]) -> Job:
    """Raises `InputError` with the file and the line of the first fault."""
    if isinstance(job, Mapping):
        return _job(from_python(job), None)
    if not isinstance(job, str | PathLike):
        raise InputError(f"a job cannot be a {type(job).__name__}", "Give a path or a mapping.")
    guessed = (
        f"{job} is not UTF-8, so it is read as Windows-1252; if that is wrong, save it as UTF-8"
    )
    with placed(job):
        text = to_utf8(read_bytes(Path(job)), note=lambda _: log.warning(guessed)).decode()
        if len(text) > MAX_JOB_BYTES:
            raise InputError("it is over 20 MB", "Is it a job file? Use patterns such as *.csv.")
        return _job(parse(text), Path(job).absolute())


def _job(document: Node, file: Path | None) -> Job:
    base = file.parent if file else Path.cwd()
    if not isinstance(document.value, dict):
        raise document.error("this is no job", _EXAMPLE)
    # Keys that start with x- only hold anchors.
    own = {key: node for key, node in document.value.items() if not key.startswith("x-")}
    fields = _given(Node(own).mapping("the job", _JOB_KEYS))
    if "runs" not in fields:
        raise document.error("the job has no runs", _EXAMPLE)
    instances = _instances(fields["instances"], base) if "instances" in fields else []
    entries: list[Entry] = []
    size = 0
    for node in values.alternatives(fields["runs"], "runs"):
        entries.append(entry := _entry(node, fields, base))
        if not (chosen := entry.instances or instances):
            raise node.error("this run has no instances", _EXAMPLE)
        for instance in chosen:
            _check_parameters(node, entry, instance)
            if (size := size + entry.size_for(instance)) > MAX_RUNS:
                raise values.too_many(node, "runs")
    name = _name(fields["name"]) if "name" in fields else file.stem if file else "sweep"
    return Job(name, str(file) if file else None, instances, entries)


def _given(fields: dict[str, Node]) -> dict[str, Node]:
    return {key: node for key, node in fields.items() if not node.is_null}


def _name(node: Node) -> str:
    name = node.text("name")
    if name in (".", "..") or re.search(r"[/\\\x00-\x1f\x7f-\x9f]", name) or len(name) > 60:
        fix = (
            "It names the result folder: keep it short, without slashes, and use --out for a path."
        )
        raise node.error(f"the name cannot be {quote(name)}", fix)
    return name


def _entry(node: Node, job: dict[str, Node], base: Path) -> Entry:
    own = node.mapping("a run", _RUN_KEYS)
    if "problem" not in own:
        raise node.error("this run has no problem", suggest("", PROBLEMS))
    with located(own["problem"]):
        problem = problem_class(own["problem"].text("problem")).name
    for key in own.keys() & PARAMETERS:
        with located(own[key]):
            problem_class(problem, [key])
    # A run's `time_limit: null` lifts the job's.
    fields = _given({key: job[key] for key in job.keys() & _INHERITED} | own)
    limits: list[float | None] = [None]
    if "time_limit" in fields:
        given = values.alternatives(fields["time_limit"], "time_limit")
        limits = [values.seconds(limit, "time_limit") for limit in given]
    return Entry(
        problem,
        _instances(fields["instances"], base) if "instances" in fields else None,
        values.read_options(own),
        values.parameters(own, base),
        parse_choices(problem, fields, base),
        values.whole_numbers(fields["seeds"], "seeds") if "seeds" in fields else [0],
        limits,
        values.memory(fields["memory_limit"]) if "memory_limit" in fields else None,
        values.seconds(fields["grace"], "grace") if "grace" in fields else GRACE_SECONDS,
        "certificate" in fields and fields["certificate"].flag("certificate"),
    )


def _check_parameters(node: Node, entry: Entry, instance: Instance) -> None:
    needed, grid = PROBLEMS[entry.problem].needs, entry.parameters_for(instance)
    if needed and all(None in grid.get(key, [None]) for key in needed):
        cause = f"{entry.problem} needs {' or '.join(needed[:2])} for {quote(instance.name)}"
        raise node.error(cause, f"Add `{needed[0]}:` to this run or to the instance.")
    commands = [choice.command.arguments for choice in entry.algorithms if choice.command]
    given = {**grid, "time_limit": entry.time_limits}
    for key in placeholders(*(text for arguments in commands for text in arguments)):
        # A switch is off, and k follows from the roots.
        can_lack = key == "time_limit" or (key in PARAMETERS and PARAMETERS[key].column != "flag")
        if can_lack and key != "k" and None in given.get(key, [None]):
            cause = f"the command's {{{key}}} has no value for {quote(instance.name)}"
            raise node.error(cause, f"Add `{key}:` to this run, or take it out of the command.")


def _instances(node: Node, base: Path) -> list[Instance]:
    instances: list[Instance] = []
    for entry in values.alternatives(node, "instances"):
        instances += _instance(entry, base)
        if len(instances) > MAX_RUNS:
            raise values.too_many(entry, "instances")
    return instances


def _instance(node: Node, base: Path) -> list[Instance]:
    fields = {"path": node} if isinstance(node.value, str) else node.mapping("an instance")
    if "suite" in fields:
        return _suite(node, base)
    found: list[tuple[str, str | None, dict[str, Any] | None]]
    if "generate" in fields:
        found = [(_generated_name(call), None, call) for call in _generator_calls(fields)]
    else:
        Node(fields).mapping("an instance", ("path", "generate", "suite", *_INSTANCE_KEYS))
        if "path" not in fields:
            raise node.error("this instance has neither path nor generate", "Give one of them.")
        found = [
            (os.path.basename(path), path, None)
            for entry in values.alternatives(fields["path"], "path")
            for path in values.existing(entry, entry.text("path"), base, patterns=True)
        ]
    if "name" in fields:
        name = fields["name"].text("name")
        found = [(f"{name}/{own}" if found[1:] else name, path, call) for own, path, call in found]
    own = values.parameters(fields, base)
    shared = values.read_options(fields), own, parse_references(fields.get("reference"), own, base)
    return [Instance(*item, *shared) for item in found]


def _suite(node: Node, base: Path) -> list[Instance]:
    from distcover.suites import suite_instances

    name = node.mapping("a suite", ["suite"])["suite"]
    with located(name):
        found = [
            _instance(from_python(item), base)[0] for item in suite_instances(name.text("suite"))
        ]
    return [replace(instance, is_published=True) for instance in found]


def _generator_calls(fields: dict[str, Node]) -> list[dict[str, Any]]:
    from distcover.generators import FAMILIES

    node = fields["generate"]
    if (name := node.text("generate")) not in FAMILIES:
        raise node.error(f"there is no family {quote(name)}", suggest(name, FAMILIES))
    family = FAMILIES[name]
    keys = ("generate", "n", "seed", *family.options, *_INSTANCE_KEYS)
    Node(fields).mapping(f"a {name} instance", keys)
    grid: Grid = {"family": [name], "n": [family.default_n], "seed": [0]}
    grid |= {key: values.whole_numbers(fields[key], key) for key in ("n", "seed") if key in fields}
    for key in sorted(fields.keys() & family.options):
        given = [item.number(key) for item in values.alternatives(fields[key], key)]
        # Written as 4 or as 4.0, it is the same graph.
        grid[key] = [int(number) if number.is_integer() else number for number in given]
        with located(fields[key]):
            for number in grid[key]:
                checked_options(name, cast(Any, family.build), {key: number})
    if family.least_n is None and grid["n"] != [family.default_n]:
        raise fields["n"].error(f"{name} always has {family.default_n} nodes", "Leave out n.")
    if min(grid["n"]) < (family.least_n or 1):
        raise fields["n"].error(
            f"n is {min(grid['n'])}", f"{name} needs at least {family.least_n}."
        )
    if grid_size(grid) > MAX_RUNS:
        raise values.too_many(node, "instances")
    return list(values.combinations(grid))


def _generated_name(call: dict[str, Any]) -> str:
    details = (f"{key}{value}" for key, value in call.items() if key != "family")
    return "-".join([call["family"], *details])
