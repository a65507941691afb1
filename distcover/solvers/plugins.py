"""Users' own algorithms, named `file.py:function` or `module:function`.

A plug-in is read into a `Snapshot` with the modules beside it that it imports. A sweep ships that
to its workers, so they need no copy of the files, and an edit during the night changes nothing.
"""

import ast
import atexit
import hashlib
import shutil
import site
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module, invalidate_caches
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from distcover.errors import InputError, quote, suggest
from distcover.solvers.registry import AlgorithmFunction

_FIX = "Check the name, and that Python can import it."


@dataclass(frozen=True)
class Snapshot:
    """A plug-in's source files. An installed module has none: each node imports its own."""

    #: `file.py` in `folder`, or a module's name.
    entry: str
    folder: Path
    #: Each file's path below `folder`, and its bytes.
    files: tuple[tuple[str, bytes], ...] = ()

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((self.entry, self.files)).encode()).hexdigest()[:16]

    def load(self) -> ModuleType:
        global _active
        if _active is None or _key(_active) != _key(self):
            _switch(_active, self)
        _active = self
        if not self.entry.endswith(".py"):
            return import_module(self.entry)
        name = f"distcover_plugin_{hashlib.sha256(repr(_key(self)).encode()).hexdigest()[:16]}"
        if name not in sys.modules:
            _execute(name, _place(self) / self.entry, dict(self.files)[self.entry])
        return sys.modules[name]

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


_active: Snapshot | None = None
_places: dict[tuple[str, str], Path] = {}
_modules_aside: dict[tuple[str, str], dict[str, ModuleType]] = {}
_added_to_path: list[str] = []


def is_plugin(name: str) -> bool:
    return ":" in name


def load_plugin(name: str, base: Path = Path()) -> AlgorithmFunction:
    """The named function; a file's path is relative to `base`."""
    source, _, attribute = name.rpartition(":")
    return take_snapshot(source, base).function(attribute)


def active_snapshot() -> Snapshot | None:
    """The plug-in loaded last; `load_plugin` makes a new snapshot each time."""
    return _active


def take_snapshot(source: str, base: Path = Path()) -> Snapshot:
    """Read a plug-in. A module is sought in `base`, in the working folder, and on Python's path."""
    try:
        if source.endswith(".py"):
            path = (base / source).resolve()
            return Snapshot(path.name, path.parent, _with_imports(path.parent, [path]))
        folder = _module_folder(source, base)
        if folder is None:
            return Snapshot(source, Path())
        return Snapshot(source, folder, _with_imports(folder, list(_files_of(folder, source))))
    except (OSError, ImportError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"cannot load it: {cause}", _FIX, source) from None


def _module_folder(name: str, base: Path) -> Path | None:
    """The folder from which a module is imported, or None if it is installed."""
    if not all(part.isidentifier() for part in name.split(".")):
        raise ValueError("it is neither a .py file nor a module's name")
    top = name.partition(".")[0]
    if top == "distcover":
        return None
    for folder in (base, Path()):
        if _file_of(folder, name):
            return folder.resolve()
    spec = find_spec(top)
    if spec is None:
        raise ImportError(f"there is no module {quote(top)}")
    home = next(iter(spec.submodule_search_locations or []), spec.origin or "")
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    folder = Path(home).resolve().parent
    installed = any(folder.is_relative_to(Path(library).resolve()) for library in libraries)
    return None if installed or not _file_of(folder, name) else folder


def _file_of(folder: Path, module: str) -> Path | None:
    stem = folder.joinpath(*module.split("."))
    candidates = (stem / "__init__.py", stem.with_name(f"{stem.name}.py"))
    return next((path for path in candidates if path.is_file()), None)


def _files_of(folder: Path, module: str) -> Iterator[Path]:
    """The files below `folder` that importing a module runs."""
    parts = module.split(".")
    if all(parts) and parts[0] not in sys.stdlib_module_names and parts[0] != "distcover":
        for depth in range(1, len(parts) + 1):
            if path := _file_of(folder, ".".join(parts[:depth])):
                yield path


def _with_imports(folder: Path, waiting: list[Path]) -> tuple[tuple[str, bytes], ...]:
    files: dict[str, bytes] = {}
    while waiting:
        path = waiting.pop().relative_to(folder)
        if path.as_posix() not in files:
            files[path.as_posix()] = source = (folder / path).read_bytes()
            for module in _imports(source, path.parent.parts):
                waiting.extend(_files_of(folder, module))
    return tuple(sorted(files.items()))


def _imports(source: bytes, package: tuple[str, ...]) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # Loading the file reports it, with its line.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = package[: len(package) + 1 - node.level] if node.level else ()
            stem = [*parents, *filter(None, [node.module])]
            yield from (".".join([*stem, alias.name]) for alias in node.names)


def _key(snapshot: Snapshot) -> tuple[str, str]:
    return str(snapshot.folder), snapshot.digest


def _place(snapshot: Snapshot) -> Path:
    """The plug-in's own folder if this machine has the same files there, else a copy of them."""
    if _key(snapshot) not in _places:
        place = snapshot.folder
        if not all(_holds(place / name, source) for name, source in snapshot.files):
            place = Path(tempfile.mkdtemp(prefix="distcover-plugin-"))
            atexit.register(shutil.rmtree, place, ignore_errors=True)
            for name, source in snapshot.files:
                (place / name).parent.mkdir(parents=True, exist_ok=True)
                (place / name).write_bytes(source)
        _places[_key(snapshot)] = place
    return _places[_key(snapshot)]


def _holds(path: Path, source: bytes) -> bool:
    try:
        return path.read_bytes() == source
    except OSError:
        return False


def _switch(old: Snapshot | None, new: Snapshot) -> None:
    """Set one plug-in's modules aside for another's, since both may have a `helpers.py`."""
    if old is not None:
        aside = _modules_aside.setdefault(_key(old), {})
        for file, _ in old.files:
            name = file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            if getattr(sys.modules.get(name), "__file__", None) == str(_place(old) / file):
                aside[name] = sys.modules.pop(name)
    sys.path[:] = [folder for folder in sys.path if folder not in _added_to_path]
    _added_to_path.clear()
    if new.files and str(_place(new)) not in sys.path:
        _added_to_path.append(str(_place(new)))
        # A copy must win over the edited files; the user's folder must not shadow a library.
        sys.path.insert(len(sys.path) if _place(new) == new.folder else 0, str(_place(new)))
    sys.modules.update(_modules_aside.pop(_key(new), {}))
    invalidate_caches()


def _execute(name: str, path: Path, source: bytes) -> None:
    spec = spec_from_file_location(name, path)
    assert spec
    sys.modules[name] = module = module_from_spec(spec)
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
