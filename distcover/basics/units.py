"""Numbers with units, as flags and job files write them."""

import re
from collections.abc import Mapping

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
SECONDS = {"": 1, "s": 1, "ms": 1e-3, "m": 60, "min": 60, "h": 3600, "d": 86400}
METRES = {"": 1, "m": 1, "cm": 0.01, "mm": 0.001}
SECONDS_FIX = "Give seconds above 0, or write 90s, 10m or 2h."


def quantity(text: str, units: Mapping[str, float]) -> float | None:
    """A positive number with one of the units, which are in lower case; None if it is not one."""
    number = NUMBER.match(text)
    scale = units.get(text[number.end() :].strip().lower()) if number else None
    if not number or scale is None or not 0 < float(number[0]) * scale < 1e18:
        return None
    return float(number[0]) * scale
