"""A web server on loopback, and a catalog of the files that it serves."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import yaml

ORIGIN = "owner/repository/0123abcd"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = unquote(self.path).lstrip("/")
        self.server.asked.append(path)
        answer = self.server.answers.get(path, 404)
        if callable(answer):
            answer(self)
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send(answer, len(answer))

    def send(self, body, announced):
        self.send_response(200)
        self.send_header("Content-Length", str(announced))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(files):
    """`answers` maps a path to bytes, a status, or a function of the request's handler."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.answers = {f"{ORIGIN}/{name}": content for name, content in files.items()}
        server.asked = []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def environment(folder, server, suites, files, private=()):
    """The variables under which distcover knows these suites, and asks only this server."""
    listed = {
        name: {"sha256": hashlib.sha256(content).hexdigest()}
        | ({} if name in private else {"github": f"{ORIGIN}/{name}"})
        for name, content in files.items()
    }
    (folder / "catalog.yaml").write_text(yaml.safe_dump({"suites": suites, "files": listed}))
    return {
        "DISTCOVER_SUITES": str(folder / "catalog.yaml"),
        "DISTCOVER_DATA": str(folder / "data"),
        "DISTCOVER_MIRROR": server.url,
        "no_proxy": "127.0.0.1",
    }
