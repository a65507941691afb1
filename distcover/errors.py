"""The package's exceptions, and the wording that they share."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice
from os import PathLike

#: Where notes and warnings go.
log = logging.getLogger("distcover")

_LISTED_CHOICES = 12
_SEARCHED_CHOICES = 20_000
_QUOTED_LENGTH = 60


class DistcoverError(Exception):
    """The root of every error that distcover raises on purpose."""


class InputError(DistcoverError, ValueError):
    """Bad input or usage, shown as `file, place: cause. Fix.`"""

    def __init__(
        self,
        cause: str,
        fix: str = "",
        file: str | PathLike[str] | None = None,
        place: str | None = None,
    ) -> None:
        super().__init__(cause, fix, file, place)
        self.cause, self.fix, self.file, self.place = cause, fix, file, place

    def __str__(self) -> str:
        where = ", ".join(str(item) for item in (self.file, self.place) if item)
        text = f"{where}: {self.cause}" if where else self.cause
        return f"{text.rstrip('.')}. {self.fix}" if self.fix else text

    def within(self, file: str | PathLike[str] | None, place: str | None = None) -> "InputError":
        """The same error, with a file and a place where it had none."""
        return InputError(self.cause, self.fix, self.file or file, self.place or place)


class UnsupportedError(DistcoverError):
    """The algorithm does not handle this case of its problem."""


class InfeasibleError(DistcoverError):
    """Raised inside an algorithm that has proved that no cover exists; the text says why."""


class InvalidCoverError(DistcoverError):
    """The checker rejects a cover or its bound; the text says what is wrong."""


class InvalidCertificateError(DistcoverError):
    """The checker refuses a certificate; the text says what is wrong."""


class Caveat(str):
    """A note that can change the objective, and so is shown beside the status and on the plot."""

    __slots__ = ()


def quote(name: object) -> str:
    """A user's name or value, short and with control characters escaped."""
    text = str(name)
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def suggest(word: object, choices: Iterable[object]) -> str:
    """A sentence with the valid choices nearest to a mistyped word."""
    names = [str(choice) for choice in islice(choices, _SEARCHED_CHOICES)]
    by_lower = {name.lower(): name for name in names}
    close = get_close_matches(str(word).lower()[:_QUOTED_LENGTH], by_lower, n=3)
    if close:
        return f"Did you mean {' or '.join(quote(by_lower[name]) for name in close)}?"
    if not names:
        return "There are none to choose from."
    listed = ", ".join(quote(name) for name in names[:_LISTED_CHOICES])
    return f"Choose from {listed}{', ...' if len(names) > _LISTED_CHOICES else '.'}"


@contextmanager
def placed(file: str | PathLike[str] | None, place: str | None = None) -> Iterator[None]:
    """Give an `InputError` from within a file and a place, where it has none."""
    try:
        yield
    except InputError as error:
        raise error.within(file, place) from None
