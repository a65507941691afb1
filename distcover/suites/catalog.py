"""The catalog: each suite's instances and references, and each file's address and hash."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict, StringConstraints, ValidationError

from distcover.errors import InputError, placed, quote, suggest

_BUILT_IN = Path(__file__).with_name("catalog.yaml")
#: No part starts with a dot, so a name cannot lead out of the data folder.
FileName = Annotated[str, StringConstraints(pattern=r"^(\w[\w.+ -]*/)*\w[\w.+ -]*$")]
_FIX = "The manual's page on suites shows the keys."


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class File(_Strict):
    sha256: Annotated[str, StringConstraints(pattern="^[0-9a-fA-F]{64}$", to_lower=True)]
    #: OWNER/REPOSITORY/COMMIT/PATH, where a public copy is known.
    github: str | None = None


class Instance(BaseModel):
    """Any further key is one of a job file's instance, such as `k` or `round`."""

    model_config = ConfigDict(extra="allow", frozen=True)

    file: FileName
    #: Text, which keeps the digits that were published.
    reference: str | None = None
    kind: Literal["optimal", "best-known", "published", "upper-bound", "peer"] | None = None


class Suite(_Strict):
    about: str = ""
    credit: str = ""
    #: The problem that the references are for.
    problem: str | None = None
    #: The keys that all of its instances have.
    shared: dict[str, Any] = {}
    instances: list[Instance] = []
    #: Other suites, whose instances it has too.
    includes: list[str] = []


class Entry(_Strict):
    """An instance with all that its suite adds to it."""

    file: str
    settings: dict[str, Any]
    reference: dict[str, str]

    @property
    def named_files(self) -> dict[str, str]:
        """The files that settings such as `service: "@visits.csv"` name, by key."""
        texts = {key: value for key, value in self.settings.items() if isinstance(value, str)}
        return {key: text[1:] for key, text in texts.items() if text.startswith("@")}

    @property
    def files(self) -> list[str]:
        return [self.file, *self.named_files.values()]


class Catalog(_Strict):
    suites: dict[str, Suite] = {}
    files: dict[FileName, File] = {}

    def entries(self, name: str) -> list[Entry]:
        return [
            Entry(
                file=instance.file,
                settings=suite.shared | (instance.model_extra or {}),
                reference={suite.problem: instance.reference}
                if suite.problem and instance.reference
                else {},
            )
            for suite in self._with_included(name)
            for instance in suite.instances
        ]

    def files_of(self, name: str) -> dict[str, File]:
        return {file: self.files[file] for entry in self.entries(name) for file in entry.files}

    def is_public(self, entry: Entry) -> bool:
        return all(self.files[file].github for file in entry.files)

    def credit(self, name: str) -> str:
        return " ".join(suite.credit for suite in self._with_included(name) if suite.credit)

    def _with_included(self, name: str, within: tuple[str, ...] = ()) -> Iterator[Suite]:
        if name not in self.suites:
            raise InputError(f"there is no suite {quote(name)}", suggest(name, self.suites))
        if name in within:
            raise InputError(f"the suite {quote(name)} includes itself", "Check its `includes`.")
        yield self.suites[name]
        for other in self.suites[name].includes:
            yield from self._with_included(other, (*within, name))


def load_catalog() -> Catalog:
    """The built-in catalog. The file that `DISTCOVER_SUITES` names adds to it, and wins."""
    catalog = Catalog()
    for path in filter(None, (str(_BUILT_IN), os.environ.get("DISTCOVER_SUITES"))):
        with placed(path):
            more = _read(Path(path).expanduser())
            catalog = Catalog(suites=catalog.suites | more.suites, files=catalog.files | more.files)
            for name in more.suites:
                _check(catalog, name)
    return catalog


def _read(path: Path) -> Catalog:
    # Every value stays text, as in a job file: 1941.90 keeps its last digit, and 007 its zeros.
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        return Catalog.model_validate(yaml.load(path.read_bytes(), loader) or {})
    except OSError as error:
        fix = "Set DISTCOVER_SUITES to a file of suites, or unset it."
        raise InputError(f"it cannot be read ({error.strerror})", fix) from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"this is not YAML: {getattr(error, 'problem', None) or 'it is no text'}"
        raise InputError(cause, _FIX, place=mark and f"line {mark.line + 1}") from None
    except ValidationError as error:
        first = error.errors()[0]
        place = " > ".join(map(str, first["loc"]))
        raise InputError(first["msg"].lower(), _FIX, place=place) from None


def _check(catalog: Catalog, name: str) -> None:
    suite, place = catalog.suites[name], f"suites > {name}"
    if not (entries := catalog.entries(name)):
        raise InputError("it has no instances", _FIX, place=place)
    if not suite.problem and any(instance.reference for instance in suite.instances):
        raise InputError("it has references but no problem", "Add `problem:`.", place=place)
    for file in (file for entry in entries for file in entry.files if file not in catalog.files):
        raise InputError(f"{quote(file)} has no hash", "Add it under `files`.", place=place)
