"""A batch never keeps a wrong picture or loses a file."""

import json
import os
import random
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from builders import QUAD, SQUARE_OBJ, plain, stl, write

FLAGS = ("--out-dir", "out", "--size", "16")
TRIANGLE = "v 0 0 0\nv 1 0 0\nv {} 1 0\nf 1 2 3\n"


def models(*names):
    """Each has a picture of its own."""
    for number, name in enumerate(names):
        write(name, TRIANGLE.format(number * 0.7))


def files(folder="out"):
    found = [path for path in Path(folder).rglob("*") if path.is_file() and "manifest" not in path.name]
    return {str(path.relative_to(folder)): path.read_bytes() for path in found}


def records():
    return [json.loads(line) for line in Path("out/manifest.jsonl").read_text().splitlines()]


def start(*words):
    return subprocess.Popen([os.environ["RASTILE"], "batch", *words], stdout=subprocess.DEVNULL)


@pytest.fixture
def library(run):
    """Forty models, and their right pictures."""
    models(*(f"in/{number}.obj" for number in range(40)))
    run("batch", "in", "--out-dir", "right", "--size", "200", "--depth", "z.npy")
    return files("right")


def test_no_kill_leaves_a_stale_picture(run, library):
    usual = ["in", "--out-dir", "out", "--size", "200", "--depth", "z.npy", "--skip-unchanged"]
    run("batch", *usual)
    chance = random.Random(1)
    for _ in range(12):
        watched = Path(f"out/{chance.randrange(30)}.png")
        with start(*usual, "--background", "white") as process:
            while process.poll() is None and watched.read_bytes() == library[watched.name]:
                pass
            time.sleep(chance.random() / 500)
            process.kill()
        run("batch", *usual)
        assert files() == library
        assert sorted(record["input"] for record in records()) == sorted(map(str, Path("in").iterdir()))
    assert "0 rendered, 40 skipped" in run("batch", *usual).stdout


def test_two_batches_into_one_folder_take_turns(run, library):
    usual = ["in", "--out-dir", "out", "--size", "200", "--depth", "z.npy", "--skip-unchanged"]
    run("batch", "in", "--out-dir", "white", "--size", "200", "--depth", "z.npy", "--background", "white")
    for _ in range(3):
        shutil.rmtree("out", ignore_errors=True)
        assert [process.wait() for process in [start(*usual), start(*usual, "--background", "white")]] == [0, 0]
        assert files() in (library, files("white")) and len(records()) == 40


@pytest.mark.parametrize("name", ["out/a.png", "out/a.z.npy"])
def test_an_output_that_was_changed_is_drawn_again(run, name):
    models("in/a.obj", "in/b.obj")
    flags = ["batch", "in", *FLAGS, "--depth", "z.npy"]
    run(*flags)
    right = files()
    shutil.copy(name.replace("/a.", "/b."), name)
    assert "2 skipped" in run(*flags, "--skip-existing").stdout
    assert "1 rendered, 1 skipped" in run(*flags, "--skip-unchanged").stdout and files() == right


def test_the_manifest_has_one_line_for_each_input_and_only_documented_keys(run, assets):
    models("in/a.obj", "in/b.obj")
    write("in/bad.obj", "f 1 2 3")
    for flags in (["--format", "jpg"], [], ["--turntable", "2"]):
        run("batch", "in", *FLAGS, "--skip-unchanged", *flags, status=1)
        assert sorted(record["input"] for record in records()) == ["in/a.obj", "in/b.obj", "in/bad.obj"]
    manual = (assets.parent / "docs/batches.md").read_text()
    assert all(f"`{key}`" in manual for record in records() for key in record)


@pytest.mark.parametrize("skip", [[], ["--skip-existing"], ["--skip-unchanged"]])
def test_one_input_never_takes_the_output_of_another(run, skip):
    models("a/model.obj", "b/model.obj", "c/other.obj")
    for name in ("a/model.obj", "c/other.obj"):
        run("batch", "-", *FLAGS, *skip, input=name)
    before = files()
    assert "output of a/model.obj" in run("batch", "-", *FLAGS, *skip, input="b/model.obj", status=1).stderr
    assert files() == before
    run("batch", "-", *FLAGS, *skip, input="a/model.obj")


def test_a_file_that_no_manifest_knows_is_not_replaced_in_silence(run):
    models("a/model.obj", "b/model.obj")
    said = [run("batch", name, *FLAGS, "--manifest", "-").stderr for name in ("a", "a", "b")]
    assert ["replaced" in text for text in said] == [False, False, True]


def test_a_library_may_be_moved_or_copied_or_gain_a_namesake(run):
    write("in/a.stl", stl([[(0, 0, 0), (3, 0, 0), (0, 0, 1)]]))
    run("batch", "in", *FLAGS)
    shutil.copytree("in", "copy")
    assert "1 skipped" in run("batch", "copy", *FLAGS, "--skip-unchanged").stdout
    os.rename("copy", "moved")
    assert "1 skipped" in run("batch", "moved", *FLAGS, "--skip-unchanged").stdout
    before = files()["a.png"]
    models("moved/a.obj")
    run("batch", "moved", *FLAGS, "--skip-unchanged")
    assert files()["a.stl.png"] == before != files()["a.png"]


def test_a_root_gives_each_model_one_name_whichever_are_given(run):
    models("lib/a/model.obj", "lib/b/model.obj", "other.obj")
    write("lib/b/model.stl", stl([[(0, 0, 0), (1, 0, 0), (0, 0, 1)]]))
    for name in ("lib/a/model.obj", "lib/b/model.stl", Path("lib/b/model.obj").absolute()):
        run("batch", "-", *FLAGS, "--root", "lib", input=str(name))
    assert sorted(files()) == ["a/model.png", "b/model.png", "b/model.stl.png"]
    assert "0 rendered, 3 skipped" in run("batch", "lib", *FLAGS, "--skip-unchanged").stdout
    assert "not below the root" in run("batch", "other.obj", *FLAGS, "--root", "lib", status=2).stderr


def test_prune_deletes_only_what_a_lost_input_wrote(run):
    models("in/kept.obj", "in/deep/gone.obj", "in/edited.obj")
    run("batch", "in", *FLAGS, "--format", "jpg", "--depth", "z.npy")
    run("batch", "in", *FLAGS)
    write("out/mine.png", plain((1, 2, 3)))
    write("out/edited.png", plain((1, 2, 3)))
    os.remove("in/deep/gone.obj")
    os.remove("in/edited.obj")
    run("batch", "in", *FLAGS, "--skip-unchanged")
    assert len(files()) == 10 and len(records()) == 1
    # From another directory, with a list that names a deleted file and not the one that is kept.
    done = run("batch", "-", "--out-dir", "../out", "--prune", input="edited.obj", cwd="in")
    assert "5 pruned" in done.stdout and not Path("out/deep").exists()
    assert sorted(files()) == ["edited.png", "kept.jpg", "kept.png", "kept.z.npy", "mine.png"]


def test_prune_never_leaves_the_folder(run):
    models("in/a.obj")
    write("precious.png", plain((1, 2, 3)))
    write("out/manifest.jsonl", json.dumps({"input": "gone.obj", "output": "out/../precious.png", "status": "ok"}))
    assert "0 pruned" in run("batch", "in", *FLAGS, "--prune").stdout and Path("precious.png").exists()


def as_release_1_1_wrote_it():
    keys = ("input", "output", "status", "warnings", "notes", "seconds", "fingerprint")
    write("out/manifest.jsonl", "".join(json.dumps({key: line[key] for key in keys}) + "\n" for line in records()))


def test_prune_does_not_guess_where_an_old_manifest_was_written(run):
    models("in/a.obj", "in/b.obj", "in/gone.obj")
    flags = ["--out-dir", str(Path("out").absolute()), "--size", "16"]
    run("batch", "in", *flags)
    as_release_1_1_wrote_it()
    os.remove("in/gone.obj")
    assert "0 pruned" in run("batch", "a.obj", *flags, "--prune", cwd="in").stdout
    run("batch", "in/a.obj", *flags, "--prune")
    assert sorted(files()) == ["a.png", "b.png"]


def test_prune_in_a_new_checkout_spares_the_models_that_it_has(run):
    models("old/in/a.obj", "old/in/b.obj", "old/in/gone.obj")
    flags = ["--root", "in", "--out-dir", "../out", "--size", "16", "--prune"]
    run("batch", "in", *flags, cwd="old")
    os.rename("old", "new")
    os.remove("new/in/gone.obj")
    write("new/in/a.obj", TRIANGLE.format(9))
    assert run("batch", "in/a.obj", *flags, cwd="new").stderr == ""
    assert sorted(files()) == ["a.png", "b.png"]


def test_a_folder_is_the_same_through_a_link(run):
    models("in/a.obj", "in/gone.obj", "other/a.obj")
    write("other/a.obj", TRIANGLE.format(9))
    os.mkdir("out")
    os.symlink("out", "link")
    run("batch", "in", "--out-dir", "link", "--size", "16")
    assert "output of in/a.obj" in run("batch", "other", *FLAGS, status=1).stderr
    os.remove("in/gone.obj")
    os.rename("in", "moved")
    assert "1 skipped, 0 failed, 1 pruned" in run("batch", "moved", *FLAGS, "--skip-unchanged", "--prune").stdout
    assert sorted(files()) == ["a.png"]


def test_prune_finds_an_input_above_a_link(run):
    models("far/in/a.obj", "far/tools/b.obj")
    os.symlink("far/tools", "tools")
    assert "0 pruned" in run("batch", "tools/../in", *FLAGS, "--prune").stdout and sorted(files()) == ["a.png"]


@pytest.mark.parametrize("kind", ["png", "jpg"])
@pytest.mark.parametrize("is_old", [False, True])
def test_prune_spares_a_picture_that_was_made_by_hand(run, kind, is_old):
    models("in/drawn.obj", "in/mine.obj")
    flags = ["batch", "in", *FLAGS, "--format", kind]
    run(*flags)
    write(f"out/mine.{kind}", plain((1, 2, 3), kind.replace("jpg", "jpeg")))
    as_release_1_1_wrote_it() if is_old else run(*flags, "--skip-existing")
    for name in ("drawn", "mine"):
        os.remove(f"in/{name}.obj")
    run(*flags, "--prune")
    assert sorted(files()) == [f"mine.{kind}"]


def test_prune_does_not_drop_a_listed_name_in_silence(run):
    os.symlink("nowhere.obj", "broken.obj")
    said = run("batch", "-", *FLAGS, "--prune", input="typo/a.obj\nbroken.obj", status=1).stderr
    assert "note: typo/a.obj: it does not exist" in said and "error: broken.obj" in said


def test_a_texture_that_is_renamed_counts_as_a_change(run):
    write("in/m.obj", "mtllib m.mtl\n" + SQUARE_OBJ + "usemtl p\nf 1/1 2/2 3/3\nusemtl q\nf 1/1 3/3 4/4\n")
    write("in/m.mtl", "newmtl p\nmap_Kd p.png\nnewmtl q\nmap_Kd q.png\n")
    write("in/p.png", plain((200, 0, 0)))
    run("batch", "in", *FLAGS)
    assert "1 skipped" in run("batch", ".", "--out-dir", "../out", *FLAGS[2:], "--skip-unchanged", cwd="in").stdout
    before = files()
    os.rename("in/p.png", "in/q.png")
    run("batch", "in", *FLAGS, "--skip-unchanged")
    assert files() != before


def test_a_model_from_a_pipe_is_never_unchanged(run):
    for corner in (0, 1):
        done = run("batch", "/dev/stdin", *FLAGS, "--skip-unchanged", input=TRIANGLE.format(corner))
        assert "1 rendered" in done.stdout


def test_a_longer_turntable_knows_its_own_frames(run):
    models("in/a.obj")
    assert [run("batch", "in", *FLAGS, "--turntable", count).stderr for count in "24"] == ["", ""]


def test_links_are_followed_once_and_never_out_of_the_asset_root(run):
    models("upload/z/a.obj", "elsewhere/b.obj")
    for link, target in dict(again="z", loop="..", far="../elsewhere", far2="../elsewhere").items():
        os.symlink(target, f"upload/{link}")
    os.symlink("../elsewhere/b.obj", "upload/c.obj")
    assert "(3 times)" in run("batch", "upload", *FLAGS).stderr
    assert sorted(files()) == ["c.png", "far/b.png", "z/a.png"]
    shutil.rmtree("out")
    done = run("batch", "upload", *FLAGS, "--asset-root", "upload", status=1)
    assert sorted(files()) == ["z/a.png"] and done.stderr.count("outside the asset root") == 4
    assert "outside the asset root" in run("render", "upload/c.obj", "--asset-root", "upload", status=2).stderr
    run("render", "elsewhere/b.obj", "--asset-root", "upload")


def test_a_closed_folder_and_a_named_pipe_fail_alone():
    models("in/a.obj", "in/closed/b.obj", "in/z.obj")
    os.mkfifo("in/f.glb")
    os.chmod("in/closed", 0)
    # Root reads any folder unless it gives that up.
    plainly = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    command = [*plainly, os.environ["RASTILE"], "batch", "in", *FLAGS]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    os.chmod("in/closed", 0o700)
    assert done.returncode == 1 and sorted(files()) == ["a.png", "z.png"]
    assert "in/closed: cannot list the folder" in done.stderr and "in/f.glb: it is a pipe" in done.stderr


def test_a_large_folder_is_not_listed_for_each_model(run):
    for number in range(400):
        write(f"in/{number}.obj", "mtllib gone.mtl\n" + TRIANGLE.format(0))
    trace = ["strace", "-f", "-o", "calls.txt", "-e", "trace=getdents64"]
    for _ in ("render", "skip"):
        subprocess.run([*trace, os.environ["RASTILE"], "batch", "in", *FLAGS, "--skip-unchanged"], check=True)
        assert 0 < Path("calls.txt").read_text().count("/* 402 entries */") < 10


@pytest.mark.parametrize("library", ["mtllib gone.mtl\nusemtl m\n", ""])
def test_a_default_name_spares_the_texture_that_a_model_has_lost(run, library):
    write("room.obj", library + SQUARE_OBJ + QUAD)
    texture = plain((200, 0, 0))
    write("room.png", texture)
    assert "wrote room.obj.png" in run("render", "room.obj", "--size", "8").stderr
    os.remove("room.obj.png")
    run("batch", ".", "--out-dir", ".", "--size", "8", "--skip-existing")
    assert Path("room.png").read_bytes() == texture and Path("room.obj.png").exists()


@pytest.mark.parametrize("kind", ["png", "jpg"])
def test_an_earlier_render_is_replaced(run, kind):
    write("room.obj", "mtllib gone.mtl\n" + SQUARE_OBJ + QUAD)
    for size in ("8", "9"):
        run("batch", ".", "--out-dir", ".", "--size", size, "--format", kind)
        assert "wrote room.png" in run("render", "room.obj", "--size", size).stderr
    assert not list(Path().glob("room.obj.*"))


def test_a_picture_that_is_asked_for_is_written(run):
    models("a.obj")
    write("s.scene.json", json.dumps({"objects": [{"model": "a.obj"}], "render": {"no-color": True, "depth": "z.npy"}}))
    run("render", "s.scene.json", "-o", "preview.png")
    assert Path("preview.png").exists() and Path("z.npy").exists()
    assert "not written" in run("render", "s.scene.json", "-o", "none.png", "--no-color").stderr


def test_a_frame_mark_in_the_name_of_an_input_is_only_text(run):
    models("{frame}.obj", "in/{frame}/{frame}.obj")
    run("render", "{frame}.obj", "--size", "8")
    run("render", "{frame}.obj", "--size", "8", "--turntable", "2")
    assert sorted(map(str, Path().glob("*.png"))) == ["{frame}-0000.png", "{frame}-0001.png", "{frame}.png"]
    run("batch", "in", *FLAGS, "--depth", "z.npy")
    assert sorted(files()) == ["{frame}/{frame}.png", "{frame}/{frame}.z.npy"]


def test_an_output_that_is_mounted_by_itself_is_written_in_place(run):
    models("a.obj")
    write("host.png", "an older and much longer file " * 999)
    write("out.png", "")
    isolated = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if subprocess.run([*isolated, "mount --bind host.png out.png"], capture_output=True).returncode != 0:
        pytest.skip("this machine allows no mounts")
    subprocess.run([*isolated, 'mount --bind host.png out.png && "$RASTILE" render a.obj -o out.png'], check=True)
    assert Path("host.png").read_bytes() == run("render", "a.obj", "-o", "-", text=False).stdout
