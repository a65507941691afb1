"""How a sweep looks while it runs."""

import time

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from distcover.cli.console import err, printable
from distcover.sweep.plan import Run
from distcover.sweep.session import Session, Tally, Watcher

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
            say(f"{status}: {run}: {message} [run {run.id}]")
        elif count == _MOST_FAILURES_SHOWN + 1:
            say("further failures are only counted here; `distcover status` gives their causes")


def say(text: str) -> None:
    """One line through a pipe; on a terminal, wrapped between words."""
    err.print(printable(text), soft_wrap=not err.is_terminal)


def _counts(tally: Tally) -> str:
    failed = f", {tally.failed:,} failed" if tally.failed else ""
    return f"{tally.finished:,}/{tally.wanted:,} runs{failed}"
