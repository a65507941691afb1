"""`distcover status`."""

import json
from collections import Counter
from dataclasses import asdict
from typing import Any

from distcover.cli.console import out, printable
from distcover.cli.flags import AsJson, ResultSet
from distcover.errors import counted

_MOST_CAUSES = 10


def command(results: ResultSet, as_json: AsJson = False) -> None:
    """Count the done, failed and remaining runs, during a sweep or after it."""
    from distcover.results import open_results
    from distcover.results.methods import METHOD_COLUMNS, is_late, mixed_versions, version_notes

    opened = open_results(results)
    progress, stored = opened.progress(), opened.runs(METHOD_COLUMNS)
    runs = opened.runs([*METHOD_COLUMNS, "run_id", "message", "instance"], planned=True)
    late = int(is_late(runs).sum())
    if as_json:
        versions = {
            name: {digest or "": count for digest, count in own.items()}
            for name, own in mixed_versions(stored).items()
        }
        remarks = {key: item for key, item in (("late", late), ("versions", versions)) if item}
        print(json.dumps(asdict(progress) | remarks))
        return
    state = "running" if progress.running else "stopped" if progress.remaining else "finished"
    lines = [
        f"{opened.manifest.get('name', opened.location)}: {state}",
        f"{progress.done} done, {progress.failed} failed, {progress.remaining} remaining",
    ]
    if late:
        lines.append(f"{late} of them late: killed at the time limit, or ended well after it")
    if progress.others:
        lines.append(f"{progress.others} more stored, which the job no longer asks for")
    lines += [*version_notes(stored), *_causes(runs)]
    out.print(printable("\n".join(lines)), soft_wrap=not out.is_terminal)


def _causes(runs: Any) -> list[str]:
    import pyarrow as pa
    import pyarrow.compute as pc

    from distcover.results.methods import method_names
    from distcover.results.schema import FAILED

    failed = runs.append_column("method", method_names(runs))
    failed = failed.filter(pc.is_in(runs["status"], pa.array(FAILED)))
    causes: Counter[tuple[str, ...]] = Counter()
    first: dict[tuple[str, ...], tuple[str, str]] = {}
    columns = failed.select(["status", "problem", "method", "message", "instance", "run_id"])
    for *cause, instance, run_id in zip(*columns.to_pydict().values(), strict=True):
        causes[tuple(cause)] += 1
        first.setdefault(tuple(cause), (instance, run_id))
    lines = []
    for key, count in causes.most_common(_MOST_CAUSES):
        (status, problem, method, message), (instance, run_id) = key, first[key]
        more = f" and {counted(count - 1, 'more run')}" if count > 1 else ""
        lines.append(
            f"{status}: {problem} by {method} on {instance}{more}: {message} [run {run_id}]"
        )
    if len(causes) > _MOST_CAUSES:
        lines.append(f"and {len(causes) - _MOST_CAUSES} more causes, in the `message` column")
    return lines
