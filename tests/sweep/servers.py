"""Servers that the tests start: all on 127.0.0.1, with settings that keep them from elsewhere."""

import os
import secrets
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil

from tests.sweep.support import wait_for

# `ray start --address` refuses to run while Ray is held to 127.0.0.1, so this does what it does.
SECOND_NODE = """
import signal, sys
from ray._private.node import Node
from ray._private.parameter import RayParams
parameters = RayParams(gcs_address=sys.argv[1], num_cpus=1, resources={"TPU": 0},
                       object_store_memory=10**8, dashboard_agent_listen_port=0)
node = Node(parameters, head=False, spawn_reaper=True)
print("node is up", flush=True)
signal.pause()
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def clean_environment():
    """Ours, without what steers Ray, a proxy or a cloud's client."""
    # Ray's workers usually yield to all other work, and would starve on a loaded machine.
    return {"RAY_worker_niceness": "0"} | {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("RAY_", "AWS_")) and not name.lower().endswith("_proxy")
    }


def family(pid):
    process = psutil.Process(pid)
    return [process, *process.children(recursive=True)]


def kill_family(process):
    with suppress(psutil.NoSuchProcess):
        for member in family(process.pid):
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def addresses(pid):
    """Every address that a process or its descendants listen on or are connected to."""
    found = set()
    for member in family(pid):
        with suppress(psutil.NoSuchProcess):
            # Before psutil 6 it had the shorter name.
            for link in (getattr(member, "net_connections", None) or member.connections)("inet"):
                found |= {end.ip.removeprefix("::ffff:") for end in (link.laddr, link.raddr) if end}
    return found


@contextmanager
def recording_server():
    """Its URL, and the request lines that it has been sent, as a server or as a proxy."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        def parse_request(self):
            seen.append(self.raw_requestline.decode().strip())
            return super().parse_request()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", seen
        finally:
            server.shutdown()


@contextmanager
def faulty_proxy(port):
    """A way to a server of ours. Its `answer` may give a status to send instead."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if self.headers.get("Transfer-Encoding") == "chunked":
                while size := int(line := self.rfile.readline(), 16):
                    body += line + self.rfile.read(size + 2)
                body += line + self.rfile.readline()
            headers, content = [("Content-Length", "0")], b""
            if not (status := proxy.answer(self)):
                with closing(HTTPConnection("127.0.0.1", port)) as link:
                    link.request(self.command, self.path, body, dict(self.headers))
                    reply = link.getresponse()
                    status, headers, content = reply.status, reply.getheaders(), reply.read()
            self.send_response_only(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as proxy:
        proxy.answer, proxy.block_on_close = lambda request: None, False
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()


class RayCluster:
    """A head and further nodes with one core each, and with a temporary folder each."""

    def __init__(self, home, usage_url):
        self.home, self.nodes = Path(home), {}
        self._port, self._dashboard = free_port(), free_port()
        self.address, self.url = f"127.0.0.1:{self._port}", f"http://127.0.0.1:{self._dashboard}"
        # Without this file, a head asks the cloud metadata addresses who hosts it.
        (self.home / "ray_bootstrap_config.yaml").write_text("{}")
        self.environment = clean_environment() | {
            "HOME": str(self.home),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            # A head reports that its statistics are off, too.
            "RAY_USAGE_STATS_REPORT_URL": usage_url,
            "RAY_DASHBOARD_SUBPROCESS_MODULE_WAIT_READY_TIMEOUT": "150",
            "RAY_DASHBOARD_STARTUP_TIMEOUT_S": "150",
            "AWS_EC2_METADATA_DISABLED": "true",
            "RAY_health_check_initial_delay_ms": "0",
            "RAY_health_check_period_ms": "500",
        }

    def start_head(self):
        flags = {
            "port": self._port,
            "dashboard-host": "127.0.0.1",
            "dashboard-port": self._dashboard,
            "dashboard-agent-listen-port": free_port(),
            "ray-client-server-port": free_port(),
            "min-worker-port": 0,
            "max-worker-port": 0,
            "num-cpus": 1,
            "resources": '{"TPU": 0}',
            "object-store-memory": 10**8,
            "temp-dir": self.home / "ray",
        }
        arguments = ["-m", "ray.scripts.scripts", "start", "--head", "--block"]
        self._start(
            "head", [*arguments, *(f"--{k}={v}" for k, v in flags.items())], "runtime started"
        )

    def start_node(self, name):
        self._start(name, ["-c", SECOND_NODE, self.address], "node is up")

    def kill(self, name):
        kill_family(self.nodes.pop(name))

    def _start(self, name, arguments, ready):
        (scratch := self.home / name).mkdir()
        own = {"TEST_NODE": name, "TMPDIR": str(scratch), "PYTHONUNBUFFERED": "1"}
        with (log := scratch / "log").open("w") as output:
            self.nodes[name] = process = subprocess.Popen(
                [sys.executable, *arguments],
                env=self.environment | own,
                cwd=scratch,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        wait_for(lambda: ready in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()


@contextmanager
def ray_cluster(**variables):
    # Ray's socket paths must be short, and pytest's folders are long.
    with (
        tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home,
        recording_server() as (usage_url, _),
    ):
        cluster = RayCluster(home, usage_url)
        cluster.environment |= variables
        try:
            cluster.start_head()
            yield cluster
        finally:
            for name in list(cluster.nodes):
                cluster.kill(name)


@contextmanager
def s3_server():
    """The port of an S3 server."""
    port = free_port()
    arguments = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    server = subprocess.Popen(arguments, env=clean_environment(), **quiet)
    try:
        wait_for(lambda: is_listening(port), server)
        yield port
    finally:
        kill_family(server)
