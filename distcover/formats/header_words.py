"""Headers that do not match their rows: one with too many words, and a row of units under one."""

import re
from collections.abc import Sequence
from contextlib import suppress

from distcover.conversion import headers
from distcover.conversion.numerals import is_number
from distcover.conversion.reading import Reading
from distcover.errors import InputError, quote

_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|(?:in )?(?:[kcmd]?m|mi|nmi|ft|yd|feet|miles?|(?:kilo)?met(?:re|er)s?|m?s|"
    r"secs?|seconds?|mins?|minutes?|h|hrs?|hours?|days?|deg|degrees?|\u00b0 ?[NESW]?|dd|rad|px|"
    r"kg|t|%|[$\u20ac\u00a3\u00a5]|eur|usd|gbp|chf|mph|km/h|m/s|veh/h|hh:mm|units?)\.?"
)
_NO_UNIT = re.compile(
    r"(?i)|[-\u2013\u2014]+|n/a|none|id|name|node|text|str|string|int|bool|yes/no"
)
#: Two words that make one column's name.
_PHRASE = re.compile(
    r"(?i)(?!(?:[xyz]|id) )\S+ (?:id|no|nr|number|code|name)\.?"
    r"|(?:from|to|start|end|source|target|init|term|origin|destination) (?:node|vertex|city|stop)"
    r"|(?:service|ready|due|travel|driving|visit|start|end|open|close) (?:time|date|minutes)"
    r"|(?:edge|road|link|arc) (?:length|weight|cost)|[xyz] (?:coord\.?|coordinate|pos|position)"
)


def is_units_row(header: list[str], cells: list[str], body: list[list[str]]) -> bool:
    """Whether a row has units above the columns of measures, and no name above the others."""
    if not body or any(map(is_number, cells)):
        return False
    names: Sequence[int] = (0, 1)
    with suppress(InputError):
        names = headers.end_columns(header) or (() if headers.axis_columns(header) else names)
    units: list[str] = []
    rest: list[str] = []
    for i, cell in enumerate(cells):
        is_measure = i not in names and any(is_number(row[i]) for row in body[:20] if i < len(row))
        (units if is_measure else rest).append(cell)
    if not all(_UNIT.fullmatch(cell) or _NO_UNIT.fullmatch(cell) for cell in rest):
        return False
    # Any word will do in a row that names nothing, unless that is a bare matrix's first.
    is_matrix = len(body) + 1 == len(header) and all(is_number(c) for c in body[-1] if c.strip("-"))
    is_nameless = not cells[0].strip("-") and not is_matrix
    return any(map(_UNIT.fullmatch, units)) or (
        (is_nameless or not cells[0]) and any(units) and not "".join(rest).strip("-")
    )


def regrouped(words: list[str], line: str, width: int, reading: Reading) -> list[str]:
    """The names of `width` columns, if a header between spaces shows how its words belong."""
    safe, needed = _safe_words(words, reading)
    if needed <= safe and needed <= width <= safe + 1:
        return words
    bare = re.sub(r"\s*[(\[][^)\]]*[)\]]", "", line).split()
    phrases: list[str] = []
    for word in bare:
        if phrases and " " not in phrases[-1] and _PHRASE.fullmatch(f"{phrases[-1]} {word}"):
            phrases[-1] += f" {word}"
        elif not (phrases and headers.names_a_weight(phrases[-1]) and _UNIT.fullmatch(word)):
            phrases.append(word)
    for names in (bare, re.split(r"\s{2,}|\t", line.strip()), phrases):
        if len(names) == width and (headers.end_columns(names) or headers.axis_columns(names)):
            kept = max(needed, _safe_words(names, reading)[1])
            if [name.split()[0] for name in names[:kept]] != words[:kept]:
                reading.differs_from(1)
            return names
    return words


def check_surplus(names: list[str], width: int, place: str, reading: Reading) -> None:
    """The header names more columns than any row has. That is safe only if the last are empty."""
    if reading.is_node or reading.is_header or all(map(headers.is_remark, names[width:])):
        return
    if reading.columns and all(name.isdecimal() for name in reading.columns.values()):
        return
    safe, needed = _safe_words(names, reading)
    if needed <= safe and width <= safe + 1:
        return
    surplus = f"the header has {len(names)} names, but the rows have {width} cells"
    if needed > safe:
        raise InputError(
            f"{surplus}: either {quote(names[-1])} is empty, or one name has several words",
            "Put quotes around such a name, or give the columns by place, as in "
            "--columns from=1,to=2 or --columns id=1,x=2,y=3.",
            place=place,
        )
    reading.caveat(f"{surplus}, so those after {quote(names[safe])} may be under the wrong name")


def _safe_words(words: Sequence[str], reading: Reading) -> tuple[int, int]:
    """How many words at the start are each a column for certain, and how many the graph needs."""
    ends, axes = headers.end_columns(words), headers.axis_columns(words)
    needed = [*(ends or (axes[0] if axes else (0, 1)))]
    asked = [name.lower() for name in reading.weight or ()]
    if ends or not axes:
        weights = [i for i, word in enumerate(words) if word.lower() in asked]
        needed += weights or [i for i, w in enumerate(words) if headers.names_a_weight(w)][:1]
    known = {*needed, headers.name_column(words)}
    # An empty name stands above the numbers of the rows.
    safe = next((i for i, word in enumerate(words) if word and i not in known), len(words))
    return safe, max(needed) + 1
