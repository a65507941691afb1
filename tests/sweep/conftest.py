import logging
import shutil
from pathlib import Path

import pytest

from tests.sweep.support import RING


@pytest.fixture(scope="package")
def local_ray():
    """The product's own local Ray, which every sweep and solve in this process then reuses."""
    from distcover.sweep.connection import connected

    with connected(2, None):
        yield


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with `ring.csv` and the plug-ins of `ideas.py`."""
    (tmp_path / "ring.csv").write_text(RING)
    shutil.copy(Path(__file__).with_name("ideas.py"), tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def notes():
    """What distcover logs, even after the command line has taken over its logger."""
    seen = []
    handler, logger = logging.Handler(), logging.getLogger("distcover")
    handler.emit = lambda record: seen.append(record.getMessage())
    logger.addHandler(handler)
    yield seen
    logger.removeHandler(handler)
