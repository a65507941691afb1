"""The Ray that `distcover sweep` starts for itself."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest

import distcover as dc
from tests.sweep.servers import addresses, clean_environment, family, recording_server
from tests.sweep.support import assert_whole, command, job, saved, started, stored_count, wait_for

pytestmark = pytest.mark.usefixtures("folder")


def held_sweep(**keys):
    """A sweep that has stored five of its six runs, and is busy with the last."""
    options = {"marks": os.getcwd(), "runs": 5}
    # Two runs are left to Ray, too few for a batch, in which one could wait behind the other.
    dc.sweep(saved(job("waits_after", seeds=4, options=options)), workers=0)
    saved(job("waits_after", seeds=6, options=options))
    sweep = started("sweep", "job.yaml", "--workers", "1", start_new_session=True, **keys)
    wait_for(lambda: stored_count("results/t") == 5, sweep)
    return sweep


def wait_until_gone(processes):
    def is_alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_for(lambda: not any(map(is_alive, processes)))


@pytest.mark.skipif(
    [name for _, name in socket.if_nameindex()] != ["lo"],
    reason="needs a network namespace with only lo, so that a fault cannot reach out",
)
def test_it_keeps_to_loopback_and_out_of_the_users_files(folder):
    (home := folder / "home").mkdir()
    with recording_server() as (proxy, requests):
        proxies = dict.fromkeys(("http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"), proxy)
        sweep = held_sweep(env=clean_environment() | proxies | {"HOME": str(home)})
        used = addresses(sweep.pid)
        Path("go").touch()
        output, errors = sweep.communicate(timeout=300)
    assert sweep.returncode == 0, errors
    assert used - {"::1"} == {"127.0.0.1"}
    assert requests == []
    assert [path.name for path in home.iterdir()] == []
    assert "6/6" in output


def test_it_starts_on_one_core_with_a_long_tmpdir_and_authentication_off(folder):
    (scratch := folder / ("long" * 30)).mkdir()
    done = command(
        *("sweep", saved(job("fine", seeds=4))),
        env=clean_environment() | {"TMPDIR": str(scratch), "RAY_AUTH_MODE": "disabled"},
        preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]),
    )
    assert done.returncode == 0, done.stderr
    assert dc.open_results("results/t").runs()["concurrency"].to_pylist() == [1] * 4
    assert (scratch / "ray").is_dir()


def test_a_quota_below_one_core_or_slurms_grant_is_one_core(monkeypatch):
    from distcover.sweep.local_ray import usable_cores

    with monkeypatch.context() as patch:
        patch.setattr("ray._private.utils._get_docker_cpus", lambda: 0.5)
        assert usable_cores() == 1
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert usable_cores() == 1


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("del Node.start_api_server", "it has no ray._private.node.Node.start_api_server"),
        ("Node.start_gcs_server = lambda _: services.start_ray_process([], 'new')", "start a new"),
    ],
)
def test_a_ray_that_cannot_be_kept_private_is_refused(change, reason):
    code = f"from ray._private import services; from ray._private.node import Node; {change}\n"
    code += "from distcover.cli import main; main()"
    words = [sys.executable, "-c", code, "sweep", saved(job("fine"))]
    done = subprocess.run(words, capture_output=True, text=True, env=clean_environment())
    assert done.returncode == 2, done.stderr
    assert "so none is started" in done.stderr
    assert reason in done.stderr


def test_a_start_that_times_out_is_tried_again_and_then_explained(monkeypatch, notes):
    from distcover.sweep import local_ray

    def times_out(*arguments):
        raise Exception("The current node timed out during startup.")

    monkeypatch.setattr(local_ray, "_initialise", times_out)
    monkeypatch.setattr(local_ray.tokens, "_read_again", lambda: None)
    monkeypatch.setattr(local_ray.tokens, "is_switched_on", lambda: True)
    monkeypatch.setattr(local_ray.ray, "shutdown", lambda: None)
    with ExitStack() as stack, pytest.raises(dc.DistcoverError, match="cannot start a local Ray"):
        local_ray.start_local(stack, 1)
    assert len(notes) == 2


def test_ray_client_is_refused(monkeypatch):
    from ray.util import client

    monkeypatch.setattr(client.ray, "is_connected", lambda: True)
    with pytest.raises(dc.InputError, match="cannot run through Ray Client"):
        dc.sweep(job("fine"))


def test_ctrl_c_saves_and_says_how_to_go_on():
    # A shell starts its background jobs deaf to Ctrl-C.
    sweep = held_sweep(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    processes = family(sweep.pid)
    os.killpg(sweep.pid, signal.SIGINT)
    _, errors = sweep.communicate(timeout=300)
    assert sweep.returncode == 130, errors
    assert "1 run saved in results/t, 1 to do. Run the same command again" in errors
    assert "Traceback" not in errors
    wait_until_gone(processes)
    assert_whole("results/t", 5)


def test_a_folder_in_use_is_refused_until_its_sweep_dies():
    sweep = held_sweep()
    processes = family(sweep.pid)
    # Ray's two agents idle for a minute after their node has died.
    agents = [process for process in processes if "Agent" in "".join(process.cmdline()[:1])]
    try:
        with pytest.raises(dc.InputError, match=f"in use by another sweep .process {sweep.pid}"):
            dc.sweep("job.yaml", workers=0)
    finally:
        sweep.kill()
        sweep.wait()
    assert not dc.open_results("results/t").progress().running
    wait_until_gone(set(processes) - set(agents))
    for agent in agents:
        with suppress(psutil.NoSuchProcess):
            agent.kill()
    sweep.communicate()
    Path("go").touch()
    dc.sweep("job.yaml", workers=0)
    assert_whole("results/t", 6)
