"""Lines of words, as the benchmark formats have them, split by Arrow and not in Python."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Flags, Floats, Ints, ints
from distcover.conversion.columns import Column, blank, flags, to_numpy
from distcover.conversion.reading import Reading, at_lines
from distcover.errors import InputError, quote


@dataclass(frozen=True)
class Records:
    #: An Arrow array with a list of words for each line that is not blank.
    words: Any
    #: Their line numbers.
    lines: Ints

    @classmethod
    def of(cls, data: bytes, comments: tuple[str, ...] = ("#",)) -> "Records":
        """The lines of a file, but for those that start with a comment's mark."""
        breaks = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1
        offsets = np.concatenate(([0], breaks, [len(data)])).astype(np.int32)
        texts = pa.StringArray.from_buffers(len(offsets) - 1, *map(pa.py_buffer, (offsets, data)))
        texts = pc.utf8_trim_whitespace(texts)
        keep = flags(pc.not_equal(texts, blank()))
        for mark in comments:
            keep = keep & ~flags(pc.starts_with(texts, mark))
        return cls(pc.utf8_split_whitespace(texts.filter(keep)), np.flatnonzero(keep) + 1)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice | Flags) -> "Records":
        words = self.words[rows] if isinstance(rows, slice) else self.words.filter(rows)
        return Records(words, self.lines[rows])

    @cached_property
    def widths(self) -> Ints:
        return ints(to_numpy(pc.list_value_length(self.words)))

    @cached_property
    def _keys(self) -> Any:
        return pc.utf8_lower(pc.list_element(self.words, pa.scalar(0, pa.int64())))

    def starts(self, *keys: str) -> Flags:
        """Which lines have one of these lower-case words first, in any case."""
        return flags(pc.is_in(self._keys, pa.array(keys, pa.string())))

    def matches(self, pattern: str) -> Flags:
        """Which lines have a first word that, in lower case, matches the pattern."""
        return flags(pc.match_substring_regex(self._keys, pattern))

    def row(self, index: int) -> list[str]:
        return list(self.words[index].as_py())

    def place(self, index: int) -> str:
        return f"line {self.lines[index]}"

    def refuse(self, bad: Flags, fix: str) -> None:
        if bad.any():
            index = int(bad.argmax())
            cause = f"{quote(' '.join(self.row(index)))} is not understood"
            raise InputError(cause, fix, place=self.place(index))

    def column(self, position: int, name: str) -> Column:
        """The word at one position of every line, empty where a line is too short."""
        starts = np.cumsum(self.widths) - self.widths
        places = pa.array(starts + position, mask=self.widths <= position)
        return Column(name, self.words.flatten().take(places), at_lines(self.lines))

    def stated(self, key: str) -> tuple[int, str] | None:
        """The size on the line that starts with this word, and the line's place."""
        lines = self[self.starts(key)]
        if not len(lines):
            return None
        return count(" ".join(lines.row(0)[1:]), key, lines.place(0)), lines.place(0)

    def nodes(self, position: int, n: int) -> Ints:
        """The nodes, numbered from 1 in the file, at one position of every line."""
        return self.column(position, "node").integers(1, n) - 1

    def coordinates(self, position: int, n: int, reading: Reading) -> Floats | None:
        """One (x, y) per node, from lines that have a node at this position and then the two."""
        if not len(self):
            return None
        axes = [self.column(position + i, axis).numbers(reading) for i, axis in enumerate("xy", 1)]
        coordinates = np.full((n, 2), np.nan)
        coordinates[self.nodes(position, n)] = np.column_stack(axes)
        return coordinates

    def stream(self, name: str) -> Column:
        """All the words in order, wherever the lines break."""
        ends = np.cumsum(self.widths)
        return Column(
            name,
            self.words.flatten(),
            lambda word: self.place(int(np.searchsorted(ends, word, side="right"))),
        )


def count(text: str, name: str, place: str | None) -> int:
    """A size that a header states."""
    if not re.fullmatch(r"\+?\d{1,30}", text):
        cause = f"{name} is {quote(text)}" if text else f"{name} is missing"
        raise InputError(cause, "Give a whole number.", place=place)
    return int(text)


def check_count(found: int, stated: int, what: str, place: str | None) -> None:
    if found != stated:
        cause = f"the header says {stated:,} {what}, but the file has {found:,}"
        short = "The file may be cut short: get it again, or correct the header."
        raise InputError(cause, short if found < stated else "Correct the header.", place=place)
