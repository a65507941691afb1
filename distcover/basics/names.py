"""Names: compact lists of them for nodes, and the user's choice among those of the weights."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import overload

from distcover.basics.arrays import Ints
from distcover.errors import InputError, quote, suggest

#: The weight that is 1 on every edge.
HOPS = "hops"
#: The name of a weight that the input does not name.
WEIGHT = "weight"

Weight = str | Sequence[str] | None


class _Names(Sequence[str]):
    """A list of names that makes each one when it is asked for."""

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        places = range(len(self))[index]
        return self._name(places) if isinstance(places, int) else list(map(self._name, places))

    @abstractmethod
    def _name(self, place: int) -> str: ...


@dataclass(frozen=True)
class Numbered(_Names):
    """The names "first", "first + 1", ... as text."""

    size: int
    first: int = 0

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[str]:
        return map(str, range(self.first, self.first + self.size))

    def _name(self, place: int) -> str:
        return str(self.first + place)


@dataclass(frozen=True, eq=False, repr=False)
class Packed(_Names):
    """Names end to end in UTF-8: name i is `data[offsets[i]:offsets[i + 1]]`."""

    data: bytes
    offsets: Ints

    def __repr__(self) -> str:
        return f"Packed({len(self)} names)"

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[str]:
        return (self.data[start:end].decode() for start, end in pairwise(self.offsets.tolist()))

    def _name(self, place: int) -> str:
        return self.data[self.offsets[place] : self.offsets[place + 1]].decode()


def weight_list(weight: Weight) -> tuple[str, ...] | None:
    """The names in a `weight` argument: a name, names with commas between, or a list."""
    if weight is None:
        return None
    items = weight.split(",") if isinstance(weight, str) else weight
    names = tuple(str(item).strip() for item in (items if isinstance(items, Sequence) else [items]))
    if not names or not all(names) or len({name.lower() for name in names}) < len(names):
        fix = "Name each weight once, as in 'length' or 'length,time'."
        raise InputError(f"weight is {quote(weight)}", fix)
    return names


def find_weight(name: str, available: Sequence[str]) -> int | None:
    """The place of a weight among those of an input, in any case; None for `hops`."""
    if name.lower() == HOPS:
        return None
    exact = [i for i, other in enumerate(available) if other == name]
    found = exact or [i for i, other in enumerate(available) if other.lower() == name.lower()]
    if not found:
        raise InputError(f"there is no weight {quote(name)}", suggest(name, [*available, HOPS]))
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are named {quote(name)}", "Rename all but one.")
    return found[0]


def point_weights(weight: Weight) -> tuple[str, ...]:
    """The weight names of a point set, whose one distance answers to its usual names."""
    usual = WEIGHT, "length", "distance"
    places = (find_weight(name, usual) for name in weight_list(weight) or [WEIGHT])
    return tuple(HOPS if place is None else usual[place] for place in places)
