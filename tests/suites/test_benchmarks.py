"""`make benchmarks`, short of running the solver."""

import sys

import pytest

from benchmarks import quality
from distcover.suites import fetch


@pytest.fixture
def run_benchmarks(server, tmp_path, monkeypatch, capsys):
    def run(*suites):
        monkeypatch.setattr(sys, "argv", ["quality", *suites, "--out", str(tmp_path / "out")])
        quality.main()
        return capsys.readouterr().out

    return run


def test_suites_without_their_files_are_skipped_by_name(run_benchmarks):
    printed = run_benchmarks("steiner", "minmax-tree")
    assert "Skipped steiner: " in printed and "`distcover fetch steiner`" in printed
    assert "Skipped minmax-tree: " in printed and "no public address" in printed


def test_a_job_takes_the_instances_at_hand_and_counts_the_rest(server, tmp_path):
    fetch("toy")
    (tmp_path / "job.yaml").write_text("runs: [{problem: minmax-tour, instances: [{suite: toy}]}]")
    job, lacking = quality.job_at_hand(tmp_path / "job.yaml")
    assert ([item["k"] for item in job["runs"][0]["instances"]], lacking) == (["1", "2"], 1)
