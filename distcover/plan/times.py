"""Durations and times of day, as people write and read them. Both are held in minutes."""

import math
import re

from distcover.conversion.columns import Column
from distcover.conversion.numerals import is_number, parse_numbers
from distcover.conversion.reading import Reading

DAY = 24 * 60
DURATION_FIX = "Write minutes, as in 30, 30 min, 0:30 or 1 h 15."

# With a point or comma before three digits, a number could be thousands.
_NUMBER = r"\d{1,6}(?:[.,]\d{1,2}|[.,]\d{4,17})?"
_HOURS, _MINUTES = r"h|hrs?|hours?|std|stunden?|heures?|horas?", r"m|mn|mins?|minut\w*|'"
_SPELT = re.compile(
    rf"(?:(?P<hours>{_NUMBER}) ?(?:{_HOURS})\.?)? ?(?:(?P<minutes>{_NUMBER}) ?(?:{_MINUTES})?\.?)?"
)
# A spreadsheet gives a duration of a day or more as "1 day, 2:00:00".
_COLONS = re.compile(r"(?:(\d{1,3}) days?, )?(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]([0-5]\d)(?::00)?)? ?(?:([ap])\.?m\.?|h|uhr)?")
_RANGE = re.compile(r"(.+?) ?(?:-|\u2013|to|bis) ?(.+)")
_HEADER_UNITS = {r"h|hrs?|hours?|stunden?": 60.0, r"s|secs?|seconds?": 1 / 60}


def duration(text: str) -> float | None:
    """The minutes in `30`, `30 min`, `0:30`, `1 h 15` or `1,5 h`; None for anything else."""
    text = _tidy(text)
    if match := _COLONS.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return DAY * days + 60 * hours + minutes + seconds / 60
    if text and (match := _SPELT.fullmatch(text)):
        hours, minutes = (float((part or "0").replace(",", ".")) for part in match.groups())
        return 60 * hours + minutes
    return None


def time_of_day(text: str) -> float | None:
    """The minutes after midnight in `8:30`, `08.30`, `8` or `2 pm`."""
    if not (match := _CLOCK.fullmatch(_tidy(text))):
        return None
    hours, half = int(match[1]), match[3]
    if hours > (12 if half else 24):
        return None
    return 60.0 * (hours % 12 + 12 * (half == "p") if half else hours) + int(match[2] or 0)


def time_span(text: str) -> tuple[float, float] | None:
    """The start and the length of `08:00-16:30`, which may run past midnight."""
    match = _RANGE.fullmatch(_tidy(text))
    start, end = map(time_of_day, match.groups()) if match else (None, None)
    return None if start is None or end is None else (start, (end - start) % DAY)


def durations(column: Column, reading: Reading) -> list[float]:
    """A column in minutes, NaN where empty. Its header may say that plain numbers are hours."""
    texts = column.texts()
    plain = [text if is_number(text) else "" for text in texts]
    numbers = parse_numbers(
        plain, column.name, column.place, reading.decimal, reading.doubts_points
    )
    unit = header_unit(column.name)
    values = []
    for row, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        value = duration(text) if text and math.isnan(number) else number * unit
        if value is None or value < 0:
            raise column.error(row, "is not a duration", DURATION_FIX)
        values.append(value + 0.0)
    return values


def header_unit(name: str) -> float:
    words = re.findall(r"[^\W\d_]+", name.lower().replace("'s", ""))
    if any(word.startswith("min") for word in words):
        return 1.0
    units = (unit for known, unit in _HEADER_UNITS.items() for w in words if re.fullmatch(known, w))
    return next(units, 1.0)


def spoken(minutes: float) -> str:
    """As in "3 h 58" or "45 min", to the nearest minute."""
    hours, rest = divmod(whole(minutes), 60)
    return f"{hours} h {rest:02d}" if hours else f"{rest} min"


def on_the_clock(minutes: float) -> str:
    """As in "08:30", or "01:10 +1" on the next day."""
    days, rest = divmod(whole(minutes), DAY)
    return f"{rest // 60:02d}:{rest % 60:02d}" + f" +{days}" * (days > 0)


def whole(minutes: float) -> int:
    """Halves go up, so that a visit of whole minutes keeps its length on the clock."""
    return math.floor(minutes + 0.5 + 1e-9)


def _tidy(text: str) -> str:
    return " ".join(text[:100].lower().split())
