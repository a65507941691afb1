"""Users' own algorithms, named `file.py:function` or `module:function`."""

import hashlib
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from distcover.algorithms import AlgorithmFunction
from distcover.errors import InputError, quote, suggest


def is_plugin(name: str) -> bool:
    return ":" in name


def load_plugin(name: str, base: Path = Path()) -> AlgorithmFunction:
    """The named function; a file's path is relative to `base`."""
    source, _, attribute = name.rpartition(":")
    try:
        module = _load_file(base / source) if source.endswith(".py") else import_module(source)
    except Exception as error:
        cause = f"cannot load it: {type(error).__name__}: {error}"
        raise InputError(cause, "Check the name, and that Python can import it.", source) from error
    function: AlgorithmFunction | None = getattr(module, attribute, None)
    if not callable(function):
        public = [key for key, item in vars(module).items() if callable(item) and key[0] != "_"]
        cause = f"there is no function {quote(attribute)}"
        raise InputError(cause, suggest(attribute, public), source)
    return function


def _load_file(path: Path) -> ModuleType:
    name = f"distcover_plugin_{hashlib.sha256(path.read_bytes()).hexdigest()[:16]}"
    if name not in sys.modules:
        spec = spec_from_file_location(name, path)
        assert spec and spec.loader
        sys.modules[name] = module = module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
