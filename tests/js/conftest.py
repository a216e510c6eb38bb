import functools
import http.server
import shutil
import subprocess
import threading
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """A user's folder, with the packed file installed in it."""
    folder = tmp_path_factory.mktemp("project")
    (package,) = ROOT.glob("build/dist/rastile-*.tgz")
    (folder / "package.json").write_text('{"private": true, "type": "module"}')
    subprocess.run(["npm", "install", "--offline", "--no-audit", "--silent", package], cwd=folder, check=True)
    shutil.copytree(ROOT / "assets", folder / "assets")
    return folder


@pytest.fixture
def npx(project):
    """Like `run`, for the package's command."""

    def npx(*words, status=0, text=True, **options):
        line = [project / "node_modules/.bin/rastile", *map(str, words)]
        done = subprocess.run(line, capture_output=True, text=text, timeout=300, **options)
        assert done.returncode == status, (done.stdout, done.stderr)
        return done

    return npx


@pytest.fixture
def serve():
    """Serves a folder as any static server would, with no special headers. Its `requests` lists what was asked for."""
    requests, servers = [], []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(f"{self.command} {self.path}")

    def serve(folder):
        servers.append(http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder)))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}/"

    serve.requests = requests
    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()
