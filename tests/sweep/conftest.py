import logging
import os
import shutil
from pathlib import Path

import pytest
from pyarrow import fs

from tests.sweep.servers import s3_server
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


@pytest.fixture(scope="package")
def s3():
    """A bucket's URI with a place for the folder, and the file system behind it."""
    with pytest.MonkeyPatch.context() as patch, s3_server() as port:
        for name in list(os.environ):
            if name.startswith("AWS_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setenv("AWS_CONFIG_FILE", os.devnull)
        patch.setenv("AWS_SHARED_CREDENTIALS_FILE", os.devnull)
        query = f"endpoint_override=127.0.0.1:{port}&scheme=http&region=us-east-1"
        uri = f"s3://dummy:hunter2@bucket/{{}}?{query}"
        filesystem, _ = fs.FileSystem.from_uri(uri.format("") + "&allow_bucket_creation=true")
        filesystem.create_dir("bucket")
        yield uri, filesystem
