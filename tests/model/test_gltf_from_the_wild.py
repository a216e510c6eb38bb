"""glTF as exporters really write it."""

import json
import struct
import subprocess

import numpy as np
import pytest
from builders import SQUARE, Gltf, centre, front, level, sphere, write

import rastile

ROSE = (200, 40, 90)
UNLIT = {"extensions": {"KHR_materials_unlit": {}}}


def textured(**material):
    model = Gltf(**material)
    model.map = model.texture([[ROSE]])
    model["materials"][0]["pbrMetallicRoughness"] = {"baseColorTexture": model.map}
    return model


def place(model, node):
    model["scenes"][0]["nodes"].append(model.add("nodes", node))


def framed(model, **settings):
    return rastile.render(model.save(), size=48, background="transparent", quiet=True, **settings).color


def bad_animation(model):
    model.animate({"node": 0, "path": "translation"}, [1, 0], [(0, 0, 0)] * 2)


def short_skin(model):
    model.attributes.update(
        JOINTS_0=model.accessor([(3, 0, 0, 0)] * 4, "u1"), WEIGHTS_0=model.accessor([(1, 0, 0, 0)] * 4)
    )
    model["nodes"][0]["skin"] = model.add("skins", {"joints": [0]})


DETAILS = {
    r"materials\[0\].name": lambda model: model["materials"][0].update(name=None),
    r"scenes\[0\].name": lambda model: model["scenes"][0].update(name=7),
    "alphaMode": lambda model: model["materials"][0].update(alphaMode="opaque"),
    "doubleSided": lambda model: model["materials"][0].update(doubleSided=1),
    "emissiveFactor": lambda model: model["materials"][0].update(emissiveFactor=[0, 0, 0, 1]),
    r"nodes\[0\].extensions": lambda model: model["nodes"][0].update(extensions=[]),
    "baseColorTexture.texCoord": lambda model: model.map.update(texCoord=-1),
    "occlusionTexture.texCoord": lambda model: model["materials"][0].update(
        occlusionTexture={"index": 0, "texCoord": 4}
    ),
    "normalTexture.index": lambda model: model["materials"][0].update(normalTexture={"index": 9}),
    "sampler": lambda model: model["textures"][0].update(sampler=-1),
    "two components": lambda model: model.attributes.update(TEXCOORD_0=model.accessor(SQUARE)),
    "NORMAL": lambda model: model.attributes.update(NORMAL=model.accessor([(0, 0, 1)])),
    r"animations\[0\].samplers\[0\].input": bad_animation,
    r"nodes\[1\].matrix\[0\]": lambda model: place(model, {"matrix": [None] * 16}),
    r"nodes\[1\].mesh": lambda model: model.add("nodes", {"mesh": 5}),
    r"nodes\[1\]: .*cycle": lambda model: model.add("nodes", {"children": [1]}),
    r"nodes\[1\].camera": lambda model: place(model, {"camera": 2}),
    r"\.light": lambda model: place(model, {"extensions": {"KHR_lights_punctual": {"light": 0}}}),
    r"nodes\[0\].skin": short_skin,
    r"primitives\[1\].mode": lambda model: model["meshes"][0]["primitives"].append({**model.primitive, "mode": 7}),
    "SCALE": lambda model: place(
        model, {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 99}}}}
    ),
    ": scene: ": lambda model: model.update(scene=3),
    "'asset' is missing": lambda model: model.pop("asset"),
    "NaN": lambda model: model["accessors"][0].update(min=[float("nan"), -float("inf"), 0]),
}


@pytest.mark.parametrize("where", DETAILS)
def test_a_bad_detail_is_a_warning_that_says_where(where):
    model = textured()
    DETAILS[where](model)
    with pytest.warns(UserWarning, match=f"m.glb:1.*{where}") as caught:
        assert centre(model.save()) == (*ROSE, 255)
    assert "times)" not in str(caught[0].message)
    with pytest.raises(rastile.Error, match=where):
        rastile.load("m.glb", strict=True)


def test_with_nothing_left_a_fault_is_an_error_and_many_are_counted():
    model = Gltf()
    model["nodes"][0]["scale"] = [None] * 3
    with pytest.raises(rastile.Error, match=r"nodes\[0\].scale.*nothing to draw"):
        rastile.load(model.save())
    model["nodes"] += [{"scale": None}] * 30000
    place(model, {"mesh": 0})
    with pytest.warns(UserWarning, match="30001 times"):
        rastile.load(model.save())


def test_an_extension_that_changes_no_picture_is_no_warning():
    model = Gltf()
    model.update(
        extensionsUsed=["KHR_xmp_json_ld", "EXT_mesh_features"], extensionsRequired=["EXT_structural_metadata"]
    )
    assert not rastile.load(model.save(), strict=True).warnings


@pytest.mark.parametrize("color", [(30, 30, 30), ROSE, (255, 255, 255)])
@pytest.mark.parametrize("trace", [False, True])
def test_an_unlit_material_keeps_its_colour(color, trace):
    model = Gltf(**UNLIT)
    model["materials"][0]["pbrMetallicRoughness"] = {"baseColorTexture": model.texture([[color]])}
    assert centre(model.save(), shader="pbr", trace=trace) == (*color, 255)


def test_without_its_emissive_map_a_material_does_not_glow():
    model = textured()
    expected = framed(model)
    lost = model.add("textures", {"source": model.add("images", {"uri": "absent.png"})})
    model["materials"][0].update(emissiveFactor=[1, 1, 1], emissiveTexture={"index": lost})
    assert np.array_equal(framed(model), expected)


@pytest.mark.parametrize("scale", [[0, 0, 0], [1e-12] * 3, [1e-4] * 3, [0, 0, 1], None])
def test_what_cannot_be_seen_moves_neither_the_camera_nor_the_ground(scale):
    model = Gltf()
    expected = framed(model, ground=True)
    clear = model.add("materials", {"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0]}})
    mesh = model.add(
        "meshes",
        {
            "primitives": [{**model.primitive, "material": 0 if scale else clear}]
            + [{**model.primitive, "mode": 1}] * bool(scale)
        },
    )
    place(model, {"mesh": mesh, "translation": [9, -9, 0], "scale": scale or [1, 1, 1]})
    assert np.array(rastile.load(model.save()).bounds).tolist() == [[-1, -1, 0], [1, 1, 0]]
    assert np.array_equal(framed(model, ground=True)[..., 3] == 255, expected[..., 3] == 255)


def test_a_model_that_is_small_all_over_is_framed():
    model = Gltf()
    expected = (framed(model)[..., 3] > 0).sum()
    model["nodes"][0]["scale"] = [1e-6] * 3
    assert (framed(model)[..., 3] > 0).sum() == pytest.approx(expected, rel=0.02)


def test_a_shadow_plane_and_a_burning_lamp_get_notes(run):
    model = Gltf()
    shadow = {"baseColorTexture": model.texture([[(0, 0, 0, 0), (0, 0, 0, 120)]]), "metallicFactor": 0}
    material = model.add("materials", {"alphaMode": "BLEND", "pbrMetallicRoughness": shadow})
    mesh = model.add("meshes", {"primitives": [{**model.primitive, "material": material}]})
    place(model, {"mesh": mesh, "translation": [0, -1, 0], "rotation": [-1, 0, 0, 1], "scale": [5, 5, 5]})
    model["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 54351}]}}
    place(model, {"translation": [4, 5, 3], "extensions": {"KHR_lights_punctual": {"light": 0}}})
    said = run("render", model.save(), "--size", 8, "--strict").stderr
    assert "--fill" in said and "--file-lights off" in said
    assert "note" not in run("render", "m.glb", "--size", 8, "--fill", 0.8, "--file-lights", "off").stderr


def test_a_coloured_decal_is_no_baked_shadow():
    model = Gltf()
    decal = {"baseColorTexture": model.texture([[(0, 0, 0, 0), (*ROSE, 255)]]), "metallicFactor": 0}
    material = model.add("materials", {"alphaMode": "BLEND", "pbrMetallicRoughness": decal})
    mesh = model.add("meshes", {"primitives": [{**model.primitive, "material": material}]})
    place(model, {"mesh": mesh, "translation": [0, -1, 0], "rotation": [-1, 0, 0, 1], "scale": [5, 5, 5]})
    assert rastile.load(model.save()).notes == []


def test_fill_passes_over_what_can_hardly_be_seen():
    model = Gltf(**UNLIT)
    alone = framed(model, fill=0.8)[..., 3] > 160
    faint = {"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.01]}}
    mesh = model.add("meshes", {"primitives": [{**model.primitive, "material": model.add("materials", faint)}]})
    place(model, {"mesh": mesh, "translation": [0, 0, -1], "scale": [4, 4, 4]})
    assert np.array_equal(framed(model, fill=0.8)[..., 3] > 160, alone)


def test_metal_by_default_and_morphed_colours_get_notes():
    model = textured()
    assert "metal" in rastile.load(model.save(), strict=True).notes[0]
    model["materials"][0]["pbrMetallicRoughness"]["metallicFactor"] = 1
    model.primitive["targets"] = [{"COLOR_0": model.accessor(SQUARE)}]
    assert rastile.load(model.save()).notes == []
    model["meshes"][0]["weights"] = [1]
    assert "COLOR_0" in rastile.load(model.save(), strict=True).notes[0]


def test_only_a_format_with_no_rule_is_told_that_z_may_be_up():
    points, faces = sphere(8)
    model = Gltf()
    model.primitive.update(attributes={"POSITION": model.accessor(points + (0, 0, 1))})
    model.primitive.update(indices=model.accessor(faces.ravel(), "u2"))
    assert rastile.load(model.save()).notes == []
    text = [f"v {x} {y} {z + 1}" for x, y, z in points] + [f"f {a} {b} {c}" for a, b, c in faces + 1]
    assert "Z up" in rastile.load(write("m.obj", "\n".join(text))).notes[0]


def test_a_scan_with_z_up_gets_a_note():
    vertices, faces = sphere(40)
    for size, is_noted in [((30, 20, 4), True), ((30, 4, 20), False)]:
        model = Gltf(**UNLIT)
        model.primitive.update(
            attributes={"POSITION": model.accessor(vertices * size)}, indices=model.accessor(faces.ravel(), "u2")
        )
        assert any("Z up" in note for note in rastile.load(model.save()).notes) == is_noted


def test_an_old_vrm_avatar_is_framed_from_its_front_and_found_by_a_batch(run):
    model = Gltf()
    model.update(extensionsUsed=["VRM"], nodes=[{"mesh": 0, "rotation": [0, 1, 0, 0]}])
    assert framed(model)[24, 24, 3] == 255 and framed(model, azimuth=180)[24, 24, 3] == 255
    write("in/a.vrm", model.binary())
    write("in/a.glb", Gltf().binary())
    run("batch", "in", "--out-dir", "out", "--size", 8, "--strict")
    assert not rastile.compare("out/a.png", "out/a.vrm.png", tolerance=0)


def test_tiles_of_a_map_lie_at_their_centres():
    model = Gltf()
    table = json.dumps({"RTC_CENTER": [4e6, 2e5, 5e6]}).encode()
    tile = struct.pack("<4s6I", b"b3dm", 1, 0, len(table), 0, 0, 0) + table + model.binary()
    model.update(extensionsRequired=["CESIUM_RTC"], extensions={"CESIUM_RTC": {"center": [4e6, 2e5, 5e6]}})
    for name in (write("m.b3dm", tile), model.save()):
        assert np.mean(rastile.load(name, strict=True).bounds, 0).tolist() == [4e6, 5e6, -2e5]
    with pytest.raises(rastile.Error, match="3D Tiles tileset"):
        rastile.load(write("tileset.json", '{"asset": {"version": "1.0"}, "geometricError": 9}'))


def test_a_pointer_to_one_morph_weight():
    model = Gltf()
    model.primitive["targets"] = [{"POSITION": model.accessor([offset] * 4)} for offset in [(1, 0, 0), (0, 0, 4)]]
    model["meshes"][0]["weights"] = [1, 0]
    model.animate(
        {"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/nodes/0/weights/1"}}}, [0, 1], [0, 1]
    )
    scene = rastile.load(model.save())
    scene.pose(time=0.5)
    assert np.mean(scene.bounds, 0).tolist() == [1, 0, 2]


@pytest.mark.parametrize(
    "lens",
    [
        {"perspective": {"yfov": np.pi / 2, "aspectRatio": 2, "znear": 0.1}},
        {"orthographic": {"xmag": 2, "ymag": 1, "znear": 0, "zfar": 9}},
    ],
)
def test_all_of_a_cameras_view_fits_the_picture(lens):
    model = Gltf()
    place(model, {"camera": model.add("cameras", {"type": next(iter(lens)), **lens}), "translation": [0, 0, 1]})
    for size, covered in [((40, 40), 20 * 20), ((40, 20), 20 * 20), ((80, 20), 20 * 20)]:
        frame = rastile.render(model.save(), camera=0, size=size, depth=True)
        assert frame.mask.sum() == covered
        assert np.array_equal(rastile.render("m.glb", size=size, depth=True, **frame.camera).mask, frame.mask)


def test_a_mirror_above_a_skin_keeps_its_faces_outward():
    model = Gltf()
    model.attributes.update(
        JOINTS_0=model.accessor([(0, 0, 0, 0)] * 4, "u1"), WEIGHTS_0=model.accessor([(1, 0, 0, 0)] * 4)
    )
    model.update(
        nodes=[{"scale": [-1, 1, 1], "children": [1, 2]}, {"mesh": 0, "skin": 0}, {"translation": [0.5, 0, 0]}],
        skins=[{"joints": [2]}],
    )
    frame = front(model.save(), normals=True)
    assert (
        frame.normals[8, 8] == pytest.approx((0, 0, 1), abs=0.01)
        and frame.color[8, :, 3].tolist() == [255] * 12 + [0] * 4
    )


@pytest.mark.parametrize("light", [{"type": "point", "range": 1.5}, {"type": "spot", "spot": {}}])
def test_lights_fade_by_the_extensions_formulas(light):
    model = Gltf(
        pbrMetallicRoughness={"metallicFactor": 0}, extensions={"KHR_materials_specular": {"specularFactor": 0}}
    )
    model["extensions"] = {"KHR_lights_punctual": {"lights": [{**light, "intensity": np.pi}]}}
    place(model, {"translation": [1 / 16, -1 / 16, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}})
    distance = np.hypot(np.arange(8) / 8, 1)
    cone = np.clip((1 / distance - np.sqrt(0.5)) / (1 - np.sqrt(0.5)), 0, 1) ** 2
    share = cone if light["type"] == "spot" else 1 - (distance / 1.5) ** 4
    row = front(model.save(), shader="pbr", environment_intensity=0, tone_map="none").color[8, 8:, 0]
    assert row == pytest.approx(level(share / distance**3), abs=1)


def test_gaussian_splats_are_coloured_points():
    model = Gltf()
    harmonics = model.accessor([(np.array(ROSE) / 255 - 0.5) / 0.28209479] * 4)
    model.attributes["KHR_gaussian_splatting:SH_DEGREE_0_COEF_0"] = harmonics
    model.primitive["mode"], model["extensionsUsed"] = 0, ["KHR_gaussian_splatting"]
    assert (np.abs(framed(model, point_size=6).astype(int) - (*ROSE, 255)).max(2) <= 1).any()
    assert "splats" in rastile.load("m.glb", strict=True).notes[0]


@pytest.mark.parametrize("words", ["-c -noq", "-cc", "-cz", "-cz -vpf -vc 12 -vn 12", "-cz -vi"])
def test_the_newer_meshopt_gives_what_its_encoder_decodes(encoders, words):
    vertices, faces = sphere(60)
    model = Gltf(alphaMode="BLEND")
    colors = np.concatenate([np.abs(vertices), 0.5 + np.abs(vertices[:, :1]) / 2], 1)
    attributes = {"POSITION": vertices * (1, 0.7, 1), "NORMAL": vertices, "COLOR_0": colors}
    model.primitive.update(
        attributes={name: model.accessor(values) for name, values in attributes.items()},
        indices=model.accessor(faces.ravel(), "u2"),
    )

    def pack(source, output, *more):
        subprocess.run(
            ["node", encoders / "gltfpack/cli.js", "-i", source, "-o", output, *more], check=True, capture_output=True
        )
        return front(output, size=96, depth=True, normals=True, strict=True)

    packed = pack(model.save(), "packed.glb", "-ce", "khr", *words.split())
    assert b"KHR_meshopt_compression" in open("packed.glb", "rb").read()
    plain = pack("packed.glb", "plain.glb", "-noq", "-vc", "16")
    assert packed.mask.sum() > 4000 and np.abs(packed.depth - plain.depth)[packed.mask & plain.mask].max() < 1e-3
    assert np.abs(packed.color.astype(int) - plain.color).mean() < 0.05
    assert np.abs(packed.normals - plain.normals).mean() < 1e-3


@pytest.mark.parametrize("unused", [{"children": [1]}, {"children": [2, 0]}, {"children": [2], "scale": None}])
def test_a_faulty_node_outside_the_scene_takes_nothing_from_it(unused):
    model = textured()
    model.update(nodes=[unused, {"mesh": 0}, {"children": [1]}], scenes=[{"nodes": [2]}])
    with pytest.warns(UserWarning, match="nodes"):
        assert centre(model.save()) == (*ROSE, 255)
