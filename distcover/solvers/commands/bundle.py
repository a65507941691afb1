"""Files that a run opens by name, as they were when the sweep read them."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


def below(root: Path | None, path: str | Path) -> Path:
    """An absolute path's place in a copy of the file tree, as a submitted job has."""
    return Path(path) if root is None else root.joinpath(*Path(path).parts[1:])


class File(NamedTuple):
    #: Absolute, on the user's machine.
    path: str
    content: bytes
    is_executable: bool


@dataclass(frozen=True)
class Bundle:
    files: tuple[File, ...] = ()
    #: The copy of the user's file tree that they were read from, if any.
    root: Path | None = None

    @classmethod
    def of(cls, paths: Iterable[str | Path], root: Path | None = None) -> "Bundle":
        here = {str(path): below(root, path) for path in paths}
        files = (File(path, at.read_bytes(), os.access(at, os.X_OK)) for path, at in here.items())
        return cls(tuple(files), root)

    def unpacked(self, spare: Path) -> Path | None:
        """The root to find them `below`: their own if nothing there differs, else `spare`."""
        try:
            if all(below(self.root, file.path).read_bytes() == file.content for file in self.files):
                return self.root
        except OSError:
            pass
        for file in self.files:
            copy = below(spare, file.path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.content)
            copy.chmod(0o700 if file.is_executable else 0o600)
        return spare
