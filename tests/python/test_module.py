import gc
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from builders import FACES, SQUARE

import rastile

TRIANGLE = np.array([[-1.0, -1, 0], [1, -1, 0], [0, 1, 0]]), [[0, 1, 2]]
POSE = np.array([[0, 0, 1, 4], [0, 1, 0, 0.5], [-1, 0, 0, 0], [0, 0, 0, 1]])


@pytest.mark.parametrize(
    "settings, flags",
    [
        ({}, ""),
        (
            dict(eye=(1, 2, 3), target=[0, 0, 0], fov=33.3, shadows=True),
            "--eye 1,2,3 --target 0,0,0 --fov 33.3 --shadows",
        ),
        (dict(azimuth=-70, ortho=3, up_axis="z", samples=8), "--azimuth -70 --ortho 3 --up-axis z --samples 8"),
        (
            dict(camera_to_world=POSE, focal_length=35),
            "--camera-to-world 0,0,-1,0,0,1,0,0,1,0,0,0,4,0.5,0,1 --focal-length 35",
        ),
        (
            dict(extrinsics=np.c_[np.eye(3), [0, 0, 4]], intrinsics=[[90, 0, 40], [0, 80, 30], [0, 0, 1]]),
            "--extrinsics 1,0,0,0,0,1,0,0,0,0,1,4 --intrinsics 90,80,40,30",
        ),
    ],
)
def test_bytes_equal_the_commands(run, assets, settings, flags):
    frame = rastile.render(assets / "knot.obj", size=(80, 60), depth=True, **settings)
    run("render", assets / "knot.obj", "--size", "80x60", "--depth", "d.npy", *flags.split())
    assert frame._repr_png_() == Path("knot.png").read_bytes()
    assert frame.depth.any() and (frame.depth == np.load("d.npy")).all()


def test_arrays_in_and_views_out():
    scene = rastile.from_arrays(*TRIANGLE, colors=[[255, 128, 0]] * 3)
    frame = rastile.render(scene, size=(8, 6), eye=(0, 0, 3), shader="unlit", normals=True, triangle_ids=True)
    assert scene.bounds == ((-1, -1, 0), (1, 1, 0)) and frame.depth is None
    assert (frame.color.shape, frame.normals.shape, frame.triangle_ids.dtype) == ((6, 8, 4), (6, 8, 3), np.int32)
    color = frame.color
    assert np.shares_memory(color, frame.color) and not color.flags.owndata
    del frame
    gc.collect()
    assert list(color[3, 4]) == [255, 128, 0, 255]
    textured = rastile.from_arrays(*TRIANGLE, uvs=np.zeros((3, 2)), texture=np.full((2, 2), 77, np.uint8))
    assert rastile.render(textured, size=(1, 1), shader="unlit", samples=1).color[0, 0, 1] == 77


def test_colours_run_to_1_or_to_255():
    for red in ([1, 0, 0], [255.0, 0, 0], np.array([255, 0, 0], np.uint8)):
        scene = rastile.from_arrays(*TRIANGLE, colors=[red] * 3)
        pixels = np.asarray(rastile.render(scene, size=(9, 9), shader="unlit", background=red[::-1], shadows=0))
        assert list(pixels[5, 4]) == [255, 0, 0, 255] and list(pixels[0, 0]) == [0, 0, 255, 255]


def test_warnings_reach_the_caller_once():
    Path("lone.obj").write_text("mtllib gone.mtl\nv 0 0 0\n")
    with pytest.warns(UserWarning, match="gone.mtl") as caught:
        frames = rastile.render("lone.obj"), rastile.render(rastile.load("lone.obj"))
    assert len(caught) == 2 and all("gone.mtl" in frame.warnings[0] for frame in frames)
    with pytest.raises(ValueError, match=".png"):
        frames[0].save("lone.obj")


def test_errors_are_ordinary_exceptions():
    with pytest.raises(FileNotFoundError):
        rastile.load("gone.obj")
    Path("bad.obj").write_text("v 0 0 0\nf 1 2 3\n")
    with pytest.raises(rastile.Error, match="bad.obj:2"):
        rastile.load("bad.obj")
    for faces, cause in [
        ([[0, 1, 3]], "position 3"),
        ([[0, 1, -1]], "from 0"),
        ([0, 1, 2], "shape"),
        ([[0, 1, 1.5]], "integer"),
    ]:
        with pytest.raises(ValueError, match=cause):
            rastile.from_arrays(TRIANGLE[0], faces)
    with pytest.raises(ValueError, match="'shadows'"):
        rastile.render(rastile.from_arrays(*TRIANGLE), shadow=True)


def test_the_gil_is_released():
    # Each load waits on a pipe that only another Python thread can fill.
    os.mkfifo("pipe.obj")
    for call in (rastile.load, rastile.render):
        writer = threading.Timer(0.1, Path("pipe.obj").write_text, ["v 0 0 0\n"])
        writer.start()
        assert call("pipe.obj").warnings == []
        writer.join()


def test_golden_assertions(monkeypatch):
    image = np.full((4, 4, 3), 100, np.uint8)
    with pytest.raises(AssertionError, match="no golden image"):
        rastile.assert_golden(image, "golden/grey")
    with monkeypatch.context() as patch:
        patch.setenv("RASTILE_UPDATE_GOLDEN", "1")
        rastile.assert_golden(image, "golden/grey")
    rastile.assert_golden(image + 2, "golden/grey")
    with pytest.raises(AssertionError, match="(?s)16 of 16 pixels differ.*grey.diff.png"):
        rastile.assert_golden(image + 2, "golden/grey", tolerance=1)


@pytest.mark.parametrize("work", ["rastile.render(scene, size=64)", "rastile.load(sys.argv[1])"])
def test_the_interpreter_exits_while_a_daemon_thread_works(assets, work):
    program = f"""
import sys, threading, time, rastile
scene = rastile.load(sys.argv[1])
def loop():
    while True:
        {work}
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)
slow = Slow()
sys.modules["slow"] = Slow()
for _ in range(2):
    threading.Thread(target=loop, daemon=True).start()
time.sleep(0.1)
"""
    done = subprocess.run([sys.executable, "-c", program, assets / "knot.obj"], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_flat_matrix_is_taken():
    mesh, K = rastile.Mesh(SQUARE, FACES), np.array([[20, 0, 7.5], [0, 30, 7.5], [0, 0, 1]])
    Rt = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5], [0, 0, 0, 1]])
    expected = rastile.render(mesh, size=16, intrinsics=(20, 30, 7.5, 7.5), extrinsics=Rt).color
    assert np.array_equal(rastile.render(mesh, size=16, intrinsics=K.ravel(), extrinsics=Rt.ravel()).color, expected)
    assert np.all(rastile.render_many(mesh, size=16, intrinsics=[K.ravel()] * 2, extrinsics=Rt).color == expected)


@pytest.mark.parametrize(
    "settings, message",
    [
        (dict(intrinsics=[1, 2, 3]), "intrinsics must be a 3x3 matrix"),
        (dict(eye=(1, 2)), "eye takes 3 numbers, not"),
        (dict(fov=30, focal_length=50), "focal_length and fov contradict each other"),
        (dict(cull="a --fov"), "cull takes none|back|front, not 'a --fov'"),
    ],
)
def test_errors_speak_of_keywords(settings, message):
    with pytest.raises(rastile.Error) as raised:
        rastile.render(rastile.Mesh(SQUARE, FACES), **settings)
    assert str(raised.value).startswith(message)
