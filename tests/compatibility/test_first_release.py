"""What was written with, or stored by, the first release."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import distcover as dc
from tests.compatibility.published import fingerprints

HERE = Path(__file__).parent


def test_its_program_runs_unchanged(tmp_path):
    program = [sys.executable, HERE / "released_program.py"]
    done = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]


def test_the_published_algorithms_give_the_same_covers():
    assert fingerprints() == json.loads((HERE / "published.json").read_text())


def test_its_result_set_resumes_with_nothing_to_do(tmp_path):
    folder = shutil.copytree(HERE / "every_key", tmp_path / "every_key")
    before = dc.open_results(folder / "results").runs().sort_by("run_id")
    results = dc.sweep(folder / "job.yaml", out=folder / "results", workers=0)
    after = results.runs().sort_by("run_id")
    columns = ["run_id", "finished", "objective", "status"]
    assert after.select(columns) == before.select(columns)
    assert (results.progress().done, results.progress().others) == (len(before), 0)
