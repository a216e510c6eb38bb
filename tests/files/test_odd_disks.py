"""Disks that ignore letter case, and network drives whose file IDs mean nothing."""

import os
import subprocess
from pathlib import Path

import pytest
from builders import FACES, QUAD, SQUARE, SQUARE_OBJ, plain, stl, write


@pytest.fixture(scope="module")
def disk(tmp_path_factory):
    """Gives the environment for a command on such a disk."""
    library = tmp_path_factory.mktemp("disk") / "odd_disk.so"
    subprocess.run(["cc", "-shared", "-fPIC", Path(__file__).with_name("odd_disk.c"), "-o", library], check=True)
    return lambda kind: {**os.environ, "LD_PRELOAD": str(library), "ODD_DISK": kind}


def textured(name, texture):
    write(name.replace(".obj", ".mtl"), f"newmtl a\nmap_Kd {texture}\n")
    return write(name, f"mtllib {Path(name).stem}.mtl\nusemtl a\n{SQUARE_OBJ}{QUAD}")


def pictures(folder):
    return sorted(path.name for path in Path(folder).glob("*.png"))


def test_a_picture_spares_a_texture_in_another_case(run, disk):
    textured("a/chair.obj", "Wood.png")
    write("a/wood.obj", SQUARE_OBJ + QUAD)
    texture = Path(write("a/Wood.png", plain((200, 100, 0))))
    assert "input" in run("render", "a/chair.obj", "-o", "A/WOOD.PNG", env=disk("ignores-case"), status=2).stderr
    run("batch", "a", "--out-dir", "a", "--size", 8, env=disk("ignores-case"))
    assert texture.read_bytes() == plain((200, 100, 0)) and pictures("a") == ["Wood.png", "chair.png", "wood.obj.png"]


def test_names_collide_only_where_the_disk_takes_them_for_one(run, disk):
    write("in/Part.obj", SQUARE_OBJ + QUAD)
    write("in/part.stl", stl(SQUARE[FACES]))
    run("batch", "in", "--out-dir", "usual", "--size", 8)
    assert pictures("usual") == ["Part.png", "part.png"]
    for done in ("2 rendered", "2 skipped"):
        flags = ["--out-dir", "out", "--size", 8, "--skip-unchanged", "--prune"]
        assert done in run("batch", "in", *flags, env=disk("ignores-case")).stdout
        assert pictures("out") == ["Part.png", "part.stl.png"]


def test_the_asset_root_may_be_spelled_in_any_case(run, disk):
    write("Uploads/t.png", plain((9, 9, 9)))
    write("other/t.png", plain((9, 9, 9)))
    flags = ["--asset-root", "uploads", "--strict", "--size", 8]
    run("render", textured("Uploads/m.obj", "t.png"), *flags, env=disk("ignores-case"))
    Path("Uploads/t.png").unlink()
    run("render", textured("Uploads/m.obj", "../other/t.png"), *flags, env=disk("ignores-case"), status=2)


@pytest.mark.parametrize("kind", ["zero-ids", "changing-ids"])
def test_file_ids_need_not_mean_anything(run, disk, kind):
    write("in/t.png", plain((9, 9, 9)))
    model = textured("in/m.obj", "t.png")
    for size in (8, 9):
        run("render", model, "-o", "out.png", "--size", size, env=disk(kind))
        assert "1 rendered" in run("batch", "in", "--out-dir", "out", "--size", size, env=disk(kind)).stdout
    assert "input" in run("render", model, "-o", "in/../in/t.png", env=disk(kind), status=2).stderr
