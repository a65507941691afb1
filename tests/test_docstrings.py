"""The examples in the docstrings of the public functions and problem classes."""

import doctest
import inspect
import shutil
from pathlib import Path

import pytest

import distcover as dc

PUBLIC = {name: getattr(dc, name) for name in dc.__all__ if callable(getattr(dc, name))}


def needs_an_example(item):
    return inspect.isfunction(item) or issubclass(item, dc.Problem)


@pytest.mark.parametrize(
    "name",
    [name for name, item in PUBLIC.items() if needs_an_example(item) or ">>>" in item.__doc__],
)
def test_the_example_runs(name, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[1] / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed
