"""The one place where files are opened, unpacked and decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from distcover.basics.size_limits import MAX_BYTES, check_unpacked
from distcover.errors import InputError, placed, quote, suggest

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")

_PIECE = 1 << 24
_PACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY&SY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,99}?encoding=["']([\w.-]+)""")
#: The Windows code pages, the Western one first.
CODE_PAGES = (*(f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1257, 932, 949, 950)), "gbk")
# Five bytes have no letter in Windows-1252; they keep their number, so names stay apart.
WESTERN = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]
_ESCAPED_TO_WESTERN = {0xDC00 + byte: WESTERN[byte] for byte in range(128, 256)}


def read_text(path: str | PathLike[str], encoding: str | None = None) -> str:
    """A file's text with `\\n` line ends, however it was packed and encoded."""
    with placed(path):
        return to_utf8(read_bytes(Path(path)), encoding).decode()


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            check_unpacked(size, MAX_BYTES)
            # A pipe or a device reports no size, and may never end.
            data = file.read() if size else _drain(file, MAX_BYTES)
    except FileNotFoundError:
        raise InputError("there is no such file", _nearest_file(path)) from None
    except IsADirectoryError:
        raise InputError("it is a folder", "Name a file in it.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be read ({reason})", "Check the path.") from None
    for magic, unpack in _PACKERS.items():
        if data.startswith(magic):
            try:
                return _drain(unpack(io.BytesIO(data)), len(data))
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                cause = "the packed file is damaged or cut short"
                raise InputError(cause, "Pack or download it again.") from None
    return data


def _drain(stream: Any, packed: int) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        check_unpacked(content.tell() + len(piece), packed)
        content.write(piece)
    return content.getvalue()


def _nearest_file(path: Path) -> str:
    with suppress(OSError):
        hint = suggest(path.name, (item.name for item in path.parent.iterdir()))
        if hint.startswith("Did"):
            return hint
    return "Check the path."


def to_utf8(
    data: bytes, encoding: str | None = None, note: Callable[[str], None] | None = None
) -> bytes:
    """Valid UTF-8 with `\\n` line ends, accents joined to their letters, and no byte-order mark."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        marked = "utf-8"
    if chosen := marked or encoding or _unmarked_utf16(data):
        data = _recoded(data, chosen)
    elif not data.isascii() and not is_utf8(data):
        data = _recoded_legacy(data, note)
    if not data.isascii():
        # Files joined end to end have a mark at the start of each.
        data = unicodedata.normalize("NFC", data.decode().replace("\ufeff", "")).encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data:
        fix = "Save it as CSV or xlsx, or unpack it first."
        raise InputError("it is not a text file", fix, place=line_at(data, data.index(b"\0")))
    return data


def line_at(data: bytes, offset: int) -> str:
    line = data.count(b"\n", 0, offset) + 1
    return f"line {line}"


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4 or min(even, odd) > len(head) // 40:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _recoded_legacy(data: bytes, note: Callable[[str], None] | None) -> bytes:
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _recoded(data, declared[1].decode())
    text = data.decode(errors="surrogateescape")
    stray = len(data) - len(text.encode(errors="ignore"))
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    if note:
        what = f"{stray} of its bytes are" if sound >= stray else "it is"
        note(f"the file is not UTF-8, so {what} read as Windows-1252; --encoding names another")
    if sound >= stray:
        return text.translate(_ESCAPED_TO_WESTERN).encode()
    return data.decode("latin-1").translate(WESTERN).encode()


def _recoded(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        raise InputError(
            f"it is not valid {encoding}",
            "Save it as UTF-8, or name its encoding with --encoding.",
            place=line_at(data, getattr(error, "start", 0)),
        ) from None
    except (LookupError, ValueError):
        cause = f"there is no encoding {quote(encoding)}"
        raise InputError(cause, suggest(encoding, ["utf-8", "utf-16", *CODE_PAGES])) from None
