"""Nothing that a user has is lost or trusted wrongly."""

import fcntl
import os
import pty
import shutil
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

RASTILE = os.environ["RASTILE"]


def test_a_name_for_standard_output_appends_to_a_log(assets):
    Path("log").write_text("earlier\n")
    Path("cases").mkdir()
    with open("log", "ab") as log:
        subprocess.run([RASTILE, "render", assets / "cube.obj", "-o", "/dev/stdout"], stdout=log, check=True)
        subprocess.run([RASTILE, "test", "cases", "--junit", "/dev/stdout"], stdout=log)
    text = Path("log").read_bytes()
    assert text.startswith(b"earlier\n\x89PNG") and text.index(b"FAILED") < text.index(b"<testsuites")


def test_standard_output_may_be_a_slow_pipe_that_does_not_block(run, assets):
    flags = ["render", assets / "still-life.scene.json", "-o", "-"]
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETFL, os.O_NONBLOCK)
    with subprocess.Popen([RASTILE, *flags], stdout=writer) as process, open(reader, "rb") as pipe:
        os.close(writer)
        pipe.peek(1)
        time.sleep(0.1)
        assert pipe.read() == run(*flags, text=False).stdout
    assert process.returncode == 0


def test_a_terminal_gets_no_picture(assets):
    _, terminal = pty.openpty()
    flags = ["render", assets / "cube.obj", "--size", "8x8", "-o", "-"]
    done = subprocess.run([RASTILE, *flags], stdout=terminal, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"terminal" in done.stderr


def test_a_kill_leaves_no_temporary_file_for_good(run, assets):
    # The picture is written aside first. The process then waits for a reader of the pipe.
    os.mkfifo("depth.npy")
    flags = ["render", assets / "cube.obj", "--size", "400x400"]
    with subprocess.Popen([RASTILE, *flags, "--depth", "depth.npy"]) as process, open("depth.npy", "rb"):
        process.kill()
    run(*flags)
    assert sorted(os.listdir()) == ["cube.png", "depth.npy"]


def test_a_batch_spares_the_textures_of_every_model(run, assets):
    shutil.copy(assets / "cube.obj", "wood.obj")
    shutil.copy(assets / "leaf.png", "wood.png")
    Path("chair.obj").write_text("mtllib chair.mtl\nthis model is broken\nf 1 2 3\n")
    Path("chair.mtl").write_text("newmtl a\nmap_Kd wood.png\n")
    run("batch", ".", "--out-dir", ".", "--size", "8x8", status=1)
    assert Path("wood.png").read_bytes() == (assets / "leaf.png").read_bytes()
    assert Image.open("wood.obj.png").size == (8, 8)


def test_a_data_output_of_a_batch_never_shares_a_name_with_a_picture(run, assets):
    for name in ("a.obj", "a.depth.obj"):
        shutil.copy(assets / "cube.obj", name)
    run("batch", ".", "--out-dir", "out", "--size", "8x8", "--depth", "depth.png")
    assert len(list(Path("out").glob("*.png"))) == 4


@pytest.mark.parametrize("name, size", [("cube.png", 0), ("cube.png", 50), ("cube.d.npy", 200)])
def test_a_resumed_batch_does_not_trust_a_file_that_is_cut_short(run, assets, name, size):
    flags = ["batch", assets / "cube.obj", "--out-dir", ".", "--size", "8x8", "--depth", "d.npy", "--skip-existing"]
    run(*flags)
    whole = Path(name).read_bytes()
    os.truncate(name, size)
    assert run(*flags).stdout.startswith("1 rendered") and Path(name).read_bytes() == whole


def test_compare_loses_no_bits(run):
    Image.new("L", (4, 4), 90).save("8.png")
    for value, status in ((90 * 257, 0), (90 * 257 + 1, 1)):
        Image.new("I;16", (4, 4), value).save("16.png")
        run("compare", "8.png", "16.png", status=status)
    for kind, value in ((np.int64, 2**62), (np.int64, -(2**62)), (np.uint64, 2**64 - 9)):
        np.save("a.npy", np.array([[value]], kind))
        np.save("b.npy", np.array([[value + 3]], kind))
        assert "worst by 3 " in run("compare", "a.npy", "b.npy", status=1).stdout


def test_any_name_gives_well_formed_junit(run):
    Path("a\uffff\ufffe.scene.json").write_text("{}")
    run("test", ".", "--junit", "j.xml", status=1)
    assert ElementTree.parse("j.xml").find(".//testcase").get("name") == "a\ufffd\ufffd"
