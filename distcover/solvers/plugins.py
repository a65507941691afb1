"""Users' own algorithms, named `file.py:function` or `module:function`.

A plug-in is read into a `Snapshot` with all of the user's modules that it imports. Those bytes are
hashed, shipped to the workers and run. So neither an edit during the night, nor a module of the
same name on the path, nor one that another plug-in has loaded, changes what runs.
"""

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType

from distcover.errors import InputError, quote, suggest
from distcover.solvers.plugin_files import (
    file_of,
    files_of,
    is_library,
    is_reserved,
    module_name,
    users_folders,
    with_imports,
)
from distcover.solvers.registry import AlgorithmFunction

_FIX = "Check the name, and that Python can import it."
_EXTENDS_PATH = re.compile(rb"sys\.path|addsitedir")


@dataclass(frozen=True)
class Snapshot:
    """A plug-in's source files. An installed module has none: each node imports its own."""

    #: `file.py` in `folder`, or a module's name.
    entry: str
    folder: Path
    #: Each file's path below the folder that it is imported from, and its bytes.
    files: tuple[tuple[str, bytes], ...] = ()
    #: The files that are imported from another folder than `folder`, with theirs.
    elsewhere: tuple[tuple[str, Path], ...] = ()
    #: Those folders, in the order of the search.
    searched: tuple[Path, ...] = ()
    #: Whether to keep a module that the caller has imported from the very same file.
    shares_modules: bool = False

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((self.entry, self.files)).encode()).hexdigest()[:16]

    def paths(self) -> dict[str, Path]:
        """Where each file was read."""
        homes = dict(self.elsewhere)
        return {name: homes.get(name, self.folder) / name for name, _ in self.files}

    def load(self) -> ModuleType:
        return _activate(self).load()

    def function(self, attribute: str) -> AlgorithmFunction:
        try:
            module = self.load()
        except (Exception, SystemExit) as error:
            cause = f"cannot load it: {type(error).__name__}: {error}"
            raise InputError(cause, _FIX, self.entry) from error
        function: AlgorithmFunction | None = getattr(module, attribute, None)
        if not callable(function):
            public = [key for key, item in vars(module).items() if callable(item) and key[0] != "_"]
            cause = f"there is no function {quote(attribute)}"
            raise InputError(cause, suggest(attribute, public), self.entry)
        return function


class SnapshotLoader(SourceFileLoader):
    """Runs the bytes that were hashed, and never a file or its cached bytecode."""

    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._source, self.path, "exec", dont_inherit=True)


class _Importer:
    """While it is active, one snapshot's modules stand in for any others of their names."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._sources = snapshot, dict(snapshot.files)
        self._paths = _placed(snapshot)
        self._files = {module_name(file): file for file in self._sources}
        self._tops = {top for name in self._files if not is_reserved(top := name.split(".")[0])}
        self._own: dict[str, ModuleType] = {}
        self._main: ModuleType | None = None
        #: What it adds to the import path: its folder, and whatever its code adds while it loads.
        self.folders: list[str] = []
        for file in self._sources.keys() - dict(snapshot.elsewhere).keys():
            self.folders = [str(self._paths[file].parents[file.count("/")])]

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name.partition(".")[0] not in self._served:
            return None
        if name in self._files:
            return self._spec(name, self._files[name])
        below = name.replace(".", "/") + "/"
        for file in self._sources:
            if file.startswith(below):
                spec = ModuleSpec(name, None, is_package=True)
                folder = self._paths[file].parents[file.count("/") - below.count("/")]
                spec.submodule_search_locations = [str(folder)]
                return spec
        return None

    def enter(self) -> None:
        self._served = {top for top in self._tops if not self._is_shared(top)}
        self._displaced = _taken_out(self._served)
        sys.modules.update(self._own)
        sys.meta_path.insert(0, self)
        self._added = [folder for folder in self.folders if folder not in sys.path]
        sys.path += self._added

    def leave(self) -> None:
        self._own = _taken_out(self._served)
        sys.modules.update(self._displaced)
        sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not self]
        sys.path[:] = [folder for folder in sys.path if folder not in self._added]

    def load(self) -> ModuleType:
        if self._main is None:
            before = set(sys.path)
            try:
                entry = self._snapshot.entry
                self._main = (
                    self._executed(entry) if entry.endswith(".py") else import_module(entry)
                )
            finally:
                added = [folder for folder in sys.path if folder not in before]
                self.folders, self._added = self.folders + added, self._added + added
        return self._main

    def _executed(self, file: str) -> ModuleType:
        # A name of its own, and the same on every node, lets its functions be pickled.
        key = hashlib.sha256(repr(_key(self._snapshot)).encode()).hexdigest()
        name = f"distcover_plugin_{key[:16]}"
        spec = self._spec(name, file)
        assert spec and spec.loader
        sys.modules[name] = module = module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
        return module

    def _spec(self, name: str, file: str) -> ModuleSpec | None:
        path = str(self._paths[file])
        loader = SnapshotLoader(name, path, self._sources[file]) if file.endswith(".py") else None
        return spec_from_file_location(name, path, loader=loader)

    def _is_shared(self, top: str) -> bool:
        if not self._snapshot.shares_modules or top not in self._files:
            return False
        theirs = getattr(sys.modules.get(top), "__file__", None)
        return theirs is not None and Path(theirs).resolve() == self._paths[self._files[top]]


_active: Snapshot | None = None
_importers: dict[tuple[object, ...], _Importer] = {}


def is_plugin(name: str) -> bool:
    return ":" in name


def load_plugin(name: str, base: Path = Path()) -> AlgorithmFunction:
    """The named function, for one run in this process; a file's path is relative to `base`."""
    source, _, attribute = name.rpartition(":")
    return replace(take_snapshot(source, base), shares_modules=True).function(attribute)


def active_snapshot() -> Snapshot | None:
    """The plug-in loaded last; `load_plugin` makes a new snapshot each time."""
    return _active


@contextmanager
def imports_restored() -> Iterator[None]:
    """After the block, the caller's own modules are back in the place of a plug-in's."""
    earlier = _active
    try:
        yield
    finally:
        _switch(earlier)


def take_snapshot(
    source: str, base: Path = Path(), elsewhere: Sequence[Path] | None = None
) -> Snapshot:
    """Read a plug-in. A module is sought in `base`, in the working folder, and on Python's path.

    What it imports is sought beside it and then `elsewhere`: by default, wherever else Python or
    the plug-in itself would look for the user's code.
    """
    if elsewhere is not None:
        return _read(source, base, elsewhere)
    with imports_restored():
        _switch(None)
        usual = users_folders([*sys.path, os.curdir])
        snapshot = _read(source, base, usual)
        if not any(_EXTENDS_PATH.search(text) for _, text in snapshot.files):
            return snapshot
        # Only running it shows which folders it adds. If it cannot load, its first use says so.
        importer = _activate(snapshot)
        with suppress(Exception, SystemExit):
            importer.load()
        return _read(source, base, [*users_folders(importer.folders[1:]), *usual])


def _read(source: str, base: Path, elsewhere: Sequence[Path]) -> Snapshot:
    try:
        if source.endswith(".py"):
            path = (base / source).resolve()
            entry, folder, entries = path.name, path.parent, [path]
        elif (home := _module_folder(source, base)) is None:
            return Snapshot(source, Path())
        else:
            entry, folder, entries = source, home, list(files_of(home, source))
        sources = with_imports(folder, entries, elsewhere)
    except (OSError, ImportError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"cannot load it: {cause}", _FIX, source) from None
    files = tuple((name, text) for name, (_, text) in sources.items())
    homes = tuple((name, home) for name, (home, _) in sources.items() if home != folder)
    used = {home for _, home in homes}
    return Snapshot(entry, folder, files, homes, tuple(filter(used.__contains__, elsewhere)))


def _module_folder(name: str, base: Path) -> Path | None:
    """The folder from which a module is imported, or None if it is installed."""
    if not all(part.isidentifier() for part in name.split(".")):
        raise ValueError("it is neither a .py file nor a module's name")
    top = name.partition(".")[0]
    if is_reserved(top):
        return None
    for folder in (base, Path()):
        if file_of(folder, name):
            return folder.resolve()
    spec = find_spec(top)
    if spec is None:
        raise ImportError(f"there is no module {quote(top)}")
    home = next(iter(spec.submodule_search_locations or []), spec.origin or "")
    folder = Path(home).resolve().parent
    return None if is_library(folder) or not file_of(folder, name) else folder


def _key(snapshot: Snapshot) -> tuple[object, ...]:
    return str(snapshot.folder), snapshot.digest, snapshot.shares_modules


def _activate(snapshot: Snapshot) -> _Importer:
    _switch(snapshot)
    return _importers[_key(snapshot)]


def _switch(new: Snapshot | None) -> None:
    global _active
    if (_active and _key(_active)) != (new and _key(new)):
        if new and _key(new) not in _importers:
            _importers[_key(new)] = _Importer(new)
        if _active:
            _importers[_key(_active)].leave()
        if new:
            _importers[_key(new)].enter()
    _active = new


def _taken_out(tops: set[str]) -> dict[str, ModuleType]:
    taken = {top: sys.modules.pop(top) for top in tops if top in sys.modules}
    if packages := tuple(f"{top}." for top in taken if hasattr(taken[top], "__path__")):
        inner = [name for name in list(sys.modules) if name.startswith(packages)]
        taken |= {name: sys.modules.pop(name) for name in inner}
    return taken


def _placed(snapshot: Snapshot) -> dict[str, Path]:
    """The user's own files if this machine has the same ones, else a copy of them.

    Tracebacks, Numba's cache and compiled modules read the file that `__file__` names.
    """
    paths = snapshot.paths()
    with suppress(OSError):
        if all(paths[name].read_bytes() == source for name, source in snapshot.files):
            return paths
    place = Path(tempfile.mkdtemp(prefix="distcover-plugin-"))
    atexit.register(shutil.rmtree, place, ignore_errors=True)
    for name, source in snapshot.files:
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (place / name).write_bytes(source)
    return {name: place / name for name in paths}
