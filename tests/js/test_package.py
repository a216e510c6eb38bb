"""The package's API, in Node and in a browser."""

import base64
import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from builders import sphere, stl, write

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TOOLS = ROOT / "node_modules/.bin"


def call(*words, passes=True, cwd=None, **variables):
    done = subprocess.run(words, capture_output=True, text=True, timeout=180, cwd=cwd, env={**os.environ, **variables})
    assert (done.returncode == 0) == passes, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(autouse=True)
def in_project(in_scratch_folder, project, monkeypatch):
    shutil.copytree(HERE / "user", project, dirs_exist_ok=True)
    monkeypatch.chdir(project)


def test_the_download_is_small_and_needs_nothing_else():
    description = json.loads(Path("node_modules/rastile/package.json").read_text())
    assert not {"scripts", "dependencies", "os", "cpu"} & description.keys()
    assert next(ROOT.glob("build/dist/rastile-*.tgz")).stat().st_size < 2_500_000


def test_the_api_in_node():
    call("node", "--test", "api.test.js")


def test_the_api_in_a_server():
    points, faces = sphere(500)
    write("ball.stl", stl(points[faces]))
    call("node", "--test", "server.test.js")


@pytest.mark.parametrize("flags", [[], ["--no-experimental-require-module"]])
def test_require_with_its_types(flags):
    if flags and flags[0] not in call("node", "--help").replace("--experimental-require", "--no-experimental-require"):
        flags = []
    source = 'import rastile = require("rastile"); void rastile.render("assets/cube.obj", { size: 8 })'
    Path("old.cts").write_text(source + ".then((frame: rastile.Frame) => console.log(frame.width));")
    call(TOOLS / "tsc", "--strict", "--module", "node16", "--target", "es2022", "old.cts")
    assert call("node", *flags, "old.cjs") == "8\n"


def test_windows_paths():
    call(TOOLS / "vitest", "run", "--dir", HERE, "windows_paths", cwd=ROOT)


def test_the_types():
    shutil.copy("types.ts.txt", "types.ts")
    check = [TOOLS / "tsc", "--strict", "--noEmit", "--module", "nodenext", "--target", "es2022"]
    call(*check, "types.ts")
    without_a_browser = ["--lib", "es2022", "--types", "node", "--typeRoots", ROOT / "node_modules/@types"]
    call(*check, *without_a_browser, "node_modules/rastile/types/index.d.ts")


def test_a_large_frame_s_memory_is_given_back():
    script = """
        import { render } from "rastile";
        await render("assets/cube.obj", { size: 5000, samples: 1, floatColor: true, normals: true });
        const giveUp = setTimeout(() => process.exit(1), 20_000);
        for (; process.memoryUsage().rss > 400e6; gc()) await new Promise((resolve) => setTimeout(resolve, 50));
        clearTimeout(giveUp);
        console.log((await render("assets/cube.obj", { size: 8 })).width);"""
    Path("large.js").write_text(script)
    assert call("node", "--expose-gc", "large.js") == "8\n"


def test_a_bundle_for_a_server_says_what_it_needs():
    Path("server.js").write_text('import { render } from "rastile"; await render("assets/cube.obj", { size: 8 });')
    bundle = [TOOLS / "esbuild", "server.js", "--bundle", "--platform=node", "--format=esm", "--outfile=out/server.js"]
    call(*bundle)
    assert "external" in call("node", "out/server.js", passes=False)
    call(*bundle, "--external:rastile")
    call("node", "out/server.js")


@pytest.mark.parametrize("runner", ["node:test", "vitest"])
def test_golden_tests(runner, run):
    shutil.rmtree("golden", ignore_errors=True)
    if runner == "vitest":
        command, names = [TOOLS / "vitest", "run", "--globals", "cube.test.js"], "const after = afterAll;"
    else:
        command, names = ["node", "--test", "cube.test.js"], 'import { after, test } from "node:test";'
    Path("cube.test.js").write_text(f'import {{ declare }} from "./golden.js"; {names} declare(test, after);')

    assert "RASTILE_UPDATE_GOLDEN=1" in call(*command, passes=False, COLOR="#808080")
    call(*command, COLOR="#808080", RASTILE_UPDATE_GOLDEN="1")
    assert sorted(os.listdir("golden")) == ["cube.depth.golden.npy", "cube.golden.png"]
    assert "cube.diff.png" in call(*command, passes=False, COLOR="#808083")
    assert "data:image/png" in Path("reports/golden.html").read_text()
    call(*command, COLOR="#808082")

    scene = {"objects": [{"model": "../assets/cube.obj"}], "render": {"size": 32, "background": "#808080"}}
    Path("golden/cube.scene.json").write_text(json.dumps(scene))
    run("test", "golden", "--pin", "depth", "--tolerance", 0, "--unused")


@pytest.mark.parametrize("runner", ["node:test", "forks", "threads"])
def test_one_report_covers_a_run_and_no_earlier_one(runner):
    def report(*names, passes=True, **variables):
        files = [f"{name}.spec.js" for name in names]
        command = (
            ["node", "--test"] if runner == "node:test" else [TOOLS / "vitest", "run", "--globals", "--pool", runner]
        )
        call(*command, *files, passes=passes, **variables)
        return re.search(r"(\d+) failed, (\d+) passed", re.sub("<.*?>", "", Path("run.html").read_text())).groups()

    names = 'import { after, test } from "node:test";' if runner == "node:test" else "const after = afterAll;"
    for name, color in ("one", "process.env.COLOR"), ("two", '"white"'), ("three", '"black"'):
        frame = f'await render("assets/cube.obj", {{ size: 8, background: {color} }})'
        Path(f"{name}.spec.js").write_text(
            f"""import {{ assertGolden, render, writeReport }} from "rastile"; {names}
            after(() => writeReport("run.html"));
            test("{name}", async () => assertGolden({frame}, "{name}"));"""
        )
    report("one", "two", "three", COLOR="white", RASTILE_UPDATE_GOLDEN="1")
    assert report("one", "two", "three", COLOR="black", passes=False) == ("1", "2")
    assert report("two") == ("0", "1")


def in_browser(browser, script):
    return browser.execute_script(f"return (async () => {{ {script} }})()")


def test_a_browser_that_grants_little_memory_and_an_abort(browser, serve, project):
    shutil.copytree("node_modules/rastile", "phone", dirs_exist_ok=True)
    refusal = """{ const Real = WebAssembly.Memory; WebAssembly.Memory = function (wish) {
        if (wish.maximum > 4096) throw new RangeError("refused"); return new Real(wish); }; }"""
    Path("phone/worker.js").write_text(refusal + Path("phone/worker.js").read_text())
    browser.get(serve(project))
    script = """
        const { load, render } = await import("/phone/browser.js");
        const scene = await load("assets/gyroscope.glb");
        const large = await render(scene, { size: 9000, floatColor: true }).catch((error) => error.code);
        const endless = { size: 600, trace: true, refine: 4, signal: AbortSignal.timeout(300) };
        const aborted = await render(scene, endless).catch((error) => error.name);
        return [large, aborted, (await render(scene, { size: 8 })).width];"""
    assert in_browser(browser, script) == ["OUT_OF_MEMORY", "TimeoutError", 8]


def test_the_dev_server_of_vite(browser):
    Path("vite.config.js").write_text('export default { optimizeDeps: { exclude: ["rastile"] } };')
    Path("index.html").write_text('<script type="module" src="main.js"></script>')
    Path("main.js").write_text('import { render } from "rastile"; window.render = render;')
    command = [TOOLS / "vite", "--host", "127.0.0.1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, "NO_COLOR": "1"}) as server:
        try:
            browser.get(next(found for line in server.stdout for found in re.findall(r"http://\S+", line)))
            script = 'return (await render("assets/tray.obj", { size: 8, background: "assets/wood.jpg" })).warnings'
            assert in_browser(browser, script) == []
        finally:
            server.terminate()
            for name in "vite.config.js", "index.html":
                os.remove(name)


def test_the_api_in_a_browser(browser, serve, project, run):
    browser.get(serve(project))
    script = """
        const { render, RastileError } = await import("/node_modules/rastile/browser.js");
        const errorOf = (name) => render(name).catch((error) => error instanceof RastileError && error.message);
        const error = await errorOf("absent.glb") + "|" + await errorOf("assets/wood.jpg");
        const frame = await render("assets/vase.obj", { size: 300, shadows: true, background: "assets/wood.jpg" });
        return [error, btoa(Array.from(await frame.encode("png"), (byte) => String.fromCharCode(byte)).join(""))];"""
    error, png = in_browser(browser, script)
    assert "absent.glb: cannot fetch it: status 404|assets/wood.jpg: " in error
    run("render", "assets/vase.obj", "--size", 300, "--shadows", "--background", "assets/wood.jpg", "-o", "native.png")
    assert np.array_equal(Image.open(io.BytesIO(base64.b64decode(png))), Image.open("native.png"))
    assert not [request for request in serve.requests if "draco" in request or "webp" in request]
