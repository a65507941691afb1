"""Compare a plan with the stored runs: which stay, which are done again, and what they now say."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from distcover.errors import InputError, counted, log, quote, suggest
from distcover.results.compaction import Revision
from distcover.results.methods import goes_by, pathless
from distcover.results.references import assumed_step
from distcover.results.schema import FAILED
from distcover.sweep.plan import Case, Plan, Run
from distcover.sweep.rereading import Rereading
from distcover.version import __version__


class Stored(NamedTuple):
    """What the survey reads of a row of `runs`."""

    run_id: str
    case_id: str
    problem: str
    algorithm: str
    label: str | None
    options: str
    time_limit: float | None
    seed: int
    status: str
    algorithm_hash: str | None
    version: str | None
    reference: float | None
    reference_step: float | None
    reading_version: int | None
    n: int | None

    @property
    def setting(self) -> tuple[Any, ...]:
        return self.problem, pathless(self.algorithm), self.options, self.time_limit


def check_redo(plan: Plan, names: Collection[str]) -> None:
    methods = plan.methods.all
    for name in names:
        if not any(goes_by(name, method.name, method.label) for method in methods):
            known = dict.fromkeys(method.label or method.name for method in methods)
            raise InputError(
                f"the job has no algorithm {quote(name)} to redo", suggest(name, known)
            )


class Survey:
    """Give it each planned run, and then `close` it."""

    def __init__(
        self, runs: pa.Table, retry_failed: bool, redo: Sequence[str], rereading: Rereading
    ) -> None:
        rows = map(Stored._make, zip(*(column.to_pylist() for column in runs.columns), strict=True))
        #: The stored runs that the plan has not yet named.
        self._others = {row.run_id: row for row in rows}
        self._retry_failed, self._redo, self._rereading = retry_failed, redo, rereading
        self.kept: set[str] = set()
        self.failed_before = 0
        self._dropped: list[str] = []
        self._changed: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._cases: dict[str, Case] = {}
        self._labels: defaultdict[tuple[Any, ...], set[str | None]] = defaultdict(set)
        self._redone: set[tuple[Any, ...]] = set()
        self._edited: Counter[tuple[str, str]] = Counter()
        self._releases: set[str | None] = set()

    def keeps(self, run: Run) -> bool:
        """Whether a planned run is stored, and stays."""
        case, method = run.case, run.method
        if self._cases.setdefault(case.id, case).reference is None:
            self._cases[case.id] = case
        setting = case.problem, pathless(method.name), method.options_text, method.time_limit
        self._labels[setting].add(method.label)
        if is_redone := self._is_redone(method.name, method.label):
            self._redone.add((case.id, run.seed, *setting))
        if (row := self._others.pop(run.id, None)) is None:
            return False
        is_retried = self._retry_failed and row.status in FAILED
        if is_redone or is_retried or self._is_misread(row, case):
            self._dropped.append(run.id)
            return False
        self.kept.add(run.id)
        self.failed_before += row.status in FAILED
        self._releases.add(row.version)
        if row.algorithm_hash != method.digest:
            self._edited[method.name, method.label or method.name] += 1
        if method.is_command and row.algorithm != method.name:
            self._changed["algorithm"][row.run_id] = method.name
        self._revise(row, case, [method.label])
        return True

    def close(self) -> Revision:
        """Say what the user should know, and return what must change in the stored runs."""
        left: Counter[str] = Counter()
        for row in self._others.values():
            case = self._cases.get(row.case_id)
            # A command whose arguments were edited has new ids, but is the same run to its user.
            is_replaced = (row.case_id, row.seed, *row.setting) in self._redone
            if is_replaced or (case and self._is_misread(row, case)):
                self._dropped.append(row.run_id)
                continue
            self._revise(row, case, self._labels.get(row.setting, ()))
            left[row.label or row.algorithm] += self._is_redone(row.algorithm, row.label)
        for note in (*self._version_notes(+left), *self._rereading.notes()):
            log.warning(note)
        if count := len(self._changed.get("reference", ())):
            log.info(f"the job gives another reference for {counted(count, 'stored run')}")
        return Revision(self._dropped, self._changed)

    def _is_redone(self, algorithm: str, label: str | None) -> bool:
        return any(goes_by(name, algorithm, label) for name in self._redo)

    def _is_misread(self, row: Stored, case: Case) -> bool:
        # A run that never had a graph claims nothing about it.
        return row.n is not None and self._rereading.is_outdated(case, row.reading_version or 1)

    def _revise(self, row: Stored, case: Case | None, labels: Collection[str | None]) -> None:
        if len(labels) == 1 and row.label not in labels:
            self._changed["label"][row.run_id] = next(iter(labels))
        if case is None:
            return
        step = None if row.reference is None else row.reference_step or assumed_step(row.reference)
        if (row.reference, step) != tuple(case.reference_columns.values()):
            for column, value in case.reference_columns.items():
                self._changed[column][row.run_id] = value

    def _version_notes(self, left: Counter[str]) -> Iterable[str]:
        for (name, shown), count in self._edited.items():
            word = shlex.quote(shown)
            yield (
                f"the source of {name} has changed since {counted(count, 'stored run')}, which "
                f"this sweep keeps apart from any new ones. `--redo {word}` does them again, and "
                f"`distcover drop RESULTS --algorithm {word}` removes them."
            )
        for name, count in left.items():
            yield (
                f"--redo leaves {counted(count, 'stored run')} of {name} that this sweep does not "
                "ask for; `distcover drop` removes runs."
            )
        if others := sorted(filter(None, self._releases - {__version__})):
            yield f"stored runs come from distcover {others[0]}; this is {__version__}"
