import pytest

pytest.register_assert_rewrite("tests.suite")


def pytest_make_parametrize_id(val, argname):
    """Packed files hold a timestamp, and parallel test processes must agree on every id."""
    return argname if isinstance(val, bytes) else None
