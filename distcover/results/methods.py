"""Which stored runs may be averaged together, what to call them, and which of them were late.

A method is one algorithm, in one version, with one set of options. Everything that shows a mean
groups by `method_names`, so that all tables agree.
"""

import json
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Flags, Ints, floats

#: The columns of `runs` that the functions here read.
METHOD_COLUMNS = (
    *("problem", "case_id", "seed", "algorithm", "label", "algorithm_hash", "version"),
    *("options", "time_limit", "status", "seconds"),
)
#: A run that stops at its deadline needs a moment to hand in its cover.
LATE_FACTOR, LATE_SECONDS = 1.1, 0.25

_SETTING = ("problem", "label", "algorithm", "algorithm_hash", "options", "time_limit")
_SHOWN_DIGITS = 7


def method_names(runs: pa.Table) -> pa.Array:
    """Each run's label or algorithm, with whatever tells it from others of that name.

    Options and versions always do, as in `GRASP (alpha=0.1) @3f2a9c1`. Time limits do only if
    some case was run under several: a longer limit for larger instances is still one method.
    """
    setting = codes(runs, *_SETTING)
    rows = runs.select(_SETTING).take(np.unique(setting, return_index=True)[1]).to_pylist()
    unlimited, trial = codes(runs, *_SETTING[:-1]), codes(runs, *_SETTING[:-1], "case_id", "seed")
    by_limit = set(setting[np.isin(unlimited, unlimited[np.bincount(trial)[trial] > 1])].tolist())

    marks = [list(_marks(row, number in by_limit)) for number, row in enumerate(rows)]
    rivals: defaultdict[tuple[str, str], list[list[str]]] = defaultdict(list)
    versions: defaultdict[tuple[str, ...], set[str | None]] = defaultdict(set)
    for row, own in zip(rows, marks, strict=True):
        rivals[row["problem"], _base(row)].append(own)
        versions[_lineage(row)].add(row["algorithm_hash"])
    names = []
    for row, own in zip(rows, marks, strict=True):
        others = rivals[row["problem"], _base(row)]
        telling = ", ".join(mark for mark in own if any(mark not in other for other in others))
        name = f"{_base(row)} ({telling})" if telling else _base(row)
        if len(versions[_lineage(row)]) > 1:
            name += f" @{short_hash(row['algorithm_hash'])}"
        names.append(name)
    return pa.array(names, pa.string()).take(setting)


def is_late(runs: pa.Table) -> Flags:
    """Whether each run was killed at its time limit, or ended well after it.

    A late run may have a checked cover, but it had more time than its rivals.
    """
    seconds, limit = (floats(runs[name].to_numpy()) for name in ("seconds", "time_limit"))
    killed = np.asarray(pc.fill_null(pc.equal(runs["status"], "timeout"), False))
    return np.asarray(killed | (seconds > limit * LATE_FACTOR + LATE_SECONDS))


def mixed_versions(runs: pa.Table) -> dict[str, dict[str | None, int]]:
    """The algorithms with several versions for one problem, and the runs of each hash."""
    counts: defaultdict[tuple[str, str], Counter[str | None]] = defaultdict(Counter)
    groups = runs.group_by(["algorithm", "problem", "algorithm_hash"], use_threads=False)
    for row in groups.aggregate([([], "count_all")]).to_pylist():
        key = pathless(row["algorithm"]), row["problem"]
        counts[key][row["algorithm_hash"]] += row["count_all"]
    mixed: defaultdict[str, Counter[str | None]] = defaultdict(Counter)
    for (name, _), own in counts.items():
        if len(own) > 1:
            mixed[name] += own
    return dict(mixed)


def is_named(runs: pa.Table, name: str) -> Flags:
    """Which runs a user means by an algorithm, a label or a method's name.

    `NAME@HASH` means one version, by the first digits of its hash.
    """
    setting = codes(runs, *_SETTING)
    firsts = np.unique(setting, return_index=True)[1]
    rows, shown = runs.select(_SETTING).take(firsts).to_pylist(), method_names(runs).take(firsts)
    stem, _, digits = name.rpartition("@")
    matches = [
        name == full
        or goes_by(name, row["algorithm"], row["label"])
        or (
            goes_by(stem.strip(), row["algorithm"], row["label"])
            and bool(digits)
            and (row["algorithm_hash"] or short_hash(None)).startswith(digits)
        )
        for row, full in zip(rows, shown.to_pylist(), strict=True)
    ]
    return np.array(matches, bool)[setting]


def goes_by(name: str, algorithm: str, label: str | None) -> bool:
    return name == label or pathless(name) == pathless(algorithm)


def version_notes(runs: pa.Table) -> list[str]:
    """A sentence for each algorithm with several versions, and one for several releases."""
    notes = [
        f"{name} is stored in {len(own)} versions, which are kept apart: {describe_versions(own)}. "
        f"`sweep --redo {shlex.quote(name)}` replaces them, and `drop --algorithm NAME@HASH` "
        "removes one."
        for name, own in mixed_versions(runs).items()
    ]
    releases = sorted(pc.unique(runs["version"]).drop_null().to_pylist())
    if len(releases) > 1:
        notes.append(f"The runs come from several releases of distcover: {', '.join(releases)}.")
    return notes


def describe_versions(counts: dict[str | None, int]) -> str:
    return ", ".join(f"{count:,} of @{short_hash(digest)}" for digest, count in counts.items())


def short_hash(digest: str | None) -> str:
    return digest[:_SHOWN_DIGITS] if digest else "unhashed"


def pathless(algorithm: str) -> str:
    """A plug-in's name without its folders, which are no part of a run's identity."""
    return algorithm.replace("\\", "/").rpartition("/")[2] if ":" in algorithm else algorithm


def codes(runs: pa.Table, *columns: str) -> Ints:
    """A number from 0 up for each combination of these columns' values."""
    numbers = np.zeros(len(runs), np.int64)
    for column in columns:
        encoded = runs[column].combine_chunks().dictionary_encode("encode")
        combined = numbers * len(encoded.dictionary) + encoded.indices.to_numpy()
        numbers = np.unique(combined, return_inverse=True)[1]
    return numbers


def _base(row: dict[str, Any]) -> str:
    return str(row["label"] or row["algorithm"])


def _lineage(row: dict[str, Any]) -> tuple[str, ...]:
    # One command may have other arguments, and so another hash, for each problem.
    return row["problem"], _base(row), pathless(row["algorithm"])


def _marks(row: dict[str, Any], with_limit: bool) -> Iterator[str]:
    # Merged sets may use one label for two algorithms.
    yield pathless(row["algorithm"])
    for key, value in json.loads(row["options"] or "{}").items():
        # The text "1" is another option than the number.
        is_plain = not isinstance(value, str) or value[:1].isalpha()
        yield f"{key}={value if is_plain else json.dumps(value)}"
    if with_limit:
        yield "no limit" if row["time_limit"] is None else f"{row['time_limit']:,.12g} s"
