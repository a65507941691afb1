"""Certificate files: JSON, packed or not, within a size limit."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from distcover.basics.size_limits import MAX_CERTIFICATE_BYTES
from distcover.errors import InputError, placed
from distcover.formats.saving import checked_extension, replacing
from distcover.formats.text import read_bytes, to_utf8

_FIX = "Give a file as `distcover solve --certificate` writes it."


def read_certificate(path: str | PathLike[str]) -> Any:
    """The object in a certificate file. Only the checker says whether it proves anything."""
    with placed(path):
        data = read_bytes(Path(path))
        _check_size(len(data), _FIX)
        try:
            return json.loads(to_utf8(data, note=lambda _: None))
        except json.JSONDecodeError as error:
            raise InputError(f"not JSON: {error.msg}", _FIX, place=f"line {error.lineno}") from None
        except (RecursionError, ValueError):
            raise InputError("it is nested too deeply, or a number is too long", _FIX) from None


def check_certificate_path(path: str | PathLike[str]) -> None:
    checked_extension(Path(path), (".json",))


def certificate_text(certificate: Mapping[str, Any]) -> str:
    text = json.dumps(certificate, separators=(",", ":"), allow_nan=False)
    _check_size(len(text), "Use a smaller instance or a shorter time limit.")
    return text


def write_certificate(certificate: Mapping[str, Any], path: str | PathLike[str]) -> None:
    check_certificate_path(path)
    with replacing(Path(path)) as file:
        file.write(certificate_text(certificate).encode() + b"\n")


def _check_size(size: int, fix: str) -> None:
    if size > MAX_CERTIFICATE_BYTES:
        cause = f"the certificate is larger than the limit of {MAX_CERTIFICATE_BYTES:,} bytes"
        raise InputError(cause, fix)
