"""A certificate's fields, handed out only once their type and range are checked."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from distcover.basics.arrays import Floats, Ints
from distcover.errors import InvalidCertificateError
from distcover.problems import Problem

#: Sums of numbers up to this size stay finite.
_LARGEST = 1e290
#: The error of one operation on floats, as a share of its result, with a factor of two to spare.
ROUNDING = 2.0**-52


class Evidence:
    """One JSON object of a certificate."""

    def __init__(self, fields: Any, place: str = "") -> None:
        if not isinstance(fields, Mapping):
            raise InvalidCertificateError(f"{place.rstrip('.') or 'it'} is not a JSON object")
        self._fields, self._place = fields, place

    def __contains__(self, key: str) -> bool:
        """A field that is null or false counts as left out."""
        value = self._fields.get(key)
        return value is not None and value is not False

    def fault(self, key: str, cause: str) -> InvalidCertificateError:
        return InvalidCertificateError(f"{self._place}{key} {cause}")

    def text(self, key: str) -> str:
        return str(self._one(key, (str,), "text"))

    def number(self, key: str, least: float = -math.inf) -> float:
        return float(self._floats(key, [self._one(key, (int, float), "a number")], least)[0])

    def count(self, key: str, below: int = 2**31) -> int:
        """A whole number from 0, such as a node's."""
        return int(self._ints(key, [self._one(key, (int,), "a whole number")], below)[0])

    def numbers(self, key: str, length: int | None = None, least: float = -math.inf) -> Floats:
        return self._floats(key, self._many(key, {int, float}, "numbers", length), least)

    def counts(self, key: str, below: int = 2**31, length: int | None = None) -> Ints:
        return self._ints(key, self._many(key, {int}, "whole numbers", length), below)

    def members(self, key: str, below: int) -> Ints:
        """Whole numbers of which none is repeated."""
        found = self.counts(key, below)
        if len(np.unique(found)) < len(found):
            raise self.fault(key, "repeats an entry")
        return found

    def record(self, key: str) -> "Evidence":
        return Evidence(self._fields.get(key), f"{self._place}{key}.")

    def records(self, key: str) -> list["Evidence"]:
        items = enumerate(self._many(key, {dict}, "objects", None))
        return [Evidence(item, f"{self._place}{key}[{place}].") for place, item in items]

    def _one(self, key: str, types: tuple[type, ...], wanted: str) -> Any:
        if type(value := self._fields.get(key)) not in types:
            raise self.fault(key, "is missing" if value is None else f"is not {wanted}")
        return value

    def _many(self, key: str, types: set[type], wanted: str, length: int | None) -> Any:
        items = self._one(key, (list,), f"a list of {wanted}")
        if not set(map(type, items)) <= types:
            raise self.fault(key, f"is not a list of {wanted}")
        if length is not None and len(items) != length:
            raise self.fault(
                key, f"has {len(items):,} entries, where the instance needs {length:,}"
            )
        return items

    def _floats(self, key: str, items: list[float], least: float) -> Floats:
        if all(abs(item) <= _LARGEST and item >= least for item in items):
            return np.array(items, dtype=np.float64)
        raise self.fault(key, f"is not within {max(least, -_LARGEST):g} to {_LARGEST:g}")

    def _ints(self, key: str, items: list[int], below: int) -> Ints:
        if items and not 0 <= min(items) <= max(items) < below:
            raise self.fault(key, f"is not within 0 to {below - 1:,}")
        return np.array(items, dtype=np.int64)


def require(holds: object, cause: str) -> None:
    """Refuse evidence whose argument does not hold here."""
    if not holds:
        raise InvalidCertificateError(cause)


def nothing(problem: Problem, evidence: Evidence) -> float:
    """No objective is negative."""
    return 0.0
