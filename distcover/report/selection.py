"""The algorithms that the user names for a report, and the runs that those names stand for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.errors import InputError, quote, suggest
from distcover.results.methods import is_named


@dataclass(frozen=True)
class Selection:
    runs: pa.Table
    #: The methods in the order in which they were asked for; empty if none were.
    order: list[str]
    #: By problem, where it was run.
    baselines: dict[str, str]
    #: How many runs were not asked for.
    left_out: int


def select(
    runs: pa.Table, algorithms: str | Sequence[str] | None, baseline: str | None
) -> Selection:
    """Narrow runs that were `judged`. The baseline stays, whether `algorithms` names it or not."""
    asked = [] if algorithms is None else _words(algorithms, runs)
    chosen = [item for word in asked for item in _meant(word, runs)]
    baselines: dict[str, str] = {}
    if baseline is not None:
        meant = _meant(baseline, runs)
        # `algorithms` may have narrowed the name to one of its versions.
        for problem, method in [item for item in meant if item in chosen] or meant:
            if baselines.setdefault(problem, method) != method:
                choices = ", ".join(repr(name) for own, name in meant if own == problem)
                cause = f"the baseline {quote(baseline)} stands for several algorithms"
                raise InputError(cause, f"Name one of {choices}.")
    if algorithms is None:
        return Selection(runs, [], baselines, 0)
    chosen = [*(item for item in baselines.items() if item not in chosen), *chosen]
    keys = pc.binary_join_element_wise(runs["problem"], runs["method"], "\n")
    kept = runs.filter(pc.is_in(keys, pa.array(["\n".join(item) for item in chosen])))
    order = list(dict.fromkeys(method for _, method in chosen))
    return Selection(kept, order, baselines, len(runs) - len(kept))


def _meant(word: str, runs: pa.Table) -> list[tuple[str, str]]:
    """The problems and methods that a name stands for."""
    word = str(word).strip()
    unversioned = pc.replace_substring_regex(runs["method"], r" @\w+$", "")
    named = runs.filter(is_named(runs, word) | np.asarray(pc.equal(unversioned, word)))
    pairs = named.group_by(["problem", "method"]).aggregate([]).to_pylist()
    if not (meant := sorted((pair["problem"], pair["method"]) for pair in pairs)):
        choices = sorted(pc.unique(runs["method"]).to_pylist())
        raise InputError(f"no stored run is by {quote(word)}", suggest(word, choices))
    # `auto` means the one that the report calls so, and not also `auto` under some label.
    exact = {problem for problem, method in meant if method == word}
    return [
        (problem, method) for problem, method in meant if method == word or problem not in exact
    ]


def _words(algorithms: str | Sequence[str], runs: pa.Table) -> list[str]:
    """Commas part the names, except inside one, as in `GRASP (alpha=0.1, beta=2)`."""
    words = [] if isinstance(algorithms, str) else list(algorithms)
    if isinstance(algorithms, str):
        names = (name for key in ("method", "label") for name in pc.unique(runs[key]).to_pylist())
        known = sorted((name for name in names if name and "," in name), key=len, reverse=True)
        pattern = "|".join([*map(re.escape, known), r"(?:\([^)]*\)|[^,])+"])
        words = [word for word in re.findall(rf"\s*({pattern})", algorithms) if word.strip()]
    if not words:
        raise InputError("algorithms is empty", "Name at least one, as in auto,GRASP.")
    return words
