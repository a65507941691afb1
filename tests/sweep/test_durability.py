"""Kills and full disks."""

import errno
import os
import random
import resource
import shutil
import time
from itertools import count
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import distcover as dc
from distcover.results import writer
from distcover.results.folder import Folder
from distcover.results.outages import StorageError
from tests.sweep.servers import kill_family
from tests.sweep.support import (
    assert_whole,
    by_function,
    command,
    job,
    plain_ids,
    saved,
    started,
    stored_count,
    wait_for,
)

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(("workers", "runs"), [(0, 300), (2, 600)])
def test_a_driver_killed_at_random_moments_loses_and_repeats_nothing(workers, runs):
    moments, before = random.Random(1), set()
    saved(job("slow", seeds=runs))
    for _ in range(2):
        sweep = started("sweep", "job.yaml", "--workers", workers)
        wait_for(lambda known=before: stored_count("results/t") > len(known), sweep)
        time.sleep(moments.uniform(0, 1))
        kill_family(sweep)
        sweep.communicate()
        ids = plain_ids("results/t", "runs")
        assert set(ids.values()) == {1}
        assert before < ids.keys() <= plain_ids("results/t", "parts").keys()
        before = set(ids)
    assert command("sweep", "job.yaml", "--workers", workers).returncode == 0
    assert_whole("results/t", runs)


@pytest.mark.parametrize("can_exchange", [True, False])
def test_every_state_that_a_kill_can_leave_reads_and_resumes(can_exchange, monkeypatch):
    """A copy of the folder after each change stands for a kill at that moment."""
    content = job("fine", "fails_until_mended", options={"marks": os.getcwd()})
    kept = by_function(dc.sweep(content, workers=0))["fine"]["run_id"]
    Path("mended").touch()
    content["seeds"] = [0, 1]
    copies, numbers = [], count()

    def copying(change):
        def changed(*arguments):
            outcome = change(*arguments)
            copies.append(shutil.copytree("results/t", f"copy-{next(numbers)}"))
            return outcome

        return changed

    with monkeypatch.context() as patch:
        patch.setattr(writer, "COMMIT_SECONDS", 1000)
        patch.setattr(writer, "_MOST_ROWS_HELD", 10)
        if not can_exchange:
            patch.setattr(Folder, "exchange", lambda *arguments: False)
        for name in ("move", "delete", "exchange", "clear"):
            patch.setattr(Folder, name, copying(getattr(Folder, name)))
        dc.sweep(content, workers=0, retry_failed=True)

    assert len(copies) > 20
    covered = {kept}
    for copy in copies:
        results = dc.open_results(copy)
        runs = results.runs().to_pylist()
        assert covered <= (covered := {row["run_id"] for row in runs if row["verified"]})
        assert sorted(results.parts()["run_id"].to_pylist()) == sorted([*covered] * 4)
        plain = plain_ids(copy, "runs")
        assert set(plain.values()) == {1}
        assert not can_exchange or covered <= plain.keys() & plain_ids(copy, "parts").keys()
        dc.sweep(content, out=copy, workers=0, retry_failed=True)
        assert_whole(copy, 4)


@pytest.mark.parametrize("writes", range(8))
def test_a_full_disk_gives_a_clear_error_and_damages_nothing(writes, monkeypatch):
    dc.sweep(job("fine", seeds=2), workers=0)
    opened, real_open = count(), Folder._open

    def filling(folder, name):
        if next(opened) >= writes:
            real_open(folder, name).write(b"PAR1 half a file")
            raise OSError(errno.ENOSPC, "no space")
        return real_open(folder, name)

    with monkeypatch.context() as patch:
        patch.setattr(Folder, "_open", filling)
        with pytest.raises(StorageError, match=r"the disk is full.*already stored are intact"):
            dc.sweep(job("fine", seeds=4), workers=0)
    assert list(plain_ids("results/t", "runs").values()) in ([1] * 2, [1] * 4)
    dc.sweep(job("fine", seeds=4), workers=0)
    assert_whole("results/t", 4)


def test_a_write_that_the_system_refuses_ends_the_command_with_a_message():
    dc.sweep(job("fine", seeds=2), workers=0)
    done = command(
        *("sweep", saved(job("fine", seeds=4)), "--workers", "0"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
    )
    assert done.returncode == 2
    assert "results/t: cannot store results" in done.stderr
    assert "Traceback" not in done.stderr
    dc.sweep("job.yaml", workers=0)
    assert_whole("results/t", 4)


@pytest.mark.parametrize("manifest", ['{"format_version": 2}', '{"name": "an app"}', "{"])
def test_an_unknown_format_is_refused_and_left_alone(manifest):
    Path("out").mkdir()
    Path("out/manifest.json").write_text(manifest)
    for attempt in (
        lambda: dc.sweep(job("fine"), out="out", workers=0),
        lambda: dc.open_results("out"),
    ):
        with pytest.raises(
            dc.InputError, match=r"format_version '2' is unknown|manifest.json is dam"
        ):
            attempt()
    assert os.listdir("out") == ["manifest.json"]
    assert Path("out/manifest.json").read_text() == manifest


def test_compaction_keeps_a_users_file_and_a_later_releases_column():
    dc.sweep(job("fine"), workers=0)
    Path("results/t/runs/notes.txt").write_text("mine")
    file = "results/t/runs/all.parquet"
    pq.write_table(pq.read_table(file).append_column("later", [[7]]), file)
    dc.sweep(job("fine", seeds=2), workers=0)
    assert sorted(os.listdir("results/t/runs")) == ["all.parquet", "notes.txt"]
    assert pq.read_table(file)["later"].to_pylist() == [7, None]


def test_a_damaged_table_is_named_and_left_alone():
    dc.sweep(job("fine"), workers=0)
    Path("results/t/runs/all.parquet").write_text("not Parquet at all")
    with pytest.raises(dc.InputError, match=r"runs/all.parquet: it is no table"):
        dc.sweep(job("fine"), workers=0)
    assert Path("results/t/runs/all.parquet").read_text() == "not Parquet at all"
