"""A run's `algorithms`: names, plug-ins and commands, with their labels and options."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from distcover.errors import quote
from distcover.problems import PROBLEMS
from distcover.solvers.commands.placeholders import check_placeholders, option_names
from distcover.solvers.commands.program import Command
from distcover.solvers.plugins import is_plugin, take_snapshot
from distcover.solvers.registry import AlgorithmFunction, find_algorithm
from distcover.sweep import values
from distcover.sweep.document import Node
from distcover.sweep.option_grid import Taker, option_sets
from distcover.sweep.values import located

_KEYS = ("name", "command", "files", "label", "options")
_LONGEST_LABEL = 60
_COMMAND_EXAMPLE = 'command: [./solver, "{instance}", --out, "{solution}"]'


@dataclass(frozen=True)
class Choice:
    """One algorithm with one set of options."""

    name: str
    #: A plug-in's file, or its module and the folder that holds it unless it is installed.
    source: str | None = None
    folder: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    label: str | None = None
    #: The other folders from which a plug-in imports the user's modules.
    elsewhere: list[str] = field(default_factory=list)
    command: Command | None = None

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> "Choice":
        command = fields.get("command")
        return cls(**{**fields, "command": command and Command(**command)})


def parse_choices(problem: str, run: dict[str, Node], base: Path) -> list[Choice]:
    nodes = values.alternatives(run.get("algorithms", Node("auto")), "algorithms")
    fields = [_fields(node) for node in nodes]
    plain = [_choice(problem, own, base) for own in fields]
    takers = [_taker(problem, *each) for each in zip(plain, fields, nodes, strict=True)]
    choices = []
    sets = option_sets(takers, run.get("options"))
    for choice, node, own in zip(plain, nodes, sets, strict=True):
        if choice.command:
            with located(node):
                parameters = PROBLEMS[problem].parameter_names
                check_placeholders(choice.command.arguments, parameters, own[0])
        choices += [replace(choice, options=options) for options in own]
    return choices


def _fields(node: Node) -> dict[str, Node]:
    if isinstance(node.value, list):
        raise node.error(
            "an algorithm is a list", f"For an executable, write {{{_COMMAND_EXAMPLE}}}."
        )
    if not isinstance(node.value, dict):
        return {"name": node}
    if len(node.value) == 1 and next(iter(node.value)).endswith(".py"):
        raise node.error("an algorithm is a mapping", "Write file.py:function without a space.")
    given = node.mapping("an algorithm", _KEYS)
    fields = {key: item for key, item in given.items() if not item.is_null}
    if ("name" in fields) == ("command" in fields):
        fix = "Give one of them. To name a command, give it a `label`."
        raise node.error("an algorithm needs either `name` or `command`", fix)
    if "files" in fields and "name" in fields:
        raise fields["files"].error(
            "only a command takes `files`", "A plug-in's imports are found."
        )
    return fields


def _choice(problem: str, fields: dict[str, Node], base: Path) -> Choice:
    label = _label(fields["label"]) if "label" in fields else None
    if "command" in fields:
        command = _command(fields, base)
        return Choice(label or command.name, label=label, command=command)
    name = (node := fields["name"]).text("an algorithm")
    with located(node):
        if not is_plugin(name):
            return Choice(find_algorithm(problem, name).name, label=label)
        source = name.rpartition(":")[0]
        if source.endswith(".py"):
            source = values.existing(node, source, base)[0]
        snapshot = take_snapshot(source, base)
    folder = str(snapshot.folder) if snapshot.files else None
    elsewhere = list(map(str, snapshot.searched))
    return Choice(name, snapshot.entry, folder, label=label, elsewhere=elsewhere)


def _label(node: Node) -> str:
    label = node.text("label")
    if len(label) > _LONGEST_LABEL or not label.isprintable():
        fix = f"Keep it to one line of at most {_LONGEST_LABEL} characters."
        raise node.error(f"the label cannot be {quote(label)}", fix)
    return label


def _command(fields: dict[str, Node], base: Path) -> Command:
    node = fields["command"]
    if not isinstance(node.value, list):
        fix = f"No shell splits it, so give a list: {_COMMAND_EXAMPLE}."
        raise node.error("a command is a list of arguments", fix)
    written = [_argument(item) for item in values.alternatives(node, "command")]
    arguments = [values.expanded(node, text) for text in written]
    more = [
        path
        for item in (values.alternatives(fields["files"], "files") if "files" in fields else ())
        for path in values.existing(item, item.text("files"), base, patterns=True)
    ]
    with located(node):
        return Command.of(written, arguments, base, more)


def _argument(node: Node) -> str:
    if isinstance(node.value, str):
        return node.value
    # Without its quotes, YAML reads {seed} as a mapping.
    if isinstance(node.value, dict) and len(node.value) == 1:
        ((key, value),) = node.value.items()
        if value.is_null and re.fullmatch(r"[\w-]+", key):
            return f"{{{key}}}"
    raise node.error("an argument of the command is not text", "Put it in quotes.")


def _taker(problem: str, choice: Choice, fields: dict[str, Node], node: Node) -> Taker:
    def load() -> AlgorithmFunction | list[str]:
        if choice.command:
            return option_names(choice.command.arguments)
        with located(node):
            if choice.source is None:
                return find_algorithm(problem, choice.name).load()
            elsewhere = list(map(Path, choice.elsewhere))
            snapshot = take_snapshot(choice.source, Path(choice.folder or ""), elsewhere)
            return snapshot.function(choice.name.rpartition(":")[2])

    return Taker(choice.name, load, fields.get("options"))
