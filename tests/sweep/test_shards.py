"""Shards of a job, and merging result sets."""

import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import distcover as dc
from distcover.results.folder import Folder
from distcover.results.writer import Writer
from distcover.sweep.shards import Shard, Work, runs_of
from tests.sweep.support import assert_whole, cli, job, saved, write

pytestmark = pytest.mark.usefixtures("folder")


def shards(content, count):
    return [dc.sweep(content, shard=(i + 1, count), workers=0).location for i in range(count)]


def contents(*folders):
    files = (path for folder in folders for path in Path(folder).rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


@pytest.mark.parametrize("count", [2, 3, 10])
def test_shards_part_the_runs_evenly_whatever_their_order(count):
    kinds = {"slow": 60.0, "quick": 1.0, "open": None}
    runs = [
        Work(limit, kind, size**2, f"{size}", f"{kind} {size} {seed}")
        for size in range(1, 21)
        for seed in range(3)
        for kind, limit in kinds.items()
    ]
    parts = [runs_of(Shard(i + 1, count), runs) for i in range(count)]
    assert sorted(run_id for part in parts for run_id in part) == sorted(run[-1] for run in runs)
    random.Random(0).shuffle(runs)
    assert runs_of(Shard(1, count), runs) == parts[0]
    for part in parts:
        assert Counter(run_id.split()[0] for run_id in part) == dict.fromkeys(kinds, 60 // count)
    sizes = [sum(run.size for run in runs if run.run_id in part) for part in parts]
    assert max(sizes) < 1.1 * min(sizes)


@pytest.mark.parametrize("shard", ["0/3", "4/3", "3", "1/0", "a/b", "1/1000000"])
def test_a_bad_shard_is_refused(shard):
    with pytest.raises(dc.InputError, match="Give I/N"):
        dc.sweep(job("fine"), shard=shard)


def test_merged_shards_are_the_whole_sweep_and_the_shards_are_untouched(notes):
    content = job("fine", "prints_its_seed", seeds=4)
    parts = shards(content, 3)
    before = contents(*parts)
    assert cli("merge", *parts[:2], "--out", "all") == "all: 6 done, 0 failed, 2 remaining\n"
    assert notes == ["of 3 shards, these are not among the inputs: 3"]
    whole = dc.sweep(content, out="whole", workers=0)
    merged = dc.merge([*parts, parts[0], "whole"], out="all")
    assert_whole("all", 8)
    assert sorted(merged.logs()["stdout"].to_pylist()) == ["0\n", "3\n"]
    assert merged.progress() == whole.progress()
    assert contents(*parts) == before
    stored = merged.runs()
    assert dc.sweep(content, out="all", workers=0).runs() == stored


def test_a_shard_may_be_empty_and_a_killed_one_brings_no_strays():
    parts = shards(job("fine", seeds=2), 3)
    assert cli("sweep", saved(job("fine", seeds=2)), "--shard", "3/3") == ""
    shutil.copy(f"{parts[0]}/parts/all.parquet", f"{parts[1]}/parts/batch-0.parquet")
    dc.merge(parts, out="all")
    assert_whole("all", 2)


def test_a_run_that_succeeded_somewhere_wins_over_its_failures():
    content = job("fails_until_mended", options={"marks": os.getcwd()})
    dc.sweep(content, out="bad", workers=0)
    dc.merge(["bad"], out="all")
    Path("mended").touch()
    dc.sweep(content, out="good", workers=0)
    for inputs in (["bad", "good"], ["bad"]):
        assert dc.merge(inputs, out="all").runs()["status"].to_pylist() == ["optimal"]
        assert_whole("all", 1)
    assert len(dc.open_results("all").logs()) == 0


def test_two_versions_of_an_algorithm_are_never_hidden(notes):
    content = job("fine", seeds=2)
    old = shards(content, 2)
    with open("ideas.py", "a") as file:
        file.write("# an edit\n")
    dc.sweep(content, shard="2/2", out="new", workers=0)
    with pytest.raises(dc.InputError, match=r"2 versions: @\w+ in \S+1-of-2; @\w+ in new.*--keep"):
        dc.merge([old[0], "new"], out="all")
    with pytest.raises(dc.InputError, match=r"'ideas.py:fine' is stored in 2 versions"):
        dc.merge([old[1], "new"], out="all", keep_versions=True)
    assert not Path("all").exists()
    assert len(dc.merge([old[0], "new"], out="all", keep_versions=True).runs()) == 2
    assert "2 versions, which are kept apart" in notes[0]


def test_an_input_is_neither_the_output_nor_in_use():
    (part,) = shards(job("fine"), 1)
    Path("link").symlink_to(part)
    for out in (part, "link", f"{part}/runs"):
        with pytest.raises(dc.InputError, match="never changes an input"):
            dc.merge([part], out=out)
    with Writer(Folder(part)), pytest.raises(dc.InputError, match="still writing"):
        dc.merge([part], out="all")


def test_the_slurm_script_sweeps_each_shard_and_then_merges():
    """With an `sbatch` that runs its tasks at once; docs/clusters.md tells of the real one."""
    sbatch = """#!/usr/bin/env bash
        tasks=1
        while [ ! -f "$1" ]; do [ "$1" != --array ] || tasks=${2#1-}; shift; done
        for task in $(seq "$tasks"); do SLURM_ARRAY_TASK_ID=$task bash "$@" >&2; done
        echo 7"""
    write({"bin/sbatch": sbatch})
    path = os.pathsep.join((os.path.abspath("bin"), os.path.dirname(sys.executable), os.defpath))
    script = Path(__file__).parents[2] / "jobs" / "slurm.sh"
    words = [saved(job("refuses", seeds=3)), "2", "my out", "--time", "5", "--", "--workers", "0"]
    settings = os.environ | {"PATH": path, "NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.run([script, *words], env=settings, check=True, capture_output=True)
    assert b"nothing to compile" in printed.stderr
    assert dc.open_results("my out").progress() == dc.results.Progress(3, 0, 0, 0, False)
