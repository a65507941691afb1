"""The catalog, and the instances that it gives a job."""

import doctest
import re

import pytest

from distcover import InputError
from distcover.suites import catalog, data_folder, download, fetch, folder, suite_instances
from distcover.sweep.job import load_job


def test_instances_come_as_a_job_file_would_hold_them(server, caplog):
    fetch("toy")
    caplog.clear()
    ring = {"path": str(data_folder() / "toy/ring.csv"), "roots": ["a"]}
    assert suite_instances("toy") == [
        ring | {"k": "1", "reference": {"minmax-tour": "5.50"}},
        ring | {"k": "2", "service": f"@{data_folder() / 'toy/stay.csv'}"},
    ]
    assert "2 of its 3 instances" in caplog.text


def test_a_suite_is_never_downloaded_unasked(server):
    with pytest.raises(InputError, match=r"lacks 2 files.*`distcover fetch toy`"):
        suite_instances("toy")
    assert server.asked == []


def test_an_edited_file_gets_no_reference(server):
    fetch("toy")
    with (data_folder() / "toy/ring.csv").open("a") as file:
        file.write("a,c,0.1\n")
    with pytest.raises(InputError, match=r"ring\.csv: .*SHA-256 differs"):
        suite_instances("toy")


def test_every_built_in_suite_makes_a_valid_job(tmp_path, monkeypatch):
    monkeypatch.delenv("DISTCOVER_SUITES", raising=False)
    monkeypatch.setenv("DISTCOVER_DATA", str(tmp_path))
    monkeypatch.setattr(folder, "has_hash", lambda path, sha256: True)
    built_in = catalog.load_catalog()
    for name, file in built_in.files.items():
        assert not file.github or re.fullmatch(r"[^/]+/[^/]+/[0-9a-f]{40}/.+", file.github)
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    for name, suite in built_in.suites.items():
        runs = [{"problem": suite.problem or "tree-cover"}]
        job = load_job({"instances": suite_instances(name), "runs": runs})
        assert len(job.instances) == len(built_in.entries(name))
        assert built_in.credit(name)
    assert suite_instances("minmax-tour") == suite_instances("mtsp") + suite_instances("mdmtsp")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("suites: [", "line 2: this is not YAML"),
        ("suite: {}", "suite: extra inputs"),
        ("suites: {a: {}}", "suites > a: it has no instances"),
        ("suites: {a: {includes: [a]}}", "includes itself"),
        ("suites: {a: {instances: [{file: b.csv}]}}", "'b.csv' has no hash"),
        ("suites: {a: {instances: [{file: ../b.csv}]}}", "instances > 0 > file"),
        ("suites: {a: {instances: [{file: b.csv, reference: 3}]}}", "no problem"),
    ],
)
def test_a_faulty_catalog_is_refused_with_its_place(tmp_path, monkeypatch, text, cause):
    (tmp_path / "mine.yaml").write_text(text + "\n")
    monkeypatch.setenv("DISTCOVER_SUITES", str(tmp_path / "mine.yaml"))
    with pytest.raises(InputError, match=rf"mine\.yaml.*{cause}"):
        suite_instances("a")


@pytest.mark.parametrize("module", [download, folder])
def test_the_docstrings_examples_run(server, module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
