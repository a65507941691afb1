"""The state of one conversion."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from distcover.basics.arrays import Ints
from distcover.errors import Caveat

#: Goes up with each release that reads some input as another graph than the last one did.
READING_VERSION = 2
_LISTED = 8

#: Keyword arguments for `Graph`.
Fields = dict[str, Any]
#: Says where a row stands in the input, as in "line 7".
Place = Callable[[int], str]


class Extra(NamedTuple):
    """A part of the input that counts only if a parameter of the problem asks for it."""

    #: As a note names it.
    name: str
    #: The parameter that would use it, if there is one, and its value as a flag's text.
    parameter: str = ""
    value: str = ""
    #: Whether it is plainly meant for that parameter, so that a note should propose it.
    meant: bool = True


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
    #: Set for a table that is no graph, to tell its header from other rows.
    is_header: Callable[[list[str]], bool] | None = None
    notes: list[str] = field(default_factory=list)
    #: The columns that the user named outright, by role.
    columns: Mapping[str, str] = field(default_factory=dict)
    #: Whether a table has a header; None leaves that to its rows.
    header: bool | None = None
    # The rest become the fields of `Graph` with the same names.
    extras: list[Extra] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    corrected_in: int = 0

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def caveat(self, text: str) -> None:
        self.note(Caveat(text))

    def unused(self, names: Sequence[str]) -> None:
        """Name, in one line, parts of the input for which no problem has a use."""
        if names:
            self.note(are_unused(names))

    def differs_from(self, version: int) -> None:
        """Record that this version of the readers gave another graph for the input."""
        self.corrected_in = max(self.corrected_in, version + 1)

    def fields(self) -> Fields:
        return {
            "notes": tuple(self.notes),
            "extras": tuple(self.extras),
            "guesses": tuple(self.guesses),
            "unreadable": self.unreadable,
            "corrected_in": self.corrected_in,
        }


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more


def are_unused(names: Sequence[str]) -> str:
    if 1 < len(names) <= _LISTED:
        return f"{listed(names[:-1])} and {names[-1]} are unused"
    return f"{listed(names)} {'is' if len(names) == 1 else 'are'} unused"


def at_lines(numbers: Sequence[int] | Ints, unit: str = "line") -> Place:
    return lambda row: f"{unit} {numbers[row]}"
