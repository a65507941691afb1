"""How a sweep looks while it runs, and the table that closes it."""

import time
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from rich import box
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from distcover.cli.console import err, out, percent, printable
from distcover.results import Results
from distcover.results.schema import FAILED
from distcover.sweep.plan import Run
from distcover.sweep.session import Session, Tally, Watcher

_MEANS = ("objective", "lower_bound", "gap", "seconds")
_MOST_FAILURES_SHOWN = 100


class Display(Watcher):
    """A bar on a terminal; through a pipe, plain lines at lengthening intervals."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._began = time.monotonic()
        self._next_line = 10.0
        self._bar = Progress(
            BarColumn(bar_width=None),
            TextColumn("{task.description}", markup=False),
            TimeElapsedColumn(),
            console=err,
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
        )

    def __enter__(self) -> "Display":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def began(self, tally: Tally) -> None:
        say(self._session.headline())
        if tally.wanted and err.is_terminal:
            self._task = self._bar.add_task(_counts(tally), total=tally.wanted)
            self._bar.start()

    def advanced(self, tally: Tally) -> None:
        seconds = time.monotonic() - self._began
        if self._bar.live.is_started:
            self._bar.update(self._task, completed=tally.finished, description=_counts(tally))
        elif seconds >= self._next_line and tally.remaining:
            self._next_line = seconds + min(seconds, 600)
            say(f"{_counts(tally)} after {seconds:,.0f} s")
        if not tally.remaining:
            say(f"{_counts(tally)} in {seconds:,.1f} s")

    def failed(self, run: Run, status: str, message: str) -> None:
        count = self._session.tally.failed
        if count <= _MOST_FAILURES_SHOWN:
            say(f"{status}: {run}: {message}")
        elif count == _MOST_FAILURES_SHOWN + 1:
            say("further failures are only counted here; `distcover status` gives their causes")


def say(text: str) -> None:
    """One line through a pipe; on a terminal, wrapped between words."""
    err.print(printable(text), soft_wrap=not err.is_terminal)


def print_summary(results: Results) -> None:
    """Means over the runs that have a cover, by problem and algorithm."""
    runs = results.runs(["problem", "algorithm", "status", *_MEANS], planned=True)
    has_cover = pc.is_valid(runs["objective"])
    columns = {name: pc.if_else(has_cover, runs[name], None) for name in _MEANS}
    columns |= {"problem": runs["problem"], "algorithm": runs["algorithm"], "covers": has_cover}
    columns["failed"] = pc.is_in(runs["status"], pa.array(FAILED))
    columns["skipped"] = pc.equal(runs["status"], "skipped")
    groups = pa.table(columns).group_by(["problem", "algorithm"], use_threads=False)
    counts = [("covers", "count"), ("covers", "sum"), ("failed", "sum"), ("skipped", "sum")]
    rows = groups.aggregate([*counts, *((name, "mean") for name in _MEANS)]).to_pylist()

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for header in ("problem", "algorithm"):
        table.add_column(header, overflow="fold")
    mishaps = [name for name in ("failed", "skipped") if any(row[f"{name}_sum"] for row in rows)]
    for header in ("covers", *mishaps, "objective", "bound", "gap", "seconds"):
        table.add_column(header, justify="right", no_wrap=True)
    for row in sorted(rows, key=lambda row: (row["problem"], row["algorithm"])):
        table.add_row(*_cells(row, mishaps))
    if rows:
        out.print(table)


def _cells(row: dict[str, Any], mishaps: list[str]) -> list[str]:
    objective, bound, gap, seconds = (row[f"{name}_mean"] for name in _MEANS)
    return [
        row["problem"],
        printable(row["algorithm"]),
        f"{row['covers_sum']}/{row['covers_count']}",
        *(str(row[f"{name}_sum"]) for name in mishaps),
        *("-" if value is None else f"{value:.6g}" for value in (objective, bound)),
        percent(gap),
        "-" if seconds is None else f"{seconds:.3f}",
    ]


def _counts(tally: Tally) -> str:
    failed = f", {tally.failed:,} failed" if tally.failed else ""
    return f"{tally.finished:,}/{tally.wanted:,} runs{failed}"
