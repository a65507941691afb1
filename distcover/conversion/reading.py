"""The state of one conversion."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from distcover.basics.arrays import Ints

#: Keyword arguments for `Graph`.
Fields = dict[str, Any]
#: Says where a row stands in the input, as in "line 7".
Place = Callable[[int], str]


@dataclass
class Reading:
    """What the user asked for, and what they should be told."""

    weight: tuple[str, ...] | None = None
    #: The decimal mark, "." or ","; None lets each column's own numbers settle it.
    decimal: str | None = None
    #: Set for a table with semicolons, where 1.234 may well be a whole number.
    doubts_points: bool = False
    #: Set for a file about a known graph, whose names then tell data from a header.
    is_node: Callable[[str], bool] | None = None
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def at_lines(numbers: Sequence[int] | Ints, unit: str = "line") -> Place:
    return lambda row: f"{unit} {numbers[row]}"
