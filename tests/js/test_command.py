"""The package's command, against the native one."""

import gzip
import json
import os
import platform
import shutil
import subprocess
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from builders import QUAD, SQUARE_OBJ, Gltf, sphere, stl, write
from builders_cad import Step, iges_square

ROOT = Path(__file__).resolve().parents[2]
DATA = "--depth d.npy --normals n.npy --object-ids o.npy --triangle-ids t.npy".split()


@pytest.fixture
def check_same(run, npx):
    """Both draw all below a folder, and must give the same pixels, data and messages."""

    def check_same(folder, *flags):
        for command, out in (run, "native"), (npx, "web"):
            command("batch", folder, "--out-dir", out, *DATA, *flags)
        run("compare", "native", "web")
        lines = [[json.loads(line) for line in open(f"{out}/manifest.jsonl")] for out in ("native", "web")]
        said = [sorted((line["input"], line.get("warnings"), line.get("notes")) for line in side) for side in lines]
        assert said[0] == said[1]
        return len(said[0])

    return check_same


def test_the_golden_suite_has_the_native_bytes(check_same, npx):
    assert check_same(ROOT / "tests/golden/scenes") > 30
    npx("test", ROOT / "tests/golden/scenes", "--only", "shader-*", "--tolerance", 0, "--report", "report.html")
    assert "shader-uv" in Path("report.html").read_text()


def test_every_format_has_the_native_bytes(check_same, encoders, assets):
    os.mkdir("in")
    os.chdir("in")
    random = np.random.default_rng(1)
    picture = Image.fromarray(random.integers(0, 256, (9, 12, 4), np.uint8)).resize((150, 107), Image.BICUBIC)
    picture.save("a.png")
    picture.convert("RGB").save("b.jpg")
    picture.convert("RGB").save("c.jpg", progressive=True, subsampling=0)
    picture.convert("L").save("d.jpg")
    picture.save("e.webp", lossless=True)
    picture.save("f.webp")
    picture.convert("RGB").save("g.webp")
    picture.save("\u00c9t\u00e9.png")
    basisu = encoders / "basisu/bin/linux" / ("arm64" if platform.machine() == "aarch64" else "x64") / "basisu"
    basisu.chmod(0o755)
    for name, more in ("h.ktx2", []), ("i.ktx2", ["-uastc"]):
        subprocess.run([basisu, "a.png", "-ktx2", "-output_file", name, *more], check=True, capture_output=True)
    textures = sorted(os.listdir())
    for index, name in enumerate(textures):
        write(f"{index}.mtl", f"newmtl m\nmap_Kd {name.upper()}\n".encode())
        write(f"{index}.obj", f"mtllib {index}.mtl\nusemtl m\n{SQUARE_OBJ}{QUAD}")

    vertices, faces = sphere(200)
    text = "".join([*(f"v {x} {y} {z}\n" for x, y, z in vertices), *(f"f {a} {b} {c}\n" for a, b, c in faces + 1)])
    write("ball.obj.gz", gzip.compress(text.encode(), 1))
    write("ball.stl", stl(vertices[faces]))
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(vertices)}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz") + "end_header\n"
    write("cloud.ply", header.encode() + vertices.astype("<f4").tobytes())
    pack = ["node", encoders / "gltfpack/cli.js", "-i", assets / "gyroscope.glb", "-o", "packed.glb", "-cc"]
    subprocess.run(pack, check=True, capture_output=True)
    subprocess.run(["node", Path(__file__).with_name("write_draco.js"), "draco.gltf"], check=True)
    with zipfile.ZipFile("part.3mf", "w", zipfile.ZIP_DEFLATED) as archive:
        corners = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in np.eye(3))
        mesh = f'<mesh><vertices>{corners}</vertices><triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh>'
        model = (
            f'<model><resources><object id="1">{mesh}</object></resources><build><item objectid="1"/></build></model>'
        )
        archive.writestr("3D/3dmodel.model", model)
    shutil.copy(ROOT / "tests/fuzz/corpus/fbx/seed-rig-binary", "rig.fbx")
    with zipfile.ZipFile("download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(ROOT / "tests/fuzz/corpus/fbx/seed-materials", "source/square.fbx")
        archive.write("a.png", "textures/t.png")
    os.chdir("..")
    light = np.c_[random.integers(128, 256, (32, 3)), np.full(32, 128)].astype(np.uint8)
    write("light.hdr", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 8 +X 4\n" + light.tobytes())
    assert check_same("in", "--size", 80, "--environment", "light.hdr", "--strict") == len(textures) + 8


def test_step_and_iges_need_a_package_and_then_look_as_they_do_natively(run, npx):
    step = Step()
    whole, cube = step.product("whole"), step.product("cube", step.paint(step.cube(), (1, 0.5, 0)))
    step.place(cube, whole, (0, 0, 0)), step.place(step.product("plain", step.cube()), whole, (3, 0, 0))
    write("in/a.step", step.text()), write("in/b.igs", iges_square()), write("in/c.obj", SQUARE_OBJ + QUAD)
    assert "npm install occt-import-js" in npx("render", "in/a.step", status=2).stderr
    assert "2 passed over" in npx("batch", "in", "--out-dir", "without").stdout

    lone = Step()
    lone.product("cube", lone.paint(lone.cube(top_color=(0, 0, 1)), (1, 0.5, 0)))
    write("in/lone.step", lone.text())
    installed = {**os.environ, "NODE_PATH": str(ROOT / "node_modules")}
    for name, flags in ("a.step", ["--edges"]), ("a.step", ["--hide", "plain"]), ("lone.step", []), ("b.igs", []):
        run("render", f"in/{name}", *flags, "--size", 64, "-o", "native.png")
        assert npx("render", f"in/{name}", *flags, "--size", 64, "-o", "web.png", env=installed).stdout == ""
        run("compare", "native.png", "web.png", "--tolerance", 2)
    assert "cut.step" in npx("render", write("cut.step", step.text()[:900]), status=2, env=installed).stderr


def test_it_writes_each_kind_of_picture(run, npx, assets):
    flags = [assets / "vase.obj", "--size", 300, "--background", "transparent", "--quality", 100]
    for name, more in ("a.jpg", []), ("b.webp", []), ("c.png", ["--bit-depth", 16]):
        run("render", *flags, *more, "-o", f"native-{name}")
        npx("render", *flags, *more, "-o", name)
        run("compare", f"native-{name}", name)
    assert Path("c.png").read_bytes() == Path("native-c.png").read_bytes()
    npx("render", *flags, "--turntable", 3, "--fps", 10, "-o", "turn.webp")
    run("render", *flags, "--turntable", 3, "-o", "{frame}.png")
    for index, frame in enumerate(ImageSequence.Iterator(Image.open("turn.webp"))):
        actual, expected = np.array(frame.convert("RGBA")), np.array(Image.open(f"000{index}.png"))
        assert frame.info["duration"] == 100 and np.array_equal(actual[..., 3], expected[..., 3])
        assert np.array_equal(actual[expected[..., 3] > 0], expected[expected[..., 3] > 0])
    assert index == 2


def test_it_says_what_the_native_command_says(run, npx, assets):
    write("bad.obj", "v 0 0 0\nf 1 2 3\n")
    for words in ["render", "bad.obj"], ["render", "absent.glb"], ["render", "."], ["render", "bad.obj", "--sise", 3]:
        assert npx(*words, status=2).stderr == run(*words, status=2).stderr
    for words in ["info", assets / "gyroscope.glb", "--json"], ["--version"], ["render", "--help"]:
        assert npx(*words).stdout == run(*words).stdout
    piped = npx("render", "-", "--size", 32, input=(assets / "gyroscope.glb").read_bytes(), text=False).stdout
    run("render", assets / "gyroscope.glb", "--size", 32, "-o", "native.png")
    assert piped == Path("native.png").read_bytes()


def test_what_it_lacks_is_refused_by_name(npx, assets):
    Image.new("RGB", (4, 4)).save("a.tif")
    assert "no support for TIFF" in npx("render", assets / "cube.obj", "--texture", "a.tif", status=2).stderr
    assert "no support for EXR" in npx("render", assets / "cube.obj", "-o", "a.exr", status=2).stderr


def test_sizes_past_32_bits_get_a_clear_error(npx, assets):
    assert "4 GB" in npx("render", assets / "cube.obj", "--size", 16384, "--bit-depth", 16, status=2).stderr
    with open("huge.glb", "wb") as file:
        file.write(Gltf().binary())
        file.truncate(2**32 + file.tell())
    assert "past the limit" in npx("render", "huge.glb", status=2).stderr
    for key in "byteOffset", "byteLength":
        model = Gltf()
        model["bufferViews"][0][key] += 2**32
        assert "bufferViews[0]" in npx("render", model.save(), status=2).stderr


def test_a_batch_keeps_its_time_limit_and_a_bad_file_fails_alone(npx, assets):
    os.mkdir("in")
    slow = {"size": 4096, "trace": True, "ground": True, "samples": 8}
    write("in/a.scene.json", json.dumps({"objects": [{"model": str(assets / "gyroscope.glb")}], "render": slow}))
    write("in/b.glb", b"glTF" + bytes(20))
    for name in "cde":
        shutil.copy(assets / "cube.obj", f"in/{name}.obj")
    done = npx("batch", "in", "--out-dir", "out", "--time-limit", 3, status=1)
    assert "3 rendered, 0 skipped, 2 failed" in done.stdout and "a.scene.json: it passed the time limit" in done.stderr
    assert sorted(os.listdir("out")) == ["c.png", "d.png", "e.png", "manifest.jsonl"]
    assert (
        "3 skipped" in npx("batch", "in/c.obj", "in/d.obj", "in/e.obj", "--out-dir", "out", "--skip-unchanged").stdout
    )


@pytest.fixture
def start_batch(project, assets):
    """Returns once the batch has begun to write, or waits for one that has."""

    def start(*flags):
        line = [project / "node_modules/.bin/rastile", "batch", assets / "gyroscope.glb", "--out-dir", "out", *flags]
        batch = subprocess.Popen(line, stderr=subprocess.PIPE, text=True, env={**os.environ, "TMPDIR": os.getcwd()})
        while not os.path.exists("out/manifest.jsonl") and batch.poll() is None:
            time.sleep(0.05)
        return batch

    return start


def test_a_second_batch_waits_for_the_first_until_that_is_killed(start_batch):
    with start_batch("--size", "8192", "--trace", "--ground") as first, start_batch("--size", "16") as second:
        said = second.stderr.readline()
        first.kill()
        first.wait()
        assert "waiting for another batch" in said and second.wait(60) == 0
    assert Image.open("out/gyroscope.png").size == (16, 16)


def test_a_killed_batch_is_not_waited_for_when_its_process_id_is_used_again(start_batch):
    with start_batch("--size", "8192", "--trace", "--ground") as first:
        first.kill()
    (claim,) = Path().glob("rastile-locks-*/*")
    os.utime(claim, (0, time.time() - 100))
    claim.rename(str(claim).replace(f".{first.pid}.", f".{os.getpid()}."))
    second = start_batch("--size", "16")
    try:
        assert second.wait(30) == 0
    finally:
        second.kill()
