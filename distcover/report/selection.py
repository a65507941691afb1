"""The algorithms that the user names for a report, and the runs that those names stand for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from distcover.errors import InputError, quote, suggest
from distcover.results.methods import pathless, short_hash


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
    meanings = _meanings(runs)
    asked = [] if algorithms is None else _words(algorithms, meanings)
    chosen = [item for word in asked for item in _meant(word, meanings)]
    baselines: dict[str, str] = {}
    if baseline is not None:
        meant = _meant(baseline, meanings)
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


#: For each name that a user may give, the problems and methods that it stands for.
Meanings = dict[str, list[tuple[str, str]]]


def _meanings(runs: pa.Table) -> Meanings:
    """A method goes by its name in the report, and by its label or algorithm, with or without its
    version."""
    keys = ["problem", "method", "label", "algorithm", "algorithm_hash"]
    found: dict[str, set[tuple[str, str]]] = {}
    for row in runs.group_by(keys).aggregate([]).to_pylist():
        version = f" @{short_hash(row['algorithm_hash'])}"
        names = {row["method"].removesuffix(version), row["algorithm"], pathless(row["algorithm"])}
        for name in (names | {row["label"]}) - {None}:
            for spelling in (name, name + version) if row["algorithm_hash"] else (name,):
                found.setdefault(spelling, set()).add((row["problem"], row["method"]))
        found.setdefault(row["method"], set()).add((row["problem"], row["method"]))
    return {name: sorted(found[name]) for name in sorted(found)}


def _meant(word: str, meanings: Meanings) -> list[tuple[str, str]]:
    if (word := str(word).strip()) not in meanings:
        shown = sorted({method for meant in meanings.values() for _, method in meant})
        raise InputError(f"no stored run is by {quote(word)}", suggest(word, shown))
    # `auto` means the one that the report calls so, and not also `auto` under some label.
    exact = {problem for problem, method in meanings[word] if method == word}
    return [item for item in meanings[word] if item[1] == word or item[0] not in exact]


def _words(algorithms: str | Sequence[str], meanings: Meanings) -> list[str]:
    """Commas part the names, except inside one, as in `GRASP (alpha=0.1, beta=2)`."""
    words = [] if isinstance(algorithms, str) else list(algorithms)
    if isinstance(algorithms, str):
        known = sorted((name for name in meanings if "," in name), key=len, reverse=True)
        pattern = "|".join([*map(re.escape, known), r"(?:\([^)]*\)|[^,])+"])
        words = [word for word in re.findall(rf"\s*({pattern})", algorithms) if word.strip()]
    if not words:
        raise InputError("algorithms is empty", "Name at least one, as in auto,GRASP.")
    return words
