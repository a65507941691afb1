"""A command, the user's files that it names, and the hash that tells its versions apart."""

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from distcover.errors import InputError
from distcover.solvers.commands.bundle import Bundle, below
from distcover.solvers.commands.placeholders import placeholders
from distcover.solvers.plugin_files import with_imports

#: A sweep holds a command's files in memory, and sends them to its workers.
MAX_PROGRAM_BYTES = 1_000_000_000

# These differ from machine to machine, and are no more the algorithm than the compiler is.
_RUNNERS = re.compile(
    r"(python|pypy|perl|ruby|node|java|julia|Rscript|[bd]?a?sh|zsh|env|nice|taskset|mpirun)[\d.]*"
)
_SYSTEM = ("/usr", "/bin", "/sbin", sys.prefix, sys.base_prefix)


@dataclass(frozen=True)
class Command:
    #: As the user wrote it, which is what identifies it.
    written: list[str]
    #: With its ${VARIABLES} replaced.
    arguments: list[str]
    #: Where it runs, and so what its paths are relative to.
    folder: str
    #: The user's files that it needs, by absolute path.
    files: list[str]

    @classmethod
    def of(
        cls, written: list[str], arguments: list[str], folder: Path, more: Sequence[str] = ()
    ) -> "Command":
        """Its files are those that its arguments name, what its scripts import, and `more`."""
        folder = folder.resolve()
        named = (_named_file(text, folder, is_program=not i) for i, text in enumerate(arguments))
        files = [path for path in named if path]
        for script in [path for path in files if path.suffix == ".py"]:
            files += [script.parent / name for name in with_imports(script.parent, [script], ())]
        paths = list(dict.fromkeys([*map(str, files), *more]))
        if sum(map(os.path.getsize, paths)) > MAX_PROGRAM_BYTES:
            fix = "Leave its data where every node finds it, and name the folder instead."
            raise InputError("the files that the command names take over 1 GB", fix)
        return cls(written, arguments, str(folder), paths)

    @property
    def name(self) -> str:
        """For want of a label: its program, or the script that an interpreter runs."""
        program = os.path.basename(self.arguments[0])
        is_runner = self.files and _RUNNERS.fullmatch(program)
        return os.path.basename(self.files[0]) if is_runner else program


@dataclass(frozen=True)
class Program:
    """A command with the bytes of its files."""

    command: Command
    bundle: Bundle

    @classmethod
    def of(cls, command: Command, root: Path | None = None) -> "Program":
        try:
            return cls(command, Bundle.of(command.files, root))
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", "", error.filename) from None

    @property
    def digest(self) -> str:
        """On this machine: an installed program is not shipped, so each node hashes its own."""
        program, own = self.command.arguments[0], self._files_digest
        path = None if _RUNNERS.fullmatch(os.path.basename(program)) else shutil.which(program)
        if path and os.path.isabs(path) and path not in self.command.files:
            status = os.stat(path)
            own += _installed_digest(path, status.st_mtime_ns, status.st_size)
        return hashlib.sha256(own.encode()).hexdigest()[:16]

    def unpacked(self, spare: Path) -> tuple[list[str], Path]:
        """Its arguments and its working folder, where its files are the ones that were hashed."""
        root = self.bundle.unpacked(spare)
        folder = below(root, self.command.folder)
        if not folder.is_dir():
            folder = below(root or spare, self.command.folder)
            folder.mkdir(parents=True, exist_ok=True)

        def moved(text: str) -> str:
            flag, path = _split_flag(text)
            is_ours = os.path.isabs(path) and os.path.normpath(path) in self.command.files
            return flag + str(below(root, os.path.normpath(path))) if is_ours else text

        return list(map(moved, self.command.arguments)), folder

    @cached_property
    def _files_digest(self) -> str:
        contents = [hashlib.sha256(file.content).hexdigest() for file in self.bundle.files]
        return hashlib.sha256(repr((self.command.written, contents)).encode()).hexdigest()


def _split_flag(text: str) -> tuple[str, str]:
    flag = re.match(r"--?[\w-]+=", text)
    return (flag[0], text[flag.end() :]) if flag else ("", text)


def _named_file(text: str, folder: Path, is_program: bool) -> Path | None:
    # A bare word is a program on the PATH, or a value that only happens to be a file's name.
    if placeholders(text) or not re.search("/" if is_program else "[./]", _split_flag(text)[1]):
        return None
    given = _split_flag(text)[1]
    path = Path(os.path.normpath(folder / given))
    if not os.path.isfile(path):
        return None
    is_installed = (
        (os.path.isabs(given) and any(map(path.is_relative_to, _SYSTEM)))
        or (os.path.isabs(given) and is_program and str(path.parent) in os.get_exec_path())
        # A copy of an environment's interpreter would not find its packages.
        or (path.parent.parent / "pyvenv.cfg").exists()
        or (is_program and _RUNNERS.fullmatch(path.name))
    )
    return None if is_installed else path


@cache
def _installed_digest(path: str, *signature: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
