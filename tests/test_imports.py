"""A small question loads only what it uses."""

import subprocess
import sys

import pytest

UNUSED = {"highspy", "matplotlib", "networkx", "pandas", "pymatching", "ray"}
UNUSED |= {"scipy.optimize", "scipy.spatial"}
SQUARE = [("a", "b", 4), ("b", "c", 5), ("c", "d", 6), ("d", "a", 5)]


def imported_by(code):
    code += "\nimport sys; print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    return set(printed.splitlines()[-1].split())


def test_a_tiny_solve_on_the_command_line(tmp_path):
    path = tmp_path / "square.csv"
    path.write_text("from,to,km\n" + "".join(f"{u},{v},{w}\n" for u, v, w in SQUARE))
    words = ["solve", "minmax-tour", str(path), "--k", "2"]
    modules = imported_by(f"from distcover.cli import app; app({words}, standalone_mode=False)")
    assert "distcover.solvers.auto.routes" in modules
    assert modules & UNUSED == set()


@pytest.mark.parametrize("problem", ["'bounded-tree', bound=20", "'tree-cover'"])
def test_a_tiny_solve_in_python(problem):
    modules = imported_by(f"import distcover as dc; dc.solve({problem}, graph={SQUARE[:3]})")
    assert "numba" in modules
    assert modules & {*UNUSED, "rich", "typer"} == set()


def test_arrow_still_knows_pandas_after_a_read():
    imported_by(
        f"import distcover as dc; dc.Graph.from_edges({SQUARE})\n"
        "import pandas as pd, pyarrow as pa\n"
        "assert pa.array(pd.Series([1.0, float('nan')])).null_count == 1\n"
        "assert pa.array([1, pd.NA], from_pandas=True).null_count == 1"
    )


def test_listing_loads_no_solver_and_no_reader():
    modules = imported_by("from distcover.cli import app; app(['list'], standalone_mode=False)")
    assert "distcover.generators" in modules
    assert modules & {*UNUSED, "numba", "pyarrow", "scipy"} == set()
