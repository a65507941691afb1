"""Fetching suites. This is the only module of distcover that downloads anything."""

import logging
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote as escaped
from urllib.parse import urlsplit

from distcover.errors import DistcoverError, InputError, log
from distcover.suites.folder import data_folder, has_hash, left_out, sorted_entries

if TYPE_CHECKING:
    from distcover.suites.catalog import Catalog, File

GITHUB = "https://raw.githubusercontent.com"
#: How long a server may stay silent.
TIMEOUT_SECONDS = 30.0
_OTHER_SOURCE = "or set DISTCOVER_MIRROR to another server."


class Fetched(NamedTuple):
    suite: str
    instances: int
    #: How many files were downloaded now; the others were there.
    downloaded: int
    credit: str


class _UnreachableError(InputError):
    """The server does not answer, so its other files need not be tried."""


class _NotServedError(DistcoverError):
    """The server's final word. Pooch would try an `InputError` again, as it is a `ValueError`."""


def fetch(*suites: str, on_fetched: Callable[[Fetched], object] | None = None) -> Path:
    """Download the suites' files that the data folder lacks, check them, and return the folder.

    Without names it takes every suite that has public files. `on_fetched` hears of each complete
    suite. A suite that fails does not stop the others; the `InputError` comes at the end.

    >>> from distcover import InputError
    >>> from distcover.suites import fetch
    >>> try:
    ...     folder = fetch("set-covers")
    ... except InputError as error:
    ...     print(error)
    there is no suite 'set-covers'. Did you mean 'set-cover'?
    """
    from distcover.suites.catalog import load_catalog

    catalog, folder, mirror = load_catalog(), data_folder(), _mirror()
    public = [name for name in catalog.suites if any(map(catalog.is_public, catalog.entries(name)))]
    # A mistyped name stops everything before the first download.
    wanted = {name: catalog.files_of(name) for name in suites or public}
    failures: dict[str, InputError] = {}
    for name, files in wanted.items():
        try:
            downloaded = sum(_bring(folder, *item, mirror) for item in files.items())
            fetched = _survey(catalog, name, folder, downloaded)
        except _UnreachableError:
            raise
        except InputError as error:
            failures[name] = error
        else:
            if on_fetched:
                on_fetched(fetched)
    if len(failures) > 1:
        raise InputError("\n".join(f"{name}: {error}" for name, error in failures.items()))
    if failures:
        raise failures.popitem()[1]
    return folder


def _survey(catalog: "Catalog", name: str, folder: Path, downloaded: int) -> Fetched:
    present, absent = sorted_entries(catalog, name, folder)
    if absent:
        log.warning(left_out(name, present, absent, folder))
    return Fetched(name, len(present), downloaded, catalog.credit(name))


def _mirror() -> str | None:
    mirror = os.environ.get("DISTCOVER_MIRROR", "").strip().rstrip("/")
    if mirror and not re.fullmatch(
        r"(?i)https?://([^/\s]*@)?(\[[\w:]+\]|[\w.-]+)(:\d+)?(/[^?#]*)?", mirror
    ):
        fix = "Give one such as https://example.org/data, or name a folder in DISTCOVER_DATA."
        raise InputError("DISTCOVER_MIRROR is not the address of a web server's folder", fix)
    return mirror or None


def _bring(folder: Path, name: str, file: "File", mirror: str | None) -> bool:
    """Whether the file was downloaded now."""
    target = folder / name
    if has_hash(target, file.sha256):
        return False
    # A mirror serves either a copy of the data folder, or GitHub's own paths.
    paths = [name] * bool(mirror) + [file.github or ""] * bool(file.github)
    refusals = []
    # The data folder sees nothing of a download until it is whole and checked.
    with tempfile.TemporaryDirectory(prefix="distcover-fetch-") as scratch:
        for path in paths:
            try:
                copy = _download(f"{mirror or GITHUB}/{escaped(path)}", name, file.sha256, scratch)
            except _NotServedError as refusal:
                refusals.append(str(refusal))
            else:
                _install(copy, target)
                return True
    if file.github:
        raise InputError("; ".join(refusals), f"Try again later, {_OTHER_SOURCE}", name)
    return False


def _download(url: str, name: str, sha256: str, scratch: str) -> Path:
    import pooch
    import requests

    shown = _without_login(url)

    def downloader(*arguments: Any) -> None:
        try:
            pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=2**16)(*arguments)
        except requests.HTTPError as error:
            if error.response is not None and error.response.status_code < 500:
                raise _NotServedError(f"{shown} answers {error.response.status_code}") from None
            raise

    # Pooch's own messages would show a login in the address.
    pooch.get_logger().setLevel(logging.WARNING)
    store = pooch.Pooch(Path(scratch), "", {"file": sha256}, {"file": url}, retry_if_failed=1)
    fix = f"Nothing of it was kept. Try again, {_OTHER_SOURCE}"
    try:
        return Path(store.fetch("file", downloader=downloader))
    except requests.HTTPError as error:
        cause = f"{shown} answers {getattr(error.response, 'status_code', 'with an error')}"
    except (requests.ConnectionError, requests.Timeout) as error:
        cause = f"there is no answer from {shown} ({_reason(error)})"
        raise _UnreachableError(cause, f"Check the network, {_OTHER_SOURCE}", name) from None
    except requests.exceptions.ChunkedEncodingError:
        cause = f"the download from {shown} was cut short"
    except requests.RequestException as error:
        cause = f"the download from {shown} failed ({type(error).__name__})"
    except ValueError:
        cause = f"{shown} gave a cut or different file: its SHA-256 hash is not {sha256[:12]}..."
    raise InputError(cause, fix, name)


def _without_login(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def _reason(error: BaseException) -> str:
    """The system's own words, from the bottom of the layers that `requests` wraps around them."""
    while deeper := error.__cause__ or error.__context__:
        error = deeper
    return str(getattr(error, "strerror", None) or error)


def _install(copy: Path, target: Path) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            shutil.copyfile(copy, draft)
            # The cache is distcover's, but a file in the user's own folder may be their work.
            if target.exists() and os.environ.get("DISTCOVER_DATA"):
                names = (target.with_name(f"{target.name}.old{n or ''}") for n in count())
                kept = target.rename(next(name for name in names if not name.exists()))
                log.warning(f"{target} had other content, which is now in {kept.name}")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        fix = "Set DISTCOVER_DATA to a folder that you may write."
        raise InputError(f"it cannot be written ({error.strerror})", fix, target) from None
