"""Result sets on a real S3 server, which may be down, and whose URI holds a secret."""

import json
import os
import re
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import distcover as dc
from distcover.results import folder as folder_module
from distcover.results import lock, outages
from distcover.results.folder import Folder, merged_copy
from distcover.results.outages import StorageError
from distcover.results.writer import Writer
from tests.sweep.servers import faulty_proxy, free_port
from tests.sweep.support import job, saved, started, stored_count, wait_for

pytestmark = pytest.mark.usefixtures("folder")


def test_a_sweep_into_s3_is_locked_killed_and_resumed(s3):
    uri, filesystem = s3[0].format("night"), s3[1]
    saved(job("waits_at", seeds=6, options={"marks": os.getcwd(), "held": 4}))
    sweep = started("sweep", "job.yaml", "--workers", "0", "--out", uri)
    try:
        wait_for(lambda: stored_count(uri) == 4, sweep)
        assert dc.open_results(uri).progress() == dc.results.Progress(4, 0, 2, 0, True)
        with pytest.raises(dc.InputError, match="in use by another sweep"):
            dc.sweep("job.yaml", out=uri, workers=0)
    finally:
        sweep.kill()
    assert "hunter2" not in "".join(sweep.communicate())
    Path("go").touch()
    results = dc.sweep("job.yaml", out=uri, workers=0)
    assert results.runs()["pid"].to_pylist() == [sweep.pid] * 4 + [os.getpid()] * 2
    assert Folder(uri).table_files("runs") == ["all.parquet"]
    assert len(pq.read_table("bucket/night/runs", filesystem=filesystem)) == 6
    assert len(pq.read_table("bucket/night/parts", filesystem=filesystem)) == 24

    page = dc.write_report(uri, "report.html").read_text()
    assert "waits_at" in page
    assert "hunter2" not in page


def test_another_machines_lease_holds_only_while_it_is_renewed(s3, monkeypatch):
    folder = Folder(s3[0].format("leased"))
    monkeypatch.setattr(lock, "LEASE_SECONDS", 0.5)

    def renew():
        folder.write(lock.LOCK, json.dumps({"host": "far", "pid": 1, "time": time.time()}).encode())

    renew()
    with monkeypatch.context() as patch:
        patch.setattr(lock.time, "sleep", lambda seconds: renew())
        with pytest.raises(dc.InputError, match="process 1 on far"):
            lock.Lease(folder).acquire()

    monkeypatch.setattr(lock, "RENEW_SECONDS", 0)
    with pytest.raises(dc.InputError, match="process 1 on far"), Writer(folder) as overtaken:
        renew()
        overtaken.add({"runs": [{"run_id": "late"}]})
    assert len(dc.open_results(s3[0].format("leased")).runs()) == 0


def test_a_missing_bucket_is_a_message(s3):
    with pytest.raises(StorageError, match="cannot store results"):
        dc.sweep(job("fine"), out=s3[0].format("t").replace("@bucket", "@nothing"), workers=0)


@pytest.fixture
def proxied(s3):
    """The bucket's URI by way of a proxy that can fail, and that proxy."""
    port = re.search(r":(\d+)&", s3[0])[1]
    with faulty_proxy(int(port)) as proxy:
        yield s3[0].replace(port, str(proxy.server_port)), proxy


def test_a_store_that_is_down_only_delays_a_sweep(proxied, notes):
    """It goes down within a commit, and then within a merge, until Arrow has given up."""
    uri, proxy = proxied[0].format("down"), proxied[1]
    triggers, down_since = ["/runs/batch-", "/trace/all.parquet"], []

    def answer(request):
        if down_since and sum("does not answer" in note for note in notes) > down_since[0]:
            down_since.clear()
        is_moving = len(triggers) == 2 or "x-amz-copy-source" in request.headers
        if triggers and request.command == "PUT" and triggers[0] in request.path and is_moving:
            down_since.append(2 - len(triggers))
            triggers.pop(0)
        return 503 if down_since else None

    proxy.answer = answer
    results = dc.sweep(job("fine", seeds=3), out=uri, workers=0)
    assert sum("answers again" in note for note in notes) == 2
    assert [len(table) for table in (results.runs(), results.parts(), results.trace())] == [
        3,
        12,
        3,
    ]
    assert "hunter2" not in "".join(notes)


def test_a_refusal_or_a_wrong_address_is_not_waited_for(proxied, monkeypatch, notes):
    uri, proxy = proxied[0].format("refused"), proxied[1]
    monkeypatch.setattr(outages, "PATIENCE_SECONDS", 1)
    proxy.answer = lambda request: 403 if "/runs/batch-" in request.path else None
    for place in (uri, uri.replace(str(proxy.server_port), str(free_port()))):
        with pytest.raises(StorageError, match="cannot store results"):
            dc.sweep(job("fine"), out=place, workers=0)
    assert notes == []


def test_a_table_too_large_for_one_copy_is_merged_and_half_a_copy_is_ignored(proxied, monkeypatch):
    uri, proxy = proxied[0].format("large"), proxied[1]
    monkeypatch.setattr(folder_module, "LARGEST_COPY", 100)
    proxy.answer = lambda request: 400 if "x-amz-copy-source" in request.headers else None
    results, folder = dc.sweep(job("fine", "also_fine"), out=uri, workers=0), Folder(uri)
    assert folder.table_files("parts") == ["all.parquet"]
    folder.write(merged_copy("parts"), folder.read("parts/all.parquet")[:-200])
    assert len(results.parts()) == 8
    assert dc.drop(uri, algorithm="ideas.py:fine") == 1
    assert len(dc.merge([uri], out="here").parts()) == 4
    assert "hunter2" not in Path("here/manifest.json").read_text()
