"""The folder that holds the suites' files, and a suite's instances in it."""

import hashlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from distcover.errors import InputError, counted, log, quote

if TYPE_CHECKING:
    from distcover.suites.catalog import Catalog, Entry


def data_folder() -> Path:
    """The folder that `DISTCOVER_DATA` names, or else distcover's in the user's cache.

    >>> from distcover.suites import data_folder
    >>> data_folder().is_absolute()
    True
    """
    if named := os.environ.get("DISTCOVER_DATA"):
        return Path(named).expanduser().absolute()
    import pooch

    return Path(pooch.os_cache("distcover"), "data")


def has_hash(path: Path, sha256: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == sha256


def suite_instances(name: str) -> list[dict[str, Any]]:
    """A suite's instances, each as the mapping that a job file's `instances` would hold.

    Each has an absolute `path`, its parameters and read options, and `reference: {PROBLEM: VALUE}`.
    Values are text, so a reference keeps its published digits. Nothing is downloaded. A file that
    `fetch` could bring must be there, and every file must have its hash. An instance that has no
    public address is left out where its file is missing, with a note.

    >>> from distcover import InputError
    >>> from distcover.suites import suite_instances
    >>> try:
    ...     instances = suite_instances("stiener")
    ... except InputError as error:
    ...     print(error)
    there is no suite 'stiener'. Did you mean 'steiner'?
    """
    from distcover.suites.catalog import load_catalog

    folder = data_folder()
    present, absent = sorted_entries(load_catalog(), name, folder)
    if absent:
        log.warning(left_out(name, present, absent, folder))
    return [
        {"path": str(folder / entry.file)}
        | entry.settings
        | {key: f"@{folder / file}" for key, file in entry.named_files.items()}
        | ({"reference": entry.reference} if entry.reference else {})
        for entry in present
    ]


def sorted_entries(
    catalog: "Catalog", name: str, folder: Path
) -> tuple[list["Entry"], list["Entry"]]:
    """The instances that the folder holds, and those that it lacks and nobody can download."""
    files, fetch = catalog.files_of(name), f"Run `distcover fetch {name}`"
    missing = {file for file in files if not (folder / file).exists()}
    if wanted := [file for file in missing if files[file].github]:
        cause = f"the suite {quote(name)} lacks {counted(len(wanted), 'file')} in {folder}"
        raise InputError(cause, f"{fetch}, or set DISTCOVER_DATA to a folder that has them.")
    for file in sorted(files.keys() - missing):
        # A reference beside other bytes than its own would mislead.
        if not has_hash(folder / file, files[file].sha256):
            fix = f"{fetch} to replace it." if files[file].github else "Restore or remove it."
            cause = f"it is not the file of the suite {quote(name)}: its SHA-256 differs"
            raise InputError(cause, fix, folder / file)
    entries = catalog.entries(name)
    if not (present := [entry for entry in entries if missing.isdisjoint(entry.files)]):
        cause = f"the files of the suite {quote(name)} have no public address, and are not in "
        fix = f"Set DISTCOVER_DATA to a folder that has {min(missing)} and the others."
        raise InputError(f"{cause}{folder}", fix)
    return present, [entry for entry in entries if not missing.isdisjoint(entry.files)]


def left_out(name: str, present: list["Entry"], absent: list["Entry"], folder: Path) -> str:
    files = ", ".join(dict.fromkeys(entry.file for entry in absent))
    return (
        f"the suite {name} has {len(present)} of its {len(present) + len(absent)} instances; "
        f"these files have no public address and are not in {folder}: {files}"
    )
