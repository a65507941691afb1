"""Secrets in URIs, systems without locks, and a user's own HiGHS."""

import errno
import subprocess
import sys
from functools import partial

import highspy
import pytest

import distcover as dc
from distcover.results import lock
from distcover.results.folder import Folder
from distcover.results.locations import scrubbed, without_secrets
from distcover.results.writer import Writer

AZURE = "abfs://box@account.dfs.core.windows.net/x"


@pytest.mark.parametrize(
    ("uri", "shown"),
    [
        ("s3://KEY:hunter2@bucket/x?region=r", "s3://bucket/x?region=r"),
        ("s3://KEY:a/hunter2?#@@bucket/x", "s3://bucket/x"),
        ("s3://bucket/a@b?endpoint_override=me:hunter2@host", "s3://bucket/a@b"),
        ("gs://hunter2@bucket/x", "gs://bucket/x"),
        (f"{AZURE}?sv=2024&sig=hunter2%3D&enable_tls=true", f"{AZURE}?enable_tls=true"),
        (AZURE.replace("box", "box:hunter2"), AZURE),
        (
            "abfss://:hunter2@account.blob.core.windows.net/b",
            "abfss://account.blob.core.windows.net/b",
        ),
        ("hdfs://name:8020/x?kerb_ticket=hunter2", "hdfs://name:8020/x"),
        ("results/a@b?c", "results/a@b?c"),
    ],
)
def test_a_location_is_shown_without_its_secrets(uri, shown):
    assert without_secrets(uri) == shown
    assert scrubbed(f"cannot parse '{uri}'", uri) == f"cannot parse '{shown}'"


def test_arrows_complaint_about_a_uri_holds_no_secret():
    with pytest.raises(dc.InputError) as raised:
        Folder("nothing://me:hunter2 @host/x?sig=hunter2")
    assert "hunter2" not in str(raised.value)


def test_a_stores_error_holds_no_secret(tmp_path):
    class Failing:
        def open_input_stream(self, path, compression):
            raise OSError("GetProperties for 'https://account/box/x?sig=hun%2Fter2%3D' failed")

    folder = Folder(tmp_path)
    folder.filesystem, folder.scrubbed = (
        Failing(),
        partial(scrubbed, location=f"{AZURE}?sig=hun/ter2="),
    )
    with pytest.raises(OSError, match=r"sig=\*\*\*' failed"):
        folder.manifest()


def test_status_and_reports_need_no_fcntl(tmp_path):
    with Writer(Folder(tmp_path)):
        pass
    code = "import sys, psutil; sys.modules['fcntl'] = None; import distcover.report.contents\n"
    code += "from distcover.cli import main; main()"
    said = subprocess.check_output([sys.executable, "-c", code, "status", tmp_path], text=True)
    assert "0 done" in said


def test_a_file_system_without_locks_gets_a_lease(tmp_path, monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.ENOSYS, "not implemented")

    monkeypatch.setattr(lock.fcntl, "flock", unsupported)
    with Writer(Folder(tmp_path)):
        assert dc.open_results(tmp_path).progress().running
        with pytest.raises(dc.InputError, match="in use"), Writer(Folder(tmp_path)):
            pass
    assert not dc.open_results(tmp_path).progress().running


def test_the_users_own_highs_may_have_other_threads_before_and_after_ours():
    for _ in range(2):
        assert dc.solve(dc.TreeCover(dc.generate("delaunay", 8)), algorithm="nguyen").parts
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", 2)
        own.addVariable(0, 1, 1)
        assert own.run() == highspy.HighsStatus.kOk
