"""The npm package under Windows's Node in Wine, and in Firefox, against the native command."""

import functools
import http.server
import os
import queue
import shutil
import subprocess
import tarfile
import threading
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHOT = ["assets/gyroscope.glb", "--size", 200, "--shadows", "--ground"]


@pytest.fixture(autouse=True)
def project(in_scratch_folder):
    (package,) = ROOT.glob("build/dist/rastile-*.tgz")
    with tarfile.open(package) as archive:
        archive.extractall("node_modules")
    os.rename("node_modules/package", "node_modules/rastile")
    Path("package.json").write_text('{"private": true, "type": "module"}')
    shutil.copytree(ROOT / "assets", "assets")
    shutil.copytree(ROOT / "tests/js/user", ".", dirs_exist_ok=True)


def windows_node(*words):
    wine = {"WINEPREFIX": str(ROOT / "build/wine"), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}
    line = ["wine", ROOT / "build/conda/windows-node/node.exe", *map(str, words)]
    environment = {**os.environ, **wine, "NODE_SKIP_PLATFORM_CHECK": "1"}
    # Wine cannot give Node a pipe of Unix's.
    with open("said.txt", "w") as said:
        done = subprocess.run(line, stdin=subprocess.DEVNULL, stdout=said, stderr=said, env=environment, timeout=600)
    assert done.returncode == 0, Path("said.txt").read_text()


def test_the_command_on_windows(run):
    run("batch", "assets", "--out-dir", "native", "--size", 48)
    windows_node("node_modules/rastile/rastile.cjs", "batch", "assets", "--out-dir", "out\\windows", "--size", 48)
    run("compare", "native", "out/windows")


def test_the_api_on_windows():
    # Windows cannot start the native command, so this Node first keeps the pictures that the tests ask it for.
    subprocess.run(["node", "api.test.js"], check=True, capture_output=True)
    windows_node("api.test.js")


def test_a_frame_in_firefox(run):
    Path("index.html").write_text(
        """<script type="module">
        import { render } from "./node_modules/rastile/browser.js";
        const drawing = render("assets/gyroscope.glb", { size: 200, shadows: true, ground: true });
        fetch("/", { method: "POST", body: await drawing.then((frame) => frame.encode("png")).catch(String) });
        </script>"""
    )
    answers = queue.Queue()

    class Handler(http.server.SimpleHTTPRequestHandler):
        def do_POST(self):
            if self.path == "/":
                answers.put(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_error(410)

    os.mkdir("profile")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=os.getcwd())) as server:
        # As its proxy, this server also gets whatever Firefox would send elsewhere.
        proxy = {"type": 1, "http": '"127.0.0.1"', "ssl": '"127.0.0.1"'}
        proxy.update(http_port=server.server_port, ssl_port=server.server_port)
        Path("profile/user.js").write_text("".join(f'user_pref("network.proxy.{k}", {v});\n' for k, v in proxy.items()))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        line = ["firefox-esr", "--headless", "--profile", "profile", f"http://127.0.0.1:{server.server_port}/"]
        with subprocess.Popen(line, env={**os.environ, "HOME": os.getcwd()}) as firefox:
            try:
                picture = answers.get(timeout=180)
            finally:
                firefox.terminate()
                server.shutdown()
    run("render", *SHOT, "-o", "native.png")
    assert picture == Path("native.png").read_bytes()
