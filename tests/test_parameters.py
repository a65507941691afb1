"""One declaration gives a parameter its keyword, flag, job key and column."""

import inspect

import pytest
import typer

from distcover.cli import app
from distcover.parameters import PARAMETERS
from distcover.problems import PROBLEMS
from distcover.results.schema import RUNS
from distcover.sweep.job import _INSTANCE_KEYS, _RUN_KEYS


@pytest.mark.parametrize("key", PARAMETERS)
def test_it_is_everywhere(key):
    takers = [problem for problem in PROBLEMS.values() if key in problem.parameter_names]
    assert takers
    assert all(key in inspect.signature(problem).parameters for problem in takers)
    for name in ("solve", "verify"):
        flags = [
            flag for item in typer.main.get_command(app).commands[name].params for flag in item.opts
        ]
        assert "--" + key.replace("_", "-") in flags
    assert key in set(_RUN_KEYS) & set(_INSTANCE_KEYS) & set(RUNS.names)


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="bound"):
        PROBLEMS["minmax-tree"]([("a", "b")], k=1, bound=3)
