"""Tell text that only looks Western, because it was decoded with the wrong code page."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from distcover.errors import InputError, quote
from distcover.formats.text import WESTERN

_BYTES = {letter: byte for byte, letter in enumerate(WESTERN)}
_HIGH = "".join(WESTERN[128:]).replace("\xa0", "")
# Some bytes of an East Asian code page happen to be UTF-8 for letters of these other scripts.
_OTHER = "\u0250-\u02c5\u0300-\u1fff\u2c00-\U0010ffff"
_WORD = re.compile(f"[A-Za-z{_HIGH}{_OTHER}]+")
# No Western word has these signs among its letters; other code pages have letters there.
_SIGNS = "\u201a\u0192\u201e\u2020\u2021\u02c6\u2030\u2039\u203a\u02dc¢£¤¥¦§¨¬¯±³¶\u00b8¹¼½¾¿÷"
_FOREIGN = re.compile(
    f"[{_HIGH}]{{4}}|^[{_HIGH}]{{2,}}$|[\x81\x8d\x8f\x90\x9d]|[{_HIGH}]{{3}}(?![a-z])"
    f"|[A-Za-zÀ-ÿ][{_SIGNS}\u201d][A-Za-zÀ-ÿ]|[£¯¥¼¦][a-zß-ÿ]{{2}}|[a-z]{{2}}[¹¿¾]|[a-z]Ÿ"
    f"|[{_HIGH}][{_OTHER}]|[{_OTHER}][{_HIGH}]"
)
_CANDIDATES = ("cp1251", "cp1250", "cp1253", "cp932", "gbk", "cp949", "cp850")
_SAMPLED_WORDS = 2_000


def check_western(texts: Iterable[object]) -> None:
    """Refuse names that were read as Windows-1252, but are plainly in another code page."""
    found = (word for text in map(str, texts) if not text.isascii() for word in _WORD.findall(text))
    words = set(islice((word for word in found if not word.isascii()), _SAMPLED_WORDS))
    foreign = [word for word in words if _FOREIGN.search(word)]
    letters = [word for word in words if word in _BYTES and word.isalpha()]
    foreign += letters if len(letters) > 2 else []
    if not foreign or 4 * len(foreign) < len(words):
        return
    word = max(sorted(foreign), key=len)
    readings = []
    for encoding in _CANDIDATES:
        with suppress(UnicodeError, KeyError):
            text = bytes(map(_BYTES.__getitem__, word)).decode(encoding)
            # A wrong code page tends to give signs, mixed case or half-width kana.
            is_cased = text.istitle() or text in (text.lower(), text.upper())
            if text.isalpha() and is_cased and not re.search("[\uff61-\uff9f]", text):
                readings.append(f"{encoding} gives {quote(text[:20])}")
    hint = f": {', '.join(readings[:4])}" if readings else ", such as cp1251 or cp932"
    raise InputError(
        f"it is neither UTF-8 nor Windows-1252, in which it would hold {quote(word)}",
        f"Save it as UTF-8, or name its code page with --encoding{hint}.",
    )
