"""The table that closes a sweep. A row holds one method on one setting of the parameters."""

import json
import os
from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from rich import box
from rich.table import Table

from distcover.cli.console import out, percent, printable
from distcover.results.methods import METHOD_COLUMNS, codes, is_late, method_names
from distcover.results.references import REFERENCE_COLUMNS, reaches_reference
from distcover.results.schema import FAILED

_MEANS = ("objective", "lower_bound", "gap", "seconds")
SUMMARY_COLUMNS = list(
    dict.fromkeys([*METHOD_COLUMNS, *REFERENCE_COLUMNS, *_MEANS, "k", "description"])
)
_MISHAPS = ("failed", "late", "skipped")
_LONGEST_VALUE = 24


def print_summary(runs: pa.Table) -> str:
    """Print the means over the runs that have a cover in time, and return what they are of."""
    has_cover = np.asarray(pc.is_valid(runs["objective"]))
    late = has_cover & is_late(runs)
    counts = {
        "runs": np.ones(len(runs), bool),
        "covers": has_cover & ~late,
        "failed": pc.is_in(runs["status"], pa.array(FAILED)),
        "late": late,
        "skipped": pc.equal(runs["status"], "skipped"),
        "references": pc.is_valid(runs["reference"]),
        "reached": reaches_reference(runs) & ~late,
    }
    settings, setting = _settings(runs)
    keys = {"problem": runs["problem"], "setting": setting, "algorithm": method_names(runs)}
    means = {name: pc.if_else(counts["covers"], runs[name], None) for name in _MEANS}
    groups = pa.table(keys | counts | means).group_by(list(keys), use_threads=False)
    totals = [*((name, "sum") for name in counts), *((name, "mean") for name in means)]
    rows = groups.aggregate(totals).sort_by([(key, "ascending") for key in keys]).to_pylist()

    # A column that would say nothing is left out.
    idle = {name for name in _MISHAPS if not any(row[f"{name}_sum"] for row in rows)}
    idle |= {"case"} if not any(settings) else set()
    idle |= {"reached"} if not any(row["references_sum"] for row in rows) else set()
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for row in rows:
        cells = _cells(row, settings[row["setting"]])
        shown = {header: printable(cell) for header, cell in cells.items() if header not in idle}
        for header in () if table.columns else shown:
            if header in ("problem", "case", "algorithm"):
                table.add_column(header, overflow="fold")
            else:
                table.add_column(header, justify="right", no_wrap=True)
        table.add_row(*shown.values())
    if rows:
        out.print(table)
    remark = ", but not the late ones, which overran their time limit" * ("late" not in idle)
    return f"Means over the runs with a cover{remark}."


def _cells(row: dict[str, Any], setting: str) -> dict[str, str]:
    objective, bound, gap, seconds = (row[f"{name}_mean"] for name in _MEANS)
    known = row["references_sum"]
    return {
        "problem": row["problem"],
        "case": setting,
        "algorithm": row["algorithm"],
        "covers": f"{row['covers_sum']}/{row['runs_sum']}",
        **{name: str(row[f"{name}_sum"]) for name in _MISHAPS},
        "reached": f"{row['reached_sum']}/{known}" if known else "-",
        "objective": "-" if objective is None else f"{objective:.6g}",
        "bound": "-" if bound is None else f"{bound:.6g}",
        "gap": percent(gap),
        "seconds": "-" if seconds is None else f"{seconds:.3f}",
    }


def _settings(runs: pa.Table) -> tuple[list[str], Any]:
    """The settings in order, and each run's: k, and whatever else one instance has several of.

    What only differs from instance to instance, as roots do, is part of the instance.
    """
    case = codes(runs, "case_id")
    firsts = runs.select(["problem", "k", "description"]).take(
        np.unique(case, return_index=True)[1]
    )
    given = []
    seen: defaultdict[tuple[str, ...], list[dict[str, Any]]] = defaultdict(list)
    for row in firsts.to_pylist():
        about = json.loads(row["description"])
        given.append(values := about["read"] | about["parameters"])
        values["k"] = row["k"] or values.get("k")
        seen[row["problem"], about["path"], str(about["generate"])].append(values)
        seen[row["problem"],].append({"k": values["k"]})
    swept: defaultdict[str, set[str]] = defaultdict(set)
    for (problem, *_), own in seen.items():
        keys = {key for values in own for key in values}
        swept[problem] |= {key for key in keys if any(v.get(key) != own[0].get(key) for v in own)}
    settings = [
        tuple(_mark(key, values.get(key)) for key in sorted(swept[problem]))
        for problem, values in zip(firsts["problem"].to_pylist(), given, strict=True)
    ]
    places = {setting: place for place, setting in enumerate(sorted(set(settings)))}
    texts = [", ".join(mark[-1] for mark in setting if mark[-1]) for setting in places]
    return texts, np.array([places[setting] for setting in settings], int)[case]


def _mark(key: str, value: Any) -> tuple[float, str, str]:
    """What a value sorts by, and its text."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value, "", f"{key}={value:.12g}"
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    text = "@" + os.path.basename(text) if text.startswith("@") else text
    text = text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
    return 0, repr(value), "" if value is None else f"{key}={text}"
