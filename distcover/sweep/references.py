"""The known values that a job gives its instances, and the cases that each is for."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypedDict

from distcover.basics.units import NUMBER
from distcover.errors import quote, suggest
from distcover.parameters import PARAMETERS
from distcover.problems import PROBLEMS
from distcover.sweep import values
from distcover.sweep.document import Node
from distcover.sweep.values import Grid

EXAMPLE = "reference: {k: {2: 222.73, 3: 159.57}}"


class Reference(TypedDict):
    #: As written, since its digits tell its precision.
    value: str
    #: The `problem` and the parameters that it is for. What is not named here may be anything.
    when: dict[str, Any]


def parse_references(node: Node | None, own: Grid, base: Path) -> list[Reference]:
    """`own` has the instance's parameters, to one of which a list of values runs parallel."""
    return [] if node is None else list(_references(node, {}, own, base))


def matching(
    references: list[Reference], problem: str, parameters: Mapping[str, Any]
) -> Reference | None:
    """The one that says most about this case."""
    case = {"problem": problem, **parameters}
    fitting = (
        item
        for item in references
        if all(case.get(key) == item["when"][key] for key in item["when"])
    )
    return max(fitting, key=lambda item: len(item["when"]), default=None)


def _references(node: Node, when: dict[str, Any], own: Grid, base: Path) -> Iterator[Reference]:
    if isinstance(node.value, list):
        swept = [key for key in own if len(own[key]) > 1 and key not in when]
        if len(swept) != 1 or len(own[swept[0]]) != len(node.value):
            cause = "a list of references needs one list of the instance's own that is as long"
            raise node.error(cause, f"Say which is which, as in `{EXAMPLE}`.")
        for value, item in zip(own[swept[0]], node.value, strict=True):
            yield from _references(item, when | {swept[0]: value}, own, base)
    elif isinstance(node.value, dict):
        for key, item in node.value.items():
            for more, inner in _narrowed(key, item, base):
                yield from _references(inner, when | more, own, base)
    elif not node.is_null:
        node.number("reference")
        yield {"value": node.text("reference"), "when": when}


def _narrowed(key: str, node: Node, base: Path) -> Iterator[tuple[dict[str, Any], Node]]:
    if key in PROBLEMS:
        yield {"problem": key}, node
    elif NUMBER.fullmatch(key):
        yield {"k": values.parameter("k", Node(key, node.line), base)}, node
    elif key in PARAMETERS:
        for text, item in node.mapping(f"the reference's {key}").items():
            yield {key: values.parameter(key, Node(text, item.line), base)}, item
    else:
        raise node.error(
            f"reference has no key {quote(key)}", suggest(key, [*PROBLEMS, *PARAMETERS])
        )
