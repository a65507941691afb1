"""Wait for an object store that is down, and explain a store that cannot be used."""

import errno
import os
import re
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from distcover.errors import DistcoverError, log
from distcover.results.folder import Folder

Value = TypeVar("Value")

PATIENCE_SECONDS = 1800.0
_LONGEST_PAUSE = 15.0
# Arrow raises one class for every fault of a store, so only its text tells them apart.
_REFUSED = re.compile(
    r"ACCESS_DENIED|NO_SUCH_BUCKET|INVALID_ACCESS_KEY|SIGNATURE_DOES_NOT|ExpiredToken|Quota"
    r"|PERMISSION_DENIED|UNAUTHENTICATED|Authenticat|Authoriz|HTTP status 4(?!08|29)"
)
_BUSY = re.compile(r"SERVICE_UNAVAILABLE|SLOW_DOWN|INTERNAL_FAILURE|ServerBusy|HTTP status 5")


class StorageError(DistcoverError):
    """The result set cannot be written. What it already holds is intact."""


class Patience:
    """Repeats steps that are safe to repeat, for as long as a store may just be down."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        #: Until the store has answered once, silence more likely means a wrong address.
        self._has_answered = False
        self._ended = threading.Event()

    def end(self) -> None:
        """From now on, in any thread, a step that fails is not repeated."""
        self._ended.set()

    def __call__(self, step: Callable[[], Value]) -> Value:
        began, pause = None, 0.5
        while True:
            try:
                value = step()
            except OSError as error:
                if not self._may_pass(error):
                    raise self._explained(error) from None
                if began is None:
                    began = time.monotonic()
                    log.warning(
                        f"{self._folder.name} does not answer: {self._cause(error)}. "
                        f"Trying again for up to {PATIENCE_SECONDS / 60:g} minutes."
                    )
                if time.monotonic() - began > PATIENCE_SECONDS or self._ended.wait(pause):
                    raise self._explained(error) from None
                pause = min(2 * pause, _LONGEST_PAUSE)
            else:
                if began is not None:
                    log.warning(f"{self._folder.name} answers again")
                self._has_answered = True
                return value

    def _may_pass(self, error: OSError) -> bool:
        if self._folder.is_local or self._ended.is_set() or error.errno:
            return False
        if self._has_answered:
            return not _REFUSED.search(str(error))
        return bool(_BUSY.search(str(error)))

    def _cause(self, error: OSError) -> str:
        cause = os.strerror(error.errno) if error.errno else str(error)
        return self._folder.scrubbed(cause).rstrip(". ")

    def _explained(self, error: OSError) -> StorageError:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        fix = "Free some space" if full else "Mend that, or choose another place with --out"
        return StorageError(
            f"{self._folder.name}: cannot store results: {'the disk is full; ' * full}"
            f"{self._cause(error)}. Runs already stored are intact. {fix}; the same command then "
            "goes on from there."
        )
