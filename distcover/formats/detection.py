"""How a file's format is recognised."""

import re

from distcover.errors import InputError
from distcover.formats.catalog import FORMATS, Format
from distcover.formats.floor import is_array
from distcover.formats.osm import is_osm
from distcover.formats.pictures import is_picture
from distcover.formats.source import Source, extension
from distcover.formats.tabular import is_binary_table

_HEAD_BYTES = 1 << 16


def detect_format(source: Source) -> Format:
    """The content decides where it can, and the extension otherwise."""
    if is_picture(source):
        return FORMATS["picture"]
    suffix = extension(source.path)
    if is_array(source) or (source.free is not None and suffix not in FORMATS["ros"].extensions):
        return FORMATS["floor"]
    if is_binary_table(source):
        return FORMATS["table"]
    if is_osm(source):
        return FORMATS["osm"]
    head = source.data[:_HEAD_BYTES]
    if not head.strip() and not source.data.strip():
        raise InputError("the file is empty", "Check that it was saved.")
    for item in FORMATS.values():
        if item.signature and re.match(item.signature, head, re.IGNORECASE | re.MULTILINE):
            return item
    if suffix != ".scp" and _looks_like_set_cover(head):
        cause = "it starts like an OR-Library set cover instance"
        raise InputError(cause, "Give --format orlib-scp, or --format edges.", place="line 1")
    return next((item for item in FORMATS.values() if suffix in item.extensions), FORMATS["table"])


def _looks_like_set_cover(head: bytes) -> bool:
    return bool(re.match(rb"\s*+\d+ +\d+ *\n *(?:\d+ +){9}", head))
