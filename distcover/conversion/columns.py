"""A column of cells that knows where each came from, and its conversion to numbers."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Flags, Floats, Ints, floats, ints
from distcover.basics.names import HOPS
from distcover.basics.size_limits import MAX_MAGNITUDE
from distcover.conversion.numerals import is_number, parse_numbers, proved_mark
from distcover.conversion.reading import Place, Reading
from distcover.errors import InputError, quote

#: How many cells tell what a column holds.
SAMPLE_CELLS = 200
_FEW_CELLS = 20
_FRACTION = re.compile(r"[-+]?\d*[.,]\d+(e.*)?")
_IGNORE_WEIGHTS = f"or give --weight {HOPS} to weigh every edge 1."


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    #: An Arrow array, of text or of any other type.
    cells: Any
    place: Place

    @classmethod
    def of(cls, name: str, values: Sequence[Any] | Floats, place: Place) -> "Column":
        """A column of Python values; those of mixed or unusual types become text."""
        with suppress(pa.ArrowException, ValueError, TypeError, OverflowError):
            return cls(name, pa.array(values, _plain_type(values)), place)
        return cls(name, pa.array([_spelt(value) for value in values], pa.string()), place)

    def __len__(self) -> int:
        return len(self.cells)

    def __bool__(self) -> bool:
        return True  # Also when it has no rows.

    def part(self, start: int, count: int | None, name: str) -> "Column":
        cells = self.cells.slice(min(start, len(self)), count)
        return Column(name, cells, lambda row: self.place(start + row))

    def take(self, rows: Ints) -> "Column":
        return Column(self.name, self.cells.take(rows), lambda row: self.place(int(rows[row])))

    def error(self, row: int, cause: str, fix: str) -> InputError:
        """An error about one cell, as in "line 3: length '-1' is negative"."""
        text = self.text(row)
        what = f"{self.name} {quote(text)} {cause}" if text else f"{quote(self.name)} is missing"
        return InputError(what, fix, place=self.place(row))

    def refuse(self, bad: Flags, cause: str, fix: str) -> None:
        if bad.any():
            raise self.error(int(bad.argmax()), cause, fix)

    def text(self, row: int) -> str:
        return self.texts(row, 1)[0]

    def texts(self, start: int = 0, count: int | None = None) -> list[str]:
        values = self.cells.slice(start, count).to_pylist()
        return ["" if value is None else str(value).strip() for value in values]

    @property
    def is_empty(self) -> bool:
        return not self._filled(1)

    def _filled(self, count: int) -> list[str]:
        """The first cells that are not empty."""
        if len(texts := list(filter(None, self.texts(0, count)))) == min(count, len(self)):
            return texts
        cells = pc.drop_null(self.cells)
        if pa.types.is_string(cells.type):
            cells = cells.filter(pc.not_equal(pc.utf8_trim_whitespace(cells), blank()))
        return replace(self, cells=cells).texts(0, count)

    @property
    def looks_numeric(self) -> bool:
        """Whether most of the first filled cells are numbers, so that a typo cannot hide it."""
        filled = [text for text in self.texts(0, SAMPLE_CELLS) if text]
        return 2 * sum(map(is_number, filled)) >= max(1, len(filled))

    @property
    def holds_numbers(self) -> bool:
        """As `looks_numeric`, but also if the first number comes after many empty cells."""
        filled = self._filled(_FEW_CELLS)
        return 2 * sum(map(is_number, filled)) >= max(1, len(filled))

    @property
    def has_fractions(self) -> bool:
        return any(map(_FRACTION.fullmatch, self.texts(0, SAMPLE_CELLS)))

    def numbers(self, reading: Reading, *, allow_empty: bool = False) -> Floats:
        """Finite numbers; an empty cell is NaN if allowed."""
        values = self._parsed(reading)
        if not allow_empty:
            self.refuse(np.isnan(values), "is not a number", "Fill it in.")
        too_large = np.abs(values) > MAX_MAGNITUDE
        self.refuse(too_large, "is infinite or too large", f"Keep it below {MAX_MAGNITUDE:g}.")
        return values

    def weights(self, reading: Reading, *, allow_empty: bool = False) -> Floats:
        values = self.numbers(reading, allow_empty=True)
        if not allow_empty:
            self.refuse(np.isnan(values), "is not a number", f"Fill it in, {_IGNORE_WEIGHTS}")
        self.refuse(values < 0, "is negative", f"Make it 0 or more, {_IGNORE_WEIGHTS}")
        return values + 0.0  # Turns -0 into 0.

    def integers(self, low: int, high: int) -> Ints:
        values = self.numbers(Reading(decimal="."))
        fix = f"It must be a whole number from {low} to {high}."
        bad = (values != np.rint(values)) | (values < low) | (values > high)
        self.refuse(bad, "is out of range", fix)
        return ints(values)

    def _parsed(self, reading: Reading) -> Floats:
        kind = self.cells.type
        if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
            return _as_floats(self.cells)
        if pa.types.is_string(kind):
            with suppress(pa.ArrowInvalid):
                if (values := self._plain_numbers(reading)) is not None:
                    return values
        return floats(
            parse_numbers(
                self.texts(), self.name, self.place, reading.decimal, reading.doubts_points
            )
        )

    def _plain_numbers(self, reading: Reading) -> Floats | None:
        """Arrow's reading of a column with one evident decimal mark and no grouped thousands."""
        cells = self.cells
        mark = reading.decimal or proved_mark(self.texts(0, SAMPLE_CELLS))
        doubted = mark == "," or (mark is None and reading.doubts_points)
        if doubted and pc.any(pc.match_substring(cells, ".")).as_py():
            return None
        if mark == ",":
            cells = pc.replace_substring(cells, ",", ".")
        try:
            values = _as_floats(cells)
        except pa.ArrowInvalid:
            cells = pc.utf8_trim_whitespace(cells)
            cells = pc.if_else(pc.equal(cells, blank()), pa.scalar(None, cells.type), cells)
            values = _as_floats(cells)
        return values if np.isfinite(values).sum() == len(cells) - cells.null_count else None


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    #: Where the header stands; None if there is none, and the columns are named by number.
    header: str | None

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0


def _spelt(value: Any) -> bytes | None:
    if isinstance(value, Real) and not isinstance(value, int):
        value = float(value)
    return None if value is None else str(value).encode(errors="replace")


def _as_floats(cells: Any) -> Floats:
    return floats(to_numpy(pc.cast(cells, pa.float64(), safe=False)))


def flags(mask: Any) -> Flags:
    """An Arrow mask as a NumPy one."""
    return np.asarray(to_numpy(pc.cast(mask, pa.uint8()).fill_null(0)), dtype=np.bool_)


def blank() -> Any:
    """The empty text. Arrow would import pandas to infer the type of a plain one."""
    return pa.scalar("", pa.string())


def to_numpy(cells: Any) -> Any:
    """Arrow's method of this name imports pandas, which takes longer than most files to read."""
    if cells.null_count:
        cells = pc.cast(cells, pa.float64(), safe=False).fill_null(np.nan)
    if not len(cells):
        return ints([])
    chunks = cells.chunks if isinstance(cells, pa.ChunkedArray) else [cells]
    return np.concatenate([np.from_dlpack(chunk) for chunk in chunks if len(chunk)])


def _plain_type(values: Sequence[Any] | Floats) -> Any:
    """Arrow's type for numbers or for text, else None. To infer one, Arrow imports pandas."""
    kinds = set() if isinstance(values, np.ndarray) else set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float}:
        return pa.float64() if float in kinds else pa.int64()
    return pa.string() if kinds == {str} else None
