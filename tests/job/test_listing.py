"""A product listing in one command: framing, views, variants, and the light that stays with the camera."""

import itertools
import json
import os
from pathlib import Path

import numpy as np
import pytest
from builders import Gltf, stl, write
from PIL import Image

import rastile

SIDES = ["front", "back", "left", "right"]
CUTOUT = ["--size", 200, "--background", "transparent", "--shader", "unlit"]
CORNERS = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
QUADS = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
TRIANGLES = np.concatenate([QUADS[:, :3], QUADS[:, [0, 2, 3]]])
BRAND_RED = (0.7758, 0, 0.0242, 1)  # #e4002b


def matte(color):
    return {"pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0}}


def box(size=(1, 1, 1), variants=()):
    """Variant N is pure in the channel N."""
    model = Gltf(**matte(BRAND_RED))
    model["meshes"][0]["primitives"] = [
        {"attributes": {"POSITION": model.accessor(CORNERS[TRIANGLES.ravel()] * size)}, "material": 0}
    ]
    if variants:
        model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": name} for name in variants]}}
        mappings = [
            {"material": model.add("materials", matte([*np.eye(3)[n % 3], 1])), "variants": [n]}
            for n in range(len(variants))
        ]
        model["meshes"][0]["primitives"][0]["extensions"] = {"KHR_materials_variants": {"mappings": mappings}}
    return model


def pixels(name):
    return np.asarray(Image.open(name).convert("RGBA")).astype(int)


def middle(name):
    image = pixels(name)
    return image[image.shape[0] // 2, image.shape[1] // 2, :3]


def span(shown):
    return np.array([np.ptp(np.flatnonzero(shown.any(axis))) + 1 for axis in (0, 1)])


def span_of(name):
    return span(pixels(name)[..., 3] > 127)


def pictures(folder="."):
    return sorted(str(path.relative_to(folder)) for path in Path(folder).rglob("*.png"))


def statuses():
    return [json.loads(line)["status"] for line in Path("out/manifest.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("flags", [[], ["--views", "hero"], ["--fov", 50], ["--size", "300x200"], ["--azimuth", 0]])
@pytest.mark.parametrize("fill", [0.5, 0.9])
def test_the_model_spans_its_share(run, fill, flags):
    run("render", box((1, 2, 1)).save(), *CUTOUT, "--fill", fill, *flags, "-o", "a.png")
    assert span_of("a.png")[1] == pytest.approx(200 * fill, abs=2)


def test_a_baked_shadow_does_not_count(run):
    model = box()
    fade = {"baseColorTexture": model.texture([[(0, 0, 0, 0), (0, 0, 0, 100)]])}
    shadow = model.add("materials", {"pbrMetallicRoughness": fade, "alphaMode": "BLEND"})
    plane = model.add("meshes", {"primitives": [{**model.primitive, "material": shadow}]})
    lying = {
        "mesh": plane,
        "rotation": [-(0.5**0.5), 0, 0, 0.5**0.5],
        "translation": [0, -0.5, 0],
        "scale": [3, 3, 3],
    }
    model["scenes"][0]["nodes"].append(model.add("nodes", lying))
    run("render", model.save(), *CUTOUT, "--fill", 0.8, "-o", "a.png")
    assert span_of("a.png").max() == pytest.approx(160, abs=2)


@pytest.mark.parametrize("kind", ["points", "triangles"])
def test_far_outliers_do_not_count(kind):
    points = np.concatenate([np.random.default_rng(1).random((30000, 3)), 60 + np.eye(3) / 100])
    mesh = rastile.Mesh(points, *([np.arange(len(points)).reshape(-1, 3)] if kind == "triangles" else []))
    frame = rastile.render(mesh, size=200, fill=0.8, views="front", depth=True, color=False)
    assert span(frame.mask).max() == pytest.approx(160, abs=3)


@pytest.mark.parametrize("scale, counts", [(0.01, False), (1, True)])
@pytest.mark.parametrize("kind", ["glb", "stl"])
def test_a_far_part_counts_unless_it_is_a_speck(run, kind, scale, counts):
    model = box()
    model["scenes"][0]["nodes"].append(model.add("nodes", {"mesh": 0, "translation": [40, 0, 0], "scale": [scale] * 3}))
    triangles = np.concatenate([CORNERS[TRIANGLES], CORNERS[TRIANGLES[:1]] * scale + (40, 0, 0)])
    name = model.save() if kind == "glb" else write("m.stl", stl(triangles))
    run("render", name, *CUTOUT, "--fill", 0.8, "--views", "front", "-o", "a.png")
    assert span_of("a.png")[1] == pytest.approx(160 / 41 if counts else 160, abs=2)


def test_views_have_one_scale(run):
    run("render", box((4, 2, 1)).save(), *CUTOUT, "--fill", 0.8, "--views", "front,left,top,180:0")
    assert pictures() == ["m.180:0.png", "m.front.png", "m.left.png", "m.top.png"]
    # The top needs the most room: it is 4 wide in 160 pixels, and 1 above the centre. The canvas is 0.36 wide.
    distance = 4 / 0.8 / 0.36 + 1
    for view, size, depth in [("front", (4, 2), 1), ("180:0", (4, 2), 1), ("left", (1, 2), 4), ("top", (4, 1), 2)]:
        assert span_of(f"m.{view}.png") == pytest.approx(np.multiply(size, 200 / 0.36 / (distance - depth / 2)), abs=2)


def test_views_look_from_their_sides():
    frames = rastile.render_many(box().save(), size=8, views=[*SIDES, "top", "bottom", (90, 0)], normals=True)
    towards = [(0, 0, 1), (0, 0, -1), (-1, 0, 0), (1, 0, 0), (0, 1, 0), (0, -1, 0), (1, 0, 0)]
    assert np.allclose(frames.normals[:, 4, 4], towards, atol=1e-3)


def test_each_variant_in_each_view(run):
    model = box(variants=["red", "green", "blue"]).save()
    run("render", model, *CUTOUT, "--each-variant", "--views", "front,top", "-o", "{view}-{variant}.png")
    assert len(pictures()) == 6
    for view, (channel, variant) in itertools.product(["front", "top"], enumerate(["red", "green", "blue"])):
        assert (middle(f"{view}-{variant}.png") == 255 * np.eye(3)[channel]).all()
    frames = rastile.render_many(model, size=8, shader="unlit", each_variant=True, views="front,top")
    assert frames.color[:, 4, 4, :3].argmax(-1).tolist() == [0, 0, 1, 1, 2, 2]


def test_a_model_is_read_once(run):
    model = box(variants="ab").binary()
    run(
        "render",
        "-",
        *CUTOUT,
        "--each-variant",
        "--views=front,top",
        "-o",
        "{variant}{view}.png",
        input=model,
        text=False,
    )
    assert pictures() == ["afront.png", "atop.png", "bfront.png", "btop.png"]


def test_a_model_without_variants_gets_one_picture(run):
    model = box().save()
    for output in ([], ["-o", "a-{variant}.png"], ["-o", "b.png"], ["-o", "{variant}.{view}.png", "--views", "top"]):
        run("render", model, "--size", 8, "--each-variant", *output)
    assert pictures() == ["a.png", "b.png", "m.png", "m.top.png"]


def test_variant_names_stay_in_the_folder(run):
    names = ["../../up", "..", "a/b", "a\\b", "", "Red", "red", "{view}", "x" * 400, "\0\n"]
    write("in/m.glb", box(variants=names).binary())
    Path("one/two").mkdir(parents=True)
    run("render", "in/m.glb", "--size", 8, "--each-variant", "-o", "one/two/{variant}.png")
    run("batch", "in", "--size", 8, "--each-variant", "--out-dir", "out")
    assert len(pictures()) == 2 * len(names)
    for folder in ("one/two", "out"):
        assert len({path.name.lower() for path in Path(folder).glob("*.png")}) == len(names)


def test_series_do_not_overwrite_each_other(run):
    model = box(variants=["a", "a.depth"]).save()
    done = run("render", model, "--size", 8, "--each-variant", "--depth", "m.{variant}.depth.png", status=2)
    assert "m.a.depth.png: two outputs" in done.stderr and not pictures()


def test_a_picture_that_may_be_a_texture_is_kept(run):
    write("m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 1 1\nf 1/1 2/1 3/1\n")
    Image.new("RGB", (4, 4)).save("m.png")
    run("render", "m.obj", "--size", 8, "--each-variant")
    run("render", "m.obj", "--size", 8, "--views", "front,top")
    assert pictures() == ["m.front.png", "m.obj.png", "m.png", "m.top.png"] and Image.open("m.png").size == (4, 4)


def test_a_batch_knows_all_its_pictures(run):
    write("in/a.glb", box(variants=["x", "y"]).binary())
    write("in/b.glb", box().binary())
    write("in/c.scene.json", json.dumps({"objects": [{"model": "a.glb"}]}))
    batch = "batch in --out-dir out --size 8 --each-variant --views front,top --skip-unchanged --prune".split()
    names = [f"{stem}.{view}.png" for stem in ("a.x", "a.y", "b", "c") for view in ("front", "top")]
    run(*batch)
    assert pictures("out") == names
    run(*batch)
    assert statuses() == ["skipped"] * 3
    for name in ("a.y.top.png", "a.x.front.png"):
        os.remove(f"out/{name}")
        run(*batch)
        assert sorted(statuses()) == ["ok", "skipped", "skipped"] and pictures("out") == names
    os.remove("in/b.glb")
    run(*batch)
    assert pictures("out") == [name for name in names if not name.startswith("b")]


def test_a_batch_lengthens_names_that_collide(run):
    write("in/a.glb", box(variants=["x"]).binary())
    write("in/a.x.glb", box().binary())
    run("batch", "in", "--out-dir", "out", "--size", 8, "--each-variant")
    assert pictures("out") == ["a.glb.x.png", "a.x.glb.png"]


def test_a_batch_of_turntables_with_a_bad_file(run):
    write("in/a.glb", box(variants=["x", "y"]).binary())
    write("in/b.glb", "glTF")
    os.mkfifo("in/c.glb")
    batch = "batch in/a.glb in/b.glb in/c.glb --out-dir out --size 8 --each-variant --turntable 2 --skip-unchanged"
    for status in ("ok", "skipped"):
        run(*batch.split(), status=1)
        assert sorted(statuses()) == ["failed", "failed", status]
    assert pictures("out") == [f"a.{variant}-000{frame}.png" for variant in "xy" for frame in (0, 1)]


@pytest.mark.parametrize(
    "light",
    ["", "--environment none", "--shadows --ground", "--environment none --shadows", "--light 1,2,3", "--trace"],
)
def test_a_turned_model_has_one_colour(run, light):
    flags = [box().save(), "--size", 32, "--turn", "model", *light.split()]
    run("render", *flags, "--views", ",".join([*SIDES, "bottom"]))
    run("render", *flags, "--turntable", 4, "--azimuth", 0, "--elevation", 0)
    for names in ([f"m.{view}.png" for view in SIDES], [f"m-000{frame}.png" for frame in range(4)]):
        assert np.ptp([middle(name) for name in names], axis=0).max() <= 2
    assert middle("m.bottom.png")[0] > 0.85 * middle("m.front.png")[0] > 120


def test_the_light_stays_in_place_by_default(run):
    run("render", box().save(), "--size", 32, "--views", "front,back", "--light", "0,0,1")
    assert middle("m.back.png")[0] < middle("m.front.png")[0] - 30


@pytest.mark.parametrize("kind", ["glb", "stl"])
@pytest.mark.parametrize("framing", ["", "--fill 0.6", "--views back", "--views=-30:10 --ortho 5", "--fov 30"])
def test_the_fitted_camera_can_be_used_again(run, kind, framing):
    model = box((1, 2, 3)).save() if kind == "glb" else write("m.stl", stl(CORNERS[TRIANGLES] * (1, 2, 3)))
    look = ["--size", "48x32", "--turn", "model", "--environment", "studio"]
    stats = run("render", model, *look, *framing.split(), "--stats", "-o", "a.png").stderr
    (camera,) = [line.split()[1:] for line in stats.splitlines() if line.startswith("camera")]
    run("render", model, *look, *camera, "-o", "b.png")
    assert (pixels("a.png") == pixels("b.png")).all()


@pytest.mark.parametrize("kind", ["glb", "stl"])
def test_python_gives_the_fitted_camera(kind):
    model = box((1, 2, 3)).save() if kind == "glb" else write("m.stl", stl(CORNERS[TRIANGLES] * (1, 2, 3)))
    look = dict(size=(32, 48), turn="model", environment="studio")
    for source in (model, rastile.load(model)):
        for frame in [rastile.render(source, **look), *rastile.render_many(source, views="left,top", **look)]:
            assert (rastile.render(source, **frame.camera, **look).color == frame.color).all()


def test_file_lights_can_be_left_out(run):
    model = box()
    run("render", model.save(), "--size", 16, "-o", "none.png")
    model["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": 3}]}}
    model["scenes"][0]["nodes"].append(model.add("nodes", {"extensions": {"KHR_lights_punctual": {"light": 0}}}))
    for state in ("on", "off"):
        run("render", model.save(), "--size", 16, "--file-lights", state, "-o", f"{state}.png")
    assert (pixels("off.png") == pixels("none.png")).all() and (pixels("on.png") != pixels("none.png")).any()
    assert (rastile.render(model.save(), size=16, file_lights=False).color == pixels("none.png")).all()


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--fill 0", "--fill"),
        ("--fill 85", "--fill"),
        ("--views side", "'side'"),
        ("--views 1:2:3", "'1:2:3'"),
        ("--views nan:0", "'nan:0'"),
        ("--views=", "--views"),
        ("--views top,top", "twice"),
        ("--views top --azimuth 3", "--azimuth"),
        ("--views top,left -o a.png", "{view}"),
        ("--views top,left --depth a.npy", "{view}"),
        ("--each-variant -o a.png", "{variant}"),
        ("--each-variant --variant a", "--variant"),
        ("--turn light", "camera|model"),
        ("--file-lights no", "on|off"),
    ],
)
def test_wrong_calls(run, flags, message):
    assert message in run("render", box(variants="ab").save(), *flags.split(), status=2).stderr
    assert not pictures()
