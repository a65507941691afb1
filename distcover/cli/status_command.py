"""`distcover status`."""

import json
from collections import Counter
from dataclasses import asdict

from distcover.cli.console import out, printable
from distcover.cli.flags import AsJson, ResultSet

_MOST_CAUSES = 10


def command(results: ResultSet, as_json: AsJson = False) -> None:
    """Count the done, failed and remaining runs, during a sweep or after it."""
    from distcover.results import open_results
    from distcover.results.schema import FAILED

    opened = open_results(results)
    progress = opened.progress()
    if as_json:
        print(json.dumps(asdict(progress)))
        return
    state = "running" if progress.running else "stopped" if progress.remaining else "finished"
    lines = [
        f"{opened.manifest.get('name', opened.location)}: {state}",
        f"{progress.done} done, {progress.failed} failed, {progress.remaining} remaining",
    ]
    if progress.others:
        lines.append(f"{progress.others} more stored, which the job no longer asks for")
    if progress.failed:
        runs = opened.runs(["status", "problem", "algorithm", "message", "instance"], planned=True)
        causes: Counter[tuple[str, ...]] = Counter()
        first: dict[tuple[str, ...], str] = {}
        for *cause, instance in zip(*runs.to_pydict().values(), strict=True):
            if cause[0] in FAILED:
                causes[tuple(cause)] += 1
                first.setdefault(tuple(cause), instance)
        for key, count in causes.most_common(_MOST_CAUSES):
            status, problem, algorithm, message = key
            more = f" and {count - 1} more runs" if count > 1 else ""
            lines.append(f"{status}: {problem} by {algorithm} on {first[key]}{more}: {message}")
        if len(causes) > _MOST_CAUSES:
            lines.append(f"and {len(causes) - _MOST_CAUSES} more causes, in the `message` column")
    out.print(printable("\n".join(lines)), soft_wrap=not out.is_terminal)
