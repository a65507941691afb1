"""The kernels' cache, seen from fresh processes."""

import os
import shutil
import subprocess
import sys

import pytest

HELPERS = """
from typing import NamedTuple
from distcover.kernels.jit import step

FACTOR = 2

class Pair(NamedTuple):
    first: int
    second: int

@step
def scaled(value):
    return FACTOR * value + 1
"""
PROGRAM = """
from distcover.kernels.jit import kernel
from helpers import Pair, scaled

@kernel
def answer(pair):
    return scaled(pair.first)

print(answer(Pair(first=10, second=20)), "loaded" if answer.stats.cache_hits else "compiled")
"""


def run(folder, cache):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(cache), "NUMBA_DISABLE_JIT": "0"}
    words = [sys.executable, "-B", folder / "program.py"]
    return subprocess.check_output(words, env=settings, text=True).strip()


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    (folder / "helpers.py").write_text(HELPERS)
    (folder / "program.py").write_text(PROGRAM)
    assert run(folder, folder / "cache") == "21 compiled"
    return folder


@pytest.mark.parametrize(
    ("old", "new", "printed"),
    [
        ("@step", "# A comment, which moves the lines.\n@step", "21 loaded"),
        ("+ 1", "+ 2", "22 compiled"),
        ("FACTOR = 2", "FACTOR = 3", "31 compiled"),
        ("first: int\n    second: int", "second: int\n    first: int", "21 compiled"),
    ],
    ids=["comment", "helper", "constant", "fields"],
)
def test_a_copy_compiles_again_only_if_its_code_differs(compiled, tmp_path, old, new, printed):
    copy = shutil.copytree(compiled, tmp_path / "copy")
    (copy / "helpers.py").write_text(HELPERS.replace(old, new))
    assert run(copy, copy / "cache") == printed


def test_a_truncated_file_is_replaced(compiled, tmp_path):
    cache = shutil.copytree(compiled / "cache", tmp_path / "cache")
    [file] = cache.rglob("*.kernel")
    file.write_bytes(file.read_bytes()[:500])
    assert [run(compiled, cache), run(compiled, cache)] == ["21 compiled", "21 loaded"]
