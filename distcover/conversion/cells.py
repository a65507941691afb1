"""Split a line of text into its cells."""

import csv
import re
from collections.abc import Iterator

from distcover.errors import InputError

#: Stands for any run of white space.
SPACE = " "
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line."""
    if delimiter == SPACE:
        if '"' not in line and "#" not in line:
            return line.split()
        words: list[str] = []
        for quoted, bare in _WORD.findall(line):
            if bare == "#" or (bare.startswith("#") and len(words) > 1):
                break
            words.append(bare or quoted.replace('""', '"').strip())
        return words
    if '"' in line:
        try:
            return quoted_cells(line, iter(()), delimiter, 0)
        except InputError:
            pass
    return [cell.strip() for cell in line.split(delimiter)]


def quoted_cells(
    line: str, following: Iterator[tuple[int, str]], delimiter: str, number: int
) -> list[str]:
    """The cells of a row with quotes, which may run on over the following lines."""
    unclosed = InputError("a quote is never closed", "Close or remove it.", place=f"line {number}")

    def lines() -> Iterator[str]:
        yield line
        for _, text in following:
            yield text
        raise unclosed

    try:
        cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cause = f"a quote is not closed within {csv.field_size_limit():,} characters"
        raise InputError(cause, "Close it, or shorten the cell.", place=unclosed.place) from None
    return [cell.strip() for cell in cells]
