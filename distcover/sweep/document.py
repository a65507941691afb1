"""YAML as a tree of text with line numbers. Nothing is typed by its looks: `no` is a name."""

import math
import os
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from distcover.basics.units import NUMBER, quantity
from distcover.errors import InputError, quote, suggest

MAX_DEPTH = 20
#: Counted with every alias written out.
MAX_VALUES = 2_000_000

_NULLS = ("", "~", "null", "Null", "NULL")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Node:
    """Text, a list of nodes, or a dictionary of them."""

    value: Any
    line: int | None = None
    #: Whether text was written without quotes.
    plain: bool = True
    size: int = 1
    depth: int = 0

    def error(self, cause: str, fix: str = "") -> InputError:
        return InputError(cause, fix, place=self.place)

    @property
    def place(self) -> str | None:
        return None if self.line is None else f"line {self.line}"

    @property
    def is_null(self) -> bool:
        return self.plain and isinstance(self.value, str) and self.value in _NULLS

    @property
    def entries(self) -> list["Node"]:
        """A list's entries; anything else is a list of one."""
        return self.value if isinstance(self.value, list) else [self]

    def mapping(self, what: str, keys: Collection[str] | None = None) -> dict[str, "Node"]:
        if not isinstance(self.value, dict):
            raise self.error(f"{what} is {self._shown}", "Write it as `key: value` lines.")
        for key, node in self.value.items():
            if keys is not None and key not in keys:
                raise node.error(f"{what} has no key {quote(key)}", suggest(key, keys))
        return self.value

    def text(self, what: str) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            raise self.error(f"{what} is {self._shown}", "Give one value.")
        return self.value.strip()

    def number(self, what: str) -> float:
        text = self.text(what)
        if not NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            raise self.error(f"{what} is {quote(text)}", "Give a number, such as 12 or 0.5.")
        return float(text)

    def flag(self, what: str) -> bool:
        text = self.text(what)
        if text.lower() not in _FLAGS:
            raise self.error(f"{what} is {quote(text)}", "Give true or false.")
        return _FLAGS[text.lower()]

    def quantity(self, what: str, units: Mapping[str, float], fix: str) -> float:
        text = self.text(what)
        if (value := quantity(text, units)) is None:
            raise self.error(f"{what} is {quote(text)}", fix)
        return value

    def texts(self, what: str) -> Any:
        """Text, or nested lists of it."""
        if isinstance(self.value, list):
            return [entry.texts(what) for entry in self.value]
        return self.text(what)

    def typed(self) -> Any:
        """The value for an option: unquoted numbers, true, false and null get their types."""
        if isinstance(self.value, list):
            return [entry.typed() for entry in self.value]
        if isinstance(self.value, dict):
            return {key: entry.typed() for key, entry in self.value.items()}
        if self.is_null:
            return None
        if self.plain and self.value.lower() in ("true", "false"):
            return self.value.lower() == "true"
        if self.plain and NUMBER.fullmatch(self.value) and not re.match(r"0\d", self.value):
            number = self.number("the value")
            return int(self.value) if self.value.lstrip("+-").isdigit() else number
        return self.value

    @property
    def _shown(self) -> str:
        if isinstance(self.value, str):
            return quote(self.value) if self.value.strip() else "empty"
        return "a list" if isinstance(self.value, list) else "a mapping"


def parse(text: str) -> Node:
    # Text pasted from a web page brings no-break spaces, and the fence of its code block.
    text = re.sub(r"(?m)(^|[:,-])[ \xa0]+", lambda gap: gap[0].replace("\xa0", " "), text)
    text = re.sub(r"(?m)^```\w* *$", "", text)
    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        documents = [
            _compose(next(events), events, {}, 0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        source = "".join(text.split("\n")[line - 1 : line])
        fix = "Check the indentation and brackets. Quote text that starts with * or @, "
        fix += "or that holds a ${VARIABLE} inside brackets."
        if "\t" in source:
            fix = "Use spaces, not tabs."
        raise InputError(f"this is not YAML: {error.problem}", fix, place=f"line {line}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        cause = f"this is not YAML: {str(error).splitlines()[0]}"
        raise InputError(cause, "Save it as plain text.") from None
    documents = [document for document in documents if not document.is_null]
    if len(documents) > 1:
        raise documents[1].error("a second job starts here", "Keep one job in a file.")
    return documents[0] if documents else Node("")


def from_python(value: Any, depth: int = 0) -> Node:
    """The tree of a job given as dictionaries and lists."""
    if depth > MAX_DEPTH:
        raise _too_deep(Node(""))
    if isinstance(value, Mapping):
        return _container({str(key): from_python(item, depth + 1) for key, item in value.items()})
    if isinstance(value, list | tuple | range):
        return _container([from_python(item, depth + 1) for item in value[: MAX_VALUES + 1]])
    if isinstance(value, str | os.PathLike):
        return Node(os.fspath(value), plain=False)
    if hasattr(value, "tolist"):
        return from_python(value.tolist(), depth + 1)
    if callable(value) or hasattr(value, "nodes"):
        fix = "Save it to a file, and give the path: town.graphml, or ideas.py:function."
        raise InputError(f"a job cannot hold a {type(value).__name__} itself", fix)
    return Node("null" if value is None else str(value))


def _compose(event: Any, events: Iterator[Any], anchors: dict[str, Node], depth: int) -> Node:
    here = Node("", event.start_mark.line + 1)
    if isinstance(event, yaml.AliasEvent):
        if event.anchor not in anchors:
            cause = f"the alias {quote(event.anchor)} has no anchor before it"
            raise here.error(cause, "Quote text that starts with *.")
        return anchors[event.anchor]
    if depth > MAX_DEPTH:
        raise _too_deep(here)
    if isinstance(event, yaml.ScalarEvent):
        node = Node(event.value, here.line, plain=not event.style and event.tag is None)
    else:
        children = []
        while not isinstance(child := next(events), yaml.CollectionEndEvent):
            children.append(_compose(child, events, anchors, depth + 1))
        is_list = isinstance(event, yaml.SequenceStartEvent)
        node = _container(children if is_list else _paired(children), here.line)
    if event.anchor:
        anchors[event.anchor] = node
    return node


def _paired(children: list[Node]) -> dict[str, Node]:
    merged: dict[str, Node] = {}
    pairs: dict[str, Node] = {}
    for key, node in zip(children[::2], children[1::2], strict=True):
        name = key.text("a key")
        if name == "<<":
            for other in reversed(node.entries):
                merged |= other.mapping("what << merges")
        elif name in pairs:
            raise key.error(f"{quote(name)} is given twice", "Keep one, or make a list.")
        else:
            # An error about the key or its whole value points at the key.
            pairs[name] = Node(node.value, key.line, node.plain, node.size, node.depth)
    return merged | pairs


def _container(value: list[Node] | dict[str, Node], line: int | None = None) -> Node:
    children = value if isinstance(value, list) else list(value.values())
    size = 1 + sum(child.size for child in children)
    node = Node(value, line, True, size, 1 + max((child.depth for child in children), default=0))
    if node.depth > MAX_DEPTH:
        raise _too_deep(node)
    if size > MAX_VALUES:
        cause = f"with its aliases written out, the job has over {MAX_VALUES:,} values"
        raise node.error(cause, "Split it, or use ranges such as 0..99.")
    return node


def _too_deep(node: Node) -> InputError:
    return node.error(f"the job is nested more than {MAX_DEPTH} deep", "Check its brackets.")
