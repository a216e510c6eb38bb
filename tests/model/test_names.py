"""Parts and materials by name."""

import json
import pickle
from pathlib import Path

import builders_3mf
import numpy as np
import pytest
from builders import FACES, FRONT, SQUARE, Gltf, front, plain, write
from PIL import Image

import rastile

RED, GREEN, BLUE, WHITE, NOTHING = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255), None
CENTRES = [(-0.5, 0.5, 0), (0.5, 0.5, 0), (-0.5, -0.5, 0), (0.5, -0.5, 0)]
FLAT = "--size 16 --eye 0,0,5 --target 0,0,0 --ortho 2 --shader unlit --background transparent".split()


def quarters_of(pixels):
    return [tuple(pixel[:3]) if pixel[3] else None for pixel in np.asarray(pixels)[4::8, 4::8].reshape(-1, 4)]


def quarters(model, **settings):
    return quarters_of(front(model, **settings).color)


def chair_obj(name="chair.obj"):
    """A back and a seat of red fabric, over a frame of two wooden legs. All four share one cluster's worth of space."""
    write(Path(name).with_name("chair.mtl"), "newmtl fabric\nKd 1 0 0\nnewmtl wood\nKd 0 1 0\n")
    text = "mtllib chair.mtl\nvt 0.5 0.5\n"
    starts = ["o back\nusemtl fabric", "o seat", "o frame\ng left leg\nusemtl wood", "g right leg"]
    for start, centre in zip(starts, CENTRES):
        text += "".join("v {} {} {}\n".format(*corner) for corner in SQUARE / 2 + centre)
        text += f"{start}\nf -4/1 -3/1 -2/1 -1/1\n"
    return write(name, text)


def colored(name, rgb):
    return {"name": name, "pbrMetallicRoughness": {"baseColorFactor": [*rgb, 1]}}


def chair_gltf():
    """The same chair. Its variant has white fabric, and its animation moves it out of view."""
    model = Gltf()
    model["materials"] = [colored("fabric", (1, 0, 0)), colored("wood", (0, 1, 0)), colored("linen", (1, 1, 1))]
    wooden = {**model.primitive, "material": 1}
    model.primitive["extensions"] = {"KHR_materials_variants": {"mappings": [{"material": 2, "variants": [1]}]}}
    model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": "red"}, {"name": "white"}]}}
    model["meshes"].append({"name": "right leg", "primitives": [wooden]})
    names = [{"name": "back"}, {"name": "seat"}, {"name": "left leg"}, {}]
    model["nodes"] = [
        {**name, "mesh": number // 2, "translation": centre, "scale": [0.5] * 3}
        for number, (name, centre) in enumerate(zip(names, CENTRES))
    ]
    model["nodes"] += [{"name": "frame", "children": [2, 3]}, {"children": [0, 1, 4]}]
    model["scenes"] = [{"nodes": [5]}]
    model.animate({"node": 5, "path": "translation"}, [0, 1], [(0, 0, 0), (1, 0, 0)])
    return model.save()


def chair_3mf():
    materials = '<basematerials id="9"><base name="fabric" displaycolor="#ff0000"/>'
    materials += '<base name="wood" displaycolor="#00ff00"/></basematerials>'
    objects = "".join(
        builders_3mf.shape(number + 1, SQUARE / 2 + centre, own=f'name="{name}" pid="9" pindex="{number // 2}"')
        for number, (name, centre) in enumerate(zip(["back", "seat", "left leg", "right leg"], CENTRES))
    )
    frame = builders_3mf.assembly(5, 'objectid="3"', 'objectid="4"').replace('id="5"', 'id="5" name="frame"')
    return builders_3mf.save(builders_3mf.part(materials + objects + frame, [f'objectid="{n}"' for n in (1, 2, 5)]))


@pytest.fixture(params=[chair_obj, chair_gltf, chair_3mf])
def chair(request):
    return request.param()


@pytest.mark.parametrize(
    "settings, expected",
    [
        ({"material": "wood:color=#0000ff"}, [RED, RED, BLUE, BLUE]),
        ({"material": "seat:color=0,0,1,roughness=0.5"}, [RED, BLUE, GREEN, GREEN]),
        ({"material": ["frame:color=#00f", "left*:color=#fff"]}, [RED, RED, WHITE, BLUE]),
        ({"material": {"*": {"color": (0, 0, 1.0)}, "back": {"color": "#fff"}}}, [WHITE, BLUE, BLUE, BLUE]),
        ({"hide": "fabric"}, [NOTHING, NOTHING, GREEN, GREEN]),
        ({"hide": ["back", "right leg"]}, [NOTHING, RED, GREEN, NOTHING]),
        ({"only": ["seat", "frame"], "hide": "left leg"}, [NOTHING, RED, NOTHING, GREEN]),
        ({"only": "*leg", "material": "wood:color=#00f"}, [NOTHING, NOTHING, BLUE, BLUE]),
    ],
)
def test_a_name_chooses_a_part_or_a_material(chair, settings, expected):
    loaded = rastile.load(chair)
    assert quarters(chair, **settings) == quarters(rastile.load(chair, **settings)) == expected
    assert quarters(loaded, **settings) == expected
    assert quarters(loaded) == [RED, RED, GREEN, GREEN]


def test_ids_do_not_shift(chair):
    whole = front(chair, object_ids=True, triangle_ids=True)
    rest = front(chair, hide=["back", "left leg"], material="seat:color=#00f", object_ids=True, triangle_ids=True)
    for name in ("object_ids", "triangle_ids"):
        assert (getattr(rest, name)[:, 8:] == getattr(whole, name)[:, 8:]).all()
        assert (getattr(rest, name)[:, :8] == -1).all()


def test_what_is_hidden_is_not_framed(chair):
    assert np.array(rastile.load(chair, only="seat").bounds).tolist() == [[0, 0, 0], [1, 1, 0]]


def test_info_lists_both_kinds_of_name(run, chair):
    report = json.loads(run("info", chair, "--json").stdout)
    assert {"back", "seat", "frame", "left leg", "right leg"} <= set(report["part_names"])
    assert report["material_names"][0] == "fabric" and "wood" in report["material_names"]
    assert "part       left leg\n" in run("info", chair).stdout
    scene = rastile.load(chair)
    assert (scene.parts, scene.materials) == (report["part_names"], report["material_names"])


def test_flags_can_be_repeated(run):
    rules = ["--material", "back:color=0,0,1", "--material", "wood:color=#fff"]
    run("render", chair_obj(), *FLAT, *rules, "--hide", "seat", "--hide", "left", "-o", "a.png")
    assert quarters_of(Image.open("a.png")) == [BLUE, NOTHING, NOTHING, WHITE]


@pytest.mark.parametrize("flag", ["--hide=Wod", "--only=Wod", "--focus=Wod", "--material=Wod:opacity=1"])
def test_an_unknown_name_is_an_error_and_in_a_batch_a_note(run, flag):
    said = run("render", chair_obj("in/chair.obj"), flag, status=2).stderr
    assert "chair.obj: no part or material is named 'Wod'; the nearest are 'wood', " in said
    run("batch", "in", "--out-dir", "out", "--size=16", "--strict", flag)
    assert "'Wod'" in json.loads(Path("out/manifest.jsonl").read_text())["notes"][0]
    run("render", "in/chair.obj", "--size=16", "-o", "whole.png")
    assert rastile.compare("whole.png", "out/chair.png")


@pytest.mark.parametrize(
    "rule, cause",
    [
        ("wood", "NAME:KEY=VALUE"),
        ("wood:colour=#fff", "the nearest known key is 'color'"),
        ('wood:color="}', "expected a colour"),
        ("wood:color=#fff,sheen_color=#fff", "'sheen-color'"),
        ("wood:roughness=2", "roughness"),
        ("wood:texture=", "has no value"),
        ("wood:texture=lost.png", "lost.png"),
    ],
)
def test_a_faulty_rule_says_why(run, rule, cause):
    assert cause in run("render", chair_obj(), "--material", rule, status=2).stderr


def test_names_and_files_may_hold_the_rule_s_own_marks():
    write("a,b:c.png", plain(BLUE))
    model = write("m.obj", Path(chair_obj()).read_text().replace("o seat", "o rig:Hips,2"))
    assert quarters(model, material="rig:Hips,2:texture=a,b:c.png,unlit=true") == [RED, BLUE, GREEN, GREEN]


def test_a_material_that_is_not_defined_still_has_its_name():
    chair_obj()
    Path("chair.mtl").unlink()
    assert quarters("chair.obj", material="wood:color=#00f", hide="fabric", quiet=True) == [None, None, BLUE, BLUE]


def test_texture_none_drops_the_map():
    model = Gltf(name="print")
    model["materials"][0]["pbrMetallicRoughness"] = {"baseColorTexture": model.texture([[BLUE]])}
    assert quarters(model.save(), material="print:color=#f00") == [(0, 0, 0)] * 4
    assert quarters("m.glb", material="print:color=#f00,texture=none") == [RED] * 4


def test_edits_hold_through_variants():
    def both(**settings):
        return [quarters_of(f.color) for f in rastile.render_many(chair_gltf(), each_variant=True, **FRONT, **settings)]

    assert both(hide="fabric", material="wood:color=#00f") == [[NOTHING, NOTHING, BLUE, BLUE]] * 2
    assert both(material="linen:color=#00f") == [[RED, RED, GREEN, GREEN], [BLUE, BLUE, GREEN, GREEN]]


def test_edits_hold_through_animations():
    model = Gltf()
    model["materials"] = [colored("lamp", (1, 0, 0)), colored("cord", (0, 1, 0))]
    cord = {"attributes": {"POSITION": model.accessor(SQUARE / 2 + (0.5, 0.5, 1))}, "material": 1}
    model["meshes"][0]["primitives"].append({**model.primitive, **cord})
    pointer = {"KHR_animation_pointer": {"pointer": "/materials/0/pbrMetallicRoughness/baseColorFactor"}}
    model.animate({"path": "pointer", "extensions": pointer}, [0, 1], [(1, 0, 0, 1), (1, 1, 1, 1)])
    assert quarters(model.save(), time=1) == [WHITE, GREEN, WHITE, WHITE]
    scene = rastile.load("m.glb", hide="cord", material="lamp:color=#00f")
    for time in (1, 0.5):
        scene.pose(time=time)
        assert quarters(scene) == [BLUE] * 4
    assert quarters(chair_gltf(), time=1, only="back") == [NOTHING, RED, NOTHING, NOTHING]


def test_a_scene_file_s_object_changes_only_its_own(run):
    chair_obj("in/chair.obj"), write("in/blue.png", plain(BLUE))
    own = {"*": {"color": "#fff"}, "wood": {"texture": "blue.png"}}
    first = {"name": "first", "materials": own, "children": [{"model": "chair.obj", "translate": [-1, 0, 0]}]}
    scene = {"objects": [first, {"model": "chair.obj", "translate": [1, 0, 0]}]}
    write("in/a.scene.json", json.dumps(scene))
    assert quarters("in/a.scene.json") == [WHITE, RED, BLUE, GREEN]
    assert quarters("in/a.scene.json", hide="first") == [NOTHING, RED, NOTHING, GREEN]

    scene["render"] = {"material": ["back:texture=blue.png"], "hide": ["left leg", "right leg"]}
    assert quarters(write("in/a.scene.json", json.dumps(scene))) == [WHITE, BLUE, NOTHING, NOTHING]
    own["wool"] = {}
    said = run("render", write("in/a.scene.json", json.dumps(scene)), status=2).stderr
    assert "a.scene.json:1: objects[0].materials.wool: no part or material is named 'wool'" in said


def test_a_scene_file_s_rule_stays_inside_the_asset_root(run):
    chair_obj("in/chair.obj"), write("secret.png", plain(BLUE))
    scene = {"objects": [{"model": "chair.obj"}], "render": {"material": "wood:texture=../secret.png"}}
    write("in/a.scene.json", json.dumps(scene))
    assert "asset root" in run("render", "in/a.scene.json", "--asset-root", "in", status=2).stderr


def test_skip_unchanged_knows_the_edits_and_their_textures(run):
    def status(*flags):
        run("batch", "in", "--out-dir", "out", "--size=16", "--skip-unchanged", *flags)
        return json.loads(Path("out/manifest.jsonl").read_text())["status"]

    chair_obj("in/chair.obj"), write("cloth.png", plain(BLUE))
    rule = "--material=fabric:texture=cloth.png"
    assert [status(), status(rule), status(rule), status(rule, "--hide=seat")] == ["ok", "ok", "skipped", "ok"]
    write("cloth.png", plain(WHITE))
    assert status(rule, "--hide=seat") == "ok"


def test_a_node_changes_only_what_is_named_and_pickles():
    scene = rastile.Scene()
    with pytest.raises(TypeError, match="rastile.load"):
        scene.add(chair_obj(), only="wood")
    node = scene.add(chair_obj())
    node.set_material(only="wood", color="#fff")
    node.vertices = node.vertices * (-1, 1, 1)
    for color in ("#123", "#00f") * 50:
        node.set_material(only="seat", color=color)
        node.set_material(only="left", texture=np.full((2, 2, 3), GREEN, np.uint8))
    node.set_material(only="left", texture="none")
    node.vertices = node.vertices * (-1, 1, 1)
    assert quarters(scene) == quarters(pickle.loads(pickle.dumps(scene))) == [RED, BLUE, WHITE, WHITE]
    assert len(pickle.dumps(scene)) < 20_000
    with pytest.raises(rastile.Error, match="the nearest are 'seat'"):
        node.set_material(only="Seat", color="#000")


def test_lines_and_points_of_a_part_go_with_it():
    text = "".join("v {} {} {}\n".format(*corner) for corner in SQUARE * 0.8)
    both = write("both.obj", text + "o a\nl 1 2\np 3\nf 1 2 4\no b\nl 2 3\np 4\n")
    assert rastile.compare(front(both, hide="a"), front(write("b.obj", text + "l 2 3\np 4\n")))


def test_deeply_nested_nodes_are_chosen_by_their_root():
    model = Gltf()
    model["nodes"] = [{"name": f"n{i}", "children": [i + 1]} for i in range(100_000)] + [{"mesh": 0}]
    assert quarters(model.save(), material="n0:color=#00f") == [BLUE] * 4


def test_a_mesh_from_arrays_has_no_names():
    with pytest.raises(rastile.Error, match="the model has no names"):
        front(rastile.Mesh(SQUARE, FACES), hide="wood")
