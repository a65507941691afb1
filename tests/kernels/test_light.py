"""Light kernels run as Python while that is quicker, and give the same answers."""

import numpy as np
import pytest

from distcover.kernels import cache, interpreting, jit
from distcover.kernels.primitives import find


def leader(leaders, node):
    return find(leaders, node)


@pytest.fixture
def interpreted(monkeypatch):
    """The kernels that ran as Python, as they do when the cache has none."""
    names = []

    def interpret(dispatcher, arguments):
        names.append(dispatcher.__name__)
        return interpreting.interpret(dispatcher, arguments)

    monkeypatch.setattr(jit, "interpret", interpret)
    monkeypatch.setattr(cache.KernelCache, "holds", lambda *_: False)
    return names


def test_it_compiles_for_good_once_an_argument_is_large(interpreted):
    light, small, large = jit.light(leader), np.array([1, 2, 2]), np.zeros(10**6, np.int64)
    answers = [light(small, 0), light(large, 5), light(small, 0)]
    assert (answers, set(map(type, answers))) == ([2, 0, 2], {int})
    assert interpreted == ["leader"]


def test_it_compiles_after_many_small_calls(interpreted):
    light = jit.light(leader)
    assert {light(np.array([1, 1]), 0) for _ in range(2000)} == {1}
    assert 0 < len(interpreted) < 2000
