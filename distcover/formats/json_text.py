"""JSON, within the limit on nesting."""

import json
import re
from typing import Any

import numpy as np

from distcover.basics.size_limits import MAX_NESTING, check_nesting
from distcover.errors import InputError
from distcover.formats.text import line_at


class Numeral(str):
    """A JSON number as it was written, since it may be a name."""


def parse_json(data: bytes) -> Any:
    _check_depth(data)
    try:
        return json.loads(data, parse_int=Numeral, parse_float=Numeral, parse_constant=Numeral)
    except json.JSONDecodeError as error:
        cause, fix = f"the JSON is broken: {error.msg}", "Correct it, or save the file again."
        raise InputError(cause, fix, place=f"line {error.lineno}") from None


def _check_depth(data: bytes) -> None:
    bare = re.sub(rb'"(?:[^"\\\n]|\\.)*+"?', b"", data)
    codes = np.frombuffer(bare, np.uint8)
    brackets = np.flatnonzero(np.isin(codes, list(b"[]{}")))
    depths = np.cumsum(np.where(np.isin(codes[brackets], list(b"[{")), 1, -1))
    for deep in np.flatnonzero(depths > MAX_NESTING)[:1]:
        check_nesting(int(depths[deep]), line_at(bare, int(brackets[deep])))
