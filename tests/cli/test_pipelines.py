import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from builders import QUAD, SQUARE_OBJ, picture, plain, stl, write
from PIL import Image, ImageDraw


def statuses(text):
    return {Path(record["input"]).name: record["status"] for record in map(json.loads, text.splitlines())}


@pytest.fixture
def library():
    write("in/t.png", plain((0, 200, 0)))
    write("in/a.mtl", "newmtl m\nmap_Kd t.png\nmap_Ke gone.png\n")
    write("in/a.obj", "mtllib a.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD)
    write("in/b.obj", SQUARE_OBJ + QUAD)


def test_skip_unchanged_follows_files_and_settings_and_keeps_warnings(run, library):
    def rendered(*flags):
        run("batch", "in", "--out-dir", "out", "--size", "16", "--skip-unchanged", *flags)
        manifest = Path("out/manifest.jsonl").read_text()
        assert "gone.png" in manifest and len(manifest.splitlines()) == 2
        return sorted(name for name, status in statuses(manifest).items() if status == "ok")

    assert [rendered(), rendered(), rendered("-j", "1")] == [["a.obj", "b.obj"], [], []]
    write("in/t.png", plain((200, 0, 0)))
    assert rendered() == ["a.obj"]
    os.remove("out/b.png")
    assert [rendered(), rendered("--edges")] == [["b.obj"], ["a.obj", "b.obj"]]


def test_a_list_on_standard_input_formats_and_files_passed_over(run, library):
    write("in/a.stl", stl([np.eye(3)]))
    write("in/c.blend", "BLENDER")
    done = run("batch", "-", "--out-dir", "out", "--size", "16", "--format", "jpg", "--manifest", "-", input="in\n")
    assert len(statuses(done.stdout)) == 3 and "1 passed over" in done.stderr
    assert {path.name: Image.open(path).format for path in Path("out").iterdir()} == dict.fromkeys(
        ("a.jpg", "a.stl.jpg", "b.jpg"), "JPEG"
    )


def test_a_file_past_the_time_limit_fails_alone(run, library, assets):
    slow = {"objects": [{"model": str(assets / "knot.obj"), "translate": [0, 0, z / 1e4]} for z in range(60000)]}
    write("in/slow.scene.json", json.dumps({**slow, "render": {"environment": "studio", "shadows": True}}))
    done = run("batch", "in", "--out-dir", "out", "--size", "16", "--time-limit", "3", "--manifest", "-", status=1)
    assert (
        statuses(done.stdout) == {"a.obj": "ok", "b.obj": "ok", "slow.scene.json": "failed"}
        and "time limit" in done.stderr
    )


def test_an_animation_goes_to_frames_or_one_webp(run, assets, needs):
    run("render", assets / "gyroscope.glb", "--size", "32", "--fps", "2", "-o", "{frame}.png")
    assert len(list(Path().glob("*.png"))) == 8
    needs("webp")
    run("render", assets / "gyroscope.glb", "--size", "32", "--turntable", "5", "-o", "turn.webp")
    assert Image.open("turn.webp").n_frames == 5


@pytest.mark.parametrize("background", ["white", "transparent"])
def test_a_frame_of_a_webp_keeps_nothing_of_earlier_ones(run, assets, needs, background):
    needs("webp")
    flags = [*"--size 96 --turntable 12 --environment studio --ground --background".split(), background]
    for name in ("turn.webp", "{frame}.webp"):
        run("render", assets / "cube.obj", *flags, "-o", name)
    turn = Image.open("turn.webp")
    for frame in range(12):
        turn.seek(frame)
        assert turn.convert("RGBA").tobytes() == Image.open(f"{frame:04}.webp").convert("RGBA").tobytes()


def test_render_reads_standard_input(run, assets):
    model = assets / "gyroscope.glb"
    piped = run("render", "-", "--size", "24", "-o", "-", input=model.read_bytes(), text=False)
    assert piped.stdout == run("render", model, "--size", "24x24", "-j", "1", "-o", "-", text=False).stdout


@pytest.mark.parametrize(
    "words, cause",
    [
        ("rendre a.obj", "did you mean render?"),
        ("render a.obj --sahdows", "did you mean --shadows?"),
        ("render a.obj --xylophone", "unknown flag --xylophone (see"),
        ("batch in --outdir out", "did you mean --out-dir?"),
        ("compare a b c", "two files or folders"),
    ],
)
def test_a_slip_gets_its_real_cause(run, words, cause):
    assert cause in run(*words.split(), status=2).stderr


def test_two_folders_are_compared_by_name(run):
    for folder, grey in (("old", 10), ("new", 60)):
        write(f"{folder}/same.png", plain((1, 2, 3)))
        write(f"{folder}/deep/<b>.jpg", plain((grey,) * 3, "jpeg"))
        write(f"{folder}/only-{folder}.png", plain((1, 2, 3)))
    report = json.loads(
        run("compare", "old", "new", "--json", "--junit", "j.xml", "--report", "r.html", status=1).stdout
    )
    assert [(case["name"], case["status"]) for case in report["results"]] == [
        ("deep/<b>.jpg", "failed"),
        ("only-new.png", "failed"),
        ("only-old.png", "failed"),
        ("same.png", "passed"),
    ]
    assert 'failures="3"' in Path("j.xml").read_text() and "<b>" not in Path("r.html").read_text()


def test_a_suite_pins_data_lists_unused_files_and_keeps_failures_apart(run, assets):
    def case(z):
        scene = {"objects": [{"model": "cube.obj", "translate": [0, 0, z]}], "compare": {"pin": "depth,object-ids"}}
        write(
            "suite/a.scene.json",
            json.dumps({**scene, "render": {"size": 16, "eye": [0, 0, 9], "target": [0, 0, 0], "ortho": 4}}),
        )

    case(0)
    shutil.copy(assets / "cube.obj", "suite")
    write("suite/old.golden.png", plain((0, 0, 0)))
    run("test", "suite", env={**os.environ, "RASTILE_UPDATE_GOLDEN": "1"})
    case(0.5)
    report = json.loads(
        run("test", "suite", "--json", "--unused", "--failures", "failed", "--report", "r.html", status=1).stdout
    )
    assert {result["name"]: result["status"] for result in report["results"]} == {
        "a": "passed",
        "a:depth": "failed",
        "a:object-ids": "passed",
    }
    assert report["unused"] == ["suite/old.golden.png"] and sorted(os.listdir("failed")) == [
        "a.depth.actual.npy",
        "a.depth.diff.png",
    ]
    run("test", "suite", "--only=a:depth", "--update")
    run("test", "suite")


def test_thin_lines_may_be_smoothed_differently_but_not_move_or_fade(run):
    def ring(name, samples, shift=0, ink=0):
        image = Image.new("L", (64 * samples,) * 2, 255)
        box = [(edge + shift) * samples - (i // 2) for i, edge in enumerate((8, 8, 56, 56))]
        ImageDraw.Draw(image).ellipse(box, outline=ink, width=samples)
        return write(name, picture(image.reduce(samples)))

    run("compare", ring("a.png", 32), ring("b.png", 8), status=1)
    run("compare", "a.png", "b.png", "--ignore-antialiasing")
    for changed in (ring("moved.png", 32, shift=1), ring("faded.png", 32, ink=60)):
        run("compare", "a.png", changed, "--ignore-antialiasing", status=1)
    run("compare", "a.png", "moved.png", "--ignore", "0,0,64,32", "--ignore", "0,32,64,31")
