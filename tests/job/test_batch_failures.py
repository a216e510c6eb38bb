"""One bad input fails alone, and its outputs change together or not at all."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from builders import QUAD, SQUARE_OBJ, Gltf, write

FLAGS = ("--out-dir", "out", "--size", "16")


def pictures():
    return {path.name: path.read_bytes() for path in Path("out").glob("*.png")}


def with_variants(*names, damaged=None):
    """Each has a texture of its own."""
    model, mappings = Gltf(), []
    for number, name in enumerate(names):
        texture = model.texture([[(50 * number, 0, 0)]])
        if name == damaged:
            model["images"][-1] = {"uri": "gone.png"}
        material = model.add("materials", {"pbrMetallicRoughness": {"baseColorTexture": texture}})
        mappings.append({"material": material, "variants": [number]})
    model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": name} for name in names]}}
    model.primitive["extensions"] = {"KHR_materials_variants": {"mappings": mappings}}
    write("in/m.glb", model.binary())


def test_only_workers_open_a_model(run):
    with_variants("red", "blue")
    write("in/a.obj", SQUARE_OBJ + QUAD)
    for flags in [], ["--skip-unchanged"], ["--each-variant"], ["--each-variant", "--skip-unchanged", "--prune"]:
        command = [os.environ["RASTILE"], "batch", "in", *FLAGS, *flags]
        subprocess.run(["strace", "-o", "parent.log", "-e", "trace=open,openat", *command], check=True)
        opened = Path("parent.log").read_text()
        assert "manifest" in opened and "m.glb" not in opened and "a.obj" not in opened


@pytest.mark.parametrize("flags", [[], ["--each-variant"]])
def test_a_file_that_never_ends_fails_alone_on_every_run(run, flags):
    write("in/good.obj", SQUARE_OBJ + QUAD)
    with open(write("in/vast.obj", SQUARE_OBJ), "r+b") as vast:
        vast.seek(0, os.SEEK_END)
        vast.write(b"f 1 2 3\n" * 20_000_000)
    for _ in range(2):
        said = run("batch", "in", *FLAGS, "--time-limit", 0.2, "--skip-unchanged", *flags, status=1).stderr
        assert "vast.obj: it passed the time limit" in said and list(pictures()) == ["good.png"]


def test_a_failed_variant_leaves_the_others_as_they_were(run):
    with_variants("red", "blue")
    run("batch", "in", *FLAGS, "--each-variant", "--strict")
    before = pictures()
    with_variants("red", "blue", damaged="blue")
    run("batch", "in", *FLAGS, "--each-variant", "--strict", "--background", "white", status=1)
    assert pictures() == before and len(before) == 2
    Path("in/m.glb").unlink()
    run("batch", "in", *FLAGS, "--each-variant", "--prune")
    assert not pictures()


def test_prune_deletes_only_the_variants_that_are_gone(run):
    with_variants("red", "blue")
    run("batch", "in", *FLAGS)
    run("batch", "in", *FLAGS, "--each-variant")
    with_variants("red", "navy")
    run("batch", "in", *FLAGS, "--each-variant", "--skip-unchanged")
    assert "m.blue.png" in pictures()
    run("batch", "in", *FLAGS, "--each-variant", "--skip-unchanged", "--prune")
    assert sorted(pictures()) == ["m.navy.png", "m.png", "m.red.png"]


@pytest.mark.parametrize("first_run", [True, False])
def test_no_kill_leaves_an_orphan(run, first_run):
    for wanted in range(1, 9):
        shutil.rmtree("out", ignore_errors=True)
        for number in range(4):
            write(f"in/{number}.obj", SQUARE_OBJ + QUAD)
        flags = ["in", *FLAGS, "--views", "front,top"]
        if not first_run:
            run("batch", *flags, "--background", "white")
        old = pictures()
        with subprocess.Popen([os.environ["RASTILE"], "batch", *flags], stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and len(pictures().items() - old.items()) < wanted:
                pass
            process.kill()
        shutil.rmtree("in")
        Path("in").mkdir()
        run("batch", *flags, "--prune")
        assert not pictures()


def test_a_listed_name_that_is_missing_fails_alone(run):
    write("a.obj", SQUARE_OBJ + QUAD)
    said = run("batch", "-", *FLAGS, input="\ufeffa.obj\r\n  \ngone.obj\n", status=1).stderr
    assert "gone.obj: no such file" in said and list(pictures()) == ["a.png"]
    lines = Path("out/manifest.jsonl").read_text().splitlines()
    assert sorted(json.loads(line)["status"] for line in lines) == ["failed", "ok"]


def test_a_name_that_is_too_long_is_called_so(run):
    write("in/a.obj", SQUARE_OBJ + QUAD)
    name = write(f"in/{'n' * 250}.obj", SQUARE_OBJ + QUAD)
    said = run("batch", "in", *FLAGS, "--depth", "depth.npy", status=1).stderr
    assert name in said and "too long" in said and "a.png" in pictures()
    assert "too long" in run("render", "in/a.obj", "-o", "n" * 300 + ".png", "--depth", "z.npy", status=2).stderr


def test_prune_over_part_of_a_library_keeps_the_variants_that_it_had(run):
    with_variants("red", "blue")
    run("batch", ".", *FLAGS, "--each-variant")
    assert "pruned" not in run("batch", "in", *FLAGS, "--each-variant", "--prune").stdout.replace("0 pruned", "")
    assert Path("out/in/m.red.png").exists()
