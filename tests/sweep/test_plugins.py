import py_compile
import shutil
import sys
from pathlib import Path

import pytest

import distcover as dc
from distcover.solvers.plugins import imports_restored, load_plugin, take_snapshot
from tests.sweep.support import write

pytestmark = pytest.mark.usefixtures("folder")

GREEDY = f"{Path(__file__).parents[2] / 'jobs' / 'my_ideas.py'}:greedy"


@pytest.fixture(autouse=True)
def own_imports():
    with imports_restored():
        yield


def test_a_snapshot_of_a_package_works_without_its_files():
    write(
        {
            "lab/tools/__init__.py": "",
            "lab/tools/main.py": "import json\nfrom .inner import deep\ndef f(): return deep.VALUE",
            "lab/tools/inner/__init__.py": "",
            "lab/tools/inner/deep.py": "from ..base import ONE\nVALUE = ONE + 1",
            "lab/tools/base.py": "ONE = 1",
            "lab/tools/unused.py": "",
        }
    )
    snapshot = take_snapshot("tools.main", Path("lab"))
    shutil.rmtree("lab")
    assert len(snapshot.files) == 5
    assert snapshot.function("f")() == 2


def test_two_plug_ins_keep_their_own_helpers():
    main = "def f():\n    import helpers\n    return helpers.VALUE"
    write({"a/one.py": main, "a/helpers.py": "VALUE = 1"})
    write({"b/one.py": main, "b/helpers.py": "VALUE = 2"})
    assert [load_plugin(f"{folder}/one.py:f")() for folder in "abab"] == [1, 2, 1, 2]


def test_an_edited_helper_is_loaded_anew():
    write({"one.py": "from helpers import VALUE\ndef f(): return VALUE", "helpers.py": "VALUE = 1"})
    assert load_plugin("one.py:f")() == 1
    write({"helpers.py": "VALUE = 2"})
    assert load_plugin("one.py:f")() == 2


@pytest.mark.parametrize(
    ("line", "helper"),
    [
        ("import helper", "lab/helper.py"),
        ("import importlib; helper = importlib.import_module('helper')", "lab/helper.py"),
        ("helper = __import__('hel' + 'per')", "lab/helper.py"),
        ("from parts import helper", "lab/parts/helper.py"),
        ("import only_here as helper", "only_here.py"),
        ("import only_there as helper", "there/only_there.py"),
        ("import sys; sys.path.append('far'); import helper", "far/helper.py"),
    ],
)
def test_the_module_that_runs_is_the_one_that_is_hashed(line, helper, monkeypatch):
    decoys = dict.fromkeys(("helper.py", "there/helper.py", "there/parts/__init__.py"), "VALUE = 0")
    write(decoys | {"lab/one.py": f"{line}\ndef f(): return helper.VALUE", helper: "VALUE = 1"})
    monkeypatch.syspath_prepend("there")
    monkeypatch.setitem(sys.modules, "helper", users_own := type(sys)("helper"))
    py_compile.compile(helper, invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH)
    with imports_restored():
        first = take_snapshot("lab/one.py")
        write({helper: "VALUE = 2"})
        second = take_snapshot("lab/one.py")
        assert first.digest != second.digest
        assert [item.function("f")() for item in (first, second, first)] == [1, 2, 1]
    assert sys.modules["helper"] is users_own
    assert "far" not in sys.path


def test_solve_shares_a_module_that_its_caller_has_imported_from_the_same_file(monkeypatch):
    write({"one.py": "import settings\ndef f(): return settings.VALUE", "settings.py": "VALUE = 1"})
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setitem(sys.modules, "settings", __import__("settings"))
    sys.modules["settings"].VALUE = 2
    assert load_plugin("one.py:f")() == 2
    assert take_snapshot("one.py").function("f")() == 1


def test_an_installed_module_is_not_shipped():
    assert take_snapshot("networkx.algorithms").files == ()
    assert load_plugin("json:loads")("1") == 1


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ideas.py:fien", "no function 'fien'. Did you mean 'fine'"),
        ("missing.py:f", "missing.py: cannot load it: No such file"),
        ("broken.py:f", r"SyntaxError.*line 2"),
        ("quits.py:f", "SystemExit"),
        ("no such:f", "neither a .py file nor a module"),
    ],
)
def test_a_plug_in_that_cannot_load_is_bad_input(name, message):
    write({"broken.py": "\ndef f(:", "quits.py": "raise SystemExit"})
    with pytest.raises(dc.InputError, match=message):
        load_plugin(name)


@pytest.mark.parametrize("family", ["delaunay", "grid", "random", "points"])
@pytest.mark.parametrize("n", [1, 2, 30])
def test_the_worked_example_passes_the_checker(family, n):
    result = dc.solve(dc.TreeCover(dc.generate(family, n)), algorithm=GREEDY)
    assert result.lower_bound <= result.objective
    assert len(result.subproblems) == min(n, 8)
