"""Find the user's own source files that a plug-in imports, without running it."""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

#: No file of the user's stands in for these, since distcover runs in the same process.
_OURS = {
    *("__main__", "distcover", "highspy", "matplotlib", "networkx", "numba", "numpy", "psutil"),
    *("pyarrow", "pydantic", "pymatching", "ray", "rich", "scipy", "typer", "yaml"),
}
_IMPORTING_CALLS = ("import_module", "__import__")

#: Each file's path below the folder that it is imported from, that folder, and its bytes.
Sources = dict[str, tuple[Path, bytes]]


def with_imports(folder: Path, entries: Sequence[Path], elsewhere: Sequence[Path]) -> Sources:
    """Files in `folder`, and all that they import from it or, failing that, from `elsewhere`."""
    sources: Sources = {}
    homes: dict[str, Path] = {}
    waiting = [(folder, path) for path in entries]
    while waiting:
        home, path = waiting.pop()
        relative = path.relative_to(home)
        if relative.as_posix() in sources:
            continue
        homes.setdefault(module_name(relative.as_posix()).partition(".")[0], home)
        sources[relative.as_posix()] = home, path.read_bytes()
        if path.suffix != ".py":
            continue
        for module in _imports(sources[relative.as_posix()][1], relative.parent.parts):
            top = module.partition(".")[0]
            for place in [homes[top]] if top in homes else [home, folder, *elsewhere]:
                if found := list(files_of(place, module)):
                    waiting += [(place, file) for file in found]
                    break
    return dict(sorted(sources.items()))


def files_of(folder: Path, module: str) -> Iterator[Path]:
    """The files below `folder` that importing a module runs; `*` is every module of a package."""
    parts = module.split(".")
    if not all(parts) or is_reserved(parts[0]):
        return
    for depth in range(1, len(parts) + 1):
        if parts[depth - 1] == "*":
            siblings = sorted(folder.joinpath(*parts[: depth - 1]).glob("*.py"))
            yield from (path for path in siblings if depth > 1 or not is_reserved(path.stem))
        elif path := file_of(folder, ".".join(parts[:depth])):
            yield path


def file_of(folder: Path, module: str) -> Path | None:
    """In the order that Python tries them."""
    stem = folder.joinpath(*module.split("."))
    files = (stem.with_name(stem.name + suffix) for suffix in (*EXTENSION_SUFFIXES, ".py"))
    return next((path for path in (stem / "__init__.py", *files) if path.is_file()), None)


def module_name(file: str) -> str:
    folder, slash, name = file.rpartition("/")
    return (folder + slash + name.partition(".")[0]).removesuffix("/__init__").replace("/", ".")


def is_reserved(top: str) -> bool:
    return top in sys.stdlib_module_names or top in _OURS


def users_folders(entries: Sequence[str]) -> list[Path]:
    """Those entries of an import path that hold the user's code, and not installed packages."""
    folders = dict.fromkeys(Path(entry).resolve() for entry in entries)
    return [folder for folder in folders if folder.is_dir() and not is_library(folder)]


def is_library(folder: Path) -> bool:
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return (
        any(folder.is_relative_to(Path(library).resolve()) for library in libraries)
        or not {"site-packages", "dist-packages"}.isdisjoint(folder.parts)
        or any(folder.glob("*.dist-info"))
    )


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
        elif isinstance(node, ast.Call) and node.args and _called(node) in _IMPORTING_CALLS:
            name = getattr(node.args[0], "value", None)
            # A computed name may be that of any module beside this one.
            yield name if isinstance(name, str) and name[:1] != "." else ".".join([*package, "*"])


def _called(call: ast.Call) -> str | None:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", None)
