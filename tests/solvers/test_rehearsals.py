"""`distcover compile` leaves nothing for later runs to compile."""

import ast
import subprocess
import sys
from pathlib import Path

import distcover
from distcover.kernels.cache import cache_folder

PACKAGE = Path(distcover.__file__).parent
#: Prints each kernel that the rehearsals load. Compiling one is an error.
REHEARSING = """
from distcover.kernels.cache import KernelCache
from distcover.solvers.rehearsals import REHEARSALS, rehearse

def load(self, *arguments, usual=KernelCache.load_overload):
    loaded = usual(self, *arguments)
    print(f"{loaded.fndesc.modname}.{loaded.fndesc.qualname}")
    return loaded

KernelCache.load_overload = load
for rehearsal in REHEARSALS:
    rehearse(rehearsal)
"""


def kernels():
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if {"kernel", "light"} & set(map(ast.unparse, getattr(node, "decorator_list", []))):
                yield f"{module}.{node.name}"


def test_the_command_compiles_every_kernel():
    command = [sys.executable, "-m", "distcover", "compile", "--workers", "2"]
    assert str(cache_folder()) in subprocess.check_output(command, text=True)
    loaded = subprocess.check_output([sys.executable, "-c", REHEARSING], text=True)
    assert set(loaded.split()) == set(kernels())
