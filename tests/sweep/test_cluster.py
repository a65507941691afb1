"""A head and a second node, started here on 127.0.0.1, with token authentication on."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import jsonschema
import pytest
import ray
import yaml

import distcover as dc
from distcover.sweep import shipment, submission
from distcover.sweep.job import load_job
from tests.sweep.servers import addresses, free_port, ray_cluster
from tests.sweep.support import (
    assert_whole,
    command,
    job,
    saved,
    started,
    stored_count,
    wait_for,
    write,
)

pytestmark = pytest.mark.usefixtures("folder")

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def cluster():
    with ray_cluster() as running:
        running.start_node("second")
        yield running


def submit(cluster, *arguments, **changes):
    environment = {k: v for k, v in (cluster.environment | changes).items() if v is not None}
    return command("submit", "job.yaml", "--address", cluster.url, *arguments, env=environment)


def test_a_submitted_job_runs_on_both_nodes_from_shipped_files(cluster, folder):
    content = job("on_both_nodes", seeds=2, options={"marks": os.getcwd()})
    saved(content)
    done = submit(cluster, RAY_ADDRESS=f"http://127.0.0.1:{free_port()}")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "disposable" in done.stderr
    assert "~/results/t" in done.stderr
    assert done.stdout.count("2/2 runs in") == 1

    results = dc.open_results(cluster.home / "results" / "t")
    places = [message.split("|") for message in results.runs()["message"].to_pylist()]
    assert {node for node, _, _ in places} == {"head", "second"}
    for _, plugin, package in places:
        assert not Path(plugin).is_relative_to(folder)
        assert package != dc.__file__
    run_id = results.runs()["run_id"][0].as_py()
    assert dc.verify(results.problem(run_id), results.solution(run_id)).objective == 0
    assert dc.sweep(content, out=results.location, workers=0).runs() == results.runs()


def test_submit_returns_the_jobs_status_and_a_crash_is_explained_on_any_node(cluster):
    saved(job("crashes_on_both_nodes", seeds=2, options={"marks": os.getcwd()}))
    done = submit(cluster, "--out", cluster.home / "crashes")
    assert done.returncode == 1, done.stdout + done.stderr
    assert done.stdout.count("Segmentation fault") == 2
    assert "(raylet)" not in done.stdout
    assert dc.open_results(cluster.home / "crashes").runs()["attempts"].to_pylist() == [1, 1]


def test_a_crash_on_the_drivers_own_node_is_explained_too(cluster):
    saved(job("crashes_on_both_nodes", seeds=2, options={"marks": os.getcwd()}))
    done = command("sweep", "job.yaml", "--address", cluster.address, env=cluster.environment)
    assert done.stderr.count("Segmentation fault") == 2, done.stderr


def test_a_long_run_on_any_node_holds_back_none_of_its_batch(cluster):
    saved(job("waits_at", seeds=100, options={"marks": os.getcwd(), "held": 30}))
    sweep = started("sweep", "job.yaml", "--address", cluster.address, env=cluster.environment)
    try:
        wait_for(lambda: stored_count("results/t") == 99, sweep)
    finally:
        Path("go").touch()
        sweep.communicate(timeout=300)
    assert_whole("results/t", 100)


def test_submit_ships_an_executable_and_helpers_and_seals_the_stores_secret(cluster, folder, s3):
    write(
        {
            "bin/solver": '#!/bin/sh\ngrep -q 007 "$1" && cp "$2" "$3" && echo "$1"',
            "tour.txt": "a b 007 no",
            "lab/mine.py": "import near, far\ndef f(p, c): raise KeyError(near.NAME + far.NAME)",
            "lab/near.py": "NAME = 'own'",
            "near.py": "NAME = 'decoy'",
            "far.py": "NAME = '+far'",
        }
    )
    solver = {"command": ["bin/solver", "{instance}", "tour.txt", "{solution}"], "label": "Mine"}
    run = {"problem": "minmax-tour", "k": 1, "algorithms": [solver, "lab/mine.py:f"]}
    saved(content := {"instances": ["ring.csv"], "runs": [run]})
    done = submit(cluster, "--out", uri := s3[0].format("submitted"))
    assert done.returncode == 1, done.stdout + done.stderr
    assert "KeyError: 'own+far'" in done.stdout
    results, here = dc.open_results(uri), dc.sweep(content, workers=0)
    columns = ["run_id", "objective", "algorithm_hash"]
    assert results.runs(columns).sort_by("run_id") == here.runs(columns).sort_by("run_id")
    (printed,) = results.logs()["stdout"].drop_null().to_pylist()
    assert not Path(printed).is_relative_to(folder)

    assert "hunter2" not in done.stdout + done.stderr
    uploads = list(cluster.home.rglob(shipment.ARCHIVE))
    assert uploads
    assert not any(b"hunter2" in zipfile.ZipFile(path).read("order.json") for path in uploads)
    logs = (path for path in cluster.home.glob("ray/session_latest/logs/*") if path.is_file())
    assert not any(b"hunter2" in path.read_bytes() for path in logs)


def test_a_version_mismatch_names_both_versions(cluster):
    code = "import ray; ray.__version__ = '2.0.1'; from distcover.cli import main; main()"
    words = [sys.executable, "-c", code, "sweep", saved(job("fine")), "--address", cluster.address]
    done = subprocess.run(words, env=cluster.environment, capture_output=True, text=True)
    assert done.returncode == 2, done.stderr
    assert f"Ray: {ray.__version__}" in done.stderr
    assert "Ray: 2.0.1" in done.stderr


def test_a_head_without_authentication_is_not_said_to_want_a_token():
    saved(job("fine"))
    with ray_cluster(RAY_AUTH_MODE="disabled") as plain:
        environment = plain.environment | {"RAY_AUTH_MODE": "token"}
        joined = command("sweep", "job.yaml", "--address", plain.address, env=environment)
        for done in (joined, submit(plain, "--no-wait", RAY_AUTH_MODE="token")):
            # An older head ignores the token.
            assert done.returncode == 0 or "set RAY_AUTH_MODE=disabled" in done.stderr, done.stderr


def test_no_wait_prints_the_id_and_the_job_goes_on(cluster):
    saved(job("fine"))
    done = submit(cluster, "--out", cluster.home / "later", "--no-wait")
    assert (done.returncode, done.stdout[:10]) == (0, "distcover-")
    wait_for((cluster.home / "later" / "runs" / "all.parquet").exists)
    wait_for(lambda: dc.open_results(cluster.home / "later").progress().done == 1)


@pytest.mark.parametrize("token", [None, "wrong"])
def test_a_missing_or_wrong_token_is_named(cluster, token):
    saved(job("fine"))
    environment = {k: v for k, v in cluster.environment.items() if k != "RAY_AUTH_TOKEN"}
    environment |= {"RAY_AUTH_TOKEN": token} if token else {}
    joined = command("sweep", "job.yaml", "--address", cluster.address, env=environment)
    for done in (submit(cluster, RAY_AUTH_TOKEN=token), joined):
        assert done.returncode == 2, done.stderr
        assert "wants its token" in done.stderr
        assert "Traceback" not in done.stderr


def test_the_cluster_is_on_loopback_only(cluster):
    for node in cluster.nodes.values():
        assert addresses(node.pid) - {"::1"} == {"127.0.0.1"}


def test_a_sweep_outlives_a_node(cluster):
    cluster.start_node("doomed")
    saved(job("stalls_on_node", seeds=6, options={"marks": os.getcwd(), "node": "doomed"}))
    sweep = started("sweep", "job.yaml", "--address", cluster.address, env=cluster.environment)
    wait_for(Path("node-doomed").exists, sweep)
    cluster.kill("doomed")
    _, errors = sweep.communicate(timeout=300)
    assert sweep.returncode == 0, errors
    assert_whole("results/t", 6)
    assert max(dc.open_results("results/t").runs()["attempts"].to_pylist()) == 2


def test_an_unreachable_head_is_named():
    address = f"127.0.0.1:{free_port()}"
    with pytest.raises(dc.InputError, match="cannot reach a Ray head"):
        submission.Head(f"http://{address}")
    done = command("sweep", saved(job("fine")), "--address", address)
    assert done.returncode == 2
    assert "cannot reach a Ray head" in done.stderr


def test_only_the_jobs_own_files_are_shipped(folder, monkeypatch):
    files = {"mine.py": "import near\nf = near.f", "near.py": "f = print", "stops.txt": "a\nb\n"}
    for name, text in (files | {"secret.txt": "no", "far.py": "", ".gitignore": "*"}).items():
        Path(name).write_text(text)
    run = {"problem": "tree-cover", "terminals": "@stops.txt", "algorithms": ["mine.py:f"]}
    loaded = load_job({"instances": ["*.csv"], "runs": [run]})
    archive = shipment.pack_job(loaded, {}, folder) / shipment.ARCHIVE
    shipped = {Path(name).name for name in zipfile.ZipFile(archive).namelist()}
    assert shipped == {"order.json", "ring.csv", *files}
    shutil.rmtree(archive.parent)

    monkeypatch.setattr(shipment, "MAX_UPLOAD_BYTES", 100)
    with pytest.raises(dc.InputError, match="a head accepts"):
        shipment.pack_job(loaded, {}, folder)


@pytest.mark.parametrize(
    ("out", "place", "warned"),
    [
        (None, "~/results/t", True),
        ("here", "~/here", True),
        ("/tmp/t", "/tmp/t", True),
        ("file:///tmp/t", "file:///tmp/t", True),
        ("/data/t", "/data/t", False),
        ("s3://bucket/t", "s3://bucket/t", False),
    ],
)
def test_a_disposable_destination_is_announced(out, place, warned, notes):
    assert submission.destination(out, "t") == place
    assert any("disposable" in note for note in notes) == warned


def test_the_launchers_file_fits_rays_schema():
    schema = json.loads((Path(ray.__file__).parent / "autoscaler" / "ray-schema.json").read_text())
    config = yaml.safe_load((ROOT / "cluster.yaml").read_text())
    jsonschema.validate(config, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(config | {"max_worker": 1}, schema)
    workers = config["available_node_types"]["workers"]
    assert workers["min_workers"] < workers["max_workers"] <= config["max_workers"]
    assert config["auth_mode"] == "token"
    assert all(kind["node_config"]["ImageId"] for kind in config["available_node_types"].values())
    assert all((ROOT / source).exists() for source in config["file_mounts"].values())
