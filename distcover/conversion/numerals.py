"""Numbers as people write them: with a decimal point or comma, and with grouped thousands."""

import math
import re
from collections.abc import Sequence

from distcover.conversion.reading import Place
from distcover.errors import InputError, quote

_SPACERS = " '\u2019\u00a0\u202f\u2009"
_LONGEST = 400
_NARROW = {code + 0xFEE0: code for code in b"0123456789+-.,eE"}
_OTHER = {".": ",", ",": "."}
_WORDS = {".": "point", ",": "comma"}


def _pattern(mark: str) -> re.Pattern[str]:
    # Groups of two allow for the Indian 1,23,456.
    group = f"[{_OTHER[mark]}{_SPACERS}]"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
    return re.compile(rf"[-+\u2212]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}
_TO_PLAIN = {mark: str.maketrans(mark + "\u2212", ".-", _OTHER[mark] + _SPACERS) for mark in _OTHER}


def is_number(text: str) -> bool:
    narrow = _narrow(text)
    fits = len(text) <= _LONGEST and (
        _PATTERNS["."].fullmatch(narrow) or _PATTERNS[","].fullmatch(narrow)
    )
    return bool(fits)


def number_or_nan(text: str) -> float:
    """A rough reading of one cell, to tell the shape of a table by."""
    marks = _fitting_marks(text)
    return float(_narrow(text).translate(_TO_PLAIN[marks[0]])) if marks else math.nan


def is_clock_time(text: str) -> bool:
    return bool(re.match(r"\d\d?:\d\d|\d{4}-\d\d-\d\d|\d\d? ?[ap]m$", text))


def _narrow(text: str) -> str:
    """Full-width digits and signs, as East Asian keyboards type them, in their usual forms."""
    return text if text.isascii() else text.translate(_NARROW)


def proved_mark(texts: Sequence[str]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for text in texts:
        marks = [] if text.isdecimal() else _fitting_marks(text)
        if len(marks) == 1:
            return marks[0]
    return None


def _fitting_marks(text: str) -> list[str]:
    if len(text) > _LONGEST:
        return []
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(_narrow(text))]


def parse_numbers(
    texts: Sequence[str], name: str, place: Place, decimal: str | None, doubts_points: bool
) -> list[float]:
    """The values of one column's trimmed cells, with NaN for an empty one."""
    texts = list(map(_narrow, texts))
    mark = decimal or _decimal_mark(texts, name, place, doubts_points)
    fits, plain = _PATTERNS[mark].fullmatch, _TO_PLAIN[mark]
    for row, text in enumerate(texts):
        if text and (len(text) > _LONGEST or not fits(text)):
            cause, fix = "is not a finite number", "Write a plain number, such as 12.5."
            if is_number(text):
                cause = f"does not fit a column with a decimal {_WORDS[mark]}"
                fix = "Use one decimal mark throughout."
            raise InputError(f"{name} {quote(text)} {cause}", fix, place=place(row))
    return [float(text.translate(plain)) if text else math.nan for text in texts]


def _decimal_mark(texts: Sequence[str], name: str, place: Place, doubts_points: bool) -> str:
    """The mark that the column itself proves. 1,234 alone proves neither."""
    proved: str | None = None
    grouped = False
    doubtful: dict[str, int] = {}
    for row, text in enumerate(texts):
        if "," not in text and "." not in text:
            continue
        marks = _fitting_marks(text)
        if len(marks) == 2:
            doubtful.setdefault("," if "," in text else ".", row)
        elif marks:
            proved = proved or marks[0]
            grouped = grouped or _OTHER[marks[0]] in text
    if proved:
        suspect = None if grouped else doubtful.get(_OTHER[proved])
    else:
        suspect = doubtful.get(",", doubtful.get(".") if doubts_points else None)
    if suspect is not None:
        text = texts[suspect]
        whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
        raise InputError(
            f"{name} {quote(text)} is ambiguous: it may be {whole} or {fraction}",
            "Give --decimal point or --decimal comma, or drop the thousands separators.",
            place=place(suspect),
        )
    return proved or "."
