"""What the writers share: a checked destination, and a write that is all or nothing."""

import gzip
import os
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from distcover.errors import InputError, quote, suggest

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def checked_extension(path: Path, extensions: Collection[str]) -> str:
    """The extension, before any `.gz`, of a path that can be written."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if path.exists() and not path.is_file():
        raise InputError("it is a folder or a device", "Name a file.", path)
    if suffix not in extensions:
        cause = f"cannot write {quote(suffix)} files" if suffix else "it has no extension"
        raise InputError(cause, suggest(suffix, extensions), path)
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"there is no folder {quote(path.parent)}", "Create it first.", path)
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError("it may not be written", "Choose another file or folder.", path)
    return suffix


@contextmanager
def replacing(path: Path) -> Iterator[Any]:
    """A binary file that takes the path's place only once it is complete."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if path.suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    yield packed
            else:
                yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        cause = f"it cannot be written ({error.strerror or error})"
        raise InputError(cause, "Choose another file or folder.", path) from None
    except InputError as error:
        raise error.within(path) from None
    finally:
        draft.unlink(missing_ok=True)


def check_xml_text(texts: Collection[Any]) -> None:
    for text in map(str, texts):
        if _NOT_IN_XML.search(text):
            cause = f"XML cannot hold the control character in {quote(text)}"
            raise InputError(cause, "Write JSON or Parquet instead.")
