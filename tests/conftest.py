import os
import signal
import sys

import pytest

from distcover.basics.loading import collect_rarely
from distcover.cli import main

pytest.register_assert_rewrite("tests.suite")
collect_rarely()
# In each of the many processes that the tests start, idle BLAS threads would spin for 0.2 s.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val, argname):
    """Packed files hold a timestamp, and parallel test processes must agree on every id."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def cli(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["distcover", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return (exit_.value.code, *capsys.readouterr())

    return call
