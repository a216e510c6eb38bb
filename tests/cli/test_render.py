import json
import os
import re
import pty
import resource
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pytest
from PIL import Image

MAYA = "0.718762,0.615033,-0.324214,0,-0.393732,0.744416,0.539277,0,"
MAYA += "0.573024,-0.259959,0.777216,0,0.526967,1.254234,-2.53215,1"
FRONT = ["--eye", "0,0,5", "--target", "0,0,0", "--ortho", "4", "--size", "40x20"]


def pixels(path):
    return np.asarray(Image.open(path).convert("RGBA"))


def test_no_flags_writes_the_models_name_and_standard_output_gets_the_same(run, assets):
    assert run("render", assets / "knot.obj").stdout == ""
    assert Image.open("knot.png").size == (1280, 720)
    assert run("render", assets / "knot.obj", "-o", "-", text=False).stdout == Path("knot.png").read_bytes()


def test_help_and_version(run):
    assert "Examples:" in run("--help").stdout
    assert "--viewport-ndc" in run("render", "--help").stdout
    assert run("--version").stdout.startswith("rastile 1.")
    assert "render" in run(status=2).stderr


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("--sise 5x5", "--sise"),
        ("--shadow", "did you mean --shadows?"),
        ("--eye 1 2 3", "'2' was not expected"),
        ("--size 5x", "--size"),
        ("--size 20000x1", "limit"),
        ("--samples 2", "1|4|8"),
        ("--background red", "#rrggbb"),
        ("--eye 1,2", "3 numbers"),
        ("--eye 1,2,3 --azimuth 4", "contradict"),
        ("--fov 30 --intrinsics 1,1,0,0", "contradict"),
        ("--viewport 0,0,1,1 --viewport-ndc 0,0,1,1", "contradict"),
        ("--sensor 36,24", "--focal-length"),
        ("--near 5 --far 1", "near plane"),
        ("--texture gone.png", "gone.png"),
        ("--depth d.exr", ".npy"),
        ("--depth a.png -o ./a.png", "two outputs"),
        ("--turntable 3 -o a.png", "{frame}"),
        ("-o a.gif", ".exr or .svg"),
        ("-o gone/a.png", "folder does not exist"),
        ("--eye 0,0,5 --target 0,0,9 --strict", "behind the camera"),
    ],
)
def test_a_wrong_call_exits_2_with_its_cause_and_writes_nothing(run, assets, flags, cause):
    assert cause in run("render", assets / "cube.obj", *flags.split(), status=2).stderr
    assert os.listdir() == []


def test_numpy_loads_the_data(run, assets):
    names = ["depth", "normals", "object-ids", "triangle-ids"]
    for extension in ("npy", "png"):
        run("render", assets / "cube.obj", *FRONT, *(f"--{name}={name}.{extension}" for name in names))
    depth, normals, objects, triangles = (np.load(f"{name}.npy") for name in names)
    inside = np.zeros((20, 40), bool)
    inside[5:15, 15:25] = True
    assert [array.dtype for array in (depth, normals, objects, triangles)] == [
        np.float32,
        np.float32,
        np.int32,
        np.int32,
    ]
    assert np.allclose(depth, 4 * inside) and np.allclose(normals, inside[..., None] * [0, 0, 1])
    assert (objects == inside - 1).all() and set(triangles[inside]) == {0, 1}
    assert all((pixels(f"{name}.png")[..., :3].any(-1) == inside).all() for name in names)


def test_svg_holds_the_clipped_polygon_edges(run, assets):
    def lines(*flags):
        run("render", assets / "cube.obj", *flags, "-o", "a.svg")
        found = ElementTree.parse("a.svg").iterfind(".//{*}line")
        return {tuple(float(line.get(key)) for key in ("x1", "y1", "x2", "y2")) for line in found}

    assert lines(*FRONT, "--near", "1", "--far", "5") >= {
        (15, 5, 25, 5),
        (15, 5, 15, 15),
        (25, 5, 25, 15),
        (15, 15, 25, 15),
    }
    assert (0, 5, 5, 5) in lines(*FRONT, "--viewport", "-20,0,40,20")
    assert len(lines()) == 12 and len(lines("--cull", "back")) == 9


def test_project_places_a_model_as_render_does(run, assets):
    flags = "--up-axis z --from model --point 1,2,3".split()
    assert json.loads(run("project", assets / "cube.obj", *flags).stdout)["world"] == [1, 3, -2]
    assert json.loads(run("project", "--point", "0,0,0").stdout)["pixel"] is None


def test_project_follows_a_point(run):
    def project(flags):
        return json.loads(run("project", *flags.split()).stdout)

    world = project(f"--point -0.5,0.5,-0.5 --from model --model-matrix {MAYA}")["world"]
    assert world == pytest.approx([-0.315792, 1.448905, -2.489012], abs=1e-6)
    for lens in ("--canvas 2,2", "--fov 90", "--focal-length 18 --sensor 36,36", "--intrinsics 256,256,255.5,255.5"):
        trace = project(f"--point -1,2,-6 --camera-to-world {MAYA} {lens} --size 512x512")
        assert list(trace) == ["world", "camera", "clip", "ndc", "screen", "pixel", "visible"]
        assert trace["screen"][:2] == pytest.approx([289.017, 304.543], abs=1e-3)
        assert trace["pixel"] == [289, 304] and trace["visible"]
    assert project("--point 0.5,0.5,1 --from ndc --size 520x520 --origin bottom-left")["screen"] == [390, 390, 1]
    assert project("--point -1,-1,1 --from ndc --size 520x520 --pixel-center integer")["screen"] == [-0.5, 519.5, 1]
    assert project("--point 0.1,0.2,1 --extrinsics 1,0,0,0,0,1,0,0,0,0,1,1 --intrinsics 100,200,30,40")["pixel"] == [
        35,
        60,
    ]


def test_a_turntable_holds_its_framing_and_shows_a_bar_on_a_terminal(run, assets):
    flags = ["render", assets / "cube.obj", "--turntable", "8", "--size", "60x60", "--background", "transparent"]
    assert run(*flags, "-o", "t{frame}.png").stderr == ""
    masks = [pixels(f"t{frame:04}.png")[..., 3].astype(int) for frame in range(8)]
    assert np.abs(masks[0] - masks[2]).max() <= 64 and np.abs(masks[0] - masks[1]).max() == 255
    assert not any(mask[[0, -1]].any() or mask[:, [0, -1]].any() for mask in masks)
    terminal, far_end = pty.openpty()
    subprocess.run([os.environ["RASTILE"], *flags], stderr=far_end, check=True)
    assert b"] 0/8" in os.read(terminal, 4096)


def test_info_bench_and_stats(run, assets):
    info = json.loads(run("info", assets / "orange.obj", "--json").stdout)
    assert (info["triangles"], info["vertices"], info["materials"]) == (2 * (20 * 32 + 3 * 6), 21 * 33 + 4 * 7, 2)
    assert info["bounds"]["max"] == pytest.approx([1, 1.9, 1]) and info["textures"] == [str(assets / "peel.png")]
    assert json.loads(run("bench", assets / "cube.obj", "--frames", "3", *FRONT).stdout)["median_ms"] > 0
    stats = run("render", assets / "cube.obj", *FRONT, "--samples", "1", "--stats").stderr
    assert stats.split("fragments shaded")[1].split()[0] == "100"


@pytest.mark.parametrize(
    "kind, mode, expected",
    [
        ("PNG", "L", 90),
        ("PNG", "P", 90),
        ("PNG", "I;16", 90),
        ("JPEG", "RGB", 90),
        ("TGA", "RGB", 90),
        ("BMP", "RGB", 90),
        ("GIF", "P", 90),
    ],
)
def test_textures_are_known_by_content(run, assets, kind, mode, expected):
    image = Image.new("I;16", (7, 3), 90 * 257) if mode == "I;16" else Image.new("L", (7, 3), 90).convert(mode)
    image.save("texture.dat", kind)
    run("render", assets / "cube.obj", *FRONT, "--shader", "unlit", "--texture", "texture.dat")
    assert list(pixels("cube.png")[10, 20]) == [expected] * 3 + [255]


@pytest.mark.parametrize("kind", ["PNG", "TGA", "BMP"])
def test_a_texture_that_is_cut_short_is_refused(run, assets, kind):
    Image.effect_noise((64, 64), 50).convert("RGB").save("texture.dat", kind)
    os.truncate("texture.dat", 3000)
    assert "damaged" in run("render", assets / "cube.obj", "--texture", "texture.dat", status=2).stderr


def test_a_texture_that_is_not_drawn_is_still_an_input(run, assets):
    Path("w.obj").write_text("mtllib w.mtl\nv 0 0 0\n")
    Path("w.mtl").write_text("newmtl a\nmap_Ka w.png\nrefl other.png\n")
    shutil.copy(assets / "leaf.png", "w.png")
    assert "is an input" in run("render", "w.obj", status=2).stderr


def test_an_input_is_never_overwritten(run, assets):
    for name in ("vase.obj", "vase.mtl", "vase.png", "leaf.png"):
        shutil.copy(assets / name, name)
    os.symlink("leaf.png", "link.png")
    for flags in ([], ["-o", "link.png"], ["-o", "a.png", "--normals", "leaf.png"]):
        assert "is an input" in run("render", "vase.obj", *flags, status=2).stderr
    assert all(Path(name).read_bytes() == (assets / name).read_bytes() for name in ("vase.png", "leaf.png"))


def test_a_failed_write_leaves_the_earlier_files_whole(run, assets):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    Path("a.png").write_text("earlier")
    done = run("render", assets / "cube.obj", "-o", "a.png", "--depth", "d.npy", status=2, preexec_fn=limit_file_size)
    assert "d.npy: cannot write" in done.stderr
    assert os.listdir() == ["a.png"] and Path("a.png").read_text() == "earlier"


def test_running_out_of_memory_is_an_error_message(run, assets):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))

    done = run(
        "render", assets / "cube.obj", "--size", "16384x16384", "--threads", "1", status=2, preexec_fn=limit_memory
    )
    assert "out of memory" in done.stderr


def test_the_schema_takes_our_scenes_and_knows_every_flag(run, assets):
    schema = json.loads((assets.parent / "docs/scene.schema.json").read_text())
    for path in [*assets.glob("*.scene.json"), *assets.parent.glob("tests/golden/scenes/*.scene.json")]:
        jsonschema.validate(json.loads(path.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"objects": [{"children": [{"scael": 2}]}]}, schema)
    flags = set(re.findall(r"^  (?:-j,)?--([a-z-]+)", run("render", "--help").stdout, re.MULTILINE))
    assert flags == set(schema["properties"]["render"]["properties"])
