"""One file being read."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from distcover.conversion.floor_scale import Scale
from distcover.conversion.reading import Reading
from distcover.formats.text import PACKED_SUFFIXES, read_bytes, to_utf8


@dataclass
class Source:
    path: Path
    reading: Reading = field(default_factory=Reading)
    encoding: str | None = None
    #: Whether to round distances where the format says so.
    round: bool = True
    #: The sheet of a workbook, and the value of a floor's free cells.
    sheet: str | None = None
    free: float | None = None
    #: Set once the text has been read as Windows-1252 for want of better knowledge.
    is_assumed_western: bool = False
    #: Who uses a street map: `car`, `bike` or `foot`.
    travel: str | None = None
    #: The size of a floor's cells and pixels.
    scale: Scale = field(default_factory=Scale)

    @cached_property
    def raw(self) -> bytes:
        """The content, unpacked."""
        return read_bytes(self.path)

    @cached_property
    def data(self) -> bytes:
        """The content as UTF-8 text with `\\n` line ends."""
        return to_utf8(self.raw, self.encoding, self._assume_western)

    def _assume_western(self, note: str) -> None:
        self.is_assumed_western = True
        self.reading.note(note)


def unpacked_name(path: Path) -> str:
    """The file's name without `.gz` or the like."""
    return path.stem if path.suffix.lower() in PACKED_SUFFIXES else path.name


def extension(path: Path) -> str:
    return Path(unpacked_name(path)).suffix.lower()


def beside(path: Path, name: str) -> list[Path]:
    """The file of this name, packed or not, in the same folder, if there is one."""
    candidates = (path.with_name(name + suffix) for suffix in ("", *PACKED_SUFFIXES))
    return [candidate for candidate in candidates if candidate.is_file()][:1]
