"""Find the stored runs whose instance an earlier release read wrongly."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from distcover.errors import InputError, counted
from distcover.formats import READING_VERSION
from distcover.sweep.plan import Case, ChangedError, Plan

_MOST_NAMES = 5


class Rereading:
    """Reads a case's files once, if it has runs of an older reading that were never checked."""

    def __init__(self, plan: Plan, manifest: Mapping[str, Any], may_read: bool) -> None:
        self._plan, self._may_read = plan, may_read
        known = manifest.get("readings", {})
        is_current = known.get("version") == READING_VERSION
        #: By case, the last reading version that changed it.
        self._corrected_in: dict[str, int] = dict(known["corrected_in"]) if is_current else {}
        self._outdated: Counter[str] = Counter()
        self._unchecked = 0

    def is_outdated(self, case: Case, reading_version: int) -> bool:
        if reading_version >= READING_VERSION or case.source.path is None:
            return False
        if case.id not in self._corrected_in:
            if not self._may_read:
                self._unchecked += 1
                return False
            self._corrected_in[case.id] = self._read(case)
        if is_outdated := self._corrected_in[case.id] > reading_version:
            self._outdated[case.instance.name] += 1
        return is_outdated

    def for_manifest(self) -> dict[str, Any]:
        """What spares the next sweep the reading. The rows themselves stay as they are."""
        known = {"version": READING_VERSION, "corrected_in": self._corrected_in}
        return {"readings": known} if self._corrected_in else {}

    def notes(self) -> Iterator[str]:
        if self._outdated:
            names = [*self._outdated][:_MOST_NAMES] + ["..."] * (len(self._outdated) > _MOST_NAMES)
            yield (
                f"an earlier release misread {', '.join(names)}: the reading is now corrected, or "
                f"refused. So {counted(self._outdated.total(), 'stored run')} cannot stay, and "
                "those that the job asks for are done again."
            )
        if self._unchecked:
            yield (
                f"the sweep will check that the files of {counted(self._unchecked, 'stored run')}"
                " read as they did in an earlier release, and redo the runs of any that do not"
            )

    def _read(self, case: Case) -> int:
        try:
            return self._plan.problem(case).graph.corrected_in
        except ChangedError:
            raise
        except InputError:
            return READING_VERSION
