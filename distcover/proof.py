"""A lower bound that carries its evidence, and the certificate that it becomes."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

CERTIFICATE_FORMAT_VERSION = 1

#: Numbers, arrays, and lists or mappings of them; or a picklable function that makes them.
Fields = Mapping[str, Any] | Callable[[], Mapping[str, Any]]


class Proof(float):
    """A bound that `check.certificates` can derive again, by the argument `kind`, from `fields`.

    It is a float, so `max`, an `Outcome` and a `Solution` pass the evidence on, and arithmetic
    leaves it behind. The fields must not change afterwards: copy an array that is used again.

    Examples
    --------
    >>> best = max(3.0, Proof(4.0, "farthest", {"node": 7}))
    >>> best, best.evidence()
    (4.0, {'kind': 'farthest', 'node': 7})
    """

    __slots__ = ("fields", "kind")
    kind: str
    fields: Fields

    def __new__(cls, bound: float, kind: str, fields: Fields | None = None) -> Self:
        proof = super().__new__(cls, bound)
        proof.kind, proof.fields = kind, fields or {}
        return proof

    def __reduce__(self) -> tuple[type[Self], tuple[float, str, Fields]]:
        return type(self), (float(self), self.kind, self.fields)

    def at(self, bound: float) -> "Proof":
        """The same evidence, for the bound that it shows in the problem's own units."""
        return Proof(bound, self.kind, self.fields)

    def made(self) -> Mapping[str, Any]:
        return self.fields() if callable(self.fields) else self.fields

    def evidence(self) -> dict[str, Any]:
        """The kind and the fields, as plain JSON."""
        return {"kind": self.kind} | {key: _plain(value) for key, value in self.made().items()}


def restated(bound: float, value: float) -> float:
    """A value that follows from a bound, with that bound's evidence if it has any."""
    return bound.at(value) if isinstance(bound, Proof) else value


def best_proof(*bounds: float | None) -> Proof | None:
    """The highest of those bounds that have evidence."""
    return max((bound for bound in bounds if isinstance(bound, Proof)), default=None)


def _plain(value: Any) -> Any:
    if isinstance(value, Proof):
        return value.evidence()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
