"""The Ray that `distcover sweep` starts for itself."""

import os
import signal
import socket
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import distcover as dc
from tests.sweep.servers import addresses, clean_environment, family, recording_server
from tests.sweep.support import assert_whole, job, saved, started, stored_count, wait_for

pytestmark = pytest.mark.usefixtures("folder")


def held_sweep(**keys):
    """A sweep that has stored five of its six runs, and is busy with the last."""
    saved(job("waits_at", seeds=6, options={"marks": os.getcwd(), "held": 5}))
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


def test_ctrl_c_saves_and_says_how_to_go_on():
    sweep = held_sweep()
    processes = family(sweep.pid)
    os.killpg(sweep.pid, signal.SIGINT)
    _, errors = sweep.communicate(timeout=300)
    assert sweep.returncode == 130, errors
    assert "5 runs saved in results/t, 1 to do. Run the same command again" in errors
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
