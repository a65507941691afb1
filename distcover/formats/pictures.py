"""Pictures of floors, in which light pixels are free."""

import io
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from distcover.basics.arrays import Flags, floats
from distcover.basics.floor import FREE, UNKNOWN, WALL, Pixels
from distcover.basics.size_limits import MAX_PIXELS
from distcover.conversion.floors import floor_fields, floor_pixels
from distcover.conversion.reading import Fields, Reading
from distcover.errors import InputError, counted, quote
from distcover.formats.catalog import PICTURE_EXTENSIONS
from distcover.formats.source import Source, beside, extension, unpacked_name

#: The shares of black up to which a pixel is free, and from which it is a wall, as ROS saves them.
FREE_UP_TO, WALL_FROM = 0.196, 0.65

_DECODERS = ("PNG", "PPM", "BMP", "JPEG")
_SIGNATURE = re.compile(
    rb"\x89PNG\r\n|\xff\xd8\xff|BM(?s:.{4})\0{4}|P[1-6]\r?\n(?:\s*+#.*+)*+\s*+\d+\s+\d+\s"
)
_SMALLER = "Crop it, or save it at a coarser resolution."


class Picture(NamedTuple):
    #: From 0 for black to 255 for white.
    greys: Pixels
    #: The pixels that are not quite opaque, if the picture can have any.
    clear: Flags | None


def is_picture(source: Source) -> bool:
    """An edge list may start with P1 too, so a PGM that runs on after its mark needs its name."""
    is_named = extension(source.path) in PICTURE_EXTENSIONS
    return bool(_SIGNATURE.match(source.raw) or (is_named and re.match(rb"P[1-6]\s", source.raw)))


def read_picture(source: Source) -> Fields:
    reading, picture = source.reading, decode(source.raw, source.reading)
    if picture.greys.max() == 1:
        # An array of zeros and ones was saved as it stood, and looks all black.
        pixels = floor_pixels(floats(picture.greys), source.free, lambda row: f"row {row}")
    elif source.free in (None, 0, 1, 255):
        pixels = by_threshold(darkness(negate=source.free == 0))[picture.greys]
    else:
        fix = "Give --free 0 if dark pixels are free; otherwise light ones are."
        raise InputError(f"free cannot be {source.free:g} for a picture", fix)
    if picture.clear is not None:
        pixels[picture.clear] = UNKNOWN
    if unknown := int(np.count_nonzero(pixels == UNKNOWN)):
        reading.note(f"grey or transparent is unknown, and not free: {counted(unknown, 'pixel')}")
    stem = unpacked_name(source.path).rpartition(".")[0]
    for path in beside(source.path, f"{stem}.yaml"):
        reading.caveat(f"{quote(path.name)} is unused; give it instead for a ROS map's own frame")
    if source.scale.cell_size is source.scale.resolution is None:
        reading.note("each pixel is one cell; --resolution and --cell-size give both in metres")
    return floor_fields(pixels, reading, source.scale)


def darkness(negate: bool) -> Any:
    """Of each grey, from 0 to 1. It is in single precision, so that a tie falls as in Nav2."""
    lightness = np.arange(256, dtype=np.float32) / np.float32(255)
    return lightness if negate else 1 - lightness


def by_threshold(shares: Any, free: float = FREE_UP_TO, wall: float = WALL_FROM) -> Pixels:
    return np.select([shares <= free, shares >= wall], [FREE, WALL], UNKNOWN)


def decode(data: bytes, reading: Reading) -> Picture:
    """Only the header is read before the size is known to be within the limit."""
    from PIL import Image, UnidentifiedImageError

    limit = f"the limit of {MAX_PIXELS:,} pixels"
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data), formats=_DECODERS)
            if image.width * image.height > MAX_PIXELS:
                cause = f"a picture of {image.width:,} by {image.height:,} is over {limit}"
                raise InputError(cause, _SMALLER)
            if getattr(image, "n_frames", 1) > 1:
                reading.note("all frames of the picture but the first are unused")
            return _greys(image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"the picture is far over {limit}", _SMALLER) from None
    except UnidentifiedImageError:
        raise InputError("it is no PGM, PNG, BMP or JPEG picture", "Save it as one.") from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError("the picture is damaged or cut short", "Save or copy it again.") from None


def _greys(image: Any) -> Picture:
    if image.mode.startswith("I"):
        # Pillow would clip 16 bits to 8, and not scale them.
        levels, key = np.asarray(image, np.int32), image.info.get("transparency")
        clear = None if key is None else levels == key
        return Picture(((levels + 128) // 257).astype(np.uint8), clear)
    if not image.has_transparency_data:
        return Picture(np.asarray(image.convert("L")), None)
    image = image.convert("RGBA")
    return Picture(np.asarray(image.convert("L")), np.asarray(image.getchannel("A")) < 255)
